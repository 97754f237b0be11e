//! One pass of the annealing. It only proposes; the search recomputes its results exactly.
//!
//! The energy is the time in which no runner is within γ of the spectator. A move lifts one runner
//! off the track and puts it back, perhaps with another speed. That needs the intervals which all
//! the others leave lonely. Halving the configuration again and again gives those for every runner in
//! d·log d subtractions, where the plain way takes d².

use covrad_simd::{Instructions, vectorised};
use fastrand::Rng;

use super::gibbs::{Draw, Sampler};
use super::intervals::{Intervals, Runner};
use super::speeds::Pool;

/// What a pass works with, and its scratch space.
pub struct Annealer<'a> {
    gap: f32,
    /// `None` if the speeds are fixed.
    pool: Option<&'a Pool>,
    instructions: Instructions,
    sampler: Sampler,
    /// What any held runners leave of the period, a list for each level of halving, and one to spare.
    levels: Vec<Intervals>,
    order: Vec<usize>,
}

/// One configuration of runners, in the middle of a pass.
struct Visit<'a> {
    config: &'a mut [Runner],
    /// This many of the first stay as they are.
    pinned: usize,
    rng: &'a mut Rng,
}

impl<'a> Annealer<'a> {
    pub fn new(
        runners: usize,
        gap: f32,
        temperature: f32,
        pool: Option<&'a Pool>,
        instructions: Instructions,
    ) -> Self {
        let mut levels = vec![Intervals::all_time()];
        levels.resize_with(runners.ilog2() as usize + 4, Intervals::default);
        let sampler = Sampler::new(runners, gap, temperature);
        Self { gap, pool, instructions, sampler, levels, order: vec![0; runners] }
    }

    /// Holds these of its runners in place. A pass then takes a configuration of the others.
    pub fn hold(&mut self, held: &[Runner]) {
        let mut levels = std::mem::take(&mut self.levels);
        self.subtract(&Vec::from_iter(0..held.len()), held, &mut levels);
        levels.swap(0, 1);
        self.levels = levels;
        self.order.truncate(self.order.len() - held.len());
    }

    /// Moves every runner once, and returns the share of time left lonely.
    pub fn pass(&mut self, config: &mut [Runner], rng: &mut Rng) -> f32 {
        self.pass_after(0, config, rng)
    }

    /// The same, but this many of the first runners stay as they are.
    pub fn pass_after(&mut self, pinned: usize, config: &mut [Runner], rng: &mut Rng) -> f32 {
        let (mut order, mut levels) =
            (std::mem::take(&mut self.order), std::mem::take(&mut self.levels));
        order.iter_mut().enumerate().for_each(|(j, entry)| *entry = j);
        rng.shuffle(&mut order);
        let depth = self.visit(&order, &mut levels, &mut Visit { config, pinned, rng });
        self.subtract(&order[order.len() - 1..], config, &mut levels[depth..]);
        let lonely = levels[depth + 1].length();
        (self.order, self.levels) = (order, levels);
        lonely
    }

    /// Moves these runners, for whom all the others leave `levels[0]`. Returns the last one's level.
    fn visit(&mut self, runners: &[usize], levels: &mut [Intervals], pass: &mut Visit) -> usize {
        if let [runner] = *runners {
            if runner >= pass.pinned {
                self.replace(runner, &levels[0], pass);
            }
            return 0;
        }
        let (first, second) = runners.split_at(runners.len() / 2);
        self.subtract(second, pass.config, levels);
        self.visit(first, &mut levels[1..], pass);
        self.subtract(first, pass.config, levels);
        self.visit(second, &mut levels[1..], pass) + 1
    }

    /// Puts in `levels[1]` what these runners leave of `levels[0]`.
    fn subtract(&self, runners: &[usize], config: &[Runner], levels: &mut [Intervals]) {
        let [given, result, spare, ..] = levels else { unreachable!("two levels are to spare") };
        vectorised!(self.instructions, |simd| {
            for (k, &runner) in runners.iter().enumerate() {
                (if k == 0 { &*given } else { &*result }).without(
                    config[runner],
                    self.gap,
                    spare,
                    simd,
                );
                std::mem::swap(result, spare);
            }
        });
    }

    fn replace(&mut self, runner: usize, lonely: &Intervals, pass: &mut Visit) {
        let old = pass.config[runner].speed;
        let kept = self.draw(lonely, old, pass);
        pass.config[runner].start = kept.start;
        // A second proposal costs more time than it saves.
        if let Some(speed) = self.pool.and_then(|pool| pool.propose(old, pass.config, pass.rng))
            && let Draw { start, gain } = self.draw(lonely, speed, pass)
            && gain > kept.gain
        {
            pass.config[runner] = Runner { speed, start };
        }
    }

    fn draw(&mut self, lonely: &Intervals, speed: u32, pass: &mut Visit) -> Draw {
        let sampler = &mut self.sampler;
        vectorised!(self.instructions, |simd| sampler.draw(lonely, speed, pass.rng, simd))
    }
}

