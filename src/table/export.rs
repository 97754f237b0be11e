//! Writes tables, whole or as a stream of blocks.

use std::io::Write;
use std::path::Path;
use std::sync::LazyLock;

use super::{Table, markup, pipeline, plain};
use crate::error::{Error, Result, bail};
use crate::io::{atomic, extension};

/// A file format for tables. CSV and Parquet load back unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableFormat {
    /// `.csv`, in UTF-8. Text that a spreadsheet would evaluate gets an apostrophe in front.
    Csv,
    /// `.parquet`. A column with an entry beyond 64 bits holds decimal strings.
    #[cfg(feature = "frame")]
    Parquet,
    /// `.jsonl`: one object a row, with every number as a string.
    JsonLines,
    /// `.tex`: a `longtable` with typeset fractions.
    Latex,
    /// `.md`.
    Markdown,
}

impl TableFormat {
    /// The format that the ending of a file name asks for.
    pub fn of_path(path: &Path) -> Result<Self> {
        Ok(match extension(path).as_str() {
            "csv" => Self::Csv,
            #[cfg(feature = "frame")]
            "parquet" => Self::Parquet,
            #[cfg(not(feature = "frame"))]
            "parquet" => {
                return Err(crate::error::needs_feature("Parquet", "frame").at(path.display()));
            }
            "jsonl" => Self::JsonLines,
            "tex" => Self::Latex,
            "md" => Self::Markdown,
            _ => bail!(
                Input,
                "{}: a table is saved as .csv, .parquet, .jsonl, .tex or .md",
                path.display()
            ),
        })
    }
}

type Encoder<'a> = dyn Fn(&Table) -> Vec<u8> + Sync + 'a;

/// Writes the tables that `rows` makes of the items, one after another, with the columns of `model`.
///
/// `place` names the writer in messages.
pub(crate) fn export<I: Send>(
    model: &Table,
    items: impl Iterator<Item = I> + Send,
    rows: impl Fn(I) -> Result<Table> + Sync,
    format: TableFormat,
    mut writer: impl Write + Send,
    place: &Path,
) -> Result<()> {
    let view = LazyLock::new(|| markup::Presentation::new(model));
    let (head, body, foot): (String, &Encoder, _) = match format {
        #[cfg(feature = "frame")]
        TableFormat::Parquet => return super::frame::export(model, items, rows, writer, place),
        TableFormat::Csv => (plain::csv_header(model), &plain::csv_rows, ""),
        TableFormat::JsonLines => (String::new(), &plain::json_rows, ""),
        TableFormat::Latex => {
            (view.latex_head(), &|table| view.latex_rows(table).into(), markup::LATEX_FOOT)
        }
        TableFormat::Markdown => {
            (view.markdown_head(), &|table| view.markdown_rows(table).into(), "")
        }
    };
    let mut write = |bytes: &[u8]| writer.write_all(bytes).map_err(Error::io(place));
    write(head.as_bytes())?;
    pipeline(items, |item| Ok(body(&rows(item)?)), |bytes| write(&bytes))?;
    write(foot.as_bytes())?;
    writer.flush().map_err(Error::io(place))
}

impl Table {
    /// Saves as CSV, Parquet, JSON Lines, LaTeX or Markdown, by the ending, making missing folders.
    ///
    /// A failed write leaves an existing file as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, format) = (path.as_ref(), TableFormat::of_path(path.as_ref())?);
        atomic::write(path, |file| self.write_to(format, file, path))
    }

    /// Writes to any writer.
    pub fn write(&self, format: TableFormat, writer: impl Write + Send) -> Result<()> {
        self.write_to(format, writer, Path::new("the output"))
    }

    fn write_to(&self, format: TableFormat, writer: impl Write + Send, place: &Path) -> Result<()> {
        const BLOCK: usize = 1 << 12;
        let block = |start: usize| {
            Ok(self.map_columns(|column| column.slice(start..self.len().min(start + BLOCK))))
        };
        export(self, (0..self.len()).step_by(BLOCK), block, format, writer, place)
    }
}
