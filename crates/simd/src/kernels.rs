//! The operations that `fearless_simd` lacks. Each is portable, and takes x86's own instruction
//! where that is much the quicker.

use fearless_simd::prelude::*;
use fearless_simd::{i32x4, i32x8, i32x16, mask32x16, u16x16};

/// The least lane, and its first place.
#[inline(always)]
pub fn least<S: Simd>(row: u16x16<S>) -> (u16, usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = row.simd.level().as_avx2() {
        return avx2::least(avx2, row.into());
    }
    let least = row.reduce_min();
    (least, row.simd_eq(least).to_bitmask().trailing_zeros() as usize % 16)
}

/// Lane k of the result is lane `indices[k]` of the row. An index must be 0 to 15.
#[inline(always)]
pub fn permuted<S: Simd>(row: i32x16<S>, indices: i32x16<S>) -> i32x16<S> {
    match row.simd.level() {
        #[cfg(target_arch = "x86_64")]
        fearless_simd::Level::Avx2(avx2) => {
            avx2::permuted(avx2, row.into(), indices.into()).simd_into(row.simd)
        }
        #[cfg(target_arch = "x86_64")]
        fearless_simd::Level::Sse2(_) => {
            super::lanes::<_, 16>(|k| row[indices[k] as usize % 16]).simd_into(row.simd)
        }
        _ => row.swizzle_dyn((indices * 0x0404_0404 + BYTES).to_bytes()),
    }
}

/// A bit for each of 4, 8, 16 or 32 entries that is negative.
#[inline(always)]
pub fn negative_bits<const N: usize>(simd: impl Simd, row: &[i32; N]) -> u64 {
    if const { N == 4 } {
        return i32x4::from_slice(simd, row).simd_lt(0).to_bitmask();
    } else if const { N == 8 } {
        return i32x8::from_slice(simd, row).simd_lt(0).to_bitmask();
    }
    let mut bits = 0;
    for (k, chunk) in row.as_chunks::<16>().0.iter().enumerate() {
        bits |= i32x16::simd_from(simd, *chunk).simd_lt(0).to_bitmask() << (16 * k);
    }
    bits
}

/// The places of the bytes of lane 0.
const BYTES: i32 = i32::from_ne_bytes([0, 1, 2, 3]);

/// Each four lanes filled with their entry of this number, from 0 to 3.
#[inline(always)]
pub fn repeat_column<S: Simd>(row: i32x16<S>, column: i32) -> i32x16<S> {
    row.swizzle_dyn_within_blocks(i32x16::splat(row.simd, column * 0x0404_0404 + BYTES).to_bytes())
}

/// Entry k is the sum of the entries up to k.
#[inline(always)]
pub fn running_sums<S: Simd>(row: i32x8<S>) -> i32x8<S> {
    let zero = i32x8::splat(row.simd, 0);
    let row = row + zero.slide_within_blocks::<3>(row);
    let row = row + zero.slide_within_blocks::<2>(row);
    row + zero.split().0.combine(row[3])
}