/// The share of time in which all these runners are `gap`-lonely.
pub fn lonely_time(config: &[Runner], gap: f32) -> f32 {
    let mut annealer = Annealer::new(config.len(), gap, 1.0, None, Instructions::chosen());
    annealer.hold(config);
    annealer.levels[0].length()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::annealing::speeds::is_free;

    fn config(rng: &mut Rng, runners: usize) -> Vec<Runner> {
        (1..=runners as u32)
            .map(|k| Runner { speed: 3 * k - rng.u32(..3), start: rng.f32() })
            .collect()
    }

    /// The share of many moments at which every runner is `gap`-lonely.
    fn sampled(config: &[Runner], gap: f32) -> f32 {
        let is_lonely = |&k: &u32| {
            config.iter().all(|runner| {
                let place = f64::from(k * runner.speed) / 20_011.0 + f64::from(runner.start);
                (place - place.round()).abs() > f64::from(gap)
            })
        };
        (0..20_011).filter(is_lonely).count() as f32 / 20_011.0
    }

    #[test]
    fn every_instruction_set_takes_one_path_and_measures_the_lonely_time() {
        let sets = Instructions::to_test();
        for runners in [1, 2, 5, 17, 30] {
            let (gap, pool) = (0.7 / (runners + 1) as f32, Pool::new(runners));
            let run = |set| {
                let mut rng = Rng::with_seed(runners as u64);
                let mut config = config(&mut rng, runners);
                let mut annealer = Annealer::new(runners, gap, 0.001, Some(&pool), set);
                let passes = (0..10).map(|_| annealer.pass(&mut config, &mut rng));
                (passes.fold(0.0, |_, lonely| lonely), config)
            };
            let (lonely, config) = run(Instructions::Baseline);
            assert!((lonely - sampled(&config, gap)).abs() < 0.001, "{config:?}");
            assert!((0..runners).all(|j| is_free(config[j].speed, &config[..j])));
            for &set in &sets {
                assert_eq!(run(set), (lonely, config.clone()), "{set:?}");
            }
        }
    }

    #[test]
    fn held_runners_count_towards_the_lonely_time() {
        let mut rng = Rng::with_seed(7);
        for held in [1, 6, 16] {
            let (mut config, gap) = (config(&mut rng, 17), 0.04);
            let mut annealer = Annealer::new(17, gap, 0.001, None, Instructions::chosen());
            annealer.hold(&config[..held]);
            for _ in 0..3 {
                let lonely = annealer.pass(&mut config[held..], &mut rng);
                assert!((lonely - sampled(&config, gap)).abs() < 0.001, "{config:?}");
            }
        }
    }

    #[test]
    fn a_cold_sampler_draws_the_best_start_and_knows_its_gain() {
        let mut rng = Rng::with_seed(3);
        for speed in [1, 4, 9, 60] {
            let (mut config, gap) = (config(&mut rng, 6), 0.08);
            let mut annealer = Annealer::new(6, gap, 0.0, None, Instructions::chosen());
            let mut levels = std::mem::take(&mut annealer.levels);
            annealer.subtract(&[0, 1, 2, 3, 4, 5], &config, &mut levels);
            let mut pass = Visit { config: &mut config, pinned: 0, rng: &mut rng };
            let draw = annealer.draw(&levels[1], speed, &mut pass);
            let left = |start| sampled(&[&config[..], &[Runner { speed, start }]].concat(), gap);
            assert!((0..40).all(|k| left(draw.start) < left(k as f32 / 40.0) + 0.002), "{speed}");
            let mean = levels[1].length() * (1.0 - 2.0 * gap);
            assert!((mean - draw.gain - left(draw.start)).abs() < 0.002, "{speed}");
        }
    }

    #[test]
    fn a_cold_sampler_fits_an_arc_closely_into_a_hole_of_its_own_length() {
        let mut rng = Rng::with_seed(5);
        for (runners, share) in [(40, 0.008), (60, 0.005), (200, 0.016)] {
            let gap = 1.0 / (runners + 1) as f32;
            let mut annealer = Annealer::new(runners, gap, 0.0, None, Instructions::chosen());
            for _ in 0..50 {
                // This runner is half a lap from the spectator when the other should pass.
                let (start, mut hole) = (rng.f32(), Intervals::default());
                let opposite = Runner { speed: 1, start: (start + 0.5).fract() };
                Intervals::all_time().without(
                    opposite,
                    0.5 - gap,
                    &mut hole,
                    covrad_simd::baseline(),
                );
                let draw = annealer.draw(
                    &hole,
                    1,
                    &mut Visit { config: &mut [], pinned: 0, rng: &mut rng },
                );
                let miss = draw.start - start;
                assert!((miss - miss.round()).abs() < share * 2.0 * gap, "{runners}: {miss}");
            }
        }
    }
}
