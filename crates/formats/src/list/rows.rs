//! Tables: a row for each polytope with its vertices in one cell, or a row for each point with an id.

use std::collections::{BTreeMap, HashMap};

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::input::Input;
use covrad_files::text::{SMALL_FILE, check_size, is_blank};
use covrad_loops::Order;
use covrad_parse::header::Header;
use covrad_parse::number::{number, unguarded};
use covrad_parse::words::{
    ATTRIBUTES, OTHER_ROWS, changes_meaning, is_among, is_label, simplified,
};
use covrad_parse::{Naming, Numbers, Typed};
use itertools::Itertools;

use super::entry::{Content, Entries, Entry};
use crate::{PolytopeFormat, plain};

pub(super) fn naming(format: Option<PolytopeFormat>) -> Naming {
    let wholes = &["vertices", "points", "polytope", "inequalities"];
    let count = if format == Some(PolytopeFormat::Inequalities) { 4 } else { 3 };
    Naming { wholes: &wholes[..count], ..plain::naming(format) }
}

/// The columns that together say which polytope a row belongs to. The first gives its name.
pub(super) fn ids(names: &[String], numbers: &Numbers) -> Vec<usize> {
    let counts_rows = |name: String| {
        name.is_empty()
            || ["unnamed", "vertex", "point", "row"].iter().any(|stem| name.starts_with(stem))
    };
    let is_id = |k: &usize| {
        !numbers.columns().contains(k)
            && is_label(&names[*k])
            && !counts_rows(simplified(&names[*k]))
    };
    let is_weak = |k: &usize| is_among(&names[*k], "i k n idx index no nr num number");
    let (weak, strong): (Vec<_>, Vec<_>) = (0..names.len()).filter(is_id).partition(is_weak);
    let mut ids = if strong.is_empty() { weak } else { strong };
    ids.order_by_key(|&k| !simplified(&names[k]).ends_with("name"));
    ids
}

/// The ids that have been met. Ids that count up, such as `P1`, `P2`, …, take no room.
#[derive(Default)]
struct SeenIds(HashMap<String, BTreeMap<u64, u64>>);

impl SeenIds {
    /// False if it was there.
    fn insert(&mut self, id: &str) -> bool {
        let stem = id.trim_end_matches(|c: char| c.is_ascii_digit());
        let (stem, number) = match id[stem.len()..].parse::<u64>() {
            Ok(number) => (format!("{stem}{}", id.len() - stem.len()), number),
            Err(_) => (format!("{id}\n"), 0),
        };
        let runs = self.0.entry(stem).or_default();
        match runs.range_mut(..=number).next_back() {
            Some((_, last)) if *last >= number => return false,
            Some((_, last)) if *last + 1 == number => *last = number,
            _ => drop(runs.insert(number, number)),
        }
        true
    }
}

struct Record {
    place: String,
    /// As many as the header has, or more.
    cells: Vec<String>,
    /// Those of a column of lists, if it is no text.
    content: Option<Content>,
}

struct Tabled {
    next: Box<dyn FnMut() -> Result<Option<Record>> + Send>,
    names: Vec<String>,
    numbers: Numbers,
    ids: Vec<usize>,
    has_semicolons: bool,
    seen: SeenIds,
    /// The first row of the next polytope.
    ahead: Option<Record>,
}

/// The input stands below the header.
pub(super) fn of_csv(input: Input<'static>, header: Header) -> Result<Entries> {
    let (mut records, Header { names, numbers, delimiter, is_padded, .. }) =
        (header.records(input), header);
    let own = names.clone();
    let next = move || {
        while let Some(line) = records.advance()? {
            let text =
                |cell: &str| if is_padded { cell.trim_matches(is_blank) } else { cell }.to_owned();
            let mut cells = records.cells().into_iter().map(text).collect_vec();
            if cells != own {
                cells.resize(cells.len().max(own.len()), String::new());
                cells.iter_mut().for_each(|cell| *cell = unguarded(cell).into());
                return Ok(Some(Record { place: format!("line {line}"), cells, content: None }));
            }
        }
        Ok(None)
    };
    Tabled::entries("CSV", Box::new(next), names, numbers, delimiter == b';')
}

/// From columns that have types. `more` gives some further rows, and none at the end.
#[doc(hidden)]
pub fn open_typed(
    mut more: Box<dyn FnMut() -> Result<Vec<Typed>> + Send>,
    format: Option<PolytopeFormat>,
) -> Result<Entries> {
    let (mut piece, mut row, mut count) = (more()?, 0, 0);
    let names = piece.iter().map(|column| column.name.clone()).collect_vec();
    let Some(numbers) = naming(format).find(&names)? else {
        bail!(
            Input,
            "this is no list of polytopes: it has no column `vertices`, and none such as x1, x2"
        )
    };
    let columns = numbers.columns().to_vec();
    let next = move || {
        if row == piece[0].cells.len() {
            (piece, row) = (more()?, 0);
        }
        let Some(here) = (row < piece[0].cells.len()).then_some(row) else { return Ok(None) };
        let cells = piece.iter().map(|column| column.cells.text(here).into_owned()).collect_vec();
        let mut floats =
            columns.iter().filter(|&&k| piece[k].float_bits.is_some() && !cells[k].is_empty());
        let content =
            match piece[columns[0]].matrix(here) {
                Some(rows) => Some(rows.map(|rows| {
                    Content::Rows(rows.iter().map(|row| row.iter().join(" ")).collect())
                })),
                None => floats.find_map(|&k| piece[k].number(&cells[k]).err()).map(Err),
            };
        let content =
            content.map(|content| content.unwrap_or_else(|error| Content::Bad(error.to_string())));
        (row, count) = (row + 1, count + 1);
        Ok(Some(Record { place: format!("row {count}"), cells, content }))
    };
    Tabled::entries("Parquet", Box::new(next), names, numbers, false)
}

