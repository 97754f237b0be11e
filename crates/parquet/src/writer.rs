//! Writes columns of 64-bit integers and of text.

use std::io::{self, Write};
use std::sync::Arc;

use covrad_parse::Column;
use itertools::Itertools;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::VERSION;

/// Whether the column is stored as `Int64`, and not as text.
#[doc(hidden)]
pub fn is_narrow(column: &Column) -> bool {
    matches!(column, Column::Small(_) | Column::Gappy(_))
}

/// A full disk or a closed pipe must still be known as such.
fn plain(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(io::Error::other, |own| *own),
        other => io::Error::other(other),
    }
}

/// A file that is being written.
#[doc(hidden)]
pub struct Writer<'a>(SerializedFileWriter<Box<dyn Write + Send + 'a>>);

impl<'a> Writer<'a> {
    /// The file gets the names and the types of these columns.
    pub fn new(target: Box<dyn Write + Send + 'a>, model: &[(String, Column)]) -> io::Result<Self> {
        // Every column may hold nulls, so that all the parts of a sweep have one schema.
        let field = |(name, column): &(String, Column)| {
            let builder = match is_narrow(column) {
                true => Type::primitive_type_builder(name, Physical::INT64),
                false => Type::primitive_type_builder(name, Physical::BYTE_ARRAY)
                    .with_logical_type(Some(LogicalType::String)),
            };
            builder.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
        };
        let fields = model.iter().map(field).try_collect().map_err(plain)?;
        let schema = Type::group_type_builder("root").with_fields(fields).build().map_err(plain)?;
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            // The least and the greatest values would take a fifth of the time.
            .set_statistics_enabled(EnabledStatistics::None)
            .set_key_value_metadata(Some(vec![KeyValue::new(
                VERSION.0.into(),
                VERSION.1.to_owned(),
            )]))
            .build();
        SerializedFileWriter::new(target, schema.into(), properties.into()).map(Self).map_err(plain)
    }

    /// Adds one row group, whose columns have the types of the model.
    pub fn write(&mut self, columns: &[(String, Column)]) -> io::Result<()> {
        let mut group = self.0.next_row_group().map_err(plain)?;
        for (_, column) in columns {
            let writer = group.next_column().map_err(plain)?.expect("a column of the model");
            write_column(writer, column).map_err(plain)?;
        }
        group.close().map(drop).map_err(plain)
    }

    pub fn finish(self) -> io::Result<()> {
        self.0.into_inner().map_err(plain)?.flush()
    }
}

/// An empty cell among integers becomes null.
fn write_column(writer: SerializedColumnWriter, column: &Column) -> Result<(), ParquetError> {
    fn levels<T>(cells: &[Option<T>]) -> Vec<i16> {
        cells.iter().map(|cell| cell.is_some().into()).collect()
    }
    match column {
        Column::Small(cells) => write_values::<Int64Type>(writer, cells, &vec![1; cells.len()]),
        Column::Gappy(cells) => {
            let values = cells.iter().copied().flatten().collect_vec();
            write_values::<Int64Type>(writer, &values, &levels(cells))
        }
        Column::Big(cells) => {
            let texts = cells.iter().flatten().map(|x| x.to_string().into_bytes().into());
            write_values::<ByteArrayType>(writer, &texts.collect_vec(), &levels(cells))
        }
        Column::Text(cells) => {
            let texts = cells.iter().map(|text| ByteArray::from(text.as_str())).collect_vec();
            write_values::<ByteArrayType>(writer, &texts, &vec![1; cells.len()])
        }
    }
}

/// A level is 1 for a value, and 0 for null.
fn write_values<T: DataType>(
    mut writer: SerializedColumnWriter,
    values: &[T::T],
    levels: &[i16],
) -> Result<(), ParquetError> {
    writer.typed::<T>().write_batch(values, Some(levels), None)?;
    writer.close()
}
