//! Branch and bound for the highest corner of the staircase, with comparisons and sums alone.
//!
//! A corner t must satisfy tⱼ ≤ hⱼ(z) in some coordinate j, for each step z. A node bounds each tⱼ
//! from both sides. If a step lies below its upper bounds, the children take the first such j.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::{Integer, narrow, wrapped};
use covrad_loops::Ordered;
use covrad_simd::baseline;
use fearless_simd::i16x16;
use fearless_simd::prelude::*;
use itertools::Itertools;

use super::LANES;
use crate::rounds::Tree;

/// The work of one turn, in about nanoseconds.
const TURN: u64 = 1_000_000;

/// For each coordinate, the place of a height among all that occur there.
type Ranks = [i16; LANES];

#[derive(Clone)]
pub(super) struct Node {
    /// lower < t ≤ upper.
    lower: Ranks,
    upper: Ranks,
    /// The steps that may lie below `upper`.
    live: Vec<Ranks>,
}

/// The highest corner so far. It has no coordinates while only its sum is known.
#[derive(Clone)]
pub(super) struct Incumbent {
    pub(super) sum: Integer,
    pub(super) corner: Vec<Integer>,
    /// The sum in the unit of [`Corners::rounded`], rounded down.
    rounded: i64,
}

pub(super) struct Corners {
    /// For each coordinate, 0, the positive heights of the steps, and a height above the cap.
    heights: Vec<Vec<Integer>>,
    /// The same over `unit`, rounded up.
    rounded: Vec<Vec<i64>>,
    unit: Integer,
    steps: Vec<Ranks>,
    /// A corner with a greater sum ends the search, since steps beyond the list may lie below it.
    cap: Integer,
}

/// A bit for each coordinate in which `a` is greater.
#[inline(always)]
fn greater(a: &Ranks, b: &Ranks) -> u32 {
    wrapped(i16x16::simd_from(baseline(), *a).simd_gt(*b).to_bitmask())
}

impl Corners {
    /// From the heights of the steps. `None` if they are too many to rank in 15 bits.
    pub(super) fn new(steps: &[Vec<Integer>], n: usize, cap: Integer) -> Option<Self> {
        let above = &cap + 1;
        let clamped = |height: &Integer| height.clone().clamp(0.into(), above.clone());
        let column = |j: usize| {
            steps
                .iter()
                .map(|step| clamped(&step[j]))
                .chain([0.into(), above.clone()])
                .ordered()
                .dedup()
                .collect_vec()
        };
        let heights = (0..n).map(column).collect_vec();
        heights.iter().all(|column| column.len() < 1 << 15).then_some(())?;
        let unit = Integer::power_of_two(above.bits().saturating_sub(56));
        let rounded = heights
            .iter()
            .map(|column| column.iter().filter_map(|h| h.div_ceil(&unit).to_i64()).collect())
            .collect();
        let ranks = |step: &Vec<Integer>| {
            std::array::from_fn(|j| {
                heights
                    .get(j)
                    .map_or(0, |column| narrow(column.partition_point(|h| *h < clamped(&step[j]))))
            })
        };
        Some(Self { steps: steps.iter().map(ranks).collect(), heights, rounded, unit, cap })
    }

    pub(super) fn root(&self) -> Node {
        let top = |j: usize| self.heights.get(j).map_or(1, |column| narrow(column.len() - 1));
        Node { lower: [0; LANES], upper: std::array::from_fn(top), live: self.steps.clone() }
    }

    pub(super) fn best(&self, sum: Integer, corner: Vec<Integer>) -> Incumbent {
        Incumbent { rounded: sum.div_floor(&self.unit).to_i64().unwrap_or(i64::MAX), sum, corner }
    }

    #[inline(always)]
    fn height(&self, j: usize, rank: i16) -> i64 {
        self.rounded[j][rank as usize]
    }

