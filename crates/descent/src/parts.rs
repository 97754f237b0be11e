//! A classification in parts, for a tree that is too large to keep.
//!
//! Each part goes down one rank at a time. The certificate of every such step passes through the
//! checker, and is then dropped.

use covrad_budget::Budget;
use covrad_certificate::descent::{Rows, widened};
use covrad_certificate::{Classification, Threshold};
use covrad_exact::Rational;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::pivot_columns;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::cube::Cube;
use super::node::{Node, Question};
use super::walk::{Scope, walk};

/// The tree is cut at the first rank that has so many nodes.
const ENOUGH_NODES: usize = 1000;
/// So many nodes go down together, and have their children merged.
const STEP: usize = 512;

/// What some part of the tree holds.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Portion {
    /// The subspaces that pass: their relations, and their values.
    found: Vec<(Rows, Rational)>,
    /// How many were visited, by rank.
    subspaces: Vec<u64>,
}

pub struct Parts(Cube);

impl Parts {
    pub fn new(runners: usize, threshold: &Threshold) -> Result<Self> {
        Cube::new(runners, threshold).map(Self)
    }

    fn nothing(&self) -> Portion {
        Portion { found: Vec::new(), subspaces: vec![0; self.0.runners] }
    }

    /// Whether stored relations can be those of a node.
    pub fn is_sound(&self, relations: &Rows) -> bool {
        relations.len() < self.0.runners
            && relations.iter().all(|a| a.len() == self.0.runners)
            && pivot_columns(&widened(relations)).len() == relations.len()
    }

    /// Settles some nodes of one rank, but for their children, which it returns.
    fn step(&self, nodes: &[Rows], portion: &mut Portion, budget: &Budget) -> Result<Vec<Rows>> {
        let (cube, rank) = (&self.0, nodes[0].len());
        let roots =
            nodes.iter().map(|relations| Node::new(cube.form(), relations.clone())).collect();
        let scope = Scope { proves: true, last_rank: Some(rank + 1), ..Scope::default() };
        let proof = cube.proof(&mut walk(cube, roots, scope, budget)?, budget)?;
        proof.check_part(&|node| node.relations.len() > rank, budget)?;

        // All that is used from here on is read from what was checked.
        let mut checked = proof.tree.nodes.into_iter().map(|node| node.relations);
        let are_ours = checked.by_ref().take(nodes.len()).eq(nodes.iter().cloned());
        ensure!(are_ours, Check, "internal error: a part of the descent is about other subspaces");
        portion.found.extend(proof.list.into_iter().map(|entry| (entry.relations, entry.value)));
        portion.subspaces[rank] += nodes.len() as u64;
        Ok(checked.collect())
    }

    /// The top of the tree, and the nodes below it.
    pub fn split(&self, budget: &Budget) -> Result<(Portion, Vec<Rows>)> {
        let (mut top, mut nodes) = (self.nothing(), vec![Vec::new()]);
        while nodes.len() < ENOUGH_NODES
            && nodes.first().is_some_and(|node| node.len() + 2 < self.0.runners)
        {
            nodes = self.step(&nodes, &mut top, budget)?;
        }
        Ok((top, nodes))
    }

    /// All that lies below some nodes of one rank.
    pub fn finish(&self, nodes: &[Rows], budget: &Budget) -> Result<Portion> {
        let (mut portion, mut waiting) = (self.nothing(), vec![nodes.to_vec()]);
        while let Some(mut nodes) = waiting.pop() {
            if !nodes.is_empty() {
                let last = nodes.split_off(nodes.len().saturating_sub(STEP));
                waiting.extend([nodes, self.step(&last, &mut portion, budget)?]);
            }
        }
        Ok(portion)
    }

    /// From the top and all the parts.
    pub fn join(&self, portions: &[Portion], budget: &Budget) -> Result<Classification> {
        let found = portions.iter().flat_map(|portion| &portion.found).collect_vec();
        ensure!(
            found.iter().all(|found| self.is_sound(&found.0)),
            Input,
            "a stored subspace is damaged"
        );
        let sides = found.iter().map(|found| self.0.threshold.side_of(&found.1)).collect_vec();
        let found = found.iter().map(|found| &found.0).zip(&sides).collect_vec();
        let count =
            |rank: usize| portions.iter().filter_map(|portion| portion.subspaces.get(rank)).sum();
        self.0.classification(&found, (0..self.0.runners).map(count).collect(), budget)
    }
}
