//! Several engines in turns, with one best hole between them.
//!
//! Each gets its share of the work. Work is counted and never timed, so the witness is the same on
//! every machine.

use super::boxes::Boxes;
use super::branch::{self, Branching};
use super::dispatch::{Share, shares};
use super::shadow::shadow;
use super::solver::{Bracket, Solver};
use super::staircase::Staircase;
use super::{Body, Engine, Hole, SEARCH_SHARE, narrow_bounds};
use crate::budget::Budget;
use crate::error::{Bounds, Error, Result};
use crate::exact::Rational;

/// The work of branching after which a thin body's shadow is first tried.
const FIRST_SHADOW: u64 = 2_000_000;

struct Member<'a> {
    share: Share,
    solver: Option<Box<dyn Solver + 'a>>,
}

impl Member<'_> {
    fn lag(&self) -> u64 {
        let work = self.solver.as_ref().map_or(0, |solver| solver.work());
        work.saturating_add(self.share.delay) / self.share.weight
    }
}

/// What the portfolio is to find out about a body's shape.
#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    /// The deepest hole.
    Value,
    /// The same, unless that takes more than this much work.
    ValueWithin(u64),
    /// Whether this level covers: it stops once that is known, or at the first hole that is deeper.
    Decision(&'a Rational),
}

/// The deepest hole that was needed for the goal, and the engine that finished.
pub(super) fn portfolio(
    body: &Body,
    engine: Engine,
    goal: Goal,
    budget: &Budget,
) -> Result<(Hole, Engine)> {
    let mut known = Bracket { hole: body.slab_hole(), upper: body.cell_bound() };
    let level = if let Goal::Decision(level) = goal { Some(level) } else { None };
    let is_decided = |known: &Bracket| match level {
        Some(level) => known.hole.mu > *level || known.upper <= *level,
        None => known.hole.mu >= known.upper,
    };
    let members = shares(engine, body).into_iter().map(|share| Member { share, solver: None });
    let (mut members, first_bound) = (members.collect::<Vec<_>>(), known.upper.clone());
    let mut last = if engine == Engine::Auto { Engine::Boxes } else { engine };
    let (shorter, progress) = (budget.share(SEARCH_SHARE), budget.progress("steps", None));
    let mut next_shadow = FIRST_SHADOW;
    let mut run = || {
        if !is_decided(&known)
            && let Some(hole) = body.corner_hole(budget)?
        {
            known.hole = hole;
        }
        while !is_decided(&known) {
            // Until boxes have proven a bound, the last of the time is kept for narrowing.
            let budget =
                if known.upper == first_bound && level.is_none() { &shorter } else { budget };
            budget.check()?;
            let work = members
                .iter()
                .filter_map(|member| member.solver.as_ref())
                .fold(0, |sum, solver| solver.work().saturating_add(sum));
            if matches!(goal, Goal::ValueWithin(most) if work > most) {
                return Err(Error::Unfinished("out of work".into()));
            }
            let index = (0..members.len())
                .min_by_key(|&index| members[index].lag())
                .expect("branching never gives up");
            let Member { share: Share { engine, .. }, solver } = &mut members[index];
            if solver.is_none() {
                *solver = match engine {
                    Engine::Boxes => Boxes::new(body, level).map(|boxes| Box::new(boxes) as _),
                    Engine::Staircase => Some(Box::new(Staircase::new(body, level))),
                    _ => Some(Box::new(Branching::new(body, level, budget)?)),
                };
            }
            last = *engine;
            if !solver.as_mut().map_or(Ok(false), |solver| solver.step(&mut known, budget))? {
                members.remove(index);
            } else if let (Engine::Branch, Some(solver)) = (last, solver)
                && solver.work() >= next_shadow
                && !is_decided(&known)
            {
                next_shadow = solver.work().saturating_mul(4);
                let level = level.unwrap_or(&known.hole.mu);
                if body.is_thin() && shadow_covers(body, level, solver.work() / 2, budget) {
                    known.upper = level.clone();
                }
            }
            progress.advance_with(1, || {
                let [lower, upper] =
                    [&known.hole.mu, &known.upper].map(|mu| (mu * body.scale()).to_f64());
                format!("μ is between about {lower:.6e} and {upper:.6e}")
            });
        }
        Ok(())
    };
    match run() {
        Ok(()) => return Ok((known.hole, last)),
        Err(error) if error.is_interruption() => {}
        Err(error) => return Err(error),
    }
    let open = members.iter().filter_map(|member| member.solver.as_ref()?.upper_bound(&known));
    let upper = open.fold(known.upper.clone(), Ord::min) * body.scale();
    let bounds = Bounds { lower: known.hole.mu * body.scale(), upper };
    if let Goal::ValueWithin(_) = goal {
        return Err(Error::OutOfTime(Box::new(bounds)));
    }
    Err(narrow_bounds(bounds, budget, |mu, budget| {
        Ok(branch::deeper_hole(body, &(mu / body.scale()), budget)?
            .map(|hole| hole.mu * body.scale()))
    }))
}

