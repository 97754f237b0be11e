//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// Hidden from `ls`, and from the dataset readers of polars and pyarrow.
pub(crate) const TEMPORARY_PREFIX: &str = ".covrad-";

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A new file beside `path`, which disappears unless it is committed.
pub(crate) fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder_of(path))?;
    let mut builder = tempfile::Builder::new();
    // The umask decides, as it does for any new file.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.prefix(TEMPORARY_PREFIX).suffix(".tmp").tempfile_in(folder_of(path))
}

/// Has `fill` write a new file, and puts that in the place of `path` once it is on the disk.
pub(crate) fn write<T>(path: &Path, fill: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let failed = Error::io(path);
    // A link keeps pointing where it did.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return Err(failed(io::Error::other("it exists and is not a regular file")));
    }
    let mut file = temporary_beside(&target).map_err(&failed)?;
    let result = fill(file.as_file_mut())?;
    let commit = || {
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(&target)?;
        if cfg!(unix) { File::open(folder_of(&target))?.sync_all() } else { Ok(()) }
    };
    commit().map(|()| result).map_err(failed)
}

pub(crate) fn write_text(path: &Path, text: &str) -> Result<()> {
    write(path, |file| file.write_all(text.as_bytes()).map_err(Error::io(path)))
}
