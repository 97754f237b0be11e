//! An upper bound for a thin body, from one dimension lower.
//!
//! A chord of λP that is as long as the lattice vector w covers its whole line, with its translates
//! by the multiples of w. So λP covers if the shadow of those chords does, which is the projection
//! of λP ∩ (λP + w) along w. Here w is the last unit vector, in whose direction a shape is longest.

use super::portfolio::{Goal, portfolio};
use super::{Body, Engine};
use crate::budget::Budget;
use crate::error::Result;
use crate::exact::Rational;
use crate::polytope::{Facet, Polytope};

/// Whether the shadow shows, within this much work, that this level of the shape covers.
pub(super) fn covers(body: &Body, level: &Rational, work: u64, budget: &Budget) -> bool {
    // An empty or flat shadow, or a search that is cut short, shows nothing.
    radius(body, level, work, budget).is_ok_and(|mu| mu <= 1)
}

fn radius(body: &Body, level: &Rational, work: u64, budget: &Budget) -> Result<Rational> {
    let last = body.shape.dimension() - 1;
    let eroded = body.shape.facets().iter().map(|Facet { normal, offset }| {
        let shift = Rational::from(&normal[last]).min(0.into());
        Facet::new(normal, level * Rational::from(offset) + shift)
    });
    let eroded = Polytope::intersection(eroded.collect(), budget)?;
    let points = eroded.vertices().iter().map(|vertex| vertex[..last].to_vec());
    let shadow = Body::new(&Polytope::hull(points.collect(), budget)?, budget)?;
    Ok(portfolio(&shadow, Engine::Auto, Goal::ValueWithin(work), budget)?.0.mu * shadow.scale())
}

#[cfg(test)]
mod tests {
    use super::super::branch;
    use super::*;
    use crate::exact::frac;

    #[test]
    fn a_level_that_the_shadow_accepts_has_no_hole() {
        let (mut rng, budget, mut accepted) = (fastrand::Rng::with_seed(9), &Budget::UNLIMITED, 0);
        for count in [4, 5, 6].into_iter().cycle().take(60) {
            let points = (0..count).map(|_| [rng.i64(0..=2), rng.i64(0..=2), rng.i64(-40..=40)]);
            let Ok(polytope) = Polytope::from_vertices(points) else { continue };
            let body = Body::new(&polytope, budget).unwrap();
            for step in 0..12 {
                let level = body.slab_hole().mu * frac(16 + step * step, 16);
                if covers(&body, &level, u64::MAX, budget) {
                    assert!(branch::deeper_hole(&body, &level, budget).unwrap().is_none());
                    accepted += 1;
                }
            }
        }
        assert!(accepted > 100);
    }
}
