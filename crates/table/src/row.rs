//! One row of a table, as a filter or a claim sees it.

use std::marker::PhantomData;

use covrad_exact::Rational;
use covrad_exact::error::Result;

use super::columns::Columns;
use super::subject::Subject;

/// One row of a table, for [`Table::keep`](super::Table::keep) and `Table::test`.
pub struct Row<'a, S> {
    columns: &'a Columns,
    index: usize,
    subject: PhantomData<S>,
}

impl<'a, S: Subject> Row<'a, S> {
    #[doc(hidden)]
    pub fn new(columns: &'a Columns, index: usize) -> Self {
        Self { columns, index, subject: PhantomData }
    }

    /// Its vector or its polytope.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table()?;
    /// assert_eq!(table.keep(|row| Ok(row.subject()?.sum() == 6))?.len(), 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Table::polytopes`](super::Table::polytopes). A vector is always there.
    pub fn subject(&self) -> Result<S> {
        self.columns.subject(self.index, &covrad_budget::Budget::UNLIMITED).map(S::from_any)
    }

    /// Its number in the column `name`, or in the pair `name_num`, `name_den`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(18).table()?;
    /// assert_eq!(table.keep(|row| Ok(row.number("gap")? == frac(1, 4)))?.len(), 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such column of numbers, or this row has no value in it.
    pub fn number(&self, name: &str) -> Result<Rational> {
        let number = self.columns.number_columns(name)?.get(self.index);
        number.ok_or_else(|| self.columns.no_value(name, self.index))
    }

    /// Its cell in any column, as text.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table: Table = "v1,v2,source\n1,2,old\n1,3,new".parse()?;
    /// assert_eq!(table.keep(|row| Ok(row.text("source")? == "new"))?.len(), 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such column.
    pub fn text(&self, name: &str) -> Result<String> {
        Ok(self.columns.named(name)?.text(self.index).into())
    }
}
