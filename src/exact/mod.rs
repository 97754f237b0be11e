//! Exact numbers and the linear algebra on them.

mod convert;
pub(crate) mod linear;
mod matrix;
mod parse;

pub use convert::Exact;
pub(crate) use convert::{exact_rows, exact_vector};
pub use matrix::Matrix;

pub use crate::arithmetic::{Integer, Rational, frac};
pub(crate) use crate::arithmetic::{Word, gcd};

/// `(a, b, c)`, the way vectors are printed everywhere.
pub(crate) fn tuple<T: std::fmt::Display>(entries: impl IntoIterator<Item = T>) -> String {
    format!("({})", itertools::join(entries, ", "))
}
