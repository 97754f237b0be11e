//! The facets and the translates near the cell, in fixed point.
//!
//! With gⱼ = aⱼ/bⱼ and c the centre of the cell, z + λP holds x exactly when
//! gⱼ·(x − c) − λ ≤ gⱼ·(z − c) for all j. The right-hand sides are rounded down, and the left-hand
//! sides up, so a box that passes the test in 16 bits is covered.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::{Integer, Rational, Word, frac, hint, narrow, wrapped};
use itertools::Itertools;

use super::cell::{GridBox, MAX_DIMENSION, Point, SHEAR, SIDE, Translate};
use super::frame::{Frame, dot, gauge};
use super::lanes::{Chunk, LANES};

/// A step of the short integers is 2¹⁵ steps of the long ones.
pub(super) const FINE: u32 = 15;
/// In long steps, more than a box's bounds can have lost by rounding: one for each slope, and two
/// for each of at most 15·12 halvings.
pub(super) const MARGIN: i32 = 1 << 10;
/// In long steps, the most that a level and |gⱼ·(x − c)| on the cell may add up to. It leaves room
/// for the margin in 16 bits.
const TOP: i32 = 32_000 << FINE;
/// A grid with less room for levels is too coarse to be of use.
const LEAST_CEILING: i32 = 200 << FINE;
/// Levels may be about this many times the cap. A level well above μ needs no further translates.
const RANGE: f64 = 2.0;
/// The most bytes of all the translates together.
const MAX_BYTES: usize = 200 << 20;
/// A body that meets more translates in one row is too thin for boxes.
const MAX_COORDINATE: i32 = 2000;

pub(super) struct Grid {
    /// Chunks in a row of one value for each facet.
    pub(super) width: usize,
    /// The list of translates is whole up to this level.
    pub(super) cap: f64,
    /// Long steps in one of the body's own levels, and in one unit of the frame.
    steps: Rational,
    pub(super) rough_steps: f64,
    /// The highest level in long steps. It is computed exactly, whatever the floats made of the scale.
    ceiling: i32,
    /// For each axis, the row of gⱼ·axis in long steps, rounded down.
    pub(super) slopes: Vec<Chunk<i32>>,
    /// Their absolute values in seven bits, and what one of those is for each axis.
    pub(super) sizes: Vec<Chunk>,
    pub(super) size_units: [f32; MAX_DIMENSION],
    pub(super) translates: Vec<Translate>,
    /// For each translate, the row of gⱼ·(z − c) in short steps.
    pub(super) heights: Vec<Chunk>,
}

/// Long steps as short ones, rounded down. [`Grid::new`] has checked that the bounds of a box fit.
#[inline(always)]
pub(super) fn short(long: i32) -> i16 {
    wrapped(long >> FINE)
}

fn chunks<T: Copy>(values: impl ExactSizeIterator<Item = T>, padding: T, to: &mut Vec<Chunk<T>>) {
    let start = to.len();
    to.resize(start + values.len().div_ceil(LANES), Chunk([padding; LANES]));
    to[start..]
        .iter_mut()
        .flat_map(|chunk| &mut chunk.0)
        .zip(values)
        .for_each(|(lane, value)| *lane = value);
}

impl Grid {
    /// How many translates it can hold.
    pub(super) fn most_translates(frame: &Frame) -> usize {
        let width = frame.body.shape.facets().len().div_ceil(LANES);
        MAX_BYTES / (width * size_of::<Chunk>() + size_of::<Translate>())
    }

