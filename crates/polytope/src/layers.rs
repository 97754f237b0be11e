//! Lattice points in the homothets x − μP, one coordinate after another.

use std::cell::Cell;
use std::ops::ControlFlow::{self, Break, Continue};

use covrad_budget::Budget;
use covrad_exact::error::{Result, bail};
use covrad_exact::linear::{IntegerRows, apply, clear_denominators, dot, negated};
use covrad_exact::{Integer, Rational};
use itertools::Itertools;

use super::lenstra::middle_first;
use super::{Facet, Polytope, ThinFrame, find_lattice_point};

/// The most lattice points that are listed.
const MAX_POINTS: usize = 2_000_000;
/// A coordinate with more values than this marks a thin body, in which listing is hopeless.
const LONG_RANGE: usize = 32;

/// Whether points on the boundary count.
#[derive(Clone, Copy, PartialEq)]
#[doc(hidden)]
pub enum Boundary {
    Excluded,
    Included,
}

/// The shadows of a polytope on its first 1, 2, …, n coordinates.
///
/// They bound each coordinate of a lattice point in terms of the earlier ones.
#[doc(hidden)]
#[derive(Clone)]
pub struct Layers(Vec<Vec<Facet>>);

/// The lattice points z of a homothet satisfy `normal · z ≥ bound` for each facet of each layer.
#[doc(hidden)]
pub struct Homothet<'a> {
    layers: &'a Layers,
    bounds: IntegerRows,
    /// About the nanoseconds of its searches so far.
    pub work: Cell<u64>,
}

impl Layers {
    #[doc(hidden)]
    pub fn new(polytope: &Polytope, budget: &Budget) -> Result<Self> {
        let mut layers = vec![polytope.facets.clone()];
        let mut vertices = polytope.vertices.clone();
        for k in (1..polytope.dimension()).rev() {
            let shadow = Polytope::hull(
                vertices.iter().map(|vertex| vertex[..k].to_vec()).collect(),
                budget,
            )?;
            layers.push(shadow.facets);
            vertices = shadow.vertices;
        }
        layers.reverse();
        Ok(Self(layers))
    }

    /// For each k, the facets of the shadow on the first k + 1 coordinates.
    pub fn shadows(&self) -> &[Vec<Facet>] {
        &self.0
    }

    /// Those of the shadow on the first so many coordinates.
    pub fn first(&self, count: usize) -> Self {
        Self(self.0[..count].to_vec())
    }

    /// x − μP, from the numerators of (x, μ) and their positive denominator.
    pub fn homothet(
        &self,
        point: &[Integer],
        denominator: &Integer,
        boundary: Boundary,
    ) -> Homothet<'_> {
        let mu = &point[self.0.len()];
        let bound = |facet: &Facet| {
            let height = dot::<Integer>(&facet.normal, point) - mu * &facet.offset;
            match boundary {
                Boundary::Excluded => height.div_floor(denominator) + 1,
                Boundary::Included => height.div_ceil(denominator),
            }
        };
        Homothet {
            layers: self,
            work: Cell::new(0),
            bounds: self.0.iter().map(|layer| layer.iter().map(bound).collect()).collect(),
        }
    }

    pub fn homothet_at(&self, x: &[Rational], mu: &Rational, boundary: Boundary) -> Homothet<'_> {
        let (point, denominator) = clear_denominators(&[x, std::slice::from_ref(mu)].concat());
        self.homothet(&point, &denominator, boundary)
    }
}

