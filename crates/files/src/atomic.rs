//! Files that appear whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use covrad_exact::error::{Error, Result};
use tempfile::NamedTempFile;

/// Hidden from `ls`, and from the dataset readers of polars and pyarrow.
#[doc(hidden)]
pub const TEMPORARY_PREFIX: &str = ".covrad-";
/// Linux follows as many.
const MAX_LINKS: usize = 40;

#[doc(hidden)]
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A new file in an existing folder, which disappears unless it is committed.
#[doc(hidden)]
pub fn temporary_in(folder: &Path, mode: Option<Permissions>) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    // The umask decides, as it does for any new file.
    #[cfg(unix)]
    builder
        .permissions(mode.clone().unwrap_or(std::os::unix::fs::PermissionsExt::from_mode(0o666)));
    let file = builder.prefix(TEMPORARY_PREFIX).suffix(".tmp").tempfile_in(folder)?;
    // Some file systems have no modes, and the contents matter more.
    let _ = mode.map(|mode| file.as_file().set_permissions(mode));
    Ok(file)
}

/// The file that a save to some path replaces or makes.
#[doc(hidden)]
pub struct Target {
    /// Past all symbolic links, so that these keep pointing where they did.
    path: PathBuf,
    /// Of the file that is there now.
    mode: Option<Permissions>,
}

impl Target {
    /// Fails if what is there may not be replaced.
    pub fn of(path: &Path) -> Result<Self> {
        Self::find(path.to_owned()).map_err(Error::io(path))
    }

    fn find(mut path: PathBuf) -> io::Result<Self> {
        let refused = |cause: &str| Err(io::Error::other(cause));
        for _ in 0..MAX_LINKS {
            if path.file_name().is_none()
                || path.to_string_lossy().ends_with(std::path::is_separator)
            {
                return refused("this names a folder, and no file");
            }
            let existing = match fs::symlink_metadata(&path) {
                Err(error) if error.kind() == ErrorKind::NotFound => {
                    return Ok(Self { path, mode: None });
                }
                other => other?,
            };
            if existing.is_symlink() {
                path = folder_of(&path).join(fs::read_link(&path)?);
                continue;
            }
            if !existing.is_file() {
                return refused("it exists and is not a regular file");
            }
            // A rename would get past both the mode and the owner, so they are asked here.
            let is_denied = |error: io::Error| error.kind() == ErrorKind::PermissionDenied;
            if existing.permissions().readonly()
                || File::options().append(true).open(&path).is_err_and(is_denied)
            {
                return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
            }
            return Ok(Self { path, mode: Some(existing.permissions()) });
        }
        refused("its symbolic links form a loop")
    }

    /// The folder that holds the file, once it is made.
    pub fn folder(&self) -> &Path {
        folder_of(&self.path)
    }
}

/// Fails now if a file could not be saved at this path later. It leaves nothing behind.
///
/// Call it before long work. It finds a read-only file or folder, a folder in the file's place,
/// and a file in a folder's place. Missing folders are fine, since saving makes them.
///
/// ```
/// # use covrad::prelude::*;
/// # let folder = tempfile::tempdir().unwrap();
/// covrad::io::check_writable(folder.path().join("new/results.csv"))?;
/// assert!(covrad::io::check_writable(&folder).is_err());
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// [`Error::Io`] with the cause.
pub fn check_writable(path: impl AsRef<Path>) -> Result<()> {
    let (path, target) = (path.as_ref(), Target::of(path.as_ref())?);
    let nearest = target.folder().ancestors().find(|folder| folder.symlink_metadata().is_ok());
    temporary_in(nearest.unwrap_or(Path::new(".")), None).map(drop).map_err(Error::io(path))
}

/// Has `fill` write a new file, and puts that in the place of `path` once it is on the disk.
#[doc(hidden)]
pub fn write<T>(path: &Path, fill: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let (failed, target) = (Error::io(path), Target::of(path)?);
    fs::create_dir_all(target.folder()).map_err(&failed)?;
    let mut file = temporary_in(target.folder(), target.mode.clone()).map_err(&failed)?;
    let result = fill(file.as_file_mut())?;
    commit(file, &target.path).map(|()| result).map_err(failed)
}

#[doc(hidden)]
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    write(path, |file| file.write_all(text.as_bytes()).map_err(Error::io(path)))
}

/// Puts one of our own files into a folder that must exist, whoever wrote the one before.
#[doc(hidden)]
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let put = || {
        let mut file = temporary_in(folder_of(path), None)?;
        file.as_file_mut().write_all(bytes)?;
        commit(file, path)
    };
    put().map_err(Error::io(path))
}

#[doc(hidden)]
pub fn commit(file: NamedTempFile, path: &Path) -> io::Result<()> {
    match file.as_file().sync_all() {
        // These say that the file system cannot sync at all. Any other error means lost data.
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => {}
        synced => synced?,
    }
    file.persist(path)?;
    // The file is whole and in place, so a folder that cannot be synced is no failure.
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
    Ok(())
}
