//! The search that chooses the speeds too.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::bad_start::{BadStart, Origin};
use super::constructions::construct;
use super::range::Searches;
use super::speeds::{Pool, Speeds, check_model};
use super::state::State;
use super::{MAX_ANNEALED_RUNNERS, finite, note_on, stored};
use crate::budget::Budget;
use crate::error::{Result, ensure};
use crate::exact::{Integer, Rational, frac};
use crate::runners::{Start, Velocities, check_runners};

type Store<'a> = &'a dyn Fn(&str) -> Result<()>;

/// A search for distinct speeds and starting points that refute the shifted conjecture.
///
/// Where a [published construction](super::published_counterexample) exists, the search sets out
/// from it, and the result's `origin` says so. Past 200 runners it returns that construction at once.
///
/// ```
/// use covrad::prelude::*;
///
/// let found = CounterexampleSearch::new(12).until_refuted().run(600)?;
/// assert!(found.gap_upper_bound < frac(1, 13));
/// let next = CounterexampleSearch::new(13).starting_from(&found).until_refuted().run(600)?;
/// assert!(next.refutes_conjecture);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CounterexampleSearch {
    runners: usize,
    last: usize,
    seed: u64,
    until_refuted: bool,
    constructions: bool,
    earlier: Option<BadStart>,
}

impl CounterexampleSearch {
    /// For this many moving runners.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(CounterexampleSearch::new(6).run(0.01)?.velocities.runners(), 6);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn new(runners: usize) -> Self {
        Self {
            runners,
            last: runners,
            seed: 0,
            until_refuted: false,
            constructions: true,
            earlier: None,
        }
    }

    /// The seed and the number of threads fix the path. How far it gets depends on the machine.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let search = CounterexampleSearch::new(8).seed(7).until_refuted();
    /// assert_eq!(search.run(600)?.starting_points, search.run(600)?.starting_points);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Stops at the first counterexample. Otherwise the search goes on to lower its loneliness.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(CounterexampleSearch::new(100).until_refuted().run(600)?.refutes_conjecture);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn until_refuted(self) -> Self {
        Self { until_refuted: true, ..self }
    }

    /// Leaves the published constructions out.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let found = CounterexampleSearch::new(63).without_constructions().run(0)?;
    /// assert_eq!(found.origin, covrad::runners::Origin::Search);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn without_constructions(self) -> Self {
        Self { constructions: false, ..self }
    }

    /// Also sets out from an earlier result. It may have fewer runners, or more. Unless it has more,
    /// the new result is no lonelier.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let earlier = CounterexampleSearch::new(7).until_refuted().run(600)?;
    /// let later = CounterexampleSearch::new(7).starting_from(&earlier).run(0.01)?;
    /// assert!(later.gap_upper_bound <= earlier.gap_upper_bound);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn starting_from(self, earlier: &BadStart) -> Self {
        Self { earlier: Some(earlier.clone()), ..self }
    }

    /// Searches for this many seconds, and returns the best that it found.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(!CounterexampleSearch::new(4).run(0.01)?.refutes_conjecture);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the time is negative or not finite, or as [`Self::run_within`].
    pub fn run(&self, seconds: impl Into<f64>) -> Result<BadStart> {
        self.run_within(&finite(seconds.into())?)
    }

    /// The same, until the budget ends.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let minute = Budget::seconds(60)?;
    /// assert!(CounterexampleSearch::new(5).until_refuted().run_within(&minute)?.refutes_conjecture);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// For no runners or more than 1,000, or more than 200 without the constructions. If the earlier
    /// result has equal speeds, or ones that sum to more than 82,000. Finding no counterexample is no
    /// error.
    pub fn run_within(&self, budget: &Budget) -> Result<BadStart> {
        Ok(self.continued(self.fresh_state()?, budget, None)?.remove(0))
    }

    /// Searches for every number of runners from its own up to `last`, until the budget ends.
    ///
    /// The searches take turns, and each sets out from what its neighbours have found. That is far
    /// quicker than one after another. A number that gets no turn has the speeds 1, …, d, all at 0.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let found = CounterexampleSearch::new(8).until_refuted().run_up_to(12, &Budget::seconds(600)?)?;
    /// assert!(found.len() == 5 && found.iter().all(|start| start.refutes_conjecture));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::run_within`]. If `last` is below its own number, or the range passes 200.
    pub fn run_up_to(&self, last: usize, budget: &Budget) -> Result<Vec<BadStart>> {
        let search = self.up_to(last);
        search.continued(search.fresh_state()?, budget, None)
    }

    pub(crate) fn up_to(&self, last: usize) -> Self {
        Self { last, ..self.clone() }
    }

    pub(crate) fn runners(&self) -> usize {
        self.runners
    }

    /// Fails past the limits.
    pub(crate) fn fresh_state(&self) -> Result<Searches> {
        let (first, last) = (self.runners, self.last);
        check_runners(first)?;
        ensure!(first <= last, Input, "the range of runners from {first} to {last} is empty");
        ensure!(
            last <= MAX_ANNEALED_RUNNERS || self.constructions,
            Limit,
            "without the constructions, a search is limited to {MAX_ANNEALED_RUNNERS} runners"
        );
        ensure!(
            last <= MAX_ANNEALED_RUNNERS || first == last,
            Limit,
            "a search for a range is limited to {MAX_ANNEALED_RUNNERS} runners"
        );
        Ok(Searches::new(first, last + 1 - first, self.seed))
    }

    pub(crate) fn state_in(&self, text: &str) -> Result<Searches> {
        stored::read(text, self.runners..=self.last, self.seed)
    }

    /// Offers the earlier result and the constructions.
    fn set_out(&self, searches: &mut Searches, budget: &Budget) -> Result<()> {
        let is_annealed = self.last <= MAX_ANNEALED_RUNNERS;
        let earlier = self.earlier.as_ref().map(in_normal_form).transpose()?;
        earlier.iter().filter(|_| is_annealed).for_each(|earlier| searches.offer_edit(earlier));
        for d in self.runners..=self.last {
            if let Some(earlier) = &earlier {
                if is_annealed && let Some(joined) = with_more_runners(earlier, d)? {
                    searches.state(d).offer(joined, d);
                }
                searches.state(d).offer(earlier.clone(), d);
            }
            // For a few runners the check takes a moment, and even a spent budget gets its result.
            let patience = if is_annealed { &Budget::UNLIMITED } else { budget };
            if self.constructions
                && let Some(cover) = construct(d, patience)?
            {
                if is_annealed && searches.islands.rounds == 0 {
                    searches.offer_edit(&cover);
                }
                searches.state(d).offer(cover, d);
            }
        }
        Ok(())
    }

    /// Goes on from a state, and hands its own to `store` now and then.
    pub(crate) fn continued(
        &self,
        mut searches: Searches,
        budget: &Budget,
        store: Option<Store>,
    ) -> Result<Vec<BadStart>> {
        self.set_out(&mut searches, budget)?;
        let range = self.runners..=self.last;
        // Many numbers may get no turn, and to measure a stand-in for each then would overrun the budget.
        let mut stand_ins = BTreeMap::new();
        for d in range.clone().filter(|_| self.runners < self.last) {
            if searches.state(d).best.is_none() {
                let common = BadStart::new(&Velocities::new(1..=d)?, vec![0; d])?;
                stand_ins.insert(d, BadStart { origin: Origin::Search, ..common });
            }
        }
        if self.last <= MAX_ANNEALED_RUNNERS {
            let keep = |all: &Searches| store.map_or(Ok(()), |store| store(&stored::text(all)));
            let target = |d: usize| frac(i64::from(self.until_refuted), d + 1);
            let (mut open, mut due) = (range.clone().collect_vec(), Instant::now());
            let progress = budget.progress("moves", None);
            loop {
                open.retain(|&d| !searches.state(d).has_reached(&target(d)));
                if open.is_empty() || budget.is_spent() {
                    break;
                }
                if Instant::now() >= due {
                    keep(&searches)?;
                    due = Instant::now() + Duration::from_secs(2);
                }
                let moves = searches.advance(&open, budget)?;
                progress.advance_with(moves, || match &searches.states[..] {
                    [only] => note_on(only),
                    all => {
                        let refuted = all.iter().filter(|state| state.is_refuted()).count();
                        format!("{refuted} of {} refuted", all.len())
                    }
                });
            }
            keep(&searches)?;
        }
        let result = |(d, state): (usize, State)| match stand_ins.remove(&d) {
            Some(common) => Ok(state.best.unwrap_or(common)),
            None => state.result(&Speeds::Chosen(Pool::new(d))),
        };
        range.zip(searches.states).map(result).collect()
    }
}

