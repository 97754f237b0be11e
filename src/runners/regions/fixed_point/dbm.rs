//! Regions in fixed point, and the subtraction of a translate.

use std::hint::black_box;

use fearless_simd::{i16x16, prelude::*};

use super::row::{LANES, Row, unrolled};
use crate::exact::narrow;
use crate::simd::kernels::least;

/// Entry b of row a is the maximum of x_a − x_b. Lanes past the last runner hold `i16::MIN`.
#[derive(Clone)]
pub(in super::super) struct Dbm(pub(super) [Row; LANES]);

impl Dbm {
    pub(super) const EMPTY: Self = Self([Row([i16::MIN; LANES]); LANES]);

    #[inline(always)]
    pub(super) fn width(&self, a: usize, b: usize) -> i32 {
        i32::from(self.0[a].0[b]) + i32::from(self.0[b].0[a])
    }

    /// Intersects with x_a − x_b ≤ c, which must leave some interior.
    ///
    /// A sum that is clamped is greater than the entry that it would replace, so nothing is rounded.
    #[inline(always)]
    pub(super) fn cut(&mut self, simd: impl Simd, d: usize, (a, b): (usize, usize), c: i16) {
        let through = self.0[b].load(simd).saturating_add(c).min(self.0[a].load(simd));
        unrolled!(i in ..d => {
            let row = &mut self.0[i];
            row.0 = *through.saturating_add(row.0[a]).min(row.load(simd));
        });
    }

    /// The facet x_a − x_b ≤ c of a translate past which the region reaches furthest, if any.
    #[inline(always)]
    fn deepest_cut(
        &self,
        simd: impl Simd,
        d: usize,
        translate: &Self,
    ) -> Option<((usize, usize), i16)> {
        let (mut lowest, mut rows) = (i16x16::splat(simd, 0), i16x16::splat(simd, 0));
        unrolled!(a in ..d => {
            let slack = self.slack(simd, translate, a);
            rows = rows.max(lowest.simd_gt(slack).to_vector() & narrow::<i16, _>(a));
            lowest = lowest.min(slack);
        });
        if !lowest.simd_lt(0).any_true() {
            return None;
        }
        let b = least((lowest + i16::MIN).cast_unsigned()).1;
        let a = rows[b] as usize % LANES;
        Some(((a, b), translate.0[a].0[b]))
    }

    /// Becomes the translate with these windows.
    #[inline(always)]
    pub(super) fn set<S: Simd>(&mut self, d: usize, [opens, closes]: [i16x16<S>; 2]) {
        let opens = black_box(Row(*opens));
        unrolled!(a in ..d => self.0[a].0 = *closes.saturating_sub(opens.0[a]));
    }

    /// Whether one of these translates holds the whole region.
    #[inline(always)]
    pub(super) fn lies_in_one(&self, simd: impl Simd, d: usize, translates: &[Self]) -> bool {
        let mut is_held = false;
        for translate in translates {
            let mut lowest = i16x16::splat(simd, 0);
            unrolled!(a in ..d => lowest = lowest.min(self.slack(simd, translate, a)));
            is_held |= !lowest.simd_lt(0).any_true();
        }
        is_held
    }

    /// By how much row a stays within the translate's.
    #[inline(always)]
    fn slack<S: Simd>(&self, simd: S, translate: &Self, a: usize) -> i16x16<S> {
        translate.0[a].load(simd).saturating_sub(self.0[a].load(simd))
    }
}

/// Replaces the top region by its disjoint pieces outside the translate.
///
/// False if that leaves the region as it was.
#[inline(always)]
pub(super) fn subtract<S: Simd>(stack: &mut Vec<Dbm>, simd: S, d: usize, translate: &Dbm) -> bool {
    let height = stack.len();
    while let Some(rest) = stack.last() {
        let Some(((a, b), limit)) = rest.deepest_cut(simd, d, black_box(translate)) else {
            stack.pop();
            break;
        };
        // The uncovered set is open, so a remainder with no interior can be dropped.
        if limit.saturating_add(rest.0[b].0[a]) <= 0 {
            return stack.len() > height;
        }
        split(stack, simd, d, (a, b), limit);
    }
    true
}

/// Replaces the top region by its part with x_a − x_b ≥ c, and puts the other part above that.
#[inline(always)]
pub(super) fn split<S: Simd>(
    stack: &mut Vec<Dbm>,
    simd: S,
    d: usize,
    (a, b): (usize, usize),
    c: i16,
) {
    stack.extend_from_within(stack.len() - 1..);
    let [beyond, within] = stack.last_chunk_mut().expect("just doubled");
    beyond.cut(simd, d, (b, a), -c);
    within.cut(simd, d, (a, b), c);
}
