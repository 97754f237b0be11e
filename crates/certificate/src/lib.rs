// The examples need all of covrad, so `tests/examples` runs them.
#![cfg(not(doctest))]
//! Proofs of a value of μ, which anyone can check.
//!
//! A value that goes into a paper should not rest on a search that no referee can read. A
//! [`Certificate`] holds a point that no smaller dilate covers, and a list of cases which shows that
//! this dilate covers everything. [`Certificate::verify`] checks both, and returns the [`Statement`]
//! that they prove. Read that statement: it says which body the proof is about.
//!
//! ```
//! use covrad::prelude::*;
//!
//! let text = Velocities::new(1..=5)?.certificate()?.to_json(); // what you publish
//! let statement = Certificate::from_json(&text)?.verify()?; // what a referee runs
//! assert_eq!(statement.mu, frac(32, 47));
//! # Ok::<(), Error>(())
//! ```
//!
//! A [`StartCertificate`] is the first half alone, for runners. It proves an upper bound on the gap,
//! which is all that a counterexample needs. A [`DescentCertificate`] proves a statement about all speeds,
//! or covering minima. A [`SieveCertificate`] proves the original conjecture.
//!
//! But for that last one, the checker does not search. It uses nothing of covrad but its arithmetic.
//! `docs/certificates.md` gives the format and the argument for each rule.

// A float may become an integer by `hint::checked` alone.
#![cfg_attr(not(test), deny(clippy::cast_possible_truncation, clippy::disallowed_methods))]

mod any;
#[doc(hidden)]
mod boxes;
#[doc(hidden)]
mod branching;
#[doc(hidden)]
pub mod descent;
#[doc(hidden)]
pub mod family;
mod files;
mod records;
#[doc(hidden)]
mod regions;
#[doc(hidden)]
pub mod sieve;
mod start;
mod syntax;
#[doc(hidden)]
mod system;
#[doc(hidden)]
pub mod tubes;

use std::fmt;

pub use any::{AnyCertificate, AnyStatement};
pub use boxes::{BoxProof, BoxStep, BoxTree, Code};
pub use branching::{BranchProof, Slice, Step, Weights};
use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, ensure};
use covrad_exact::{Integer, Rational, tuple};
pub use descent::{
    Classification, CoveringMinima, CoveringMinimum, DescentCertificate, DescentStatement,
    LinearFamily, SingleVector, Threshold,
};
pub use family::{
    ClosedForm, FormulaCase, FormulaCertificate, FormulaStatement, Spectrum, SpectrumStatement,
};
pub use records::{Records, RecordsStatement};
pub use regions::{RegionProof, Subtraction};
use serde::{Deserialize, Serialize};
pub use sieve::{SieveCertificate, SieveStatement};
pub use start::{MAX_ARCS, StartCertificate, StartStatement};
pub use system::Certified;
pub(crate) use system::System;

