//! The staircase engine: μ of a simplex, with no linear program.
//!
//! Scale the n + 1 rows of the simplex so that their normals sum to zero, and call −aⱼ·z the
//! *heights* hⱼ of a lattice vector z. A homothet of −P is a set {h < t}, whose size is Σ tⱼ. The
//! largest one without a lattice point can be moved so that t₀ = 0, the other tⱼ are positive, and
//! 0 is the first lattice point on facet 0. So (t₁, …, tₙ) is the highest corner of a staircase:
//! it lies above no *step*, which is a vector whose first nonzero height is negative.
//! `docs/engines.md` has the proof.

mod corners;
mod steps;

use itertools::Itertools;

use super::rounds::Frontier;
use super::solver::{Bracket, Solver};
use super::{Body, Hole};
use crate::budget::Budget;
use crate::error::Result;
use crate::exact::linear::{
    IntegerRows, apply, apply_rational, inverse, kernel_vector, negated, transpose,
};
use crate::exact::{Integer, Rational, frac, hint};
use crate::polytope::{Boundary, Polytope};
use corners::{Corners, Node};
use steps::Steps;

/// The largest dimension.
pub(super) const LANES: usize = 16;

pub(super) fn applies(polytope: &Polytope) -> bool {
    polytope.facets().len() == polytope.dimension() + 1 && polytope.dimension() <= LANES
}

pub(super) struct Staircase<'a> {
    body: &'a Body,
    /// The rows −aⱼ, which sum to zero, and the bⱼ.
    rows: IntegerRows,
    offsets: Vec<Integer>,
    /// Σ bⱼ. A corner t is a hole of depth Σ tⱼ over this.
    size: Rational,
    /// Floats measure heights in this unit.
    unit: Rational,
    steps: Steps,
    /// The heights of the steps on facets 1 to n, exactly; and how many are from `steps`.
    heights: IntegerRows,
    listed: usize,
    /// The reach that the steps are to have next.
    reach: f64,
    /// About the sum up to which the list of steps is whole. The search is right for any.
    cap: Integer,
    search: Option<(Corners, Frontier<Node>)>,
    /// The level that is asked about.
    level: Option<Rational>,
    work: u64,
}

impl<'a> Staircase<'a> {
    pub(super) fn new(body: &'a Body, level: Option<&Rational>) -> Self {
        let (facets, n) = (body.shape.facets(), body.shape.dimension());
        let normals = facets.iter().map(|facet| facet.normal.clone()).collect_vec();
        let weights = kernel_vector(&transpose(&normals))
            .expect("n + 1 normals")
            .iter()
            .map(Integer::abs)
            .collect_vec();
        let rows: IntegerRows = normals
            .iter()
            .zip(&weights)
            .map(|(normal, w)| normal.iter().map(|a| -(a * w)).collect())
            .collect();
        let offsets = facets.iter().zip(&weights).map(|(facet, w)| &facet.offset * w).collect_vec();
        let size = Rational::from(offsets.iter().sum::<Integer>());
        let unit = body.slab_hole().mu * &size;
        let rough =
            |k: usize| rows.iter().map(|row| (Rational::from(&row[k]) / &unit).to_f64()).collect();
        let steps = Steps::new((0..n).map(rough));
        let reach = steps.level_of_density(0.7).max(1.01);
        let (heights, level) = (IntegerRows::new(), level.cloned());
        let work = 5000 * n as u64 + steps.plane_work(reach);
        Self {
            body,
            rows,
            offsets,
            size,
            unit,
            steps,
            heights,
            listed: 0,
            reach,
            cap: Integer::default(),
            search: None,
            level,
            work,
        }
    }

    /// Adds z or −z, whichever is a step.
    fn add(&mut self, z: &[Integer]) {
        let heights = apply(&self.rows, z);
        let is_step = *heights.iter().find(|h| **h != 0).expect("a vector that is not zero") < 0;
        self.heights.push(if is_step { heights[1..].to_vec() } else { negated(&heights[1..]) });
    }

