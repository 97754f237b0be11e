//! The translates that meet the box, one in each lane.

use covrad_exact::narrow;
use covrad_simd::lanes;
use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use super::dbm::{Differences, picked, square};
use super::instance::{Instance, Level};

const LANES: usize = 16;

/// The room in the list. About thirty is usual. An index takes the low bits of a key.
const ROOM: usize = 128;

/// Later than any lap that matters, and far from overflow.
const FAR: i32 = 1 << 30;

pub(super) struct Translates {
    /// For each runner, when its lap begins after runner 0's. The last chunk is filled up.
    begins: [[i32; ROOM + LANES]; 4],
    /// The same, translate by translate.
    by_index: [[i32; 4]; ROOM],
    count: usize,
    /// No other translate meets the inside of the box if the half arcs are this long.
    halves: [i32; 4],
}

impl Translates {
    #[inline(always)]
    pub(super) fn empty() -> Self {
        Self {
            begins: [[0; ROOM + LANES]; 4],
            by_index: [[0; 4]; ROOM],
            count: 0,
            halves: [i32::MAX; 4],
        }
    }

    #[inline(always)]
    pub(super) fn serves(&self, level: &Level) -> bool {
        (0..4).all(|j| self.halves[j] <= level.halves[j])
    }

    /// Lists them for a body half as large again, since γ is going to fall. `None` if they are too many.
    #[inline(always)]
    pub(super) fn list(&mut self, instance: &Instance, level: &Level) -> Option<()> {
        let Instance { periods, sides, .. } = *instance;
        self.halves = lanes(|j| (level.halves[j] - (periods[j] / 2 - level.halves[j]) / 2).max(0));
        // Somewhere in the box, runner j is lonely between these times after its lap begins.
        let (opens, closes): (_, [i32; 4]) =
            (self.halves, lanes(|j| periods[j] - self.halves[j] + sides[j]));
        // The laps of runner j that are lonely during a span of time, and the span that is left.
        let laps = |j: usize, last: i32, (from, to): (i32, i32)| {
            let mut begin = last - periods[j];
            while begin + closes[j] <= from {
                begin += periods[j];
            }
            std::iter::successors(Some(begin), move |begin| Some(begin + periods[j]))
                .take_while(move |begin| begin + opens[j] < to)
                .map(move |begin| (begin, (from.max(begin + opens[j]), to.min(begin + closes[j]))))
        };
        let (steps, mut last, mut count): ([i32; 4], _, _) =
            (lanes(|j| periods[0] % periods[j]), [0; 4], 0);
        for _ in 0..instance.speeds[0] {
            for (first, span) in laps(1, last[1], (opens[0], closes[0])) {
                for (second, span) in laps(2, last[2], span) {
                    for (third, _) in laps(3, last[3], span) {
                        if count == ROOM {
                            return None;
                        }
                        (self.begins[1][count], self.begins[2][count], self.begins[3][count]) =
                            (first, second, third);
                        self.by_index[count] = [0, first, second, third];
                        count += 1;
                    }
                }
            }
            last = lanes(|j| {
                let earlier = last[j] - steps[j];
                if earlier <= -periods[j] { earlier + periods[j] } else { earlier }
            });
        }
        self.begins[1][count..][..LANES].fill(FAR);
        self.count = count;
        Some(())
    }

    /// For each translate of a chunk, when the last window opens and the first one closes.
    #[inline(always)]
    fn spans<S: Simd>(&self, first: usize, [opens, closes]: [i32x16<S>; 2]) -> [i32x16<S>; 2] {
        let [mut from, mut to] = [picked(opens, |_| 0), picked(closes, |_| 0)];
        for j in 1..4 {
            let begins = i32x16::from_slice(opens.simd, &self.begins[j][first..][..LANES]);
            from = from.max(begins + picked(opens, |_| j));
            to = to.min(begins + picked(closes, |_| j));
        }
        [from, to]
    }

    /// The translate in which the runners are lonely longest, given their windows on lap 0.
    #[inline(always)]
    pub(super) fn holding<S: Simd>(&self, windows: [i32x16<S>; 2]) -> Option<i32x16<S>> {
        let simd = windows[0].simd;
        let (mut best, mut indices) = (i32x16::splat(simd, -1), square(simd, narrow));
        for first in (0..self.count.min(ROOM)).step_by(LANES) {
            let [from, to] = self.spans(first, windows);
            best = best.max(((to - from) & -narrow::<i32, _>(ROOM)) + indices);
            indices += narrow::<i32, _>(LANES);
        }
        let best = usize::try_from(best.reduce_max()).ok()?;
        Some(square(simd, |k| self.by_index[best % ROOM][k % 4]))
    }

    /// Links that keep a point out of every translate, near the point that has these windows.
    #[inline(always)]
    pub(super) fn links<S: Simd>(
        &self,
        instance: &Instance,
        windows: [i32x16<S>; 2],
    ) -> Differences {
        // The last two bits of a time now name its runner.
        let (simd, mut least) = (windows[0].simd, [FAR; 16]);
        let runners = square(simd, |k| narrow(k % 4));
        let windows = [(windows[0] & !3) + runners, (windows[1] & !3) + runners];
        for first in (0..self.count.min(ROOM)).step_by(LANES) {
            // Runner a's window closes before b's opens.
            let [from, to] = self.spans(first, windows);
            let (pairs, misses) = (((to & 3) << 2) + (from & 3), from - to);
            for (pair, miss) in pairs.into_iter().zip(*misses) {
                least[pair as usize % 16] = least[pair as usize % 16].min(miss);
            }
        }
        let ends = windows[1] - square(simd, |k| instance.periods[k % 4]);
        let listed = i32x16::simd_from(simd, least) - windows[0] + picked(ends, |k| k / 4);
        // These keep it out of the translates that are not listed.
        let halves = square(simd, |k| self.halves[k % 4]);
        let sides = i32x16::simd_from(simd, instance.whole_box());
        *listed.min(sides - halves - picked(halves, |k| k / 4))
    }
}
