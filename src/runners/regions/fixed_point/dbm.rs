//! Regions in ticks, and the subtraction of a translate.

use std::hint::black_box;

use super::shorts::{LANES, ShortRow, Shorts, unrolled};

/// Entry b of row a is the maximum of x_a − x_b. Lanes past the last runner hold `i16::MIN`.
#[derive(Clone)]
pub(in super::super) struct Dbm(pub(super) [ShortRow; LANES]);

impl Dbm {
    pub(super) const EMPTY: Self = Self([ShortRow([i16::MIN; LANES]); LANES]);

    #[inline(always)]
    pub(super) fn width(&self, a: usize, b: usize) -> i32 {
        i32::from(self.0[a].0[b]) + i32::from(self.0[b].0[a])
    }

    /// Intersects with x_a − x_b ≤ c, which must leave some interior.
    ///
    /// A sum that is clamped is greater than the entry that it would replace, so nothing is rounded.
    #[inline(always)]
    pub(super) fn cut<S: Shorts>(&mut self, zero: S, d: usize, (a, b): (usize, usize), c: i16) {
        let through = zero.get(&self.0[b]).add_clamped(zero.all(c)).min(zero.get(&self.0[a]));
        unrolled!(i in ..d => {
            let row = &mut self.0[i];
            *row = zero.all(row.0[a]).add_clamped(through).min(zero.get(row)).stored();
        });
    }

    /// The facet x_a − x_b ≤ c of a translate past which the region reaches furthest, if any.
    #[inline(always)]
    fn deepest_cut<S: Shorts>(
        &self,
        zero: S,
        d: usize,
        translate: &Self,
    ) -> Option<((usize, usize), i16)> {
        let (mut least, mut rows) = (zero.all(0), zero.all(0));
        unrolled!(a in ..d => {
            let slack = self.slack(zero, translate, a);
            rows = rows.max(least.exceeds(slack).and(zero.all(a as i16)));
            least = least.min(slack);
        });
        if !least.has_negative() {
            return None;
        }
        let b = least.add(zero.all(i16::MIN)).least_u().1;
        let a = rows.stored().0[b] as usize % LANES;
        Some(((a, b), translate.0[a].0[b]))
    }

    /// Becomes the translate with these windows.
    #[inline(always)]
    pub(super) fn set<S: Shorts>(&mut self, d: usize, [opens, closes]: [S; 2]) {
        let opens = black_box(opens.stored());
        unrolled!(a in ..d => self.0[a] = closes.sub_clamped(closes.all(opens.0[a])).stored());
    }

    /// Whether one of these translates holds the whole region.
    #[inline(always)]
    pub(super) fn lies_in_one<S: Shorts>(&self, zero: S, d: usize, translates: &[Self]) -> bool {
        let mut is_held = false;
        for translate in translates {
            let mut least = zero;
            unrolled!(a in ..d => least = least.min(self.slack(zero, translate, a)));
            is_held |= !least.has_negative();
        }
        is_held
    }

    /// By how much row a stays within the translate's.
    #[inline(always)]
    fn slack<S: Shorts>(&self, zero: S, translate: &Self, a: usize) -> S {
        zero.get(&translate.0[a]).sub_clamped(zero.get(&self.0[a]))
    }
}

/// Replaces the top region by its disjoint pieces outside the translate.
///
/// False if that leaves the region as it was.
#[inline(always)]
pub(super) fn subtract<S: Shorts>(
    stack: &mut Vec<Dbm>,
    zero: S,
    d: usize,
    translate: &Dbm,
) -> bool {
    let height = stack.len();
    while let Some(rest) = stack.last() {
        let Some(((a, b), limit)) = rest.deepest_cut(zero, d, black_box(translate)) else {
            stack.pop();
            break;
        };
        // The uncovered set is open, so a remainder with no interior can be dropped.
        if limit.saturating_add(rest.0[b].0[a]) <= 0 {
            return stack.len() > height;
        }
        split(stack, zero, d, (a, b), limit);
    }
    true
}

/// Replaces the top region by its part with x_a − x_b ≥ c, and puts the other part above that.
#[inline(always)]
pub(super) fn split<S: Shorts>(
    stack: &mut Vec<Dbm>,
    zero: S,
    d: usize,
    (a, b): (usize, usize),
    c: i16,
) {
    stack.extend_from_within(stack.len() - 1..);
    let [beyond, within] = stack.last_chunk_mut().expect("just doubled");
    beyond.cut(zero, d, (b, a), -c);
    within.cut(zero, d, (a, b), c);
}
