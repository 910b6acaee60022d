//! A sentence as Python gives it, and the counts of many.

use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::types::PyString;
use tercet_runtime::{Best, Count, Forest, ParseError, Parser, Pool};

use crate::errors;

/// How often a long call looks for Ctrl-C.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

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

/// The count of each sentence, or `None` where a limit stopped it.
pub fn count_many(
    pool: &Pool,
    sentences: &[Sentence],
    threads: usize,
) -> PyResult<Vec<Option<Count>>> {
    // Python runs its signal handlers on the main thread alone, which can only be the caller.
    let (caller, looked) = (thread::current().id(), Mutex::new(Instant::now()));
    pool.map(sentences, threads, |parser, sentence| {
        if thread::current().id() == caller
            && let Ok(mut looked) = looked.lock()
            && looked.elapsed() > SIGNAL_INTERVAL
        {
            Python::attach(|py| py.check_signals())?;
            *looked = Instant::now();
        }
        match sentence.parse(parser) {
            Ok(forest) => Ok(Some(forest.count().clone())),
            Err(ParseError::Limit(_)) => Ok(None),
            Err(error) => Err(errors::of_parse(error)),
        }
    })
}
