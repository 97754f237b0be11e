//! The tree of regions in 16-bit fixed point, for nine to sixteen runners with small speeds.
//!
//! Regions are rounded outwards and translates inwards, so what this search covers is truly covered.
//! The rounding leaves a few regions open, near the deepest holes. Those go to the exact search,
//! which alone finds incumbents.

mod dbm;
mod row;
mod rule;
mod scale;
#[cfg(test)]
mod tests;

use dbm::{Dbm, Facets};
use itertools::iproduct;
use row::{LANES, Row};
use rule::{BranchingRule, MOST_ARCS, Scratch};
use scale::{ONE, Scale};

use super::instance::Incumbent;
use super::layout::PRESOLVED_RUNNERS;
use super::subproblem::Subproblem;
use super::tree::{Children, RegionTree, Root, TreeTask};
use crate::budget::Budget;
use crate::covering::rounds::Tree;
use crate::error::Result;
use crate::exact::{Integer, Rational, Word, narrow};
use crate::runners::subtraction::{Cut, split, subtract};
use crate::simd::{baseline, vectorised};

/// Without a presolve γ falls in many steps, each of which would be handed over.
const FEWEST_RUNNERS: usize = PRESOLVED_RUNNERS;
/// The arcs of a faster runner are so few units long that rounding makes the tree much larger.
const FASTEST: i64 = 64;
/// The branching rule adds two entries of a region.
const FURTHEST: i16 = i16::MAX / 2;
/// A millisecond or two.
const TURN_LENGTH: u64 = 6000;
/// How many translates that covered a leaf are tried first. Eight cover two leaves in three.
const CACHED: usize = 8;

pub(super) struct Search<'a> {
    root: Root<'a>,
    speeds: Row,
}

/// What one turn works with, at one γ.
struct Worker {
    scale: Scale,
    rule: BranchingRule,
    scratch: Scratch,
    /// A new translate takes the place of the oldest, and keeps it if it covers its region.
    cache: [Dbm; CACHED],
    oldest: usize,
}

impl Root<'_> {
    /// Runs a task in fixed point, if that suits.
    pub(super) fn quickly<T: TreeTask>(self, task: T) -> T::Output {
        match Search::new(self) {
            Some((tree, stack)) => task.run(&tree, stack),
            None => self.exactly(task),
        }
    }
}

impl<'a> Search<'a> {
    /// With the region to search, if the speeds and the box suit fixed point.
    pub(super) fn new(root: Root<'a>) -> Option<(Self, Vec<Dbm>)> {
        let (instance, speeds) = (root.instance, &root.instance.speeds);
        let (d, sum) = (speeds.len(), speeds.iter().sum::<i64>());
        if !(FEWEST_RUNNERS..=LANES).contains(&d)
            || speeds.iter().any(|&v| v > FASTEST)
            || sum > MOST_ARCS as i64
        {
            return None;
        }
        let search = Self { root, speeds: Row::of(|j| narrow(*speeds.get(j).unwrap_or(&1))) };
        // The walls must lie on the rounded facets, or each would leave a sliver.
        let halves = search.scale(root.gap).halves.0.map(|half| Integer::from(i64::from(half)));
        let moved = instance.layout.moved(&halves[..d]);
        let (mut stack, units) = (vec![Dbm::EMPTY], i64::from(ONE));
        for (i, j) in iproduct!(0..d, 0..d) {
            let reach = match root.piece {
                Some(piece) => (&piece.reach[i * d + j] * units)
                    .div_ceil(&(&piece.denominator * &instance.lcm)),
                None if moved.is_empty() => instance.reach_in(units, i, j),
                None => instance.reach_in(units, i, j) + &moved[i] - &moved[j],
            };
            let fits = |reach: &i64| reach.abs() <= FURTHEST.into();
            stack[0].0[i].0[j] = narrow(reach.to_i64().filter(fits)?);
        }
        for pair in instance.sorted_pairs().filter(|_| root.piece.is_none()) {
            stack[0].cut(baseline(), d, pair, 0);
        }
        Some((search, stack))
    }

    fn scale(&self, gap: &Rational) -> Scale {
        let units = (gap.numer() * i64::from(ONE)).div_ceil(gap.denom());
        Scale::new(&self.speeds, i32::narrowed(&units))
    }

    /// The bounds let the compiler drop most tests of the count.
    #[inline(always)]
    fn runners(&self) -> usize {
        self.root.instance.speeds.len().clamp(FEWEST_RUNNERS, LANES)
    }

    fn worker(&self, gap: &Rational) -> Worker {
        let scale = self.scale(gap);
        let rule = BranchingRule::new(&self.speeds, self.runners(), &scale);
        Worker { scale, rule, scratch: Scratch::blank(), cache: [Dbm::EMPTY; CACHED], oldest: 0 }
    }

