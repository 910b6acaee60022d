//! The exceptions, and the one that each of the runtime's errors becomes.

use pyo3::exceptions::{PyException, PyUserWarning};
use pyo3::prelude::*;
use tercet_runtime::{self as runtime, Limit, ParseError};

macro_rules! exceptions {
    ($($name:ident($base:ty): $doc:literal,)*) => {
        $(pyo3::create_exception!(tercet, $name, $base, $doc);)*

        pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
            $(module.add(stringify!($name), module.py().get_type::<$name>())?;)*
            Ok(())
        }
    };
}

exceptions! {
    Error(PyException): "The base of Tercet's exceptions.",
    ArchiveError(Error): "An archive cannot be used.",
    ForeignArchiveError(ArchiveError): "The file is not an archive.",
    TruncatedArchiveError(ArchiveError): "The end of the archive is missing.",
    DamagedArchiveError(ArchiveError): "The bytes are not those that were written.",
    NewerArchiveError(ArchiveError): "The archive was written by a later release.",
    InconsistentArchiveError(ArchiveError): "The content of the archive contradicts itself.",
    LimitError(Error): "A sentence met the one of the `Limits` that `limit` names.",
    CategoryError(Error): "A start category or a token's tags cannot be used with the grammar.",
    CompileError(Error): "A source has a mistake. `path`, `line` and `column` place the first.",
    GrammarWarning(PyUserWarning): "A source has a likely mistake of this `kind`.",
}

/// The exception for `error`, which is about the file at `path` if there is one.
pub fn of_archive(error: runtime::ArchiveError, path: Option<&std::path::Path>) -> PyErr {
    let message = match path {
        Some(path) => format!("{}: {error}", path.display()),
        None => error.to_string(),
    };
    match error {
        runtime::ArchiveError::Io(error) => std::io::Error::new(error.kind(), message).into(),
        runtime::ArchiveError::Foreign => ForeignArchiveError::new_err(message),
        runtime::ArchiveError::Truncated { .. } => TruncatedArchiveError::new_err(message),
        runtime::ArchiveError::Damaged(_) => DamagedArchiveError::new_err(message),
        runtime::ArchiveError::Newer { .. } => NewerArchiveError::new_err(message),
        runtime::ArchiveError::Inconsistent(_) => InconsistentArchiveError::new_err(message),
        _ => ArchiveError::new_err(message),
    }
}

pub fn of_parse(error: ParseError) -> PyErr {
    let message = error.to_string();
    match error {
        ParseError::Limit(limit) => Python::attach(|py| {
            let name = match limit {
                Limit::Tokens => "tokens",
                Limit::Edges => "edges",
                Limit::Time => "time",
                Limit::Memory => "memory",
                Limit::Mapping => "mapping",
                _ => "structure",
            };
            let error = LimitError::new_err(message);
            let failure = error.value(py).setattr("limit", name).err();
            failure.unwrap_or(error)
        }),
        ParseError::Category(_) => CategoryError::new_err(message),
        _ => Error::new_err(message),
    }
}
