// The examples need all of covrad, so `tests/examples` runs them.
#![cfg(not(doctest))]
//! Rational polytopes: making them, combining them and measuring them.
//!
//! A [`Polytope`] is bounded and full-dimensional, with rational vertices. Give it by its vertices or
//! by inequalities, and covrad finds the other description.
//!
//! ```
//! use covrad::prelude::*;
//!
//! let triangle = Polytope::from_vertices([[0, 0], [2, 0], [1, 3]])?;
//! let hexagon = triangle.minkowski_sum(&triangle.dilate(-1)?)?; // the difference body
//! assert_eq!(hexagon.facets().len(), 6);
//! assert_eq!(hexagon.volume(), triangle.volume() * 6);
//! assert_eq!(triangle.lattice_width()?.width, 2);
//! assert_eq!(triangle.lattice_points()?.len(), 6);
//! # Ok::<(), Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | make one | [`Polytope::from_vertices`], [`Polytope::from_inequalities`], [`Polytope::from_generators`], `Polytope::load` |
//! | take a known one | [`Polytope::cube`], [`Polytope::cross_polytope`], [`Polytope::standard_simplex`], [`Polytope::terminal_simplex`], or all [`simplices`] of a volume |
//! | change one | [`Polytope::dilate`], [`Polytope::translate`], [`Polytope::linear_image`], [`Polytope::polar`], [`Polytope::product`], [`Polytope::direct_sum`] |
//! | measure one | [`Polytope::volume`], [`Polytope::lattice_width`], [`Polytope::lattice_points`], [`Polytope::packing_radius`], `Polytope::covering_minima`, and `covering` for μ |
//! | compare two, up to maps that keep the lattice | [`Polytope::is_equivalent`], [`Polytope::normal_form`], [`Polytope::symmetry_order`] |
//!
//! No method changes a polytope: each returns a new one.

// A float may become an integer by `hint::checked` alone.
#![cfg_attr(not(test), deny(clippy::cast_possible_truncation, clippy::disallowed_methods))]

#[doc(hidden)]
mod cone;
#[doc(hidden)]
pub mod document;
mod layers;
#[doc(hidden)]
mod lenstra;
mod normal_form;
mod operations;
mod packing;
mod shapes;
mod simplices;
#[doc(hidden)]
mod symmetry;
mod volume;
mod width;

use std::fmt;

use cone::Cone;
pub use cone::MAX_FACES;
use covrad_budget::Budget;
use covrad_exact::error::{Result, bail, ensure};
use covrad_exact::linear::{
    IntegerRows, clear_denominators, content, evaluate, has_short_denominator, identity, l1_norm,
    negated, primitive, rationals,
};
use covrad_exact::{Exact, Integer, Rational, exact_rows, exact_vector, frac, tuple};
use covrad_lattice::check_dimension;
use covrad_loops::{Order, Ordered};
use itertools::Itertools;
pub use layers::{Boundary, Homothet, Layers, lattice_points};
pub use lenstra::{Slicing, find_lattice_point, slice_work};
pub use normal_form::{normal_form, symmetry_order};
pub use packing::packing_radius;
use serde::Serialize;
pub use simplices::{Simplices, simplices};
#[doc(hidden)]
#[doc(hidden)]
#[doc(hidden)]
#[doc(hidden)]
pub use width::lattice_width;
pub use width::{ThinFrame, Width};

/// A bounded, full-dimensional rational polytope P ⊂ Rⁿ.
///
/// It holds its vertices and its facets, both sorted and free of redundancy, so `==` compares
/// polytopes as sets. The origin may lie anywhere.
///
/// ```
/// use covrad::prelude::*;
/// let triangle = Polytope::from_vertices([[0, 0], [2, 0], [1, 3], [1, 1]])?;
/// assert_eq!(triangle.vertices().len(), 3);
/// assert_eq!(triangle.volume(), 3);
/// assert_eq!(triangle.covering_radius()?, frac(5, 6));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Polytope {
    vertices: Vec<Vec<Rational>>,
    facets: Vec<Facet>,
    #[doc(hidden)]
    pub notes: Vec<String>,
}

