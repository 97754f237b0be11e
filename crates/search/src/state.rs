//! One cooling after another, and the best that they have found.

#![allow(clippy::cast_possible_truncation, reason = "only `polish.rs` makes a start exact")]

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::{Rational, Word, narrow};
use covrad_loops::parallel;
use covrad_runners::annealing::intervals::Runner;
use covrad_runners::annealing::polish::ExactStart;
use covrad_runners::annealing::population::{Population, StepReport};
use covrad_runners::annealing::schedule::{STEPS, WARM_UP};
use covrad_runners::annealing::speeds::{Pool, Speeds};
use covrad_runners::least_gap;
use fastrand::Rng;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::bad_start::{BadStart, Origin};
use super::edit::Edit;
use super::plan::{Cooling, Source};

/// The state of a search, from which it can go on.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "S: Deserialize<'de>"))]
pub(crate) struct State<S = BadStart> {
    pub(super) seed: u64,
    /// How many have begun, and how many of them fell short of their aim.
    pub(super) coolings: u32,
    pub(super) misses: u32,
    /// Its work so far, over its share of the time. Versions 1 to 3 of the state have none.
    #[serde(default)]
    pub(super) clock: u64,
    pub(super) population: Option<Population>,
    /// Who published the construction that this cooling set out from.
    pub(super) credit: Option<String>,
    /// Version 1 of the state has neither.
    #[serde(default, rename = "leader")]
    pub(super) best_of_round: Option<Elite>,
    #[serde(default, rename = "champion")]
    pub(super) best_of_all: Option<Elite>,
    /// A result for another number of runners, to set out from.
    pub(super) earlier: Option<S>,
    pub(super) best: Option<S>,
}

/// The configuration with which a cooling ended. Its lonely time says more about its base than its
/// loneliness does, which a single bad moment sets.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Elite {
    #[serde(rename = "field")]
    pub(super) config: Vec<Runner>,
    aim: f32,
    lonely: f32,
    credit: Option<String>,
}

impl Elite {
    /// Takes the place, unless its holder did better at the same aim.
    fn replace_if_better(self, place: &mut Option<Self>) {
        if place.as_ref().is_none_or(|held| held.aim != self.aim || self.lonely < held.lonely) {
            *place = Some(self);
        }
    }
}

pub(super) fn configuration_of(start: &BadStart) -> Vec<Runner> {
    let (v, starts) = (&start.velocities, &start.starting_points);
    let entry = |(v, s): (&covrad_exact::Integer, Rational)| Runner {
        speed: narrow(i64::narrowed(v)),
        start: s.to_f64() as f32,
    };
    v.speeds().iter().zip(v.starts_to_normal(starts)).map(entry).collect()
}

impl State {
    pub(super) fn new(seed: u64) -> Self {
        let (population, credit, earlier, best) = (None, None, None, None);
        let (best_of_round, best_of_all) = (None, None);
        Self {
            seed,
            coolings: 0,
            misses: 0,
            clock: 0,
            population,
            credit,
            best_of_round,
            best_of_all,
            earlier,
            best,
        }
    }

    /// Keeps a start as the best if it is, or as a model if it has another number of runners.
    pub(super) fn offer(&mut self, start: BadStart, runners: usize) {
        if start.velocities.runners() != runners {
            self.earlier = Some(start);
        } else if self.is_beaten_by(&start.gap_upper_bound) {
            self.best = Some(start);
        }
    }

    pub(super) fn is_beaten_by(&self, gap: &Rational) -> bool {
        self.best.as_ref().is_none_or(|best| *gap < best.gap_upper_bound)
    }

