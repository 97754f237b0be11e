//! The search that chooses the speeds too.

use std::time::{Duration, Instant};

use itertools::Itertools;

use super::bad_start::{BadStart, Origin};
use super::constructions::construct;
use super::speeds::{Pool, Speeds, check_model};
use super::state::State;
use super::{MAX_ANNEALED_RUNNERS, finite, pursue, stored};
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
        Self { runners, seed: 0, until_refuted: false, constructions: true, earlier: None }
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
        self.continued(self.fresh_state(), budget, None)
    }

    pub(crate) fn fresh_state(&self) -> State {
        State::new(self.seed)
    }

    pub(crate) fn state_in(&self, text: &str) -> Result<State> {
        stored::read(text, self.runners, self.seed)
    }

    /// Goes on from a state, and hands its own to `store` now and then.
    pub(crate) fn continued(
        &self,
        mut state: State,
        budget: &Budget,
        store: Option<Store>,
    ) -> Result<BadStart> {
        let d = self.runners;
        check_runners(d)?;
        let is_annealed = d <= MAX_ANNEALED_RUNNERS;
        ensure!(
            is_annealed || self.constructions,
            Limit,
            "without the constructions, a search is limited to {MAX_ANNEALED_RUNNERS} runners"
        );
        if let Some(BadStart { velocities, starting_points, origin, credit, .. }) = &self.earlier {
            check_model(velocities)?;
            // Its fields are public, so they may have been changed.
            let points = velocities
                .starts_to_normal(&Start::points(starting_points)?.points_for(velocities)?);
            let earlier = BadStart::new(&Velocities::normal(velocities.speeds()), points)?;
            let earlier = BadStart { origin: *origin, credit: credit.clone(), ..earlier };
            if is_annealed && let Some(joined) = with_more_runners(&earlier, d)? {
                state.offer(joined, d);
            }
            state.offer(earlier, d);
        }
        // Up to that limit the check takes a moment, and even a spent budget gets its result.
        let patience = if is_annealed { &Budget::UNLIMITED } else { budget };
        if self.constructions
            && let Some(cover) = construct(d, patience)?
        {
            state.offer(cover, d);
        }

        let speeds = Speeds::Chosen(Pool::new(d));
        let keep = |state: &State| store.map_or(Ok(()), |store| store(&stored::text(state, d)));
        if is_annealed {
            let target = if self.until_refuted { frac(1, d + 1) } else { 0.into() };
            let mut due = Instant::now();
            pursue(&mut state, &speeds, &target, budget, |state| {
                if Instant::now() >= due {
                    keep(state)?;
                    due = Instant::now() + Duration::from_secs(2);
                }
                Ok(())
            })?;
            keep(&state)?;
        }
        state.result(&speeds)
    }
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