    /// Lists more steps next, by about three times.
    fn reach_further(&mut self) {
        let n = self.offsets.len() - 1;
        let factor = 1.0 + 1.0 / n as f64;
        // The portfolio should know of the cost beforehand.
        let cost = (0..n).fold(self.steps.work as f64, |cost, _| cost * factor);
        (self.reach, self.search, self.work) =
            (self.steps.reach * factor, None, self.work.saturating_add(hint::count(cost)));
    }

    /// The hole of a corner, shrunk to this sum. Else the lattice points within it.
    fn hole(
        &self,
        corner: &[Integer],
        sum: &Integer,
        budget: &Budget,
    ) -> Result<Result<Hole, IntegerRows>> {
        let (shrink, mu) =
            (frac(sum, corner.iter().sum::<Integer>()), Rational::from(sum) / &self.size);
        // hⱼ(z) < tⱼ says that aⱼ·(x − z) < μbⱼ, where −aⱼ·x = tⱼ − μbⱼ.
        let side =
            |(t, b): (&Integer, &Integer)| Rational::from(t) * &shrink - &mu * Rational::from(b);
        let sides = corner.iter().zip(&self.offsets[1..]).map(side).collect_vec();
        let (solver, det) =
            inverse(&self.rows[1..]).expect("n normals of a simplex are independent");
        let point = apply_rational(&solver, &sides)
            .into_iter()
            .map(|x| x / Rational::from(&det))
            .collect_vec();
        let inside =
            self.body.layers.homothet_at(&point, &mu, Boundary::Excluded).central(budget)?;
        Ok(if inside.is_empty() { Ok(Hole { mu, point }) } else { Err(inside) })
    }
}

impl Solver for Staircase<'_> {
    fn work(&self) -> u64 {
        self.work
    }

    fn step(&mut self, known: &mut Bracket, budget: &Budget) -> Result<bool> {
        let n = self.offsets.len() - 1;
        if self.steps.reach < self.reach {
            self.steps.work = 0;
            if !self.steps.extend(self.reach, budget)? {
                return Ok(false);
            }
            self.cap = (frac(hint::count(self.reach * 1_048_575.0), 1 << 20) * &self.unit).floor();
            while let Some(step) = self.steps.found.get(self.listed) {
                self.add(&step.vector[..n].iter().map(|&x| x.into()).collect_vec());
                self.listed += 1;
            }
        }
        let (cap, depth) = (self.cap.clone(), (&known.hole.mu * &self.size).floor());
        if depth > cap {
            self.reach_further();
            return Ok(true);
        }
        if self.search.is_none() {
            let Some(corners) = Corners::new(&self.heights, n, cap.clone()) else {
                return Ok(false);
            };
            self.work += 10_000 + 150 * (n * self.heights.len()) as u64;
            let frontier = Frontier::new(vec![corners.root()]);
            self.search = Some((corners, frontier));
        }
        // The sum of a corner is an integer. One above the cap would call for a longer list.
        let asked = self.level.as_ref().map(|level| (level * &self.size).floor().min(cap.clone()));
        let target = asked.into_iter().fold(depth, Ord::max);
        let (corners, frontier) = self.search.as_mut().expect("just made");
        let mut best = corners.best(target, Vec::new());
        self.work += frontier.round(corners, &mut best, budget)?;
        let is_over = frontier.is_empty();
        if !best.corner.is_empty() {
            self.work += 300 * (n * n * n) as u64;
            match self.hole(&best.corner, &best.sum.clone().min(&cap + 1), budget)? {
                Ok(hole) => known.hole = hole,
                Err(inside) => {
                    inside.iter().for_each(|z| self.add(z));
                    self.search = None;
                    return Ok(true);
                }
            }
        }
        if is_over && best.sum <= cap {
            known.upper = (Rational::from(best.sum) / &self.size).min(known.upper.clone());
        }
        Ok(true)
    }
}
