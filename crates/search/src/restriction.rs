//! A restriction of the search: some runners are held, while the others move around them.
//!
//! The published constructions edit a plain cover only in speeds whose prime factors are small. So a
//! walk picks a unit and a few primes, and holds each runner whose speed has any other factor.

use covrad_exact::{hint, narrow};
use covrad_loops::Ordered;
use covrad_runners::annealing::intervals::Runner;
use covrad_runners::annealing::speeds::{Pool, is_free, is_smooth};
use fastrand::Rng;
use itertools::Itertools;

use super::plain_cover::PlainCover;

/// The runners who move are at most this many times as fast as their number. A fast one of the
/// cover is often best replaced by a multiple.
const REACH: u32 = 5;

pub(super) struct Restriction {
    pub(super) held: Vec<Runner>,
    /// For the other runners.
    pub(super) pool: Pool,
}

impl Restriction {
    /// Of the plain cover, and the other runners as near to those of the model as can be.
    pub(super) fn plain(
        d: usize,
        unit: u32,
        primes: u32,
        model: &[Runner],
        rng: &mut Rng,
    ) -> (Self, Vec<Runner>) {
        let held = PlainCover::new(unit, d).speeds().filter(|&speed| !is_smooth(speed, primes));
        let restriction =
            Self::new(d, primes, held.map(|speed| Runner { speed, start: 0.0 }).collect());
        let movers = model.iter().filter(|r| is_smooth(r.speed, primes)).copied().collect_vec();
        let movers = restriction.pool.config(&movers, d - restriction.held.len(), rng);
        (restriction, movers)
    }

    /// Of these very runners, and the others: those made of the primes, and those that `also_moves` picks.
    pub(super) fn within(
        config: &[Runner],
        primes: u32,
        also_moves: impl Fn(u32) -> bool,
    ) -> (Self, Vec<Runner>) {
        // A pass needs someone to move, whatever the model is.
        let slowest = config.iter().map(|runner| runner.speed).min();
        let moves = |speed| is_smooth(speed, primes) || also_moves(speed) || Some(speed) == slowest;
        let (movers, held) = config.iter().partition(|runner| moves(runner.speed));
        (Self::new(config.len(), primes, held), movers)
    }

    /// The same, where the fast runners move too, so that they can be patched.
    pub(super) fn with_patches(config: &[Runner], primes: u32) -> (Self, Vec<Runner>) {
        let PlainCover { unit, last } = PlainCover::of(config);
        let splits = |speed: u32| [2, 3].iter().any(|p| speed.is_multiple_of(p * unit));
        Self::within(config, primes, |speed| speed > last || splits(speed) && 10 * speed > 7 * last)
    }

    /// Of these very runners, and the others: those that were added to the cover, and the faster
    /// multiples of 5, 7 and 9. They look after other moments than the base of an edit does, so they can
    /// be edited by themselves. That is quick, and reaches edits with four primes.
    pub(super) fn around_base(config: &[Runner]) -> (Self, Vec<Runner>) {
        let cover @ PlainCover { last, .. } = PlainCover::of(config);
        let is_outer = |speed: u32| {
            let is_multiple = [5, 7, 9].iter().any(|&factor| speed.is_multiple_of(factor));
            is_multiple && speed >= last / 4 && is_smooth(speed, 210)
        };
        let (movers, held): (Vec<Runner>, Vec<Runner>) =
            config.iter().partition(|runner| is_outer(runner.speed) || !cover.has(runner.speed));
        let own = movers.iter().map(|runner| runner.speed).filter(|&speed| is_smooth(speed, 6));
        let speeds = (1..=2 * last).filter(|&speed| is_outer(speed)).chain(own).ordered().dedup();
        (Self { pool: Pool::of(config.len(), speeds).beside(&held), held }, movers)
    }

    fn new(d: usize, primes: u32, held: Vec<Runner>) -> Self {
        let pool = Pool::smooth(d, primes, REACH * narrow::<u32, _>(d)).beside(&held);
        Self { held, pool }
    }
}