impl PartialEq for Polytope {
    fn eq(&self, other: &Self) -> bool {
        self.vertices == other.vertices && self.facets == other.facets
    }
}

impl Eq for Polytope {}

impl std::hash::Hash for Polytope {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.vertices.hash(state);
    }
}

/// The inequality `normal · x ≤ offset`, in integers with no common factor.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Facet {
    /// The outer normal.
    pub normal: Vec<Integer>,
    /// The right-hand side.
    pub offset: Integer,
}

impl Facet {
    /// From a row (a₁, …, aₙ, b), by any positive scaling.
    #[doc(hidden)]
    pub fn from_row(row: &[Rational]) -> Self {
        let mut normal = primitive(clear_denominators(row).0);
        let offset = normal.pop().expect("a row is not empty");
        Self { normal, offset }
    }

    /// From a normal and a right-hand side that may be a fraction.
    #[doc(hidden)]
    pub fn new(normal: &[Integer], offset: Rational) -> Self {
        Self::from_row(&[rationals(normal), vec![offset]].concat())
    }

    /// (a₁, …, aₙ, b).
    #[doc(hidden)]
    pub fn row(&self) -> Vec<Rational> {
        self.normal.iter().chain([&self.offset]).map(Rational::from).collect()
    }

    /// `offset − normal · point`.
    #[doc(hidden)]
    pub fn slack(&self, point: &[Rational]) -> Rational {
        Rational::from(&self.offset) - evaluate(&self.normal, point)
    }

    /// (b, −a), whose product with (1, x) is the slack.
    #[doc(hidden)]
    pub fn homogeneous(&self) -> Vec<Integer> {
        [vec![self.offset.clone()], negated(&self.normal)].concat()
    }

    fn from_homogeneous(row: &[Integer]) -> Self {
        Self { normal: negated(&row[1..]), offset: row[0].clone() }
    }
}

impl fmt::Debug for Facet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}·x ≤ {}", tuple(&self.normal), self.offset)
    }
}

fn homogeneous(point: &[Rational]) -> Vec<Integer> {
    let (numerators, denominator) = clear_denominators(point);
    [vec![denominator], numerators].concat()
}

fn dehomogenised(ray: &[Integer]) -> Vec<Rational> {
    ray[1..].iter().map(|x| frac(x, &ray[0])).collect()
}

/// The cone over {x : all inequalities hold}. Its row 0 is x₀ ≥ 0.
fn cone_over(inequalities: &[Facet], dimension: usize, budget: &Budget) -> Result<Cone> {
    let mut rows: IntegerRows = vec![identity(dimension + 1).swap_remove(0)];
    rows.extend(inequalities.iter().map(Facet::homogeneous));
    Cone::new(&rows, budget)
}

impl Polytope {
    /// The convex hull of the points. Repeated and inner points are fine.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let triangle = Polytope::from_vertices([["0", "0"], ["1/2", "0"], ["0", "0.5"]])?;
    /// assert_eq!(triangle.volume(), frac(1, 8));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the points differ in length, or lie in a hyperplane, which the message names. Also past
    /// the limits on the dimension and the faces.
    pub fn from_vertices(
        points: impl IntoIterator<Item: IntoIterator<Item: Exact>>,
    ) -> Result<Self> {
        Self::hull(exact_rows(points, "point")?, &Budget::UNLIMITED)
    }

    /// The same, for at least one point, all of one length.
    #[doc(hidden)]
    pub fn hull(mut points: Vec<Vec<Rational>>, budget: &Budget) -> Result<Self> {
        check_dimension(points[0].len())?;
        points.order();
        points.dedup();
        // The inequalities that hold on all the points form a cone, whose rays are the facets.
        let cone = Cone::new(&points.iter().map(|point| homogeneous(point)).collect_vec(), budget)?;
        if let Some(line) = cone.lines.first() {
            return Err(flat(&Facet::from_homogeneous(line)));
        }
        let vertices =
            cone.essential_rows(points.len(), budget)?.into_iter().map(|i| points[i].clone());
        let facets = cone.rays.iter().map(|ray| Facet::from_homogeneous(&ray.vector));
        Ok(Self::sorted(vertices, facets))
    }

