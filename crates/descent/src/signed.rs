//! Signed permutations of the runners: the symmetries of the cube.

use covrad_certificate::descent::{MAX_RUNNERS, Rows};
use covrad_exact::{Word, narrow};
use covrad_loops::Order;
use itertools::Itertools;

/// It takes the speed of runner `from[i]`, times `signs[i]`, to place i.
#[derive(Clone, Copy, Default)]
pub(super) struct Signed {
    pub(super) from: [usize; MAX_RUNNERS],
    pub(super) signs: [i64; MAX_RUNNERS],
}

impl Signed {
    pub(super) fn apply(&self, row: &mut [i64]) {
        let mut moved = [0; MAX_RUNNERS];
        (0..row.len()).for_each(|i| moved[i] = self.signs[i] * row[self.from[i]]);
        row.copy_from_slice(&moved[..row.len()]);
    }

    /// The number of its inverse, with four bits for each place.
    pub(super) fn inverse_number(&self, d: usize) -> u64 {
        (0..d).map(|i| ((self.from[i] as u64) << 1 | u64::from(self.signs[i] < 0)) << (4 * i)).sum()
    }

    /// The matrix with that number, which multiplies a row from the right.
    pub(super) fn matrix(number: u64, d: usize) -> Rows {
        let row = |i: usize| {
            let code: usize = narrow(number >> (4 * i) & 15);
            (0..d)
                .map(|k| {
                    if k != code >> 1 {
                        0
                    } else if code & 1 == 0 {
                        1
                    } else {
                        -1
                    }
                })
                .collect()
        };
        (0..d).map(row).collect()
    }

    /// The one that makes a symmetric matrix least among those that sort its rows by their sizes,
    /// and the lower triangle of the result.
    pub(super) fn normalising<W: Word>(matrix: &[W], d: usize) -> (Self, Vec<W>) {
        let mark = |i: usize| {
            let sizes = matrix[i * d..][..d].iter().map(W::magnitude);
            let (sum, most) =
                sizes.fold((W::of(0), W::of(0)), |(sum, most), x| (sum.plus(&x), most.max(x)));
            (matrix[i * d + i].clone(), sum, most)
        };
        let marks = (0..d).map(mark).collect_vec();
        let mut order = (0..d).collect_vec();
        order.order_by_key(|&i| &marks[i]);
        let mut best = None;
        arrange(&mut order, 0, &|i, k| marks[i] == marks[k], &mut |order| {
            let (signed, triangle) = Self::with_signs(matrix, order);
            if best.as_ref().is_none_or(|(_, least)| triangle < *least) {
                best = Some((signed, triangle));
            }
        });
        best.expect("there is an order")
    }

    /// Takes the signs that make the entries along a spanning forest positive.
    fn with_signs<W: Word>(matrix: &[W], order: &[usize]) -> (Self, Vec<W>) {
        let (d, zero, mut signed) = (order.len(), W::of(0), Self::default());
        let entry = |i: usize, k: usize| &matrix[order[i] * d + order[k]];
        signed.from[..d].copy_from_slice(order);
        while let Some(free) = (0..d).find(|&i| signed.signs[i] == 0) {
            let signs = signed.signs;
            let is_edge =
                |&(i, k): &(usize, usize)| signs[i] == 0 && signs[k] != 0 && *entry(i, k) != zero;
            match (free..d).cartesian_product(0..d).find(is_edge) {
                Some((i, k)) => {
                    signed.signs[i] = if *entry(i, k) > zero { signs[k] } else { -signs[k] }
                }
                None => signed.signs[free] = 1,
            }
        }
        let mut triangle = Vec::with_capacity(d * (d + 1) / 2);
        for i in 0..d {
            let moved = |k: usize| entry(i, k).times(&W::of(signed.signs[i] * signed.signs[k]));
            triangle.extend((0..=i).map(moved));
        }
        (signed, triangle)
    }

    /// One that moves the rows into the kernel of the relations, if there is one. Relations that end
    /// early, as in an echelon form, make it quick.
    pub(super) fn placing(rows: &Rows, relations: &Rows) -> Option<Self> {
        let mut signed = Self::default();
        signed.place(0, rows, relations).then_some(signed)
    }

    fn place(&mut self, i: usize, rows: &Rows, relations: &Rows) -> bool {
        let d = rows[0].len();
        let is_due = |a: &&Vec<i64>| a.iter().rposition(|&x| x != 0) == Some(i);
        let due = relations.iter().filter(is_due).collect_vec();
        i == d
            || (0..d).cartesian_product([1, -1]).any(|(from, sign)| {
                if self.from[..i].contains(&from) || (i == 0 && sign < 0) {
                    return false;
                }
                (self.from[i], self.signs[i]) = (from, sign);
                let vanishes = |a: &Vec<i64>, v: &Vec<i64>| {
                    let term = |k: usize| {
                        covrad_exact::Integer::from(a[k]) * v[self.from[k]] * self.signs[k]
                    };
                    (0..=i).map(term).sum::<covrad_exact::Integer>() == 0
                };
                due.iter().all(|a| rows.iter().all(|v| vanishes(a, v)))
                    && self.place(i + 1, rows, relations)
            })
    }
}

/// Visits every order that differs from this one within runs of equals, from this place on.
fn arrange(
    order: &mut [usize],
    place: usize,
    are_equal: &impl Fn(usize, usize) -> bool,
    visit: &mut impl FnMut(&[usize]),
) {
    if place == order.len() {
        return visit(order);
    }
    for other in place..order.len() {
        if !are_equal(order[place], order[other]) {
            break;
        }
        order.swap(place, other);
        arrange(order, place + 1, are_equal, visit);
        order.swap(place, other);
    }
}
