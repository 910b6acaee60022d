//! `Forest`: the count of a sentence's parses, and its trees and semantics on demand.

use std::sync::{Arc, Mutex};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyRange, PySlice};
use tercet_runtime::output::parse::Parse;
use tercet_runtime::{self as runtime, Count, ParseError};

use crate::tree::{Setting, Tree, simple_mrs};
use crate::{display, errors};

/// All parses of one sentence: a sequence of trees, each built when it is asked for.
///
/// A notebook draws the first ten.
#[pyclass(module = "tercet", frozen, sequence)]
pub struct Forest {
    forest: Arc<runtime::Forest>,
    is_tdl: bool,
}

impl Forest {
    pub fn new(forest: runtime::Forest, is_tdl: bool) -> Self {
        Self { forest: Arc::new(forest), is_tdl }
    }

    fn setting(&self) -> Setting {
        Setting::new(self.is_tdl, Some(&self.forest))
    }

    /// The tree with `number`, which is below the count.
    fn tree(&self, number: &Bound<'_, PyAny>, setting: &Setting) -> PyResult<Tree> {
        let (py, number) = (number.py(), number.extract().ok());
        py.check_signals()?;
        let parse = py.detach(|| Parse::numbered(&self.forest, number?).next());
        let beyond = || PyIndexError::new_err("only the first 2**64 - 1 parses have numbers");
        Ok(setting.tree(parse.ok_or_else(beyond)?.map_err(errors::of_parse)?))
    }
}

#[pymethods]
impl Forest {
    /// The exact number of parses.
    #[getter]
    fn count<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        integer(py, self.forest.count())
    }

    /// The tokens of the sentence.
    #[getter]
    fn tokens(&self) -> Vec<&str> {
        self.forest.tokens().collect()
    }

    /// The tokens that have no entry. If there is one, there is no parse.
    #[getter]
    fn unknown(&self) -> Vec<&str> {
        self.forest.unknown().collect()
    }

    /// For each token, the start and the end of its characters in the text, if they are known.
    #[getter]
    fn spans(&self) -> Vec<Option<(usize, usize)>> {
        self.setting().spans.to_vec()
    }

    /// The semantics of each parse in SimpleMRS, built one by one.
    ///
    /// With `spans`, each relation has its characters.
    #[pyo3(signature = (*, spans = false))]
    fn mrs(&self, spans: bool) -> PyResult<Readings> {
        let readings = Unpacking::try_new(self.forest.clone(), |forest| match forest.semantics() {
            Some(all) => {
                let texts = all.map(move |mrs| Ok(Reading::Mrs(simple_mrs(&mrs?, spans))));
                Ok(Mutex::new(Box::new(texts)))
            }
            None => Err(errors::Error::new_err("the grammar has no MRS semantics")),
        });
        readings.map(Readings)
    }

    fn __iter__(&self) -> Readings {
        let setting = self.setting();
        Readings(Unpacking::new(self.forest.clone(), |forest| {
            let parses = Parse::numbered(forest, 0);
            let trees = parses.map(move |parse| Ok(Reading::Tree(setting.tree(parse?))));
            Mutex::new(Box::new(trees))
        }))
    }

    fn __len__(&self) -> PyResult<usize> {
        let length = self.forest.count().to_u64().and_then(|count| isize::try_from(count).ok());
        let message = "there are too many parses for len(); `count` has their number";
        length.map(isize::unsigned_abs).ok_or_else(|| PyOverflowError::new_err(message))
    }

    fn __getitem__<'py>(&self, index: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, setting) = (index.py(), self.setting());
        // A range takes indexes and slices as a list does, however long it is.
        let numbers = py.get_type::<PyRange>().call1((self.count(py)?,))?;
        let chosen = numbers.get_item(index).map_err(|error| match error {
            _ if index.is_instance_of::<PySlice>() => error,
            _ if error.is_instance_of::<PyIndexError>(py) => {
                PyIndexError::new_err("there is no parse of that number")
            }
            _ => PyTypeError::new_err("the index of a forest is an integer or a slice"),
        })?;
        if !index.is_instance_of::<PySlice>() {
            return self.tree(&chosen, &setting)?.into_bound_py_any(py);
        }
        let trees = chosen.try_iter()?.map(|number| self.tree(&number?, &setting));
        display::trees(py, trees.collect::<PyResult<_>>()?)
    }

    fn _repr_html_(this: Bound<'_, Self>) -> PyResult<Bound<'_, PyAny>> {
        display::call(this.py(), "forest_html", this)
    }

    fn __bool__(&self) -> bool {
        !self.forest.count().is_zero()
    }

    fn __repr__(&self) -> String {
        let (count, sentence) = (self.forest.count(), self.tokens().join(" "));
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
