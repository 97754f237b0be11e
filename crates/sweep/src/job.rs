//! What a sweep computes, as its manifest stores it: one of the kinds, cut into parts.

use std::io::Write;
use std::path::Path;

use covrad_budget::Budget;
use covrad_exact::error::{Result, bail};
use covrad_files::checksum;
use serde::{Deserialize, Serialize};

use super::classify::SplitDescent;
use super::folder::Folder;
use super::kind::Kind;
use super::list::Listed;
use super::plan::{Plan, Source, Task};
use super::range::Range;
use super::sieve::SplitSieve;
use super::tree::SplitVector;

/// The name of each part is one of these, and then a digit.
pub(super) const STEMS: [&str; 6] = ["sum", "speed", "list", "piece", "branch", "runners"];

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Job {
    /// It enters the checksum of every part, so that a part of another job counts as damaged. It is
    /// made once, when the sweep starts.
    pub(super) key: u64,
    pub(super) work: Work,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Work {
    Range(Range),
    List(Listed),
    Tree(SplitVector),
    Classification(SplitDescent),
    Sieve(SplitSieve),
}

impl Work {
    pub(super) fn kind(&self) -> &(dyn Kind + 'static) {
        match self {
            Self::Range(own) => own,
            Self::List(own) => own,
            Self::Tree(own) => own,
            Self::Classification(own) => own,
            Self::Sieve(own) => own,
        }
    }
}

impl std::ops::Deref for Job {
    type Target = dyn Kind;

    fn deref(&self) -> &Self::Target {
        self.work.kind()
    }
}

impl Job {
    /// Cuts the work into parts. A list is copied to this writer, which the path names in messages.
    pub(super) fn start(plan: &Plan, copy: (&mut dyn Write, &Path)) -> Result<Self> {
        let (size, budget) = (plan.size, &plan.budget);
        let work = match &plan.task {
            Task::Range(extent, measure) => Work::Range(Range::new(*extent, measure, size)),
            Task::List(Source::Given(list), measure) => {
                Work::List(Listed::new(list, measure, size, copy, budget)?)
            }
            Task::List(Source::Copied(_), _) => bail!(
                Input,
                "this plan belongs to the list in another folder; give the list itself"
            ),
            Task::Vector(v) => Work::Tree(SplitVector::new(v, size, budget)?),
            Task::Classification(runners, threshold) => {
                Work::Classification(SplitDescent::new(*runners, threshold, size, budget)?)
            }
            Task::Proof { question, spare_primes } => {
                Work::Sieve(SplitSieve::new(*question, *spare_primes, size, budget)?)
            }
        };
        work.kind().parts()?;
        Ok(Self { key: checksum(work.kind().identity().as_bytes(), 0), work })
    }

    /// Takes over what a plan that fits may bring: a bound, more primes, or closures. True if the
    /// manifest changes.
    pub(super) fn adopt(&mut self, plan: &Plan) -> Result<bool> {
        match (&mut self.work, &plan.task) {
            (Work::Range(range), Task::Range(extent, measure)) => Ok(range.adopt(*extent, measure)),
            (Work::List(list), Task::List(source, measure)) => {
                list.adopt(source, measure, &plan.budget)
            }
            (Work::Sieve(sieve), Task::Proof { spare_primes: Some(spare), .. }) => {
                sieve.adopt(*spare, &plan.budget)
            }
            _ => Ok(false),
        }
    }

    pub(super) fn folder(&self, path: &Path, budget: &Budget) -> Result<Folder> {
        Folder::list(path, self.key, budget.clone())
    }
}
