//! LLL reduction of a positive definite form, in integers only (de Weger's variant).

use covrad_budget::Budget;
use covrad_exact::Integer;
use covrad_exact::error::Result;
use covrad_exact::linear::{IntegerRows, identity};

/// A basis of Zⁿ that is LLL-reduced (δ = 99/100) for a form, with its Gram–Schmidt data.
#[doc(hidden)]
pub struct Reduction {
    /// The reduced basis, one vector a row.
    pub transform: IntegerRows,
    /// `minors[k]` is the Gram determinant of the first k vectors.
    pub(super) minors: Vec<Integer>,
    /// `lambda[i][j] / minors[j + 1]` is the Gram–Schmidt coefficient μ_ij, for j < i.
    pub(super) lambda: IntegerRows,
}

impl Reduction {
    pub fn new(form: &[Vec<Integer>], budget: &Budget) -> Result<Self> {
        Self::past(form, 0, budget)
    }

    /// Leaves the first so many vectors as they are, and reduces the others modulo those.
    pub(super) fn past(form: &[Vec<Integer>], kept: usize, budget: &Budget) -> Result<Self> {
        let (mut this, first) = (Self::orthogonalise(form, budget)?, kept.max(1));
        let mut k = first;
        while k < form.len() {
            budget.check()?;
            this.size_reduce(k, k - 1);
            if k == kept || this.lovasz_holds(k) {
                (0..k - 1).rev().for_each(|j| this.size_reduce(k, j));
                k += 1;
            } else {
                this.swap(k);
                k = (k - 1).max(first);
            }
        }
        Ok(this)
    }

    fn orthogonalise(form: &[Vec<Integer>], budget: &Budget) -> Result<Self> {
        let (mut minors, mut lambda) = (vec![Integer::from(1)], form.to_vec());
        for i in 0..form.len() {
            for j in 0..=i {
                budget.check_at(j, 4)?;
                for l in 0..j {
                    let cross = &lambda[i][l] * &lambda[j][l];
                    lambda[i][j] = (&minors[l + 1] * &lambda[i][j] - cross) / &minors[l];
                }
            }
            minors.push(lambda[i][i].clone());
        }
        Ok(Self { transform: identity(form.len()), minors, lambda })
    }

    fn lovasz_holds(&self, k: usize) -> bool {
        let (d, lambda) = (&self.minors, &self.lambda[k][k - 1]);
        (&d[k + 1] * &d[k - 1] + lambda * lambda) * 100 >= &d[k] * &d[k] * 99
    }

    fn size_reduce(&mut self, k: usize, j: usize) {
        if self.lambda[k][j].abs() * 2 <= self.minors[j + 1] {
            return;
        }
        let q = self.lambda[k][j].div_round(&self.minors[j + 1]);
        for l in 0..self.transform.len() {
            self.transform[k][l] = &self.transform[k][l] - &q * &self.transform[j][l];
        }
        self.lambda[k][j] -= &q * &self.minors[j + 1];
        for l in 0..j {
            self.lambda[k][l] = &self.lambda[k][l] - &q * &self.lambda[j][l];
        }
    }

    fn swap(&mut self, k: usize) {
        self.transform.swap(k, k - 1);
        let (above, below) = self.lambda.split_at_mut(k);
        above[k - 1][..k - 1].swap_with_slice(&mut below[0][..k - 1]);
        let (d, mu) = (&mut self.minors, below[0][k - 1].clone());
        let minor = (&d[k - 1] * &d[k + 1] + &mu * &mu) / &d[k];
        for row in &mut below[1..] {
            let old = row[k].clone();
            row[k] = (&d[k + 1] * &row[k - 1] - &mu * &old) / &d[k];
            row[k - 1] = (&minor * old + &mu * &row[k]) / &d[k + 1];
        }
        d[k] = minor;
    }
}

#[cfg(test)]
mod tests {
    use covrad_exact::linear::{determinant, gram, product, random_rows};

    use super::*;

    #[test]
    fn the_result_is_a_reduced_basis_by_a_fresh_orthogonalisation() {
        let mut rng = fastrand::Rng::with_seed(4);
        for n in (1..=6).cycle().take(120) {
            let mut rows = random_rows(&mut rng, n, n, 1000);
            rows.iter_mut().for_each(|row| row[0] *= Integer::from(rng.i64(1..)));
            let transform = Reduction::new(&gram(&rows), &Budget::UNLIMITED).unwrap().transform;
            assert_eq!(determinant(&transform).abs(), 1);
            let fresh =
                Reduction::orthogonalise(&gram(&product(&transform, &rows)), &Budget::UNLIMITED)
                    .unwrap();
            for k in 1..n {
                assert!(fresh.lovasz_holds(k));
                assert!((0..k).all(|j| fresh.lambda[k][j].abs() * 2 <= fresh.minors[j + 1]));
            }
        }
    }
}
