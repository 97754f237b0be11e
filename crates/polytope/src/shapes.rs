//! Named shapes and zonotopes.

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{
    IntegerRows, clear_all_denominators, identity, negated, pivot_columns, transpose,
};
use covrad_exact::{Exact, Rational, exact_rows, exact_vector};
use covrad_lattice::check_dimension;
use itertools::Itertools;

use super::operations::sum;
use super::{MAX_FACES, Polytope};

fn unit_vectors(n: usize) -> Result<IntegerRows> {
    check_dimension(n)?;
    Ok(identity(n))
}

impl Polytope {
    /// The unit cube \[0, 1\]ⁿ, with μ = 1.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(4)?.covering_radius()?, 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If n is 0, or 2ⁿ is past the limit on vertices.
    pub fn cube(n: usize) -> Result<Self> {
        check_dimension(n)?;
        ensure!(
            n <= MAX_FACES.ilog2() as usize,
            Limit,
            "the {n}-cube has more than the limit of {MAX_FACES} vertices"
        );
        let segment = Self::standard_simplex(1)?;
        (1..n).try_fold(segment.clone(), |cube, _| cube.product(&segment))
    }

    /// conv(0, e₁, …, eₙ), with μ = n.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::standard_simplex(4)?.covering_radius()?, 4);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If n is 0, or past the limit of 64.
    pub fn standard_simplex(n: usize) -> Result<Self> {
        Self::from_vertices(unit_vectors(n)?.into_iter().chain([vec![0.into(); n]]))
    }

    /// conv(−𝟙, e₁, …, eₙ), with μ = n/2.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::terminal_simplex(3)?.covering_radius()?, frac(3, 2));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If n is 0, or past the limit of 64.
    pub fn terminal_simplex(n: usize) -> Result<Self> {
        check_dimension(n)?;
        Self::weighted_simplex(vec![1; n + 1])
    }

    /// conv(−w₀𝟙, w₁e₁, …, wₙeₙ), for positive weights w₀, …, wₙ.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::weighted_simplex([1, 1, 2])?.covering_radius()?, frac(4, 5));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless there are 2 to 65 weights, all positive.
    pub fn weighted_simplex(weights: impl IntoIterator<Item: Exact>) -> Result<Self> {
        let weights = exact_vector(weights)?;
        ensure!(weights.iter().all(|w| *w > 0), Input, "the weights of a simplex must be positive");
        let n = weights.len().saturating_sub(1);
        let axes = unit_vectors(n)?.into_iter().zip(&weights[1..]);
        let axes = axes.map(|(e, w)| e.iter().map(|x| Rational::from(x) * w).collect_vec());
        Self::from_vertices(axes.chain([vec![-&weights[0]; n]]))
    }

    /// conv(±e₁, …, ±eₙ), with μ = n/2.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cross_polytope(3)?.facets().len(), 8);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If n is 0, or 2ⁿ is past the limit on facets.
    pub fn cross_polytope(n: usize) -> Result<Self> {
        let facets =
            Self::cube(n).map_err(|error| error.at("the polar of a cross-polytope is a cube"))?;
        facets.dilate(2)?.translate(negated(&vec![1.into(); n]))?.polar()
    }

    /// The zonotope Σ \[0, uⱼ\] with generators uⱼ, which must span Rⁿ.
    ///
    /// ```
    /// use covrad::Polytope;
    /// assert_eq!(Polytope::from_generators([[1, 0], [0, 1], [1, 1]])?.vertices().len(), 6);
    /// # Ok::<(), covrad::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the generators differ in length, or do not span.
    pub fn from_generators(
        generators: impl IntoIterator<Item: IntoIterator<Item: Exact>>,
    ) -> Result<Self> {
        Self::zonotope(exact_rows(generators, "generator")?, &Budget::UNLIMITED)
    }

    /// The same, for at least one generator, all of one length.
    #[doc(hidden)]
    pub fn zonotope(generators: Vec<Vec<Rational>>, budget: &Budget) -> Result<Self> {
        let n = generators[0].len();
        check_dimension(n)?;
        // Start from a parallelepiped, so that every partial sum is full-dimensional.
        let basis = pivot_columns(&transpose(&clear_all_denominators(&generators).0));
        ensure!(
            basis.len() == n,
            Input,
            "the zonotope is not full-dimensional: its generators span {} of {n} dimensions",
            basis.len()
        );
        let edges = basis.iter().map(|&j| generators[j].clone()).collect_vec();
        let mut zonotope = Self::cube(n)?.linear_image(transpose(&edges))?;
        for (_, generator) in generators.iter().enumerate().filter(|(j, _)| !basis.contains(j)) {
            let ends = zonotope.vertices.iter().flat_map(|v| [v.clone(), sum(v, generator)]);
            zonotope = Self::hull(ends.collect(), budget)?;
        }
        Ok(zonotope)
    }
}
