//! The quantities of one subject. What several of them need is computed once.

use covrad_budget::Budget;
use covrad_certificate::{CoveringMinima, CoveringMinimum};
use covrad_covering::{Engine, Options, Solution, mu_between};
use covrad_descent::MinimaOptions;
use covrad_exact::error::{Error, Result, bail};
use covrad_exact::{Integer, Rational, subscript, tuple};
use covrad_polytope::{
    Polytope, lattice_points, lattice_width, normal_form, packing_radius, symmetry_order,
};
use covrad_runners::{Velocities, reduced_zonotope, zonotope_polytope, zonotope_width};
use itertools::Itertools;

use super::quantity::{Quantity, Term, Value};
use super::subject::AnySubject;

pub(super) struct Study<'a> {
    budget: &'a Budget,
    engine: Engine,
    vector: Option<Velocities>,
    /// For a vector it is Z_v, once that is needed.
    polytope: Option<Polytope>,
    mu: Option<Rational>,
    /// The numbers of all and of interior lattice points.
    points: Option<(usize, usize)>,
    /// The bounds of the last quantity, if that is a covering minimum that cannot be closed.
    pub(super) open: Option<String>,
}

impl<'a> Study<'a> {
    pub(super) fn new(subject: AnySubject, engine: Engine, budget: &'a Budget) -> Self {
        let (vector, polytope) = match subject {
            AnySubject::Vector(v) => (Some(v), None),
            AnySubject::Polytope(polytope) => (None, Some(polytope)),
        };
        Self { budget, engine, vector, polytope, mu: None, points: None, open: None }
    }

    /// The value, if it passes the term's thresholds. Where it can, the work stops once it does not.
    pub(super) fn passing(&mut self, term: &Term) -> Result<Option<Value>> {
        let bounds = term.strict_bounds();
        let ([above, below], budget) = (bounds.each_ref().map(Option::as_ref), self.budget);
        let number = match (&term.quantity, &self.vector) {
            (Quantity::Mu, vector) if self.mu.is_none() && self.engine == Engine::Auto => {
                self.mu = match vector {
                    Some(v) => v.mu_above(above, budget)?,
                    None => mu_between(self.polytope()?, above, below, budget)?,
                };
                self.mu.clone()
            }
            (Quantity::Loneliness, Some(v)) => v.max_loneliness_below(below, budget)?,
            (Quantity::Minimum(index), _) => match self.minima(Some(*index))?.minima.remove(0) {
                minimum if term.admits(&minimum.lower, &minimum.upper) => Some(minimum.value()?),
                _ => None,
            },
            (quantity, _) => match self.value(quantity)? {
                Value::Number(number) => Some(number),
                text => return Ok(Some(text)),
            },
        };
        Ok(number.filter(|number| term.admits(number, number)).map(Value::Number))
    }

