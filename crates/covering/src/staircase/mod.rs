//! The staircase engine: μ of a simplex, with no linear program.
//!
//! Scale the n + 1 rows of the simplex so that their normals sum to zero, and call −aⱼ·z the
//! *heights* hⱼ of a lattice vector z. A homothet of −P is a set {h < t}, whose size is Σ tⱼ. The
//! largest one without a lattice point can be moved so that t₀ = 0, the other tⱼ are positive, and
//! 0 is the first lattice point on facet 0. So (t₁, …, tₙ) is the highest corner of a staircase:
//! it lies above no *step*, which is a vector whose first nonzero height is negative.
//! `docs/engines.md` has the proof.

mod corners;
mod end;
mod flat;
mod heights;
mod steps;

use corners::{Corners, Node};
use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::linear::{IntegerRows, apply, negated};
use covrad_exact::{Integer, Rational, frac, hint};
use covrad_polytope::Polytope;
pub(super) use flat::{FlatSimplex, usual_work};
use heights::Heights;
use itertools::Itertools;
use steps::Steps;

use super::bracket::Bracket;
use super::portfolio::Solver;
use super::rounds::Frontier;
use super::{Body, Engine};

/// The largest dimension.
pub(super) const LANES: usize = 16;
/// A list of steps may always take this much work.
const FIRST_ALLOWANCE: u64 = 2_000_000;

pub(super) fn applies(polytope: &Polytope) -> bool {
    polytope.facets().len() == polytope.dimension() + 1 && polytope.dimension() <= LANES
}

pub(super) struct Staircase<'a> {
    simplex: Heights<'a>,
    /// Floats measure heights in this unit.
    unit: Rational,
    steps: Steps,
    /// The heights of the steps on facets 1 to n, exactly; and how many are from `steps`.
    heights: IntegerRows,
    listed: usize,
    /// The radius that the steps are to have next.
    radius: f64,
    /// About the sum up to which the list of steps is whole. The search is right for any.
    cap: Integer,
    search: Option<(Corners, Frontier<Node>)>,
    /// The level that is asked about.
    level: Option<Rational>,
    work: u64,
}

impl<'a> Staircase<'a> {
    pub(super) fn new(body: &'a Body, level: Option<&Rational>) -> Self {
        let (simplex, n) = (Heights::new(body), body.shape.dimension());
        let (rows, unit) = (&simplex.rows, body.slab_hole().mu * &simplex.size);
        let rough =
            |k: usize| rows.iter().map(|row| (Rational::from(&row[k]) / &unit).to_f64()).collect();
        let steps = Steps::new((0..n).map(rough));
        let radius = steps.level_of_density(0.7).max(1.01);
        let (heights, level) = (IntegerRows::new(), level.cloned());
        let work = 5000 * n as u64 + steps.plane_work(radius);
        Self {
            simplex,
            unit,
            steps,
            heights,
            listed: 0,
            radius,
            cap: Integer::default(),
            search: None,
            level,
            work,
        }
    }

    /// Adds z or −z, whichever is a step.
    fn add(&mut self, z: &[Integer]) {
        let heights = apply(&self.simplex.rows, z);
        let is_step = *heights.iter().find(|h| **h != 0).expect("a vector that is not zero") < 0;
        self.heights.push(if is_step { heights[1..].to_vec() } else { negated(&heights[1..]) });
    }

    /// Lists more steps next, by about three times.
    fn widen(&mut self) {
        let n = self.simplex.dimension();
        let factor = 1.0 + 1.0 / n as f64;
        // The portfolio should know of the cost beforehand.
        let cost = (0..n).fold(self.steps.work as f64, |cost, _| cost * factor);
        (self.radius, self.search, self.work) =
            (self.steps.radius * factor, None, self.work.saturating_add(hint::count(cost)));
    }
}

impl Solver<Bracket> for Staircase<'_> {
    fn name(&self) -> Engine {
        Engine::Staircase
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn step(&mut self, known: &mut Bracket, budget: &Budget) -> Result<bool> {
        let n = self.simplex.dimension();
        if self.steps.radius < self.radius {
            // In a flat simplex few steps hide others, and a list can take far longer than was foreseen.
            let allowance = self.work.saturating_mul(2).saturating_add(FIRST_ALLOWANCE);
            if !self.steps.extend(self.radius, allowance, budget)? {
                self.work = self.work.saturating_add(allowance.saturating_mul(2));
                return Ok(self.steps.work > allowance);
            }
            self.cap = (frac(hint::count(self.radius * 1_048_575.0), 1 << 20) * &self.unit).floor();
            while let Some(step) = self.steps.found.get(self.listed) {
                self.add(&step.vector[..n].iter().map(|&x| x.into()).collect_vec());
                self.listed += 1;
            }
        }
        let (cap, depth) = (self.cap.clone(), self.simplex.sum_at(&known.hole.mu));
        if depth > cap {
            self.widen();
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
        let asked = self.level.as_ref().map(|level| self.simplex.sum_at(level).min(cap.clone()));
        let target = asked.into_iter().fold(depth, Ord::max);
        let (corners, frontier) = self.search.as_mut().expect("just made");
        let mut best = corners.best(target, Vec::new());
        self.work += frontier.round(corners, &mut best, budget)?;
        let is_over = frontier.is_empty();
        if !best.corner.is_empty() {
            self.work += 300 * (n * n * n) as u64;
            let corner = [&[0.into()], &best.corner[..]].concat();
            match self.simplex.hole(&corner, &best.sum.clone().min(&cap + 1), budget)? {
                Ok(hole) => known.hole = hole,
                Err(inside) => {
                    inside.iter().for_each(|z| self.add(z));
                    self.search = None;
                    return Ok(true);
                }
            }
        }
        if is_over && best.sum <= cap {
            known.upper = (Rational::from(best.sum) / &self.simplex.size).min(known.upper.clone());
        }
        Ok(true)
    }
}
