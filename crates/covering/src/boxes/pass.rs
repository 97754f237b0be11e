//! A pass: one search of the whole cell, at a level that follows the best hole.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::{Rational, frac};
use covrad_simd::Instructions;

use super::cell::GridBox;
use super::frame::Frame;
use super::grid::Grid;
use crate::Hole;
use crate::rounds::Tree;

/// The level at which a pass tries to show that the translates cover.
#[derive(Clone, PartialEq)]
pub(super) enum Aim {
    /// The depth of the best hole, and this share more.
    Above(Rational),
    /// This level. A deeper hole ends the pass.
    Level(Rational),
}

/// The deepest hole so far, and the level that follows from it.
#[derive(Clone)]
pub(super) struct Incumbent {
    pub(super) hole: Hole,
    pub(super) level: Rational,
    pub(super) rough_level: f64,
    pub(super) rough_depth: f64,
    /// The level and the depth of the hole, in the grid's long steps.
    pub(super) fixed_level: i32,
    pub(super) fixed_depth: i32,
}

/// A box that is still to be searched.
pub(super) struct Node {
    pub(super) cell: GridBox,
    /// The translates that meet it, at the level `listed_at`.
    pub(super) live: Vec<u32>,
    pub(super) listed_at: i32,
    /// The walk's credit when its parent was halved, and when it was put on the stack.
    pub(super) credit: [u64; 2],
}

impl Node {
    pub(super) fn root() -> Self {
        Self { cell: GridBox::WHOLE, live: Vec::new(), listed_at: -1, credit: [0; 2] }
    }
}

/// One search of the whole cell.
pub(super) struct Pass<'a> {
    pub(super) frame: &'a Frame<'a>,
    pub(super) grid: &'a Grid,
    pub(super) aim: &'a Aim,
    pub(super) instructions: Instructions,
}

impl Pass<'_> {
    pub(super) fn best(&self, hole: Hole) -> Incumbent {
        let level = match self.aim {
            Aim::Above(share) if *share == 0 => hole.mu.clone(),
            // As the interval moves up, its simplest fraction never falls. So what was covered stays so.
            Aim::Above(share) => {
                let between = |part: Rational| &hole.mu * (share * part + 1);
                Rational::simplest_between(&between(frac(15, 16)), &between(1.into()))
            }
            Aim::Level(level) => level.clone(),
        };
        let (fixed_level, fixed_depth) = (self.grid.fixed(&level), self.grid.fixed(&hole.mu));
        Incumbent {
            rough_depth: self.frame.rough(&hole.mu),
            rough_level: self.frame.rough(&level),
            fixed_level,
            fixed_depth,
            hole,
            level,
        }
    }
}

impl Tree for Pass<'_> {
    type Node = Node;
    type Best = Incumbent;

    const STACKS_PER_ROUND: usize = 1;

    fn advance(&self, stack: &mut Vec<Node>, best: &mut Incumbent, budget: &Budget) -> Result<u64> {
        self.turn(stack, best, None, budget)
    }

    fn is_better(&self, best: &Incumbent, than: &Incumbent) -> bool {
        best.hole.mu > than.hole.mu
    }

    /// A hole that outgrows the list of translates also ends the pass. It starts again with more.
    fn is_settled(&self, best: &Incumbent) -> bool {
        best.hole.mu > best.level || best.rough_depth > self.grid.cap * 0.999
    }

    fn describe(&self, best: &Incumbent) -> String {
        format!("μ ≥ {}", &best.hole.mu * self.frame.body.scale())
    }
}
