//! CSV and JSON Lines: the formats with one cell for each column.

use itertools::Itertools;

use super::Table;
use crate::io::{Column, guarded};

fn csv_text(text: &str) -> String {
    let text = guarded(text);
    let is_safe = |c: char| c.is_alphanumeric() || "_-+.'/".contains(c);
    if text.chars().all(is_safe) && !text.starts_with('/') {
        text.into()
    } else {
        format!("\"{}\"", text.replace('"', "\"\""))
    }
}

pub(super) fn csv_header(table: &Table) -> String {
    table.columns.iter().map(|(name, _)| csv_text(name)).join(",") + "\n"
}

pub(super) fn csv_rows(table: &Table) -> Vec<u8> {
    let (mut bytes, mut digits) =
        (Vec::with_capacity(table.len() * table.columns.len() * 5), itoa::Buffer::new());
    for row in 0..table.len() {
        for (_, column) in &table.columns {
            match column {
                // For a few bytes, a loop beats the call of `memcpy`.
                Column::Small(cells) => {
                    digits.format(cells[row]).bytes().for_each(|digit| bytes.push(digit))
                }
                _ => bytes.extend(csv_text(&column.text(row)).bytes()),
            }
            bytes.push(b',');
        }
        bytes.pop();
        bytes.push(b'\n');
    }
    bytes
}

pub(super) fn json_rows(table: &Table) -> Vec<u8> {
    let string = |text: &str| serde_json::Value::from(text).to_string();
    let keys = table.columns.iter().map(|(name, _)| string(name)).collect_vec();
    let object = |row: usize| {
        let fields = keys
            .iter()
            .zip(&table.columns)
            .map(|(key, (_, column))| format!("{key}:{}", string(&column.text(row))));
        format!("{{{}}}\n", fields.format(","))
    };
    (0..table.len()).map(object).collect::<String>().into()
}
