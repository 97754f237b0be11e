//! The shortest lattice vector in any norm.

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::{Integer, Rational};

use super::{Reduction, short_vectors};

/// Some seconds of work. Dimension 10 needs thousands of steps.
const MAX_STEPS: usize = 3_000_000;

/// The nonzero c ∈ Zⁿ of least `norm`, and that norm.
///
/// The norm takes integer values, and the form must satisfy `form(c) ≤ stretch · norm(c)²`.
#[doc(hidden)]
pub fn shortest_vector(
    form: &[Vec<Integer>],
    stretch: Rational,
    norm: impl Fn(&[Integer]) -> Integer,
    budget: &Budget,
) -> Result<(Vec<Integer>, Integer)> {
    let reduction = Reduction::new(form, budget)?;
    let best = reduction.transform.iter().min_by_key(|c| norm(c)).expect("a positive dimension");
    let mut best = (best.clone(), norm(best));
    let bound = |norm: &Integer| (&stretch * Rational::from((norm - 1).pow(2))).floor();
    let is_whole = short_vectors(&reduction, bound(&best.1), MAX_STEPS, budget, |short| {
        let vector = short.vector();
        let norm = norm(&vector);
        if norm < best.1 {
            *short.bound = bound(&norm);
            best = (vector, norm);
        }
    })?;
    ensure!(is_whole, Limit, "the lattice width needs more than the limit of {MAX_STEPS} steps");
    Ok(best)
}
