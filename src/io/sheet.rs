//! Reads rows of exact numbers, with whatever else stands beside them.
//!
//! Every line is a row, a header, a title, a comment or empty. A title is reported in a note, and
//! a line that is none of these is an error.

use itertools::Itertools;

use super::cells::{TextRecord, TextRecords, before_comment, comment};
use super::layout::{self, Layout, Naming, Numbers};
use super::nested::{self, List};
use super::number::{is_meant_as_number, number, unguarded};
use super::text::{Text, is_blank, lines};
use super::{Column, parse_list, simplified};
use crate::budget::Budget;
use crate::error::{Result, bail, ensure, quoted};
use crate::exact::Rational;

/// What a row that sums up the others is called.
const SUMMARIES: &str = "average avg gesamt grandtotal max mean median min somme subtotal sum summe total totale totals σ";

#[derive(Default)]
pub(crate) struct Sheet {
    /// One column for each coordinate. A fraction is kept as its text.
    pub(crate) numbers: Vec<Column>,
    pub(crate) carried: Vec<(String, Column)>,
    /// The line of each row.
    pub(crate) lines: Vec<usize>,
    /// The names of the columns of numbers, if there is a header.
    pub(crate) header: Option<Vec<String>>,
    pub(crate) is_header_a_comment: bool,
    /// If the rows stand in brackets: the list that each belongs to.
    pub(super) lists: Vec<List>,
    /// The names that stand around those brackets.
    pub(super) names: Vec<String>,
    /// What the reader had to decide.
    pub(crate) notes: Vec<String>,
}

impl Sheet {
    pub(crate) fn read(text: &mut Text, naming: &Naming, budget: &Budget) -> Result<Self> {
        text.remove_fences();
        let mut sheet = match Self::from_brackets(&text.content, naming, budget)? {
            Some(sheet) => sheet,
            None => Self::from_cells(
                &text.content,
                layout::detect(&text.content, naming)?,
                naming,
                budget,
            )?,
        };
        sheet.drop_total()?;
        sheet.notes.extend(
            text.inferred.map(|name| format!("the file is not UTF-8, and was read as {name}")),
        );
        Ok(sheet)
    }

    /// A spreadsheet's last row may sum up the others. It is dropped only if its label and its
    /// numbers both say so, and gets a note if one of them does.
    fn drop_total(&mut self) -> Result<()> {
        let Some(last) = self.lines.len().checked_sub(1).filter(|last| *last > 1) else {
            return Ok(());
        };
        let labels =
            || self.carried.iter().map(|(_, column)| column).filter(|column| column.is_text());
        let is_named = labels()
            .any(|column| SUMMARIES.split_whitespace().contains(&&*simplified(&column.text(last))));
        if !is_named
            && !labels().any(|column| {
                column.text(last).is_empty() && (0..last).all(|row| !column.text(row).is_empty())
            })
        {
            return Ok(());
        }
        let mut sums = vec![Rational::default(); self.numbers.len()];
        for row in 0..last {
            sums.iter_mut().zip(self.row(row)?).for_each(|(sum, x)| *sum += x);
        }
        let (line, is_sum) = (self.lines[last], sums == self.row(last)?);
        if is_named && is_sum {
            self.lines.pop();
            let columns =
                self.numbers.iter_mut().chain(self.carried.iter_mut().map(|(_, column)| column));
            columns.for_each(|column| *column = column.slice(0..last));
            self.notes.push(format!("line {line} was skipped: it is the total of the rows above"));
        } else if is_named || is_sum {
            self.notes.push(format!("line {line} was read as a row, but it may be a total or another summary of the rows above"));
        }
        Ok(())
    }

    /// The numbers of one row.
    pub(crate) fn row(&self, row: usize) -> Result<Vec<Rational>> {
        let cell = |column: &Column| {
            column.integer(row).map_or_else(|| number(&column.text(row), false), |x| Ok(x.into()))
        };
        self.numbers.iter().map(cell).collect()
    }

    pub(crate) fn push_row(&mut self, line: usize, values: Vec<Rational>) -> Result<()> {
        if self.numbers.is_empty() {
            self.numbers.resize(values.len(), Column::default());
        }
        let (found, expected) = (values.len(), self.numbers.len());
        ensure!(
            found == expected,
            Input,
            "this row has {found} numbers, but the first has {expected}"
        );
        self.numbers
            .iter_mut()
            .zip(values)
            .for_each(|(column, value)| column.push_text(&value.to_string()));
        self.lines.push(line);
        Ok(())
    }

