//! Lists of polytopes, read as a stream.
//!
//! `open` recognises the layout by the start of the text. That layout's splitter then cuts the text
//! into entries, which is quick. An entry becomes a polytope only later, on any thread.
//!
//! A splitter has two ways to fail. If it knows where the next entry begins, it gives a bad entry,
//! which the user may choose to pass. If not, it gives an error, and the list ends there.

mod blocks;
mod brackets;
mod entry;
mod folder;
mod open;
mod palp;
mod rows;

pub use entry::{Entries, Entry};
pub(crate) use open::count;
pub use open::{open_path, open_reader};
pub use rows::open_typed;
