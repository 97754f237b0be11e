//! The choice of a translate for a region in ticks.
//!
//! Like the branching rule it is approximate, and a bad proposal costs only time. A *phase* is a time or a
//! place on the track, as a fraction of 2¹⁶.

use std::hint::{black_box, select_unpredictable};

use super::dbm::Dbm;
use super::scale::{ONE, Scale};
use super::shorts::{LANES, ShortRow, Shorts, unrolled};

/// The most arcs in a unit of time, which is the sum of the speeds.
pub(super) const MOST_ARCS: usize = 512;

const CIRCLE: i32 = 1 << 16;

/// The speeds and γ in the forms that the branching rule computes with.
pub(super) struct BranchingRule {
    speeds: ShortRow,
    /// Each speed in every lane.
    each_speed: [ShortRow; LANES],
    /// Twice the period, in ticks.
    periods: ShortRow,
    /// The phase at which each runner becomes lonely, and for how long.
    opens: ShortRow,
    window: i16,
    /// The lengths of the windows in ticks, and the sums of every two.
    spans: ShortRow,
    span_sums: [ShortRow; LANES],
    /// Chunks of the times at which arcs end: each with its runner, and its place among all.
    ends: Vec<(ShortRow, usize, usize)>,
    arcs: usize,
}

/// Room for one choice.
pub(super) struct Scratch {
    /// The ends of all arcs at the region's centre, and those at which everyone is lonely.
    ends: [i16; MOST_ARCS + LANES],
    lonely: [i16; MOST_ARCS + LANES],
    each_phase: [ShortRow; LANES],
    /// For each pair, in half ticks: the middle of the region's range, how far a translate's middle
    /// may be from that with no overhang, and the worth of an overhang.
    skews: [ShortRow; LANES],
    plays: [ShortRow; LANES],
    weights: [ShortRow; LANES],
}

