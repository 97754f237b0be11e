//! The branching rule: which translate to subtract from a region.
//!
//! It works in floats, and its laps leave it as floats. What they cover is worked out exactly, so a
//! bad choice costs time and nothing else. It uses only operations that IEEE 754 rounds in one way,
//! so every instruction set makes the same choices.

#![allow(
    clippy::cast_possible_truncation,
    clippy::disallowed_methods,
    reason = "no integer leaves this file"
)]

use std::array::from_fn;

use covrad_exact::hint::ROUNDER;
use covrad_exact::{Rational, gcd};
use covrad_simd::{Instructions, lanes, vectorised};
use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::dbm::lane;
use super::floats::Floats;
use super::instance::Instance;
use super::scan::{ArcEnds, CHUNK, Moments, Probe};

/// 2³²: the whole circle, in the wrapping 32-bit arithmetic of the scan.
const TURN: f32 = 4_294_967_296.0;

/// A runner who is faster than this has far more lonely moments than a scan keeps.
const FAST: usize = 500;

/// How many translates get a full score. With all of them, a tree is only a few percent smaller.
const SHORTLIST: usize = 4;

/// The speeds and γ in the forms that the rule computes with.
pub(super) struct BranchingRule<const N: usize> {
    instructions: Instructions,
    runners: usize,
    speeds: [u32; N],
    rates: [f32; N],
    periods: [f32; N],
    /// 1 in the lanes that hold a runner of their own.
    live: [f32; N],
    pub(super) gap: f32,
    /// The length of the regions' unit.
    pub(super) unit: f64,
    /// The ends of arcs that can open a lonely window somewhere in the box, down to `lowest_gap`.
    ends: Vec<ArcEnds>,
    lowest_gap: f32,
    /// A runner who is so much faster than the others that its ends are not listed.
    outlier: Option<usize>,
}

/// A region in floats.
#[repr(C, align(64))]
pub(super) struct View<const N: usize> {
    /// Its matrix, in units of time. The rule fills in the rest.
    pub(super) reach: [[f32; N]; N],
    /// How much overhang counts: the inverse of how far the region reaches past its centre.
    weight: [[f32; N]; N],
    pub(super) centre: [f32; N],
    /// For each runner, the sum of the region's widths against all the others.
    widths: [f32; N],
    /// The moments at which a lonely window of the centre opens. Each belongs to a translate.
    pub(super) moments: Moments,
}

impl<const N: usize> View<N> {
    pub(super) const BLANK: Self = Self {
        reach: [[0.0; N]; N],
        weight: [[0.0; N]; N],
        centre: [0.0; N],
        widths: [0.0; N],
        moments: Moments::NONE,
    };
}

#[inline(always)]
fn low_bits<const N: usize>(rounded: [f32; N]) -> [u32; N] {
    lanes(|j| rounded[j].to_bits().wrapping_sub(ROUNDER.to_bits()))
}

impl<const N: usize> BranchingRule<N> {
    pub(super) fn new(instance: &Instance, instructions: Instructions) -> Self {
        let runners = instance.speeds.len();
        let speeds: [u32; N] = from_fn(|i| instance.speeds[lane(i, runners)] as u32);
        let rates = speeds.map(|v| v as f32);
        Self {
            instructions,
            runners,
            speeds,
            rates,
            periods: rates.map(|v| 1.0 / v),
            live: from_fn(|i| f32::from(i < runners)),
            gap: 0.5,
            unit: 0.0,
            ends: Vec::new(),
            lowest_gap: 1.0,
            outlier: instance.outlier(),
        }
    }

    pub(super) fn set_gap(&mut self, instance: &Instance, gap: &Rational) {
        self.unit = 1.0 / (instance.lcm.to_f64() * gap.denom().to_f64());
        self.gap = gap.to_f64() as f32;
        if self.gap < self.lowest_gap {
            // Listing is slow, and γ falls in many small steps. So the list also serves a body that is
            // 30% larger. A wider margin means fewer listings, but more ends in every scan.
            self.lowest_gap = (self.gap - (0.5 - self.gap) * 0.3).max(0.0);
            self.list_ends(instance);
        }
    }

