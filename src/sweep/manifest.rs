//! The file that says what a sweep computes: reading it, and starting, resuming or recovering a folder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use tempfile::NamedTempFile;

use super::folder::{Folder, State};
use super::job::{Job, Plan};
use super::kinds::KINDS;
use crate::budget::Budget;
use crate::error::{Error, Result, bail, ensure};
use crate::io::{atomic, text};

/// The underscore makes dataset readers pass over it.
const FILE: &str = "_manifest.json";
const LOCK: &str = "_lock";
const FORMAT: &str = "covrad-sweep";
/// The latest.
const VERSION: u64 = 7;
const RECOVERY: &str = "Nothing was changed. If the file system is at fault, try again later. Else \
    put back a copy of the manifest, or run `covrad sweep recover` on the folder, with the options \
    that started the sweep";

#[derive(Serialize, Deserialize)]
struct Manifest<J> {
    format: String,
    version: u64,
    job: J,
    /// Of the job, so that an edited manifest cannot pass for the true one.
    checksum: String,
}

/// An object whose one key is the name of the kind.
fn tagged(job: &dyn Job) -> String {
    format!(r#"{{"{}":{}}}"#, job.kind().name, job.to_json())
}

fn checksum(tagged: &str) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(tagged.as_bytes()))
}

fn count_parts(folder: &Folder) -> usize {
    folder.count_parts(&KINDS.iter().map(|kind| kind.stem).collect::<Vec<_>>())
}

