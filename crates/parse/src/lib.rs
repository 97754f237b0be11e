// The examples need all of covrad, so `tests/examples` runs them.
#![cfg(not(doctest))]
//! The language of informal text: delimited tables, and literals with a fixed list of wrappers.
//!
//! It is closed: each token is a part of this grammar, or an error at its place. It knows nothing of
//! polytopes or runners. `docs/architecture.md` has its steps.

#[doc(hidden)]
pub mod header;
#[doc(hidden)]
pub mod label;
#[doc(hidden)]
pub mod lines;
#[doc(hidden)]
pub mod literal;
#[doc(hidden)]
pub mod number;
#[doc(hidden)]
pub mod paste;
#[doc(hidden)]
pub mod records;
#[doc(hidden)]
pub mod tokens;
#[doc(hidden)]
pub mod value;
#[doc(hidden)]
pub mod words;

mod calls;
mod column;
mod naming;
mod read;
mod rows;
mod separators;
mod sheet;
mod stray;
mod table;
mod typed;

pub use column::Column;
pub use literal::parse_list;
pub use naming::{Naming, Numbers};
pub use number::{check_undamaged, guarded, number};
pub use paste::Paste;
pub use read::find_header;
pub use records::read_named_columns;
pub use sheet::Sheet;
pub use typed::{Nested, Typed};
pub use words::simplified;
