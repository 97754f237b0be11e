//! Polytopes and lattices from files of any supported kind, and polytopes to files.

use std::path::Path;
use std::str::FromStr;

use itertools::Itertools;

use super::text::{SMALL_FILE, Text, is_blank, parse_file};
use super::{Naming, Sheet, atomic, cdd, extension, json, normaliz};
use crate::error::{Error, Result, bail, ensure};
use crate::exact::{Rational, exact_rows, tuple};
use crate::lattice::{Lattice, check_dimension};
use crate::polytope::{MAX_FACES, Polytope};

const COORDINATES: Naming = Naming {
    noun: "coordinates",
    stems: &["x", "coordinate", "coord", "v", "b", "e"],
    wholes: &["vertex", "vertices", "point", "points", "vector", "basis"],
};

/// From rows (b, a) that mean b + a·x ≥ 0.
pub(super) fn from_homogeneous_inequalities(rows: Vec<Vec<Rational>>) -> Result<Polytope> {
    let rows = exact_rows(rows, "inequality")?;
    check_dimension(rows[0].len() - 1)?;
    Polytope::from_inequalities(
        rows.iter().map(|row| row[1..].iter().map(|a| -a)),
        rows.iter().map(|row| &row[0]),
    )
}

/// From rows (q, x) that mean the point x/q, or a ray if q = 0.
pub(super) fn from_homogeneous_points(rows: Vec<Vec<Rational>>) -> Result<Polytope> {
    ensure!(!rows.is_empty(), Input, "the polytope is empty: it has no points");
    let rows = exact_rows(rows, "point")?;
    check_dimension(rows[0].len() - 1)?;
    for (number, row) in (1..).zip(&rows) {
        ensure!(row[0] >= 0, Input, "row {number} has a negative homogenising coordinate");
        ensure!(
            row[0] > 0 || row.iter().all(|x| *x == 0),
            Input,
            "the polyhedron is unbounded in direction {}",
            tuple(&row[1..])
        );
    }
    Polytope::from_vertices(
        rows.iter().filter(|row| row[0] > 0).map(|row| row[1..].iter().map(|x| x / &row[0])),
    )
}

/// The rows of a plain table, and whether it has a header.
fn plain_rows(text: &Text) -> Result<(Vec<Vec<Rational>>, bool)> {
    let sheet = Sheet::read(text, &COORDINATES)?;
    ensure!(
        sheet.lines.len() <= MAX_FACES,
        Limit,
        "{} rows are past the limit of {MAX_FACES}",
        sheet.lines.len()
    );
    // With a column of right-hand sides, the rows are no vertices.
    let is_bound = |name: &str| {
        ["b", "rhs", "offset", "bound", "constant"].contains(&super::simplified(name).as_str())
    };
    if let Some((name, _)) = sheet.carried.iter().find(|(name, _)| is_bound(name)) {
        bail!(
            Input,
            "the column `{name}` suggests inequalities, but a plain table holds points; write an .ine or JSON file"
        );
    }
    Ok(((0..sheet.lines.len()).map(|row| sheet.row(row)).collect::<Result<_>>()?, sheet.has_header))
}

fn plain_polytope(text: &Text) -> Result<Polytope> {
    let (rows, has_header) = plain_rows(text)?;
    if !has_header && let Some(first) = rows.first() {
        let ambiguous = |other: &str| {
            Error::Input(format!(
                "this bare matrix is ambiguous: its rows may be vertices, or {other}. For vertices add a header x1, x2, …; otherwise write an .ine or .ext file"
            ))
        };
        let n = first.len();
        if n > 1 && [0, n - 1].iter().any(|&k| rows.iter().all(|row| row[k] == 1)) {
            return Err(ambiguous(
                "homogeneous coordinates or inequalities, as one column is all 1",
            ));
        }
        if *first == [rows.len() - 1, n].map(Rational::from) && rows.len() > n + 1 {
            return Err(ambiguous("vertices below a first row that gives the size"));
        }
        // Nobody writes inequalities in one variable, so a polygon is safe.
        let constant_last =
            || rows.iter().map(|row| row.iter().rev().cloned().collect_vec()).collect();
        if n > 2
            && (from_homogeneous_inequalities(rows.clone()).is_ok()
                || from_homogeneous_inequalities(constant_last()).is_ok())
        {
            return Err(ambiguous(&format!(
                "the inequalities of a polytope in dimension {}",
                n - 1
            )));
        }
    }
    Polytope::from_vertices(rows)
}

/// The contents decide the format, since endings such as `.in` and `.txt` say little.
fn any_polytope(text: Text) -> Result<Polytope> {
    let start = text.content.trim_start_matches(is_blank);
    ensure!(
        !start.starts_with("<?xml"),
        Input,
        "polymake's old XML format is not supported; save the polytope with polymake 4"
    );
    if start.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}'])) {
        json::read(&text.content)
    } else if normaliz::is_normaliz(&text.content) {
        normaliz::read(&text.content)
    } else if cdd::is_cdd(&text.content) {
        cdd::read(&text.content)
    } else {
        ensure!(
            !start.contains("amb_space"),
            Input,
            "a Normaliz file must begin with amb_space, and close its comments"
        );
        plain_polytope(&text)
    }
}

impl Polytope {
    /// Reads cdd's or lrs's `.ine` or `.ext`, Normaliz's `.in`, polymake's or our JSON, or a plain
    /// table of vertices. `docs/formats.md` has the details and the limits.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        parse_file(path.as_ref(), SMALL_FILE, any_polytope)
    }

    /// Writes `.ine`, `.ext` or `.json`, by the ending. A failed write leaves an existing file as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let text = match extension(path).as_str() {
            "ine" => cdd::write_ine(self),
            "ext" => cdd::write_ext(self),
            "json" => serde_json::to_string(self).expect("plain data") + "\n",
            _ => bail!(Input, "{}: a polytope is saved as .ine, .ext or .json", path.display()),
        };
        atomic::write_text(path, &text)
    }
}

/// Reads the text of any file that [`Polytope::load`] does.
impl FromStr for Polytope {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        any_polytope(super::text::decode(text.into())?)
    }
}

impl Lattice {
    /// Reads a plain table whose rows are a basis.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        parse_file(path.as_ref(), SMALL_FILE, |text| Self::from_basis(plain_rows(&text)?.0))
    }
}
