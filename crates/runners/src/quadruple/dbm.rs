//! Difference-bound matrices of four runners, which fill sixteen lanes.

use covrad_exact::narrow;
use covrad_simd::kernels::{permuted, repeat_column};
use covrad_simd::lanes;
use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use crate::subtraction::{Cut, Translate};

/// Entry 4a + b belongs to the difference x_a − x_b. In a region, it is its maximum.
pub(super) type Differences = [i32; 16];

/// A 4 × 4 matrix, row after row.
#[inline(always)]
pub(super) fn square<S: Simd>(simd: S, entry: impl Fn(usize) -> i32) -> i32x16<S> {
    lanes::<_, 16>(entry).simd_into(simd)
}

/// Lane k of the result is lane `index(k)` of the matrix.
#[inline(always)]
pub(super) fn picked<S: Simd>(matrix: i32x16<S>, index: impl Fn(usize) -> usize) -> i32x16<S> {
    permuted(matrix, square(matrix.simd, |k| narrow(index(k))))
}

/// The mean of the rows' and the columns' extreme points, rounded down. Lane k has runner k mod 4.
#[inline(always)]
pub(super) fn centre<S: Simd>(region: i32x16<S>) -> i32x16<S> {
    let skew = picked(region, |k| k % 4 * 4 + k / 4) - region;
    let halves = skew + picked(skew, |k| k ^ 8);
    (halves + picked(halves, |k| k ^ 4)) >> 3
}

/// The part of the region with x_a − x_b ≤ limit.
#[inline(always)]
fn cut<S: Simd>(region: i32x16<S>, a: usize, b: usize, limit: i32) -> i32x16<S> {
    let from_b = region.as_chunks::<4>().0[b % 4];
    let through = square(region.simd, |k| from_b[k % 4]) + limit;
    region.min(repeat_column(region, narrow(a % 4)) + through)
}

/// A translate, by the limit of each of its facets.
pub(super) struct Facets<S: Simd>(pub(super) i32x16<S>);

impl<S: Simd> Translate for Facets<S> {
    type Region = i32x16<S>;
    type Word = i32;

    #[inline(always)]
    fn deepest_cut(&mut self, region: &i32x16<S>) -> Option<Cut<i32>> {
        // The last four bits of an excess make way for its lane.
        let excess = *region - (self.0 + 1);
        let deepest = ((excess & !15) + square(region.simd, narrow)).reduce_max();
        let k = usize::try_from(deepest).ok()? % 16;
        Some(Cut { a: k / 4, b: k % 4, limit: self.0[k] })
    }

    #[inline(always)]
    fn has_room(&self, region: &i32x16<S>, Cut { a, b, limit }: &Cut<i32>) -> bool {
        limit + region[4 * b + a] > 0
    }

    #[inline(always)]
    fn keep_within(&self, region: &mut i32x16<S>, &Cut { a, b, limit }: &Cut<i32>) {
        *region = cut(*region, a, b, limit);
    }

    #[inline(always)]
    fn keep_beyond(&self, region: &mut i32x16<S>, &Cut { a, b, limit }: &Cut<i32>) {
        *region = cut(*region, b, a, -limit);
    }
}
