//! All lattice simplices of one dimension and volume, up to equivalence.
//!
//! With its vertices in order, such a simplex is conv(0, h₁, …, hₙ) for exactly one matrix H in
//! Hermite normal form: upper triangular, with 0 ≤ hᵢⱼ < hⱼⱼ above the diagonal. Reordering the
//! vertices permutes these matrices. So each is given a number, and the first of each orbit is listed
//! while the rest of that orbit is struck out.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use covrad_exact::error::{Result, bail, ensure};
use covrad_exact::narrow;
use covrad_lattice::{check_dimension, extended_gcd};
use itertools::Itertools;

use super::Polytope;

/// The most matrices of one volume: some minutes of work, and a bit of memory for each.
const MAX_MATRICES: u64 = 300_000_000;
/// With this, a product of two entries is far within 64 bits.
const MAX_SIMPLEX_VOLUME: u64 = 1_000_000;

/// The Hermite normal forms of one size and determinant, numbered from 0.
struct HermiteForms {
    n: usize,
    volume: i64,
    /// Each diagonal, after the number of its first matrix.
    diagonals: Vec<(u64, Vec<i64>)>,
    first: HashMap<Vec<i64>, u64>,
    count: u64,
}

impl HermiteForms {
    /// `None` past the limit.
    fn new(n: usize, volume: i64) -> Option<Self> {
        let mut forms = Self { n, volume, diagonals: Vec::new(), first: HashMap::new(), count: 0 };
        let divisors = (1..=volume).filter(|k| volume % k == 0).collect_vec();
        forms.list_diagonals(&mut Vec::new(), volume, &divisors)?;
        Some(forms)
    }

    fn list_diagonals(&mut self, start: &mut Vec<i64>, rest: i64, divisors: &[i64]) -> Option<()> {
        if start.len() == self.n {
            let mut choices = (0..).zip(&*start).map(|(j, &entry)| (entry as u64).checked_pow(j));
            let count = choices.try_fold(1_u64, |count, more| count.checked_mul(more?))?;
            self.diagonals.push((self.count, start.clone()));
            self.first.insert(start.clone(), self.count);
            self.count = self.count.checked_add(count).filter(|count| *count <= MAX_MATRICES)?;
            return Some(());
        }
        let is_last = start.len() + 1 == self.n;
        for &entry in divisors.iter().filter(|&&k| if is_last { k == rest } else { rest % k == 0 })
        {
            start.push(entry);
            self.list_diagonals(start, rest / entry, divisors)?;
            start.pop();
        }
        Some(())
    }

