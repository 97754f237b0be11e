// The examples need all of covrad, so `tests/examples` runs them.
#![cfg(not(doctest))]
//! Lattices other than Zⁿ, and integer linear algebra.
//!
//! A [`Lattice`] is the set of integer combinations of n independent rational vectors, its basis.
//! Everything in covrad refers to Zⁿ unless you say otherwise. For a covering, name the lattice in
//! the `Options`. For anything else, such as the width, first write the polytope in
//! the lattice's basis with `Polytope::in_basis`.
//!
//! ```
//! use covrad::prelude::*;
//!
//! let face_centred = Lattice::from_basis([[1, 1, 0], [1, 0, 1], [0, 1, 1]])?;
//! let cube = Polytope::cube(3)?;
//! assert_eq!(cube.covering_with(&Options::new().lattice(&face_centred))?.mu, 2);
//! assert_eq!(cube.in_basis(&face_centred)?.lattice_width()?.width, 1);
//! # Ok::<(), Error>(())
//! ```
//!
//! A lattice of integer vectors, of any rank, is given by rows that generate it: see [`hermite_form`],
//! [`kernel`] and [`saturation`].

// A float may become an integer by `hint::checked` alone.
#![cfg_attr(not(test), deny(clippy::cast_possible_truncation, clippy::disallowed_methods))]

#[doc(hidden)]
mod enumerate;
#[doc(hidden)]
mod euclid;
#[doc(hidden)]
mod extensions;
mod hermite;
#[doc(hidden)]
mod lll;
#[doc(hidden)]
mod shortest;

use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{clear_all_denominators, determinant, dot, identity, inverse};
use covrad_exact::{Exact, Matrix, Rational, exact_rows, frac, narrow};
pub use enumerate::{Ellipsoid, Visit, enumerate, short_vectors};
pub use euclid::{Relations, extended_gcd};
pub use extensions::Extensions;
pub use hermite::{eliminate, form_of, hermite_form, kernel, kernel_of, saturation};
pub use lll::Reduction;
pub use shortest::shortest_vector;

/// The largest dimension of a lattice or a polytope.
#[doc(hidden)]
pub const MAX_DIMENSION: usize = 64;

#[doc(hidden)]
pub fn check_dimension(dimension: usize) -> Result<()> {
    ensure!(dimension > 0, Input, "the dimension must be at least 1");
    ensure!(
        dimension <= MAX_DIMENSION,
        Limit,
        "dimension {dimension} is past the limit of {MAX_DIMENSION}"
    );
    Ok(())
}

/// A full-dimensional rational lattice Λ ⊂ Rⁿ.
///
/// ```
/// use covrad::Lattice;
/// assert_eq!(Lattice::from_basis([[1, 1], [1, -1]])?.determinant(), 2);
/// assert!(Lattice::from_basis([[1, 2], [2, 4]]).is_err());
/// # Ok::<(), covrad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lattice {
    basis: Matrix,
    #[doc(hidden)]
    pub notes: Vec<String>,
}

impl Lattice {
    /// The lattice whose basis is these rows.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Lattice::from_basis([["1", "0"], ["1/2", "1/2"]])?.determinant(), frac(1, 2));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless the rows form a nonsingular square matrix of numbers.
    pub fn from_basis(rows: impl IntoIterator<Item: IntoIterator<Item: Exact>>) -> Result<Self> {
        let rows = exact_rows(rows, "basis vector")?;
        let (count, n) = (rows.len(), rows[0].len());
        check_dimension(n)?;
        ensure!(
            count == n,
            Input,
            "a lattice in dimension {n} needs {n} basis vectors, not {count}"
        );
        let lattice = Self { basis: Matrix(rows), notes: Vec::new() };
        ensure!(
            lattice.determinant() != 0,
            Input,
            "the lattice is singular: its basis vectors are linearly dependent"
        );
        Ok(lattice)
    }

    /// Zⁿ.
    #[doc(hidden)]
    pub fn standard(dimension: usize) -> Self {
        Self { basis: Matrix::from_integers(&identity(dimension)), notes: Vec::new() }
    }

    /// What the reader of a file has to say, as `Polytope::notes` is.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Lattice::from_basis([[2]])?.notes().is_empty());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The basis, one vector a row.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Lattice::from_basis([[1, 1], [1, -1]])?.basis().to_string(), "[1 1; 1 -1]");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn basis(&self) -> &Matrix {
        &self.basis
    }

    /// n.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Lattice::from_basis([[1, 1], [1, -1]])?.dimension(), 2);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn dimension(&self) -> usize {
        self.basis.0.len()
    }

    /// The volume of a fundamental cell.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Lattice::from_basis([[1, 1], [1, -1]])?.determinant(), 2);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn determinant(&self) -> Rational {
        let (rows, denominator) = clear_all_denominators(&self.basis.0);
        frac(determinant(&rows).abs(), denominator.pow(narrow(rows.len())))
    }

    /// The point with these coordinates in the basis.
    #[doc(hidden)]
    pub fn point(&self, coordinates: &[Rational]) -> Vec<Rational> {
        self.basis.columns().iter().map(|column| dot::<Rational>(column, coordinates)).collect()
    }

    /// The matrix that takes a point to its coordinates in the basis.
    #[doc(hidden)]
    pub fn coordinate_map(&self) -> Vec<Vec<Rational>> {
        let (columns, denominator) = clear_all_denominators(&self.basis.columns());
        let (rows, det) = inverse(&columns).expect("a lattice is nonsingular");
        rows.iter().map(|row| row.iter().map(|x| frac(x * &denominator, &det)).collect()).collect()
    }
}
