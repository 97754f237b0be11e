//! The tree of regions: subtract a translate, and go on with the pieces that are left.

use std::sync::atomic::{AtomicU64, Ordering};

use covrad_budget::Budget;
use covrad_certificate::Subtraction;
use covrad_covering::rounds::Tree;
use covrad_exact::error::Result;
use covrad_exact::{Rational, Word, hint, narrow};
use covrad_simd::kernels::negative_bits;
use covrad_simd::{Instructions, baseline, lanes, row_by_row, vectorised};

use super::cache;
use super::cache::Cache;
use super::chain::Verdict;
use super::dbm::{Dbm, Facets, Scale, lane, rescale};
use super::estimate::rough_logarithm;
use super::greedy::Greedy;
use super::instance::{Incumbent, Instance};
use super::piece::Piece;
use super::rule::{BranchingRule, View};
use super::subproblem::Subproblem;
use super::tree::{Children, RegionTree};
use crate::subtraction::{Cut, subtract};

/// A turn ends early once its exact steps have taken about so many nanoseconds.
const LONGEST_WALKS: u64 = 2_000_000;

/// Runs a step on rows of the word `W`, with vector instructions if it is a machine word.
///
/// Only these short steps are compiled for each instruction set, and not the loop around them.
macro_rules! on_rows {
    ($search:expr, |$simd:ident| $step:expr) => {
        if const { W::BITS <= 64 } {
            vectorised!($search.instructions, |$simd| $step)
        } else {
            let $simd = baseline();
            $step
        }
    };
}

pub(super) struct Search<'a, W, const N: usize> {
    instance: &'a Instance,
    /// Stop once an incumbent is at or below this.
    enough: &'a Rational,
    instructions: Instructions,
    /// The nodes of one turn.
    turn_length: u64,
    /// About the nanoseconds that all turns have taken.
    work: AtomicU64,
    word: std::marker::PhantomData<W>,
}

