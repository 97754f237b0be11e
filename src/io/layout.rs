//! Works out how a sheet is laid out: its delimiter, title and header, and which columns are numbers.

use std::borrow::Cow;

use itertools::Itertools;

use super::cells::{DELIMITERS, TextRecords, before_comment, comment};
use super::list::is_vector;
use super::number::{is_meant_as_number, unguarded};
use super::text::{is_blank, lines};
use crate::error::{Result, bail, ensure, quoted};

/// The header is looked for within this many lines that are not empty.
const LINES_EXAMINED: usize = 200;

/// Words that a title has, and a header of columns hardly ever.
const PROSE: &str = "and are basis body coordinates corners cube data example examples for from hexagon hull in is \
    its lattice list my of our pentagon points polygon polyhedron polytope prism pyramid quadruples runners \
    simplex some speeds square table test tetrahedron the these this triangle triples unit vectors velocities vertices with";
/// Names of columns that tell rows apart, or put them in groups.
const LABELS: &str = "body case group i id idx index k label n name no nr num number object point poly polygon \
    polyhedron polytope row shape vertex";

/// Whether a column of this name only labels its row.
pub(super) fn is_label(name: &str) -> bool {
    let name = simplified(name);
    let stem = ["id", "index", "name", "no"]
        .iter()
        .find_map(|end| name.strip_suffix(end))
        .unwrap_or(&name);
    stem.is_empty()
        || name.starts_with("unnamed")
        || LABELS.split_whitespace().any(|label| label == name || label == stem)
}

/// Whether words that stand over as many columns are a title, and not their names.
fn is_prose(words: &[Cow<str>]) -> bool {
    let is_listed = |word: &Cow<str>| PROSE.split_whitespace().contains(&simplified(word).as_str());
    words.iter().any(is_listed)
        && words.iter().all(|word| !is_data(word) && (is_listed(word) || !is_label(word)))
}

/// What the columns that hold the numbers may be called.
pub(crate) struct Naming {
    /// In a message, such as "velocity".
    pub(crate) noun: &'static str,
    /// These with an index name one number each. The first is recommended.
    pub(crate) stems: &'static [&'static str],
    /// These name a column of whole vectors.
    pub(crate) wholes: &'static [&'static str],
    /// Whether dots in a row are a range. If not, they mean that entries were left out.
    pub(crate) has_ranges: bool,
}

/// Where the numbers of a row stand.
pub(crate) enum Numbers {
    Columns(Vec<usize>),
    Vector(usize),
}

impl Numbers {
    pub(crate) fn columns(&self) -> &[usize] {
        match self {
            Self::Columns(columns) => columns,
            Self::Vector(column) => std::slice::from_ref(column),
        }
    }
}

pub(super) struct Layout {
    pub(super) delimiter: u8,
    /// The number of lines above the first row.
    pub(super) preamble: usize,
    pub(super) header: Option<Vec<String>>,
    pub(super) numbers: Numbers,
    /// Whether the header stands behind a comment mark, where it may be only prose.
    pub(super) is_header_a_comment: bool,
    /// The lines that were taken for a title.
    pub(super) title: Vec<(usize, String)>,
}

