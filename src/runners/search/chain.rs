//! A *chain* is a sequence of arcs that goes once round the circle.
//!
//! It covers all time while each arc begins before the last one ends, which bounds the difference of
//! two starts. So shortest paths give the least γ at which one chain can cover. All this is in
//! floats, and only proposes.

use itertools::Itertools;

use crate::exact::hint;

/// An arc of runner `to` follows one of runner `from`. With their speeds a and b, they meet if
/// a·s_to − b·s_from ≥ `laps` − γ(a + b).
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Link {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) laps: i64,
}

/// Goes round from the runner `first` by the arc that reaches furthest, or across a gap to the next
/// that begins. Arcs have this share of their length at γ = 1/(d + 1). Of the links between two
/// runners, it keeps the tightest.
pub(super) fn greedy_chain(speeds: &[i64], starts: &[f64], first: usize, share: f64) -> Vec<Link> {
    let (d, v) = (speeds.len(), speeds.iter().map(|&v| v as f64).collect_vec());
    let (half, periods) = (share / (d + 1) as f64, v.iter().map(|v| v.recip()).collect_vec());
    let edge = |(j, lap): (usize, f64), side: f64| (lap - starts[j] + side) * periods[j];
    let (mut laps, mut last, end) = (vec![f64::MIN; d * d], (first, 0.0), (first, v[first]));
    while last != end {
        let time = edge(last, half);
        let begun = |j: usize| (j, (time * v[j] + starts[j] + half).floor());
        let reach = |(best, end): (_, f64), arc| match edge(arc, half) {
            own if own > end => (Some(arc), own),
            _ => (best, end),
        };
        let (furthest, _) = (0..d).map(begun).fold((None, time), reach);
        let soonest = || {
            let next = (0..d).map(begun).map(|(j, lap)| (j, lap + 1.0));
            next.min_by(|a, b| edge(*a, -half).total_cmp(&edge(*b, -half)))
        };
        let next = match furthest.or_else(soonest) {
            Some(arc) if begun(first).1 < v[first] && edge(arc, half) > time => arc,
            _ => end,
        };
        let tightest = &mut laps[last.0 * d + next.0];
        (*tightest, last) = (tightest.max(v[last.0] * next.1 - v[next.0] * last.1), next);
    }
    let link = |(k, laps): (usize, f64)| {
        let laps = hint::clamped(laps, -hint::FURTHEST..=hint::FURTHEST);
        Link { from: k / d, to: k % d, laps }
    };
    laps.into_iter().enumerate().filter(|(_, laps)| *laps > f64::MIN).map(link).collect()
}
