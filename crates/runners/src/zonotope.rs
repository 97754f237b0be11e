//! The zonotope Z_v, and the dictionary between its points and the runners' starts.

use covrad_budget::Budget;
use covrad_covering::{Body, Hole};
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{apply_rational, combine, gram, l1_norm};
use covrad_exact::{Integer, Matrix, Rational};
use covrad_lattice::{MAX_DIMENSION, Relations, shortest_vector};
use covrad_loops::Ordered;
use covrad_polytope::{Facet, Polytope, Width};
use itertools::Itertools;

use super::Velocities;
use crate::dispatch::MAX_POLYTOPE_RUNNERS;

/// Z_v = Σ \[0, uⱼ\] ⊂ Rᵈ⁻¹, where the uⱼ are the columns of a basis of the relations Zᵈ ∩ v^⊥.
///
/// Any two bases give unimodularly equivalent zonotopes.
///
/// ```
/// use covrad::Velocities;
/// let z = Velocities::new([1, 2, 7])?.zonotope_euclidean()?;
/// assert_eq!(z.generators().to_string(), "[2 -1 0; 7 0 -1]");
/// assert_eq!(z.volume(), 10);
/// assert_eq!(z.lattice_width()?.width, 3);
/// # Ok::<(), covrad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Zonotope {
    pub(super) velocities: Velocities,
    pub(super) relations: Relations,
}

impl Velocities {
    /// Z_v with small generators, from an LLL-reduced basis.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let v = Velocities::new([1, 2, 7])?;
    /// assert_eq!(v.zonotope()?.polytope()?.vertices().len(), 6);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// For one runner, or more than 65.
    pub fn zonotope(&self) -> Result<Zonotope> {
        reduced_zonotope(self, &Budget::UNLIMITED)
    }

