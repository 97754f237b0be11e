//! The branching rule in fixed point.
//!
//! It is approximate, and any laps that it returns name a true translate. A *phase* is a time or a
//! place on the track, as a fraction of 2¹⁶.

#![allow(
    clippy::cast_possible_truncation,
    clippy::disallowed_methods,
    reason = "`Scale::windows` takes any laps"
)]

use std::hint::{black_box, select_unpredictable};

use fearless_simd::{f32x8, i16x16, i32x8, prelude::*};

use super::dbm::Dbm;
use super::row::{LANES, Row, unrolled};
use super::scale::{ONE, Scale};
use crate::simd::kernels::{least, mul_fraction, mul_high, repeat_pair, transposed, unzip_pairs};

/// The most arcs in a unit of time, which is the sum of the speeds.
pub(super) const MOST_ARCS: usize = 512;

const CIRCLE: i32 = 1 << 16;

/// The speeds and γ in the forms that the branching rule computes with.
pub(super) struct BranchingRule {
    speeds: Row,
    /// Each speed in every lane.
    each_speed: [Row; LANES],
    /// Twice the period.
    periods: Row,
    /// The phase at which each runner becomes lonely, and for how long.
    opens: Row,
    window: i16,
    /// The lengths of the windows, and the sums of every two.
    spans: Row,
    span_sums: [Row; LANES],
    /// Chunks of the times at which arcs end: each with its runner, and its place among all.
    ends: Vec<(Row, usize, usize)>,
    arcs: usize,
}

/// Room for one choice.
pub(super) struct Scratch {
    /// The ends of all arcs at the region's centre, and those at which everyone is lonely.
    ends: [i16; MOST_ARCS + LANES],
    lonely: [i16; MOST_ARCS + LANES],
    each_phase: [Row; LANES],
    /// For each pair, doubled: the middle of the region's range, how far a translate's middle
    /// may be from that with no overhang, and the worth of an overhang.
    skews: [Row; LANES],
    plays: [Row; LANES],
    weights: [Row; LANES],
}

impl Scratch {
    pub(super) fn blank() -> Self {
        let (times, rows) = ([0; MOST_ARCS + LANES], [Row::default(); LANES]);
        Self {
            ends: times,
            lonely: times,
            each_phase: rows,
            skews: rows,
            plays: rows,
            weights: rows,
        }
    }
}

/// A region's centre.
#[derive(Clone, Copy)]
struct Centre<S: Simd> {
    /// Twice its offsets.
    doubled: i16x16<S>,
    phases: i16x16<S>,
}

#[inline(always)]
fn chunk(times: &mut [i16], first: usize) -> &mut [i16; LANES] {
    times[first..].first_chunk_mut().expect("room for a chunk")
}

#[inline(always)]
fn pair<S: Simd>(simd: S, row: &Row, index: usize) -> i16x16<S> {
    repeat_pair(row.load(simd), index)
}

/// About 2²²/x, where a small x counts as 129, so that the result fits a lane.
#[inline(always)]
fn inverse<S: Simd>(row: i16x16<S>) -> i16x16<S> {
    let pairs: i32x8<S> = row.max(129).bitcast();
    let mut halves = [pairs & 0xffff, pairs >> 16];
    for half in &mut halves {
        // The bits of a float grow as its logarithm does.
        let bits = half.to_float::<f32x8<S>>().to_bits();
        *half = f32x8::from_bits(((2 * 127 + 22) << 23) - bits).to_int();
    }
    (halves[0] | halves[1] << 16).bitcast()
}

