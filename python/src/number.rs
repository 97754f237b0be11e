//! A number comes as an `int`, a `str` or a pair of a numerator and a denominator, and goes as a pair.

use covrad::num_bigint::BigInt;
use covrad::{Exact, Integer, Rational, frac};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use crate::errors::guarded;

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

fn integer(given: &Bound<PyAny>) -> PyResult<Integer> {
    given.extract::<i64>().map(Integer::from).or_else(|_| given.extract::<BigInt>().map(Into::into))
}

impl FromPyObject<'_, '_> for Number {
    type Error = PyErr;

    fn extract(given: Borrowed<PyAny>) -> PyResult<Self> {
        if let Ok(text) = given.cast::<PyString>() {
            let text = text.to_cow()?;
            return guarded(|| text.parse().map(Self));
        }
        let Ok(pair) = given.cast::<PyTuple>() else { return Ok(Self(integer(&given)?.into())) };
        match (integer(&pair.get_item(0)?)?, integer(&pair.get_item(1)?)?) {
            (_, denom) if denom == 0 => Err(PyValueError::new_err("a denominator is zero")),
            (numer, denom) => Ok(Self(frac(numer, denom))),
        }
    }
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

#[pyfunction]
pub(crate) fn parse_list(text: &str) -> PyResult<Vec<Number>> {
    guarded(|| Ok(numbers(&covrad::parse_list(text)?)))
}
