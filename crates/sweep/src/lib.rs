// The examples need all of covrad, so `tests/examples` runs them.
#![cfg(not(doctest))]
//! Long runs that survive an interruption, and spread over a cluster.
//!
//! A [`Plan`] says what to compute. A [`Sweep`] is a folder in which that work is done, one *part* at
//! a time. After a crash, run it again, and it goes on with the parts that are missing. A *shard* is a
//! fixed share of the parts, so several machines can each take one. [`Slurm`] submits the shards to a
//! cluster.
//!
//! ```
//! use covrad::prelude::*;
//! # let folder = tempfile::tempdir().unwrap();
//!
//! let plan = Plan::range(4, 30).measure(Measure::mu_above("7/12")?);
//! let sweep = Sweep::create(&folder, &plan)?;
//! sweep.run_shard(0, 2)?; // on one machine
//! sweep.run_shard(1, 2)?; // on another
//! assert_eq!(sweep.table()?.values()?, [frac(3, 5), frac(3, 5), frac(3, 5)]);
//! # Ok::<(), Error>(())
//! ```
//!
//! A part's file appears whole or not at all, and carries its checksum in its name. So the folder
//! itself says what is done, and processes need not talk. `docs/clusters.md` has the commands.

mod balance;
mod classify;
mod closures;
mod dataset;
mod folder;
mod groups;
mod handle;
mod job;
mod kind;
mod list;
mod manifest;
mod plan;
mod range;
mod results;
mod sieve;
mod slurm;
mod status;
mod tables;
#[cfg(test)]
mod tests;
mod timed;
mod tree;
mod upgrade;

pub use handle::Sweep;
pub use plan::{Plan, SweepKind};
pub use slurm::Slurm;
pub use status::SweepStatus;
