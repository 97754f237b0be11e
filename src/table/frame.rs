//! Tables as polars dataframes, and back.

use itertools::Itertools;
use polars::prelude::{DataFrame, DataType};

use super::memory::Table;
use super::parquet::{from_polars, named_columns, to_dataframe};
use super::subject::Subject;
use super::vectors::VELOCITIES;
use crate::budget::Budget;
use crate::error::{Result, bail};
use crate::io::{Column, Numbers, Sheet, parse_list};
use crate::polytope::Polytope;

impl<S: Subject> Table<S> {
    /// The table as a polars dataframe, with the same columns.
    ///
    /// A column of integers is `Int64`, with null for an empty cell. It is `String` if its measure is
    /// [wide](super::Measure::wide), or if it has had to hold an entry beyond 64 bits.
    ///
    /// Fractions are in lowest terms, so grouping and joining on the pair `mu_num`, `mu_den` is
    /// exact. To compare them, cross-multiply, or come back to a table and use its own methods.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// use covrad::polars::prelude::*;
    /// let frame = triples().max_sum(18).table()?.to_dataframe();
    /// let above = col("mu_num") * lit(7) - col("mu_den") * lit(3);
    /// assert_eq!(frame.lazy().filter(above.gt(0)).collect().unwrap().height(), 2);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn to_dataframe(&self) -> DataFrame {
        to_dataframe(self.columns.clone())
    }
}

impl Table<Polytope> {
    /// A table of polytopes from a dataframe that has `position`, `name`, `dimension` and `vertices`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cube(2)?]).compute(&Measure::mu())?;
    /// assert_eq!(Table::from_polytope_dataframe(&table.to_dataframe())?, table);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If one of those columns is missing, or a column has a type that cannot become text.
    pub fn from_polytope_dataframe(frame: &DataFrame) -> Result<Self> {
        Self::from_stored(named_columns(frame)?)
    }
}

impl Table {
    /// A table from a dataframe with the columns `v1`…`vd`. Columns of other types become text.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let frame = covrad::polars::df!("v1" => [1], "v2" => [2], "v3" => [7]).unwrap();
    /// assert_eq!(Table::from_dataframe(&frame)?.compute(&Measure::mu())?.values()?, [frac(9, 23)]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If those columns are missing, or a speed is zero, null, or a float that may have been
    /// rounded.
    pub fn from_dataframe(frame: &DataFrame) -> Result<Self> {
        let names = frame.columns().iter().map(|column| column.name().to_string()).collect_vec();
        let Some(numbers) = VELOCITIES.find(&names)? else {
            bail!(Input, "there are no columns v1, v2, …")
        };
        let mut columns: Vec<Column> =
            frame.columns().iter().map(from_polars).collect::<Result<_>>()?;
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
        Self::from_sheet(sheet, "row", &Budget::UNLIMITED)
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
