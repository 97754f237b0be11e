//! The translates that have covered the last few leaves.
//!
//! Regions that follow each other in a depth-first search lie close together. One of these
//! translates covers two in five of them whole, and most of another one in four. Trying them all
//! costs a third of what the branching rule does.

use super::dbm::{Dbm, Scale};
use super::simd::{CHUNK, Scan};
use crate::cpu::{ROUNDER, lanes, row_by_row};
use crate::exact::Word;

/// The ticks in a period. Sixteen bits then hold any difference of two times that matters.
const ONE: f32 = 16_384.0;
/// A region often has a facet of a translate as its own, which must not count for all the rounding.
const SLACK: i16 = 2;

/// One translate in each lane, in ticks. A new one replaces the oldest. They are only proposals.
#[repr(align(64))]
pub(super) struct Cache<const N: usize> {
    /// For each runner, when its lonely window on the translate's lap opens and closes.
    opens: [[i16; CHUNK]; N],
    closes: [[i16; CHUNK]; N],
    pub(super) laps: [[i32; N]; CHUNK],
    count: usize,
}

/// Lengths in this unit, as ticks modulo 2¹⁶.
#[inline(always)]
fn units<W: Word, const N: usize>(lengths: &[W; N], unit: f32) -> [i16; N] {
    lanes(|j| (lengths[j].to_f32() * (unit * ONE) + ROUNDER).to_bits() as i16)
}

impl<const N: usize> Cache<N> {
    pub(super) const EMPTY: Self =
        Self { opens: [[0; CHUNK]; N], closes: [[0; CHUNK]; N], laps: [[0; N]; CHUNK], count: 0 };

    #[inline(always)]
    pub(super) fn add<W: Word>(
        &mut self,
        laps: &[i32; N],
        scale: &Scale<W, N>,
        unit: f32,
        d: usize,
    ) {
        let (lane, windows) = (self.count % CHUNK, scale.windows(laps));
        let (opens, closes) = (units(&windows[0], unit), units(&windows[1], unit));
        for j in 0..d {
            (self.opens[j][lane], self.closes[j][lane]) = (opens[j], closes[j].wrapping_add(SLACK));
            row_by_row();
        }
        (self.laps[lane], self.count) = (*laps, self.count + 1);
    }

    /// A bit for each translate of which the region crosses no facet. Above them, a bit for each of
    /// which it crosses one, and then two.
    #[inline(always)]
    pub(super) fn nearly_covering<W: Word>(
        &self,
        region: &Dbm<W, N>,
        unit: f32,
        d: usize,
        scan: impl Scan,
    ) -> u64 {
        let mut reach = [[0; N]; N];
        for a in 0..d {
            reach[a] = units(&region.0[a], unit);
            row_by_row();
        }
        let mut crossed = [0_i16; CHUNK];
        // Two rows at once share their loads. If d is odd, the last row has no partner that counts.
        for a in (0..d).step_by(2) {
            let (next, mut second) = ((a + 1) % N, [0_i16; CHUNK]);
            let opens = [self.opens[a], self.opens[next]];
            for b in 0..d {
                let past = |k: usize, row: usize, reach: i16| {
                    self.closes[b][k].wrapping_sub(opens[row][k]).wrapping_sub(reach) >> 15
                };
                crossed = lanes(|k| crossed[k] - past(k, 0, reach[a][b]));
                second = lanes(|k| second[k] - past(k, 1, reach[next][b]));
                row_by_row();
            }
            crossed = lanes(|k| crossed[k] + second[k] * i16::from(a + 1 < d));
        }
        let used = (1 << self.count.min(CHUNK)) - 1;
        let [none, one, two] = lanes(|most| {
            scan.signs::<i32, CHUNK>(&lanes(|k| i32::from(crossed[k]) - most as i32 - 1)) & used
        });
        none | (one ^ none) << CHUNK | (two ^ one) << (2 * CHUNK)
    }
}