    /// The polytope {x : aᵢ · x ≤ bᵢ}, from the rows aᵢ and the numbers bᵢ.
    ///
    /// Redundant rows are fine.
    ///
    /// ```
    /// use covrad::Polytope;
    /// let p = Polytope::from_inequalities([[-1, 0], [0, -1], [1, 1]], [0, 0, 1])?;
    /// assert_eq!(p, Polytope::standard_simplex(2)?);
    /// # Ok::<(), covrad::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the set is empty, unbounded or not full-dimensional, or the rows do not match.
    pub fn from_inequalities(
        a: impl IntoIterator<Item: IntoIterator<Item: Exact>>,
        b: impl IntoIterator<Item: Exact>,
    ) -> Result<Self> {
        let (a, b) = (exact_rows(a, "inequality")?, exact_vector(b)?);
        ensure!(
            a.len() == b.len(),
            Input,
            "there are {} left-hand sides and {} right-hand sides",
            a.len(),
            b.len()
        );
        let rows = a.into_iter().zip(b).map(|(a, b)| Facet::from_row(&[a, vec![b]].concat()));
        Self::intersection(rows.collect(), &Budget::UNLIMITED)
    }

    /// The same, for at least one inequality, all of one length.
    #[doc(hidden)]
    pub fn intersection(rows: Vec<Facet>, budget: &Budget) -> Result<Self> {
        let n = rows[0].normal.len();
        check_dimension(n)?;
        let is_trivial = |row: &Facet| row.offset >= 0 && content(&row.normal) == 0;
        let rows = rows.into_iter().filter(|row| !is_trivial(row)).ordered().dedup().collect_vec();
        let cone = cone_over(&rows, n, budget)?;
        let rays = || cone.rays.iter().map(|ray| &ray.vector);
        if !rays().any(|ray| ray[0] > 0) {
            bail!(Input, "the polytope is empty: no point satisfies all the inequalities");
        }
        if let Some(ray) = rays().chain(&cone.lines).find(|ray| ray[0] == 0) {
            bail!(Input, "the polyhedron is unbounded in direction {}", tuple(&ray[1..]));
        }
        if let Some(i) =
            (0..rows.len()).find(|i| cone.rays.iter().all(|ray| ray.tight.contains(i + 1)))
        {
            return Err(flat(&rows[i]));
        }
        let facets =
            cone.essential_rows(rows.len() + 1, budget)?.into_iter().map(|i| rows[i - 1].clone());
        Ok(Self::sorted(rays().map(|ray| dehomogenised(ray)), facets))
    }

    fn sorted(
        vertices: impl Iterator<Item = Vec<Rational>>,
        facets: impl Iterator<Item = Facet>,
    ) -> Self {
        Self {
            vertices: vertices.ordered().collect(),
            facets: facets.ordered().collect(),
            notes: Vec::new(),
        }
    }