/// Writes the chosen lanes to the front of `room`, and anything after them. Returns their number.
#[inline(always)]
pub fn pack<S: Simd, V>(row: V, chosen: mask32x16<S>, room: &mut [V::Element; 16]) -> usize
where
    V: SimdSplit<S, Mask = mask32x16<S>, Split: SimdBase<S, Mask = fearless_simd::mask32x8<S>>>,
{
    if S::i32s::LEN == 16 {
        // On AMD, the form that fills up with zeros waits for its register's old value.
        row.compress_merge(chosen, row).store_slice(room);
        return chosen.to_bitmask().count_ones() as usize;
    }
    // Two stores are quicker than joining the halves.
    let (halves, chosen) = (row.split(), row.token().split_mask32x16(chosen));
    let first = (chosen.0.to_bitmask() & 0xff).count_ones() as usize;
    halves.0.compress(chosen.0).store_slice(&mut room[..8]);
    halves.1.compress(chosen.1).store_slice(&mut room[first..][..8]);
    first + chosen.1.to_bitmask().count_ones() as usize
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use fearless_simd::prelude::*;
    use fearless_simd::{Avx2, i32x8, i32x16, kernel, u16x16};

    kernel! {
        #[inline(always)]
        pub(super) fn least(avx2: Avx2, row: [u16; 16]) -> (u16, usize) {
            let (low, high) = u16x16::simd_from(avx2, row).split();
            let low = _mm_cvtsi128_si32(_mm_minpos_epu16(low.into())) as u32;
            let high = _mm_cvtsi128_si32(_mm_minpos_epu16(high.into())) as u32;
            let least = low.rotate_left(16).min(high.rotate_left(16) + 8);
            ((least >> 16) as u16, least as usize % 16)
        }
    }
    kernel! {
        #[inline(always)]
        fn pick(avx2: Avx2, row: i32x8<Avx2>, indices: i32x8<Avx2>) -> i32x8<Avx2> {
            _mm256_permutevar8x32_epi32(row.into(), indices.into()).simd_into(avx2)
        }
    }

    #[inline(always)]
    pub(super) fn permuted(avx2: Avx2, row: [i32; 16], indices: [i32; 16]) -> [i32; 16] {
        let (low, high) = i32x16::simd_from(avx2, row).split();
        let (a, b) = i32x16::simd_from(avx2, indices).split();
        let first = a.simd_gt(7).select(pick(avx2, high, a), pick(avx2, low, a));
        first.combine(b.simd_gt(7).select(pick(avx2, high, b), pick(avx2, low, b))).into()
    }
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use fastrand::Rng;

    use super::*;
    use crate::{Instructions, vectorised};

    #[inline(always)]
    fn check(simd: impl Simd, rng: &mut Rng) {
        let extreme = |rng: &mut Rng| [i16::MIN, i16::MAX, -1, rng.i16(..)][rng.usize(..9).min(3)];
        let row: [u16; 16] = from_fn(|_| extreme(rng).cast_unsigned());
        assert_eq!(Some(least(u16x16::simd_from(simd, row))), row.into_iter().zip(0..).min());

        let (row, indices): ([i32; 16], [i32; 16]) =
            (from_fn(|_| rng.i32(..) >> 4), from_fn(|_| rng.i32(0..16)));
        let (x, y) = (i32x16::simd_from(simd, row), i32x16::simd_from(simd, indices));
        assert_eq!(*permuted(x, y), indices.map(|k| row[k as usize]));
        let signs = |row: &[i32]| row.iter().rfold(0, |bits, x| 2 * bits + u64::from(*x < 0));
        let long: [i32; 32] = from_fn(|_| rng.i32(-1..=1));
        assert_eq!(negative_bits(simd, &long), signs(&long));
        assert_eq!(negative_bits(simd, &x.split().0), signs(&row[..8]));
        assert_eq!(negative_bits(simd, &x.split().0.split().0), signs(&row[..4]));
        let column = rng.usize(..4);
        assert_eq!(*repeat_column(x, column as i32), from_fn(|k| row[k / 4 * 4 + column]));
        assert_eq!(*running_sums(x.split().0), from_fn(|k| row[..=k].iter().sum::<i32>()));
        let (mut room, bound) = ([0; 16], rng.i32(-1..=16));
        let count = pack(x, y.simd_lt(bound), &mut room);
        assert!((0..16).filter(|&k| indices[k] < bound).map(|k| &row[k]).eq(&room[..count]));
    }

    #[test]
    fn every_kernel_does_what_its_formula_says() {
        for set in Instructions::to_test() {
            let mut rng = Rng::with_seed(1);
            (0..200).for_each(|_| vectorised!(set, |simd| check(simd, &mut rng)));
        }
    }
}
