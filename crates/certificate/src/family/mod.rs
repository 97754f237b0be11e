//! Proofs of formulas: for every member of a family, and for a whole spectrum.

mod closed_form;
mod condition;
mod conjecture;
mod domain;
mod form;
mod holes;
mod notation;
mod plane;
mod proof;
mod signs;
mod spectrum;
mod table;
mod tree;

use std::fmt;

pub use closed_form::{ClosedForm, FormulaCase};
pub use condition::{Condition, Linear, Quotient, moved, value};
pub use conjecture::Spectrum;
use covrad_budget::Budget;
use covrad_exact::error::Result;
pub use domain::{Domain, Region};
pub use form::{Form, Point, Polynomial, cross};
pub use holes::{Depth, Depths, Escape, Hole, Level, only};
pub use plane::{Body, Centre, MAX_SPEEDS, Plane, Row};
pub use proof::{Chamber, FamilyProof, Part};
use serde::{Deserialize, Serialize};
pub use signs::Claim;
pub use spectrum::{SpectrumProof, SpectrumStatement, chambers};
pub use table::{Case, Excess, Formulas, TableStep, rivals_on};
pub use tree::{FamilyStep, parts, refutation, unsettled};

use super::Preamble;

pub(super) const FORMULA_FORMAT: &str = "covrad-formulas";
const VERSION: u64 = 1;

/// A proof of a [`ClosedForm`], or of a [`SpectrumStatement`].
///
/// Its trees hold for infinitely many members at once. The checker multiplies polynomials, and reads
/// the signs of their coefficients.
///
/// ```
/// use covrad::{certificate::FormulaCertificate, prelude::*};
/// let text = Family::new("(1, 2, n)")?.prove()?.certificate().to_json();
/// assert!(FormulaCertificate::from_json(&text)?.verify()?.to_string().contains("1/3 + 2/(3n + 3)"));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct FormulaCertificate(Document);

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    format: String,
    version: u64,
    proof: FormulaProof,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FormulaProof {
    Family(FamilyProof),
    Spectrum(SpectrumProof),
}

/// What a [`FormulaCertificate`] has been verified to prove. It prints as the statement inside.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum FormulaStatement {
    /// The value of every member of a family.
    Family(ClosedForm),
    /// All values past a threshold.
    Spectrum(SpectrumStatement),
}

impl FormulaCertificate {
    #[doc(hidden)]
    pub fn new(proof: FormulaProof) -> Self {
        Self(Document { format: FORMULA_FORMAT.into(), version: VERSION, proof })
    }

    /// Checks it in exact arithmetic, on all cores. It trusts nothing in the certificate.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let statement = Family::new("(1, 2, n)")?.prove()?.certificate().verify()?;
    /// assert!(statement.to_string().starts_with("μ(1, 2, n)"));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Check`](covrad_exact::error::Error::Check) if a step is wrong or missing, with the step's place.
    pub fn verify(&self) -> Result<FormulaStatement> {
        self.statement(&Budget::UNLIMITED)
    }

    pub(crate) fn statement(&self, budget: &Budget) -> Result<FormulaStatement> {
        match &self.0.proof {
            FormulaProof::Family(proof) => proof
                .check(budget)
                .map(|()| FormulaStatement::Family(ClosedForm(proof.table.clone()))),
            FormulaProof::Spectrum(proof) => proof.check(budget).map(FormulaStatement::Spectrum),
        }
        .map_err(|error| error.at("the certificate is rejected"))
    }

    /// The certificate as text.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Family::new("(1, 2, n)")?.prove()?.certificate().to_json().contains("covrad-formulas"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("plain data") + "\n"
    }

    /// Reads a certificate without checking it.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// use covrad::certificate::FormulaCertificate;
    /// let text = Family::new("(1, 2, n)")?.prove()?.certificate().to_json();
    /// assert_eq!(FormulaCertificate::from_json(&text)?.to_json(), text);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the text is no such certificate, or one of a later version.
    pub fn from_json(text: &str) -> Result<Self> {
        Preamble::expect(text, "formulas", FORMULA_FORMAT, VERSION)?;
        super::read(text).map(Self)
    }
}

impl fmt::Debug for FormulaCertificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.proof {
            FormulaProof::Family(proof) => {
                write!(
                    f,
                    "a certificate that claims a table of {} formulas",
                    proof.table.cases.len()
                )
            }
            FormulaProof::Spectrum(SpectrumProof { classification: proof, .. }) => {
                write!(
                    f,
                    "a certificate that claims all values of {} runners with {}",
                    proof.runners, proof.threshold
                )
            }
        }
    }
}

impl fmt::Display for FormulaStatement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Family(statement) => statement.fmt(f),
            Self::Spectrum(statement) => statement.fmt(f),
        }
    }
}

crate::debug_as_display!(ClosedForm, SpectrumStatement);
