//! Splits delimited text into records and cells.
//!
//! This is CSV with what people add to it: comments, blanks as the delimiter, and vectors such as
//! `(1, 2, 3)` that keep their commas without quotes.

use std::borrow::Cow;

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::text::{is_blank, lines, split_line};

use super::list::is_vector;
use super::number::starts_with_error_value;
use super::tokens::{group_length, is_spaced_fraction};

/// In the order of preference. A space stands for any run of blanks.
pub const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b' '];

#[derive(Clone, Default)]
pub struct TextRecord<'a> {
    pub line: usize,
    /// The first line, as it stands.
    pub source: &'a str,
    /// Without the empty ones at the end.
    pub cells: Vec<Cow<'a, str>>,
}

/// What follows the marker, if the line is a comment.
#[inline]
pub fn comment(line: &str) -> Option<&str> {
    if line.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let line = line.trim_start_matches(is_blank);
    let text = ["#", "%", "//"].iter().find_map(|marker| line.strip_prefix(marker))?;
    (!starts_with_error_value(line)).then_some(text)
}

/// The text up to a trailing `# comment`.
pub fn before_comment(text: &str) -> &str {
    let start = [" #", "\t#", " %", " //"].iter().filter_map(|marker| text.find(marker)).min();
    // `5 %` is a percentage, which must not be read as 5.
    start
        .filter(|&start| text[start..].trim() != "%" && !has_spaced_fraction(text, start))
        .map_or(text, |start| text[..start].trim_end())
}

fn has_spaced_fraction(text: &str, blank: usize) -> bool {
    text[..blank].trim_end().ends_with(|c: char| c.is_ascii_digit())
        && is_spaced_fraction(&text[blank + 1..])
}

/// The label of a row such as `v1 = 0, 0`, `A 0,0`, `1) 0 0` or R's `[1,] 0 0`, and the rest.
pub(crate) fn split_label(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_matches(is_blank);
    let marked = line
        .find([':', '='])
        .filter(|&at| !line[..at].contains([',', ';', '\t', '"', '.', '<', '>', '#']));
    let end = marked.map(|at| line.len() - line[at..].trim_start_matches([':', '=']).len());
    let (label, rest) = line.split_at(end.or(line.find(|c| is_blank(c) || c == ';'))?);
    let (mark, rest) = (rest.chars().next()?, rest.trim_start_matches(|c| is_blank(c) || c == ';'));
    let shape = label.replace(|c: char| c.is_ascii_digit(), "");
    let is_label = match &*shape {
        _ if marked.is_some() => {
            !before_comment(rest).contains([':', '=']) && (mark == ' ' || shape != ":")
        }
        ")" | "()" | "[]" | "[,]" => true,
        "." => label.ends_with('.') && !rest.contains('.'),
        word => {
            word.chars().all(|c| c.is_alphabetic() || "_{}$".contains(c))
                && label.starts_with(char::is_alphabetic)
                && (mark != ' ' || word.chars().filter(|c| c.is_alphabetic()).count() == 1)
        }
    };
    (is_label && !rest.starts_with(char::is_alphabetic)).then_some((label, rest))
}

#[derive(Clone)]
pub struct TextRecords<'a> {
    pub rest: &'a str,
    pub line: usize,
    pub delimiter: u8,
    /// Whether the first cell is a label that [`split_label`] finds, or else empty.
    pub(crate) has_labels: bool,
}

impl<'a> TextRecords<'a> {
    pub fn new(text: &'a str, delimiter: u8) -> Self {
        Self { rest: text, line: 0, delimiter, has_labels: false }
    }

    /// The cells of one line, or none if its quotes are broken.
    pub fn split(line: &'a str, delimiter: u8) -> Vec<Cow<'a, str>> {
        Self::new(line, delimiter).first()
    }

    pub fn first(mut self) -> Vec<Cow<'a, str>> {
        let mut record = TextRecord::default();
        self.read_cells(&mut record).map_or(Vec::new(), |()| record.cells)
    }

    /// Passes over whole lines.
    pub(crate) fn skip_lines(&mut self, count: usize) {
        (0..count).for_each(|_| self.rest = split_line(self.rest).1);
        self.line += count;
    }

