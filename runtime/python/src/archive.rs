//! `Archive`: a compiled grammar together with the options for parsing with it.

use std::path::{Path, PathBuf};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};
use tercet_runtime::output::parse::Parse;
use tercet_runtime::output::{Form, Request};
use tercet_runtime::{
    self as runtime, GeneratorOptions, Options, ParseError, Parser, Pool, Tagged,
};

use crate::category::Category;
use crate::entry::Entry;
use crate::files::Files;
use crate::forest::{Forest, integer};
use crate::limits::Limits;
use crate::sentence::{self, Sentence, count_many};
use crate::tree::Setting;
use crate::{display, errors, generate};

/// A compiled grammar and lexicon, mapped from the file at `path`. `compile` makes one too.
///
/// It is immutable, and any number of threads may use it at once. A pickle of it holds the whole
/// archive and the options, so it needs no file where it is loaded.
///
/// `tokenize` splits text at Unicode word boundaries, and not only at white space. `lowercase`
/// looks a word up in lower case if it has no entry as written. `start` is the category that a
/// parse must have, such as `"NP"` or `("NP", {"CASE": "nom"})`. Without `checksum`, the pages
/// of a large lexicon are read only when they are needed.
#[pyclass(module = "tercet", frozen)]
pub struct Archive {
    pool: Pool,
    files: Files,
    start: Option<Category>,
}

impl Archive {
    pub fn with(
        archive: runtime::Archive,
        files: Files,
        limits: Option<Limits>,
        tokenize: bool,
        lowercase: bool,
        start: Option<Category>,
    ) -> PyResult<Self> {
        let mut options = Options::default();
        options.limits = limits.unwrap_or_default().0;
        options.tokenize = tokenize;
        options.lowercase = lowercase;
        options.start = start.as_ref().map(Category::value).transpose()?;
        let pool = Pool::new(archive, options).map_err(errors::of_parse)?;
        Ok(Self { pool, files, start })
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Parser) -> Result<T, ParseError> + Send,
    ) -> PyResult<T> {
        py.detach(|| self.pool.with_parser(work)).map_err(errors::of_parse)
    }

    fn is_tdl(&self) -> bool {
        self.pool.archive().is_tdl()
    }

    fn is_source(&self, path: &Path) -> bool {
        let Ok(path) = path.canonicalize() else { return false };
        let sources = self.pool.archive().summary().sources;
        let mut paths = sources.iter().filter_map(|file| self.files.find(file));
        paths.any(|source| source.canonicalize().is_ok_and(|source| source == path))
    }

    fn keywords<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let keywords = PyDict::new(py);
        keywords.set_item("limits", self.limits())?;
        keywords.set_item("tokenize", self.pool.options().tokenize)?;
        keywords.set_item("lowercase", self.pool.options().lowercase)?;
        keywords.set_item("start", self.start.clone())?;
        Ok(keywords)
    }
}

