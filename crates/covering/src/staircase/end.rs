//! The holes in one layer of the lattice, where that layer is close to an end of a flat simplex.
//!
//! The *layers* are the lattice hyperplanes on which the first coordinate is constant. A homothet
//! {h < t} extends some way beyond layer 0 on either side, and both *extents* are linear in t. They
//! fix its section up to a translation, and a section grows with each.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::linear::{IntegerRows, apply, dot, evaluate};
use covrad_exact::{Integer, Rational};
use covrad_loops::Order;
use covrad_polytope::{Facet, Polytope};
use itertools::Itertools;

use super::corners::Corners;
use super::heights::Heights;

/// The two ends of a simplex. End 0 is its bottom, and end 1 its top.
pub(super) struct Ends {
    /// The heights, as functionals on layer 0.
    rows: IntegerRows,
    /// With these weights, t sums to its extent towards each end.
    weights: [Vec<Integer>; 2],
    /// The distance of two layers, in the unit of the extents.
    pub(super) spacing: Integer,
    /// What Σ t is multiplied by to give the sum of the extents.
    pub(super) width: Integer,
    /// For each end, a facet that changes only the extent towards it.
    facets: [usize; 2],
}

impl Ends {
    pub(super) fn new(simplex: &Heights) -> Self {
        // The first coordinate is Σ αⱼhⱼ over the spacing. Vertex k has hⱼ = tⱼ for all j but k.
        let (inverse, spacing) = &simplex.inverse;
        let alpha = [&[0.into()], &inverse[0][..]].concat();
        let (low, high) = alpha.iter().position_minmax().into_option().expect("a facet");
        Self {
            rows: simplex.rows.iter().map(|row| row[1..].to_vec()).collect(),
            weights: [
                alpha.iter().map(|a| &alpha[high] - a).collect(),
                alpha.iter().map(|a| a - &alpha[low]).collect(),
            ],
            spacing: spacing.clone(),
            width: &alpha[high] - &alpha[low],
            facets: [low, high],
        }
    }

    /// How far a corner extends towards this end.
    pub(super) fn near(&self, end: usize, corner: &[Integer]) -> Integer {
        dot(&self.weights[end], corner)
    }

    /// How far it extends the other way, beyond the next layer.
    pub(super) fn beyond(&self, end: usize, corner: &[Integer]) -> Integer {
        self.near(1 - end, corner) - &self.spacing
    }

    /// A corner with this near extent and this far one, and its closed section.
    pub(super) fn section(
        &self,
        end: usize,
        extents: [Rational; 2],
        budget: &Budget,
    ) -> Result<(Vec<Rational>, Polytope)> {
        let mut corner = vec![Rational::default(); self.rows.len()];
        for (j, extent) in [self.facets[end], self.facets[1 - end]].into_iter().zip(extents) {
            corner[j] = extent / Rational::from(&self.width);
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
    /// one, if its sum is above `sum`, its far extent is above half the spacing, and neither extent is
    /// above those given. No hole with that far extent may have a longer near extent than is given.
    ///
    /// `None` if that takes more work than is left, which it lowers.
    pub(super) fn corners(
        &self,
        end: usize,
        extents: [Rational; 2],
        sum: &Integer,
        left: &mut u64,
        budget: &Budget,
    ) -> Result<Option<IntegerRows>> {
        // Move one facet out until it meets a lattice point, and call that point the origin. Then each
        // tⱼ is the distance of a facet from a point in the largest section.
        let (anchor, n) = (self.facets[end], self.rows.len() - 1);
        let (largest, section) = self.section(end, extents, budget)?;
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
        corners.retain(|corner| self.near(1 - end, corner) * 2 > self.spacing);
        Ok(Some(corners))
    }

    /// The corner, cut back until no point of the next layer can lie below it.
    pub(super) fn alone(&self, end: usize, corner: &[Integer]) -> Vec<Integer> {
        // Heights are integers, so rounding a corner up lets no point in.
        let excess = self.beyond(end, corner).div_floor(&self.width);
        let mut corner = corner.to_vec();
        corner[self.facets[1 - end]] -= excess.max(0.into());
        corner
    }
}

/// Those that lie above no other. `None` if that takes more work than is left, which it lowers.
fn minimal(mut all: IntegerRows, left: &mut u64, budget: &Budget) -> Result<Option<IntegerRows>> {
    all.order_by_key(|vector| vector.iter().sum::<Integer>());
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
