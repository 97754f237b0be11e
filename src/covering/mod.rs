//! The covering radius μ(P, Λ): a short dispatcher over named engines.

mod body;
mod branch;
mod frobenius;
mod kannan;
mod narrow;
mod options;
mod paper;
mod polygon;
pub(crate) mod proof;
pub(crate) mod rounds;
mod simplex;

use serde::Serialize;

pub(crate) use body::Body;
pub use frobenius::{frobenius, frobenius_with, kannan_simplex};
pub(crate) use narrow::{SEARCH_SHARE, narrow_bounds};
pub use options::{Engine, Options};
pub use paper::PaperAlgorithm;

use crate::budget::Budget;
use crate::error::{Result, bail, ensure};
use crate::exact::linear::rationals;
use crate::exact::{Exact, Rational};
use crate::lattice::Lattice;
use crate::polytope::{Facet, Polytope};

/// The covering radius of a polytope, with a witness that no smaller dilate covers.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Covering {
    /// μ(P, Λ).
    pub mu: Rational,
    /// A point in the interior of no translate z + μP. It lies in the cell of Λ's basis.
    pub last_covered_point: Vec<Rational>,
    /// The translates that touch that point.
    ///
    /// Where a thin body has vast numbers of them, there is one for each facet that touches.
    pub pins: Vec<Pin>,
    /// P.
    #[serde(skip)]
    pub polytope: Polytope,
    /// Λ.
    #[serde(skip)]
    pub lattice: Lattice,
}

/// A facet of a translate z + μP that passes through the last-covered point.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Pin {
    /// z.
    pub lattice_point: Vec<Rational>,
    /// The facet of P.
    pub facet: Facet,
}

/// Whether the lattice translates of a dilate cover space.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// They do.
    Covered,
    /// This point lies in none of them.
    Uncovered(Vec<Rational>),
}

impl Coverage {
    /// Whether the answer is yes.
    pub fn is_covered(&self) -> bool {
        *self == Self::Covered
    }
}

/// A dilate μ and a point that is interior to no translate of μP. So μ ≤ μ(P).
#[derive(Clone, Debug)]
pub(crate) struct Hole {
    pub(crate) mu: Rational,
    pub(crate) point: Vec<Rational>,
}

/// The deepest hole of P in Zⁿ, by the engine asked for.
pub(crate) fn deepest_hole(body: &Body, engine: Engine, budget: &Budget) -> Result<Hole> {
    if let Engine::Auto | Engine::Planar = engine
        && let Some(hole) = polygon::deepest_hole(body.original())
    {
        return Ok(hole);
    }
    match engine {
        Engine::Auto | Engine::Branch => Ok(body.original_hole(&branch::maximise(body, budget)?)),
        Engine::Kannan => Ok(body.original_hole(&kannan::bisect(body, budget)?)),
        Engine::Paper => PaperAlgorithm::new_within(body.original(), budget)
            .map_err(|error| error.or_bounds(|| body.first_bounds()))?
            .search(budget),
        Engine::Planar => {
            bail!(Input, "the planar engine takes a centrally symmetric polygon of up to 40 edges")
        }
        Engine::Regions => {
            bail!(Input, "the regions engine takes velocities, and no other polytope")
        }
    }
}

impl Polytope {
    /// μ(P) = min {μ : μP + Zⁿ = Rⁿ}.
    ///
    /// The work grows exponentially with n, and hardly with skew or the size of the numbers.
    pub fn covering_radius(&self) -> Result<Rational> {
        // Making the body ready would take longer than the planar engine does.
        match polygon::deepest_hole(self) {
            Some(hole) => Ok(hole.mu),
            None => {
                let budget = &Budget::UNLIMITED;
                Ok(deepest_hole(&Body::new(self, budget)?, Engine::Branch, budget)?.mu)
            }
        }
    }

    /// μ(P), with a last-covered point and the translates that pin it.
    pub fn covering(&self) -> Result<Covering> {
        self.covering_with(&Options::new())
    }

    /// The same, with a lattice, an engine or a time limit.
    ///
    /// ```
    /// use covrad::prelude::*;
    /// let checkerboard = Lattice::from_basis([[1, 1], [1, -1]])?;
    /// let diamond = Polytope::cross_polytope(2)?;
    /// assert_eq!(diamond.covering_with(&Options::new().lattice(checkerboard))?.mu, 1);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn covering_with(&self, options: &Options) -> Result<Covering> {
        let (budget, lattice) = (&options.start()?, options.lattice_for(self));
        let body = Body::new(&self.in_basis(&lattice)?, budget)?;
        Covering::new(self, lattice, &body, deepest_hole(&body, options.engine, budget)?, budget)
    }

    /// Whether μP + Zⁿ = Rⁿ. It stops at the first uncovered point.
    ///
    /// ```
    /// use covrad::prelude::*;
    /// let triangle = Polytope::standard_simplex(2)?;
    /// assert!(triangle.covers(2)?.is_covered());
    /// assert!(matches!(triangle.covers("1.99")?, Coverage::Uncovered(_)));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn covers(&self, mu: impl Exact) -> Result<Coverage> {
        self.covers_with(mu, &Options::new())
    }

    /// The same, with a lattice or a time limit. The branch engine decides.
    pub fn covers_with(&self, mu: impl Exact, options: &Options) -> Result<Coverage> {
        let (mu, budget, lattice) =
            (mu.to_rational()?, &options.start()?, options.lattice_for(self));
        ensure!(mu >= 0, Input, "the dilation factor {mu} is negative");
        ensure!(
            matches!(options.engine, Engine::Auto | Engine::Branch),
            Input,
            "only the branch engine decides whether a polytope covers"
        );
        let body = Body::new(&self.in_basis(&lattice)?, budget)?;
        let mu = mu / body.scale();
        // The body holds the origin in its interior, so a deeper hole is outside every translate.
        Ok(match branch::deeper_hole(&body, &mu, budget)? {
            None => Coverage::Covered,
            Some(hole) => {
                Coverage::Uncovered(lattice.point(&body.original_hole(&Hole { mu, ..hole }).point))
            }
        })
    }
}

impl Covering {
    /// `body` and `hole` are in the coordinates of the lattice's basis.
    pub(crate) fn new(
        polytope: &Polytope,
        lattice: Lattice,
        body: &Body,
        hole: Hole,
        budget: &Budget,
    ) -> Result<Self> {
        let hole = Hole { point: hole.point.iter().map(Rational::fract).collect(), ..hole };
        let last_covered_point = lattice.point(&hole.point);
        let mut pins = Vec::new();
        let known = || (hole.mu.clone(), hole.mu.clone());
        for z in body.touching(&hole, budget).map_err(|error| error.or_bounds(known))? {
            let lattice_point = lattice.point(&rationals(&z));
            let contact: Vec<_> = last_covered_point
                .iter()
                .zip(&lattice_point)
                .map(|(p, z)| (p - z) / &hole.mu)
                .collect();
            let facets = polytope.facets().iter().filter(|facet| facet.slack(&contact) == 0);
            pins.extend(
                facets.map(|facet| Pin {
                    lattice_point: lattice_point.clone(),
                    facet: facet.clone(),
                }),
            );
        }
        pins.sort();
        pins.dedup();
        Ok(Self { mu: hole.mu, last_covered_point, pins, polytope: polytope.clone(), lattice })
    }
}
