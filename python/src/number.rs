//! A number, which goes to Python as a pair of a numerator and a denominator.

use covrad::num_bigint::BigInt;
use covrad::{Exact, Rational};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

#[derive(Clone)]
pub(crate) struct Number(pub(crate) Rational);

pub(crate) type Rows = Vec<Vec<Number>>;

impl Exact for Number {
    fn to_rational(&self) -> covrad::Result<Rational> {
        Ok(self.0.clone())
    }
}

impl Number {
    /// Whether arithmetic on it is quick.
    pub(crate) fn is_short(x: &Rational) -> bool {
        x.numer().to_i64().is_some() && x.denom().to_i64().is_some()
    }
}

pub(crate) fn numbers<T: Into<Rational> + Clone>(entries: &[T]) -> Vec<Number> {
    entries.iter().map(|x| Number(x.clone().into())).collect()
}

impl<'py> IntoPyObject<'py> for Number {
    type Target = PyTuple;
    type Output = Bound<'py, PyTuple>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let (numer, denom) = (self.0.numer(), self.0.denom());
        match numer.to_i64().zip(denom.to_i64()) {
            Some(short) => short.into_pyobject(py),
            None => (BigInt::from(numer.clone()), BigInt::from(denom.clone())).into_pyobject(py),
        }
    }
}

/// Any number as a pair in its lowest terms.
#[pyfunction]
pub(crate) fn reduced(number: Number) -> Number {
    number
}

#[pyfunction]
pub(crate) fn number_bundle(number: Number) -> Vec<(String, String)> {
    covrad::display::bundle(&number.0)
}
