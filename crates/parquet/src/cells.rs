//! From the values of one column of a file, of whatever type, to integers or text.

use std::fmt::Display;

use covrad_exact::error::{Error, Result, ensure, quoted};
use covrad_parse::{Nested, Typed};
use itertools::Itertools;
use parquet::basic::{ConvertedType, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::file::metadata::FileMetaData;
use parquet::record::Field;
use parquet::schema::types::{ColumnDescPtr, TypePtr};

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::Input(format!("this is not a whole Parquet file: {cause}"))
}

fn unsupported(name: &str, kind: &str) -> Error {
    Error::Input(format!("the column {} holds {kind}, which a table cannot hold", quoted(name)))
}

/// A column whose cells are single values, or lists of them to some depth.
pub(super) struct Leaf {
    pub(super) name: String,
    column: ColumnDescPtr,
    /// For each list from the outermost, the definition level at which it has an item.
    lists: Vec<i16>,
    is_from_polars: bool,
}

/// Parquet stores nulls and lists as two *levels* beside each value. The definition level says how
/// much of the path to the value is there, and the repetition level which list gets a further item.
#[derive(Default)]
struct Levels {
    definition: Vec<i16>,
    repetition: Vec<i16>,
}

impl Levels {
    /// Reads the levels and the values of so many rows.
    fn read<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        rows: usize,
    ) -> Result<Vec<T::T>> {
        let (Self { definition, repetition }, mut values) = (self, Vec::new());
        let (found, ..) = reader
            .read_records(rows, Some(definition), Some(repetition), &mut values)
            .map_err(damaged)?;
        if found == rows { Ok(values) } else { Err(damaged("a column ends early")) }
    }
}

impl Leaf {
    pub(super) fn all(file: &FileMetaData) -> Result<Vec<Self>> {
        let (schema, mut leaves) = (file.schema_descr(), Vec::<Self>::new());
        let is_from_polars = file.created_by().is_some_and(|tool| tool.starts_with("Polars"));
        for (index, field) in schema.root_schema().get_fields().iter().enumerate() {
            let name = field.name().to_owned();
            let lists = lists_of(field).ok_or_else(|| unsupported(&name, "records"))?;
            let is_new = leaves.iter().all(|leaf| leaf.name != name);
            ensure!(is_new, Input, "the column {} stands twice", quoted(&name));
            leaves.push(Self { name, column: schema.column(index), lists, is_from_polars });
        }
        Ok(leaves)
    }

    pub(super) fn is_text(&self) -> bool {
        self.column.physical_type() == Physical::BYTE_ARRAY
    }

    pub(super) fn float_bits(&self) -> Option<u32> {
        match (self.column.physical_type(), self.column.logical_type_ref()) {
            (Physical::DOUBLE, _) => Some(53),
            (Physical::FLOAT, _) => Some(24),
            (_, Some(LogicalType::Float16)) => Some(11),
            _ => None,
        }
    }

    /// Adds so many rows to the column. A null becomes empty text.
    pub(super) fn read(
        &self,
        reader: &mut ColumnReader,
        rows: usize,
        typed: &mut Typed,
    ) -> Result<()> {
        use ColumnReader as Of;
        let (mut levels, column) = (Levels::default(), &self.column);
        let texts: Vec<String> = match reader {
            Of::Int64ColumnReader(reader) => {
                let values = levels.read(reader, rows)?;
                if self.is_plain() && values.len() == rows {
                    values.into_iter().for_each(|x| typed.cells.push_small(x));
                    return Ok(());
                }
                values.into_iter().map(|x| self.long(x)).collect()
            }
            Of::Int32ColumnReader(reader) => {
                let values = levels.read(reader, rows)?;
                if self.is_plain() && values.len() == rows {
                    values.into_iter().for_each(|x| typed.cells.push_small(x.into()));
                    return Ok(());
                }
                values.into_iter().map(|x| Field::convert_int32(column, x).to_string()).collect()
            }
            Of::BoolColumnReader(reader) => shown(levels.read(reader, rows)?),
            Of::FloatColumnReader(reader) => shown(levels.read(reader, rows)?),
            Of::DoubleColumnReader(reader) => shown(levels.read(reader, rows)?),
            Of::Int96ColumnReader(reader) => {
                let values = levels.read(reader, rows)?.into_iter();
                values.map(|x| Field::TimestampMicros(x.to_micros()).to_string()).collect()
            }
            Of::ByteArrayColumnReader(reader) => {
                levels.read(reader, rows)?.into_iter().map(|x| self.bytes(x)).try_collect()?
            }
            Of::FixedLenByteArrayColumnReader(reader) => levels
                .read(reader, rows)?
                .into_iter()
                .map(|x| self.bytes(x.into()))
                .try_collect()?,
        };
        self.assemble(texts, &levels, typed);
        Ok(())
    }

