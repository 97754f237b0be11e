//! Pictures, and what else a notebook shows.

use std::path::PathBuf;

use covrad::display::bundle;
use pyo3::prelude::*;

use crate::work::long;

/// Pairs of a MIME type and its content.
pub(crate) type Bundle = Vec<(String, String)>;

#[pyclass(frozen, module = "covrad._core")]
pub(crate) struct Figure(pub(crate) covrad::Figure);

#[pymethods]
impl Figure {
    fn svg(&self) -> &str {
        self.0.svg()
    }

    fn bundle(&self, py: Python) -> PyResult<Bundle> {
        let figure = self.0.clone();
        long(py, None, move |_| Ok(bundle(&figure)))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let figure = self.0.clone();
        long(py, None, move |_| figure.save(path))
    }
}
