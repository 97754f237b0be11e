//! What a sweep computes, and the file that says so.

use std::fmt;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::folder::{Folder, Part, State};
use super::range::Range;
use super::tree::SplitVector;
use crate::budget::Budget;
use crate::error::{Error, Result, bail, ensure};
use crate::io::{atomic, text};
use crate::runners::Velocities;
use crate::table::{Columns, Measure};

/// The underscore makes dataset readers pass over it.
const FILE: &str = "_manifest.json";
const LOCK: &str = "_lock";
const FORMAT: &str = "covrad-sweep";
/// A job that version 1 can describe is still written as that, so older releases open it.
const VERSION: u64 = 2;
const RECOVERY: &str = "Nothing was changed. If the file system is at fault, try again later. Else \
    put back a copy of the manifest, or run `covrad sweep recover` on the folder, with the options \
    that started the sweep";

/// What a sweep is to compute.
#[derive(Clone, Debug)]
pub struct Plan {
    subject: Scope,
    measure: Measure,
    size: Option<u64>,
}

#[derive(Clone, Debug)]
enum Scope {
    Range { runners: usize, max_sum: u64 },
    Vector(Velocities),
}

impl Plan {
    /// μ of every primitive increasing vector of this many runners, up to this sum.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).to_string(), "μ for 4 runners to sum 50");
    /// ```
    pub fn range(runners: usize, max_sum: u64) -> Self {
        Self { subject: Scope::Range { runners, max_sum }, measure: Measure::mu(), size: None }
    }

    /// μ of one hard vector, whose search tree is split into pieces.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::vector(Velocities::new(1..=4)?).to_string(), "μ for (1, 2, 3, 4)");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn vector(velocities: Velocities) -> Self {
        Self { subject: Scope::Vector(velocities), measure: Measure::mu(), size: None }
    }

    /// Computes this measure over the range. Its budget is ignored: see [`Sweep::budget`](super::Sweep::budget).
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let plan = Plan::range(4, 50).measure(Measure::mu_above("1/2")?.and(Measure::width()));
    /// assert_eq!(plan.to_string(), "μ > 1/2, width for 4 runners to sum 50");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// The same range with another bound. It leaves the plan of one vector as it is.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).max_sum(80).bound(), Some(80));
    /// ```
    pub fn max_sum(mut self, bound: u64) -> Self {
        if let Scope::Range { max_sum, .. } = &mut self.subject {
            *max_sum = bound;
        }
        self
    }

    /// For a range, the most vectors in a part; the default is about a second of work.
    /// For one vector, the number of pieces; the default is 4096.
    ///
    /// An interruption loses the parts in progress, and a shard is made of whole parts.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 8).part_size(1))?;
    /// assert_eq!(sweep.status()?.parts, 4);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn part_size(self, size: u64) -> Self {
        Self { size: Some(size), ..self }
    }

    /// The largest sum of a range. `None` for one vector.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::range(4, 50).bound(), Some(50));
    /// ```
    pub fn bound(&self) -> Option<u64> {
        if let Scope::Range { max_sum, .. } = self.subject { Some(max_sum) } else { None }
    }

    /// Whether the parts of the two are the same, as far as both go.
    fn fits(&self, stored: &Self) -> bool {
        let same_subject = match (&self.subject, &stored.subject) {
            (Scope::Range { runners, .. }, Scope::Range { runners: stored, .. }) => {
                runners == stored
            }
            (Scope::Vector(v), Scope::Vector(stored)) => v.given() == stored.given(),
            _ => false,
        };
        let recipe = |plan: &Self| serde_json::to_value(&plan.measure.recipe).expect("plain data");
        same_subject
            && recipe(self) == recipe(stored)
            && (self.size.is_none() || self.size == stored.size)
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.subject {
            Scope::Range { runners, max_sum } => {
                write!(f, "{} for {runners} runners to sum {max_sum}", self.measure)?
            }
            Scope::Vector(v) => write!(f, "{} for {}", self.measure, crate::exact::tuple(v))?,
        }
        self.size.map_or(Ok(()), |size| write!(f, " (part size {size})"))
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Job {
    Range(Range),
    Tree(SplitVector),
}

impl Job {
    fn new(plan: &Plan, budget: &Budget) -> Result<Self> {
        Ok(match &plan.subject {
            Scope::Range { runners, max_sum } => {
                Self::Range(Range::new(*runners, *max_sum, &plan.measure, plan.size))
            }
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
        }
    }

    pub(super) fn measure(&self) -> Measure {
        self.plan().measure
    }

    /// The columns of a part, for a job whose parts are tables.
    pub(super) fn model(&self) -> Result<Columns> {
        match self {
            Self::Range(range) => range.model(),
            Self::Tree(_) => bail!(Input, "a sweep of one vector has no table in its parts"),
        }
    }

    fn version(&self) -> u64 {
        match self {
            Self::Range(Range { measure: None, .. }) | Self::Tree(_) => 1,
            _ => VERSION,
        }
    }

    /// Fails if the job is unsound or past a limit.
    pub(super) fn parts(&self) -> Result<Vec<Part>> {
        match self {
            Self::Range(range) => range.parts(),
            Self::Tree(tree) => tree.parts(),
        }
    }

    /// Enters every checksum, so that a part of another job counts as damaged. The bound is left out.
    pub(super) fn fingerprint(&self) -> String {
        match self {
            Self::Range(range) => serde_json::to_string(&Range { max_sum: 0, ..range.clone() }),
            Self::Tree(tree) => serde_json::to_string(tree),
        }
        .expect("plain data")
    }
}

#[derive(Serialize, Deserialize)]
struct Manifest<J> {
    format: String,
    version: u64,
    job: J,
    /// Of the job, so that an edited manifest cannot pass for the true one.
    checksum: String,
}

fn checksum(job: &Job) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&serde_json::to_vec(job).expect("plain data")))
}

