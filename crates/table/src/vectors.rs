//! Rows that are velocity vectors: from a range, from a list, or from the sheet of a file.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use covrad_budget::{Budget, Progress};
use covrad_exact::error::{Error, Result, ensure};
use covrad_exact::tuple;
use covrad_parse::{Column, Naming, Sheet, check_undamaged, number, simplified};
use covrad_runners::{Block, FoundVectors, Vectors, Velocities, check_runners};
use itertools::Itertools;

use super::columns::Columns;
use super::evaluate::Evaluator;
use super::format::TableFormat;
use super::measure::Measure;
use super::memory::Table;
use super::stream::{MAX_ROWS_IN_MEMORY, Stream};

/// The most rows of a table that is streamed: some gigabytes. A sweep has no such limit.
const MAX_ROWS_STREAMED: u64 = 250_000_000;
const FOUND_IN_A_BLOCK: usize = 64;
const STREAMED: &str = "a table; a sweep goes further, and resumes";

/// The columns of a file that are read as ours, however a spreadsheet has spelled them.
const OWN_COLUMNS: [&str; 7] =
    ["mu_num", "mu_den", "gap_num", "gap_den", "ml_num", "ml_den", "in_conjecture"];

pub(super) const VELOCITIES: Naming = Naming {
    noun: "velocities",
    stems: &["v", "speed", "velocity", "runner"],
    wholes: &["v", "velocities", "speeds", "velocity", "vector", "triple", "quadruple"],
    are_parts: false,
};

/// The rows of these blocks of an enumeration, with their values.
#[doc(hidden)]
pub fn range_stream<'a>(
    runners: usize,
    blocks: Box<dyn Iterator<Item = Block> + Send + 'a>,
    measure: &Measure,
    budget: Budget,
    progress: Progress,
) -> Result<Stream<'a>> {
    let speeds = move |block: Block| {
        let mut speeds =
            (0..runners).map(|_| Vec::with_capacity(block.length as usize)).collect_vec();
        block.try_for_each(|v| {
            speeds.iter_mut().zip(v).for_each(|(column, speed)| column.push(*speed));
            Ok(())
        })?;
        Ok(speeds)
    };
    speeds_stream(runners, blocks, speeds, measure, budget, progress)
}

/// The rows of these vectors, with their values.
#[doc(hidden)]
pub fn found_stream<'a>(
    runners: usize,
    found: FoundVectors,
    measure: &Measure,
    budget: Budget,
) -> Result<Stream<'a>> {
    let progress = budget.progress("vectors", Some(found.sets() as u64));
    let starts = (0..found.sets()).step_by(FOUND_IN_A_BLOCK);
    let speeds = move |start: usize| {
        let block = found.vectors(start, FOUND_IN_A_BLOCK);
        Ok((0..runners).map(|k| block.iter().map(|v| v[k]).collect()).collect())
    };
    speeds_stream(runners, starts, speeds, measure, budget, progress)
}

/// `speeds` gives the columns of a block.
fn speeds_stream<'a, B: Send + 'a>(
    runners: usize,
    blocks: impl Iterator<Item = B> + Send + 'a,
    speeds: impl Fn(B) -> Result<Vec<Vec<i64>>> + Send + Sync + 'a,
    measure: &Measure,
    budget: Budget,
    progress: Progress,
) -> Result<Stream<'a>> {
    let keys = Columns::of_speeds(vec![Column::default(); runners]);
    let evaluator = Evaluator::new(measure, &keys, budget)?;
    let model = evaluator.assemble(keys, evaluator.start(0));
    Ok(Stream::new(Cow::Owned(model), blocks, move |block| {
        let rows = Columns::of_speeds(speeds(block)?.into_iter().map(Column::Small).collect());
        let measured = evaluator.measure(&rows, 0..rows.len())?;
        progress.advance(rows.len() as u64);
        Ok(evaluator.assemble(rows, measured))
    }))
}

/// The table of a range of [`Vectors`].
pub trait RangeTable {
    /// μ(Z_v) and the gap of each vector.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(18).table()?.len(), 94);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// At once, if the range has over 30 million vectors.
    fn table(&self) -> Result<Table>;

