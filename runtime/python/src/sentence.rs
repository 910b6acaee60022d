//! A sentence as Python gives it, and the counts of many.

use std::num::NonZero;
use std::thread;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;
use tercet_runtime::{Best, Count, Forest, ParseError, Parser, Pool};

use crate::errors;
use crate::signals::Signals;

/// A string, or a sequence of tokens.
pub enum Sentence {
    Text(String),
    Tokens(Vec<String>),
}

impl Sentence {
    pub fn new(sentence: &Bound<'_, PyAny>) -> PyResult<Self> {
        if sentence.is_instance_of::<PyString>() {
            return Ok(Self::Text(sentence.extract()?));
        }
        let tokens = sentence.try_iter()?.map(|token| token?.extract());
        Ok(Self::Tokens(tokens.collect::<PyResult<_>>()?))
    }

    pub fn into_text(self) -> String {
        match self {
            Self::Text(text) => text,
            Self::Tokens(tokens) => tokens.join(" "),
        }
    }

    pub fn best(&self, parser: &mut Parser) -> Result<Best, ParseError> {
        match self {
            Self::Text(text) => parser.best(text),
            Self::Tokens(tokens) => parser.best_of_tokens(tokens),
        }
    }

    pub fn parse(&self, parser: &mut Parser) -> Result<Forest, ParseError> {
        match self {
            Self::Text(text) => parser.parse(text),
            Self::Tokens(tokens) => parser.parse_tokens(tokens),
        }
    }
}

/// The number of threads that the keyword `threads` asks for.
pub fn threads(threads: Option<usize>) -> PyResult<usize> {
    match threads {
        None => Ok(thread::available_parallelism().map_or(1, NonZero::get)),
        Some(0) => Err(PyValueError::new_err("threads must be 1 or more")),
        Some(threads) => Ok(threads),
    }
}

/// The count of each sentence, or `None` where a limit stopped it.
pub fn count_many(
    pool: &Pool,
    sentences: &[Sentence],
    threads: usize,
) -> PyResult<Vec<Option<Count>>> {
    let signals = Signals::new();
    pool.map(sentences, threads, |parser, sentence| {
        signals.check()?;
        match sentence.parse(parser) {
            Ok(forest) => Ok(Some(forest.count().clone())),
            Err(ParseError::Limit(_)) => Ok(None),
            Err(error) => Err(errors::of_parse(error)),
        }
    })
}
