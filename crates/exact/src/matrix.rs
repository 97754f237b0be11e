//! The matrix that users see.

use std::fmt;

use serde::Serialize;

use super::linear::{rationals, transpose};
use super::{Integer, Rational};

/// A rational matrix. Notebooks typeset it.
#[derive(Clone, PartialEq, Eq, Serialize)]
pub struct Matrix(pub Vec<Vec<Rational>>);

impl Matrix {
    #[doc(hidden)]
    pub fn from_integers(rows: &[Vec<Integer>]) -> Self {
        Self(rows.iter().map(|row| rationals(row)).collect())
    }

    /// The rows.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Lattice::from_basis([[1, 2], [0, 3]])?.basis().rows(), [[1, 2], [0, 3]]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn rows(&self) -> &[Vec<Rational>] {
        &self.0
    }

    /// The columns.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Lattice::from_basis([[1, 2], [0, 3]])?.basis().columns(), [[1, 0], [2, 3]]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn columns(&self) -> Vec<Vec<Rational>> {
        transpose(&self.0)
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.0.iter().map(|row| itertools::join(row, " "));
        write!(f, "[{}]", itertools::join(rows, "; "))
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
