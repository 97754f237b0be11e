//! The size of a descent, from random paths, as Knuth estimates a tree.

use std::fmt;
use std::time::Instant;

use covrad_budget::{Budget, rough_time};
use covrad_exact::error::{Error, Result};
use covrad_exact::frac;
use covrad_loops::parallel;
use serde::Serialize;

use super::node::{Node, Question, Verdict};

/// Each node of the sample tries so many children.
const TRIES: usize = 100;

/// About how large a descent is. It may be off by a factor of two or three.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The subspaces to visit, by falling dimension.
    pub subspaces: Vec<f64>,
    /// The time for all of them, on one core.
    pub core_seconds: f64,
    /// Whether the sample has reached the last dimension. If not, the descent is larger.
    pub is_whole: bool,
}

impl Estimate {
    /// Whether it lies beyond this work, also once it is rounded to one digit.
    pub(super) fn is_beyond(&self, subspaces: u64, seconds: f64) -> bool {
        self.subspaces.iter().sum::<f64>() > 1.5 * subspaces as f64
            && self.core_seconds > 1.5 * seconds
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "a sample suggests {} {:.0e} subspaces in all, or {} on one core",
            if self.is_whole { "about" } else { "more than" },
            self.subspaces.iter().sum::<f64>(),
            rough_time(self.core_seconds)
        )
    }
}

/// From ever larger samples, while they are quick.
pub(super) fn estimate(question: &impl Question, budget: &Budget) -> Result<Estimate> {
    let (start, mut best) = (Instant::now(), sampled(question, 30, budget)?);
    for size in [300, 3000] {
        match (start.elapsed().as_secs() < 1).then(|| sampled(question, size, budget)) {
            Some(Ok(better)) if better.is_whole => best = better,
            _ => break,
        }
    }
    Ok(best)
}

/// Follows so many nodes down, without merging: so it counts whole orbits, and divides by their size.
/// If the budget ends, it returns what the ranks so far show.
fn sampled(question: &impl Question, size: usize, budget: &Budget) -> Result<Estimate> {
    let mut estimate = Estimate { subspaces: Vec::new(), core_seconds: 0.0, is_whole: true };
    // Each node of the sample stands for so many.
    let (mut sample, mut pace) = (vec![(Node::root(), 1.0)], 0.0);
    for rank in 0..=question.depth() {
        let total: f64 = sample.iter().map(|(_, weight)| weight).sum();
        let nodes = if rank == 0 { 1.0 } else { (total / question.orbit_size()).ceil() };
        estimate.subspaces.push(nodes);
        let tries = TRIES * size / sample.len().max(1);
        let visit = |(index, (node, weight)): (usize, &(Node, f64))| {
            let mut rng = fastrand::Rng::with_seed((rank * size + index) as u64);
            let (seconds, mut children) = try_children(question, node, tries, &mut rng, budget)?;
            children.iter_mut().for_each(|(_, own)| *own *= weight / tries as f64);
            Ok::<_, Error>((seconds * weight / total, children))
        };
        let visited = match parallel::try_map(sample.iter().enumerate(), visit) {
            Err(error) if error.is_interruption() && rank > 0 => {
                estimate.core_seconds += nodes * pace;
                return Ok(Estimate { is_whole: false, ..estimate });
            }
            visited => visited?,
        };
        let (seconds, children): (Vec<f64>, Vec<_>) = visited.into_iter().unzip();
        // Listing and merging a node take about as long as judging it.
        pace = 2.0 * seconds.iter().sum::<f64>();
        estimate.core_seconds += nodes * pace;
        sample = drawn(children.concat(), size);
    }
    Ok(estimate)
}

/// A few nodes with short relations have most of the descendants. One of them that stood for many
/// others would spoil the estimate, so they are drawn more often, and then stand for fewer.
fn drawn(nodes: Vec<(Node, f64)>, size: usize) -> Vec<(Node, f64)> {
    let least = nodes.iter().map(|(node, _)| node.determinant()).min().cloned().unwrap_or_default();
    let odds = |node: &Node| frac(&least, node.determinant()).to_f64().powi(3);
    let step = nodes.iter().map(|(node, weight)| weight * odds(node)).sum::<f64>() / size as f64;
    let (mut sum, mut sample) = (0.5, Vec::new());
    for (node, weight) in &nodes {
        sum += weight * odds(node) / step;
        while (sample.len() as f64 + 1.0) <= sum.min(size as f64) {
            sample.push((node.clone(), step / odds(node)));
        }
    }
    sample
}

/// The time to judge the node, and those tries that are children, each with its weight.
fn try_children(
    question: &impl Question,
    node: &Node,
    tries: usize,
    rng: &mut fastrand::Rng,
    budget: &Budget,
) -> Result<(f64, Vec<(Node, f64)>)> {
    budget.check()?;
    let (start, step) = (Instant::now(), node.step(question));
    let verdict = question.judge(node, &step, false, budget)?;
    let (seconds, mut children) = (start.elapsed().as_secs_f64(), Vec::new());
    if let Verdict::Among(relations, _) = &verdict {
        let leaf = |relation: &Vec<_>| {
            node.leaf(question.form(), relation).map(|leaf| (leaf, tries as f64))
        };
        children = relations.iter().map(leaf).collect::<Result<_>>()?;
    } else if let Verdict::Below(most, _) = verdict
        && let Some(range) = step.range(most)
    {
        let extensions = node.extensions(question.form(), budget)?;
        for (relation, det, weight) in (0..tries).filter_map(|_| extensions.sample(&range, rng)) {
            children.push((node.child(relation, &det)?, weight));
        }
    }
    Ok((seconds, children))
}
