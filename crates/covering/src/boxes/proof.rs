//! Writes the covering tree of a certificate, by one more pass with the answer known.

use std::collections::HashMap;

use covrad_budget::Budget;
use covrad_certificate::{BoxStep, BoxTree, Code, MAX_BOXES};
use covrad_exact::Integer;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::identity;
use covrad_loops::Ordered;
use covrad_simd::Instructions;

use super::cell::{MAX_DIMENSION, Translate};
use super::frame::Frame;
use super::grid::Grid;
use super::pass::{Aim, Node, Pass};
use super::program::Weights;
use crate::{Body, Hole};

/// The steps of a pass, in the order in which they are taken.
#[derive(Default)]
pub(super) struct Log {
    /// The number of each facet of the body in the certificate.
    numbers: Vec<usize>,
    translates: HashMap<Translate, usize>,
    tree: Vec<i32>,
    branchings: Vec<Vec<BoxStep>>,
    steps: usize,
}

impl Log {
    fn number(&mut self, translate: &Translate) -> usize {
        let next = self.translates.len();
        *self.translates.entry(*translate).or_insert(next)
    }

    pub(super) fn halve(&mut self, axis: usize) {
        self.tree.push(Code::Halve(axis).into());
    }

    pub(super) fn mirrored(&mut self, rule: usize) {
        self.tree.push(Code::Symmetry(rule).into());
    }

    pub(super) fn covered(&mut self, translate: &Translate) {
        let number = self.number(translate);
        self.tree.push(Code::Covered(number).into());
    }

    /// Begins the branching within a box.
    pub(super) fn branch(&mut self) {
        self.tree.push(Code::Branch.into());
        self.branchings.push(Vec::new());
    }

    /// Takes that branching back.
    pub(super) fn undo(&mut self) {
        self.tree.pop();
        self.steps -= self.branchings.pop().map_or(0, |steps| steps.len());
    }

    fn step(&mut self, step: BoxStep) {
        self.steps += 1;
        self.branchings.last_mut().expect("a branching has begun").push(step);
    }

    pub(super) fn split(&mut self, translate: &Translate, facets: impl Iterator<Item = usize>) {
        let (facets, translate) =
            (facets.map(|j| self.numbers[j]).collect(), self.number(translate));
        self.step(BoxStep::Split { translate, facets });
    }

    pub(super) fn leaf(&mut self, weights: Weights) {
        self.step(BoxStep::Leaf(
            weights.into_iter().map(|(j, weight)| (self.numbers[j], weight)).collect(),
        ));
    }
}

fn wide<T: Copy + Into<Integer>>(
    rows: impl IntoIterator<Item: AsRef<[T]>>,
    n: usize,
) -> Vec<Vec<Integer>> {
    rows.into_iter().map(|row| row.as_ref()[..n].iter().map(|&x| x.into()).collect()).collect()
}

/// Where the body holds a cell about its centre, each corner of the unit cube covers its own part.
fn corners(n: usize) -> BoxTree {
    fn descend(k: usize, n: usize, corner: usize, tree: &mut Vec<i32>) {
        tree.push(if k == n { Code::Covered(corner) } else { Code::Halve(k) }.into());
        (0..2).filter(|_| k < n).for_each(|half| descend(k + 1, n, corner | half << k, tree));
    }
    let mut tree = Vec::new();
    descend(0, n, 0, &mut tree);
    let translates =
        (0..1_usize << n).map(|corner| (0..n).map(|k| (corner >> k & 1).into()).collect());
    BoxTree {
        axes: identity(n),
        symmetries: Vec::new(),
        translates: translates.collect(),
        boxes: tree,
        branchings: Vec::new(),
    }
}

fn holds_a_cell(body: &Body, hole: &Hole) -> bool {
    body.shape.dimension() < 20 && hole.mu == body.cell_bound()
}

/// The work that comes before the first turn of a [`BoxProver`], as far as it can be foreseen.
pub(crate) fn proof_setup(body: &Body, hole: &Hole) -> u64 {
    match holds_a_cell(body, hole) {
        true => 500 << body.shape.dimension(),
        // Its list of translates is then long, and mostly too long.
        false if body.is_thin => 50_000_000,
        false => 0,
    }
}

/// Proves that the shape covers at the depth of its deepest hole.
pub(crate) struct BoxProver<'a> {
    n: usize,
    hole: &'a Hole,
    /// Absent if the corners of the unit cube are enough.
    cell: Option<(Frame<'a>, Grid)>,
    stack: Vec<Node>,
    log: Log,
    pub(crate) work: u64,
}

impl<'a> BoxProver<'a> {
    /// `numbers` gives the number of each of the shape's facets in the certificate.
    /// `None` if boxes cannot give a proof.
    pub(crate) fn new(
        body: &'a Body,
        hole: &'a Hole,
        numbers: &[usize],
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let (n, log) =
            (body.shape.dimension(), Log { numbers: numbers.to_vec(), ..Log::default() });
        let mut prover = Self {
            n,
            hole,
            cell: None,
            stack: vec![Node::root()],
            log,
            work: proof_setup(body, hole),
        };
        if holds_a_cell(body, hole) {
            return Ok(Some(prover));
        } else if n > MAX_DIMENSION {
            return Ok(None);
        }
        let frame = Frame::new(body, hole.mu.clone());
        let Some(grid) = Grid::new(&frame, 1.01, Grid::most_translates(&frame), budget)? else {
            return Ok(None);
        };
        prover.work += frame.work();
        prover.cell = Some((frame, grid));
        Ok(Some(prover))
    }

    pub(crate) fn is_too_large(&self) -> bool {
        self.log.tree.len() + 30 * self.log.steps > MAX_BOXES
    }

    /// One turn. The last gives the tree.
    pub(crate) fn turn(&mut self, budget: &Budget) -> Result<Option<BoxTree>> {
        let Some((frame, grid)) = &self.cell else { return Ok(Some(corners(self.n))) };
        let aim = &Aim::Level(self.hole.mu.clone());
        let pass = Pass { frame, grid, aim, instructions: Instructions::chosen() };
        let mut best = pass.best(self.hole.clone());
        self.work += pass.turn(&mut self.stack, &mut best, Some(&mut self.log), budget)?;
        ensure!(
            best.hole.mu == self.hole.mu,
            Check,
            "internal error: there is a hole deeper than the one found"
        );
        if !self.stack.is_empty() || self.is_too_large() {
            return Ok(None);
        }
        let (n, log) = (self.n, std::mem::take(&mut self.log));
        let translates =
            log.translates.iter().ordered_by_key(|(_, number)| **number).map(|(z, _)| z);
        Ok(Some(BoxTree {
            axes: wide::<i64>(&frame.axes, n),
            symmetries: frame.orbits.0.iter().map(|rule| wide::<i64>(&rule.symmetry, n)).collect(),
            translates: wide::<i32>(translates, n),
            boxes: log.tree,
            branchings: log.branchings,
        }))
    }
}
