//! What a row is about, and the columns that say so.

use std::fmt;

use covrad_budget::Budget;
use covrad_exact::error::{Result, bail, ensure};
use covrad_exact::{Integer, Rational, exact_rows};
use covrad_parse::Column;
use covrad_polytope::Polytope;
use covrad_runners::Velocities;

use super::columns::Columns;

/// What a row of a [`Table`](super::Table) is about: [`Velocities`] or a [`Polytope`].
///
/// Only covrad can add a kind of subject.
pub trait Subject: Clone + fmt::Display + fmt::Debug + Send + Sync + 'static + Erase {}

impl Subject for Velocities {}
impl Subject for Polytope {}

/// A subject of either kind. Only the thin public layer is generic, so the rest is compiled once.
#[doc(hidden)]
pub enum AnySubject {
    Vector(Velocities),
    Polytope(Polytope),
}

#[doc(hidden)]
pub trait Erase: Sized {
    const IS_VECTOR: bool;
    /// In the plural.
    const NOUN: &str;

    /// The kind must be this one. A table's type sees to that.
    fn from_any(subject: AnySubject) -> Self;

    /// The key by which one witness is smaller than another. On a tie the earlier row wins.
    fn size(&self) -> (Integer, Vec<Integer>);

    /// The columns of a table with this one row.
    fn alone(&self) -> Columns;
}

impl Erase for Velocities {
    const IS_VECTOR: bool = true;
    const NOUN: &str = "vectors";

    fn from_any(subject: AnySubject) -> Self {
        let AnySubject::Vector(v) = subject else { unreachable!("a table of vectors") };
        v
    }

    fn size(&self) -> (Integer, Vec<Integer>) {
        (self.sum(), self.speeds().to_vec())
    }

    fn alone(&self) -> Columns {
        Columns::of_speeds(
            self.speeds().iter().map(|speed| [speed.clone()].into_iter().collect()).collect(),
        )
    }
}

impl Erase for Polytope {
    const IS_VECTOR: bool = false;
    const NOUN: &str = "polytopes";

    fn from_any(subject: AnySubject) -> Self {
        let AnySubject::Polytope(p) = subject else { unreachable!("a table of polytopes") };
        p
    }

    fn size(&self) -> (Integer, Vec<Integer>) {
        Default::default()
    }

    fn alone(&self) -> Columns {
        let mut columns = Columns::of_polytopes();
        columns.push_polytope(1, "", Some(self));
        columns
    }
}

/// The columns of a polytope. The last is long, so the values of a measure go before it.
pub(super) const POLYTOPE_COLUMNS: [&str; 4] = ["position", "name", "dimension", VERTICES];
pub(super) const VERTICES: &str = "vertices";

impl Columns {
    /// The columns of a table of polytopes, with no rows.
    pub(crate) fn of_polytopes() -> Self {
        let (integers, text) = (Column::default, || Column::Text(Vec::new()));
        let names = POLYTOPE_COLUMNS.map(String::from).into_iter();
        Self { list: names.zip([integers(), text(), integers(), text()]).collect(), speeds: 0 }
    }

    /// Adds a row to those. An entry of a list that could not be read has no polytope.
    pub(super) fn push_polytope(&mut self, position: u64, name: &str, polytope: Option<&Polytope>) {
        let [(_, positions), (_, names), (_, dimensions), (_, vertices)] = &mut self.list[..]
        else {
            unreachable!("the columns of polytopes")
        };
        positions.push(position.into());
        names.push_text(name);
        let Some(polytope) = polytope else {
            dimensions.push_empty();
            return vertices.push_empty();
        };
        dimensions.push(polytope.dimension().into());
        vertices.push_text(&polytope.to_nested_list());
    }

    /// The number of columns that stand before the values of a measure.
    pub fn keys(&self) -> usize {
        if self.speeds > 0 { self.speeds } else { POLYTOPE_COLUMNS.len() - 1 }
    }

    /// A polytope is rebuilt from its vertices, which takes a convex hull.
    #[doc(hidden)]
    pub fn subject(&self, row: usize, budget: &Budget) -> Result<AnySubject> {
        if self.speeds > 0 {
            return Ok(AnySubject::Vector(self.vector(row)));
        }
        let text = self.get(VERTICES).expect("a column of every table of polytopes").text(row);
        ensure!(!text.is_empty(), Input, "this row has no vertices, since its entry was not read");
        let Some(rows) = text.strip_prefix("[[").and_then(|text| text.strip_suffix("]]")) else {
            bail!(Input, "the vertices are not in the form [[0,0],[1,0],[0,1]]")
        };
        let points: Vec<Vec<Rational>> =
            exact_rows(rows.split("],[").map(|row| row.split(',')), "vertex")?;
        Polytope::hull(points, budget).map(AnySubject::Polytope)
    }

    /// The subject of a row, whose kind is known.
    #[doc(hidden)]
    pub fn subject_as<S: Subject>(&self, row: usize) -> Result<S> {
        let subject = self.subject(row, &Budget::UNLIMITED);
        subject.map(S::from_any).map_err(|error| error.at(self.place(row)))
    }
}
