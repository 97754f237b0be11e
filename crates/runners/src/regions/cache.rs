//! The translates that have covered the last few leaves.
//!
//! Regions that follow each other in a depth-first search lie close together. One of these
//! translates covers two in five of them whole, and most of another one in four. Trying them all
//! costs a third of what the branching rule does.

#![allow(
    clippy::cast_possible_truncation,
    clippy::disallowed_methods,
    reason = "these integers only choose among laps that were checked"
)]

use covrad_exact::hint::ROUNDER;
use covrad_simd::{Instructions, lanes, row_by_row, vectorised};
use fearless_simd::i16x16;
use fearless_simd::prelude::*;

/// How many are kept.
pub(super) const SIZE: usize = 16;
/// Time 1 in fixed point. Sixteen bits then hold any difference of two times that matters.
const ONE: f32 = 16_384.0;
/// A region often has a facet of a translate as its own, which must not count for all the rounding.
const SLACK: i16 = 2;

/// One translate in each lane. A new one replaces the oldest.
#[repr(C, align(64))]
pub(super) struct Cache<const N: usize> {
    /// For each runner, about when its lonely window on the translate's lap opens and closes.
    opens: [[i16; SIZE]; N],
    closes: [[i16; SIZE]; N],
    pub(super) laps: [[i32; N]; SIZE],
    count: usize,
}

/// In fixed point, modulo 2¹⁶.
#[inline(always)]
fn fixed<const N: usize>(times: &[f32; N]) -> [i16; N] {
    lanes(|j| (times[j] * ONE + ROUNDER).to_bits() as i16)
}

impl<const N: usize> Cache<N> {
    pub(super) const EMPTY: Self =
        Self { opens: [[0; SIZE]; N], closes: [[0; SIZE]; N], laps: [[0; N]; SIZE], count: 0 };

    #[inline(always)]
    pub(super) fn add(&mut self, laps: &[i32; N], windows: &[[f32; N]; 2], d: usize) {
        let (lane, opens, closes) = (self.count % SIZE, fixed(&windows[0]), fixed(&windows[1]));
        for j in 0..d {
            (self.opens[j][lane], self.closes[j][lane]) = (opens[j], closes[j].wrapping_add(SLACK));
            row_by_row();
        }
        (self.laps[lane], self.count) = (*laps, self.count + 1);
    }

    /// A bit for each translate of which the region seems to cross no facet. Above them, a bit for
    /// each of which it crosses one, and then two.
    pub(super) fn nearly_covering(&self, set: Instructions, region: &[[f32; N]]) -> u64 {
        let d = region.len().min(N);
        vectorised!(set, |simd| {
            let mut reach = [[0; N]; N];
            for a in 0..d {
                reach[a] = fixed(&region[a]);
                row_by_row();
            }
            let mut crossed = i16x16::splat(simd, 0);
            // Two rows at once share their loads. If d is odd, the last row has no partner that counts.
            for a in (0..d).step_by(2) {
                let (next, mut second) = ((a + 1) % N, i16x16::splat(simd, 0));
                for b in 0..d {
                    let closes = i16x16::simd_from(simd, self.closes[b]);
                    crossed -=
                        (closes - i16x16::simd_from(simd, self.opens[a]) - reach[a][b]) >> 15;
                    second -=
                        (closes - i16x16::simd_from(simd, self.opens[next]) - reach[next][b]) >> 15;
                }
                crossed += second * i16::from(a + 1 < d);
            }
            let (used, mut bits) = ((1 << self.count.min(SIZE)) - 1, 0);
            for count in [2, 1, 0] {
                bits = bits << SIZE | crossed.simd_eq(count).to_bitmask() & used;
            }
            bits
        })
    }
}
