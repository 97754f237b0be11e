//! The cell that is searched, and the body's facets in its coordinates, exact and as floats.

use covrad_exact::{Integer, Rational, frac, hint};
use itertools::Itertools;

use super::cell::{MAX_DIMENSION, Point, SHEAR, Translate};
use super::orbits::{Orbits, search_work};
use crate::Body;

/// The cell is {Σ yₖ·axisₖ : 0 ≤ y ≤ 1}, where axis k is eₖ plus multiples of the later eₗ.
///
/// Any such cell holds one point of each class modulo the lattice. The axes are chosen to make it
/// small in the body's norm, which halves the number of boxes.
pub(super) struct Frame<'a> {
    pub(super) body: &'a Body,
    pub(super) n: usize,
    /// `SHEAR` times the axes.
    pub(super) axes: Vec<Vec<i64>>,
    /// For each facet a·x ≤ b, the products of a with those.
    pub(super) slopes: Vec<Vec<Integer>>,
    /// Floats measure levels in this unit, so that they are near 1 for a body of any size.
    pub(super) unit: Rational,
    /// For each facet, a/b in that unit: on the lattice's basis, and on the axes.
    pub(super) gauges: Vec<Point>,
    pub(super) rough_slopes: Vec<Point>,
    /// For each facet, a float and a power of 2 whose product is 1/b, up to a common factor.
    pub(super) scales: Vec<(f64, Integer)>,
    pub(super) orbits: Orbits,
}

/// a/b for integers of any size.
pub(super) fn ratio(a: &Integer, b: &Integer) -> f64 {
    if a.bits().max(b.bits()) < 1000 { a.to_f64() / b.to_f64() } else { frac(a, b).to_f64() }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Shears each axis along the later ones, for as long as Σⱼ |gⱼ·axis| falls.
fn short_axes(gauges: &[Point], n: usize) -> Vec<Vec<i64>> {
    let mut axes =
        (0..n).map(|k| (0..n).map(|l| SHEAR * i64::from(k == l)).collect_vec()).collect_vec();
    // Some dozens of facets tell the shape well enough.
    let sample = gauges.iter().step_by(gauges.len().div_ceil(200)).collect_vec();
    let column = |k: usize| sample.iter().map(|g| g[k] / SHEAR as f64).collect_vec();
    let columns = (0..n).map(column).collect_vec();
    for k in 0..n {
        let mut values = columns[k].iter().map(|x| x * SHEAR as f64).collect_vec();
        let length = |values: &[f64], l: usize, step: f64| -> f64 {
            values.iter().zip(&columns[l]).map(|(x, c)| (x + step * c).abs()).sum()
        };
        let mut least = length(&values, k, 0.0);
        for _ in 0..2 * SHEAR {
            let before = least;
            for (l, step) in (k + 1..n).cartesian_product([1, -1]) {
                let new = length(&values, l, step as f64);
                if new < least * 0.9999 {
                    values.iter_mut().zip(&columns[l]).for_each(|(x, c)| *x += step as f64 * c);
                    (least, axes[k][l]) = (new, axes[k][l] + step);
                }
            }
            if least == before {
                break;
            }
        }
    }
    axes
}

impl<'a> Frame<'a> {
    /// About the nanoseconds that it took to make.
    pub(super) fn work(&self) -> u64 {
        search_work(&self.body.shape).unwrap_or(0)
    }

    pub(super) fn new(body: &'a Body, unit: Rational) -> Self {
        let (facets, n) = (body.shape.facets(), body.shape.dimension());
        let gauges =
            facets.iter().map(|facet| gauge(&facet.normal, &facet.offset, &unit)).collect_vec();
        let axes = short_axes(&gauges, n);
        let on_axes = |normal: &[Integer]| -> Vec<Integer> {
            axes.iter().map(|axis| normal.iter().zip(axis).map(|(a, &x)| a * x).sum()).collect()
        };
        let slopes = facets.iter().map(|facet| on_axes(&facet.normal)).collect_vec();
        let rough = |(slope, facet): (&Vec<Integer>, &covrad_polytope::Facet)| {
            gauge(slope, &(&facet.offset * SHEAR), &unit)
        };
        let most = facets.iter().map(|facet| facet.offset.bits()).max().expect("a facet");
        let scale = |facet: &covrad_polytope::Facet| {
            let bits = facet.offset.bits();
            (ratio(&Integer::power_of_two(bits), &facet.offset), Integer::power_of_two(most - bits))
        };
        Self {
            rough_slopes: slopes.iter().zip(facets).map(rough).collect(),
            scales: facets.iter().map(scale).collect(),
            orbits: Orbits::new(&body.shape, &axes),
            body,
            n,
            axes,
            slopes,
            unit,
            gauges,
        }
    }

    pub(super) fn rough(&self, level: &Rational) -> f64 {
        ratio(&(level.numer() * self.unit.denom()), &(level.denom() * self.unit.numer()))
    }

    /// A short fraction within a millionth of a level that is given as a float.
    pub(super) fn exact(&self, level: f64) -> Rational {
        frac(hint::count(level * 1_048_576.0), 1 << 20) * &self.unit
    }

    /// aⱼ·z.
    pub(super) fn height(&self, facet: usize, z: &Translate) -> Integer {
        self.body.shape.facets()[facet].normal.iter().zip(z).map(|(a, &z)| a * i64::from(z)).sum()
    }

    pub(super) fn rough_height(&self, facet: usize, z: &Translate) -> f64 {
        self.gauges[facet][..self.n].iter().zip(z).map(|(g, &z)| g * f64::from(z)).sum()
    }

    /// `SHEAR` times the point with these coordinates in the cell.
    pub(super) fn sheared(&self, y: &[Integer]) -> Vec<Integer> {
        (0..self.n).map(|l| y.iter().zip(&self.axes).map(|(y, axis)| y * axis[l]).sum()).collect()
    }

    /// Moves a point into the cell, by a lattice vector.
    pub(super) fn wrap(&self, y: &mut Point) {
        // What has been added so far, in the coordinates of the lattice.
        let mut moved = [0.0; MAX_DIMENSION];
        for k in 0..self.n {
            let step = (y[k] - moved[k]).rem_euclid(1.0) - y[k];
            y[k] += step;
            (k + 1..self.n).for_each(|l| moved[l] += step * self.axes[k][l] as f64 / SHEAR as f64);
        }
    }
}

/// a/(b·unit).
pub(super) fn gauge(normal: &[Integer], offset: &Integer, unit: &Rational) -> Point {
    let below = offset * unit.numer();
    std::array::from_fn(|k| normal.get(k).map_or(0.0, |a| ratio(&(a * unit.denom()), &below)))
}
