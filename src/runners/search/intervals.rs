//! The intervals of time that some runners leave lonely, as floats between 0 and 1.

use serde::{Deserialize, Serialize};

use super::simd::{BATCH, Batch, Shuffles};
use crate::cpu::{ROUNDER, lanes};

/// A runner as the annealer sees it. At time t it is at `speed`·t + `start`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Runner {
    pub(super) speed: u32,
    pub(super) start: f32,
}

/// Disjoint intervals, in no order. Empty ones fill up the last batch.
#[derive(Default)]
pub(super) struct Intervals {
    begins: Vec<f32>,
    ends: Vec<f32>,
    count: usize,
}

impl Intervals {
    /// The whole period, in one batch of pieces, so that the first runner too is taken in batches.
    pub(super) fn all_time() -> Self {
        let mark = |k: usize| k as f32 / BATCH as f32;
        let (begins, ends) = ((0..BATCH).map(mark).collect(), (1..=BATCH).map(mark).collect());
        Self { begins, ends, count: BATCH }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    pub(super) fn length(&self) -> f32 {
        let mut sums = [0.0; BATCH];
        for (begins, ends) in self.batches() {
            sums = lanes(|k| sums[k] + (ends[k] - begins[k]));
        }
        sums.iter().sum()
    }

    #[inline(always)]
    pub(super) fn batches(&self) -> impl Iterator<Item = (&Batch<f32>, &Batch<f32>)> {
        let used = self.count.next_multiple_of(BATCH);
        self.begins[..used].as_chunks().0.iter().zip(self.ends[..used].as_chunks().0)
    }

    /// Leaves in `out` the parts of these intervals in which the runner too is `gap`-lonely.
    #[inline(always)]
    pub(super) fn without(&self, runner: Runner, gap: f32, out: &mut Self, cpu: impl Shuffles) {
        // Each arc splits one interval at most. The second `count` is for rounding.
        let room = 2 * self.count + runner.speed as usize + 2 * BATCH;
        if out.begins.len() < room {
            out.begins.resize(room, 0.0);
            out.ends.resize(room, 0.0);
        }
        let (out_begins, out_ends) = (&mut out.begins[..room], &mut out.ends[..room]);
        let (speed, period) = (runner.speed as f32, 1.0 / runner.speed as f32);
        let (opens, lasts) = ((gap - runner.start) * period, (1.0 - 2.0 * gap) * period);
        let shift = runner.start + gap - 0.5;
        let mut count = 0;
        macro_rules! keep {
            ($bits:expr, $begins:expr, $ends:expr) => {
                cpu.pack($bits, $begins, out_begins[count..].first_chunk_mut().expect("room"));
                cpu.pack($bits, $ends, out_ends[count..].first_chunk_mut().expect("room"));
                count += $bits.count_ones() as usize;
            };
        }
        for (begins, ends) in self.batches() {
            // The runner's first lonely window to end after the interval begins.
            let mut from: Batch<f32> =
                lanes(|k| (begins[k] * speed + shift + ROUNDER - ROUNDER) * period + opens);
            let first = lanes(|k| greater(from[k], begins[k]));
            let last = lanes(|k| lesser(from[k] + lasts, ends[k]));
            let bits = cpu.less(first, last);
            keep!(bits, first, last);
            // Some interval of a batch nearly always reaches a second window, so that is not tested.
            from = lanes(|k| from[k] + period);
            let mut bits = cpu.less(from, *ends);
            loop {
                keep!(bits, from, lanes(|k| lesser(from[k] + lasts, ends[k])));
                from = lanes(|k| from[k] + period);
                bits = cpu.less(from, *ends);
                if bits == 0 {
                    break;
                }
            }
        }
        out_begins[count..][..BATCH].fill(0.0);
        out_ends[count..][..BATCH].fill(0.0);
        out.count = count;
    }
}

/// `f32::max` would spend two more instructions on NaN.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
