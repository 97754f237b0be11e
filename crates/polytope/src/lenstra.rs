//! Lenstra's algorithm: a lattice point in an open polytope, however long and thin.
//!
//! A body that is wide in every lattice direction has a lattice point near its centre. Any other
//! meets few lattice hyperplanes of its thinnest direction, and each slice is searched in turn.

use std::cell::Cell;

use covrad_budget::Budget;
use covrad_exact::Integer;
use covrad_exact::error::Result;
use covrad_exact::linear::{apply, combine, content, dot, identity, pivot_columns, product};
use itertools::Itertools;

use super::{Facet, ThinFrame, cone_over};

/// Why an open polytope holds no lattice point: none of its slices `direction · z = k` does.
#[derive(Default)]
#[doc(hidden)]
pub struct Slicing {
    pub direction: Vec<Integer>,
    /// One for every integer k whose slice is not empty.
    pub slices: Vec<(Integer, Slicing)>,
}

/// The integers from `low` to `high`, from the middle outwards.
pub(super) fn middle_first(low: Integer, high: Integer) -> impl Iterator<Item = Integer> {
    let middle = (&low + &high).div_floor(&2.into());
    let values =
        (0_i64..).map(move |i| if i % 2 == 0 { &middle - i / 2 } else { &middle + (i + 1) / 2 });
    values.take_while(move |x| low <= *x && *x <= high)
}

/// An integer point that satisfies every inequality strictly, or else why there is none.
///
/// The inequalities must describe a bounded set. About its nanoseconds are added to `work`.
#[doc(hidden)]
pub fn find_lattice_point(
    rows: &[Facet],
    work: &Cell<u64>,
    budget: &Budget,
) -> Result<Result<Vec<Integer>, Slicing>> {
    search(rows, &identity(rows[0].normal.len()), work, budget)
}

/// About the nanoseconds of one slice of dimension n.
#[doc(hidden)]
pub fn slice_work(rows: usize, n: usize) -> u64 {
    600 * (rows * n * n) as u64
}

/// `coordinates` gives the variables of this slice as functionals on the whole space.
fn search(
    rows: &[Facet],
    coordinates: &[Vec<Integer>],
    work: &Cell<u64>,
    budget: &Budget,
) -> Result<Result<Vec<Integer>, Slicing>> {
    let n = coordinates.len();
    if rows.iter().any(|row| row.offset <= 0 && content(&row.normal) == 0) {
        return Ok(Err(Slicing::default()));
    }
    if n == 0 {
        return Ok(Ok(Vec::new()));
    }
    work.update(|work| work + slice_work(rows.len(), n));
    let rays = cone_over(rows, n, budget)?.rays.into_iter().map(|ray| ray.vector).collect_vec();
    if pivot_columns(&rays).len() <= n {
        return Ok(Err(Slicing::default()));
    }
    let frame = ThinFrame::of_rays(&rays, budget)?;
    let coordinates = product(&frame.forward, coordinates);
    let normals = rows.iter().map(|row| combine(&row.normal, &frame.backward)).collect_vec();
    let heights = rays
        .iter()
        .map(|ray| (dot::<Integer>(&frame.forward[0], &ray[1..]), &ray[0]))
        .collect_vec();
    let low = heights.iter().map(|(height, q)| height.div_floor(q)).min().expect("vertices");
    let high = heights.iter().map(|(height, q)| height.div_ceil(q)).max().expect("vertices");
    let mut slices = Vec::new();
    for k in middle_first(low + 1, high - 1) {
        let slice = rows.iter().zip(&normals).map(|(row, normal)| Facet {
            normal: normal[1..].to_vec(),
            offset: &row.offset - &normal[0] * &k,
        });
        match search(&slice.collect_vec(), &coordinates[1..], work, budget)? {
            Ok(rest) => return Ok(Ok(apply(&frame.backward, &[vec![k], rest].concat()))),
            Err(slicing) => slices.push((k, slicing)),
        }
    }
    Ok(Err(Slicing { direction: coordinates[0].clone(), slices }))
}
