//! A column of cells.

use std::borrow::Cow;

use covrad_exact::Integer;

/// To a dataframe the first two are `Int64`, and the others `String`. A column keeps that type
/// whichever rows are taken from it. It changes only where a new entry would otherwise be lost.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[doc(hidden)]
pub enum Column {
    Small(Vec<i64>),
    /// Some cell is empty.
    Gappy(Vec<Option<i64>>),
    /// For integers beyond 64 bits.
    Big(Vec<Option<Integer>>),
    Text(Vec<String>),
}
use Column::{Big, Gappy, Small, Text};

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
    #[expect(clippy::len_without_is_empty, reason = "nothing asks that")]
    pub fn len(&self) -> usize {
        match self {
            Small(cells) => cells.len(),
            Gappy(cells) => cells.len(),
            Big(cells) => cells.len(),
            Text(cells) => cells.len(),
        }
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Text(_))
    }

    #[inline]
    pub fn push_small(&mut self, value: i64) {
        match self {
            Small(cells) => cells.push(value),
            _ => self.push(value.into()),
        }
    }

    pub fn push(&mut self, value: Integer) {
        match (&mut *self, value.to_i64()) {
            (Small(cells), Some(small)) => cells.push(small),
            (Gappy(cells), Some(small)) => cells.push(Some(small)),
            (Small(_) | Gappy(_), None) => {
                self.widen();
                self.push(value);
            }
            (Big(cells), _) => cells.push(Some(value)),
            (Text(cells), _) => cells.push(value.to_string()),
        }
    }

    pub fn push_empty(&mut self) {
        match self {
            Small(cells) => *self = Gappy(cells.iter().copied().map(Some).chain([None]).collect()),
            Gappy(cells) => cells.push(None),
            Big(cells) => cells.push(None),
            Text(cells) => cells.push(String::new()),
        }
    }

    /// Makes a column of integers take any size.
    pub fn widen(&mut self) {
        if let Small(_) | Gappy(_) = self {
            *self = Big((0..self.len()).map(|row| self.integer(row)).collect());
        }
    }

    /// As [`Self::push_text`], but a column of integers takes `""` as an empty cell.
    pub fn push_cell(&mut self, text: &str) {
        if text.is_empty() { self.push_empty() } else { self.push_text(text) }
    }

    /// The column stays one of integers while that loses nothing of the text.
    pub fn push_text(&mut self, text: &str) {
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

    /// `None` in a column of text, and for an empty cell.
    #[inline]
    pub fn integer(&self, row: usize) -> Option<Integer> {
        match self {
            Small(cells) => Some(cells[row].into()),
            Gappy(cells) => cells[row].map(Integer::from),
            Big(cells) => cells[row].clone(),
            Text(_) => None,
        }
    }

    /// `None` unless the entry is an integer of 64 bits.
    #[inline]
    pub fn small(&self, row: usize) -> Option<i64> {
        if let Small(cells) = self { Some(cells[row]) } else { self.integer(row)?.to_i64() }
    }

    pub fn text(&self, row: usize) -> Cow<'_, str> {
        match self {
            Text(cells) => cells[row].as_str().into(),
            _ => self.integer(row).map_or("".into(), |x| x.to_string().into()),
        }
    }

    pub fn texts(&self) -> impl Iterator<Item = Cow<'_, str>> {
        (0..self.len()).map(|row| self.text(row))
    }

    pub fn select(&self, rows: &[usize]) -> Self {
        match self {
            Small(cells) => Small(rows.iter().map(|&row| cells[row]).collect()),
            Gappy(cells) => Gappy(rows.iter().map(|&row| cells[row]).collect()),
            Big(cells) => Big(rows.iter().map(|&row| cells[row].clone()).collect()),
            Text(cells) => Text(rows.iter().map(|&row| cells[row].clone()).collect()),
        }
    }

    pub fn slice(&self, rows: std::ops::Range<usize>) -> Self {
        match self {
            Small(cells) => Small(cells[rows].to_vec()),
            _ => self.select(&rows.collect::<Vec<_>>()),
        }
    }

    pub fn append(&mut self, other: Self) {
        match (self, other) {
            (Small(cells), Small(more)) => cells.extend(more),
            (Text(cells), Text(more)) => cells.extend(more),
            (this, other) => other.texts().for_each(|text| this.push_cell(&text)),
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
