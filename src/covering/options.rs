//! What a caller can choose about a computation.

use std::borrow::Borrow;
use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use crate::error::{Error, Result, quoted};
use crate::lattice::Lattice;
use crate::polytope::Polytope;
use crate::progress::Deadline;

/// An algorithm for μ. All of them give the same, exact value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest that applies.
    #[default]
    Auto,
    /// The paper's CoveringRadius(P, β₀, μ₀), which tries every linear system.
    Paper,
    /// Gauss reduction in the body's own norm. Three runners, or a centrally symmetric polygon.
    Planar,
    /// Branch and bound with exact linear programs. Any polytope.
    Branch,
    /// Kannan's outer scheme: bisection, then rational reconstruction.
    ///
    /// The branch engine decides each step. Kannan's own partition-based decision procedure is
    /// not what runs inside it.
    Kannan,
    /// Subtraction of regions given by difference constraints. Runners only.
    Regions,
}

const NAMES: [(Engine, &str); 6] = [
    (Engine::Auto, "auto"),
    (Engine::Paper, "paper"),
    (Engine::Planar, "planar"),
    (Engine::Branch, "branch"),
    (Engine::Kannan, "kannan"),
    (Engine::Regions, "regions"),
];

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES.iter().find(|(engine, _)| engine == self).expect("every engine has a name").1)
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = NAMES.iter().find(|(_, name)| name.eq_ignore_ascii_case(text));
        found.map(|(engine, _)| *engine).ok_or_else(|| {
            let names = NAMES.iter().map(|(_, name)| name).join(", ");
            Error::Input(format!("there is no engine {}; the engines are {names}", quoted(text)))
        })
    }
}

/// The lattice, the engine and the time limit of a computation.
///
/// The defaults are Zⁿ, [`Engine::Auto`] and no limit. Threads come from rayon's current pool.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) engine: Engine,
    pub(crate) lattice: Option<Lattice>,
    seconds: Option<f64>,
    /// Of a larger piece of work that this is a part of.
    until: Deadline,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the engine.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Covers by this lattice in place of Zⁿ. For polytopes only.
    pub fn lattice(self, lattice: impl Borrow<Lattice>) -> Self {
        Self { lattice: Some(lattice.borrow().clone()), ..self }
    }

    /// Gives up after about this many seconds, with [`Error::OutOfTime`] and proven bounds.
    pub fn time_limit(self, seconds: impl Into<f64>) -> Self {
        Self { seconds: Some(seconds.into()), ..self }
    }

    pub(crate) fn until(deadline: Deadline) -> Self {
        Self { until: deadline, ..Self::new() }
    }

    /// The deadline of work that starts now.
    pub(crate) fn deadline(&self) -> Result<Deadline> {
        if self.seconds.is_some() { Deadline::after(self.seconds) } else { Ok(self.until) }
    }

    pub(crate) fn lattice_for(&self, polytope: &Polytope) -> Lattice {
        self.lattice.clone().unwrap_or_else(|| Lattice::standard(polytope.dimension()))
    }
}
