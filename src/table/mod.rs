//! Tables: many exact values at once, computed on all cores.
//!
//! A [`Table`] has three independent parts.
//!
//! | Part | Says | Examples |
//! |---|---|---|
//! | Its rows | What is studied. Each row has one [`Subject`] | `triples().max_sum(18)`, a file of vectors, a list of [`Polytopes`] |
//! | A [`Measure`] | What is computed of each row, and so the columns | μ, the lattice width, a closure of your own |
//! | Its place | Where the rows go | Memory, a file in a [`TableFormat`], a sweep's folder |
//!
//! A *closure* is a small function written in place, such as `|v: &Velocities| Ok(v.sum())`.
//!
//! ```
//! use covrad::prelude::*;
//!
//! let measure = Measure::mu().and(Measure::width());
//! let table = triples().max_sum(18).table_of(&measure)?;
//! let wide = table.keep(|row| Ok(row.number("width")? >= 5))?;
//! assert!(wide.above("2/5")?.is_empty());
//!
//! // The same measure applies to polytopes.
//! let shapes = Table::from_polytopes([Polytope::cube(3)?, Polytope::cross_polytope(3)?]);
//! assert_eq!(shapes.compute(&measure)?.numbers("width")?, [1, 2]);
//! # Ok::<(), Error>(())
//! ```
//!
//! No method changes a table: each returns a new one. [`Table::save`] writes CSV, Parquet or LaTeX,
//! and `to_dataframe` hands the table to polars. For a table too large for memory,
//! [`Vectors::save`](crate::Vectors::save) writes the rows as they are made.

mod built_in;
mod classification;
mod columns;
mod compute;
mod entries;
mod evaluate;
mod exchange;
mod export;
mod format;
#[cfg(feature = "frame")]
mod frame;
mod import;
mod list;
pub(crate) mod markup;
mod measure;
mod memory;
pub(crate) mod parquet;
mod pipeline;
mod plain;
mod polytopes;
mod quantity;
mod row;
mod stream;
mod study;
mod subject;
mod vectors;

pub(crate) use columns::Columns;
pub use entries::ListReport;
pub use format::TableFormat;
#[doc(hidden)]
pub use import::load_vectors;
pub use list::Polytopes;
pub use measure::Measure;
pub use memory::Table;
pub(crate) use pipeline::pipeline;
pub(crate) use quantity::symbol;
pub use row::Row;
pub(crate) use subject::Erase;
pub use subject::Subject;
pub(crate) use {
    compute::recomputed,
    entries::{Reading, list_stream},
    measure::Recipe,
    quantity::{Closure, Quantity, Term},
    stream::Stream,
    vectors::{found_stream, is_worth_a_search, range_stream},
};
