//! The maximum cycle ratio of four runners, who have few enough cycles to try them all without branching.

use std::hint::select_unpredictable;

/// The greatest of `best` and the ratios −Σ link / 2Σ period of the cycles of two or more runners.
///
/// A ratio is a numerator and a positive denominator, not in lowest terms.
#[inline(always)]
pub(super) fn greatest_ratio(
    best: (i64, i64),
    period: impl Fn(usize) -> i64 + Copy,
    link: impl Fn(usize, usize) -> i64 + Copy,
) -> (i64, i64) {
    // Up to rotation and reversal.
    let best = best_of(best, &[[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]], period, link);
    let best = best_of(best, &[[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]], period, link);
    best_of(best, &[[0, 1, 2, 3], [0, 1, 3, 2], [0, 2, 1, 3]], period, link)
}

#[inline(always)]
fn best_of<const K: usize>(
    mut best: (i64, i64),
    cycles: &[[usize; K]],
    period: impl Fn(usize) -> i64,
    link: impl Fn(usize, usize) -> i64,
) -> (i64, i64) {
    for cycle in cycles {
        let (mut forth, mut back, mut arcs) = (0, 0, 0);
        for k in 0..K {
            let (a, b) = (cycle[k], cycle[(k + 1) % K]);
            (forth, back, arcs) = (forth + link(a, b), back + link(b, a), arcs + 2 * period(a));
        }
        let ratio = (-forth.min(back), arcs);
        best = select_unpredictable(ratio.0 * best.1 > best.0 * ratio.1, ratio, best);
    }
    best
}
