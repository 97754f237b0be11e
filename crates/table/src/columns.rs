//! Named columns of one length: all that a file or a dataframe needs to know of a table.

use std::ops::Range;

use covrad_exact::error::{Error, Result, bail, quoted};
use covrad_exact::{Rational, frac};
use covrad_parse::{Column, simplified};
use covrad_runners::Velocities;
use itertools::Itertools;

/// The column that says how each row ended, where a measure allows a row to end without its values.
pub(super) const STATUS: &str = "status";
pub(super) const EXACT: &str = "exact";
pub(super) const OUT_OF_TIME: &str = "out of time";
/// No time would give the value. The bounds follow.
pub(super) const BOUNDED: &str = "only bounded: ";
/// The message follows.
pub(super) const FAILED: &str = "error: ";

#[derive(Clone, PartialEq)]
#[doc(hidden)]
pub struct Columns {
    pub list: Vec<(String, Column)>,
    /// The first so many hold speeds in normal form. It is 0 where the rows are polytopes.
    pub speeds: usize,
}

/// Where the exact numbers of one name are kept.
#[derive(Clone, Copy)]
pub(crate) struct NumberColumns<'a> {
    numer: &'a Column,
    denom: Option<&'a Column>,
}

impl NumberColumns<'_> {
    pub(crate) fn get(self, row: usize) -> Option<Rational> {
        let denom = self.denom.map_or(Some(1.into()), |denom| denom.integer(row))?;
        self.numer.integer(row).filter(|_| denom > 0).map(|numer| frac(numer, denom))
    }
}

impl Columns {
    pub fn of_speeds(speeds: Vec<Column>) -> Self {
        let list = (1..).zip(speeds).map(|(j, column)| (format!("v{j}"), column)).collect_vec();
        Self { speeds: list.len(), list }
    }

    #[expect(clippy::len_without_is_empty, reason = "nothing asks that")]
    pub fn len(&self) -> usize {
        self.list[0].1.len()
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.list.iter().map(|(name, _)| name.clone()).collect()
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.list.iter().position(|(known, _)| known == name)
    }

    pub fn get(&self, name: &str) -> Option<&Column> {
        self.position(name).map(|index| &self.list[index].1)
    }

    pub(super) fn named(&self, name: &str) -> Result<&Column> {
        let Some(column) = self.get(name) else {
            let (name, names) = (quoted(name), self.names().join(", "));
            bail!(Input, "the table has no column {name}; its columns are {names}")
        };
        Ok(column)
    }

    pub fn vector(&self, row: usize) -> Velocities {
        let speeds = self.list[..self.speeds].iter();
        Velocities::normal(speeds.filter_map(|(_, column)| column.integer(row)))
    }

    /// The row's subject, for a message.
    pub(crate) fn place(&self, row: usize) -> String {
        match self.speeds {
            0 => format!("polytope {}", self.list[0].1.text(row)),
            _ => self.vector(row).to_string(),
        }
    }

