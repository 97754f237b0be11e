//! Better bounds when the exact value is out of reach.

use covrad_budget::Budget;
use covrad_exact::error::{Bounds, Error, Result};
use covrad_exact::{Rational, frac};

/// The share of a time limit that goes to the exact search. The rest narrows the bounds.
#[doc(hidden)]
pub const SEARCH_SHARE: f64 = 0.8;

/// Lowers the upper bound until time is up, and returns the error that carries the bounds.
///
/// An unfinished tree proves little from above, but a dilate well above μ is quickly shown to
/// cover. `deeper_hole(r)` gives `None` if r covers, and else a lower bound above r.
#[doc(hidden)]
pub fn narrow_bounds(
    Bounds { mut lower, mut upper, .. }: Bounds,
    budget: &Budget,
    deeper_hole: impl Fn(&Rational, &Budget) -> Result<Option<Rational>>,
) -> Error {
    let mut too_hard = lower.clone();
    // Each attempt halves the interval, so more attempts would only lengthen the fractions.
    for _ in 0..12 {
        if budget.is_spent() || too_hard >= upper {
            break;
        }
        let between = |share: Rational| &too_hard + (&upper - &too_hard) * share;
        let attempt = Rational::simplest_between(&between(frac(1, 2)), &between(frac(2, 3)));
        match deeper_hole(&attempt, &budget.share(0.5)) {
            Ok(None) => upper = attempt,
            Ok(Some(found)) => (too_hard, lower) = (found.clone(), found),
            Err(error) if error.is_interruption() => too_hard = attempt,
            Err(other) => return other,
        }
    }
    Error::out_of_time(lower, upper)
}