/// `V_1`, `$v_{1}$`, `v₁` and `v 1` are all `v1`.
pub(crate) fn simplified(name: &str) -> String {
    let digit = |c: char| {
        if ('₀'..='₉').contains(&c) {
            char::from(b'0' + (c as u32 - '₀' as u32) as u8)
        } else {
            c
        }
    };
    name.chars().map(digit).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Naming {
    /// The columns of the numbers, if the names say which they are.
    pub(crate) fn find(&self, names: &[impl AsRef<str>]) -> Result<Option<Numbers>> {
        let names = names.iter().map(|name| simplified(name.as_ref())).collect_vec();
        for stem in self.stems {
            let index = |name: &String| name.strip_prefix(stem)?.parse::<usize>().ok();
            let found = names
                .iter()
                .enumerate()
                .filter_map(|(column, name)| Some((index(name)?, column)))
                .sorted()
                .collect_vec();
            let Some(&(first, _)) = found.first() else { continue };
            if first > 1 && found.len() == 1 {
                continue;
            }
            for (expected, &(index, _)) in (first.min(1)..).zip(&found) {
                ensure!(index >= expected, Input, "the header has {stem}{index} twice");
                ensure!(
                    index == expected,
                    Input,
                    "the header has {stem}{index} but no {stem}{expected}"
                );
            }
            return Ok(Some(Numbers::Columns(
                found.into_iter().map(|(_, column)| column).collect(),
            )));
        }
        let position = |letter: char| names.iter().position(|name| name.chars().eq([letter]));
        for letters in ["abcdefghijklmnop", "xyzw"] {
            let run = letters.chars().map_while(position).collect_vec();
            if run.len() >= 2 {
                // A column `w` or `d` elsewhere in the table is more likely a width or a count.
                let is_adjacent = run.iter().sorted().tuple_windows().all(|(a, b)| a + 1 == *b);
                ensure!(
                    is_adjacent,
                    Input,
                    "the header does not say clearly which columns are {0}; name them {1}1, {1}2, …",
                    self.noun,
                    self.stems[0]
                );
                return Ok(Some(Numbers::Columns(run)));
            }
        }
        Ok(names.iter().position(|name| self.wholes.contains(&name.as_str())).map(Numbers::Vector))
    }
}

/// Whether a line is a header that names several columns of numbers.
pub(super) fn names_columns(line: &str, naming: &Naming) -> bool {
    let names = |delimiter: u8| naming.find(&TextRecords::split(line, delimiter));
    DELIMITERS.into_iter().any(
        |delimiter| matches!(names(delimiter), Ok(Some(numbers)) if numbers.columns().len() > 1),
    )
}

fn is_data(cell: &str) -> bool {
    is_meant_as_number(before_comment(cell)) || is_vector(before_comment(cell))
}

/// A line that begins as a row does is never a title.
fn begins_as_row(line: &str) -> bool {
    let begins_with_data = |&delimiter: &u8| {
        let cells = TextRecords::split(line, delimiter);
        let data = cells.iter().filter(|cell| is_data(cell)).count();
        cells.first().is_some_and(|cell| is_data(cell))
            && (data >= 2 || cells.len() == 1 || delimiter != b' ')
    };
    // Whatever the names after it are, this is how a saved table begins.
    !line.starts_with("v1,") && DELIMITERS.iter().any(begins_with_data)
}

pub(super) fn detect(text: &str, naming: &Naming) -> Result<Layout> {
    let has_content =
        |(_, line): &(usize, &str)| !line.chars().all(|c| is_blank(c) || ",;\"".contains(c));
    let mut comments = 0;
    let is_examined = |(index, (_, line)): &(usize, (usize, &str))| {
        comments += usize::from(comment(line).is_some());
        index + 1 - comments <= LINES_EXAMINED
    };
    let top = lines(text)
        .filter(has_content)
        .enumerate()
        .take_while(is_examined)
        .map(|(_, line)| line)
        .collect_vec();
    let rows = top.iter().copied().filter(|(_, line)| comment(line).is_none()).collect_vec();
    let title = |end: usize| {
        rows.iter()
            .filter(|(number, _)| *number < end)
            .map(|(number, line)| (*number, quoted(line)))
            .collect()
    };

    // The header is the line that names the most columns, above the first row.
    let mut best: Option<((bool, usize), Layout)> = None;
    let above = top
        .iter()
        .take_while(|(_, line)| comment(line).is_some() || !begins_as_row(line))
        .collect_vec();
    for (position, &&(number, line)) in above.iter().enumerate() {
        // numpy writes its header as a comment, right above the rows.
        let is_last = above[position + 1..].iter().all(|(_, line)| comment(line).is_none());
        for delimiter in DELIMITERS.into_iter().filter(|_| is_last || comment(line).is_none()) {
            let mut cells = header_cells(text, number, line, delimiter);
            let below = rows
                .iter()
                .filter(|(later, _)| *later > number)
                .map(|(_, line)| TextRecords::split(line, delimiter));
            if comment(line).is_none() && has_unnamed_index(cells.len(), below) {
                cells.insert(0, "".into());
            }
            let next = rows
                .iter()
                .find(|(later, _)| *later > number)
                .map(|(_, line)| TextRecords::split(line, delimiter));
            // A delimiter that cuts through quotes is the last choice, however much it names.
            let keeps_quotes =
                !cells.iter().any(|cell| matches!(cell, Cow::Borrowed(bare) if bare.contains('"')));
            let numbers = match naming.find(&cells) {
                Err(error)
                    if keeps_quotes
                        && comment(line).is_none()
                        && next.as_ref().is_some_and(|row| row.len() == cells.len()) =>
                {
                    return Err(error.at_line(number));
                }
                Ok(Some(numbers)) => numbers,
                _ => continue,
            };
            let Some(rank) = header_rank(
                &numbers,
                cells.len(),
                next.as_deref(),
                delimiter,
                comment(line).is_some(),
            ) else {
                continue;
            };
            let rank = (keeps_quotes, rank);
            if best.as_ref().is_none_or(|(best, _)| rank > *best) {
                let preamble =
                    number + cells.iter().map(|cell| lines(cell).count().max(1) - 1).sum::<usize>();
                let header = Some(cells.iter().map(|cell| unguarded(cell).to_owned()).collect());
                let is_header_a_comment =
                    comment(line).is_some_and(|rest| !rest.starts_with([',', ';', '\t']));
                best = Some((
                    rank,
                    Layout {
                        delimiter,
                        preamble,
                        header,
                        numbers,
                        is_header_a_comment,
                        title: title(number),
                    },
                ));
            }
        }
    }
    let layout = match best {
        Some((_, layout)) => layout,
        None => without_header(&rows, naming).map(|layout| Layout {
            title: title(layout.preamble + usize::from(layout.header.is_none())),
            ..layout
        })?,
    };
    // Such a line is the start of a list, and its numbers belong with the rows.
    for (number, line) in
        rows.iter().filter(|(number, _)| layout.title.iter().any(|(title, _)| title == number))
    {
        let is_open = line.matches(['(', '[', '{']).count() > line.matches([')', ']', '}']).count();
        ensure!(
            !is_open,
            Input,
            "line {number}: {} opens a list that holds more than vectors of numbers, or that is never closed",
            quoted(line)
        );
    }
    Ok(layout)
}

/// pandas and R print an index before each row, with no name above it.
fn has_unnamed_index<'a>(width: usize, rows: impl Iterator<Item = Vec<Cow<'a, str>>>) -> bool {
    let index =
        |row: Vec<Cow<str>>| row.first()?.parse::<usize>().ok().filter(|_| row.len() == width + 1);
    let indices: Vec<_> = rows.map(index).take_while_inclusive(Option::is_some).collect();
    width > 1
        && indices.len() > 2
        && (0..=1).any(|first| indices.iter().copied().eq((first..).map(Some).take(indices.len())))
}

