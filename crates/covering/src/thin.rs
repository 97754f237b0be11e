//! Shadows and slabs as solvers. They find no hole, but may show that none is deeper than the best.

use covrad_budget::Budget;
use covrad_exact::error::Result;

use super::bracket::{Bracket, Judge};
use super::portfolio::Solver;
use super::shadow::shadow;
use super::slabs::Slabs;
use super::{Body, Engine};

/// The work of branching after which the shadow is first tried. Slabs follow at its second try.
const FIRST_TRY: u64 = 2_000_000;
/// Slabs need some hundred sections to succeed, and mostly fail at the first. So they get this in
/// advance, where the sections are polygons.
pub(super) const SLAB_WORK: u64 = 100_000_000;

pub(super) struct UpperBound<'a> {
    body: &'a Body,
    /// `Shadow` or `Slabs`.
    name: Engine,
    judge: Judge,
    /// Its next try comes when an engine of the same weight has done this much, and gets half of it.
    due: u64,
    work: u64,
}

impl<'a> UpperBound<'a> {
    pub(super) fn new(body: &'a Body, name: Engine, judge: Judge) -> Self {
        let due = if name == Engine::Shadow { FIRST_TRY } else { 4 * FIRST_TRY };
        Self { body, name, judge, due, work: 0 }
    }

    /// Whether the level in question is seen to cover, within the work that is left.
    pub(super) fn covers(&self, known: &Bracket, left: &mut u64, budget: &Budget) -> bool {
        let level = known.level.as_ref().unwrap_or(&known.hole.mu);
        match self.name {
            Engine::Shadow => shadow(self.body, level, budget)
                .is_ok_and(|shadow| (self.judge)(&shadow, left, budget)),
            _ => Slabs::new(self.body, level, self.judge, budget)
                .is_some_and(|slabs| slabs.cover(&known.hole.point[0], left)),
        }
    }
}

impl Solver<Bracket> for UpperBound<'_> {
    fn name(&self) -> Engine {
        self.name
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn pause(&self) -> u64 {
        self.due.saturating_sub(self.work)
    }

    fn step(&mut self, known: &mut Bracket, budget: &Budget) -> Result<bool> {
        let has_advance = self.name == Engine::Slabs && self.body.shape.dimension() <= 3;
        let allowed = self.due / 2 + if has_advance { SLAB_WORK } else { 0 };
        let mut left = allowed;
        if self.covers(known, &mut left, budget) {
            known.upper = known.level.as_ref().unwrap_or(&known.hole.mu).clone();
        }
        self.work += allowed - left;
        self.due = self.due.max(self.work).saturating_mul(4);
        Ok(true)
    }
}