#[pymethods]
impl Archive {
    #[new]
    #[pyo3(signature = (
        path, *, limits = None, tokenize = false, lowercase = false, start = None, checksum = true
    ))]
    fn new(
        py: Python<'_>,
        path: PathBuf,
        limits: Option<Limits>,
        tokenize: bool,
        lowercase: bool,
        start: Option<Category>,
        checksum: bool,
    ) -> PyResult<Self> {
        let open = || match checksum {
            true => runtime::Archive::open(&path),
            false => runtime::Archive::open_without_checksum(&path),
        };
        let archive = py.detach(open).map_err(|error| errors::of_archive(error, Some(&path)))?;
        Self::with(archive, Files::Archive(path), limits, tokenize, lowercase, start)
    }

    /// Copy an archive from memory. The options are those of `Archive`.
    #[staticmethod]
    #[pyo3(signature = (data, *, limits = None, tokenize = false, lowercase = false, start = None))]
    fn from_bytes(
        data: &Bound<'_, PyAny>,
        limits: Option<Limits>,
        tokenize: bool,
        lowercase: bool,
        start: Option<Category>,
    ) -> PyResult<Self> {
        // Joining takes any bytes-like object, and does not copy one that is `bytes`.
        let py = data.py();
        let data = PyBytes::new(py, b"").call_method1("join", ([data],))?;
        let bytes: &[u8] = data.extract()?;
        let archive = py
            .detach(|| runtime::Archive::from_bytes(bytes))
            .map_err(|error| errors::of_archive(error, None))?;
        Self::with(archive, Files::Unknown, limits, tokenize, lowercase, start)
    }

    /// The same mapping with other options. Those that are not given have their defaults.
    #[pyo3(signature = (*, limits = None, tokenize = false, lowercase = false, start = None))]
    fn with_options(
        &self,
        limits: Option<Limits>,
        tokenize: bool,
        lowercase: bool,
        start: Option<Category>,
    ) -> PyResult<Self> {
        let archive = self.pool.archive().clone();
        Self::with(archive, self.files.clone(), limits, tokenize, lowercase, start)
    }

    /// Write the archive to `path`, without the options.
    ///
    /// A file that is there is replaced only by a whole archive, and not at all if it is a source.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        if self.is_source(&path) {
            let message = format!("{} is a source, and would be overwritten", path.display());
            return Err(PyValueError::new_err(message));
        }
        let saved = py.detach(|| tercet_compiler::raw::save(self.pool.archive(), &path));
        saved.map_err(|error| errors::of_archive(error.into(), Some(&path)))
    }

    /// The bounds on the work for one sentence.
    #[getter]
    fn limits(&self) -> Limits {
        Limits(self.pool.options().limits)
    }

    /// All parses of a string, or of a list of tokens.
    fn parse(&self, sentence: &Bound<'_, PyAny>) -> PyResult<Forest> {
        let (py, sentence) = (sentence.py(), Sentence::new(sentence)?);
        self.run(py, |parser| Ok(Forest::new(sentence.parse(parser)?, self.is_tdl())))
    }

    /// All parses of `(form, lemma, category)` triples, whose categories stand for the lexicon.
    ///
    /// A token whose category is `None` is looked up.
    fn parse_tagged(
        &self,
        py: Python<'_>,
        tokens: Vec<(String, Option<String>, Option<Category>)>,
    ) -> PyResult<Forest> {
        let tokens = tokens.into_iter().map(|(form, lemma, category)| {
            Ok(Tagged::new(form, lemma, category.as_ref().map(Category::value).transpose()?))
        });
        let tokens = tokens.collect::<PyResult<Vec<_>>>()?;
        self.run(py, |parser| Ok(Forest::new(parser.parse_tagged(&tokens)?, self.is_tdl())))
    }

    /// The `n` parses of a string, or of a list of tokens, that have the highest scores.
    ///
    /// They come the best first, each with its `score`. The others are neither built nor counted.
    #[pyo3(signature = (sentence, n = 1))]
    fn best<'py>(&self, sentence: &Bound<'py, PyAny>, n: usize) -> PyResult<Bound<'py, PyAny>> {
        let (py, sentence) = (sentence.py(), Sentence::new(sentence)?);
        let trees = self.run(py, |parser| {
            let mut best = sentence.best(parser)?;
            let (forest, parses) = Parse::ranked(&mut best);
            let setting = Setting::new(self.is_tdl(), Some(forest));
            parses.take(n).map(|parse| Ok(setting.tree(parse?))).collect()
        })?;
        display::trees(py, trees)
    }

    /// Why a sentence has no parse, in the words of `tercet explain`.
    fn explain<'py>(&self, sentence: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, text) = (sentence.py(), Sentence::new(sentence)?.into_text());
        let mut explanation = self.run(py, |parser| parser.explain(&text))?;
        for rule in explanation.misses.iter_mut().flat_map(|miss| &mut miss.rule) {
            if let Some(path) = self.files.find(&rule.file) {
                rule.file.path = path.display().to_string();
            }
        }
        display::call(py, "Text", explanation.to_string())
    }

    /// `n` random sentences that parse: those that `tercet generate` prints with the same flags.
    ///
    /// None is repeated while the grammar has others. With `distinct`, the list ends there.
    #[pyo3(signature = (n = 10, *, seed = 0, min_length = 1, max_length = None, distinct = false))]
    fn generate(
        &self,
        py: Python<'_>,
        n: usize,
        seed: u64,
        min_length: usize,
        max_length: Option<usize>,
        distinct: bool,
    ) -> PyResult<Vec<String>> {
        if self.start.is_some() {
            let message = "sentences come from the grammar's own start category, not from `start`";
            return Err(errors::CategoryError::new_err(message));
        }
        let mut options = GeneratorOptions::default();
        (options.min_length, options.max_length) = (min_length, max_length);
        (options.seed, options.repeat) = (seed, !distinct);
        py.detach(|| generate::sentences(self.pool.archive(), &options, n))
    }

    /// The exact number of parses of a string, or of a list of tokens.
    fn count<'py>(&self, sentence: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, sentence) = (sentence.py(), Sentence::new(sentence)?);
        let count = self.run(py, |parser| Ok(sentence.parse(parser)?.count().clone()))?;
        integer(py, &count)
    }

    /// The count of each sentence, or `None` where a limit stopped it.
    ///
    /// The sentences are parsed without the GIL, by default on a thread for each core.
    #[pyo3(signature = (sentences, *, threads = None))]
    fn count_many<'py>(
        &self,
        sentences: &Bound<'py, PyAny>,
        threads: Option<usize>,
    ) -> PyResult<Vec<Option<Bound<'py, PyAny>>>> {
        if sentences.is_instance_of::<PyString>() {
            let message = "count_many takes many sentences; count takes one";
            return Err(PyTypeError::new_err(message));
        }
        let (py, threads) = (sentences.py(), sentence::threads(threads)?);
        let sentences = sentences.try_iter()?.map(|item| Sentence::new(&item?));
        let sentences = sentences.collect::<PyResult<Vec<_>>>()?;
        let counts = py.detach(|| count_many(&self.pool, &sentences, threads))?;
        let convert = |count: Option<_>| count.map(|count| integer(py, &count)).transpose();
        counts.into_iter().map(convert).collect()
    }

    /// The line that `tercet parse --output json` writes for `text`, without its line break.
    ///
    /// The keywords are the command's flags. A limit raises nothing: it is the record's `error`.
    #[pyo3(signature = (text, *, max_trees = None, best = None, fragments = false, max_line_length = None))]
    fn record(
        &self,
        py: Python<'_>,
        text: &str,
        max_trees: Option<u64>,
        best: Option<u64>,
        fragments: bool,
        max_line_length: Option<usize>,
    ) -> PyResult<String> {
        let mut request = Request::new(Form::Json);
        (request.max_trees, request.best, request.fragments) = (max_trees, best, fragments);
        self.run(py, |parser| {
            let mut answer = match max_line_length.filter(|&most| text.len() > most) {
                Some(most) => request.refuse(runtime::raw::too_long(most)),
                None => request.answer(parser, text),
            };
            let mut record = String::new();
            answer.write(&mut record).expect("a string takes any text");
            record.pop();
            Ok(record)
        })
    }

    /// The entries that the lexicon lists for `form`.
    fn lookup(&self, form: &str) -> PyResult<Vec<Entry>> {
        let entries = self.pool.archive().lookup(form).map(Entry::new);
        entries.collect::<Result<_, _>>().map_err(errors::of_parse)
    }

    /// A tree for each analysis of `word`, with guesses and a TDL grammar's lexical rules.
    fn analyze<'py>(&self, py: Python<'py>, word: &str) -> PyResult<Bound<'py, PyAny>> {
        let trees = self.run(py, |parser| parser.analyze(word))?;
        display::trees(py, Setting::new(self.is_tdl(), None).trees(trees))
    }

    /// The fewest phrases that cover a sentence, which need have no parse.
    fn cover<'py>(&self, sentence: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, sentence) = (sentence.py(), Sentence::new(sentence)?);
        let trees = self.run(py, |parser| {
            let forest = sentence.parse(parser)?;
            Ok(Setting::new(self.is_tdl(), Some(&forest)).trees(parser.cover(&forest)?))
        })?;
        display::trees(py, trees)
    }

    /// Check the checksum and all of the content, or raise an `ArchiveError`.
    fn verify(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| self.pool.archive().verify()).map_err(|error| errors::of_archive(error, None))
    }

    fn __bytes__(&self) -> &[u8] {
        self.pool.archive().as_bytes()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let from_bytes = py.get_type::<Self>().getattr("from_bytes")?;
        let partial = py.import("functools")?.getattr("partial")?;
        let load = partial.call((from_bytes,), Some(&self.keywords(py)?))?;
        Ok((load, (self.__bytes__(),)).into_pyobject(py)?.into_any())
    }

    fn __repr__(&self) -> String {
        let sources = self.pool.archive().summary().sources;
        let name = sources.first().map_or("", |source| &source.path);
        format!("<Archive of {name}: {} bytes>", self.__bytes__().len())
    }
}
