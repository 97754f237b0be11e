//! Sharing out work evenly.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

/// For each job, which of `count` bins it goes to: the largest job first, into the lightest bin.
pub(super) fn lightest_first(works: &[u64], count: usize) -> Vec<usize> {
    let mut loads: BinaryHeap<_> =
        (0..count.min(works.len())).map(|bin| Reverse((0_u128, bin))).collect();
    let mut bins = vec![0; works.len()];
    for index in (0..works.len()).sorted_by_key(|&index| Reverse(works[index])) {
        let mut lightest = loads.peek_mut().expect("a bin for each job");
        bins[index] = lightest.0.1;
        lightest.0.0 += u128::from(works[index]);
    }
    bins
}
