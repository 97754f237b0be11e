//! The traits of num-traits and num-integer, through which other crates' generic code takes our numbers.

use num_bigint::{BigInt, ParseBigIntError};
use num_integer::Roots;
use num_rational::{BigRational, ParseRatioError};
use num_traits::{
    CheckedAdd, CheckedDiv, CheckedMul, CheckedRem, CheckedSub, Euclid, FromPrimitive, Inv, Num,
    One, Pow, Signed, ToPrimitive, Zero,
};

use super::{Integer, Rational, frac};

/// `$twin` is the type of the num crates that holds the same numbers.
macro_rules! shared_traits {
    ($t:ty, $twin:ty, $parse_error:ty) => {
        impl Zero for $t {
            fn zero() -> Self {
                0.into()
            }
            fn is_zero(&self) -> bool {
                *self == 0
            }
        }
        impl One for $t {
            fn one() -> Self {
                1.into()
            }
        }
        impl Num for $t {
            type FromStrRadixErr = $parse_error;
            fn from_str_radix(text: &str, radix: u32) -> Result<Self, $parse_error> {
                <$twin>::from_str_radix(text, radix).map(Self::from)
            }
        }
        impl Signed for $t {
            fn abs(&self) -> Self {
                <$t>::abs(self)
            }
            fn abs_sub(&self, other: &Self) -> Self {
                (self - other).max(0.into())
            }
            fn signum(&self) -> Self {
                (self.cmp(&0.into()) as i64).into()
            }
            fn is_positive(&self) -> bool {
                *self > 0
            }
            fn is_negative(&self) -> bool {
                *self < 0
            }
        }
        shared_traits!(@checked $t, CheckedAdd checked_add +, CheckedSub checked_sub -, CheckedMul checked_mul *);
        impl CheckedDiv for $t {
            fn checked_div(&self, other: &Self) -> Option<Self> {
                (*other != 0).then(|| self / other)
            }
        }
        impl CheckedRem for $t {
            fn checked_rem(&self, other: &Self) -> Option<Self> {
                (*other != 0).then(|| self % other)
            }
        }
        /// A fraction is truncated on its way to an integer.
        impl ToPrimitive for $t {
            shared_traits!(@to $twin, to_i64 i64, to_u64 u64, to_i128 i128, to_u128 u128, to_f64 f64);
        }
        impl FromPrimitive for $t {
            shared_traits!(@from from_i64 i64, from_u64 u64, from_i128 i128, from_u128 u128);
            fn from_f64(x: f64) -> Option<Self> {
                BigRational::from_float(x).map(|x| Self::from_fraction(x.into()))
            }
        }
    };
    (@checked $t:ty, $($name:ident $method:ident $op:tt),*) => {$(
        impl $name for $t {
            fn $method(&self, other: &Self) -> Option<Self> {
                Some(self $op other)
            }
        }
    )*};
    (@to $twin:ty, $($method:ident $primitive:ty),*) => {$(
        fn $method(&self) -> Option<$primitive> {
            <$twin>::from(self.clone()).$method()
        }
    )*};
    (@from $($method:ident $primitive:ty),*) => {$(
        fn $method(x: $primitive) -> Option<Self> {
            Some(x.into())
        }
    )*};
}
shared_traits!(Integer, BigInt, ParseBigIntError);
shared_traits!(Rational, BigRational, ParseRatioError);

impl Integer {
    fn from_fraction(x: Rational) -> Self {
        x.numer() / x.denom()
    }
}

impl Rational {
    /// So a float becomes the binary fraction that it is, and no guess at what was meant.
    fn from_fraction(x: Self) -> Self {
        x
    }
}

impl num_integer::Integer for Integer {
    fn div_floor(&self, other: &Self) -> Self {
        Self::div_floor(self, other)
    }
    fn mod_floor(&self, other: &Self) -> Self {
        self - Self::div_floor(self, other) * other
    }
    fn gcd(&self, other: &Self) -> Self {
        Self::gcd(self, other)
    }
    fn lcm(&self, other: &Self) -> Self {
        Self::lcm(self, other)
    }
    fn is_multiple_of(&self, other: &Self) -> bool {
        if *other == 0 { *self == 0 } else { self % other == 0 }
    }
    fn is_even(&self) -> bool {
        self % 2 == 0
    }
    fn is_odd(&self) -> bool {
        self % 2 != 0
    }
    fn div_rem(&self, other: &Self) -> (Self, Self) {
        (self / other, self % other)
    }
}

