//! Random sentences, made without the GIL.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use tercet_runtime::{Archive, GenerateError, Generator, GeneratorOptions};

use crate::errors;
use crate::signals::Signals;

/// The first `count` sentences that `options` give.
pub fn sentences(
    archive: &Archive,
    options: &GeneratorOptions,
    count: usize,
) -> PyResult<Vec<String>> {
    let generator = Generator::new(archive, options).map_err(|error| match error {
        GenerateError::Lengths => PyValueError::new_err(error.to_string()),
        GenerateError::Limit(limit) => errors::of_parse(limit.into()),
        _ => errors::Error::new_err(error.to_string()),
    })?;
    let signals = Signals::new();
    generator.take(count).map(|sentence| signals.check().map(|()| sentence)).collect()
}
