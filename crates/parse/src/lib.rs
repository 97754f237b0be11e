// The examples need all of covrad, so `tests/examples` runs them.
#![cfg(not(doctest))]
//! The grammar of informal text: numbers, lists, matrices and delimited tables.
//!
//! It knows nothing of polytopes or runners. `docs/architecture.md` has its steps.

#[doc(hidden)]
pub mod cells;
#[doc(hidden)]
mod column;
#[doc(hidden)]
pub mod layout;
#[doc(hidden)]
pub mod list;
#[doc(hidden)]
pub mod literal;
#[doc(hidden)]
mod named;
#[doc(hidden)]
pub mod number;
#[doc(hidden)]
pub mod paste;
#[doc(hidden)]
pub(crate) mod row;
#[doc(hidden)]
pub(crate) mod sheet;
#[doc(hidden)]
pub(crate) mod tokens;
#[doc(hidden)]
pub mod words;

pub use column::Column;
pub use layout::{Naming, Numbers};
pub use list::parse_list;
pub use named::read_named_columns;
pub use number::{check_undamaged, guarded, number};
pub use paste::Paste;
pub use sheet::Sheet;
pub use words::simplified;
