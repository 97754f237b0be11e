//! Columns that come with their types, from Parquet or a dataframe. A list there is never read as text.

use std::fmt;

use covrad_exact::Rational;
use covrad_exact::error::{Result, bail, ensure, quoted};
use itertools::Itertools;

use super::column::Column;
use super::literal::parse_list;
use super::number::number;

/// A cell of a column of lists.
#[doc(hidden)]
pub enum Nested {
    Null,
    Item(String),
    List(Vec<Nested>),
}

impl fmt::Display for Nested {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Item(text) => f.write_str(text),
            Self::List(items) => write!(f, "[{}]", items.iter().format(",")),
        }
    }
}

#[derive(Default)]
#[doc(hidden)]
pub struct Typed {
    pub name: String,
    /// For a column of lists, the text that is carried along.
    pub cells: Column,
    pub lists: Vec<Nested>,
    /// If it holds floats, the bits of their significands.
    pub float_bits: Option<u32>,
}

#[doc(hidden)]
impl Typed {
    pub fn named(columns: Vec<Self>) -> Vec<(String, Column)> {
        columns.into_iter().map(|column| (column.name, column.cells)).collect()
    }

    pub fn push_list(&mut self, list: Nested) {
        self.cells.push_text(&if matches!(list, Nested::Null) {
            String::new()
        } else {
            list.to_string()
        });
        self.lists.push(list);
    }

    /// The value of a cell or an item. A float is given by the shortest decimal that leads back to it.
    pub fn number(&self, text: &str) -> Result<Rational> {
        let Some(bits) = self.float_bits.filter(|_| !text.is_empty()) else {
            return number(text, false);
        };
        // Such a number is a float exactly, with room to tell it from its neighbours.
        let is_exact = |x: &Rational| {
            x.denom().to_i64().is_some_and(|q| q.count_ones() == 1 && q < 1 << (bits / 4))
                && x.numer().abs() < 1_i64 << bits
        };
        let Some(value) = text.parse().ok().filter(is_exact) else {
            bail!(
                Input,
                "{} is a float that may have been rounded; store it as an integer or as text",
                self.name
            )
        };
        Ok(value)
    }

    fn numbers(&self, list: &Nested) -> Result<Vec<Rational>> {
        let item = |item: &Nested| match item {
            Nested::Item(text) if !text.contains(',') => self.number(text),
            _ => bail!(Input, "{} is not a number", quoted(&item.to_string())),
        };
        let Nested::List(items) = list else {
            bail!(Input, "{} is not a list of numbers", quoted(&list.to_string()))
        };
        ensure!(!items.is_empty(), Input, "the list is empty");
        items.iter().map(item).collect()
    }

    /// A cell that holds a vector, as a list or as text.
    pub fn vector(&self, row: usize) -> Result<Vec<Rational>> {
        self.lists
            .get(row)
            .map_or_else(|| parse_list(&self.cells.text(row)), |list| self.numbers(list))
    }

    /// A cell that holds a list of lists. `None` in a column of text.
    pub fn matrix(&self, row: usize) -> Option<Result<Vec<Vec<Rational>>>> {
        Some(match self.lists.get(row)? {
            Nested::List(rows) => rows.iter().map(|row| self.numbers(row)).collect(),
            _ => Ok(Vec::new()),
        })
    }
}