impl BranchingRule {
    pub(super) fn new(speeds: &Row, d: usize, scale: &Scale) -> Self {
        let (speed, half) =
            (|j: usize| i32::from(speeds.0[j]), |j: usize| i32::from(scale.halves.0[j]));
        // Where the period is no whole number of units, some laps lose one more.
        let half = |j: usize| half(j) + i32::from(ONE % speed(j) != 0);
        let span = |j: usize| (ONE / speed(j) - 2 * half(j)).max(0);
        let opens = |j: usize| half(j) * speed(j) * CIRCLE / ONE;
        let (mut ends, mut arcs) = (Vec::new(), 0);
        for j in 0..d {
            for first in (0..speed(j)).step_by(LANES) {
                // Rounded up, or a runner would just miss its own window.
                let end = |k: usize| ((first + k as i32) * CIRCLE + opens(j)) / speed(j) + 1;
                ends.push((Row::of(end), j, arcs + first as usize));
            }
            arcs += speed(j) as usize;
        }
        Self {
            speeds: *speeds,
            each_speed: speeds.0.map(|v| Row([v; LANES])),
            periods: Row::of(|j| 2 * ONE / speed(j)),
            opens: Row::of(opens),
            window: (0..d).map(|j| (CIRCLE - 2 * opens(j)).max(0)).min().unwrap_or(0) as i16,
            spans: Row::of(span),
            span_sums: std::array::from_fn(|a| Row::of(|b| span(a) + span(b))),
            ends,
            arcs,
        }
    }

    /// The laps of the translate that holds the region's centre and leaves least over, if it sees one.
    #[inline(always)]
    pub(super) fn propose<S: Simd>(
        &self,
        simd: S,
        region: &Dbm,
        d: usize,
        scratch: &mut Scratch,
    ) -> Option<i16x16<S>> {
        let (centre, speeds) = (self.look(simd, region, d, scratch), self.speeds.load(simd));
        // At the time t, runner j is vⱼt − lags[j] into its window.
        let lags = centre.phases * speeds + self.opens.load(simd);
        let count = self.scan(centre.phases, &Row(*lags), d, scratch);
        if count == 0 {
            return None;
        }
        let time = i16x16::splat(simd, self.choose(centre, &Row(*lags), (count, d), scratch));
        let (into, half) = (time * speeds - lags, i16x16::splat(simd, 1 << 14));
        let opened = mul_high(time, i16x16::splat(simd, ONE as i16))
            - mul_fraction(centre.doubled, half)
            - mul_fraction(mul_high(into, self.periods.load(simd)), half);
        // This is (k + γ)/v. In two steps, since ONE/v is too coarse to divide by.
        let laps = mul_fraction(opened, speeds << 8);
        Some(mul_fraction(laps - 8, i16x16::splat(simd, ((1 << 22) / ONE) as i16)))
    }

    /// Fills in what the scratch space says of pairs. The centre is the mean of the rows' and the
    /// columns' extreme points.
    #[inline(always)]
    fn look<S: Simd>(&self, simd: S, region: &Dbm, d: usize, scratch: &mut Scratch) -> Centre<S> {
        let zero = i16x16::splat(simd, 0);
        let mut rows = [zero; LANES];
        for a in 0..LANES {
            rows[a] = region.0[a].load(simd);
        }
        let columns = transposed(rows);
        let (share, mut roughly, mut wrapped) = (zero + ((1 << 15) / d) as i16, zero, zero);
        unrolled!(a in ..d => {
            let (skew, width) = (columns[a] - rows[a], columns[a] + rows[a]);
            (roughly, wrapped) = (roughly + mul_fraction(skew, share), wrapped + skew);
            let play = self.span_sums[a].load(simd).cast_unsigned().saturating_sub(width.cast_unsigned());
            scratch.skews[a].0 = *skew;
            scratch.plays[a].0 = *play.cast_signed();
            scratch.weights[a].0 = *inverse(width);
        });
        // A thin region needs its centre to within a unit. The sum that wrapped has the low bits.
        let missed = wrapped - roughly * d as i16;
        let (whole, part) = (CIRCLE / 2 / ONE, CIRCLE / 2 % ONE);
        let phases = roughly * whole as i16
            + mul_fraction(roughly, zero + (part * (1 << 15) / ONE) as i16)
            + mul_fraction(missed, zero + ((1 << 30) / ONE / d as i32) as i16);
        Centre { doubled: roughly + mul_fraction(missed, share), phases }
    }