    /// Works depth first on so many nodes, or until no rounded translate serves the top region.
    fn descend(
        &self,
        worker: &mut Worker,
        stack: &mut Vec<Dbm>,
        children: &mut Children<Dbm>,
        nodes: u64,
    ) -> u64 {
        let Worker { scale, rule, scratch, cache, oldest } = worker;
        vectorised!(self.root.instructions, |simd| {
            let d = self.runners();
            for done in 0..nodes {
                let Some(region) = stack.last() else { return done };
                let place = stack.len() - 1;
                // The regions of a sample are no neighbours.
                if children.is_none() && region.lies_in_one(simd, d, cache) {
                    stack.pop();
                    continue;
                }
                let Some(laps) = rule.propose(simd, region, d, scratch) else { return done };
                let translate = &mut cache[*oldest % CACHED];
                translate.set(d, scale.windows(laps));
                if !subtract(stack, Facets { simd, runners: d, limits: translate }) {
                    return done;
                }
                *oldest += usize::from(stack.len() == place);
                adopt(children, stack, place);
            }
            nodes
        })
    }

    /// Gives the top region one turn of the exact search, which nearly always ends it.
    ///
    /// Otherwise it is worth keeping in fixed point. After an incumbent it stays as it is, and else is halved.
    #[cold]
    fn hand_over(
        &self,
        stack: &mut Vec<Dbm>,
        best: &mut Incumbent,
        children: &mut Children<Dbm>,
        budget: &Budget,
    ) {
        let (d, gap, region) = (self.runners(), best.gap.clone(), &stack[stack.len() - 1]);
        let widest = iproduct!(0..d, 0..d).max_by_key(|&(a, b)| region.width(a, b));
        let halvable = widest.filter(|&(a, b)| region.width(a, b) > 1);
        let root = Root { piece: Some(&self.subproblem(region, &gap)), gap: &gap, ..self.root };
        if root.exactly(Attempt { best, persists: halvable.is_none(), budget }) {
            stack.pop();
        } else if let Some((a, b)) = halvable.filter(|_| best.gap == gap && !budget.is_spent()) {
            let middle = region.0[a].0[b] - narrow::<i16, _>(region.width(a, b) / 2);
            let kind = Facets { simd: baseline(), runners: d, limits: &Dbm::EMPTY };
            split(stack, &kind, &Cut { a, b, limit: middle });
            adopt(children, stack, stack.len() - 2);
        }
    }
}

/// Moves what a node has left on the stack to the list of children, if there is one.
#[inline(always)]
fn adopt(children: &mut Children<Dbm>, stack: &mut Vec<Dbm>, place: usize) {
    if let Some(children) = children {
        children.extend(stack.drain(place..).map(|child| (child, place)));
    }
}

/// One turn, or as many as it takes to end the tree or to find an incumbent. True if the tree has ended.
struct Attempt<'a> {
    best: &'a mut Incumbent,
    persists: bool,
    budget: &'a Budget,
}

impl TreeTask for Attempt<'_> {
    type Output = bool;

    fn run<T: RegionTree>(self, tree: &T, mut stack: Vec<T::Node>) -> bool {
        let Self { best, persists, budget } = self;
        let gap = best.gap.clone();
        loop {
            tree.work(&mut stack, best, None, budget);
            if stack.is_empty() || !persists || best.gap < gap || budget.is_spent() {
                return stack.is_empty();
            }
        }
    }
}

impl Tree for Search<'_> {
    type Node = Dbm;
    type Best = Incumbent;

    fn advance(&self, stack: &mut Vec<Dbm>, best: &mut Incumbent, budget: &Budget) -> Result<u64> {
        Ok(self.work(stack, best, None, budget))
    }

    fn is_better(&self, best: &Incumbent, than: &Incumbent) -> bool {
        best.gap < than.gap
    }

    fn is_settled(&self, best: &Incumbent) -> bool {
        !best.is_guess() && best.gap <= *self.root.enough
    }

    fn describe(&self, best: &Incumbent) -> String {
        best.describe()
    }
}

impl RegionTree for Search<'_> {
    fn work(
        &self,
        stack: &mut Vec<Dbm>,
        best: &mut Incumbent,
        mut children: Children<Dbm>,
        budget: &Budget,
    ) -> u64 {
        let done = self.descend(&mut self.worker(&best.gap), stack, &mut children, TURN_LENGTH);
        if done < TURN_LENGTH && !stack.is_empty() {
            self.hand_over(stack, best, &mut children, budget);
        }
        done
    }

    fn width(region: &Dbm, i: usize, j: usize) -> f32 {
        region.width(i, j) as f32
    }

    fn subproblem(&self, region: &Dbm, _: &Rational) -> Subproblem {
        let (d, lcm) = (self.runners(), &self.root.instance.lcm);
        let reach = iproduct!(0..d, 0..d).map(|(i, j)| lcm * i64::from(region.0[i].0[j])).collect();
        Subproblem { reach, denominator: ONE.into() }
    }
}
