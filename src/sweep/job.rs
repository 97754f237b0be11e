//! What a sweep computes, as its folder stores it.

use std::io::Write;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::folder::Part;
use super::list::Listed;
use super::plan::{Plan, Scope};
use super::range::Range;
use super::tree::SplitVector;
use crate::budget::Budget;
use crate::error::{Result, bail, ensure};
use crate::table::{Columns, Measure};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Job {
    Range(Range),
    Tree(SplitVector),
    List(Listed),
}

impl Job {
    /// A list writes its copy to this writer, which the path names in messages.
    pub(super) fn new(plan: &Plan, copy: (&mut dyn Write, &Path), budget: &Budget) -> Result<Self> {
        Ok(match &plan.subject {
            Scope::Range { runners, max_sum } => {
                Self::Range(Range::new(*runners, *max_sum, &plan.measure, plan.size))
            }
            Scope::List(list) => {
                Self::List(Listed::new(list, &plan.measure, plan.size, copy, budget)?)
            }
            Scope::CopiedList(_) => bail!(
                Input,
                "this plan belongs to the list in another folder; give the list itself"
            ),
            Scope::Vector(v) => {
                ensure!(
                    plan.measure.to_string() == Measure::mu().to_string(),
                    Input,
                    "a sweep of one vector computes μ, with no threshold"
                );
                Self::Tree(SplitVector::new(v, plan.size.unwrap_or(4096), budget)?)
            }
        })
    }

    pub(super) fn plan(&self) -> Plan {
        match self {
            Self::Range(range) => Plan::range(range.runners, range.max_sum)
                .measure(range.measure())
                .part_size(range.part_size),
            Self::Tree(tree) => Plan::vector(tree.velocities.clone()).part_size(tree.part_size),
            Self::List(list) => Plan {
                subject: Scope::CopiedList(list.count()),
                measure: Measure::new(list.measure.clone()),
                size: list.part_size,
            },
        }
    }

    pub(super) fn measure(&self) -> Measure {
        self.plan().measure
    }

    /// The columns of a part, for a job whose parts are tables.
    pub(super) fn model(&self) -> Result<Columns> {
        match self {
            Self::Range(range) => range.model(),
            Self::List(list) => list.model(),
            Self::Tree(_) => bail!(Input, "a sweep of one vector has no table in its parts"),
        }
    }

    /// The first version of the format that can describe it, so that older releases open what they can.
    pub(super) fn version(&self) -> u64 {
        match self {
            Self::Range(Range { measure: None, .. }) => 1,
            Self::Tree(tree) => tree.version(),
            _ => 2,
        }
    }

    /// Fails if the job is unsound or past a limit.
    pub(super) fn parts(&self) -> Result<Vec<Part>> {
        match self {
            Self::Range(range) => range.parts(),
            Self::Tree(tree) => tree.parts(),
            Self::List(list) => list.parts(),
        }
    }

    /// Enters every checksum, so that a part of another job counts as damaged. The bound is left out.
    pub(super) fn fingerprint(&self) -> String {
        match self {
            Self::Range(range) => serde_json::to_string(&Range { max_sum: 0, ..range.clone() }),
            Self::Tree(tree) => serde_json::to_string(tree),
            Self::List(list) => list.fingerprint(),
        }
        .expect("plain data")
    }
}
