//! Rows that are polytopes.

use covrad_exact::error::{Result, bail};
use covrad_parse::Column;
use covrad_polytope::Polytope;

use super::columns::Columns;
use super::memory::Table;
use super::subject::POLYTOPE_COLUMNS;

impl Table<Polytope> {
    /// A table of these polytopes, with no values yet. Their positions count from 1.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::from_polytopes([Polytope::cube(2)?, Polytope::standard_simplex(3)?]);
    /// assert_eq!(table.compute(&Measure::mu())?.values()?, [1, 3]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn from_polytopes(polytopes: impl IntoIterator<Item = Polytope>) -> Self {
        let mut columns = Columns::of_polytopes();
        for (position, polytope) in (1..).zip(polytopes) {
            columns.push_polytope(position, "", Some(&polytope));
        }
        Self::new(columns, None)
    }

    /// The polytope of each row.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Table::from_polytopes([Polytope::cube(2)?]).polytopes()?, [Polytope::cube(2)?]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If a row has no vertices, or they have been edited into something that is no polytope.
    pub fn polytopes(&self) -> Result<Vec<Polytope>> {
        self.subjects()
    }

    /// From the columns of a file or a dataframe, in any order.
    #[doc(hidden)]
    pub fn from_stored(mut stored: Vec<(String, Column)>) -> Result<Self> {
        let mut table = Columns::of_polytopes();
        let places =
            POLYTOPE_COLUMNS.map(|name| stored.iter().position(|(known, _)| known == name));
        for ((name, column), place) in table.list.iter_mut().zip(places) {
            let Some(place) = place else {
                bail!(Input, "this is no table of polytopes: it has no column `{name}`")
            };
            column.append(std::mem::take(&mut stored[place].1));
        }
        let mut vertices = table.list.pop();
        for (index, (name, column)) in stored.into_iter().enumerate() {
            if places[3] == Some(index) {
                table.list.extend(vertices.take());
            } else if !places.contains(&Some(index)) {
                table.push(&name, column);
            }
        }
        table.restore_empty_cells();
        Ok(Self::new(table, None))
    }
}
