//! Measures the rows of a table that is in memory.

use covrad_exact::error::{Result, ensure, quoted};
use covrad_exact::{Exact, Integer, Rational};
use covrad_parse::Column;
use covrad_runners::Block;

use super::columns::{Columns, STATUS, is_speed_name};
use super::evaluate::{Evaluator, Measured};
use super::measure::Measure;
use super::memory::Table;
use super::pipeline::pipeline;
use super::subject::Subject;

/// The rows that pass, and the columns of their values.
fn measure_all(table: &Columns, measure: &Measure) -> Result<(Columns, Vec<(String, Column)>)> {
    let (evaluator, rows) = (Evaluator::new(measure, table, measure.start()?)?, table.len());
    let unit = if table.speeds > 0 { "vectors" } else { "polytopes" };
    let progress = evaluator.budget.progress(unit, Some(rows as u64));
    // Large speeds can take a thousand times longer, so short lists get short blocks.
    let usual = if table.speeds > 0 { Block::usual_length(table.speeds) as usize } else { 1 };
    let length = usual.min(rows / 64 + 1);
    let block = |start: usize| {
        let rows = start..rows.min(start + length);
        evaluator.measure(table, rows.clone()).inspect(|_| progress.advance(rows.len() as u64))
    };
    let Measured { mut values, mut kept } = evaluator.start(rows);
    pipeline((0..rows).step_by(length), block, |block| {
        values.iter_mut().zip(block.values).for_each(|(column, more)| column.append(more));
        kept.iter_mut().zip(block.kept).for_each(|(kept, more)| kept.extend(more));
        Ok(())
    })?;
    let table = kept.map_or_else(|| table.clone(), |kept| table.select(&kept));
    Ok((table, evaluator.named(values)))
}

#[doc(hidden)]
pub fn recomputed(table: &Columns, measure: &Measure) -> Result<Columns> {
    let had_status = table.status().is_some();
    let (mut table, values) = measure_all(table, measure)?;
    let carried = table.list.split_off(table.keys());
    table.list.extend(values);
    for (name, column) in carried {
        match table.get(&name) {
            Some(computed) if *computed == column => {}
            // An old status does not speak of the new values.
            None if name != STATUS || !had_status => table.push(&name, column),
            _ => table.push(&format!("{name}_input"), column),
        }
    }
    Ok(table)
}

fn extended(mut table: Columns, columns: Vec<(String, Column)>) -> Result<Columns> {
    for (name, _) in &columns {
        ensure!(
            !name.is_empty() && !is_speed_name(name) && table.get(name).is_none(),
            Input,
            "the column name {} is empty, taken or that of a speed",
            quoted(name)
        );
    }
    table.list.extend(columns);
    Ok(table)
}

impl<S: Subject> Table<S> {
    /// Computes a measure for these rows, on all cores, and makes it the table's value.
    ///
    /// The other columns are carried along. Old values that differ from the new ones stay, in columns
    /// such as `mu_num_input`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let listed: Table = "v1,v2,v3,source\n1,2,7,appendix".parse()?;
    /// assert_eq!(listed.compute(&Measure::mu())?.values()?, [frac(9, 23)]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the measure does not apply to these rows, a row fails, or the time runs out. The message
    /// names the row.
    pub fn compute(&self, measure: &Measure) -> Result<Self> {
        let columns = recomputed(&self.columns, measure)?;
        Ok(Self::new(columns, measure.value_name().or_else(|| self.value.clone())))
    }

    /// Adds the columns of a measure at the end. The table's value stays what it is.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(6).table()?.with(&Measure::volume())?;
    /// assert_eq!(table.numbers("volume")?, [6]);
    /// assert_eq!(table.values()?, [frac(1, 2)]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::compute`], or if a column's name is taken.
    pub fn with(&self, measure: &Measure) -> Result<Self> {
        // A clash of names is found before the work.
        let (empty, values) = measure_all(&self.columns.slice(0..0), measure)?;
        extended(empty, values)?;
        let (table, values) = measure_all(&self.columns, measure)?;
        Ok(Self::new(extended(table, values)?, self.value.clone()))
    }

    /// Short for `with(&Measure::width())`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(6).table()?.with_width()?.numbers("width")?, [3]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::with`].
    pub fn with_width(&self) -> Result<Self> {
        self.with(&Measure::width())
    }

    /// Adds a column that is computed from each subject, on all cores.
    ///
    /// It takes the one column `name` if all the values are whole, and else `name_num` and
    /// `name_den`. For columns that do not depend on the values, give [`Measure::integer`] or
    /// [`Measure::fraction`] to [`Self::with`].
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(7).table()?.with_column("sum", |v| Ok(v.sum()))?;
    /// assert_eq!(table.numbers("sum")?, [6, 7]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// An error of the closure, with its row. Also if the name is taken.
    pub fn with_column<T: Exact>(
        &self,
        name: &str,
        entry: impl Fn(&S) -> Result<T> + Sync,
    ) -> Result<Self> {
        let values = self.map_rows(|row| entry(&row.subject()?)?.to_rational())?;
        let part = |part: fn(&Rational) -> &Integer| {
            values.iter().map(|value| part(value).clone()).collect()
        };
        let columns = match values.iter().all(Rational::is_integer) {
            true => vec![(name.to_owned(), part(Rational::numer))],
            false => vec![
                (format!("{name}_num"), part(Rational::numer)),
                (format!("{name}_den"), part(Rational::denom)),
            ],
        };
        Ok(Self::new(extended(self.columns.clone(), columns)?, self.value.clone()))
    }
}

impl Measure {
    /// Its value for one vector or polytope. So any single quantity can have a time limit, a budget or
    /// another lattice.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let triangle = Polytope::from_vertices([[0, 0], [2, 0], [0, 2]])?;
    /// assert_eq!(Measure::width().time_limit(60).value(&triangle)?, 2);
    /// assert_eq!(Measure::loneliness().value(&Velocities::new([1, 2, 3])?)?, frac(1, 4));
    /// assert!(Measure::width().above(2)?.value(&triangle).is_err());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Table::compute`]. If the measure has no number, or the subject fails its threshold.
    pub fn value<S: Subject>(&self, subject: &S) -> Result<Rational> {
        let value = Table::<S>::new(subject.alone(), None).compute(self)?.values()?.pop();
        value.ok_or_else(|| covrad_exact::error::Error::Input(format!("it does not have {self}")))
    }
}
