//! An upper bound for a flat body, from its sections.
//!
//! A shape is flattest along its first coordinate, its *height*. A section that covers its own lattice
//! hyperplane covers all of its height, with the translates in that hyperplane. If two sections both hold a
//! translate of one such polytope, then by convexity so does each between them, and a whole slab is
//! covered. λP covers if such slabs fill a range of heights of length 1.

use covrad_budget::Budget;
use covrad_exact::Rational;
use covrad_exact::linear::evaluate;
use covrad_loops::Ordered;
use covrad_polytope::{Facet, Polytope};
use itertools::Itertools;

use super::Body;
use super::bracket::Judge;

/// A body that is higher than this is not flat.
const MAX_HEIGHT: i64 = 3;

pub(super) struct Slabs<'a> {
    /// Those of the shape that are not horizontal.
    facets: Vec<&'a Facet>,
    level: &'a Rational,
    /// The least and the greatest height of this level.
    ends: [Rational; 2],
    /// No slab is cut more often.
    depth: u64,
    judge: Judge,
    budget: &'a Budget,
}

impl<'a> Slabs<'a> {
    /// `None` if this level of the shape is not flat.
    pub(super) fn new(
        body: &'a Body,
        level: &'a Rational,
        judge: Judge,
        budget: &'a Budget,
    ) -> Option<Self> {
        let (shape, n) = (&body.shape, body.shape.dimension());
        let ends = |k: usize| <[_; 2]>::from(shape.extent(k)).map(|end| end * level);
        let ([low, high], [near, far]) = (ends(0), ends(n - 1));
        let is_sloping = |facet: &&Facet| facet.normal[1..].iter().any(|a| *a != 0);
        (n > 1 && &high - &low <= MAX_HEIGHT).then(|| Self {
            facets: shape.facets().iter().filter(is_sloping).collect(),
            level,
            ends: [low, high],
            // A section starts to cover at about the inverse of the body's volume from its end.
            depth: 8 + 2 * (n as u64 - 1) * (far - near).ceil().bits(),
            judge,
            budget,
        })
    }

    /// The right-hand sides of the section at this height.
    fn offsets(&self, height: &Rational) -> Vec<Rational> {
        let offset = |Facet { normal, offset }: &&Facet| {
            self.level * Rational::from(offset) - height * Rational::from(&normal[0])
        };
        self.facets.iter().map(offset).collect()
    }

    /// `None` if it is empty or flat.
    fn polytope(&self, offsets: impl IntoIterator<Item = Rational>) -> Option<Polytope> {
        let rows = self.facets.iter().zip(offsets).map(|(f, b)| Facet::new(&f.normal[1..], b));
        Polytope::intersection(rows.collect(), self.budget).ok()
    }

    /// What the sections at these heights have in common, once their centres are brought together.
    fn common(&self, heights: [Rational; 2]) -> Option<Polytope> {
        if heights[0] == heights[1] {
            return self.polytope(self.offsets(&heights[0]));
        }
        let centred = |height: &Rational| {
            let offsets = self.offsets(height);
            let centre = self.polytope(offsets.clone())?.centroid();
            let moved = |(facet, b): (&&Facet, Rational)| b - evaluate(&facet.normal[1..], &centre);
            Some(self.facets.iter().zip(offsets).map(moved).collect_vec())
        };
        let (lower, upper) = (centred(&heights[0])?, centred(&heights[1])?);
        self.polytope(lower.into_iter().zip(upper).map(|(a, b)| a.min(b)))
    }

    /// Whether the translates in one lattice hyperplane are seen to cover all heights in this range.
    /// `None` if there is no work left to look.
    fn is_covered(&self, from: &Rational, to: &Rational, left: &mut u64) -> Option<bool> {
        let mut shift = Rational::from((&self.ends[0] - from).ceil());
        while to + &shift <= self.ends[1] {
            if let Some(common) = self.common([from + &shift, to + &shift])
                && (*left > 0 && !self.budget.is_spent())
                    .then(|| (self.judge)(&common, left, self.budget))?
            {
                return Some(true);
            }
            shift = shift + 1;
        }
        Some(false)
    }

    /// Whether the slabs show that this level covers. At the depth of a hole, two must meet at its height.
    pub(super) fn cover(&self, height: &Rational, left: &mut u64) -> bool {
        let ends = self.ends.iter().map(|end| (end - height).fract() + height);
        let cuts = ends.chain([height.clone(), height + 1]).ordered().dedup();
        let mut open = cuts.tuple_windows().map(|(from, to)| (from, to, 0)).collect_vec();
        let mut covers = |from: &Rational, to: &Rational| self.is_covered(from, to, left);
        if covers(height, height) != Some(true) {
            return false;
        }
        while let Some((from, to, depth)) = open.pop() {
            match covers(&from, &to) {
                Some(true) => continue,
                Some(false) if depth < self.depth => {}
                _ => return false,
            }
            let part = (&to - &from) * Rational::from(2) / 5;
            let middle = Rational::simplest_between(&(&from + &part), &(&to - &part));
            if covers(&middle, &middle) != Some(true) {
                return false;
            }
            open.extend([(from, middle.clone(), depth + 1), (middle, to, depth + 1)]);
        }
        true
    }
}
