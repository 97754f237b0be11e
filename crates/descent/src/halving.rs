//! The quick proof that a body covers with some slack: halve the cell until each box lies in one translate.
//!
//! It is all in integers. A failure proves nothing, and the caller then tries a larger body or an engine.

use covrad_certificate::descent::LEAF;
use covrad_exact::narrow;
use covrad_simd::{Instructions, vectorised};
use fearless_simd::{Simd, SimdBase, SimdFrom, SimdMask, i32x16};

/// Coordinates and offsets are in units of the inverse of this.
pub(super) const UNIT: i64 = 1024;
/// No product of a normal with a point, and no offset, reaches this. Four of them fit a lane.
const MOST: i64 = 1 << 28;
/// The most translates that are tried.
const MAX_TRANSLATES: i64 = 1 << 16;

type Lanes = [i32; 16];

/// A body that holds the origin: low ≤ a·y ≤ high for each normal a.
pub(super) struct Slabs<'a> {
    /// Entry k of each normal, for each axis k.
    pub(super) columns: &'a [Vec<i64>],
    /// `i64::MIN` where a normal has no lower bound.
    pub(super) bounds: Vec<[i64; 2]>,
    /// About the least and the greatest value of each coordinate.
    pub(super) extent: Vec<[i64; 2]>,
}

/// The numbers of one try, with each row of lanes cut into chunks.
struct Search {
    chunks: usize,
    columns: Vec<Lanes>,
    low: Vec<Lanes>,
    high: Vec<Lanes>,
    root: Vec<[i32; 2]>,
    /// The first and the last translate along each axis.
    ranges: Vec<[i32; 2]>,
    /// The axis to halve at each depth, and half the width of the halves.
    cuts: Vec<(usize, i32)>,
    most_boxes: usize,
}

impl Slabs<'_> {
    /// The codes of a tree of at most so many boxes. `root` has the ends of each coordinate, doubled.
    pub(super) fn cover(&self, root: &[[i64; 2]], most_boxes: usize) -> Option<Vec<i32>> {
        self.cover_by(Instructions::chosen(), root, most_boxes)
    }

    fn cover_by(
        &self,
        set: Instructions,
        root: &[[i64; 2]],
        most_boxes: usize,
    ) -> Option<Vec<i32>> {
        if root.is_empty() {
            return Some(vec![LEAF]);
        }
        let search = self.search(root, most_boxes)?;
        vectorised!(set, |simd| search.run(simd))
    }

    /// `None` if a number is too large.
    fn search(&self, root: &[[i64; 2]], most_boxes: usize) -> Option<Search> {
        let root: Vec<[i64; 2]> = root.iter().map(|ends| ends.map(|end| end * UNIT / 2)).collect();
        let (mut ranges, mut translates, mut reach) = (Vec::new(), 1_i64, 0_i64);
        for (([first, last], &[least, most]), column) in
            root.iter().zip(&self.extent).zip(self.columns)
        {
            (-MOST < least && most < MOST).then_some(())?;
            let range = [-(most - first).div_euclid(UNIT), (last - least).div_euclid(UNIT)];
            translates = translates.saturating_mul(range[1] - range[0] + 1);
            let size = column.iter().map(|a| a.saturating_abs()).max()?;
            let furthest = (range[0].abs().max(range[1].abs()) + 2) * UNIT;
            reach = reach.saturating_add(size.saturating_mul(furthest));
            ranges.push(range.map(narrow::<i32, _>));
        }
        let is_small = reach < MOST && (1..=MAX_TRANSLATES).contains(&translates);
        (is_small && ranges.iter().all(|[first, last]| first <= last)).then_some(())?;

        let (mut widths, mut cuts) =
            (root.iter().map(|[a, b]| (b - a) / 2).collect::<Vec<_>>(), Vec::new());
        loop {
            let share =
                |k: &usize| (widths[*k] << 24) / (self.extent[*k][1] - self.extent[*k][0] + 1);
            let Some(k) = (0..root.len()).rev().max_by_key(share).filter(|&k| widths[k] > 4) else {
                break;
            };
            widths[k] /= 2;
            cuts.push((k, narrow(widths[k])));
        }
        let chunks = self.bounds.len().div_ceil(16);
        // An offset beyond what the products reach says the same when it is cut to that.
        let row = |entries: &mut dyn Iterator<Item = i64>, padding: i64| {
            let mut row = vec![[narrow(padding); 16]; chunks];
            let lanes = row.as_flattened_mut().iter_mut();
            lanes.zip(entries).for_each(|(lane, x)| *lane = narrow(x.clamp(-MOST, MOST)));
            row
        };
        Some(Search {
            chunks,
            columns: self.columns.iter().flat_map(|a| row(&mut a.iter().copied(), 0)).collect(),
            low: row(&mut self.bounds.iter().map(|bounds| bounds[0]), -MOST),
            high: row(&mut self.bounds.iter().map(|bounds| bounds[1]), MOST),
            root: root.iter().map(|ends| ends.map(narrow)).collect(),
            ranges,
            cuts,
            most_boxes,
        })
    }
}