    /// A table of this measure.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(6).table_of(&Measure::loneliness())?.values()?, [frac(1, 4)]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// At once, if the range has over 30 million vectors, or 250 million with a threshold. Later,
    /// if a row fails or the time runs out.
    fn table_of(&self, measure: &Measure) -> Result<Table>;

    /// Streams the table to a file, in little memory. The ending picks the format.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// triples().max_sum(150).save(&Measure::mu(), folder.path().join("triples.csv"))?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// At once, if the range has over 250 million vectors. Later, if a row fails or the time runs
    /// out. If the file cannot be written. An existing file then stays as it was.
    fn save(&self, measure: &Measure, path: impl AsRef<Path>) -> Result<()>;

    /// Streams the table to any writer.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// triples().max_sum(9).write(&Measure::mu(), covrad::TableFormat::Markdown, std::io::stdout())?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::save`]. What was written by then stays.
    fn write(
        &self,
        measure: &Measure,
        format: TableFormat,
        writer: impl Write + Send,
    ) -> Result<()>;
}

impl RangeTable for Vectors {
    fn table(&self) -> Result<Table> {
        self.table_of(&Measure::mu())
    }

    fn table_of(&self, measure: &Measure) -> Result<Table> {
        let limit = if measure.has_threshold() { MAX_ROWS_STREAMED } else { MAX_ROWS_IN_MEMORY };
        let what = "a table in memory; save it to a file, or run a sweep";
        Ok(Table::new(stream(self, measure, limit, what)?.collect()?, measure.value_name()))
    }

    fn save(&self, measure: &Measure, path: impl AsRef<Path>) -> Result<()> {
        stream(self, measure, MAX_ROWS_STREAMED, STREAMED)?.save(path.as_ref())
    }

    fn write(
        &self,
        measure: &Measure,
        format: TableFormat,
        mut writer: impl Write + Send,
    ) -> Result<()> {
        stream(self, measure, MAX_ROWS_STREAMED, STREAMED)?.write(format, &mut writer)
    }
}

impl Table {
    /// μ(Z_v) and the gap of any vectors, in their order.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = Table::of([Velocities::new([2, 3, 5])?, Velocities::new([1, 2, 7])?])?;
    /// assert_eq!(table.values()?, [frac(3, 7), frac(9, 23)]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::from_velocities`] and [`Velocities::mu`].
    pub fn of(vectors: impl IntoIterator<Item = Velocities>) -> Result<Self> {
        Self::from_velocities(vectors)?.compute(&Measure::mu())
    }

