//! A whole text: titles and comments, then a header with its table, or else rows that look alike.

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure, quoted};
use covrad_exact::{Integer, Rational};
use covrad_files::input::Input;
use covrad_files::text::{is_blank, lines, split_line};
use itertools::Itertools;

use super::calls::is_call;
use super::column::Column;
use super::header::Header;
use super::label::{Mark, check_alike};
use super::lines::{
    MAX_TITLES, check_title, check_unlike_rows, comment, has_content, is_title, pieces,
};
use super::naming::{Naming, Numbers};
use super::number::is_meant_as_number;
use super::records::check_comment;
use super::rows::Shape;
use super::separators::Gap;
use super::sheet::Sheet;
use super::tokens::Tokens;
use super::words::{is_among, may_name_number};
use super::{rows, table};

/// What a row that sums up the others is called.
const SUMMARIES: &str = "average avg gesamt grandtotal max mean median min somme subtotal sum summe total totale totals σ";

/// The first header above the rows, with its line and its place in the text.
#[doc(hidden)]
pub fn find_header(text: &str, naming: &Naming) -> Result<Option<(usize, usize, Header)>> {
    let (mut titles, mut filled) = (
        0,
        lines(text).filter(|(_, line)| has_content(line) || comment(line).is_some()).peekable(),
    );
    while let Some((number, line)) = filled.next().filter(|_| titles < MAX_TITLES) {
        let (at, is_comment) = (line.as_ptr().addr() - text.as_ptr().addr(), !has_content(line));
        // Of several comments, only the last can be a header.
        let may_be = !is_comment
            || filled.peek().is_some_and(|(_, next)| has_content(next) && !is_title(next));
        let has_names = line.contains(char::is_alphabetic) || line.starts_with([',', ';', '\t']);
        if may_be
            && has_names
            && let Some(header) =
                Header::of(&text[at..], naming).map_err(|error| error.at_line(number))?
        {
            return Ok(Some((number, at, header)));
        } else if !is_comment
            && !is_title(line)
            && (line.contains('[')
                || !line.trim_start_matches([' ', '"']).starts_with(char::is_alphabetic))
        {
            break;
        }
        titles += usize::from(!is_comment);
    }
    Ok(None)
}

#[doc(hidden)]
impl Sheet {
    pub fn read(text: &str, naming: &Naming, budget: &Budget) -> Result<Self> {
        let (mut sheet, content) = (Self::default(), || {
            lines(text).filter(|(_, line)| has_content(line) && Tokens::new(line).next().is_some())
        });
        let place = |line: &str| line.as_ptr().addr() - text.as_ptr().addr();
        let is_literal = text.starts_with(['[', '(', '{']) || is_call(&Tokens::new(text));
        if !is_literal && let Some((first, at, header)) = find_header(text, naming)? {
            for (number, title) in content().take_while(|line| line.0 < first) {
                let is_row = !is_title(title)
                    && (title.contains(['(', '[']) && matches!(header.numbers, Numbers::Vector(_))
                        || pieces(title).filter(|piece| is_meant_as_number(piece)).count()
                            == header.numbers.columns().len());
                ensure!(
                    !is_row,
                    Input,
                    "line {number}: {} stands above the header, and may be a row. If it is a title, put # before it",
                    quoted(title)
                );
                sheet.notes.push(check_title(number, title)?);
            }
            let mut input = Input::new(text);
            input.skip(at + header.length);
            sheet.is_header_a_comment = !has_content(split_line(&text[at..]).0);
            table::read(&mut sheet, &header, input, naming, budget)?;
            if let Some((name, _)) = sheet
                .carried
                .iter()
                .find(|(_, column)| sheet.is_header_a_comment && !column.is_text())
            {
                sheet.notes.push(format!("the comment on line {first} was taken for a header, so the numbers under {} are not {}", quoted(name), naming.noun));
            }
            return sheet.without_total();
        }
        let titles =
            content().take(MAX_TITLES).take_while(|(_, line)| is_title(line)).collect_vec();
        // If all lines look like titles, the first tells best what is wrong.
        let Some((first, row)) = content().nth(titles.len()).or(titles.first().copied()) else {
            return Ok(sheet);
        };
        let titles = titles.into_iter().filter(|title| title.0 < first).collect_vec();
        for &(number, title) in &titles {
            match title
                .trim_end_matches(is_blank)
                .strip_suffix('=')
                .filter(|name| pieces(name).count() == 1)
            {
                Some(variable) => sheet.names.push(variable.trim().into()),
                None => sheet.notes.push(check_title(number, title)?),
            }
        }
        let shape = rows::read(&mut sheet, Tokens::at(text, place(row), first), naming, budget)?;
        for (number, title) in titles {
            check_unlike_rows(title, row, sheet.numbers.len(), number + 1 < first, naming)
                .map_err(|error| error.at_line(number))?;
        }
        let sheet = sheet.without_total()?;
        if let Some((_, labels)) = sheet.carried.first().filter(|_| shape.mark != Mark::None) {
            sheet.check_labels(labels, shape, naming.are_parts)?;
            for (number, line) in lines(text).filter(|_| shape.mark == Mark::Cell) {
                check_comment(line, 1 + if sheet.has_brackets { 1 } else { sheet.numbers.len() })
                    .map_err(|error| error.at_line(number))?;
            }
        }
        Ok(sheet)
    }

