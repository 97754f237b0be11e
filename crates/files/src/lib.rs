// The examples need all of covrad, so `tests/examples` runs them.
#![cfg(not(doctest))]
//! Files as bytes: decoding them to text, and writing them whole or not at all.

#[doc(hidden)]
pub mod atomic;
#[doc(hidden)]
pub mod input;
#[doc(hidden)]
pub mod text;

use std::path::Path;

pub use atomic::check_writable;

/// The ending of a file name, in lower case.
#[doc(hidden)]
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// XXH3, which is what the checksums of stored files are.
#[doc(hidden)]
pub fn checksum(bytes: &[u8], seed: u64) -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(bytes, seed)
}
