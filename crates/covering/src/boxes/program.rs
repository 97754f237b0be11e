//! A small linear program on a box: the highest level at which a point keeps some bounds.
//!
//! A dual simplex method in floats finds the optimum and its multipliers. Those only propose: a
//! program is refuted when integer weights made from them pass an exact test, and where they do
//! not, it is solved again in exact arithmetic.

use covrad_exact::linear::negated;
use covrad_exact::{Integer, Rational, hint};
use itertools::Itertools;

use super::cell::{GridBox, MAX_DIMENSION, Point, SHEAR, SIDE, Translate};
use super::frame::{Frame, dot};
use crate::simplex;
use crate::simplex::{Constraint, Interval};

/// Levels, which are near 1, count as equal within this.
pub(super) const TOLERANCE: f64 = 1e-9;

/// Multipliers on facets: positive on upper bounds, and negative on lower ones.
pub(super) type Weights = Vec<(usize, Integer)>;

/// That the point lies beyond a facet of a translate, or within it.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub(super) facet: usize,
    pub(super) translate: Translate,
    pub(super) is_beyond: bool,
}

/// `normal · (y, level) ≤ limit`. One with no side is a face of the box.
struct Bound {
    normal: Point,
    limit: f64,
    side: Option<Side>,
}

/// Tight bounds whose vertex is optimal if it is feasible.
#[derive(Clone)]
pub(super) struct Basis {
    tight: [usize; MAX_DIMENSION + 1],
    /// The inverse of their normals, column after column.
    columns: [Point; MAX_DIMENSION + 1],
    pub(super) vertex: Point,
}

pub(super) enum FloatEnd {
    Optimal,
    /// The level is below the threshold.
    Bounded,
    /// This bound contradicts the tight ones.
    Infeasible(usize),
    /// Rounding has led it astray.
    Lost,
}

pub(super) enum ExactEnd {
    Refuted(Weights),
    /// The optimum: numerators of (x, level) in the coordinates of the lattice, and their denominator.
    Vertex(Vec<Integer>, Integer),
}

pub(super) struct Program<'a> {
    frame: &'a Frame<'a>,
    cell: GridBox,
    /// The upper and the lower face for each axis, then the sides.
    bounds: Vec<Bound>,
}

impl<'a> Program<'a> {
    pub(super) fn new(frame: &'a Frame, cell: GridBox) -> Self {
        let face = |k: usize, sign: f64, end: i32| {
            let mut normal = Point::default();
            normal[k] = sign;
            Bound { normal, limit: sign * f64::from(end) / f64::from(SIDE), side: None }
        };
        let mut bounds = Vec::with_capacity(64);
        bounds.extend(
            (0..frame.n).flat_map(|k| [face(k, 1.0, cell.high[k]), face(k, -1.0, cell.low[k])]),
        );
        Self { frame, cell, bounds }
    }

    pub(super) fn len(&self) -> usize {
        self.bounds.len()
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.bounds.truncate(length);
    }

    /// `height` is the facet's gauge of the translate.
    pub(super) fn push(&mut self, side: Side, height: f64) {
        let sign = if side.is_beyond { -1.0 } else { 1.0 };
        let mut normal = self.frame.rough_slopes[side.facet];
        normal[self.frame.n] = -1.0;
        self.bounds.push(Bound {
            normal: normal.map(|x| x * sign),
            limit: height * sign,
            side: Some(side),
        });
    }

    /// The optimum of the last bound alone, which must say "beyond": a corner of the box.
    pub(super) fn first_basis(&self) -> Basis {
        let (n, last) = (self.frame.n, self.bounds.len() - 1);
        let mut basis =
            Basis { tight: [last; _], columns: [Point::default(); _], vertex: Point::default() };
        for (k, &slope) in self.bounds[last].normal[..n].iter().enumerate() {
            basis.tight[k] = 2 * k + usize::from(slope > 0.0);
            (basis.columns[k][k], basis.columns[k][n]) =
                (if slope > 0.0 { -1.0 } else { 1.0 }, slope.abs());
        }
        basis.columns[n][n] = 1.0;
        basis
    }

