//! Fractions of any size.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Rem, Sub};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::Integer;

/// An exact fraction, in lowest terms with a positive denominator.
///
/// It converts to and from [`BigRational`], mixes with integer literals, and parses `3/7`,
/// `0.25`, `1e-3` and `\frac{3}{7}` exactly. Division by zero panics, as for Rust's integers.
///
/// ```
/// use covrad::{Rational, frac};
/// assert_eq!((1 - frac(9, 23)) / 2, "7/23".parse::<Rational>()?);
/// # Ok::<(), covrad::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational {
    numer: Integer,
    denom: Integer,
}

/// The fraction `numer / denom`.
///
/// # Panics
/// If `denom` is zero. For users' input, parse a string instead.
///
/// ```
/// # use covrad::prelude::*;
/// assert_eq!(frac(1, 2) + frac(1, 3), frac(10, 12));
/// ```
pub fn frac(numer: impl Into<Integer>, denom: impl Into<Integer>) -> Rational {
    let (numer, denom) = (numer.into(), denom.into());
    assert!(denom != 0, "the fraction {numer}/0 has a zero denominator");
    if denom == 1 {
        return Rational { numer, denom };
    }
    let common = if denom < 0 { -numer.gcd(&denom) } else { numer.gcd(&denom) };
    Rational { numer: numer / &common, denom: denom / common }
}

impl Rational {
    /// The numerator, which carries the sign.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(*frac(6, -4).numer(), -3);
    /// ```
    pub fn numer(&self) -> &Integer {
        &self.numer
    }

    /// The denominator, at least 1.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(*frac(6, -4).denom(), 2);
    /// ```
    pub fn denom(&self) -> &Integer {
        &self.denom
    }

    /// Whether the denominator is 1.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(frac(6, 3).is_integer());
    /// ```
    pub fn is_integer(&self) -> bool {
        self.denom == 1
    }

    /// The greatest integer that is not larger.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(frac(-7, 2).floor(), -4);
    /// ```
    pub fn floor(&self) -> Integer {
        self.numer.div_floor(&self.denom)
    }

    /// The least integer that is not smaller.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(frac(-7, 2).ceil(), -3);
    /// ```
    pub fn ceil(&self) -> Integer {
        self.numer.div_ceil(&self.denom)
    }

    /// x − ⌊x⌋, in [0, 1).
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(frac(-1, 3).fract(), frac(2, 3));
    /// ```
    pub fn fract(&self) -> Self {
        Self { numer: &self.numer - self.floor() * &self.denom, denom: self.denom.clone() }
    }

    /// The absolute value.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(frac(-1, 3).abs(), frac(1, 3));
    /// ```
    pub fn abs(&self) -> Self {
        Self { numer: self.numer.abs(), denom: self.denom.clone() }
    }

    /// The nearest float, for plotting.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(frac(3, 8).to_f64(), 0.375);
    /// ```
    #[inline]
    pub fn to_f64(&self) -> f64 {
        if self.numer.bits().max(self.denom.bits()) <= 53 {
            return self.numer.to_f64() / self.denom.to_f64();
        }
        BigRational::from(self.clone()).to_f64().unwrap_or(f64::NAN)
    }

    /// The fraction of least denominator in the closed interval, for `0 ≤ low ≤ high`.
    #[doc(hidden)]
    pub fn simplest_between(low: &Self, high: &Self) -> Self {
        // The two ends share a continued fraction up to the first interval that holds an integer.
        let (mut low, mut high) = (low.clone(), high.clone());
        let [mut p0, mut q0, mut p1, mut q1] = [0, 1, 1, 0].map(Integer::from);
        while Self::from(low.ceil()) > high {
            let whole = low.floor();
            (low, high) = (1 / high.fract(), 1 / low.fract());
            (p0, p1) = (p1.clone(), &whole * p1 + p0);
            (q0, q1) = (q1.clone(), &whole * q1 + q0);
        }
        frac(low.ceil() * p1 + p0, low.ceil() * q1 + q0)
    }
}

impl Add<&Rational> for &Rational {
    type Output = Rational;
    fn add(self, other: &Rational) -> Rational {
        frac(&self.numer * &other.denom + &other.numer * &self.denom, &self.denom * &other.denom)
    }
}

impl Sub<&Rational> for &Rational {
    type Output = Rational;
    fn sub(self, other: &Rational) -> Rational {
        frac(&self.numer * &other.denom - &other.numer * &self.denom, &self.denom * &other.denom)
    }
}

impl Mul<&Rational> for &Rational {
    type Output = Rational;
    fn mul(self, other: &Rational) -> Rational {
        frac(&self.numer * &other.numer, &self.denom * &other.denom)
    }
}

impl Div<&Rational> for &Rational {
    type Output = Rational;
    fn div(self, other: &Rational) -> Rational {
        frac(&self.numer * &other.denom, &self.denom * &other.numer)
    }
}

/// What is left after the quotient is truncated, as for integers.
impl Rem<&Rational> for &Rational {
    type Output = Rational;
    fn rem(self, other: &Rational) -> Rational {
        frac(&self.numer * &other.denom % (&other.numer * &self.denom), &self.denom * &other.denom)
    }
}

super::operators::number_traits!(Rational);

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (&self.numer * &other.denom).cmp(&(&other.numer * &self.denom))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self.is_integer() {
            true => self.numer.abs().to_string(),
            false => format!("{}/{}", self.numer.abs(), self.denom),
        };
        // Unlike `pad`, this never cuts digits off for a precision such as `{:.3}`.
        f.pad_integral(self.numer >= 0, "", &text)
    }
}

impl From<Rational> for BigRational {
    fn from(value: Rational) -> Self {
        Self::new_raw(value.numer.into(), value.denom.into())
    }
}

impl From<BigRational> for Rational {
    fn from(value: BigRational) -> Self {
        let (numer, denom) = value.into_raw();
        frac(numer, denom)
    }
}

impl From<&Integer> for Rational {
    fn from(value: &Integer) -> Self {
        value.clone().into()
    }
}

macro_rules! from_integer {
    ($($t:ty),*) => {$(
        impl From<$t> for Rational {
            fn from(value: $t) -> Self {
                Self { numer: value.into(), denom: 1.into() }
            }
        }
    )*};
}
from_integer!(i32, i64, i128, u32, u64, u128, usize, BigInt, Integer);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_num_rational() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random =
            || frac(rng.i128(..) >> rng.u32(..128), (rng.i64(1..) >> rng.u32(..63)) | 1);
        for _ in 0..2000 {
            let (a, b) = (random(), random());
            let (x, y) = (BigRational::from(a.clone()), BigRational::from(b.clone()));
            assert_eq!(
                BigRational::from(&a * &b - &a + &b).into_raw(),
                (&x * &y - &x + &y).into_raw()
            );
            assert_eq!(a.cmp(&b), x.cmp(&y));
            assert_eq!(Rational::from(a.floor()), Rational::from(x.floor()));
            if b != 0 {
                assert_eq!(BigRational::from(&a / &b).into_raw(), (&x / &y).into_raw());
            }
        }
    }

    #[test]
    fn simplest_fraction_agrees_with_trying_every_denominator() {
        for (p, width) in itertools::iproduct!(0..150, 0..12) {
            let (low, high) = (frac(p, 61), frac(p + width, 61));
            let naive = (1..).map(|q| frac((&low * q).ceil(), q)).find(|x| *x <= high);
            assert_eq!(Some(Rational::simplest_between(&low, &high)), naive);
        }
    }
}