    /// Lists the moments at which a window opens and all the other runners are lonely.
    #[inline(always)]
    fn scan<S: Simd>(
        &self,
        centre: i16x16<S>,
        lags: &Row,
        d: usize,
        scratch: &mut Scratch,
    ) -> usize {
        let (simd, phases) = (centre.simd, Row(*centre));
        let window = i16x16::splat(simd, self.window).cast_unsigned();
        for (ends, runner, place) in &self.ends {
            *chunk(&mut scratch.ends, *place) = *(ends.load(simd) + phases.0[runner % LANES]);
        }
        // Nobody is lonely while runner 0 is at the spectator.
        *chunk(&mut scratch.ends, self.arcs) = [phases.0[0]; LANES];
        unrolled!(j in ..d => scratch.each_phase[j].0 = *i16x16::splat(simd, lags.0[j]));
        let mut count = 0;
        for first in (0..self.arcs).step_by(LANES) {
            let (times, mut latest) =
                (i16x16::simd_from(simd, *chunk(&mut scratch.ends, first)), window);
            let (speeds, phases) = black_box((&self.each_speed, &scratch.each_phase));
            unrolled!(j in ..d => {
                latest = latest.max((times * speeds[j].load(simd) - phases[j].load(simd)).cast_unsigned());
            });
            let (times, is_lonely) = (times.split(), simd.split_mask16x16(latest.simd_eq(window)));
            let room = chunk(&mut scratch.lonely, count);
            let first = (is_lonely.0.to_bitmask() & 0xff).count_ones() as usize;
            times.0.compress(is_lonely.0).store_slice(&mut room[..8]);
            times.1.compress(is_lonely.1).store_slice(&mut room[first..][..8]);
            count += first + is_lonely.1.to_bitmask().count_ones() as usize;
        }
        count
    }

    /// The moment whose translate leaves the least shares of the region's widths over.
    ///
    /// A row holds eight moments, with two runners for each.
    #[inline(always)]
    fn choose<S: Simd>(
        &self,
        centre: Centre<S>,
        lags: &Row,
        (count, d): (usize, usize),
        scratch: &mut Scratch,
    ) -> i16 {
        let simd = centre.phases.simd;
        let (zero, middles) =
            (i16x16::splat(simd, 0), Row(*(self.spans.load(simd) - centre.doubled)));
        *chunk(&mut scratch.lonely, count) = [scratch.lonely[0]; LANES];
        let mut best = (u16::MAX, scratch.lonely[0]);
        for first in (0..count).step_by(LANES / 2) {
            let moments = *chunk(&mut scratch.lonely, first);
            let times = Row::of(|k| moments[k / 2].into()).load(simd);
            // Else the compiler copies all the constants of this loop to the stack before it.
            let (rule, scratch, lags, middles) = black_box((self, &*scratch, lags, &middles));
            let (mut twos, mut score) = ([zero; LANES / 2], zero.cast_unsigned());
            unrolled!(a in ..d => {
                let k = a / 2;
                if a.is_multiple_of(2) {
                    let into = times * pair(simd, &rule.speeds, k) - pair(simd, lags, k);
                    twos[k] = pair(simd, middles, k) - mul_high(into, pair(simd, &rule.periods, k));
                }
                let middle = unzip_pairs(twos[k])[a % 2];
                for b in 0..a.div_ceil(2) {
                    let off = (middle - twos[b] - pair(simd, &scratch.skews[a], b)).unsigned_abs();
                    let over = off.saturating_sub(pair(simd, &scratch.plays[a], b).cast_unsigned());
                    let worth = mul_high(over.cast_signed(), pair(simd, &scratch.weights[a], b));
                    score = score.saturating_add(worth.cast_unsigned());
                }
            });
            let [even, odd] = unzip_pairs(score.cast_signed());
            let (score, lane) = least(even.cast_unsigned().saturating_add(odd.cast_unsigned()));
            best = select_unpredictable(
                score < best.0,
                (score, scratch.lonely[first + lane / 2]),
                best,
            );
        }
        best.1
    }
}
