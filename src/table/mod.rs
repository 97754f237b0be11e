//! Tables of results: computing, sorting, reading and writing them.

mod columns;
mod compute;
mod evaluate;
mod export;
mod format;
#[cfg(feature = "frame")]
mod frame;
mod import;
pub(crate) mod markup;
mod measure;
mod memory;
#[cfg(feature = "frame")]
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
pub use format::TableFormat;
pub use measure::Measure;
pub use memory::Table;
pub(crate) use pipeline::pipeline;
pub(crate) use quantity::symbol;
pub use row::Row;
pub(crate) use subject::Erase;
pub use subject::Subject;
#[cfg(feature = "frame")]
pub(crate) use {
    compute::recomputed,
    measure::Recipe,
    quantity::{Closure, Quantity, Term},
    stream::Stream,
    vectors::range_stream,
};
