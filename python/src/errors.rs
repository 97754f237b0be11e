//! The library's errors as Python's exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use covrad::Error;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::number::Number;

pyo3::import_exception!(covrad._errors, CheckError);
pyo3::import_exception!(covrad._errors, LimitError);
pyo3::import_exception!(covrad._errors, OutOfTime);

fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Limit(_) => LimitError::new_err(message),
        Error::Check(_) => CheckError::new_err(message),
        Error::OutOfTime(bounds) => {
            OutOfTime::new_err((message, Number(bounds.lower), Number(bounds.upper)))
        }
        Error::Unfinished(_) => OutOfTime::new_err(message),
        Error::Io { path, source } => match source.raw_os_error() {
            Some(code) => {
                let cause = source.to_string().replace(&format!(" (os error {code})"), "");
                PyOSError::new_err((code, cause, path.into_os_string()))
            }
            None => PyOSError::new_err(message),
        },
        _ => PyValueError::new_err(message),
    }
}

/// Calls the library. A panic would be a bug of ours, and becomes an ordinary exception.
pub(crate) fn guarded<T>(call: impl FnOnce() -> covrad::Result<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(|| call().map_err(exception))).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
        Err(PyRuntimeError::new_err(format!("a bug in covrad; please report it: {cause}")))
    })
}
