//! The `tercet` command, for `tercet/__main__.py`.

use std::ffi::OsString;
use std::process::ExitCode;

use pyo3::prelude::*;

/// Run the command line `words`, and return its status. An error ends the process.
#[pyfunction]
#[pyo3(name = "_run_command")]
pub fn run(py: Python<'_>, words: Vec<OsString>) -> u8 {
    let status = py.detach(|| tercet_compiler::command::run(words));
    (0..u8::MAX).find(|&number| ExitCode::from(number) == status).unwrap_or(u8::MAX)
}
