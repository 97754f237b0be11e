//! All of covrad, in a library that is loaded once. `src/one_copy.rs` says why.

pub use covrad::*;
