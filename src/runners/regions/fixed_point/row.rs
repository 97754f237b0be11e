//! A 16-bit integer for each runner. Arithmetic wraps, unless it says that it saturates.

use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use crate::exact::wrapped;
use crate::simd::lanes;

pub(super) const LANES: usize = 16;

/// A row in memory.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Row(pub(super) [i16; LANES]);

impl Row {
    /// The low sixteen bits of each entry.
    #[inline(always)]
    pub(super) fn of(entry: impl Fn(usize) -> i32) -> Self {
        Self(lanes(|j| wrapped(entry(j))))
    }

    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, simd: S) -> i16x16<S> {
        self.0.simd_into(simd)
    }
}

/// `unrolled!(j in ..count => work)` is a loop of at most sixteen steps, written out. The steps are
/// so short that counting them would take as long as the work.
macro_rules! unrolled {
    ($j:ident in ..$count:expr => $work:expr) => {
        unrolled!($j, $count, $work, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($j:ident, $count:expr, $work:expr, $($step:literal)*) => {
        'steps: {$(
            let $j: usize = $step;
            if $j >= $count {
                break 'steps;
            }
            $work;
        )*}
    };
}
pub(super) use unrolled;
