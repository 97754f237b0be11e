//! Writes a table that is in memory.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use super::columns::Columns;
use super::format::TableFormat;
use super::memory::Table;
use super::stream::Stream;
use super::subject::Subject;
use crate::error::Result;

fn stream(table: &Columns) -> Stream<'_> {
    const BLOCK: usize = 1 << 12;
    let block = |start: usize| Ok(table.slice(start..table.len().min(start + BLOCK)));
    Stream::new(Cow::Borrowed(table), (0..table.len()).step_by(BLOCK), block)
}

impl<S: Subject> Table<S> {
    /// Saves as CSV, Parquet, JSON Lines, LaTeX or Markdown, by the ending, making missing folders.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        stream(&self.columns).save(path.as_ref())
    }

    /// Writes to any writer, such as standard output.
    pub fn write(&self, format: TableFormat, mut writer: impl Write + Send) -> Result<()> {
        stream(&self.columns).write(format, &mut writer)
    }
}
