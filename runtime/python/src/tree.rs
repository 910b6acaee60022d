//! `Tree`: one parse.

use pyo3::prelude::*;
use tercet_runtime::{self as runtime, Child, Event, Value};

/// A parse tree, or a subtree of one. It prints in brackets.
#[pyclass(module = "tercet", frozen)]
pub struct Tree(pub runtime::Tree);

#[derive(IntoPyObject)]
enum Daughter {
    #[pyo3(transparent)]
    Tree(Tree),
    #[pyo3(transparent)]
    Word(String),
}

#[pymethods]
impl Tree {
    /// The name of the category, or in a TDL grammar that of the rule or the entry.
    #[getter]
    fn label(&self) -> &str {
        self.0.label()
    }

    /// The start and the end of the tokens that it covers.
    #[getter]
    fn span(&self) -> (usize, usize) {
        (self.0.span().start, self.0.span().end)
    }

    /// The sum of the logarithms of its weights, or of its features in a model.
    ///
    /// Only a whole tree from `Archive.best` has one.
    #[getter]
    fn score(&self) -> Option<f64> {
        self.0.score()
    }

    /// Its features, as `tercet parse --output json` writes them.
    #[getter]
    fn features<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        features(py, self.0.features())
    }

    /// Its daughters from left to right: trees, and tokens as strings.
    #[getter]
    fn children(&self) -> Vec<Daughter> {
        let daughter = |child| match child {
            Child::Tree(tree) => Daughter::Tree(Tree(tree)),
            Child::Word(word) => Daughter::Word(word.into()),
        };
        self.0.children().map(daughter).collect()
    }

    /// The tokens that it covers.
    fn leaves(&self) -> Vec<&str> {
        let word = |event| match event {
            Event::Word(word) => Some(word),
            _ => None,
        };
        self.0.walk().filter_map(word).collect()
    }

    /// The tree as `tercet parse --output json` writes it.
    fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// The tree as an `nltk.Tree`.
    ///
    /// Its labels are names or, with `features`, the feature structures of NLTK's own parsers.
    /// A disjunction or a negation, which NLTK lacks, is then a string in Tercet's notation.
    #[pyo3(signature = (*, features = false))]
    fn to_nltk<'py>(&self, py: Python<'py>, features: bool) -> PyResult<Bound<'py, PyAny>> {
        crate::nltk::tree(py, &self.0, features)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<Tree {} of {:?}>", self.label(), self.leaves().join(" "))
    }
}

/// The features of a category as a `dict`.
pub fn features<'py>(py: Python<'py>, features: &Value) -> PyResult<Bound<'py, PyAny>> {
    py.import("json")?.call_method1("loads", (features.to_json(),))
}
