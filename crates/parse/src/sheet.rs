//! Rows of exact numbers, with whatever else stands beside them.

use covrad_exact::Rational;
use covrad_exact::error::{Result, counted, ensure};
use covrad_files::text::split_line;

use super::column::Column;
use super::number::number;

#[derive(Default)]
#[doc(hidden)]
pub struct Sheet {
    /// One column for each coordinate. A fraction is kept as its text.
    pub numbers: Vec<Column>,
    pub carried: Vec<(String, Column)>,
    /// The line of each row.
    pub lines: Vec<usize>,
    /// The names of the columns of numbers, if there is a header.
    pub header: Option<Vec<String>>,
    pub is_header_a_comment: bool,
    /// Whether brackets say where a row begins and ends.
    pub has_brackets: bool,
    /// Whether the rows stand in lists. Each of those is a block.
    pub has_lists: bool,
    /// The rows that begin a further block.
    pub breaks: Vec<usize>,
    /// Whether a comment stands between the rows.
    pub has_captions: bool,
    /// Those of variables and keywords.
    pub names: Vec<String>,
    /// What the reader had to decide.
    pub notes: Vec<String>,
}

#[doc(hidden)]
impl Sheet {
    /// The numbers of one row.
    pub fn row(&self, row: usize) -> Result<Vec<Rational>> {
        let cell = |column: &Column| {
            column.integer(row).map_or_else(|| number(&column.text(row), false), |x| Ok(x.into()))
        };
        self.numbers.iter().map(cell).collect()
    }

    pub fn push_row(&mut self, line: usize, values: Vec<Rational>) -> Result<()> {
        if self.numbers.is_empty() {
            self.numbers.resize(values.len(), Column::default());
        }
        let (found, expected) = (values.len(), self.numbers.len());
        ensure!(
            found == expected,
            Input,
            "this row has {}, but the first has {expected}",
            counted(found, "number", "numbers")
        );
        for (column, value) in self.numbers.iter_mut().zip(values) {
            if value.is_integer() {
                column.push(value.numer().clone())
            } else {
                column.push_text(&value.to_string())
            }
        }
        self.lines.push(line);
        Ok(())
    }

    /// Takes the usual line of a large file, which has natural numbers and nothing else, and gives its length.
    pub(crate) fn push_plain(&mut self, text: &str, line: usize, delimiter: u8) -> Option<usize> {
        let ((row, rest), mut values) = (split_line(text), [0; 32]);
        let mut cells = row.as_bytes().split(|&byte| byte == delimiter);
        for value in values.get_mut(..self.numbers.len()).filter(|values| !values.is_empty())? {
            // `1,001` may be one number.
            let digits =
                cells.next().filter(|cell| cell.len() < 19 && matches!(cell, [b'1'..=b'9', ..]))?;
            *value = digits
                .iter()
                .try_fold(0, |x, &d| d.is_ascii_digit().then(|| 10 * x + i64::from(d - b'0')))?;
        }
        cells.next().is_none().then_some(())?;
        self.numbers.iter_mut().zip(values).for_each(|(column, value)| column.push_small(value));
        self.lines.push(line);
        Some(text.len() - rest.len())
    }

    /// The next row begins a block.
    pub(crate) fn end_block(&mut self) {
        let count = self.lines.len();
        self.breaks.extend((count > self.breaks.last().copied().unwrap_or(0)).then_some(count));
    }
}
