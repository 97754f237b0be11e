//! The one place that chooses an engine.

use super::portfolio::{Goal, portfolio};
use super::{Body, Engine, Hole, PaperAlgorithm, kannan, polygon, staircase};
use crate::budget::Budget;
use crate::error::{Result, bail};
use crate::exact::Rational;
use crate::polytope::Polytope;

/// The widest row of a region. Far fewer runners already have trees that never end.
pub(crate) const MAX_REGION_RUNNERS: usize = 32;
/// The largest sum of speeds for the regions engine. Its guide places arcs with 24-bit floats.
const MAX_REGION_SUM: i64 = 250_000;
/// Z_v has 2ᵈ − 2 vertices.
pub(crate) const MAX_POLYTOPE_RUNNERS: usize = 13;

/// As much of a question as the choice depends on.
#[derive(Clone, Copy)]
pub(crate) enum Problem<'a> {
    /// μ of this polytope in Zⁿ.
    Value(&'a Polytope),
    /// Whether a dilate of this polytope covers.
    Decision(&'a Polytope),
    /// μ(Z_v). The sum of the speeds is absent if it passes 64 bits. A slow runner is one of
    /// speed [`SLOW_SPEED`] at most.
    Runners { count: usize, sum: Option<i64>, has_slow: bool },
}

/// A runner this slow makes the box of the regions engine thin, and Z_v a hard body for the others.
pub(crate) const SLOW_SPEED: i64 = 200;

/// The work of the regions engine grows with Σv, and that of the engines for polytopes does not.
/// These sums are where they cost about the same.
fn is_region_sum(count: usize, sum: i64, has_slow: bool) -> bool {
    sum <= match count {
        ..=8 if !has_slow => 4_000,
        ..=4 => 15_000,
        5 => 30_000,
        6 => 60_000,
        7..=MAX_REGION_RUNNERS => MAX_REGION_SUM,
        _ => 0,
    }
}

impl Engine {
    /// The engine to run, or why the one that is named cannot be.
    ///
    /// [`Engine::Auto`] stays where several engines are to race.
    #[inline]
    pub(crate) fn for_problem(self, problem: Problem) -> Result<Self> {
        use Engine::{Auto, Boxes, Branch, Planar, Regions, Staircase};
        use Problem::{Decision, Runners, Value};
        Ok(match (self, problem) {
            (Auto | Planar, Runners { count: 3, .. }) => Planar,
            (Planar, Runners { count, .. }) => {
                bail!(Input, "the planar engine takes three runners, not {count}")
            }
            (Auto, Runners { count, sum: Some(sum), has_slow })
                if is_region_sum(count, sum, has_slow) =>
            {
                Regions
            }
            (
                Regions,
                Runners { count: ..=MAX_REGION_RUNNERS, sum: Some(..=MAX_REGION_SUM), .. },
            ) => Regions,
            (Regions, Runners { .. }) => bail!(
                Limit,
                "the regions engine is limited to {MAX_REGION_RUNNERS} runners whose speeds sum to {MAX_REGION_SUM} at most; \
                 the default engine takes up to {MAX_POLYTOPE_RUNNERS} at any speeds"
            ),
            (Auto, Runners { count, .. }) if count > MAX_POLYTOPE_RUNNERS => bail!(
                Limit,
                "the exact gap is limited to {MAX_POLYTOPE_RUNNERS} runners at any speeds, and to \
                 {MAX_REGION_RUNNERS} whose speeds sum to {MAX_REGION_SUM} at most; a search gives an upper bound"
            ),
            (Auto | Planar, Value(polytope)) if polygon::applies(polytope) => Planar,
            (Planar, Value(_)) => {
                bail!(
                    Input,
                    "the planar engine takes a centrally symmetric polygon of up to 40 edges"
                )
            }
            (Staircase, Value(polytope) | Decision(polytope)) if staircase::applies(polytope) => {
                self
            }
            (Staircase, _) => bail!(
                Input,
                "the staircase engine takes a simplex of dimension up to {}",
                staircase::LANES
            ),
            (Regions, Value(_)) => {
                bail!(Input, "the regions engine takes velocities, and no other polytope")
            }
            (Auto | Boxes | Branch, Decision(_)) | (_, Value(_) | Runners { .. }) => self,
            (_, Decision(_)) => {
                bail!(
                    Input,
                    "only the engines boxes, branch and staircase decide whether a polytope covers"
                )
            }
        })
    }
}

/// The deepest hole of a polytope in Zⁿ.
pub(crate) struct Solution {
    pub(crate) hole: Hole,
    /// The engine that finished.
    pub(crate) engine: Engine,
    /// Absent after the planar engine, which is done before a body would be ready.
    body: Option<Body>,
}

impl Solution {
    pub(crate) fn find(polytope: &Polytope, engine: Engine, budget: &Budget) -> Result<Self> {
        let engine = engine.for_problem(Problem::Value(polytope))?;
        if engine == Engine::Planar {
            return Ok(Self { hole: polygon::deepest_hole(polytope), engine, body: None });
        }
        let body = Body::new(polytope, budget)?;
        let (hole, engine) = match engine {
            Engine::Paper => {
                let algorithm = PaperAlgorithm::new_within(polytope, budget);
                (
                    algorithm
                        .map_err(|error| error.or_bounds(|| body.first_bounds()))?
                        .search(budget)?,
                    engine,
                )
            }
            Engine::Kannan => (body.original_hole(&kannan::bisect(&body, budget)?), engine),
            _ => portfolio(&body, engine, Goal::Value, budget)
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
    let (engine, body) =
        (engine.for_problem(Problem::Decision(polytope))?, Body::new(polytope, budget)?);
    let mu = mu / body.scale();
    let (hole, _) = portfolio(&body, engine, Goal::Decision(&mu), budget)?;
    // The body holds the origin in its interior, so a deeper hole is outside every translate.
    Ok((hole.mu > mu).then(|| body.original_hole(&Hole { mu, ..hole }).point))
}

/// μ, unless a decision shows first that it is at most `above`, or more than `below`.
pub(crate) fn mu_between(
    polytope: &Polytope,
    above: Option<&Rational>,
    below: Option<&Rational>,
    budget: &Budget,
) -> Result<Option<Rational>> {
    // The planar engine has the value sooner than any other has a decision.
    for (bound, fails_if_covered) in [(above, true), (below, false)] {
        if let Some(bound) = bound.filter(|bound| **bound > 0 && !polygon::applies(polytope))
            && uncovered_point(polytope, bound.clone(), Engine::Auto, budget)?.is_none()
                == fails_if_covered
        {
            return Ok(None);
        }
    }
    Ok(Some(Solution::find(polytope, Engine::Auto, budget)?.hole.mu))
}