    /// `None` if there are more than `most` translates, or the body is too thin.
    pub(super) fn new(
        frame: &Frame,
        cap: f64,
        most: usize,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let (facets, n) = (frame.body.shape.facets(), frame.n);
        let width = facets.len().div_ceil(LANES);
        let Some(translates) = Listing::new(frame, cap, most).run(budget)? else { return Ok(None) };
        let length = |slope: &Point| slope.iter().map(|g| g.abs()).sum::<f64>();
        let reach = frame.rough_slopes.iter().map(length).fold(0.0, f64::max) / 2.0;
        let steps = (f64::from(TOP) / (reach + RANGE * cap)).floor();
        let Some(steps) = hint::nearest(steps, 1..=i64::from(TOP)) else { return Ok(None) };
        let (rough_steps, steps) = (steps as f64, Rational::from(steps) / &frame.unit);
        let fixed =
            |a: &Integer, b: &Integer| (a * steps.numer()).div_floor(&(b * steps.denom())).to_i64();
        let (mut slopes, mut sizes, mut size_units) =
            (Vec::new(), Vec::new(), [0.0; MAX_DIMENSION]);
        let (mut columns, mut origin) = (Vec::new(), vec![0; facets.len()]);
        let mut radii = vec![0; facets.len()];
        for k in 0..n {
            let on_axis = |(slope, facet): (&Vec<Integer>, &covrad_polytope::Facet)| {
                fixed(&slope[k], &(&facet.offset * SHEAR))
                    .filter(|x| x.unsigned_abs() < 1 << 31)
                    .map(narrow)
            };
            let on_basis = |facet: &covrad_polytope::Facet| {
                fixed(&facet.normal[k], &facet.offset).filter(|x| x.unsigned_abs() < 1 << 40)
            };
            let row: Option<Vec<i32>> = frame.slopes.iter().zip(facets).map(on_axis).collect();
            let Some((row, column)) =
                row.zip(facets.iter().map(on_basis).collect::<Option<Vec<_>>>())
            else {
                return Ok(None);
            };
            let unit = row.iter().map(|x| x.abs()).max().expect("a facet") / 127 + 1;
            origin.iter_mut().zip(&row).for_each(|(sum, &x)| *sum -= i64::from(x >> 1) + 1);
            radii.iter_mut().zip(&row).for_each(|(sum, &x)| *sum += i64::from(x.abs() >> 1) + 1);
            chunks(row.iter().map(|x| narrow(x.abs() / unit)), 0, &mut sizes);
            chunks(row.into_iter(), 0, &mut slopes);
            size_units[k] = unit as f32;
            columns.push(column);
        }
        let ceiling = i64::from(TOP) - radii.into_iter().max().expect("a facet");
        if ceiling < LEAST_CEILING.into() {
            return Ok(None);
        }
        let (mut heights, mut sum) = (Vec::with_capacity(translates.len() * width), origin.clone());
        let mut last = [0; MAX_DIMENSION];
        for (index, z) in translates.iter().enumerate() {
            budget.check_at(index, 4096)?;
            for k in (0..n).filter(|&k| z[k] != last[k]) {
                let step = i64::from(z[k] - last[k]);
                sum.iter_mut().zip(&columns[k]).for_each(|(sum, g)| *sum += g * step);
            }
            let error: i64 = z.iter().map(|z| i64::from(z.abs())).sum();
            // A height that is cut off below still fails every test, as the other side stays above it.
            let height =
                |sum: &i64| narrow(((sum - error) >> FINE).clamp(i16::MIN.into(), i16::MAX.into()));
            chunks(sum.iter().map(height), i16::MAX, &mut heights);
            last = *z;
        }
        Ok(Some(Self {
            width,
            cap,
            steps,
            rough_steps,
            ceiling: narrow(ceiling),
            slopes,
            sizes,
            size_units,
            translates,
            heights,
        }))
    }

    /// A level in long steps, rounded down. One that is out of range is lowered.
    pub(super) fn fixed(&self, level: &Rational) -> i32 {
        let steps =
            (level.numer() * self.steps.numer()).div_floor(&(level.denom() * self.steps.denom()));
        i32::narrowed(&steps.min(self.ceiling.into()))
    }