/// How well a line that names some numbers does as the header. `None` if it is only prose.
fn header_rank(
    numbers: &Numbers,
    width: usize,
    next_row: Option<&[Cow<str>]>,
    delimiter: u8,
    is_comment: bool,
) -> Option<usize> {
    let (columns, row_width) = (numbers.columns(), next_row.map_or(width, <[_]>::len));
    let heads_data = next_row
        .is_none_or(|row| columns.iter().any(|&k| row.get(k).is_some_and(|cell| is_data(cell))));
    let is_delimited = delimiter != b' ' && !is_comment && width > 1;
    // One word among others does not single out one number among others.
    let is_one_of_several = next_row.is_some_and(|row| {
        row.get(columns[0]).is_some_and(|cell| !is_vector(before_comment(cell)))
            && row.iter().filter(|cell| is_data(cell)).count() > 1
    });
    let fits = match columns.len() {
        1 if is_one_of_several && (!is_delimited || matches!(numbers, Numbers::Vector(_))) => false,
        // A row's empty last cells are not counted, so it may be the shorter.
        1 if is_delimited => {
            row_width <= width && (heads_data || matches!(numbers, Numbers::Vector(_)))
        }
        1 => heads_data && row_width == width,
        count if is_delimited || (count == width && !is_comment) => true,
        _ => heads_data && (row_width == width || columns[0] == 0),
    };
    let marks = [is_delimited, row_width == width, !is_comment];
    fits.then(|| marks.into_iter().fold(columns.len(), |rank, mark| 2 * rank + usize::from(mark)))
}

