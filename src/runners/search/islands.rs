//! The search for edits of a plain cover, as an island model.
//!
//! Each number of runners is an *island*, which keeps its best few edits. An edit that suits one
//! number often suits its neighbours, after a *patch* of a few fast speeds. So most trials take an edit
//! from a nearby island, and hop on from it. The numbers were found by trial on 58 to 94 runners.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use fastrand::Rng;
use itertools::Itertools;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::anneal::lonely_time;
use super::backbone::{Backbone, aligned, resized, unit_of};
use super::chain::tightened;
use super::hopping::{Minimum, Walk};
use super::intervals::Runner;
use crate::budget::Budget;
use crate::exact::{hint, narrow};

/// With fewer runners, plain coolings find a counterexample sooner.
pub(super) const FEWEST_FOR_EDITS: usize = 54;
/// Islands at most this far from a target take part.
const NEIGHBOURHOOD: usize = 8;
pub(super) const SIZES: RangeInclusive<usize> =
    FEWEST_FOR_EDITS - NEIGHBOURHOOD..=super::MAX_ANNEALED_RUNNERS + NEIGHBOURHOOD;
/// An island keeps this many edits for each unit.
const KEPT: usize = 12;
/// The products of the primes that a walk may move. With more, it seldom finds a cover, so a walk from
/// no edit has only the first five.
const PRIMES: [u32; 8] = [6, 6, 6, 6, 30, 30, 42, 210];
/// One trial in this many sets out from no edit. It costs as much as all the others.
const FRESH: u8 = 12;
/// The fewest rounds from one fresh start to the next.
const SHORTEST_RUN: u32 = 6;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Edit {
    pub(super) config: Vec<Runner>,
    /// An estimate of its loneliness, over 1/(d + 1).
    pub(super) ratio: f32,
    /// The less, the more it promises.
    pub(super) score: f32,
    /// Who published the construction that it descends from.
    pub(super) credit: Option<String>,
}

impl Edit {
    /// `None` if the runners have left the plain cover behind.
    fn new(config: &[Runner], credit: Option<String>) -> Option<Self> {
        let (ratio, tight) = tightened(config);
        // Far from a cover, one bad moment would drag all the starts along.
        let mut config = if ratio < 1.02 { tight } else { config.to_vec() };
        if config.iter().all(|runner| runner.speed % 2 == 0) {
            config.iter_mut().for_each(|runner| runner.speed /= 2);
        }
        let (config, d) = (aligned(&config)?, config.len() as f32);
        let energy = lonely_time(&config, 0.998 / (d + 1.0)) * d * d / 2.0;
        // Many edits tie with 1/(d + 1), and lead nowhere.
        let tie = if (ratio - 1.0).abs() < 1e-7 { 1.0 } else { 0.0 };
        let ratio = hint::single(ratio);
        Some(Self { config, ratio, score: energy + 20.0 * (ratio - 1.0) + tie, credit })
    }

    /// Its slow speeds. Edits that share them differ only by patches.
    fn motif(&self) -> Vec<u32> {
        let slow = unit_of(&self.config) * narrow::<u32, _>(self.config.len()) * 3 / 4;
        self.config.iter().map(|r| r.speed).filter(|&speed| speed <= slow).sorted().collect()
    }
}

struct Trial<'a> {
    runners: usize,
    model: Option<&'a Edit>,
    /// Whether it holds the core of its model.
    keeps_core: bool,
    hops: u32,
    seed: u64,
}

