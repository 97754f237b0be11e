//! The rows below a header.

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure, quoted};
use covrad_files::input::Input;
use covrad_files::text::is_blank;
use itertools::Itertools;

use super::column::Column;
use super::header::Header;
use super::lines::{before_comment, comment, has_digit};
use super::literal::vector;
use super::naming::{Naming, Numbers};
use super::number::{number, unguarded};
use super::sheet::Sheet;

/// The input stands below the header.
pub(crate) fn read(
    sheet: &mut Sheet,
    header: &Header,
    input: Input,
    naming: &Naming,
    budget: &Budget,
) -> Result<()> {
    let (columns, mut records) = (header.numbers.columns(), header.records(input));
    let others = (0..header.names.len()).filter(|k| !columns.contains(k)).collect_vec();
    sheet.header = Some(columns.iter().map(|&k| header.names[k].clone()).collect());
    sheet.carried = others.iter().map(|&k| (header.names[k].clone(), Column::default())).collect();
    sheet.has_brackets = records.vector.is_some();
    sheet.numbers.resize(if sheet.has_brackets { 0 } else { columns.len() }, Column::default());
    let is_plain = !sheet.has_brackets && columns.iter().copied().eq(0..header.names.len());
    for step in 0.. {
        budget.check_at(step, 1024)?;
        let input = records.input();
        if is_plain
            && let Some(length) = sheet.push_plain(input.rest(), input.lines + 1, header.delimiter)
        {
            input.skip(length);
            continue;
        }
        let Some(line) = records.advance()? else { break };
        let mut cells = records.cells();
        cells
            .iter_mut()
            .filter(|_| header.is_padded)
            .for_each(|cell| *cell = cell.trim_matches(is_blank));
        if records.is_after_break || cells == header.names {
            sheet.end_block();
        }
        if cells == header.names {
            sheet.notes.push(format!("line {line} repeats the header"));
        } else {
            push(sheet, header, &cells, &others, (line, naming))
                .map_err(|error| error.at_line(line))?;
        }
    }
    for (&k, (name, column)) in others.iter().zip(&mut sheet.carried) {
        if name.is_empty() && column.texts().any(|text| !text.is_empty()) {
            *name = format!("column_{}", k + 1);
        }
    }
    sheet.carried.retain(|(name, _)| !name.is_empty());
    Ok(())
}

fn push(
    sheet: &mut Sheet,
    header: &Header,
    cells: &[&str],
    others: &[usize],
    (line, naming): (usize, &Naming),
) -> Result<()> {
    let (columns, width, is_blank) =
        (header.numbers.columns(), header.names.len(), header.delimiter == b' ');
    let mut cells = cells.to_vec();
    // A comment may follow the last cell, and hold the delimiter.
    let ends_in_comment = columns.contains(&(width - 1))
        && cells.get(width - 1).is_some_and(|cell| before_comment(cell) != *cell);
    if ends_in_comment
        || cells.get(width).is_some_and(|cell| {
            comment(cell).is_some()
                && (!is_blank
                    || cell.starts_with('#')
                    || !cells.get(width + 1).is_some_and(|next| has_digit(next))
                        && !has_digit(cell))
        })
    {
        cells.truncate(width);
    }
    // Between blanks, a missing or extra word would shift the later columns, unless those are all text.
    let (numbers_lead, tail) = (
        columns.iter().all(|&k| k < columns.len()),
        cells.get(width - 1..).filter(|_| is_blank).map(|words| words.join(" ")),
    );
    if let Some(tail) = tail.as_ref().filter(|tail| {
        numbers_lead && width > columns.len() && tail.starts_with(char::is_alphabetic)
    }) {
        cells.splice(width - 1.., [&**tail]);
    }
    let counts =
        header.index.is_none_or(|first| cells[0] == (first + sheet.lines.len()).to_string());
    let (found, named) = (cells.len(), width - usize::from(header.index.is_some()));
    ensure!(
        counts && (found == width || found < width && (!is_blank || numbers_lead)),
        Input,
        "this row has {found} cells, but the header has {named}"
    );
    let cell = |k: usize| cells.get(k).copied().unwrap_or_default();
    if let Numbers::Vector(k) = header.numbers {
        let values = vector(before_comment(cell(k)), !naming.are_parts)?;
        ensure!(
            values.len() > 1 || cell(k).contains(['(', '[', '{']),
            Input,
            "{} is no vector, and the header does not say which columns are {}",
            quoted(cell(k)),
            naming.advice()
        );
        sheet.push_row(line, values)?;
    } else {
        for (column, &k) in sheet.numbers.iter_mut().zip(columns) {
            let exact = || {
                number(before_comment(cell(k)), header.delimiter == b';')
                    .map_err(|error| error.at(format_args!("column {}", k + 1)))
            };
            match cell(k).parse() {
                Ok(small) => column.push_small(small),
                Err(_) => column.push_text(&exact()?.to_string()),
            }
        }
        sheet.lines.push(line);
    }
    sheet
        .carried
        .iter_mut()
        .zip(others)
        .for_each(|((_, column), &k)| column.push_text(unguarded(cell(k))));
    Ok(())
}
