//! From the entries of a list to rows, and a count of how they have ended.

use std::borrow::Cow;
use std::collections::BTreeMap;

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_formats::{Entry, PolytopeFormat};
use covrad_parse::Column;

use super::columns::{BOUNDED, Columns, FAILED, OUT_OF_TIME};
use super::evaluate::Evaluator;
use super::measure::Measure;
use super::stream::Stream;
use super::subject::AnySubject;

/// How the rows of a list have ended.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ListReport {
    /// The number of entries.
    pub entries: u64,
    /// The number of rows. Entries that fail a threshold have none.
    pub rows: u64,
    /// The rows that ran out of their time.
    pub out_of_time: u64,
    /// The rows with a covering minimum that is only bounded.
    pub bounded: u64,
    /// The rows that had an error, under [`Measure::keep_going`].
    pub errors: u64,
    /// What was read and what was skipped, then the first of those errors and of the readers' guesses.
    pub notes: Vec<String>,
}

/// So many errors and guesses go into the notes.
const REMARKS: usize = 10;

#[derive(Default)]
pub(super) struct Tally {
    pub(super) report: ListReport,
    /// By position.
    pub(super) remarks: BTreeMap<u64, String>,
}

impl Tally {
    pub(super) fn count(&mut self, position: u64, row: &Columns) {
        self.report.entries += 1;
        if row.len() == 0 {
            return;
        }
        let text =
            |column: Option<&Column>| column.map_or(String::new(), |column| column.text(0).into());
        let (status, note) = (text(row.status()), text(row.get(NOTE)));
        self.report.rows += 1;
        self.report.out_of_time += u64::from(status == OUT_OF_TIME);
        self.report.bounded += u64::from(status.starts_with(BOUNDED));
        self.report.errors += u64::from(status.starts_with(FAILED));
        if let Some(remark) =
            status.strip_prefix(FAILED).or(Some(&*note).filter(|note| !note.is_empty()))
        {
            self.remarks.insert(position, format!("polytope {position}: {remark}"));
            if self.remarks.len() > REMARKS {
                self.remarks.pop_last();
            }
        }
    }
}

/// The column for what the reader of a file had to guess.
const NOTE: &str = "note";

/// How a list's entries are to be read.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Reading {
    pub format: Option<PolytopeFormat>,
    pub are_files: bool,
}

/// A row for each entry, which comes with its position. `done` sees each block of at most one row.
#[doc(hidden)]
pub fn list_stream<'a>(
    entries: Box<dyn Iterator<Item = (u64, Result<Entry>)> + Send + 'a>,
    reading: Reading,
    measure: &Measure,
    budget: Budget,
    done: Box<Done<'a>>,
) -> Result<Stream<'a>> {
    let evaluator = Evaluator::new(measure, &Columns::of_polytopes(), budget)?;
    let add_note = move |keys: &mut Columns, note: Vec<String>| {
        if reading.are_files {
            keys.push(NOTE, Column::Text(note));
        }
    };
    let mut keys = Columns::of_polytopes();
    add_note(&mut keys, Vec::new());
    let model = evaluator.assemble(keys, evaluator.start(0));
    ensure!(
        model.names().iter().filter(|name| *name == NOTE).count() < 2,
        Input,
        "the column name `{NOTE}` is taken"
    );
    Ok(Stream::new(Cow::Owned(model), entries, move |(position, entry)| {
        let budget = evaluator.row_budget()?;
        let (name, polytope) = entry?.read(reading.format, &budget);
        let (mut keys, mut measured) = (Columns::of_polytopes(), evaluator.start(1));
        keys.push_polytope(position, &name, polytope.as_ref().ok());
        let guesses = polytope.as_ref().ok().and_then(|polytope| polytope.notes().get(1..));
        add_note(&mut keys, vec![guesses.unwrap_or_default().join("; ")]);
        evaluator.measure_row(
            polytope.map(AnySubject::Polytope),
            &budget,
            (&keys, 0),
            &mut measured,
        )?;
        let row = evaluator.assemble(keys, measured);
        done(position, &row);
        Ok(row)
    }))
}

/// Is told of each row once it is made, with its position.
type Done<'a> = dyn Fn(u64, &Columns) + Send + Sync + 'a;
