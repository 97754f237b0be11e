//! The lattice vectors that shape the staircase: those whose heights no other's lie below.
//!
//! All of this is in floats. A vector that it misses costs time and nothing else, since every hole
//! is confirmed by an exact search of the lattice, which then supplies the vector.

use itertools::Itertools;

use super::LANES;
use crate::budget::Budget;
use crate::error::Result;

/// A body with longer rows of lattice points than this is too thin.
const MAX_ROW: f64 = 300.0;
/// The most vectors that are held before they are compared with each other: 300 MB.
const MAX_CANDIDATES: usize = 2_000_000;

type Heights = [f64; LANES + 1];

/// A lattice vector, and the positive parts of its heights on all the facets but the first.
pub(super) struct Step {
    pub(super) vector: [i32; LANES],
    corner: [f32; LANES],
}

pub(super) struct Steps {
    n: usize,
    /// The heights of each basis vector, and their parts at right angles to the later ones.
    basis: Vec<Heights>,
    orthogonal: Vec<Heights>,
    lengths: Vec<f64>,
    /// `shares[k][l]` is the Gram–Schmidt coefficient of basis vector k on the later vector l.
    shares: Vec<Heights>,
    /// Those whose positive heights sum to this at most have been looked at.
    pub(super) reach: f64,
    pub(super) found: Vec<Step>,
    /// The corners of `found`, those that have lately been of use first.
    corners: Vec<[f32; LANES]>,
    pub(super) work: u64,
}

fn dot(a: &Heights, b: &Heights) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The state of the enumeration.
struct Walk<'a> {
    reach: f64,
    vector: [i32; LANES],
    candidates: Vec<(f32, Step)>,
    visits: usize,
    budget: &'a Budget,
}

impl Steps {
    /// From the n + 1 heights of each of n basis vectors, the longest first.
    pub(super) fn new(heights: impl Iterator<Item = Vec<f64>>) -> Self {
        let basis = heights
            .map(|row| std::array::from_fn(|j| row.get(j).copied().unwrap_or(0.0)))
            .collect_vec();
        let (n, mut orthogonal) = (basis.len(), basis.clone());
        let (mut lengths, mut shares) = (vec![0.0; n], vec![[0.0; LANES + 1]; n]);
        for l in (0..n).rev() {
            let later: Heights = orthogonal[l];
            lengths[l] = dot(&later, &later);
            for k in 0..l {
                shares[k][l] = dot(&orthogonal[k], &later) / lengths[l];
                orthogonal[k].iter_mut().zip(later).for_each(|(x, y)| *x -= shares[k][l] * y);
            }
        }
        Self {
            n,
            basis,
            orthogonal,
            lengths,
            shares,
            reach: 0.0,
            found: Vec::new(),
            corners: Vec::new(),
            work: 0,
        }
    }

    /// About the level at which the simplex has this many times the volume of the lattice's cell.
    pub(super) fn level_of_density(&self, density: f64) -> f64 {
        let volume = |level: f64| {
            (1..)
                .zip(&self.lengths)
                .map(|(k, length)| level / (f64::from(k) * length.sqrt()))
                .product::<f64>()
        };
        let levels = std::iter::successors(Some(0.5), |level| Some(level * 1.03)).take(2000);
        levels
            .take_while_inclusive(|level| volume(*level) * ((self.n + 1) as f64).sqrt() < density)
            .last()
            .expect("a level")
    }

    /// Looks at all the vectors up to a new reach. False if they are too many.
    pub(super) fn extend(&mut self, reach: f64, budget: &Budget) -> Result<bool> {
        let mut walk =
            Walk { reach, vector: [0; LANES], candidates: Vec::new(), visits: 0, budget };
        let zero = [0.0; LANES + 1];
        if self.descend(&mut walk, 0, &zero, &zero, 0.0).is_none() {
            return budget.check().map(|()| false);
        }
        walk.candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (index, (_, step)) in walk.candidates.into_iter().enumerate() {
            budget.check_at(index, 256)?;
            if !self.is_hidden(&step.corner) {
                self.corners.push(step.corner);
                self.found.push(step);
            }
        }
        (self.reach, self.work) = (reach, self.work + 25 * walk.visits as u64);
        Ok(true)
    }