/// How a translate lies to a box.
struct Position {
    holds_box: bool,
    holds_centre: bool,
    may_meet: bool,
}

impl Search {
    /// `at` has the products of the normals with the box's centre, `reach` how far they vary on the
    /// box, and `translate` their products with the translate.
    #[inline(always)]
    fn position<S: Simd>(
        &self,
        simd: S,
        at: &[Lanes],
        reach: &[Lanes],
        translate: &[Lanes],
    ) -> Position {
        let mut worst = [i32x16::splat(simd, i32::MIN); 3];
        for c in 0..self.chunks {
            let x = i32x16::simd_from(simd, at[c]) - i32x16::simd_from(simd, translate[c]);
            let above = x - i32x16::simd_from(simd, self.high[c]);
            let excess = above.max(i32x16::simd_from(simd, self.low[c]) - x);
            let reach = i32x16::simd_from(simd, reach[c]);
            worst =
                [worst[0].max(excess + reach), worst[1].max(excess), worst[2].max(excess - reach)];
        }
        Position {
            holds_box: !worst[0].simd_gt(0).any_true(),
            holds_centre: !worst[1].simd_gt(0).any_true(),
            may_meet: !worst[2].simd_gt(0).any_true(),
        }
    }

    /// Adds this multiple of column k, or of its absolute values.
    #[inline(always)]
    fn add<const ABSOLUTE: bool>(&self, row: &mut [Lanes], k: usize, factor: i32) {
        for (chunk, column) in row.iter_mut().zip(&self.columns[k * self.chunks..]) {
            for lane in 0..16 {
                chunk[lane] += factor * if ABSOLUTE { column[lane].abs() } else { column[lane] };
            }
            covrad_simd::row_by_row();
        }
    }

