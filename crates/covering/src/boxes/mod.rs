//! The box engine: μ(P) by halving a cell of the lattice, with exact branching for what is left.
//!
//! The *depth* of a point is the least level λ at which some translate z + λP holds it, and μ is
//! the greatest depth. A *pass* shows that a level covers, or finds a deeper hole and raises the
//! level. The passes aim ever closer above the best hole, and the last aims at its depth itself.
//! `docs/engines.md` has the proof.

mod cell;
mod climb;
mod finish;
mod frame;
mod grid;
mod lanes;
mod orbits;
mod pass;
mod program;
mod proof;
mod tree;

use cell::{MAX_DIMENSION, Point};
use climb::Peak;
use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::{Rational, frac, hint};
use covrad_loops::Ordered;
use covrad_simd::Instructions;
use frame::Frame;
use grid::Grid;
use pass::{Aim, Node, Pass};
pub(super) use proof::{BoxProver, proof_setup};

use super::bracket::Bracket;
use super::portfolio::Solver;
use super::rounds::{Frontier, Tree};
use super::{Body, Engine};

/// A new list of translates reaches this far above the best hole.
const HEADROOM: f64 = 1.04;
/// It reaches at most this far above the one before, so that its cost can be foreseen.
const GROWTH: f64 = 1.4;
/// Nothing foretells the length of the first list. So it is tried with this limit, and then with larger ones.
const FIRST_LIMIT: usize = 4000;
/// About the nanoseconds that a translate takes to list and to sample.
const TRANSLATE_WORK: u64 = 150;

pub(super) struct Boxes<'a> {
    frame: Frame<'a>,
    grid: Option<Grid>,
    /// The cap of the next grid.
    cap: f64,
    /// The most translates that it may have.
    limit: usize,
    /// Whether some climbs have given a fair first hole.
    has_sampled: bool,
    /// The passes to come, the last first.
    aims: Vec<Aim>,
    frontier: Option<Frontier<Node>>,
    instructions: Instructions,
    work: u64,
}

impl<'a> Boxes<'a> {
    /// With a level, it only decides whether that covers. `None` if the dimension is too high.
    pub(super) fn new(body: &'a Body, level: Option<&Rational>) -> Option<Self> {
        let n = Some(body.shape.dimension()).filter(|n| *n <= MAX_DIMENSION)?;
        let frame = Frame::new(body, body.slab_hole().mu);
        // In low dimensions the last pass is over before an earlier one could be of use.
        let shares: &[i32] = match n {
            ..=4 => &[],
            5 | 6 => &[10],
            7 => &[20, 6],
            _ => &[50, 20, 11, 6, 3, 1],
        };
        let last = level.map_or(Aim::Above(0.into()), |level| Aim::Level(level.clone()));
        let aims = [last]
            .into_iter()
            .chain(shares.iter().map(|&share| Aim::Above(frac(1, share))))
            .collect();
        let instructions = Instructions::chosen();
        let work = frame.work();
        Some(Self {
            frame,
            grid: None,
            cap: 1.3,
            limit: FIRST_LIMIT,
            has_sampled: false,
            aims,
            frontier: None,
            instructions,
            work,
        })
    }

    /// Climbs from the deepest of some random points, or finds that the grid must reach higher.
    fn sample(&mut self, known: &mut Bracket, budget: &Budget) -> Result<()> {
        let (frame, grid, mut rng) =
            (&self.frame, self.grid.as_ref().expect("a grid"), fastrand::Rng::with_seed(0));
        let (mut points, climbs) = (Vec::new(), frame.n * frame.n / 4 + 1);
        let mut highest: Option<Peak> = None;
        for _ in 0..4 * climbs {
            let point: Point = std::array::from_fn(|_| rng.f64());
            points.push((Peak::at(frame, grid, point).depth, point));
            self.work += 4 * grid.heights.len() as u64;
            budget.check()?;
            if points[points.len() - 1].0 > grid.cap {
                break;
            }
        }
        for (_, point) in points.into_iter().ordered_by(|a, b| b.0.total_cmp(&a.0)).take(climbs) {
            budget.check()?;
            self.work += 3000 * frame.n as u64 + 40 * grid.heights.len() as u64;
            let peak = Peak::climb(frame, grid, point);
            if peak.depth > grid.cap {
                // The true depth is not known, as nearer translates may be missing from the list.
                self.relist(peak.depth.clamp(grid.cap * 1.15, grid.cap * GROWTH));
                return Ok(());
            }
            highest = highest.filter(|highest| highest.depth >= peak.depth).or(Some(peak));
        }
        if let Some(hole) = highest.expect("a climb").hole(frame, grid, &known.hole.mu, budget)? {
            known.hole = hole;
        }
        self.has_sampled = true;
        Ok(())
    }

