//! What is proved about a family, as a table in text, LaTeX and JSON.

use std::fmt;
use std::path::Path;

use covrad_exact::error::{Result, bail, ensure};
use covrad_exact::linear::content;
use covrad_exact::{Exact, Integer, Rational, exact_vector};
use covrad_files::{atomic, extension};
use itertools::Itertools;
use serde::{Serialize, Serializer};

use super::notation::{Style, Writer};
use super::table::{Case, Formulas};
use crate::descent::Quantity;

/// The value of every member of a family, as a table of formulas.
///
/// Its cases are residue classes, sectors, lines and single members. A member has the value of the
/// first case that it is in. In JSON, conditions and formulas are Python, to be read in exact arithmetic.
#[derive(Clone, PartialEq)]
pub struct ClosedForm(#[doc(hidden)] pub Formulas);

/// One case of a [`ClosedForm`], written in Python.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FormulaCase {
    /// Its conditions on the letters.
    pub when: Vec<String>,
    /// The formula, unless the case could not be closed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    /// If it could not, the proven lower and upper bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<[String; 2]>,
}

impl ClosedForm {
    fn writer(&self, style: Style) -> Writer<'_> {
        Writer { table: &self.0, style }
    }

    /// The family, as in `(a, b, a + b)`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Family::new("a, b, b+a")?.prove()?.family(), "(a, b, a + b)");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn family(&self) -> String {
        self.writer(Style::Text).family()
    }

    /// The value that the members approach as their letters grow.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(*Family::new("(1, 2, n)")?.prove()?.limit(), frac(1, 3));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn limit(&self) -> &Rational {
        &self.0.limit
    }

    /// Whether every case has a value, and not only bounds.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Family::new("(1, 2, n)")?.prove()?.is_closed());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn is_closed(&self) -> bool {
        self.0.cases.iter().all(|case| !case.open)
    }

    /// The value of the member with these letters, in alphabetical order. A common factor is divided out.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let formulas = Family::new("(1, 2, n)")?.prove()?;
    /// assert_eq!(formulas.at([7])?, frac(9, 23));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the letters are no positive integers, or a speed is zero there. If its case is open, the error has bounds.
    pub fn at(&self, letters: impl IntoIterator<Item: Exact>) -> Result<Rational> {
        let (letters, names) = (exact_vector(letters)?, &self.0.letters);
        let fits = letters.len() == names.len() && letters.iter().all(|x| x.is_integer() && *x > 0);
        ensure!(
            fits,
            Input,
            "the formulas need a positive integer for {}",
            names.chars().join(" and for ")
        );
        let point = [0, 1].map(|k| letters.get(k).map_or(Integer::from(1), Rational::floor));
        let point = point.clone().map(|x| x / content(&point));
        let Some((case, value)) = self.0.speeds_at(&point).and_then(|_| self.0.at(&point)) else {
            bail!(Input, "a speed of {} is zero there", self.family())
        };
        let [low, high] =
            [value.clone().min(self.0.limit.clone()), value.max(self.0.limit.clone())];
        ensure!(
            !case.open || low == high,
            Unfinished,
            "its case is open: only {low} ≤ {} ≤ {high}",
            self.symbol()
        );
        Ok(if self.0.quantity == Quantity::Mu { high } else { low })
    }

    /// The formula of a case, as text.
    #[doc(hidden)]
    pub fn label(&self, case: &Case) -> String {
        if case.open { "open".into() } else { self.writer(Style::Text).formula(case) }
    }

    #[doc(hidden)]
    pub fn symbol(&self) -> &'static str {
        self.0.quantity.symbol()
    }

    fn bounds(&self, case: &Case, style: Style) -> [String; 2] {
        let (limit, formula) =
            (self.writer(style).number(&self.0.limit), self.writer(style).formula(case));
        if self.0.quantity == Quantity::Mu { [limit, formula] } else { [formula, limit] }
    }

    /// The cases, in order.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let cases = Family::new("(a, b)")?.prove()?.cases();
    /// assert_eq!(cases[0].value.as_deref(), Some("1/(a + b)"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn cases(&self) -> Vec<FormulaCase> {
        let writer = self.writer(Style::Python);
        let case = |case: &Case| FormulaCase {
            when: case.when.iter().map(|condition| writer.condition(condition)).collect(),
            value: (!case.open).then(|| writer.formula(case)),
            bounds: case.open.then(|| self.bounds(case, Style::Python)),
        };
        self.0.cases.iter().map(case).collect()
    }

    /// Each row's conditions and its value, as text or in LaTeX.
    #[doc(hidden)]
    pub fn rows(&self, is_latex: bool) -> Vec<[String; 2]> {
        let writer = self.writer(if is_latex { Style::Latex } else { Style::Text });
        let words = |text: &str| if is_latex { format!("\\text{{{text}}}") } else { text.into() };
        let row = |(when, case): (Vec<String>, &Case)| {
            let when = match &when[..] {
                [] => words(if self.0.cases.len() == 1 { "always" } else { "otherwise" }),
                _ => when.join(if is_latex { ",\\ " } else { ", " }),
            };
            let [low, high] = self.bounds(case, writer.style);
            let open = || format!("{}{low}{}{high}", words("open: between "), words(" and "));
            [when, if case.open { open() } else { writer.formula(case) }]
        };
        writer.rows().into_iter().map(row).collect()
    }

    #[doc(hidden)]
    pub fn heading(&self) -> String {
        let letters = match self.0.letters.chars().collect_vec()[..] {
            [a, b] => format!("all coprime positive integers {a} and {b}"),
            _ => format!("every positive integer {}", self.0.letters),
        };
        let may_vanish = self.0.speeds.iter().any(|speed| &speed.0[0] * &speed.0[1] < 0);
        let proviso = if may_vanish { " with no zero speed" } else { "" };
        let order = if self.0.cases.len() > 1 { ", by the first line that applies" } else { "" };
        format!("{}{} for {letters}{proviso}{order}:", self.symbol(), self.family())
    }

    /// The table as a `cases` environment of amsmath, for use in a displayed formula.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Family::new("(1, 2, n)")?.prove()?.to_latex().contains(r"n \equiv 0 \pmod{3}"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn to_latex(&self) -> String {
        let symbol = self.0.quantity.latex();
        let rows = self
            .rows(true)
            .into_iter()
            .map(|[when, value]| format!("{value} & {when}"))
            .join(" \\\\\n");
        format!(
            "{symbol}{} = \\begin{{cases}}\n{rows}\n\\end{{cases}}",
            self.writer(Style::Latex).family()
        )
    }

    /// Writes it to a .tex, .json, .csv or .txt file. CSV has the conditions and formulas in Python.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// Family::new("(1, 2, n)")?.prove()?.save(folder.path().join("table.tex"))?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file has another ending, or cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic::write_text(path.as_ref(), &(Self::format_of(path.as_ref())?(self) + "\n"))
    }

    /// How a file with this ending is written.
    #[doc(hidden)]
    pub fn format_of(path: &Path) -> Result<fn(&Self) -> String> {
        Ok(match extension(path).as_str() {
            "tex" => |table| format!("\\[\n{}\n\\]", table.to_latex()),
            "json" => |table| serde_json::to_string_pretty(table).expect("plain data"),
            "csv" => |table| {
                [Self::COLUMNS.join(",")]
                    .into_iter()
                    .chain(table.records().iter().map(|row| row.join(",")))
                    .join("\n")
            },
            "txt" => Self::to_string,
            _ => {
                bail!(Input, "{}: formulas are saved as .tex, .json, .csv or .txt", path.display())
            }
        })
    }

    #[doc(hidden)]
    pub const COLUMNS: [&str; 4] = ["when", "value", "lower", "upper"];

    /// A row for each case, with the bounds of an open one. No cell has a comma or a quote.
    #[doc(hidden)]
    pub fn records(&self) -> Vec<[String; 4]> {
        let record = |FormulaCase { when, value, bounds }| {
            let ([lower, upper], when) = (
                bounds.unwrap_or_default(),
                if when.is_empty() { "True".into() } else { when.join(" and ") },
            );
            [when, value.unwrap_or_default(), lower, upper]
        };
        self.cases().into_iter().map(record).collect()
    }
}

impl fmt::Display for ClosedForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows(false);
        let width = rows.iter().map(|[when, _]| when.chars().count()).max().unwrap_or(0);
        f.write_str(&self.heading())?;
        rows.iter().try_for_each(|[when, value]| write!(f, "\n  {when:width$}   {value}"))
    }
}

impl Serialize for ClosedForm {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let Formulas { quantity, letters, limit, .. } = &self.0;
        let (family, letters) =
            (self.writer(Style::Python).family(), letters.chars().collect_vec());
        serde_json::json!({"family": family, "letters": letters, "quantity": quantity, "limit": limit, "cases": self.cases()})
            .serialize(serializer)
    }
}
