//! The layouts of the set cover: *stars*, in which every side is measured from runner 0.
//!
//! The symmetries of time shorten the sides of the first few runners. To shorten one far below an arc
//! gains nothing, so runner 0 should be fast, and the gcd of the speeds should fall in small steps.

use covrad_loops::Ordered;
use itertools::{Itertools, iproduct};

use super::layout::{Layout, PRESOLVED_RUNNERS, gcd, sides};

/// A tree for more runners never ends.
pub(super) const MOST_RUNNERS: usize = 20;
/// From one time of the set cover to the next, faster runners move so far that windows are missed.
const MOST_ARCS: i64 = 4000;
/// So many of the likeliest stars are worth a sample.
const SAMPLED: usize = 12;

impl Layout {
    /// Whether the set cover is the quicker tree. Without a presolve γ would fall in many steps, each
    /// of which it hands over.
    pub(super) fn suits_a_star(speeds: &[i64]) -> bool {
        (PRESOLVED_RUNNERS..=MOST_RUNNERS).contains(&speeds.len())
            && speeds.iter().sum::<i64>() <= MOST_ARCS
    }

    pub(super) fn is_star(&self) -> bool {
        self.walls.is_empty() && self.parents.iter().all(|&parent| parent == 0)
    }

    /// The likeliest.
    pub(super) fn star(sorted: &[i64]) -> Self {
        Self::stars(sorted).swap_remove(0)
    }

    /// Stars that differ in their first two runners, the likeliest first.
    pub(super) fn stars(sorted: &[i64]) -> Vec<Self> {
        let (d, speed) = (sorted.len(), |j: usize| sorted[j]);
        let pairs = iproduct!((0..d).rev(), 0..d).filter(|(a, b)| a != b);
        let leads = pairs.unique_by(|&(a, b)| (speed(a), speed(b))).map(|(a, b)| {
            let (mut lead, mut common) = (vec![a, b], gcd(speed(a), speed(b)));
            let step = |common: i64, j: usize| common / gcd(common, speed(j));
            // Among equal steps, a fast runner with a large factor in common with an earlier one is best.
            let kin =
                |lead: &[usize], j: usize| lead.iter().map(|&i| gcd(speed(i), speed(j))).max();
            while let Some(next) = (0..d)
                .filter(|&j| step(common, j) > 1)
                .max_by_key(|&j| (-step(common, j), kin(&lead, j)))
            {
                lead.push(next);
                common = gcd(common, speed(next));
            }
            lead
        });
        // The share of all time that each of them can reach. Arcs have about 1.6/d laps, but by trial
        // twice that ranks the stars better.
        let reach = |lead: &Vec<usize>| {
            let (speeds, d) = (lead.iter().map(|&j| speed(j)).collect_vec(), d as i64);
            sides(&speeds).fold(1 << 30, |all, m| all * (5 * d + 16 * m) / (m * (5 * d + 16)))
        };
        let star = |lead: Vec<usize>| {
            let positions = lead.into_iter().chain(0..d).unique().collect();
            Self { positions, parents: vec![0; d], walls: Vec::new() }
        };
        leads.ordered_by_key(reach).take(SAMPLED).map(star).collect()
    }

    /// Stars with the same sides as this one, in which one short side is another runner's.
    pub(super) fn other_stars(&self, sorted: &[i64]) -> Vec<Self> {
        let lengths = |layout: &Self| {
            sides(&layout.positions.iter().map(|&j| sorted[j]).collect_vec()).collect_vec()
        };
        let own = lengths(self);
        let swapped = |(a, b): (usize, usize)| {
            let mut other = self.clone();
            other.positions.swap(a, b);
            (own[a - 1] > 1 && lengths(&other) == own).then_some(other)
        };
        (1..sorted.len()).tuple_combinations().filter_map(swapped).collect()
    }
}
