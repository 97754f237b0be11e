//! The rows that a file gives, in the one form that all the readers produce.

use covrad_budget::Budget;
use covrad_exact::error::{Result, bail, ensure};
use covrad_exact::linear::{clear_denominators, pivot_columns};
use covrad_exact::{Rational, tuple};
use covrad_lattice::check_dimension;
use covrad_polytope::{Facet, MAX_FACES, Polytope};
use itertools::Itertools;

use super::format::PolytopeFormat;

pub(super) type FileRow = Vec<Rational>;
pub(super) type FileRows = Vec<FileRow>;

/// The intersection of the hull of the points, if there are any, with all the constraints.
#[derive(Clone, Default)]
pub(super) struct Description {
    /// Rows (q, x) for the point x/q, or for a ray if q = 0.
    pub(super) points: FileRows,
    /// Rows (b, a) for b + a·x ≥ 0.
    pub(super) inequalities: FileRows,
    /// Rows (b, a) for b + a·x = 0.
    pub(super) equations: FileRows,
}

pub(super) fn negated(row: &[Rational]) -> FileRow {
    row.iter().map(|x| -x).collect()
}

pub(super) fn unit(length: usize, place: usize) -> FileRow {
    (0..length).map(|k| i64::from(k == place).into()).collect()
}

pub(super) fn with_first(first: i64, row: FileRow) -> FileRow {
    [vec![first.into()], row].concat()
}

/// For the tools that put the constant or the denominator last.
pub(super) fn last_first(mut row: FileRow) -> FileRow {
    let steps = row.len().min(1);
    row.rotate_right(steps);
    row
}

pub(super) fn numbers(words: &[&str], line: usize) -> Result<FileRow> {
    words.iter().map(|word| word.parse::<Rational>().map_err(|error| error.at_line(line))).collect()
}

/// Whether the hull of the points has an interior.
pub(super) fn is_full_dimensional(points: &[FileRow]) -> bool {
    let homogeneous = |point: &FileRow| clear_denominators(&with_first(1, point.clone())).0;
    points.first().is_some_and(|first| points.len() > first.len())
        && pivot_columns(&points.iter().map(homogeneous).collect_vec()).len() > points[0].len()
}

/// Whether the rows are as qhull and scipy give facets. The floats only decide to refuse.
pub(super) fn has_unit_normals(rows: &[Vec<Rational>]) -> bool {
    let length =
        |row: &Vec<Rational>| row.iter().dropping_back(1).map(|x| x.to_f64().powi(2)).sum::<f64>();
    rows.iter()
        .all(|row| row.len() > 2 && (length(row) - 1.0).abs() < 1e-3 && row.iter().any(|x| *x != 0))
        && Description::of_inequalities(rows.iter().map(|row| last_first(negated(row))).collect())
            .polytope(&covrad_budget::Budget::UNLIMITED)
            .is_ok()
}

impl Description {
    pub(super) fn of_points(points: FileRows) -> Self {
        Self { points: points.into_iter().map(|x| with_first(1, x)).collect(), ..Self::default() }
    }

    pub(super) fn of_inequalities(inequalities: FileRows) -> Self {
        Self { inequalities, ..Self::default() }
    }

    pub(super) fn of_homogeneous(points: FileRows) -> Self {
        Self { points, ..Self::default() }
    }

    /// Rows are points, unless the format says otherwise.
    pub(super) fn of_rows(format: Option<PolytopeFormat>, rows: FileRows) -> Self {
        match format {
            Some(PolytopeFormat::Inequalities | PolytopeFormat::Latte) => {
                Self::of_inequalities(rows)
            }
            Some(PolytopeFormat::Homogeneous | PolytopeFormat::LatteVertices) => {
                Self::of_homogeneous(rows)
            }
            _ => Self::of_points(rows),
        }
    }

    /// Adds b + a·x ⋈ 0.
    pub(super) fn constrain(&mut self, row: FileRow, relation: &str) -> Result<()> {
        match relation {
            ">=" | "=>" | "≥" => self.inequalities.push(row),
            "<=" | "=<" | "≤" => self.inequalities.push(negated(&row)),
            "=" | "==" => self.equations.push(row),
            _ => bail!(
                Input,
                "the relation {} is not supported; use <=, >= or =",
                covrad_exact::error::quoted(relation)
            ),
        }
        Ok(())
    }

    pub(super) fn polytope(&self, budget: &Budget) -> Result<Polytope> {
        let rows = || self.points.iter().chain(&self.inequalities).chain(&self.equations);
        let Some(width) = rows().next().map(Vec::len) else {
            bail!(
                Input,
                "the polytope is empty or missing: there are no points and no inequalities"
            )
        };
        if let Some(index) = rows().position(|row| row.len() != width) {
            bail!(Input, "row {} is not as long as the first", index + 1);
        }
        check_dimension(width.saturating_sub(1))?;
        let count = rows().count();
        ensure!(count <= MAX_FACES, Limit, "{count} rows are past the limit of {MAX_FACES}");

        let opposite = self.equations.iter().map(|row| negated(row)).collect_vec();
        let constraints = self.inequalities.iter().chain(&self.equations).chain(&opposite);
        let facet =
            |row: &FileRow| Facet::from_row(&[negated(&row[1..]), vec![row[0].clone()]].concat());
        let mut facets = constraints.map(facet).collect_vec();
        if facets.is_empty() {
            return self.hull(budget);
        } else if !self.points.is_empty() {
            // The constraints may cut off the rays, so these are the facets of the cone over the rows.
            let tip = vec![Rational::default(); width];
            let cone = Polytope::hull([self.points.clone(), vec![tip]].concat(), budget)?;
            let sides = cone.facets().iter().filter(|side| side.offset == 0);
            facets
                .extend(sides.map(|side| Facet::new(&side.normal[1..], (-&side.normal[0]).into())));
        }
        Polytope::intersection(facets, budget)
    }

    fn hull(&self, budget: &Budget) -> Result<Polytope> {
        for (number, row) in (1..).zip(&self.points) {
            ensure!(row[0] >= 0, Input, "row {number} has a negative homogenising coordinate");
            ensure!(
                row[0] > 0 || row.iter().all(|x| *x == 0),
                Input,
                "the polyhedron is unbounded in direction {}",
                tuple(&row[1..])
            );
        }
        let points = self.points.iter().filter(|row| row[0] > 0);
        let points = points.map(|row| row[1..].iter().map(|x| x / &row[0]).collect()).collect_vec();
        ensure!(!points.is_empty(), Input, "the polytope is empty: it has no points");
        Polytope::hull(points, budget)
    }

    /// The polytope, if these rows describe one. Only the end of the budget is an error.
    pub(super) fn if_polytope(&self, budget: &Budget) -> Result<Option<Polytope>> {
        match self.polytope(budget) {
            Err(error) if error.is_interruption() => Err(error),
            result => Ok(result.ok()),
        }
    }
}