    /// Makes a new list of translates next. The portfolio should know of its cost beforehand.
    fn relist(&mut self, cap: f64) {
        let old = self.grid.take().map_or(0, |grid| grid.heights.len());
        let cost = (0..self.frame.n)
            .fold((TRANSLATE_WORK * old as u64) as f64, |cost, _| cost * cap / self.cap);
        (self.cap, self.frontier, self.work) =
            (cap, None, self.work.saturating_add(hint::count(cost)));
    }
}

impl Solver<Bracket> for Boxes<'_> {
    fn name(&self) -> Engine {
        Engine::Boxes
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn step(&mut self, known: &mut Bracket, budget: &Budget) -> Result<bool> {
        let Some(grid) = &self.grid else {
            let most = Grid::most_translates(&self.frame);
            self.grid = Grid::new(&self.frame, self.cap, self.limit.min(most), budget)?;
            self.work += 20_000;
            if self.grid.is_some() || self.limit >= most {
                self.limit = most;
                return Ok(self.grid.is_some());
            }
            self.limit *= 4;
            self.work += TRANSLATE_WORK * self.limit.min(most) as u64;
            return Ok(true);
        };
        let depth = self.frame.rough(&known.hole.mu);
        if depth > grid.cap * 0.999 {
            self.relist((depth * HEADROOM).min(grid.cap * GROWTH));
            return Ok(true);
        }
        if !self.has_sampled {
            return self.sample(known, budget).map(|()| true);
        }
        if let [Aim::Level(level), ..] = &self.aims[..] {
            // A pass below the level that is asked about would be the harder one, but the grid has no
            // room for a level far above the hole.
            let (level, hole) = (level.clone(), &known.hole.mu);
            let is_far = hole * 2 <= level;
            let is_useful = |aim: &Aim| match aim {
                Aim::Above(share) => hole * (share + 1) > level || (is_far && *share == 1),
                Aim::Level(_) => true,
            };
            let before = self.aims.last().cloned();
            self.aims.retain(is_useful);
            self.aims.extend(Some(Aim::Above(1.into())).filter(|_| is_far && self.aims.len() == 1));
            self.frontier.take_if(|_| self.aims.last() != before.as_ref());
        }
        let aim = self.aims.last().expect("the last pass ends the search");
        let pass = Pass { frame: &self.frame, grid, aim, instructions: self.instructions };
        let mut best = pass.best(known.hole.clone());
        let frontier = self.frontier.get_or_insert_with(|| Frontier::new(vec![Node::root()]));
        self.work += frontier.round(&pass, &mut best, budget)?;
        if pass.is_settled(&best) {
            self.frontier = None;
        } else if self.frontier.take_if(|frontier| frontier.is_empty()).is_some() {
            known.upper = best.level.min(known.upper.clone());
            self.aims.pop();
        }
        known.hole = best.hole;
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use covrad_polytope::Polytope;
    use itertools::Itertools;

    use super::*;

    /// The count of work shows any difference in the boxes that were visited.
    #[test]
    fn every_instruction_set_visits_the_same_boxes() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(8), &Budget::UNLIMITED);
        let sets = Instructions::to_test();
        // Rows of one, two and more chunks.
        for (n, count) in [(3, 8), (3, 200), (4, 9), (4, 18), (4, 60), (5, 9)] {
            let points =
                (0..count).map(|_| (0..n).map(|_| rng.i64(-50..=50)).collect_vec()).collect_vec();
            let body = Body::new(&Polytope::from_vertices(points).unwrap(), budget).unwrap();
            let run = |instructions| {
                let mut known =
                    Bracket { hole: body.slab_hole(), upper: body.cell_bound(), level: None };
                let mut boxes = Boxes { instructions, ..Boxes::new(&body, None).unwrap() };
                while known.hole.mu < known.upper {
                    assert!(boxes.step(&mut known, budget).unwrap());
                }
                (known.hole.mu, known.hole.point, boxes.work)
            };
            assert!(sets.iter().copied().map(run).all_equal());
        }
    }
}
