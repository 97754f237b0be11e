//! Columns as polars holds them, and in Parquet files.

use std::fs::File;
use std::io::{BufWriter, Cursor, Read, Seek, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use polars::io::parquet::write::{BatchedWriter, KeyValueMetadata, ParquetCompression};
use polars::prelude::{
    self as pl, DataFrame, DataType, ParquetReader, ParquetWriter, PolarsError, SerReader,
};

use super::columns::Columns;
use super::plain::{csv_header, csv_rows};
use crate::error::{Error, Result, bail, ensure};
use crate::io::{Column, atomic};

/// The key and the value that mark the layout of our Parquet files.
const VERSION: (&str, &str) = ("covrad.table.version", "1");
/// Row groups have about this many rows.
const GROUP_ROWS: usize = 1 << 16;
/// A file that claims more cells than this is not loaded: 8 GB.
const MAX_CELLS: usize = 1_000_000_000;

fn failed(place: &Path) -> impl Fn(PolarsError) -> Error {
    move |error| match error {
        PolarsError::IO { error, .. } => {
            Error::io(place)(std::io::Error::new(error.kind(), error.to_string()))
        }
        other => Error::io(place)(std::io::Error::other(other.to_string())),
    }
}

fn is_narrow(column: &Column) -> bool {
    matches!(column, Column::Small(_) | Column::Gappy(_))
}

/// An empty cell among integers becomes null.
pub(super) fn to_dataframe(table: Columns) -> DataFrame {
    let height = table.len();
    let convert = |(name, column): (String, Column)| match column {
        Column::Small(cells) => {
            pl::IntoColumn::into_column(pl::Int64Chunked::from_vec(name.into(), cells))
        }
        Column::Gappy(cells) => pl::Column::new(name.into(), cells),
        Column::Big(cells) => {
            let texts = cells.iter().map(|cell| cell.as_ref().map(ToString::to_string));
            pl::Column::new(name.into(), texts.collect_vec())
        }
        Column::Text(cells) => pl::Column::new(name.into(), cells),
    };
    DataFrame::new(height, table.list.into_iter().map(convert).collect())
        .expect("columns have one length and distinct names")
}

pub(super) fn from_polars(source: &pl::Column) -> Result<Column> {
    // A value past 64 bits becomes null here, and the column then goes through text.
    let words = source.dtype().is_integer().then(|| source.cast(&DataType::Int64).ok()).flatten();
    if let Some(cells) =
        words.as_ref().and_then(|words| words.i64().ok()).filter(|cells| cells.null_count() == 0)
    {
        return Ok(Column::Small(cells.into_no_null_iter().collect()));
    }
    if let Ok(lists) = source.list() {
        let text = |row: usize| lists.get_as_series(row).map_or(Ok(String::new()), nested_list);
        return Ok(Column::Text((0..lists.len()).map(text).try_collect()?));
    }
    let unsupported = || {
        Error::Input(format!(
            "the column {} has the type {}, which a table cannot hold",
            crate::error::quoted(source.name()),
            source.dtype()
        ))
    };
    let strings = source.cast(&DataType::String).map_err(|_| unsupported())?;
    let mut column = Column::default();
    strings
        .str()
        .map_err(|_| unsupported())?
        .iter()
        .for_each(|text| column.push_text(text.unwrap_or_default()));
    Ok(column)
}

fn nested_list(entries: pl::Series) -> Result<String> {
    Ok(format!("[{}]", from_polars(&pl::IntoColumn::into_column(entries))?.texts().join(",")))
}

/// The file as the text of CSV, which is made piece by piece as it is read.
pub(super) struct AsCsv {
    path: PathBuf,
    rows: usize,
    text: Cursor<Vec<u8>>,
}

impl AsCsv {
    pub(super) fn new(path: &Path) -> Result<Self> {
        let head = csv_header(&slice(path, 0, 0)?);
        Ok(Self { path: path.to_owned(), rows: 0, text: Cursor::new(head.into()) })
    }
}

impl Read for AsCsv {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            let piece = slice(&self.path, self.rows, GROUP_ROWS).map_err(std::io::Error::other)?;
            (self.rows, self.text) = (self.rows + piece.len(), Cursor::new(csv_rows(&piece)));
        }
        self.text.read(buffer)
    }
}

/// So many rows from this one on, or as many as there are.
fn slice(path: &Path, first: usize, rows: usize) -> Result<Columns> {
    let list = read_rows(path, Some((first, rows)), named_columns)?;
    ensure!(!list.is_empty(), Input, "{}: the table has no columns", path.display());
    Ok(Columns { list, speeds: 0 })
}

pub(super) fn named_columns(frame: &DataFrame) -> Result<Vec<(String, Column)>> {
    let named = |column: &pl::Column| Ok((column.name().to_string(), from_polars(column)?));
    frame.columns().iter().map(named).collect()
}

/// Reads a part of a sweep, with the types of the model. `None` if it has other columns.
pub(crate) fn read_like(path: &Path, model: &Columns) -> Result<Option<Columns>> {
    let stored = Columns { list: read(path, named_columns)?, speeds: model.speeds };
    Ok((stored.names() == model.names()).then(|| {
        let mut table = model.slice(0..0);
        table.append(stored);
        table
    }))
}

