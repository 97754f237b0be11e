//! Rows of short integers, with one lane for each facet.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x16, mask16x32};

pub(super) const LANES: usize = 32;

/// One value for each of 32 facets.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Chunk<T = i16>(pub(super) [T; LANES]);

impl Chunk {
    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, simd: S) -> i16x32<S> {
        self.0.simd_into(simd)
    }
}

#[inline(always)]
pub(super) fn any_greater(simd: impl Simd, a: &[Chunk], b: &[Chunk]) -> bool {
    let mut is_greater = mask16x32::splat(simd, false);
    for (a, b) in a.iter().zip(b) {
        is_greater |= a.load(simd).simd_gt(b.load(simd));
    }
    // One test of both halves, and so no branch.
    let (low, high) = simd.split_mask16x32(is_greater);
    (low | high).any_true()
}

/// Adds to the sum of `counts` the number of lanes in which `a` exceeds `b`.
#[inline(always)]
pub(super) fn count_greater<S: Simd>(counts: &mut i32x16<S>, a: &[Chunk], b: &[Chunk]) {
    for (a, b) in a.iter().zip(b) {
        let is_greater = a.load(counts.simd).simd_gt(b.load(counts.simd));
        *counts -= is_greater.to_vector().pairwise_widening_add();
    }
}

/// The greatest a − b, saturated.
#[inline(always)]
pub(super) fn greatest_excess(simd: impl Simd, a: &[Chunk], b: &[Chunk]) -> i16 {
    let mut most = i16x32::splat(simd, i16::MIN);
    for (a, b) in a.iter().zip(b) {
        most = most.max(a.load(simd).saturating_sub(b.load(simd)));
    }
    most.reduce_max()
}

/// Σ a·b, wrapped.
#[inline(always)]
pub(super) fn dot(simd: impl Simd, a: &[Chunk], b: &[Chunk]) -> i32 {
    let mut sum = i32x16::splat(simd, 0);
    for (a, b) in a.iter().zip(b) {
        sum += a.load(simd).pairwise_dot_product(b.load(simd));
    }
    sum.reduce_sum()
}
