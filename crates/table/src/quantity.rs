//! The things that can be measured: their names, and the types of their columns.

use std::borrow::Cow;
use std::mem::discriminant;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use covrad_exact::error::Result;
use covrad_exact::{Rational, frac};
use serde::{Deserialize, Serialize};

use super::subject::AnySubject;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[doc(hidden)]
pub enum Quantity {
    Mu,
    Loneliness,
    Generators,
    Width,
    Volume,
    VertexCount,
    FacetCount,
    LatticePoints,
    InteriorPoints,
    Density,
    Flatness,
    PackingRadius,
    SymmetryOrder,
    NormalForm,
    /// All the covering minima, as text.
    Minima,
    /// The one of this index.
    Minimum(usize),
    Own(Closure),
}

/// Each built-in quantity, with the stem of its columns.
pub(super) const BUILT_IN: [(Quantity, &str); 15] = [
    (Quantity::Mu, "mu"),
    (Quantity::Loneliness, "ml"),
    (Quantity::Generators, "generators"),
    (Quantity::Width, "width"),
    (Quantity::Volume, "volume"),
    (Quantity::VertexCount, "vertex_count"),
    (Quantity::FacetCount, "facet_count"),
    (Quantity::LatticePoints, "lattice_points"),
    (Quantity::InteriorPoints, "interior_points"),
    (Quantity::Density, "density"),
    (Quantity::Flatness, "flatness"),
    (Quantity::PackingRadius, "packing_radius"),
    (Quantity::SymmetryOrder, "symmetry_order"),
    (Quantity::NormalForm, "normal_form"),
    (Quantity::Minima, "minima"),
];

/// The type of a quantity's values. It is declared, and never inferred from them.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ValueType {
    Integer,
    /// In the two columns `name_num` and `name_den`.
    Fraction,
    Text,
}

#[derive(Clone)]
pub enum Value {
    Number(Rational),
    Text(String),
}

pub(super) type Function = dyn Fn(AnySubject) -> Result<Value> + Send + Sync;

/// A user's own quantity.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct Closure {
    pub name: String,
    pub(super) value_type: ValueType,
    pub(super) takes_vectors: bool,
    /// A sweep's folder cannot store it. The wrapper keeps a measure usable in `catch_unwind`.
    #[serde(skip)]
    pub function: Option<Arc<AssertUnwindSafe<Box<Function>>>>,
}

impl Quantity {
    /// The stem of its columns.
    pub(super) fn name(&self) -> Cow<'_, str> {
        match self {
            Self::Own(own) => (&own.name).into(),
            Self::Minimum(index) => format!("mu{index}").into(),
            _ => {
                let listed = BUILT_IN.iter().find(|(known, _)| known.is_same_built_in(self));
                listed.expect("every built-in quantity is listed").1.into()
            }
        }
    }

    pub(super) fn is_same_built_in(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Own(_), _) => false,
            (Self::Minimum(ours), Self::Minimum(theirs)) => ours == theirs,
            _ => discriminant(self) == discriminant(other),
        }
    }

    pub(super) fn value_type(&self, of_vectors: bool) -> ValueType {
        match self {
            Self::Own(own) => own.value_type,
            Self::Generators | Self::NormalForm | Self::Minima => ValueType::Text,
            Self::Minimum(_) => ValueType::Fraction,
            // Z_v is a lattice zonotope.
            Self::Width | Self::Volume if of_vectors => ValueType::Integer,
            Self::Mu | Self::Loneliness | Self::Width | Self::Volume => ValueType::Fraction,
            Self::Density | Self::Flatness | Self::PackingRadius => ValueType::Fraction,
            Self::VertexCount | Self::FacetCount | Self::SymmetryOrder => ValueType::Integer,
            Self::LatticePoints | Self::InteriorPoints => ValueType::Integer,
        }
    }

    /// Any other quantity applies to a polytope, and to a vector through Z_v.
    pub(super) fn needs_vectors(&self) -> bool {
        match self {
            Self::Own(own) => own.takes_vectors,
            other => matches!(other, Self::Loneliness | Self::Generators),
        }
    }

    pub(super) fn needs_mu(&self) -> bool {
        matches!(self, Self::Mu | Self::Density | Self::Flatness)
    }
}

/// How the stem of a column is printed.
#[doc(hidden)]
pub fn symbol(name: &str) -> &str {
    match name {
        "mu" => "μ",
        "ml" => "ML",
        other => other,
    }
}

/// A quantity, and the thresholds that a row must pass.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct Term {
    pub quantity: Quantity,
    pub above: Option<Rational>,
    pub below: Option<Rational>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at_least: Option<Rational>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at_most: Option<Rational>,
}

impl Term {
    pub fn new(quantity: Quantity) -> Self {
        Self { quantity, above: None, below: None, at_least: None, at_most: None }
    }

    pub(super) fn has_threshold(&self) -> bool {
        self.above.is_some() || self.below.is_some() || !self.is_strict()
    }

    pub(crate) fn is_strict(&self) -> bool {
        self.at_least.is_none() && self.at_most.is_none()
    }

    /// Strict bounds, below and above, between which lies every value that passes, and little else.
    pub(super) fn strict_bounds(&self) -> [Option<Rational>; 2] {
        let step = |bound: &Rational| frac(1, bound.denom() * 1024);
        let (low, high) = (
            self.at_least.as_ref().map(|x| x - step(x)),
            self.at_most.as_ref().map(|x| x + step(x)),
        );
        [self.above.clone().max(low), self.below.clone().into_iter().chain(high).min()]
    }

    /// Whether some value from `lower` to `upper` passes.
    pub(super) fn admits(&self, lower: &Rational, upper: &Rational) -> bool {
        self.above.as_ref().is_none_or(|bound| upper > bound)
            && self.below.as_ref().is_none_or(|bound| lower < bound)
            && self.at_least.as_ref().is_none_or(|bound| upper >= bound)
            && self.at_most.as_ref().is_none_or(|bound| lower <= bound)
    }
}