    /// A file that holds only vectors in brackets, perhaps nested, perhaps several on a line.
    fn from_brackets(text: &str, naming: &Naming, budget: &Budget) -> Result<Option<Self>> {
        let code = lines(text)
            .map(|(_, line)| if comment(line).is_some() { "" } else { before_comment(line) });
        let Some(first) = code.clone().find(|line| !line.chars().all(is_blank)) else {
            return Ok(None);
        };
        if !first.contains(['(', '[', '{', '⟨', '=']) {
            return Ok(None);
        }
        let code = code.into_iter().join("\n");
        let Some(nest) = nested::parse(&code) else { return Ok(None) };
        let mut sheet =
            Self { names: nest.names.iter().map(|&name| name.into()).collect(), ..Self::default() };
        let has_ranges =
            naming.has_ranges && !nest.names.iter().any(|name| name.ends_with("array"));
        for (index, vector) in nest.vectors.iter().enumerate() {
            budget.check_at(index, 256)?;
            let text = vector.text.replace('"', "");
            // Julia and MATLAB write a whole matrix as `[1 2; 3 4]`.
            let rows =
                text.strip_prefix('[').and_then(|text| text.strip_suffix(']')).filter(|inside| {
                    inside.split_once(';').is_some_and(|(first, _)| {
                        first.split_whitespace().count() > 1
                            && parse_list(first).is_ok_and(|row| row.len() > 1)
                    })
                });
            for row in
                rows.map_or(vec![&text[..]], |rows| rows.trim_end().split_terminator(';').collect())
            {
                let values = vector_of(row, has_ranges);
                values
                    .and_then(|values| sheet.push_row(vector.line, values))
                    .map_err(|error| error.at_line(vector.line))?;
                sheet.lists.push(if rows.is_some() {
                    List::Brackets(usize::MAX - index)
                } else {
                    vector.list
                });
            }
        }
        Ok(Some(sheet))
    }

    fn from_cells(text: &str, layout: Layout, naming: &Naming, budget: &Budget) -> Result<Self> {
        let title = layout
            .title
            .iter()
            .map(|(line, text)| format!("line {line} was taken for a title: {text}"));
        let mut sheet = Self {
            header: layout.header.as_ref().map(|header| {
                layout.numbers.columns().iter().map(|&k| header[k].clone()).collect()
            }),
            is_header_a_comment: layout.is_header_a_comment,
            notes: title.collect(),
            ..Self::default()
        };
        if let Numbers::Columns(columns) = &layout.numbers {
            sheet.numbers.resize(columns.len(), Column::default());
        }
        let mut rows = OpenSheet { sheet, others: Vec::new(), width: 0, layout: &layout, naming };
        rows.widen(layout.header.as_ref().map_or(0, Vec::len));
        let (mut records, mut record) =
            (TextRecords::new(text, layout.delimiter), TextRecord::default());
        records.skip_lines(layout.preamble);
        let mut plain = vec![0; rows.sheet.numbers.len()];
        let is_in_order =
            !plain.is_empty() && layout.numbers.columns().iter().copied().eq(0..plain.len());
        for step in 0.. {
            budget.check_at(step, 1024)?;
            if is_in_order
                && rows.others.is_empty()
                && let Some(line) = records.read_plain(&mut plain)
            {
                rows.sheet
                    .numbers
                    .iter_mut()
                    .zip(&plain)
                    .for_each(|(column, value)| column.push_small(*value));
                rows.sheet.lines.push(line);
            } else if records.read(&mut record)? {
                rows.read(&mut record).map_err(|error| error.at_line(record.line))?;
            } else {
                break;
            }
        }
        let OpenSheet { mut sheet, others, .. } = rows;
        for (index, column) in others {
            match layout
                .header
                .as_ref()
                .map(|header| header[index].as_str())
                .filter(|name| !name.is_empty())
            {
                Some(name) => sheet.carried.push((name.to_owned(), column)),
                None if column.texts().all(|text| text.is_empty()) => {}
                None => sheet.carried.push((format!("column_{}", index + 1), column)),
            }
        }
        if sheet.is_header_a_comment
            && let Some((name, _)) = sheet.carried.iter().find(|(_, column)| !column.is_text())
        {
            sheet.notes.push(format!(
                "the comment on line {} was taken for a header, so the numbers under {} are not {}",
                layout.preamble,
                quoted(name),
                naming.noun
            ));
        }
        Ok(sheet)
    }
}

fn vector_of(text: &str, has_ranges: bool) -> Result<Vec<Rational>> {
    let has_dots = ["..", "…", "dots"].iter().any(|dots| text.contains(dots));
    ensure!(
        has_ranges || !has_dots,
        Input,
        "{} has dots in place of some entries; print it in full",
        quoted(text)
    );
    parse_list(text)
}

/// A sheet while its rows are being read.
struct OpenSheet<'a> {
    sheet: Sheet,
    /// The columns that hold none of the numbers, with their positions.
    others: Vec<(usize, Column)>,
    width: usize,
    layout: &'a Layout,
    naming: &'a Naming,
}

