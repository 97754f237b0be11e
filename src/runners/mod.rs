//! The Lonely Runner problem, with a common start and with shifted starts.
//!
//! d runners go round a circle of length 1 at constant [`Velocities`], while a spectator stands at 0.
//! Their *loneliness* at some moment is the distance from the spectator to the nearest of them.
//!
//! - If all start at the spectator, the best moment gives the [`max_loneliness`]. The Lonely Runner
//!   conjecture says that it is at least 1/(d + 1).
//! - If an adversary picks the starting points, what is left is the [`gap`]. The *shifted*
//!   conjecture says the same of it. That is true up to four runners, and false for five.
//!
//! The paper turns the gap into geometry. Each vector v has a [`Zonotope`] Z_v of dimension d − 1,
//! whose covering radius is [`mu`] = 1 − 2·gap.
//!
//! ```
//! use covrad::prelude::*;
//!
//! assert_eq!(max_loneliness(1..=5)?, frac(1, 6));
//! assert_eq!(gap(1..=5)?, frac(15, 94));
//!
//! let v = Velocities::new([1, 2, 7])?;
//! let worst = v.worst_case()?; // the gap, with starting points that attain it
//! assert_eq!(v.loneliness(&Start::points(&worst.starting_points)?)?.value, worst.gap);
//! assert_eq!(v.zonotope()?.polytope()?.covering_radius()?, worst.mu);
//! # Ok::<(), Error>(())
//! ```
//!
//! [`triples`], [`quadruples`] and [`vectors`] list many vectors, for a loop or a
//! [table](crate::table). Where the exact gap is out of reach, [`Velocities::search`] finds an upper
//! bound, and a [`CounterexampleSearch`] chooses the speeds too. [`prove`] replays the theorems for three and four runners, and [`compare_with_paper`]
//! recomputes the paper's tables.

mod certify;
mod cycles;
pub(crate) mod dispatch;
mod enumerate;
mod gap;
#[cfg(test)]
mod garbage;
mod loneliness;
mod lonely_sets;
mod planar;
mod published;
mod quadruple;
mod reductions;
pub(crate) mod regions;
mod search;
mod subtraction;
mod theorems;
mod velocities;
mod witness;
mod zonotope;

#[doc(hidden)]
pub use certify::certify_runners;
pub(crate) use enumerate::Block;
pub use enumerate::{Runners, Vectors, quadruples, triples, vectors};
pub(crate) use gap::mu_in_words;
pub use gap::{WorstCase, gap, mu};
pub use loneliness::loneliest;
pub use loneliness::{Loneliness, Start, max_loneliness};
pub use published::{PaperComparison, PrintedRow, compare_with_paper};
pub use reductions::loneliness_of_each;
pub use search::{BadStart, CounterexampleSearch, Origin, published_counterexample};
#[doc(hidden)]
#[doc(hidden)]
#[doc(hidden)]
#[doc(hidden)]
#[doc(hidden)]
pub use theorems::replay;
pub use theorems::{Footing, ProofStep, Replay, prove};
pub use velocities::Velocities;
pub(crate) use velocities::{MAX_RUNNERS, check_runners};
pub use zonotope::Zonotope;
pub use zonotope::reduced_zonotope;
pub use zonotope::zonotope_polytope;
pub use zonotope::zonotope_width;
pub(crate) use {enumerate::Odometer, gap::presolve, search::MAX_ANNEALED_SUM};

use crate::exact::Rational;

/// γ = (1 − μ)/2.
pub(crate) fn gap_of(mu: &Rational) -> Rational {
    crate::exact::frac(mu.denom() - mu.numer(), mu.denom() * 2)
}

/// μ = 1 − 2γ.
pub(crate) fn mu_of(gap: &Rational) -> Rational {
    crate::exact::frac(gap.denom() - gap.numer() * 2, gap.denom())
}

/// Schoenberg's bound: the arcs of d runners cover a share 2dγ of the time at most.
pub(crate) fn least_gap(runners: usize) -> Rational {
    crate::exact::frac(1, 2 * runners)
}