impl Scratch {
    pub(super) fn blank() -> Self {
        let (times, rows) = ([0; MOST_ARCS + LANES], [ShortRow::default(); LANES]);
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
struct Centre<S> {
    half_units: S,
    phases: S,
}

#[inline(always)]
fn chunk(times: &mut [i16], first: usize) -> &mut [i16; LANES] {
    times[first..].first_chunk_mut().expect("room for a chunk")
}

#[inline(always)]
fn pair<S: Shorts>(zero: S, row: &ShortRow, index: usize) -> S {
    zero.pairs(&row.0.as_chunks().0[index])
}

impl BranchingRule {
    pub(super) fn new(speeds: &ShortRow, d: usize, scale: &Scale) -> Self {
        let (speed, half) =
            (|j: usize| i32::from(speeds.0[j]), |j: usize| i32::from(scale.halves.0[j]));
        // Where the period is no whole number of ticks, some laps lose one more.
        let half = |j: usize| half(j) + i32::from(ONE % speed(j) != 0);
        let span = |j: usize| (ONE / speed(j) - 2 * half(j)).max(0);
        let opens = |j: usize| half(j) * speed(j) * CIRCLE / ONE;
        let (mut ends, mut arcs) = (Vec::new(), 0);
        for j in 0..d {
            for first in (0..speed(j)).step_by(LANES) {
                // Rounded up, or a runner would just miss its own window.
                let end = |k: usize| ((first + k as i32) * CIRCLE + opens(j)) / speed(j) + 1;
                ends.push((ShortRow::of(end), j, arcs + first as usize));
            }
            arcs += speed(j) as usize;
        }
        Self {
            speeds: *speeds,
            each_speed: speeds.0.map(|v| ShortRow([v; LANES])),
            periods: ShortRow::of(|j| 2 * ONE / speed(j)),
            opens: ShortRow::of(opens),
            window: (0..d).map(|j| (CIRCLE - 2 * opens(j)).max(0)).min().unwrap_or(0) as i16,
            spans: ShortRow::of(span),
            span_sums: std::array::from_fn(|a| ShortRow::of(|b| span(a) + span(b))),
            ends,
            arcs,
        }
    }

    /// The laps of the translate that holds the region's centre and leaves least over, if it sees one.
    #[inline(always)]
    pub(super) fn propose<S: Shorts>(
        &self,
        zero: S,
        region: &Dbm,
        d: usize,
        scratch: &mut Scratch,
    ) -> Option<S> {
        let centre = self.look(zero, region, d, scratch);
        // At the time t, runner j is vⱼt − lags[j] into its window.
        let lags = centre.phases.mul(zero.get(&self.speeds)).add(zero.get(&self.opens));
        let count = self.scan(centre.phases, &lags.stored(), d, scratch);
        if count == 0 {
            return None;
        }
        let time = zero.all(self.choose(centre, &lags.stored(), (count, d), scratch));
        let into = time.mul(zero.get(&self.speeds)).sub(lags);
        let halved = |row: S| row.mul_fraction(zero.all(1 << 14));
        let opened = time
            .mul_high_u(zero.all(ONE as i16))
            .sub(halved(centre.half_units))
            .sub(halved(into.mul_high_u(zero.get(&self.periods))));
        // This is (k + γ)/v. In two steps, since TICKS/v is too coarse to divide by.
        let laps = opened.mul_fraction(zero.get(&self.speeds).mul(zero.all(1 << 8)));
        Some(laps.sub(zero.all(8)).mul_fraction(zero.all(((1 << 22) / ONE) as i16)))
    }

    /// Fills in what the scratch space says of pairs. The centre is the mean of the rows' and the columns'
    /// extreme points.
    #[inline(always)]
    fn look<S: Shorts>(&self, zero: S, region: &Dbm, d: usize, scratch: &mut Scratch) -> Centre<S> {
        let mut rows = [zero; LANES];
        for a in 0..LANES {
            rows[a] = zero.get(&region.0[a]);
        }
        let columns = S::transposed(rows);
        let (share, mut roughly, mut wrapped) = (zero.all(((1 << 15) / d) as i16), zero, zero);
        unrolled!(a in ..d => {
            let (skew, width) = (columns[a].sub(rows[a]), columns[a].add(rows[a]));
            (roughly, wrapped) = (roughly.add(skew.mul_fraction(share)), wrapped.add(skew));
            scratch.skews[a] = skew.stored();
            scratch.plays[a] = zero.get(&self.span_sums[a]).sub_clamped_u(width).stored();
            scratch.weights[a] = width.inverse().stored();
        });
        // A thin region needs its centre to within a tick. The sum that wrapped has the low bits.
        let missed = wrapped.sub(roughly.mul(zero.all(d as i16)));
        let (whole, part) = (CIRCLE / 2 / ONE, CIRCLE / 2 % ONE);
        let phases = (roughly.mul(zero.all(whole as i16)))
            .add(roughly.mul_fraction(zero.all((part * (1 << 15) / ONE) as i16)))
            .add(missed.mul_fraction(zero.all(((1 << 30) / ONE / d as i32) as i16)));
        Centre { half_units: roughly.add(missed.mul_fraction(share)), phases }
    }

    /// Lists the moments at which a window opens and all the other runners are lonely.
    #[inline(always)]
    fn scan<S: Shorts>(
        &self,
        centre: S,
        lags: &ShortRow,
        d: usize,
        scratch: &mut Scratch,
    ) -> usize {
        let (phases, window) = (centre.stored(), centre.all(self.window));
        for (ends, runner, place) in &self.ends {
            let shifted = centre.get(ends).add(centre.all(phases.0[runner % LANES]));
            *chunk(&mut scratch.ends, *place) = shifted.stored().0;
        }
        // Nobody is lonely while runner 0 is at the spectator.
        *chunk(&mut scratch.ends, self.arcs) = [phases.0[0]; LANES];
        unrolled!(j in ..d => scratch.each_phase[j] = centre.all(lags.0[j]).stored());
        let mut count = 0;
        for first in (0..self.arcs).step_by(LANES) {
            let (times, mut latest) = (centre.load(chunk(&mut scratch.ends, first)), window);
            let (speeds, phases) = black_box((&self.each_speed, &scratch.each_phase));
            unrolled!(j in ..d => {
                latest = latest.max_u(times.mul(centre.get(&speeds[j])).sub(centre.get(&phases[j])));
            });
            count += times.select([latest, window], chunk(&mut scratch.lonely, count));
        }
        count
    }

    /// The moment whose translate leaves the least shares of the region's widths over.
    ///
    /// A row holds eight moments, with two runners for each.
    #[inline(always)]
    fn choose<S: Shorts>(
        &self,
        centre: Centre<S>,
        lags: &ShortRow,
        (count, d): (usize, usize),
        scratch: &mut Scratch,
    ) -> i16 {
        let zero = centre.phases.all(0);
        let middles = zero.get(&self.spans).sub(centre.half_units).stored();
        *chunk(&mut scratch.lonely, count) = [scratch.lonely[0]; LANES];
        let mut best = (u16::MAX, scratch.lonely[0]);
        for first in (0..count).step_by(LANES / 2) {
            let moments = *chunk(&mut scratch.lonely, first);
            let times = zero.get(&ShortRow::of(|k| moments[k / 2].into()));
            // Else the compiler copies all the constants of this loop to the stack before it.
            let (rule, scratch, lags, middles) = black_box((self, &*scratch, lags, &middles));
            let (mut twos, mut score) = ([zero; LANES / 2], zero);
            unrolled!(a in ..d => {
                let k = a / 2;
                if a.is_multiple_of(2) {
                    let into = times.mul(pair(zero, &rule.speeds, k)).sub(pair(zero, lags, k));
                    twos[k] = pair(zero, middles, k).sub(into.mul_high_u(pair(zero, &rule.periods, k)));
                }
                let middle = twos[k].unzip()[a % 2];
                for b in 0..a.div_ceil(2) {
                    let off = middle.sub(twos[b]).sub(pair(zero, &scratch.skews[a], b));
                    let over = off.abs().sub_clamped_u(pair(zero, &scratch.plays[a], b));
                    score = score.add_clamped_u(over.mul_high_u(pair(zero, &scratch.weights[a], b)));
                }
            });
            let [even, odd] = score.unzip();
            let (least, lane) = even.add_clamped_u(odd).least_u();
            best = select_unpredictable(
                least < best.0,
                (least, scratch.lonely[first + lane / 2]),
                best,
            );
        }
        best.1
    }
}
