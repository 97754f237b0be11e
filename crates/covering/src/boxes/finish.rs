//! Exact branching within a box that no single translate covers.
//!
//! Few translates meet such a box, and few facets of each cut it. A hole lies beyond one of those
//! facets of every translate. As in the branch engine, each choice of facets is a linear program.

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result};
use covrad_exact::{Integer, frac};
use covrad_loops::Order;
use itertools::Itertools;

use super::cell::{GridBox, Point, SHEAR, SIDE, Translate};
use super::climb::{Peak, hole_or_translate};
use super::frame::{Frame, dot};
use super::grid::Grid;
use super::pass::Incumbent;
use super::program::{Basis, ExactEnd, FloatEnd, Program, Side, TOLERANCE, Weights};
use super::proof::Log;
use crate::Hole;

/// A translate, and those of its facets that may cut the box.
pub(super) struct Clause {
    pub(super) translate: Translate,
    /// Each facet as its place in [`Finish::facets`], with its gauge of the translate.
    cuts: Vec<(usize, f64)>,
    /// Whether the path in hand has branched on it. To do so again would gain nothing, for ever.
    is_used: bool,
}

/// Why the branching ended before the box was shown to be covered.
pub(super) enum Stop {
    Deeper(Hole),
    /// It has done the work that it was allowed.
    TooLong,
    Failed(Error),
}

/// A facet that cuts the box for some translate.
struct CuttingFacet {
    index: usize,
    /// Its gauge of the point that was last looked at.
    value: f64,
    /// The translate within whose copy of it the point is known to lie, and its gauge.
    within: Option<(Translate, f64)>,
}

pub(super) struct Finish<'a> {
    frame: &'a Frame<'a>,
    grid: &'a Grid,
    best: &'a Incumbent,
    cell: GridBox,
    program: Program<'a>,
    facets: Vec<CuttingFacet>,
    clauses: Vec<Clause>,
    nodes: usize,
    pub(super) work: u64,
    /// Whether the optimum of some program was the level itself.
    pub(super) has_tie: bool,
    budget: &'a Budget,
}

impl<'a> Finish<'a> {
    pub(super) fn new(
        frame: &'a Frame,
        grid: &'a Grid,
        best: &'a Incumbent,
        cell: GridBox,
        budget: &'a Budget,
    ) -> Self {
        let (program, facets, clauses) =
            (Program::new(frame, cell), Vec::with_capacity(32), Vec::with_capacity(32));
        Self {
            frame,
            grid,
            best,
            cell,
            program,
            facets,
            clauses,
            nodes: 0,
            work: 500,
            has_tie: false,
            budget,
        }
    }

    /// All the other facets of the translate must hold the whole box.
    pub(super) fn add(&mut self, translate: Translate, cutting: impl Iterator<Item = usize>) {
        let mut place = |index: usize| {
            self.facets.iter().position(|facet| facet.index == index).unwrap_or_else(|| {
                self.facets.push(CuttingFacet { index, value: 0.0, within: None });
                self.facets.len() - 1
            })
        };
        let cuts: Vec<_> =
            cutting.map(|j| (place(j), self.frame.rough_height(j, &translate))).collect();
        self.work += 30 + 20 * cuts.len() as u64;
        self.clauses.push(Clause { translate, cuts, is_used: false });
    }

    /// Shows that the box is covered at the level, with at most so much work.
    pub(super) fn run(&mut self, most: u64, log: &mut Option<&mut Log>) -> Result<(), Stop> {
        let centre = self.cell.centre();
        let clause = match self.choose(&centre, self.best.rough_level).1 {
            Some(clause) => clause,
            None => {
                let y = (0..self.frame.n)
                    .map(|k| Integer::from(self.cell.low[k] + self.cell.high[k]))
                    .collect_vec();
                let (level, steps) = (&self.best.level * frac(9, 8), 2 * SHEAR * i64::from(SIDE));
                let x = self.frame.sheared(&y).into_iter().map(|x| x * level.denom());
                self.search_lattice(
                    &x.chain([level.numer() * steps]).collect_vec(),
                    &(level.denom() * steps),
                )?
            }
        };
        self.split(clause, None, most, log)
    }

    /// The depth of a point by the clauses, and the best of those that cover it below `level`.
    fn choose(&mut self, y: &Point, level: f64) -> (f64, Option<usize>) {
        for facet in &mut self.facets {
            facet.value = dot(&self.frame.rough_slopes[facet.index][..self.frame.n], y);
        }
        let (mut depth, mut best) = (f64::INFINITY, (f64::NEG_INFINITY, None));
        for (index, Clause { cuts, is_used, .. }) in self.clauses.iter().enumerate() {
            let (mut distance, mut children) = (f64::NEG_INFINITY, 0);
            for (place, height) in cuts {
                let facet = &self.facets[*place];
                distance = distance.max(facet.value - height);
                children +=
                    u32::from(facet.within.is_none_or(|(_, known)| *height < known - TOLERANCE));
            }
            self.work += 3 * cuts.len() as u64 + 5;
            depth = depth.min(distance);
            // A deep cut with few children is best.
            let score = (level - distance).min(1e9) / f64::from(children * children);
            if distance < level - TOLERANCE && score > best.0 && !is_used {
                best = (score, Some(index));
            }
        }
        (depth, best.1)
    }

