//! Works out how a sheet is laid out: its delimiter, title and header, and which columns are numbers.

use std::borrow::Cow;

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::text::{is_blank, lines};
use covrad_loops::Ordered;
use itertools::Itertools;

use super::cells::{DELIMITERS, TextRecords, before_comment, comment, split_label};
use super::list::{is_vector, parse_list};
use super::number::{is_meant_as_number, unguarded};
use super::words::{BOUNDS, check_title, is_among, is_label, simplified};

/// The header is looked for within this many lines that are not empty.
const LINES_EXAMINED: usize = 200;

/// Words that a title has, and a header of columns hardly ever.
const PROSE: &str = "and are basis body coordinates corners cube data example examples for from hexagon hull in is \
    its lattice list my of our pentagon points polygon polyhedron polytope prism pyramid quadruples runners \
    simplex some speeds square table test tetrahedron the these this triangle triples unit vectors velocities vertices with";

type Cells<'a> = Vec<Cow<'a, str>>;

/// What the columns that hold the numbers may be called.
#[doc(hidden)]
pub struct Naming {
    /// In a message, such as "velocity".
    pub noun: &'static str,
    /// These with an index name one number each. The first is recommended. With none, the columns
    /// go by their order.
    pub stems: &'static [&'static str],
    /// These name a column of whole vectors.
    pub wholes: &'static [&'static str],
    /// Whether dots in a row are a range. If not, they mean that entries were left out.
    pub has_ranges: bool,
}

/// Where the numbers of a row stand.
#[doc(hidden)]
pub enum Numbers {
    Columns(Vec<usize>),
    Vector(usize),
}

impl Numbers {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Columns(columns) => columns,
            Self::Vector(column) => std::slice::from_ref(column),
        }
    }
}

pub struct Layout {
    pub delimiter: u8,
    /// The number of lines above the first row.
    pub(crate) preamble: usize,
    pub header: Option<Vec<String>>,
    pub numbers: Numbers,
    /// Whether the header stands behind a comment mark, where it may be only prose.
    pub is_header_a_comment: bool,
    /// Whether each row begins with a label that the delimiter does not end, as in `A: 1, 2`.
    pub(crate) has_labels: bool,
}

impl Naming {
    /// The columns of the numbers, if the names say which they are.
    pub fn find(&self, names: &[impl AsRef<str>]) -> Result<Option<Numbers>> {
        let names = names.iter().map(|name| simplified(name.as_ref())).collect_vec();
        if self.stems.is_empty() {
            let run = names.iter().positions(|name| !is_label(name)).collect_vec();
            let is_symbol = |&k: &usize| {
                names[k].len() < 4 && names[k].starts_with(char::is_alphabetic)
                    || is_among(&names[k], BOUNDS)
            };
            let is_header = run.len() > 1 && run.iter().all(is_symbol);
            let is_late = is_header
                && run[1..].iter().any(|&k| is_among(&names[k], BOUNDS) || names[k] == "q");
            ensure!(
                !is_late,
                Input,
                "this format has the constant first, and the header has it later; move that column"
            );
            return Ok(is_header.then_some(Numbers::Columns(run)));
        }
        for stem in self.stems {
            let index = |(column, name): (usize, &String)| {
                Some((name.strip_prefix(stem)?.parse::<usize>().ok()?, column))
            };
            let found = names.iter().enumerate().filter_map(index).ordered().collect_vec();
            let Some(&(first, _)) = found.first().filter(|first| first.0 < 2 || found.len() > 1)
            else {
                continue;
            };
            for (expected, &(index, _)) in (first.min(1)..).zip(&found) {
                ensure!(index >= expected, Input, "the header has {stem}{index} twice");
                ensure!(
                    index == expected,
                    Input,
                    "the header has {stem}{index} but no {stem}{expected}"
                );
            }
            return Ok(Some(Numbers::Columns(found.iter().map(|found| found.1).collect())));
        }
        let position = |letter: char| names.iter().position(|name| name.chars().eq([letter]));
        let runs =
            ["abcdefghijklmnop", "xyzw"].map(|all| all.chars().map_while(position).collect_vec());
        let Some(run) = runs.into_iter().find(|run| run.len() > 1) else {
            // Beside `coordinates`, a column `vertex` holds names.
            let whole = names.iter().positions(|name| self.wholes.contains(&&**name));
            return Ok(whole.min_by_key(|&k| !names[k].starts_with("coord")).map(Numbers::Vector));
        };
        // A column `w` or `d` elsewhere in the table is more likely a width or a count.
        let is_adjacent = run.iter().ordered().tuple_windows().all(|(a, b)| a + 1 == *b);
        ensure!(
            is_adjacent,
            Input,
            "the header does not say clearly which columns are {}",
            self.advice()
        );
        Ok(Some(Numbers::Columns(run)))
    }

    fn advice(&self) -> String {
        format!("{}; name those {1}1, {1}2, …", self.noun, self.stems.first().unwrap_or(&"a"))
    }
}

fn is_data(cell: &str) -> bool {
    is_meant_as_number(before_comment(cell)) || is_vector(before_comment(cell))
}