/// Whether its shadow shows, within this much work, that this level of the shape covers.
fn shadow_covers(body: &Body, level: &Rational, work: u64, budget: &Budget) -> bool {
    let radius = |shadow: Body| {
        let (hole, _) = portfolio(&shadow, Engine::Auto, Goal::ValueWithin(work), budget)?;
        Ok(hole.mu * shadow.scale())
    };
    // An empty or flat shadow, or a search that is cut short, shows nothing.
    shadow(body, level, budget).and_then(radius).is_ok_and(|mu| mu <= 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exact::frac;
    use crate::polytope::Polytope;

    /// Branching would cover up for an engine that always gave up.
    #[test]
    fn a_named_engine_finds_the_value_and_decides_by_itself() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(10), &Budget::UNLIMITED);
        for (n, size) in itertools::iproduct!(2..=4, [20, 1000]).cycle().take(18) {
            let points = (0..=n).map(|_| Vec::from_iter((0..n).map(|_| rng.i64(-size..=size))));
            let body = Body::new(&Polytope::from_vertices(points).unwrap(), budget).unwrap();
            let mu = branch::finish(&body, body.slab_hole(), budget).unwrap().mu;
            assert!(body.slab_hole().mu < mu && mu < body.cell_bound(), "there is work to do");
            let below = &mu * frac(999, 1000);
            for engine in [Engine::Boxes, Engine::Staircase] {
                let run = |goal| portfolio(&body, engine, goal, budget).unwrap();
                let [value, yes, no] =
                    [Goal::Value, Goal::Decision(&mu), Goal::Decision(&below)].map(run);
                assert_eq!([value.1, yes.1, no.1], [engine; 3]);
                assert!(value.0.mu == mu && yes.0.mu <= mu && no.0.mu > below);
            }
        }
    }

    #[test]
    fn a_level_that_the_shadow_accepts_has_no_hole() {
        let (mut rng, budget, mut accepted) = (fastrand::Rng::with_seed(9), &Budget::UNLIMITED, 0);
        for count in [4, 5, 6].into_iter().cycle().take(60) {
            let points = (0..count).map(|_| [rng.i64(0..=2), rng.i64(0..=2), rng.i64(-40..=40)]);
            let Ok(polytope) = Polytope::from_vertices(points) else { continue };
            let body = Body::new(&polytope, budget).unwrap();
            for step in 0..12 {
                let level = body.slab_hole().mu * frac(16 + step * step, 16);
                if shadow_covers(&body, &level, u64::MAX, budget) {
                    assert!(branch::deeper_hole(&body, &level, budget).unwrap().is_none());
                    accepted += 1;
                }
            }
        }
        assert!(accepted > 100);
    }
}
