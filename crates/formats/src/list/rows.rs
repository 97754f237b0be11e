//! CSV: a row for each polytope with its vertices in one cell, or a row for each point with an id.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_loops::Order;
use covrad_parse::cells::{DELIMITERS, TextRecords, comment};
use covrad_parse::layout::Numbers;
use covrad_parse::number::{number, unguarded};
use covrad_parse::words::{
    ATTRIBUTES, OTHER_ROWS, changes_meaning, is_among, is_label, simplified,
};
use itertools::Itertools;

use super::entry::{Content, Entries, Entry};
use super::input::{Input, check_size};
use crate::PolytopeFormat;
use crate::plain::naming;

pub(super) struct Header {
    delimiter: u8,
    names: Vec<String>,
    numbers: Numbers,
    /// The columns that together say which polytope a row belongs to. The first gives its name.
    ids: Vec<usize>,
}

/// Whether a column of this name counts the points or the rows, and not the polytopes.
fn counts_rows(name: &str) -> bool {
    let name = simplified(name);
    name.is_empty()
        || ["unnamed", "vertex", "point", "row"].iter().any(|stem| name.starts_with(stem))
}

impl Header {
    /// `None` unless the line names the coordinates, or a column of vertices.
    pub(super) fn of(line: &str, format: Option<PolytopeFormat>) -> Result<Option<Self>> {
        for delimiter in DELIMITERS {
            let names =
                TextRecords::split(line, delimiter).into_iter().map(String::from).collect_vec();
            let wholes = ["vertices", "points", "inequalities", "polytope"].into_iter();
            let mut wholes = wholes.filter(|&name| {
                name != "inequalities" || format == Some(PolytopeFormat::Inequalities)
            });
            let whole =
                wholes.find_map(|known| names.iter().position(|name| is_among(name, known)));
            let numbers = match naming(format).find(&names)? {
                Some(columns @ Numbers::Columns(_)) => Some(columns),
                _ => whole.map(Numbers::Vector),
            };
            // Between blanks, one word of a title must not pass for a header.
            let is_plain = |numbers: &Numbers| {
                delimiter != b' ' || names.len() < 3 || numbers.columns().len() > 1
            };
            let Some(numbers) = numbers.filter(|numbers| names.len() > 1 && is_plain(numbers))
            else {
                continue;
            };
            let is_id = |k: &usize| {
                !numbers.columns().contains(k) && is_label(&names[*k]) && !counts_rows(&names[*k])
            };
            let is_weak = |k: &usize| is_among(&names[*k], "i k n idx index no nr num number");
            let (weak, mut ids): (Vec<_>, Vec<_>) =
                (0..names.len()).filter(is_id).partition(is_weak);
            if ids.is_empty() {
                ids = weak;
            }
            ids.order_by_key(|&k| !simplified(&names[k]).ends_with("name"));
            return Ok(Some(Self { delimiter, names, numbers, ids }));
        }
        Ok(None)
    }

    pub(super) fn is_of_one_polytope(&self) -> bool {
        matches!(self.numbers, Numbers::Columns(_)) && self.ids.is_empty()
    }

    fn others(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len())
            .filter(|k| !self.numbers.columns().contains(k) && !self.ids.contains(k))
    }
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

struct CsvList {
    input: Input,
    header: Header,
    seen: SeenIds,
    /// The first row of the next polytope.
    ahead: Option<(u64, Vec<String>)>,
}

/// The input stands below the header.
pub(super) fn entries(input: Input, header: Header) -> Result<Entries> {
    let is_whole = matches!(header.numbers, Numbers::Vector(_));
    let others = header.others().map(|k| &header.names[k]).collect_vec();
    // Beside whole lists, `mu_den` and `facets` are properties of the polytope.
    let is_property =
        |name: &str| is_whole && (name.contains("_den") || is_among(name, OTHER_ROWS));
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
    let mut list = CsvList { input, header, seen: SeenIds::default(), ahead: None };
    let mut entries = match is_whole {
        true => Entries::new("CSV with a polytope in each row", move || list.next_row()),
        false => Entries::new("CSV with a point in each row", move || list.next_group()),
    };
    entries.notes.extend(skipped);
    Ok(entries)
}

