//! Time in ticks, and the translates with their windows rounded inwards to whole ticks.

use super::shorts::{ShortRow, Shorts};

/// The ticks in a unit of time. Every number up to 10 divides it, so facets that lie in one
/// hyperplane nearly always still do after rounding, and leave no sliver between them.
pub(super) const ONE: i32 = 10_080;

/// Laps begin within this many units of time 0. Sixteen bits hold that.
const UNITS: i32 = 3;

/// The windows of every lap at one γ.
pub(super) struct Scale {
    /// Half an arc of each runner, rounded up.
    pub(super) halves: ShortRow,
    /// The laps from time 0 back to the earliest.
    earliest: ShortRow,
    /// TICKS/v and γ/v, as quotients and remainders. The second remainder is raised by v − 1.
    period: [ShortRow; 2],
    half: [ShortRow; 2],
    /// 2¹⁶/v, rounded up.
    over_speed: ShortRow,
}

impl Scale {
    /// For speeds up to 100, and a γ of at most half a unit, in ticks.
    pub(super) fn new(speeds: &ShortRow, gap: i32) -> Self {
        let each = |entry: &dyn Fn(i32) -> i32| ShortRow::of(|j| entry(speeds.0[j].into()));
        Self {
            halves: each(&|v| (gap + v - 1) / v),
            earliest: each(&|v| UNITS * v),
            period: [each(&|v| ONE / v), each(&|v| ONE % v)],
            half: [each(&|v| gap / v - UNITS * ONE), each(&|v| gap % v + v - 1)],
            // For v = 1 this wraps, but there is no remainder to divide.
            over_speed: each(&|v| ((1 << 16) + v - 1) / v),
        }
    }

    /// When the windows of these laps open and close. Laps out of range give those of the nearest.
    #[inline(always)]
    pub(super) fn windows<S: Shorts>(&self, laps: S) -> [S; 2] {
        let earliest = laps.get(&self.earliest);
        let last = earliest.add(earliest).sub(laps.all(1));
        let count = laps.add_clamped(earliest).max(laps.all(0)).min(last);
        // Reversing time turns the end of a window into a beginning.
        [self.opening(count), laps.all(0).sub(self.opening(last.sub(count)))]
    }

    /// At least (k·TICKS + γ)/v, for the lap k that is `count` after the earliest.
    #[inline(always)]
    fn opening<S: Shorts>(&self, count: S) -> S {
        let whole = count.mul(count.get(&self.period[0])).add(count.get(&self.half[0]));
        let rest = count.mul(count.get(&self.period[1])).add(count.get(&self.half[1]));
        whole.add(rest.mul_high_u(count.get(&self.over_speed)))
    }
}
