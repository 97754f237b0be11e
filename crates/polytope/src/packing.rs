//! The packing radius.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::linear::transpose;
use covrad_exact::{Integer, Rational, frac};

use super::{Polytope, ThinFrame};
use crate::lattice_points;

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
        packing_radius(self, &Budget::UNLIMITED)
    }
}

/// [`Polytope::packing_radius`], within a budget.
#[doc(hidden)]
pub fn packing_radius(polytope: &Polytope, budget: &Budget) -> Result<Rational> {
    let ball = match polytope.is_centrally_symmetric() {
        true => polytope.translate(polytope.centroid().iter().map(|x| -x))?.dilate(2)?,
        false => polytope.minkowski_sum_within(&polytope.dilate(-1)?, budget)?,
    };
    let norm = |z: &Vec<Integer>| {
        let reach = |facet: &super::Facet| frac(Integer::dot(&facet.normal, z), &facet.offset);
        ball.facets.iter().map(reach).max().expect("a polytope has facets")
    };
    // A reduced basis has a vector that is nearly shortest, so few others are as short.
    let basis = transpose(&ThinFrame::new(&ball.vertices, budget)?.backward);
    let bound = basis.iter().map(norm).min().expect("a positive dimension");
    let near = lattice_points(&ball.dilate(bound)?, budget)?;
    Ok(near.iter().map(norm).filter(|norm| *norm > 0).min().expect("that vector"))
}
