//! The regions engine and the engines for polytopes in turns, each by its share of the counted work.

use std::cell::OnceCell;

use super::regions::{Incumbent, Instance, minimise_beside};
use super::{Velocities, Zonotope, least_gap, mu_of};
use crate::budget::Budget;
use crate::covering::dispatch::Race;
use crate::covering::{Body, Engine, Hole, Portfolio};
use crate::error::{Error, Result};
use crate::exact::{Rational, frac};

/// The engines for Z_v as a polytope, which are set up when they first get a turn.
struct Rival<'a> {
    velocities: &'a Velocities,
    body: &'a OnceCell<(Zonotope, Body)>,
    engines: Option<Portfolio<'a>>,
    deepest: Option<Hole>,
}

impl Rival<'_> {
    /// Goes on to this count of work. False once it has the answer.
    fn run_to(&mut self, work: u64, budget: &Budget) -> Result<bool> {
        if self.engines.is_none() && work > 0 {
            let zonotope = self.velocities.zonotope_within(budget)?;
            let body = zonotope.body(budget)?;
            let body = &self.body.get_or_init(|| (zonotope, body)).1;
            self.engines = Some(Portfolio::new(body, Engine::Auto, None, budget));
        }
        if let Some(engines) = &mut self.engines {
            self.deepest = engines.run_to(work, budget)?;
        }
        Ok(self.deepest.is_none())
    }
}

/// μ(Z_v), and starting points that attain the gap. The search of regions begins with this guess.
pub(super) fn race(
    (velocities, instance): (&Velocities, &Instance),
    guess: Rational,
    Race { weights, delays }: Race,
    budget: &Budget,
) -> Result<(Rational, Vec<Rational>)> {
    let (body, enough) = (&OnceCell::new(), least_gap(velocities.runners()));
    let mut rival = Rival { velocities, body, engines: None, deepest: None };
    let (mut best, mut done) = (Incumbent::guess(guess), delays[0]);
    let progress = budget.progress("steps", None);
    let mut turn = |work: u64| {
        done = done.saturating_add(work);
        progress.advance(1);
        rival.run_to(
            (done / weights[0]).saturating_mul(weights[1]).saturating_sub(delays[1]),
            budget,
        )
    };
    let mut regions_win = || {
        while turn(0)? && minimise_beside(instance, &mut best, &enough, &mut turn, budget)? {
            if !best.is_guess() {
                return Ok(true);
            }
            best.gap = frac(1, 2);
        }
        Ok::<_, Error>(false)
    };
    match (regions_win(), rival.deepest, body.get()) {
        (Ok(true), ..) => return Ok((mu_of(&best.gap), instance.starts(&best))),
        (_, Some(hole), Some((zonotope, _))) => {
            return Ok((hole.mu.clone(), zonotope.starts(&hole)));
        }
        (Err(error), ..) if !error.is_interruption() => return Err(error),
        _ => {}
    }
    let (lower, upper) =
        (if best.is_guess() { 0.into() } else { mu_of(&best.gap) }, mu_of(&enough));
    Err(match rival.engines.map(|engines| engines.bounds()) {
        Some(other) => Error::out_of_time(lower.max(other.lower), upper.min(other.upper)),
        None => Error::out_of_time(lower, upper),
    })
}
