//! Reads a file of any tool, some rows at a time.

use std::cell::Cell;
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use covrad_exact::error::{Error, Result, ensure, quoted};
use covrad_parse::Typed;
use itertools::Itertools;
use parquet::column::reader::ColumnReader;
use parquet::file::reader::{FileReader, SerializedFileReader};

use super::VERSION;
use super::cells::{Leaf, damaged};

/// A file that claims more cells than this is not loaded whole: 8 GB.
const MAX_CELLS: usize = 1_000_000_000;

thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });

/// Whether a panic on this thread would only mean a damaged file, and become an error.
#[doc(hidden)]
pub fn is_decoding() -> bool {
    IS_DECODING.get()
}

/// The `parquet` crate panics on some damaged files.
fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    IS_DECODING.set(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(false);
    outcome.unwrap_or_else(|_| Err(damaged("its pages cannot be decoded")))
}

/// An open file. Its messages do not name it.
#[doc(hidden)]
pub struct Reader {
    file: SerializedFileReader<File>,
    leaves: Vec<Leaf>,
    /// The row groups that have been begun.
    groups: usize,
    /// The columns of the last of those, and its rows that are left.
    readers: Vec<ColumnReader>,
    left: usize,
}

#[doc(hidden)]
impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Error::io(path))?;
        guarded(|| {
            let file = SerializedFileReader::new(file).map_err(damaged)?;
            let about = file.metadata().file_metadata();
            let mut pairs = about.key_value_metadata().into_iter().flatten();
            let mark = pairs.find(|pair| pair.key == VERSION.0);
            let version = mark.and_then(|pair| pair.value.as_deref()).unwrap_or(VERSION.1);
            ensure!(
                version == VERSION.1,
                Input,
                "the table has version {}, and this covrad reads version {}",
                quoted(version),
                VERSION.1
            );
            let rows =
                file.metadata().row_groups().iter().map(|group| i128::from(group.num_rows()));
            if rows.sum::<i128>() != about.num_rows().into() {
                return Err(damaged("its counts of rows disagree"));
            }
            let leaves = Leaf::all(about)?;
            ensure!(!leaves.is_empty(), Input, "the table has no columns");
            Ok(Self { file, leaves, groups: 0, readers: Vec::new(), left: 0 })
        })
    }

    /// The name of each column, and whether it holds text.
    pub fn layout(&self) -> Vec<(String, bool)> {
        self.leaves.iter().map(|leaf| (leaf.name.clone(), leaf.is_text())).collect()
    }

    /// The next so many rows, or as many as there are.
    pub fn rows(&mut self, mut most: usize) -> Result<Vec<Typed>> {
        let empty = |leaf: &Leaf| Typed {
            name: leaf.name.clone(),
            float_bits: leaf.float_bits(),
            ..Typed::default()
        };
        let mut columns = self.leaves.iter().map(empty).collect_vec();
        guarded(|| {
            while most > 0 && self.has_rows()? {
                let count = most.min(self.left).min(1 << 16);
                for (k, column) in columns.iter_mut().enumerate() {
                    self.leaves[k].read(&mut self.readers[k], count, column)?;
                }
                (most, self.left) = (most - count, self.left - count);
            }
            Ok(columns)
        })
    }

    pub fn all_rows(&mut self) -> Result<Vec<Typed>> {
        let rows = self.file.metadata().file_metadata().num_rows();
        let is_small =
            usize::try_from(rows).is_ok_and(|rows| rows <= MAX_CELLS / self.leaves.len());
        ensure!(is_small, Limit, "the table has more than the limit of {MAX_CELLS} cells");
        self.rows(usize::MAX)
    }

    /// Goes on to the next row group that has any.
    fn has_rows(&mut self) -> Result<bool> {
        while self.left == 0 && self.groups < self.file.num_row_groups() {
            let group = self.file.get_row_group(self.groups).map_err(damaged)?;
            self.left = group.metadata().num_rows().try_into().map_err(damaged)?;
            self.groups += 1;
            // An empty group need not have any page.
            let columns = 0..if self.left > 0 { self.leaves.len() } else { 0 };
            self.readers =
                columns.map(|k| group.get_column_reader(k).map_err(damaged)).try_collect()?;
        }
        Ok(self.left > 0)
    }
}
