//! What a descent proves, in words and as data. The search and the checker return the same types.

use std::fmt;

use covrad_exact::error::{Result, counted, ensure};
use covrad_exact::{Exact, Integer, Rational, linear_forms, subscript, tuple};
use covrad_loops::{Order, Ordered};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

/// Which vectors a classification is to list.
///
/// ```
/// # use covrad::prelude::*;
/// assert_eq!(Threshold::mu_at_least("2/3")?.to_string(), "μ ≥ 2/3");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Threshold {
    #[doc(hidden)]
    pub quantity: Quantity,
    #[doc(hidden)]
    pub bound: Rational,
    #[doc(hidden)]
    pub strict: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[doc(hidden)]
pub enum Quantity {
    Mu,
    Loneliness,
}

#[doc(hidden)]
impl Quantity {
    /// The dilate of the cube that belongs to a value.
    pub fn level(self, value: &Rational) -> Rational {
        if self == Self::Mu { value.clone() } else { 1 - value * 2 }
    }

    pub fn value(self, level: &Rational) -> Rational {
        if self == Self::Mu { level.clone() } else { (1 - level) / 2 }
    }

    pub fn symbol(self) -> &'static str {
        if self == Self::Mu { "μ" } else { "ML" }
    }

    pub fn latex(self) -> &'static str {
        if self == Self::Mu { "\\mu" } else { "\\mathrm{ML}" }
    }
}

impl Threshold {
    fn new(quantity: Quantity, bound: impl Exact, strict: bool) -> Result<Self> {
        Ok(Self { quantity, bound: bound.to_rational()?, strict })
    }

    /// μ(Z_v) ≥ the bound.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(classify(3, Threshold::mu_at_least("1/2")?)?.vectors.len(), 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bound is no number.
    pub fn mu_at_least(bound: impl Exact) -> Result<Self> {
        Self::new(Quantity::Mu, bound, false)
    }

    /// μ(Z_v) > the bound.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(classify(3, Threshold::mu_above("1/2")?)?.vectors.is_empty());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bound is no number.
    pub fn mu_above(bound: impl Exact) -> Result<Self> {
        Self::new(Quantity::Mu, bound, true)
    }

    /// The maximum loneliness from a common start is at most the bound.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(classify(4, Threshold::loneliness_at_most("1/5")?)?.vectors.len(), 2);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bound is no number.
    pub fn loneliness_at_most(bound: impl Exact) -> Result<Self> {
        Self::new(Quantity::Loneliness, bound, false)
    }

    /// The maximum loneliness from a common start is below the bound.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(classify(4, Threshold::loneliness_below("1/5")?)?.vectors.is_empty());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bound is no number.
    pub fn loneliness_below(bound: impl Exact) -> Result<Self> {
        Self::new(Quantity::Loneliness, bound, true)
    }

    /// The side of the cube that a value stands for: μ itself, or 1 − 2·ML.
    #[doc(hidden)]
    pub fn side_of(&self, value: &Rational) -> Rational {
        self.quantity.level(value)
    }

    #[doc(hidden)]
    pub fn value_of(&self, side: &Rational) -> Rational {
        self.quantity.value(side)
    }

    /// θ.
    #[doc(hidden)]
    pub fn side(&self) -> Rational {
        self.side_of(&self.bound)
    }

    /// Whether a subspace with this side is listed. A family may hold vectors that lie above it.
    #[doc(hidden)]
    pub fn lists(&self, side: &Rational, is_vector: bool) -> bool {
        if self.strict && is_vector { *side > self.side() } else { *side >= self.side() }
    }

    /// Its symbol, and the signs for "reaches" and for "passes".
    #[doc(hidden)]
    pub fn signs(&self) -> [&'static str; 3] {
        let symbol = self.quantity.symbol();
        if self.quantity == Quantity::Mu { [symbol, "≥", ">"] } else { [symbol, "≤", "<"] }
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [symbol, reaches, passes] = self.signs();
        write!(f, "{symbol} {} {}", if self.strict { passes } else { reaches }, self.bound)
    }
}

/// All vectors of distinct speeds, of any size, that pass a [`Threshold`].
///
/// Up to the order and the signs of the speeds, and a common factor, each is one of `vectors` or a
/// member of one of `families`.
#[derive(Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Classification {
    /// d.
    pub runners: usize,
    /// What was asked.
    pub threshold: Threshold,
    /// The families, the most extreme first.
    pub families: Vec<LinearFamily>,
    /// The vectors that lie in no family, the most extreme first.
    pub vectors: Vec<SingleVector>,
    /// How many nodes of the tree have dimension d, d − 1, …, 1. It measures the work, and two nodes
    /// may be the same subspace.
    pub subspaces: Vec<u64>,
}

/// The vectors of a subspace, such as (a, b, b − a, a + b).
///
/// Only a bound is proved about a member: its μ is at least `value`, or its maximum loneliness at
/// most that. Members without short relations of their own come as close to it as you like.
#[derive(Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LinearFamily {
    /// The members are the integer combinations of these rows, whose coefficients are a, b, ….
    pub basis: Vec<Vec<Integer>>,
    /// μ or the maximum loneliness of the subspace.
    pub value: Rational,
}

/// A vector of a [`Classification`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SingleVector {
    /// The ascending speeds.
    pub velocities: Vec<Integer>,
    /// Its μ, or its maximum loneliness.
    pub value: Rational,
}

