//! What a table or a sweep computes for each vector.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::budget::Budget;
use crate::error::Result;
use crate::exact::{Exact, Rational};
use crate::runners::Velocities;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Quantity {
    Mu,
    Loneliness,
}

impl Quantity {
    /// The stem of its columns.
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Mu { "mu" } else { "ml" }
    }

    pub(crate) fn symbol(self) -> &'static str {
        if self == Self::Mu { "μ" } else { "ML" }
    }

    pub(crate) fn column_names(self) -> &'static [&'static str] {
        if self == Self::Mu {
            &["mu_num", "mu_den", "gap_num", "gap_den"]
        } else {
            &["ml_num", "ml_den"]
        }
    }
}

/// μ(Z_v) or the maximum loneliness, for every vector or only where it passes a threshold.
///
/// A threshold saves time too, as the work on a vector stops once it is known not to pass.
///
/// ```
/// use covrad::prelude::*;
/// let lonely = quadruples().max_speed(19).table_of(&Measure::loneliness_below("1/4")?)?;
/// assert!(lonely.values()?.contains(&frac(7, 30)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Measure {
    pub(crate) quantity: Quantity,
    pub(crate) threshold: Option<Rational>,
    budget: Budget,
}

impl Measure {
    pub(crate) fn new(quantity: Quantity, threshold: Option<Rational>) -> Self {
        Self { quantity, threshold, budget: Budget::UNLIMITED }
    }

    /// μ(Z_v) and the gap.
    pub fn mu() -> Self {
        Self::new(Quantity::Mu, None)
    }

    /// Only the vectors with μ(Z_v) strictly above the bound.
    pub fn mu_above(bound: impl Exact) -> Result<Self> {
        Ok(Self { threshold: Some(bound.to_rational()?), ..Self::mu() })
    }

    /// The maximum loneliness from a common start.
    pub fn loneliness() -> Self {
        Self { quantity: Quantity::Loneliness, ..Self::mu() }
    }

    /// Only the vectors whose maximum loneliness is strictly below the bound.
    pub fn loneliness_below(bound: impl Exact) -> Result<Self> {
        Ok(Self { threshold: Some(bound.to_rational()?), ..Self::loneliness() })
    }

    /// Gives the whole table or run this many seconds, then [`Error::Unfinished`](crate::Error::Unfinished).
    pub fn time_limit(self, seconds: impl Into<f64>) -> Self {
        Self { budget: self.budget.per_call(seconds.into()), ..self }
    }

    /// Works within this budget, which other calls may share and another thread may cancel.
    pub fn budget(self, budget: &Budget) -> Self {
        Self { budget: self.budget.replaced_by(budget), ..self }
    }

    /// The budget of a table that starts now.
    pub(crate) fn start(&self) -> Result<Budget> {
        self.budget.start()
    }

    /// The value, if the vector passes.
    pub(super) fn of(&self, v: &Velocities, budget: &Budget) -> Result<Option<Rational>> {
        match self.quantity {
            Quantity::Mu => v.mu_above(self.threshold.as_ref(), budget),
            Quantity::Loneliness => v.max_loneliness_below(self.threshold.as_ref(), budget),
        }
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relation = if self.quantity == Quantity::Mu { '>' } else { '<' };
        f.write_str(self.quantity.symbol())?;
        self.threshold.as_ref().map_or(Ok(()), |threshold| write!(f, " {relation} {threshold}"))
    }
}
