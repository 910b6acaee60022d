//! The bounds on the work for one sentence.

use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use tercet_runtime as runtime;

/// The bounds on the work for one sentence. The defaults are far above real use.
#[pyclass(module = "tercet", frozen, eq, from_py_object)]
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Limits(pub runtime::Limits);

#[pymethods]
impl Limits {
    #[new]
    #[pyo3(signature = (*, tokens = None, edges = None, structure = None, time = None, memory = None))]
    fn new(
        tokens: Option<usize>,
        edges: Option<usize>,
        structure: Option<usize>,
        time: Option<f64>,
        memory: Option<usize>,
    ) -> PyResult<Self> {
        let mut limits = runtime::Limits::default();
        limits.tokens = tokens.unwrap_or(limits.tokens);
        limits.edges = edges.unwrap_or(limits.edges);
        limits.structure = structure.unwrap_or(limits.structure);
        limits.memory = memory.unwrap_or(limits.memory);
        limits.time = match time {
            None => limits.time,
            Some(time @ 0.0..) => Duration::try_from_secs_f64(time).unwrap_or(Duration::MAX),
            Some(_) => return Err(PyValueError::new_err("time must be 0 or more seconds")),
        };
        Ok(Self(limits))
    }

    /// The most tokens in a sentence.
    #[getter]
    fn tokens(&self) -> usize {
        self.0.tokens
    }

    /// The most edges, counting each way to build one.
    #[getter]
    fn edges(&self) -> usize {
        self.0.edges
    }

    /// The most 8-byte cells of new feature structures.
    #[getter]
    fn structure(&self) -> usize {
        self.0.structure
    }

    /// The longest time, in seconds.
    #[getter]
    fn time(&self) -> f64 {
        self.0.time.as_secs_f64()
    }

    /// The most megabytes that a parser may hold, its caches included.
    #[getter]
    fn memory(&self) -> usize {
        self.0.memory
    }

    fn __getnewargs_ex__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyTuple>, Bound<'py, PyDict>)> {
        let keywords = PyDict::new(py);
        keywords.set_item("tokens", self.tokens())?;
        keywords.set_item("edges", self.edges())?;
        keywords.set_item("structure", self.structure())?;
        keywords.set_item("time", self.time())?;
        keywords.set_item("memory", self.memory())?;
        Ok((PyTuple::empty(py), keywords))
    }

    fn __repr__(&self) -> String {
        let (tokens, edges) = (self.tokens(), self.edges());
        let (structure, time, memory) = (self.structure(), self.time(), self.memory());
        format!(
            "Limits(tokens={tokens}, edges={edges}, structure={structure}, time={time:?}, \
             memory={memory})"
        )
    }
}