    /// The row of gⱼ·(x − c) at the centre of a box, and of how much more it is on the box.
    pub(super) fn locate(
        &self,
        cell: &GridBox,
        centre: &mut [Chunk<i32>],
        radius: &mut [Chunk<i32>],
    ) {
        centre.iter_mut().chain(&mut *radius).for_each(|chunk| chunk.0.fill(0));
        for (k, slopes) in self.slopes.chunks(self.width).enumerate() {
            let (offset, size) =
                (i64::from(cell.low[k] + cell.high[k] - SIDE), i64::from(cell.size(k)));
            for ((slope, centre), radius) in slopes.iter().zip(&mut *centre).zip(&mut *radius) {
                for j in 0..LANES {
                    centre.0[j] += wrapped::<i32, _>((i64::from(slope.0[j]) * offset) >> 16);
                    radius.0[j] += wrapped::<i32, _>((i64::from(slope.0[j].abs()) * size) >> 16);
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn row(&self, translate: u32) -> &[Chunk] {
        &self.heights[translate as usize * self.width..][..self.width]
    }

    pub(super) fn all(&self) -> Vec<u32> {
        (0..narrow(self.translates.len())).collect()
    }
}

/// Lists the translates that may meet the cell, one coordinate after another.
///
/// It works in floats. A translate that it missed would cost time and nothing else, since every
/// hole is confirmed by an exact search of the lattice.
struct Listing {
    /// For each coordinate, the rows (g, bound) that say g·z ≥ bound of it and the earlier ones.
    layers: Vec<Vec<(Point, f64)>>,
    most: usize,
    found: Vec<Translate>,
    steps: usize,
}

impl Listing {
    fn new(frame: &Frame, level: f64, most: usize) -> Self {
        let axes = frame
            .axes
            .iter()
            .map(|axis| axis.iter().map(|&x| x as f64 / SHEAR as f64).collect_vec())
            .collect_vec();
        let row =
            |g: Point| (g, axes.iter().map(|axis| dot(&g, axis).min(0.0)).sum::<f64>() - level);
        let layer = |(k, facets): (usize, &Vec<covrad_polytope::Facet>)| {
            let (low, high) = frame.body.shape.extent(k);
            // The facets alone would let in many translates that pass a corner of the cell.
            let sides = [low, high].map(|end| {
                let mut g = Point::default();
                g[k] = (frac(1, 1) / (end * &frame.unit)).to_f64();
                g
            });
            let own = facets.iter().map(|facet| gauge(&facet.normal, &facet.offset, &frame.unit));
            own.chain(sides).filter(|g| g[k] != 0.0).map(row).collect()
        };
        let layers = frame.body.layers.shadows().iter().enumerate().map(layer).collect();
        Self { layers, most, found: Vec::new(), steps: 0 }
    }

    fn run(mut self, budget: &Budget) -> Result<Option<Vec<Translate>>> {
        let is_whole = self.descend(&mut Translate::default(), 0, budget).is_some();
        budget.check().map(|()| is_whole.then_some(self.found))
    }

    fn descend(&mut self, z: &mut Translate, k: usize, budget: &Budget) -> Option<()> {
        let Some(layer) = self.layers.get(k) else {
            self.found.push(*z);
            return (self.found.len() <= self.most).then_some(());
        };
        self.steps += 1;
        budget.check_at(self.steps, 256).ok().filter(|()| self.steps <= 8 * self.most)?;
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        let earlier = z.map(f64::from);
        for (g, bound) in layer {
            let end = (bound - dot(&g[..k], &earlier)) / g[k];
            (low, high) = if g[k] > 0.0 { (low.max(end), high) } else { (low, high.min(end)) };
        }
        if low > high {
            return Some(());
        }
        let end = |x: f64| hint::nearest(x, -MAX_COORDINATE..=MAX_COORDINATE);
        (end(low.ceil())?..=end(high.floor())?).try_for_each(|value| {
            z[k] = value;
            self.descend(z, k + 1, budget)
        })
    }
}
