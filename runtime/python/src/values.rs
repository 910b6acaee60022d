//! Features as Python's own values, in the form that `tercet parse --output json` gives them.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tercet_runtime::Value;
use tercet_runtime::raw::category_readings;

use crate::errors;

pub fn plain<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value.as_str() {
        // An atom that is spelt like a variable has a form of its own.
        Some(text) if !text.starts_with('?') => Ok(text.into_pyobject(py)?.into_any()),
        _ => py.import("json")?.call_method1("loads", (value.to_json(),)),
    }
}

/// A flat `dict` for each reading of the category with this `label` and these `features`.
pub fn readings<'py>(
    py: Python<'py>,
    label: &str,
    features: &Value,
) -> PyResult<Vec<Bound<'py, PyDict>>> {
    let readings = py.detach(|| category_readings(label, features)).map_err(errors::of_parse)?;
    let dicts = readings.iter().map(|reading| {
        let dict = PyDict::new(py);
        reading.iter().try_for_each(|(path, value)| dict.set_item(path, plain(py, value)?))?;
        Ok(dict)
    });
    dicts.collect()
}

pub fn at<'py>(py: Python<'py>, features: &Value, path: &str) -> PyResult<Vec<Bound<'py, PyAny>>> {
    py.detach(|| features.values_at(path)).iter().map(|value| plain(py, value)).collect()
}
