//! A table in memory: looking at it, sorting it and choosing rows.

use std::fmt;
use std::marker::PhantomData;

use itertools::Itertools;
use rayon::prelude::*;

use super::columns::Columns;
use super::markup;
use super::row::Row;
use super::subject::Subject;
use crate::error::{Error, Result};
use crate::exact::{Exact, Rational};
use crate::runners::Velocities;

/// Exact values in rows and columns. Each row is about one [`Subject`], and the columns come from a
/// [`Measure`](super::Measure).
///
/// `Table` alone is a table of velocity vectors, which begins with the columns `v1`…`vd`.
/// `Table<Polytope>` begins with `position`, `name` and `dimension`, and also has `vertices`. A
/// fraction takes two columns, such as `mu_num` and `mu_den`.
///
/// Sorting, spectra and plots go by the *value* of a row: its μ or its maximum loneliness, whichever
/// was computed last, or else the measure's first number. [`Self::by`] chooses another.
///
/// A table holds no polars data, so it stays right between the cells of any kernel.
///
/// ```
/// use covrad::prelude::*;
/// let table = triples().max_sum(18).table()?;
/// assert_eq!(table.len(), 94);
/// let worst = table.sort_by_value()?.reverse().head(2);
/// assert_eq!(worst.values()?, [frac(1, 2), frac(4, 9)]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Table<S = Velocities> {
    pub(crate) columns: Columns,
    /// The name of the value, if it was chosen. Else the columns say.
    pub(super) value: Option<String>,
    pub(super) notes: Vec<String>,
    pub(super) subject: PhantomData<S>,
}

impl<S: Subject> Table<S> {
    pub(crate) fn new(columns: Columns, value: Option<String>) -> Self {
        debug_assert_eq!(S::IS_VECTOR, columns.speeds > 0);
        Self { columns, value, notes: Vec::new(), subject: PhantomData }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.columns.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The names of the columns.
    pub fn column_names(&self) -> Vec<String> {
        self.columns.names()
    }

    /// What the reader of a file had to decide, such as that a line is a title.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The exact numbers of a column of integers, or of a pair `name_num`, `name_den`.
    pub fn numbers(&self, name: &str) -> Result<Vec<Rational>> {
        self.columns.numbers(name)
    }

    /// The cells of any column, as text.
    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        Ok(self.columns.named(name)?.texts().map(String::from).collect())
    }

    /// The same table, with this column or pair of columns as its value.
    pub fn by(&self, name: &str) -> Result<Self> {
        self.columns.number_columns(name)?;
        Ok(Self::new(self.columns.clone(), Some(name.to_owned())))
    }

    pub(crate) fn value_name(&self) -> Result<&str> {
        let present = ["mu", "ml"].into_iter().filter(|name| self.columns.has_fractions(name));
        // What was computed last stands first.
        let first = || present.min_by_key(|name| self.columns.position(&format!("{name}_num")));
        self.value.as_deref().or_else(first).ok_or_else(|| {
            let advice = "compute them first, or choose a column with `by`";
            Error::Input(format!("the table has no values of μ or of maximum loneliness; {advice}"))
        })
    }

    /// The value of each row.
    pub fn values(&self) -> Result<Vec<Rational>> {
        self.numbers(self.value_name()?)
    }

    pub(super) fn subjects(&self) -> Result<Vec<S>> {
        (0..self.len()).map(|row| self.columns.subject_as(row)).collect()
    }

    /// The vector or the polytope of each row, with its value.
    pub fn rows(&self) -> Result<Vec<(S, Rational)>> {
        let values = self.values()?;
        Ok(self.subjects()?.into_iter().zip(values).collect())
    }

    pub(crate) fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        Self::new(self.columns.select(&rows.into_iter().collect_vec()), self.value.clone())
    }

    /// The first rows.
    pub fn head(&self, count: usize) -> Self {
        self.select(0..count.min(self.len()))
    }

    /// The rows in the opposite order.
    pub fn reverse(&self) -> Self {
        self.select((0..self.len()).rev())
    }

    /// The rows by ascending value, compared exactly. Rows of equal value keep their order.
    pub fn sort_by_value(&self) -> Result<Self> {
        let values = self.values()?;
        Ok(self.select((0..self.len()).sorted_by_key(|&row| &values[row])))
    }

    /// The rows whose subject and value pass a test.
    pub fn filter(&self, keep: impl Fn(&S, &Rational) -> bool) -> Result<Self> {
        let mut kept = Vec::new();
        for (row, value) in self.values()?.iter().enumerate() {
            kept.extend(keep(&self.columns.subject_as(row)?, value).then_some(row));
        }
        Ok(self.select(kept))
    }

    /// The rows that pass a test on any of their columns. It runs on all cores.
    pub fn keep(&self, test: impl Fn(&Row<S>) -> Result<bool> + Sync) -> Result<Self> {
        let passed = self.map_rows(test)?;
        Ok(self.select(passed.into_iter().positions(|passed| passed)))
    }

    /// An error says which row it is from.
    pub(crate) fn map_rows<T: Send>(
        &self,
        entry: impl Fn(&Row<S>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let at = |row: usize| {
            entry(&Row::new(&self.columns, row)).map_err(|error| error.at(self.columns.place(row)))
        };
        (0..self.len()).into_par_iter().map(at).collect()
    }

    /// The rows whose value is strictly above a bound.
    pub fn above(&self, bound: impl Exact) -> Result<Self> {
        let bound = bound.to_rational()?;
        Ok(self.select(self.values()?.iter().positions(|value| *value > bound)))
    }

    /// The rows whose value is strictly below a bound.
    pub fn below(&self, bound: impl Exact) -> Result<Self> {
        let bound = bound.to_rational()?;
        Ok(self.select(self.values()?.iter().positions(|value| *value < bound)))
    }

    /// The rows that have all their values: none that ran out of its time, or had an error.
    pub fn finished(&self) -> Self {
        self.select(self.columns.rows_by_status(true))
    }

    /// The other rows. [`Self::compute`] can give them another try.
    pub fn unfinished(&self) -> Self {
        self.select(self.columns.rows_by_status(false))
    }
}

impl<S> PartialEq for Table<S> {
    fn eq(&self, other: &Self) -> bool {
        self.columns == other.columns
    }
}

/// Aligned plain text, with the middle of a long table left out.
impl<S> fmt::Display for Table<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&markup::aligned(&self.columns))
    }
}

impl<S> fmt::Debug for Table<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
