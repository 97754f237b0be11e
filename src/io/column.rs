//! A column of cells, stored as narrowly as its contents allow.

use std::borrow::Cow;

use crate::exact::Integer;

#[derive(Clone, Debug)]
pub(crate) enum Column {
    Small(Vec<i64>),
    /// Some entry is beyond 64 bits.
    Big(Vec<Integer>),
    Text(Vec<String>),
}
use Column::{Big, Small, Text};

impl Default for Column {
    fn default() -> Self {
        Small(Vec::new())
    }
}

/// Whether the text is an integer exactly as we would print it. `007` is a label.
#[inline]
fn is_canonical(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    text == "0"
        || (matches!(digits.first(), Some(b'1'..=b'9')) && digits.iter().all(u8::is_ascii_digit))
}

impl Column {
    pub(crate) fn len(&self) -> usize {
        match self {
            Small(cells) => cells.len(),
            Big(cells) => cells.len(),
            Text(cells) => cells.len(),
        }
    }

    pub(crate) fn is_text(&self) -> bool {
        matches!(self, Text(_))
    }

    #[inline]
    pub(crate) fn push_small(&mut self, value: i64) {
        match self {
            Small(cells) => cells.push(value),
            _ => self.push(value.into()),
        }
    }

    pub(crate) fn push(&mut self, value: Integer) {
        match (&mut *self, value.to_i64()) {
            (Small(cells), Some(small)) => cells.push(small),
            (Small(cells), None) => {
                *self = Big(cells.iter().map(|&cell| cell.into()).chain([value]).collect())
            }
            (Big(cells), _) => cells.push(value),
            (Text(cells), _) => cells.push(value.to_string()),
        }
    }

    /// The column stays one of integers while that loses nothing of the text.
    pub(crate) fn push_text(&mut self, text: &str) {
        if let Text(cells) = self {
            return cells.push(text.to_owned());
        }
        match is_canonical(text)
            .then(|| text.parse::<i64>().map(Integer::from).or_else(|_| text.parse()))
        {
            Some(Ok(value)) => self.push(value),
            _ => *self = Text(self.texts().map(Cow::into_owned).chain([text.to_owned()]).collect()),
        }
    }

    /// `None` in a column of text.
    #[inline]
    pub(crate) fn integer(&self, row: usize) -> Option<Integer> {
        match self {
            Small(cells) => Some(cells[row].into()),
            Big(cells) => Some(cells[row].clone()),
            Text(_) => None,
        }
    }

    /// `None` unless the entry is an integer of 64 bits.
    #[inline]
    pub(crate) fn small(&self, row: usize) -> Option<i64> {
        if let Small(cells) = self { Some(cells[row]) } else { self.integer(row)?.to_i64() }
    }

    pub(crate) fn text(&self, row: usize) -> Cow<'_, str> {
        match self {
            Small(cells) => cells[row].to_string().into(),
            Big(cells) => cells[row].to_string().into(),
            Text(cells) => cells[row].as_str().into(),
        }
    }

    pub(crate) fn texts(&self) -> impl Iterator<Item = Cow<'_, str>> {
        (0..self.len()).map(|row| self.text(row))
    }

    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        match self {
            Small(cells) => Small(rows.iter().map(|&row| cells[row]).collect()),
            Big(cells) => rows.iter().map(|&row| cells[row].clone()).collect(),
            Text(cells) => Text(rows.iter().map(|&row| cells[row].clone()).collect()),
        }
    }

    pub(crate) fn slice(&self, rows: std::ops::Range<usize>) -> Self {
        match self {
            Small(cells) => Small(cells[rows].to_vec()),
            _ => self.select(&rows.collect::<Vec<_>>()),
        }
    }

    pub(crate) fn append(&mut self, other: Self) {
        match (self, other) {
            (Small(cells), Small(more)) => cells.extend(more),
            (this, other) => other.texts().for_each(|text| this.push_text(&text)),
        }
    }
}

impl FromIterator<Integer> for Column {
    fn from_iter<I: IntoIterator<Item = Integer>>(values: I) -> Self {
        let mut column = Self::default();
        values.into_iter().for_each(|value| column.push(value));
        column
    }
}

/// By contents, however they are stored.
impl PartialEq for Column {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Small(these), Small(those)) => these == those,
            _ => self.texts().eq(other.texts()),
        }
    }
}