/// Measured afresh: its fields are public, so they may have been changed.
fn in_normal_form(start: &BadStart) -> Result<BadStart> {
    let BadStart { velocities, starting_points, origin, credit, .. } = start;
    check_model(velocities)?;
    let points =
        velocities.starts_to_normal(&Start::points(starting_points)?.points_for(velocities)?);
    let measured = BadStart::new(&Velocities::normal(velocities.speeds()), points)?;
    Ok(BadStart { origin: *origin, credit: credit.clone(), ..measured })
}

/// A start in normal form, joined at 0 by the slowest other speeds until there are d runners.
///
/// More runners never make a start lonelier. The annealer has no such guarantee: it aims at
/// 1/(d + 1), and where that is out of reach it gives up the bound that it set out with.
fn with_more_runners(start: &BadStart, d: usize) -> Result<Option<BadStart>> {
    let speeds = start.velocities.speeds();
    if speeds.len() >= d {
        return Ok(None);
    }
    let others = (1..).map(Integer::from).filter(|speed| !speeds.contains(speed));
    let runners = speeds.iter().cloned().zip(start.starting_points.iter().cloned());
    let runners = runners.chain(others.map(|speed| (speed, Rational::from(0))));
    let (speeds, points): (Vec<_>, Vec<_>) = runners.take(d).sorted().unzip();
    let v = Velocities::normal(speeds);
    if check_model(&v).is_err() {
        return Ok(None);
    }
    let (origin, credit) = (Origin::of_search(start.credit.as_deref()), start.credit.clone());
    Ok(Some(BadStart { origin, credit, ..BadStart::new(&v, points)? }))
}
