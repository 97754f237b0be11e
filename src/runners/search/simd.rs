//! The few steps of the annealer that the compiler cannot vectorise by itself.
//!
//! Every implementation gives the same bits, so a seed takes the same path on every processor.

#[cfg(target_arch = "x86_64")]
use std::{arch::x86_64::*, mem::transmute};

use crate::cpu::Plain;
#[cfg(target_arch = "x86_64")]
use crate::cpu::{Avx2, Avx512};

/// The annealer takes numbers this many at a time: one register of AVX-512, or two of AVX2.
pub(super) const BATCH: usize = 16;

/// The place of an interval's end within its bin has this many bits.
pub(super) const PLACE_BITS: i32 = 6;

pub(super) type Batch<T> = [T; BATCH];

pub(super) trait Shuffles: Copy {
    /// A bit for each place at which `a` is less than `b`.
    #[inline(always)]
    fn less(self, a: Batch<f32>, b: Batch<f32>) -> u32 {
        (0..BATCH).fold(0, |bits, k| bits | u32::from(a[k] < b[k]) << k)
    }

    /// Writes the entries whose bits are set to the front of `out`, and anything after them.
    #[inline(always)]
    fn pack(self, mut bits: u32, entries: Batch<f32>, out: &mut Batch<f32>) {
        for slot in &mut out[..bits.count_ones() as usize] {
            *slot = entries[bits.trailing_zeros() as usize % BATCH];
            bits &= bits - 1;
        }
    }

    /// From a histogram of ends, the mass up to the end of each bin. It leaves the histogram empty.
    ///
    /// The lower half of a bin is how many intervals begin there less how many end. The upper half
    /// is the like sum of their places within the bin.
    #[inline(always)]
    fn integrate(self, histogram: &mut [Batch<i32>], masses: &mut [Batch<i32>]) {
        let (mut density, mut mass) = (0_i32, 0_i32);
        for (bin, out) in histogram.as_flattened_mut().iter_mut().zip(masses.as_flattened_mut()) {
            density += i32::from(*bin as i16);
            mass = mass.wrapping_add((density << PLACE_BITS) - (bin.wrapping_add(1 << 15) >> 16));
            (*bin, *out) = (0, mass);
        }
    }
}

impl Shuffles for Plain {}

/// For each eight bits, the places of those that are set.
#[cfg(target_arch = "x86_64")]
static PLACES: [u64; 256] = {
    let (mut table, mut bits) = ([0; 256], 1_usize);
    while bits < 256 {
        table[bits] = table[bits & (bits - 1)] << 8 | bits.trailing_zeros() as u64;
        bits += 1;
    }
    table
};

