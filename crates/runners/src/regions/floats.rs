//! A float for each runner: one register of 4, 8 or 16 lanes, or two of 16.

use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f32x16};

#[derive(Clone, Copy)]
pub(super) struct Floats<S, const N: usize>(pub(super) S, pub(super) [f32; N]);

macro_rules! lanewise {
    (@ $visibility:vis $method:ident) => {
        #[inline(always)]
        $visibility fn $method(self, other: Self) -> Self {
            let Self(simd, mut row) = self;
            if const { N == 4 } {
                f32x4::from_slice(simd, &row).$method(f32x4::from_slice(simd, &other.1)).store_slice(&mut row);
            } else if const { N == 8 } {
                f32x8::from_slice(simd, &row).$method(f32x8::from_slice(simd, &other.1)).store_slice(&mut row);
            } else {
                for k in 0..N / 16 {
                    let (a, b) = (&mut row[16 * k..][..16], &other.1[16 * k..][..16]);
                    f32x16::from_slice(simd, a).$method(f32x16::from_slice(simd, b)).store_slice(a);
                }
            }
            Self(simd, row)
        }
    };
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd, const N: usize> $operator for Floats<S, N> {
            type Output = Self;
            lanewise!(@ $method);
        }
        impl<S: Simd, const N: usize> $operator<f32> for Floats<S, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, x: f32) -> Self {
                self.$method(Self(self.0, [x; N]))
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd, const N: usize> Floats<S, N> {
    lanewise!(@ pub(super) max);

    /// Adds the upper half of the lanes to the lower, again and again.
    #[inline(always)]
    pub(super) fn sum(self) -> f32 {
        let Self(simd, row) = self;
        let four = if const { N == 4 } {
            f32x4::from_slice(simd, &row)
        } else {
            let eight = if const { N == 8 } {
                f32x8::from_slice(simd, &row)
            } else {
                let first = f32x16::from_slice(simd, &row[..16]);
                let sixteen =
                    if N == 16 { first } else { first + f32x16::from_slice(simd, &row[16..]) };
                sixteen.split().0 + sixteen.split().1
            };
            eight.split().0 + eight.split().1
        };
        let two = four + four.slide::<2>(four);
        two[0] + two[1]
    }
}
