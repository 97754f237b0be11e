//! Time in fixed point: the periods, the box, and the values that γ can take.

use std::hint::select_unpredictable;

use covrad_exact::{gcd, hint, narrow};
use covrad_simd::lanes;

use super::dbm::Differences;
use crate::cycles::greatest_ratio;

/// The longest period has this many bits, so that sums of fifteen periods fit a word.
const PERIOD_BITS: u32 = 27;
/// With a finer grain, rounding would too often leave a doubt.
const LEAST_GRAIN_BITS: u32 = 4;
/// The translates are found lap by lap, which faster runners would make slow.
const FASTEST: i64 = 2000;

/// Four runners in the order of the search. Time 1 is `grain`·v₀v₁v₂v₃ units.
pub(super) struct Instance {
    pub(super) speeds: [i32; 4],
    grain: i32,
    pub(super) periods: [i32; 4],
    /// The box is 0 ≤ xⱼ ≤ sides[j].
    pub(super) sides: [i32; 4],
}

/// A value of γ, with its arcs rounded down to whole units.
pub(super) struct Level {
    pub(super) numer: i64,
    pub(super) denom: i64,
    /// Half an arc of each runner.
    pub(super) halves: [i32; 4],
}

impl Level {
    #[inline(always)]
    pub(super) fn is_below(&self, other: &Self) -> bool {
        self.numer * other.denom < other.numer * self.denom
    }
}

impl Instance {
    /// `None` unless the speeds are positive, ascending, primitive and small enough.
    pub(super) fn new(sorted: [i64; 4]) -> Option<Self> {
        if sorted[0] < 1 || !sorted.is_sorted() || sorted[3] > FASTEST {
            return None;
        }
        let longest = sorted[1] * sorted[2] * sorted[3];
        let grain_bits = (PERIOD_BITS - 1).checked_sub(longest.ilog2())?;
        let grain = (grain_bits >= LEAST_GRAIN_BITS).then_some(1 << grain_bits)?;

        // The fewest translates meet the box if the first two are slow, and have a common factor.
        let orders =
            [[1, 0, 2, 3], [2, 0, 1, 3], [2, 1, 0, 3], [3, 0, 1, 2], [3, 1, 0, 2], [3, 2, 0, 1]];
        let (mut v, mut common) = (sorted, 0);
        for order in orders {
            let (other, factor) = (
                order.map(|j| sorted[j]),
                gcd(sorted[order[0]] as u64, sorted[order[1]] as u64) as i64,
            );
            let is_better = (other[0] + other[1]) * common < (v[0] + v[1]) * factor;
            (v, common) = select_unpredictable(is_better, (other, factor), (v, common));
        }
        let periods: [i32; 4] =
            lanes(|j| narrow::<i32, _>(v[(j + 1) % 4] * v[(j + 2) % 4] * v[(j + 3) % 4]) * grain);
        // The sides are those of `Instance::arranged`.
        let (two, three): (i32, i32) = (narrow(common), narrow(gcd(common as u64, v[2] as u64)));
        if three > 1 && gcd(three as u64, v[3] as u64) > 1 {
            return None;
        }
        let sides = [
            0,
            periods[1] / (narrow::<i32, _>(v[0]) / two) / 2,
            periods[2] / (two / three),
            periods[3] / three,
        ];
        Some(Self { speeds: v.map(narrow), grain, periods, sides })
    }

    #[inline(always)]
    pub(super) fn whole_box(&self) -> Differences {
        lanes(|k| if k / 4 == k % 4 { 0 } else { self.sides[k / 4] })
    }

    #[inline(always)]
    fn level(&self, numer: i64, denom: i64) -> Level {
        let halves: [i32; 4] = lanes(|j| narrow(i64::from(self.periods[j]) * numer / denom));
        Level { numer, denom, halves }
    }

    /// A γ that is above the gap unless the covering density μ³Σv is below 1.4. Then no incumbent
    /// is found, and the vector is left to the general engine.
    #[inline(always)]
    pub(super) fn first_guess(&self) -> Level {
        let mu = (1.4 / self.speeds.iter().sum::<i32>() as f32).cbrt();
        self.level(hint::clamped(f64::from((1.0 - mu) * 512.0 - 0.5), 0..=512), 1024)
    }

    /// The least γ at which x_a − x_b ≤ links[4a + b] + γ(w_a + w_b) can hold for all a ≠ b.
    #[inline(always)]
    pub(super) fn close(&self, links: &Differences) -> Level {
        let (numer, denom) =
            greatest_ratio((0, 1), |a| self.periods[a].into(), |a, b| links[4 * a + b].into());
        self.level(numer, denom)
    }

    /// Whether every cycle that closes below this γ also closes with the rounded arcs, with room over.
    ///
    /// Its links add up to a multiple of the grain times the speeds of the other runners.
    #[inline(always)]
    pub(super) fn rounding_hides_nothing(&self, level: &Level) -> bool {
        let mut is_clear = true;
        // One bit for each runner of a cycle.
        for set in [3, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15] {
            let (mut rounded, mut periods, mut step) = (0, 0, self.grain);
            for j in 0..4 {
                if set >> j & 1 == 1 {
                    (rounded, periods) =
                        (rounded + 2 * level.halves[j], periods + 2 * self.periods[j]);
                } else {
                    step *= self.speeds[j];
                }
            }
            let next = (rounded as u32).next_multiple_of(step as u32);
            is_clear &= i64::from(next) * level.denom >= i64::from(periods) * level.numer;
        }
        is_clear
    }
}
