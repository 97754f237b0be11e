//! Comparisons of 32 short integers at once. Every instruction set gives the same answers.

#[cfg(target_arch = "x86_64")]
use std::{arch::x86_64::*, mem::transmute};

use crate::cpu::Plain;
#[cfg(target_arch = "x86_64")]
use crate::cpu::{Avx2, Avx512};

pub(super) const LANES: usize = 32;

/// One value for each of 32 facets.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Chunk<T = i16>(pub(super) [T; LANES]);

pub(super) trait Lanes: Copy {
    /// A bit for each lane in which `a` exceeds `b`, in any order.
    fn greater(self, a: &Chunk, b: &Chunk) -> u32;

    /// The greatest a − b, saturated.
    #[inline(always)]
    fn greatest_excess(self, a: &[Chunk], b: &[Chunk]) -> i16 {
        let lanes = a.iter().zip(b).flat_map(|(a, b)| a.0.iter().zip(&b.0));
        lanes.fold(i16::MIN, |most, (a, b)| most.max(a.saturating_sub(*b)))
    }

    /// Σ a·b, wrapped.
    #[inline(always)]
    fn dot(self, a: &[Chunk], b: &[Chunk]) -> i32 {
        let lanes = a.iter().zip(b).flat_map(|(a, b)| a.0.iter().zip(&b.0));
        lanes.fold(0, |sum, (&a, &b)| sum.wrapping_add(i32::from(a) * i32::from(b)))
    }

    #[inline(always)]
    fn any_greater(self, a: &[Chunk], b: &[Chunk]) -> bool {
        let mut bits = 0;
        for (a, b) in a.iter().zip(b) {
            bits |= self.greater(a, b);
        }
        bits != 0
    }
}

impl Lanes for Plain {
    #[inline(always)]
    fn greater(self, a: &Chunk, b: &Chunk) -> u32 {
        (0..LANES).fold(0, |bits, j| bits | u32::from(a.0[j] > b.0[j]) << j)
    }

    #[inline(always)]
    fn any_greater(self, a: &[Chunk], b: &[Chunk]) -> bool {
        a.iter().zip(b).any(|(a, b)| a.0.iter().zip(&b.0).fold(false, |any, (a, b)| any | (a > b)))
    }
}

#[cfg(target_arch = "x86_64")]
impl Avx2 {
    #[inline(always)]
    fn halves(chunk: &Chunk) -> [__m256i; 2] {
        // SAFETY: both types are 64 bytes of plain integers.
        unsafe { transmute::<[i16; LANES], [__m256i; 2]>(chunk.0) }
    }

    #[inline(always)]
    fn greatest(self, x: __m256i) -> i16 {
        // SAFETY: `self` proves the instructions present.
        unsafe {
            let x = _mm_max_epi16(_mm256_castsi256_si128(x), _mm256_extracti128_si256::<1>(x));
            // This turns the signed order round into the unsigned one.
            let least = _mm_minpos_epu16(_mm_xor_si128(x, _mm_set1_epi16(i16::MAX)));
            _mm_cvtsi128_si32(least) as i16 ^ i16::MAX
        }
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for Avx2 {
    #[inline(always)]
    fn greater(self, a: &Chunk, b: &Chunk) -> u32 {
        let (a, b) = (Self::halves(a), Self::halves(b));
        // SAFETY: `self` proves the instructions present.
        unsafe {
            let packed =
                _mm256_packs_epi16(_mm256_cmpgt_epi16(a[0], b[0]), _mm256_cmpgt_epi16(a[1], b[1]));
            _mm256_movemask_epi8(packed) as u32
        }
    }

    #[inline(always)]
    fn greatest_excess(self, a: &[Chunk], b: &[Chunk]) -> i16 {
        // SAFETY: `self` proves the instructions present.
        unsafe {
            let mut most = _mm256_set1_epi16(i16::MIN);
            for (a, b) in a.iter().zip(b) {
                for (a, b) in Self::halves(a).into_iter().zip(Self::halves(b)) {
                    most = _mm256_max_epi16(most, _mm256_subs_epi16(a, b));
                }
            }
            self.greatest(most)
        }
    }

    #[inline(always)]
    fn dot(self, a: &[Chunk], b: &[Chunk]) -> i32 {
        // SAFETY: `self` proves the instructions present, and a register is eight i32.
        unsafe {
            let mut sum = _mm256_setzero_si256();
            for (a, b) in a.iter().zip(b) {
                for (a, b) in Self::halves(a).into_iter().zip(Self::halves(b)) {
                    sum = _mm256_add_epi32(sum, _mm256_madd_epi16(a, b));
                }
            }
            transmute::<__m256i, [i32; 8]>(sum).into_iter().fold(0, i32::wrapping_add)
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn whole(chunk: &Chunk) -> __m512i {
    // SAFETY: both types are 64 bytes of plain integers.
    unsafe { transmute::<[i16; LANES], __m512i>(chunk.0) }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for Avx512 {
    #[inline(always)]
    fn greater(self, a: &Chunk, b: &Chunk) -> u32 {
        // SAFETY: `self` proves the instructions present.
        unsafe { _mm512_cmpgt_epi16_mask(whole(a), whole(b)) }
    }

    #[inline(always)]
    fn greatest_excess(self, a: &[Chunk], b: &[Chunk]) -> i16 {
        // SAFETY: `self` proves the instructions present.
        unsafe {
            let mut most = _mm512_set1_epi16(i16::MIN);
            for (a, b) in a.iter().zip(b) {
                most = _mm512_max_epi16(most, _mm512_subs_epi16(whole(a), whole(b)));
            }
            let upper = _mm512_extracti64x4_epi64::<1>(most);
            self.avx2().greatest(_mm256_max_epi16(_mm512_castsi512_si256(most), upper))
        }
    }

    #[inline(always)]
    fn dot(self, a: &[Chunk], b: &[Chunk]) -> i32 {
        // SAFETY: `self` proves the instructions present.
        unsafe {
            let mut sum = _mm512_setzero_si512();
            for (a, b) in a.iter().zip(b) {
                sum = _mm512_add_epi32(sum, _mm512_madd_epi16(whole(a), whole(b)));
            }
            _mm512_reduce_add_epi32(sum)
        }
    }
}
