//! The searches for a range of numbers of runners, which take turns and hand on what they find.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_runners::annealing::speeds::{Pool, Speeds};
use itertools::Itertools;

use super::bad_start::BadStart;
use super::edit::FEWEST_FOR_EDITS;
use super::islands::Islands;
use super::state::{State, configuration_of};

/// Coolings have found no counterexample with more runners. There they get a small share of the time.
const MOST_FOR_COOLINGS: usize = 60;

/// The state of a search with free speeds, from which it can go on.
pub(crate) struct Searches {
    /// The runners of the first state. Each further one has one more.
    pub(super) first: usize,
    pub(super) states: Vec<State>,
    pub(super) islands: Islands,
}

impl Searches {
    pub(super) fn new(first: usize, count: usize, seed: u64) -> Self {
        let states = (0..count).map(|_| State::new(seed)).collect();
        Self { first, states, islands: Islands::default() }
    }

    pub(super) fn state(&mut self, d: usize) -> &mut State {
        &mut self.states[d - self.first]
    }

    /// Lets the edits of a plain cover set out from this result, if it is one.
    pub(super) fn offer_edit(&mut self, start: &BadStart) {
        self.islands.offer(&configuration_of(start), start.credit.clone());
    }

    /// A step for one of these numbers of runners, unless the budget ends first. Returns its moves of
    /// a runner. Whoever has had the least of their share of the work goes next.
    pub(super) fn advance(&mut self, open: &[usize], budget: &Budget) -> Result<u64> {
        let (clock, d) = open.iter().map(|&d| (self.state(d).clock, d)).min().expect("a target");
        let targets = open.iter().copied().filter(|&d| d >= FEWEST_FOR_EDITS).collect_vec();
        if !targets.is_empty() && self.islands.clock < clock {
            return self.hop(&targets, budget);
        }
        let was_open = !self.state(d).is_refuted();
        let work = d as u64 * self.state(d).advance(&Speeds::Chosen(Pool::new(d)), budget)?;
        self.state(d).clock += work * if d > MOST_FOR_COOLINGS { 32 } else { 1 };
        if was_open && self.state(d).is_refuted() {
            self.hand_on(d);
        }
        Ok(work)
    }

    fn hop(&mut self, targets: &[usize], budget: &Budget) -> Result<u64> {
        let Some((edits, work)) = self.islands.round(targets, self.states[0].seed, budget) else {
            return Ok(0);
        };
        for &d in targets {
            let own = edits.iter().filter(|edit| edit.config.len() == d);
            if let Some(best) = own.min_by(|a, b| a.ratio.total_cmp(&b.ratio)) {
                let outcome = self.state(d).offer_edit(best, budget);
                // As in a cooling, a resumed search repeats a step that was cut short.
                if budget.is_spent() {
                    return Ok(0);
                }
                outcome?;
            }
        }
        self.islands.conclude(edits);
        if self.islands.edits.is_empty() {
            self.recall(targets);
        }
        self.islands.clock += work / targets.len() as u64;
        Ok(work)
    }

    /// After a fresh start, the islands still know what the targets were given, and their counterexamples.
    fn recall(&mut self, targets: &[usize]) {
        for &d in targets {
            let State { earlier, best, .. } = self.state(d);
            let best = best.clone().filter(|best| best.refutes_conjecture);
            earlier.clone().into_iter().chain(best).for_each(|start| self.offer_edit(&start));
        }
    }

    /// A good base often stays good for a runner more or less.
    fn hand_on(&mut self, d: usize) {
        let (found, index) = (self.state(d).best.clone(), d - self.first);
        if let Some(next) = self.states.get_mut(index + 1) {
            next.earlier.clone_from(&found);
        }
        if let Some(previous) = index.checked_sub(1).map(|k| &mut self.states[k]) {
            previous.earlier = previous.earlier.take().or(found);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constructions::construct;

    #[test]
    fn a_fresh_start_recalls_a_counterexample_with_its_credit() {
        let cover = construct(63, &Budget::UNLIMITED).unwrap().unwrap();
        let mut searches = Searches::new(63, 2, 0);
        searches.state(63).offer(cover.clone(), 63);
        searches.recall(&[64]);
        assert!(searches.islands.edits.is_empty());
        searches.recall(&[63, 64]);
        let edit = &searches.islands.edits[&63][0];
        assert!(edit.ratio < 1.0 && edit.credit == cover.credit);
    }
}
