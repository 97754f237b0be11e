//! The intervals of time that some runners leave lonely, as floats between 0 and 1.

use covrad_exact::hint::ROUNDER;
use covrad_simd::kernels::pack;
use covrad_simd::lanes;
use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use serde::{Deserialize, Serialize};

/// The annealer takes numbers this many at a time.
pub(crate) const BATCH: usize = 16;

pub(crate) type Batch<T> = [T; BATCH];

/// A runner as the annealer sees it. At time t it is at `speed`·t + `start`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Runner {
    pub speed: u32,
    pub start: f32,
}

/// Disjoint intervals, in no order. Empty ones fill up the last batch.
#[derive(Default)]
pub(crate) struct Intervals {
    begins: Vec<f32>,
    ends: Vec<f32>,
    count: usize,
}

impl Intervals {
    /// The whole period, in one batch of pieces, so that the first runner too is taken in batches.
    pub(crate) fn all_time() -> Self {
        let mark = |k: usize| k as f32 / BATCH as f32;
        let (begins, ends) = ((0..BATCH).map(mark).collect(), (1..=BATCH).map(mark).collect());
        Self { begins, ends, count: BATCH }
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn length(&self) -> f32 {
        let mut sums = [0.0; BATCH];
        for (begins, ends) in self.batches() {
            sums = lanes(|k| sums[k] + (ends[k] - begins[k]));
        }
        sums.iter().sum()
    }

    #[inline(always)]
    pub(crate) fn batches(&self) -> impl Iterator<Item = (&Batch<f32>, &Batch<f32>)> {
        let used = self.count.next_multiple_of(BATCH);
        self.begins[..used].as_chunks().0.iter().zip(self.ends[..used].as_chunks().0)
    }

    /// Leaves in `out` the parts of these intervals in which the runner too is `gap`-lonely.
    #[inline(always)]
    pub(crate) fn without(&self, runner: Runner, gap: f32, out: &mut Self, simd: impl Simd) {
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
            ($kept:expr, $begins:expr, $ends:expr) => {
                pack($begins, $kept, out_begins[count..].first_chunk_mut().expect("room"));
                count += pack($ends, $kept, out_ends[count..].first_chunk_mut().expect("room"));
            };
        }
        for (begins, ends) in self.batches() {
            let (begins, ends) = (f32x16::simd_from(simd, *begins), f32x16::simd_from(simd, *ends));
            // The runner's first lonely window to end after the interval begins.
            let mut from = (begins * speed + shift + ROUNDER - ROUNDER) * period + opens;
            let (first, last) = (from.max(begins), (from + lasts).min(ends));
            keep!(first.simd_lt(last), first, last);
            // Some interval of a batch nearly always reaches a second window, so that is not tested.
            from += period;
            loop {
                keep!(from.simd_lt(ends), from, (from + lasts).min(ends));
                from += period;
                if from.simd_lt(ends).to_bitmask() == 0 {
                    break;
                }
            }
        }
        out_begins[count..][..BATCH].fill(0.0);
        out_ends[count..][..BATCH].fill(0.0);
        out.count = count;
    }
}
