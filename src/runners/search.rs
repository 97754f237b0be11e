//! The search for bad starting points, where the exact gap is out of reach.

use std::sync::Mutex;

use itertools::Itertools;
use rayon::prelude::*;
use serde::Serialize;

use super::anneal::Annealer;
use super::regions::{Record, Track, Verdict};
use super::{Start, Velocities, least_gap};
use crate::budget::Budget;
use crate::error::{Result, bail, ensure};
use crate::exact::{Rational, frac};

/// The annealer's grid has 4d to 8d moments for each lap of the fastest runner.
const MAX_ANNEALED_RUNNERS: usize = 128;
const MAX_ANNEALED_SUM: i64 = 20_000;

/// Starting points found by a search. Their loneliness is exact, and an upper bound on the gap.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BadStart {
    /// v.
    pub velocities: Velocities,
    /// The maximum loneliness from these points. γ(v) is at most this.
    pub gap_upper_bound: Rational,
    /// The points, for the velocities as given.
    pub starting_points: Vec<Rational>,
    /// Whether the speeds are distinct and the loneliness is below 1/(d + 1).
    pub refutes_conjecture: bool,
}

/// The best record that chains reach from these starts, if they are never `gap`-lonely.
fn polish(
    track: &Track,
    mut starts: Vec<Rational>,
    mut gap: Rational,
    budget: &Budget,
) -> Option<Record> {
    const FINE: i64 = 1 << 12;
    let mut best: Option<Record> = None;
    while best.is_none() || !budget.is_spent() {
        match track.examine(&gap, &track.offsets(&starts, &gap, FINE), FINE, budget) {
            Ok(Verdict::Better(record))
                if best.as_ref().is_none_or(|best| record.gap < best.gap) =>
            {
                // The arcs only touch at the record's own γ. A little above it, they form chains.
                (starts, gap) = (track.starts(&record), just_above(record.gap.to_f64()));
                best = Some(record);
            }
            _ => break,
        }
    }
    best
}

fn just_above(gap: f64) -> Rational {
    frac(((gap * 65536.0) as i64 + 2).min(32768), 65536)
}

/// One annealer, which aims a little below the best that it has reached.
pub(crate) struct Explorer<'a> {
    v: &'a Velocities,
    track: &'a Track,
    annealer: Annealer,
    aim: f64,
    pub(crate) best: Record,
    /// The loneliness and the starts of the last state, if the budget ended before its polish.
    unpolished: Option<(Rational, Vec<Rational>)>,
}

impl<'a> Explorer<'a> {
    pub(crate) fn new(v: &'a Velocities, track: &'a Track, seed: u64) -> Self {
        let mut annealer =
            Annealer::new(&track.speeds.iter().copied().sorted().collect_vec(), seed);
        annealer.aim(0.5);
        Self { v, track, annealer, aim: 0.5, best: Record::guess(1.into()), unpolished: None }
    }

    /// Anneals for about as long as a polish takes, then polishes the best state of that time.
    pub(crate) fn advance(&mut self, budget: &Budget) -> Result<()> {
        let (mut best, mut fewest) = (None, f64::INFINITY);
        for _ in 0..8 + self.v.runners().pow(2) / 4 {
            let lonely = self.annealer.sweep();
            fewest = fewest.min(lonely);
            if lonely <= fewest * 1.5 {
                let starts =
                    self.annealer.starts.iter().map(|&s| frac(s >> 12, 1 << 20)).collect_vec();
                let value = self.v.normal_loneliness(&starts)?;
                self.aim_below(&value);
                best = best.into_iter().chain([(value, starts)]).min();
            }
            if budget.is_spent() {
                break;
            }
        }
        let polished = best.as_ref().and_then(|(value, starts)| {
            polish(self.track, starts.clone(), just_above(value.to_f64()), budget)
        });
        self.unpolished = best.filter(|_| polished.is_none());
        if let Some(record) = polished.filter(|record| record.gap < self.best.gap) {
            self.aim_below(&record.gap);
            self.best = record;
        }
        Ok(())
    }

