//! A sweep of a classification. A part is all that lies below a few nodes of the descent.
//!
//! The manifest stores those nodes, so that they outlive any change of heuristics.

use std::time::Instant;

use covrad_budget::Budget;
use covrad_certificate::descent::Rows;
use covrad_certificate::{Classification, Threshold};
use covrad_descent::parts::{Parts, Portion};
use covrad_exact::error::{Result, ensure};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::folder::{Folder, Part};
use super::kind::Kind;
use super::plan::Plan;
use super::status::SweepStatus;

/// By default the nodes are dealt out into about so many parts.
const USUAL_PARTS: u64 = 500;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SplitDescent {
    runners: usize,
    threshold: Threshold,
    part_size: u64,
    /// What lies above the nodes.
    top: Portion,
    /// Their relations. They are dealt out to the parts in turn, as neighbours have like work.
    nodes: Vec<Rows>,
}

/// The file of a part.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Finished {
    portion: Portion,
    /// How long it took, times the number of threads.
    core_seconds: f32,
}

impl SplitDescent {
    pub(super) fn new(
        runners: usize,
        threshold: &Threshold,
        part_size: Option<u64>,
        budget: &Budget,
    ) -> Result<Self> {
        ensure!(part_size != Some(0), Input, "a part must have at least one subspace");
        let (top, nodes) = Parts::new(runners, threshold)?.split(budget)?;
        let part_size = part_size.unwrap_or((nodes.len() as u64).div_ceil(USUAL_PARTS).max(1));
        Ok(Self { runners, threshold: threshold.clone(), part_size, top, nodes })
    }

    pub(super) fn classification(&self, folder: &Folder) -> Result<Classification> {
        let mut portions = vec![self.top.clone()];
        for part in self.parts()? {
            portions.push(folder.finished::<Finished>(&part)?.portion);
        }
        self.descent()?.join(&portions, &folder.budget)
    }

    fn descent(&self) -> Result<Parts> {
        Parts::new(self.runners, &self.threshold)
    }
}

impl Kind for SplitDescent {
    fn identity(&self) -> String {
        serde_json::to_string(self).expect("plain data")
    }

    fn plan(&self) -> Plan {
        Plan::classify(self.runners, self.threshold.clone()).part_size(self.part_size)
    }

    fn parts(&self) -> Result<Vec<Part>> {
        let descent = self.descent()?;
        let is_sound = self.part_size > 0
            && self
                .nodes
                .iter()
                .all(|node| node.len() == self.nodes[0].len() && descent.is_sound(node));
        ensure!(is_sound, Input, "the manifest is damaged: its subspaces are malformed");
        let part = |index: u64| Part {
            name: format!("branch{index:06}"),
            work: 1,
            group: 0,
            ranks: index..index + 1,
        };
        Ok((0..(self.nodes.len() as u64).div_ceil(self.part_size)).map(part).collect())
    }

    fn run(&self, folder: &Folder, all: &[Part], wanted: &[&Part], budget: &Budget) -> Result<()> {
        let (descent, progress) =
            (self.descent()?, budget.progress("parts", Some(wanted.len() as u64)));
        for part in wanted {
            let nodes = self.nodes.iter().skip(part.ranks.start as usize).step_by(all.len());
            let begun = Instant::now();
            let portion =
                descent.finish(&nodes.cloned().collect_vec(), budget).map_err(|error| {
                    if error.is_interruption() {
                        covrad_exact::error::Error::Unfinished(budget.cause().into())
                    } else {
                        error
                    }
                })?;
            folder.store_timed(part, begun, |core_seconds| Finished { portion, core_seconds })?;
            progress.advance(1);
        }
        Ok(())
    }

    fn report(&self, folder: &Folder, parts: &[Part], status: &mut SweepStatus) -> Result<()> {
        folder.estimate(parts, None, status)
    }
}
