//! The paper's algorithm CoveringRadius(P, β₀, μ₀), and the quantities of its section 3.
//!
//! It shares no search with the other engines, which are tested against it.

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, ensure};
use covrad_exact::linear::{IntegerRows, clear_all_denominators, content, dot, inverse};
use covrad_exact::{Exact, Integer, Rational, frac, narrow};
use covrad_lattice::Lattice;
use covrad_polytope::{Facet, Polytope, lattice_points, lattice_width};
use itertools::Itertools;

use super::{Body, Covering, Engine, Hole};
use crate::CoveringRadius;

/// Some minutes of work.
const MAX_SYSTEMS: i64 = 10_000_000_000;

/// The quantities of a [`Polytope`] that the paper's algorithm uses.
pub trait PaperBounds {
    /// β(P): the largest absolute value of a coordinate in P.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::from_vertices([[0, 0], [2, 0], [1, -3]])?.beta(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    fn beta(&self) -> Rational;

    /// α(P): the least α > 0 for which all the vertices of αP are lattice points.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(2)?.dilate("2/3")?.alpha(), frac(3, 2));
    /// # Ok::<(), Error>(())
    /// ```
    fn alpha(&self) -> Rational;

    /// The paper's bound μ(P) ≤ α(P) · n.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(3)?.alpha_bound(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    fn alpha_bound(&self) -> Rational;

    /// The paper's bound μ(P) ≤ Flt(n) / w(P), which rests on cited theorems.
    ///
    /// Flt(n) is rounded up to a fraction. It is 2 for a centrally symmetric polygon
    /// (Averkov–Wagner), 1 + 2/√3 for any polygon (Hurkens), 4.244 for n = 3 (Dash et al.),
    /// and n^(5/2) from there on (Barvinok).
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(2)?.flatness_bound()?, 2);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Polytope::lattice_width`].
    fn flatness_bound(&self) -> Result<Rational>;

    /// L_P = Zⁿ ∩ (\[0, 1\]ⁿ − μ₀P): the lattice points whose translate of μ₀P meets the unit cube.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(2)?.lattice_neighbours(1)?.len(), 9);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If μ₀ is not a positive number, or there are too many points to list.
    fn lattice_neighbours(&self, mu0: impl Exact) -> Result<Vec<Vec<Integer>>>;
}

impl PaperBounds for Polytope {
    fn beta(&self) -> Rational {
        self.vertices().iter().flatten().map(Rational::abs).max().expect("a vertex")
    }

    fn alpha(&self) -> Rational {
        let (numerators, denominator) = clear_all_denominators(self.vertices());
        frac(denominator, content(numerators.iter().flatten()))
    }

    fn alpha_bound(&self) -> Rational {
        self.alpha() * self.dimension() as i64
    }

    fn flatness_bound(&self) -> Result<Rational> {
        flatness_bound(self, &Budget::UNLIMITED)
    }

    fn lattice_neighbours(&self, mu0: impl Exact) -> Result<Vec<Vec<Integer>>> {
        lattice_neighbours(self, &mu0.to_rational()?, &Budget::UNLIMITED)
    }
}

/// The paper's algorithm, set up for one polytope. Ask for [`systems`](Self::systems) first.
///
/// ```
/// use covrad::prelude::*;
/// let hexagon = Polytope::from_vertices([[1, 0], [1, 1], [0, 1], [-1, 0], [-1, -1], [0, -1]])?;
/// let algorithm = PaperAlgorithm::with_bounds(&hexagon, 1, 1)?;
/// assert_eq!(algorithm.systems(), 16 * 16 * 16 * 20);
/// assert_eq!(algorithm.run()?.mu, frac(2, 3));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PaperAlgorithm {
    given: Polytope,
    /// `given − origin`, which has 0 in its interior as the paper assumes.
    polytope: Polytope,
    origin: Vec<Rational>,
    mu0: Rational,
    /// L_P, or its superset L̄_P.
    lattice_points: IntegerRows,
}

