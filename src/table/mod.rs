//! Tables of results: computing, sorting, reading and writing them.

mod compute;
mod export;
#[cfg(feature = "frame")]
pub(crate) mod frame;
mod import;
pub(crate) mod markup;
mod measure;
mod pipeline;
mod plain;

use std::fmt;

use itertools::Itertools;
use rayon::prelude::*;

#[cfg(feature = "frame")]
pub(crate) use compute::compute_block;
pub use export::TableFormat;
pub(crate) use export::export;
pub use measure::Measure;
pub(crate) use measure::Quantity;
pub(crate) use pipeline::pipeline;

use crate::error::{Result, bail, ensure, quoted};
use crate::exact::{Exact, Integer, Rational, frac};
use crate::io::{Column, simplified};
use crate::runners::Velocities;

/// Velocity vectors with exact values, one vector a row.
///
/// The columns are `v1`…`vd`, then `mu_num`, `mu_den`, `gap_num` and `gap_den`, or `ml_num` and
/// `ml_den` for maximum loneliness, then any others. The *value* of a row is its μ or its ML,
/// whichever was computed last.
///
/// A table holds plain vectors and no polars data, so it stays right between the cells of any kernel.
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
pub struct Table {
    runners: usize,
    /// The first `runners` of them are speeds in normal form.
    pub(crate) columns: Vec<(String, Column)>,
    notes: Vec<String>,
}

impl Table {
    pub(crate) fn from_speeds(speeds: Vec<Column>) -> Self {
        let columns = (1..).zip(speeds).map(|(j, column)| (format!("v{j}"), column)).collect_vec();
        Self { runners: columns.len(), columns, notes: Vec::new() }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.columns[0].1.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// d.
    pub fn runners(&self) -> usize {
        self.runners
    }

    /// The names of the columns.
    pub fn column_names(&self) -> Vec<String> {
        self.columns.iter().map(|(name, _)| name.clone()).collect()
    }

    /// What the reader of a file had to decide, such as that a line is a title.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|(known, _)| known == name).map(|(_, column)| column)
    }

    pub(crate) fn vector(&self, row: usize) -> Velocities {
        Velocities::normal(
            self.columns[..self.runners].iter().filter_map(|(_, column)| column.integer(row)),
        )
    }

    /// The vector of each row.
    pub fn velocities(&self) -> Vec<Velocities> {
        (0..self.len()).map(|row| self.vector(row)).collect()
    }

    /// The numerators and denominators of `name`, if they are fractions in every row.
    pub(crate) fn fraction_columns(&self, name: &str) -> Option<(&Column, &Column)> {
        let (numer, denom) =
            (self.column(&format!("{name}_num"))?, self.column(&format!("{name}_den"))?);
        let is_positive = |row: usize| denom.integer(row).is_some_and(|denom| denom > 0);
        (!numer.is_text() && (0..self.len()).all(is_positive)).then_some((numer, denom))
    }

    /// The exact numbers of a column of integers, or of a pair `name_num`, `name_den`.
    pub fn numbers(&self, name: &str) -> Result<Vec<Rational>> {
        let rows = 0..self.len();
        match (self.fraction_columns(name), self.column(name)) {
            (Some((numer, denom)), _) => Ok(rows
                .filter_map(|row| Some(frac(numer.integer(row)?, denom.integer(row)?)))
                .collect()),
            (None, Some(column)) if !column.is_text() => {
                Ok(rows.filter_map(|row| column.integer(row).map(Rational::from)).collect())
            }
            _ => bail!(
                Input,
                "the table has no column of numbers {}; its columns are {}",
                quoted(name),
                self.column_names().join(", ")
            ),
        }
    }

    pub(crate) fn quantity(&self) -> Result<Quantity> {
        let found = [Quantity::Mu, Quantity::Loneliness]
            .into_iter()
            .filter(|quantity| self.fraction_columns(quantity.name()).is_some())
            // What was computed last stands first.
            .min_by_key(|quantity| {
                self.columns.iter().position(|(name, _)| name == quantity.column_names()[0])
            });
        found.ok_or_else(|| {
            crate::Error::Input(
                "the table has no values of μ or of maximum loneliness; compute them first".into(),
            )
        })
    }

    /// The value of each row.
    pub fn values(&self) -> Result<Vec<Rational>> {
        self.numbers(self.quantity()?.name())
    }

    /// The vector and the value of each row.
    pub fn rows(&self) -> Result<Vec<(Velocities, Rational)>> {
        Ok(self.velocities().into_iter().zip(self.values()?).collect())
    }

