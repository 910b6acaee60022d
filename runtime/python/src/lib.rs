//! The native part of the Python package `tercet`. `tercet/_tercet.pyi` has its types.
//!
//! No lock is waited for, and no sentence is parsed, while the GIL is held.

mod archive;
mod category;
mod command;
mod compile;
mod display;
mod entry;
mod errors;
mod files;
mod forest;
mod generate;
mod limits;
mod nltk;
mod sentence;
mod signals;
mod tree;
mod values;

use pyo3::prelude::*;

#[pymodule]
fn _tercet(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // Unlike `add`, this keeps it out of `__all__`.
    module.setattr("_run_command", wrap_pyfunction!(command::run, module)?)?;
    module.add_function(wrap_pyfunction!(compile::compile, module)?)?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<archive::Archive>()?;
    module.add_class::<entry::Entry>()?;
    module.add_class::<forest::Forest>()?;
    module.add_class::<limits::Limits>()?;
    module.add_class::<tree::Tree>()?;
    errors::register(module)
}
