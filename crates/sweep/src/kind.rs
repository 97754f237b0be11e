//! What a kind of sweep supplies. The folder, shards, resuming and Slurm know nothing else of it.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_table::{Columns, Measure};

use super::folder::{Folder, Part};
use super::plan::Plan;
use super::status::SweepStatus;

/// The most parts of a sweep, and so the most shards that can have work.
pub(super) const MAX_PARTS: usize = 1_000_000;

pub(super) trait Kind {
    fn plan(&self) -> Plan;

    /// All that the contents of its parts depend on, as text. It leaves out a bound that may be raised.
    fn identity(&self) -> String;

    /// Fails if the job is unsound or past a limit.
    fn parts(&self) -> Result<Vec<Part>>;

    /// Computes the wanted parts, and stores each in the folder as soon as it is whole.
    fn run(&self, folder: &Folder, all: &[Part], wanted: &[&Part], budget: &Budget) -> Result<()>;

    /// The columns of a part, with no rows, if the parts are tables.
    fn columns(&self) -> Result<Option<Columns>> {
        Ok(None)
    }

    /// Computes the unfinished rows of these finished parts again, by this measure.
    fn retry(&self, _: &Folder, _: &[&Part], _: &Measure) -> Result<()> {
        Ok(())
    }

    /// Adds what only this kind can tell.
    fn report(&self, folder: &Folder, parts: &[Part], status: &mut SweepStatus) -> Result<()>;
}
