//! One entry of a list, and the polytope that it means.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::nested;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::exact::linear::transpose;
use crate::io::number::number;
use crate::io::polytopes::description::{Description, FileRows, last_first};
use crate::io::polytopes::{PolytopeFormat, PolytopeReader, json};
use crate::polytope::Polytope;

/// A sweep stores these, so their form is part of the format of its folder.
#[derive(Serialize, Deserialize)]
pub(crate) struct Entry {
    /// Such as `line 17`.
    place: String,
    name: String,
    content: Content,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Content {
    /// Rows in nested brackets.
    Nested(String),
    /// Rows whose numbers have spaces between them.
    Rows(Vec<String>),
    /// The same with a point in each column.
    Columns(Vec<String>),
    /// The same with (a, b) for a·x + b ≥ 0, as PALP prints them.
    Inequalities(Vec<String>),
    /// A JSON object.
    Object(String),
    /// A whole file, whose name may hint at its format.
    File {
        name: String,
        text: String,
    },
    /// For this cause.
    Bad(String),
    Polytope(Polytope),
}

/// A list that has been opened.
pub(crate) struct Entries {
    pub(crate) entries: Box<dyn Iterator<Item = Result<Entry>> + Send>,
    /// Its layout, then what was skipped.
    pub(crate) notes: Vec<String>,
    /// Whether each entry is a file, whose reader may have to guess.
    pub(crate) are_files: bool,
}

impl Entries {
    /// `next` is not called again after an error.
    pub(super) fn new(
        layout: &str,
        mut next: impl FnMut() -> Result<Option<Entry>> + Send + 'static,
    ) -> Self {
        let mut has_failed = false;
        let entries = std::iter::from_fn(move || {
            let entry = if has_failed { None } else { next().transpose() };
            entry.inspect(|entry| has_failed = entry.is_err())
        });
        Self { entries: Box::new(entries), notes: vec![layout.to_owned()], are_files: false }
    }

    /// Polytopes that were made, and not read.
    pub(crate) fn of(polytopes: impl Iterator<Item = Result<Polytope>> + Send + 'static) -> Self {
        let entry =
            |polytope| Entry::new(String::new(), String::new(), Content::Polytope(polytope));
        Self { entries: Box::new(polytopes.map_ok(entry)), notes: Vec::new(), are_files: false }
    }
}

fn matrix(rows: &[String]) -> Result<FileRows> {
    let row = |(index, row): (usize, &String)| {
        let numbers = row.split(' ').map(|word| number(word, false));
        numbers
            .collect::<Result<_>>()
            .map_err(|error| error.at(format_args!("its row {}", index + 1)))
    };
    rows.iter().enumerate().map(row).collect()
}

impl Entry {
    pub(super) fn new(place: String, name: String, content: Content) -> Self {
        Self { place, name, content }
    }

    pub(super) fn at_line(line: u64, name: &str, content: Content) -> Self {
        Self::new(format!("line {line}"), name.to_owned(), content)
    }

    /// Its name, which may be empty, and its polytope. An error names the place.
    ///
    /// The format says what the rows of a matrix mean, or how to read a file.
    pub(crate) fn read(
        self,
        format: Option<PolytopeFormat>,
        budget: &Budget,
    ) -> (String, Result<Polytope>) {
        let Self { place, mut name, content } = self;
        let reader = || {
            format.into_iter().fold(PolytopeReader::new().budget(budget), PolytopeReader::format)
        };
        let described = |rows: FileRows| match format {
            Some(PolytopeFormat::Inequalities) => {
                Description::of_inequalities(rows).polytope(budget)
            }
            Some(PolytopeFormat::Homogeneous) => {
                Description { points: rows, ..Description::default() }.polytope(budget)
            }
            _ => Description::of_points(rows).polytope(budget),
        };
        let polytope = match content {
            Content::Nested(text) => nested::rows(&text).and_then(described),
            Content::Rows(rows) => matrix(&rows).and_then(described),
            Content::Columns(rows) => matrix(&rows).and_then(|rows| described(transpose(&rows))),
            Content::Inequalities(rows) => matrix(&rows).and_then(|rows| {
                Description::of_inequalities(rows.into_iter().map(last_first).collect())
                    .polytope(budget)
            }),
            Content::Object(text) => json::read_entry(&text, &mut name, nested::rows, budget),
            Content::File { name, text } => reader().parse_named(&text, &name),
            Content::Bad(cause) => Err(Error::Input(cause)),
            Content::Polytope(polytope) => Ok(polytope),
        };
        (name, polytope.map_err(|error| error.at(place)))
    }
}
