//! Several engines in turns, with one best hole between them.
//!
//! Each gets its share of the work. Work is counted and never timed, so the witness is the same on
//! every machine.

use itertools::Itertools;

use super::boxes::Boxes;
use super::branch::{self, Branching};
use super::dispatch::{Share, shares};
use super::shadow::shadow;
use super::slabs::Slabs;
use super::solver::{Bracket, Solver};
use super::staircase::{FlatSimplex, Staircase};
use super::{Body, Engine, Hole, SEARCH_SHARE, narrow_bounds, polygon};
use crate::budget::Budget;
use crate::error::{Bounds, Error, Result};
use crate::exact::Rational;
use crate::polytope::Polytope;

/// The work of branching after which a thin body's shadow is first tried. Its slabs follow the next time.
const FIRST_BOUNDS: u64 = 2_000_000;
/// Slabs need some hundred sections to succeed, and mostly fail at the first. So they get this in
/// advance, where the sections are polygons.
const SLAB_WORK: u64 = 100_000_000;

struct Member<'a> {
    share: Share,
    solver: Option<Box<dyn Solver + 'a>>,
    /// The work of the bounds for thin bodies, which branching pays for.
    beside: u64,
}

impl Member<'_> {
    /// Until it starts, this is the work of starting.
    fn work(&self) -> u64 {
        let own = self.solver.as_ref().map_or(self.share.setup, |solver| solver.work());
        own.saturating_add(self.beside)
    }

    fn lag(&self) -> u64 {
        self.work().saturating_add(self.share.delay) / self.share.weight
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

/// The engines at work on one body. It can be left and taken up again.
pub(crate) struct Portfolio<'a> {
    body: &'a Body,
    /// With a level, it only decides whether that covers.
    level: Option<&'a Rational>,
    known: Bracket,
    members: Vec<Member<'a>>,
    /// The engine that had the last turn.
    last: Engine,
    /// The work of branching at which the bounds for thin bodies are next tried.
    next_bounds: u64,
}

impl<'a> Portfolio<'a> {
    pub(crate) fn new(
        body: &'a Body,
        engine: Engine,
        level: Option<&'a Rational>,
        budget: &Budget,
    ) -> Self {
        let members =
            shares(engine, body).into_iter().map(|share| Member { share, solver: None, beside: 0 });
        let mut portfolio = Self {
            body,
            level,
            known: Bracket { hole: body.slab_hole(), upper: body.cell_bound() },
            members: members.collect(),
            last: if engine == Engine::Auto { Engine::Boxes } else { engine },
            next_bounds: FIRST_BOUNDS,
        };
        // If the budget has ended, the first step will say so.
        if !portfolio.is_decided()
            && let Ok(Some(hole)) = body.corner_hole(budget)
        {
            portfolio.known.hole = hole;
        }
        portfolio
    }

    fn is_decided(&self) -> bool {
        let Bracket { hole, upper } = &self.known;
        self.level.map_or(hole.mu >= *upper, |level| hole.mu > *level || upper <= level)
    }

    /// The engine that is furthest behind its share.
    fn next(&self) -> usize {
        self.members
            .iter()
            .position_min_by_key(|member| member.lag())
            .expect("branching never gives up")
    }

    /// Its work so far, and what it knows its next turn to take.
    fn work(&self) -> u64 {
        let next = self.next();
        let counted = self
            .members
            .iter()
            .enumerate()
            .filter(|(k, member)| *k == next || member.solver.is_some());
        counted.fold(0, |sum, (_, member)| member.work().saturating_add(sum))
    }

    /// One turn.
    fn step(&mut self, budget: &Budget) -> Result<()> {
        budget.check()?;
        let (index, body, level, members) = (self.next(), self.body, self.level, &mut self.members);
        let Member { share: Share { engine, by_layers, .. }, solver, .. } = &mut members[index];
        if solver.is_none() {
            *solver = match engine {
                Engine::Boxes => Boxes::new(body, level).map(|boxes| Box::new(boxes) as _),
                _ if *by_layers => Some(Box::new(FlatSimplex::new(body, level, is_seen_to_cover))),
                Engine::Staircase => Some(Box::new(Staircase::new(body, level))),
                _ => Some(Box::new(Branching::new(body, level, budget)?)),
            };
            // It now knows what its first turn takes, and may have to wait for it.
            if solver.is_some() {
                return Ok(());
            }
        }
        self.last = *engine;
        let goes_on =
            solver.as_mut().map_or(Ok(false), |solver| solver.step(&mut self.known, budget))?;
        let work = solver.as_ref().map_or(0, |solver| solver.work());
        if !goes_on {
            members.remove(index);
        } else if self.last == Engine::Branch && work >= self.next_bounds && !self.is_decided() {
            let (hole, is_first) = (&self.known.hole, self.next_bounds == FIRST_BOUNDS);
            let level = level.unwrap_or(&hole.mu);
            let advance = if body.shape.dimension() <= 3 { SLAB_WORK } else { 0 };
            let allowed = [work / 2, (work / 2).saturating_add(advance)];
            let [mut for_shadow, mut for_slabs] = allowed;
            if body.is_thin()
                && (shadow_covers(body, level, &mut for_shadow, budget)
                    || !is_first
                        && slabs_cover(body, level, &hole.point[0], &mut for_slabs, budget))
            {
                self.known.upper = level.clone();
            }
            self.members[index].beside += (allowed[0] - for_shadow) + (allowed[1] - for_slabs);
            self.next_bounds = work.saturating_mul(4);
        }
        Ok(())
    }

