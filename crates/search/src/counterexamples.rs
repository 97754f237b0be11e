//! What to search for, and the loop that does it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, ensure};
use covrad_exact::{Exact, Integer, Rational, frac};
use covrad_files::atomic;
use covrad_files::text::{Text, parse_file};
use covrad_loops::{Ordered, parallel};
use covrad_runners::annealing::speeds::{Speeds, check_model};
use covrad_runners::annealing::{MAX_ANNEALED_RUNNERS, MAX_ANNEALED_SUM};
use covrad_runners::{Start, Velocities, check_runners};
use itertools::Itertools;

use super::bad_start::{BadStart, Origin};
use super::constructions::construct;
use super::files::MAX_SEARCH_FILE;
use super::range::Searches;
use super::state::State;
use super::stored;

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
    /// If these are given, only their starting points are sought.
    velocities: Option<Velocities>,
    state_file: Option<PathBuf>,
    seed: u64,
    target: Rational,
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
            velocities: None,
            state_file: None,
            seed: 0,
            target: 0.into(),
            until_refuted: false,
            constructions: true,
            earlier: None,
        }
    }

    /// For these speeds, so that only the starting points are sought. There may be 200 runners, whose
    /// speeds sum to 20,100 at most.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let found = CounterexampleSearch::of(&Velocities::new(1..=8)?).until_refuted().run(600)?;
    /// assert!(found.refutes_conjecture);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn of(velocities: &Velocities) -> Self {
        Self { velocities: Some(velocities.clone()), ..Self::new(velocities.runners()) }
    }

    /// Searches for every number of runners from its own up to `last`.
    ///
    /// The searches take turns, and each sets out from what its neighbours have found. That is far
    /// quicker than one after another.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let search = CounterexampleSearch::new(5).up_to(8).until_refuted();
    /// assert_eq!(search.results(&Budget::seconds(600)?)?.len(), 4);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn up_to(self, last: usize) -> Self {
        Self { last, ..self }
    }

    /// Keeps its state in this file, and goes on from what is there. The file is rewritten every few
    /// seconds, so a kill loses little.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let search = CounterexampleSearch::new(12).state_file(folder.path().join("state.json"));
    /// let (first, second) = (search.run(0.05)?, search.run(0.05)?);
    /// assert!(second.gap_upper_bound <= first.gap_upper_bound);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn state_file(self, path: impl Into<PathBuf>) -> Self {
        Self { state_file: Some(path.into()), ..self }
    }

    /// Stops as soon as the loneliness is below the target.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(CounterexampleSearch::new(9).until_below("1/10")?.run(600)?.refutes_conjecture);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the target is no number.
    pub fn until_below(self, target: impl Exact) -> Result<Self> {
        Ok(Self { target: target.to_rational()?, ..self })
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
    /// If the time is negative or not finite, or it is for several numbers of runners. As [`Self::results`].
    pub fn run(&self, seconds: impl Into<f64>) -> Result<BadStart> {
        let budget = Budget::seconds(seconds)?;
        ensure!(budget.has_deadline(), Input, "a search needs a finite time limit");
        ensure!(
            self.runners == self.last,
            Input,
            "a search for a range has several results; ask for its `results`"
        );
        Ok(self.results(&budget)?.remove(0))
    }

    /// Searches until the budget ends, and returns the best for each number of runners. Where it has
    /// found nothing as good, that is the speeds 1, …, d, all at 0.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let found = CounterexampleSearch::new(10).until_refuted().results(&Budget::seconds(600)?)?;
    /// assert!(found[0].refutes_conjecture);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// For no runners or more than 1,000, or more than 200 in a range or without the constructions.
    /// If the earlier result has equal speeds, or ones that sum to more than 82,000. If the file of the
    /// state cannot be written, or holds anything but the state of a search with these runners and this
    /// seed; it then stays as it was. Finding no counterexample is no error.
    pub fn results(&self, budget: &Budget) -> Result<Vec<BadStart>> {
        self.results_by(budget, &Budget::UNLIMITED)
    }

    /// Before a range is searched, a first start is measured for each of its numbers. Those that
    /// `patience` leaves no time for have no result.
    #[doc(hidden)]
    pub fn results_by(&self, budget: &Budget, patience: &Budget) -> Result<Vec<BadStart>> {
        let budget = &budget.start()?;
        if let Some(velocities) = &self.velocities {
            return self.starts_for(velocities, budget).map(|found| vec![found]);
        }
        let mut searches = self.fresh_state()?;
        if let Some(path) = &self.state_file {
            atomic::check_writable(path)?;
            if path.try_exists().map_err(Error::io(path))? {
                let read =
                    |text: Text| stored::read(&text.content, self.runners..=self.last, self.seed);
                searches = parse_file(path, MAX_SEARCH_FILE, read)?;
            }
        }
        self.continued(searches, budget, patience)
    }

    /// Short for `up_to(last).results(budget)`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let found = CounterexampleSearch::new(8).until_refuted().run_up_to(12, &Budget::seconds(600)?)?;
    /// assert!(found.len() == 5 && found.iter().all(|start| start.refutes_conjecture));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::results`].
    pub fn run_up_to(&self, last: usize, budget: &Budget) -> Result<Vec<BadStart>> {
        self.clone().up_to(last).results(budget)
    }

    /// Fails past the limits.
    fn fresh_state(&self) -> Result<Searches> {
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

    /// The loneliness below which the search for d runners is over.
    fn target(&self, d: usize) -> Rational {
        frac(i64::from(self.until_refuted), d + 1).max(self.target.clone())
    }

    fn starts_for(&self, velocities: &Velocities, budget: &Budget) -> Result<BadStart> {
        ensure!(
            self.runners == self.last && self.earlier.is_none() && self.state_file.is_none(),
            Input,
            "a search with given speeds takes no range, no earlier result and no file for its state"
        );
        ensure!(
            self.runners <= MAX_ANNEALED_RUNNERS && velocities.sum() <= MAX_ANNEALED_SUM,
            Limit,
            "a search is limited to {MAX_ANNEALED_RUNNERS} runners whose speeds sum to {MAX_ANNEALED_SUM} at most"
        );
        let (mut state, speeds) = (State::new(self.seed), Speeds::Fixed(velocities.clone()));
        let progress = budget.progress("passes", None);
        while !state.has_reached(&self.target(self.runners)) && !budget.is_spent() {
            let passes = state.advance(&speeds, budget)?;
            progress.advance_with(passes, || note_on(&state));
        }
        state.result(&speeds)
    }

    /// Offers the earlier result and the constructions.
    fn set_out(&self, searches: &mut Searches, patience: &Budget) -> Result<()> {
        let is_annealed = self.last <= MAX_ANNEALED_RUNNERS;
        let earlier = self.earlier.as_ref().map(in_normal_form).transpose()?;
        earlier.iter().filter(|_| is_annealed).for_each(|earlier| searches.offer_edit(earlier));
        let offers = self.in_time(self.runners..=self.last, patience, &|d| {
            let joined =
                earlier.as_ref().filter(|_| is_annealed).map(|start| with_more_runners(start, d));
            let cover = self.constructions.then(|| construct(d, patience));
            Ok([joined.transpose()?.flatten(), cover.transpose()?.flatten()])
        })?;
        for (d, [joined, cover]) in offers {
            joined
                .into_iter()
                .chain(earlier.clone())
                .for_each(|start| searches.state(d).offer(start, d));
            if let Some(cover) = cover {
                if is_annealed && searches.islands.rounds == 0 && !patience.is_spent() {
                    searches.offer_edit(&cover);
                }
                searches.state(d).offer(cover, d);
            }
        }
        Ok(())
    }

    /// For each number of runners, on all cores. In a range it leaves out those that come too late.
    fn in_time<T: Send>(
        &self,
        numbers: impl Iterator<Item = usize>,
        patience: &Budget,
        make: &(dyn Fn(usize) -> Result<T> + Sync),
    ) -> Result<Vec<(usize, T)>> {
        let is_range = self.runners < self.last;
        let attempt = |d: usize| match is_range && patience.is_spent() {
            true => Ok(None),
            false => make(d).map(|made| Some((d, made))).or_else(|error| {
                if is_range && error.is_interruption() { Ok(None) } else { Err(error) }
            }),
        };
        Ok(parallel::try_map(numbers, attempt)?.into_iter().flatten().collect())
    }

    /// Goes on from a state, and stores its own now and then.
    fn continued(
        &self,
        mut searches: Searches,
        budget: &Budget,
        patience: &Budget,
    ) -> Result<Vec<BadStart>> {
        // For a few runners the check takes a moment, and even a spent budget gets its result.
        self.set_out(
            &mut searches,
            if self.last <= MAX_ANNEALED_RUNNERS { patience } else { budget },
        )?;
        let range = self.runners..=self.last;
        // The common start stands in until it is beaten. It is the same in every run, so a resumed search
        // reports no worse. To measure it at the end would overrun the budget.
        let lacking = range.clone().filter(|&d| searches.state(d).is_beaten_by(&frac(1, d + 1)));
        let stand_in = |d: usize| {
            let common = BadStart::new(&Velocities::new(1..=d)?, vec![0; d])?;
            Ok(BadStart { origin: Origin::Search, ..common })
        };
        let mut stand_ins = BTreeMap::from_iter(self.in_time(lacking, patience, &stand_in)?);
        if self.last <= MAX_ANNEALED_RUNNERS {
            let keep = |all: &Searches| {
                self.state_file
                    .iter()
                    .try_for_each(|path| atomic::write_text(path, &stored::text(all)))
            };
            let (mut open, mut due) = (range.clone().collect_vec(), Instant::now());
            let progress = budget.progress("moves", None);
            loop {
                open.retain(|&d| !searches.state(d).has_reached(&self.target(d)));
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
        let result = |(d, state): (usize, State)| {
            let starts = state.best.into_iter().chain(stand_ins.remove(&d));
            starts.min_by(|a, b| a.gap_upper_bound.cmp(&b.gap_upper_bound))
        };
        Ok(range.zip(searches.states).filter_map(result).collect())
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
    let (speeds, points): (Vec<_>, Vec<_>) = runners.take(d).ordered().unzip();
    let v = Velocities::normal(speeds);
    if check_model(&v).is_err() {
        return Ok(None);
    }
    let (origin, credit) = (Origin::of_search(start.credit.as_deref()), start.credit.clone());
    Ok(Some(BadStart { origin, credit, ..BadStart::new(&v, points)? }))
}

/// For a progress bar.
fn note_on(state: &State) -> String {
    let note = |best: &BadStart| {
        let (ratio, d) = (best.ratio().to_f64(), best.velocities.runners());
        format!("the best loneliness is about {ratio:.4}/{}", d + 1)
    };
    state.best.as_ref().map(note).unwrap_or_default()
}
