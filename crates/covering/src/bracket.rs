//! What the engines for a polytope share: the deepest hole so far, and a dilate that covers.

use covrad_budget::Budget;
use covrad_exact::Rational;
use covrad_polytope::Polytope;

use super::Hole;
use super::portfolio::Goal;

/// What is known so far about the μ of a body's shape.
#[derive(Clone)]
pub(super) struct Bracket {
    pub(super) hole: Hole,
    /// This level covers.
    pub(super) upper: Rational,
    /// If there is one, the only question is whether it covers.
    pub(super) level: Option<Rational>,
}

impl Goal for Bracket {
    fn is_met(&self) -> bool {
        let Self { hole, upper, level } = self;
        level.as_ref().map_or(hole.mu >= *upper, |level| hole.mu > *level || upper <= level)
    }
}

/// Whether a polytope is shown to cover within the work that is left, which it lowers.
pub(super) type Judge = fn(&Polytope, &mut u64, &Budget) -> bool;
