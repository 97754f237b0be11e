//! The choice of a translate for a region.
//!
//! This code is approximate. It proposes laps; what they cover is then
//! worked out exactly, so a bad proposal costs time and nothing else. It uses only operations that
//! IEEE 754 rounds in one way, so every instruction set makes the same choices.

use std::array::from_fn;

use super::dbm::{Dbm, lane};
use super::floats::Floats;
use super::instance::Instance;
use super::simd::{ArcEnds, CHUNK, Moments, Probe, Scan};
use crate::cpu::{ROUNDER, lanes, row_by_row};
use crate::exact::{Rational, Word};

/// 2³²: the whole circle, in the wrapping 32-bit arithmetic of the scan.
const TURN: f32 = 4_294_967_296.0;

/// How many translates get a full score. With all of them, a tree is only a few percent smaller.
const SHORTLIST: usize = 4;

/// The speeds and γ in the forms that the branching rule computes with.
pub(super) struct BranchingRule<const N: usize> {
    speeds: [u32; N],
    rates: [f32; N],
    periods: [f32; N],
    /// 1 in the lanes that hold a runner of their own.
    live: [f32; N],
    pub(super) gap: f32,
    /// The length of the regions' unit. If it underflows, every node takes the exact path.
    pub(super) unit: f32,
    /// The ends of arcs that can open a lonely window somewhere in the box, down to `lowest_gap`.
    pub(super) ends: Vec<ArcEnds>,
    lowest_gap: f32,
}

/// A region as the branching rule sees it.
#[derive(Clone, Copy)]
pub(super) struct View<F, const N: usize> {
    reach: [F; N],
    /// How much overhang counts: the inverse of how far the region reaches past its centre.
    weight: [F; N],
    pub(super) centre: F,
    /// For each runner, the sum of the region's widths against all the others.
    widths: F,
    /// The moments at which a lonely window of the centre opens. Each belongs to a translate.
    moments: Moments,
}

impl<F: Floats, const N: usize> View<F, N> {
    #[inline(always)]
    pub(super) fn blank(proof: F::Proof) -> Self {
        let zero = F::splat(proof, 0.0);
        Self {
            reach: [zero; N],
            weight: [zero; N],
            centre: zero,
            widths: zero,
            moments: Moments::NONE,
        }
    }
}

#[inline(always)]
fn low_bits<F: Floats, const N: usize>(rounded: F) -> [i32; N] {
    let rounded: [f32; N] = rounded.array();
    lanes(|j| (rounded[j].to_bits() as i32).wrapping_sub(ROUNDER.to_bits() as i32))
}

impl<const N: usize> BranchingRule<N> {
    #[inline(always)]
    pub(super) fn new(instance: &Instance) -> Self {
        let d = instance.speeds.len();
        let speeds: [u32; N] = from_fn(|i| instance.speeds[lane(i, d)] as u32);
        let rates = speeds.map(|v| v as f32);
        let (periods, live) = (rates.map(|v| 1.0 / v), from_fn(|i| f32::from(i < d)));
        Self {
            speeds,
            rates,
            periods,
            live,
            gap: 0.5,
            unit: 0.0,
            ends: Vec::new(),
            lowest_gap: 1.0,
        }
    }

    #[inline(always)]
    pub(super) fn set_gap<S: Scan>(&mut self, instance: &Instance, gap: &Rational, scan: S) {
        self.unit = (1.0 / (instance.lcm.to_f64() * gap.denom().to_f64())) as f32;
        self.gap = gap.to_f64() as f32;
        if self.gap < self.lowest_gap {
            // Listing is slow, and γ falls in many small steps. So the list also serves a body that is
            // 30% larger. A wider margin means fewer listings, but more ends in every scan.
            self.lowest_gap = (self.gap - (0.5 - self.gap) * 0.3).max(0.0);
            self.list_ends(instance, scan);
        }
    }

