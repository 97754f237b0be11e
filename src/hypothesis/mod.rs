//! From data to conjecture: spectra, claims, families and closed forms.

mod claim;
mod expression;
mod family;
mod formula;
mod spectrum;

pub use claim::{ClaimReport, Outcome, at_least, at_most, test_claim};
pub use family::Family;
pub use formula::{Formula, Guess, guess_formula};
pub use spectrum::{Spectrum, SpectrumCheck, SpectrumValue};
