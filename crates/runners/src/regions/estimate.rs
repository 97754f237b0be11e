//! The number of nodes in a tree, from a sample of them.
//!
//! This is Chen's stratified form of Knuth's estimator. Regions are taken from the largest to the
//! smallest. Where many are of one size, a few are drawn, and their weights grow to stand for the
//! rest. The estimate is unbiased, and exact for a small tree. It decides no value.

use std::collections::BTreeMap;

use covrad_budget::Budget;
use fastrand::Rng;

use super::tree::{RegionTree, Root, TreeTask};
use super::{Incumbent, Instance, Piece};

/// A sample of one region of each size costs as much as this many nodes for each runner.
pub(super) const NODES_PER_RUNNER: u64 = 20;

/// About 2²³ times the binary logarithm, plus a constant.
///
/// A float's bits grow as its logarithm does, and are the same on every machine.
#[allow(clippy::disallowed_methods, reason = "an estimate decides no value")]
pub(super) fn rough_logarithm(x: f32) -> u64 {
    x.to_bits().into()
}

/// What a sample shows.
pub(super) enum Sampled {
    Nodes(f64),
    /// It met a start that beats the incumbent, and so the tree is another one.
    Better(Incumbent),
    OutOfTime,
}

/// Which tree to sample, and how.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub(super) best: &'a Incumbent,
    pub(super) piece: Option<&'a Piece>,
    /// How many regions of each size to keep. With 100, an estimate errs by about a third.
    pub(super) width: usize,
    pub(super) seed: u64,
    pub(super) budget: &'a Budget,
}

impl Sample<'_> {
    pub(super) fn of(self, instance: &Instance) -> Sampled {
        Root::new(instance, &self.best.gap)
            .quickly(self.piece, Sampling(self, instance.speeds.len()))
    }
}

/// The regions that wait. Each is large, so they stay in one place, whose slots are reused.
struct Waiting<R> {
    slots: Vec<R>,
    free: Vec<usize>,
    width: usize,
    rng: Rng,
}

impl<R> Waiting<R> {
    fn store(&mut self, region: R) -> usize {
        let slot = self.free.pop().unwrap_or(self.slots.len());
        if slot == self.slots.len() {
            self.slots.push(region)
        } else {
            self.slots[slot] = region
        }
        slot
    }

    /// Keeps about `width` of these slots, whose weights then stand for all.
    fn thin(&mut self, stratum: &mut Vec<(usize, f64)>) {
        // One random number and a running sum draw more evenly than a number for each would.
        let least = stratum.iter().map(|(_, weight)| weight).sum::<f64>() / self.width as f64;
        let mut luck = self.rng.f64();
        stratum.retain_mut(|(slot, weight)| {
            luck += (*weight / least).min(1.0);
            let is_drawn = luck >= 1.0;
            if is_drawn {
                (luck, *weight) = (luck - 1.0, weight.max(least));
            } else {
                self.free.push(*slot);
            }
            is_drawn
        });
    }
}

/// A sample, and the number of runners.
struct Sampling<'a>(Sample<'a>, usize);

impl TreeTask for Sampling<'_> {
    type Output = Sampled;

    fn run<T: RegionTree>(self, tree: &T, slots: Vec<T::Node>) -> Sampled {
        let Self(Sample { best, width, seed, budget, .. }, d) = self;
        let mut waiting = Waiting { slots, free: Vec::new(), width, rng: Rng::with_seed(seed) };
        let (mut nodes, mut strata) = (1.0, BTreeMap::from([(0, vec![(0, 1.0)])]));
        let (mut incumbent, mut drawn, mut children) = (best.clone(), Vec::new(), Vec::new());
        while let Some((_, mut stratum)) = strata.pop_last() {
            waiting.thin(&mut stratum);
            // So many regions and their children fit in the cache.
            for batch in stratum.chunks(64) {
                drawn.extend(batch.iter().map(|&(slot, _)| waiting.slots[slot].clone()));
                waiting.free.extend(batch.iter().map(|&(slot, _)| slot));
                while !drawn.is_empty() {
                    tree.work(&mut drawn, &mut incumbent, Some(&mut children), budget);
                    if incumbent.gap < best.gap {
                        return Sampled::Better(incumbent);
                    } else if budget.is_spent() {
                        return Sampled::OutOfTime;
                    }
                }
                for (child, parent) in children.drain(..) {
                    let stratum = strata.entry(T::volume(&child, d)).or_default();
                    stratum.push((waiting.store(child), batch[parent].1));
                    nodes += batch[parent].1;
                    if stratum.len() > 2 * width + 2 {
                        waiting.thin(stratum);
                    }
                }
            }
        }
        Sampled::Nodes(nodes)
    }
}