impl PaperAlgorithm {
    /// With no bounds given: μ₀ is the better of the paper's two, and z ranges over L_P itself.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let triangle = Polytope::standard_simplex(2)?;
    /// assert_eq!(PaperAlgorithm::new(&triangle)?.run()?.mu, 2);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If L_P has too many points to list.
    pub fn new(polytope: &Polytope) -> Result<Self> {
        Self::prepared(polytope, &Budget::UNLIMITED)
    }

    /// [`Self::new`], within a budget.
    #[doc(hidden)]
    pub fn prepared(polytope: &Polytope, budget: &Budget) -> Result<Self> {
        let mut this =
            Self::centred(polytope, polytope.alpha_bound().min(flatness_bound(polytope, budget)?))?;
        let points = lattice_neighbours(&this.polytope, &this.mu0, budget);
        this.lattice_points =
            points.map_err(|error| error.at("the paper's algorithm is hopeless here"))?;
        Ok(this)
    }

    /// CoveringRadius(P, β₀, μ₀) as printed: z ranges over Zⁿ ∩ (\[0, 1\]ⁿ − μ₀\[−β₀, β₀\]ⁿ).
    ///
    /// If the origin is not interior to P, β₀ refers to P with the mean of its vertices moved
    /// there. False bounds would give a false value, so both are checked.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let diamond = Polytope::cross_polytope(2)?;
    /// assert_eq!(PaperAlgorithm::with_bounds(&diamond, 1, 1)?.run()?.mu, 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If β₀ is below β(P), or μ₀ is below μ(P), or there are too many points to list.
    pub fn with_bounds(polytope: &Polytope, beta0: impl Exact, mu0: impl Exact) -> Result<Self> {
        let (beta0, mut this) =
            (beta0.to_rational()?, Self::centred(polytope, mu0.to_rational()?)?);
        let (beta, n) = (this.polytope.beta(), polytope.dimension());
        ensure!(beta <= beta0, Input, "β₀ = {beta0} is no upper bound: β(P) = {beta}");
        let bounding_box = Polytope::cube(n)?.dilate(&beta0 * 2)?.translate(vec![-&beta0; n])?;
        this.lattice_points = bounding_box.lattice_neighbours(&this.mu0)?;
        this.check_size()?;
        ensure!(
            polytope.covers(&this.mu0)?.is_covered(),
            Input,
            "μ₀ = {} is no upper bound on μ(P)",
            this.mu0
        );
        Ok(this)
    }

    fn centred(given: &Polytope, mu0: Rational) -> Result<Self> {
        ensure!(mu0 > 0, Input, "μ₀ must be positive, not {mu0}");
        let origin =
            if given.holds_origin() { vec![0.into(); given.dimension()] } else { given.centroid() };
        let polytope = given.translate(origin.iter().map(|x| -x))?;
        Ok(Self { given: given.clone(), polytope, origin, mu0, lattice_points: IntegerRows::new() })
    }

