//! Writes a table that is in memory.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use covrad_exact::error::Result;

use super::columns::Columns;
use super::format::TableFormat;
use super::memory::Table;
use super::stream::Stream;
use super::subject::Subject;

fn stream(table: &Columns) -> Stream<'_> {
    const BLOCK: usize = 1 << 12;
    let block = |start: usize| Ok(table.slice(start..table.len().min(start + BLOCK)));
    Stream::new(Cow::Borrowed(table), (0..table.len()).step_by(BLOCK), block)
}

impl<S: Subject> Table<S> {
    /// Saves as CSV, Parquet, JSON Lines, LaTeX or Markdown, by the ending, making missing folders.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// triples().max_sum(18).table()?.save(folder.path().join("appendix.tex"))?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`TableFormat::of_path`]. If the file cannot be written. An existing file then stays as
    /// it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        stream(&self.columns).save(path.as_ref())
    }

    /// Writes to any writer, such as standard output.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let mut bytes = Vec::new();
    /// triples().max_sum(6).table()?.write(covrad::TableFormat::Csv, &mut bytes)?;
    /// assert!(bytes.ends_with(b"1,2,3,1,2,1,4\n"));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write(&self, format: TableFormat, mut writer: impl Write + Send) -> Result<()> {
        stream(&self.columns).write(format, &mut writer)
    }
}
