//! The size of a descent, from random paths, as Knuth estimates a tree.

use std::fmt;
use std::time::Instant;

use covrad_budget::{Budget, rough_time};
use covrad_exact::error::Result;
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
    let (mut sample, mut total, mut pace) = (vec![Node::root()], 1.0, 0.0);
    for rank in 0..=question.depth() {
        let nodes = if rank == 0 { 1.0 } else { (total / question.orbit_size()).ceil() };
        estimate.subspaces.push(nodes);
        let tries = TRIES * size / sample.len().max(1);
        let visit = |(index, node)| {
            let mut rng = fastrand::Rng::with_seed((rank * size + index) as u64);
            try_children(question, node, tries, &mut rng, budget)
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
        pace = 2.0 * seconds.iter().sum::<f64>() / sample.len().max(1) as f64;
        estimate.core_seconds += nodes * pace;

        let children = children.concat();
        let weight: f64 = children.iter().map(|(_, weight)| weight).sum();
        total *= weight / (sample.len().max(1) * tries) as f64;
        // Draws the next sample at even steps of the weight.
        let mut sum = 0.5;
        sample.clear();
        for (child, own) in children {
            sum += own / weight * size as f64;
            while (sample.len() as f64 + 1.0) <= sum.min(size as f64) {
                sample.push(child.clone());
            }
        }
    }
    Ok(estimate)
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
    if let Verdict::Below(most, _) = verdict
        && let Some(range) = step.range(most)
    {
        let extensions = node.extensions(question.form(), budget)?;
        for (relation, det, weight) in (0..tries).filter_map(|_| extensions.sample(&range, rng)) {
            children.push((node.child(relation, &det)?, weight));
        }
    }
    Ok((seconds, children))
}
