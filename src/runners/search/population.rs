//! Population annealing: copies of the field cool together, and the best replace the worst.
//!
//! Each copy has a random stream of its own at each step. So the path depends neither on the
//! threads, nor on where the work was interrupted.

use fastrand::Rng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::anneal::Annealer;
use super::scaffold::{Blueprint, Scaffold};
use super::schedule::{RELEASE, Stage};
use super::speeds::Pool;
use super::stretches::Pacer;
use crate::budget::Budget;
use crate::cpu::Instructions;

/// The share of the copies that a step replaces, with given speeds and with free ones. More ends
/// the variety too soon.
const CULLED: [f32; 2] = [0.12, 0.2];

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Population {
    /// After a step, the one with the least lonely time comes first.
    pub(super) fields: Vec<Vec<Pacer>>,
    /// The γ at which to cover all time.
    pub(super) aim: f32,
    /// The first temperature after any prelude.
    pub(super) heat: f32,
    /// The sweeps of each copy in a step.
    pub(super) sweeps: u32,
    /// The steps of the prelude that are still to go. Version 1 of the state has none.
    #[serde(default)]
    pub(super) prelude: u32,
    /// Versions 1 and 2 of the state have none.
    #[serde(default)]
    pub(super) scaffold: Option<Blueprint>,
    pub(super) step: u32,
    pub(super) seed: u64,
}

/// What a step took, and the mean lonely time of its best copy.
pub(super) struct StepReport {
    pub(super) sweeps: u64,
    pub(super) lonely: f32,
}

impl Population {
    /// Takes one step. If the budget ends first, it changes nothing.
    pub(super) fn cool(&mut self, pool: Option<&Pool>, budget: &Budget) -> Option<StepReport> {
        let d = pool.map_or(self.fields[0].len(), Pool::runners);
        let Stage { runners, heat, length } = Stage::new(d, self.heat, self.prelude, self.step);
        let temperature = heat * 2.0 * self.aim / d as f32;
        let sweeps = (self.sweeps as f32 * length).ceil() as u32;
        let turn = i64::from(self.step) - i64::from(self.prelude);
        let mut rng = Rng::with_seed(self.seed.wrapping_add_signed(turn));
        let streams: Vec<u64> = self.fields.iter().map(|_| rng.u64(..)).collect();
        let scaffold = self
            .scaffold
            .filter(|_| self.step < RELEASE)
            .map(|blueprint| Scaffold::new(d, blueprint));
        let pool = scaffold.as_ref().map(|scaffold| &scaffold.pool).or(pool);
        let anneal = |(field, seed): (&Vec<Pacer>, u64)| {
            let mut annealer =
                Annealer::new(runners, self.aim, temperature, pool, Instructions::chosen());
            let (mut rng, mut energy) = (Rng::with_seed(seed), 0.0);
            let mut field = match (&scaffold, pool) {
                (Some(scaffold), _) => {
                    annealer.hold(&scaffold.held);
                    scaffold.movers(field, &mut rng)
                }
                (_, Some(pool)) if field.len() != runners => pool.field(field, runners, &mut rng),
                _ => field.clone(),
            };
            for sweep in 1..=sweeps {
                budget.check().ok()?;
                // A mean hides the thermal noise. The later sweeps say more about the copy's future.
                energy += sweep as f32 * annealer.sweep(&mut field, &mut rng);
            }
            field.extend(scaffold.iter().flat_map(|scaffold| &scaffold.held));
            Some((energy, field))
        };
        let copies = self.fields.par_iter().zip(streams).with_max_len(1);
        let mut ranked = copies.map(anneal).collect::<Option<Vec<_>>>()?;
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A short step tells less about the copies.
        let (size, share) = (ranked.len(), CULLED[usize::from(pool.is_some())] * length.min(1.0));
        let kept = size - ((size as f32 * share + rng.f32()) as usize).min(size / 2);
        self.fields = (0..size).map(|k| ranked[k % kept].1.clone()).collect();
        match self.prelude {
            0 => self.step += 1,
            _ => self.prelude -= 1,
        }
        let weights = sweeps as f32 * (sweeps as f32 + 1.0) / 2.0;
        Some(StepReport { sweeps: size as u64 * u64::from(sweeps), lonely: ranked[0].0 / weights })
    }
}
