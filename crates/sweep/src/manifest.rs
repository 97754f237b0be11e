//! The file that says what a sweep computes: reading it, and starting, resuming or recovering a folder.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, bail, ensure};
use covrad_files::{atomic, text};
use covrad_table::Polytopes;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use tempfile::NamedTempFile;

use super::folder::{Folder, State, lock};
use super::job::{Job, STEMS};
use super::list::COPY;
use super::plan::{Plan, Source, Task};
use super::upgrade;

/// The underscore makes dataset readers pass over it.
const FILE: &str = "_manifest.json";
const FORMAT: &str = "covrad-sweep";
/// The one that is written. `upgrade.rs` reads those before it.
const VERSION: u64 = 8;
const RECOVERY: &str = "Nothing was changed. If the file system is at fault, try again later. Else \
    put back a copy of the manifest, or run `covrad sweep recover` on the folder, with the options \
    that started the sweep";

#[derive(Serialize, Deserialize)]
struct Manifest<'a> {
    format: String,
    version: u64,
    #[serde(borrow)]
    job: Option<&'a RawValue>,
    /// Of the bytes of the job as they are stored, so that an edited manifest cannot pass for the true one.
    checksum: Option<String>,
}

fn checksum(job: &RawValue) -> Option<String> {
    Some(format!("{:016x}", covrad_files::checksum(job.get().as_bytes(), 0)))
}

/// What stands in the place of the manifest.
enum Stored {
    /// The system says that there is no such file.
    Nothing,
    Job(Box<Job>),
    /// For this cause.
    Damaged(String),
}

fn inspect(folder: &Path) -> Result<Stored> {
    let parse = |text: text::Text| {
        let damaged = |error| Error::Input(format!("the manifest is damaged: {error}"));
        let Manifest { format, version, job, checksum: stated } =
            serde_json::from_str(&text.content).map_err(damaged)?;
        ensure!(format == FORMAT, Input, "this is not the manifest of a sweep");
        if !(1..=VERSION).contains(&version) {
            return Ok(Err(version));
        }
        let Some(job) = job.filter(|job| checksum(job) == stated) else {
            bail!(Input, "the manifest is damaged or has been edited: it fails its checksum")
        };
        let job = if version < VERSION {
            upgrade::job(job.get())
        } else {
            serde_json::from_str(job.get())
        }
        .map_err(damaged)?;
        job.parts().map(|_| Ok(job))
    };
    let path = folder.join(FILE);
    match text::parse_file(&path, text::LARGE_FILE, parse) {
        Ok(Ok(job)) => Ok(Stored::Job(Box::new(job))),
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
        Stored::Job(job) => Ok(Some(*job)),
        Stored::Damaged(cause) => bail!(Input, "{cause}. {RECOVERY}"),
    }
}

