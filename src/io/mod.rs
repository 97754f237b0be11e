//! Files and pasted text.
//!
//! Each type reads its own files: [`Polytope::load`](crate::Polytope::load),
//! [`Lattice::load`](crate::Lattice::load), [`Table::load`](crate::Table::load) and
//! [`Certificate::load`](crate::Certificate::load). The format is recognised by the contents. For text that is already in your
//! program, use `parse`.
//!
//! The right value of a misread file is a wrong value. So a reader says what it read in its
//! `notes()`, and refuses text that has two meanings. A [`PolytopeReader`] then lets you name the
//! [`PolytopeFormat`].
//!
//! ```
//! use covrad::prelude::*;
//!
//! let text = "H-representation\nbegin\n3 3 rational\n0 1 0\n0 0 1\n1 -1 -1\nend";
//! let triangle: Polytope = text.parse()?;
//! assert_eq!(triangle.notes(), ["read 3 inequalities in dimension 2, as cdd or lrs"]);
//!
//! let v: Velocities = "1, 3, …, 9".parse()?;
//! assert_eq!(v.speeds(), [1, 3, 5, 7, 9]);
//! # Ok::<(), Error>(())
//! ```
//!
//! Whatever covrad saves appears whole or not at all, so a failed write never costs you the old
//! file. `docs/formats.md` lists the formats and their limits.

pub(crate) mod atomic;
mod cells;
mod certificates;
mod column;
mod layout;
mod list;
mod literal;
mod named;
mod number;
mod paste;
mod polytopes;
mod row;
mod sheet;
pub(crate) mod text;
mod tokens;
mod words;

use std::path::Path;

pub use atomic::check_writable;
pub(crate) use column::Column;
pub(crate) use layout::Naming;
pub(crate) use layout::Numbers;
pub use list::parse_list;
pub(crate) use named::read_named_columns;
pub(crate) use number::{check_undamaged, guarded, number};
pub(crate) use paste::Paste;
pub(crate) use polytopes::list::{Entries, Entry, open_path, open_reader};
pub use polytopes::{PolytopeFormat, PolytopeReader};
pub(crate) use sheet::Sheet;
pub(crate) use words::simplified;

/// The ending of a file name, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