    /// Fails if a label may own the first number of its row, or is not like the others.
    fn check_labels(&self, labels: &Column, shape: Shape, are_parts: bool) -> Result<()> {
        let is_one_word = labels.texts().all_equal();
        // As in `v 7 2 3` above `v 8 4 5`. Sorted points rise too, but hardly by one each time.
        let step = if are_parts { 1 } else { i64::MAX };
        let firsts = (0..self.lines.len()).map(|row| self.numbers[0].small(row).map(i128::from));
        let rises = firsts
            .tuple_windows()
            .all(|(a, b)| a.zip(b).is_some_and(|(a, b)| (1..=step.into()).contains(&(b - a))));
        let is_doubtful = |label: &str| match (shape.mark, shape.separator) {
            (Mark::Cell, _) | (_, None) => false,
            (Mark::Blank, Some(gap)) => {
                gap != Gap::Blank || is_one_word && rises || may_name_number(label, is_one_word)
            }
            (_, Some(gap)) => may_name_number(label, shape.is_tight && gap == Gap::Blank),
        };
        let labels = self.lines.iter().copied().zip(labels.texts().map(String::from)).collect_vec();
        check_alike(&labels, shape.mark, are_parts, &is_doubtful)
    }

    /// A spreadsheet's last row may sum up the others. It is dropped if its label and its numbers both say so.
    fn without_total(mut self) -> Result<Self> {
        let Some(last) = self.lines.len().checked_sub(1).filter(|last| *last > 1) else {
            return Ok(self);
        };
        let labels =
            || self.carried.iter().map(|(_, column)| column).filter(|column| column.is_text());
        let is_named = labels().any(|column| is_among(&column.text(last), SUMMARIES));
        let lacks_only_last = |column: &Column| {
            (0..=last).rev().all(|row| column.text(row).is_empty() == (row == last))
        };
        // In these columns a row that covrad saved has a value of its own, and a total has the sum or none.
        let has_own = |(name, column): &(String, Column)| {
            let sum = || (0..last).filter_map(|row| column.integer(row)).sum::<Integer>();
            (name == "given" || name.ends_with("_den"))
                && !column.text(last).is_empty()
                && column.integer(last) != Some(sum())
        };
        if !is_named && (!labels().any(lacks_only_last) || self.carried.iter().any(has_own)) {
            return Ok(self);
        }
        let mut sums = vec![Rational::default(); self.numbers.len()];
        for row in 0..last {
            sums.iter_mut().zip(self.row(row)?).for_each(|(sum, x)| *sum += x);
        }
        let (line, is_sum) = (self.lines[last], sums == self.row(last)?);
        ensure!(
            is_named == is_sum,
            Input,
            "line {line}: this row may be a total or another summary of the rows above; remove it, or give it another label"
        );
        if is_sum {
            self.lines.pop();
            let columns =
                self.numbers.iter_mut().chain(self.carried.iter_mut().map(|(_, column)| column));
            columns.for_each(|column| *column = column.slice(0..last));
            self.notes.push(format!("line {line} was skipped: it is the total of the rows above"));
        }
        Ok(self)
    }

    /// Whether nothing but their place says that the first or the last numbers of the rows belong to them.
    pub fn is_bare(&self) -> bool {
        self.header.is_none() && !self.has_brackets
    }

    /// Whether the first numbers count the rows, as an index would.
    pub fn may_have_index(&self) -> bool {
        let counts = |first: i64| {
            (first..).zip(0..self.lines.len()).all(|(k, row)| self.numbers[0].small(row) == Some(k))
        };
        self.is_bare() && self.numbers.len() > 2 && self.lines.len() > 1 && (0..=1).any(counts)
    }
}