#[doc(hidden)]
#[macro_export]
macro_rules! debug_as_display {
    ($($t:ty),*) => {$(
        impl std::fmt::Debug for $t {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    )*};
}

const FORMAT: &str = "covrad-certificate";
/// The latest. A proof is written in the first version that has its kind.
const VERSION: u64 = 3;
/// The most nodes that are written: about half a gigabyte of text.
#[doc(hidden)]
pub const MAX_NODES: usize = 8_000_000;
/// The same for boxes, which take four bytes each.
#[doc(hidden)]
pub const MAX_BOXES: usize = 120_000_000;

/// A proof of the exact value of μ: a lattice-free translate, and a covering tree.
///
/// ```
/// use covrad::prelude::*;
/// let text = Velocities::new(1..=5)?.certificate()?.to_json();
/// assert_eq!(Certificate::from_json(&text)?.verify()?.mu, frac(32, 47));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Certificate(pub Document);

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct Document {
    format: String,
    version: u64,
    pub mu: Rational,
    proof: Proof,
}

impl Document {
    /// Its subject, unless that is a vector.
    fn polytope(&self) -> Option<&Certified> {
        let subject = match &self.proof {
            Proof::Regions(_) => return None,
            Proof::Branching(proof) => &proof.subject,
            Proof::Boxes(proof) => &proof.subject,
            Proof::Tubes(proof) => &proof.subject,
        };
        matches!(subject, Certified::Polytope { .. }).then_some(subject)
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[doc(hidden)]
pub enum Proof {
    Regions(RegionProof),
    Branching(Box<BranchProof>),
    Boxes(Box<BoxProof>),
    Tubes(Box<tubes::TubeProof>),
}

impl Proof {
    fn version(&self) -> u64 {
        match self {
            Self::Regions(_) | Self::Branching(_) => 1,
            Self::Boxes(_) => 2,
            Self::Tubes(_) => 3,
        }
    }
}

/// What a certificate has been verified to prove.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Statement {
    /// The covering radius.
    pub mu: Rational,
    /// The ascending speeds v, if the statement is about Z_v.
    pub velocities: Option<Vec<Integer>>,
    /// The polytope and the lattice in words, if it is about those.
    pub polytope: Option<String>,
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mu = &self.mu;
        match &self.velocities {
            Some(v) => write!(
                f,
                "μ(Z_v) = {mu} for v = {}, so the shifted gap is {}",
                tuple(v),
                (1 - mu) / 2
            ),
            None => {
                write!(f, "μ(P, Λ) = {mu} for {}", self.polytope.as_deref().unwrap_or_default())
            }
        }
    }
}

impl Certificate {
    #[doc(hidden)]
    pub fn new(mu: Rational, proof: Proof) -> Self {
        Self(Document { format: FORMAT.into(), version: proof.version(), mu, proof })
    }

    /// Checks both bounds in exact arithmetic. It trusts nothing in the certificate.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::standard_simplex(2)?.certificate()?.verify()?.mu, 2);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Check`] if a step is wrong or missing, with the step's place.
    pub fn verify(&self) -> Result<Statement> {
        self.statement(&Budget::UNLIMITED)
    }

    pub(crate) fn statement(&self, budget: &Budget) -> Result<Statement> {
        Self::check(&self.0, budget).map_err(|error| error.at("the certificate is rejected"))
    }

    fn check(document: &Document, budget: &Budget) -> Result<Statement> {
        let (mu, own) = (document.mu.clone(), document.proof.version());
        // One that stands within another has not passed through `from_json`.
        let is_named = document.format == FORMAT && document.version == own;
        ensure!(is_named, Check, "its proof is of the format {FORMAT}, version {own}");
        let (velocities, polytope) = match &document.proof {
            Proof::Regions(proof) => {
                proof.check(&mu, budget).map(|()| (Some(&proof.velocities), None))
            }
            Proof::Branching(proof) => {
                proof.check(&mu, budget).map(|()| proof.subject.description())
            }
            Proof::Boxes(proof) => proof.check(&mu, budget).map(|()| proof.subject.description()),
            Proof::Tubes(proof) => proof.check(&mu, budget).map(|()| proof.subject.description()),
        }?;
        Ok(Statement {
            mu,
            velocities: velocities.map(|v| itertools::sorted(v.clone()).collect()),
            polytope,
        })
    }

    /// The certificate as text.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Polytope::cube(2)?.certificate()?.to_json().contains("covrad-certificate"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("plain data") + "\n"
    }

    /// Reads a certificate without checking it.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let text = Polytope::cube(2)?.certificate()?.to_json();
    /// assert_eq!(Certificate::from_json(&text)?.verify()?.mu, 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the text is no certificate, or one of a later version.
    pub fn from_json(text: &str) -> Result<Self> {
        let Preamble { format, version } = Preamble::of(text)?;
        ensure!(
            format != start::START_FORMAT,
            Input,
            "this certificate proves only a bound on the gap; read it as a `StartCertificate`"
        );
        ensure!(
            format != descent::DESCENT_FORMAT,
            Input,
            "this certificate proves more than one value; read it as a `DescentCertificate`"
        );
        ensure!(
            format != sieve::SIEVE_FORMAT,
            Input,
            "this certificate proves the original conjecture; read it as a `SieveCertificate`"
        );
        ensure!(
            format != family::FORMULA_FORMAT,
            Input,
            "this certificate proves formulas; read it as a `FormulaCertificate`"
        );
        ensure!(
            format == FORMAT,
            Input,
            "this is not a covrad certificate: its format is not {FORMAT}"
        );
        ensure!(
            (1..=VERSION).contains(&version),
            Input,
            "the certificate has version {version}, and this covrad reads versions 1 to {VERSION}"
        );
        let document: Document = read(text)?;
        let own = document.proof.version();
        ensure!(
            version == own,
            Input,
            "the certificate has version {version}, but its kind of proof is of version {own}"
        );
        Ok(Self(document))
    }
}