    /// Whether its integers are single, and mean just what they say.
    fn is_plain(&self) -> bool {
        use ConvertedType::{INT_8, INT_16, INT_32, INT_64, NONE, UINT_8, UINT_16};
        self.lists.is_empty()
            && matches!(
                self.column.converted_type(),
                NONE | INT_8 | INT_16 | INT_32 | INT_64 | UINT_8 | UINT_16
            )
            && matches!(self.column.logical_type_ref(), None | Some(LogicalType::Integer(_)))
    }

    fn long(&self, value: i64) -> String {
        let Some(LogicalType::Timestamp(kind)) = self.column.logical_type_ref() else {
            return Field::convert_int64(&self.column, value).to_string();
        };
        // The crate prints no nanoseconds, and takes every time for one in UTC.
        let (digits, second) = match kind.unit {
            TimeUnit::MILLIS => (3, 1_000),
            TimeUnit::MICROS => (6, 1_000_000),
            TimeUnit::NANOS => (9, 1_000_000_000),
        };
        let whole =
            Field::TimestampMillis(value.div_euclid(second).saturating_mul(1000)).to_string();
        let zone = if kind.is_adjusted_to_u_t_c { "+00:00" } else { "" };
        let whole = whole.split('.').next().unwrap_or_default();
        format!("{whole}.{:0digits$}{zone}", value.rem_euclid(second))
    }

    fn bytes(&self, value: ByteArray) -> Result<String> {
        // Unlike decimals, they have the lowest byte first.
        // polars marks these only in metadata of its own, which also says whether they have a sign.
        let is_wide = self.is_from_polars && self.column.type_length() == 16;
        match Field::convert_byte_array(&self.column, value).map_err(damaged)? {
            Field::Str(text) => Ok(text),
            Field::Bytes(bytes) if is_wide => {
                match bytes.data().try_into().map(i128::from_le_bytes) {
                    Ok(value @ 0..) => Ok(value.to_string()),
                    _ => Err(unsupported(
                        &self.name,
                        "an integer of 128 bits whose sign is in doubt",
                    )),
                }
            }
            Field::Bytes(bytes) => String::from_utf8(bytes.data().to_vec())
                .map_err(|_| unsupported(&self.name, "bytes that are no text")),
            number => Ok(number.to_string()),
        }
    }

    /// Puts the values into their rows and their lists.
    fn assemble(&self, texts: Vec<String>, levels: &Levels, typed: &mut Typed) {
        if levels.definition.is_empty() {
            return texts.iter().for_each(|text| typed.cells.push_text(text));
        }
        let (mut texts, mut open) = (texts.into_iter(), Vec::<Vec<Nested>>::new());
        for (k, &defined) in levels.definition.iter().enumerate() {
            let is_there = defined == self.column.max_def_level();
            let mut item =
                texts.by_ref().take(is_there.into()).next().map_or(Nested::Null, Nested::Item);
            // A list that is there has the level just below that of its first item.
            while let Some(&first) =
                self.lists.get(open.len()).filter(|&&first| defined >= first - 1)
            {
                if defined < first {
                    item = Nested::List(Vec::new());
                    break;
                }
                open.push(Vec::new());
            }
            let next = levels.repetition.get(k + 1).map_or(0, |&level| level as usize);
            for mut list in open.drain(next.min(open.len())..).rev() {
                list.push(item);
                item = Nested::List(list);
            }
            match (open.last_mut(), item) {
                (Some(list), item) => list.push(item),
                (None, item) if !self.lists.is_empty() => typed.push_list(item),
                (None, Nested::Item(text)) => typed.cells.push_text(&text),
                (None, _) => typed.cells.push_text(""),
            }
        }
    }
}

/// A float keeps its point, so that it never passes for an integer.
fn shown<T: std::fmt::Debug>(values: Vec<T>) -> Vec<String> {
    values.iter().map(|x| format!("{x:?}")).collect()
}

/// See [`Leaf::lists`]. `None` if the field branches, as a record or a map does.
fn lists_of(mut field: &TypePtr) -> Option<Vec<i16>> {
    let (mut lists, mut level) = (Vec::new(), 0);
    loop {
        let repetition = field.get_basic_info().repetition();
        level += i16::from(repetition != Repetition::REQUIRED);
        lists.extend((repetition == Repetition::REPEATED).then_some(level));
        if field.is_primitive() {
            return Some(lists);
        }
        let [inner] = field.get_fields() else { return None };
        field = inner;
    }
}
