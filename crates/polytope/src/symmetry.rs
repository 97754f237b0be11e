//! Linear maps that keep both the lattice and the polytope.
//!
//! The rows of such a map are integer functionals that take, together, the same values on the
//! vertices as the coordinates do. They are sought one after another, among the short vectors of
//! the form Σ (u·v)², as Plesken and Souvignier do for lattices.

use covrad_budget::Budget;
use covrad_exact::Integer;
use covrad_exact::linear::{clear_all_denominators, gram, negated, transpose};
use covrad_lattice::{Reduction, short_vectors};
use covrad_loops::{Order, Ordered};
use itertools::Itertools;

use super::Polytope;

/// The most short vectors that are listed, and the most that are tried in one search.
const MAX_STEPS: usize = 50_000;

/// An integer matrix, by rows.
pub(crate) type Symmetry = Vec<Vec<i64>>;

/// A functional, and its value on each vertex.
struct Candidate {
    row: Vec<i64>,
    values: Vec<i64>,
}

struct Search {
    /// For each coordinate, the functionals with the same values in some order. It is the first.
    candidates: Vec<Vec<Candidate>>,
    /// For each k, the vertices cut to their first k + 1 coordinates, sorted.
    prefixes: Vec<Vec<Vec<i64>>>,
}

impl Polytope {
    /// For each coordinate k and each other functional u that can take its place, a symmetry whose
    /// rows are the coordinates before k, then u.
    ///
    /// The coordinates should be reduced. Each map is checked exactly, but a body that is very thin
    /// or has huge entries may have more.
    #[doc(hidden)]
    pub fn symmetries(&self) -> Vec<Symmetry> {
        let n = self.dimension();
        let Some(search) = Search::new(self) else {
            let mirror = |k: usize| (0..n).map(|l| -i64::from(k == l)).collect();
            let is_mirrored = self
                .vertices
                .iter()
                .zip(self.vertices.iter().rev())
                .all(|(p, q)| p.iter().zip(q).all(|(x, y)| *x == -y));
            return is_mirrored.then(|| (0..n).map(mirror).collect()).into_iter().collect();
        };
        let starts = (0..n).flat_map(|k| search.candidates[k][1..].iter().map(move |u| (k, u)));
        let complete = |(k, u)| {
            let mut chosen = search.candidates[..k].iter().map(|own| &own[0]).collect_vec();
            search
                .extend(&mut chosen, u, &mut 0)
                .then(|| chosen.iter().map(|u| u.row.clone()).collect())
        };
        starts.filter_map(complete).collect()
    }
}

impl Search {
    fn new(polytope: &Polytope) -> Option<Self> {
        let is_short = |x: &covrad_exact::Rational| x.numer().bits().max(x.denom().bits()) < 40;
        let is_plain = polytope.vertices.iter().flatten().all(is_short)
            && polytope.vertices.iter().flatten().map(|x| x.denom()).unique().count() < 64;
        let wide = is_plain.then(|| clear_all_denominators(&polytope.vertices).0)?;
        let small = |x: &Integer| x.to_i64().filter(|x| x.abs() < 1 << 40);
        let vertices: Vec<Vec<i64>> =
            wide.iter().map(|v| v.iter().map(small).collect()).collect::<Option<_>>()?;
        let n = polytope.dimension();
        let candidate = |row: Vec<i64>| Candidate {
            values: vertices.iter().map(|v| v.iter().zip(&row).map(|(x, u)| x * u).sum()).collect(),
            row,
        };
        let axis = |k: usize| (0..n).map(|l| i64::from(k == l)).collect_vec();
        let mut candidates = (0..n).map(|k| vec![candidate(axis(k))]).collect_vec();
        let sorted =
            |candidate: &Candidate| candidate.values.iter().copied().ordered().collect_vec();
        let wanted = candidates.iter().map(|own| sorted(&own[0])).collect_vec();
        for row in as_long_as_an_axis(&wide)? {
            let values = sorted(&candidate(row.clone()));
            for k in (0..n).filter(|&k| values == wanted[k] && row != axis(k)) {
                candidates[k].push(candidate(row.clone()));
            }
        }
        let prefixes =
            (1..=n).map(|k| vertices.iter().map(|v| v[..k].to_vec()).ordered().collect()).collect();
        Some(Self { candidates, prefixes })
    }

    /// Adds a row, and then all the others, if they can be found.
    fn extend<'a>(
        &'a self,
        chosen: &mut Vec<&'a Candidate>,
        row: &'a Candidate,
        steps: &mut usize,
    ) -> bool {
        let k = chosen.len();
        let product = |a: &Candidate, b: &Candidate| -> i128 {
            a.values.iter().zip(&b.values).map(|(&x, &y)| i128::from(x) * i128::from(y)).sum()
        };
        *steps += 1;
        let own = |k: usize| &self.candidates[k][0];
        if *steps > MAX_STEPS || (0..k).any(|l| product(chosen[l], row) != product(own(l), own(k)))
        {
            return false;
        }
        chosen.push(row);
        let images =
            (0..row.values.len()).map(|i| chosen.iter().map(|u| u.values[i]).collect_vec());
        let is_found = images.ordered().eq(self.prefixes[k].iter().cloned())
            && self
                .candidates
                .get(k + 1)
                .is_none_or(|next| next.iter().any(|u| self.extend(chosen, u, steps)));
        chosen.truncate(if is_found { usize::MAX } else { k });
        is_found
    }
}

/// The integer u on which Σ (u·v)² is what it is on some axis. `None` if they are hard to list.
fn as_long_as_an_axis(vertices: &[Vec<Integer>]) -> Option<Vec<Vec<i64>>> {
    let (form, budget, mut found) = (gram(&transpose(vertices)), &Budget::UNLIMITED, Vec::new());
    let lengths = (0..form.len()).map(|k| &form[k][k]).collect_vec();
    let (reduction, bound) =
        (Reduction::new(&form, budget).ok()?, (*lengths.iter().max()?).clone());
    let is_whole = short_vectors(&reduction, bound, MAX_STEPS / 2, budget, |short| {
        if lengths.contains(&short.length) {
            found.extend([negated(&short.vector()), short.vector()]);
        }
    });
    is_whole.ok()?.then_some(())?;
    found.order_by(|u, w| u.iter().rev().cmp(w.iter().rev()));
    let small = |x: &Integer| x.to_i64().filter(|x| x.abs() < 1000);
    found.iter().map(|u| u.iter().map(small).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The order of the group is the product of the sizes of the orbits.
    #[test]
    fn the_orbits_give_the_known_orders() {
        let order = |polytope: Polytope| {
            let symmetries = polytope.symmetries();
            assert!(symmetries.iter().all(|rows| polytope.linear_image(rows).unwrap() == polytope));
            let first_moved = |rows: &Symmetry| {
                (0..rows.len()).find(|&k| (0..rows.len()).any(|l| rows[k][l] != i64::from(k == l)))
            };
            symmetries
                .iter()
                .counts_by(first_moved)
                .values()
                .map(|count| count + 1)
                .product::<usize>()
        };
        assert_eq!(order(Polytope::cross_polytope(4).unwrap()), 16 * 24);
        assert_eq!(order(Polytope::terminal_simplex(4).unwrap()), 120);
        assert_eq!(order(Polytope::weighted_simplex([1, 2, 3, 5]).unwrap()), 1);
        assert_eq!(order(Polytope::cross_polytope(3).unwrap().dilate(1_i64 << 50).unwrap()), 2);
    }
}
