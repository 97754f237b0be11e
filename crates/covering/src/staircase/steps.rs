//! The lattice vectors that shape the staircase: those whose heights no other's lie below.
//!
//! All of this is in floats. A vector that it misses costs time and nothing else, since every hole
//! is confirmed by an exact search of the lattice, which then supplies the vector.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::hint;
use covrad_lattice::{Ellipsoid, Visit, enumerate};
use itertools::Itertools;

use super::LANES;

/// A body with longer rows of lattice points than this is too thin.
const MAX_ROW: f64 = 300.0;
/// Far beyond any coordinate of a short vector in a reduced basis.
const MAX_COORDINATE: i32 = 1 << 30;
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
    pub(super) radius: f64,
    pub(super) found: Vec<Step>,
    /// The corners of `found`, those that have lately been of use first.
    corners: Vec<[f32; LANES]>,
    pub(super) work: u64,
}

fn dot(a: &Heights, b: &Heights) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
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
            radius: 0.0,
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

    /// The work of the plane of the two shortest vectors, up to this radius. In a thin body that is
    /// nearly all of it. Where a row is too long, the walk gives up at once.
    pub(super) fn plane_work(&self, radius: f64) -> u64 {
        let radii = self.lengths.iter().rev().take(2).map(|length| radius * (2.0 / length).sqrt());
        hint::count(radii.map(|r| if r < MAX_ROW { r } else { 0.0 }).product::<f64>() * 300.0)
    }

    /// Looks at all the vectors up to a new radius. False if they are too many, or once its work is
    /// above the allowance. What it has found by then is kept.
    pub(super) fn extend(&mut self, radius: f64, allowance: u64, budget: &Budget) -> Result<bool> {
        self.work = 0;
        let (n, mut walk) =
            (self.n, Walk { steps: self, radius, allowance, candidates: Vec::new() });
        let root = Partial { heights: [0.0; LANES + 1], shadow: [0.0; LANES + 1], used: 0.0 };
        if enumerate(&mut walk, (n, &root), usize::MAX, budget)?.is_none() {
            return Ok(false);
        }
        walk.candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (index, (_, step)) in walk.candidates.into_iter().enumerate() {
            budget.check_at(index, 256)?;
            if self.work > allowance {
                return Ok(false);
            } else if !self.is_hidden(&step.corner) {
                self.corners.push(step.corner);
                self.found.push(step);
            }
        }
        self.radius = radius;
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
}

/// One enumeration, up to a new radius.
struct Walk<'a> {
    steps: &'a mut Steps,
    radius: f64,
    allowance: u64,
    candidates: Vec<(f32, Step)>,
}

struct Partial {
    heights: Heights,
    /// Their part at right angles to the vectors that remain, and its squared length.
    shadow: Heights,
    used: f64,
}

impl Ellipsoid for Walk<'_> {
    type Partial = Partial;
    /// The Gram–Schmidt coefficient of the fixed coordinates, and whether the last value was within the radius.
    type Row = (f64, bool);

    const STEPS_PER_CHECK: usize = 4096;

    #[inline(always)]
    fn row(&self, fixed: &[i32], partial: &Partial) -> Option<(Self::Row, [i32; 2])> {
        let (Steps { shares, lengths, .. }, k) = (&*self.steps, fixed.len());
        let offset: f64 = shares.iter().zip(fixed).map(|(row, &x)| row[k] * f64::from(x)).sum();
        // Heights that sum to zero have a squared length of at most twice that of their positive sum.
        let radius =
            ((2.0 * self.radius * self.radius - partial.used).max(0.0) / lengths[k]).sqrt();
        (radius < MAX_ROW).then_some(())?;
        // Half a step inwards, the nearest integer is the last one within the radius.
        let end = |x: f64| hint::nearest(x, -MAX_COORDINATE..=MAX_COORDINATE);
        Some((
            (offset, false),
            [end(0.499_999 - radius - offset)?, end(radius - offset - 0.499_999)?],
        ))
    }

    #[inline(always)]
    fn visit(&mut self, fixed: &[i32], above: &Partial, row: &mut Self::Row) -> Visit<Partial> {
        self.steps.work += 25;
        if self.steps.work > self.allowance {
            return Visit::GiveUp;
        }
        let (steps, k, (offset, was_inside)) = (&*self.steps, fixed.len() - 1, row);
        let (n, x, mut heights) = (steps.n, f64::from(fixed[k]), above.heights);
        heights[..=n].iter_mut().zip(&steps.basis[k]).for_each(|(h, b)| *h += x * b);
        if k + 1 == n {
            let size = heights[..=n].iter().map(|h| h.abs()).sum::<f64>() / 2.0;
            if size > self.radius && *was_inside {
                return Visit::EndRow;
            }
            *was_inside = size <= self.radius;
            if *was_inside && size > steps.radius && self.consider(fixed, &heights, size).is_none()
            {
                return Visit::GiveUp;
            }
            return Visit::Next;
        }
        let (mut shadow, along) = (above.shadow, x + *offset);
        let used = above.used + along * along * steps.lengths[k];
        shadow[..=n].iter_mut().zip(&steps.orthogonal[k]).for_each(|(p, b)| *p += along * b);
        // By Hölder's inequality, |p|² = p·h ≤ radius·(max p − min p).
        let (least, most) = shadow[..=n].iter().fold((0.0, 0.0), |(a, b): (f64, f64), &p| {
            (if p < a { p } else { a }, if p > b { p } else { b })
        });
        match used <= self.radius * (most - least) {
            true => Visit::Descend(Partial { heights, shadow, used }),
            false => Visit::Next,
        }
    }
}

impl Walk<'_> {
    fn consider(&mut self, coordinates: &[i32], heights: &Heights, size: f64) -> Option<()> {
        let zero = size * 1e-12;
        let sign = -heights.iter().find(|h| h.abs() > zero)?.signum();
        let corner = std::array::from_fn(|j| {
            if sign * heights[j + 1] > zero { hint::single(sign * heights[j + 1]) } else { 0.0 }
        });
        if !self.steps.is_hidden(&corner) {
            let vector = std::array::from_fn(|k| coordinates.get(k).copied().unwrap_or(0));
            self.candidates.push((hint::single(size), Step { vector, corner }));
        }
        (self.candidates.len() < MAX_CANDIDATES).then_some(())
    }
}
