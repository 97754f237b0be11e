//! Numbers as Python gives them: an `int`, a `str`, or a pair of a numerator and a denominator.

use covrad::num_bigint::BigInt;
use covrad::{Integer, frac};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use crate::errors::guarded;
use crate::number::{Number, numbers};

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

#[pyfunction]
pub(crate) fn parse_list(text: &str) -> PyResult<Vec<Number>> {
    guarded(|| Ok(numbers(&covrad::parse_list(text)?)))
}
