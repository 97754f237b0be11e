//! Difference-bound matrices in 16-bit fixed point.

use std::hint::black_box;

use fearless_simd::{i16x16, prelude::*};

use super::row::{LANES, Row, unrolled};
use crate::exact::narrow;
use crate::runners::subtraction::{Cut, Translate};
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

/// A translate, by all of its facets.
pub(super) struct Facets<'a, S> {
    pub(super) simd: S,
    pub(super) runners: usize,
    pub(super) limits: &'a Dbm,
}

impl<S: Simd> Translate for Facets<'_, S> {
    type Region = Dbm;
    type Word = i16;

    #[inline(always)]
    fn deepest_cut(&mut self, region: &Dbm) -> Option<Cut<i16>> {
        // Else the compiler copies the translate to the stack before the first cut.
        let (simd, d, translate) = (self.simd, self.runners, black_box(self.limits));
        let (mut lowest, mut rows) = (i16x16::splat(simd, 0), i16x16::splat(simd, 0));
        unrolled!(a in ..d => {
            let slack = region.slack(simd, translate, a);
            rows = rows.max(lowest.simd_gt(slack).to_vector() & narrow::<i16, _>(a));
            lowest = lowest.min(slack);
        });
        if !lowest.simd_lt(0).any_true() {
            return None;
        }
        let b = least((lowest + i16::MIN).cast_unsigned()).1;
        let a = rows[b] as usize % LANES;
        Some(Cut { a, b, limit: translate.0[a].0[b] })
    }

    #[inline(always)]
    fn has_room(&self, region: &Dbm, cut: &Cut<i16>) -> bool {
        cut.limit.saturating_add(region.0[cut.b].0[cut.a]) > 0
    }

    #[inline(always)]
    fn keep_within(&self, region: &mut Dbm, cut: &Cut<i16>) {
        region.cut(self.simd, self.runners, (cut.a, cut.b), cut.limit);
    }

    #[inline(always)]
    fn keep_beyond(&self, region: &mut Dbm, cut: &Cut<i16>) {
        region.cut(self.simd, self.runners, (cut.b, cut.a), -cut.limit);
    }
}