impl Classification {
    /// Sorts the subspaces, each a basis and a value.
    #[doc(hidden)]
    pub fn new(
        runners: usize,
        threshold: Threshold,
        listed: impl IntoIterator<Item = (Vec<Vec<Integer>>, Rational)>,
        subspaces: Vec<u64>,
    ) -> Self {
        let (mut families, mut vectors) = (Vec::new(), Vec::new());
        for (basis, value) in listed {
            match &basis[..] {
                [v] => {
                    let velocities = v.iter().map(Integer::abs).ordered().collect();
                    vectors.push(SingleVector { velocities, value });
                }
                _ => families.push(LinearFamily { basis, value }),
            }
        }
        families.order_by_key(|f| (-threshold.side_of(&f.value), f.basis.clone()));
        vectors.order_by_key(|v| (-threshold.side_of(&v.value), v.velocities.clone()));
        Self { runners, threshold, families, vectors, subspaces }
    }

    /// The theorem, but for its lists.
    #[doc(hidden)]
    pub fn heading(&self) -> String {
        let Self { runners, threshold, families, vectors, .. } = self;
        let all = format!("Of all vectors of {runners} distinct speeds,");
        match (families.len(), vectors.len()) {
            (0, 0) => format!("{all} none has {threshold}."),
            (0, count) => {
                let count = counted(count, "has", "have");
                format!(
                    "{all} exactly {count} {threshold}, up to order, signs and a common factor."
                )
            }
            (count, others) => format!(
                "{all} those with {threshold} are among {} and {}, up to order, signs and a common factor.",
                counted(count, "family", "families"),
                counted(others, "other vector", "other vectors")
            ),
        }
    }

    /// What is proved about the members of a family.
    #[doc(hidden)]
    pub fn about(&self, family: &LinearFamily) -> String {
        let ([symbol, reaches, _], threshold) = (self.threshold.signs(), &self.threshold);
        let proved = format!("every member has {symbol} {reaches} {}", family.value);
        match threshold.strict && family.value == threshold.bound {
            true => format!("{proved}; the descent cannot tell which have {threshold}"),
            false => proved,
        }
    }
}

impl fmt::Display for Classification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.heading())?;
        for family in &self.families {
            write!(f, "\n{family}  {}", self.about(family))?;
        }
        let symbol = self.threshold.signs()[0];
        let line =
            |v: &SingleVector| write!(f, "\n{}  {symbol} = {}", tuple(&v.velocities), v.value);
        self.vectors.iter().try_for_each(line)
    }
}

impl fmt::Display for LinearFamily {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&linear_forms(&self.basis))
    }
}

/// One covering minimum μᵢ, or an interval that holds it.
#[derive(Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CoveringMinimum {
    /// i.
    pub index: usize,
    /// μᵢ is at least this.
    pub lower: Rational,
    /// μᵢ is at most this.
    pub upper: Rational,
    /// i rows that map the lattice onto Zⁱ, and the polytope to one whose covering radius is `lower`.
    /// If the time ran out, that radius may be more.
    pub projection: Vec<Vec<Rational>>,
    /// Why the two bounds differ, if they do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// The covering minima of a polytope: μᵢ is the least factor at which its translates meet every
/// affine subspace of codimension i.
#[derive(Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CoveringMinima {
    /// By ascending index.
    pub minima: Vec<CoveringMinimum>,
    #[serde(skip)]
    #[doc(hidden)]
    pub vertices: Vec<Vec<Rational>>,
    /// A basis.
    #[serde(skip)]
    #[doc(hidden)]
    pub lattice: Vec<Vec<Rational>>,
}

impl CoveringMinimum {
    #[doc(hidden)]
    pub fn new(
        index: usize,
        [lower, upper]: [Rational; 2],
        projection: Vec<Vec<Rational>>,
        reason: Option<String>,
    ) -> Self {
        Self { index, lower, upper, projection, reason }
    }

    /// μᵢ, if it is known exactly.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cross_polytope(2)?.covering_minima()?.minima[0].value()?, frac(1, 2));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Unfinished`](covrad_exact::error::Error::Unfinished) if it is not, with the interval and the reason.
    pub fn value(&self) -> Result<Rational> {
        ensure!(self.lower == self.upper, Unfinished, "only {self}");
        Ok(self.lower.clone())
    }
}

impl CoveringMinima {
    #[doc(hidden)]
    pub fn new(
        minima: Vec<CoveringMinimum>,
        vertices: Vec<Vec<Rational>>,
        lattice: Vec<Vec<Rational>>,
    ) -> Self {
        Self { minima, vertices, lattice }
    }

    /// The values, if all are known exactly.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(3)?.covering_minima()?.values()?, [1, 1, 1]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`CoveringMinimum::value`].
    pub fn values(&self) -> Result<Vec<Rational>> {
        self.minima.iter().map(CoveringMinimum::value).collect()
    }
}

impl fmt::Display for CoveringMinimum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self { lower, upper, reason, .. }, index) = (self, subscript(self.index));
        if lower == upper {
            return write!(f, "μ{index} = {lower}");
        }
        write!(f, "{lower} ≤ μ{index} ≤ {upper}")?;
        reason.iter().try_for_each(|reason| write!(f, " ({reason})"))
    }
}

impl fmt::Display for CoveringMinima {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.minima.iter().format(", "))
    }
}

/// What a [`DescentCertificate`](super::DescentCertificate) has been verified to prove.
#[derive(Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum DescentStatement {
    /// The lists are complete, and their values are right.
    Classification(Classification),
    /// The bounds hold.
    CoveringMinima {
        /// The polytope and the lattice in words.
        polytope: String,
        /// The bounds.
        #[serde(flatten)]
        minima: CoveringMinima,
    },
}

impl fmt::Display for DescentStatement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Classification(classification) => classification.fmt(f),
            Self::CoveringMinima { polytope, minima } => write!(f, "{minima} for {polytope}"),
        }
    }
}

crate::debug_as_display!(
    Classification,
    LinearFamily,
    CoveringMinimum,
    CoveringMinima,
    DescentStatement
);
