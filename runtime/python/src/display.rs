//! Reaches `tercet/_display.py`, which shows results in a notebook.

use pyo3::prelude::*;

/// What the class or the function `name` of that module makes of `value`.
pub fn call<'py>(
    py: Python<'py>,
    name: &str,
    value: impl IntoPyObject<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    py.import("tercet._display")?.call_method1(name, (value,))
}

/// `trees` in a list that draws them.
pub fn trees(py: Python<'_>, trees: Vec<crate::tree::Tree>) -> PyResult<Bound<'_, PyAny>> {
    call(py, "Trees", trees)
}
