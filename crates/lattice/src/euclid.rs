//! The extended Euclidean algorithm, and the lattice of relations that it gives.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::linear::{IntegerRows, gram, inverse, product};
use covrad_exact::{Integer, Word};

use super::Reduction;

/// (g, x, y) with g = gcd(a, b) = x·a + y·b, for a, b ≥ 0. Neither |x| nor |y| exceeds max(a, b).
#[inline]
#[doc(hidden)]
pub fn extended_gcd<W: Word>(a: &W, b: &W) -> (W, W, W) {
    let mut current = (a.clone(), W::of(1), W::of(0));
    let mut next = (b.clone(), W::of(0), W::of(1));
    while next.0 != W::of(0) {
        let q = current.0.over(&next.0);
        let step = |old: &W, new: &W| old.minus(&q.times(new));
        let rest =
            (step(&current.0, &next.0), step(&current.1, &next.1), step(&current.2, &next.2));
        current = std::mem::replace(&mut next, rest);
    }
    current
}

/// A basis of Λ_v = Zᵈ ∩ v^⊥, for a primitive positive v.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Relations {
    /// The d − 1 basis vectors.
    pub rows: IntegerRows,
    /// A vector whose product with v is 1. It completes `rows` to a basis of Zᵈ.
    bezout: Vec<Integer>,
}

impl Relations {
    /// The paper's κ, λ matrix, continued to any d and any gcd(v₁, v₂).
    ///
    /// Row k has the least multiple of v_{k+1} that the earlier velocities can cancel.
    pub fn euclidean(v: &[Integer]) -> Self {
        let mut bezout = vec![Integer::default(); v.len()];
        bezout[0] = 1.into();
        let (mut gcd, mut rows) = (v[0].clone(), IntegerRows::new());
        for k in 1..v.len() {
            let (next_gcd, x, y) = extended_gcd(&gcd, &v[k]);
            let factor = &v[k] / &next_gcd;
            let mut row: Vec<_> = bezout.iter().map(|c| c * &factor).collect();
            row[k] = -(&gcd / &next_gcd);
            rows.push(row);
            bezout.iter_mut().for_each(|c| *c *= &x);
            bezout[k] = y;
            gcd = next_gcd;
        }
        Self { rows, bezout }
    }

    /// An LLL-reduced basis, each row with a positive leading entry.
    pub fn reduced(v: &[Integer], budget: &Budget) -> Result<Self> {
        let Self { rows, bezout } = Self::euclidean(v);
        let mut rows = product(&Reduction::new(&gram(&rows), budget)?.transform, &rows);
        for row in &mut rows {
            if row.iter().find(|x| **x != 0).is_some_and(|x| *x < 0) {
                row.iter_mut().for_each(|x| *x = -&*x);
            }
        }
        Ok(Self { rows, bezout })
    }

    /// An integer d × (d − 1) matrix G with `rows` · G = 1.
    pub fn right_inverse(&self) -> IntegerRows {
        let square = [self.rows.as_slice(), std::slice::from_ref(&self.bezout)].concat();
        let (mut columns, _) = inverse(&square).expect("a basis of Zᵈ");
        columns.iter_mut().for_each(|row| row.truncate(self.rows.len()));
        columns
    }
}

#[cfg(test)]
mod tests {
    use covrad_exact::linear::{apply, content, determinant, identity, primitive};

    use super::*;

    #[test]
    fn both_forms_are_bases_of_the_kernel() {
        let mut rng = fastrand::Rng::with_seed(3);
        for d in (2..=7).cycle().take(300) {
            let v = primitive((0..d).map(|_| (rng.i64(1..40) * rng.i64(1..7)).into()).collect());
            for relations in
                [Relations::euclidean(&v), Relations::reduced(&v, &Budget::UNLIMITED).unwrap()]
            {
                assert_eq!(content(&apply(&relations.rows, &v)), 0);
                let minor: IntegerRows =
                    relations.rows.iter().map(|row| row[1..].to_vec()).collect();
                assert_eq!(determinant(&minor).abs(), v[0]);
                assert_eq!(product(&relations.rows, &relations.right_inverse()), identity(d - 1));
            }
        }
    }
}