    /// What the reader of a file has to say: first what it read and skipped, then each of its guesses.
    ///
    /// It is empty for a polytope that was not read from text.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let triangle = PolytopeReader::new().parse("x,y\n0,0\n2,0\n1,3")?;
    /// assert!(triangle.notes()[0].starts_with("read 3 points in dimension 2"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// n, for P ⊂ Rⁿ.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(3)?.dimension(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn dimension(&self) -> usize {
        self.vertices[0].len()
    }

    /// The vertices, in lexicographic order.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::standard_simplex(2)?.vertices(), [[0, 0], [0, 1], [1, 0]]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn vertices(&self) -> &[Vec<Rational>] {
        &self.vertices
    }

    /// The facets, in lexicographic order.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let triangle = Polytope::standard_simplex(2)?;
    /// assert_eq!(triangle.facets()[2].normal, [1, 1]);
    /// assert_eq!(triangle.facets()[2].offset, 1);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn facets(&self) -> &[Facet] {
        &self.facets
    }

    /// All the vertices as one line of text, which Python, Sage and covrad read.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::standard_simplex(2)?.to_nested_list(), "[[0,0],[0,1],[1,0]]");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn to_nested_list(&self) -> String {
        format!("[[{}]]", self.vertices.iter().map(|vertex| vertex.iter().join(",")).format("],["))
    }

    /// Whether the point lies in P or on its boundary.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Polytope::standard_simplex(2)?.contains(["1/2", "1/2"])?);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the point has another dimension.
    pub fn contains(&self, point: impl IntoIterator<Item: Exact>) -> Result<bool> {
        let point = self.vector(point)?;
        Ok(self.facets.iter().all(|facet| facet.slack(&point) >= 0))
    }

    /// Reflection reverses the order of the vertices, so each must be opposite its counterpart.
    #[doc(hidden)]
    pub fn is_centrally_symmetric(&self) -> bool {
        let pairs = || self.vertices.iter().zip(self.vertices.iter().rev());
        (0..self.dimension()).all(|k| pairs().map(|(p, q)| &p[k] + &q[k]).all_equal())
    }

    /// The mean of the vertices, which lies in the interior.
    #[doc(hidden)]
    pub fn centroid(&self) -> Vec<Rational> {
        let count = self.vertices.len() as i64;
        let mean = |k: usize| self.vertices.iter().map(|v| &v[k]).sum::<Rational>() / count;
        (0..self.dimension()).map(mean).collect()
    }

    /// A point well inside: the centroid, or if that has very many digits, a point close to it.
    #[doc(hidden)]
    pub fn inner_point(&self) -> Vec<Rational> {
        if has_short_denominator(&self.vertices) {
            return self.centroid();
        }
        let (count, mut grid) = (self.vertices.len() as i64, Integer::from(1 << 20));
        loop {
            let mean = |k: usize| {
                let sum: Integer = self
                    .vertices
                    .iter()
                    .map(|v| (v[k].numer() * &grid).div_round(v[k].denom()))
                    .sum();
                frac(sum, &grid * count)
            };
            let point = (0..self.dimension()).map(mean).collect_vec();
            let error = |facet: &Facet| frac(l1_norm(&facet.normal) * 16, &grid);
            if self.facets.iter().all(|facet| facet.slack(&point) > error(facet)) {
                return point;
            }
            grid = grid.pow(2);
        }
    }

    /// The least and the greatest value of coordinate k.
    #[doc(hidden)]
    pub fn extent(&self, k: usize) -> (Rational, Rational) {
        let range = self.vertices.iter().map(|v| v[k].clone()).minmax().into_option();
        range.expect("a polytope has vertices")
    }

    fn vector(&self, entries: impl IntoIterator<Item: Exact>) -> Result<Vec<Rational>> {
        let vector = exact_vector(entries)?;
        self.check_same_dimension(vector.len(), "vector")?;
        Ok(vector)
    }

    pub(crate) fn check_same_dimension(&self, other: usize, what: &str) -> Result<()> {
        let n = self.dimension();
        ensure!(
            other == n,
            Input,
            "the polytope has dimension {n}, but the {what} has dimension {other}"
        );
        Ok(())
    }
}

fn flat(plane: &Facet) -> covrad_exact::error::Error {
    covrad_exact::error::Error::Input(format!(
        "the polytope is not full-dimensional: it lies in the hyperplane {}·x = {}",
        tuple(&plane.normal),
        plane.offset
    ))
}

impl fmt::Debug for Polytope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// `conv(…)`, with the first 24 vertices.
impl fmt::Display for Polytope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let more = if self.vertices.len() > 24 { ", …" } else { "" };
        write!(f, "conv({}{more})", self.vertices.iter().take(24).map(tuple).join(", "))
    }
}
