//! Kannan's outer scheme: bisection down to the denominator bound, then rational reconstruction.
//!
//! The branch engine answers "does μP cover?". Kannan's partition of space is not used.

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, ensure};
use covrad_exact::{Integer, Rational};
use itertools::Itertools;

use super::{Body, Hole, branch};

/// The square of a bound on the denominator of μ.
///
/// μ solves n + 1 equations with rows (aⱼ, −bⱼ), so Cramer's rule and Hadamard's inequality apply.
fn squared_denominator_bound(body: &Body) -> Integer {
    let rows = body.shape.facets().iter().map(|facet| facet.homogeneous());
    let squares = rows.map(|row| row.iter().map(|x| x * x).sum::<Integer>());
    squares.k_largest(body.shape.dimension() + 1).fold(1.into(), |product, square| product * square)
}

pub(super) fn bisect(body: &Body, budget: &Budget) -> Result<Hole> {
    let mut hole = body.slab_hole();
    let (mut low, mut high) = (hole.mu.clone(), body.cell_bound());
    let late = |hole: &Hole, high: &Rational| {
        Error::out_of_time(&hole.mu * body.scale(), high * body.scale())
    };
    // Two fractions within the bound are at least this far apart.
    let separation = 1 / Rational::from(squared_denominator_bound(body));
    let progress = budget.progress("bisection steps", None);
    while &high - &low >= separation {
        let middle = (&low + &high) / 2;
        match branch::deeper_hole(body, &middle, budget) {
            Err(Error::OutOfTime(_)) => return Err(late(&hole, &high)),
            Ok(_) if budget.is_spent() => return Err(late(&hole, &high)),
            Err(other) => return Err(other),
            Ok(None) => high = middle,
            Ok(Some(found)) => {
                (low, hole) = (middle, if found.mu > hole.mu { found } else { hole })
            }
        }
        progress.advance(1);
    }
    let mu = Rational::simplest_between(&low, &high);
    // Bisection gives no last-covered point, so one more search deepens the last hole.
    let hole = branch::finish(body, hole, budget)?;
    ensure!(
        hole.mu == mu,
        Check,
        "internal error: bisection found {mu}, and its hole has depth {}",
        hole.mu
    );
    Ok(hole)
}
