//! Tables from users' files and lists.

use std::path::Path;
use std::str::FromStr;

use super::{Quantity, Table};
use crate::budget::Budget;
use crate::error::{Error, Result, bail, ensure};
use crate::exact::tuple;
use crate::io::text::{LARGE_FILE, Text, decode, parse_file};
use crate::io::{Column, Naming, Sheet, check_undamaged, extension, number, simplified};
use crate::runners::{Velocities, check_runners};

pub(super) const VELOCITIES: Naming = Naming {
    noun: "velocities",
    stems: &["v", "speed", "velocity", "runner"],
    wholes: &["v", "velocities", "speeds", "velocity", "vector", "triple", "quadruple"],
    has_ranges: true,
};

impl Table {
    /// Reads a saved table, or any list of velocity vectors, from Parquet or text.
    ///
    /// Text may be in any usual encoding and layout; `docs/formats.md` lists them. Vectors are
    /// normalised. If that changes any, the column `given` keeps them as they were. If any has equal
    /// speeds, the column `in_conjecture` is 0 for it. Other columns are carried along.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_within(path, &Budget::UNLIMITED)
    }

    /// The same, or [`Error::Unfinished`] if the budget ends first.
    pub fn load_within(path: impl AsRef<Path>, budget: &Budget) -> Result<Self> {
        let path = path.as_ref();
        match extension(path).as_str() {
            #[cfg(feature = "frame")]
            "parquet" => super::frame::load(path),
            #[cfg(not(feature = "frame"))]
            "parquet" => Err(crate::error::needs_feature("Parquet", "frame").at(path.display())),
            "jsonl" | "tex" | "md" => bail!(
                Input,
                "{}: this format is for export only; CSV and Parquet load back",
                path.display()
            ),
            _ => parse_file(path, LARGE_FILE, |text| Self::from_text(text, budget)),
        }
    }

    fn from_text(mut text: Text, budget: &Budget) -> Result<Self> {
        Self::from_sheet(Sheet::read(&mut text, &VELOCITIES, budget)?, "line", budget)
    }

    /// A table of these vectors, with no values yet.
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
            let mut source = Sheet::default();
            source.numbers = std::mem::replace(&mut speeds, vec![Column::default(); d]);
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

        let mut table = Self::from_speeds(speeds);
        let ours = || {
            [Quantity::Mu, Quantity::Loneliness]
                .into_iter()
                .flat_map(Quantity::column_names)
                .chain(&["in_conjecture"])
        };
        for (name, column) in std::mem::take(&mut sheet.carried) {
            match ours().find(|known| simplified(known) == simplified(&name)) {
                Some(known) => table.push_column(
                    known,
                    integers(column).map_err(|(row, error)| error.at(known).at(place(row)))?,
                ),
                None => table.push_column(&name, column),
            }
        }
        if !given.is_empty() {
            table.push_column("given", Column::Text(given));
        }
        let marks = Column::Small(distinct);
        if marks.texts().any(|mark| mark == "0") && table.column("in_conjecture") != Some(&marks) {
            table.push_column("in_conjecture", marks);
        }
        table.notes = sheet.notes;
        Ok(table)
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
        gcd = if gcd == 1 { 1 } else { crate::exact::gcd(gcd, last as u64) };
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

/// Reads the text of any file that [`Table::load`] does.
impl FromStr for Table {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_text(decode(text.into())?, &Budget::UNLIMITED)
    }
}
