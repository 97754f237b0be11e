//! A sweep's folder: starting it, running its shards, and telling how far it has come.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, ensure};
use covrad_table::Measure;
use itertools::Itertools;

use super::folder::{Folder, Part, State};
use super::job::Job;
use super::kind::MAX_PARTS;
use super::plan::Plan;
use super::status::SweepStatus;
use super::{balance, manifest};

/// A folder with a run in it.
///
/// ```
/// use covrad::prelude::*;
/// # let folder = tempfile::tempdir().unwrap();
/// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
/// sweep.run()?;
/// assert_eq!(sweep.table()?, triples().max_sum(18).table()?);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Sweep {
    pub(super) path: PathBuf,
    pub(super) job: Arc<Job>,
    budget: Budget,
}

impl Sweep {
    /// Starts a folder, or takes up one with the same plan. Any other plan is refused.
    ///
    /// It may now [keep going](Measure::keep_going), which then holds for good. Else only the bound may
    /// differ. A higher one adds parts. A lower one leaves the folder as it is,
    /// and this handle then sees only the vectors within it.
    ///
    /// A folder with parts but no readable manifest is refused: see [`Self::recover`].
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// Sweep::create(&folder, &Plan::range(3, 18))?.run()?;
    /// assert_eq!(Sweep::create(&folder, &Plan::range(3, 20))?.run()?, 2);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the folder holds another plan, or is damaged, or cannot be written. Also if the plan
    /// passes a limit, or its budget ends.
    pub fn create(folder: impl AsRef<Path>, plan: &Plan) -> Result<Self> {
        let job = manifest::create(folder.as_ref(), plan).map_err(|error| match error {
            Error::Unfinished(cause) => Error::Unfinished(format!(
                "{cause} while setting up the sweep; nothing is stored yet"
            )),
            other => other,
        })?;
        Ok(Self::of(folder.as_ref(), job).budget(&plan.budget))
    }

