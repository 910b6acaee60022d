//! `Tree`: one parse.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyList};
use tercet_runtime::output::parse::Parse;
use tercet_runtime::{self as runtime, Child, Event, Mrs};

use crate::{errors, values};

/// A parse tree, or a subtree of one: a sequence of its daughters.
///
/// It prints in brackets, and a notebook draws it.
#[pyclass(module = "tercet", frozen, sequence)]
pub struct Tree {
    parse: Parse,
    setting: Setting,
}

/// What the trees of one sentence share.
#[derive(Clone)]
pub struct Setting {
    is_tdl: bool,
    /// The characters of each token, as far as they are known.
    pub spans: Arc<[Option<(usize, usize)>]>,
}

impl Setting {
    pub fn new(is_tdl: bool, forest: Option<&runtime::Forest>) -> Self {
        let spans = forest.into_iter().flat_map(runtime::Forest::spans);
        Self { is_tdl, spans: spans.map(|span| span.map(|it| (it.start, it.end))).collect() }
    }

    pub fn tree(&self, parse: impl Into<Parse>) -> Tree {
        Tree { parse: parse.into(), setting: self.clone() }
    }

    pub fn trees(&self, trees: Vec<runtime::Tree>) -> Vec<Tree> {
        trees.into_iter().map(|tree| self.tree(tree)).collect()
    }
}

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
        self.parse.tree.label()
    }

    /// What a TDL grammar's `parse-node-labels` call it, such as `NP`, if any fits.
    #[getter]
    fn node_label(&self) -> Option<&str> {
        self.parse.tree.node_label()
    }

    /// The start and the end of the tokens that it covers.
    #[getter]
    fn span(&self) -> (usize, usize) {
        (self.parse.tree.span().start, self.parse.tree.span().end)
    }

    /// The start and the end of the characters that it covers, if they are known.
    #[getter]
    fn character_span(&self) -> Option<(usize, usize)> {
        let spans = self.setting.spans.get(self.parse.tree.span())?;
        Some(((*spans.first()?)?.0, (*spans.last()?)?.1))
    }

    /// The sum of the logarithms of its weights, or of its features in a model.
    ///
    /// Only a whole tree from `Archive.best` has one.
    #[getter]
    fn score(&self) -> Option<f64> {
        self.parse.tree.score()
    }

    /// Its features, as `tercet parse --output json` writes them.
    #[getter]
    fn features<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        values::plain(py, self.parse.tree.features())
    }

    /// A flat `dict` for each way to read its features, as `Entry.readings` gives them.
    fn readings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        values::readings(py, self.label(), self.parse.tree.features())
    }

    /// The values that it can have at a path such as `"AGR.NUM"`.
    fn values_at<'py>(&self, py: Python<'py>, path: &str) -> PyResult<Vec<Bound<'py, PyAny>>> {
        values::at(py, self.parse.tree.features(), path)
    }

    /// The semantics of a whole parse in SimpleMRS. With `spans`, each relation has its characters.
    #[pyo3(signature = (*, spans = false))]
    fn mrs(&self, spans: bool) -> PyResult<String> {
        let missing = "only a whole parse has an MRS, in a TDL grammar that has such semantics";
        let mrs = self.parse.mrs.as_ref().ok_or_else(|| errors::Error::new_err(missing))?;
        Ok(simple_mrs(mrs, spans))
    }

    /// The derivation of a whole parse, as `tercet parse --output derivation` writes it.
    fn derivation(&self) -> PyResult<&str> {
        let missing = "only a whole parse in a TDL grammar has a derivation";
        self.parse.derivation.as_deref().ok_or_else(|| errors::Error::new_err(missing))
    }

    /// Its daughters from left to right: trees, and tokens as strings.
    #[getter]
    fn children(&self) -> Vec<Daughter> {
        let daughter = |child| match child {
            Child::Tree(tree) => Daughter::Tree(self.setting.tree(tree)),
            Child::Word(word) => Daughter::Word(word.into()),
        };
        self.parse.tree.children().map(daughter).collect()
    }

    /// The tokens that it covers.
    fn leaves(&self) -> Vec<&str> {
        let word = |event| match event {
            Event::Word(word) => Some(word),
            _ => None,
        };
        self.parse.tree.walk().filter_map(word).collect()
    }

    /// The tree as `tercet parse --output json` writes it.
    fn to_json(&self) -> String {
        self.parse.tree.to_json()
    }

    /// The tree as an SVG image. It has `features` unless they are a TDL grammar's large signs.
    #[pyo3(signature = (*, features = None))]
    fn to_svg(&self, features: Option<bool>) -> String {
        self.parse.tree.to_svg(features.unwrap_or(!self.setting.is_tdl))
    }

    /// The tree as an `nltk.Tree`.
    ///
    /// Its labels are names or, with `features`, the feature structures of NLTK's own parsers.
    /// A disjunction or a negation, which NLTK lacks, is then a string in Tercet's notation.
    #[pyo3(signature = (*, features = false))]
    fn to_nltk<'py>(&self, py: Python<'py>, features: bool) -> PyResult<Bound<'py, PyAny>> {
        crate::nltk::tree(py, &self.parse.tree, features)
    }

    fn _repr_svg_(&self) -> String {
        self.to_svg(None)
    }

    fn __len__(&self) -> usize {
        self.parse.tree.children().count()
    }

    fn __getitem__<'py>(&self, index: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        PyList::new(index.py(), self.children())?.as_any().get_item(index)
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(py, self.children())?.try_iter()
    }

    /// A tree without daughters is still a tree.
    fn __bool__(&self) -> bool {
        true
    }

    fn __str__(&self) -> String {
        self.parse.tree.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<Tree {} of {:?}>", self.label(), self.leaves().join(" "))
    }
}

pub fn simple_mrs(mrs: &Mrs, has_spans: bool) -> String {
    if has_spans { format!("{mrs:#}") } else { mrs.to_string() }
}
