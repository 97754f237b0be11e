//! The operators and the standard traits that integers and fractions share.

/// Derives the owned, assigning and literal forms of an operator from `&T op &T`.
macro_rules! operator_forms {
    ($t:ty, $op:ident, $method:ident, $assign:ident, $assign_method:ident) => {
        impl std::ops::$op<$t> for $t {
            type Output = $t;
            #[inline]
            fn $method(self, other: $t) -> $t {
                std::ops::$op::$method(&self, &other)
            }
        }
        impl std::ops::$op<&$t> for $t {
            type Output = $t;
            #[inline]
            fn $method(self, other: &$t) -> $t {
                std::ops::$op::$method(&self, other)
            }
        }
        impl std::ops::$op<$t> for &$t {
            type Output = $t;
            #[inline]
            fn $method(self, other: $t) -> $t {
                std::ops::$op::$method(self, &other)
            }
        }
        impl std::ops::$op<i64> for $t {
            type Output = $t;
            #[inline]
            fn $method(self, other: i64) -> $t {
                std::ops::$op::$method(&self, &<$t>::from(other))
            }
        }
        impl std::ops::$op<i64> for &$t {
            type Output = $t;
            #[inline]
            fn $method(self, other: i64) -> $t {
                std::ops::$op::$method(self, &<$t>::from(other))
            }
        }
        impl std::ops::$op<$t> for i64 {
            type Output = $t;
            #[inline]
            fn $method(self, other: $t) -> $t {
                std::ops::$op::$method(&<$t>::from(self), &other)
            }
        }
        impl std::ops::$op<&$t> for i64 {
            type Output = $t;
            #[inline]
            fn $method(self, other: &$t) -> $t {
                std::ops::$op::$method(&<$t>::from(self), other)
            }
        }
        impl std::ops::$assign<&$t> for $t {
            #[inline]
            fn $assign_method(&mut self, other: &$t) {
                *self = std::ops::$op::$method(&*self, other);
            }
        }
        impl std::ops::$assign<$t> for $t {
            #[inline]
            fn $assign_method(&mut self, other: $t) {
                *self = std::ops::$op::$method(&*self, &other);
            }
        }
    };
}

/// What integers and fractions share: operators, sums, comparison with literals, and text in serde.
macro_rules! number_traits {
    ($t:ty) => {
        super::operators::operator_forms!($t, Add, add, AddAssign, add_assign);
        super::operators::operator_forms!($t, Sub, sub, SubAssign, sub_assign);
        super::operators::operator_forms!($t, Mul, mul, MulAssign, mul_assign);
        super::operators::operator_forms!($t, Div, div, DivAssign, div_assign);
        super::operators::operator_forms!($t, Rem, rem, RemAssign, rem_assign);
        impl std::ops::Neg for $t {
            type Output = $t;
            #[inline]
            fn neg(self) -> $t {
                0 - &self
            }
        }
        impl std::ops::Neg for &$t {
            type Output = $t;
            #[inline]
            fn neg(self) -> $t {
                0 - self
            }
        }
        impl std::iter::Sum for $t {
            #[inline]
            fn sum<I: Iterator<Item = $t>>(terms: I) -> $t {
                terms.fold(<$t>::from(0), |sum, term| sum + term)
            }
        }
        impl<'a> std::iter::Sum<&'a $t> for $t {
            fn sum<I: Iterator<Item = &'a $t>>(terms: I) -> $t {
                terms.fold(<$t>::from(0), |sum, term| sum + term)
            }
        }
        impl std::iter::Product for $t {
            fn product<I: Iterator<Item = $t>>(factors: I) -> $t {
                factors.fold(<$t>::from(1), |product, factor| product * factor)
            }
        }
        impl<'a> std::iter::Product<&'a $t> for $t {
            fn product<I: Iterator<Item = &'a $t>>(factors: I) -> $t {
                factors.fold(<$t>::from(1), |product, factor| product * factor)
            }
        }
        impl PartialOrd for $t {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }
        impl PartialEq<i64> for $t {
            #[inline]
            fn eq(&self, other: &i64) -> bool {
                self.cmp(&<$t>::from(*other)).is_eq()
            }
        }
        impl PartialOrd<i64> for $t {
            #[inline]
            fn partial_cmp(&self, other: &i64) -> Option<std::cmp::Ordering> {
                Some(self.cmp(&<$t>::from(*other)))
            }
        }
        impl Default for $t {
            #[inline]
            fn default() -> Self {
                Self::from(0)
            }
        }
        impl std::fmt::Debug for $t {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
        // Strings, because most JSON readers round long numbers.
        impl serde::Serialize for $t {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }
        impl<'de> serde::Deserialize<'de> for $t {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

pub(super) use number_traits;
pub(super) use operator_forms;
