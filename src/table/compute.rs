//! Fills tables on all cores, in blocks that come out in their order.

use std::io::Write;
use std::path::Path;

use itertools::Itertools;

use super::{Measure, Quantity, Table, TableFormat, export, pipeline};
use crate::budget::{Budget, Progress};
use crate::error::{Error, Result, bail, ensure};
use crate::exact::Rational;
use crate::io::{Column, atomic};
use crate::runners::{Block, Vectors, Velocities, gap_of, mu_in_words};

/// The most rows of a table in memory: about 2 GB.
const MAX_ROWS_IN_MEMORY: u64 = 30_000_000;
/// The most rows of a table that is streamed: some gigabytes. A sweep has no such limit.
const MAX_ROWS_STREAMED: u64 = 250_000_000;

/// The value columns of a block of rows.
struct Values<'a> {
    measure: &'a Measure,
    budget: &'a Budget,
    columns: Vec<Column>,
    /// The threshold in words, for the fast path.
    above: Option<(i128, i128)>,
}

impl<'a> Values<'a> {
    fn new(measure: &'a Measure, rows: usize, budget: &'a Budget) -> Result<Self> {
        let capacity = if measure.threshold.is_some() { 0 } else { rows };
        if budget.is_spent() {
            bail!(Unfinished, "{} before the last vector", budget.cause());
        }
        let small = |x: &Rational| Some((x.numer().to_i64()?.into(), x.denom().to_i64()?.into()));
        let above = measure
            .threshold
            .as_ref()
            .map_or(Some((0, 1)), small)
            .filter(|_| measure.quantity == Quantity::Mu);
        let columns = measure
            .quantity
            .column_names()
            .iter()
            .map(|_| Column::Small(Vec::with_capacity(capacity)));
        Ok(Self { measure, budget, columns: columns.collect(), above })
    }

    /// Adds the value of a vector, and says whether it passed.
    #[inline]
    fn push_small(&mut self, speeds: &[i64]) -> Result<bool> {
        let fast =
            self.above.and_then(|above| Some((above, mu_in_words(speeds.try_into().ok()?)?)));
        let Some(((numer, denom), (p, q))) = fast else {
            return self.push(&Velocities::normal(speeds.iter().copied()));
        };
        let passes = i128::from(p) * denom > numer * i128::from(q);
        if passes {
            // q − p and q are coprime, so only a 2 can cancel from the gap.
            let odd = (q - p) & 1;
            let cells = [p, q, (q - p) >> (1 - odd), q << odd];
            self.columns.iter_mut().zip(cells).for_each(|(column, cell)| column.push_small(cell));
        }
        Ok(passes)
    }

    fn push(&mut self, v: &Velocities) -> Result<bool> {
        let cause = || self.budget.cause();
        let value = self.budget.check().and_then(|()| self.measure.of(v, self.budget));
        let value = value.map_err(|error| match error {
            Error::Unfinished(_) => Error::Unfinished(format!("{} at {v}", cause())),
            Error::OutOfTime(bounds) => {
                Error::Unfinished(format!("{} at {v}, where {bounds}", cause()))
            }
            other => other.at(v),
        })?;
        let Some(value) = value else { return Ok(false) };
        let gap = (self.measure.quantity == Quantity::Mu).then(|| gap_of(&value));
        let cells = [&value].into_iter().chain(&gap).flat_map(|x| [x.numer(), x.denom()]);
        self.columns.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell.clone()));
        Ok(true)
    }

    fn named(self) -> Vec<(String, Column)> {
        self.measure
            .quantity
            .column_names()
            .iter()
            .map(|name| (*name).to_owned())
            .zip(self.columns)
            .collect()
    }
}

/// The rows of one block of an enumeration, or no rows for no block.
pub(crate) fn compute_block(
    runners: usize,
    block: Option<Block>,
    measure: &Measure,
    budget: &Budget,
    progress: &Progress,
) -> Result<Table> {
    let rows = block.as_ref().map_or(0, |block| block.length as usize);
    let mut speeds = (0..runners).map(|_| Vec::with_capacity(rows)).collect_vec();
    let (mut values, mut count) = (Values::new(measure, rows, budget)?, 0);
    block.map_or(Ok(()), |block| {
        block.try_for_each(|v| {
            count += 1;
            if values.push_small(v)? {
                speeds.iter_mut().zip(v).for_each(|(column, speed)| column.push(*speed));
            }
            Ok(())
        })
    })?;
    progress.advance(count);
    let mut table = Table::from_speeds(speeds.into_iter().map(Column::Small).collect());
    table.columns.extend(values.named());
    Ok(table)
}

impl Vectors {
    /// μ(Z_v) and the gap of each vector. Refuses at once past 30 million rows.
    pub fn table(&self) -> Result<Table> {
        self.table_of(&Measure::mu())
    }

