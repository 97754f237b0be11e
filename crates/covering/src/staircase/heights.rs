//! A simplex in the coordinates of its facets.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::linear::{IntegerRows, apply_rational, inverse, kernel_vector, transpose};
use covrad_exact::{Integer, Rational, frac};
use covrad_polytope::Boundary;
use itertools::Itertools;

use crate::{Body, Hole};

pub(super) struct Heights<'a> {
    body: &'a Body,
    /// The rows −aⱼ, which sum to zero, and the bⱼ.
    pub(super) rows: IntegerRows,
    offsets: Vec<Integer>,
    /// Σ bⱼ. A corner t is a hole of depth Σ tⱼ over this.
    pub(super) size: Rational,
    /// A matrix and its positive denominator, which give a vector from its heights on facets 1 to n.
    pub(super) inverse: (IntegerRows, Integer),
}

impl<'a> Heights<'a> {
    pub(super) fn new(body: &'a Body) -> Self {
        let facets = body.shape.facets();
        let normals = facets.iter().map(|facet| facet.normal.clone()).collect_vec();
        let kernel = kernel_vector(&transpose(&normals)).expect("n + 1 normals");
        let weights = kernel.iter().map(Integer::abs).collect_vec();
        let row =
            |(normal, w): (&Vec<Integer>, &Integer)| normal.iter().map(|a| -(a * w)).collect();
        let rows: IntegerRows = normals.iter().zip(&weights).map(row).collect();
        let offsets = facets.iter().zip(&weights).map(|(facet, w)| &facet.offset * w).collect_vec();
        let inverse = inverse(&rows[1..]).expect("n normals of a simplex are independent");
        Self { body, rows, inverse, size: Rational::from(offsets.iter().sum::<Integer>()), offsets }
    }

    pub(super) fn dimension(&self) -> usize {
        self.rows.len() - 1
    }

    /// The sum of a corner at this depth, rounded down.
    pub(super) fn sum_at(&self, mu: &Rational) -> Integer {
        (mu * &self.size).floor()
    }

    /// The hole of a corner with all n + 1 coordinates, shrunk towards 0 to this sum. Else lattice
    /// points within it.
    pub(super) fn hole(
        &self,
        corner: &[Integer],
        sum: &Integer,
        budget: &Budget,
    ) -> Result<Result<Hole, IntegerRows>> {
        let (shrink, mu) =
            (frac(sum, corner.iter().sum::<Integer>()), Rational::from(sum) / &self.size);
        // hⱼ(z) < tⱼ says that aⱼ·(x − z) < μbⱼ, where −aⱼ·x = tⱼ − μbⱼ.
        let side =
            |(t, b): (&Integer, &Integer)| Rational::from(t) * &shrink - &mu * Rational::from(b);
        let sides = corner.iter().zip(&self.offsets).skip(1).map(side).collect_vec();
        let (solver, det) = &self.inverse;
        let point = apply_rational(solver, &sides)
            .into_iter()
            .map(|x| x / Rational::from(det))
            .collect_vec();
        let inside =
            self.body.layers.homothet_at(&point, &mu, Boundary::Excluded).central(budget)?;
        Ok(if inside.is_empty() { Ok(Hole { mu, point }) } else { Err(inside) })
    }
}
