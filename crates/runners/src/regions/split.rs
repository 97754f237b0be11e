//! Splits the box into pieces of like work, which a sweep can store and search one by one.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_loops::{Order, parallel};

use super::estimate::{Sample, Sampled};
use super::tree::{RegionTree, Root, TreeTask};
use super::{Incumbent, Piece, Presolved};

/// A piece of the box, and the estimated number of nodes below it.
pub struct Estimated {
    pub piece: Piece,
    pub nodes: f64,
}

/// The children of one node, or the better incumbent that it meets.
struct Expand<'a>(&'a Incumbent, &'a Budget);

impl TreeTask for Expand<'_> {
    type Output = Result<Vec<Piece>, Incumbent>;

    fn run<T: RegionTree>(self, tree: &T, mut stack: Vec<T::Node>) -> Self::Output {
        let Self(best, budget) = self;
        let (mut incumbent, mut children) = (best.clone(), Vec::new());
        tree.work(&mut stack, &mut incumbent, Some(&mut children), budget);
        let piece = |(node, _): &(T::Node, usize)| tree.piece(node, &best.gap);
        if incumbent.gap < best.gap {
            Err(incumbent)
        } else {
            Ok(children.iter().map(piece).collect())
        }
    }
}

impl Presolved {
    /// At least `parts` pieces if the tree has that many, and none with much more than twice the
    /// work of one part. But it stops at about `most`. What lies outside them is covered at the incumbent.
    pub fn split(&mut self, parts: usize, most: usize, budget: &Budget) -> Result<Vec<Estimated>> {
        loop {
            let leaves = self.try_split(parts, most, budget);
            budget.check()?;
            match leaves {
                Ok(leaves) => return Ok(leaves),
                Err(incumbent) => self.best = incumbent,
            }
        }
    }

    /// Fails with a better incumbent, if it meets one. Worthless if the budget ends.
    fn try_split(
        &self,
        parts: usize,
        most: usize,
        budget: &Budget,
    ) -> Result<Vec<Estimated>, Incumbent> {
        let (instance, best, nodes) = (&self.instance, &self.best, self.nodes.unwrap_or_default());
        // Some five pieces are sampled for each part. Together they get 3% of the work, if it is large.
        let width = self.width(nodes * 0.03 / (5 * parts) as f64).clamp(4, 64);
        let children = |piece: Option<&Piece>| -> Result<Vec<Estimated>, Incumbent> {
            let weigh =
                |piece: Piece| match (Sample { best, piece: Some(&piece), width, seed: 0, budget })
                    .of(instance)
                {
                    Sampled::Nodes(nodes) => Ok(Estimated { piece, nodes }),
                    Sampled::Better(incumbent) => Err(incumbent),
                    Sampled::OutOfTime => Err(best.clone()),
                };
            Root::new(instance, &best.gap)
                .quickly(piece, Expand(best, budget))?
                .into_iter()
                .map(weigh)
                .collect()
        };
        let mut leaves = children(None)?;
        loop {
            leaves.order_by(|a, b| b.nodes.total_cmp(&a.nodes));
            let total: f64 = leaves.iter().map(|leaf| leaf.nodes).sum();
            let largest = leaves.first().map_or(0.0, |leaf| leaf.nodes);
            let is_enough = leaves.len() >= parts && largest <= 2.0 * total / parts as f64;
            // A piece of one node has no children.
            if is_enough || largest <= 1.0 || leaves.len() >= most {
                return Ok(leaves);
            }
            let large = leaves.partition_point(|leaf| leaf.nodes > 0.75 * largest);
            let large: Vec<_> =
                leaves.drain(..large.min((most - leaves.len()).div_ceil(4))).collect();
            leaves.extend(
                parallel::try_map(&large, |leaf| children(Some(&leaf.piece)))?
                    .into_iter()
                    .flatten(),
            );
        }
    }
}
