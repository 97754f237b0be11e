//! The tree of regions: subtract a translate, and go on with the pieces that are left.

use std::hint::select_unpredictable;

use super::chain::Verdict;
use super::floats::Floats;
use super::guide::{Guide, View};
use super::outline::Outline;
use super::recent::Recent;
use super::region::{Region, Scale, lane, rescale};
use super::scout::Scout;
use super::simd::{CHUNK, Scan, SimdJob};
use super::track::{Record, Track};
use super::tree::{Nursery, RegionTree};
use crate::budget::Budget;
use crate::certificate::Subtraction;
use crate::covering::rounds::Tree;
use crate::cpu::{Instructions, Plain, lanes};
use crate::error::Result;
use crate::exact::{Rational, Word};

pub(super) struct RegionSearch<'a, W, const N: usize> {
    track: &'a Track,
    /// Stop once a record is at or below this.
    enough: &'a Rational,
    instructions: Instructions,
    /// The nodes of one turn.
    turn_length: u64,
    word: std::marker::PhantomData<W>,
}

/// A facet x_a − x_b ≤ limit of a translate.
struct Cut<W> {
    a: usize,
    b: usize,
    limit: W,
}

/// What a turn hands back, beside its record.
pub(super) enum Trace<'a, W, const N: usize> {
    Nothing,
    /// Each subtraction, for a certificate.
    Steps(&'a mut Vec<Subtraction>),
    /// The children of each node, which then stay off the stack, with their parent's place on it.
    Children(&'a mut Vec<(Region<W, N>, usize)>),
}

impl<'a, W: Word, const N: usize> RegionSearch<'a, W, N> {
    pub(super) fn new(track: &'a Track, enough: &'a Rational, instructions: Instructions) -> Self {
        // A node scans up to Σv arcs, so large speeds and wide words get fewer nodes a turn. Two
        // million arcs are about a millisecond: long enough to pay for the meeting of the threads
        // after it, and short enough to share records and keep a deadline. A node in unbounded
        // integers costs roughly as much as 10,000 arcs. The clamp keeps a turn worth its set-up, and
        // bounds it where the cuts cost more than the scan.
        let work = track.speeds.iter().sum::<i64>() as u64 + if W::BITS > 64 { 10_000 } else { 0 };
        Self {
            track,
            enough,
            instructions,
            turn_length: (2_000_000 / work).clamp(8, 2000),
            word: Default::default(),
        }
    }

    /// A constant for four runners, which lets the compiler unroll everything.
    #[inline(always)]
    fn runners(&self) -> usize {
        if N == 4 { 4 } else { self.track.speeds.len().min(N) }
    }

    /// One turn of depth-first work.
    pub(super) fn turn(
        &self,
        stack: &mut Vec<Region<W, N>>,
        best: &mut Record,
        trace: Trace<W, N>,
        budget: &Budget,
    ) -> u64 {
        self.instructions.run(Turn { search: self, stack, best, trace, budget })
    }

    /// Lists the facets of a translate that cut the region. False if one of them separates the two.
    #[inline(always)]
    fn overhangs<S: Scan>(
        &self,
        scan: S,
        region: &Region<W, N>,
        scale: &Scale<W, N>,
        laps: &[i32; N],
        cuts: &mut Vec<Cut<W>>,
    ) -> bool {
        let d = self.runners();
        let [from, to] = scale.windows(laps);
        cuts.clear();
        // One mask for as many rows as fit, since each loop over bits is a mispredicted branch.
        for first in (0..d).step_by(64 / N) {
            let mut bits = 0;
            for a in first..d.min(first + 64 / N) {
                let slack: [W; N] = lanes(|b| to[b].minus(&from[a]).minus(&region.0[a][b]));
                bits |= (scan.signs(&slack) & ((1 << d) - 1)) << ((a - first) * N);
            }
            while bits != 0 {
                let bit = bits.trailing_zeros() as usize;
                let (a, b) = ((first + bit / N) % N, bit % N);
                bits &= bits - 1;
                let limit = to[b].minus(&from[a]);
                if limit.plus(&region.0[b][a]) <= W::of(0) {
                    return false;
                }
                cuts.push(Cut { a, b, limit });
            }
        }
        true
    }

    /// A recent translate that covers most of the region, with its overhangs in `cuts`.
    #[inline(always)]
    fn recall<S: Scan>(
        &self,
        scan: S,
        (recent, unit): (&Recent<N>, f32),
        region: &Region<W, N>,
        scale: &Scale<W, N>,
        cuts: &mut Vec<Cut<W>>,
    ) -> Option<[i32; N]> {
        let mut candidates = recent.nearly_covering(region, unit, self.runners(), scan);
        while candidates != 0 {
            let laps = &recent.laps[candidates.trailing_zeros() as usize % CHUNK];
            candidates &= candidates - 1;
            let share = |Cut { a, b, limit }: &Cut<W>| {
                let (reach, back) = (&region.0[a % N][b % N], &region.0[b % N][a % N]);
                reach.minus(limit).to_f32() / reach.plus(back).to_f32()
            };
            // If more is left over, the guide's choice makes the smaller tree.
            if self.overhangs(scan, region, scale, laps, cuts)
                && cuts.iter().map(share).sum::<f32>() < 0.5
            {
                return Some(*laps);
            }
        }
        None
    }

    /// The exact path: a translate that holds the region's centre, or else a better record.
    ///
    /// `None` if the budget ends first.
    #[cold]
    #[inline(never)]
    fn decide(
        &self,
        region: &Region<W, N>,
        scale: &Scale<W, N>,
        gap: &Rational,
        cuts: &mut Vec<Cut<W>>,
        budget: &Budget,
    ) -> Option<Result<[i32; N], Record>> {
        let d = self.runners();
        Some(match self.track.examine(gap, &region.centre(d), 2 * d as i64, budget).ok()? {
            Verdict::Better(record) => Err(record),
            Verdict::Lonely(laps) => {
                let laps = lanes(|j| laps[lane(j, d)] as i32);
                assert!(
                    self.overhangs(Plain, region, scale, &laps, cuts),
                    "a translate that holds an interior point meets the interior"
                );
                Ok(laps)
            }
        })
    }

    /// Replaces the top region by its disjoint pieces beyond the cuts, the deepest cut first.
    #[inline(always)]
    fn subtract(
        &self,
        cuts: &mut Vec<Cut<W>>,
        stack: &mut Vec<Region<W, N>>,
        mut note: impl FnMut(usize, usize),
    ) {
        let d = self.runners();
        // The top of the stack is what remains to be split.
        while let Some(rest) = stack.last_mut() {
            let (mut deepest, mut most) = (0, -1.0);
            for (k, Cut { a, b, limit }) in cuts.iter().enumerate() {
                let (reach, back) = (&rest.0[a % N][b % N], &rest.0[b % N][a % N]);
                // By trial, few runners do best by the share of the width, and many by the length.
                let width = if N > 8 { 1.0 } else { reach.plus(back).to_f32() };
                // `max` also turns the NaN of numbers too large for a float into a valid share.
                let share = (reach.minus(limit).to_f32() / width).max(0.0);
                (deepest, most) = select_unpredictable(
                    (reach > limit) & (share > most),
                    (k, share),
                    (deepest, most),
                );
            }
            if most < 0.0 {
                stack.truncate(stack.len() - 1);
                return;
            }
            let Cut { a, b, limit } = cuts.swap_remove(deepest);
            note(a, b);
            // The uncovered set is open, so a remainder with no interior can be dropped.
            if limit.plus(&rest.0[b % N][a % N]) <= W::of(0) {
                return;
            }
            if cuts.is_empty() {
                return rest.cut(d, b % N, a % N, &limit.negated());
            }
            stack.extend_from_within(stack.len() - 1..);
            let [piece, rest] = stack.last_chunk_mut().expect("just doubled");
            piece.cut(d, b % N, a % N, &limit.negated());
            rest.cut(d, a % N, b % N, &limit);
        }
    }
}

struct Turn<'a, W, const N: usize> {
    search: &'a RegionSearch<'a, W, N>,
    stack: &'a mut Vec<Region<W, N>>,
    best: &'a mut Record,
    trace: Trace<'a, W, N>,
    budget: &'a Budget,
}

