//! A table in memory: looking at it, sorting it and choosing rows.

use std::fmt;
use std::marker::PhantomData;

use covrad_exact::error::{Error, Result};
use covrad_exact::{Exact, Rational};
use covrad_loops::{Ordered, parallel};
use covrad_runners::Velocities;
use itertools::Itertools;

use super::columns::Columns;
use super::markup;
use super::row::Row;
use super::subject::Subject;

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
    #[doc(hidden)]
    pub columns: Columns,
    /// The name of the value, if it was chosen. Else the columns say.
    pub(super) value: Option<String>,
    pub(super) notes: Vec<String>,
    pub(super) subject: PhantomData<S>,
}

impl<S: Subject> Table<S> {
    #[doc(hidden)]
    pub fn new(columns: Columns, value: Option<String>) -> Self {
        assert_eq!(S::IS_VECTOR, columns.speeds > 0);
        Self { columns, value, notes: Vec::new(), subject: PhantomData }
    }

    /// The number of rows.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(18).table()?.len(), 94);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn len(&self) -> usize {
        self.columns.len()
    }

    /// Whether there are no rows.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(triples().max_sum(5).table()?.is_empty());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The names of the columns.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(6).table_of(&Measure::loneliness())?;
    /// assert_eq!(table.column_names(), ["v1", "v2", "v3", "ml_num", "ml_den"]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn column_names(&self) -> Vec<String> {
        self.columns.names()
    }

    /// What the reader of a file had to decide, such as that a line is a title.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table: Table = "My triples\n1 2 7\n2 3 5".parse()?;
    /// assert!(table.notes()[0].contains("title"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The exact numbers of a column of integers, or of a pair `name_num`, `name_den`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(7).table()?;
    /// assert_eq!(table.numbers("v3")?, [3, 4]);
    /// assert_eq!(table.numbers("gap")?, [frac(1, 4), frac(2, 7)]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such column of numbers, or a row has no value in it.
    pub fn numbers(&self, name: &str) -> Result<Vec<Rational>> {
        self.columns.numbers(name)
    }

    /// The cells of any column, as text.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(7).table()?.texts("v3")?, ["3", "4"]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such column.
    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        Ok(self.columns.named(name)?.texts().map(String::from).collect())
    }

    /// The same table, with this column or pair of columns as its value.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table()?.with_width()?;
    /// assert_eq!(table.by("width")?.sort_by_value()?.head(1).values()?, [3]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such column of numbers.
    pub fn by(&self, name: &str) -> Result<Self> {
        self.columns.number_columns(name)?;
        Ok(Self::new(self.columns.clone(), Some(name.to_owned())))
    }

    #[doc(hidden)]
    pub fn value_name(&self) -> Result<&str> {
        let present = ["mu", "ml"].into_iter().filter(|name| self.columns.has_fractions(name));
        // What was computed last stands first.
        let first = || present.min_by_key(|name| self.columns.position(&format!("{name}_num")));
        self.value.as_deref().or_else(first).ok_or_else(|| {
            let advice = "compute them first, or choose a column with `by`";
            Error::Input(format!("the table has no values of μ or of maximum loneliness; {advice}"))
        })
    }

    /// The value of each row.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(7).table()?.values()?, [frac(1, 2), frac(3, 7)]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the table has no value, or a row has none.
    pub fn values(&self) -> Result<Vec<Rational>> {
        self.numbers(self.value_name()?)
    }

    pub(super) fn subjects(&self) -> Result<Vec<S>> {
        (0..self.len()).map(|row| self.columns.subject_as(row)).collect()
    }

    /// The vector or the polytope of each row, with its value.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(6).table()?.rows()?, [(Velocities::new([1, 2, 3])?, frac(1, 2))]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the table has no value, or a row has none.
    pub fn rows(&self) -> Result<Vec<(S, Rational)>> {
        let values = self.values()?;
        Ok(self.subjects()?.into_iter().zip(values).collect())
    }

    #[doc(hidden)]
    pub fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        Self::new(self.columns.select(&rows.into_iter().collect_vec()), self.value.clone())
    }

    /// The first rows.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table()?;
    /// assert_eq!(table.head(5).len(), 5);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn head(&self, count: usize) -> Self {
        self.select(0..count.min(self.len()))
    }

    /// The rows in the opposite order.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(7).table()?.reverse().numbers("v3")?, [4, 3]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn reverse(&self) -> Self {
        self.select((0..self.len()).rev())
    }

    /// The rows by ascending value, compared exactly. Rows of equal value keep their order.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(7).table()?.sort_by_value()?.values()?, [frac(3, 7), frac(1, 2)]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the table has no value, or a row has none.
    pub fn sort_by_value(&self) -> Result<Self> {
        Ok(self.select(ranking(&self.values()?)))
    }

    /// The rows whose subject and value pass a test.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table()?;
    /// assert_eq!(table.filter(|v, mu| v[0] == 1 && *mu > frac(3, 7))?.len(), 2);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the table has no value, or a row has none.
    pub fn filter(&self, keep: impl Fn(&S, &Rational) -> bool) -> Result<Self> {
        let mut kept = Vec::new();
        for (row, value) in self.values()?.iter().enumerate() {
            kept.extend(keep(&self.columns.subject_as(row)?, value).then_some(row));
        }
        Ok(self.select(kept))
    }

    /// The rows that pass a test on any of their columns. It runs on all cores.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(9).table()?.with_width()?;
    /// assert_eq!(table.keep(|row| Ok(row.number("width")? > 3))?.numbers("v3")?, [5]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// An error of the test, with its row.
    pub fn keep(&self, test: impl Fn(&Row<S>) -> Result<bool> + Sync) -> Result<Self> {
        let passed = self.map_rows(test)?;
        Ok(self.select(passed.into_iter().positions(|passed| passed)))
    }

    /// An error says which row it is from.
    #[doc(hidden)]
    pub fn map_rows<T: Send>(&self, entry: impl Fn(&Row<S>) -> Result<T> + Sync) -> Result<Vec<T>> {
        let at = |row: usize| {
            entry(&Row::new(&self.columns, row)).map_err(|error| error.at(self.columns.place(row)))
        };
        parallel::try_map(0..self.len(), at)
    }

    /// The rows whose value is strictly above a bound.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table()?;
    /// assert_eq!(table.above("3/7")?.values()?, [frac(1, 2), frac(4, 9)]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the table has no value, or a row has none. Also if the bound is no number.
    pub fn above(&self, bound: impl Exact) -> Result<Self> {
        let bound = bound.to_rational()?;
        Ok(self.select(self.values()?.iter().positions(|value| *value > bound)))
    }

    /// The rows whose value is strictly below a bound.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table()?;
    /// assert_eq!(table.below("1/2")?.len(), 93);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::above`].
    pub fn below(&self, bound: impl Exact) -> Result<Self> {
        let bound = bound.to_rational()?;
        Ok(self.select(self.values()?.iter().positions(|value| *value < bound)))
    }

    /// The rows that have all their values: none that ran out of its time, or had an error.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table_of(&Measure::mu().row_time_limit(60)?)?;
    /// assert_eq!(table.finished().len(), 94);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn finished(&self) -> Self {
        self.select(self.columns.rows_by_status(true))
    }

    /// The other rows. [`Self::compute`] can give them another try.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table_of(&Measure::mu().row_time_limit(60)?)?;
    /// assert!(table.unfinished().is_empty());
    /// # Ok::<(), Error>(())
    /// ```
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

/// The rows by ascending value. It is not generic, so it is optimised whoever calls it.
fn ranking(values: &[Rational]) -> Vec<usize> {
    (0..values.len()).ordered_by(|&a, &b| values[a].cmp(&values[b])).collect()
}
