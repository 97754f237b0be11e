//! A sweep of a classification. A part is all that lies below a few nodes of the descent.
//!
//! The manifest stores those nodes, so that they outlive any change of heuristics.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::folder::{Folder, Part};
use super::job::{Job, Kind, Plan, Subject};
use super::{Sweep, SweepStatus};
use crate::budget::Budget;
use crate::certificate::descent::Rows;
use crate::certificate::{Classification, Threshold};
use crate::descent::parts::{Parts, Portion};
use crate::error::{Result, bail, ensure};
use crate::table::{Measure, Table};

/// By default the nodes are dealt out into about so many parts.
const USUAL_PARTS: u64 = 500;

pub(super) const KIND: Kind = Kind::of::<SplitDescent>("classification", "branch");

#[derive(Debug, PartialEq)]
struct AllSpeeds {
    runners: usize,
    threshold: Threshold,
}

impl Plan {
    /// A [classification](crate::classify), whose tree is split into parts. Every node passes through
    /// the checker of certificates as it is made.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let plan = Plan::classify(6, Threshold::mu_at_least("5/7")?);
    /// assert_eq!(plan.to_string(), "μ ≥ 5/7 for 6 runners of any speeds");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn classify(runners: usize, threshold: Threshold) -> Self {
        Self::of(AllSpeeds { runners, threshold })
    }

    /// Whether it is the plan of a classification.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(!Plan::range(4, 50).is_classification());
    /// ```
    pub fn is_classification(&self) -> bool {
        self.subject::<AllSpeeds>().is_some()
    }
}

impl Sweep {
    /// The result of a finished sweep of a classification.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let plan = Plan::classify(4, Threshold::mu_at_least("3/5")?).part_size(30);
    /// let sweep = Sweep::create(&folder, &plan)?;
    /// sweep.run()?;
    /// assert_eq!(sweep.classification()?.vectors.len(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the sweep is of another kind, or a part is missing or damaged.
    pub fn classification(&self) -> Result<Classification> {
        let Some(job) = self.job::<SplitDescent>() else {
            bail!(Input, "this sweep is no classification")
        };
        let (folder, mut portions) = (self.complete_folder()?, vec![job.top.clone()]);
        for part in job.parts()? {
            let Some(Finished { portion, .. }) = folder.read_json(&part)? else {
                bail!(Check, "{}: {} is missing or damaged", self.path.display(), part.name)
            };
            portions.push(portion);
        }
        job.descent()?.join(&portions, &self.budget)
    }
}

impl Subject for AllSpeeds {
    fn describe(&self) -> String {
        format!("{} runners of any speeds", self.runners)
    }

    fn question(&self) -> Option<String> {
        Some(self.threshold.to_string())
    }

    fn fits(&self, stored: &Plan) -> bool {
        stored.subject() == Some(self)
    }

    fn start(
        &self,
        plan: &Plan,
        _: (&mut dyn Write, &Path),
        budget: &Budget,
    ) -> Result<Box<dyn Job>> {
        let is_plain = plan.measure.to_string() == Measure::mu().to_string();
        ensure!(is_plain, Input, "a sweep of a classification takes its threshold, and no measure");
        ensure!(plan.size != Some(0), Input, "a part must have at least one subspace");
        let (runners, threshold) = (self.runners, self.threshold.clone());
        let (top, nodes) = Parts::new(runners, &threshold)?.split(budget)?;
        let part_size = plan.size.unwrap_or((nodes.len() as u64).div_ceil(USUAL_PARTS).max(1));
        Ok(Box::new(SplitDescent { runners, threshold, part_size, top, nodes }))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SplitDescent {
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
    fn descent(&self) -> Result<Parts> {
        Parts::new(self.runners, &self.threshold)
    }
}

impl Job for SplitDescent {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn version(&self) -> u64 {
        4
    }

    fn to_json(&self) -> String {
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
                        crate::Error::Unfinished(budget.cause().into())
                    } else {
                        error
                    }
                })?;
            let core_seconds = begun.elapsed().as_secs_f32() * rayon::current_num_threads() as f32;
            let file = serde_json::to_vec(&Finished { portion, core_seconds }).expect("plain data");
            folder.store(part, "json", &file)?;
            progress.advance(1);
        }
        Ok(())
    }

    fn report(&self, folder: &Folder, parts: &[Part], status: &mut SweepStatus) -> Result<()> {
        let done: Vec<Finished> =
            parts.iter().filter_map(|part| folder.read_json(part).transpose()).try_collect()?;
        if !done.is_empty() {
            let share = done.len() as f64 / parts.len() as f64;
            let seconds: f64 = done.iter().map(|part| f64::from(part.core_seconds)).sum();
            (status.share_done, status.core_seconds_left) =
                (Some(share), Some(seconds / share - seconds));
        }
        Ok(())
    }

    fn merge(&self, sweep: &Sweep, path: &Path) -> Result<()> {
        self.table(sweep)?.save(path)
    }

    fn table(&self, sweep: &Sweep) -> Result<Table> {
        Ok(sweep.classification()?.table())
    }
}
