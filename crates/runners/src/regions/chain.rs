//! Chains of arcs that cover the circle, and the least γ at which a chain still closes.
//!
//! Runner i is at vᵢ(t − xᵢ), so is within γ of the spectator during the arcs of time
//! xᵢ + (k ± γ)/vᵢ. The maximum loneliness is at most γ exactly when the closed arcs cover all time.

use std::hint::select_unpredictable;

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::{Integer, Rational, Word, frac};
use itertools::iproduct;

use super::instance::{Incumbent, Instance};
use crate::cycles::greatest_ratio;

/// What the open arcs do.
pub(super) enum Verdict {
    /// They leave a moment free, with the runners on these laps.
    Lonely(Vec<i64>),
    /// They cover all time, so a smaller γ does too.
    Better(Incumbent),
}

struct Edge<W> {
    from: usize,
    to: usize,
    link: W,
    length: W,
}

/// Stands for a link that a chain does not have. It is greater than any real one.
pub(super) fn no_link<W: Word>(instance: &Instance) -> W {
    W::narrowed(&(&instance.magnitude * 2))
}

/// The incumbent of a chain: any sequence of arcs that goes once round the circle.
///
/// Where arc k_b of runner b follows arc k_a of a, they overlap while
/// x_b − x_a ≤ link + γ(w_a + w_b), with link = k_a·w_a − k_b·w_b and w the periods. `link(b, a)`
/// gives the least of these. The least γ for which all can hold is a maximum cycle ratio: raise γ to
/// the ratio of a negative cycle until none is left. The word must hold `instance.ratio_bits`.
pub(super) fn close<W: Word>(
    instance: &Instance,
    link: impl Fn(usize, usize) -> W,
    budget: &Budget,
) -> Result<Incumbent> {
    let (w, absent): (Vec<W>, W) =
        (instance.periods.iter().map(W::narrowed).collect(), no_link(instance));
    let edge = |(to, from)| Edge { from, to, link: link(to, from), length: W::of(0) };
    let mut edges: Vec<_> =
        iproduct!(0..w.len(), 0..w.len()).map(edge).filter(|edge| edge.link < absent).collect();
    let (mut p, mut q, mut tree) = (W::of(0), W::of(1), vec![(W::of(0), 0); w.len()]);
    for round in 0.. {
        // A round in machine words is too short to read the clock for.
        budget.check_at(round, if W::BITS > 127 { 1 } else { 64 })?;
        for edge in &mut edges {
            edge.length = edge.link.times(&q).plus(&p.times(&w[edge.from].plus(&w[edge.to])));
        }
        let Some(first) = negative_cycle(&edges, &mut tree) else { break };
        let mut edge = &edges[tree[first].1];
        (p, q) = (W::of(0), W::of(0));
        loop {
            (p, q) = (p.minus(&edge.link), q.plus(&w[edge.from]).plus(&w[edge.to]));
            if edge.from == first {
                break;
            }
            edge = &edges[tree[edge.from].1];
        }
        // Any start attains 1/2, and the word has no room for more.
        if p.plus(&p) >= q {
            return Ok(Incumbent { gap: frac(1, 2), offsets: vec![0.into(); w.len()] });
        }
    }
    // Shortest paths are sums of link·q + p·w, so they share the common factor of p and q.
    let gap = frac(p.wide(), q.wide());
    let common = q.over(&W::narrowed(gap.denom()));
    Ok(Incumbent { offsets: tree.iter().map(|(x, _)| x.over(&common).wide()).collect(), gap })
}

/// [`close`] for four runners.
#[inline(always)]
pub(super) fn close_four(w: [i64; 4], link: [[i64; 4]; 4]) -> Incumbent {
    // A runner who follows itself makes γ = ½.
    let least = if (0..4).any(|a| link[a][a] < 0) { (1, 2) } else { (0, 1) };
    let (p, q) = greatest_ratio(least, |a| w[a], |a, b| link[a][b]);
    let gap = frac(p, q);
    let (p, q) = (i64::narrowed(gap.numer()), i64::narrowed(gap.denom()));
    let mut x = [0; 4];
    for _ in 0..3 {
        for b in 0..4 {
            x[b] =
                (0..4).fold(x[b], |least, a| least.min(x[a] + link[b][a] * q + p * (w[a] + w[b])));
        }
    }
    Incumbent { offsets: x.into_iter().map(Integer::from).collect(), gap }
}

/// Bellman–Ford. Leaves distances and parent edges in `tree`, and returns a node of a negative cycle.
#[inline]
fn negative_cycle<W: Word>(edges: &[Edge<W>], tree: &mut [(W, usize)]) -> Option<usize> {
    tree.fill((W::of(0), 0));
    let mut changed = 0;
    for _ in 0..tree.len() {
        changed = usize::MAX;
        for (k, edge) in edges.iter().enumerate() {
            let through = tree[edge.from].0.plus(&edge.length);
            let shorter = through < tree[edge.to].0;
            tree[edge.to] = select_unpredictable(shorter, (through, k), tree[edge.to].clone());
            changed = select_unpredictable(shorter, edge.to, changed);
        }
        if changed == usize::MAX {
            return None;
        }
        // Any cycle of parents is negative. To look for one is cheap beside a round of big numbers.
        if W::BITS > 64
            && let Some(node) = cycle_above(changed, edges, tree)
        {
            return Some(node);
        }
    }
    Some(cycle_above(changed, edges, tree).expect("it still moved in the last round"))
}

