//! One walk in search of edits, and what is done with its results.

use covrad_budget::Budget;
use covrad_runners::annealing::intervals::Runner;
use fastrand::Rng;
use itertools::Itertools;

use super::edit::{Edit, NEIGHBOURHOOD, SIZES};
use super::hopping::{Minimum, Walk};
use super::plain_cover::PlainCover;
use super::restriction::{Restriction, aligned, resized};

/// The products of the primes that a walk may move. With more, it seldom finds a cover, so a walk from
/// no edit has only the first five.
const PRIMES: [u32; 8] = [6, 6, 6, 6, 30, 30, 42, 210];

/// What a trial sets out from.
#[derive(Clone, Copy)]
pub(super) enum Initial<'a> {
    /// The plain cover. Its best result is then tried on the neighbouring numbers of runners too.
    Fresh,
    Model(&'a Edit),
    /// An edit whose base is held.
    Base(&'a Edit),
}

pub(super) struct Trial<'a> {
    pub(super) runners: usize,
    pub(super) initial: Initial<'a>,
    pub(super) hops: u32,
    pub(super) seed: u64,
}

/// A γ so far from 1/(d + 1) towards 1/(d + 2). The plain cover itself has room for no more.
fn aim(d: usize, share: f32) -> f32 {
    (1.0 - share / (d + 2) as f32) / (d + 1) as f32
}

impl Trial<'_> {
    /// The edits that it found, and its moves of a runner. `None` if the budget ends.
    pub(super) fn run(&self, budget: &Budget) -> Option<(Vec<Edit>, u64)> {
        let (d, rng) = (self.runners, &mut Rng::with_seed(self.seed));
        let model = match self.initial {
            Initial::Fresh => None,
            Initial::Model(model) | Initial::Base(model) => Some(model),
        };
        let primes = PRIMES[usize::from(rng.u8(..if model.is_some() { 8 } else { 5 }))];
        let aim = aim(d, 0.3 + 0.7 * rng.f32());
        let ((restriction, movers), heat, ceiling) = match self.initial {
            Initial::Fresh => {
                (Restriction::plain(d, 1 + u32::from(rng.u8(..4) == 0), primes, &[], rng), 2.0, 4.5)
            }
            Initial::Model(model) => {
                (self.setting(&model.config, primes, rng), 0.2 + 1.3 * rng.f32(), 4.5)
            }
            Initial::Base(model) => (self.base_of(&model.config, rng), 1.5, 5.5),
        };
        let (mut edits, mut work) = (Vec::new(), 0);
        // The restriction hides some slack, so the best edit need not have the least energy.
        let walk = Walk { hops: self.hops, heat, aim, kept: if self.hops < 32 { 2 } else { 8 } };
        let minima = walk.run(&restriction, movers, rng, &mut work, budget)?;
        let worst = (minima[0].energy + 2.0).min(ceiling);
        for Minimum { config, .. } in minima.iter().filter(|minimum| minimum.energy <= worst) {
            let (restriction, movers) = Restriction::with_patches(config, primes);
            let patch = Walk { hops: 4, heat: 0.1, aim, kept: 1 };
            let patched = patch.run(&restriction, movers, rng, &mut work, budget)?;
            let credit = || model.and_then(|model| model.credit.clone());
            edits
                .extend([config, &patched[0].config].iter().filter_map(|c| Edit::new(c, credit())));
            work += 20 * d as u64;
        }
        let best = edits.iter().min_by(|a, b| a.score.total_cmp(&b.score));
        if let Some(near_miss) = best.filter(|best| (1.000_001..1.012).contains(&best.ratio)) {
            edits.push(released(near_miss.clone(), rng, &mut work, budget)?);
        }
        if let (Initial::Fresh, Some(base)) = (self.initial, aligned(&minima[0].config)) {
            for size in
                (d - NEIGHBOURHOOD..=d + NEIGHBOURHOOD).filter(|n| *n != d && SIZES.contains(n))
            {
                let Minimum { energy, config } =
                    refitted(&base, size, primes, rng, &mut work, budget)?;
                edits.extend((energy < 3.5).then(|| Edit::new(&config, None)).flatten());
            }
        }
        Some((edits, work))
    }

    /// The model for this many runners. Half the time only its speeds 2ᵃ3ᵇ stay edited.
    fn base_of(&self, model: &[Runner], rng: &mut Rng) -> (Restriction, Vec<Runner>) {
        let mut config = resized(model, self.runners, rng);
        if rng.bool() {
            let (restriction, movers) =
                Restriction::plain(self.runners, PlainCover::of(model).unit, 6, &config, rng);
            config = [movers, restriction.held].concat();
        }
        Restriction::around_base(&config)
    }

    /// The model for this many runners. Half the time it loses its patches.
    fn setting(&self, model: &[Runner], primes: u32, rng: &mut Rng) -> (Restriction, Vec<Runner>) {
        // Doubling makes room for speeds between those of the cover.
        let factor = if PlainCover::of(model).unit == 1 && rng.u8(..8) == 0 { 2 } else { 1 };
        let model = model.iter().map(|r| Runner { speed: factor * r.speed, ..*r }).collect_vec();
        let config = resized(&model, self.runners, rng);
        let (restriction, movers) = match rng.bool() {
            true => {
                Restriction::plain(self.runners, PlainCover::of(&model).unit, primes, &config, rng)
            }
            false => Restriction::within(&config, primes, |_| false),
        };
        match rng.u8(..10) < 3 {
            true => Restriction::with_patches(&[movers, restriction.held].concat(), primes),
            false => (restriction, movers),
        }
    }
}

/// A base on d runners. It shows its worth only where it needs no patch.
fn refitted(
    base: &[Runner],
    d: usize,
    primes: u32,
    rng: &mut Rng,
    work: &mut u64,
    budget: &Budget,
) -> Option<Minimum> {
    let config = resized(base, d, rng);
    let (restriction, movers) =
        Restriction::plain(d, PlainCover::of(base).unit, primes, &config, rng);
    let walk = Walk { hops: 6, heat: 0.3, aim: aim(d, 0.6), kept: 1 };
    walk.run(&restriction, movers, rng, work, budget)?.pop()
}

/// After a few tries in which every runner may move. The slack of the held runners is often what is missing.
fn released(mut best: Edit, rng: &mut Rng, work: &mut u64, budget: &Budget) -> Option<Edit> {
    for _ in 0..5 {
        let aim = best.ratio * (1.0 - 0.012 * rng.f32()) / (best.config.len() + 1) as f32;
        let (restriction, movers) = Restriction::within(&best.config, 210, |_| true);
        let walk = Walk { hops: 1, heat: 0.1, aim, kept: 1 };
        let minima = walk.run(&restriction, movers, rng, work, budget)?;
        let next = Edit::new(&minima[0].config, best.credit.clone());
        best = next.filter(|next| next.score < best.score).unwrap_or(best);
    }
    Some(best)
}