impl<W: Word, const N: usize> SimdJob for Turn<'_, W, N> {
    type Output = u64;

    const LANES: usize = N;

    #[inline(always)]
    fn run<S: Scan, F: Floats>(self, scan: S, proof: F::Proof) -> u64 {
        let Self { search, stack, best, mut trace, budget } = self;
        let (track, d) = (search.track, search.runners());
        let (mut scale, mut guide) = (Scale::new(track, &best.gap), Guide::new(track));
        guide.set_gap(track, &best.gap, scan);
        let (mut view, mut cuts, mut scout) =
            (View::<F, N>::blank(proof), Vec::with_capacity(32), None);
        // Small trees end before it pays, and the regions of a sample are no neighbours.
        let remembers = N > 8 && W::BITS <= 64 && !matches!(trace, Trace::Children(_));
        let mut recent = remembers.then_some(Recent::EMPTY);
        for done in 0..search.turn_length {
            let Some(region) = stack.last() else { return done };
            // Only the widest rows make a node slow enough for a turn to overrun.
            if (N > 16 || W::BITS > 64) && budget.is_spent() {
                return done;
            }
            let recalled = match &recent {
                Some(recent) if N > 8 => {
                    search.recall(scan, (recent, guide.unit), region, &scale, &mut cuts)
                }
                _ => None,
            };
            let found = if recalled.is_some() {
                recalled.map(Ok)
            } else if let Some(laps) = guide.propose(region, d, scan, &mut view) {
                let meets = search.overhangs(scan, region, &scale, &laps, &mut cuts);
                if let Some(recent) = recent.as_mut().filter(|_| meets && cuts.is_empty()) {
                    recent.add(&laps, &scale, guide.unit, d);
                }
                meets.then_some(Ok(laps))
            } else {
                if scout.is_none() {
                    scout = Scout::<N>::new(track);
                }
                let record = match &mut scout {
                    Some(scout) => scout.propose(track, &view.centre.array::<N>(), guide.gap),
                    None => None,
                };
                record.filter(|record| record.gap < best.gap).map(Err)
            };
            let Some(found) =
                found.or_else(|| search.decide(region, &scale, &best.gap, &mut cuts, budget))
            else {
                return done;
            };
            match (found, &mut trace) {
                (Ok(laps), Trace::Steps(log)) => {
                    let mut step = Subtraction { laps: laps[..d].to_vec(), cuts: Vec::new() };
                    search.subtract(&mut cuts, stack, |a, b| step.cuts.push([a as u8, b as u8]));
                    log.push(step);
                }
                (Ok(_), trace) => {
                    let place = stack.len() - 1;
                    search.subtract(&mut cuts, stack, |_, _| ());
                    if let Trace::Children(children) = trace {
                        children.extend(stack.drain(place..).map(|child| (child, place)));
                    }
                }
                (Err(record), _) => {
                    let old = std::mem::replace(best, record);
                    if search.is_settled(best) {
                        return done;
                    }
                    // What was covered stays covered at a smaller γ.
                    search.rebase(stack, &old, best);
                    recent = remembers.then_some(Recent::EMPTY);
                    scale = Scale::new(track, &best.gap);
                    guide.set_gap(track, &best.gap, scan);
                }
            }
        }
        search.turn_length
    }
}

