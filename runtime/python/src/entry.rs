//! `Entry`: what the lexicon says of a word.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tercet_runtime::{self as runtime, ParseError, Value};

use crate::values;

/// An entry of the lexicon.
#[pyclass(module = "tercet", frozen, eq, hash)]
#[derive(PartialEq, Hash)]
pub struct Entry {
    /// The name of its category, or in a TDL grammar its own.
    #[pyo3(get)]
    label: String,
    /// Its lemma, if it comes from a table that has one.
    #[pyo3(get)]
    lemma: Option<String>,
    features: Value,
}

impl Entry {
    pub fn new(entry: runtime::Entry) -> Result<Self, ParseError> {
        Ok(Self { label: entry.label().into(), lemma: entry.lemma(), features: entry.features()? })
    }
}

#[pymethods]
impl Entry {
    /// Its features apart from the lemma, as `tercet parse --output json` writes them.
    #[getter]
    fn features<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        values::plain(py, &self.features)
    }

    /// A flat `dict` for each way to read it, with keys such as `"AGR.NUM"` and no disjunctions.
    fn readings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        values::readings(py, &self.label, &self.features)
    }

    /// The values that it can have at a path such as `"AGR.NUM"`.
    fn values_at<'py>(&self, py: Python<'py>, path: &str) -> PyResult<Vec<Bound<'py, PyAny>>> {
        values::at(py, &self.features, path)
    }

    fn __repr__(&self) -> String {
        let lemma = self.lemma.as_deref().unwrap_or("_");
        format!("<Entry {lemma} {} {}>", self.label, self.features)
    }
}
