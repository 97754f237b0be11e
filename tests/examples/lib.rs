//! The examples of the manual and of every crate's comments, which `build.rs` collects.
//!
//! They are written for users, so they need the whole of covrad. Here they are compiled once, and no
//! crate has to wait for those above it.

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/examples.rs"));
