//! The scaffold: runners who stand as in a tight cover, while the others anneal around them.
//!
//! The speeds 2, 4, …, 2(d + 1), all starting at 0, cover time with one runner too many. The published
//! constructions edit that cover, and only in speeds whose prime factors are small. So a scaffolded
//! cooling picks a few primes, and holds each of those runners whose speed has any other factor.

use fastrand::Rng;
use itertools::Itertools;

use super::speeds::{Pool, is_smooth};
use super::stretches::Pacer;

/// No scaffold has given a counterexample with fewer runners, and plain coolings reach 60.
const FEWEST_SCAFFOLDED: usize = 63;
/// The products of the primes that a fresh cooling may pick. With more primes it seldom finds a cover.
const NARROW: [u32; 7] = [6, 6, 30, 30, 42, 66, 78];
/// The same for a warm one, which has a cover to keep, and gains from more freedom.
const WIDE: [u32; 5] = [30, 210, 210, 330, 390];

pub(super) struct Scaffold {
    pub(super) primes: u32,
    pub(super) held: Vec<Pacer>,
    /// For the other runners.
    pub(super) pool: Pool,
}

impl Scaffold {
    /// For d runners, of whom those move whose speeds have only prime factors of `primes`.
    pub(super) fn new(d: usize, primes: u32) -> Self {
        let speeds = (1..=d as u32 + 1).map(|k| 2 * k).filter(|&speed| !is_smooth(speed, primes));
        let held = speeds.map(|speed| Pacer { speed, start: 0.0 }).collect();
        Self { primes, held, pool: Pool::smooth(d, primes) }
    }

    /// A scaffold for a cooling of d runners, and the model in step with it. The model may be empty.
    /// `None` if the runners are too few, or the model is no edit of the cover.
    pub(super) fn around(model: &[Pacer], d: usize, rng: &mut Rng) -> Option<(Self, Vec<Pacer>)> {
        if d < FEWEST_SCAFFOLDED {
            return None;
        }
        let choices = if model.is_empty() { &NARROW[..] } else { &WIDE[..] };
        let scaffold = Self::new(d, choices[rng.u32(..choices.len() as u32) as usize]);
        let model = if model.is_empty() { Vec::new() } else { scaffold.align(model)? };
        Some((scaffold, model))
    }

    /// Whether `around` can pick these primes for d runners.
    pub(super) fn exists(d: usize, primes: u32) -> bool {
        d >= FEWEST_SCAFFOLDED && (NARROW.contains(&primes) || WIDE.contains(&primes))
    }

    /// The runners who move, as near to those of the model as can be.
    pub(super) fn movers(&self, model: &[Pacer], rng: &mut Rng) -> Vec<Pacer> {
        let d = self.pool.runners();
        // A larger cover has fast runners that this one can spare.
        let fastest = if model.len() > d { 2 * (d as u32 + 1) } else { u32::MAX };
        let moves =
            |runner: &&Pacer| is_smooth(runner.speed, self.primes) && runner.speed <= fastest;
        self.pool.field(
            &model.iter().filter(moves).copied().collect_vec(),
            d - self.held.len(),
            rng,
        )
    }

    /// The model from the moment at which it stands as the scaffold does. `None` if it never does.
    fn align(&self, model: &[Pacer]) -> Option<Vec<Pacer>> {
        // An edit that adds no odd speed is halved in normal form.
        let is_halved =
            3 * model.iter().filter(|runner| runner.speed % 2 == 1).count() > model.len();
        let unhalved =
            |runner: &Pacer| Pacer { speed: runner.speed << u32::from(is_halved), ..*runner };
        let model = model.iter().map(unhalved).collect_vec();
        let is_held = |runner: &&Pacer| self.held.iter().any(|held| held.speed == runner.speed);
        let shared = model.iter().filter(is_held).collect_vec();
        // The fastest runner tells the time best.
        let clock = shared.iter().max_by_key(|runner| runner.speed)?;
        let place = |runner: &Pacer, lap: u32| {
            let time = (f64::from(lap) - f64::from(clock.start)) / f64::from(clock.speed);
            (f64::from(runner.speed) * time + f64::from(runner.start)).rem_euclid(1.0) as f32
        };
        let misfit = |lap: u32| {
            shared.iter().map(|runner| place(runner, lap)).map(|x| x.min(1.0 - x)).sum::<f32>()
        };
        let lap = (0..clock.speed).min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)))?;
        // Random places are a quarter of a lap from the spectator on average.
        let fits = 2 * shared.len() > self.held.len() && misfit(lap) < 0.05 * shared.len() as f32;
        fits.then(|| {
            model.iter().map(|runner| Pacer { start: place(runner, lap), ..*runner }).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_movers_complete_the_frame_to_distinct_speeds_from_any_model() {
        let mut rng = Rng::with_seed(1);
        for (d, primes) in
            [63, 66, 94, 200].into_iter().cartesian_product(NARROW.into_iter().chain(WIDE))
        {
            let scaffold = Scaffold::new(d, primes);
            for size in [0, 10, d, 210] {
                let model = Pool::new(210).field(&[], size, &mut rng);
                let field = [scaffold.movers(&model, &mut rng), scaffold.held.clone()].concat();
                assert!(field.len() == d && field.iter().map(|runner| runner.speed).all_unique());
            }
        }
    }

    #[test]
    fn a_cover_is_recognised_at_any_moment_and_a_random_field_is_not() {
        let (mut rng, scaffold) = (Rng::with_seed(2), Scaffold::new(70, 210));
        for (runners, slowest) in [64, 70, 90].into_iter().cartesian_product([1, 2]) {
            let (time, speeds) = (rng.f32(), (1..=runners).map(|k| slowest * k));
            let later = |speed| Pacer { speed, start: (speed as f32 * time).fract() };
            let aligned = scaffold.align(&speeds.clone().map(later).collect_vec()).unwrap();
            assert!(aligned.iter().map(|runner| runner.speed).eq((1..=runners).map(|k| 2 * k)));
            assert!(aligned.iter().all(|runner| runner.start.min(1.0 - runner.start) < 1e-3));
            let random = speeds.map(|speed| Pacer { speed, start: rng.f32() }).collect_vec();
            assert_eq!(scaffold.align(&random), None);
        }
    }
}