    pub(crate) fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let rows = rows.into_iter().collect_vec();
        self.map_columns(|column| column.select(&rows))
    }

    fn map_columns(&self, map: impl Fn(&Column) -> Column) -> Self {
        let columns = self.columns.iter().map(|(name, column)| (name.clone(), map(column)));
        Self { runners: self.runners, columns: columns.collect(), notes: Vec::new() }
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

    /// The rows whose vector and value pass a test.
    pub fn filter(&self, keep: impl Fn(&Velocities, &Rational) -> bool) -> Result<Self> {
        let values = self.values()?;
        Ok(self.select((0..self.len()).filter(|&row| keep(&self.vector(row), &values[row]))))
    }

    /// The rows whose value is strictly above a bound.
    pub fn above(&self, bound: impl Exact) -> Result<Self> {
        let bound = bound.to_rational()?;
        self.filter(|_, value| *value > bound)
    }

    /// The rows whose value is strictly below a bound.
    pub fn below(&self, bound: impl Exact) -> Result<Self> {
        let bound = bound.to_rational()?;
        self.filter(|_, value| *value < bound)
    }

    /// Adds a column under its name, or under `name_2` and so on if that is taken.
    pub(crate) fn push_column(&mut self, name: &str, column: Column) {
        let name = &if is_speed_name(name) { format!("{name}_input") } else { name.to_owned() };
        let numbered = |k: usize| {
            format!("{name}{}_{k}", if is_speed_name(&format!("{name}_2")) { "_input" } else { "" })
        };
        let mut names = (1..).map(|k| if k == 1 { name.to_owned() } else { numbered(k) });
        let name = names.find(|name| self.column(name).is_none()).expect("finitely many columns");
        self.columns.push((name, column));
    }

    /// Adds a column that is computed from each vector, on all cores.
    ///
    /// Fractions take two columns, `name_num` and `name_den`.
    pub fn with_column<T: Exact>(
        &self,
        name: &str,
        entry: impl Fn(&Velocities) -> Result<T> + Sync,
    ) -> Result<Self> {
        let values = self.map_vectors(|v| entry(v)?.to_rational())?;
        let part = |part: fn(&Rational) -> &Integer| {
            values.iter().map(|value| part(value).clone()).collect()
        };
        self.with_columns(match values.iter().all(Rational::is_integer) {
            true => vec![(name.to_owned(), part(Rational::numer))],
            false => vec![
                (format!("{name}_num"), part(Rational::numer)),
                (format!("{name}_den"), part(Rational::denom)),
            ],
        })
    }

    /// Adds the column `width`: the lattice width of Z_v.
    pub fn with_width(&self) -> Result<Self> {
        self.with_column("width", |v| Ok(v.zonotope()?.lattice_width()?.width))
    }

    /// Adds the column `generators`: the reduced matrix of Z_v, as in the paper's appendix.
    pub fn with_generators(&self) -> Result<Self> {
        let matrices = self.map_vectors(|v| Ok(v.zonotope()?.generators().to_string()))?;
        self.with_columns(vec![("generators".into(), Column::Text(matrices))])
    }

    fn with_columns(&self, columns: Vec<(String, Column)>) -> Result<Self> {
        for (name, _) in &columns {
            ensure!(
                !name.is_empty() && !is_speed_name(name) && self.column(name).is_none(),
                Input,
                "the column name {} is empty, taken or that of a speed",
                quoted(name)
            );
        }
        Ok(Self {
            runners: self.runners,
            columns: [self.columns.clone(), columns].concat(),
            notes: Vec::new(),
        })
    }

    fn map_vectors<T: Send>(
        &self,
        entry: impl Fn(&Velocities) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let at = |row: usize| {
            let v = self.vector(row);
            entry(&v).map_err(|error| error.at(v))
        };
        (0..self.len()).into_par_iter().map(at).collect()
    }

    /// Adds the rows of a table with the same columns.
    pub(crate) fn append(&mut self, other: Self) {
        self.columns
            .iter_mut()
            .zip(other.columns)
            .for_each(|((_, column), (_, more))| column.append(more));
    }
}

/// Whether a column of this name would load back as a speed.
fn is_speed_name(name: &str) -> bool {
    simplified(name).strip_prefix('v').is_some_and(|index| index.parse::<usize>().is_ok())
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.columns == other.columns
    }
}

/// Aligned plain text, with the middle of a long table left out.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&markup::aligned(self))
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
