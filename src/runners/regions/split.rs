//! Splits the box into pieces of like work, which a sweep can store and search one by one.

use rayon::prelude::*;

use super::estimate::{Sample, Sampled};
use super::tree::{RegionTree, Root, TreeTask};
use super::{Outline, Record, Survey};
use crate::budget::Budget;
use crate::error::Result;

/// A piece of the box, and the estimated number of nodes below it.
pub(crate) struct Portion {
    pub(crate) outline: Outline,
    pub(crate) nodes: f64,
}

/// The children of one node, or the better record that it meets.
struct Expand<'a>(&'a Record, &'a Budget);

impl TreeTask for Expand<'_> {
    type Output = Result<Vec<Outline>, Record>;

    fn run<T: RegionTree>(self, tree: &T, mut stack: Vec<T::Node>) -> Self::Output {
        let Self(best, budget) = self;
        let (mut record, mut children) = (best.clone(), Vec::new());
        tree.work(&mut stack, &mut record, Some(&mut children), budget);
        let outline = |(region, _): &(T::Node, usize)| tree.outline(region, &best.gap);
        if record.gap < best.gap { Err(record) } else { Ok(children.iter().map(outline).collect()) }
    }
}

impl Survey {
    /// At least `parts` pieces if the tree has that many, and none with much more than twice the
    /// work of one part. But it stops at about `most`. What lies outside them is covered at the record.
    pub(crate) fn split(
        &mut self,
        parts: usize,
        most: usize,
        budget: &Budget,
    ) -> Result<Vec<Portion>> {
        loop {
            let portions = self.try_split(parts, most, budget);
            budget.check()?;
            match portions {
                Ok(portions) => return Ok(portions),
                Err(record) => self.best = record,
            }
        }
    }

    /// Fails with a better record, if it meets one. Worthless if the budget ends.
    fn try_split(
        &self,
        parts: usize,
        most: usize,
        budget: &Budget,
    ) -> Result<Vec<Portion>, Record> {
        let (track, best, nodes) = (&self.track, &self.best, self.nodes.unwrap_or_default());
        // Some five pieces are sampled for each part. Together they get 3% of the work, if it is large.
        let width = self.width(nodes * 0.03 / (5 * parts) as f64).clamp(4, 64);
        let children = |piece: Option<&Outline>| -> Result<Vec<Portion>, Record> {
            let weigh = |outline: Outline| {
                let piece = Some(&outline);
                match (Sample { best, piece, width, seed: 0, budget }).of(track) {
                    Sampled::Nodes(nodes) => Ok(Portion { outline, nodes }),
                    Sampled::Better(record) => Err(record),
                    Sampled::OutOfTime => Err(best.clone()),
                }
            };
            Root::new(track, piece, &best.gap)
                .quickly(Expand(best, budget))?
                .into_iter()
                .map(weigh)
                .collect()
        };
        let mut portions = children(None)?;
        loop {
            portions.sort_by(|a, b| b.nodes.total_cmp(&a.nodes));
            let total: f64 = portions.iter().map(|portion| portion.nodes).sum();
            let largest = portions.first().map_or(0.0, |portion| portion.nodes);
            let is_enough = portions.len() >= parts && largest <= 2.0 * total / parts as f64;
            // A piece of one node has no children.
            if is_enough || largest <= 1.0 || portions.len() >= most {
                return Ok(portions);
            }
            let large = portions.partition_point(|portion| portion.nodes > 0.75 * largest);
            let large: Vec<_> =
                portions.drain(..large.min((most - portions.len()).div_ceil(4))).collect();
            let split: Vec<_> =
                large.par_iter().map(|piece| children(Some(&piece.outline))).collect();
            for children in split {
                portions.extend(children?);
            }
        }
    }
}
