//! What is worth doing before a large tree: finding a good incumbent, and choosing the layout.
//!
//! Both get a fixed share of the estimated work, which is counted in nodes and not in seconds. So
//! every machine makes the same choices.

use covrad_budget::Budget;
use covrad_exact::{hint, narrow};
use covrad_loops::{Order, parallel};
use itertools::Itertools;

use super::estimate::{NODES_PER_RUNNER, Sample, Sampled};
use super::{Incumbent, Instance, Layout};
use crate::least_gap;

/// A sweep of the annealer costs about as much as this many nodes.
const SWEEP: f64 = 20.0;
/// The shares of the work. An incumbent that is 1% off makes the tree a fifth larger.
const ANNEALING: f64 = 0.02;
const SAMPLING: f64 = 0.06;
/// Below this, samples are too small to tell layouts apart.
const LEAST_FOR_LAYOUTS: f64 = 1e7;
/// Beyond this, more preparation finds nothing new.
const MOST_PREPARED: f64 = 2e9;
/// No cluster would finish this, so all that is wanted is a good bound.
const HOPELESS: f64 = 1e15;

/// A tree that is ready to be searched.
pub struct Presolved {
    pub instance: Instance,
    pub best: Incumbent,
    /// The estimate of its size, unless the budget ended or the incumbent cannot be beaten.
    pub nodes: Option<f64>,
}

impl Presolved {
    /// `anneal` returns a good incumbent from about so many sweeps, or a guess.
    pub fn new(
        instance: Instance,
        anneal: impl Fn(&Instance, u64) -> Incumbent,
        budget: &Budget,
    ) -> Self {
        let best = anneal(&instance, 1 << instance.speeds.len().min(16).saturating_sub(3));
        let mut presolved = Self { instance, best, nodes: None };
        presolved.nodes = presolved.prepare(anneal, budget);
        presolved
    }

    fn prepare(
        &mut self,
        anneal: impl Fn(&Instance, u64) -> Incumbent,
        budget: &Budget,
    ) -> Option<f64> {
        if self.best.gap <= least_gap(self.instance.speeds.len()) {
            return None;
        }
        let nodes = self.measure(self.instance.speeds.len(), budget)?;
        let work =
            if nodes < HOPELESS { nodes.min(MOST_PREPARED) } else { LEAST_FOR_LAYOUTS / 2.0 };
        if work < LEAST_FOR_LAYOUTS / 10.0 {
            return Some(nodes);
        }
        let progress = budget.progress("steps of preparation", None);
        let report =
            || progress.advance_with(1, || format!("the tree has about {nodes:.0e} nodes"));
        let incumbent = anneal(&self.instance, hint::count(work * ANNEALING / SWEEP / 4.0));
        if incumbent.gap < self.best.gap {
            self.best = incumbent;
        }
        if work >= LEAST_FOR_LAYOUTS {
            let sorted = self.instance.sorted();
            report();
            let is_star = self.instance.is_for_set_cover();
            let openings = if is_star { Layout::stars(&sorted) } else { Layout::openings(&sorted) };
            let neighbours = if is_star { Layout::other_stars } else { Layout::neighbours };
            self.choose(openings, work * SAMPLING / 4.0, budget)?;
            for _ in 0..3 {
                report();
                self.choose(
                    neighbours(&self.instance.layout, &sorted),
                    work * SAMPLING / 4.0,
                    budget,
                )?;
            }
        }
        self.measure(self.width(work * SAMPLING / 8.0), budget)
    }

    /// The width of a sample that visits about this many nodes. The bound keeps memory small.
    pub(super) fn width(&self, nodes: f64) -> usize {
        let d = self.instance.speeds.len() as u64;
        narrow((hint::count(nodes) / (NODES_PER_RUNNER * d)).clamp(1, 200_000 / (d * d)))
    }

    fn measure(&mut self, width: usize, budget: &Budget) -> Option<f64> {
        loop {
            match (Sample { best: &self.best, piece: None, width, seed: 0, budget })
                .of(&self.instance)
            {
                Sampled::Nodes(nodes) => return Some(nodes),
                Sampled::Better(incumbent) => self.best = incumbent,
                Sampled::OutOfTime => return None,
            }
        }
    }

    /// Successive halving: the better half of the layouts goes on to larger samples.
    ///
    /// The present layout stays in to the end, so that luck alone rarely replaces it.
    fn choose(&mut self, rivals: Vec<Layout>, work: f64, budget: &Budget) -> Option<()> {
        let (sorted, own) = (self.instance.sorted(), self.instance.layout.clone());
        let mut rivals = rivals.into_iter().filter(|layout| *layout != own).collect_vec();
        let rounds = rivals.len().max(1).ilog2() + 1;
        for round in 0..rounds {
            rivals.push(own.clone());
            let width = self.width(work / f64::from(rounds) / rivals.len() as f64);
            let sample = |layout: Layout| {
                let instance = Instance::arranged(&sorted, layout);
                let (best, seed) = (&Incumbent::guess(self.best.gap.clone()), round.into());
                let sampled = Sample { best, piece: None, width, seed, budget }.of(&instance);
                (sampled, instance)
            };
            let mut ranked = Vec::new();
            for (sampled, instance) in parallel::map(rivals, sample) {
                match sampled {
                    Sampled::Nodes(nodes) => ranked.push((nodes, instance.layout)),
                    Sampled::Better(incumbent) if incumbent.gap < self.best.gap => {
                        self.best =
                            self.instance.incumbent(&instance.starts(&incumbent), incumbent.gap);
                    }
                    Sampled::Better(_) => {}
                    Sampled::OutOfTime => return None,
                }
            }
            ranked.order_by(|a, b| a.0.total_cmp(&b.0));
            rivals = ranked.into_iter().map(|(_, layout)| layout).collect();
            if round + 1 < rounds {
                rivals.retain(|layout| *layout != own);
                rivals.truncate(rivals.len().div_ceil(2));
            }
        }
        let instance = Instance::arranged(&sorted, rivals.into_iter().next().unwrap_or(own));
        if !self.best.is_guess() {
            self.best =
                instance.incumbent(&self.instance.starts(&self.best), self.best.gap.clone());
        }
        self.instance = instance;
        Some(())
    }
}