/// What every certificate begins with.
#[derive(Deserialize)]
struct Preamble {
    format: String,
    version: u64,
}

impl Preamble {
    fn of(text: &str) -> Result<Self> {
        serde_json::from_str(text).map_err(malformed)
    }

    /// A certificate of `what` must have this format and no later version.
    fn expect(text: &str, what: &str, name: &str, latest: u64) -> Result<()> {
        let Self { format, version } = Self::of(text)?;
        ensure!(
            format == name,
            Input,
            "this is no certificate of {what}: its format is not {name}"
        );
        let known =
            if latest == 1 { "version 1".into() } else { format!("versions 1 to {latest}") };
        ensure!(
            (1..=latest).contains(&version),
            Input,
            "the certificate has version {version}, and this covrad reads {known}"
        );
        Ok(())
    }
}

/// Reads a document whose format and version are known to be right.
fn read<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    syntax::check(text).and_then(|()| serde_json::from_str(text)).map_err(malformed)
}

fn malformed(error: serde_json::Error) -> Error {
    Error::Input(format!("this is not a whole covrad certificate: {error}"))
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nodes = match &self.0.proof {
            Proof::Regions(proof) => proof.tree.len(),
            Proof::Branching(proof) => proof.tree.len(),
            Proof::Boxes(proof) => proof.cover.boxes.len(),
            Proof::Tubes(proof) => proof.tree.len(),
        };
        write!(
            f,
            "a certificate that claims μ = {}, with a covering tree of {nodes} nodes",
            self.0.mu
        )
    }
}

/// The speeds must be what the theory assumes: positive, with gcd 1.
fn check_speeds(v: &[Integer], fewest: usize) -> Result<()> {
    ensure!((fewest..=64).contains(&v.len()), Check, "there must be {fewest} to 64 velocities");
    ensure!(v.iter().all(|v| *v > 0), Check, "the velocities must be positive");
    ensure!(covrad_exact::linear::content(v) == 1, Check, "the velocities must have gcd 1");
    Ok(())
}

/// Reads a tree that is listed depth first. `visit` checks a node and pushes its children.
fn walk_tree<Node, State>(
    name: &str,
    nodes: &[Node],
    mut stack: Vec<State>,
    budget: &Budget,
    mut visit: impl FnMut(&Node, State, &mut Vec<State>) -> Result<()>,
) -> Result<()> {
    for (index, node) in nodes.iter().enumerate() {
        budget.check_at(index, 16)?;
        let state = stack
            .pop()
            .ok_or_else(|| Error::Check(format!("the {name} has nodes past its end")))?;
        visit(node, state, &mut stack)
            .map_err(|error| error.at(format_args!("node {index} of the {name}")))?;
        ensure!(stack.len() < nodes.len() - index, Check, "the {name} lacks a branch");
    }
    ensure!(stack.is_empty(), Check, "the {name} lacks a branch");
    Ok(())
}