    fn aim_below(&mut self, reached: &Rational) {
        let aim = reached.to_f64() * 0.97;
        if aim < self.aim {
            self.aim = aim;
            self.annealer.aim(aim);
        }
    }
}

impl Velocities {
    /// Looks for bad starting points for this many seconds: annealing, then an exact polish.
    ///
    /// Each thread follows a path that the seed fixes; how far it gets depends on the machine.
    /// It takes up to 128 runners, whose speeds sum to 20,000 at most.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let found = Velocities::new(1..=5)?.search(0.01, 0)?;
    /// assert!(found.gap_upper_bound >= frac(15, 94));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Past those limits, or if the time is negative or not finite.
    pub fn search(&self, seconds: impl Into<f64>, seed: u64) -> Result<BadStart> {
        self.search_until(seconds, seed, 0)
    }

    /// The same, but it stops as soon as the loneliness is below `target`.
    ///
    /// ```
    /// use covrad::prelude::*;
    /// assert!(Velocities::new(1..=7)?.search_until(600, 1, "1/8")?.refutes_conjecture);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::search`]. Missing the target is no error.
    pub fn search_until(
        &self,
        seconds: impl Into<f64>,
        seed: u64,
        target: impl crate::Exact,
    ) -> Result<BadStart> {
        let budget = Budget::seconds(seconds)?;
        ensure!(budget.has_deadline(), Input, "a search needs a finite time limit");
        self.search_within(&budget, seed, target)
    }

    /// The same, until the target is met or the budget ends. Either way it returns its best.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let minute = Budget::seconds(60)?;
    /// assert!(Velocities::new(1..=5)?.search_within(&minute, 0, "1/6")?.refutes_conjecture);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Past the limits of [`Self::search`].
    pub fn search_within(
        &self,
        budget: &Budget,
        seed: u64,
        target: impl crate::Exact,
    ) -> Result<BadStart> {
        let (d, target) = (self.runners(), target.to_rational()?);
        let Some(speeds) = self.small(MAX_ANNEALED_SUM).filter(|_| d <= MAX_ANNEALED_RUNNERS)
        else {
            bail!(
                Limit,
                "a search is limited to {MAX_ANNEALED_RUNNERS} runners whose speeds sum to {MAX_ANNEALED_SUM} at most"
            );
        };
        let starts =
            if d == 1 { vec![0.into()] } else { explore(self, &speeds, seed, &target, budget)? };
        let starting_points = self.tidy_starts(&starts);
        let value = self.loneliness(&Start::points(&starting_points)?)?.value;
        let refutes_conjecture = self.is_distinct() && value < frac(1, d + 1);
        Ok(BadStart {
            velocities: self.clone(),
            gap_upper_bound: value,
            starting_points,
            refutes_conjecture,
        })
    }
}

fn explore(
    v: &Velocities,
    speeds: &[i64],
    seed: u64,
    target: &Rational,
    budget: &Budget,
) -> Result<Vec<Rational>> {
    let (track, least) = (Track::new(speeds), least_gap(speeds.len()));
    let (best, progress) =
        (Mutex::new((Rational::from(1), Vec::new())), budget.progress("rounds", None));
    (0..rayon::current_num_threads()).into_par_iter().with_max_len(1).try_for_each(
        |thread| -> Result<()> {
            let mut explorer = Explorer::new(v, &track, seed.wrapping_add((thread as u64) << 32));
            loop {
                explorer.advance(budget)?;
                let mut best = best.lock().expect("no thread panics");
                if explorer.best.gap < best.0 {
                    *best = (explorer.best.gap.clone(), track.starts(&explorer.best));
                }
                if let Some(state) = explorer.unpolished.take().filter(|state| state.0 < best.0) {
                    *best = state;
                }
                progress
                    .advance_with(1, || format!("the gap is at most about {:.6}", best.0.to_f64()));
                if budget.is_spent() || best.0 < *target || best.0 <= least {
                    return Ok(());
                }
            }
        },
    )?;
    Ok(best.into_inner().expect("no thread panics").1)
}
