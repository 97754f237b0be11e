//! CSV and JSON Lines: the formats with one cell for each column.

use std::borrow::Cow;

use covrad_parse::{Column, guarded};
use itertools::Itertools;

use super::columns::Columns;

/// By the `csv` crate. It quotes a cell that could pass for a comment, too.
fn csv_records<'a>(records: impl Iterator<Item = impl Iterator<Item = Cow<'a, str>>>) -> Vec<u8> {
    let mut writer =
        csv::WriterBuilder::new().comment(Some(b'#')).buffer_capacity(1024).from_writer(Vec::new());
    for mut record in records {
        record
            .try_for_each(|cell| writer.write_field(&*guarded(&cell)))
            .and_then(|()| writer.write_record(None::<&[u8]>))
            .expect("in memory");
    }
    writer.into_inner().expect("in memory")
}

pub(super) fn csv_header(table: &Columns) -> String {
    let names = table.list.iter().map(|(name, _)| name.into());
    String::from_utf8(csv_records([names].into_iter())).expect("it was text")
}

/// Appends a number below 10⁸. All eight digits are found at once, in the bytes of one word.
#[inline]
fn push_short(bytes: &mut Vec<u8>, value: u64) {
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let high = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = (fours - 100 * high) << 16 | high;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    let digits = (twos - 10 * tens) << 8 | tens;
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    bytes.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
    bytes.truncate(bytes.len() - zeros as usize);
}

pub(super) fn csv_rows(table: &Columns) -> Vec<u8> {
    let small = table
        .list
        .iter()
        .map(|(_, column)| if let Column::Small(cells) = column { Some(cells) } else { None });
    // Integers need no quotes, and writing them is most of the time of a table of triples.
    let Some(columns) = small.collect::<Option<Vec<_>>>() else {
        return csv_records(
            (0..table.len()).map(|row| table.list.iter().map(move |(_, column)| column.text(row))),
        );
    };
    let (mut bytes, mut digits) =
        (Vec::with_capacity(table.len() * columns.len() * 5), itoa::Buffer::new());
    for row in 0..table.len() {
        for cells in &columns {
            match cells[row] {
                short @ 0..100_000_000 => push_short(&mut bytes, short as u64),
                long => bytes.extend_from_slice(digits.format(long).as_bytes()),
            }
            bytes.push(b',');
        }
        bytes.pop();
        bytes.push(b'\n');
    }
    bytes
}

pub(super) fn json_rows(table: &Columns) -> Vec<u8> {
    let string = |text: &str| serde_json::Value::from(text).to_string();
    let keys = table.list.iter().map(|(name, _)| string(name)).collect_vec();
    let object = |row: usize| {
        let fields = keys
            .iter()
            .zip(&table.list)
            .map(|(key, (_, column))| format!("{key}:{}", string(&column.text(row))));
        format!("{{{}}}\n", fields.format(","))
    };
    (0..table.len()).map(object).collect::<String>().into()
}

#[cfg(test)]
mod tests {
    #[test]
    fn short_numbers_print_as_the_standard_library_prints_them() {
        // The two halves of a number are independent, so each gets every value.
        for value in
            (0..10_000).flat_map(|half| [half, half * 10_000, half * 10_000 + 9_999 - half])
        {
            let mut bytes = Vec::new();
            super::push_short(&mut bytes, value);
            assert_eq!(bytes, value.to_string().as_bytes());
        }
    }
}