/// What a turn hands back, beside its incumbent.
pub(super) enum Trace<'a, W, const N: usize> {
    Nothing,
    /// Each subtraction, for a certificate.
    Steps(&'a mut Vec<Subtraction>),
    /// The children of each node, which then stay off the stack, with their parent's place on it.
    Children(&'a mut Vec<(Dbm<W, N>, usize)>),
}

impl<'a, W: Word, const N: usize> Search<'a, W, N> {
    pub(super) fn new(
        instance: &'a Instance,
        enough: &'a Rational,
        instructions: Instructions,
    ) -> Self {
        // A node scans up to Σv arcs, so large speeds and wide words get fewer nodes a turn. Two
        // million arcs are about a millisecond: long enough to pay for the meeting of the threads
        // after it, and short enough to share incumbents and keep a deadline. A node in unbounded
        // integers costs roughly as much as 10,000 arcs. The clamp keeps a turn worth its set-up, and
        // bounds it where the cuts cost more than the scan.
        let work = instance.scanned_arcs() + if W::BITS > 64 { 10_000 } else { 0 };
        Self {
            instance,
            enough,
            instructions,
            turn_length: (2_000_000 / work).clamp(100, 2000),
            work: AtomicU64::new(0),
            word: Default::default(),
        }
    }

    /// A constant for four runners, which lets the compiler unroll everything.
    #[inline(always)]
    fn runners(&self) -> usize {
        if N == 4 { 4 } else { self.instance.speeds.len().min(N) }
    }

    /// One turn of depth-first work.
    pub(super) fn turn(
        &self,
        stack: &mut Vec<Dbm<W, N>>,
        best: &mut Incumbent,
        trace: Trace<W, N>,
        budget: &Budget,
    ) -> u64 {
        let (mut view, d) = (View::BLANK, self.runners() as u64);
        let nodes = self.visit(stack, best, &mut view, trace, budget);
        let each = d * d * if W::BITS > 64 { 400 } else { 15 };
        self.charge(6 * self.instance.scanned_arcs() + nodes * each + view.moments.scanned * d);
        nodes
    }

    /// About the nanoseconds of its turns since the last call.
    pub(super) fn take_work(&self) -> u64 {
        self.work.swap(0, Ordering::Relaxed)
    }

    fn charge(&self, work: u64) {
        self.work.fetch_add(work, Ordering::Relaxed);
    }

    fn visit(
        &self,
        stack: &mut Vec<Dbm<W, N>>,
        best: &mut Incumbent,
        view: &mut View<N>,
        mut trace: Trace<W, N>,
        budget: &Budget,
    ) -> u64 {
        let (instance, d) = (self.instance, self.runners());
        let mut scale = Scale::new(instance, &best.gap);
        let mut rule = BranchingRule::new(instance, self.instructions);
        rule.set_gap(instance, &best.gap);
        let (mut cuts, mut greedy, mut walked) = (Vec::with_capacity(32), None, 0);
        // Small trees end before it pays, and the regions of a sample are no neighbours.
        let has_cache = !matches!(trace, Trace::Children(_));
        let mut cache = (N > 8 && W::BITS <= 64 && has_cache).then_some(Cache::EMPTY);
        for done in 0..self.turn_length {
            let Some(region) = stack.last() else { return done };
            // Only the widest rows make a node slow enough for a turn to overrun.
            if (N > 16 || W::BITS > 64) && budget.is_spent() {
                return done;
            }
            self.approximate(region, rule.unit, view);
            let cached = match &cache {
                Some(cache) if const { N > 8 } => {
                    self.look_up(cache, view, region, &scale, &mut cuts)
                }
                _ => None,
            };
            let found = if cached.is_some() {
                cached.map(Ok)
            } else if let Some(laps) = rule.propose(view) {
                let laps = hint::checked(laps, &scale.laps)
                    .filter(|laps| self.list_cuts(region, &scale, laps, &mut cuts));
                if const { N > 8 && W::BITS <= 64 }
                    && cuts.is_empty()
                    && let (Some(cache), Some(laps)) = (&mut cache, laps)
                {
                    on_rows!(self, |_simd| {
                        let windows = scale.windows(&laps);
                        let times = |end: usize| lanes(|j| windows[end][j].scaled(rule.unit));
                        cache.add(&laps, &[times(0), times(1)], d);
                    });
                }
                laps.map(Ok)
            } else {
                greedy = greedy.or_else(|| Greedy::<N>::new(instance));
                let chain = greedy.as_mut().and_then(|greedy| {
                    greedy.propose(self.instructions, instance, &view.centre, rule.gap)
                });
                chain.filter(|incumbent| incumbent.gap < best.gap).map(Err)
            };
            let is_walked = found.is_none();
            let found = found.or_else(|| self.decide(region, &scale, &best.gap, &mut cuts, budget));
            if is_walked {
                let laps = found.as_ref().and_then(|found| found.as_ref().ok());
                let work = instance.walk_work(W::BITS, laps.map(|laps| &laps[..d]));
                self.charge(work);
                walked += work;
            }
            match found {
                None => return done,
                Some(Ok(laps)) => {
                    let (place, mut log) = (stack.len() - 1, None);
                    if let Trace::Steps(steps) = &mut trace {
                        let step = Subtraction { laps: laps[..d].to_vec(), cuts: Vec::new() };
                        log = Some(&mut steps.push_mut(step).cuts);
                    }
                    let facets = Facets::<W, N> { runners: d, cuts: &mut cuts, log };
                    on_rows!(self, |_simd| subtract(stack, facets));
                    if let Trace::Children(children) = &mut trace {
                        children.extend(stack.drain(place..).map(|child| (child, place)));
                    }
                }
                Some(Err(incumbent)) => {
                    let old = std::mem::replace(best, incumbent);
                    if self.is_settled(best) {
                        return done;
                    }
                    // What was covered stays covered at a smaller γ.
                    self.rebase(stack, &old, best);
                    cache = cache.map(|_| Cache::EMPTY);
                    scale = Scale::new(instance, &best.gap);
                    rule.set_gap(instance, &best.gap);
                }
            }
            if walked > LONGEST_WALKS && matches!(trace, Trace::Nothing) {
                return done + 1;
            }
        }
        self.turn_length
    }

    fn approximate(&self, region: &Dbm<W, N>, unit: f64, view: &mut View<N>) {
        on_rows!(self, |_simd| for i in 0..self.runners() {
            view.reach[i] = lanes(|j| region.0[i][j].scaled(unit));
            row_by_row();
        });
        hint::spoil(view.reach[..self.runners()].as_flattened_mut());
    }

    /// Lists the facets of a translate that cut the region. False if one of them separates the two.
    fn list_cuts(
        &self,
        region: &Dbm<W, N>,
        scale: &Scale<W, N>,
        laps: &[i32; N],
        cuts: &mut Vec<Cut<W>>,
    ) -> bool {
        cuts.clear();
        on_rows!(self, |simd| {
            let (d, [from, to]) = (self.runners(), scale.windows(laps));
            // One mask for as many rows as fit, since each loop over bits is a mispredicted branch.
            for first in (0..d).step_by(64 / N) {
                let mut bits = 0;
                for a in first..d.min(first + 64 / N) {
                    let is_cut = |b: usize| to[b].minus(&from[a]) < region.0[a][b];
                    let signs: [i32; N] = lanes(|b| -i32::from(is_cut(b)));
                    bits |= (negative_bits(simd, &signs) & ((1 << d) - 1)) << ((a - first) * N);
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
        })
    }

    /// A translate of the cache that covers most of the region, with its cuts.
    fn look_up(
        &self,
        cache: &Cache<N>,
        view: &View<N>,
        region: &Dbm<W, N>,
        scale: &Scale<W, N>,
        cuts: &mut Vec<Cut<W>>,
    ) -> Option<[i32; N]> {
        let mut candidates =
            cache.nearly_covering(self.instructions, &view.reach[..self.runners()]);
        while candidates != 0 {
            let laps = &cache.laps[candidates.trailing_zeros() as usize % cache::SIZE];
            candidates &= candidates - 1;
            let share = |Cut { a, b, limit }: &Cut<W>| {
                let (reach, back) = (&region.0[a % N][b % N], &region.0[b % N][a % N]);
                reach.minus(limit).to_f32() / reach.plus(back).to_f32()
            };
            // If more is left over, the branching rule's choice makes the smaller tree.
            if self.list_cuts(region, scale, laps, cuts)
                && cuts.iter().map(share).sum::<f32>() < 0.5
            {
                return Some(*laps);
            }
        }
        None
    }

    /// The exact path: a translate that holds the region's centre, or else a better incumbent.
    ///
    /// `None` if the budget ends first.
    #[cold]
    #[inline(never)]
    fn decide(
        &self,
        region: &Dbm<W, N>,
        scale: &Scale<W, N>,
        gap: &Rational,
        cuts: &mut Vec<Cut<W>>,
        budget: &Budget,
    ) -> Option<Result<[i32; N], Incumbent>> {
        let d = self.runners();
        Some(match self.instance.examine(gap, &region.centre(d), 2 * d as i64, budget).ok()? {
            Verdict::Better(incumbent) => Err(incumbent),
            Verdict::Lonely(laps) => {
                let laps = lanes(|j| narrow(laps[lane(j, d)]));
                assert!(
                    self.list_cuts(region, scale, &laps, cuts),
                    "a translate that holds an interior point meets the interior"
                );
                Ok(laps)
            }
        })
    }
}

impl<W: Word, const N: usize> Tree for Search<'_, W, N> {
    type Node = Dbm<W, N>;
    type Best = Incumbent;

    fn advance(
        &self,
        stack: &mut Vec<Dbm<W, N>>,
        best: &mut Incumbent,
        budget: &Budget,
    ) -> Result<u64> {
        Ok(self.turn(stack, best, Trace::Nothing, budget))
    }

    fn is_better(&self, best: &Incumbent, than: &Incumbent) -> bool {
        best.gap < than.gap
    }

    /// An incumbent that outgrows the word also ends the search. It starts again in a wider one.
    fn is_settled(&self, best: &Incumbent) -> bool {
        !best.is_guess() && (best.gap <= *self.enough || self.instance.bits(&best.gap) > W::BITS)
    }

    fn rebase(&self, stack: &mut [Dbm<W, N>], old: &Incumbent, new: &Incumbent) {
        if old.gap.denom() != new.gap.denom() {
            rescale(stack, self.runners(), old.gap.denom(), new.gap.denom());
        }
    }

    fn describe(&self, best: &Incumbent) -> String {
        best.describe()
    }
}

impl<W: Word, const N: usize> RegionTree for Search<'_, W, N> {
    fn work(
        &self,
        stack: &mut Vec<Dbm<W, N>>,
        best: &mut Incumbent,
        children: Children<Dbm<W, N>>,
        budget: &Budget,
    ) -> u64 {
        self.turn(stack, best, children.map_or(Trace::Nothing, Trace::Children), budget)
    }

    fn volume(region: &Dbm<W, N>, runners: usize) -> u64 {
        let width = |i: usize, j: usize| region.0[i][j].plus(&region.0[j][i]).to_f32();
        let row = |i: usize| (0..i).map(|j| rough_logarithm(width(i, j))).sum::<u64>();
        ((0..runners).map(row).sum::<u64>() >> 22) / runners as u64
    }

    fn piece(&self, region: &Dbm<W, N>, gap: &Rational) -> Piece {
        let d = self.runners();
        let reach = (0..d * d).map(|k| region.0[k / d][k % d].wide()).collect();
        Piece::Region(Subproblem { reach, denominator: gap.denom().clone() })
    }
}
