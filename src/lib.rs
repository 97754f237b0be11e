//! Exact covering radii of rational polytopes, and a workbench for the Lonely Runner problem.
//!
//! ```
//! use covrad::prelude::*;
//!
//! assert_eq!(mu([1, 2, 7])?, frac(9, 23));
//! assert_eq!(gap(1..=5)?, frac(15, 94));
//! assert_eq!(Polytope::standard_simplex(3)?.covering_radius()?, 3);
//!
//! let table = triples().max_sum(18).table()?;
//! assert_eq!(table.check(Spectrum::Kravitz)?.exceptional_values().len(), 4);
//! # Ok::<(), Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | study runners | [`Velocities`], [`mu`], [`gap`], [`max_loneliness`] |
//! | study polytopes | [`Polytope`], [`Lattice`], [`Options`], [`frobenius`] |
//! | make tables | [`triples`], [`vectors`], [`Table`], [`Measure`] |
//! | test conjectures | [`Spectrum`], [`Vectors::test`], [`Family`], [`guess_formula`] |
//! | check a value | [`Certificate`], [`PaperAlgorithm`], [`prove`] |
//!
//! Every value is exact. Floating point guides some searches, and never decides a result.
//!
//! The features `frame` (polars, Parquet and sweeps), `plot` and `cli` are on by default. The
//! mathematics needs none of them.
//!
//! The crate implements and extends Cslovjecsek, Malikiosis, Naszódi and Schymura, *Computing the
//! covering radius of a polytope with an application to lonely runners* (arXiv 2009.12080), which
//! these pages call "the paper".

// Each module uses only those listed before it.
mod arithmetic;

mod error;

mod budget;

mod cpu;

mod exact;

mod certificate;

mod lattice;

mod polytope;

mod covering;

mod runners;

mod io;

pub mod table;

mod hypothesis;

#[cfg(feature = "frame")]
mod sweep;

#[cfg(feature = "plot")]
mod plot;

mod display;

pub use budget::{Budget, ProgressReport, show_progress};
pub use certificate::{Certificate, Statement};
pub use covering::{
    Coverage, Covering, Engine, Options, PaperAlgorithm, Pin, frobenius, frobenius_with,
    kannan_simplex,
};
pub use display::Show;
pub use error::{Bounds, Error, Result};
pub use exact::{Exact, Integer, Matrix, Rational, frac};
pub use hypothesis::{
    ClaimReport, Family, Formula, Guess, Outcome, Spectrum, SpectrumCheck, SpectrumValue, at_least,
    at_most, guess_formula, test_claim,
};
pub use io::{PolytopeFormat, PolytopeReader, check_writable, parse_list};
pub use lattice::Lattice;
#[cfg(feature = "plot")]
pub use plot::Figure;
pub use polytope::{Facet, Polytope, Width};
pub use runners::{
    BadStart, Footing, Loneliness, PaperComparison, PrintedRow, ProofStep, Replay, Runners, Start,
    Vectors, Velocities, WorstCase, Zonotope, compare_with_paper, gap, loneliness_of_each,
    max_loneliness, mu, prove, prove_within, quadruples, triples, vectors,
};
#[cfg(feature = "frame")]
pub use sweep::{Plan, Slurm, Sweep, SweepStatus};
pub use table::{Measure, Table, TableFormat};
// A notebook can keep a variable only if it can name its type.
#[cfg(feature = "frame")]
pub use polars;
pub use {itertools, num_bigint, num_integer, num_rational, num_traits};

/// Everything that a notebook needs: `use covrad::prelude::*;`.
pub mod prelude {
    pub use itertools::Itertools;

    #[cfg(feature = "plot")]
    pub use crate::Figure;
    pub use crate::{
        Budget, Certificate, Coverage, Engine, Error, Family, Integer, Lattice, Measure, Options,
        Outcome, PaperAlgorithm, Polytope, PolytopeFormat, PolytopeReader, Rational, Show,
        Spectrum, Start, Table, Velocities, at_least, at_most, compare_with_paper, frac, frobenius,
        gap, guess_formula, kannan_simplex, loneliness_of_each, max_loneliness, mu, prove,
        quadruples, test_claim, triples, vectors,
    };
    #[cfg(feature = "frame")]
    pub use crate::{Plan, Slurm, Sweep};
}

/// The examples of the documents run as tests.
#[cfg(all(doctest, feature = "frame"))]
#[doc = concat!(
    include_str!("../README.md"),
    include_str!("../docs/tutorial.md"),
    include_str!("../docs/clusters.md")
)]
struct Documents;
