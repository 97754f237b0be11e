//! Basin hopping: kick a few runners, let all settle, and accept the result as annealing would.
//!
//! A good edit of a cover lies in a narrow valley, which a cooling passes by for a wide one. Here only
//! the floors of the valleys compete. Energies and temperatures have the unit of `schedule.rs`.

use covrad_budget::Budget;
use covrad_loops::{Order, Ordered};
use covrad_runners::annealing::anneal::Annealer;
use covrad_runners::annealing::intervals::Runner;
use covrad_runners::annealing::speeds::Pool;
use covrad_simd::Instructions;
use fastrand::Rng;
use itertools::Itertools;

use super::restriction::Restriction;

/// The temperature at which runners settle. With none, they would stall on a ridge.
const QUENCH: f32 = 0.08;
/// A kick moves at most this many runners.
const KICKED: usize = 4;

pub(super) struct Walk {
    /// The first hop has no kick.
    pub(super) hops: u32,
    pub(super) heat: f32,
    /// The γ at which to cover all time.
    pub(super) aim: f32,
    /// How many minima to keep, each with other speeds.
    pub(super) kept: usize,
}

/// The floor of a valley, with all its runners.
pub(super) struct Minimum {
    pub(super) energy: f32,
    pub(super) config: Vec<Runner>,
}

impl Walk {
    /// The least minima first. It adds its moves of a runner to `work`. `None` if the budget ends.
    pub(super) fn run(
        &self,
        restriction: &Restriction,
        mut current: Vec<Runner>,
        rng: &mut Rng,
        work: &mut u64,
        budget: &Budget,
    ) -> Option<Vec<Minimum>> {
        let (pool, heat) = (&restriction.pool, self.heat);
        let (d, unit) = (pool.runners(), 2.0 * self.aim / pool.runners() as f32);
        let mut annealer =
            Annealer::new(d, self.aim, QUENCH * unit, Some(pool), Instructions::chosen());
        annealer.hold(&restriction.held);
        let (mut level, mut minima) = (f32::MAX, Vec::<Minimum>::new());
        for hop in 0..self.hops {
            budget.check().ok()?;
            let mut config = current.clone();
            rng.shuffle(&mut config);
            let kicked = if hop == 0 { 0 } else { rng.usize(1..=KICKED).min(config.len()) };
            match rng.bool() {
                true => flip_relatives(&mut config, kicked, rng),
                false => self.kick(&mut config, kicked, pool, rng),
            }
            // Unless the others answer first, the kicked ones would only go back.
            let mut energy = annealer.pass_after(kicked, &mut config, rng) / unit;
            for pass in 0..20 {
                *work += config.len() as u64;
                let before = energy;
                energy = annealer.pass(&mut config, rng) / unit;
                let gain = (before - energy).max(0.0);
                let is_hopeless = energy - 3.0 * heat - 8.0 * gain > level;
                if pass >= 1 && is_hopeless || pass >= 4 && gain < 0.05 {
                    break;
                }
            }
            if minima.get(self.kept - 1).is_none_or(|last| energy < last.energy) {
                minima.push(Minimum { energy, config: [&config[..], &restriction.held].concat() });
                minima.order_by(|a, b| a.energy.total_cmp(&b.energy));
                let speeds =
                    |one: &Minimum| one.config.iter().map(|r| r.speed).ordered().collect_vec();
                minima = minima.into_iter().unique_by(speeds).take(self.kept).collect();
            }
            // The Metropolis rule, with a tail that needs no logarithm, and so is the same on any machine.
            let chance = (1.0 - (energy - level) / (8.0 * heat)).clamp(0.0, 1.0);
            if rng.f32() < (0..3).fold(chance, |power, _| power * power) {
                (level, current) = (energy, config);
            }
        }
        Some(minima)
    }

    /// Gives this many of the first runners another speed or another start.
    fn kick(&self, config: &mut [Runner], count: usize, pool: &Pool, rng: &mut Rng) {
        for j in 0..count {
            // The starts of known edits lie near quarters of a lap.
            let Runner { speed, start } = config[j];
            config[j] = if rng.bool()
                && let Some(speed) = pool.propose(speed, config, rng)
            {
                Runner { speed, start: f32::from(rng.u8(..4)) / 4.0 }
            } else {
                let turn = [1.0, 1.25, 1.5, 1.5][usize::from(rng.u8(..4))];
                let nudge = (rng.f32() - 0.5) * 4.0 * self.aim;
                Runner { speed, start: (start + turn + nudge).fract() }
            };
        }
    }
}

/// Brings this many runners to the front, whose speeds are in simple ratios if it can, and turns each
/// by half a lap. Good bases differ in that way, and no single turn leads from one to the next.
fn flip_relatives(config: &mut [Runner], count: usize, rng: &mut Rng) {
    for j in 1..count {
        let a = config[rng.usize(..j)].speed;
        let is_related = |&Runner { speed: b, .. }: &Runner| {
            [4, 6, 3].map(|halves| halves * a.min(b)).contains(&(2 * a.max(b)))
        };
        let place = config[j..].iter().position(is_related);
        config.swap(j, j + place.unwrap_or(0));
    }
    config[..count].iter_mut().for_each(|runner| runner.start = (runner.start + 0.5).fract());
}
