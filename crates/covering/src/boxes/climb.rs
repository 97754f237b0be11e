//! From a point to a local maximum of the depth above it, and from that to an exact hole.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::hint::FURTHEST;
use covrad_exact::{Integer, Rational, frac, hint};
use covrad_polytope::Boundary;
use covrad_simd::baseline;
use itertools::Itertools;

use super::cell::{GridBox, Point, SIDE};
use super::frame::{Frame, dot};
use super::grid::{FINE, Grid};
use super::lanes::{Chunk, LANES, any_greater, greatest_excess};
use super::program::{Basis, ExactEnd, FloatEnd, Program, Side, TOLERANCE};
use crate::Hole;

/// A step of a climb stays within this many steps of the cell, along each axis.
const STRIDE: i32 = SIDE / 4;
/// Translates count for a step if they are within this factor of the nearest.
const NEAR: f64 = 1.5;

/// A point, its depth by the listed translates, and the program whose optimum it is.
pub(super) struct Peak<'a> {
    point: Point,
    pub(super) depth: f64,
    program: Option<(Program<'a>, Basis)>,
}

/// The depth of a point, and for each facet the translate that must stay behind it.
fn depth_at(frame: &Frame, grid: &Grid, y: &Point) -> (f64, Vec<Option<(u32, f64)>>) {
    let values = frame.rough_slopes.iter().map(|slope| dot(&slope[..frame.n], y)).collect_vec();
    let short = grid.rough_steps / f64::from(1 << FINE);
    let steps = |x: f64| hint::clamped(x, i16::MIN..=i16::MAX);
    let mut row = vec![Chunk([0; LANES]); grid.width];
    for (j, (value, slope)) in values.iter().zip(&frame.rough_slopes).enumerate() {
        row[j / LANES].0[j % LANES] = steps((value - slope.iter().sum::<f64>() / 2.0) * short);
    }
    let (mut near, mut reach) = (Vec::new(), steps((grid.cap * short * NEAR).min(32_000.0)));
    let lowered = |reach: i16| {
        row.iter().map(|chunk| Chunk(chunk.0.map(|x| x.saturating_sub(reach)))).collect_vec()
    };
    let mut limit = lowered(reach);
    for (z, heights) in (0..).zip(grid.heights.chunks(grid.width)) {
        if !any_greater(baseline(), &limit, heights) {
            let distance = greatest_excess(baseline(), &row, heights);
            near.push((z, distance));
            if f64::from(distance) * NEAR + 4.0 < f64::from(reach) {
                reach = steps(f64::from(distance) * NEAR + 4.0);
                limit = lowered(reach);
            }
        }
    }
    let (mut depth, mut behind) = (f64::INFINITY, vec![None::<(u32, f64)>; values.len()]);
    for (z, distance) in near.into_iter().filter(|(_, distance)| *distance <= reach) {
        let excess = |j: usize| {
            row[j / LANES].0[j % LANES].saturating_sub(grid.row(z)[j / LANES].0[j % LANES])
        };
        let height = |j: usize| (j, frame.rough_height(j, &grid.translates[z as usize]));
        let facets =
            (0..values.len()).filter(|&j| excess(j) >= distance.saturating_sub(3)).map(height);
        let Some((j, height)) =
            facets.max_by(|a, b| (values[a.0] - a.1).total_cmp(&(values[b.0] - b.1)))
        else {
            continue;
        };
        depth = depth.min(values[j] - height);
        behind[j] = behind[j].filter(|(_, known)| *known >= height).or(Some((z, height)));
    }
    (depth, behind)
}

impl<'a> Peak<'a> {
    pub(super) fn at(frame: &'a Frame, grid: &Grid, point: Point) -> Self {
        Self { point, depth: depth_at(frame, grid, &point).0, program: None }
    }

    /// Each step keeps the near translates behind the facets that face the point, and rises as far
    /// as that allows. It ends at a local maximum, or above the grid's cap.
    pub(super) fn climb(frame: &'a Frame, grid: &Grid, point: Point) -> Self {
        let (depth, mut behind) = depth_at(frame, grid, &point);
        let (mut peak, mut stride) = (Self { point, depth, program: None }, STRIDE);
        for _ in 0..40 {
            if peak.depth > grid.cap {
                break;
            }
            let middle =
                |k: usize| hint::clamped(peak.point[k] * f64::from(SIDE), -64 * SIDE..=64 * SIDE);
            let cell = GridBox {
                low: std::array::from_fn(|k| middle(k) - stride),
                high: std::array::from_fn(|k| middle(k) + stride),
            };
            let mut program = Program::new(frame, cell);
            for (facet, (z, height)) in
                behind.iter().enumerate().filter_map(|(j, known)| Some((j, (*known)?)))
            {
                program.push(
                    Side { facet, translate: grid.translates[z as usize], is_beyond: true },
                    height,
                );
            }
            let mut basis = program.first_basis();
            let FloatEnd::Optimal = program.solve(&mut basis, 0.0) else { break };
            let (level, mut point) = (basis.vertex[frame.n], basis.vertex);
            if level < peak.depth + TOLERANCE && peak.program.is_some() {
                break;
            }
            frame.wrap(&mut point);
            let (depth, next) = depth_at(frame, grid, &point);
            if depth < peak.depth - TOLERANCE {
                // A translate from further off has arrived.
                stride = stride / 2 + 2;
                continue;
            }
            let is_vertex = (depth - level).abs() < TOLERANCE;
            (peak, behind) =
                (Self { point, depth, program: is_vertex.then_some((program, basis)) }, next);
        }
        peak
    }

    /// An exact hole that is deeper than `known`: the program's optimum, or else one just below.
    pub(super) fn hole(
        &self,
        frame: &Frame,
        grid: &Grid,
        known: &Rational,
        budget: &Budget,
    ) -> Result<Option<Hole>> {
        if let Some((program, basis)) = &self.program
            && self.depth <= grid.cap
            && let ExactEnd::Vertex(point, denominator) = program.solve_exactly(basis, known)
            && let Ok(hole) = hole_or_translate(frame, &point, &denominator, budget)?
        {
            return Ok(Some(hole));
        }
        let level = frame.exact(self.depth.min(grid.cap) * 0.9999);
        let y = self.point[..frame.n]
            .iter()
            .map(|y| level.denom() * hint::clamped(y * 1e9, -FURTHEST..=FURTHEST))
            .collect_vec();
        let steps = super::cell::SHEAR * 1_000_000_000;
        let point = [frame.sheared(&y), vec![level.numer() * steps]].concat();
        Ok(if level > *known {
            hole_or_translate(frame, &point, &(level.denom() * steps), budget)?.ok()
        } else {
            None
        })
    }
}

/// From the numerators of (x, level): that hole, or else translates that have x in their interior.
pub(super) fn hole_or_translate(
    frame: &Frame,
    point: &[Integer],
    denominator: &Integer,
    budget: &Budget,
) -> Result<Result<Hole, Vec<Vec<Integer>>>> {
    let found =
        frame.body.layers.homothet(point, denominator, Boundary::Excluded).central(budget)?;
    if !found.is_empty() {
        return Ok(Err(found));
    }
    let mut point = point.iter().map(|x| frac(x, denominator)).collect_vec();
    Ok(Ok(Hole { mu: point.pop().expect("a level"), point }))
}
