//! The files of the parts, each named `NAME-CHECKSUM.ENDING`.

use std::collections::HashMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::budget::Budget;
use crate::error::{Error, Result, bail};
use crate::io::atomic::{self, TEMPORARY_PREFIX};

/// A part is written in one go, so a temporary file this old belongs to a dead process.
const STALE: Duration = Duration::from_secs(600);

/// A unit of work.
pub(super) struct Part {
    pub(super) name: String,
    /// An estimate, in any unit.
    pub(super) work: u64,
    /// The sum of its vectors, and their ranks among all of that sum. For a piece, its index.
    pub(super) sum: i64,
    pub(super) ranks: std::ops::Range<u64>,
}

pub(super) enum State {
    Done(PathBuf),
    Missing,
    Damaged,
}

/// The files of a sweep, as they were when it was listed.
pub(super) struct Folder {
    path: PathBuf,
    fingerprint: u64,
    files: HashMap<String, Vec<(u64, PathBuf)>>,
    stale: Vec<PathBuf>,
    budget: Budget,
}

impl Folder {
    pub(super) fn list(path: &Path, fingerprint: String, budget: Budget) -> Result<Self> {
        let mut folder = Self {
            path: path.to_owned(),
            fingerprint: xxh3_64(fingerprint.as_bytes()),
            files: HashMap::new(),
            stale: Vec::new(),
            budget,
        };
        for entry in fs::read_dir(path).map_err(Error::io(path))? {
            folder.budget.check()?;
            let entry = entry.map_err(Error::io(path))?;
            let name = entry.file_name().to_string_lossy().into_owned();
            let stem = name.strip_suffix(".parquet").or(name.strip_suffix(".json"));
            if let Some((part, checksum)) = stem.and_then(|stem| stem.rsplit_once('-'))
                && let Ok(checksum) = u64::from_str_radix(checksum, 16)
            {
                folder.files.entry(part.to_owned()).or_default().push((checksum, entry.path()));
            } else if name.starts_with(TEMPORARY_PREFIX) {
                let age = entry
                    .metadata()
                    .and_then(|metadata| metadata.modified())
                    .ok()
                    .and_then(|time| time.elapsed().ok());
                folder.stale.extend(age.filter(|age| *age > STALE).map(|_| entry.path()));
            }
        }
        folder.files.values_mut().for_each(|files| files.sort());
        Ok(folder)
    }

    fn checksum(&self, part: &Part, bytes: &[u8]) -> u64 {
        xxh3_64_with_seed(bytes, xxh3_64_with_seed(part.name.as_bytes(), self.fingerprint))
    }

    fn files_of(&self, part: &Part) -> &[(u64, PathBuf)] {
        self.files.get(&part.name).map_or(&[], |files| files)
    }

    /// Reads the part's file, and checks it.
    pub(super) fn state(&self, part: &Part) -> Result<State> {
        let mut state = State::Missing;
        for (checksum, path) in self.files_of(part) {
            self.budget.check()?;
            match fs::read(path) {
                Ok(bytes) if self.checksum(part, &bytes) == *checksum => {
                    return Ok(State::Done(path.clone()));
                }
                Ok(_) => state = State::Damaged,
                // Another process has tidied it away.
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                Err(error) => return Err(Error::io(path)(error)),
            }
        }
        Ok(state)
    }

    /// The file of a part that must be done.
    pub(super) fn file(&self, part: &Part) -> Result<PathBuf> {
        let State::Done(path) = self.state(part)? else {
            bail!(Check, "{}: {} is missing or damaged", self.path.display(), part.name)
        };
        Ok(path)
    }

    /// Whether the part is done. It removes any damaged or second file of it, which dataset readers would trip on.
    pub(super) fn tidy(&self, part: &Part) -> Result<bool> {
        let kept = if let State::Done(path) = self.state(part)? { Some(path) } else { None };
        for (_, path) in self.files_of(part).iter().filter(|(_, path)| Some(path) != kept.as_ref())
        {
            match fs::remove_file(path) {
                Err(error) if error.kind() != ErrorKind::NotFound => {
                    return Err(Error::io(path)(error));
                }
                _ => {}
            }
        }
        Ok(kept.is_some())
    }

    /// Removes what killed processes left behind.
    pub(super) fn remove_stale(&self) {
        // Another process may get there first, and a leftover does no harm.
        self.stale.iter().for_each(|path| drop(fs::remove_file(path)));
    }

    pub(super) fn store(&self, part: &Part, ending: &str, bytes: &[u8]) -> Result<()> {
        let path =
            self.path.join(format!("{}-{:016x}.{ending}", part.name, self.checksum(part, bytes)));
        atomic::replace(&path, bytes)
    }
}
