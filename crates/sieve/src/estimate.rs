//! What a proof would take, from random paths down the tree of each prime.

use std::fmt;

use covrad_budget::rough_time;
use covrad_exact::error::Result;
use covrad_loops::{Order, parallel};
use serde::Serialize;

use super::Sieve;
use super::prime::Prime;

/// For each prime.
const PATHS: usize = 4000;

/// About how large a proof by the sieve is, if no prime fails. It may be off by a factor of two or three.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SieveEstimate {
    /// The primes for the largest case, in ascending order.
    pub primes: Vec<usize>,
    /// The covers at level 1, in all cases. Each orbit is one or more of them.
    pub covers: f64,
    /// The time for all cases, on one core of this machine.
    pub core_seconds: f64,
}

impl fmt::Display for SieveEstimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, .., last] = self.primes[..] else { return f.write_str("it takes no time") };
        write!(
            f,
            "a sample suggests {} primes from {first} to {last}, about {:.0e} covers to lift, and {} on one core",
            self.primes.len(),
            self.covers,
            rough_time(self.core_seconds)
        )
    }
}

impl Sieve {
    /// What [`Self::prove`] would take, by sampling.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Sieve::new(6).estimate()?.primes, Sieve::new(6).prove()?.primes);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless there are 1 to 16 runners. [`Error::Unfinished`](covrad_exact::error::Error::Unfinished) if the budget ends.
    pub fn estimate(&self) -> Result<SieveEstimate> {
        self.check_runners(1)?;
        let mut estimate = SieveEstimate { primes: Vec::new(), covers: 0.0, core_seconds: 0.0 };
        for case in self.cases() {
            estimate.primes = case.planned(0)?.into_iter().map(|(prime, _)| prime).collect();
            estimate.primes.order();
            // A case takes some thirty times as long as the one before.
            let paths = PATHS >> (2 * (self.runners - case.runners)).min(8);
            let sample = |&prime: &usize| {
                self.budget.check()?;
                let prime = Prime::new(case.runners, prime, case.gap)?;
                let size = prime.size(paths);
                Ok((size.covers, size.work() * prime.pace()))
            };
            let samples = parallel::try_map(estimate.primes.iter(), sample)?;
            estimate.covers += samples.iter().map(|sample| sample.0).sum::<f64>();
            estimate.core_seconds += samples.iter().map(|sample| sample.1).sum::<f64>();
        }
        Ok(estimate)
    }
}
