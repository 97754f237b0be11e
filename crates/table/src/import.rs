//! Tables from files.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, bail, ensure};
use covrad_files::extension;
use covrad_files::text::{LARGE_FILE, Text, parse_file, parse_reader};
use covrad_parse::{Column, Numbers, Paste, Sheet, Typed, read_named_columns};
use covrad_polytope::Polytope;
use itertools::Itertools;

use super::memory::Table;
use super::parquet;
use super::vectors::VELOCITIES;

/// Whether the name says Parquet. Fails for a format that cannot be read.
fn is_parquet(path: &Path) -> Result<bool> {
    match extension(path).as_str() {
        "jsonl" => bail!(
            Input,
            "{}: this format is for export only; CSV and Parquet load back",
            path.display()
        ),
        ending => Ok(ending == "parquet"),
    }
}

/// Fails if a column of a bare table looks like an index or a result, and not like speeds.
fn check_bare(sheet: &Sheet) -> Result<()> {
    let (rows, columns) = (sheet.lines.len(), &sheet.numbers);
    let advice = "Say what the columns are, by a header such as";
    ensure!(
        columns.len() > 1 || rows < 2 || sheet.header.is_some(),
        Input,
        "each row has one number, so this may be one vector as a column. Write it in one row, as in `2 3 7`, or put the header v1 above vectors of one runner"
    );
    // (1, 2, 7) above (2, 3, 5) counts too, but a column that counts for longer is hardly chance.
    let rises = |k: usize| (0..rows).all(|row| columns[k].small(row) < columns[k + 1].small(row));
    let is_long = |least: usize| rows + columns.len() >= least;
    ensure!(
        !sheet.may_have_index() || !is_long(6) || rises(0) && (rows < 3 || !is_long(7)),
        Input,
        "the first column counts the rows, as an index would. {advice} id,v1,v2,v3 or v1,v2,v3,v4"
    );
    let has_fractions = |column: &Column| {
        column.is_text() && 2 * column.texts().filter(|text| text.contains('/')).count() >= rows
    };
    let result =
        columns.iter().position(has_fractions).filter(|_| !columns.iter().all(Column::is_text));
    if let Some(k) = result.filter(|_| sheet.is_bare()) {
        bail!(
            Input,
            "line {}: column {} holds fractions beside whole numbers, as a result would. {advice} v1,v2,v3,value or v1,v2,v3,v4",
            sheet.lines[0],
            k + 1
        );
    }
    Ok(())
}

impl Table {
    /// Reads a saved table, or any list of velocity vectors, from Parquet or text.
    ///
    /// Text may be in any usual encoding and layout; `docs/formats.md` lists them. Vectors are
    /// normalised. If that changes any, the column `given` keeps them as they were. If any has equal
    /// speeds, the column `in_conjecture` is 0 for it. Other columns are carried along.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("mine.csv");
    /// std::fs::write(&path, "(1, 2, 7)\n(2, 3, 5)\n").unwrap();
    /// assert_eq!(Table::load(&path)?.compute(&Measure::mu())?.values()?, [frac(9, 23), frac(3, 7)]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, or a line is no vector, or the vectors differ in length. The
    /// message names the line.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load_vectors(path.as_ref(), &Budget::UNLIMITED)
    }

    /// From the columns of Parquet or of a dataframe.
    #[doc(hidden)]
    pub fn from_typed(mut columns: Vec<Typed>) -> Result<Self> {
        let Some(numbers) =
            VELOCITIES.find(&columns.iter().map(|column| &column.name).collect_vec())?
        else {
            bail!(Input, "there are no columns v1, v2, …")
        };
        let (mut sheet, rows) = (Sheet::default(), columns[0].cells.len());
        let place = |row: usize| move |error: Error| error.at(format_args!("row {}", row + 1));
        match &numbers {
            Numbers::Columns(indices) => {
                for column in indices
                    .iter()
                    .map(|&k| &columns[k])
                    .filter(|column| column.float_bits.is_some())
                {
                    (0..rows).try_for_each(|row| {
                        column.number(&column.cells.text(row)).map(drop).map_err(place(row))
                    })?;
                }
                sheet.lines = (1..=rows).collect();
                sheet.numbers =
                    indices.iter().map(|&k| std::mem::take(&mut columns[k].cells)).collect();
            }
            &Numbers::Vector(k) => (0..rows).try_for_each(|row| {
                columns[k]
                    .vector(row)
                    .and_then(|values| sheet.push_row(row + 1, values))
                    .map_err(place(row))
            })?,
        }
        let others = Typed::named(columns)
            .into_iter()
            .enumerate()
            .filter(|(k, _)| !numbers.columns().contains(k));
        sheet.carried = others.map(|(_, column)| column).collect();
        Self::from_sheet(sheet, "row", &Budget::UNLIMITED)
    }

    fn from_text(mut text: Text, budget: &Budget) -> Result<Self> {
        let commands = Paste::unwrap(&mut text.content).commands;
        let mut sheet = Sheet::read(&text.content, &VELOCITIES, budget)?;
        sheet.notes.extend(text.note);
        if !commands.is_empty() {
            let lines = itertools::join(commands, ", ");
            sheet.notes.push(format!("prompts and summaries were skipped (line {lines})"));
        }
        check_bare(&sheet)?;
        Self::from_sheet(sheet, "line", budget)
    }
}

impl Table<Polytope> {
    /// Reads a table of polytopes that was saved as CSV or Parquet.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("cubes.csv");
    /// Table::from_polytopes([Polytope::cube(3)?]).compute(&Measure::mu())?.save(&path)?;
    /// assert_eq!(Table::load_polytopes(&path)?.rows()?, [(Polytope::cube(3)?, frac(1, 1))]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, or lacks `position`, `name`, `dimension` or `vertices`.
    pub fn load_polytopes(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match is_parquet(path)? {
            true => {
                parquet::read(path, |mut file| Self::from_stored(Typed::named(file.all_rows()?)))
            }
            false => parse_file(path, LARGE_FILE, |text| {
                Self::from_stored(read_named_columns(&text.content)?)
            }),
        }
    }
}

/// Reads the text of any file that [`Table::load`] does.
impl FromStr for Table {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_text(text.to_owned().into(), &Budget::UNLIMITED)
    }
}

/// [`Table::load`], within a budget.
#[doc(hidden)]
pub fn load_vectors(path: &Path, budget: &Budget) -> Result<Table> {
    match is_parquet(path)? {
        true => parquet::read(path, |mut file| Table::from_typed(file.all_rows()?)),
        false => parse_file(path, LARGE_FILE, |text| Table::from_text(text, budget)),
    }
}

/// The same from a pipe.
#[doc(hidden)]
pub fn read_vectors(reader: &mut dyn Read, budget: &Budget) -> Result<Table> {
    parse_reader(reader, LARGE_FILE, |text| Table::from_text(text, budget))
}