fn count_data(cells: &Cells) -> usize {
    cells.iter().filter(|cell| is_data(cell)).count()
}

/// A line that begins as a row does is never a title.
fn begins_as_row(line: &str) -> bool {
    let begins_with_data = |&delimiter: &u8| {
        let cells = TextRecords::split(line, delimiter);
        cells.first().is_some_and(|cell| is_data(cell))
            && (count_data(&cells) >= 2 || cells.len() == 1 || delimiter != b' ')
    };
    // Whatever the names after it are, this is how a saved table begins.
    !line.starts_with("v1,") && DELIMITERS.iter().any(begins_with_data)
}

/// Also gives the notes on the lines that were taken for a title.
pub(crate) fn detect(text: &str, naming: &Naming) -> Result<(Layout, Vec<String>)> {
    let mut left = LINES_EXAMINED;
    let is_examined = |(_, line): &(usize, &str)| {
        left -= usize::from(comment(line).is_none());
        left > 0
    };
    let filled =
        lines(text).filter(|(_, line)| !line.chars().all(|c| is_blank(c) || ",;\"".contains(c)));
    let top = filled.take_while(is_examined).collect_vec();
    let rows = top.iter().copied().filter(|(_, line)| comment(line).is_none()).collect_vec();

    // The header is the line that names the most columns, above the first row.
    let above = top
        .iter()
        .take_while(|(_, line)| comment(line).is_some() || !begins_as_row(line))
        .collect_vec();
    // numpy writes its header as a comment, right above the rows.
    let last_comment = above.iter().rfind(|(_, line)| comment(line).is_some());
    let candidates =
        above.iter().filter(|&line| comment(line.1).is_none() || Some(line) == last_comment);
    let mut found = Vec::new();
    for (&&(number, line), delimiter) in candidates.cartesian_product(DELIMITERS) {
        let below = &rows[rows.partition_point(|row| row.0 <= number)..];
        // A last line that names something does not make titles of the numbers above it.
        let has_digit = |row: &(usize, &str)| row.1.contains(|c: char| c.is_ascii_digit());
        if below.is_empty() && rows.iter().rev().skip(1).any(has_digit) && !line.starts_with("v1,")
        {
            continue;
        }
        let header = as_header((text, number, line), delimiter, below, naming);
        found.extend(header.map_err(|error| error.at_line(number))?.map(|header| (header, number)));
    }
    let (layout, first) = match found.into_iter().rev().max_by_key(|((rank, _), _)| *rank) {
        Some(((_, layout), number)) => (layout, number),
        None => without_header(&rows, naming)?,
    };
    let titles = rows.iter().take_while(|row| row.0 < first).map(|row| check_title(row.0, row.1));
    Ok((layout, titles.try_collect()?))
}

/// How well a line does as a header. The greatest wins.
type Fit = (bool, usize, [bool; 3]);

/// The layout with this line as the header, and how well that does. `None` if the line is only prose.
fn as_header(
    (text, number, line): (&str, usize, &str),
    delimiter: u8,
    below: &[(usize, &str)],
    naming: &Naming,
) -> Result<Option<(Fit, Layout)>> {
    // A first column can be called `#`.
    let remark = comment(line).filter(|rest| !rest.starts_with([',', ';', '\t']));
    let (mut cells, is_comment) =
        (TextRecords::split(remark.unwrap_or(line), delimiter), comment(line).is_some());
    if !is_comment && line.matches('"').count() % 2 == 1 {
        let (mut records, mut record) = (TextRecords::new(text, delimiter), Default::default());
        records.skip_lines(number - 1);
        cells = records.read(&mut record).map_or(Vec::new(), |_| record.cells);
    }
    let rows = || below.iter().map(|(_, line)| TextRecords::split(line, delimiter));
    // pandas and R print an index before each row, with no name above it.
    let counts_from = |first: usize| {
        (first..)
            .zip(rows())
            .all(|(k, row)| row.len() == cells.len() + 1 && row[0] == k.to_string())
    };
    if !is_comment && cells.len() > 1 && below.len() > 1 && (0..=1).any(counts_from) {
        cells.insert(0, "".into());
    }
    let (next, width) = (rows().next(), cells.len());
    let row_width = next.as_ref().map_or(width, Vec::len);
    // A delimiter that cuts through quotes is the last choice, however much it names.
    let keeps_quotes =
        !cells.iter().any(|cell| matches!(cell, Cow::Borrowed(bare) if bare.contains('"')));
    // pandas names its columns 0, 1, …, and its index not at all.
    let is_of_pandas = width > 2
        && cells[0].is_empty()
        && (0..).zip(&cells[1..]).all(|(k, cell)| *cell == k.to_string())
        && rows().all(|row| row.first().is_some_and(|index| !index.is_empty()));
    let numbers = match naming.find(&cells) {
        _ if is_of_pandas => Numbers::Columns((1..width).collect()),
        Err(error) if keeps_quotes && !is_comment && next.is_some() && row_width == width => {
            return Err(error);
        }
        Ok(Some(numbers)) => numbers,
        _ => return Ok(None),
    };
    let (columns, is_whole) = (numbers.columns(), matches!(numbers, Numbers::Vector(_)));
    let has_data =
        |row: &Cells| columns.iter().any(|&k| row.get(k).is_some_and(|cell| is_data(cell)));
    let heads_data = next.as_ref().is_none_or(has_data);
    let is_delimited = delimiter != b' ' && !is_comment && width > 1;
    // One word among others does not single out one number among others.
    let is_one_of_several = next.is_some_and(|row| {
        row.get(columns[0]).is_some_and(|cell| !is_vector(before_comment(cell)))
            && count_data(&row) > 1
    });
    let fits = match columns.len() {
        1 if is_one_of_several && (!is_delimited || is_whole) => false,
        // A row's empty last cells are not counted, so it may be the shorter.
        1 if is_delimited => row_width <= width && (heads_data || is_whole),
        1 => heads_data && row_width == width,
        count if is_delimited || (count == width && !is_comment) => true,
        _ => heads_data && (row_width == width || columns[0] == 0),
    };
    let rank = (keeps_quotes, columns.len(), [is_delimited, row_width == width, !is_comment]);
    let preamble = number + cells.iter().map(|cell| lines(cell).count().max(1) - 1).sum::<usize>();
    let header = Some(cells.iter().map(|cell| unguarded(cell).to_owned()).collect());
    let is_header_a_comment = remark.is_some();
    let layout =
        Layout { delimiter, preamble, header, numbers, is_header_a_comment, has_labels: false };
    Ok(fits.then_some((rank, layout)))
}