    /// Stops early once the level is below the threshold.
    pub(super) fn solve(&self, basis: &mut Basis, threshold: f64) -> FloatEnd {
        let (n, d) = (self.frame.n, self.frame.n + 1);
        let Basis { tight, columns, vertex } = basis;
        vertex.fill(0.0);
        for (column, &bound) in columns[..d].iter().zip(&*tight) {
            vertex[..d]
                .iter_mut()
                .zip(column)
                .for_each(|(x, c)| *x += c * self.bounds[bound].limit);
        }
        for _ in 0..20 * d {
            if vertex[n] < threshold {
                return FloatEnd::Bounded;
            }
            let (mut entering, mut excess) = (usize::MAX, TOLERANCE / 100.0);
            for (index, bound) in self.bounds.iter().enumerate() {
                let value = if index < 2 * n {
                    bound.normal[index / 2] * vertex[index / 2]
                } else {
                    dot(&bound.normal[..d], vertex)
                };
                if value - bound.limit > excess {
                    (entering, excess) = (index, value - bound.limit);
                }
            }
            let Some(bound) = self.bounds.get(entering) else { return FloatEnd::Optimal };
            let (mut alpha, mut leaving, mut least) = (Point::default(), usize::MAX, f64::INFINITY);
            for k in 0..d {
                alpha[k] = dot(&bound.normal[..d], &columns[k]);
                // Among equal ratios, the addition prefers the largest pivot.
                if alpha[k] > TOLERANCE && columns[k][n] + 1e-13 < least * alpha[k] {
                    (leaving, least) = (k, (columns[k][n] + 1e-13) / alpha[k]);
                }
            }
            if leaving == usize::MAX {
                return FloatEnd::Infeasible(entering);
            }
            let inverse = 1.0 / alpha[leaving];
            let pivot = columns[leaving].map(|c| c * inverse);
            for (column, alpha) in columns[..d].iter_mut().zip(alpha) {
                column[..d].iter_mut().zip(pivot).for_each(|(c, p)| *c -= alpha * p);
            }
            vertex[..d].iter_mut().zip(pivot).for_each(|(x, p)| *x -= excess * p);
            (columns[leaving], tight[leaving]) = (pivot, entering);
        }
        FloatEnd::Lost
    }

    /// Integer weights that prove that no point keeps the bounds just above this level.
    ///
    /// They are the multipliers of the floats, rounded. `None` if those prove nothing.
    pub(super) fn refute(
        &self,
        basis: &Basis,
        outcome: &FloatEnd,
        level: &Rational,
    ) -> Option<Weights> {
        let (n, d) = (self.frame.n, self.frame.n + 1);
        let entering = if let FloatEnd::Infeasible(bound) = outcome { Some(*bound) } else { None };
        let multiplier = |column: &Point| match entering {
            Some(bound) => -dot(&self.bounds[bound].normal[..d], column),
            None => column[n],
        };
        let tight = basis.tight.into_iter().zip(basis.columns[..d].iter().map(multiplier));
        let sides = tight
            .chain(entering.map(|bound| (bound, 1.0)))
            .filter_map(|(bound, y)| Some((self.bounds[bound].side.as_ref()?, y)));
        let sides = sides.collect_vec();
        let unit = (1_i64 << 32) as f64 / sides.iter().map(|(_, y)| *y).fold(0.0, f64::max);
        let weight = |(side, y): &(&'_ Side, f64)| {
            let (mantissa, power) = &self.frame.scales[side.facet];
            let rounded = hint::nearest(y * unit * mantissa, 1..=hint::FURTHEST)?;
            Some((**side, power * if side.is_beyond { -rounded } else { rounded }))
        };
        let weights = sides.iter().filter_map(weight).collect_vec();
        self.is_refuted_by(&weights, level)
            .then(|| weights.into_iter().map(|(side, w)| (side.facet, w)).collect())
    }