#[cfg(target_arch = "x86_64")]
impl Shuffles for Avx2 {
    #[inline(always)]
    fn less(self, a: Batch<f32>, b: Batch<f32>) -> u32 {
        // SAFETY: `self` proves the instructions present, and a batch is two registers.
        unsafe {
            let [a, b] = transmute::<[Batch<f32>; 2], [[__m256; 2]; 2]>([a, b]);
            let low = _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LT_OQ>(a[0], b[0]));
            (low | _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LT_OQ>(a[1], b[1])) << 8) as u32
        }
    }

    #[inline(always)]
    fn pack(self, bits: u32, entries: Batch<f32>, out: &mut Batch<f32>) {
        // SAFETY: as in `less`. The second store begins at most eight entries into `out`.
        unsafe {
            let halves = transmute::<Batch<f32>, [__m256; 2]>(entries);
            let [low, high, ..] = bits.to_le_bytes();
            for (half, bits, at) in [(halves[0], low, 0), (halves[1], high, low.count_ones())] {
                let places = _mm_cvtsi64_si128(PLACES[usize::from(bits)] as i64);
                let packed = _mm256_permutevar8x32_ps(half, _mm256_cvtepu8_epi32(places));
                _mm256_storeu_ps(out.as_mut_ptr().add(at as usize), packed);
            }
        }
    }

    #[inline(always)]
    fn integrate(self, histogram: &mut [Batch<i32>], masses: &mut [Batch<i32>]) {
        let bins = histogram.as_flattened_mut().as_chunks_mut::<8>().0;
        // SAFETY: `self` proves the instructions present, and eight words are one register.
        unsafe {
            macro_rules! running_sums {
                ($terms:expr, $carry:ident) => {{
                    let x = $terms;
                    let x = _mm256_add_epi32(x, _mm256_slli_si256::<4>(x));
                    let x = _mm256_add_epi32(x, _mm256_slli_si256::<8>(x));
                    let low = _mm256_shuffle_epi32::<0xff>(_mm256_permute2x128_si256::<8>(x, x));
                    let x = _mm256_add_epi32(x, low);
                    let total = _mm256_permutevar8x32_epi32(x, _mm256_set1_epi32(7));
                    let sums = _mm256_add_epi32(x, $carry);
                    $carry = _mm256_add_epi32($carry, total);
                    sums
                }};
            }
            let (mut density, mut mass) = (_mm256_setzero_si256(), _mm256_setzero_si256());
            for (bins, out) in bins.iter_mut().zip(masses.as_flattened_mut().as_chunks_mut().0) {
                let bins = transmute::<[i32; 8], __m256i>(std::mem::take(bins));
                let counts = _mm256_srai_epi32::<16>(_mm256_slli_epi32::<16>(bins));
                let places = _mm256_srai_epi32::<16>(_mm256_sub_epi32(bins, counts));
                let whole = _mm256_slli_epi32::<PLACE_BITS>(running_sums!(counts, density));
                let sums = running_sums!(_mm256_sub_epi32(whole, places), mass);
                *out = transmute::<__m256i, [i32; 8]>(sums);
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
impl Shuffles for Avx512 {
    #[inline(always)]
    fn less(self, a: Batch<f32>, b: Batch<f32>) -> u32 {
        // SAFETY: `self` proves the instructions present, and a batch is one register.
        unsafe {
            let [a, b] = transmute::<[Batch<f32>; 2], [__m512; 2]>([a, b]);
            _mm512_cmp_ps_mask::<_CMP_LT_OQ>(a, b).into()
        }
    }

    #[inline(always)]
    fn pack(self, bits: u32, entries: Batch<f32>, out: &mut Batch<f32>) {
        // SAFETY: as in `less`.
        unsafe {
            let entries = transmute::<Batch<f32>, __m512>(entries);
            // On AMD, the form that fills up with zeros waits for its register's old value.
            let packed = _mm512_mask_compress_ps(entries, bits as u16, entries);
            *out = transmute::<__m512, Batch<f32>>(packed);
        }
    }

    #[inline(always)]
    fn integrate(self, histogram: &mut [Batch<i32>], masses: &mut [Batch<i32>]) {
        // SAFETY: as in `less`.
        unsafe {
            let zero = _mm512_setzero_si512();
            macro_rules! running_sums {
                ($terms:expr, $carry:ident) => {{
                    let x = $terms;
                    let x = _mm512_add_epi32(x, _mm512_alignr_epi32::<15>(x, zero));
                    let x = _mm512_add_epi32(x, _mm512_alignr_epi32::<14>(x, zero));
                    let x = _mm512_add_epi32(x, _mm512_alignr_epi32::<12>(x, zero));
                    let x = _mm512_add_epi32(x, _mm512_alignr_epi32::<8>(x, zero));
                    let total = _mm512_permutexvar_epi32(_mm512_set1_epi32(15), x);
                    let sums = _mm512_add_epi32(x, $carry);
                    $carry = _mm512_add_epi32($carry, total);
                    sums
                }};
            }
            let (mut density, mut mass) = (zero, zero);
            for (bins, out) in histogram.iter_mut().zip(masses) {
                let bins = transmute::<Batch<i32>, __m512i>(std::mem::take(bins));
                let counts = _mm512_srai_epi32::<16>(_mm512_slli_epi32::<16>(bins));
                let places = _mm512_srai_epi32::<16>(_mm512_sub_epi32(bins, counts));
                let whole =
                    _mm512_slli_epi32::<{ PLACE_BITS as u32 }>(running_sums!(counts, density));
                let sums = running_sums!(_mm512_sub_epi32(whole, places), mass);
                *out = transmute::<__m512i, Batch<i32>>(sums);
            }
        }
    }
}