impl Roots for Integer {
    fn nth_root(&self, n: u32) -> Self {
        self.big().nth_root(n).into()
    }
}

impl Euclid for Integer {
    fn div_euclid(&self, other: &Self) -> Self {
        (self - self.rem_euclid(other)) / other
    }
    fn rem_euclid(&self, other: &Self) -> Self {
        num_integer::Integer::mod_floor(self, &other.abs())
    }
}

// Not for an owned integer: with the trait in scope, `x.pow(2)` would then use `x` up.
impl Pow<u32> for &Integer {
    type Output = Integer;
    fn pow(self, exponent: u32) -> Integer {
        Integer::pow(self, exponent)
    }
}

impl Pow<i32> for &Rational {
    type Output = Rational;
    fn pow(self, exponent: i32) -> Rational {
        let [numer, denom] = [self.numer(), self.denom()].map(|x| x.pow(exponent.unsigned_abs()));
        if exponent < 0 { frac(denom, numer) } else { frac(numer, denom) }
    }
}

impl Pow<i32> for Rational {
    type Output = Self;
    fn pow(self, exponent: i32) -> Self {
        (&self).pow(exponent)
    }
}

impl Inv for Rational {
    type Output = Self;
    fn inv(self) -> Self {
        1 / self
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Display;

    use itertools::iproduct;
    use num_rational::Ratio;
    use num_traits::NumAssignRef;

    use super::*;

    /// What generic code makes of two numbers, as text.
    fn field_facts<T>(a: &T, b: &T) -> Vec<String>
    where
        T: Signed + NumAssignRef + CheckedDiv + CheckedMul + ToPrimitive + Clone + Display,
    {
        let mut rest = a.clone();
        if !b.is_zero() {
            rest %= b;
        }
        let quotient = a.checked_div(b).unwrap_or_else(T::one);
        let cube = num_traits::pow(a.clone(), 3);
        let numbers =
            [a.abs(), a.abs_sub(b), a.signum(), rest, quotient, cube, a.checked_mul(b).unwrap()];
        let others = (a.is_positive(), a.is_negative(), a.to_i64(), a.to_u128(), a.to_f64());
        numbers.iter().map(T::to_string).chain([format!("{others:?}")]).collect()
    }

    fn ring_facts<T: Roots + Euclid + Signed + Clone + Display>(a: &T, b: &T) -> Vec<String> {
        let bezout = a.extended_gcd(b);
        let mut numbers = vec![bezout.gcd, bezout.x, a.lcm(b), a.abs().sqrt(), a.cbrt()];
        if !b.is_zero() {
            numbers.extend([a.div_floor(b), a.mod_floor(b), a.div_ceil(b), a.div_rem(b).1]);
            numbers.extend([a.div_euclid(b), a.rem_euclid(b)]);
        }
        let others = (a.is_even(), a.is_odd(), a.is_multiple_of(b));
        numbers.iter().map(T::to_string).chain([format!("{others:?}")]).collect()
    }

    #[test]
    fn generic_code_gets_what_it_gets_from_the_num_crates() {
        let values: Vec<BigInt> = iproduct!([0, 3, 63, 127, 200], -1..=1, [1, -1])
            .map(|(bits, step, sign)| ((BigInt::from(1) << bits) + step) * sign)
            .collect();
        for (a, b) in iproduct!(&values, &values) {
            let (x, y) = (Integer::from(a.clone()), Integer::from(b.clone()));
            assert_eq!(field_facts(&x, &y), field_facts(a, b));
            assert_eq!(ring_facts(&x, &y), ring_facts(a, b));
            let (p, q) = (Ratio::new(a.clone(), 6.into()), Ratio::new(b.clone(), 35.into()));
            assert_eq!(field_facts(&frac(&x, 6), &frac(&y, 35)), field_facts(&p, &q));
            assert_eq!(Ratio::new(x, 6.into()).to_string(), p.to_string());
        }
        assert_eq!(frac(-2, 3).pow(-3), frac(-27, 8));
        assert_eq!(Integer::from_str_radix("-ff", 16).unwrap(), -255);
        assert_eq!(Rational::from_f64(0.375), Some(frac(3, 8)));
        assert_eq!(
            (Integer::from_f64(-2.5), Integer::from_f64(f64::NAN)),
            (Some((-2).into()), None)
        );
    }
}
