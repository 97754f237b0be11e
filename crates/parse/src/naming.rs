//! Which columns of a table hold the numbers, by their names.

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::text::is_blank;
use covrad_loops::Ordered;
use itertools::Itertools;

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
#[derive(Clone)]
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

#[doc(hidden)]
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
