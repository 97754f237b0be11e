// The examples need all of covrad, so `tests/examples` runs them.
#![cfg(not(doctest))]
//! Exact numbers: integers of any size, fractions, and matrices of them.
//!
//! Every value in covrad is an [`Integer`] or a [`Rational`], so nothing is ever rounded. Make a
//! fraction with [`frac`], or parse one from text. They mix with integer literals, and print as you
//! would write them.
//!
//! ```
//! use covrad::prelude::*;
//!
//! let mu = frac(9, 23);
//! let gap = (1 - &mu) / 2; // `&mu` lends the number, so that it can be used again
//! assert_eq!(gap.to_string(), "7/23");
//! assert!(gap < mu);
//! assert_eq!("0.1".parse::<Rational>()?, frac(1, 10));
//! # Ok::<(), Error>(())
//! ```
//!
//! A function that takes `impl Exact` accepts any [`Exact`] value: `3`, `frac(3, 7)` or `"3/7"`. It
//! does not accept a float, because `0.1` as a float is not one tenth.
//!
//! Both types implement the traits of [`num_traits`], and `Integer` also those of [`num_integer`]. So
//! generic code from other crates takes them. `.into()` converts to and from `BigInt` and `BigRational`.
//!
//! ```
//! use covrad::num_traits::{Num, pow};
//! use covrad::prelude::*;
//!
//! fn geometric_sum<T: Num + Clone>(x: T, terms: usize) -> T {
//!     (0..terms).fold(T::zero(), |sum, k| sum + pow(x.clone(), k))
//! }
//! assert_eq!(geometric_sum(frac(1, 2), 3), frac(7, 4));
//! ```

// A float may become an integer by `hint::checked` alone.
#![cfg_attr(not(test), deny(clippy::cast_possible_truncation, clippy::disallowed_methods))]

#[allow(
    clippy::cast_possible_truncation,
    clippy::disallowed_methods,
    reason = "it has the checked casts"
)]
mod arithmetic;
mod convert;
pub mod error;
#[doc(hidden)]
pub mod linear;
mod matrix;
#[doc(hidden)]
mod notation;
mod parse;

pub use convert::{Exact, exact_rows, exact_vector};
pub use matrix::Matrix;
pub use notation::{linear_forms, subscript, tuple};

#[doc(hidden)]
pub use crate::arithmetic::hint;
pub use crate::arithmetic::{Integer, Rational, Word, frac, gcd, narrow, wrapped};
