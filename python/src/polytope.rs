//! Polytopes, lattices and Frobenius numbers.

use std::path::PathBuf;
use std::sync::Arc;

use covrad::covering::CoveringRadius;
use covrad::descent::MinimaOptions;
use covrad::display::bundle;
use covrad::io::{LatticeFile, PolytopeFile};
use covrad::plot::Plot;
use covrad::polytope::{
    lattice_points, lattice_width, normal_form, packing_radius, symmetry_order,
};
use covrad::{Budget, Error, Lattice, Options, PolytopeReader, Rational, Result};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::figure::{Bundle, Figure};
use crate::number::{Number, Rows, numbers};
use crate::value::{Kind, Value};
use crate::work::{long, options, run};

/// The rows of a basis, or a file of them.
pub(crate) enum Basis {
    File(PathBuf),
    Rows(Rows),
}

impl FromPyObject<'_, '_> for Basis {
    type Error = PyErr;

    fn extract(given: Borrowed<PyAny>) -> PyResult<Self> {
        match given.is_instance_of::<PyList>() {
            true => given.extract().map(Self::Rows),
            false => given.extract().map(Self::File),
        }
    }
}

impl Basis {
    pub(crate) fn lattice(&self) -> Result<Lattice> {
        match self {
            Self::File(path) => Lattice::load(path),
            Self::Rows(rows) => Lattice::from_basis(rows),
        }
    }
}

/// Whether a hull of such rows takes only a moment.
fn is_small<'a>(
    count: usize,
    length: usize,
    mut entries: impl Iterator<Item = &'a Rational>,
) -> bool {
    count * length <= 160 && length <= 5 && entries.all(Number::is_short)
}

fn are_small(rows: &Rows) -> bool {
    is_small(rows.len(), rows.first().map_or(0, Vec::len), rows.iter().flatten().map(|x| &x.0))
}

fn unknown<T>(name: &str) -> Result<T> {
    Err(Error::Input(format!("there is no operation {name}")))
}

#[pyclass(frozen, module = "covrad._core")]
pub(crate) struct Polytope(pub(crate) Arc<covrad::Polytope>);

impl From<covrad::Polytope> for Polytope {
    fn from(polytope: covrad::Polytope) -> Self {
        Self(Arc::new(polytope))
    }
}

impl Polytope {
    fn run<T: Send + 'static>(
        &self,
        py: Python,
        limit: Option<f64>,
        call: impl Fn(&covrad::Polytope, &Budget) -> Result<T> + Send + Sync + 'static,
    ) -> PyResult<T> {
        let (polytope, points) = (self.0.clone(), self.0.vertices());
        let is_small = is_small(points.len(), self.0.dimension(), points.iter().flatten());
        run(py, is_small, limit, move |budget| call(&polytope, budget))
    }

    /// The same with an engine and a lattice.
    fn run_with<T: Send + 'static>(
        &self,
        py: Python,
        (lattice, engine, limit): Method,
        call: impl Fn(&covrad::Polytope, &Options) -> Result<T> + Send + Sync + 'static,
    ) -> PyResult<T> {
        let options = options(&engine)?;
        self.run(py, limit, move |polytope, budget| {
            let lattice = lattice.as_ref().map(Basis::lattice).transpose()?;
            call(polytope, &lattice.iter().fold(options.clone().budget(budget), Options::lattice))
        })
    }
}

/// A lattice, an engine and a time limit.
type Method = (Option<Basis>, String, Option<f64>);

#[pymethods]
impl Polytope {
    #[staticmethod]
    fn from_vertices(py: Python, points: Rows) -> PyResult<Self> {
        run(py, are_small(&points), None, move |_| covrad::Polytope::from_vertices(&points))
            .map(Self::from)
    }

    #[staticmethod]
    fn from_inequalities(py: Python, a: Rows, b: Vec<Number>) -> PyResult<Self> {
        let is_small = are_small(&a) && b.iter().all(|x| Number::is_short(&x.0));
        run(py, is_small, None, move |_| covrad::Polytope::from_inequalities(&a, &b))
            .map(Self::from)
    }

    #[staticmethod]
    fn from_generators(py: Python, generators: Rows) -> PyResult<Self> {
        let is_small = generators.len() <= 5 && are_small(&generators);
        run(py, is_small, None, move |_| covrad::Polytope::from_generators(&generators))
            .map(Self::from)
    }

    #[staticmethod]
    fn shape(py: Python, name: String, n: usize) -> PyResult<Self> {
        let make = move |_: &Budget| match name.as_str() {
            "cube" => covrad::Polytope::cube(n),
            "cross_polytope" => covrad::Polytope::cross_polytope(n),
            "standard_simplex" => covrad::Polytope::standard_simplex(n),
            "terminal_simplex" => covrad::Polytope::terminal_simplex(n),
            other => unknown(other),
        };
        run(py, n <= 5, None, make).map(Self::from)
    }

