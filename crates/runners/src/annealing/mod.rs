//! Simulated annealing of starting points. It gives the exact engine its first incumbent, and the
//! search for counterexamples its moves.
//!
//! A *configuration* gives each runner a speed and a starting point, in floats. A *pass* draws each
//! runner anew (`anneal.rs`, `gibbs.rs`). A *cooling* takes a population of configurations from a high
//! temperature to none (`population.rs`, `schedule.rs`). A local search then makes the best exact (`polish.rs`).

pub mod anneal;
mod first_incumbent;
mod gibbs;
pub mod intervals;
pub mod polish;
pub mod population;
pub mod schedule;
pub mod speeds;

pub(crate) use first_incumbent::first_incumbent;

/// Beyond these, the shortest arcs come near the rounding of a float. They admit (1, …, 200).
pub const MAX_ANNEALED_RUNNERS: usize = 200;
#[doc(hidden)]
pub const MAX_ANNEALED_SUM: i64 = 20_100;