    /// The places above the diagonal. The entries there are the digits of a matrix's number.
    fn places(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> + use<> {
        (1..self.n).flat_map(|j| (0..j).map(move |i| (i, j)))
    }

    /// Row after row.
    fn matrix(&self, number: u64) -> Vec<i64> {
        let index = self.diagonals.partition_point(|(first, _)| *first <= number) - 1;
        let ((first, diagonal), n) = (&self.diagonals[index], self.n);
        let (mut matrix, mut digits) = (vec![0; n * n], (number - first) as i64);
        (0..n).for_each(|j| matrix[j * n + j] = diagonal[j]);
        for (i, j) in self.places().rev().filter(|&(_, j)| diagonal[j] > 1) {
            (matrix[i * n + j], digits) = (digits % diagonal[j], digits / diagonal[j]);
        }
        matrix
    }

    /// The number of the Hermite normal form of any matrix with this determinant, up to sign.
    fn number(&self, mut rows: Vec<i64>) -> u64 {
        let (n, volume) = (self.n, self.volume);
        // The rows span a lattice that holds volume·Zⁿ, so all can be done modulo the volume.
        rows.iter_mut().for_each(|x| *x = x.rem_euclid(volume));
        let mut form = vec![0; n * n];
        for (j, pivot) in form.chunks_mut(n).enumerate() {
            pivot[j] = volume;
            for row in rows.chunks_mut(n).filter(|row| row[j] != 0) {
                let (gcd, x, y) = extended_gcd(&pivot[j], &row[j]);
                let (a, b) = (pivot[j] / gcd, row[j] / gcd);
                pivot[j] = gcd;
                for (p, r) in pivot[j + 1..].iter_mut().zip(&mut row[j + 1..]) {
                    (*p, *r) = (
                        (x * *p + y * *r).rem_euclid(volume),
                        (a * *r - b * *p).rem_euclid(volume),
                    );
                }
            }
        }
        let mut digits = 0;
        for (i, j) in self.places() {
            let quotient = form[i * n + j].div_euclid(form[j * n + j]);
            for k in (j..n).filter(|_| quotient != 0) {
                form[i * n + k] = (form[i * n + k] - quotient * form[j * n + k]).rem_euclid(volume);
            }
            digits = digits * form[j * n + j] + form[i * n + j];
        }
        self.first[&form.into_iter().step_by(n + 1).collect_vec()] + digits as u64
    }

    /// The same simplex with its first two vertices exchanged, and with the last n turned round.
    /// These two give every order.
    fn neighbours(&self, number: u64) -> [u64; 2] {
        let mut exchanged = self.matrix(number);
        let mut turned = exchanged.clone();
        for row in exchanged.chunks_mut(self.n) {
            let origin = std::mem::take(&mut row[0]);
            row.iter_mut().for_each(|x| *x -= origin);
        }
        turned.chunks_mut(self.n).for_each(|row| row.rotate_left(1));
        [exchanged, turned].map(|rows| self.number(rows))
    }
}

/// A lazy iterator over the lattice simplices of one dimension and volume. See [`simplices`].
#[derive(Clone)]
pub struct Simplices {
    forms: Arc<HermiteForms>,
    next: u64,
    /// A bit for each matrix whose simplex has been listed. It is made at the first step.
    seen: Vec<u64>,
}

/// Every lattice simplex of this dimension and *normalised* volume, once up to equivalence.
///
/// The normalised volume is n! times the Euclidean one, so the standard simplex has 1. Equivalence is
/// as in [`Polytope::is_equivalent`]. The work grows like the volume to the power n − 1.
///
/// ```
/// # use covrad::prelude::*;
/// assert_eq!(simplices(2, 4)?.count(), 3);
/// let empty = simplices(3, 5)?.filter(|simplex| simplex.lattice_points().unwrap().len() == 4);
/// assert_eq!(empty.count(), 2);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// If the dimension or the volume is 0. At once, if there are over 300 million Hermite normal forms
/// to go through: in dimension 4 that is from a volume of about 500 on.
pub fn simplices(dimension: usize, volume: u64) -> Result<Simplices> {
    check_dimension(dimension)?;
    ensure!(volume > 0, Input, "the volume of a simplex must be at least 1");
    ensure!(
        volume <= MAX_SIMPLEX_VOLUME,
        Limit,
        "the volume {volume} is past the limit of {MAX_SIMPLEX_VOLUME}"
    );
    let Some(forms) = HermiteForms::new(dimension, volume as i64) else {
        bail!(
            Limit,
            "dimension {dimension} and volume {volume} have more than the limit of {MAX_MATRICES} Hermite normal forms"
        )
    };
    Ok(Simplices { forms: Arc::new(forms), next: 0, seen: Vec::new() })
}

impl Simplices {
    /// Whether it is new.
    fn mark(&mut self, number: u64) -> bool {
        let (word, bit) = (&mut self.seen[narrow::<usize, _>(number / 64)], 1 << (number % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }
}

impl Iterator for Simplices {
    type Item = Polytope;

    fn next(&mut self) -> Option<Polytope> {
        let forms = self.forms.clone();
        self.seen.resize(narrow(forms.count.div_ceil(64)), 0);
        self.next = (self.next..forms.count).find(|&number| self.mark(number))?;
        let mut waiting = vec![narrow::<u32, _>(self.next)];
        while let Some(number) = waiting.pop() {
            let new = forms.neighbours(number.into()).into_iter().filter(|&other| self.mark(other));
            waiting.extend(new.map(narrow::<u32, _>));
        }
        let (matrix, n) = (forms.matrix(self.next), forms.n);
        let columns = (0..n).map(|j| matrix[j..].iter().copied().step_by(n).collect_vec());
        Some(
            Polytope::from_vertices(columns.chain([vec![0; n]]))
                .expect("a simplex within the limits"),
        )
    }
}

impl fmt::Debug for Simplices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the lattice {}-simplices of volume {}", self.forms.n, self.forms.volume)
    }
}