    /// The number of linear systems: n + 1 lattice points for each set of n + 1 facets.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(PaperAlgorithm::new(&Polytope::cube(3)?)?.systems() > 1_000_000);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn systems(&self) -> Integer {
        let (k, m) = (self.polytope.dimension() as i64 + 1, self.polytope.facets().len() as i64);
        let facet_sets = (0..k).fold(Integer::from(1), |count, i| count * (m - i) / (i + 1));
        facet_sets * Integer::from(self.lattice_points.len()).pow(narrow(k))
    }

    fn check_size(&self) -> Result<u64> {
        let systems = self.systems();
        ensure!(
            systems <= MAX_SYSTEMS,
            Limit,
            "the paper's algorithm would solve {systems} linear systems, and the limit is {MAX_SYSTEMS}; the default engine has no such limit"
        );
        Ok(narrow(systems.to_i64().expect("within the limit")))
    }

    /// Solves every system.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(PaperAlgorithm::new(&Polytope::terminal_simplex(2)?)?.run()?.mu, 1);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`] past 10¹⁰ systems.
    pub fn run(&self) -> Result<Covering> {
        let (budget, lattice) = (&Budget::UNLIMITED, Lattice::standard(self.given.dimension()));
        Covering::new(
            &self.given,
            lattice,
            &Body::new(&self.given, budget)?,
            self.search(budget)?,
            Engine::Paper,
            budget,
        )
    }

    /// The numbered comments are the lines of the printed algorithm. Its two loops are
    /// exchanged, so that each matrix is inverted once.
    pub(super) fn search(&self, budget: &Budget) -> Result<Hole> {
        let progress = budget.progress("linear systems", Some(self.check_size()?));
        let n = self.polytope.dimension();
        let mut best = Hole { mu: 0.into(), point: Vec::new() }; // 1
        let mut solution = vec![Integer::default(); n + 1];
        for facets in self.polytope.facets().iter().combinations(n + 1) {
            // 3: the system is aᵢ·x − μbᵢ = aᵢ·zᵢ, in the variables (x, μ).
            let matrix =
                facets.iter().map(|f| [&f.normal[..], &[-&f.offset]].concat()).collect_vec();
            let Some((adjugate, det)) = inverse(&matrix) else { continue }; // 4
            let heights = |f: &&Facet| {
                self.lattice_points.iter().map(|z| dot::<Integer>(&f.normal, z)).collect_vec()
            };
            let right_sides = facets.iter().map(heights).multi_cartesian_product();
            for (count, right_side) in right_sides.enumerate() {
                // 2 and 5: (p, μ) = solution / det.
                solution
                    .iter_mut()
                    .zip(&adjugate)
                    .for_each(|(x, row)| *x = dot::<Integer>(row, &right_side));
                let (p, mu) = (&solution[..n], &solution[n]);
                let is_larger = || mu * best.mu.denom() > best.mu.numer() * &det; // 7
                if p.iter().all(|x| *x >= 0 && *x <= det)
                    && is_larger()
                    && !self.is_covered(p, mu, &det)
                {
                    best = Hole {
                        mu: frac(mu, &det),
                        point: p.iter().map(|x| frac(x, &det)).collect(),
                    };
                }
                if count % 0x10000 == 0xffff {
                    progress.advance(0x10000);
                }
                if count % 0x400 == 0 && budget.is_spent() {
                    return Err(Error::out_of_time(best.mu, self.mu0.clone()));
                }
            }
        }
        let point =
            best.point.iter().zip(&self.origin).map(|(p, origin)| p + &best.mu * origin).collect();
        Ok(Hole { point, mu: best.mu }) // 12
    }

    /// Line 6: whether p ∈ int(μP) + L̄_P, for numerators p and μ over `det`.
    fn is_covered(&self, p: &[Integer], mu: &Integer, det: &Integer) -> bool {
        let inside = |z: &[Integer], f: &Facet| {
            dot::<Integer>(&f.normal, p) - det * dot::<Integer>(&f.normal, z) < mu * &f.offset
        };
        self.lattice_points
            .iter()
            .any(|z| self.polytope.facets().iter().all(|facet| inside(z, facet)))
    }
}

fn flatness_bound(polytope: &Polytope, budget: &Budget) -> Result<Rational> {
    let constant = match polytope.dimension() as i64 {
        1 => 1.into(),
        2 if polytope.is_centrally_symmetric() => 2.into(),
        2 => frac(2155, 1000),
        3 => frac(4244, 1000),
        n => ((n.pow(5) - 1).isqrt() + 1).into(),
    };
    Ok(constant / lattice_width(polytope, budget)?.width)
}

fn lattice_neighbours(polytope: &Polytope, mu0: &Rational, budget: &Budget) -> Result<IntegerRows> {
    lattice_points(
        &Polytope::cube(polytope.dimension())?
            .minkowski_sum_within(&polytope.dilate(-mu0)?, budget)?,
        budget,
    )
}