impl CsvList {
    /// The cells of the next row, as many as the header has or more.
    fn record(&mut self) -> Result<Option<(u64, Vec<String>)>> {
        loop {
            let Some((line, mut text)) = self.input.raw_line()? else { return Ok(None) };
            let delimiters = text.matches(char::from(self.header.delimiter)).count();
            ensure!(
                comment(&text).is_none()
                    || delimiters + 1 < self.header.names.len()
                    || self.header.delimiter == b' ',
                Input,
                "line {line} may be a comment or a row; remove it, or put its first cell in quotes"
            );
            if !super::input::has_content(&text) {
                continue;
            }
            let mut quotes = text.matches('"').count();
            while quotes % 2 == 1
                && let Some((_, more)) = self.input.raw_line()?
            {
                (quotes, text) = (quotes + more.matches('"').count(), text + "\n" + &more);
                check_size(text.len()).map_err(|error| error.at(format_args!("line {line}")))?;
            }
            let mut cells = TextRecords::split(&text, self.header.delimiter)
                .into_iter()
                .map(Cow::into_owned)
                .collect_vec();
            ensure!(
                quotes % 2 == 0 && !cells.is_empty() || text.chars().all(|c| "\",; \t".contains(c)),
                Input,
                "line {line}: the quotes of this row do not match"
            );
            if !cells.is_empty() && cells != self.header.names {
                cells.resize(cells.len().max(self.header.names.len()), String::new());
                return Ok(Some((line, cells)));
            }
        }
    }

    fn name<'a>(&self, cells: &'a [String]) -> &'a str {
        self.header
            .ids
            .iter()
            .map(|&k| unguarded(&cells[k]))
            .find(|cell| !cell.is_empty())
            .unwrap_or_default()
    }

    fn too_long(&self, cells: &[String]) -> Option<String> {
        let (found, expected) = (cells.len(), self.header.names.len());
        (found > expected)
            .then(|| format!("this row has {found} cells, but the header has {expected}"))
    }

    fn next_row(&mut self) -> Result<Option<Entry>> {
        let Some((line, cells)) = self.record()? else { return Ok(None) };
        let nested = || Content::Nested(cells[self.header.numbers.columns()[0]].clone());
        Ok(Some(Entry::at_line(
            line,
            self.name(&cells),
            self.too_long(&cells).map_or_else(nested, Content::Bad),
        )))
    }

    fn next_group(&mut self) -> Result<Option<Entry>> {
        let Some((line, first)) =
            self.ahead.take().map_or_else(|| self.record(), |row| Ok(Some(row)))?
        else {
            return Ok(None);
        };
        let ids = self.header.ids.clone();
        let id = |cells: &[String]| ids.iter().map(|&k| &cells[k]).join("\t");
        let name = self.name(&first).to_owned();
        // The earlier rows of this id have been taken for a whole polytope, so nothing can be saved.
        ensure!(
            self.seen.insert(&id(&first)),
            Input,
            "line {line}: the id {} has come before, so the rows of one polytope do not stand together; sort the file by its id",
            quoted(&name)
        );
        let (mut rows, mut size) =
            (vec![self.point(&first, &first).map_err(|error| error.to_string())], 0);
        while let Some((at, cells)) = self.record()? {
            // A spreadsheet may give an id only in its first row.
            if ids.iter().any(|&k| !cells[k].is_empty() && cells[k] != first[k]) {
                self.ahead = Some((at, cells));
                break;
            }
            size += 100 + cells.iter().map(String::len).sum::<usize>();
            check_size(size).map_err(|error| error.at(format_args!("line {line}")))?;
            rows.push(
                self.point(&cells, &first).map_err(|error| format!("its line {at}: {error}")),
            );
        }
        let content =
            rows.into_iter().collect::<Result<_, _>>().map_or_else(Content::Bad, Content::Rows);
        Ok(Some(Entry::at_line(line, &name, content)))
    }

    /// The coordinates of one row, with spaces between them.
    fn point(&self, cells: &[String], first: &[String]) -> Result<String> {
        if let Some(cause) = self.too_long(cells) {
            bail!(Input, "{cause}");
        }
        let header = &self.header;
        let describes_points = |name: &str| is_label(name) || is_among(name, ATTRIBUTES);
        for k in header.others().filter(|&k| !describes_points(&header.names[k])) {
            ensure!(
                cells[k] == first[k] || cells[k].is_empty(),
                Input,
                "the column {} changes from point to point, so it may be a coordinate; name those x1, x2, …",
                quoted(&header.names[k])
            );
        }
        // A polytope of lower dimension leaves the last columns empty.
        let columns = header.numbers.columns();
        let length = columns.iter().rposition(|&k| !cells[k].is_empty()).map_or(1, |last| last + 1);
        let numbers =
            columns[..length].iter().map(|&k| number(&cells[k], header.delimiter == b';'));
        numbers.process_results(|mut numbers| numbers.join(" "))
    }
}