/// What stands in the place of the manifest.
enum Stored {
    /// The system says that there is no such file.
    Nothing,
    Job(Box<dyn Job>),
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
        let manifest: Manifest<BTreeMap<String, &RawValue>> =
            serde_json::from_str(&text.content).map_err(damaged)?;
        let named = KINDS.iter().find_map(|kind| Some((kind, manifest.job.get(kind.name)?)));
        let Some((kind, job)) = named.filter(|_| manifest.job.len() == 1) else {
            bail!(Input, "the manifest is damaged: it names no kind of sweep")
        };
        let job = (kind.read)(job.get()).map_err(damaged)?;
        ensure!(
            manifest.checksum == checksum(&tagged(&*job)),
            Input,
            "the manifest is damaged or has been edited: it fails its checksum"
        );
        job.parts().map(|_| Ok(job))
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

fn read(folder: &Path) -> Result<Option<Box<dyn Job>>> {
    match inspect(folder)? {
        Stored::Nothing => Ok(None),
        Stored::Job(job) => Ok(Some(job)),
        Stored::Damaged(cause) => bail!(Input, "{cause}. {RECOVERY}"),
    }
}

/// The job of the folder, or `None` if it holds neither a manifest nor parts.
pub(super) fn stored(folder: &Path, budget: &Budget) -> Result<Option<Box<dyn Job>>> {
    if let Some(job) = read(folder)? {
        return Ok(Some(job));
    }
    let parts = match Folder::list(folder, String::new(), budget.clone()) {
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::NotFound => return Ok(None),
        listed => count_parts(&listed?),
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

pub(super) fn open(folder: &Path) -> Result<Box<dyn Job>> {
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

fn write(folder: &Path, job: &dyn Job) -> Result<()> {
    let (version, job) = (job.version(), RawValue::from_string(tagged(job)).expect("plain data"));
    let manifest = Manifest { format: FORMAT.into(), version, checksum: checksum(job.get()), job };
    let text = serde_json::to_string(&manifest).expect("plain data") + "\n";
    atomic::replace(&folder.join(FILE), text.as_bytes())
}

/// The stored job as the plan would have it, and whether the manifest must be written again for that.
fn fit(
    folder: &Path,
    mut job: Box<dyn Job>,
    plan: &Plan,
    budget: &Budget,
) -> Result<(Box<dyn Job>, bool)> {
    ensure!(
        plan.fits(&job.plan()),
        Input,
        "{}: this folder holds {}, and not {plan}; use another folder",
        folder.display(),
        job.plan()
    );
    let is_changed = job.adopt(plan, budget)?;
    job.parts().map(|_| (job, is_changed))
}

/// The job for this plan in a folder that has a manifest, after raising the bound if need be.
pub(super) fn resume(folder: &Path, plan: &Plan, budget: &Budget) -> Result<Box<dyn Job>> {
    let (job, is_changed) = fit(folder, open(folder)?, plan, budget)?;
    if is_changed {
        let _lock = lock(folder);
        // Another process may have raised the bound further.
        if open(folder)?.plan().bound() <= plan.bound() {
            write(folder, &*job)?;
        }
    }
    Ok(job)
}

/// The copy of an input, and the place that it is not yet in.
type Copy = Option<(NamedTempFile, PathBuf)>;

/// A new job.
fn prepare(folder: &Path, plan: &Plan, budget: &Budget) -> Result<(Box<dyn Job>, Copy)> {
    let temporary = |name| atomic::temporary_in(folder, None).map(|file| (file, folder.join(name)));
    let mut copy = plan.subject.copy().map(temporary).transpose().map_err(Error::io(folder))?;
    let job = match &mut copy {
        Some((file, path)) => plan.subject.start(plan, (file, path), budget)?,
        None => plan.subject.start(plan, (&mut std::io::sink(), folder), budget)?,
    };
    job.parts().map(|_| (job, copy))
}

fn store(folder: &Path, job: Box<dyn Job>, copy: Copy) -> Result<Box<dyn Job>> {
    if let Some((file, path)) = copy {
        atomic::commit(file, &path).map_err(Error::io(&path))?;
    }
    write(folder, &*job).map(|()| job)
}

/// As [`resume`], but it starts a folder that holds no sweep.
pub(super) fn create(folder: &Path, plan: &Plan, budget: &Budget) -> Result<Box<dyn Job>> {
    if stored(folder, budget)?.is_none() {
        atomic::check_writable(folder.join(FILE))?;
        plan.subject.check()?;
        // An input is copied under the lock, so that of many tasks that start together only one does that.
        let early =
            plan.subject.copy().is_none().then(|| prepare(folder, plan, budget)).transpose()?;
        fs::create_dir_all(folder).map_err(Error::io(folder))?;
        // Two processes may start at once, with different plans.
        let _lock = lock(folder);
        if stored(folder, budget)?.is_none() {
            let (job, copy) = early.map_or_else(|| prepare(folder, plan, budget), Ok)?;
            return store(folder, job, copy);
        }
    }
    resume(folder, plan, budget)
}

/// Writes a lost or damaged manifest again, if the checksums show that the parts are of this plan.
/// The same goes for the copy of a list.
pub(super) fn recover(folder: &Path, plan: &Plan, budget: &Budget) -> Result<Box<dyn Job>> {
    let old = match inspect(folder)? {
        Stored::Job(job) if plan.subject.copy().is_some() && plan.subject.fits(&job.plan()) => {
            Some(job)
        }
        Stored::Job(_) => return resume(folder, plan, budget),
        _ => None,
    };
    let (job, copy) = prepare(folder, plan, budget)?;
    let (files, _lock) = (Folder::list(folder, job.fingerprint(), budget.clone())?, lock(folder));
    if old.is_some_and(|old| old.fingerprint() == job.fingerprint()) {
        return store(folder, job, copy);
    }
    for part in job.parts()? {
        if let State::Done(_) = files.state(&part)? {
            if folder.join(FILE).exists() {
                files.set_aside(&folder.join(FILE)).map_err(Error::io(folder))?;
            }
            return store(folder, job, copy);
        }
    }
    bail!(
        Input,
        "{}: none of the {} parts here belongs to {}, so nothing was changed; give the options that started the sweep, with any --part-size",
        folder.display(),
        count_parts(&files),
        job.plan()
    )
}