    /// Z_v in the paper's form (v₂, −v₁, 0; κ, λ, −1), by the extended Euclidean algorithm.
    ///
    /// With g = gcd(v₁, v₂) the rows are (v₂/g, −v₁/g, 0) and (κ, λ, −g). Each further runner
    /// adds a row in the same way.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let v = Velocities::new([1, 2, 7])?;
    /// assert_eq!(v.zonotope_euclidean()?.generators().to_string(), "[2 -1 0; 7 0 -1]");
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::zonotope`].
    pub fn zonotope_euclidean(&self) -> Result<Zonotope> {
        self.zonotope_from(|v| Ok(Relations::euclidean(v)))
    }

    fn zonotope_from(&self, basis: impl Fn(&[Integer]) -> Result<Relations>) -> Result<Zonotope> {
        let d = self.runners();
        ensure!(d > 1, Input, "Z_v needs at least two runners: for one it is a point");
        ensure!(
            d - 1 <= MAX_DIMENSION,
            Limit,
            "Z_v would have dimension {}, past the limit of {MAX_DIMENSION}",
            d - 1
        );
        Ok(Zonotope { velocities: self.clone(), relations: basis(self.speeds())? })
    }
}

impl Zonotope {
    /// v.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let zonotope = Velocities::new([1, 2, 7])?.zonotope_euclidean()?;
    /// assert_eq!(zonotope.velocities().runners(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn velocities(&self) -> &Velocities {
        &self.velocities
    }

    /// The (d − 1) × d matrix whose columns are the generators.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let zonotope = Velocities::new([1, 2, 7])?.zonotope_euclidean()?;
    /// assert_eq!(zonotope.generators().columns(), [[2, 7], [-1, 0], [0, -1]]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn generators(&self) -> Matrix {
        Matrix::from_integers(&self.relations.rows)
    }

    /// The volume: the sum of the maximal minors, which are the speeds.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let zonotope = Velocities::new([1, 2, 7])?.zonotope_euclidean()?;
    /// assert_eq!(zonotope.volume(), 1 + 2 + 7);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn volume(&self) -> Integer {
        self.velocities.sum()
    }

    /// The d(d − 1) facets, two for each pair of runners.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let zonotope = Velocities::new([1, 2, 7])?.zonotope_euclidean()?;
    /// assert_eq!(zonotope.facets().len(), 6);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn facets(&self) -> Vec<Facet> {
        let (v, lift) = (self.velocities.speeds(), self.relations.right_inverse());
        // The relation vⱼeᵢ − vᵢeⱼ vanishes on all the generators but two, and is at most vⱼ on Z_v.
        let facet = |pair: Vec<usize>| {
            let (i, j) = (pair[0], pair[1]);
            let normal = lift[i].iter().zip(&lift[j]).map(|(a, b)| a * &v[j] - b * &v[i]);
            Facet::from_row(&normal.chain([v[j].clone()]).map(Rational::from).collect_vec())
        };
        (0..v.len()).permutations(2).map(facet).ordered().collect()
    }

    /// The lattice width: the least ℓ₁-norm of a nonzero integer relation among the speeds.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let zonotope = Velocities::new([1, 2, 7])?.zonotope_euclidean()?;
    /// assert_eq!(zonotope.lattice_width()?.width, 3);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Polytope::lattice_width`].
    pub fn lattice_width(&self) -> Result<Width> {
        zonotope_width(self, &Budget::UNLIMITED)
    }

    /// Z_v as a polytope, for up to 13 runners.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let zonotope = Velocities::new([1, 2, 7])?.zonotope_euclidean()?;
    /// assert_eq!(zonotope.polytope()?.covering_radius()?, frac(9, 23));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Past 13 runners.
    pub fn polytope(&self) -> Result<Polytope> {
        zonotope_polytope(self, &Budget::UNLIMITED)
    }

    pub(super) fn body(&self, budget: &Budget) -> Result<Body> {
        Body::new(&zonotope_polytope(self, budget)?, budget)
    }

    /// With A the generators, the runners from s get γ-lonely exactly when A(s − γ𝟙) is covered
    /// by (1 − 2γ)Z_v. `starts` belong to the normal form.
    pub(super) fn hole(&self, mu: &Rational, starts: &[Rational]) -> Hole {
        let gap = super::gap_of(mu);
        let point =
            apply_rational(&self.relations.rows, &starts.iter().map(|s| s - &gap).collect_vec());
        Hole { mu: mu.clone(), point }
    }

    /// The inverse of [`Self::hole`].
    pub(super) fn starts(&self, hole: &Hole) -> Vec<Rational> {
        let lifted = apply_rational(&self.relations.right_inverse(), &hole.point);
        lifted.iter().map(|x| x + super::gap_of(&hole.mu)).collect()
    }

    /// The relation among the speeds that a direction of Z_v stands for.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let zonotope = Velocities::new([1, 2, 7])?.zonotope_euclidean()?;
    /// assert_eq!(zonotope.relation(&zonotope.lattice_width()?), [2, -1, 0]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn relation(&self, width: &Width) -> Vec<Integer> {
        combine(&width.direction, &self.relations.rows)
    }
}

/// [`Zonotope::lattice_width`], within a budget.
#[doc(hidden)]
pub fn zonotope_width(zonotope: &Zonotope, budget: &Budget) -> Result<Width> {
    let norm = |c: &[Integer]| l1_norm(&combine(c, &zonotope.relations.rows));
    let (direction, width) =
        shortest_vector(&gram(&zonotope.relations.rows), 1.into(), norm, budget)?;
    Ok(Width::new(width.into(), direction))
}

/// [`Zonotope::polytope`], within a budget.
#[doc(hidden)]
pub fn zonotope_polytope(zonotope: &Zonotope, budget: &Budget) -> Result<Polytope> {
    let d = zonotope.velocities.runners();
    ensure!(
        d <= MAX_POLYTOPE_RUNNERS,
        Limit,
        "Z_v has 2^{d} − 2 vertices; as a polytope it is limited to {MAX_POLYTOPE_RUNNERS} runners"
    );
    Polytope::intersection(zonotope.facets(), budget)
}

/// [`Velocities::zonotope`], within a budget.
#[doc(hidden)]
pub fn reduced_zonotope(velocities: &Velocities, budget: &Budget) -> Result<Zonotope> {
    velocities.zonotope_from(|v| Relations::reduced(v, budget))
}
