//! What an engine for polytopes offers to the portfolio.

use super::Hole;
use crate::budget::Budget;
use crate::error::Result;
use crate::exact::Rational;
use crate::polytope::Polytope;

/// What is known so far about the μ of a body's shape.
pub(super) struct Bracket {
    pub(super) hole: Hole,
    /// This level covers.
    pub(super) upper: Rational,
}

/// Whether a polytope is shown to cover within the work that is left, which it lowers.
pub(super) type Judge = fn(&Polytope, &mut u64, &Budget) -> bool;

/// A search that can be left and taken up again.
pub(super) trait Solver {
    /// About the nanoseconds that it has taken, and that it knows its next step to take.
    fn work(&self) -> u64;

    /// Does some more work. False if the body is too thin for it to go on.
    fn step(&mut self, known: &mut Bracket, budget: &Budget) -> Result<bool>;

    /// A bound on μ from the part of its search that is still open.
    fn upper_bound(&self, _: &Bracket) -> Option<Rational> {
        None
    }
}
