//! The files of the parts, each named `NAME-CHECKSUM.ENDING`.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, bail};
use covrad_files::atomic::TEMPORARY_PREFIX;
use covrad_files::{atomic, checksum};

/// A part is written in one go, so a temporary file this old belongs to a dead process.
const STALE: Duration = Duration::from_secs(600);

/// Files that fail their checksum go here. Dataset readers pass over a name with an underscore.
const ASIDE: &str = "_set-aside";

/// It has an empty file for each part that was ever stored, if two runs can give it other contents.
const STORED: &str = "_stored";

const LOCK: &str = "_lock";

/// A unit of work.
#[derive(Clone)]
pub(super) struct Part {
    pub(super) name: String,
    /// An estimate, in any unit.
    pub(super) work: u64,
    /// In a range, the sum of its vectors. In a list, the number of the part.
    pub(super) group: i64,
    /// The ranks of its vectors among all of that sum, or the positions of its polytopes, or the
    /// index of its piece.
    pub(super) ranks: std::ops::Range<u64>,
}

pub(super) enum State {
    Done(PathBuf),
    Missing,
    Damaged,
}

/// The files of a sweep, as they were when it was listed.
pub(super) struct Folder {
    pub(super) path: PathBuf,
    key: u64,
    files: HashMap<String, Vec<(u64, PathBuf)>>,
    stale: Vec<PathBuf>,
    pub(super) budget: Budget,
}

fn unless(kind: ErrorKind, result: std::io::Result<()>) -> std::io::Result<()> {
    result.or_else(|error| if error.kind() == kind { Ok(()) } else { Err(error) })
}

/// Keeps other processes from writing the manifest or rewriting parts, as far as the file system and the modes allow.
///
/// Without a lock, the checksums still keep the parts of different plans apart.
pub(super) fn lock(folder: &Path) -> Option<File> {
    let path = folder.join(LOCK);
    // Another user's file may open only for reading, which is enough to lock it.
    let file = File::options().append(true).create(true).open(&path).or_else(|_| File::open(&path));
    file.ok().filter(|file| file.lock().is_ok())
}

impl Folder {
    pub(super) fn list(path: &Path, key: u64, budget: Budget) -> Result<Self> {
        let mut folder =
            Self { path: path.to_owned(), key, files: HashMap::new(), stale: Vec::new(), budget };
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

    pub(super) fn listed_again(&self) -> Result<Self> {
        Self::list(&self.path, self.key, self.budget.clone())
    }

    /// The number of files that are named as parts are, of whatever plan.
    pub(super) fn count_parts(&self, stems: &[&str]) -> usize {
        let is_part = |name: &str| {
            stems.iter().any(|stem| {
                name.strip_prefix(stem)
                    .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
            })
        };
        self.files.iter().filter(|(name, _)| is_part(name)).map(|(_, files)| files.len()).sum()
    }

    fn checksum(&self, part: &Part, bytes: &[u8]) -> u64 {
        checksum(bytes, checksum(part.name.as_bytes(), self.key))
    }

    pub(super) fn files_of(&self, part: &Part) -> &[(u64, PathBuf)] {
        self.files.get(&part.name).map_or(&[], |files| files)
    }

    /// Whether a file passes its checksum. `None` if another process has moved it away.
    fn is_whole(&self, part: &Part, checksum: u64, path: &Path) -> Result<Option<bool>> {
        self.budget.check()?;
        match fs::read(path) {
            Ok(bytes) => Ok(Some(self.checksum(part, &bytes) == checksum)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::io(path)(error)),
        }
    }

    /// Reads the part's file, and checks it.
    pub(super) fn state(&self, part: &Part) -> Result<State> {
        let (mut state, mut has_moved) = (State::Missing, false);
        for (checksum, path) in self.files_of(part) {
            match self.is_whole(part, *checksum, path)? {
                Some(true) => return Ok(State::Done(path.clone())),
                Some(false) => state = State::Damaged,
                None => has_moved |= !path.is_symlink() && !path.exists(),
            }
        }
        // Another run has then put its own file in the place of that one.
        if has_moved { self.listed_again()?.state(part) } else { Ok(state) }
    }

    /// The contents of a part that is stored as JSON. `None` if it is not done.
    pub(super) fn read_json<T: serde::de::DeserializeOwned>(
        &self,
        part: &Part,
    ) -> Result<Option<T>> {
        let State::Done(path) = self.state(part)? else { return Ok(None) };
        match fs::read(&path) {
            Ok(bytes) => serde_json::from_slice(&bytes)
                .map(Some)
                .map_err(|error| Error::io(&path)(error.into())),
            Err(_) if !path.exists() => self.read_json(part),
            Err(error) => Err(Error::io(&path)(error)),
        }
    }

    /// The file of a part that must be done.
    pub(super) fn file(&self, part: &Part) -> Result<PathBuf> {
        let State::Done(path) = self.state(part)? else {
            bail!(Check, "{}: {} is missing or damaged", self.path.display(), part.name)
        };
        Ok(path)
    }

    /// Whether the part is done. Any damaged or second file of it, which dataset readers would trip
    /// on, is set aside. None is deleted, since the fault may lie in the reading or in the manifest.
    pub(super) fn tidy(&self, part: &Part) -> Result<bool> {
        let mut is_done = false;
        for (checksum, path) in self.files_of(part) {
            match self.is_whole(part, *checksum, path)? {
                Some(true) if !is_done => is_done = true,
                Some(_) => self.set_aside(path).map_err(Error::io(path))?,
                None => {}
            }
        }
        Ok(is_done)
    }

    fn subfolder(&self, name: &str) -> std::io::Result<PathBuf> {
        let path = self.path.join(name);
        unless(ErrorKind::AlreadyExists, fs::create_dir(&path))?;
        // Whoever may write to the sweep must be able to write here.
        let _ =
            fs::metadata(&self.path).and_then(|own| fs::set_permissions(&path, own.permissions()));
        Ok(path)
    }

    /// Leaves one file of a part that was just stored, though another process may have stored one too.
    /// Only the second to come must list the folder for that.
    pub(super) fn settle(&self, part: &Part) -> Result<()> {
        if self.subfolder(STORED).and_then(|marks| File::create_new(marks.join(&part.name))).is_ok()
        {
            return Ok(());
        }
        self.settle_all(&[part])
    }

    /// The same for parts that are known to have had a file before.
    pub(super) fn settle_all(&self, parts: &[&Part]) -> Result<()> {
        let folder = Self::list(&self.path, self.key, Budget::UNLIMITED)?;
        parts.iter().try_for_each(|part| folder.tidy(part).map(drop))
    }

    pub(super) fn set_aside(&self, path: &Path) -> std::io::Result<()> {
        let aside = self.subfolder(ASIDE)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut names = (1..).map(|copy| aside.join(format!("{name}.{copy}")));
        let free = names.find(|name| !name.exists()).expect("finitely many files");
        unless(ErrorKind::NotFound, fs::rename(path, free))
    }

    /// Removes what killed processes left behind.
    pub(super) fn remove_stale(&self) {
        // Another process may get there first, and a leftover does no harm.
        self.stale.iter().for_each(|path| drop(fs::remove_file(path)));
    }

    pub(super) fn store(&self, part: &Part, ending: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path =
            self.path.join(format!("{}-{:016x}.{ending}", part.name, self.checksum(part, bytes)));
        atomic::replace(&path, bytes).map(|()| path)
    }
}