    fn split(
        &mut self,
        clause: usize,
        basis: Option<&Basis>,
        most: u64,
        log: &mut Option<&mut Log>,
    ) -> Result<(), Stop> {
        let (frame, translate, length) =
            (self.frame, self.clauses[clause].translate, self.program.len());
        let is_open = |(place, _): &(usize, f64)| {
            let CuttingFacet { index, within, .. } = &self.facets[*place];
            within.is_none_or(|(known, _)| {
                frame.height(*index, &translate) < frame.height(*index, &known)
            })
        };
        let mut cuts = self.clauses[clause].cuts.iter().copied().filter(is_open).collect_vec();
        // The facet that the point is nearest to comes first, and leaves the least for the others.
        cuts.order_by(|a, b| {
            (a.1 - self.facets[a.0].value).total_cmp(&(b.1 - self.facets[b.0].value))
        });
        if let Some(log) = log {
            log.split(&translate, cuts.iter().map(|(place, _)| self.facets[*place].index));
        }
        let before = cuts.iter().map(|(place, _)| self.facets[*place].within).collect_vec();
        self.clauses[clause].is_used = true;
        for &(place, height) in &cuts {
            let (side, length) = (
                Side { facet: self.facets[place].index, translate, is_beyond: true },
                self.program.len(),
            );
            self.program.push(side, height);
            self.visit(basis.cloned().unwrap_or_else(|| self.program.first_basis()), most, log)?;
            self.program.truncate(length);
            self.program.push(Side { is_beyond: false, ..side }, height);
            self.facets[place].within = Some((translate, height));
        }
        self.program.truncate(length);
        self.clauses[clause].is_used = false;
        cuts.iter()
            .zip(before)
            .for_each(|((place, _), within)| self.facets[*place].within = within);
        Ok(())
    }

    fn visit(
        &mut self,
        mut basis: Basis,
        most: u64,
        log: &mut Option<&mut Log>,
    ) -> Result<(), Stop> {
        self.nodes += 1;
        self.budget.check_at(self.nodes, 256).map_err(Stop::Failed)?;
        if self.work > most {
            return Err(Stop::TooLong);
        }
        let (level, rough) = (&self.best.level, self.best.rough_level);
        let outcome = self.program.solve(&mut basis, rough * (1.0 - 1e-7));
        self.work += 20 * (self.frame.n as u64 + 1).pow(2);
        let top = basis.vertex[self.frame.n];
        if matches!(outcome, FloatEnd::Optimal) && top > rough + 10.0 * TOLERANCE {
            let (depth, clause) = self.choose(&basis.vertex, top);
            if depth > rough * (1.0 + 1e-7) {
                let peak = Peak::climb(self.frame, self.grid, basis.vertex);
                if peak.depth > rough * (1.0 + 1e-8)
                    && let Some(hole) = peak
                        .hole(self.frame, self.grid, level, self.budget)
                        .map_err(Stop::Failed)?
                {
                    return Err(Stop::Deeper(hole));
                }
            }
            if let Some(clause) = clause {
                return self.split(clause, Some(&basis), most, log);
            }
        } else if let Some(weights) = self.program.refute(&basis, &outcome, level) {
            self.leaf(weights, &outcome, log);
            return Ok(());
        }
        // A tie, a deeper hole, or a translate that the grid does not list here.
        self.work += 40 * (self.frame.n as u64 + 1).pow(3);
        self.budget.check().map_err(Stop::Failed)?;
        match self.program.solve_exactly(&basis, level) {
            ExactEnd::Refuted(weights) => {
                self.leaf(weights, &outcome, log);
                Ok(())
            }
            ExactEnd::Vertex(mut point, mut denominator) => {
                // Far above the level, the translates that hold the point would be of little use.
                let (ceiling, top) = (level * frac(9, 8), point.pop().expect("a level"));
                if frac(&top, &denominator) > ceiling {
                    point = point
                        .iter()
                        .map(|x| x * ceiling.denom())
                        .chain([ceiling.numer() * &denominator])
                        .collect();
                    denominator *= ceiling.denom();
                } else {
                    point.push(top);
                }
                let clause = self.search_lattice(&point, &denominator)?;
                self.split(clause, Some(&basis), most, log)
            }
        }
    }

    fn leaf(&mut self, weights: Weights, outcome: &FloatEnd, log: &mut Option<&mut Log>) {
        self.has_tie |= matches!(outcome, FloatEnd::Optimal);
        if let Some(log) = log {
            log.leaf(weights);
        }
    }

    /// The clause of a translate that has the point in its interior, from the numerators of (x, level).
    fn search_lattice(&mut self, point: &[Integer], denominator: &Integer) -> Result<usize, Stop> {
        let (frame, level) = (self.frame, &self.best.level);
        let found = match hole_or_translate(frame, point, denominator, self.budget)
            .map_err(Stop::Failed)?
        {
            Ok(hole) => return Err(Stop::Deeper(hole)),
            Err(found) => found,
        };
        let small = |z: &Vec<Integer>| {
            let mut translate = Translate::default();
            for (entry, x) in translate.iter_mut().zip(z) {
                *entry = x.to_i64()?.try_into().ok()?;
            }
            Some(translate)
        };
        let found = found.iter().filter_map(small).collect_vec();
        if let Some(known) =
            self.clauses.iter().position(|clause| found.contains(&clause.translate))
        {
            return Ok(known);
        }
        let too_far =
            || Stop::Failed(Error::Limit("the body is too thin for the box engine".into()));
        let (translate, cell, steps) =
            (*found.first().ok_or_else(too_far)?, self.cell, SHEAR * i64::from(SIDE));
        let cuts = |&j: &usize| {
            let end = |(k, a): (usize, &Integer)| {
                a * i64::from(if *a > 0 { cell.high[k] } else { cell.low[k] })
            };
            let reach = frame.slopes[j].iter().enumerate().map(end).sum::<Integer>()
                - frame.height(j, &translate) * steps;
            reach * level.denom() > level.numer() * &frame.body.shape.facets()[j].offset * steps
        };
        self.add(translate, (0..frame.slopes.len()).filter(cuts));
        Ok(self.clauses.len() - 1)
    }
}
