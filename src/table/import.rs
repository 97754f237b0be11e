//! Tables from files.

use std::path::Path;
use std::str::FromStr;

use super::memory::Table;
use super::vectors::VELOCITIES;
use crate::budget::Budget;
use crate::error::{Error, Result, bail};
use crate::io::text::{LARGE_FILE, Text, decode, parse_file};
use crate::io::{Sheet, extension, read_named_columns};
use crate::polytope::Polytope;

/// Whether the name says Parquet. Fails for a format that cannot be read.
fn is_parquet(path: &Path) -> Result<bool> {
    match extension(path).as_str() {
        #[cfg(not(feature = "frame"))]
        "parquet" => Err(crate::error::needs_feature("Parquet", "frame").at(path.display())),
        "jsonl" | "tex" | "md" => bail!(
            Input,
            "{}: this format is for export only; CSV and Parquet load back",
            path.display()
        ),
        ending => Ok(ending == "parquet"),
    }
}

impl Table {
    /// Reads a saved table, or any list of velocity vectors, from Parquet or text.
    ///
    /// Text may be in any usual encoding and layout; `docs/formats.md` lists them. Vectors are
    /// normalised. If that changes any, the column `given` keeps them as they were. If any has equal
    /// speeds, the column `in_conjecture` is 0 for it. Other columns are carried along.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_within(path, &Budget::UNLIMITED)
    }

    /// The same, or [`Error::Unfinished`] if the budget ends first.
    pub fn load_within(path: impl AsRef<Path>, budget: &Budget) -> Result<Self> {
        let path = path.as_ref();
        match is_parquet(path)? {
            #[cfg(feature = "frame")]
            true => super::parquet::read(path, Self::from_dataframe),
            _ => parse_file(path, LARGE_FILE, |text| Self::from_text(text, budget)),
        }
    }

    fn from_text(mut text: Text, budget: &Budget) -> Result<Self> {
        Self::from_sheet(Sheet::read(&mut text, &VELOCITIES, budget)?, "line", budget)
    }
}

impl Table<Polytope> {
    /// Reads a table of polytopes that was saved as CSV or Parquet.
    pub fn load_polytopes(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match is_parquet(path)? {
            #[cfg(feature = "frame")]
            true => super::parquet::read(path, Self::from_polytope_dataframe),
            _ => parse_file(path, LARGE_FILE, |text| {
                Self::from_stored(read_named_columns(&text.content)?)
            }),
        }
    }
}

/// Reads the text of any file that [`Table::load`] does.
impl FromStr for Table {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_text(decode(text.into())?, &Budget::UNLIMITED)
    }
}