    /// Goes on to this count of work. Returns the deepest hole of the original polytope, or one
    /// that decides the level, once that is known.
    pub(crate) fn run_to(&mut self, work: u64, budget: &Budget) -> Result<Option<Hole>> {
        while !self.is_decided() && self.work() < work {
            self.step(budget)?;
        }
        Ok(self.is_decided().then(|| self.body.original_hole(&self.known.hole)))
    }

    /// What is proven of μ of the original polytope.
    pub(crate) fn bounds(&self) -> Bounds {
        let (known, scale) = (&self.known, self.body.scale());
        let open =
            self.members.iter().filter_map(|member| member.solver.as_ref()?.upper_bound(known));
        Bounds {
            lower: &known.hole.mu * scale,
            upper: open.fold(known.upper.clone(), Ord::min) * scale,
        }
    }
}

/// The deepest hole that was needed for the goal, and the engine that finished.
pub(super) fn portfolio(
    body: &Body,
    engine: Engine,
    goal: Goal,
    budget: &Budget,
) -> Result<(Hole, Engine)> {
    let level = if let Goal::Decision(level) = goal { Some(level) } else { None };
    let (shorter, progress) = (budget.share(SEARCH_SHARE), budget.progress("steps", None));
    let mut engines = Portfolio::new(body, engine, level, budget);
    let first_bound = engines.known.upper.clone();
    let mut run = || {
        while !engines.is_decided() {
            if matches!(goal, Goal::ValueWithin(most) if engines.work() > most) {
                return Err(Error::Unfinished("out of work".into()));
            }
            // Until boxes have proven a bound, the last of the time is kept for narrowing.
            let is_crude = engines.known.upper == first_bound && level.is_none();
            engines.step(if is_crude { &shorter } else { budget })?;
            progress.advance_with(1, || {
                let Bracket { hole, upper } = &engines.known;
                let [lower, upper] = [&hole.mu, upper].map(|mu| (mu * body.scale()).to_f64());
                format!("μ is between about {lower:.6e} and {upper:.6e}")
            });
        }
        Ok(())
    };
    match run() {
        Ok(()) => return Ok((engines.known.hole, engines.last)),
        Err(error) if error.is_interruption() => {}
        Err(error) => return Err(error),
    }
    if let Goal::ValueWithin(_) = goal {
        return Err(Error::OutOfTime(Box::new(engines.bounds())));
    }
    Err(narrow_bounds(engines.bounds(), budget, |mu, budget| {
        Ok(branch::deeper_hole(body, &(mu / body.scale()), budget)?
            .map(|hole| hole.mu * body.scale()))
    }))
}

/// A [`Judge`](super::solver::Judge).
fn is_seen_to_cover(polytope: &Polytope, left: &mut u64, budget: &Budget) -> bool {
    let n = polytope.dimension() as u64;
    *left = left.saturating_sub(15_000 * n * n * n);
    if polygon::applies(polytope) {
        return polygon::deepest_hole(polytope).mu <= 1;
    }
    let Ok(body) = Body::new(polytope, budget) else { return false };
    let level = 1 / body.scale();
    let mut engines = Portfolio::new(&body, Engine::Auto, Some(&level), budget);
    // A search that is cut short shows nothing.
    let _ = engines.run_to(*left, budget);
    *left = left.saturating_sub(engines.work());
    engines.known.upper <= level
}

/// Whether its shadow shows, within the work that is left, that this level of the shape covers.
fn shadow_covers(body: &Body, level: &Rational, work: &mut u64, budget: &Budget) -> bool {
    shadow(body, level, budget).is_ok_and(|shadow| is_seen_to_cover(&shadow, work, budget))
}

/// The same for its slabs, which are first cut at this height.
fn slabs_cover(
    body: &Body,
    level: &Rational,
    height: &Rational,
    work: &mut u64,
    budget: &Budget,
) -> bool {
    Slabs::new(body, level, budget).is_some_and(|slabs| {
        slabs.cover(height, |section| {
            (*work > 0 && !budget.is_spent()).then(|| is_seen_to_cover(section, work, budget))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exact::frac;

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
    fn a_level_that_the_shadow_or_the_slabs_accept_has_no_hole() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(9), &Budget::UNLIMITED);
        let (mut accepted, mut tight) = ([0; 2], 0);
        for (count, sizes) in
            itertools::iproduct!(0..60, [&[2, 2, 40][..], &[1, 12, 12], &[1, 2, 3, 9]])
        {
            let point = |_| Vec::from_iter(sizes.iter().map(|&size| rng.i64(0..=size)));
            let points = (0..sizes.len() + 1 + count % 3).map(point).collect::<Vec<_>>();
            let Ok(polytope) = Polytope::from_vertices(points) else { continue };
            let body = Body::new(&polytope, budget).unwrap();
            let Hole { mu, point } = branch::finish(&body, body.slab_hole(), budget).unwrap();
            for share in [frac(9, 10), frac(999_999, 1_000_000), frac(1, 1), frac(5, 4)] {
                let level = &mu * &share;
                let verdicts = [
                    shadow_covers(&body, &level, &mut { SLAB_WORK }, budget),
                    slabs_cover(&body, &level, &point[0], &mut (SLAB_WORK / 4), budget),
                ];
                assert!(share >= 1 || verdicts == [false; 2], "{polytope:?} at {share}");
                (0..2).for_each(|k| accepted[k] += usize::from(verdicts[k]));
                tight += usize::from(share == 1 && verdicts == [false, true]);
            }
        }
        assert!(accepted[0] > 20 && accepted[1] > 20 && tight > 5, "{accepted:?}, {tight}");
    }
}