    /// In a thin box the slow runners hardly move, and their arcs hide most ends for good.
    #[inline(always)]
    fn list_ends<S: Scan>(&mut self, instance: &Instance, scan: S) {
        let d = if N == 4 { 4 } else { instance.speeds.len().min(N) };
        let turns = |x: f32| (x * TURN) as i64 as u32;
        self.ends.clear();
        // Eight chunks hold the ends of most quadruples, so these allocate once.
        self.ends.reserve(8);
        let mut count = 0;
        for i in 0..d {
            // At the end of arc k, runner j is at vⱼ(k/vᵢ + γ/vᵢ + xᵢ − xⱼ).
            let (mut lead, mut room) = ([0; N], [0; N]);
            for j in 0..d {
                let latest = self.gap * self.periods[i] + instance.box_reach_roughly(i, j);
                let earliest = self.lowest_gap * self.periods[i] - instance.box_reach_roughly(j, i);
                // The margin of 0.01 lap at each end is about the rounding of a float at the largest speeds.
                lead[j] = turns(latest * self.rates[j] - self.lowest_gap + 0.01);
                room[j] = (((latest - earliest) * self.rates[j] + 1.02 - 2.0 * self.lowest_gap)
                    * TURN) as u32;
            }
            let (v, step) = (self.speeds[i] as usize, u64::MAX / u64::from(self.speeds[i]));
            for first in (0..v).step_by(CHUNK) {
                let times: [u32; CHUNK] =
                    lanes(|k| (step.wrapping_mul((first + k) as u64) >> 32) as u32);
                let mut hidden = [0; CHUNK];
                for j in 0..d {
                    hidden = lanes(|k| {
                        hidden[k]
                            | -i32::from(
                                times[k].wrapping_mul(self.speeds[j]).wrapping_add(lead[j])
                                    > room[j],
                            )
                    });
                    row_by_row();
                }
                let mut open = !scan.signs(&hidden) & ((1 << (v - first).min(CHUNK)) - 1);
                while open != 0 {
                    if count % CHUNK == 0 {
                        self.ends.push(ArcEnds::default());
                    }
                    let (ends, slot) = (&mut self.ends[count / CHUNK], count % CHUNK);
                    (ends.times[slot], ends.owners[slot]) =
                        (times[open.trailing_zeros() as usize % CHUNK], i as u32);
                    ends.used = (2 << slot) - 1;
                    (count, open) = (count + 1, open & (open - 1));
                }
            }
        }
    }

    /// The laps of a translate that holds the region's centre and leaves little over, if it sees one.
    #[inline(always)]
    pub(super) fn propose<W: Word, S: Scan, F: Floats>(
        &self,
        region: &Dbm<W, N>,
        d: usize,
        scan: S,
        view: &mut View<F, N>,
    ) -> Option<[i32; N]> {
        self.look(region, d, scan, view);
        self.choose(view, d, scan)
    }

    /// Finds the region's centre, and the translates that hold it.
    #[inline(always)]
    fn look<W: Word, S: Scan, F: Floats>(
        &self,
        region: &Dbm<W, N>,
        d: usize,
        scan: S,
        view: &mut View<F, N>,
    ) {
        let proof = view.centre.proof();
        let (live, rounder) = (F::load(proof, &self.live), F::splat(proof, ROUNDER));
        let unit = live.mul(F::splat(proof, self.unit));
        let (mut across, mut down) = ([0.0; N], F::splat(proof, 0.0));
        for i in 0..d {
            view.reach[i] = F::load(proof, &lanes::<_, N>(|j| region.0[i][j].to_f32())).mul(unit);
            across[i] = view.reach[i].sum();
            down = down.add(view.reach[i]);
            row_by_row();
        }
        let x = F::load(proof, &across).sub(down).mul(F::splat(proof, 0.5 / d as f32));

        // A lonely window opens at the end of an arc: runner i's come at (k + γ)/vᵢ + xᵢ.
        // A float has too few bits for a 32-bit time, so it is converted in two halves of 16.
        let scaled = x
            .add(F::load(proof, &self.periods).mul(F::splat(proof, self.gap)))
            .mul(F::splat(proof, 65536.0));
        let high = scaled.add(rounder);
        let low = scaled.sub(high.sub(rounder)).mul(F::splat(proof, 65536.0)).add(rounder);
        let (high, low) = (low_bits::<F, N>(high), low_bits::<F, N>(low));
        let opening: [u32; N] = lanes(|j| (high[j] << 16).wrapping_add(low[j]) as u32);
        // The moments are rounded down, so a runner's own would otherwise just miss its window.
        let phase = lanes(|j| opening[j].wrapping_sub(2).wrapping_mul(self.speeds[j]));
        let probe = Probe {
            opening,
            speeds: self.speeds,
            phase,
            window: ((1.0 - 2.0 * self.gap) * TURN) as u32,
        };
        view.moments.count = 0;
        for ends in &self.ends {
            scan.lonely_ends(ends, &probe, d, &mut view.moments);
        }

        // The floor of 10⁻¹² only keeps a region with no width from dividing by zero.
        let centre = x.array::<N>();
        for i in 0..d {
            let room = view.reach[i].add(x).sub(F::splat(proof, centre[i]));
            view.weight[i] = live.div(room.max(F::splat(proof, 1e-12)));
            row_by_row();
        }
        (view.centre, view.widths) = (x, F::load(proof, &across).add(down));
    }