    /// Tightens a node's bounds and drops its dead steps. Returns the step to branch on, or `None`
    /// if no corner of the node is higher than the best.
    fn propagate(&self, node: &mut Node, best: &mut Incumbent, work: &mut u64) -> Option<Ranks> {
        let (Node { lower, upper, live }, n) = (node, self.heights.len());
        loop {
            let slack = (0..n).map(|j| self.height(j, upper[j])).sum::<i64>() - best.rounded;
            if slack <= 0 {
                return None;
            }
            // No coordinate can fall by the whole slack.
            for j in 0..n {
                let floor = self.height(j, upper[j]) - slack;
                if self.height(j, lower[j] + 1) <= floor {
                    let between = &self.rounded[j][lower[j] as usize + 1..upper[j] as usize];
                    lower[j] +=
                        narrow::<i16, _>(between.partition_point(|height| *height <= floor));
                }
            }
            *work += 60 + 3 * live.len() as u64;
            let (mut kept, mut fewest, mut choice, mut has_fallen) = (0, u32::MAX, 0, false);
            for index in 0..live.len() {
                let step = live[index];
                let is_below = greater(upper, &step) == (1 << LANES) - 1;
                // The coordinates in which the corner can still get out of its way.
                let ways = greater(&step, lower) | if is_below { 0 } else { u32::MAX };
                if ways & ways.wrapping_sub(1) == 0 {
                    let j = ways.trailing_zeros() as usize;
                    let rank = *step.get(j)?;
                    (upper[j], has_fallen) = (rank, true);
                    continue;
                }
                let count = u32::from(WAYS[ways as usize & 0xff] + WAYS[ways as usize >> 8 & 0xff]);
                (fewest, choice) = std::hint::select_unpredictable(
                    is_below & (count < fewest),
                    (count, kept),
                    (fewest, choice),
                );
                live[kept] = step;
                kept += usize::from(is_below);
            }
            live.truncate(kept);
            if has_fallen {
                continue;
            }
            if kept == 0 {
                let corner =
                    (0..n).map(|j| self.heights[j][upper[j] as usize].clone()).collect_vec();
                let sum: Integer = corner.iter().sum();
                if sum > best.sum {
                    *best = self.best(sum, corner);
                }
            }
            return live.get(choice).copied();
        }
    }

    fn branch(&self, mut node: Node, step: &Ranks, stack: &mut Vec<Node>) {
        // The child that loses least comes first, and is searched first.
        let loss = |&j: &usize| self.height(j, node.upper[j]) - self.height(j, step[j]);
        let ways =
            (0..self.heights.len()).filter(|&j| step[j] > node.lower[j]).ordered_by_key(loss);
        let first = stack.len();
        for j in ways {
            let mut child = node.clone();
            (child.upper[j], node.lower[j]) = (step[j], step[j]);
            stack.push(child);
        }
        stack[first..].reverse();
    }

    /// Whether a step stops each coordinate of this corner from rising.
    fn is_maximal(&self, corner: &Ranks) -> bool {
        let stops = self.steps.iter().fold(0, |stops, step| {
            let level = !greater(corner, step) & ((1 << LANES) - 1);
            let touches = level.is_power_of_two() && greater(step, corner) == 0;
            stops | if touches { level } else { 0 }
        });
        stops.count_ones() as usize == self.heights.len()
    }

    /// All the maximal corners with a greater sum than this. `None` if that takes more work than is
    /// left, which it lowers.
    pub(super) fn all_above(
        &self,
        sum: &Integer,
        left: &mut u64,
        budget: &Budget,
    ) -> Result<Option<Vec<Vec<Integer>>>> {
        let (mut stack, mut found) = (vec![self.root()], Vec::new());
        for count in 0.. {
            budget.check_at(count, 256)?;
            let Some(mut node) = stack.pop().filter(|_| *left > 0) else { break };
            let (mut best, mut work) = (self.best(sum.clone(), Vec::new()), 200);
            match self.propagate(&mut node, &mut best, &mut work) {
                Some(step) => self.branch(node, &step, &mut stack),
                None if best.corner.is_empty() => {}
                None => {
                    work += 2 * self.steps.len() as u64;
                    found.extend(self.is_maximal(&node.upper).then_some(best.corner));
                }
            }
            *left = left.saturating_sub(work);
        }
        Ok((*left > 0).then_some(found))
    }
}

/// The number of bits in each byte. The baseline processor has no instruction for it.
const WAYS: [u8; 256] = {
    let (mut counts, mut byte) = ([0; 256], 0);
    while byte < 256 {
        counts[byte] = counts[byte >> 1] + if byte & 1 == 1 { 1 } else { 0 };
        byte += 1;
    }
    counts
};

impl Tree for Corners {
    type Node = Node;
    type Best = Incumbent;

    const STACKS_PER_ROUND: usize = 1;

    fn advance(&self, stack: &mut Vec<Node>, best: &mut Incumbent, _: &Budget) -> Result<u64> {
        let mut work = 0;
        while work < TURN && !self.is_settled(best) {
            let Some(mut node) = stack.pop() else { break };
            let Some(step) = self.propagate(&mut node, best, &mut work) else { continue };
            self.branch(node, &step, stack);
        }
        Ok(work)
    }

    fn is_better(&self, best: &Incumbent, than: &Incumbent) -> bool {
        best.sum > than.sum
    }

    fn is_settled(&self, best: &Incumbent) -> bool {
        best.sum > self.cap
    }

    fn describe(&self, _: &Incumbent) -> String {
        String::new()
    }
}
