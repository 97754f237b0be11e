//! Symmetry: of each orbit of points, only the one that comes first in the cell is searched.
//!
//! Let a symmetry keep y₀, …, yₖ₋₁ and put u·y in the place of yₖ. A box on which u·y mod 1 is
//! below yₖ holds no first point. For P = −P, that is the half y₀ > ½ of the cell.

use covrad_exact::linear::{content, inverse, product, transpose};
use covrad_exact::{Integer, narrow};
use covrad_polytope::Polytope;
use itertools::Itertools;

use super::cell::{GridBox, MAX_DIMENSION, SIDE};

/// One bit of a word for each.
const MAX_RULES: usize = 64;

pub(super) struct Rule {
    pub(super) symmetry: Vec<Vec<i64>>,
    axis: usize,
    /// u, as numerators over `denominator`.
    row: [i64; MAX_DIMENSION],
    denominator: i64,
}

#[derive(Default)]
pub(super) struct Orbits(pub(super) Vec<Rule>);

/// About the nanoseconds of the search for symmetries. In the plane and in space there is none, since
/// it would cost as much as they save.
pub(super) fn search_work(shape: &Polytope) -> Option<u64> {
    let n = shape.dimension();
    (n > 3).then(|| 2000 * (n * n * shape.facets().len()) as u64)
}

impl Orbits {
    pub(super) fn new(shape: &Polytope, axes: &[Vec<i64>]) -> Self {
        let symmetries = if search_work(shape).is_some() { shape.symmetries() } else { Vec::new() };
        if symmetries.is_empty() {
            return Self::default();
        }
        let wide = |rows: &[Vec<i64>]| {
            rows.iter().map(|row| row.iter().map(|&x| Integer::from(x)).collect()).collect_vec()
        };
        let to_lattice = transpose(&wide(axes));
        let (to_cell, det) = inverse(&to_lattice).expect("a triangular matrix");
        let rule = |symmetry: Vec<Vec<i64>>| {
            let axis = (0..axes.len())
                .find(|&k| (0..axes.len()).any(|l| symmetry[k][l] != i64::from(k == l)))?;
            let exact =
                product(&product(&to_cell[axis..=axis], &wide(&symmetry)), &to_lattice).remove(0);
            let common = content(exact.iter().chain([&det]));
            let small = |x: &Integer| (x / &common).to_i64().filter(|x| x.abs() < 1 << 40);
            let mut row = [0; MAX_DIMENSION];
            for (entry, x) in row.iter_mut().zip(&exact) {
                *entry = small(x)?;
            }
            Some(Rule { denominator: small(&det)?, symmetry, axis, row })
        };
        Self(symmetries.into_iter().filter_map(rule).take(MAX_RULES).collect())
    }

    /// A bit for each rule.
    pub(super) fn all(&self) -> u64 {
        u64::MAX.checked_shr(narrow(MAX_RULES - self.0.len())).unwrap_or(0)
    }

    /// The rules among `open` that may yet discard a part of the box, or else one that discards it.
    #[inline]
    pub(super) fn judge(&self, cell: &GridBox, n: usize, mut open: u64) -> Result<u64, usize> {
        let mut rest = open;
        while rest != 0 {
            let index = rest.trailing_zeros() as usize;
            rest &= rest - 1;
            let Rule { axis, row, denominator, .. } = &self.0[index];
            let range = |k: usize, u: i64| {
                let (a, b) = (u * i64::from(cell.low[k]), u * i64::from(cell.high[k]));
                (a.min(b), a.max(b))
            };
            let (least, most) =
                (0..n).map(|k| range(k, row[k])).fold((0, 0), |sum, x| (sum.0 + x.0, sum.1 + x.1));
            let (own, ahead) = (range(*axis, row[*axis]), range(*axis, row[*axis] - denominator));
            let lap = denominator * i64::from(SIDE);
            let start = least.div_euclid(lap) * lap;
            if most - own.1 + ahead.1 <= start {
                return Err(index);
            }
            if least - own.0 + ahead.0 >= start && most <= start + lap {
                open &= !(1 << index);
            }
        }
        Ok(open)
    }
}
