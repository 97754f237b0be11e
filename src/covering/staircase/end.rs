//! The holes in one layer of the lattice, where that layer is close to an end of a flat simplex.
//!
//! The *layers* are the lattice hyperplanes on which the first coordinate is constant. A homothet
//! {h < t} reaches some way beyond layer 0 on either side, and both *reaches* are linear in t. They
//! fix its section up to a translation, and a section grows with each.

use itertools::Itertools;

use super::corners::Corners;
use super::heights::Heights;
use crate::budget::Budget;
use crate::error::Result;
use crate::exact::linear::{IntegerRows, apply, dot, evaluate, negated};
use crate::exact::{Integer, Rational};
use crate::polytope::{Facet, Polytope};

/// The bottom or the top of a simplex.
pub(super) struct End {
    /// The heights, as functionals on layer 0.
    pub(super) rows: IntegerRows,
    /// With these weights, t sums to its reach towards this end, and towards the other.
    near: Vec<Integer>,
    far: Vec<Integer>,
    /// The distance of two layers, in the unit of the reaches.
    pub(super) spacing: Integer,
    /// What Σ t is multiplied by to give the sum of the reaches.
    pub(super) width: Integer,
    /// A facet that changes only the near reach, and one that changes only the far one.
    facets: [usize; 2],
}

impl End {
    /// The bottom, and the top.
    pub(super) fn both(simplex: &Heights) -> [Self; 2] {
        // The first coordinate is Σ αⱼhⱼ over the spacing. Vertex k has hⱼ = tⱼ for all j but k.
        let (inverse, det) = simplex.inverse();
        let first = if det < 0 { negated(&inverse[0]) } else { inverse[0].clone() };
        let upwards = [vec![0.into()], first].concat();
        let downwards = negated(&upwards);
        [upwards, downwards].map(|alpha| {
            let (low, high) = alpha.iter().position_minmax().into_option().expect("a facet");
            Self {
                rows: simplex.rows.iter().map(|row| row[1..].to_vec()).collect(),
                near: alpha.iter().map(|a| &alpha[high] - a).collect(),
                far: alpha.iter().map(|a| a - &alpha[low]).collect(),
                spacing: det.abs(),
                width: &alpha[high] - &alpha[low],
                facets: [low, high],
            }
        })
    }

    pub(super) fn near(&self, corner: &[Integer]) -> Integer {
        dot(&self.near, corner)
    }

    /// How far a corner reaches beyond the next layer.
    pub(super) fn beyond(&self, corner: &[Integer]) -> Integer {
        dot::<Integer>(&self.far, corner) - &self.spacing
    }

    /// A corner with these reaches, and its closed section.
    pub(super) fn section(
        &self,
        reaches: [Rational; 2],
        budget: &Budget,
    ) -> Result<(Vec<Rational>, Polytope)> {
        let mut corner = vec![Rational::default(); self.rows.len()];
        for (j, reach) in self.facets.into_iter().zip(reaches) {
            corner[j] = reach / Rational::from(&self.width);
        }
        let section = self.polytope(corner.iter().cloned(), budget)?;
        Ok((corner, section))
    }

    fn polytope(
        &self,
        corner: impl Iterator<Item = Rational>,
        budget: &Budget,
    ) -> Result<Polytope> {
        let rows = self.rows.iter().zip(corner).map(|(row, t)| Facet::new(row, t));
        Polytope::intersection(rows.collect(), budget)
    }

    /// Corners with no point of layer 0 below them. Each other such corner lies below a translate of
    /// one, if its sum is above `sum`, its far reach is above half the spacing, and neither reach is
    /// above those given. No hole with that far reach may have a longer near reach than is given.
    ///
    /// `None` if that takes more work than is left, which it lowers.
    pub(super) fn corners(
        &self,
        reaches: [Rational; 2],
        sum: &Integer,
        left: &mut u64,
        budget: &Budget,
    ) -> Result<Option<IntegerRows>> {
        // Move one facet out until it meets a lattice point, and call that point the origin. Then each
        // tⱼ is the distance of a facet from a point in the largest section.
        let (anchor, n) = (self.facets[0], self.rows.len() - 1);
        let (largest, section) = self.section(reaches, budget)?;
        let cap = |(row, t): (&Vec<Integer>, Rational)| {
            let lowest = section.vertices().iter().map(|vertex| evaluate(row, vertex)).min();
            (t - lowest.expect("a vertex")).ceil()
        };
        let mut caps = self.rows.iter().zip(largest).map(cap).collect_vec();
        caps[anchor] = 0.into();
        let point_work = 40 * (n * n) as u64;
        let most = usize::try_from(*left / point_work).unwrap_or(usize::MAX);
        let region = self.polytope(caps.iter().map(Rational::from), budget)?;
        let Some(points) = region.lattice_points_up_to(most, budget)? else {
            *left = 0;
            return Ok(None);
        };
        *left -= point_work * points.len() as u64;
        caps.remove(anchor);
        let step = |z: &Vec<Integer>| {
            let mut heights = apply(&self.rows, z);
            let is_step = heights.remove(anchor) < 0;
            is_step.then(|| heights.into_iter().map(|h| h.max(0.into())).collect())
        };
        let wall = |j: usize| (0..n).map(|k| &caps[j] * i64::from(j == k)).collect();
        let steps = points.iter().filter_map(step).chain((0..n).map(wall)).collect();
        let Some(steps) = minimal(steps, left, budget)? else { return Ok(None) };
        let Some(tree) = Corners::new(&steps, n, caps.iter().sum()) else { return Ok(None) };
        let Some(mut corners) = tree.all_above(sum, left, budget)? else { return Ok(None) };
        corners.iter_mut().for_each(|corner| corner.insert(anchor, 0.into()));
        corners.retain(|corner| dot::<Integer>(&self.far, corner) * 2 > self.spacing);
        Ok(Some(corners))
    }

    /// The corner, cut back until no point of the next layer can lie below it.
    pub(super) fn alone(&self, corner: &[Integer]) -> Vec<Integer> {
        // Heights are integers, so rounding a corner up lets no point in.
        let excess = self.beyond(corner).div_floor(&self.width);
        let mut corner = corner.to_vec();
        corner[self.facets[1]] -= excess.max(0.into());
        corner
    }
}

/// Those that lie above no other. `None` if that takes more work than is left, which it lowers.
fn minimal(mut all: IntegerRows, left: &mut u64, budget: &Budget) -> Result<Option<IntegerRows>> {
    all.sort_by_cached_key(|vector| vector.iter().sum::<Integer>());
    let mut kept = IntegerRows::new();
    for (count, vector) in all.into_iter().enumerate() {
        budget.check_at(count, 256)?;
        let lower = kept.iter().position(|other| other.iter().zip(&vector).all(|(a, b)| a <= b));
        *left = left.saturating_sub(12 * lower.unwrap_or(kept.len()) as u64);
        if *left == 0 {
            return Ok(None);
        }
        kept.extend(lower.is_none().then_some(vector));
    }
    Ok(Some(kept))
}
