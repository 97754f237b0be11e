//! Reads rows of exact numbers, with whatever else stands beside them.
//!
//! Every line is a row, a header, a title, a comment or empty. A title is reported in a note, and
//! a line that is none of these is an error.

use std::borrow::Cow;

use covrad_budget::Budget;
use covrad_exact::Rational;
use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::text::Text;

use super::cells::{TextRecord, TextRecords, before_comment, comment};
use super::column::Column;
use super::layout;
use super::layout::{Layout, Naming, Numbers};
use super::list::{List, Literals, is_vector, vector};
use super::literal::Parser;
use super::number::{check_undamaged, is_meant_as_number, number, unguarded};
use super::row::check_thousands;
use super::tokens::{Kind, Tokens};
use super::words::{is_among, is_open};

/// What a row that sums up the others is called.
const SUMMARIES: &str = "average avg gesamt grandtotal max mean median min somme subtotal sum summe total totale totals σ";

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
    /// If the rows stand in brackets: the list that each belongs to.
    pub lists: Vec<List>,
    /// The names that stand around those brackets.
    pub names: Vec<String>,
    /// The lines of the numbers among them that are no data, and what those are.
    pub roles: Vec<(usize, &'static str)>,
    /// What the reader had to decide.
    pub notes: Vec<String>,
}

impl Sheet {
    pub fn read(text: &Text, naming: &Naming, budget: &Budget) -> Result<Self> {
        let mut parser = Parser::new(&text.content);
        (parser.has_ranges, parser.budget) = (naming.has_ranges, budget.clone());
        let mut literals = Literals::default();
        let read = literals.read_titles(&mut parser).and_then(|()| {
            literals.read(&mut parser).map_err(|error| match parser.line() {
                line if line > literals.line => error
                    .at_line(line)
                    .at(format_args!("line {} opens a list that cannot be read", literals.line)),
                line => error.at_line(line),
            })
        });
        let is_code = literals.is_nested || parser.is_code;
        let mut sheet = match read.and_then(|()| Self::of_literals(literals, &parser)) {
            Ok(Some(sheet)) => sheet,
            other => {
                match (Self::from_cells(&text.content, naming, budget).and_then(Self::uncut), other)
                {
                    (Err(_), Err(error)) if is_code => return Err(error),
                    (table, _) => table?,
                }
            }
        };
        sheet.drop_total()?;
        sheet.notes.extend(text.note.clone());
        Ok(sheet)
    }

    /// Fails if the delimiter has cut through a list, so that a label holds a part of it.
    fn uncut(self) -> Result<Self> {
        for (_, column) in self.carried.iter().filter(|c| self.header.is_none() && c.1.is_text()) {
            for (cell, line) in column.texts().zip(&self.lines) {
                ensure!(
                    !is_open(&cell) || !cell.contains(|c: char| c.is_ascii_digit()),
                    Input,
                    "line {line}: {} is no label, as it opens a list of numbers",
                    quoted(&cell)
                );
            }
        }
        Ok(self)
    }

