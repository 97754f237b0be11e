//! The worst start of some runners, seen as a covering by their zonotope.

use covrad_budget::Budget;
use covrad_covering::{Body, Covering};
use covrad_exact::Rational;
use covrad_exact::error::Result;
use covrad_lattice::Lattice;

use super::{WorstCase, Zonotope};
use crate::reduced_zonotope;

impl WorstCase {
    /// The same witness as a point that μZ_v covers last, for the reduced form of Z_v.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let v = Velocities::new([1, 2, 7])?;
    /// assert_eq!(v.worst_case()?.last_covered_point()?.len(), 2);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Velocities::zonotope`](super::Velocities::zonotope).
    pub fn last_covered_point(&self) -> Result<Vec<Rational>> {
        let hole = self
            .velocities
            .zonotope()?
            .hole(&self.mu, &self.velocities.starts_to_normal(&self.starting_points));
        Ok(hole.point.iter().map(Rational::fract).collect())
    }

    /// The same witness as a covering by the reduced form of Z_v. It does not search again.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let v = Velocities::new([1, 2, 7])?;
    /// assert_eq!(v.worst_case()?.covering(&Budget::new())?.mu, frac(9, 23));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Zonotope::polytope`], or if the budget ends.
    pub fn covering(&self, budget: &Budget) -> Result<Covering> {
        let zonotope = reduced_zonotope(&self.velocities, budget)?;
        zonotope.covering_at(self, &zonotope.body(budget)?, budget)
    }
}

impl Zonotope {
    /// μ(Z_v) by the default engine, with a last-covered point and its pins.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let zonotope = Velocities::new([1, 2, 7])?.zonotope_euclidean()?;
    /// assert_eq!(zonotope.covering()?.mu, frac(9, 23));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Past 13 runners.
    pub fn covering(&self) -> Result<Covering> {
        let budget = &Budget::UNLIMITED;
        let body = self.body(budget)?;
        self.covering_at(&self.velocities.worst_case()?, &body, budget)
    }

    fn covering_at(&self, worst: &WorstCase, body: &Body, budget: &Budget) -> Result<Covering> {
        let hole = self.hole(&worst.mu, &worst.velocities.starts_to_normal(&worst.starting_points));
        let polytope = body.original();
        Covering::new(
            polytope,
            Lattice::standard(polytope.dimension()),
            body,
            hole,
            worst.engine,
            budget,
        )
    }
}