/// A node of the cycle into which the parents lead, unless they end at one that never moved.
#[inline]
fn cycle_above<W: Word>(node: usize, edges: &[Edge<W>], tree: &[(W, usize)]) -> Option<usize> {
    let parent = |node: usize| (tree[node].0 < W::of(0)).then(|| edges[tree[node].1].from);
    (0..tree.len()).try_fold(node, |node, _| parent(node))
}

/// The last arc of one runner to have begun.
struct Arc<W> {
    lap: i64,
    end: W,
    /// Where the next one begins.
    next: W,
    period: W,
}

type Walker = fn(&Instance, &Rational, &[Integer], i64, bool, &Budget) -> Result<Verdict>;

impl Instance {
    /// Looks at offsets within the size of the box, or within one period.
    ///
    /// They are multiples of 1/(L · `fine` · the denominator of γ).
    pub(super) fn examine(
        &self,
        gap: &Rational,
        offsets: &[Integer],
        fine: i64,
        budget: &Budget,
    ) -> Result<Verdict> {
        self.walker(gap, fine)(self, gap, offsets, fine, false, budget)
    }

    /// The incumbent of a chain at these starting points of the sorted speeds.
    ///
    /// Where the arcs of this γ leave time free, the chain goes on with the next arc to begin.
    pub fn chain(&self, starts: &[Rational], gap: &Rational, budget: &Budget) -> Result<Incumbent> {
        const FINE: i64 = 1 << 10;
        let offsets = self.offsets(starts, gap, FINE);
        match self.walker(gap, FINE)(self, gap, &offsets, FINE, true, budget)? {
            Verdict::Better(incumbent) => Ok(incumbent),
            Verdict::Lonely(_) => unreachable!("a walk that jumps is never stuck"),
        }
    }

    fn walker(&self, gap: &Rational, fine: i64) -> Walker {
        // Three more bits hold the sums of a time, an end and a period.
        match self.ratio_bits.max(self.bits(gap) + u64::from(fine.ilog2()) + 3) {
            0..=63 => Self::walk::<i64>,
            64..=127 => Self::walk::<i128>,
            _ => Self::walk::<Integer>,
        }
    }

    /// Goes round the circle from the end of an arc of runner 0, always by the arc that reaches furthest.
    fn walk<W: Word>(
        &self,
        gap: &Rational,
        offsets: &[Integer],
        fine: i64,
        jumps: bool,
        budget: &Budget,
    ) -> Result<Verdict> {
        let [p, q] = [gap.numer(), gap.denom()].map(|x| W::narrowed(x).times(&W::of(fine)));
        let mut time = W::narrowed(&offsets[0]).plus(&W::narrowed(&self.periods[0]).times(&p));
        let arc = |(w, x): (&Integer, &Integer)| {
            let (period, half) = (W::narrowed(w).times(&q), W::narrowed(w).times(&p));
            let end = W::narrowed(x).plus(&half);
            let lap = time.minus(&end).over(&period);
            let end = end.plus(&lap.times(&period));
            let next = end.plus(&period.minus(&half).minus(&half));
            Arc { lap: i64::narrowed(&lap.wide()), end, next, period }
        };
        let mut arcs: Vec<Arc<W>> = self.periods.iter().zip(offsets).map(arc).collect();
        let (d, mut last) = (arcs.len(), (0, 0));
        let mut links = vec![no_link::<W>(self); d * d];
        let centre =
            |(runner, lap): (usize, i64)| W::narrowed(&self.periods[runner]).times(&W::of(lap));
        loop {
            // A walk in machine words is too short to read the clock for.
            if W::BITS > 127 {
                budget.check()?;
            }
            let (mut next, mut reach) = (last, time.clone());
            for (i, arc) in arcs.iter_mut().enumerate() {
                while arc.next < time {
                    (arc.end, arc.next) = (arc.end.plus(&arc.period), arc.next.plus(&arc.period));
                    arc.lap += 1;
                }
                if arc.end > reach {
                    (next, reach) = ((i, arc.lap), arc.end.clone());
                }
            }
            let closes = arcs[0].lap >= self.speeds[0];
            if closes {
                next = (0, self.speeds[0]);
            } else if next == last && jumps {
                time = arcs.iter().map(|arc| &arc.next).min().expect("a runner").plus(&W::of(1));
                continue;
            } else if next == last {
                return Ok(Verdict::Lonely(arcs.iter().map(|arc| arc.lap).collect()));
            }
            let tightest = &mut links[next.0 * d + last.0];
            *tightest = centre(last).minus(&centre(next)).min(tightest.clone());
            if closes {
                return close(self, |b, a| links[b * d + a].clone(), budget).map(Verdict::Better);
            }
            (last, time) = (next, reach);
        }
    }
}
