//! The header of a table: whether a line is one, and with which delimiter.

use covrad_exact::error::{Result, ensure};
use covrad_files::input::Input;
use covrad_files::text::{is_blank, split_line};
use itertools::Itertools;

use super::lines::{before_comment, comment, has_digit};
use super::naming::{Naming, Numbers};
use super::number::{is_meant_as_number, unguarded};
use super::records::{DELIMITERS, Records};
use super::words::is_label;

#[derive(Clone)]
pub struct Header {
    pub names: Vec<String>,
    pub numbers: Numbers,
    /// That of the rows.
    pub delimiter: u8,
    /// Its bytes, with the end of its line.
    pub length: usize,
    /// Whether blanks follow its delimiters, so that they are no part of a cell.
    pub is_padded: bool,
    /// Whether covrad may have written it, so that any text is a name.
    is_saved: bool,
    /// The first number of a column that counts the rows and has no name, as pandas and R print it.
    pub(crate) index: Option<usize>,
}

fn is_data(name: &str) -> bool {
    is_meant_as_number(name) || name.starts_with(|c: char| c.is_ascii_digit() || "[(".contains(c))
}

/// Whether the text begins as a saved table does, whatever its other names are.
pub(crate) fn is_saved(text: &str) -> bool {
    text.starts_with("v1,")
}

/// pandas names its columns 0, 1, …, and its index not at all.
fn is_of_pandas(names: &[String]) -> bool {
    names.len() > 2
        && names[0].is_empty()
        && (0..).zip(&names[1..]).all(|(k, name)| *name == k.to_string())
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
        let (mut best, is_comment) = (None::<((bool, usize), Self)>, comment(line).is_some());
        for own in DELIMITERS {
            let Some(named) = Self::by_names(text, own, naming)? else { continue };
            // A comment need not have the delimiter of the rows.
            for delimiter in [own].into_iter().chain(DELIMITERS.into_iter().filter(|_| is_comment))
            {
                let mut header = Self { delimiter, ..named.clone() };
                if let Some(fits) = header.judge_by_row(text)?
                    && let rank = (fits, header.numbers.columns().len())
                    && best.as_ref().is_none_or(|best| best.0 < rank)
                {
                    best = Some((rank, header));
                }
            }
        }
        Ok(best.map(|best| best.1))
    }

    /// The first line as a header with this delimiter, if its names allow that.
    fn by_names(text: &str, delimiter: u8, naming: &Naming) -> Result<Option<Self>> {
        let (line, separator) = (split_line(text).0, char::from(delimiter));
        let mark = comment(line).map_or(0, |rest| line.len() - rest.len()).min(text.len());
        let (is_saved, has_blanks) = (is_saved(text) && !naming.are_parts, delimiter == b' ');
        let pieces = line[mark..].split(|c| c == separator || has_blanks && is_blank(c));
        let pieces = pieces.filter(|piece| !piece.is_empty() || !has_blanks).collect_vec();
        // Most lines are plainly none, and a reader takes some time to make.
        let is_none = !line.contains('"')
            && line.contains(char::is_alphabetic)
            && matches!(naming.find(&pieces), Ok(None));
        if is_none || is_saved && separator != ',' || !has_blanks && !line.contains(separator) {
            return Ok(None);
        }
        let mut records = Records::new(Input::new(&text[mark..]), delimiter);
        let Ok(Some(1)) = records.advance() else { return Ok(None) };
        let is_padded = records.cells().iter().any(|cell| cell.starts_with(' ')) && !is_saved
            || line.contains(", v2");
        let name = |cell: &str| {
            unguarded(if is_padded { cell.trim_matches(is_blank) } else { cell }).to_owned()
        };
        let names = records.cells().into_iter().map(name).collect_vec();
        let numbers = match naming.find(&names) {
            _ if is_of_pandas(&names) => Numbers::Columns((1..names.len()).collect()),
            Ok(Some(numbers)) => numbers,
            // Between blanks or in a comment, a name may be a word of a title.
            Err(error) if !has_blanks && mark == 0 && !names.iter().any(|name| is_data(name)) => {
                return Err(error);
            }
            _ => return Ok(None),
        };
        let length = text.len() - records.input().rest().len();
        // In `v1,2,3` the name may be a label. But a table of one runner has only the speed 1.
        let is_name = |name: &String| {
            !is_data(name.trim()) || text[length..].starts_with("1,") && !name.starts_with(' ')
        };
        let is_saved =
            is_saved && names.iter().skip(1).find(|name| !name.is_empty()).is_none_or(is_name);
        Ok(Some(Self { names, numbers, delimiter, length, is_padded, is_saved, index: None }))
    }

    /// `None` if the first row shows that this is no header. Else whether that row has a number where it should.
    fn judge_by_row(&mut self, text: &str) -> Result<Option<bool>> {
        let (rest, is_comment, has_blanks) =
            (&text[self.length..], comment(text).is_some(), self.delimiter == b' ');
        let has_numbers = !is_of_pandas(&self.names)
            && !self.is_saved
            && self.names.iter().any(|name| is_data(name));
        let (mut below, named) = (self.records(Input::new(rest)), self.names.len());
        let has_row = below.advance().is_ok_and(|line| line.is_some());
        let row = below
            .cells()
            .into_iter()
            .take_while(|cell| !has_blanks || comment(cell).is_none())
            .collect_vec();
        if let Numbers::Columns(columns) = &mut self.numbers
            && !is_comment
            && !self.is_saved
            && columns.len() > 1
            && row.len() == named + 1
            && ["0", "1"].contains(&row[0])
            && rest.trim().contains(['\n', '\r'])
        {
            columns.iter_mut().for_each(|k| *k += 1);
            self.names.insert(0, String::new());
            self.index = row[0].parse().ok();
        }
        let (columns, is_whole) =
            (self.numbers.columns(), matches!(self.numbers, Numbers::Vector(_)));
        let cell = row.get(columns[0]).map_or("", |cell| before_comment(cell));
        let (is_as_wide, is_weak) = (row.len() == self.names.len(), has_blanks || is_comment);
        let leads = self.names[..columns[0]].iter().all(|name| is_label(name));
        let fits = match is_whole {
            true => is_vector(cell) && (is_as_wide || !is_weak),
            false => is_meant_as_number(cell),
        };
        // The fewer names there are, and the weaker their delimiter, the more the row must confirm them.
        let is_header = match columns.len() {
            1 if is_comment => fits && leads && if named == 1 { is_as_wide } else { is_whole },
            _ if is_comment => fits && leads,
            1 if named == 1 => !is_whole && (!has_row || fits && is_as_wide),
            1 => !has_numbers && (!is_weak || fits && is_whole),
            _ if has_numbers => fits,
            count => !is_weak || fits && leads || is_as_wide || count == named,
        };
        // A first column may have no name, or the mark of a comment for one. Then the row must be that wide.
        if is_header && has_row && self.names[0].is_empty() && below.width() < named {
            ensure!(
                has_blanks || columns.contains(&(named - 1)),
                Input,
                "the header has one cell before its first name, and the row below is shorter. Begin it with `id` for such a column, or else with the first name"
            );
            return Ok((!is_comment).then_some(fits));
        } else if is_comment && self.names[0].is_empty() {
            self.names[0] = "#".into();
        }
        Ok(is_header.then_some(fits))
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