    /// The weighted bounds add up to residue·x + slope·level < limit, and the box bounds residue·x.
    fn is_refuted_by(&self, weights: &[(Side, Integer)], level: &Rational) -> bool {
        let (frame, facets) = (self.frame, self.frame.body.shape.facets());
        let sum = |term: &dyn Fn(&Side) -> Integer| {
            weights.iter().map(|(side, w)| w * term(side)).sum::<Integer>()
        };
        let steps = SHEAR * i64::from(SIDE);
        let slope = -sum(&|side| facets[side.facet].offset.clone()) * steps;
        let mut limit = sum(&|side| frame.height(side.facet, &side.translate)) * steps;
        for k in 0..frame.n {
            let residue: Integer =
                weights.iter().map(|(side, w)| w * &frame.slopes[side.facet][k]).sum();
            limit -= &residue
                * i64::from(if residue > 0 { self.cell.low[k] } else { self.cell.high[k] });
        }
        let order = (&slope * level.numer()).cmp(&(limit * level.denom()));
        !weights.is_empty() && (order.is_gt() || (order.is_eq() && slope >= 0))
    }

    /// Solves the program exactly, from the basis of the floats if that is sound.
    pub(super) fn solve_exactly(&self, basis: &Basis, level: &Rational) -> ExactEnd {
        let (frame, n) = (self.frame, self.frame.n);
        let row = |(index, bound): (usize, &Bound)| {
            let (mut row, limit, is_lower) = match &bound.side {
                Some(Side { facet, translate, is_beyond }) => {
                    let offset = &frame.body.shape.facets()[*facet].offset * -SHEAR;
                    (
                        [&frame.slopes[*facet][..], &[offset]].concat(),
                        frame.height(*facet, translate) * SHEAR,
                        *is_beyond,
                    )
                }
                None => {
                    let (k, is_lower) = (index / 2, index % 2 == 1);
                    let end = if is_lower { self.cell.low[k] } else { self.cell.high[k] };
                    let common = 1 << (end | SIDE).trailing_zeros();
                    let row =
                        (0..=n).map(|l| Integer::from(if l == k { SIDE / common } else { 0 }));
                    (row.collect(), (end / common).into(), is_lower)
                }
            };
            if is_lower {
                row = negated(&row);
            }
            (row, Interval { lower: None, upper: if is_lower { -limit } else { limit } })
        };
        let (rows, intervals): (Vec<_>, Vec<_>) = self.bounds.iter().enumerate().map(row).unzip();
        let constraints = |tight: &[usize]| {
            tight.iter().map(|&row| Constraint { row, is_lower: false }).collect()
        };
        let mut exact = simplex::Basis::checked(&rows, constraints(&basis.tight[..=n]))
            .unwrap_or_else(|| {
                let first = self
                    .bounds
                    .iter()
                    .position(|bound| bound.side.is_some_and(|side| side.is_beyond));
                let first = first.expect("a program has a side that says beyond");
                let corner = (0..n).map(|k| 2 * k + usize::from(rows[first][k] > 0));
                simplex::Basis::new(&rows, constraints(&corner.chain([first]).collect_vec()))
            });
        match exact.solve(&rows, &intervals, Some(level)) {
            simplex::SimplexEnd::Optimal => {
                let point = frame.sheared(&exact.vertex[..n]);
                ExactEnd::Vertex(
                    [point, vec![&exact.vertex[n] * SHEAR]].concat(),
                    &exact.det * SHEAR,
                )
            }
            outcome => {
                let signed = |(bound, w): (usize, Integer)| {
                    let side = self.bounds[bound].side?;
                    Some((side.facet, if side.is_beyond { -w } else { w }))
                };
                ExactEnd::Refuted(
                    exact.weights(&rows, &outcome).into_iter().filter_map(signed).collect(),
                )
            }
        }
    }
}
