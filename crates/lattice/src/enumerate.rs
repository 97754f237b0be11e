//! Fincke and Pohst's enumeration of the lattice vectors in an ellipsoid.
//!
//! It fixes one coordinate after another, and the Gram–Schmidt data bound the next. [`enumerate`]
//! walks that tree for any arithmetic, and [`short_vectors`] is the exact one.

use covrad_budget::Budget;
use covrad_exact::Integer;
use covrad_exact::error::Result;

use super::Reduction;

/// A body that is symmetric about the origin, and a use for its lattice vectors.
#[doc(hidden)]
pub trait Ellipsoid {
    /// What is known of the coordinates that are fixed.
    type Partial;
    /// What the values of the next coordinate have in common.
    type Row;

    /// How often to look at the budget.
    const STEPS_PER_CHECK: usize;

    /// The least and the greatest value of the next coordinate. `None` gives up.
    fn row(&self, fixed: &[i32], partial: &Self::Partial) -> Option<(Self::Row, [i32; 2])>;

    /// Looks at the last of these coordinates. If they are all, the vector is not zero.
    fn visit(
        &mut self,
        fixed: &[i32],
        above: &Self::Partial,
        row: &mut Self::Row,
    ) -> Visit<Self::Partial>;
}

#[doc(hidden)]
pub enum Visit<P> {
    /// Go on to the next coordinate, which must exist.
    Descend(P),
    /// Go on to the next value.
    Next,
    /// Skip the other values.
    EndRow,
    GiveUp,
}

/// Visits one of z and −z: that whose first nonzero coordinate is positive.
///
/// Returns the number of steps, or `None` if the ellipsoid gives up or they would be more than `most`.
#[doc(hidden)]
pub fn enumerate<E: Ellipsoid>(
    ellipsoid: &mut E,
    (dimension, root): (usize, &E::Partial),
    most: usize,
    budget: &Budget,
) -> Result<Option<usize>> {
    let mut walk = Walk { ellipsoid, vector: vec![0; dimension], steps: 0, most, budget };
    match walk.descend(0, root, true) {
        Some(()) => Ok(Some(walk.steps)),
        None => budget.check().map(|()| None),
    }
}

struct Walk<'a, E> {
    ellipsoid: &'a mut E,
    vector: Vec<i32>,
    steps: usize,
    most: usize,
    budget: &'a Budget,
}

impl<E: Ellipsoid> Walk<'_, E> {
    fn descend(&mut self, k: usize, partial: &E::Partial, is_zero: bool) -> Option<()> {
        let (mut row, [low, high]) = self.ellipsoid.row(&self.vector[..k], partial)?;
        let low = if is_zero { i32::from(k + 1 == self.vector.len()) } else { low };
        for x in low..=high {
            (self.vector[k], self.steps) = (x, self.steps + 1);
            (self.steps <= self.most
                && self.budget.check_at(self.steps, E::STEPS_PER_CHECK).is_ok())
            .then_some(())?;
            match self.ellipsoid.visit(&self.vector[..=k], partial, &mut row) {
                Visit::Descend(next) => self.descend(k + 1, &next, is_zero && x == 0)?,
                Visit::Next => {}
                Visit::EndRow => break,
                Visit::GiveUp => return None,
            }
        }
        Some(())
    }
}

/// A vector that has been found.
pub struct Short<'a> {
    /// The value of the form.
    pub length: &'a Integer,
    /// It may be lowered, for the rest of the enumeration.
    pub bound: &'a mut Integer,
    /// In the reduced basis, from the last on.
    pub(super) coordinates: &'a [i32],
    reduction: &'a Reduction,
}

impl Short<'_> {
    pub fn vector(&self) -> Vec<Integer> {
        let terms = || self.coordinates.iter().rev().zip(&self.reduction.transform);
        let entry = |l: usize| terms().map(|(&x, row)| &row[l] * i64::from(x)).sum();
        (0..self.coordinates.len()).map(entry).collect()
    }
}

/// Hands over one of c and −c, for every c ≠ 0 in Zⁿ at which the reduced form is at most `bound`.
///
/// False if that would take more than `most` steps.
#[doc(hidden)]
pub fn short_vectors(
    reduction: &Reduction,
    bound: Integer,
    most: usize,
    budget: &Budget,
    found: impl FnMut(Short),
) -> Result<bool> {
    short_vectors_past(reduction, 0, bound, most, budget, found)
}

/// The same modulo the first so many vectors. A length is then the Gram determinant of those and c.
pub(super) fn short_vectors_past(
    reduction: &Reduction,
    kept: usize,
    bound: Integer,
    most: usize,
    budget: &Budget,
    found: impl FnMut(Short),
) -> Result<bool> {
    let root = (reduction.transform.len() - kept, &Integer::default());
    Ok(enumerate(&mut Exact { reduction, kept, bound, found }, root, most, budget)?.is_some())
}

