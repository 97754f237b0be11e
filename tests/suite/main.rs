//! The tests of the public interface. They share one binary, because linking polars is slow.

mod certificates;
#[cfg(feature = "cli")]
mod command_line;
mod common;
mod covering;
mod hypothesis;
#[cfg(feature = "frame")]
mod kept_data;
mod oracles;
mod parsers;
#[cfg(feature = "plot")]
mod pictures;
mod polytope_files;
mod polytopes;
mod runners;
mod samples;
#[cfg(all(feature = "cli", unix))]
mod sweeps;
mod table_input;
mod tables;
