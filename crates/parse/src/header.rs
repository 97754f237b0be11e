//! The header of a table: whether a line is one, and which of its columns hold the numbers.

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::input::Input;
use covrad_files::text::{is_blank, split_line};
use covrad_loops::Ordered;
use itertools::Itertools;

use super::lines::{before_comment, comment, has_digit};
use super::number::{is_meant_as_number, unguarded};
use super::records::{DELIMITERS, Records};
use super::words::{BOUNDS, is_among, is_label, simplified};

/// What the columns that hold the numbers may be called.
#[doc(hidden)]
pub struct Naming {
    /// In a message, such as "velocity".
    pub noun: &'static str,
    /// These with an index name one number each. The first is recommended. With none, the columns
    /// go by their order.
    pub stems: &'static [&'static str],
    /// These name a column of whole vectors. Of several columns, the earlier name here wins.
    pub wholes: &'static [&'static str],
    /// Whether the rows make one thing together, as vertices do. If not, dots in a row are a range.
    pub are_parts: bool,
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

impl Naming {
    /// The columns of the numbers, if the names say which they are.
    pub fn find(&self, names: &[impl AsRef<str>]) -> Result<Option<Numbers>> {
        // `V = 1`, `-x` and `±x` name no column.
        let is_plain = |name: &str| {
            !name.starts_with('-')
                && name
                    .chars()
                    .all(|c| c.is_alphanumeric() || is_blank(c) || "_-.#$\\\"{}()[]".contains(c))
        };
        let plain = |name: &str| {
            if is_plain(name) || name.starts_with("Unnamed: ") {
                simplified(name)
            } else {
                "?".into()
            }
        };
        let (given, names) = (names, names.iter().map(|name| plain(name.as_ref())).collect_vec());
        let whole =
            self.wholes.iter().find_map(|whole| names.iter().position(|name| name == whole));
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
            return Ok(is_header.then_some(Numbers::Columns(run)).or(whole.map(Numbers::Vector)));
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
            // A column `v3*` beside `v1` and `v2` must not be carried along.
            let next = format!("{stem}{}", found[found.len() - 1].0 + 1);
            if let Some(name) =
                given.iter().map(AsRef::as_ref).find(|name| simplified(name) == next)
            {
                bail!(
                    Input,
                    "the column {} may be meant as {next}; give it that name, or one that is unlike it",
                    quoted(name)
                );
            }
            return Ok(Some(Numbers::Columns(found.iter().map(|found| found.1).collect())));
        }
        let position = |letter: char| names.iter().position(|name| name.chars().eq([letter]));
        let runs =
            ["abcdefghijklmnop", "xyzw"].map(|all| all.chars().map_while(position).collect_vec());
        let Some(run) = runs.into_iter().find(|run| run.len() > 1) else {
            return Ok(whole.map(Numbers::Vector));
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

    pub(crate) fn advice(&self) -> String {
        format!("{}; name those {1}1, {1}2, …", self.noun, self.stems.first().unwrap_or(&"a"))
    }
}

pub struct Header {
    pub names: Vec<String>,
    pub numbers: Numbers,
    /// That of the rows.
    pub delimiter: u8,
    /// Its bytes, with the end of its line.
    pub length: usize,
    /// Whether blanks follow its delimiters, so that they are no part of a cell.
    pub is_padded: bool,
    /// The first number of a column that counts the rows and has no name, as pandas and R print it.
    pub(crate) index: Option<usize>,
}

fn is_data(name: &str) -> bool {
    is_meant_as_number(name) || name.starts_with(|c: char| c.is_ascii_digit() || "[(".contains(c))
}

fn is_vector(cell: &str) -> bool {
    has_digit(cell)
        && (cell.contains(['(', '[', '{', '⟨', '…'])
            || cell.contains("..")
            || cell.split([',', ' ', ';']).filter(|part| has_digit(part)).count() > 1)
}

impl Header {
    /// The header that the text begins with. It may be a comment, as numpy writes it.
    pub fn of(text: &str, naming: &Naming) -> Result<Option<Self>> {
        let (line, text) = (split_line(text).0, &text[..text.floor_char_boundary(1 << 20)]);
        let mark = comment(line).map_or(0, |rest| line.len() - rest.len()).min(text.len());
        let mut best = None::<((bool, usize), Self)>;
        // This is how a saved table begins, whatever its other names are.
        let is_ours = line.starts_with("v1,");
        for &own in DELIMITERS.iter().filter(|&&d| {
            if is_ours { d == b',' } else { d == b' ' || line.contains(char::from(d)) }
        }) {
            // Most lines are plainly none, and a reader takes some time to make.
            let pieces = line[mark..]
                .split(|c| c == char::from(own) || own == b' ' && is_blank(c))
                .filter(|piece| !piece.is_empty() || own != b' ');
            if !line.contains('"')
                && line.contains(char::is_alphabetic)
                && matches!(naming.find(&pieces.collect_vec()), Ok(None))
            {
                continue;
            }
            let mut records = Records::new(Input::new(&text[mark..]), own);
            let Ok(Some(1)) = records.advance() else { continue };
            let is_padded = records.cells().iter().any(|cell| cell.starts_with(' ')) && !is_ours
                || line.contains(", v2");
            let trimmed = |cell: &str| {
                unguarded(if is_padded { cell.trim_matches(is_blank) } else { cell }).to_owned()
            };
            let (names, length) = (
                records.cells().into_iter().map(trimmed).collect_vec(),
                text.len() - records.input().rest().len(),
            );
            // pandas names its columns 0, 1, …, and its index not at all.
            let is_of_pandas = names.len() > 2
                && names[0].is_empty()
                && (0..).zip(&names[1..]).all(|(k, name)| *name == k.to_string());
            // Between blanks, a name may be a word of a title. A comment need not have the delimiter of the rows.
            let is_weak = own == b' ' || mark > 0;
            for delimiter in [own].into_iter().chain(DELIMITERS.into_iter().filter(|_| mark > 0)) {
                let numbers = match naming.find(&names) {
                    _ if is_of_pandas => Numbers::Columns((1..names.len()).collect()),
                    Err(error) if !is_weak && !names.iter().any(|name| is_data(name)) => {
                        return Err(error);
                    }
                    Ok(Some(numbers)) => numbers,
                    _ => break,
                };
                let mut header = Self {
                    names: names.clone(),
                    numbers,
                    delimiter,
                    length,
                    is_padded,
                    index: None,
                };
                let mut below = header.records(Input::new(&text[length..]));
                let has_row = below.advance().is_ok_and(|line| line.is_some());
                let row = below
                    .cells()
                    .into_iter()
                    .take_while(|cell| delimiter != b' ' || comment(cell).is_none())
                    .collect_vec();
                if let Numbers::Columns(columns) = &mut header.numbers
                    && mark == 0
                    && !is_ours
                    && columns.len() > 1
                    && row.len() == names.len() + 1
                    && ["0", "1"].contains(&row[0])
                    && text[length..].trim().contains(['\n', '\r'])
                {
                    columns.iter_mut().for_each(|k| *k += 1);
                    header.names.insert(0, String::new());
                    header.index = row[0].parse().ok();
                }
                let (columns, is_whole) =
                    (header.numbers.columns(), matches!(header.numbers, Numbers::Vector(_)));
                let cell = row.get(columns[0]).map_or("", |cell| before_comment(cell));
                let (is_as_wide, leads) = (
                    row.len() == header.names.len(),
                    header.names[..columns[0]].iter().all(|name| is_label(name)),
                );
                let fits = if is_whole {
                    is_vector(cell) && (is_as_wide || !is_weak)
                } else {
                    is_meant_as_number(cell)
                };
                let has_numbers =
                    !is_of_pandas && !is_ours && names.iter().any(|name| is_data(name));
                let is_header = match columns.len() {
                    _ if mark > 0 => {
                        fits && leads
                            && (columns.len() > 1
                                || is_whole && names.len() > 1
                                || names.len() == 1 && is_as_wide)
                    }
                    1 if names.len() == 1 => !is_whole && (!has_row || fits && is_as_wide),
                    1 => !has_numbers && (!is_weak || fits && is_whole),
                    _ => {
                        if has_numbers {
                            fits
                        } else {
                            !is_weak || fits && leads || is_as_wide || columns.len() == names.len()
                        }
                    }
                };
                let rank = (fits, columns.len());
                if is_header && best.as_ref().is_none_or(|best| best.0 < rank) {
                    best = Some((rank, header));
                }
            }
        }
        Ok(best.map(|best| best.1))
    }

    /// The records of this input, which stands below the header.
    pub fn records<'a>(&self, input: Input<'a>) -> Records<'a> {
        let mut records = Records::new(input, self.delimiter);
        records.vector =
            if let Numbers::Vector(column) = self.numbers { Some(column) } else { None };
        records.labelled = (!self.numbers.columns().contains(&0)).then_some(self.names.len());
        records
    }
}
