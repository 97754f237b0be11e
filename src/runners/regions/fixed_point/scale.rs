//! The translates at one γ, with their windows rounded inwards.

use fearless_simd::{i16x16, prelude::*};

use super::row::Row;
use crate::simd::kernels::mul_high;

/// Time 1 in fixed point. Every number up to 10 divides it, so facets that lie in one
/// hyperplane nearly always still do after rounding, and leave no sliver between them.
pub(super) const ONE: i32 = 10_080;

/// Laps begin within this time of 0. Sixteen bits hold that.
const SPAN: i32 = 3;

/// The windows of every lap at one γ.
pub(super) struct Scale {
    /// Half an arc of each runner, rounded up.
    pub(super) halves: Row,
    /// The laps from time 0 back to the earliest.
    earliest: Row,
    /// ONE/v and γ/v, as quotients and remainders. The second remainder is raised by v − 1.
    period: [Row; 2],
    half: [Row; 2],
    /// 2¹⁶/v, rounded up.
    over_speed: Row,
}

impl Scale {
    /// For speeds up to 100, and a γ of at most 1/2, in fixed point.
    pub(super) fn new(speeds: &Row, gap: i32) -> Self {
        let each = |entry: &dyn Fn(i32) -> i32| Row::of(|j| entry(speeds.0[j].into()));
        Self {
            halves: each(&|v| (gap + v - 1) / v),
            earliest: each(&|v| SPAN * v),
            period: [each(&|v| ONE / v), each(&|v| ONE % v)],
            half: [each(&|v| gap / v - SPAN * ONE), each(&|v| gap % v + v - 1)],
            // For v = 1 this wraps, but there is no remainder to divide.
            over_speed: each(&|v| ((1 << 16) + v - 1) / v),
        }
    }

    /// When the windows of these laps open and close. Laps out of range give those of the nearest.
    #[inline(always)]
    pub(super) fn windows<S: Simd>(&self, laps: i16x16<S>) -> [i16x16<S>; 2] {
        let earliest = self.earliest.load(laps.simd);
        let last = earliest + earliest - 1;
        let count = laps.saturating_add(earliest).max(0).min(last);
        // Reversing time turns the end of a window into a beginning.
        [self.opening(count), -self.opening(last - count)]
    }

    /// At least (k·ONE + γ)/v, for the lap k that is `count` after the earliest.
    #[inline(always)]
    fn opening<S: Simd>(&self, count: i16x16<S>) -> i16x16<S> {
        let whole = count * self.period[0].load(count.simd) + self.half[0].load(count.simd);
        let rest = count * self.period[1].load(count.simd) + self.half[1].load(count.simd);
        whole + mul_high(rest, self.over_speed.load(count.simd))
    }
}
