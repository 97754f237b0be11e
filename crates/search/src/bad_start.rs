//! The result of a search: starting points, with their exact loneliness and their origin.

use std::fmt;

use covrad_budget::Budget;
use covrad_certificate::StartCertificate;
use covrad_exact::error::{Error, Result};
use covrad_exact::{Exact, Rational, exact_vector, frac};
use covrad_runners::{Start, Velocities, loneliest};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

/// Starting points from which runners never get very lonely. That bounds their gap from above.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BadStart {
    /// v.
    pub velocities: Velocities,
    /// The maximum loneliness from these points, exactly. γ(v) is at most this.
    pub gap_upper_bound: Rational,
    /// The points, for the velocities as given.
    pub starting_points: Vec<Rational>,
    /// Whether the speeds are distinct and the loneliness is below 1/(d + 1).
    pub refutes_conjecture: bool,
    /// How they were found.
    pub origin: Origin,
    /// Who published the construction, if there is one behind them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub credit: Option<String>,
}

/// Where a [`BadStart`] comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Origin {
    /// The user supplied it.
    #[default]
    Given,
    /// The search found it.
    Search,
    /// It is a published construction.
    Construction,
    /// The search found it, setting out from a published construction.
    SearchFromConstruction,
}

impl Origin {
    /// Of what the search found, if it owes this credit to a construction.
    pub(super) fn of_search(credit: Option<&str>) -> Self {
        if credit.is_some() { Self::SearchFromConstruction } else { Self::Search }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Given => "given",
            Self::Search => "the search",
            Self::Construction => "a published construction",
            Self::SearchFromConstruction => "the search, from a published construction",
        })
    }
}

/// What is believed of a stored result. Its loneliness is computed afresh.
#[derive(Deserialize)]
pub(super) struct StoredStart {
    #[serde(deserialize_with = "numbers")]
    velocities: Vec<Rational>,
    #[serde(deserialize_with = "numbers")]
    starting_points: Vec<Rational>,
    #[serde(default)]
    origin: Origin,
    credit: Option<String>,
}

/// A decimal outside quotes would come through a float, and so is refused.
fn numbers<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<Rational>, D::Error> {
    let number = |value: Value| match (value.as_i64(), value) {
        (Some(whole), _) => Ok(whole.into()),
        (_, text @ Value::String(_)) => Rational::deserialize(text).map_err(D::Error::custom),
        (_, other) => {
            Err(D::Error::custom(format!("{other} is no whole number, and not in quotes")))
        }
    };
    Vec::<Value>::deserialize(input)?.into_iter().map(number).collect()
}

impl StoredStart {
    pub(super) fn checked(self, budget: &Budget) -> Result<BadStart> {
        let Self { velocities, starting_points, origin, credit } = self;
        let velocities = Velocities::new(velocities)?;
        Ok(BadStart { origin, credit, ..BadStart::measured(velocities, starting_points, budget)? })
    }
}

impl BadStart {
    /// Starting points of your own, to certify or to search from.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let points = [0, 46, 38, 47, 72].map(|s| frac(s, 94));
    /// let start = BadStart::new(&Velocities::new(1..=5)?, points)?;
    /// assert!(start.refutes_conjecture && start.gap_upper_bound == frac(15, 94));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Velocities::loneliness`].
    pub fn new(velocities: &Velocities, points: impl IntoIterator<Item: Exact>) -> Result<Self> {
        Self::measured(velocities.clone(), exact_vector(points)?, &Budget::UNLIMITED)
    }

    pub(super) fn measured(v: Velocities, points: Vec<Rational>, budget: &Budget) -> Result<Self> {
        let value = loneliest(&v, &Start::points(&points)?, budget)?.value;
        Ok(Self {
            refutes_conjecture: v.is_distinct() && value < frac(1, v.runners() + 1),
            velocities: v,
            gap_upper_bound: value,
            starting_points: points,
            origin: Origin::Given,
            credit: None,
        })
    }

    /// Reads a JSON object with `velocities` and `starting_points`, as `search --json` prints it.
    ///
    /// The loneliness is computed afresh, whatever the text claims.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let text = r#"{"velocities": [1, 2], "starting_points": [0, "1/2"]}"#;
    /// assert_eq!(BadStart::from_json(text)?.gap_upper_bound, frac(1, 2));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the text is no such object, or as [`Self::new`].
    pub fn from_json(text: &str) -> Result<Self> {
        let stored: StoredStart = serde_json::from_str(text).map_err(|error| {
            Error::Input(format!("this is not one result of a search: {error}"))
        })?;
        stored.checked(&Budget::UNLIMITED)
    }

    /// The loneliness divided by 1/(d + 1). For distinct speeds, below 1 is a counterexample.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(BadStart::new(&Velocities::new(1..=9)?, [0; 9])?.ratio(), 1);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn ratio(&self) -> Rational {
        &self.gap_upper_bound * Rational::from(self.velocities.runners() + 1)
    }

    /// A proof of the bound, for a checker that shares no code with the search.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let found = Velocities::new(1..=5)?.search_until(600, 0, "1/6")?;
    /// assert!(found.certificate().verify()?.refutes_conjecture);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn certificate(&self) -> StartCertificate {
        let starts = self.velocities.starts_to_normal(&self.starting_points);
        StartCertificate::new(self.velocities.speeds(), starts, self.gap_upper_bound.clone(), None)
    }
}
