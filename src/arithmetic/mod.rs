//! Integers and fractions. Nothing here can fail with an error, so the error type may hold them.

mod gcd;
mod generic;
pub(crate) mod hint;
mod integer;
mod operators;
mod rational;
mod word;

pub(crate) use gcd::gcd;
pub use integer::Integer;
pub use rational::{Rational, frac};
pub(crate) use word::{Word, narrow, wrapped};