    /// The laps of the translate that leaves least of the region over, if any holds the centre.
    #[inline(always)]
    fn choose<S: Scan, F: Floats>(&self, view: &View<F, N>, d: usize, scan: S) -> Option<[i32; N]> {
        let proof = view.centre.proof();
        let (zero, periods) = (F::splat(proof, 0.0), F::load(proof, &self.periods));
        let half = periods.mul(F::splat(proof, self.gap));
        let (mut times, shortlist) = (view.moments.times(), &mut [0; SHORTLIST]);
        if N > 4 && times.len() > SHORTLIST {
            *shortlist = self.shortlist(view, d, scan.zeros().2);
            times = shortlist;
        }
        let (&first, rest) = times.split_first()?;
        let mut best = (f32::INFINITY, first);
        for &time in if rest.is_empty() { rest } else { times } {
            let begin = self.laps(view, time).sub(F::splat(proof, ROUNDER)).mul(periods);
            let (from, to) = (begin.add(half).array::<N>(), begin.add(periods).sub(half));
            // Two sums halve the chain of dependent additions.
            let mut overhang = [zero; 2];
            for i in 0..d {
                let over = view.reach[i].sub(to).add(F::splat(proof, from[i])).max(zero);
                overhang = [overhang[1], overhang[0].add(over.mul(view.weight[i]))];
            }
            let score = overhang[0].add(overhang[1]).sum();
            best = std::hint::select_unpredictable(score < best.0, (score, time), best);
        }
        Some(low_bits(self.laps(view, best.1)))
    }

    /// The moments whose windows leave the runners most room to move, a chunk at a time.
    ///
    /// It looks at each runner alone, where the full score looks at each pair.
    #[inline(always)]
    fn shortlist<F: Floats, C: Floats>(
        &self,
        view: &View<F, N>,
        d: usize,
        zero: C,
    ) -> [u32; SHORTLIST] {
        let (proof, x) = (view.centre.proof(), view.centre);
        let (rates, periods) = (F::load(proof, &self.rates), F::load(proof, &self.periods));
        let phases = F::splat(proof, -0.5).sub(x.mul(rates)).array::<N>();
        let firsts = x.add(periods.mul(F::splat(proof, 1.0 - self.gap))).array::<N>();
        let spans = periods.mul(F::splat(proof, 1.0 - 2.0 * self.gap)).array::<N>();
        // Room counts up to a quarter of the runner's mean width, which was found by trial.
        let widths = view.widths.max(F::splat(proof, 1e-12));
        let worth = F::splat(proof, 4.0 * (d - 1) as f32).div(widths).array::<N>();

        let all = |x: f32| C::splat(zero.proof(), x);
        let mut best = [0; CHUNK];
        for (chunk, first) in view.moments.chunks().iter().zip((0..).step_by(CHUNK)) {
            let times: [f32; CHUNK] = lanes(|k| (chunk[k] >> 8) as i32 as f32);
            let opens = C::load(zero.proof(), &times).mul(all(256.0 / TURN));
            let (mut ends, mut closes) = ([zero; N], all(f32::MAX));
            for j in 0..d {
                let lap = opens.mul(all(self.rates[j])).add(all(phases[j])).add(all(ROUNDER));
                ends[j] = lap.sub(all(ROUNDER)).mul(all(self.periods[j])).add(all(firsts[j]));
                closes = closes.min(ends[j]);
            }
            let (middle, mut room) = (opens.add(closes).mul(all(0.5)), all(1.0));
            for j in 0..d {
                let ahead = ends[j].sub(middle);
                let behind = all(spans[j]).sub(ahead).mul(all(worth[j])).min(all(1.0));
                room = room.add(ahead.mul(all(worth[j])).min(all(1.0)).add(behind));
            }
            // Positive floats order as their bits do, and the last five make way for the index.
            let room = room.max(all(1.0)).array::<CHUNK>();
            let count = view.moments.count as u32;
            let keys: [u32; CHUNK] = lanes(|k| {
                let index = first + k as u32;
                if index < count { room[k].to_bits() & !31 | index } else { 0 }
            });
            best = lanes(|k| best[k].max(keys[k]));
        }
        // The best of each quarter of the lanes is much quicker to find than the best few of all.
        let halves: [u32; 8] = lanes(|k| best[k].max(best[k + 8]));
        let top: [u32; SHORTLIST] = lanes(|k| halves[k].max(halves[k + 4]));
        lanes(|rank| view.moments.times()[top[rank] as usize % 32])
    }

    /// The lap of each runner at this time, plus `ROUNDER`.
    #[inline(always)]
    fn laps<F: Floats>(&self, view: &View<F, N>, time: u32) -> F {
        let proof = view.centre.proof();
        let position =
            F::splat(proof, time as f32 / TURN).sub(view.centre).mul(F::load(proof, &self.rates));
        position.sub(F::splat(proof, 0.5)).add(F::splat(proof, ROUNDER))
    }
}
