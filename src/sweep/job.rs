//! What a kind of sweep supplies: a [`Subject`] for its plans, and a [`Job`] for its folders.
//!
//! The folder, the manifest, shards, resuming and Slurm know nothing else of it. `kinds.rs` lists them.

use std::any::Any;
use std::fmt::Debug;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::folder::{Folder, Part};
use super::{Sweep, SweepStatus};
use crate::budget::Budget;
use crate::error::{Result, bail};
use crate::table::{Measure, Table};

/// What a sweep is to compute.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) subject: Arc<dyn Subject>,
    pub(super) measure: Measure,
    pub(super) size: Option<u64>,
}

impl Plan {
    pub(super) fn of(subject: impl Subject) -> Self {
        Self { subject: Arc::new(subject), measure: Measure::mu(), size: None }
    }

    pub(super) fn subject<S: Subject>(&self) -> Option<&S> {
        (&*self.subject as &dyn Any).downcast_ref()
    }
}

/// What a plan is about, as the user says it.
pub(super) trait Subject: Any + Debug + Send + Sync {
    /// Such as "4 runners to sum 50".
    fn describe(&self) -> String;

    /// What is computed, if the plan's measure does not say.
    fn question(&self) -> Option<String> {
        None
    }

    /// Whether the folder of that plan is about the same, apart from any bound.
    fn fits(&self, stored: &Plan) -> bool;

    /// Cuts the work into parts. An input that has a [copy](Self::copy) is written to this writer,
    /// which the path names in messages.
    fn start(
        &self,
        plan: &Plan,
        copy: (&mut dyn Write, &Path),
        budget: &Budget,
    ) -> Result<Box<dyn Job>>;

    /// Fails if it is plain that it cannot start, before a folder is made.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// The file in which the folder keeps a copy of the input, if it keeps one.
    fn copy(&self) -> Option<&'static str> {
        None
    }

    /// A bound that may be raised later, which adds parts.
    fn bound(&self) -> Option<u64> {
        None
    }

    /// The options of the program that give its bounds, each after a blank.
    fn bound_options(&self) -> String {
        String::new()
    }
}

/// What a sweep computes, as its manifest stores it.
pub(super) trait Job: Any + Send + Sync {
    fn kind(&self) -> &'static Kind;

    /// The first version of the format that can describe it, so that older releases open what they can.
    fn version(&self) -> u64;

    /// The manifest's checksum is of this text, so it can never change for a stored job.
    fn to_json(&self) -> String;

    /// Enters every checksum, so that a part of another job counts as damaged. It leaves any bound out.
    fn fingerprint(&self) -> String {
        self.to_json()
    }

    fn plan(&self) -> Plan;

    /// Takes over what a plan that fits may bring: a bound, or closures. True if the manifest changes.
    fn adopt(&mut self, _: &Plan, _: &Budget) -> Result<bool> {
        Ok(false)
    }

    /// Fails if the job is unsound or past a limit.
    fn parts(&self) -> Result<Vec<Part>>;

    /// Computes the wanted parts, and stores each in the folder as soon as it is whole.
    fn run(&self, folder: &Folder, all: &[Part], wanted: &[&Part], budget: &Budget) -> Result<()>;

    /// Computes the unfinished rows of these finished parts again, by this measure.
    fn retry(&self, _: &Folder, _: &[&Part], _: &Measure) -> Result<()> {
        Ok(())
    }

    /// Adds what only this kind can tell.
    fn report(&self, _: &Folder, _: &[Part], _: &mut SweepStatus) -> Result<()> {
        Ok(())
    }

    /// Writes the result of a complete sweep.
    fn merge(&self, sweep: &Sweep, path: &Path) -> Result<()>;

    /// That result in memory, if it is a table of vectors.
    fn table(&self, _: &Sweep) -> Result<Table> {
        bail!(Input, "the result of this sweep is no table of vectors")
    }
}

/// How a folder names a kind of job.
pub(super) struct Kind {
    /// Its key in the manifest.
    pub(super) name: &'static str,
    /// The name of each part is this, and then a digit.
    pub(super) stem: &'static str,
    pub(super) read: fn(&str) -> serde_json::Result<Box<dyn Job>>,
}

impl Kind {
    pub(super) const fn of<J: Job + DeserializeOwned>(
        name: &'static str,
        stem: &'static str,
    ) -> Self {
        Self { name, stem, read: |text| Ok(Box::new(serde_json::from_str::<J>(text)?)) }
    }
}