    /// The products of those translates that may meet the root, and their coordinates.
    #[inline(always)]
    fn translates<S: Simd>(
        &self,
        simd: S,
        at: &[Lanes],
        reach: &[Lanes],
    ) -> (Vec<Lanes>, Vec<i32>) {
        let unit: i32 = narrow(UNIT);
        let mut z: Vec<i32> = self.ranges.iter().map(|range| range[0]).collect();
        let (mut row, mut rows, mut kept) =
            (vec![[0; 16]; self.chunks], Vec::with_capacity(512), Vec::with_capacity(2048));
        for k in 0..z.len() {
            self.add::<false>(&mut row, k, z[k] * unit);
        }
        loop {
            if self.position(simd, at, reach, &row).may_meet {
                rows.extend_from_slice(&row);
                kept.extend_from_slice(&z);
            }
            let mut k = z.len() - 1;
            while z[k] == self.ranges[k][1] {
                if k == 0 {
                    return (rows, kept);
                }
                self.add::<false>(&mut row, k, (self.ranges[k][0] - z[k]) * unit);
                (z[k], k) = (self.ranges[k][0], k - 1);
            }
            self.add::<false>(&mut row, k, unit);
            z[k] += 1;
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&self, simd: S) -> Option<Vec<i32>> {
        let (chunks, m) = (self.chunks, self.root.len());
        let (mut at, mut reach) = (vec![[0; 16]; chunks], vec![[0; 16]; chunks]);
        for (k, [first, last]) in self.root.iter().enumerate() {
            self.add::<false>(&mut at, k, (first + last) / 2);
            self.add::<true>(&mut reach, k, (last - first) / 2);
        }
        let (rows, coordinates) = self.translates(simd, &at, &reach);
        // The translates that may meet each box on the way from the root, one list after another.
        let mut lists: Vec<usize> = (0..rows.len() / chunks).collect();
        // For each box that was halved: where its own list is, and whether we are in its upper half.
        let mut path: Vec<(std::ops::Range<usize>, bool)> = Vec::with_capacity(self.cuts.len());
        let (whole, mut codes) = (0..lists.len(), Vec::with_capacity(512));
        for _ in 0..self.most_boxes {
            let list = path.last().map_or(whole.clone(), |(list, _)| list.clone());
            lists.resize(lists.len().max(list.end + list.len()), 0);
            let (mut end, mut holder, mut is_covered) = (list.end, None, false);
            for place in list.clone() {
                let index = lists[place];
                let position = self.position(simd, &at, &reach, &rows[index * chunks..][..chunks]);
                if position.holds_box {
                    holder = Some(index);
                    break;
                }
                lists[end] = index;
                end += usize::from(position.may_meet);
                is_covered |= position.holds_centre;
            }
            let Some(index) = holder else {
                let &(k, width) = self.cuts.get(path.len()).filter(|_| is_covered)?;
                codes.push(narrow(k));
                path.push((list.end..end, false));
                self.add::<false>(&mut at, k, -width);
                self.add::<true>(&mut reach, k, -width);
                continue;
            };
            codes.push(LEAF);
            codes.extend_from_slice(&coordinates[index * m..][..m]);
            loop {
                let Some((list, is_upper)) = path.pop() else { return Some(codes) };
                let (k, width) = self.cuts[path.len()];
                if !is_upper {
                    path.push((list, true));
                    self.add::<false>(&mut at, k, 2 * width);
                    break;
                }
                self.add::<false>(&mut at, k, -width);
                self.add::<true>(&mut reach, k, width);
            }
        }
        None
    }
}

/// The largest t up to `start` at which a try succeeds, roughly, with what that try gave.
///
/// It goes down in steps, as far as `start`/20, and then refines so many times.
pub(super) fn widest<T>(
    start: f64,
    refinements: usize,
    mut attempt: impl FnMut(f64) -> Option<T>,
) -> Option<(f64, T)> {
    let mut step = 0.8_f64;
    let tried = |k: i32| Some(start * step.powi(k)).and_then(|t| Some((k, t, attempt(t)?)));
    let (k, mut t, mut best) = (0..14).find_map(tried)?;
    for _ in 0..if k > 0 { refinements } else { 0 } {
        step = step.sqrt();
        if let Some(better) = attempt(t / step) {
            (t, best) = (t / step, better);
        }
    }
    Some((t, best))
}

#[cfg(test)]
mod tests {
    use covrad_covering::CoveringRadius;
    use covrad_exact::{Integer, frac};
    use covrad_polytope::Polytope;

    use super::*;

    #[test]
    fn it_succeeds_well_above_the_covering_radius_and_never_below_it() {
        let (mut rng, sets, mut count) = (fastrand::Rng::with_seed(8), Instructions::to_test(), 0);
        for n in (1..=3).cycle().take(60) {
            let mut point = |sign: i64| (0..n).map(|_| sign * rng.i64(-3..=3)).collect::<Vec<_>>();
            let points: Vec<_> = (0..12).map(|k| point(if k < 6 { 1 } else { -1 })).collect();
            let Some(p) = Polytope::from_vertices(points).ok().filter(Polytope::holds_origin)
            else {
                continue;
            };
            let small = |x: &Integer| x.to_i64().unwrap();
            let column = |k: usize| p.facets().iter().map(|f| small(&f.normal[k])).collect();
            let (columns, mu) =
                ((0..n).map(column).collect::<Vec<_>>(), p.covering_radius().unwrap());
            for (factor, covers) in [(frac(99, 100), false), (frac(5, 4), true)] {
                let scaled = |x: covrad_exact::Rational| small(&(x * &mu * &factor * UNIT).floor());
                let slabs = Slabs {
                    columns: &columns,
                    bounds: p
                        .facets()
                        .iter()
                        .map(|f| [i64::MIN, scaled((&f.offset).into())])
                        .collect(),
                    extent: (0..n).map(|k| <[_; 2]>::from(p.extent(k)).map(scaled)).collect(),
                };
                let trees: Vec<_> = sets
                    .iter()
                    .map(|&set| slabs.cover_by(set, &vec![[0, 2]; n], 1 << 20))
                    .collect();
                assert!(
                    trees.iter().all(|tree| *tree == trees[0] && tree.is_some() == covers),
                    "{p}"
                );
                count += 1;
            }
        }
        assert!(count > 80);
    }
}