impl<W: Word, const N: usize> Tree for RegionSearch<'_, W, N> {
    type Node = Region<W, N>;
    type Best = Record;

    fn advance(
        &self,
        stack: &mut Vec<Region<W, N>>,
        best: &mut Record,
        budget: &Budget,
    ) -> Result<u64> {
        Ok(self.turn(stack, best, Trace::Nothing, budget))
    }

    fn is_better(&self, best: &Record, than: &Record) -> bool {
        best.gap < than.gap
    }

    /// A record that outgrows the word also ends the search. It starts again in a wider one.
    fn is_settled(&self, best: &Record) -> bool {
        !best.is_guess() && (best.gap <= *self.enough || self.track.bits(&best.gap) > W::BITS)
    }

    #[inline(always)]
    fn rebase(&self, stack: &mut [Region<W, N>], old: &Record, new: &Record) {
        if old.gap.denom() != new.gap.denom() {
            rescale(stack, self.runners(), old.gap.denom(), new.gap.denom());
        }
    }

    fn describe(&self, best: &Record) -> String {
        best.describe()
    }
}

impl<W: Word, const N: usize> RegionTree for RegionSearch<'_, W, N> {
    fn work(
        &self,
        stack: &mut Vec<Region<W, N>>,
        best: &mut Record,
        nursery: Nursery<Region<W, N>>,
        budget: &Budget,
    ) -> u64 {
        self.turn(stack, best, nursery.map_or(Trace::Nothing, Trace::Children), budget)
    }

    fn width(region: &Region<W, N>, i: usize, j: usize) -> f32 {
        region.0[i][j].plus(&region.0[j][i]).to_f32()
    }

    fn outline(&self, region: &Region<W, N>, gap: &Rational) -> Outline {
        let d = self.runners();
        let reach = (0..d * d).map(|k| region.0[k / d][k % d].wide()).collect();
        Outline { reach, denominator: gap.denom().clone() }
    }
}