/// The runners from the moment at which they stand as a plain cover does. `None` if they never do.
pub(super) fn aligned(config: &[Runner]) -> Option<Vec<Runner>> {
    let cover = PlainCover::of(config);
    let is_rigid = |speed: u32| cover.has(speed) && !is_smooth(speed, 2 * 3 * 5 * 7);
    let shared = config.iter().filter(|runner| is_rigid(runner.speed)).collect_vec();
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
    let rigid = cover.speeds().filter(|&speed| is_rigid(speed)).count();
    // Random places are a quarter of a lap from the spectator on average.
    let fits = 2 * shared.len() > rigid && misfit(lap) < 0.05 * shared.len() as f32;
    fits.then(|| config.iter().map(|r| Runner { start: place(r, lap), ..*r }).collect())
}

/// The same edit of the plain cover for d runners. The given one must be aligned.
pub(super) fn resized(config: &[Runner], d: usize, rng: &mut Rng) -> Vec<Runner> {
    let (unit, mut config) = (PlainCover::of(config).unit, config.to_vec());
    let (had, last) = (narrow::<u32, _>(config.len() + 1), narrow::<u32, _>(d + 1));
    for k in had + 1..=last {
        let speed = (k..).map(|k| unit * k).find(|&speed| is_free(speed, &config));
        config.push(Runner { speed: speed.expect("a free speed"), start: 0.0 });
    }
    for speed in (last + 1..=had).rev().map(|k| unit * k) {
        // If that runner is missing, the one who stands in for it goes, or else any that was added.
        let is_added = |j: &usize| !PlainCover::new(unit, d).has(config[*j].speed);
        let added = (0..config.len()).filter(is_added).collect_vec();
        let with = |halves: &u32| added.iter().find(|&&j| 2 * config[j].speed == halves * speed);
        let any = added.get(rng.usize(..added.len().max(1)));
        config.swap_remove(*[2, 3, 4, 6].iter().find_map(with).or(any).unwrap_or(&0));
    }
    config
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    fn assert_distinct(config: &[Runner], d: usize) {
        assert!(config.len() == d && config.iter().map(|runner| runner.speed).all_unique());
    }

    #[test]
    fn any_model_gives_the_right_number_of_distinct_speeds() {
        let mut rng = Rng::with_seed(1);
        for (d, size, primes) in iproduct!([50, 66, 94, 200], [10, 66, 210], [6, 30, 42, 210]) {
            let model = Pool::new(210).config(&[], size, &mut rng);
            for unit in 1..=2 {
                let (restriction, movers) = Restriction::plain(d, unit, primes, &model, &mut rng);
                assert_distinct(&[movers, restriction.held].concat(), d);
            }
            let config = resized(&model, d, &mut rng);
            assert_distinct(&config, d);
            let (restriction, movers) = Restriction::around_base(&config);
            let mut proposed =
                movers.iter().filter_map(|r| restriction.pool.propose(r.speed, &movers, &mut rng));
            assert!(!movers.is_empty() && proposed.all(|speed| is_free(speed, &config)));
        }
    }

    #[test]
    fn someone_moves_even_if_no_speed_is_made_of_the_primes() {
        let config = (1..=60).map(|k| Runner { speed: 11 * k, start: 0.0 }).collect_vec();
        assert_eq!(Restriction::within(&config, 6, |_| false).1, config[..1]);
    }

    #[test]
    fn a_cover_is_recognised_at_any_moment_and_a_random_configuration_is_not() {
        let mut rng = Rng::with_seed(2);
        for (runners, unit) in iproduct!([50, 64, 70, 90], 1..=2) {
            let (time, speeds) = (rng.f32(), (1..=runners).map(|k| unit * k));
            let later = |speed| Runner { speed, start: (speed as f32 * time).fract() };
            let cover = aligned(&speeds.clone().map(later).collect_vec()).unwrap();
            assert_eq!(PlainCover::of(&cover).unit, unit);
            assert!(cover.iter().all(|runner| runner.start.min(1.0 - runner.start) < 1e-3));
            let random = speeds.map(|speed| Runner { speed, start: rng.f32() }).collect_vec();
            assert!(aligned(&random).is_none());
        }
    }
}