    /// d, the number of moving runners in each row.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(quadruples().max_sum(12).table()?.runners(), 4);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn runners(&self) -> usize {
        self.columns.speeds
    }

    /// The vector of each row.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(triples().max_sum(6).table()?.velocities(), [Velocities::new([1, 2, 3])?]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn velocities(&self) -> Vec<Velocities> {
        (0..self.len()).map(|row| self.columns.vector(row)).collect()
    }

    /// Short for `with(&Measure::generators())`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let table = triples().max_sum(6).table()?.with_generators()?;
    /// assert_eq!(table.column_names().last().unwrap(), "generators");
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::with`].
    pub fn with_generators(&self) -> Result<Self> {
        self.with(&Measure::generators())
    }

    /// A table of these vectors, with no values yet.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Table::from_velocities([Velocities::new([2, 4])?])?.numbers("v2")?, [2]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no vector, or they differ in their numbers of runners.
    pub fn from_velocities(vectors: impl IntoIterator<Item = Velocities>) -> Result<Self> {
        let mut sheet = Sheet::default();
        for (row, v) in (1..).zip(vectors) {
            sheet
                .push_row(row, v.given())
                .map_err(|error| error.at(format_args!("vector {row}")))?;
        }
        Self::from_sheet(sheet, "vector", &Budget::UNLIMITED)
    }

    /// `unit` says what the sheet's `lines` count.
    pub(super) fn from_sheet(mut sheet: Sheet, unit: &str, budget: &Budget) -> Result<Self> {
        let (d, rows) = (sheet.numbers.len(), sheet.lines.len());
        ensure!(d > 0, Input, "there are no vectors");
        check_runners(d)?;
        let place = |row: usize| format!("{unit} {}", sheet.lines[row]);
        let (mut given, mut distinct) = (Vec::new(), Vec::new());
        let mut speeds = std::mem::take(&mut sheet.numbers);
        if !(0..rows).all(|row| is_plainly_normal(&speeds, row)) {
            let numbers = std::mem::replace(&mut speeds, vec![Column::default(); d]);
            let source = Sheet { numbers, ..Sheet::default() };
            let mut is_changed = false;
            for row in 0..rows {
                budget.check_at(row, 1024)?;
                let v = source
                    .row(row)
                    .and_then(Velocities::new)
                    .map_err(|error| error.at(place(row)))?;
                speeds
                    .iter_mut()
                    .zip(v.speeds())
                    .for_each(|(column, speed)| column.push(speed.clone()));
                is_changed |= !v.was_normal();
                given.push(tuple(&v));
                distinct.push(i64::from(v.is_distinct()));
            }
            given.retain(|_| is_changed);
        }

        let mut table = Columns::of_speeds(speeds);
        for (name, column) in std::mem::take(&mut sheet.carried) {
            match OWN_COLUMNS.iter().find(|known| simplified(known) == simplified(&name)) {
                Some(known) => table.push(
                    known,
                    integers(column).map_err(|(row, error)| error.at(known).at(place(row)))?,
                ),
                None => table.push(&name, column),
            }
        }
        if !given.is_empty() {
            table.push("given", Column::Text(given));
        }
        let marks = Column::Small(distinct);
        if marks.texts().any(|mark| mark == "0") && table.get("in_conjecture") != Some(&marks) {
            table.push("in_conjecture", marks);
        }
        table.restore_empty_cells();
        Ok(Self { notes: sheet.notes, ..Self::new(table, None) })
    }
}

/// Whether a row is small, positive, increasing and primitive, as nearly all are.
#[inline]
fn is_plainly_normal(columns: &[Column], row: usize) -> bool {
    let (mut last, mut gcd) = (0, 0);
    for column in columns {
        match column {
            Column::Small(cells) if cells[row] > last => last = cells[row],
            _ => return false,
        }
        gcd = if gcd == 1 { 1 } else { covrad_exact::gcd(gcd, last as u64) };
    }
    gcd == 1
}

/// One of our own columns, which a spreadsheet may have turned into `3.0`, or destroyed.
fn integers(column: Column) -> Result<Column, (usize, Error)> {
    if !column.is_text() {
        return Ok(column);
    }
    column
        .texts()
        .enumerate()
        .try_for_each(|(row, text)| check_undamaged(&text).map_err(|error| (row, error)))?;
    let integer =
        |text: &str| number(text, false).ok().filter(|x| x.is_integer()).map(|x| x.numer().clone());
    let converted: Option<Column> = column.texts().map(|text| integer(&text)).collect();
    Ok(converted.unwrap_or(column))
}

fn stream(range: &Vectors, measure: &Measure, limit: u64, what: &str) -> Result<Stream<'static>> {
    let (d, budget) = (range.odometer.runners, measure.start()?);
    let count = range.odometer.count(limit, what);
    if let Some(below) = measure.loneliness_bound() {
        // Where many vectors pass, it is quicker to try each, and that takes no memory.
        let most = count.as_ref().ok().and_then(|count| *count).map_or(u64::MAX, |count| count / 4);
        match range.odometer.with_loneliness_below(&below, [0, 1], most, &budget) {
            Ok(Some(found)) => return found_stream(d, found, measure, budget),
            Err(Error::Limit(_)) if count.is_ok() => {}
            other => drop(other?),
        }
    }
    let progress = budget.progress("vectors", count?);
    let blocks = range.odometer.clone().blocks(Block::usual_length(d));
    range_stream(d, Box::new(blocks), measure, budget, progress)
}
