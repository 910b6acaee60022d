//! `compile`: from the text of a grammar, or from files, to an `Archive`.

use std::path::{Path, PathBuf};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use tercet_compiler::{Diagnostic, Options, Warning};

use crate::archive::Archive;
use crate::category::Category;
use crate::errors::{CompileError, GrammarWarning};
use crate::files::Files;
use crate::limits::Limits;

enum Source {
    Text(String),
    Paths(Vec<PathBuf>),
}

impl Source {
    fn new(source: &Bound<'_, PyAny>) -> PyResult<Self> {
        if source.is_instance_of::<PyString>() {
            return Ok(Self::Text(source.extract()?));
        } else if source.hasattr("__fspath__")? {
            return Ok(Self::Paths(vec![source.extract()?]));
        }
        // The lines of an open file would be taken for paths.
        let is_list = !source.is_instance_of::<PyBytes>() && !source.hasattr("read")?;
        let Some(paths) = source.try_iter().ok().filter(|_| is_list) else {
            let kind = source.get_type().name()?;
            let wanted = "the text of a grammar, a pathlib.Path or a list of paths";
            return Err(PyTypeError::new_err(format!("compile takes {wanted}, not {kind}")));
        };
        Ok(Self::Paths(paths.map(|path| path?.extract()).collect::<PyResult<_>>()?))
    }

    /// Advice for a text that was meant as the name of a file.
    fn hint(&self) -> Option<String> {
        let Self::Text(text) = self else { return None };
        let path = Path::new(text);
        let is_name = path.extension().is_some() && !text.contains(char::is_whitespace);
        (is_name && !text.contains("->") || path.is_file()).then(|| {
            format!("\n\nA string is the text of a grammar. A file is pathlib.Path({text:?}).")
        })
    }
}

/// Names in a list, or in one string with commas between them, as a flag of the command has them.
#[derive(FromPyObject)]
pub enum Names {
    #[pyo3(transparent, annotation = "str")]
    Joined(String),
    #[pyo3(transparent, annotation = "Sequence[str]")]
    Listed(Vec<String>),
}

fn listed(names: Option<Names>) -> Vec<String> {
    match names {
        None => Vec::new(),
        Some(Names::Joined(names)) => names.split(',').map(|name| name.trim().into()).collect(),
        Some(Names::Listed(names)) => names,
    }
}

/// Compile the text of a grammar, or the file at a `pathlib.Path`, or those at a list of paths.
///
/// A mistake raises `CompileError`, and a likely one gives a `GrammarWarning` unless `allow` names
/// its kind. `limits`, `tokenize`, `lowercase` and `start` are the options of `Archive`, and the
/// other keywords are the flags of `tercet compile`.
#[pyfunction]
#[pyo3(signature = (
    source, *, limits = None, tokenize = false, lowercase = false, start = None, allow = None,
    encoding = None, columns = None, split_tags = None, skip_bad_rows = false, threads = None,
    max_nesting = None, max_include_depth = None, max_expansion = None
))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub fn compile(
    source: &Bound<'_, PyAny>,
    limits: Option<Limits>,
    tokenize: bool,
    lowercase: bool,
    start: Option<Category>,
    allow: Option<Names>,
    encoding: Option<&str>,
    columns: Option<Names>,
    split_tags: Option<String>,
    skip_bad_rows: bool,
    threads: Option<usize>,
    max_nesting: Option<usize>,
    max_include_depth: Option<usize>,
    max_expansion: Option<usize>,
) -> PyResult<Archive> {
    let (py, source) = (source.py(), Source::new(source)?);
    let (mut options, allow) = (Options::default(), listed(allow));
    options.warnings = !allow.iter().any(|name| name == "all");
    options.allow = match options.warnings {
        true => allow.iter().map(|name| kind(name)).collect::<PyResult<_>>()?,
        false => Warning::ALL.into(),
    };
    let encoding = encoding.map(tercet_compiler::command::encoding).transpose();
    options.encoding = encoding.map_err(PyValueError::new_err)?.map(|it| it.name().into());
    options.columns = listed(columns);
    options.split_tags = split_tags.unwrap_or_default();
    options.skip_bad_rows = skip_bad_rows;
    options.threads = crate::sentence::threads(threads)?;
    options.max_nesting = max_nesting.unwrap_or(options.max_nesting);
    options.max_include_depth = max_include_depth.unwrap_or(options.max_include_depth);
    options.max_expansion = max_expansion.unwrap_or(options.max_expansion);

    let paths = if let Source::Paths(paths) = &source { &paths[..] } else { &[] };
    if let Some(path) = paths.iter().find(|path| tercet_compiler::command::is_archive(path)) {
        let message = format!("error: {} is an archive; tercet.Archive opens it", path.display());
        return Err(placed(py, CompileError::new_err(message), None)?);
    }
    let compiled = py.detach(|| match &source {
        Source::Text(text) => tercet_compiler::compile_text(text, &options),
        Source::Paths(paths) => tercet_compiler::compile(paths, &options),
    });
    let compiled = match compiled {
        Ok(compiled) => compiled,
        Err(error) => {
            let message = format!("{error}{}", source.hint().unwrap_or_default());
            return Err(placed(py, CompileError::new_err(message), error.diagnostics().first())?);
        }
    };
    compiled.warnings().iter().try_for_each(|warning| warn(py, warning))?;
    let (archive, files) = (compiled.archive().clone(), Files::Sources(paths.into()));
    Archive::with(archive, files, limits, tokenize, lowercase, start)
}

fn kind(name: &str) -> PyResult<Warning> {
    Warning::named(name).ok_or_else(|| {
        let kinds = Vec::from_iter(Warning::ALL.iter().map(|kind| kind.name())).join(", ");
        PyValueError::new_err(format!("{name:?} is no kind of warning; there are all, {kinds}"))
    })
}

fn warn(py: Python<'_>, warning: &Diagnostic) -> PyResult<()> {
    // Python says that it is a warning, and has a keyword in place of the flag.
    let (text, kind) = (warning.to_string(), warning.kind().map_or("", Warning::name));
    let text = text.strip_prefix("warning: ").unwrap_or(&text);
    let text = text.replace(&format!("`--allow {kind}`"), &format!("`allow={kind:?}`"));
    let warning = placed(py, GrammarWarning::new_err(text), Some(warning))?;
    warning.value(py).setattr("kind", kind)?;
    py.import("warnings")?.call_method1("warn", (warning.value(py),)).map(drop)
}

/// `error` with the place of `diagnostic` in its attributes.
fn placed(py: Python<'_>, error: PyErr, diagnostic: Option<&Diagnostic>) -> PyResult<PyErr> {
    let value = error.value(py);
    value.setattr("path", diagnostic.and_then(Diagnostic::path).map(Path::as_os_str))?;
    value.setattr("line", diagnostic.and_then(Diagnostic::line))?;
    value.setattr("column", diagnostic.and_then(Diagnostic::column))?;
    Ok(error)
}