impl OpenSheet<'_> {
    fn widen(&mut self, width: usize) {
        for index in
            (self.width..width).filter(|index| !self.layout.numbers.columns().contains(index))
        {
            let mut column = Column::default();
            self.sheet.lines.iter().for_each(|_| column.push_text(""));
            self.others.push((index, column));
        }
        self.width = self.width.max(width);
    }

    #[inline]
    fn read(&mut self, record: &mut TextRecord) -> Result<()> {
        let Layout { header, numbers, delimiter, .. } = self.layout;
        if record.cells.is_empty() {
            return self.check_comment(record.source);
        }
        if header
            .as_ref()
            .is_some_and(|header| header[0] == record.cells[0] && *header == record.cells)
        {
            self.sheet.notes.push(format!("line {} repeats the header", record.line));
            return Ok(());
        }
        if record.cells.len() != self.width || header.is_none() {
            self.fit(record)?;
        }
        let cell = |index: usize| record.cells.get(index).map_or("", |cell| cell);
        match numbers {
            Numbers::Vector(index) => self.sheet.push_row(
                record.line,
                vector_of(before_comment(cell(*index)), self.naming.has_ranges)?,
            )?,
            Numbers::Columns(indices) => {
                for (column, &index) in self.sheet.numbers.iter_mut().zip(indices) {
                    match cell(index).parse() {
                        Ok(small) => column.push_small(small),
                        Err(_) => {
                            let value = number(before_comment(cell(index)), *delimiter == b';');
                            column.push_text(
                                &value
                                    .map_err(|error| {
                                        error.at(format_args!("column {}", index + 1))
                                    })?
                                    .to_string(),
                            );
                        }
                    }
                }
                self.sheet.lines.push(record.line);
            }
        }
        self.others
            .iter_mut()
            .for_each(|(index, column)| column.push_text(unguarded(cell(*index))));
        Ok(())
    }

    /// Deals with a row whose length the header does not explain, and with every row if there is none.
    fn fit(&mut self, record: &mut TextRecord) -> Result<()> {
        let (Layout { header, numbers, delimiter, .. }, cells) = (self.layout, &mut record.cells);
        let last_number = numbers.columns().iter().max().copied().unwrap_or(0);
        // A comment after the numbers can hold the delimiter.
        let starts_comment = |k: usize| {
            k >= last_number
                && (before_comment(&cells[k]) != cells[k]
                    || (k >= self.width.max(last_number + 1) && comment(&cells[k]).is_some()))
        };
        if let Some(k) = (0..cells.len()).find(|&k| {
            cells[k].parse::<i64>().is_err()
                && (k == last_number || header.is_some())
                && starts_comment(k)
                && cells.len() > self.width
        }) {
            cells.truncate(if comment(&cells[k]).is_some() { k } else { k + 1 });
        }
        if header.is_none() {
            let is_number = |cell: &str| {
                is_meant_as_number(cell) || cell.starts_with(|c: char| c.is_ascii_digit())
            };
            let stray =
                (0..cells.len()).find(|k| !numbers.columns().contains(k) && is_number(&cells[*k]));
            if let (Some(k), Numbers::Columns(columns)) = (stray, numbers) {
                super::check_undamaged(&cells[k])?;
                bail!(
                    Input,
                    "the first row has {} numbers, but here {} stands beside them",
                    columns.len(),
                    quoted(&cells[k])
                );
            }
            self.widen(cells.len());
            return Ok(());
        }
        // Between blanks, a missing or extra word shifts the later columns.
        let numbers_lead = last_number + 1 == numbers.columns().len();
        if cells.len() > self.width
            && *delimiter == b' '
            && numbers_lead
            && self.width > last_number + 1
            && !is_meant_as_number(&cells[self.width - 1])
        {
            let tail = cells.split_off(self.width - 1).join(" ");
            cells.push(tail.into());
        }
        let fits = cells.len() == self.width
            || (cells.len() < self.width && (*delimiter != b' ' || numbers_lead));
        ensure!(
            fits,
            Input,
            "this row has {} cells, but the header has {}",
            cells.len(),
            self.width
        );
        Ok(())
    }

    /// A label such as `#12` in the first column must not make its row vanish.
    fn check_comment(&self, line: &str) -> Result<()> {
        let columns = self.layout.numbers.columns();
        if !columns.contains(&0) && comment(line).is_some_and(|rest| !rest.starts_with(' ')) {
            let cells = TextRecords::split(line, self.layout.delimiter);
            let is_row = columns.iter().all(|&k| {
                cells
                    .get(k)
                    .is_some_and(|cell| is_meant_as_number(cell) || super::list::is_vector(cell))
            });
            ensure!(
                !is_row,
                Input,
                "{} is a comment or a row. Put a space after the mark, or the label in quotes",
                quoted(line)
            );
        }
        Ok(())
    }
}