    /// Reads the file, or else the text.
    #[staticmethod]
    fn read(
        py: Python,
        path: Option<PathBuf>,
        text: String,
        format: Option<String>,
        limit: Option<f64>,
    ) -> PyResult<Self> {
        long(py, limit, move |budget| {
            let format = format.map(|name| name.parse()).transpose()?;
            let reader = format
                .into_iter()
                .fold(PolytopeReader::new().budget(budget), PolytopeReader::format);
            path.map_or_else(|| reader.parse(&text), |path| reader.load(path)).map(Self::from)
        })
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let polytope = self.0.clone();
        long(py, None, move |_| polytope.save(path))
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn vertices(&self) -> Rows {
        self.0.vertices().iter().map(|point| numbers(point)).collect()
    }

    /// The normal of each facet, and then its right-hand side.
    fn facets(&self) -> Rows {
        let row = |facet: &covrad::Facet| {
            [&facet.normal[..], std::slice::from_ref(&facet.offset)].concat()
        };
        self.0.facets().iter().map(|facet| numbers(&row(facet))).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    fn contains(&self, py: Python, point: Vec<Number>) -> PyResult<bool> {
        self.run(py, None, move |polytope, _| polytope.contains(&point))
    }

    fn bundle(&self, py: Python) -> PyResult<Bundle> {
        let polytope = self.0.clone();
        long(py, None, move |_| Ok(bundle(&*polytope)))
    }

    fn plot(&self, py: Python) -> PyResult<Figure> {
        let polytope = self.0.clone();
        long(py, None, move |_| polytope.plot().map(Figure))
    }

    fn covering_radius(&self, py: Python, method: Method) -> PyResult<Number> {
        self.run_with(py, method, |polytope, options| options.covering_radius(polytope).map(Number))
    }

    fn covering(&self, py: Python, method: Method) -> PyResult<Value> {
        self.run_with(py, method, |polytope, options| {
            Ok(Kind::Covering(polytope.covering_with(options)?).value())
        })
    }

    fn covers(&self, py: Python, dilate: Number, method: Method) -> PyResult<bool> {
        self.run_with(py, method, move |polytope, options| {
            Ok(options.covers(polytope, &dilate)?.is_covered())
        })
    }

    /// A deadline leaves intervals and no error, so this is never tried in a hurry.
    fn minima(
        &self,
        py: Python,
        index: Option<usize>,
        lattice: Option<Basis>,
        limit: Option<f64>,
    ) -> PyResult<Value> {
        let polytope = self.0.clone();
        long(py, limit, move |budget| {
            let lattice = lattice.as_ref().map(Basis::lattice).transpose()?;
            let options = lattice.iter().fold(Options::new().budget(budget), Options::lattice);
            let minima = match index {
                Some(index) => options.covering_minimum(&polytope, index),
                None => options.covering_minima(&polytope),
            };
            Ok(Kind::Minima(minima?).value())
        })
    }

    fn measure(&self, py: Python, name: String, limit: Option<f64>) -> PyResult<Number> {
        let measure = move |polytope: &covrad::Polytope, budget: &Budget| match name.as_str() {
            "volume" => polytope.volume_within(budget),
            "width" => Ok(lattice_width(polytope, budget)?.width),
            "packing_radius" => packing_radius(polytope, budget),
            "symmetry_order" => symmetry_order(polytope, budget).map(Rational::from),
            other => unknown(other),
        };
        self.run(py, limit, measure).map(Number)
    }

    fn width_direction(&self, py: Python, limit: Option<f64>) -> PyResult<Vec<Number>> {
        self.run(py, limit, |polytope, budget| {
            Ok(numbers(&lattice_width(polytope, budget)?.direction))
        })
    }

    fn lattice_points(&self, py: Python, limit: Option<f64>) -> PyResult<Rows> {
        self.run(py, limit, |polytope, budget| {
            Ok(lattice_points(polytope, budget)?.iter().map(|point| numbers(point)).collect())
        })
    }

    fn in_basis(&self, py: Python, lattice: Basis) -> PyResult<Self> {
        self.run(py, None, move |polytope, _| polytope.in_basis(&lattice.lattice()?))
            .map(Self::from)
    }

    /// An operation whose argument, if it has one, is these rows, their first, or its first entry.
    fn transformed(
        &self,
        py: Python,
        name: String,
        rows: Rows,
        limit: Option<f64>,
    ) -> PyResult<Self> {
        let transform =
            move |polytope: &covrad::Polytope, budget: &Budget| match (name.as_str(), &rows[..]) {
                ("dilate", [row]) if row.len() == 1 => polytope.dilate(&row[0]),
                ("translate", [row]) => polytope.translate(row),
                ("linear_image", _) => polytope.linear_image(&rows),
                ("polar", []) => polytope.polar(),
                ("normal_form", []) => normal_form(polytope, budget),
                (other, _) => unknown(other),
            };
        self.run(py, limit, transform).map(Self::from)
    }

    fn combined(&self, py: Python, name: String, other: &Self) -> PyResult<Self> {
        let (first, second) = (self.0.clone(), other.0.clone());
        let combine = move |_: &Budget| match name.as_str() {
            "minkowski_sum" => first.minkowski_sum(&second),
            "product" => first.product(&second),
            "direct_sum" => first.direct_sum(&second),
            other => unknown(other),
        };
        long(py, None, combine).map(Self::from)
    }
}

#[pyfunction]
pub(crate) fn frobenius(
    py: Python,
    coins: Vec<Number>,
    engine: &str,
    limit: Option<f64>,
) -> PyResult<Number> {
    let (options, is_small) = (options(engine)?, coins.iter().all(|x| Number::is_short(&x.0)));
    run(py, is_small && coins.len() <= 12, limit, move |budget| {
        Ok(Number(options.clone().budget(budget).frobenius(&coins)?.into()))
    })
}
