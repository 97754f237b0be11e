//! A *chain* is a sequence of arcs that goes once round the circle.
//!
//! It covers all time while each arc begins before the last one ends, which bounds the difference of
//! two starts. So shortest paths give the least γ at which one chain can cover. All this is in
//! floats, and only proposes.

use covrad_exact::hint;
use covrad_runners::annealing::intervals::Runner;
use itertools::Itertools;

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

/// The least ratio of γ to 1/(d + 1) that a few chains reach from here, and starts that reach it.
/// It looks no lower than 0.9.
pub(super) fn tightened(config: &[Runner]) -> (f64, Vec<Runner>) {
    let mut best = tightened_once(config, 0.995);
    // Just below its ratio, a chain can find a way round its tightest arcs.
    while best.0 < 1.03
        && let next = tightened_once(&best.1, 0.99 * best.0)
        && next.0 < best.0 - 1e-7
    {
        best = next;
    }
    best
}

fn tightened_once(config: &[Runner], share: f64) -> (f64, Vec<Runner>) {
    let (d, speeds) = (config.len(), config.iter().map(|r| i64::from(r.speed)).collect_vec());
    let starts = config.iter().map(|runner| f64::from(runner.start)).collect_vec();
    let first = (0..d).max_by_key(|&j| (speeds[j] % 2, speeds[j])).expect("a runner");
    // In time offsets x = s/v, an edge says x_to ≥ x_from + need − γ·slack.
    let edge = |Link { from, to, laps }| {
        let (a, b) = (speeds[from] as f64, speeds[to] as f64);
        (from, to, laps as f64 / (a * b), (a + b) / (a * b))
    };
    let edges = greedy_chain(&speeds, &starts, first, share).into_iter().map(edge).collect_vec();
    let given = starts.iter().zip(&speeds).map(|(s, &v)| s / v as f64).collect_vec();
    let (mut gap, mut offsets, mut parents) = (0.9 / (d + 1) as f64, given.clone(), vec![None; d]);
    // Bellman–Ford. A cycle of parents cannot close at this γ, and tells the next one to try.
    for _ in 0..40 * d {
        let mut raised = None;
        for edge @ &(from, to, need, slack) in &edges {
            let least = offsets[from] + need - gap * slack;
            if least > offsets[to] + 1e-14 {
                (offsets[to], parents[to], raised) = (least, Some(edge), Some(to));
            }
        }
        let Some(raised) = raised else {
            let runner = |(runner, x): (&Runner, f64)| {
                let start = hint::single((x * f64::from(runner.speed)).rem_euclid(1.0));
                Runner { start, ..*runner }
            };
            return (gap * (d + 1) as f64, config.iter().zip(offsets).map(runner).collect());
        };
        let ancestry = |j: usize| std::iter::successors(parents[j], |edge| parents[edge.0]);
        if let Some(&(_, on_cycle, ..)) = ancestry(raised).nth(d) {
            let cycle = ancestry(on_cycle).take_while_inclusive(|edge| edge.0 != on_cycle);
            let (need, slack) =
                cycle.fold((0.0, 0.0), |sum, edge| (sum.0 + edge.2, sum.1 + edge.3));
            (gap, offsets, parents) = (gap.max(need / slack) + 1e-12, given.clone(), vec![None; d]);
        }
    }
    (2.0, config.to_vec())
}

#[cfg(test)]
mod tests {
    use covrad_runners::annealing::polish::ExactStart;
    use fastrand::Rng;

    use super::*;
    use crate::BadStart;

    #[test]
    fn tightened_starts_have_at_most_the_ratio_that_is_claimed_for_them() {
        let exact = |config: &[Runner]| {
            let ExactStart { velocities, starts } = ExactStart::new(config);
            BadStart::new(&velocities, starts).unwrap().ratio().to_f64()
        };
        let (mut rng, mut gain) = (Rng::with_seed(4), 0.0);
        for d in (2..=30).chain([64]) {
            let noise = 0.2 / d as f32;
            let given =
                (1..=d).map(|speed| Runner { speed, start: noise * rng.f32() }).collect_vec();
            let (ratio, config) = tightened(&given);
            assert!(exact(&config) < ratio + 1e-3, "{d}: {ratio}");
            gain += exact(&given) - ratio;
        }
        assert!(gain > 0.0, "{gain}");
    }
}
