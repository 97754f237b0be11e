//! polars dataframes and Parquet files.

use std::fs::File;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use itertools::Itertools;
use polars::io::parquet::write::{KeyValueMetadata, ParquetCompression};
use polars::prelude::{
    self as pl, DataFrame, DataType, ParquetReader, ParquetWriter, PolarsError, SerReader,
};

use super::import::VELOCITIES;
use super::{Table, pipeline};
use crate::error::{Error, Result, bail, ensure};
use crate::io::{Column, Numbers, Sheet, parse_list};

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

impl Table {
    /// The table as a polars dataframe, with the same columns.
    ///
    /// A column is `Int64`, or `String` if it has text or an entry beyond 64 bits. Compare
    /// fractions by cross-multiplying, or use the table's own exact methods.
    pub fn to_dataframe(&self) -> DataFrame {
        self.clone().into_dataframe(self)
    }

    /// Columns are strings where those of `model` are.
    fn into_dataframe(self, model: &Self) -> DataFrame {
        let height = self.len();
        let convert = |((name, column), (_, like)): ((String, Column), &(String, Column))| match (
            column, like,
        ) {
            (Column::Small(cells), Column::Small(_)) => {
                pl::IntoColumn::into_column(pl::Int64Chunked::from_vec(name.into(), cells))
            }
            (column, _) => {
                pl::Column::new(name.into(), column.texts().map(String::from).collect_vec())
            }
        };
        let columns = self.columns.into_iter().zip(&model.columns).map(convert).collect();
        DataFrame::new(height, columns).expect("columns have one length and distinct names")
    }

    /// A table from a dataframe with the columns `v1`…`vd`. Columns of other types become text.
    pub fn from_dataframe(frame: &DataFrame) -> Result<Self> {
        let names = frame.columns().iter().map(|column| column.name().to_string()).collect_vec();
        let Some(numbers) = VELOCITIES.find(&names)? else {
            bail!(Input, "there are no columns v1, v2, …")
        };
        let mut columns: Vec<Column> =
            frame.columns().iter().map(convert).collect::<Result<_>>()?;
        let mut sheet = Sheet::default();
        match &numbers {
            Numbers::Columns(indices) => {
                for &index in indices {
                    if let Some(row) =
                        first_rounded(&columns[index], frame.columns()[index].dtype())
                    {
                        bail!(
                            Input,
                            "row {}: {} is a float that may have been rounded; store it as an integer or as text",
                            row + 1,
                            names[index]
                        );
                    }
                    sheet.numbers.push(std::mem::take(&mut columns[index]));
                }
                sheet.lines = (1..=frame.height()).collect();
            }
            Numbers::Vector(index) => {
                for (row, text) in (1..).zip(columns[*index].texts()) {
                    parse_list(&text)
                        .and_then(|values| sheet.push_row(row, values))
                        .map_err(|error| error.at(format_args!("row {row}")))?;
                }
            }
        }
        let others = names
            .into_iter()
            .zip(columns)
            .enumerate()
            .filter(|(index, _)| !numbers.columns().contains(index));
        sheet.carried = others.map(|(_, column)| column).collect();
        Self::from_sheet(sheet, "row", &crate::Budget::UNLIMITED)
    }
}

/// The first row of a column of floats that is not certain to be the number that was meant.
fn first_rounded(column: &Column, dtype: &DataType) -> Option<usize> {
    // From this power of 2 on, a float cannot tell two integers apart.
    let bits = match dtype {
        DataType::Float64 => 53,
        DataType::Float32 => 24,
        DataType::Float16 => 11,
        _ => return None,
    };
    let is_rounded = |x: f64| x.fract() != 0.0 || x.abs() >= 2_f64.powi(bits);
    column.texts().position(|text| text.parse().is_ok_and(is_rounded))
}

fn convert(source: &pl::Column) -> Result<Column> {
    // A value past 64 bits becomes null here, and the column then goes through text.
    let words = source.dtype().is_integer().then(|| source.cast(&DataType::Int64).ok()).flatten();
    if let Some(cells) =
        words.as_ref().and_then(|words| words.i64().ok()).filter(|cells| cells.null_count() == 0)
    {
        return Ok(Column::Small(cells.into_no_null_iter().collect()));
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

pub(crate) fn load(path: &Path) -> Result<Table> {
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
            metadata.num_rows.saturating_mul(metadata.schema().columns().len()) <= MAX_CELLS,
            Limit,
            "the table has more than the limit of {MAX_CELLS} cells"
        );
        Table::from_dataframe(&reader.finish().map_err(|error| damaged(&error))?)
    };
    // polars panics on some damaged files.
    let table = catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(damaged(&"its pages cannot be decoded")));
    table.map_err(|error| error.at(path.display()))
}

pub(super) fn export<I: Send>(
    model: &Table,
    items: impl Iterator<Item = I> + Send,
    rows: impl Fn(I) -> Result<Table> + Sync,
    writer: impl Write + Send,
    place: &Path,
) -> Result<()> {
    let schema = model.head(0).into_dataframe(model).schema().clone();
    let mut writer = ParquetWriter::new(writer)
        .with_compression(ParquetCompression::Snappy)
        .with_key_value_metadata(Some(KeyValueMetadata::from_static(vec![(
            VERSION.0.into(),
            VERSION.1.into(),
        )])))
        // polars' own thread pool would ignore the caller's number of threads.
        .set_parallel(false)
        .batched(&schema)
        .map_err(failed(place))?;
    let mut write = |group: Table| {
        let frame = group.into_dataframe(model);
        ensure!(
            *frame.schema() == schema,
            Limit,
            "a value passes 64 bits, which a streamed Parquet file cannot hold; write CSV"
        );
        if frame.height() == 0 { Ok(()) } else { writer.write_batch(&frame).map_err(failed(place)) }
    };
    let mut group = model.head(0);
    pipeline(items, rows, |rows| {
        group.append(rows);
        if group.len() >= GROUP_ROWS {
            write(std::mem::replace(&mut group, model.head(0)))
        } else {
            Ok(())
        }
    })?;
    write(group)?;
    writer.finish().map(drop).map_err(failed(place))
}
