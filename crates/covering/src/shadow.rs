//! An upper bound for a thin body, from one dimension lower.
//!
//! A chord of λP that is as long as the lattice vector w covers its whole line, with its translates
//! by the multiples of w. So λP covers if the shadow of those chords does, which is the projection
//! of λP ∩ (λP + w) along w. Here w is the last unit vector, in whose direction a shape is longest.

use covrad_budget::Budget;
use covrad_exact::Rational;
use covrad_exact::error::Result;
use covrad_polytope::{Facet, Polytope};

use super::Body;

/// The shadow of this level of the shape. It is an error if that is empty or flat.
pub(super) fn shadow(body: &Body, level: &Rational, budget: &Budget) -> Result<Polytope> {
    let last = body.shape.dimension() - 1;
    let eroded = body.shape.facets().iter().map(|Facet { normal, offset }| {
        let shift = Rational::from(&normal[last]).min(0.into());
        Facet::new(normal, level * Rational::from(offset) + shift)
    });
    let eroded = Polytope::intersection(eroded.collect(), budget)?;
    let points = eroded.vertices().iter().map(|vertex| vertex[..last].to_vec());
    Polytope::hull(points.collect(), budget)
}