    fn value(&mut self, quantity: &Quantity) -> Result<Value> {
        let budget = self.budget;
        Ok(Value::Number(match (quantity, &self.vector) {
            (Quantity::Mu, _) => self.mu()?,
            (Quantity::Width, _) => self.width()?,
            (Quantity::Volume, _) => self.volume()?,
            (Quantity::VertexCount, _) => self.polytope()?.vertices().len().into(),
            (Quantity::FacetCount, _) => self.polytope()?.facets().len().into(),
            (Quantity::LatticePoints, _) => self.points()?.0.into(),
            (Quantity::InteriorPoints, _) => self.points()?.1.into(),
            (Quantity::PackingRadius, _) => packing_radius(self.polytope()?, budget)?,
            (Quantity::SymmetryOrder, _) => symmetry_order(self.polytope()?, budget)?.into(),
            (Quantity::NormalForm, _) => {
                return Ok(Value::Text(normal_form(self.polytope()?, budget)?.to_nested_list()));
            }
            (Quantity::Minima, _) => {
                let text = |m: &CoveringMinimum| match m.value() {
                    Ok(value) => value.to_string(),
                    Err(_) => format!("[{}, {}]", m.lower, m.upper),
                };
                return Ok(Value::Text(tuple(self.minima(None)?.minima.iter().map(text))));
            }
            (Quantity::Flatness, _) => self.mu()? * self.width()?,
            (Quantity::Density, vector) => {
                let n = match vector {
                    Some(v) => v.runners() - 1,
                    None => self.polytope()?.dimension(),
                };
                std::iter::repeat_n(self.mu()?, n).product::<Rational>() * self.volume()?
            }
            (Quantity::Generators, Some(v)) => {
                return Ok(Value::Text(reduced_zonotope(v, budget)?.generators().to_string()));
            }
            (Quantity::Own(own), vector) => {
                let Some(function) = &own.function else {
                    bail!(Check, "the closure of the measure {} is missing", own.name)
                };
                let value = function(match vector {
                    Some(v) if own.takes_vectors => AnySubject::Vector(v.clone()),
                    _ => AnySubject::Polytope(self.polytope()?.clone()),
                });
                // The bounds in a closure's error may be those of some other body.
                return value.map_err(|error| match error {
                    Error::OutOfTime(_) => Error::Unfinished(error.to_string()),
                    other => other,
                });
            }
            (Quantity::Loneliness | Quantity::Generators | Quantity::Minimum(_), _) => {
                unreachable!("`passing` has dealt with it, or it does not fit the table")
            }
        }))
    }

    /// One of them, or all. Intervals that are only due to the time are no result.
    fn minima(&mut self, index: Option<usize>) -> Result<CoveringMinima> {
        let (budget, options) = (self.budget, Options::new().budget(self.budget));
        let result = match index {
            Some(index) => options.covering_minimum(self.polytope()?, index),
            None => options.covering_minima(self.polytope()?),
        }?;
        let open = || result.minima.iter().filter(|minimum| minimum.lower < minimum.upper);
        if open().any(|minimum| minimum.reason.as_deref() == Some(budget.cause())) {
            bail!(Unfinished, "{}", budget.cause());
        }
        let bounds = open()
            .map(|m| format!("{} ≤ μ{} ≤ {}", m.lower, subscript(m.index), m.upper))
            .join(", ");
        self.open = Some(bounds).filter(|bounds| !bounds.is_empty());
        Ok(result)
    }

    fn polytope(&mut self) -> Result<&Polytope> {
        if let (None, Some(v)) = (&self.polytope, &self.vector) {
            self.polytope =
                Some(zonotope_polytope(&reduced_zonotope(v, self.budget)?, self.budget)?);
        }
        Ok(self.polytope.as_ref().expect("a subject is a vector or a polytope"))
    }

    fn mu(&mut self) -> Result<Rational> {
        let options = &Options::new().engine(self.engine).budget(self.budget);
        let mu = match (self.mu.take(), &self.vector) {
            (Some(mu), _) => mu,
            (None, Some(v)) => v.mu_with(options)?,
            (None, None) => {
                let (engine, budget) = (self.engine, self.budget);
                Solution::find(self.polytope()?, engine, budget)?.hole.mu
            }
        };
        Ok(self.mu.insert(mu).clone())
    }

    fn width(&mut self) -> Result<Rational> {
        let budget = self.budget;
        let width = match &self.vector {
            Some(v) => zonotope_width(&reduced_zonotope(v, budget)?, budget),
            None => lattice_width(self.polytope()?, budget),
        };
        Ok(width?.width)
    }

    fn volume(&mut self) -> Result<Rational> {
        let budget = self.budget;
        match &self.vector {
            Some(v) => Ok(v.sum().into()),
            None => self.polytope()?.volume_within(budget),
        }
    }

    fn points(&mut self) -> Result<(usize, usize)> {
        if let Some(counts) = self.points {
            return Ok(counts);
        }
        let (budget, polytope) = (self.budget, self.polytope()?);
        let points = lattice_points(polytope, budget)?;
        let is_interior = |z: &&Vec<Integer>| {
            polytope.facets().iter().all(|facet| Integer::dot(&facet.normal, z) < facet.offset)
        };
        let counts = (points.len(), points.iter().filter(is_interior).count());
        Ok(*self.points.insert(counts))
    }
}
