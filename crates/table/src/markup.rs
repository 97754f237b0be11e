//! Tables for people to read: LaTeX, Markdown and aligned text, with vectors and fractions whole.

use std::fmt;

use covrad_exact::{Integer, Matrix, Rational, frac};
use covrad_runners::Velocities;
use itertools::Itertools;

use super::columns::Columns;
use super::quantity::symbol;

pub(super) const LATEX_FOOT: &str = "\\hline\n\\end{longtable}\n";

pub(super) fn latex_head(columns: &str, titles: &str) -> String {
    format!(
        "% Needs the packages amsmath and longtable.\n\\begin{{longtable}}{{{columns}}}\n\\hline\n{titles} \\\\\n\\hline\n\\endhead\n"
    )
}

/// One column as it is shown, by the positions of the table's columns.
enum Field {
    Vector,
    Fraction(usize, usize),
    Single(usize),
}

pub enum Cell {
    Vector(Velocities),
    Number(Rational),
    Matrix(Matrix),
    Text(String),
}

/// How the columns of a table are shown.
pub struct Presentation {
    pub titles: Vec<String>,
    fields: Vec<Field>,
}

impl Presentation {
    pub fn new(table: &Columns) -> Self {
        let vector = (table.speeds > 0).then(|| ("v".to_owned(), Field::Vector));
        let (mut titles, mut fields): (Vec<_>, Vec<_>) = vector.into_iter().unzip();
        for (index, (name, _)) in table.list.iter().enumerate().skip(table.speeds) {
            let stem = name
                .strip_suffix("_num")
                .or(name.strip_suffix("_den"))
                .filter(|stem| table.has_fractions(stem));
            match stem.and_then(|stem| Some((stem, table.position(&format!("{stem}_den"))?))) {
                Some((_, denom)) if denom == index => {}
                Some((stem, denom)) => {
                    titles.push(symbol(stem).to_owned());
                    fields.push(Field::Fraction(index, denom));
                }
                None => {
                    titles.push(name.clone());
                    fields.push(Field::Single(index));
                }
            }
        }
        Self { titles, fields }
    }

    pub fn cells(&self, table: &Columns, row: usize) -> Vec<Cell> {
        let integer = |index: usize| table.list[index].1.integer(row);
        let cell = |field: &Field| match *field {
            Field::Vector => Cell::Vector(table.vector(row)),
            Field::Fraction(numer, denom) => match (integer(numer), integer(denom)) {
                (Some(numer), Some(denom)) => Cell::Number(frac(numer, denom)),
                _ => Cell::Text(String::new()),
            },
            Field::Single(index) => {
                let (name, column) = &table.list[index];
                let matrix = || {
                    parse_matrix(&column.text(row))
                        .filter(|_| name == "generators")
                        .map(Cell::Matrix)
                };
                integer(index)
                    .map(|x| Cell::Number(x.into()))
                    .or_else(matrix)
                    .unwrap_or_else(|| Cell::Text(column.text(row).into()))
            }
        };
        self.fields.iter().map(cell).collect()
    }

    pub(super) fn latex_head(&self) -> String {
        let title = |title: &String| match title.as_str() {
            "v" => "$v$".to_owned(),
            "μ" if matches!(self.fields[0], Field::Vector) => "$\\mu(Z_v)$".to_owned(),
            "μ" => "$\\mu$".to_owned(),
            other => latex_text(other),
        };
        latex_head(&"c".repeat(self.titles.len()), &self.titles.iter().map(title).join(" & "))
    }

    pub(super) fn latex_rows(&self, table: &Columns) -> String {
        let latex = |cell: Cell| match cell {
            Cell::Vector(v) => format!("${v}$"),
            Cell::Number(x) => format!("${}$", latex_number(&x)),
            Cell::Matrix(matrix) => {
                format!("$\\left({}\\right)$", latex_matrix(&matrix, "smallmatrix"))
            }
            Cell::Text(text) => latex_text(&text),
        };
        (0..table.len())
            .map(|row| self.cells(table, row).into_iter().map(latex).join(" & ") + " \\\\[2pt]\n")
            .collect()
    }