    pub(super) fn is_refuted(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.refutes_conjecture)
    }

    /// Whether the best is below the target, or as low as any start can be.
    pub(super) fn has_reached(&self, target: &Rational) -> bool {
        self.best.as_ref().is_some_and(|BadStart { gap_upper_bound: gap, velocities, .. }| {
            gap < target || *gap <= least_gap(velocities.runners())
        })
    }

    /// The γ to aim at: a little below the best, or below 1/(d + 1) while that is the prize.
    fn aim(&self, speeds: &Speeds) -> f32 {
        let conjectured = 1.0 / (speeds.runners() + 1) as f64;
        let best = self.best.as_ref().map_or(conjectured, |best| best.gap_upper_bound.to_f64());
        let level = if speeds.pool().is_some() { best.min(conjectured) } else { best };
        // With many runners the gains are small, so the margin shrinks with their number.
        let margin = if level == conjectured { 0.002 } else { (0.2 * conjectured).min(0.01) };
        (level * (1.0 - margin)) as f32
    }

    fn plan(&self, cooling: u32, speeds: &Speeds) -> Cooling {
        Cooling::new(cooling, self.misses, speeds.pool().is_some())
    }

    /// The configuration to set out from, which is empty if there is none yet, and whose construction it is.
    fn model(&mut self, source: Source) -> (Vec<Runner>, Option<String>) {
        let results = [&self.earlier, &self.best].into_iter().flatten().collect_vec();
        let elite = match source {
            Source::Result(turn) if !results.is_empty() => {
                let result = results[turn % results.len()];
                return (configuration_of(result), result.credit.clone());
            }
            Source::BestOfRound => self.best_of_round.take(),
            Source::BestOfAll => self.best_of_all.clone(),
            _ => None,
        };
        elite.map(|elite| (elite.config, elite.credit)).unwrap_or_default()
    }

    fn begin(&mut self, speeds: &Speeds) -> Population {
        let mut rng = Rng::with_seed(self.seed ^ u64::from(self.coolings) << 40);
        let Cooling { source, heat, passes } = self.plan(self.coolings, speeds);
        // Copies and passes grow alike.
        let copies = ((passes / 120.0).sqrt() as usize).max(rayon::current_num_threads()).max(2);
        // No thread waits for another to take one copy more.
        let copies = copies - copies % rayon::current_num_threads();
        let (model, credit) = self.model(source);
        (self.credit, self.coolings) = (credit, self.coolings + 1);
        let is_fresh = model.is_empty() && speeds.pool().is_some();
        Population {
            configs: (0..copies).map(|_| speeds.config(&model, &mut rng)).collect(),
            aim: self.aim(speeds),
            heat,
            passes: (passes / (copies as f64 * f64::from(STEPS))).ceil() as u32,
            warm_up: if is_fresh { WARM_UP } else { 0 },
            step: 0,
            seed: rng.u64(..),
        }
    }

    /// Takes one step of cooling, unless the budget ends first. Returns the passes that it made.
    pub(super) fn advance(&mut self, speeds: &Speeds, budget: &Budget) -> Result<u64> {
        let before = self.population.take().unwrap_or_else(|| self.begin(speeds));
        let mut population = self.population.insert(before).clone();
        let Some(StepReport { passes, lonely }) = population.cool(speeds.pool(), budget) else {
            return Ok(0);
        };
        // The cold copies are worth a polish, which costs about as much as twenty passes.
        let (left, copies) = (STEPS - population.step, population.configs.len());
        if left <= (population.passes / 4).min(8) {
            let polished = copies.min(2 + copies * population.passes as usize / 400);
            let (configs, credit) = (&population.configs[..polished], self.credit.clone());
            let outcome = self.polish_best(configs, population.aim, credit, speeds, budget);
            // A polish or a check that was cut short may have missed an incumbent, so a resumed search
            // repeats the step. With 200 runners the check alone takes about a second.
            if budget.is_spent() {
                return Ok(0);
            }
            outcome?;
        }
        if left > 0 {
            self.population = Some(population);
        } else {
            self.population = None;
            self.conclude(population, lonely, speeds);
        }
        Ok(passes)
    }

    /// Takes note of how a cooling ended.
    fn conclude(&mut self, mut population: Population, lonely: f32, speeds: &Speeds) {
        let (config, aim) = (population.configs.swap_remove(0), population.aim);
        let elite = Elite { config, aim, lonely, credit: self.credit.clone() };
        if self.plan(self.coolings - 1, speeds).source == Source::Fresh {
            elite.clone().replace_if_better(&mut self.best_of_round);
        }
        elite.replace_if_better(&mut self.best_of_all);
        let best = self.best.as_ref().map(|best| best.gap_upper_bound.to_f64() as f32);
        self.misses += u32::from(best.is_none_or(|best| best > aim));
    }

    /// Makes an edit exact, if it promises a new incumbent.
    pub(super) fn offer_edit(&mut self, edit: &Edit, budget: &Budget) -> Result<()> {
        let d = edit.config.len();
        let best = self.best.as_ref().map_or(f32::MAX, |best| best.ratio().to_f64() as f32);
        if edit.ratio > best - 2e-7 {
            return Ok(());
        }
        let (aim, speeds) = (0.995 * edit.ratio / (d + 1) as f32, Speeds::Chosen(Pool::new(d)));
        let configs = std::slice::from_ref(&edit.config);
        self.polish_best(configs, aim, edit.credit.clone(), &speeds, budget)
    }

    /// Polishes these configurations, and keeps the best if it is a new incumbent.
    fn polish_best(
        &mut self,
        configs: &[Vec<Runner>],
        aim: f32,
        credit: Option<String>,
        speeds: &Speeds,
        budget: &Budget,
    ) -> Result<()> {
        let polish = |config: &Vec<Runner>| {
            let exact = ExactStart::new(config);
            let instance = exact.velocities.instance();
            let incumbent = exact.polish(&instance, aim, budget)?;
            Some((ExactStart { starts: instance.starts(&incumbent), ..exact }, incumbent.gap))
        };
        match parallel::map(configs.iter(), polish)
            .into_iter()
            .flatten()
            .min_by(|a, b| a.1.cmp(&b.1))
        {
            Some((exact, gap)) if self.is_beaten_by(&gap) => {
                self.keep(exact, credit, speeds, budget)
            }
            _ => Ok(()),
        }
    }

    /// Makes this the best start, with its loneliness computed afresh.
    fn keep(
        &mut self,
        exact: ExactStart,
        credit: Option<String>,
        speeds: &Speeds,
        budget: &Budget,
    ) -> Result<()> {
        let v = if let Speeds::Fixed(given) = speeds { given.clone() } else { exact.velocities };
        let points = v.tidy_starts(&exact.starts);
        let origin = Origin::of_search(credit.as_deref());
        let found = BadStart::measured(v, points, budget)?;
        self.best = Some(BadStart { origin, credit, ..found });
        Ok(())
    }

    /// The best start for given speeds. If no cooling got as far as a polish, its best copy stands in.
    pub(super) fn result(mut self, speeds: &Speeds) -> Result<BadStart> {
        if self.best.is_none() {
            let population = self.population.take().unwrap_or_else(|| self.begin(speeds));
            let exact = ExactStart::new(&population.configs[0]);
            self.keep(exact, self.credit.clone(), speeds, &Budget::UNLIMITED)?;
        }
        Ok(self.best.expect("just kept"))
    }
}
