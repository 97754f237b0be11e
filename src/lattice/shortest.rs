//! The shortest lattice vector in any norm, by Fincke–Pohst enumeration of an ellipsoid.

use super::Reduction;
use crate::budget::Budget;
use crate::error::{Result, ensure};
use crate::exact::linear::combine;
use crate::exact::{Integer, Rational, frac};

/// Some seconds of work. Dimension 10 needs thousands of steps.
const MAX_STEPS: u64 = 3_000_000;

/// The nonzero c ∈ Zⁿ of least `norm`, and that norm.
///
/// The norm takes integer values, and the form must satisfy `form(c) ≤ stretch · norm(c)²`.
pub(crate) fn shortest_vector(
    form: &[Vec<Integer>],
    stretch: Rational,
    norm: impl Fn(&[Integer]) -> Integer,
    budget: &Budget,
) -> Result<(Vec<Integer>, Integer)> {
    let reduction = Reduction::new(form, budget)?;
    let best = reduction.transform.iter().min_by_key(|c| norm(c)).expect("a positive dimension");
    let best = (best.clone(), norm(best));
    let coordinates = vec![Integer::default(); form.len()];
    let mut search = Enumeration { reduction, stretch, norm, best, coordinates, steps: 0 };
    search.descend(form.len() - 1, &0.into(), budget)?;
    Ok(search.best)
}

struct Enumeration<F> {
    reduction: Reduction,
    stretch: Rational,
    norm: F,
    best: (Vec<Integer>, Integer),
    coordinates: Vec<Integer>,
    steps: u64,
}

impl<F: Fn(&[Integer]) -> Integer> Enumeration<F> {
    /// Tries every value of coordinate k. The later coordinates contribute `used` to the form.
    fn descend(&mut self, k: usize, used: &Rational, budget: &Budget) -> Result<()> {
        let Reduction { minors, lambda, .. } = &self.reduction;
        let later = k + 1..lambda.len();
        let offset: Integer = later.map(|i| &lambda[i][k] * &self.coordinates[i]).sum();
        let (unit, denominator) = (minors[k + 1].clone(), &minors[k] * &minors[k + 1]);
        let centre = (-&offset).div_ceil(&unit);
        // Of c and −c, take the one whose last nonzero coordinate is positive.
        let directions = if *used == 0 { 1 } else { 2 };
        for (mut x, step) in [(centre.clone(), 1), (centre - 1, -1)].into_iter().take(directions) {
            loop {
                self.steps += 1;
                budget.check_at(self.steps as usize, 16)?;
                ensure!(
                    self.steps <= MAX_STEPS,
                    Limit,
                    "the lattice width needs more than the limit of {MAX_STEPS} steps"
                );
                let distance = &x * &unit + &offset;
                let total = used + frac(&distance * &distance, &denominator);
                if total > &self.stretch * Rational::from((&self.best.1 - 1).pow(2)) {
                    break;
                }
                self.coordinates[k] = x.clone();
                if k > 0 {
                    self.descend(k - 1, &total, budget)?;
                } else if total > 0 {
                    let vector = combine(&self.coordinates, &self.reduction.transform);
                    let norm = (self.norm)(&vector);
                    if norm < self.best.1 {
                        self.best = (vector, norm);
                    }
                }
                x = x + step;
            }
        }
        Ok(())
    }
}
