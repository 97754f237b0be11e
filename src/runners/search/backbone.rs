//! The backbone: runners who stand as in a tight cover, while the others anneal around them.
//!
//! The speeds u, 2u, …, (d + 1)u, all starting at 0, cover time with one runner too many. The
//! published constructions edit that cover for the *unit* u = 2, and only in speeds whose prime
//! factors are small. So a cooling with a backbone picks a unit and a few primes, and holds each of those
//! runners whose speed has any other factor.

use crate::exact::{hint, narrow};
use fastrand::Rng;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::intervals::Runner;
use super::speeds::{Pool, is_smooth};

/// No backbone has given a counterexample with fewer runners, and plain coolings reach 60.
pub(super) const FEWEST_WITH_BACKBONE: usize = 61;
/// The products of the primes that a fresh cooling may pick. With more primes it seldom finds a cover.
const NARROW: [u32; 7] = [6, 6, 30, 30, 42, 66, 78];
/// The same for a warm one, which has a cover to keep, and gains from more freedom.
const WIDE: [u32; 5] = [30, 210, 210, 330, 390];
/// The runners who move are at most this many times as fast as their number. A fast one of the
/// cover is often best replaced by a multiple.
const REACH: u32 = 5;

/// What defines a backbone for any number of runners.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Pattern {
    /// A unit of 2 allows speeds between those of the cover. One of 1 leaves far fewer to try.
    unit: u32,
    /// Those runners move whose speeds have only prime factors of this.
    primes: u32,
}

impl Pattern {
    /// Whether [`Backbone::around`] can pick it for d runners.
    pub(super) fn exists(self, d: usize) -> bool {
        d >= FEWEST_WITH_BACKBONE
            && (1..=2).contains(&self.unit)
            && (NARROW.contains(&self.primes) || WIDE.contains(&self.primes))
    }
}

pub(super) struct Backbone {
    pub(super) pattern: Pattern,
    pub(super) held: Vec<Runner>,
    /// For the other runners.
    pub(super) pool: Pool,
}

impl Backbone {
    pub(super) fn new(d: usize, pattern: Pattern) -> Self {
        let Pattern { unit, primes } = pattern;
        let speeds = (1..=narrow::<u32, _>(d + 1))
            .map(|k| unit * k)
            .filter(|&speed| !is_smooth(speed, primes));
        let held = speeds.map(|speed| Runner { speed, start: 0.0 }).collect();
        Self { pattern, held, pool: Pool::smooth(d, primes, REACH * narrow::<u32, _>(d)) }
    }

    /// A backbone for a cooling of d runners, and the model in step with it. The model may be empty.
    /// `None` if the runners are too few, or the model is no edit of the cover.
    pub(super) fn around(model: &[Runner], d: usize, rng: &mut Rng) -> Option<(Self, Vec<Runner>)> {
        if d < FEWEST_WITH_BACKBONE {
            return None;
        }
        let mut pick =
            |choices: &[u32]| choices[rng.u32(..narrow::<u32, _>(choices.len())) as usize];
        if model.is_empty() {
            let pattern = Pattern { unit: pick(&[1, 2]), primes: pick(&NARROW) };
            return Some((Self::new(d, pattern), Vec::new()));
        }
        let odd = model.iter().filter(|runner| runner.speed % 2 == 1).count();
        let unit = if 3 * odd > model.len() { 1 } else { 2 };
        let backbone = Self::new(d, Pattern { unit, primes: pick(&WIDE) });
        let model = backbone.align(model)?;
        Some((backbone, model))
    }

    /// The runners who move, as near to those of the model as can be.
    pub(super) fn movers(&self, model: &[Runner], rng: &mut Rng) -> Vec<Runner> {
        let (d, Pattern { unit, primes }) = (self.pool.runners(), self.pattern);
        // A larger cover has fast runners that this one can spare.
        let fastest = if model.len() > d { unit * narrow::<u32, _>(d + 1) } else { u32::MAX };
        let moves = |runner: &&Runner| is_smooth(runner.speed, primes) && runner.speed <= fastest;
        let movers = model.iter().filter(moves).copied().collect_vec();
        self.pool.config(&movers, d - self.held.len(), rng)
    }

    /// The model from the moment at which it stands as the backbone does. `None` if it never does.
    fn align(&self, model: &[Runner]) -> Option<Vec<Runner>> {
        let is_held = |runner: &&Runner| self.held.iter().any(|held| held.speed == runner.speed);
        let shared = model.iter().filter(is_held).collect_vec();
        // The fastest runner tells the time best.
        let clock = shared.iter().max_by_key(|runner| runner.speed)?;
        let place = |runner: &Runner, lap: u32| {
            let time = (f64::from(lap) - f64::from(clock.start)) / f64::from(clock.speed);
            hint::single((f64::from(runner.speed) * time + f64::from(runner.start)).rem_euclid(1.0))
        };
        let misfit = |lap: u32| {
            shared.iter().map(|runner| place(runner, lap)).map(|x| x.min(1.0 - x)).sum::<f32>()
        };
        let lap = (0..clock.speed).min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)))?;
        // Random places are a quarter of a lap from the spectator on average.
        let fits = 2 * shared.len() > self.held.len() && misfit(lap) < 0.05 * shared.len() as f32;
        fits.then(|| {
            model.iter().map(|runner| Runner { start: place(runner, lap), ..*runner }).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn the_movers_complete_the_backbone_to_distinct_speeds_from_any_model() {
        let mut rng = Rng::with_seed(1);
        for (d, unit, primes) in iproduct!([61, 66, 94, 200], 1..=2, NARROW.into_iter().chain(WIDE))
        {
            let backbone = Backbone::new(d, Pattern { unit, primes });
            for size in [0, 10, d, 210] {
                let model = Pool::new(210).config(&[], size, &mut rng);
                let config = [backbone.movers(&model, &mut rng), backbone.held.clone()].concat();
                assert!(config.len() == d && config.iter().map(|runner| runner.speed).all_unique());
            }
        }
    }

    #[test]
    fn a_cover_is_recognised_at_any_moment_and_a_random_configuration_is_not() {
        let mut rng = Rng::with_seed(2);
        for (runners, unit) in iproduct!([64, 70, 90], 1..=2) {
            let (time, speeds) = (rng.f32(), (1..=runners).map(|k| unit * k));
            let later = |speed| Runner { speed, start: (speed as f32 * time).fract() };
            let cover = speeds.clone().map(later).collect_vec();
            let (backbone, aligned) = Backbone::around(&cover, 70, &mut rng).unwrap();
            assert_eq!(backbone.pattern.unit, unit);
            assert!(aligned.iter().all(|runner| runner.start.min(1.0 - runner.start) < 1e-3));
            let random = speeds.map(|speed| Runner { speed, start: rng.f32() }).collect_vec();
            assert!(Backbone::around(&random, 70, &mut rng).is_none());
        }
    }
}