/// Reads a file, and puts its name in front of any error from `convert`.
pub(super) fn read<T>(path: &Path, convert: impl FnOnce(&DataFrame) -> Result<T>) -> Result<T> {
    read_rows(path, None, convert)
}

fn read_rows<T>(
    path: &Path,
    slice: Option<(usize, usize)>,
    convert: impl FnOnce(&DataFrame) -> Result<T>,
) -> Result<T> {
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::Input(format!(
            "this is not a whole Parquet file, or polars cannot read the type of a column: {cause}"
        ))
    };
    let mut reader = ParquetReader::new(File::open(path).map_err(Error::io(path))?);
    let read = || {
        let metadata = reader.get_metadata().map_err(|error| damaged(&error))?;
        let marked =
            metadata.key_value_metadata().iter().flatten().find(|pair| pair.key == VERSION.0);
        if let Some(version) = marked.and_then(|pair| pair.value.as_deref()) {
            ensure!(
                version == VERSION.1,
                Input,
                "the table has version {}, and this covrad reads version {}",
                crate::error::quoted(version),
                VERSION.1
            );
        }
        ensure!(
            slice
                .map_or(metadata.num_rows, |(_, rows)| rows)
                .saturating_mul(metadata.schema().columns().len())
                <= MAX_CELLS,
            Limit,
            "the table has more than the limit of {MAX_CELLS} cells"
        );
        let slice = slice.map(|(first, rows)| (first, rows.min(metadata.num_rows - first)));
        convert(&reader.with_slice(slice).finish().map_err(|error| damaged(&error))?)
    };
    // polars panics on some damaged files.
    let table = catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(damaged(&"its pages cannot be decoded")));
    table.map_err(|error| error.at(path.display()))
}

/// A file that is being written. Its first row group fixes the types of its columns.
pub(super) struct Writer<'a> {
    /// Until the first group is full, where it is to go.
    target: Option<Box<dyn Write + Send + 'a>>,
    file: Option<BatchedWriter<Box<dyn Write + Send + 'a>>>,
    /// The target, if that is a file, which can be written again with wider columns.
    again: Option<&'a File>,
    place: &'a Path,
    /// The rows that wait for their group to fill.
    group: Columns,
    /// Which columns of the file are of 64 bits.
    narrow: Vec<bool>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        model: &Columns,
        writer: impl Write + Send + 'a,
        again: Option<&'a File>,
        place: &'a Path,
    ) -> Self {
        // polars writes its headers byte by byte, and flushes at the end of the file.
        let (target, group) = (Some(Box::new(BufWriter::new(writer)) as _), model.slice(0..0));
        Self { target, file: None, again, place, group, narrow: Vec::new() }
    }

    pub(super) fn push(&mut self, rows: Columns) -> Result<()> {
        self.group.append(rows);
        if self.group.len() >= GROUP_ROWS { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let narrow = self.group.list.iter().map(|(_, column)| is_narrow(column)).collect_vec();
        if let Some(k) = self.narrow.iter().zip(&narrow).position(|(old, new)| old != new) {
            return self.widen(k);
        }
        let empty = self.group.slice(0..0);
        let frame = to_dataframe(std::mem::replace(&mut self.group, empty));
        if let Some(target) = self.target.take() {
            let version = vec![(VERSION.0.into(), VERSION.1.into())];
            let file = ParquetWriter::new(target)
                .with_compression(ParquetCompression::Snappy)
                .with_key_value_metadata(Some(KeyValueMetadata::from_static(version)))
                // polars' own thread pool would ignore the caller's number of threads.
                .set_parallel(false)
                .batched(frame.schema());
            (self.file, self.narrow) = (Some(file.map_err(failed(self.place))?), narrow);
        }
        let file = self.file.as_mut().filter(|_| frame.height() > 0);
        file.map_or(Ok(()), |file| file.write_batch(&frame).map_err(failed(self.place)))
    }

    /// Writes all the rows again, since column k has come to need text.
    fn widen(&mut self, k: usize) -> Result<()> {
        let (Some(mut own), Some(file)) = (self.again, self.file.take()) else {
            let name = &self.group.list[k].0;
            bail!(
                Limit,
                "a value of {name} passes 64 bits, which a Parquet stream cannot take once it has begun; save it to a file, or make the measure wide"
            )
        };
        file.finish().map_err(failed(self.place))?;
        let mut moved = || {
            let mut old = atomic::temporary_in(atomic::folder_of(self.place), None)?;
            own.rewind()?;
            std::io::copy(&mut own, &mut old)?;
            own.set_len(0).and_then(|()| own.rewind()).map(|()| old)
        };
        let old = moved().map_err(Error::io(self.place))?;
        let fresh = Self::new(&self.group, own, Some(own), self.place);
        let waiting = std::mem::replace(self, fresh).group;
        for first in (0..).step_by(GROUP_ROWS) {
            let piece = slice(old.path(), first, GROUP_ROWS)?;
            let is_last = piece.len() < GROUP_ROWS;
            self.push(piece)?;
            if is_last {
                break;
            }
        }
        self.group.append(waiting);
        self.flush()
    }

    pub(super) fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.file.iter().try_for_each(|file| file.finish().map(drop)).map_err(failed(self.place))
    }
}