impl Tabled {
    fn entries(
        kind: &str,
        next: Box<dyn FnMut() -> Result<Option<Record>> + Send>,
        names: Vec<String>,
        numbers: Numbers,
        has_semicolons: bool,
    ) -> Result<Entries> {
        let (is_whole, ids) = (matches!(numbers, Numbers::Vector(_)), ids(&names, &numbers));
        let mut list = Self {
            next,
            names,
            numbers,
            ids,
            has_semicolons,
            seen: SeenIds::default(),
            ahead: None,
        };
        // Beside whole lists, `mu_den` and `facets` are properties of the polytope.
        let is_property =
            |name: &str| is_whole && (name.contains("_den") || is_among(name, OTHER_ROWS));
        let others = list.others().map(|k| &list.names[k]).collect_vec();
        if let Some(name) = others.iter().find(|name| changes_meaning(name) && !is_property(name)) {
            bail!(
                Input,
                "the column {} may change what the coordinates mean, and is not read; remove it",
                quoted(name)
            );
        }
        let skipped = (!others.is_empty()).then(|| {
            format!("skipped the columns {}", others.iter().map(|name| quoted(name)).join(", "))
        });
        let mut entries = match is_whole {
            true => Entries::new(&format!("{kind} with a polytope in each row"), move || {
                list.next_row()
            }),
            false => {
                Entries::new(&format!("{kind} with a point in each row"), move || list.next_group())
            }
        };
        entries.notes.extend(skipped);
        Ok(entries)
    }

    fn others(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len())
            .filter(|k| !self.numbers.columns().contains(k) && !self.ids.contains(k))
    }

    fn name(&self, cells: &[String]) -> String {
        self.ids
            .iter()
            .map(|&k| &cells[k])
            .find(|cell| !cell.is_empty())
            .cloned()
            .unwrap_or_default()
    }

    fn too_long(&self, cells: &[String]) -> Option<String> {
        let (found, expected) = (cells.len(), self.names.len());
        (found > expected)
            .then(|| format!("this row has {found} cells, but the header has {expected}"))
    }

    fn next_row(&mut self) -> Result<Option<Entry>> {
        let Some(Record { place, cells, content }) = (self.next)()? else { return Ok(None) };
        let content = self.too_long(&cells).map(Content::Bad).or(content);
        let content =
            content.unwrap_or_else(|| Content::Nested(cells[self.numbers.columns()[0]].clone()));
        Ok(Some(Entry::new(place, self.name(&cells), content)))
    }

    fn next_group(&mut self) -> Result<Option<Entry>> {
        let Some(first) = self.ahead.take().map_or_else(&mut self.next, |row| Ok(Some(row)))?
        else {
            return Ok(None);
        };
        let (place, name) = (&first.place, self.name(&first.cells));
        // The earlier rows of this id have been taken for a whole polytope, so nothing can be saved.
        ensure!(
            self.seen.insert(&self.ids.iter().map(|&k| &first.cells[k]).join("\t")),
            Input,
            "{place}: the id {} has come before, so the rows of one polytope do not stand together; sort the file by its id",
            quoted(&name)
        );
        let (mut rows, mut size) =
            (vec![self.point(&first, &first).map_err(|error| error.to_string())], 0);
        while let Some(record) = (self.next)()? {
            // A spreadsheet may give an id only in its first row.
            if self
                .ids
                .iter()
                .any(|&k| !record.cells[k].is_empty() && record.cells[k] != first.cells[k])
            {
                self.ahead = Some(record);
                break;
            }
            size += 100 + record.cells.iter().map(String::len).sum::<usize>();
            check_size(size as u64, SMALL_FILE).map_err(|error| error.at(place))?;
            rows.push(
                self.point(&record, &first)
                    .map_err(|error| format!("its {}: {error}", record.place)),
            );
        }
        let content =
            rows.into_iter().collect::<Result<_, _>>().map_or_else(Content::Bad, Content::Rows);
        Ok(Some(Entry::new(first.place, name, content)))
    }

    /// The coordinates of one row, with spaces between them.
    fn point(&self, Record { cells, content, .. }: &Record, first: &Record) -> Result<String> {
        match (self.too_long(cells), content) {
            (Some(cause), _) => bail!(Input, "{cause}"),
            (_, Some(Content::Bad(cause))) => bail!(Input, "{cause}"),
            _ => {}
        }
        for k in self
            .others()
            .filter(|&k| !is_label(&self.names[k]) && !is_among(&self.names[k], ATTRIBUTES))
        {
            ensure!(
                cells[k] == first.cells[k] || cells[k].is_empty(),
                Input,
                "the column {} changes from point to point, so it may be a coordinate; name those x1, x2, …",
                quoted(&self.names[k])
            );
        }
        // A polytope of lower dimension leaves the last columns empty.
        let columns = self.numbers.columns();
        let length = columns.iter().rposition(|&k| !cells[k].is_empty()).map_or(1, |last| last + 1);
        let numbers = columns[..length].iter().map(|&k| number(&cells[k], self.has_semicolons));
        numbers.process_results(|mut numbers| numbers.join(" "))
    }
}
