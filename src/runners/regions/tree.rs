//! What the searches in exact units and in ticks have in common, and the choice between them.

use super::dbm::Dbm;
use super::fixed_point;
use super::instance::{Incumbent, Instance};
use super::search::Search;
use super::subproblem::Subproblem;
use crate::budget::Budget;
use crate::covering::dispatch::MAX_REGION_RUNNERS;
use crate::covering::rounds::Tree;
use crate::exact::{Integer, Rational, Word};
use crate::simd::Instructions;

/// If there is one, the children of each node go here, with their parent's place on the stack.
pub(super) type Children<'a, R> = Option<&'a mut Vec<(R, usize)>>;

/// A tree of regions that can also be sampled and cut up.
pub(super) trait RegionTree: Tree<Best = Incumbent, Node: Clone> {
    /// One turn, and the count of its nodes.
    fn work(
        &self,
        stack: &mut Vec<Self::Node>,
        best: &mut Incumbent,
        children: Children<Self::Node>,
        budget: &Budget,
    ) -> u64;

    /// The range of xᵢ − xⱼ, in any unit.
    fn width(region: &Self::Node, i: usize, j: usize) -> f32;

    fn subproblem(&self, region: &Self::Node, gap: &Rational) -> Subproblem;
}

/// Work for any such tree, from a stack that holds its root.
pub(super) trait TreeTask {
    type Output;
    fn run<T: RegionTree>(self, tree: &T, stack: Vec<T::Node>) -> Self::Output;
}

/// Work in exact units, that is generic over the word and the number of lanes.
pub(super) trait Task {
    type Output;
    fn run<W: Word, const N: usize>(self, root: Root) -> Self::Output;
}

/// Where a tree begins.
#[derive(Clone, Copy)]
pub(super) struct Root<'a> {
    pub(super) instance: &'a Instance,
    /// Only this piece of the box.
    pub(super) piece: Option<&'a Subproblem>,
    pub(super) gap: &'a Rational,
    /// An incumbent at or below this ends the search.
    pub(super) enough: &'a Rational,
    pub(super) instructions: Instructions,
}

impl<'a> Root<'a> {
    /// A tree that any incumbent ends.
    pub(super) fn new(
        instance: &'a Instance,
        piece: Option<&'a Subproblem>,
        gap: &'a Rational,
    ) -> Self {
        Self { instance, piece, gap, enough: gap, instructions: Instructions::chosen() }
    }

    /// Runs a task in ticks, if they suit.
    pub(super) fn quickly<T: TreeTask>(self, task: T) -> T::Output {
        match fixed_point::Search::new(self) {
            Some((tree, stack)) => task.run(&tree, stack),
            None => self.exactly(task),
        }
    }

    /// Runs a task in the narrowest registers that hold the exact numbers at this γ.
    pub(super) fn exactly<T: Task>(self, task: T) -> T::Output {
        let (d, bits) = (self.instance.speeds.len(), self.instance.bits(self.gap));
        // A row is the least number of lanes that holds d. Four lanes of 64 bits fill one register.
        match (d, bits <= <i32 as Word>::BITS, bits <= <i64 as Word>::BITS) {
            (4, _, true) => task.run::<i64, 4>(self),
            (..=8, true, _) => task.run::<i32, 8>(self),
            (..=8, _, true) => task.run::<i64, 8>(self),
            (..=8, ..) => task.run::<Integer, 8>(self),
            (..=16, true, _) => task.run::<i32, 16>(self),
            (..=16, _, true) => task.run::<i64, 16>(self),
            (..=16, ..) => task.run::<Integer, 16>(self),
            (_, _, true) => task.run::<i64, MAX_REGION_RUNNERS>(self),
            _ => task.run::<Integer, MAX_REGION_RUNNERS>(self),
        }
    }

    /// The search in exact units, and a stack with the piece or the whole box on it.
    pub(super) fn start<W: Word, const N: usize>(self) -> (Search<'a, W, N>, Vec<Dbm<W, N>>) {
        let Self { instance, piece, gap, enough, instructions } = self;
        // Room for the depth that four runners reach, whose whole tree costs only a few allocations.
        let mut stack = Vec::with_capacity(15);
        let d = instance.speeds.len();
        stack.push(Dbm::new(d, |i, j| instance.reach(piece, gap, i, j)));
        for (a, b) in instance.sorted_pairs().filter(|_| piece.is_none()) {
            stack[0].cut(d, a, b, &W::of(0));
        }
        (Search::new(instance, enough, instructions), stack)
    }
}

impl<T: TreeTask> Task for T {
    type Output = T::Output;

    fn run<W: Word, const N: usize>(self, root: Root) -> T::Output {
        let (tree, stack) = root.start::<W, N>();
        TreeTask::run(self, &tree, stack)
    }
}