    pub(super) fn markdown_head(&self) -> String {
        format!(
            "| {} |\n|{}\n",
            self.titles.iter().map(|title| markdown_text(title)).join(" | "),
            "---|".repeat(self.titles.len())
        )
    }

    pub(super) fn markdown_rows(&self, table: &Columns) -> String {
        let markdown = |cell: Cell| {
            if let Cell::Text(text) = &cell { markdown_text(text) } else { cell.to_string() }
        };
        (0..table.len())
            .map(|row| {
                format!("| {} |\n", self.cells(table, row).into_iter().map(markdown).join(" | "))
            })
            .collect()
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vector(v) => v.fmt(f),
            Self::Number(x) => x.fmt(f),
            Self::Matrix(matrix) => matrix.fmt(f),
            Self::Text(text) => f.write_str(&one_line(text)),
        }
    }
}

/// The inverse of how an integer matrix prints.
fn parse_matrix(text: &str) -> Option<Matrix> {
    let rows = text.strip_prefix('[')?.strip_suffix(']')?.split("; ");
    let rows: Vec<Vec<Integer>> =
        rows.map(|row| row.split(' ').map(|x| x.parse().ok()).collect()).collect::<Option<_>>()?;
    Some(Matrix::from_integers(&rows)).filter(|matrix| matrix.to_string() == text)
}

pub fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || c == '\u{2028}' || c == '\u{2029}', " ")
}

pub fn latex_number(x: &Rational) -> String {
    let sign = if *x < 0 { "-" } else { "" };
    if x.is_integer() {
        x.to_string()
    } else {
        format!("{sign}\\frac{{{}}}{{{}}}", x.numer().abs(), x.denom())
    }
}

pub fn latex_matrix(matrix: &Matrix, environment: &str) -> String {
    let rows =
        matrix.rows().iter().map(|row| row.iter().map(latex_number).join(" & ")).join(" \\\\ ");
    format!("\\begin{{{environment}}} {rows} \\end{{{environment}}}")
}

fn latex_text(text: &str) -> String {
    let escaped = |c: char| match c {
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        // Our own texts have these, and pdfLaTeX does not know them.
        '−' => "$-$".into(),
        '≤' => "$\\le$".into(),
        'μ' => "$\\mu$".into(),
        '₀'..='₉' => format!("$_{}$", u32::from(c) - u32::from('₀')),
        '{' | '}' | '$' | '&' | '#' | '_' | '%' => format!("\\{c}"),
        _ => c.to_string(),
    };
    one_line(text).chars().map(escaped).collect()
}

fn markdown_text(text: &str) -> String {
    let escaped = |c: char| match c {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '!' | ':' | '@' => format!("\\{c}"),
        _ => c.to_string(),
    };
    one_line(text).chars().map(escaped).collect()
}

/// The rows to show: all of a table as long as the appendix, else the ends. `None` is the gap.
pub fn rows_shown(count: usize) -> Vec<Option<usize>> {
    if count <= 100 {
        (0..count).map(Some).collect()
    } else {
        (0..10).map(Some).chain([None]).chain((count - 5..count).map(Some)).collect()
    }
}

pub(super) fn aligned(table: &Columns) -> String {
    let view = Presentation::new(table);
    let row = |row: Option<usize>| {
        row.map_or(vec!["…".to_owned()], |row| {
            view.cells(table, row).iter().map(Cell::to_string).collect()
        })
    };
    let titles = view.titles.iter().map(|title| one_line(title)).collect_vec();
    let rows =
        [titles].into_iter().chain(rows_shown(table.len()).into_iter().map(row)).collect_vec();
    let widths = (0..view.titles.len())
        .map(|k| {
            rows.iter()
                .filter_map(|row| row.get(k))
                .map(|cell| cell.chars().count())
                .max()
                .unwrap_or(0)
        })
        .collect_vec();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell:0$}", (*width).min(60)))
            .join("  ")
            .trim_end()
            .to_owned()
    };
    format!("{}\n({} rows)", rows.iter().map(line).join("\n"), table.len())
}
