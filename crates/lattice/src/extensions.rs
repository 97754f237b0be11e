//! The vectors that extend a Korkine–Zolotarev basis of a sublattice by one.
//!
//! In such a basis each vector is a shortest one modulo those before it.

use std::ops::RangeInclusive;

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{IntegerRows, combine, content, identity, inverse, product, transpose};
use covrad_exact::{Integer, hint};
use itertools::Itertools;

use super::enumerate::short_vectors_past;
use super::{Reduction, eliminate};

/// Independent vectors that are part of a basis of Zⁿ, with the rest of that basis.
#[doc(hidden)]
pub struct Extensions {
    /// Those vectors, and then others that are reduced modulo them.
    basis: IntegerRows,
    rank: usize,
    reduction: Reduction,
    /// For each k below the rank: a vector that uses more than this from coordinate k on is longer,
    /// modulo the first i, than vector i is, for every i ≤ k.
    limits: Vec<Integer>,
}

/// A basis of Zⁿ that begins with these vectors.
fn completed(system: &[Vec<Integer>], n: usize) -> IntegerRows {
    let beside = |(k, unit): (usize, Vec<Integer>)| {
        system.iter().map(|a| a[k].clone()).chain(unit).collect_vec()
    };
    let mut rows = identity(n).into_iter().enumerate().map(beside).collect_vec();
    (0..system.len()).for_each(|j| eliminate(&mut rows, j, j));
    let dual = rows.iter().map(|row| row[system.len()..].to_vec()).collect_vec();
    transpose(&inverse(&dual).expect("row operations keep the determinant").0)
}

impl Extensions {
    pub fn new(form: &IntegerRows, system: &[Vec<Integer>], budget: &Budget) -> Result<Self> {
        let (basis, rank) = (completed(system, form.len()), system.len());
        let gram = product(&product(&basis, form), &transpose(&basis));
        let reduction = Reduction::past(&gram, rank, budget)?;
        let minors = &reduction.minors;
        let limit =
            |k: usize| (0..=k).map(|i| (&minors[i + 1] * &minors[k] - 1) / &minors[i]).max();
        let limits = (0..rank).filter_map(limit).collect();
        Ok(Self { basis: product(&reduction.transform, &basis), rank, reduction, limits })
    }

    /// The rest of the basis.
    pub fn complement(&self) -> &[Vec<Integer>] {
        &self.basis[self.rank..]
    }

    /// Hands over each vector a, up to sign and modulo the system, with the Gram determinant of the
    /// system and a. It leaves out those whose determinant is not in the range, those that are not
    /// primitive, and those that give a shorter vector in the place of one of the system.
    pub fn for_each(
        &self,
        range: &RangeInclusive<Integer>,
        budget: &Budget,
        mut found: impl FnMut(Vec<Integer>, &Integer) -> Result<()>,
    ) -> Result<()> {
        let (mut x, mut outcome) = (vec![Integer::default(); self.basis.len()], Ok(()));
        let (reduction, most) = (&self.reduction, range.end().clone());
        let is_whole =
            short_vectors_past(reduction, self.rank, most, usize::MAX, budget, |short| {
                if short.length < range.start() {
                    return;
                }
                x.iter_mut().rev().zip(short.coordinates).for_each(|(x, &value)| *x = value.into());
                if let Some(a) = self.admitted(&mut x, short.length) {
                    outcome = found(a, short.length);
                }
                if outcome.is_err() {
                    *short.bound = (-1).into();
                }
            })?;
        outcome?;
        ensure!(is_whole, Limit, "the relations to be listed have coefficients past 2³¹");
        Ok(())
    }

    /// About how many vectors [`Self::for_each`] looks at, by the volume of its ball.
    pub fn rough_count(&self, most: &Integer) -> f64 {
        let side = |k: usize| (1.5 * self.radius(k, most)).max(1.0);
        (self.rank..self.basis.len()).map(side).product::<f64>() / 2.0
    }

    /// How far coordinate k can be from its centre.
    fn radius(&self, k: usize, most: &Integer) -> f64 {
        let ratio = |a: &Integer, b: &Integer| covrad_exact::frac(a, b).to_f64();
        let minors = &self.reduction.minors;
        (ratio(most, &minors[self.rank]) * ratio(&minors[k], &minors[k + 1])).sqrt()
    }

    /// Tries a random vector of a box around the ball. If [`Self::for_each`] would list it, returns
    /// it, its determinant, and the number of vectors that a try stands for.
    pub fn sample(
        &self,
        range: &RangeInclusive<Integer>,
        rng: &mut fastrand::Rng,
    ) -> Option<(Vec<Integer>, Integer, f64)> {
        let (mut x, mut used) = (vec![Integer::default(); self.basis.len()], Integer::default());
        let mut weight = 0.5;
        for k in (self.rank..x.len()).rev() {
            let radius = hint::clamped(self.radius(k, range.end()), 0..=i64::from(i32::MAX));
            let (offset, pivot) = (self.offset(k, &x), &self.reduction.minors[k + 1]);
            x[k] = (-&offset).div_round(pivot) + rng.i64(-radius..=radius);
            used = self.used(k, &used, &(pivot * &x[k] + offset));
            weight *= (2 * radius + 1) as f64;
        }
        let a = range.contains(&used).then(|| self.admitted(&mut x, &used))??;
        Some((a, used, weight))
    }

    /// The vector with these coordinates past the system, made short by the nearest plane.
    fn admitted(&self, x: &mut [Integer], det: &Integer) -> Option<Vec<Integer>> {
        if content(&x[self.rank..]) != 1 || self.shortens(self.rank, x, det) {
            return None;
        }
        for k in (0..self.rank).rev() {
            x[k] = (-self.offset(k, x)).div_round(&self.reduction.minors[k + 1]);
        }
        Some(combine(x, &self.basis))
    }

    /// The Gram–Schmidt coefficient k that the later coordinates give, times `minors[k + 1]`.
    fn offset(&self, k: usize, x: &[Integer]) -> Integer {
        (k + 1..x.len()).map(|i| &self.reduction.lambda[i][k] * &x[i]).sum()
    }

    /// The Gram determinant of the first k vectors and x, from that with k + 1.
    fn used(&self, k: usize, above: &Integer, distance: &Integer) -> Integer {
        let minors = &self.reduction.minors;
        Integer::cross_over([above, &minors[k], distance, &-distance], &minors[k + 1])
    }

    /// Whether the coordinates before k can be chosen so that x is shorter than one of the first k
    /// vectors, modulo those before that.
    fn shortens(&self, k: usize, x: &mut [Integer], above: &Integer) -> bool {
        let Some(k) = k.checked_sub(1) else { return false };
        let (offset, pivot) = (self.offset(k, x), &self.reduction.minors[k + 1]);
        let nearest = (-&offset).div_round(pivot);
        for (first, step) in [(nearest.clone(), 1), (nearest - 1, -1)] {
            x[k] = first;
            loop {
                let used = self.used(k, above, &(pivot * &x[k] + &offset));
                if used > self.limits[k] {
                    break;
                } else if used < *pivot || self.shortens(k, x, &used) {
                    return true;
                }
                x[k] = &x[k] + step;
            }
        }
        false
    }
}