/// The job of the folder, or `None` if it holds neither a manifest nor parts.
pub(super) fn stored(folder: &Path, budget: &Budget) -> Result<Option<Job>> {
    if let Some(job) = read(folder)? {
        return Ok(Some(job));
    }
    let parts = match Folder::list(folder, 0, budget.clone()) {
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::NotFound => return Ok(None),
        listed => listed?.count_parts(&STEMS),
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

fn write(folder: &Path, job: &Job) -> Result<()> {
    let job = &*serde_json::value::to_raw_value(job).expect("plain data");
    let manifest = Manifest {
        format: FORMAT.into(),
        version: VERSION,
        job: Some(job),
        checksum: checksum(job),
    };
    let text = serde_json::to_string(&manifest).expect("plain data") + "\n";
    atomic::replace(&folder.join(FILE), text.as_bytes())
}

/// The job for this plan in a folder that has a manifest, after raising the bound if need be.
pub(super) fn resume(folder: &Path, plan: &Plan) -> Result<Job> {
    plan.check()?;
    let mut job = open(folder)?;
    ensure!(
        plan.fits(&job.plan()),
        Input,
        "{}: this folder holds {}, and not {plan}; use another folder",
        folder.display(),
        job.plan()
    );
    let kept_going = job.plan().keeps_going();
    let plan = &plan.clone().keeping_going(kept_going || plan.keeps_going());
    let is_changed = job.adopt(plan)?;
    job.parts()?;
    if is_changed || plan.keeps_going() != kept_going {
        let _lock = lock(folder);
        // Another process may have raised the bound further, or begun to keep going.
        let mut newest = open(folder)?;
        let joint = newest.plan().keeping_going(newest.plan().keeps_going() || plan.keeps_going());
        if joint.bound() <= plan.bound() {
            job.adopt(&job.plan().keeping_going(joint.keeps_going()))?;
            write(folder, &job)?;
        } else if joint.keeps_going() {
            newest.adopt(&joint)?;
            write(folder, &newest)?;
        }
    }
    Ok(job)
}

/// The list that the folder is to keep a copy of, if there is one.
fn list_of(plan: &Plan) -> Option<&Polytopes> {
    if let Task::List(Source::Given(list), _) = &plan.task { Some(list) } else { None }
}

/// A new job, and the copy of its list, which is not yet in its place.
fn prepare(folder: &Path, plan: &Plan) -> Result<(Job, Option<NamedTempFile>)> {
    let copy = list_of(plan).map(|_| atomic::temporary_in(folder, None));
    match copy.transpose().map_err(Error::io(folder))? {
        Some(mut file) => Ok((Job::start(plan, (&mut file, &folder.join(COPY)))?, Some(file))),
        None => Ok((Job::start(plan, (&mut std::io::sink(), folder))?, None)),
    }
}

fn store(folder: &Path, job: Job, copy: Option<NamedTempFile>) -> Result<Job> {
    if let Some(file) = copy {
        atomic::commit(file, &folder.join(COPY)).map_err(Error::io(&folder.join(COPY)))?;
    }
    write(folder, &job).map(|()| job)
}

/// As [`resume`], but it starts a folder that holds no sweep.
pub(super) fn create(folder: &Path, plan: &Plan) -> Result<Job> {
    plan.check()?;
    if stored(folder, &plan.budget)?.is_none() {
        atomic::check_writable(folder.join(FILE))?;
        if let Some(path) = list_of(plan).and_then(Polytopes::path) {
            fs::metadata(path).map_err(Error::io(path))?;
        }
        // A list is copied under the lock, so that of many tasks that start together only one does that.
        let early = list_of(plan).is_none().then(|| prepare(folder, plan)).transpose()?;
        fs::create_dir_all(folder).map_err(Error::io(folder))?;
        // Two processes may start at once, with different plans.
        let _lock = lock(folder);
        if stored(folder, &plan.budget)?.is_none() {
            let (job, copy) = early.map_or_else(|| prepare(folder, plan), Ok)?;
            return store(folder, job, copy);
        }
    }
    resume(folder, plan)
}

/// Writes a lost or damaged manifest again, if the checksums show that the parts are of this plan.
/// The same goes for the copy of a list.
pub(super) fn recover(folder: &Path, plan: &Plan) -> Result<Job> {
    plan.check()?;
    let old = match inspect(folder)? {
        Stored::Job(job) if list_of(plan).is_some() && plan.kind() == job.plan().kind() => {
            Some(job)
        }
        Stored::Job(_) => return resume(folder, plan),
        _ => None,
    };
    let ((mut job, copy), held) = (prepare(folder, plan)?, lock(folder));
    if let Some(old) = old.filter(|old| old.identity() == job.identity()) {
        return store(folder, Job { key: old.key, ..job }, copy);
    }
    for key in [job.key].into_iter().chain(upgrade::former_key(&job.work)) {
        job.key = key;
        let files = job.folder(folder, &plan.budget)?;
        for part in job.parts()? {
            if let State::Done(_) = files.state(&part)? {
                if folder.join(FILE).exists() {
                    files.set_aside(&folder.join(FILE)).map_err(Error::io(folder))?;
                }
                return store(folder, job, copy);
            }
        }
    }
    // The sweep may have begun to keep going only later.
    if plan.keeps_going() {
        drop(held);
        return recover(folder, &plan.clone().keeping_going(false))
            .and_then(|_| resume(folder, plan));
    }
    bail!(
        Input,
        "{}: none of the {} parts here belongs to {}, so nothing was changed; give the options that started the sweep, with any --part-size",
        folder.display(),
        job.folder(folder, &plan.budget)?.count_parts(&STEMS),
        job.plan()
    )
}
