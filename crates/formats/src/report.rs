//! What a reader tells the user: what it read, what it skipped, and what it had to guess.

use covrad_budget::Budget;
use covrad_exact::Integer;
use covrad_exact::error::{Error, Result, counted};
use covrad_polytope::Polytope;
use itertools::Itertools;

use super::PolytopeFormat;
use super::description::Description;

pub(super) struct Report<'a> {
    pub(super) budget: &'a Budget,
    pub(super) format: &'static str,
    /// What the command that printed the rows calls them.
    pub(super) subject: Option<String>,
    counts: Vec<String>,
    /// Each kind of thing that was skipped, with its lines.
    skipped: Vec<(String, Vec<usize>)>,
    guesses: Vec<String>,
}

/// `how` says what sets them apart.
pub(super) fn several(count: usize, how: impl std::fmt::Display) -> Error {
    Error::Input(format!(
        "the file holds {count} polytopes ({how}), and they are never merged; put each in a file of its own. A folder of such files is a list"
    ))
}

/// `line 3`, or `lines 3, 4, 7`.
fn place(lines: &[usize]) -> String {
    let more =
        if lines.len() > 4 { format!(" and {} more", lines.len() - 4) } else { String::new() };
    let plural = if lines.len() > 1 { "s" } else { "" };
    format!("line{plural} {}{more}", lines.iter().take(4).join(", "))
}

impl<'a> Report<'a> {
    pub(super) fn new(budget: &'a Budget) -> Self {
        let format = PolytopeFormat::Points.title();
        Self {
            budget,
            format,
            subject: None,
            counts: Vec::new(),
            skipped: Vec::new(),
            guesses: Vec::new(),
        }
    }

    pub(super) fn count(&mut self, count: usize, one: &str, many: &str) {
        self.counts.extend((count > 0).then(|| counted(count, one, many)));
    }

    /// Counts the rows, and makes the polytope.
    pub(super) fn convert(&mut self, description: Description) -> Result<Polytope> {
        let mut entries = description.points.iter().chain(&description.inequalities).flatten();
        // Four decimals or more, and not just a power of ten.
        let power = Integer::from(10).pow(40);
        if let Some(x) =
            entries.find(|x| x.numer().abs() > 100 && *x.denom() > 1000 && &power % x.denom() == 0)
        {
            self.guess(format!("long decimals were read exactly, such as one that is {x}; if they are rounded, write the fractions"));
        }
        self.count(description.points.len(), "point", "points");
        self.count(description.inequalities.len(), "inequality", "inequalities");
        self.count(description.equations.len(), "equation", "equations");
        description.polytope(self.budget)
    }

    pub(super) fn skip(&mut self, what: impl Into<String>) {
        self.skipped.push((what.into(), Vec::new()));
    }

    pub(super) fn skip_some(&mut self, count: usize, one: &str, many: &str) {
        self.skipped.extend((count > 0).then(|| (counted(count, one, many), Vec::new())));
    }

    pub(super) fn skip_line(&mut self, line: usize, what: &str) {
        match self.skipped.iter_mut().find(|(known, _)| known == what) {
            Some((_, lines)) if lines.last() == Some(&line) => {}
            Some((_, lines)) => lines.push(line),
            None => self.skipped.push((what.into(), vec![line])),
        }
    }

    pub(super) fn guess(&mut self, doubt: impl Into<String>) {
        self.guesses.push(doubt.into());
    }

    pub(super) fn guesses(self) -> Vec<String> {
        self.guesses
    }

    /// The summary, then the guesses.
    pub(super) fn notes(&self, dimension: usize) -> Vec<String> {
        let mut summary = format!(
            "read {} in dimension {dimension}, as {}",
            self.counts.join(" and "),
            self.format
        );
        let described = |(what, lines): &(String, Vec<usize>)| {
            if lines.is_empty() { what.clone() } else { format!("{what} ({})", place(lines)) }
        };
        if !self.skipped.is_empty() {
            summary += &format!("; skipped {}", self.skipped.iter().map(described).join(", "));
        }
        [summary].into_iter().chain(self.guesses.iter().unique().cloned()).collect()
    }
}
