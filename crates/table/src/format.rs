//! The file formats of tables.

use std::path::Path;

use covrad_exact::error::{Result, bail};
use covrad_files::extension;

/// A file format for tables. CSV and Parquet load back unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableFormat {
    /// `.csv`, in UTF-8. Text that a spreadsheet would evaluate gets an apostrophe in front.
    Csv,
    /// `.parquet`. A column with an entry beyond 64 bits holds decimal strings.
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
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// use covrad::table::TableFormat;
    /// assert_eq!(TableFormat::of_path("results.tex".as_ref())?, TableFormat::Latex);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the ending is another.
    pub fn of_path(path: &Path) -> Result<Self> {
        Ok(match extension(path).as_str() {
            "csv" => Self::Csv,
            "parquet" => Self::Parquet,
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
