//! Parsers that stay warm between calls. There are as many as have been in use at once.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyString;
use tercet_runtime::{Archive, Count, Forest, Options, ParseError, Parser};

/// How often a long call looks for Ctrl-C.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);
/// The stack of Python's own threads, so that a sentence fares the same on either.
const STACK: usize = 8 << 20;

self_cell::self_cell!(
    struct OwnedParser {
        owner: Archive,
        #[not_covariant]
        dependent: Parser,
    }
);

pub struct Pool {
    pub archive: Archive,
    pub options: Options,
    idle: Mutex<Vec<OwnedParser>>,
}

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

    pub fn parse(&self, parser: &mut Parser) -> Result<Forest, ParseError> {
        match self {
            Self::Text(text) => parser.parse(text),
            Self::Tokens(tokens) => parser.parse_tokens(tokens),
        }
    }
}

impl Pool {
    /// It fails if the grammar lacks the start category of `options`.
    pub fn new(archive: Archive, options: Options) -> Result<Self, ParseError> {
        let pool = Self { archive, options, idle: Mutex::default() };
        pool.with_parser(|_| Ok(()))?;
        Ok(pool)
    }

    /// Lends a parser to `work`. One that panics is not taken back.
    pub fn with_parser<T>(
        &self,
        work: impl FnOnce(&mut Parser) -> Result<T, ParseError>,
    ) -> Result<T, ParseError> {
        let idle = || self.idle.lock().expect("pushing and popping do not panic");
        let warm = idle().pop();
        let mut parser = match warm {
            Some(parser) => parser,
            None => OwnedParser::try_new(self.archive.clone(), |archive| {
                Parser::with_options(archive, self.options.clone())
            })?,
        };
        let result = parser.with_dependent_mut(|_, parser| work(parser));
        idle().push(parser);
        result
    }

    /// The count of each sentence, or `None` where a limit stopped it.
    ///
    /// The threads end with the call, so a process may fork after it.
    pub fn count_many(
        &self,
        sentences: &[Sentence],
        threads: usize,
    ) -> PyResult<Vec<Option<Count>>> {
        let (next, is_interrupted) = (AtomicUsize::new(0), AtomicBool::new(false));
        let count_some = |parser: &mut Parser| {
            let mut counts = Vec::new();
            loop {
                let number = next.fetch_add(1, Ordering::Relaxed);
                if number >= sentences.len() || is_interrupted.load(Ordering::Relaxed) {
                    return Ok(counts);
                }
                match sentences[number].parse(parser) {
                    Ok(forest) => counts.push((number, forest.count().clone())),
                    Err(ParseError::Limit(_)) => {}
                    Err(error) => return Err(error),
                }
            }
        };
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for sender in std::iter::repeat_n(sender, threads.min(sentences.len())) {
                let work = move || drop(sender.send(self.with_parser(count_some)));
                let builder = thread::Builder::new().stack_size(STACK);
                builder.spawn_scoped(scope, work)?;
            }
            let mut counts = vec![None; sentences.len()];
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(found) => {
                        for (number, count) in found.map_err(crate::errors::of_parse)? {
                            counts[number] = Some(count);
                        }
                    }
                    Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                        .inspect_err(|_| is_interrupted.store(true, Ordering::Relaxed))?,
                    Err(RecvTimeoutError::Disconnected) => return Ok(counts),
                }
            }
        })
    }
}
