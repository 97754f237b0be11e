// The examples need all of covrad, so `tests/examples` runs them.
#![cfg(not(doctest))]
//! The search for bad starting points, where the exact gap is out of reach.
//!
//! With many runners nobody can compute the gap. But one start from which the runners never get lonely
//! already refutes the shifted conjecture, and it is quick to check. A [`CounterexampleSearch`] looks for
//! such a [`BadStart`], and may choose the speeds too.
//!
//! ```
//! use covrad::prelude::*;
//!
//! let found = CounterexampleSearch::new(12).until_refuted().run(600)?;
//! assert!(found.certificate().verify()?.refutes_conjecture);
//! # Ok::<(), Error>(())
//! ```

// A float may become an integer by `hint::checked` alone.
#![cfg_attr(not(test), deny(clippy::cast_possible_truncation, clippy::disallowed_methods))]

// Coolings of the annealer restart from each other's results (`plan.rs`, `state.rs`). With many runners,
// basin hopping edits a plain cover instead (`hopping.rs`, `restriction.rs`, `trial.rs`, `islands.rs`).
// `range.rs` shares the time between the two, and between numbers of runners.
mod bad_start;
mod chain;
mod constructions;
mod counterexamples;
mod edit;
mod files;
mod hopping;
mod islands;
mod latex;
mod plain_cover;
mod plan;
mod range;
mod restriction;
mod simplify;
mod state;
mod stored;
mod trial;

pub use bad_start::{BadStart, Origin};
pub use constructions::published_counterexample;
pub use counterexamples::CounterexampleSearch;
use covrad_exact::error::Result;
use covrad_runners::Velocities;

/// Short forms of a [`CounterexampleSearch`] for given [`Velocities`].
pub trait SearchStarts {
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
    fn search(&self, seconds: impl Into<f64>, seed: u64) -> Result<BadStart>;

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
    fn search_until(
        &self,
        seconds: impl Into<f64>,
        seed: u64,
        target: impl covrad_exact::Exact,
    ) -> Result<BadStart>;
}

impl SearchStarts for Velocities {
    fn search(&self, seconds: impl Into<f64>, seed: u64) -> Result<BadStart> {
        self.search_until(seconds, seed, 0)
    }

    fn search_until(
        &self,
        seconds: impl Into<f64>,
        seed: u64,
        target: impl covrad_exact::Exact,
    ) -> Result<BadStart> {
        CounterexampleSearch::of(self).seed(seed).until_below(target)?.run(seconds)
    }
}