/// What stands in the place of the manifest.
enum Stored {
    /// The system says that there is no such file.
    Nothing,
    Job(Job),
    /// For this cause.
    Damaged(String),
}

fn inspect(folder: &Path) -> Result<Stored> {
    let parse = |text: text::Text| {
        let damaged = |error| Error::Input(format!("the manifest is damaged: {error}"));
        let Manifest::<serde::de::IgnoredAny> { format, version, .. } =
            serde_json::from_str(&text.content).map_err(damaged)?;
        ensure!(format == FORMAT, Input, "this is not the manifest of a sweep");
        if !(1..=VERSION).contains(&version) {
            return Ok(Err(version));
        }
        let manifest: Manifest<Job> = serde_json::from_str(&text.content).map_err(damaged)?;
        ensure!(
            manifest.checksum == checksum(&manifest.job),
            Input,
            "the manifest is damaged or has been edited: it fails its checksum"
        );
        manifest.job.parts().map(|_| Ok(manifest.job))
    };
    let path = folder.join(FILE);
    match text::parse_file(&path, text::LARGE_FILE, parse) {
        Ok(Ok(job)) => Ok(Stored::Job(job)),
        Ok(Err(version)) => bail!(
            Input,
            "{}: the sweep has version {version}, and this covrad reads versions 1 to {VERSION}",
            path.display()
        ),
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::NotFound => {
            Ok(Stored::Nothing)
        }
        Err(Error::Input(cause)) => Ok(Stored::Damaged(cause)),
        Err(other) => Err(other),
    }
}

fn read(folder: &Path) -> Result<Option<Job>> {
    match inspect(folder)? {
        Stored::Nothing => Ok(None),
        Stored::Job(job) => Ok(Some(job)),
        Stored::Damaged(cause) => bail!(Input, "{cause}. {RECOVERY}"),
    }
}

/// The job of the folder, or `None` if it holds neither a manifest nor parts.
pub(super) fn stored(folder: &Path, budget: &Budget) -> Result<Option<Job>> {
    if let Some(job) = read(folder)? {
        return Ok(Some(job));
    }
    let parts = match Folder::list(folder, String::new(), budget.clone()) {
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::NotFound => return Ok(None),
        listed => listed?.count_parts(),
    };
    // Another process may have started the sweep in the meantime.
    let job = read(folder)?;
    ensure!(
        job.is_some() || parts == 0,
        Input,
        "{}: the folder holds {parts} finished parts, but no {FILE}. {RECOVERY}",
        folder.display()
    );
    Ok(job)
}