    /// In a thin box the slow runners hardly move, and their arcs hide most ends for good.
    fn list_ends(&mut self, instance: &Instance) {
        let (d, turns) = (self.runners, |x: f32| (x * TURN) as i64 as u32);
        self.ends.clear();
        // Eight chunks hold the ends of most quadruples, so these allocate once.
        self.ends.reserve(8);
        for i in (0..d).filter(|&i| self.outlier != Some(i)) {
            // At the end of arc k, runner j is at vⱼ(k/vᵢ + γ/vᵢ + xᵢ − xⱼ).
            let mut limits = [[0; 3]; N];
            for j in 0..d {
                let latest = self.gap * self.periods[i] + instance.box_reach_roughly(i, j);
                let earliest = self.lowest_gap * self.periods[i] - instance.box_reach_roughly(j, i);
                // The margin of 0.01 lap at each end is about the rounding of a float at the largest speeds.
                let lead = turns(latest * self.rates[j] - self.lowest_gap + 0.01);
                let room = (latest - earliest) * self.rates[j] + 1.02 - 2.0 * self.lowest_gap;
                limits[j] = [self.speeds[j], lead, (room * TURN) as u32];
            }
            list_open_ends(self.instructions, i, &limits[..d], &mut self.ends);
        }
    }

    /// The laps of a translate that holds the region's centre and leaves little over, if it sees one.
    pub(super) fn propose(&self, view: &mut View<N>) -> Option<[f32; N]> {
        vectorised!(self.instructions, |simd| {
            let d = if N == 4 { 4 } else { self.runners.min(N) };
            self.look(simd, view, d);
            self.choose(simd, view, d)
        })
    }

    /// Finds the region's centre, and the translates that hold it.
    #[inline(always)]
    fn look(&self, simd: impl Simd, view: &mut View<N>, d: usize) {
        let live = Floats(simd, self.live);
        let (mut across, mut down) = ([0.0; N], Floats(simd, [0.0; N]));
        for i in 0..d {
            let reach = Floats(simd, view.reach[i]) * live;
            (view.reach[i], across[i], down) = (reach.1, reach.sum(), down + reach);
        }
        let x = (Floats(simd, across) - down) * (0.5 / d as f32);

        // A lonely window opens at the end of an arc: runner i's come at (k + γ)/vᵢ + xᵢ.
        // A float has too few bits for a 32-bit time, so it is converted in two halves of 16.
        let scaled = (x + Floats(simd, self.periods) * self.gap) * 65536.0;
        let high = scaled + ROUNDER;
        let low = (scaled - (high - ROUNDER)) * 65536.0 + ROUNDER;
        let (high, low) = (low_bits(high.1), low_bits(low.1));
        let opening: [u32; N] = lanes(|j| (high[j] << 16).wrapping_add(low[j]));
        // The moments are rounded down, so a runner's own would otherwise just miss its window.
        let phase = lanes(|j| opening[j].wrapping_sub(2).wrapping_mul(self.speeds[j]));
        let window = ((1.0 - 2.0 * self.gap) * TURN) as u32;
        let probe = Probe { opening, speeds: self.speeds, phase, window };
        match self.outlier {
            Some(fast) => probe.scan_beside(simd, &self.ends, d, fast, &mut view.moments),
            None => probe.scan(simd, &self.ends, d, &mut view.moments),
        }

        // The floor of 10⁻¹² only keeps a region with no width from dividing by zero.
        for i in 0..d {
            let room = Floats(simd, view.reach[i]) + x - x.1[i];
            view.weight[i] = (live / room.max(Floats(simd, [1e-12; N]))).1;
        }
        (view.centre, view.widths) = (x.1, (Floats(simd, across) + down).1);
    }

    /// The laps of the translate that leaves least of the region over, if any holds the centre.
    #[inline(always)]
    fn choose(&self, simd: impl Simd, view: &View<N>, d: usize) -> Option<[f32; N]> {
        let (zero, periods) = (Floats(simd, [0.0; N]), Floats(simd, self.periods));
        let half = periods * self.gap;
        let (mut times, shortlist) = (view.moments.times(), &mut [0; SHORTLIST]);
        if const { N > 4 } && times.len() > SHORTLIST {
            *shortlist = self.shortlist(simd, view, d);
            times = shortlist;
        }
        let (&first, rest) = times.split_first()?;
        let mut best = (f32::INFINITY, first);
        for &time in if rest.is_empty() { rest } else { times } {
            let begin = self.laps(simd, view, time) * periods;
            let (from, to) = ((begin + half).1, begin + periods - half);
            // Two sums halve the chain of dependent additions.
            let mut overhang = [zero; 2];
            for i in 0..d {
                let over = (Floats(simd, view.reach[i]) - to + from[i]).max(zero);
                overhang = [overhang[1], overhang[0] + over * Floats(simd, view.weight[i])];
            }
            let score = (overhang[0] + overhang[1]).sum();
            best = std::hint::select_unpredictable(score < best.0, (score, time), best);
        }
        Some(self.laps(simd, view, best.1).1)
    }

