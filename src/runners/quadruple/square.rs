//! A 4 × 4 matrix of 32-bit integers in vector registers. Left to itself, the compiler scatters it.

#[cfg(target_arch = "x86_64")]
use std::{arch::x86_64::*, mem::transmute};

#[cfg(target_arch = "x86_64")]
use crate::cpu::{Avx2, Avx512};
use crate::cpu::{Plain, lanes};

pub(super) const LANES: usize = 16;

/// Arithmetic goes lane by lane. A square holds the proof that the processor has its instructions.
pub(super) trait Square: Copy {
    /// Another square for the same instructions.
    fn of(self, lanes: [i32; LANES]) -> Self;
    fn array(self) -> [i32; LANES];
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    /// Rounded down.
    fn over_eight(self) -> Self;
    /// Lane k of the result is lane `indices[k]` of this square.
    fn permuted(self, indices: Self) -> Self;
    /// The same within each row of four, which is quicker.
    fn shuffled(self, columns: Self) -> Self;

    #[inline(always)]
    fn all(self, x: i32) -> Self {
        self.of([x; LANES])
    }

    #[inline(always)]
    fn picked(self, index: impl Fn(usize) -> usize) -> Self {
        self.permuted(self.of(lanes(|k| index(k) as i32)))
    }

    #[inline(always)]
    fn greatest(self) -> i32 {
        self.array().into_iter().fold(i32::MIN, i32::max)
    }
}

/// An instruction set, with its kind of square.
pub(super) trait Squares: Copy {
    fn zeros(self) -> impl Square;
}

macro_rules! lanewise {
    (|$a:ident, $b:ident| $($method:ident => $result:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, $b: Self) -> Self {
            let $a = self;
            $result
        }
    )*};
}

impl Squares for Plain {
    #[inline(always)]
    fn zeros(self) -> impl Square {
        [0; LANES]
    }
}

impl Square for [i32; LANES] {
    #[inline(always)]
    fn of(self, lanes: Self) -> Self {
        lanes
    }
    #[inline(always)]
    fn array(self) -> Self {
        self
    }
    #[inline(always)]
    fn over_eight(self) -> Self {
        lanes(|k| self[k] >> 3)
    }
    lanewise! { |a, b|
        add => lanes(|k| a[k] + b[k]);
        sub => lanes(|k| a[k] - b[k]);
        min => lanes(|k| a[k].min(b[k]));
        max => lanes(|k| a[k].max(b[k]));
        and => lanes(|k| a[k] & b[k]);
        permuted => lanes(|k| a[b[k] as usize % LANES]);
        shuffled => lanes(|k| a[k / 4 * 4 + b[k] as usize % 4]);
    }
}

#[cfg(target_arch = "x86_64")]
macro_rules! registers {
    ($name:ident($inner:ty, $proof:ty), |$a:ident, $b:ident| $eighth:expr; $($method:ident => $result:expr;)*) => {
        #[derive(Clone, Copy)]
        struct $name($inner, $proof);

        impl Squares for $proof {
            #[inline(always)]
            fn zeros(self) -> impl Square {
                // SAFETY: both are 64 bytes, and any bits are valid.
                $name(unsafe { transmute::<[i32; LANES], $inner>([0; LANES]) }, self)
            }
        }

        impl Square for $name {
            #[inline(always)]
            fn of(self, lanes: [i32; LANES]) -> Self {
                // SAFETY: as above.
                Self(unsafe { transmute::<[i32; LANES], $inner>(lanes) }, self.1)
            }
            #[inline(always)]
            fn array(self) -> [i32; LANES] {
                // SAFETY: as above.
                unsafe { transmute::<$inner, [i32; LANES]>(self.0) }
            }
            #[inline(always)]
            fn over_eight(self) -> Self {
                let $a = self.0;
                // SAFETY: `self` holds the proof.
                Self(unsafe { $eighth }, self.1)
            }
            $(
                #[inline(always)]
                fn $method(self, other: Self) -> Self {
                    let ($a, $b) = (self.0, other.0);
                    // SAFETY: `self` holds the proof.
                    Self(unsafe { $result }, self.1)
                }
            )*
        }
    };
}

#[cfg(target_arch = "x86_64")]
registers! { InOne(__m512i, Avx512), |a, b|
    _mm512_srai_epi32::<3>(a);
    add => _mm512_add_epi32(a, b);
    sub => _mm512_sub_epi32(a, b);
    min => _mm512_min_epi32(a, b);
    max => _mm512_max_epi32(a, b);
    and => _mm512_and_si512(a, b);
    permuted => _mm512_permutexvar_epi32(b, a);
    shuffled => _mm512_castps_si512(_mm512_permutevar_ps(_mm512_castsi512_ps(a), b));
}

#[cfg(target_arch = "x86_64")]
registers! { InTwo([__m256i; 2], Avx2), |a, b|
    [_mm256_srai_epi32::<3>(a[0]), _mm256_srai_epi32::<3>(a[1])];
    add => [_mm256_add_epi32(a[0], b[0]), _mm256_add_epi32(a[1], b[1])];
    sub => [_mm256_sub_epi32(a[0], b[0]), _mm256_sub_epi32(a[1], b[1])];
    min => [_mm256_min_epi32(a[0], b[0]), _mm256_min_epi32(a[1], b[1])];
    max => [_mm256_max_epi32(a[0], b[0]), _mm256_max_epi32(a[1], b[1])];
    and => [_mm256_and_si256(a[0], b[0]), _mm256_and_si256(a[1], b[1])];
    permuted => [from_either(a, b[0]), from_either(a, b[1])];
    shuffled => [
        _mm256_castps_si256(_mm256_permutevar_ps(_mm256_castsi256_ps(a[0]), b[0])),
        _mm256_castps_si256(_mm256_permutevar_ps(_mm256_castsi256_ps(a[1]), b[1])),
    ];
}

/// Eight lanes out of sixteen.
///
/// # Safety
/// The processor must have AVX2.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
unsafe fn from_either([low, high]: [__m256i; 2], indices: __m256i) -> __m256i {
    // SAFETY: the caller's promise.
    unsafe {
        _mm256_blendv_epi8(
            _mm256_permutevar8x32_epi32(low, indices),
            _mm256_permutevar8x32_epi32(high, indices),
            _mm256_cmpgt_epi32(indices, _mm256_set1_epi32(7)),
        )
    }
}
