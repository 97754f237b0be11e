//! A table for another language: its columns as a dataframe has them, and the whole of it by serde.

use std::borrow::Cow;

use covrad_exact::error::Result;
use covrad_parse::Column;
use covrad_runners::Velocities;
use itertools::Itertools;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::columns::Columns;
use super::memory::Table;
use super::subject::Subject;

impl<S: Subject> Table<S> {
    /// The cells of a column, if a dataframe has them as integers of 64 bits. If not, it has their
    /// [texts](Self::texts).
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(7).table()?.integers("v3")?, Some(vec![Some(3), Some(4)]));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such column.
    pub fn integers(&self, name: &str) -> Result<Option<Vec<Option<i64>>>> {
        Ok(match self.columns.named(name)? {
            Column::Small(cells) => Some(cells.iter().copied().map(Some).collect()),
            Column::Gappy(cells) => Some(cells.clone()),
            Column::Big(_) | Column::Text(_) => None,
        })
    }
}

/// It is for passing a table between processes. For keeping one there are files.
#[derive(Serialize, Deserialize)]
struct Whole<'a> {
    columns: Cow<'a, [(String, Column)]>,
    speeds: usize,
    value: Option<String>,
    notes: Vec<String>,
}

impl<S> Serialize for Table<S> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        let (columns, speeds) = (Cow::Borrowed(&self.columns.list[..]), self.columns.speeds);
        Whole { columns, speeds, value: self.value.clone(), notes: self.notes.clone() }
            .serialize(serializer)
    }
}

impl<'de, S: Subject> Deserialize<'de> for Table<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Whole { columns, speeds, value, notes } = Whole::deserialize(deserializer)?;
        let is_normal = |row: usize| {
            let given: Option<Vec<_>> =
                columns[..speeds].iter().map(|c| c.1.integer(row)).collect();
            given.is_some_and(|given| Velocities::new(given).is_ok_and(|v| v.was_normal()))
        };
        let rows = columns.iter().map(|(_, column)| column.len()).all_equal_value();
        let is_sound = S::IS_VECTOR == (speeds > 0)
            && speeds <= columns.len()
            && columns.iter().map(|(name, _)| name).all_unique()
            && rows.is_ok_and(|rows| speeds == 0 || (0..rows).all(is_normal));
        if !is_sound {
            return Err(serde::de::Error::custom("the table is malformed"));
        }
        Ok(Self { notes, ..Self::new(Columns { list: columns.into_owned(), speeds }, value) })
    }
}
