//! The integer types that hot loops are generic over.

use num_traits::{AsPrimitive, PrimInt};

use super::{Integer, hint};

/// A machine integer or an [`Integer`].
///
/// Machine words are not checked here: each caller bounds its numbers first and picks a word
/// that holds them.
#[doc(hidden)]
pub trait Word: Clone + Ord + Default + Send + Sync + 'static {
    /// Magnitudes below 2^BITS fit.
    const BITS: u64;

    fn of(value: i64) -> Self;
    /// Panics if the value does not fit: the caller's bound would be wrong.
    fn narrowed(value: &Integer) -> Self;
    fn wide(&self) -> Integer;
    fn to_f32(&self) -> f32;
    /// As a float, times a unit that brings it within the range of one.
    fn scaled(&self, unit: f64) -> f32;
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    /// ⌊self / divisor⌋, for a positive divisor.
    fn over(&self, divisor: &Self) -> Self;

    #[inline(always)]
    fn negated(&self) -> Self {
        Self::default().minus(self)
    }

    #[inline(always)]
    fn magnitude(&self) -> Self {
        self.negated().max(self.clone())
    }
}

macro_rules! machine_words {
    ($($t:ty),*) => {$(
        impl Word for $t {
            const BITS: u64 = <$t>::BITS as u64 - 1;

            #[inline(always)]
            fn of(value: i64) -> Self {
                narrow(value)
            }
            #[inline]
            fn narrowed(value: &Integer) -> Self {
                let fitted = value.to_i128().and_then(|small| Self::try_from(small).ok());
                fitted.expect("the word was chosen to hold this value")
            }
            #[inline(always)]
            fn wide(&self) -> Integer {
                Integer::from(*self)
            }
            #[inline(always)]
            fn to_f32(&self) -> f32 {
                let mut float = [*self as f32];
                hint::spoil(&mut float);
                float[0]
            }
            #[inline(always)]
            fn scaled(&self, unit: f64) -> f32 {
                *self as f32 * unit as f32
            }
            #[inline(always)]
            fn plus(&self, other: &Self) -> Self {
                self + other
            }
            #[inline(always)]
            fn minus(&self, other: &Self) -> Self {
                self - other
            }
            #[inline(always)]
            fn times(&self, other: &Self) -> Self {
                self * other
            }
            #[inline(always)]
            fn over(&self, divisor: &Self) -> Self {
                self / divisor - Self::from(self % divisor < 0)
            }
        }
    )*};
}
machine_words!(i32, i64, i128);

// Inlined into every lane of the regions engine, these would be a third of the time to compile.
impl Word for Integer {
    const BITS: u64 = u64::MAX;

    fn of(value: i64) -> Self {
        value.into()
    }
    fn narrowed(value: &Integer) -> Self {
        value.clone()
    }
    fn wide(&self) -> Integer {
        self.clone()
    }
    fn to_f32(&self) -> f32 {
        self.to_f64() as f32
    }
    fn scaled(&self, unit: f64) -> f32 {
        (self.to_f64() * unit) as f32
    }
    #[inline(never)]
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    #[inline(never)]
    fn minus(&self, other: &Self) -> Self {
        self - other
    }
    #[inline(never)]
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    #[inline(never)]
    fn over(&self, divisor: &Self) -> Self {
        self.div_floor(divisor)
    }
}

/// An integer in a narrower type. It panics if the caller's bound on it is wrong.
#[inline(always)]
#[track_caller]
#[doc(hidden)]
pub fn narrow<T: TryFrom<F>, F: PrimInt>(value: F) -> T {
    match value.try_into() {
        Ok(narrowed) => narrowed,
        Err(_) => panic!("the type was chosen to hold this value"),
    }
}

/// The low bits of an integer. Unlike `as`, it takes no float.
#[inline(always)]
#[doc(hidden)]
pub fn wrapped<T: PrimInt + 'static, F: PrimInt + AsPrimitive<T>>(value: F) -> T {
    value.as_()
}