pub(super) fn open(folder: &Path) -> Result<Job> {
    stored(folder, &Budget::UNLIMITED)?.ok_or_else(|| {
        Error::Input(format!("{}: this is no sweep folder: it has no {FILE}", folder.display()))
    })
}

/// Keeps other processes from writing the manifest, as far as the file system and the modes allow.
///
/// Without a lock, the checksums still keep the parts of different plans apart.
fn lock(folder: &Path) -> Option<File> {
    let path = folder.join(LOCK);
    // Another user's file may open only for reading, which is enough to lock it.
    let file = File::options().append(true).create(true).open(&path).or_else(|_| File::open(&path));
    file.ok().filter(|file| file.lock().is_ok())
}

fn write(folder: &Path, job: &Job) -> Result<()> {
    let manifest =
        Manifest { format: FORMAT.into(), version: job.version(), checksum: checksum(job), job };
    let text = serde_json::to_string(&manifest).expect("plain data") + "\n";
    atomic::replace(&folder.join(FILE), text.as_bytes())
}

/// The stored job with the plan's bound, and whether that is higher than the stored one.
fn fit(folder: &Path, mut job: Job, plan: &Plan) -> Result<(Job, bool)> {
    ensure!(
        plan.fits(&job.plan()),
        Input,
        "{}: this folder holds {}, and not {plan}; use another folder",
        folder.display(),
        job.plan()
    );
    let is_raised = plan.bound() > job.plan().bound();
    if let (Job::Range(range), Some(bound)) = (&mut job, plan.bound()) {
        range.max_sum = bound;
        // Only the plan has the closures.
        range.measure = range.measure.is_some().then(|| plan.measure.recipe.clone());
    }
    job.parts().map(|_| (job, is_raised))
}

/// The job for this plan in a folder that has a manifest, after raising the bound if need be.
pub(super) fn resume(folder: &Path, plan: &Plan) -> Result<Job> {
    if let (job, false) = fit(folder, open(folder)?, plan)? {
        return Ok(job);
    }
    let _lock = lock(folder);
    let (job, is_raised) = fit(folder, open(folder)?, plan)?;
    if is_raised {
        write(folder, &job)?;
    }
    Ok(job)
}

/// The same, but it starts a folder that holds no sweep.
pub(super) fn create(folder: &Path, plan: &Plan, budget: &Budget) -> Result<Job> {
    if stored(folder, budget)?.is_none() {
        atomic::check_writable(folder.join(FILE))?;
        let job = Job::new(plan, budget)?;
        job.parts()?;
        fs::create_dir_all(folder).map_err(Error::io(folder))?;
        // Two processes may start at once, with different plans.
        let _lock = lock(folder);
        if stored(folder, budget)?.is_none() {
            return write(folder, &job).map(|()| job);
        }
    }
    resume(folder, plan)
}

/// Writes a lost or damaged manifest again, if the checksums show that the parts are of this plan.
pub(super) fn recover(folder: &Path, plan: &Plan, budget: &Budget) -> Result<Job> {
    if let Stored::Job(_) = inspect(folder)? {
        return resume(folder, plan);
    }
    let job = Job::new(plan, budget)?;
    let (files, _lock) = (Folder::list(folder, job.fingerprint(), budget.clone())?, lock(folder));
    for part in job.parts()? {
        if let State::Done(_) = files.state(&part)? {
            if folder.join(FILE).exists() {
                files.set_aside(&folder.join(FILE)).map_err(Error::io(folder))?;
            }
            return write(folder, &job).map(|()| job);
        }
    }
    bail!(
        Input,
        "{}: none of the {} parts here belongs to {}, so nothing was changed; give the options that started the sweep, with any --part-size",
        folder.display(),
        files.count_parts(),
        job.plan()
    )
}
