//! The search for bad starting points, where the exact gap is out of reach.
//!
//! This is simulated annealing. A *configuration* gives each runner a speed and a starting point, in
//! floats. A *sweep* draws each runner anew (`anneal.rs`, `gibbs.rs`). A *cooling* takes a population
//! of configurations from a high temperature to none (`population.rs`, `schedule.rs`). Coolings
//! restart from each other's results (`plan.rs`, `state.rs`), and the best are made exact by a local
//! search (`polish.rs`).
//!
//! With many runners, basin hopping edits a plain cover instead (`hopping.rs`, `backbone.rs`,
//! `trial.rs`, `islands.rs`). `range.rs` shares the time between the two, and between numbers of runners.

mod anneal;
mod backbone;
mod bad_start;
mod chain;
mod constructions;
mod counterexamples;
mod edit;
mod files;
mod first_incumbent;
mod gibbs;
mod hopping;
mod intervals;
mod islands;
mod latex;
mod plain_cover;
mod plan;
mod polish;
mod population;
mod range;
mod schedule;
mod simplify;
mod speeds;
mod state;
mod stored;
mod trial;

pub use bad_start::{BadStart, Origin};
pub use constructions::published_counterexample;
pub use counterexamples::CounterexampleSearch;
pub(super) use first_incumbent::first_incumbent;

use super::Velocities;
use crate::error::Result;

/// Beyond these, the shortest arcs come near the rounding of a float. They admit (1, …, 200).
const MAX_ANNEALED_RUNNERS: usize = 200;
pub(crate) const MAX_ANNEALED_SUM: i64 = 20_100;

impl Velocities {
    /// Looks for bad starting points for this many seconds: annealing, then an exact polish.
    ///
    /// The seed and the number of threads fix the path; how far it gets depends on the machine.
    /// It takes up to 200 runners, whose speeds sum to 20,100 at most.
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
        CounterexampleSearch::of(self).seed(seed).until_below(target)?.run(seconds)
    }
}