    /// The moments whose windows leave the runners most room to move, a chunk at a time.
    ///
    /// It looks at each runner alone, where the full score looks at each pair.
    #[inline(always)]
    fn shortlist(&self, simd: impl Simd, view: &View<N>, d: usize) -> [u32; SHORTLIST] {
        let (x, periods) = (Floats(simd, view.centre), Floats(simd, self.periods));
        let phases = (Floats(simd, [-0.5; N]) - x * Floats(simd, self.rates)).1;
        let (firsts, spans) =
            ((x + periods * (1.0 - self.gap)).1, (periods * (1.0 - 2.0 * self.gap)).1);
        // Room counts up to a quarter of the runner's mean width, which was found by trial.
        let widths = Floats(simd, view.widths).max(Floats(simd, [1e-12; N]));
        let worth = (Floats(simd, [4.0 * (d - 1) as f32; N]) / widths).1;

        let mut best = u32x16::splat(simd, 0);
        let mut indices = i32x16::simd_from(simd, lanes::<_, CHUNK>(|k| k as i32));
        for chunk in view.moments.chunks() {
            let times = (u32x16::simd_from(simd, *chunk) >> 8).cast_signed();
            let opens = times.to_float::<f32x16<_>>() * (256.0 / TURN);
            let (mut ends, mut closes) = ([opens; N], f32x16::splat(simd, f32::MAX));
            for j in 0..d {
                let lap = opens * self.rates[j] + phases[j] + ROUNDER - ROUNDER;
                ends[j] = lap * self.periods[j] + firsts[j];
                closes = closes.min(ends[j]);
            }
            let (middle, mut room) = ((opens + closes) * 0.5, f32x16::splat(simd, 1.0));
            for j in 0..d {
                let ahead = ends[j] - middle;
                room += (ahead * worth[j]).min(1.0) + ((spans[j] - ahead) * worth[j]).min(1.0);
            }
            // Positive floats order as their bits do, and the last five make way for the index.
            let keys = room.max(1.0).to_bits() & !31 | indices.cast_unsigned();
            best = indices.simd_lt(view.moments.count as i32).select(best.max(keys), best);
            indices += CHUNK as i32;
        }
        // The best of each quarter of the lanes is much quicker to find than the best few of all.
        let halves = best.split().0.max(best.split().1);
        let top = halves.split().0.max(halves.split().1);
        lanes(|rank| view.moments.times()[top[rank] as usize % 32])
    }

    /// The lap of each runner at this time.
    #[inline(always)]
    fn laps<S: Simd>(&self, simd: S, view: &View<N>, time: u32) -> Floats<S, N> {
        let since = Floats(simd, [time as f32 / TURN; N]) - Floats(simd, view.centre);
        since * Floats(simd, self.rates) - 0.5 + ROUNDER - ROUNDER
    }
}

/// Adds the ends of one runner's arcs at which `speed·time + lead ≤ room` for each of the `limits`.
fn list_open_ends(set: Instructions, runner: usize, limits: &[[u32; 3]], ends: &mut Vec<ArcEnds>) {
    let v = limits[runner][0] as usize;
    // A scan keeps only the first moments. Steps in the golden ratio spread those over all the time.
    let mut strides = ((v as f64 * 0.381_966_011_250_105) as u64..).take_while(|_| v > FAST);
    let step = match strides.find(|&stride| gcd(stride, v as u64) == 1) {
        Some(stride) => ((u128::from(stride) << 64) / v as u128) as u64,
        None => u64::MAX / v as u64,
    };
    vectorised!(set, |simd| {
        for first in (0..v).step_by(CHUNK) {
            let times: [u32; CHUNK] =
                lanes(|k| (step.wrapping_mul((first + k) as u64) >> 32) as u32);
            let mut open = (1 << (v - first).min(CHUNK)) - 1;
            for &[speed, lead, room] in limits {
                open &= (u32x16::simd_from(simd, times) * speed + lead).simd_le(room).to_bitmask();
            }
            while open != 0 {
                if ends.last().is_none_or(|last| last.used >> (CHUNK - 1) == 1) {
                    ends.push(ArcEnds::default());
                }
                let last = ends.last_mut().expect("just added");
                let slot = last.used.trailing_ones() as usize % CHUNK;
                last.times[slot] = times[open.trailing_zeros() as usize % CHUNK];
                (last.owners[slot], last.used) = (runner as i32, 2 * last.used + 1);
                open &= open - 1;
            }
        }
    });
}
