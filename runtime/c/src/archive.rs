//! An open archive and its answers, without any pointer.

use std::path::Path;

use tercet_runtime::output::Request;
use tercet_runtime::output::lookup::{self, Lookup};
use tercet_runtime::raw::cause;
use tercet_runtime::{Archive, ArchiveError, Options, ParseError, Pool};

use crate::TercetStatus::*;
use crate::boundary::Failure;

/// A compiled grammar with its options. Any number of threads may use one at once.
pub struct TercetArchive {
    pool: Pool,
}

impl TercetArchive {
    pub(crate) fn open(path: &Path, options: Options) -> Result<Self, Failure> {
        let archive = Archive::open(path).map_err(|error| {
            let is_io = matches!(error, ArchiveError::Io(_));
            let status = if is_io { TercetUnreadable } else { TercetBadArchive };
            status.because(format_args!("cannot open {}: {error}", path.display()))
        });
        Self::new(archive?, options)
    }

    pub(crate) fn from_bytes(bytes: &[u8], options: Options) -> Result<Self, Failure> {
        Self::new(Archive::from_bytes(bytes).map_err(|it| TercetBadArchive.because(it))?, options)
    }

    fn new(archive: Archive, options: Options) -> Result<Self, Failure> {
        let pool = Pool::new(archive, options).map_err(|it| TercetBadArgument.because(it))?;
        Ok(Self { pool })
    }

    pub(crate) fn lookup(&self, word: &str) -> Result<String, Failure> {
        let (mut lookup, mut record) = (Lookup::new(lookup::Form::Json), String::new());
        let error = self.pool.with_parser(|parser| lookup.answer(parser, Ok(word), &mut record));
        finished(record, error.expect("a string takes any text").as_deref())
    }

    pub(crate) fn count(&self, sentence: &str) -> Result<u64, Failure> {
        // As for the command, a blank text is no sentence.
        if sentence.trim_start().is_empty() {
            return Ok(0);
        }
        let forest = self.pool.with_parser(|parser| parser.parse(sentence)).map_err(stopped)?;
        let count = forest.count();
        count.to_u64().ok_or_else(|| TercetOverflow.because(format_args!("{count} parses")))
    }

    pub(crate) fn record(&self, request: Request, sentence: &str) -> Result<String, Failure> {
        let mut answer = self.pool.with_parser(|parser| request.answer(parser, sentence));
        let mut record = String::new();
        answer.write(&mut record).expect("a string takes any text");
        finished(record, answer.error())
    }

    pub(crate) fn mrs(&self, sentence: &str, most: u64) -> Result<String, Failure> {
        let mut best = self.pool.with_parser(|parser| parser.best(sentence)).map_err(stopped)?;
        let missing = || TercetBadArgument.because("the grammar has no MRS semantics");
        let readings = (0..most).zip(best.semantics().ok_or_else(missing)?);
        readings.map(|(_, mrs)| Ok(format!("{:#}\n", mrs.map_err(stopped)?))).collect()
    }
}

fn stopped(error: ParseError) -> Failure {
    TercetStopped.because(cause(&error))
}

/// `record` without its line break, unless it is not whole.
fn finished(mut record: String, error: Option<&str>) -> Result<String, Failure> {
    record.pop();
    error.map_or(Ok(record), |error| Err(TercetStopped.because(error)))
}
