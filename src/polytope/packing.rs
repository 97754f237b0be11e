//! The packing radius.

use super::{Polytope, ThinFrame};
use crate::budget::Budget;
use crate::error::Result;
use crate::exact::linear::transpose;
use crate::exact::{Integer, Rational, frac};

impl Polytope {
    /// The greatest ρ for which no two translates z + ρP, with z ∈ Zⁿ, share an interior point.
    ///
    /// It is the length of a shortest lattice vector, in the norm whose unit ball is P − P.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(3)?.packing_radius()?, 1);
    /// assert_eq!(Polytope::terminal_simplex(2)?.packing_radius()?, frac(2, 3));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If P − P passes the limit on faces. So it does from 224 vertices on, unless P has a centre.
    pub fn packing_radius(&self) -> Result<Rational> {
        self.packing_radius_within(&Budget::UNLIMITED)
    }

    /// The same, within a [`Budget`].
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let minute = Budget::seconds(60)?;
    /// assert_eq!(Polytope::cross_polytope(4)?.packing_radius_within(&minute)?, frac(1, 2));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::packing_radius`], and [`Error::Unfinished`](crate::Error::Unfinished) if the budget
    /// ends first.
    pub fn packing_radius_within(&self, budget: &Budget) -> Result<Rational> {
        let ball = match self.is_centrally_symmetric() {
            true => self.translate(self.centroid().iter().map(|x| -x))?.dilate(2)?,
            false => self.minkowski_sum_within(&self.dilate(-1)?, budget)?,
        };
        let norm = |z: &Vec<Integer>| {
            let reach = |facet: &super::Facet| frac(Integer::dot(&facet.normal, z), &facet.offset);
            ball.facets.iter().map(reach).max().expect("a polytope has facets")
        };
        // A reduced basis has a vector that is nearly shortest, so few others are as short.
        let basis = transpose(&ThinFrame::new(&ball.vertices, budget)?.backward);
        let bound = basis.iter().map(norm).min().expect("a positive dimension");
        let near = ball.dilate(bound)?.lattice_points_within(budget)?;
        Ok(near.iter().map(norm).filter(|norm| *norm > 0).min().expect("that vector"))
    }
}
