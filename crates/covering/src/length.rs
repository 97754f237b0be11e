//! How long a body is, and in how many directions.

use covrad_exact::Integer;
use covrad_polytope::Polytope;
use itertools::Itertools;

/// A direction is long if the body is so many times wider there than at its thinnest.
pub(super) const LONG: i64 = 16;

/// A body's long directions.
pub(super) struct Length {
    /// Its greatest width along an axis, over its least.
    pub(super) stretch: Integer,
    /// Their number. They are the last coordinates.
    pub(super) long: usize,
}

impl Length {
    pub(super) fn new(shape: &Polytope) -> Self {
        let width = |k: usize| {
            let (low, high) = shape.extent(k);
            high - low
        };
        let widths = (0..shape.dimension()).map(width).collect_vec();
        let long = widths.iter().rev().take_while(|width| **width > &widths[0] * LONG).count();
        let stretch = (&widths[widths.len() - 1] / &widths[0]).floor();
        Self { stretch, long: long.max(1) }
    }
}