    /// A table of this measure. With a threshold, the range may have 250 million vectors.
    pub fn table_of(&self, measure: &Measure) -> Result<Table> {
        let limit =
            if measure.threshold.is_some() { MAX_ROWS_STREAMED } else { MAX_ROWS_IN_MEMORY };
        let (mut table, blocks, compute) =
            self.prepare(measure, limit, "a table in memory; save it to a file, or run a sweep")?;
        pipeline(blocks, compute, |rows| table.append_within_limit(rows))?;
        Ok(table)
    }

    /// Streams the table to a file, in little memory. Refuses at once past 250 million vectors.
    ///
    /// The ending picks the format. A failed write leaves an existing file as it was.
    pub fn save(&self, measure: &Measure, path: impl AsRef<Path>) -> Result<()> {
        let (path, (empty, blocks, compute)) =
            (path.as_ref(), self.prepare(measure, MAX_ROWS_STREAMED, STREAMED)?);
        let format = TableFormat::of_path(path)?;
        atomic::write(path, |file| export(&empty, blocks, compute, format, file, path))
    }

    /// Streams the table to any writer.
    pub fn write(
        &self,
        measure: &Measure,
        format: TableFormat,
        writer: impl Write + Send,
    ) -> Result<()> {
        let (empty, blocks, compute) = self.prepare(measure, MAX_ROWS_STREAMED, STREAMED)?;
        export(&empty, blocks, compute, format, writer, Path::new("the output"))
    }

    /// A table with no rows, the blocks, and the function that fills one.
    fn prepare<'a>(
        &self,
        measure: &'a Measure,
        limit: u64,
        what: &str,
    ) -> Result<(
        Table,
        impl Iterator<Item = Block> + Send + use<>,
        impl Fn(Block) -> Result<Table> + Sync + use<'a>,
    )> {
        let (d, budget) = (self.odometer.runners, measure.start()?);
        let progress = budget.progress("vectors", self.odometer.count(limit, what)?);
        let empty = compute_block(d, None, measure, &Budget::UNLIMITED, &progress)?;
        let blocks = self.odometer.clone().blocks(Block::usual_length(d));
        Ok((empty, blocks, move |block| compute_block(d, Some(block), measure, &budget, &progress)))
    }
}

const STREAMED: &str = "a table; a sweep goes further, and resumes";

impl Table {
    pub(crate) fn append_within_limit(&mut self, rows: Self) -> Result<()> {
        self.append(rows);
        ensure!(
            self.len() as u64 <= MAX_ROWS_IN_MEMORY,
            Limit,
            "there are more than the limit of {MAX_ROWS_IN_MEMORY} rows; save them to a file"
        );
        Ok(())
    }

    /// μ(Z_v) and the gap of any vectors, in their order. They must have one number of runners.
    pub fn of(vectors: impl IntoIterator<Item = Velocities>) -> Result<Self> {
        Self::from_velocities(vectors)?.compute(&Measure::mu())
    }

    /// Computes a measure for the vectors of this table, and carries its other columns along.
    ///
    /// Old values that differ from the new ones stay, in columns such as `mu_num_input`.
    pub fn compute(&self, measure: &Measure) -> Result<Self> {
        let (d, budget) = (self.runners, &measure.start()?);
        let progress = budget.progress("vectors", Some(self.len() as u64));
        // Large speeds can take a thousand times longer, so short lists get short blocks.
        let length = (Block::usual_length(d) as usize).min(self.len() / 64 + 1);
        let block = |start: usize| {
            let (mut values, mut kept, mut speeds) =
                (Values::new(measure, length, budget)?, Vec::new(), Vec::new());
            let rows = start..self.len().min(start + length);
            for row in rows.clone() {
                speeds.clear();
                speeds.extend(self.columns[..d].iter().filter_map(|(_, column)| column.small(row)));
                let passes = if speeds.len() == d {
                    values.push_small(&speeds)
                } else {
                    values.push(&self.vector(row))
                };
                if passes? && measure.threshold.is_some() {
                    kept.push(row);
                }
            }
            progress.advance(rows.len() as u64);
            Ok((values.columns, kept))
        };
        let (mut values, mut kept) =
            (Values::new(measure, self.len(), &Budget::UNLIMITED)?, Vec::new());
        pipeline((0..self.len()).step_by(length), block, |(columns, rows)| {
            values.columns.iter_mut().zip(columns).for_each(|(column, more)| column.append(more));
            kept.extend(rows);
            Ok(())
        })?;

        let mut table = if measure.threshold.is_some() { self.select(kept) } else { self.clone() };
        let carried = table.columns.split_off(d);
        table.columns.extend(values.named());
        for (name, column) in carried {
            match table.column(&name) {
                Some(computed) if *computed == column => {}
                Some(_) => table.push_column(&format!("{name}_input"), column),
                None => table.push_column(&name, column),
            }
        }
        Ok(table)
    }
}
