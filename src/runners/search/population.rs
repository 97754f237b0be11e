//! Population annealing: copies of the field cool together, and the best replace the worst.
//!
//! Each copy has a random stream of its own at each step. So the path depends neither on the
//! threads, nor on where the work was interrupted.

use fastrand::Rng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::anneal::{Annealer, Pool};
use super::stretches::Pacer;
use crate::budget::Budget;
use crate::cpu::Instructions;

/// The steps of one cooling.
pub(super) const STEPS: u32 = 48;
/// A first temperature that melts any field.
pub(super) const HOT: f32 = 0.42;
/// The share of the copies that each step replaces. More ends the variety too soon.
const CULLED: f32 = 0.12;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Population {
    /// After a step, the one with the least lonely time comes first.
    pub(super) fields: Vec<Vec<Pacer>>,
    /// The γ at which to cover all time.
    pub(super) aim: f32,
    /// The first temperature, in units of a d-th of one runner's arcs.
    pub(super) heat: f32,
    /// The sweeps of each copy in a step.
    pub(super) sweeps: u32,
    pub(super) step: u32,
    pub(super) seed: u64,
}

impl Population {
    /// Takes one step. If the budget ends first, it changes nothing and returns false.
    pub(super) fn cool(&mut self, pool: Option<&Pool>, budget: &Budget) -> bool {
        let d = self.fields[0].len();
        let left = 1.0 - (self.step as f32 + 0.8) / STEPS as f32;
        let temperature = self.heat * left * 2.0 * self.aim / d as f32;
        let mut rng = Rng::with_seed(self.seed.wrapping_add(self.step.into()));
        let streams: Vec<u64> = self.fields.iter().map(|_| rng.u64(..)).collect();
        let anneal = |(field, seed): (&Vec<Pacer>, u64)| {
            let mut annealer =
                Annealer::new(d, self.aim, temperature, pool, Instructions::chosen());
            let (mut field, mut rng, mut energy) = (field.clone(), Rng::with_seed(seed), 0.0);
            for sweep in 1..=self.sweeps {
                budget.check().ok()?;
                // A mean hides the thermal noise. The later sweeps say more about the copy's future.
                energy += sweep as f32 * annealer.sweep(&mut field, &mut rng);
            }
            Some((energy, field))
        };
        let copies = self.fields.par_iter().zip(streams).with_max_len(1);
        let Some(mut ranked) = copies.map(anneal).collect::<Option<Vec<_>>>() else { return false };
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (size, culled) = (ranked.len(), ranked.len() as f32 * CULLED + rng.f32());
        let kept = size - (culled as usize).min(size / 2);
        self.fields = (0..size).map(|k| ranked[k % kept].1.clone()).collect();
        self.step += 1;
        true
    }
}