/// The cells of a line that may be the header, whose quotes may run over several lines.
fn header_cells<'a>(
    text: &'a str,
    number: usize,
    line: &'a str,
    delimiter: u8,
) -> Vec<Cow<'a, str>> {
    match comment(line) {
        // A first column can be called `#`.
        Some(rest) if rest.starts_with([',', ';', '\t']) => TextRecords::split(line, delimiter),
        Some(rest) => TextRecords::split(rest, delimiter),
        None if line.matches('"').count() % 2 == 1 => {
            let (mut records, mut record) = (TextRecords::new(text, delimiter), Default::default());
            records.skip_lines(number - 1);
            records.read(&mut record).map_or(Vec::new(), |_| record.cells)
        }
        None => TextRecords::split(line, delimiter),
    }
}

fn without_header(rows: &[(usize, &str)], naming: &Naming) -> Result<Layout> {
    let Naming { noun, stems, .. } = naming;
    let mask = |line: &str, delimiter: u8| {
        TextRecords::split(line, delimiter).iter().map(|cell| is_data(cell)).collect_vec()
    };
    let data_cells = |line: &str, delimiter: u8| {
        mask(line, delimiter).into_iter().filter(|is_data| *is_data).count()
    };
    let score =
        |&delimiter: &u8| rows.iter().map(|(_, line)| data_cells(line, delimiter)).sum::<usize>();
    let delimiter = DELIMITERS.into_iter().rev().max_by_key(score).expect("a delimiter");
    // pandas names its columns 0, 1, …, and its index not at all.
    if let Some(&(number, line)) = rows.first()
        && let cells = TextRecords::split(line, delimiter)
        && cells.len() > 2
        && cells[0].is_empty()
        && (0..).zip(&cells[1..]).all(|(k, cell)| *cell == k.to_string())
        && rows[1..].iter().all(|(_, row)| {
            TextRecords::split(row, delimiter).first().is_some_and(|index| !index.is_empty())
        })
    {
        let (header, numbers) = (
            Some(cells.iter().map(|cell| cell.to_string()).collect()),
            Numbers::Columns((1..cells.len()).collect()),
        );
        return Ok(Layout {
            delimiter,
            preamble: number,
            header,
            numbers,
            is_header_a_comment: false,
            title: Vec::new(),
        });
    }
    let Some(most) =
        rows.iter().map(|(_, line)| data_cells(line, delimiter)).max().filter(|most| *most > 0)
    else {
        let Some((number, line)) = rows.first() else {
            bail!(Input, "there are no rows of numbers")
        };
        bail!(Input, "there are no rows of numbers; line {number} reads {}", quoted(line));
    };
    let first = rows
        .iter()
        .position(|(_, line)| begins_as_row(line) || data_cells(line, delimiter) == most)
        .expect("a row has the most");
    let ((number, line), cells) = (rows[first], TextRecords::split(rows[first].1, delimiter));

    if let Some(&(above, text)) = rows[..first].last() {
        let words = TextRecords::split(text, delimiter);
        let is_header = words.len() > 1
            && words.len() == cells.len()
            && (delimiter != b' ' || (above + 1 == number && !is_prose(&words)));
        ensure!(
            !is_header,
            Input,
            "line {above}: {} does not say which columns are {noun}. Name those {1}1, {1}2, …; or, if all of them are, put # before this line",
            quoted(text),
            stems[0]
        );
    }
    let vectors = cells.iter().positions(|cell| is_vector(before_comment(cell))).collect_vec();
    let columns = cells.iter().positions(|cell| is_data(cell)).collect_vec();
    let is_unbroken =
        !columns.is_empty() && columns[columns.len() - 1] - columns[0] + 1 == columns.len();
    let numbers = match vectors[..] {
        // In `1..5, 7` the range is only part of the vector.
        [column]
            if columns.len() == 1
                || !cells[column]
                    .starts_with(|c: char| c.is_ascii_digit() || "….-−".contains(c)) =>
        {
            Numbers::Vector(column)
        }
        [] if is_unbroken => Numbers::Columns(columns),
        _ => {
            bail!(Input, "line {number}: it is unclear which cells of {} are {noun}", quoted(line))
        }
    };
    Ok(Layout {
        delimiter,
        preamble: number - 1,
        header: None,
        numbers,
        is_header_a_comment: false,
        title: Vec::new(),
    })
}
