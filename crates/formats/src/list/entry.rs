//! One entry of a list, and the polytope that it means.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, quoted};
use covrad_exact::linear::transpose;
use covrad_parse::number::number;
use covrad_parse::words::mention;
use covrad_polytope::Polytope;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::description::{Description, FileRows, last_first};
use crate::meaning::by_names;
use crate::report::Report;
use crate::{PolytopeFormat, PolytopeReader, json, plain};

/// A sweep stores these, so their form is part of the format of its folder.
#[derive(Serialize, Deserialize)]
#[doc(hidden)]
pub struct Entry {
    /// Such as `line 17`.
    place: String,
    name: String,
    content: Content,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Content {
    /// Informal text, such as rows in nested brackets.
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
#[doc(hidden)]
pub struct Entries {
    pub entries: Box<dyn Iterator<Item = Result<Entry>> + Send>,
    /// Its layout, then what was skipped.
    pub notes: Vec<String>,
    /// Whether each entry is a file, whose reader may have to guess.
    pub are_files: bool,
    /// Whether the next entry may have to wait for a pipe.
    pub is_dry: Arc<AtomicBool>,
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
        Self {
            entries: Box::new(entries),
            notes: vec![layout.to_owned()],
            ..Self::of(std::iter::empty())
        }
    }

    pub(super) fn all(layout: &str, entries: Vec<Entry>) -> Self {
        let mut entries = entries.into_iter();
        Self::new(layout, move || Ok(entries.next()))
    }

    /// Polytopes that were made, and not read.
    pub fn of(polytopes: impl Iterator<Item = Result<Polytope>> + Send + 'static) -> Self {
        let entry =
            |polytope| Entry::new(String::new(), String::new(), Content::Polytope(polytope));
        Self {
            entries: Box::new(polytopes.map_ok(entry)),
            notes: Vec::new(),
            are_files: false,
            is_dry: Arc::default(),
        }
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

/// An error in the text of an entry counts the lines of that text.
fn within(text: &str) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Input(cause) if cause.starts_with("line ") => {
            Error::Input(match cause.strip_prefix("line 1: ") {
                Some(cause) if !text.contains('\n') => cause.into(),
                _ => format!("its {cause}"),
            })
        }
        Error::Input(cause) => Error::Input(cause.replace("the file holds", "this entry holds")),
        other => other,
    }
}

impl Entry {
    /// As a sweep stores it.
    pub fn write_line(&self, lines: &mut Vec<u8>) {
        serde_json::to_writer(&mut *lines, self).expect("plain data");
        lines.push(b'\n');
    }

    pub fn from_lines(lines: &[u8]) -> Vec<std::io::Result<Self>> {
        serde_json::Deserializer::from_slice(lines).into_iter().map(|entry| Ok(entry?)).collect()
    }

    /// Fails if its rows will be read as points only because nothing says otherwise, and may well be
    /// something else. Gives the lesser doubts. `prose` is what stands above the list.
    pub(super) fn check_points(&self, prose: &str) -> Result<Vec<String>> {
        let mut report = Report::new(&Budget::UNLIMITED);
        if let Content::Nested(text) = &self.content
            && mention(text, "polyhedron hull conv").is_none()
            && let Ok((sheet, rows, own)) = plain::read_sheet(text, None, &mut report)
            && let Ok(None) = by_names(&sheet.names, None)
        {
            plain::check_points(text, &(sheet, rows, own + prose), true, &mut report)?;
        }
        Ok(report.guesses())
    }

    pub(super) fn new(place: String, name: String, content: Content) -> Self {
        Self { place, name, content }
    }

    /// Its name may say that it is no polytope. With `is_told`, the user has said what the rows are.
    pub(super) fn of_text(line: usize, name: &str, text: String, is_told: bool) -> Self {
        let content = match by_names(&[name], None) {
            Ok(Some(_)) | Err(_) if !is_told => Content::Bad(format!(
                "{} says that these rows are no points; say what they are by --format, as in --format points",
                quoted(name)
            )),
            _ if text.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) => {
                Content::Object(text)
            }
            _ => Content::Nested(text),
        };
        Self::at_line(line, name, content)
    }

    pub(super) fn at_line(line: usize, name: &str, content: Content) -> Self {
        Self::new(format!("line {line}"), name.to_owned(), content)
    }

    /// Its name, which may be empty, and its polytope. An error names the place.
    ///
    /// The format says what the rows of a matrix mean, or how to read a file.
    pub fn read(
        self,
        format: Option<PolytopeFormat>,
        budget: &Budget,
    ) -> (String, Result<Polytope>) {
        let Self { place, mut name, content } = self;
        let reader = || {
            format.into_iter().fold(PolytopeReader::new().budget(budget), PolytopeReader::format)
        };
        let described = |rows| Description::of_rows(format, rows).polytope(budget);
        let report = &mut Report::new(budget);
        let polytope = match content {
            Content::Nested(text) => {
                plain::read(&text, format, true, report).map_err(within(&text))
            }
            Content::Rows(rows) => matrix(&rows).and_then(described),
            Content::Columns(rows) => matrix(&rows).and_then(|rows| described(transpose(&rows))),
            Content::Inequalities(rows) => matrix(&rows).and_then(|rows| {
                Description::of_inequalities(rows.into_iter().map(last_first).collect())
                    .polytope(budget)
            }),
            Content::Object(text) => json::read(&text, &mut name, report).map_err(within(&text)),
            Content::File { name, text } => reader().parse_named(&text, &name),
            Content::Bad(cause) => Err(Error::Input(cause)),
            Content::Polytope(polytope) => Ok(polytope),
        };
        (name, polytope.map_err(|error| error.at(place)))
    }
}
