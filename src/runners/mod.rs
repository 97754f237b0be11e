//! Lonely runners: velocities, Z_v, loneliness, gaps, and the theorems about them.

mod anneal;
mod certify;
mod enumerate;
mod gap;
mod loneliness;
mod planar;
mod published;
mod reductions;
pub(crate) mod regions;
mod search;
mod theorems;
mod velocities;
mod zonotope;

pub(crate) use enumerate::Block;
pub use enumerate::{Runners, Vectors, quadruples, triples, vectors};
pub(crate) use gap::least_gap;
pub use gap::{WorstCase, gap, mu};
pub use loneliness::{Loneliness, Start, max_loneliness};
pub(crate) use planar::mu_in_words;
pub use published::{PaperComparison, PrintedRow, compare_with_paper};
pub use reductions::loneliness_of_each;
pub use search::BadStart;
pub use theorems::{Footing, ProofStep, Replay, prove, prove_within};
pub use velocities::Velocities;
pub(crate) use velocities::{MAX_RUNNERS, check_runners};
pub use zonotope::Zonotope;
#[cfg(feature = "frame")]
pub(crate) use {enumerate::Odometer, search::Explorer};

use crate::exact::Rational;

/// γ = (1 − μ)/2.
pub(crate) fn gap_of(mu: &Rational) -> Rational {
    crate::exact::frac(mu.denom() - mu.numer(), mu.denom() * 2)
}

/// μ = 1 − 2γ.
pub(crate) fn mu_of(gap: &Rational) -> Rational {
    crate::exact::frac(gap.denom() - gap.numer() * 2, gap.denom())
}
