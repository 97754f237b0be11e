//! Runs the engine that was chosen for a polytope.

use covrad_budget::Budget;
use covrad_exact::Rational;
use covrad_exact::error::Result;
use covrad_polytope::Polytope;

use super::engines::deepest_hole;
use super::{Body, Engine, Hole, PaperAlgorithm, dispatch, kannan, polygon};

/// The deepest hole of a polytope in Zⁿ.
#[doc(hidden)]
pub struct Solution {
    pub hole: Hole,
    /// The engine that finished.
    pub engine: Engine,
    /// Absent after the planar engine, which is done before a body would be ready.
    body: Option<Body>,
}

impl Solution {
    pub fn find(polytope: &Polytope, engine: Engine, budget: &Budget) -> Result<Self> {
        let engine = dispatch::for_value(engine, polytope)?;
        if engine == Engine::Planar {
            return Ok(Self { hole: polygon::deepest_hole(polytope), engine, body: None });
        }
        let body = Body::new(polytope, budget)?;
        let (hole, engine) = match engine {
            Engine::Paper => {
                let algorithm = PaperAlgorithm::prepared(polytope, budget);
                (
                    algorithm
                        .map_err(|error| error.or_bounds(|| body.first_bounds()))?
                        .search(budget)?,
                    engine,
                )
            }
            Engine::Kannan => (body.original_hole(&kannan::bisect(&body, budget)?), engine),
            _ => deepest_hole(&body, engine, None, budget)
                .map(|(hole, engine)| (body.original_hole(&hole), engine))?,
        };
        Ok(Self { hole, engine, body: Some(body) })
    }

    /// The body of the same polytope.
    pub(super) fn body(&mut self, polytope: &Polytope, budget: &Budget) -> Result<Body> {
        self.body.take().map_or_else(|| Body::new(polytope, budget), Ok)
    }
}

/// A point that no translate of this dilate holds, if there is one.
pub(super) fn uncovered_point(
    polytope: &Polytope,
    mu: Rational,
    engine: Engine,
    budget: &Budget,
) -> Result<Option<Vec<Rational>>> {
    let (engine, body) = (dispatch::for_decision(engine, polytope)?, Body::new(polytope, budget)?);
    let mu = mu / body.scale();
    let (hole, _) = deepest_hole(&body, engine, Some(&mu), budget)?;
    // The body holds the origin in its interior, so a deeper hole is outside every translate.
    Ok((hole.mu > mu).then(|| body.original_hole(&Hole { mu, ..hole }).point))
}

/// μ, unless a decision shows first that it is at most `above`, or more than `below`.
#[doc(hidden)]
pub fn mu_between(
    polytope: &Polytope,
    above: Option<&Rational>,
    below: Option<&Rational>,
    budget: &Budget,
) -> Result<Option<Rational>> {
    for (bound, fails_if_covered) in [(above, true), (below, false)] {
        if let Some(bound) =
            bound.filter(|bound| **bound > 0 && dispatch::is_decision_quicker(polytope))
            && uncovered_point(polytope, bound.clone(), Engine::Auto, budget)?.is_none()
                == fails_if_covered
        {
            return Ok(None);
        }
    }
    Ok(Some(Solution::find(polytope, Engine::Auto, budget)?.hole.mu))
}
