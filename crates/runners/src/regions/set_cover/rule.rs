//! The branching rule: the moment that the fewest runners can cover.
//!
//! Any moment would be right, so nothing here needs to be exact. A runner's *reach* is the time that
//! it covers from some phase in its hull. The moments that are tried are those at which a reach ends.

use covrad_exact::wrapped;
use covrad_simd::kernels::least;
use covrad_simd::lanes;
use fearless_simd::prelude::*;
use fearless_simd::{u16x16, u16x32};

use crate::regions::phases::domain::CELLS;
use crate::regions::phases::node::{Domains, Lanes};

const CHUNK: usize = 16;
/// What a child costs. A runner is *placed* once its hull is short, and to place one is progress.
/// Among equals, the child that rules out most of its hull is cheapest. These were found by trial.
const PLACED: u16 = 1024;
const FREE: u16 = 128;
/// A hull of at most so many cells is short, and so is one that is no longer than an arc.
const SHORT: u16 = 36_000;
/// A hull of so many cells reaches nearly all time, and the ends of that reach are not worth a try.
const WIDE: u16 = 48_000;
/// A moment is useless if a runner covers it from all its hull but an arc over this. Where all are,
/// the starts are so nearly covers that domains would have to become tiny.
const RIM: u16 = 16;

/// What the rule knows of one runner, in every lane.
#[derive(Clone, Default)]
#[repr(align(32))]
struct Row {
    speed: [u16; CHUNK],
    /// Its reach, as phases.
    middle: [u16; CHUNK],
    radius: [u16; CHUNK],
    weight: [u16; CHUNK],
    /// With more cells than this, its child would be useless.
    most: [u16; CHUNK],
}

pub(super) struct BranchingRule {
    rows: Vec<Row>,
    half: u16,
    /// About 2¹⁶/v.
    periods: Lanes,
    /// Chunks of the times k/v, rounded up: each with its runner, and its length.
    laps: Vec<([u16; CHUNK], usize, usize)>,
    /// Room for the moments of one node.
    times: Vec<u16>,
}

impl BranchingRule {
    /// An arc reaches `half` cells each way.
    pub(super) fn new(speeds: Lanes, runners: usize, half: u16) -> Self {
        let (mut laps, mut arcs) = (Vec::new(), 0);
        for (j, &v) in speeds[..runners].iter().enumerate() {
            let (v, cells) = (usize::from(v), CELLS as usize);
            for first in (0..v).step_by(CHUNK) {
                let times = lanes(|k| wrapped(((first + k) * cells).div_ceil(v)));
                laps.push((times, j, CHUNK.min(v - first)));
            }
            arcs += v;
        }
        let periods = speeds.map(|v| u16::MAX / v.max(1));
        let rows = speeds[..runners].iter().map(|&v| Row { speed: [v; CHUNK], ..Row::default() });
        Self { rows: rows.collect(), half, periods, laps, times: vec![0; arcs + CHUNK] }
    }

    /// The time whose children cost least, unless all are useless.
    #[inline(always)]
    pub(super) fn propose<S: Simd>(&mut self, simd: S, node: &Domains) -> Option<u16> {
        let (half, load) = (self.half, |lanes: Lanes| u16x32::simd_from(simd, lanes));
        let (arc, firsts, extents) = (half - 1 + half, load(node.firsts), load(node.extents));
        let ends = firsts + extents + half + 1;
        let ends: Lanes =
            lanes(|j| wrapped((u32::from(ends[j]) * u32::from(self.periods[j])) >> 16));
        // That was rounded down twice. A time just within a reach would give a child that is a sliver.
        let earliest = *(load(ends) + 2);
        let (are_narrow, mut count) = (extents.simd_lt(WIDE).to_bitmask(), 0);
        for (laps, runner, length) in &self.laps {
            let times = u16x16::simd_from(simd, *laps) + earliest[runner % 32];
            times.store_slice(&mut self.times[count..][..CHUNK]);
            count += length * usize::from(are_narrow >> runner & 1 == 1);
        }
        // Runner 0 covers time 0, which is thus useless.
        self.times[count..][..CHUNK].fill(0);

        let (middles, radii) =
            (*(firsts + (extents >> 1) + 1), *((extents >> 1) + 1).saturating_add(half));
        let most = *extents.saturating_sub(arc / RIM).min(i16::MAX as u16);
        let placed = load([PLACED; 32]) - (extents >> 8);
        let weights = *extents.simd_gt(SHORT.max(arc)).select(load([FREE; 32]), placed);
        for (j, row) in self.rows.iter_mut().enumerate().take(32) {
            (row.middle, row.radius) = ([middles[j]; CHUNK], [radii[j]; CHUNK]);
            (row.weight, row.most) = ([weights[j]; CHUNK], [most[j]; CHUNK]);
        }
        let (load, cap) =
            (|lanes: [u16; CHUNK]| u16x16::simd_from(simd, lanes), arc.min(i16::MAX as u16));
        let (zero, mut best) = (load([0; CHUNK]), u64::MAX);
        for (k, times) in self.times.as_chunks().0[..count.div_ceil(CHUNK)].iter().enumerate() {
            let (times, mut costs) = (load(*times), zero);
            for Row { speed, middle, radius, weight, most } in &self.rows {
                // About how many cells of the hull cover the time.
                let off = (times * load(*speed) - load(*middle)).cast_signed().unsigned_abs();
                let cells = load(*radius).saturating_sub(off).min(cap);
                let cost = cells.simd_eq(0).select(zero, (cells >> 8) + load(*weight));
                let is_useless = cells.cast_signed().simd_gt(load(*most).cast_signed());
                costs = costs.saturating_add(cost | is_useless.to_vector().cast_unsigned());
            }
            let (cost, lane) = least(costs);
            best = best.min(u64::from(cost) << 32 | (k * CHUNK + lane) as u64);
        }
        (best >> 32 < u16::MAX.into()).then(|| self.times[wrapped::<u32, _>(best) as usize])
    }
}