    /// Whether a known step lies at or below this corner.
    fn is_hidden(&mut self, corner: &[f32; LANES]) -> bool {
        let corner = corner.map(|x| x * 1.000_001);
        let is_above = |known: &[f32; LANES], from: usize| {
            (from..from + 8).fold(false, |any, j| any | (known[j] > corner[j]))
        };
        let place =
            self.corners.iter().position(|known| !is_above(known, 0) && !is_above(known, 8));
        self.work += place.unwrap_or(self.corners.len()) as u64;
        place.inspect(|&place| self.corners.swap(place, place - place.div_ceil(4))).is_some()
    }

    /// Tries every value of coordinate k. `partial` holds the heights of the earlier coordinates,
    /// and `shadow` their part at right angles to the vectors that remain, of squared length `used`.
    fn descend(
        &mut self,
        walk: &mut Walk,
        k: usize,
        partial: &Heights,
        shadow: &Heights,
        used: f64,
    ) -> Option<()> {
        let (n, reach) = (self.n, walk.reach);
        let offset: f64 = (0..k).map(|i| self.shares[i][k] * f64::from(walk.vector[i])).sum();
        // Heights that sum to zero have a squared length of at most twice that of their positive sum.
        let radius = ((2.0 * reach * reach - used).max(0.0) / self.lengths[k]).sqrt();
        (radius < MAX_ROW).then_some(())?;
        // Of z and −z, take the one whose first nonzero coordinate is positive.
        let low =
            if used == 0.0 { i32::from(k + 1 == n) } else { (-offset - radius).ceil() as i32 };
        let mut was_inside = false;
        for x in low..=(radius - offset).floor() as i32 {
            (walk.vector[k], walk.visits) = (x, walk.visits + 1);
            walk.budget.check_at(walk.visits, 4096).ok()?;
            let (mut heights, along) = (*partial, f64::from(x) + offset);
            heights[..=n].iter_mut().zip(&self.basis[k]).for_each(|(h, b)| *h += f64::from(x) * b);
            if k + 1 == n {
                let size = heights[..=n].iter().map(|h| h.abs()).sum::<f64>() / 2.0;
                if size > reach && was_inside {
                    break;
                }
                was_inside = size <= reach;
                if was_inside && size > self.reach {
                    self.consider(walk, &heights, size)?;
                }
                continue;
            }
            let (mut next, total) = (*shadow, used + along * along * self.lengths[k]);
            next[..=n].iter_mut().zip(&self.orthogonal[k]).for_each(|(p, b)| *p += along * b);
            // By Hölder's inequality, |p|² = p·h ≤ reach·(max p − min p).
            let (least, most) = next[..=n].iter().fold((0.0, 0.0), |(a, b): (f64, f64), &p| {
                (if p < a { p } else { a }, if p > b { p } else { b })
            });
            if total <= reach * (most - least) {
                self.descend(walk, k + 1, &heights, &next, total)?;
            }
        }
        walk.vector[k] = 0;
        Some(())
    }

    fn consider(&mut self, walk: &mut Walk, heights: &Heights, size: f64) -> Option<()> {
        let zero = size * 1e-12;
        let sign = -heights.iter().find(|h| h.abs() > zero)?.signum();
        let corner = std::array::from_fn(|j| {
            if sign * heights[j + 1] > zero { (sign * heights[j + 1]) as f32 } else { 0.0 }
        });
        if !self.is_hidden(&corner) {
            walk.candidates.push((size as f32, Step { vector: walk.vector, corner }));
        }
        (walk.candidates.len() < MAX_CANDIDATES).then_some(())
    }
}
