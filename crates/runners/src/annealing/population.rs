//! Population annealing: copies of the configuration cool together, and the best replace the worst.
//!
//! Each copy has a random stream of its own at each step. So the path depends neither on the
//! threads, nor on where the work was interrupted.

#![allow(clippy::cast_possible_truncation, reason = "only `polish.rs` makes a start exact")]

use covrad_budget::Budget;
use covrad_loops::{Order, parallel};
use covrad_simd::Instructions;
use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::anneal::Annealer;
use super::intervals::Runner;
use super::schedule::Stage;
use super::speeds::Pool;

/// The share of the copies that a step replaces, with given speeds and with free ones. More ends
/// the variety too soon.
const CULLED: [f32; 2] = [0.12, 0.2];

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Population {
    /// After a step, the one with the least lonely time comes first.
    #[serde(rename = "fields")]
    pub configs: Vec<Vec<Runner>>,
    /// The γ at which to cover all time.
    pub aim: f32,
    /// The first temperature after any warm-up.
    pub heat: f32,
    /// The passes of each copy in a step.
    #[serde(rename = "sweeps")]
    pub passes: u32,
    /// The steps of the warm-up that are still to go. Version 1 of the state has none.
    #[serde(default, rename = "prelude")]
    pub warm_up: u32,
    pub step: u32,
    pub seed: u64,
}

/// What a step took, and the mean lonely time of its best copy.
pub struct StepReport {
    pub passes: u64,
    pub lonely: f32,
}

impl Population {
    /// Takes one step. If the budget ends first, it changes nothing.
    pub fn cool(&mut self, pool: Option<&Pool>, budget: &Budget) -> Option<StepReport> {
        let d = pool.map_or(self.configs[0].len(), Pool::runners);
        let Stage { runners, heat, length } = Stage::new(d, self.heat, self.warm_up, self.step);
        let temperature = heat * 2.0 * self.aim / d as f32;
        let passes = (self.passes as f32 * length).ceil() as u32;
        let turn = i64::from(self.step) - i64::from(self.warm_up);
        let mut rng = Rng::with_seed(self.seed.wrapping_add_signed(turn));
        let streams: Vec<u64> = self.configs.iter().map(|_| rng.u64(..)).collect();
        let anneal = |(config, seed): (&Vec<Runner>, u64)| {
            let mut annealer =
                Annealer::new(runners, self.aim, temperature, pool, Instructions::chosen());
            let (mut rng, mut energy) = (Rng::with_seed(seed), 0.0);
            let mut config = match pool {
                Some(pool) if config.len() != runners => pool.config(config, runners, &mut rng),
                _ => config.clone(),
            };
            for pass in 1..=passes {
                budget.check().ok()?;
                // A mean hides the thermal noise. The later passes say more about the copy's future.
                energy += pass as f32 * annealer.pass(&mut config, &mut rng);
            }
            Some((energy, config))
        };
        let copies = self.configs.iter().zip(streams);
        let mut ranked = parallel::try_map(copies, |copy| anneal(copy).ok_or(())).ok()?;
        ranked.order_by(|a, b| a.0.total_cmp(&b.0));
        // A short step tells less about the copies.
        let (size, share) = (ranked.len(), CULLED[usize::from(pool.is_some())] * length.min(1.0));
        let kept = size - ((size as f32 * share + rng.f32()) as usize).min(size / 2);
        self.configs = (0..size).map(|k| ranked[k % kept].1.clone()).collect();
        match self.warm_up {
            0 => self.step += 1,
            _ => self.warm_up -= 1,
        }
        let weights = passes as f32 * (passes as f32 + 1.0) / 2.0;
        Some(StepReport { passes: size as u64 * u64::from(passes), lonely: ranked[0].0 / weights })
    }
}