    /// The usual line of a large file: as many natural numbers as fit `values`, and nothing else.
    ///
    /// Returns its number. Any other line is left for [`Self::read`].
    #[inline]
    pub(crate) fn read_plain(&mut self, values: &mut [i64]) -> Option<usize> {
        let (bytes, mut at, count) = (self.rest.as_bytes(), 0, values.len());
        for (k, value) in values.iter_mut().enumerate() {
            let start = at;
            *value = 0;
            while let Some(digit) =
                bytes.get(at).filter(|byte| byte.is_ascii_digit() && at < start + 18)
            {
                (*value, at) = (*value * 10 + i64::from(digit - b'0'), at + 1);
            }
            // `1,001` may be one number.
            let is_empty = at == start || bytes[start] == b'0' && at > start + 1;
            at += usize::from(k + 1 == count && bytes.get(at) == Some(&b'\r'));
            if is_empty || *bytes.get(at)? != if k + 1 == count { b'\n' } else { self.delimiter } {
                return None;
            }
            at += 1;
        }
        (self.rest, self.line) = (&self.rest[at..], self.line + 1);
        Some(self.line)
    }

    /// Reads the next record, which has no cells if it is a comment. False at the end.
    #[inline]
    pub fn read(&mut self, record: &mut TextRecord<'a>) -> Result<bool> {
        if self.rest.is_empty() {
            return Ok(false);
        }
        self.line += 1;
        record.cells.clear();
        let (source, after) = split_line(self.rest);
        (record.line, record.source) = (self.line, source);
        if comment(source).is_some() {
            self.rest = after;
        } else {
            let is_open = |at: &usize| {
                has_spaced_fraction(source, *at) && !source[*at..].contains([')', ']', '"'])
            };
            if let Some(at) = source.find(" //").filter(is_open) {
                let (line, shown) = (self.line, quoted(&source[at + 1..]));
                bail!(
                    Input,
                    "line {line}: {shown} may be a denominator or a comment; write a fraction as 3/2, or a comment after #"
                );
            }
            self.read_cells(record).map_err(|error| error.at_line(record.line))?;
        }
        Ok(true)
    }

    fn read_cells(&mut self, record: &mut TextRecord<'a>) -> Result<()> {
        let delimiter = char::from(self.delimiter);
        let is_padding =
            move |c: char| is_blank(c) && c != '\n' && c != '\r' && (c != delimiter || c == ' ');
        let ends_cell = move |c: char| {
            c == delimiter || c == '\n' || c == '\r' || (delimiter == ' ' && is_blank(c))
        };
        let mut line_end = self.rest.len() - split_line(self.rest).0.len();
        if self.has_labels {
            let (label, rest) = split_label(split_line(self.rest).0).unwrap_or(("", self.rest));
            record.cells.push(label.into());
            self.rest = &self.rest[rest.as_ptr().addr() - self.rest.as_ptr().addr()..];
        }
        loop {
            self.rest = self.rest.trim_start_matches(is_padding);
            if self.rest.starts_with('"') {
                let cell = self.quoted_cell()?;
                record.cells.push(cell);
                line_end = self.rest.len() - split_line(self.rest).0.len();
            } else {
                let line = &self.rest[..self.rest.len() - line_end];
                if delimiter == ' '
                    && !record.cells.is_empty()
                    && line != "%"
                    && comment(line).is_some()
                {
                    break;
                }
                // Only the start of the line is searched, so that a line of brackets is not quadratic.
                let group = group_length(&line[..line.floor_char_boundary(1 << 16)])
                    .filter(|&n| is_vector(&line[..n]))
                    .unwrap_or(0);
                let length = line[group..].find(ends_cell).map_or(line.len(), |end| group + end);
                record.cells.push(line[..length].trim_end_matches(is_padding).into());
                self.rest = &self.rest[length..];
            }
            ensure!(
                record.cells.len() <= 10_000,
                Limit,
                "there are more than the limit of 10000 columns"
            );
            self.rest = self.rest.trim_start_matches(is_padding);
            match self.rest.strip_prefix(delimiter) {
                _ if self.rest.len() == line_end => break,
                Some(rest) => self.rest = rest,
                None if delimiter == ' ' => {}
                None => bail!(Input, "text follows a closing quote"),
            }
        }
        self.rest = split_line(self.rest).1;
        while record.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Ok(())
    }

    fn quoted_cell(&mut self) -> Result<Cow<'a, str>> {
        let (body, mut end) = (&self.rest[1..], 0);
        loop {
            let Some(quote) = body[end..].find('"') else {
                bail!(Input, "a quote is opened and never closed")
            };
            end += quote + 1;
            if !body[end..].starts_with('"') {
                break;
            }
            end += 1;
        }
        self.line += lines(&body[..end]).count() - 1;
        self.rest = &body[end..];
        Ok(body[..end - 1].replace("\"\"", "\"").into())
    }
}