/// Also gives the line of the first row.
fn without_header(rows: &[(usize, &str)], naming: &Naming) -> Result<(Layout, usize)> {
    // In `P 1,0,0` and `P 2,3,0`, the number is a part of the label.
    let label = |row: &(usize, &str)| split_label(row.1).map(|split| split.0.to_owned());
    let has_labels = rows.last().and_then(label).is_some()
        && rows.iter().filter_map(label).filter(|label| label.len() == 1).all_unique();
    let split =
        |line, delimiter| TextRecords { has_labels, ..TextRecords::new(line, delimiter) }.first();
    let counts = |delimiter| rows.iter().map(move |row| count_data(&split(row.1, delimiter)));
    let delimiter = DELIMITERS
        .into_iter()
        .rev()
        .max_by_key(|&d| counts(d).sum::<usize>())
        .expect("a delimiter");
    let Some(most) = counts(delimiter).max().filter(|most| *most > 0) else {
        let first =
            rows.first().map(|(number, line)| format!("; line {number} reads {}", quoted(line)));
        bail!(Input, "there are no rows of numbers{}", first.unwrap_or_default());
    };
    let is_row = |(row, count): (&(usize, &str), usize)| {
        count == most || begins_as_row(row.1) || has_labels && count > 1 && label(row).is_some()
    };
    let first = rows.iter().zip(counts(delimiter)).position(is_row).expect("a row has the most");
    let ((number, line), cells) = (rows[first], split(rows[first].1, delimiter));

    if let Some(&(above, text)) = rows[..first].last() {
        check_title(above, text)?;
        let words = TextRecords::split(text, delimiter);
        let is_prose = text.trim_end().ends_with([':', '='])
            || words.iter().any(|word| is_among(word, PROSE))
                && words
                    .iter()
                    .all(|word| !is_data(word) && (is_among(word, PROSE) || !is_label(word)));
        ensure!(
            words.len() < 2
                || words.len() != cells.len()
                || delimiter == b' ' && (above + 1 < number || is_prose),
            Input,
            "line {above}: {} does not say which columns are {}; or, if all of them are, put # before this line",
            quoted(text),
            naming.advice()
        );
    }
    let is_own = |(k, cell): &(usize, &Cow<str>)| (*k > 0 || !has_labels) && is_data(cell);
    let columns = cells.iter().enumerate().filter(is_own).map(|(k, _)| k).collect_vec();
    let vectors =
        columns.iter().copied().filter(|&k| is_vector(before_comment(&cells[k]))).collect_vec();
    let numbers = match (&columns[..], &vectors[..]) {
        // A lone `1,1` is two numbers.
        (&[column], _) if !vectors.is_empty() || cells[column].contains(',') => {
            Numbers::Vector(column)
        }
        // In `1..5, 7` the range is only part of the vector, and `[1]` is an index.
        (_, &[column])
            if !cells[column].starts_with(|c: char| c.is_ascii_digit() || "….-−".contains(c))
                && parse_list(&cells[column]).ok().is_none_or(|vector| vector.len() > 1) =>
        {
            Numbers::Vector(column)
        }
        ([first, .., last], []) if last - first + 1 == columns.len() => Numbers::Columns(columns),
        ([_], []) => Numbers::Columns(columns),
        _ => bail!(
            Input,
            "line {number}: it is unclear which cells of {} are {}",
            quoted(line),
            naming.noun
        ),
    };
    let preamble = number - 1;
    Ok((
        Layout {
            delimiter,
            preamble,
            header: None,
            numbers,
            is_header_a_comment: false,
            has_labels,
        },
        number,
    ))
}