    /// A spreadsheet's last row may sum up the others. It is dropped only if its label and its
    /// numbers both say so, and gets a note if one of them does.
    fn drop_total(&mut self) -> Result<()> {
        let Some(last) = self.lines.len().checked_sub(1).filter(|last| *last > 1) else {
            return Ok(());
        };
        let labels =
            || self.carried.iter().map(|(_, column)| column).filter(|column| column.is_text());
        let is_named = labels().any(|column| is_among(&column.text(last), SUMMARIES));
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

    /// Whether the first numbers of a bare table count its rows, as an index would.
    pub fn may_have_index(&self) -> bool {
        let counts = |first: i64| {
            (first..).zip(0..self.lines.len()).all(|(k, row)| self.numbers[0].small(row) == Some(k))
        };
        self.header.is_none()
            && self.lists.is_empty()
            && self.numbers.len() > 2
            && (0..=1).any(counts)
    }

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
            "this row has {found} numbers, but the first has {expected}"
        );
        self.numbers
            .iter_mut()
            .zip(values)
            .for_each(|(column, value)| column.push_text(&value.to_string()));
        self.lines.push(line);
        Ok(())
    }

    /// `None` if a table would make more of the text, by carrying its labels.
    fn of_literals(literals: Literals, parser: &Parser) -> Result<Option<Self>> {
        if literals.rows.is_empty() || literals.has_words && !literals.is_nested {
            return Ok(None);
        }
        let names = parser.names.iter().map(|&name| name.into()).collect();
        let mut sheet =
            Self { names, roles: parser.roles.clone(), notes: literals.titles, ..Self::default() };
        for (line, list, values) in literals.rows {
            sheet.push_row(line, values).map_err(|error| error.at_line(line))?;
            sheet.lists.push(list);
        }
        Ok(Some(sheet))
    }

    fn from_cells(text: &str, naming: &Naming, budget: &Budget) -> Result<Self> {
        let (layout, notes) = layout::detect(text, naming)?;
        let names =
            |all: &Vec<String>| layout.numbers.columns().iter().map(|&k| all[k].clone()).collect();
        let (header, is_header_a_comment) =
            (layout.header.as_ref().map(names), layout.is_header_a_comment);
        let mut sheet = Self { header, is_header_a_comment, notes, ..Self::default() };
        if let Numbers::Columns(columns) = &layout.numbers {
            sheet.numbers.resize(columns.len(), Column::default());
        }
        let mut rows =
            OpenSheet { sheet, others: Vec::new(), width: 0, id: None, layout: &layout, naming };
        rows.widen(layout.header.as_ref().map_or(0, Vec::len));
        let (mut records, mut record) =
            (TextRecords::new(text, layout.delimiter), TextRecord::default());
        records.has_labels = layout.has_labels;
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
            match layout.header.as_ref().map_or("", |header| &header[index]) {
                "" if column.texts().all(|text| text.is_empty()) => {}
                "" => sheet.carried.push((format!("column_{}", index + 1), column)),
                name => sheet.carried.push((name.to_owned(), column)),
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

/// A sheet while its rows are being read.
struct OpenSheet<'a> {
    sheet: Sheet,
    /// The columns that hold none of the numbers, with their positions.
    others: Vec<(usize, Column)>,
    width: usize,
    /// The words and the number of the last label that ended in a number.
    id: Option<(String, Rational)>,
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
                vector(before_comment(cell(*index)), self.naming.has_ranges)?,
            )?,
            Numbers::Columns(indices) => {
                for (column, &index) in self.sheet.numbers.iter_mut().zip(indices) {
                    let Ok(small) = cell(index).parse() else {
                        let value = number(before_comment(cell(index)), *delimiter == b';');
                        let at = |error: covrad_exact::error::Error| {
                            error.at(format_args!("column {}", index + 1))
                        };
                        column.push_text(&value.map_err(at)?.to_string());
                        continue;
                    };
                    column.push_small(small);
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
            self.widen(cells.len());
            return self.account_for(record);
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

    /// With no header to go by, no number may stand beside those of a row, or hide in its label.
    fn account_for(&mut self, TextRecord { cells, source, .. }: &TextRecord) -> Result<()> {
        let (Layout { numbers, has_labels, .. }, noun) = (self.layout, self.naming.noun);
        ensure!(
            !has_labels || !cells[0].is_empty(),
            Input,
            "this row lacks the label that the others have"
        );
        let Numbers::Columns(columns) = numbers else { return Ok(()) };
        for (k, cell) in cells
            .iter()
            .enumerate()
            .skip((*has_labels).into())
            .filter(|(k, _)| !columns.contains(k))
        {
            if is_meant_as_number(cell)
                || cell.trim_start_matches(['-', '−']).starts_with(|c: char| c.is_ascii_digit())
            {
                check_undamaged(cell)?;
                bail!(
                    Input,
                    "the first row has {} numbers, but here {} stands beside them",
                    columns.len(),
                    quoted(cell)
                );
            }
            // `run 7` and `run 8` are labels, but `run 7` and `walk 3` may have taken a number each.
            let last = Tokens::new(cell).last().filter(|last| last.kind == Kind::Number);
            if let (Some(last), Cow::Borrowed(_), true) = (last, cell, k + 1 == columns[0])
                && let words = cell[..last.start].trim_end_matches(['-', '−'])
                && !words.ends_with(char::is_alphanumeric)
            {
                let id = (words.to_owned(), number(last.text, false)?);
                let before = self.id.replace(id.clone());
                ensure!(
                    !words.contains([':', '='])
                        && before.map_or(id.1 > 0, |before| before.0 == id.0 && before.1 < id.1),
                    Input,
                    "{} ends in a number, which may be one of the {noun}. If so, put a colon before it; if not, put the label in quotes",
                    quoted(cell)
                );
            }
        }
        let is_long = |k: &usize| cells.get(*k).is_some_and(|cell| cell.len() >= 3);
        if columns.iter().any(is_long) { check_thousands(source) } else { Ok(()) }
    }

    /// A label such as `#12` in the first column must not make its row vanish.
    fn check_comment(&self, line: &str) -> Result<()> {
        let columns = self.layout.numbers.columns();
        if !columns.contains(&0) && comment(line).is_some_and(|rest| !rest.starts_with(' ')) {
            let cells = TextRecords::split(line, self.layout.delimiter);
            let is_row = columns.iter().all(|&k| {
                cells.get(k).is_some_and(|cell| is_meant_as_number(cell) || is_vector(cell))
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
