//! From users' numbers to fractions.

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::arithmetic::{Integer, Rational};
use crate::error::{Result, ensure};

/// A number that is known exactly: an integer, a fraction, or text such as `"3/7"`.
///
/// Floats are left out on purpose: write `"0.1"` to mean one tenth.
pub trait Exact {
    /// The value.
    ///
    /// # Errors
    /// If it is text that is no number.
    fn to_rational(&self) -> Result<Rational>;
}

macro_rules! integer_types {
    ($($t:ty),*) => {$(
        impl Exact for $t {
            fn to_rational(&self) -> Result<Rational> {
                Ok(self.clone().into())
            }
        }
    )*};
}
integer_types!(i32, i64, i128, u32, u64, u128, usize, BigInt, Integer);

impl Exact for Rational {
    fn to_rational(&self) -> Result<Rational> {
        Ok(self.clone())
    }
}

impl Exact for BigRational {
    fn to_rational(&self) -> Result<Rational> {
        Ok(self.clone().into())
    }
}

impl Exact for str {
    fn to_rational(&self) -> Result<Rational> {
        self.parse()
    }
}

impl Exact for String {
    fn to_rational(&self) -> Result<Rational> {
        self.parse()
    }
}

impl<T: Exact + ?Sized> Exact for &T {
    fn to_rational(&self) -> Result<Rational> {
        (**self).to_rational()
    }
}

#[doc(hidden)]
pub fn exact_vector(entries: impl IntoIterator<Item: Exact>) -> Result<Vec<Rational>> {
    entries.into_iter().map(|entry| entry.to_rational()).collect()
}

/// Converts rows of one common, positive length; `what` names a row in messages.
#[doc(hidden)]
pub fn exact_rows(
    rows: impl IntoIterator<Item: IntoIterator<Item: Exact>>,
    what: &str,
) -> Result<Vec<Vec<Rational>>> {
    let rows: Vec<_> = rows.into_iter().map(exact_vector).collect::<Result<_>>()?;
    ensure!(!rows.is_empty(), Input, "no {what} was given");
    let length = rows[0].len();
    ensure!(length > 0, Input, "{what} 1 has no entries");
    for (number, row) in (1..).zip(&rows) {
        let found = row.len();
        ensure!(found == length, Input, "{what} {number} has {found} entries, the first {length}");
    }
    Ok(rows)
}
