//! The Python module `tercet`. `tercet.pyi` has its types.
//!
//! No lock is waited for, and no sentence is parsed, while the GIL is held.

mod archive;
mod category;
mod errors;
mod forest;
mod limits;
mod nltk;
mod sentence;
mod tree;

use pyo3::prelude::*;

/// Parse with compiled unification grammars.
///
/// >>> grammar = tercet.Archive("german.tca")
/// >>> grammar.count("der Hund kommt")
/// 1
#[pymodule]
fn tercet(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<archive::Archive>()?;
    module.add_class::<archive::Entry>()?;
    module.add_class::<forest::Forest>()?;
    module.add_class::<limits::Limits>()?;
    module.add_class::<tree::Tree>()?;
    errors::register(module)
}
