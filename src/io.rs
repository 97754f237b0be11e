//! Files and pasted text.
//!
//! Each type reads its own files: [`Polytope::load`](crate::io::PolytopeFile::load),
//! [`Lattice::load`](LatticeFile::load), [`Table::load`](crate::Table::load) and
//! [`Certificate::load`](crate::Certificate::load). The format is recognised by the contents. For text that is already in your
//! program, use [`PolytopeReader::parse`], or `parse` for velocities and tables.
//!
//! The right value of a misread file is a wrong value. So a reader says what it read in its
//! `notes()`, and refuses text that has two meanings. A [`PolytopeReader`] then lets you name the
//! [`PolytopeFormat`].
//!
//! ```
//! use covrad::prelude::*;
//!
//! let text = "H-representation\nbegin\n3 3 rational\n0 1 0\n0 0 1\n1 -1 -1\nend";
//! let triangle = PolytopeReader::new().parse(text)?;
//! assert_eq!(triangle.notes(), ["read 3 inequalities in dimension 2, as cdd or lrs"]);
//!
//! let v: Velocities = "1, 3, …, 9".parse()?;
//! assert_eq!(v.speeds(), [1, 3, 5, 7, 9]);
//! # Ok::<(), Error>(())
//! ```
//!
//! Whatever covrad saves appears whole or not at all, so a failed write never costs you the old
//! file. `docs/formats.md` lists the formats and their limits.

pub use covrad_files::check_writable;
pub use covrad_formats::{LatticeFile, PolytopeFile, PolytopeFormat, PolytopeReader};
pub use covrad_parse::parse_list;
