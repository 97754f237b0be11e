//! What the exact search and the set cover have in common.

use covrad_budget::Budget;
use covrad_covering::rounds::Tree;
use covrad_exact::Rational;
use covrad_simd::Instructions;

use super::instance::{Incumbent, Instance};
use super::piece::Piece;
use super::subproblem::Subproblem;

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

    /// About the binary logarithm of a node's volume, in any unit.
    fn volume(node: &Self::Node, runners: usize) -> u64;

    fn piece(&self, node: &Self::Node, gap: &Rational) -> Piece;
}

/// Work for any such tree, from a stack that holds its root.
pub(super) trait TreeTask {
    type Output;
    fn run<T: RegionTree>(self, tree: &T, stack: Vec<T::Node>) -> Self::Output;
}

/// Where a tree begins.
#[derive(Clone, Copy)]
pub(super) struct Root<'a> {
    pub(super) instance: &'a Instance,
    /// Only this region of the box.
    pub(super) region: Option<&'a Subproblem>,
    pub(super) gap: &'a Rational,
    /// An incumbent at or below this ends the search.
    pub(super) enough: &'a Rational,
    pub(super) instructions: Instructions,
}

impl<'a> Root<'a> {
    /// A tree that any incumbent ends.
    pub(super) fn new(instance: &'a Instance, gap: &'a Rational) -> Self {
        Self { instance, region: None, gap, enough: gap, instructions: Instructions::chosen() }
    }

    pub(super) fn within(self, region: &'a Subproblem) -> Self {
        Self { region: Some(region), ..self }
    }
}