impl Trial<'_> {
    /// The edits that it found, and its moves of a runner. `None` if the budget ends.
    fn run(&self, budget: &Budget) -> Option<(Vec<Edit>, u64)> {
        let (d, rng) = (self.runners, &mut Rng::with_seed(self.seed));
        let primes = PRIMES[usize::from(rng.u8(..if self.model.is_some() { 8 } else { 5 }))];
        // The plain cover itself has room for 1/(d + 2), and no more.
        let aim = (1.0 - (0.3 + 0.7 * rng.f32()) / (d + 2) as f32) / (d + 1) as f32;
        let ((backbone, movers), heat) = match self.model {
            None => (Backbone::plain(d, 1 + u32::from(rng.u8(..4) == 0), primes, &[], rng), 2.0),
            Some(model) if self.keeps_core => (self.core_of(&model.config, rng), 1.5),
            Some(model) => (self.setting(&model.config, primes, rng), 0.2 + 1.3 * rng.f32()),
        };
        let (backbone, movers) = match !self.keeps_core && rng.u8(..10) < 3 {
            true => Backbone::with_patches(&[movers, backbone.held].concat(), primes),
            false => (backbone, movers),
        };
        let (mut edits, mut work) = (Vec::new(), 0);
        // The backbone hides some slack, so the best edit need not have the least energy.
        let walk = Walk { hops: self.hops, heat, aim, kept: if self.hops < 32 { 2 } else { 8 } };
        let minima = walk.run(&backbone, movers, rng, &mut work, budget)?;
        let worst = (minima[0].energy + 2.0).min(if self.keeps_core { 5.5 } else { 4.5 });
        for Minimum { config, .. } in minima.iter().filter(|minimum| minimum.energy <= worst) {
            let (backbone, movers) = Backbone::with_patches(config, primes);
            let patch = Walk { hops: 4, heat: 0.1, aim, kept: 1 };
            let patched = patch.run(&backbone, movers, rng, &mut work, budget)?;
            let credit = || self.model.and_then(|model| model.credit.clone());
            edits
                .extend([config, &patched[0].config].iter().filter_map(|c| Edit::new(c, credit())));
            work += 20 * d as u64;
        }
        let best = edits.iter().min_by(|a, b| a.score.total_cmp(&b.score));
        if let Some(near_miss) = best.filter(|best| (1.000_001..1.012).contains(&best.ratio)) {
            edits.push(released(near_miss.clone(), rng, &mut work, budget)?);
        }
        Some((edits, work))
    }

    /// The model for this many runners. Half the time only its speeds 2ᵃ3ᵇ stay edited.
    fn core_of(&self, model: &[Runner], rng: &mut Rng) -> (Backbone, Vec<Runner>) {
        let mut config = resized(model, self.runners, rng);
        if rng.bool() {
            let (backbone, movers) = Backbone::plain(self.runners, unit_of(model), 6, &config, rng);
            config = [movers, backbone.held].concat();
        }
        Backbone::around_core(&config)
    }

    /// The model for this many runners. Half the time it loses its patches.
    fn setting(&self, model: &[Runner], primes: u32, rng: &mut Rng) -> (Backbone, Vec<Runner>) {
        // Doubling makes room for speeds between those of the cover.
        let factor = if unit_of(model) == 1 && rng.u8(..8) == 0 { 2 } else { 1 };
        let model = model.iter().map(|r| Runner { speed: factor * r.speed, ..*r }).collect_vec();
        let config = resized(&model, self.runners, rng);
        match rng.bool() {
            true => Backbone::plain(self.runners, unit_of(&model), primes, &config, rng),
            false => Backbone::within(&config, primes, |_| false),
        }
    }
}