    /// The pair `name_num`, `name_den`, or else the column `name`, if it is one of integers.
    pub(crate) fn number_columns(&self, name: &str) -> Result<NumberColumns<'_>> {
        let integers = |name: &str| self.get(name).filter(|column| !column.is_text());
        match (integers(&format!("{name}_num")), integers(&format!("{name}_den")), integers(name)) {
            (Some(numer), Some(denom), _) => Ok(NumberColumns { numer, denom: Some(denom) }),
            (.., Some(numer)) => Ok(NumberColumns { numer, denom: None }),
            _ => bail!(
                Input,
                "the table has no column of numbers {}; its columns are {}",
                quoted(name),
                self.names().join(", ")
            ),
        }
    }

    /// Whether `name_num` and `name_den` hold a fraction, or nothing, in every row.
    pub(crate) fn has_fractions(&self, name: &str) -> bool {
        let Ok(NumberColumns { numer, denom: Some(denom) }) = self.number_columns(name) else {
            return false;
        };
        let is_sound =
            |row| denom.integer(row).map_or_else(|| numer.integer(row).is_none(), |x| x > 0);
        (0..self.len()).all(is_sound)
    }

    pub fn numbers(&self, name: &str) -> Result<Vec<Rational>> {
        let numbers = self.number_columns(name)?;
        (0..self.len())
            .map(|row| numbers.get(row).ok_or_else(|| self.no_value(name, row)))
            .collect()
    }

    pub(super) fn no_value(&self, name: &str, row: usize) -> Error {
        let why = self.status().filter(|status| status.text(row) != EXACT).map(|status| {
            format!(" ({}); `finished()` keeps the rows that have their values", status.text(row))
        });
        let (place, name) = (self.place(row), quoted(name));
        Error::Input(format!("{place} has no value of {name}{}", why.unwrap_or_default()))
    }

    /// Our own column of that name, and none of a user's.
    pub fn status(&self) -> Option<&Column> {
        let is_ours = |text: &str| {
            [EXACT, OUT_OF_TIME].contains(&text)
                || [BOUNDED, FAILED].iter().any(|start| text.starts_with(start))
        };
        self.get(STATUS).filter(|column| column.texts().all(|text| is_ours(&text)))
    }

    /// The numbers of rows that ran out of their time, that have only bounds, and that had an error.
    pub fn count_unfinished(&self) -> [u64; 3] {
        let count = |start| {
            self.status()
                .iter()
                .flat_map(|status| status.texts())
                .filter(|text| text.starts_with(start))
                .count() as u64
        };
        [OUT_OF_TIME, BOUNDED, FAILED].map(count)
    }

    /// The rows that have all their values, or the others.
    pub fn rows_by_status(&self, wants_exact: bool) -> Vec<usize> {
        let status = self.status();
        let is_exact = |row: usize| status.is_none_or(|status| status.text(row) == EXACT);
        (0..self.len()).filter(|&row| is_exact(row) == wants_exact).collect()
    }

    /// A file cannot say that a column with empty cells is one of integers, but our status implies it.
    pub(super) fn restore_empty_cells(&mut self) {
        if self.status().is_none() {
            return;
        }
        let is_ours = |name: &str| {
            ["name", "vertices", "generators", "normal_form", "minima", "note", STATUS]
                .contains(&name)
        };
        for (_, column) in self.list.iter_mut().filter(|(name, _)| !is_ours(name)) {
            let mut restored = Column::default();
            restored.append(std::mem::take(column));
            *column = restored;
        }
    }

    pub fn select(&self, rows: &[usize]) -> Self {
        self.map(|column| column.select(rows))
    }

    pub(crate) fn slice(&self, rows: Range<usize>) -> Self {
        self.map(|column| column.slice(rows.clone()))
    }

    fn map(&self, map: impl Fn(&Column) -> Column) -> Self {
        let list = self.list.iter().map(|(name, column)| (name.clone(), map(column)));
        Self { list: list.collect(), speeds: self.speeds }
    }

    /// Adds the rows of a table with the same columns.
    pub fn append(&mut self, other: Self) {
        self.list.iter_mut().zip(other.list).for_each(|((_, own), (_, more))| own.append(more));
    }

    /// Adds a column under its name, or under `name_2` and so on if that is taken.
    pub fn push(&mut self, name: &str, column: Column) {
        let name = &if is_speed_name(name) { format!("{name}_input") } else { name.to_owned() };
        let numbered = |k: usize| {
            format!("{name}{}_{k}", if is_speed_name(&format!("{name}_2")) { "_input" } else { "" })
        };
        let mut names = (1..).map(|k| if k == 1 { name.to_owned() } else { numbered(k) });
        let name = names.find(|name| self.get(name).is_none()).expect("finitely many columns");
        self.list.push((name, column));
    }
}

/// Whether a column of this name would load back as a speed.
pub(super) fn is_speed_name(name: &str) -> bool {
    simplified(name).strip_prefix('v').is_some_and(|index| index.parse::<usize>().is_ok())
}
