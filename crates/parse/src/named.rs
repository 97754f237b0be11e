//! Reads CSV whose first line names its columns, and guesses nothing else.

use covrad_exact::error::{Result, ensure};
use covrad_files::text::split_line;
use itertools::Itertools;

use super::cells::{DELIMITERS, TextRecord, TextRecords};
use super::column::Column;
use super::number::unguarded;

/// A spreadsheet may have saved it with semicolons or tabs.
#[doc(hidden)]
pub fn read_named_columns(text: &str) -> Result<Vec<(String, Column)>> {
    let header = split_line(text).0;
    let delimiters = DELIMITERS.into_iter().filter(|&delimiter| delimiter != b' ');
    let delimiter = delimiters.max_by_key(|&delimiter| TextRecords::split(header, delimiter).len());
    let mut records = TextRecords::new(text, delimiter.expect("three delimiters"));
    let mut record = TextRecord::default();
    records.read(&mut record)?;
    let names = record.cells.iter().map(|name| (unguarded(name).to_owned(), Column::default()));
    let mut columns = names.collect_vec();
    while records.read(&mut record)? {
        let (line, found, expected) = (record.line, record.cells.len(), columns.len());
        ensure!(
            found <= expected,
            Input,
            "line {line}: this row has {found} cells, but the header has {expected}"
        );
        for (index, (_, column)) in columns.iter_mut().enumerate().filter(|_| found > 0) {
            column.push_text(record.cells.get(index).map_or("", |cell| unguarded(cell)));
        }
    }
    Ok(columns)
}
