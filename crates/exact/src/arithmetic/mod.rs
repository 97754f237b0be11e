//! Integers and fractions. Nothing here can fail with an error, so the error type may hold them.

#[doc(hidden)]
mod gcd;
mod generic;
#[doc(hidden)]
pub mod hint;
mod integer;
mod operators;
mod rational;
#[doc(hidden)]
mod word;

pub use gcd::gcd;
pub use integer::Integer;
pub use rational::{Rational, frac};
pub use word::{Word, narrow, wrapped};
