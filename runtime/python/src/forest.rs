//! `Forest`: the count of a sentence's parses, and its trees and semantics on demand.

use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use tercet_runtime::{self as runtime, Count, ParseError};

use crate::errors;
use crate::tree::Tree;

/// All parses of one sentence. Iterating builds the trees one by one.
#[pyclass(module = "tercet", frozen)]
pub struct Forest(Arc<runtime::Forest>);

impl Forest {
    pub fn new(forest: runtime::Forest) -> Self {
        Self(Arc::new(forest))
    }
}

#[pymethods]
impl Forest {
    /// The exact number of parses.
    #[getter]
    fn count<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        integer(py, self.0.count())
    }

    /// The tokens of the sentence.
    #[getter]
    fn tokens(&self) -> Vec<&str> {
        self.0.tokens().collect()
    }

    /// The tokens that have no entry. If there is one, there is no parse.
    #[getter]
    fn unknown(&self) -> Vec<&str> {
        self.0.unknown().collect()
    }

    /// The semantics of each parse in SimpleMRS, built one by one.
    fn mrs(&self) -> PyResult<Readings> {
        let readings = Unpacking::try_new(self.0.clone(), |forest| match forest.mrs() {
            Some(all) => Ok(Mutex::new(Box::new(all.map(|mrs| mrs.map(Reading::Mrs))))),
            None => Err(errors::Error::new_err("the grammar has no MRS semantics")),
        });
        readings.map(Readings)
    }

    fn __iter__(&self) -> Readings {
        Readings(Unpacking::new(self.0.clone(), |forest| {
            let trees = forest.trees().map(|tree| Ok(Reading::Tree(Tree(tree?))));
            Mutex::new(Box::new(trees))
        }))
    }

    fn __getitem__(&self, py: Python<'_>, number: i128) -> PyResult<Tree> {
        let number = match u64::try_from(number) {
            Ok(number) => Some(number),
            Err(_) if number > 0 => None,
            Err(_) => (self.0.count().to_u64())
                .and_then(|count| u64::try_from(i128::from(count) + number).ok()),
        };
        let tree = py.detach(|| self.0.tree(number?));
        let tree = tree.ok_or_else(|| PyIndexError::new_err("there is no parse of that number"))?;
        tree.map(Tree).map_err(errors::of_parse)
    }

    fn __bool__(&self) -> bool {
        !self.0.count().is_zero()
    }

    fn __repr__(&self) -> String {
        let (count, sentence) = (self.0.count(), self.tokens().join(" "));
        format!("<Forest of {count} for {sentence:?}>")
    }
}

#[derive(IntoPyObject)]
enum Reading {
    #[pyo3(transparent)]
    Tree(Tree),
    #[pyo3(transparent)]
    Mrs(String),
}

type Remaining<'f> = Mutex<Box<dyn Iterator<Item = Result<Reading, ParseError>> + Send + 'f>>;

self_cell::self_cell!(
    struct Unpacking {
        owner: Arc<runtime::Forest>,
        #[not_covariant]
        dependent: Remaining,
    }
);

/// An iterator over the trees or the semantics of a forest.
#[pyclass(module = "tercet", frozen)]
struct Readings(Unpacking);

#[pymethods]
impl Readings {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Reading>> {
        // `list(forest)` runs no bytecode, and would otherwise ignore Ctrl-C.
        py.check_signals()?;
        let next = py.detach(|| {
            self.0
                .with_dependent(|_, remaining| remaining.lock().expect("unpacking panicked").next())
        });
        next.transpose().map_err(errors::of_parse)
    }
}

/// `count` as an `int`, which refuses to read more than a few thousand digits from a string.
pub fn integer<'py>(py: Python<'py>, count: &Count) -> PyResult<Bound<'py, PyAny>> {
    if let Some(count) = count.to_u64() {
        return Ok(count.into_pyobject(py)?.into_any());
    }
    let decimal = py.import("decimal")?.getattr("Decimal")?;
    decimal.call1((count.to_string(),))?.call_method0("__int__")
}