/// After a few tries in which every runner may move. The slack of the backbone is often what is missing.
fn released(mut best: Edit, rng: &mut Rng, work: &mut u64, budget: &Budget) -> Option<Edit> {
    for _ in 0..5 {
        let aim = best.ratio * (1.0 - 0.012 * rng.f32()) / (best.config.len() + 1) as f32;
        let (backbone, movers) = Backbone::within(&best.config, 210, |_| true);
        let walk = Walk { hops: 1, heat: 0.1, aim, kept: 1 };
        let minima = walk.run(&backbone, movers, rng, work, budget)?;
        let next = Edit::new(&minima[0].config, best.credit.clone());
        best = next.filter(|next| next.score < best.score).unwrap_or(best);
    }
    Some(best)
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Islands {
    pub(super) rounds: u32,
    /// Its work so far, for each target.
    pub(super) clock: u64,
    /// By their number of runners, the best first.
    pub(super) edits: BTreeMap<usize, Vec<Edit>>,
}

impl Islands {
    /// Takes these runners in, if they are an edit of a plain cover.
    pub(super) fn offer(&mut self, config: &[Runner], credit: Option<String>) {
        if SIZES.contains(&config.len()) && aligned(config).is_some() {
            Edit::new(config, credit).into_iter().for_each(|edit| self.admit(edit));
        }
    }

    fn admit(&mut self, edit: Edit) {
        let island = self.edits.entry(edit.config.len()).or_default();
        island.push(edit);
        island.sort_by(|a, b| a.score.total_cmp(&b.score));
        let mut counts = [0; 2];
        let has_room = |edit: &Edit| {
            let count = &mut counts[unit_of(&edit.config) as usize - 1];
            *count += 1;
            *count <= KEPT
        };
        *island = island.drain(..).unique_by(Edit::motif).filter(has_room).collect();
    }

    /// A round of trials for these numbers of runners: the edits that it found, and its moves of a
    /// runner. They are not admitted until [`Self::conclude`]. `None` if the budget ends.
    pub(super) fn round(
        &self,
        targets: &[usize],
        seed: u64,
        budget: &Budget,
    ) -> Option<(Vec<Edit>, u64)> {
        let mut rng = Rng::with_seed(!seed ^ u64::from(self.rounds) << 32);
        // With no edit yet, every trial is long.
        let each = if self.edits.is_empty() { 3 } else { 24 };
        let trials =
            (0..each * rayon::current_num_threads()).map(|_| self.trial(targets, &mut rng));
        // The longest go first, so that no thread waits at the end.
        let trials = trials.sorted_by_key(|trial| std::cmp::Reverse(trial.hops)).enumerate();
        let outcomes = trials.par_bridge().map(|(k, trial)| Some((k, trial.run(budget)?)));
        let outcomes = outcomes.collect::<Option<BTreeMap<_, _>>>()?;
        let work = outcomes.values().map(|(_, work)| work).sum();
        Some((outcomes.into_values().flat_map(|(edits, _)| edits).collect(), work))
    }

    pub(super) fn conclude(&mut self, edits: Vec<Edit>) {
        self.rounds += 1;
        // Most finds come early, before one motif crowds out the rest. So the islands often start afresh.
        if self.rounds.is_multiple_of(SHORTEST_RUN) && ends_a_run(self.rounds / SHORTEST_RUN) {
            self.edits.clear();
        } else {
            edits.into_iter().for_each(|edit| self.admit(edit));
        }
    }

    fn trial(&self, targets: &[usize], rng: &mut Rng) -> Trial<'_> {
        // `Rng::usize` differs between machines of 32 and 64 bits.
        let below = |count: usize, rng: &mut Rng| rng.u32(..narrow::<u32, _>(count)) as usize;
        let near = |d: usize, rng: &mut Rng| {
            let width = below(NEIGHBOURHOOD + 1, rng);
            d - width + below(2 * width + 1, rng)
        };
        let target = targets[below(targets.len(), rng)];
        // An edit around a core shows at a number that needs no patch, which is seldom the target.
        let keeps_core = rng.u8(..10) < 3;
        let runners =
            if rng.u8(..10) < if keeps_core { 8 } else { 3 } { near(target, rng) } else { target };
        let source = near(runners, rng);
        let island = self.edits.iter().min_by_key(|(d, _)| d.abs_diff(source));
        let model = island.filter(|_| rng.u8(..FRESH) > 0).and_then(|(_, island)| {
            island.get(below(island.len(), rng).min(below(island.len(), rng)))
        });
        let keeps_core = keeps_core && model.is_some();
        let hops = match model {
            None => 300,
            Some(_) if keeps_core => 100,
            Some(_) => 1 << rng.u8(..8),
        };
        Trial { runners, model, keeps_core, hops, seed: rng.u64(..) }
    }
}

/// Whether this is a partial sum of Luby's sequence 1, 1, 2, 1, 1, 2, 4, …, which gives about as much
/// time to runs of each length.
fn ends_a_run(time: u32) -> bool {
    // Its first 2ᵏ − 1 terms are the block before them twice, and then 2ᵏ⁻¹.
    let block = |k: u32| u64::from(k) << k >> 1;
    let longest = (1..).take_while(|&k| block(k) <= time.into()).last();
    longest.is_none_or(|k| {
        let rest = u64::from(time) - block(k);
        rest <= block(k) && ends_a_run(narrow(rest))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_runs_follow_lubys_sequence() {
        let ends = (0..=32).filter(|&time| ends_a_run(time));
        let lengths = ends.tuple_windows().map(|(from, to)| to - from).collect_vec();
        assert_eq!(lengths, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
