//! The records of a delimited table, by the `csv` crate, without comments and empty rows.

use std::io::Read;

use covrad_exact::error::{Error, Result, ensure, quoted};
use covrad_files::input::Input;
use covrad_files::text::{SMALL_FILE, check_size, is_blank, split_line};
use csv::StringRecord;
use itertools::Itertools;

use super::column::Column;
use super::lines::{comment, has_content, is_break, is_open};
use super::number::unguarded;

/// In the order of preference. A space stands for any run of blanks.
pub const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b' '];

/// Gives `csv` one line at a time, so that we know where a record begins, and a pipe is not read ahead.
struct Feed<'a> {
    input: Input<'a>,
    /// The lines of this record, and how much of them has been given.
    source: String,
    given: usize,
    has_blanks: bool,
}

impl Read for Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.given == self.source.len() {
            check_size(self.given as u64, SMALL_FILE).map_err(std::io::Error::other)?;
            let line = self.input.line().map_err(std::io::Error::other)?;
            let length = line.len();
            match line {
                "" => return Err(std::io::Error::other("a quote is opened and never closed")),
                _ if self.has_blanks => {
                    self.source += &(split_line(line).0.replace(is_blank, " ") + "\n")
                }
                _ if line.ends_with(['\n', '\r']) => self.source += line,
                _ => self.source += &format!("{line}\n"),
            }
            self.input.skip(length);
        }
        let count = (&self.source.as_bytes()[self.given..]).read(buffer)?;
        self.given += count;
        Ok(count)
    }
}

pub struct Records<'a> {
    reader: csv::Reader<Feed<'a>>,
    record: StringRecord,
    delimiter: u8,
    /// The column in which a vector such as `(1, 2, 3)` needs no quotes.
    pub vector: Option<usize>,
    /// The number of columns, if the first holds labels. One of those may look like a comment.
    pub labelled: Option<usize>,
    /// Whether the last record came after an empty line or a comment.
    pub(crate) is_after_break: bool,
}

/// Fails if a line may be a row with a label such as `#12`, which must not vanish.
pub(crate) fn check_comment(line: &str, cells: usize) -> Result<()> {
    let is_tight = comment(line).is_some_and(|rest| !rest.starts_with(is_blank));
    ensure!(
        !is_tight || line.split([',', ';', '\t']).count() < cells,
        Input,
        "{} is a comment or a row. Put a space after the mark, or the label in quotes",
        quoted(line.trim())
    );
    Ok(())
}

impl<'a> Records<'a> {
    pub fn new(input: Input<'a>, delimiter: u8) -> Self {
        let feed = Feed { input, source: String::new(), given: 0, has_blanks: delimiter == b' ' };
        let reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(feed);
        Self {
            reader,
            record: StringRecord::new(),
            delimiter,
            vector: None,
            labelled: None,
            is_after_break: false,
        }
    }

    pub(crate) fn input(&mut self) -> &mut Input<'a> {
        &mut self.reader.get_mut().input
    }

    /// Those of the last record, without the empty ones at its end.
    pub fn cells(&self) -> Vec<&str> {
        let mut cells = self.record.iter().collect_vec();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }

    /// The number of its cells, with the empty ones.
    pub(crate) fn width(&self) -> usize {
        self.record.len()
    }

    /// Goes on to the next record, and returns its line.
    pub fn advance(&mut self) -> Result<Option<usize>> {
        self.is_after_break = false;
        loop {
            let (labelled, number) = (self.labelled, self.input().lines + 1);
            let line = self.input().line()?;
            let (length, is_break) = (line.len(), is_break(line));
            if length == 0 {
                return Ok(None);
            } else if !has_content(line) {
                labelled
                    .map_or(Ok(()), |cells| check_comment(line, cells))
                    .map_err(|error| error.at_line(number))?;
                self.input().skip(length);
                self.is_after_break |= is_break;
            } else if self.read().map_err(|error| error.at_line(number))? {
                return Ok(Some(number));
            }
        }
    }

    /// False if all its cells are empty.
    fn read(&mut self) -> Result<bool> {
        let feed = self.reader.get_mut();
        feed.given = 0;
        feed.source.clear();
        self.reader
            .read_record(&mut self.record)
            .map_err(|error| Error::Input(error.to_string()))?;
        let (source, delimiter) = (&self.reader.get_ref().source, char::from(self.delimiter));
        ensure!(
            self.record.len() <= 10_000,
            Limit,
            "there are more than the limit of 10000 columns"
        );
        // `csv` forgives text after a closing quote, and so a stray quote could swallow rows.
        let is_quoted = |cell: &str| source.contains(&format!("\"{}\"", cell.replace('"', "\"\"")));
        let is_whole =
            |cell: &str| is_quoted(cell) || source.contains(cell) && !cell.contains(['\n', '\r']);
        ensure!(
            !source.contains('"') || self.record.iter().all(is_whole),
            Input,
            "text follows a closing quote, or a quote is never closed"
        );
        if delimiter == ' ' || self.vector.and_then(|k| self.record.get(k)).is_some_and(is_open) {
            let mut cells = Vec::<String>::new();
            for cell in self.record.iter().filter(|cell| delimiter != ' ' || !cell.is_empty()) {
                match self.vector.and_then(|k| cells.get_mut(k)) {
                    Some(vector) if is_open(vector) && vector.len() < 1 << 16 => {
                        *vector += &format!("{delimiter}{cell}")
                    }
                    _ => cells.push(cell.into()),
                }
            }
            self.record = cells.into();
        }
        Ok(self.record.iter().any(|cell| !cell.is_empty()))
    }
}

/// Reads CSV whose first line names its columns. A spreadsheet may have saved it with semicolons or tabs.
#[doc(hidden)]
pub fn read_named_columns(text: &str) -> Result<Vec<(String, Column)>> {
    let delimiter = text.bytes().find(|byte| DELIMITERS[..3].contains(byte)).unwrap_or(b',');
    let mut records = Records::new(Input::new(text), delimiter);
    records.advance()?;
    let mut columns = records
        .cells()
        .iter()
        .map(|name| (unguarded(name).to_owned(), Column::default()))
        .collect_vec();
    while let Some(line) = records.advance()? {
        let (cells, expected) = (records.cells(), columns.len());
        ensure!(
            cells.len() <= expected,
            Input,
            "line {line}: this row has {} cells, but the header has {expected}",
            cells.len()
        );
        let cells = cells.into_iter().chain(std::iter::repeat(""));
        columns
            .iter_mut()
            .zip(cells)
            .for_each(|((_, column), cell)| column.push_text(unguarded(cell)));
    }
    Ok(columns)
}
