//! The search for edits of a plain cover, as an island model.
//!
//! Each number of runners is an *island*, which keeps its best few edits. An edit that suits one
//! number often suits its neighbours, after a *patch* of a few fast speeds. So most trials take an edit
//! from a nearby island, and hop on from it. The numbers were found by trial on 58 to 94 runners.

use std::collections::BTreeMap;

use covrad_budget::Budget;
use covrad_exact::narrow;
use covrad_loops::{Order, Ordered};
use covrad_runners::annealing::intervals::Runner;
use fastrand::Rng;
use itertools::Itertools;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::edit::{Edit, NEIGHBOURHOOD, SIZES};
use super::plain_cover::PlainCover;
use super::trial::{Initial, Trial};

/// An island keeps this many edits for each unit.
const KEPT: usize = 12;
/// One trial in this many sets out from no edit. It costs as much as all the others.
const FRESH: u8 = 10;
/// A base is that of the best among so many edits, from all the neighbourhood.
const TOURNAMENT: usize = 12;
/// The fewest rounds from one fresh start to the next.
const SHORTEST_RUN: u32 = 6;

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
        if SIZES.contains(&config.len()) {
            Edit::new(config, credit).into_iter().for_each(|edit| self.admit(edit));
        }
    }

    fn admit(&mut self, edit: Edit) {
        let island = self.edits.entry(edit.config.len()).or_default();
        island.push(edit);
        island.order_by(|a, b| a.score.total_cmp(&b.score));
        let mut counts = [0; 2];
        let has_room = |edit: &Edit| {
            let count = &mut counts[PlainCover::of(&edit.config).unit as usize - 1];
            *count += 1;
            *count <= KEPT
        };
        *island = island.drain(..).unique_by(Edit::signature).filter(has_room).collect();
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
        let trials = trials.ordered_by_key(|trial| std::cmp::Reverse(trial.hops)).enumerate();
        let outcomes = trials.par_bridge().map(|(k, trial)| Some((k, trial.run(budget)?)));
        let outcomes = outcomes.collect::<Option<BTreeMap<_, _>>>()?;
        let work = outcomes.values().map(|(_, work)| work).sum();
        Some((outcomes.into_values().flat_map(|(edits, _)| edits).collect(), work))
    }

    pub(super) fn conclude(&mut self, edits: Vec<Edit>) {
        self.rounds += 1;
        // Most finds come early, before one signature crowds out the rest. So the islands often start afresh.
        if self.rounds.is_multiple_of(SHORTEST_RUN) && ends_a_run(self.rounds / SHORTEST_RUN) {
            self.edits.clear();
        } else {
            edits.into_iter().for_each(|edit| self.admit(edit));
        }
    }

    /// An edit of the island that is nearest to d runners, and more often a good one.
    fn draw(&self, d: usize, rng: &mut Rng) -> Option<&Edit> {
        let (_, island) = self.edits.iter().min_by_key(|(size, _)| size.abs_diff(d))?;
        island.get(rng.usize(..island.len()).min(rng.usize(..island.len())))
    }

    fn trial(&self, targets: &[usize], rng: &mut Rng) -> Trial<'_> {
        let within = |width: usize, d: usize, rng: &mut Rng| d - width + rng.usize(..=2 * width);
        let near = |d: usize, rng: &mut Rng| within(rng.usize(..=NEIGHBOURHOOD), d, rng);
        let (target, seed) = (targets[rng.usize(..targets.len())], rng.u64(..));
        let (is_fresh, keeps_base) =
            (rng.u8(..FRESH) == 0 || self.edits.is_empty(), rng.u8(..10) < 4);
        // A new signature shows at a number that needs no patch, which is seldom the target.
        let strays = rng.u8(..10) < if is_fresh || keeps_base { 8 } else { 3 };
        let runners = if strays { near(target, rng) } else { target };
        let initial = match (is_fresh, keeps_base) {
            (true, _) => None,
            (_, true) => (0..TOURNAMENT)
                .filter_map(|_| self.draw(within(NEIGHBOURHOOD, target, rng), rng))
                .min_by(|a, b| a.score.total_cmp(&b.score))
                .map(|edit| (Initial::Base(edit), 100)),
            _ => self
                .draw(near(runners, rng), rng)
                .map(|edit| (Initial::Model(edit), 1 << rng.u8(..8))),
        };
        let (initial, hops) = initial.unwrap_or((Initial::Fresh, 300));
        Trial { runners, initial, hops, seed }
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
