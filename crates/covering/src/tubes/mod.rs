//! The tube engine: μ of a long body, by a tree whose size does not grow with its length.
//!
//! The translates that matter to a long body are many, but they lie on few lines. The branch engine
//! would take them one by one. This one takes a whole line at once, with an integer unknown for the
//! place on it. `docs/tubes.md` has the proof.

mod flat;
mod frames;
mod node;
mod program;
mod search;

use std::borrow::Cow;

use covrad_budget::Budget;
use covrad_certificate::MAX_NODES;
use covrad_certificate::tubes::{LongBody, TubeStep};
use covrad_exact::error::{Result, bail};
use covrad_exact::{Rational, frac};
use itertools::Itertools;
pub use node::{Node, Taken, TubeSearch};
pub use program::{Program, Refuted, Support};
pub use search::Next;

use super::bracket::Bracket;
use super::portfolio::Solver;
use super::provers::CoveringTree;
use super::rounds::{Frontier, Tree};
use super::{Body, Engine, Hole};

/// About the nanoseconds of one turn.
const TURN: u64 = 1_000_000;

/// The search for a body, with its facets in this order.
struct Setup<'a> {
    search: TubeSearch<'a>,
    /// About the nanoseconds of one step of arithmetic.
    unit: u64,
}

impl<'a> Setup<'a> {
    fn new(body: &'a Body, order: impl Iterator<Item = usize>) -> Self {
        let (facets, long) = (body.shape.facets(), body.length.long);
        let shadow = Cow::Owned(body.layers.first(body.shape.dimension() - long));
        let (normals, offsets): (_, Vec<_>) =
            order.map(|j| (facets[j].normal.clone(), facets[j].offset.clone())).unzip();
        let whole = Some(&body.layers).filter(|_| long > 1);
        let search = TubeSearch { body: LongBody::new(normals, offsets, long), shadow, whole };
        let words = body.shape.dimension() as u64 * search.bits() / 64;
        Self { search, unit: 12 + 12 * words.min(3) + words * words / 8 }
    }

    fn root(&self, cap: &Rational) -> Node {
        Node::root(&self.search.body, &self.search.body.root(cap))
    }
}

impl Tree for Setup<'_> {
    type Node = Node;
    type Best = Hole;

    const STACKS_PER_ROUND: usize = 1;

    fn advance(&self, stack: &mut Vec<Node>, best: &mut Hole, budget: &Budget) -> Result<u64> {
        let (search, mut work) = (&self.search, 0);
        while work * self.unit < TURN {
            let Some(mut node) = stack.pop() else { break };
            if node.solve(&best.mu, &mut work).is_err() {
                continue;
            }
            match search.next(&mut node, &best.mu, &mut work, budget) {
                Ok(Next::Step(step)) => {
                    stack.extend(search.solved_children(node, &step, &best.mu, &mut work));
                }
                Ok(Next::Hole(hole)) => {
                    let det = hole.program.vertex().1;
                    let mut point =
                        Vec::from_iter(hole.point(&search.body).iter().map(|x| frac(x, det)));
                    *best = Hole { mu: point.pop().expect("the level"), point };
                    stack.push(node);
                }
                Err(error) if error.is_interruption() => {
                    stack.push(node);
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(work * self.unit)
    }

    fn is_better(&self, best: &Hole, than: &Hole) -> bool {
        best.mu > than.mu
    }

    fn is_settled(&self, _: &Hole) -> bool {
        false
    }

    fn describe(&self, best: &Hole) -> String {
        format!("a hole of depth {}", best.mu)
    }
}

/// A search that can be left and taken up again.
pub(super) struct Tubes<'a> {
    setup: Setup<'a>,
    frontier: Frontier<Node>,
    work: u64,
}

impl<'a> Tubes<'a> {
    pub(super) fn new(body: &'a Body) -> Self {
        let setup = Setup::new(body, 0..body.shape.facets().len());
        let cap = body.cell_bound();
        let cap = Rational::simplest_between(&cap, &(&cap * frac(9, 8)));
        Self { frontier: Frontier::new(vec![setup.root(&cap)]), setup, work: 0 }
    }
}

impl Solver<Bracket> for Tubes<'_> {
    fn name(&self) -> Engine {
        Engine::Tubes
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn step(&mut self, known: &mut Bracket, budget: &Budget) -> Result<bool> {
        let mut best = known.target();
        self.work += self.frontier.round(&self.setup, &mut best, budget)?;
        known.learn(best, self.frontier.is_empty());
        Ok(true)
    }

    fn report(&self, known: &mut Bracket) {
        known.bound_by(self.frontier.nodes().map(|node| node.program.level()));
    }
}

/// The tree at the depth of the shape's deepest hole, with the facets numbered as in the certificate.
pub(super) struct TubeProver<'a> {
    setup: Setup<'a>,
    level: &'a Rational,
    cap: Rational,
    stack: Vec<Node>,
    tree: Vec<TubeStep>,
    work: u64,
}

impl<'a> TubeProver<'a> {
    pub(super) fn new(body: &'a Body, level: &'a Rational, numbers: &[usize]) -> Self {
        let order = (0..numbers.len()).sorted_by_key(|&j| numbers[j]);
        let setup = Setup::new(body, order);
        let cap = Rational::simplest_between(&(level * frac(5, 4)), &(level * frac(3, 2)));
        Self { stack: vec![setup.root(&cap)], setup, level, cap, tree: Vec::new(), work: 0 }
    }
}

impl Solver<Option<CoveringTree>> for TubeProver<'_> {
    fn name(&self) -> Engine {
        Engine::Tubes
    }

    fn work(&self) -> u64 {
        self.work * self.setup.unit
    }

    fn step(&mut self, goal: &mut Option<CoveringTree>, budget: &Budget) -> Result<bool> {
        let (search, level) = (&self.setup.search, self.level);
        let Some(mut node) = self.stack.pop() else {
            let (cap, tree) = (self.cap.clone(), std::mem::take(&mut self.tree));
            *goal = Some(CoveringTree::Tubes { long: search.body.sides.long, cap, tree });
            return Ok(true);
        };
        self.work += 30;
        self.tree.push(match node.solve(level, &mut self.work) {
            Err(refuted) => TubeStep::Leaf(node.program.weights(&refuted)),
            Ok(()) => {
                let Next::Step(step) = search.next(&mut node, level, &mut self.work, budget)?
                else {
                    bail!(Check, "internal error: there is a hole deeper than {level}")
                };
                self.stack.extend(search.children(node, &step));
                step
            }
        });
        Ok(self.tree.len() <= MAX_NODES / 4)
    }
}