    /// Opens a folder with the plan that it holds.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// Sweep::create(&folder, &Plan::range(3, 18))?;
    /// assert_eq!(Sweep::open(&folder)?.plan().bound(), Some(18));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the folder has no manifest, or a damaged one, or one of a later version.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::of(folder.as_ref(), manifest::open(folder.as_ref())?))
    }

    /// As [`Self::create`], but it never starts a folder. A task on a cluster should use this.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// assert!(Sweep::resume(&folder, &Plan::range(3, 18)).is_err());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::open`], or if the folder holds another plan.
    pub fn resume(folder: impl AsRef<Path>, plan: &Plan) -> Result<Self> {
        Ok(Self::of(folder.as_ref(), manifest::resume(folder.as_ref(), plan)?).budget(&plan.budget))
    }

    /// Writes a lost or damaged manifest again, from the plan that started the sweep.
    ///
    /// The checksums of the parts tell whether it is that plan. If it is not, nothing is changed.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
    /// sweep.run()?;
    /// std::fs::remove_file(folder.path().join("_manifest.json")).unwrap();
    /// assert!(Sweep::recover(&folder, &sweep.plan())?.status()?.is_complete());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If no part in the folder belongs to this plan.
    pub fn recover(folder: impl AsRef<Path>, plan: &Plan) -> Result<Self> {
        Ok(Self::of(folder.as_ref(), manifest::recover(folder.as_ref(), plan)?)
            .budget(&plan.budget))
    }

    fn of(path: &Path, job: Job) -> Self {
        Self { path: path.to_owned(), job: job.into(), budget: Budget::UNLIMITED }
    }

    /// The plan, from which one with a higher bound can be made.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
    /// Sweep::create(&folder, &sweep.plan().max_sum(30))?.run()?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn plan(&self) -> Plan {
        self.job.plan()
    }

    /// Makes each run stop after about this many seconds, with [`Error::Unfinished`].
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(4, 300))?.time_limit(0.01);
    /// assert!(matches!(sweep.run(), Err(Error::Unfinished(_))));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn time_limit(self, seconds: impl Into<f64>) -> Self {
        Self { budget: self.budget.per_call(seconds.into()), ..self }
    }

    /// Runs, checks and merges within this budget, which another thread may cancel.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
    /// sweep.budget(&Budget::seconds(60)?).run()?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn budget(self, budget: &Budget) -> Self {
        Self { budget: self.budget.replaced_by(budget), ..self }
    }

    /// Computes the parts that are missing or damaged, and returns their number.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
    /// assert_eq!((sweep.run()?, sweep.run()?), (13, 0));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If a row fails, a part cannot be written, or the time runs out. The finished parts stay.
    /// Also if the measure has a closure that is missing, or no longer gives the stored values.
    pub fn run(&self) -> Result<usize> {
        self.run_shard(0, 1)
    }

    /// The same for shard `index` of `count`, counting from 0.
    ///
    /// The shards of one plan are disjoint, always the same, and of nearly equal work.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
    /// assert_eq!(sweep.run_shard(0, 2)? + sweep.run_shard(1, 2)?, 13);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::run`], or if there is no such shard.
    pub fn run_shard(&self, index: usize, count: usize) -> Result<usize> {
        let (parts, budget) = (self.job.parts()?, self.budget.start()?);
        let own = shard(&parts, index, count)?;
        let run = || {
            let folder = self.job.folder(&self.path, &budget)?;
            folder.remove_stale();
            let wanted = tidied(&folder, &own, false)?;
            let outcome = self
                .job
                .run(&folder, &parts, &wanted, &budget)
                .map_err(|error| self.advised(error));
            outcome.and(self.unify(&folder, &own, &parts)).map(|()| wanted.len())
        };
        run().map_err(resumable)
    }

    /// Gives the rows that ran out of time, or had an error, another try with this many seconds each.
    ///
    /// It computes no other row, and leaves the plan as it is. Of `count` shards it takes shard `index`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(8, 38).measure(Measure::mu().row_time_limit(0)?))?;
    /// sweep.run()?;
    /// assert!(sweep.status()?.out_of_time > 0);
    /// sweep.retry(60, 0, 1)?;
    /// assert_eq!(sweep.table()?.values()?, vectors(8).max_sum(38).table()?.values()?);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::run_shard`], or if the number is negative. The rows that were finished stay.
    pub fn retry(&self, seconds: impl Into<f64>, index: usize, count: usize) -> Result<()> {
        let (measure, budget) =
            (self.plan().row_measure().cloned().unwrap_or_else(Measure::mu), self.budget.start()?);
        let longer = measure.clone().row_time_limit(seconds)?;
        // Without a limit of its own the sweep has no columns for the bounds, and no row was late.
        let measure =
            if measure.recipe.row_time_limit.is_some() { longer } else { measure }.budget(&budget);
        let (parts, folder) = (self.job.parts()?, self.job.folder(&self.path, &budget)?);
        let own = shard(&parts, index, count)?;
        // This checks the closures, and computes nothing.
        self.job.run(&folder, &parts, &[], &budget)?;
        let outcome = self.job.retry(&folder, &tidied(&folder, &own, true)?, &measure);
        outcome.and(self.unify(&folder, &own, &parts)).map_err(resumable)
    }

    fn unify(&self, folder: &Folder, own: &[Part], all: &[Part]) -> Result<()> {
        self.job.columns()?.map_or(Ok(()), |model| folder.unify(own, all, &model))
    }

    /// One bad row need not block a sweep.
    fn advised(&self, error: Error) -> Error {
        let advice = "; to mark such rows and go on, run the sweep again with --keep-going";
        let may_go_on = self.plan().row_measure().is_some() && !self.plan().keeps_going();
        match error {
            Error::Input(cause) if may_go_on && !cause.contains("closure") => {
                Error::Input(cause + advice)
            }
            Error::Limit(cause) if may_go_on => Error::Limit(cause + advice),
            other => other,
        }
    }

    /// Checks every part.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
    /// assert_eq!(sweep.status()?.missing.len(), 13);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the folder cannot be read, or the budget ends.
    pub fn status(&self) -> Result<SweepStatus> {
        self.shard_status(0, 1)
    }

    /// The same for the parts of one shard.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
    /// sweep.run_shard(1, 2)?;
    /// assert!(sweep.shard_status(1, 2)?.is_complete());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::status`], or if there is no such shard.
    pub fn shard_status(&self, index: usize, count: usize) -> Result<SweepStatus> {
        let (parts, folder) = (shard(&self.job.parts()?, index, count)?, self.folder()?);
        let mut status = SweepStatus {
            job: self.plan().to_string(),
            parts: parts.len(),
            ..SweepStatus::default()
        };
        self.job.report(&folder, &parts, &mut status)?;
        for part in parts {
            match folder.state(&part)? {
                State::Done(_) => {}
                State::Missing => status.missing.push(part.name),
                State::Damaged => status.damaged.push(part.name),
            }
        }
        Ok(status)
    }

    /// Which of `count` shards have a part left to compute.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
    /// sweep.run_shard(1, 3)?;
    /// assert_eq!(sweep.missing_shards(3)?, [0, 2]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::status`], or unless there are 1 to a million shards.
    pub fn missing_shards(&self, count: usize) -> Result<Vec<usize>> {
        let (parts, folder, mut shards) =
            (self.job.parts()?, self.folder()?, std::collections::BTreeSet::new());
        for (part, shard) in parts.iter().zip(assign(&parts, count)?) {
            if !shards.contains(&shard) && !matches!(folder.state(part)?, State::Done(_)) {
                shards.insert(shard);
            }
        }
        Ok(shards.into_iter().collect())
    }

    pub(super) fn folder(&self) -> Result<Folder> {
        self.job.folder(&self.path, &self.budget)
    }
}

impl fmt::Debug for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a sweep in {} of {}", self.path.display(), self.plan())
    }
}

fn resumable(error: Error) -> Error {
    match error {
        Error::Unfinished(message) => {
            Error::Unfinished(format!("{message}; the same command goes on from here"))
        }
        other => other,
    }
}

/// Those of the parts that are done, or the others, once their damaged files are set aside.
fn tidied<'a>(folder: &Folder, parts: &'a [Part], are_done: bool) -> Result<Vec<&'a Part>> {
    parts
        .iter()
        .filter_map(|part| {
            folder.tidy(part).map(|is_done| (is_done == are_done).then_some(part)).transpose()
        })
        .collect()
}

fn shard(parts: &[Part], index: usize, count: usize) -> Result<Vec<Part>> {
    ensure!(index < count, Input, "there is no shard {index} of {count}; they count from 0");
    let own = parts.iter().zip(assign(parts, count)?).filter(|(_, shard)| *shard == index);
    Ok(own.map(|(part, _)| part.clone()).collect())
}

/// The shard of each part: the largest part first, to the shard with the least work so far.
pub(super) fn assign(parts: &[Part], count: usize) -> Result<Vec<usize>> {
    ensure!((1..=MAX_PARTS).contains(&count), Input, "there must be 1 to {MAX_PARTS} shards");
    Ok(balance::lightest_first(&parts.iter().map(|part| part.work).collect_vec(), count))
}