impl Homothet<'_> {
    /// The values of the coordinate that follows `prefix`.
    fn range(&self, prefix: &[Integer]) -> (Integer, Integer) {
        let k = prefix.len();
        self.work
            .update(|work| work + (self.bounds[k].len() * (15 + 3 * self.bounds.len())) as u64);
        let (mut low, mut high) = (None, None::<Integer>);
        for (facet, bound) in self.layers.0[k].iter().zip(&self.bounds[k]) {
            let slope = &facet.normal[k];
            // A facet without this coordinate is a facet of the layer before.
            if *slope > 0 {
                low =
                    low.max(Some((bound - dot::<Integer>(&facet.normal, prefix)).div_ceil(slope)));
            } else if *slope < 0 {
                let limit = (dot::<Integer>(&facet.normal, prefix) - bound).div_floor(&-slope);
                high = Some(high.into_iter().fold(limit, Ord::min));
            }
        }
        low.zip(high).expect("a polytope is bounded")
    }

    /// Lists all the points, unless that takes more than `steps`.
    #[doc(hidden)]
    pub fn all(&self, mut steps: usize, budget: &Budget) -> Result<Option<IntegerRows>> {
        let mut found = IntegerRows::new();
        let mut keep_going = |_: usize, _: &IntegerRows| {
            steps = steps.saturating_sub(1);
            if steps == 0 || budget.check_at(steps, 64).is_err() {
                Break(())
            } else {
                Continue(true)
            }
        };
        if self.walk(&mut Vec::new(), &mut found, &mut keep_going).is_continue() {
            return Ok(Some(found));
        }
        budget.check().map(|()| None)
    }

    /// Some points near the middle; none only if there are none.
    #[doc(hidden)]
    pub fn central(&self, budget: &Budget) -> Result<IntegerRows> {
        let (mut found, mut steps) = (IntegerRows::new(), 0);
        let mut keep_going = |tried: usize, found: &IntegerRows| {
            steps += 1;
            match found.len() {
                _ if budget.check_at(steps, 64).is_err() => Break(()),
                0 if tried >= LONG_RANGE => Break(()),
                0 => Continue(true),
                count => Continue(tried < 3 && count < 64),
            }
        };
        if self.walk(&mut Vec::new(), &mut found, &mut keep_going).is_break() {
            found.extend(self.any(&self.bounds[self.bounds.len() - 1], &[], budget)?);
        }
        Ok(found)
    }

    /// One point with these bounds for the facets, and within `extra`, by Lenstra's algorithm.
    fn any(
        &self,
        bounds: &[Integer],
        extra: &[Facet],
        budget: &Budget,
    ) -> Result<Option<Vec<Integer>>> {
        let last = self.bounds.len() - 1;
        let own = self.layers.0[last]
            .iter()
            .zip(bounds)
            .map(|(f, b)| Facet { normal: negated(&f.normal), offset: -b });
        // Between integers, a ≤ b is the same as 2a < 2b + 1.
        let strict = |row: Facet| Facet {
            normal: row.normal.iter().map(|a| a * 2).collect(),
            offset: row.offset * 2 + 1,
        };
        Ok(find_lattice_point(
            &own.chain(extra.iter().cloned()).map(strict).collect_vec(),
            &self.work,
            budget,
        )?
        .ok())
    }

    /// One point with `normal · z = height` for this facet, whatever its bound, and within `extra`.
    #[doc(hidden)]
    pub fn any_level_with(
        &self,
        facet: usize,
        height: Integer,
        extra: Option<Facet>,
        budget: &Budget,
    ) -> Result<Option<Vec<Integer>>> {
        let last = self.bounds.len() - 1;
        let mut bounds = self.bounds[last].clone();
        bounds[facet] = height.clone();
        let ceiling = Facet { normal: self.layers.0[last][facet].normal.clone(), offset: height };
        self.any(&bounds, &extra.into_iter().chain([ceiling]).collect_vec(), budget)
    }

    /// Before each value, `keep_going` hears how many were tried for this coordinate. It says
    /// whether to try this one, or breaks off the whole walk.
    fn walk(
        &self,
        prefix: &mut Vec<Integer>,
        found: &mut IntegerRows,
        keep_going: &mut impl FnMut(usize, &IntegerRows) -> ControlFlow<(), bool>,
    ) -> ControlFlow<()> {
        if prefix.len() == self.bounds.len() {
            found.push(prefix.clone());
            return Continue(());
        }
        let (low, high) = self.range(prefix);
        for (tried, value) in middle_first(low, high).enumerate() {
            if !keep_going(tried, found)? {
                break;
            }
            prefix.push(value);
            self.walk(prefix, found, keep_going)?;
            prefix.pop();
        }
        Continue(())
    }
}

impl Polytope {
    /// The points of Zⁿ in P or on its boundary, in lexicographic order.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::standard_simplex(2)?.lattice_points()?, [[0, 0], [0, 1], [1, 0]]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`](covrad_exact::error::Error::Limit) past two million points.
    pub fn lattice_points(&self) -> Result<Vec<Vec<Integer>>> {
        lattice_points(self, &Budget::UNLIMITED)
    }

    /// The same in any order. `None` if they are more than this, or take long to find.
    #[doc(hidden)]
    pub fn lattice_points_up_to(
        &self,
        most: usize,
        budget: &Budget,
    ) -> Result<Option<IntegerRows>> {
        let frame = ThinFrame::new(&self.vertices, budget)?;
        let upright = self.transformed(&frame.forward, &frame.backward, &1.into());
        let layers = Layers::new(&upright.dilate(-1)?, budget)?;
        let origin = vec![Rational::default(); self.dimension()];
        let homothet = layers.homothet_at(&origin, &1.into(), Boundary::Included);
        let points = homothet
            .all(most.saturating_mul(2).max(1), budget)?
            .filter(|points| points.len() <= most);
        let original = |(count, z): (usize, Vec<Integer>)| {
            budget.check_at(count, 1024).map(|()| apply(&frame.backward, &z))
        };
        points.map(|points| points.into_iter().enumerate().map(original).collect()).transpose()
    }
}

/// [`Polytope::lattice_points`], within a budget.
#[doc(hidden)]
pub fn lattice_points(polytope: &Polytope, budget: &Budget) -> Result<Vec<Vec<Integer>>> {
    let Some(mut points) = polytope.lattice_points_up_to(MAX_POINTS, budget)? else {
        bail!(
            Limit,
            "the polytope holds too many lattice points to list; the limit is {MAX_POINTS}"
        )
    };
    points.sort_unstable();
    Ok(points)
}
