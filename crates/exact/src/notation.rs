//! How vectors, families and indices are printed.

use super::Integer;

/// `(a, b, c)`, the way vectors are printed everywhere.
#[doc(hidden)]
pub fn tuple<T: std::fmt::Display>(entries: impl IntoIterator<Item = T>) -> String {
    format!("({})", itertools::join(entries, ", "))
}

/// The general integer combination of some rows, such as `(a, b, b − a, a + b)`.
#[doc(hidden)]
pub fn linear_forms(rows: &[Vec<Integer>]) -> String {
    let entry = |k: usize| {
        let mut terms: Vec<_> = rows.iter().map(|row| &row[k]).zip('a'..='z').collect();
        terms.retain(|(c, _)| **c != 0);
        terms.sort_by_key(|(c, _)| **c < 0);
        let term = |(place, (c, letter)): (usize, (&Integer, char))| {
            let sign = [["", "−"], [" + ", " − "]][place.min(1)][usize::from(*c < 0)];
            let size = if c.abs() == 1 { String::new() } else { c.abs().to_string() };
            format!("{sign}{size}{letter}")
        };
        terms.into_iter().enumerate().map(term).collect::<String>()
    };
    tuple((0..rows[0].len()).map(entry))
}

/// The number in lowered digits.
#[doc(hidden)]
pub fn subscript(index: usize) -> String {
    let lowered = |digit: u8| ('₀'..='₉').nth(usize::from(digit - b'0')).expect("a digit");
    index.to_string().bytes().map(lowered).collect()
}