/// It fixes the coordinates in the reduced basis from the last to the first.
struct Exact<'a, F> {
    reduction: &'a Reduction,
    kept: usize,
    bound: Integer,
    found: F,
}

impl<F> Exact<'_, F> {
    /// The most that the coordinates from k on may use.
    fn limit(&self, k: usize) -> Integer {
        let minors = &self.reduction.minors;
        match k == self.kept {
            true => self.bound.clone(),
            false => (&self.bound * &minors[k]).div_floor(&minors[self.kept]),
        }
    }
}

impl<F: FnMut(Short)> Ellipsoid for Exact<'_, F> {
    /// With the coordinates from k on: the squared length of their part at right angles to the first k
    /// vectors, times `minors[k]`. That is a Gram determinant, and so an integer.
    type Partial = Integer;
    /// The Gram–Schmidt coefficient that the fixed coordinates give, times `minors[k + 1]`.
    type Row = Integer;

    const STEPS_PER_CHECK: usize = 16;

    fn row(&self, fixed: &[i32], used: &Integer) -> Option<(Integer, [i32; 2])> {
        let Reduction { minors, lambda, .. } = self.reduction;
        let k = lambda.len() - 1 - fixed.len();
        let offset: Integer =
            lambda.iter().rev().zip(fixed).map(|(row, &x)| &row[k] * i64::from(x)).sum();
        let room = (self.limit(k) * &minors[k + 1] - used * &minors[k]).max(0.into());
        let radius: Integer = match room.to_i128() {
            Some(small) => small.isqrt().into(),
            None => num_integer::Roots::sqrt(&room),
        };
        let low = (-&radius - &offset).div_ceil(&minors[k + 1]).to_i64()?.try_into().ok()?;
        let high = (radius - &offset).div_floor(&minors[k + 1]).to_i64()?.try_into().ok()?;
        Some((offset, [low, high]))
    }

    fn visit(&mut self, fixed: &[i32], used: &Integer, offset: &mut Integer) -> Visit<Integer> {
        let reduction = self.reduction;
        let (minors, k) = (&reduction.minors, reduction.lambda.len() - fixed.len());
        let distance = &minors[k + 1] * i64::from(fixed[fixed.len() - 1]) + &*offset;
        let used = (used * &minors[k] + &distance * &distance) / &minors[k + 1];
        // The bound may have fallen since the row began.
        if used > self.limit(k) {
            return if distance > 0 { Visit::EndRow } else { Visit::Next };
        } else if k > self.kept {
            return Visit::Descend(used);
        }
        (self.found)(Short {
            length: &used,
            bound: &mut self.bound,
            coordinates: fixed,
            reduction,
        });
        Visit::Next
    }
}

#[cfg(test)]
mod tests {
    use covrad_exact::linear::{apply, gram, inverse, negated, random_rows};
    use itertools::Itertools;

    use super::*;

    #[test]
    fn the_short_vectors_are_those_that_a_box_around_the_ellipsoid_holds() {
        let (mut rng, budget, mut count) = (fastrand::Rng::with_seed(7), &Budget::UNLIMITED, 0);
        for (n, scale) in itertools::iproduct!(1..=4, [1, i64::MAX]).cycle().take(120) {
            let small = gram(&random_rows(&mut rng, n, n + 1, 4));
            let Some((dual, det)) = inverse(&small) else { continue };
            // The length of a basis vector, so that some vector lies on the boundary.
            let bound = &small[0][0];
            let reach = |k: usize| (bound * &dual[k][k] / &det).to_i64().unwrap().isqrt();
            let cube = (0..n).map(|k| (-reach(k)..=reach(k)).map(Integer::from));
            let length = |c: &[Integer]| Integer::dot(c, &apply(&small, c));
            let expected =
                cube.multi_cartesian_product().filter(|c| length(c) > 0 && length(c) <= *bound);

            let form =
                small.iter().map(|row| row.iter().map(|x| x * scale).collect()).collect_vec();
            let (reduction, mut found) = (Reduction::new(&form, budget).unwrap(), Vec::new());
            let keep = |short: Short| {
                assert_eq!(*short.length, length(&short.vector()) * scale);
                found.extend([negated(&short.vector()), short.vector()]);
            };
            assert!(short_vectors(&reduction, bound * scale, usize::MAX, budget, keep).unwrap());
            count += found.len();
            assert_eq!(found.into_iter().sorted().collect_vec(), expected.collect_vec());
            assert!(
                !short_vectors(&reduction, bound * scale * 1_000_000, 9, budget, |_| ()).unwrap()
            );
        }
        assert!(count > 500);
    }
}
