//! Reads one table file, its blocks in parallel.
//!
//! Blocks are handed out in order, and every block that is handed out is read, so the first faults
//! of a file are the same for any number of threads.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use encoding_rs::{Encoding, UTF_8};
use rayon::iter::{ParallelBridge, ParallelIterator};
use rustc_hash::FxHashSet;
use tercet_runtime::raw::layout::TableRecord;
use xxhash_rust::xxh3::Xxh3;

use super::MOST_FAULTS;
use super::cells::LONGEST_ROW;
use super::code_page::{self, Verdict};
use super::format::{self, Format, Start};
use super::rows::{Findings, Reader, Rows, Vocabulary, advance};
use super::stream::{self, Block, Stream};
use super::summary::summarize;
use super::tags::{Separators, TagSet};
use crate::model;
use crate::read::ReadOptions;
use crate::source::{Fault, FileId, Position, Source, Warning};

/// What the reading of all tables shares.
pub(super) struct Context<'a> {
    pub tags: TagSet,
    pub vocabulary: Mutex<Vocabulary>,
    pub options: &'a ReadOptions,
    /// The bytes read so far.
    pub done: AtomicU64,
    pub progress: &'a (dyn Fn(u64) + Sync),
}

/// The rows of a file.
pub(super) struct Table {
    pub blocks: Vec<Rows>,
    pub warnings: Vec<Fault>,
    pub fingerprint: u64,
    pub record: TableRecord,
}

enum Failure {
    Faults(Vec<Fault>),
    /// Bytes that the encoding does not have, in a file that does not show its own.
    Unmarked(Position, &'static Encoding),
}

impl Failure {
    fn undecodable(position: Position, (encoding, marked): (&'static Encoding, bool)) -> Self {
        match marked {
            true => Self::Faults(vec![malformed(position, encoding)]),
            false => Self::Unmarked(position, encoding),
        }
    }
}

const NAME_IT: &str = "save the table as UTF-8, or name its encoding with `--encoding`";

fn malformed(position: Position, encoding: &'static Encoding) -> Fault {
    Fault::new(position, format!("the bytes here are not valid {}", encoding.name()))
}

/// The code page of a table that stops being UTF-8 at `position`, and a warning if it is a guess.
fn choose_code_page(
    path: &Path,
    position: Position,
) -> Result<(&'static Encoding, Option<Fault>), Vec<Fault>> {
    let (mut hash, count) = (Xxh3::new(), AtomicU64::new(0));
    let verdict = stream::open(path, &mut hash, &count).and_then(code_page::detect);
    let (message, help) = match verdict.map_err(|error| unreadable(position, &error))? {
        Verdict::Certain(encoding) => return Ok((encoding, None)),
        Verdict::Guess(encoding, word) => {
            let name = encoding.name();
            let message = format!("the table is not UTF-8, and is read as {name}, as in `{word}`");
            let warning = Fault::new(position, message).help(NAME_IT);
            return Ok((encoding, Some(warning.kind(Warning::GuessedEncoding))));
        }
        Verdict::Ambiguous([(first, one), (second, other)]) => {
            let (first, second) = (first.name(), second.name());
            (
                format!(
                    "the encoding is ambiguous: a word is `{one}` in {first} and `{other}` in {second}"
                ),
                format!("save the table as UTF-8, or choose, as in `--encoding {first}`"),
            )
        }
        Verdict::Mixed => (
            "the table mixes UTF-8 with bytes of another encoding".into(),
            "mend this line; if no part is UTF-8, name the encoding with `--encoding`".into(),
        ),
        Verdict::Unknown => {
            ("the table is not UTF-8, and its encoding is ambiguous".into(), NAME_IT.into())
        }
    };
    Err(vec![Fault::new(position, message).help(help)])
}

fn line(file: FileId, line: u32) -> Position {
    Position { file, line, column: 1 }
}

fn unreadable(position: Position, error: &io::Error) -> Vec<Fault> {
    vec![Fault::new(position, format!("cannot read the table: {error}"))]
}

impl Context<'_> {
    /// Reads a table, and notes its encoding in `source`.
    pub fn read(&self, source: &mut Source, table: &model::Table) -> Result<Table, Vec<Fault>> {
        let (path, done) = (&*source.path, self.done.load(Relaxed));
        let mut attempt = |encoding: &'static Encoding| {
            self.done.store(done, Relaxed);
            source.encoding = Some(encoding);
            self.read_as(path, table, encoding)
        };
        // One `--encoding` serves all tables, so those in UTF-8 stay so. A pipe has only one try.
        let rereadable = path.is_file();
        let first =
            (self.options.encoding).filter(|named| !rereadable || !named.is_ascii_compatible());
        let result = match attempt(first.unwrap_or(UTF_8)) {
            Err(Failure::Unmarked(position, tried)) if rereadable && tried == UTF_8 => {
                let (encoding, warning) = match self.options.encoding {
                    Some(named) => (named, None),
                    None => choose_code_page(path, position)?,
                };
                attempt(encoding).map(|mut table| {
                    table.warnings.extend(warning);
                    table
                })
            }
            result => result,
        };
        result.map_err(|failure| match failure {
            Failure::Faults(faults) => faults,
            Failure::Unmarked(position, tried) => vec![malformed(position, tried).help(NAME_IT)],
        })
    }

    fn read_as(
        &self,
        path: &Path,
        table: &model::Table,
        encoding: &'static Encoding,
    ) -> Result<Table, Failure> {
        let (file, mut hash) = (table.file, Xxh3::new());
        let mut stream = stream::open(path, &mut hash, &self.done)
            .and_then(|input| Stream::new(input, encoding))
            .map_err(|error| Failure::Faults(unreadable(line(file, 1), &error)))?;
        let head = check_utf8(stream.head(), line(file, 1));
        let head = head.map_err(|position| Failure::undecodable(position, stream.encoding))?;
        if let Some(zero) = head.find('\0') {
            let position = advance(line(file, 1), 0, &head[..zero]);
            let fault = Fault::new(position, "this is binary data, not text");
            return Err(Failure::Faults(vec![fault.help("export the table as CSV or TSV")]));
        }
        let (own, common) = (&table.layout, &self.options.layout);
        let start = format::detect(path, head, &self.tags, &own.columns, &common.columns)
            .map_err(|(index, problem)| Failure::Faults(vec![problem.at(line(file, index + 1))]))?;
        stream.skip(start.skip);
        let separators = &if own.separators.is_empty() { common } else { own }.separators;
        let mut blocks = self.read_blocks(stream, &start.format, separators, file)?;

        let rows = blocks.iter().map(|rows| rows.count).sum();
        let skipped = Vec::from_iter(blocks.iter_mut().flat_map(|rows| rows.skipped.drain(..)));
        if rows == 0 && !skipped.is_empty() {
            let mut faults = vec![Fault::new(Position::of_file(file), "every row is malformed")];
            faults.extend(skipped.into_iter().take(MOST_FAULTS));
            return Err(Failure::Faults(faults));
        }
        let vocabulary = self.vocabulary();
        let Findings { known, unknown_tags, .. } = &vocabulary.table;
        let used = FxHashSet::from_iter(known.values().map(|known| known.description as usize));
        let descriptions = used.into_iter().flat_map(|it| &vocabulary.descriptions[it]);
        let record = TableRecord {
            file: file.0,
            layout: start.format.name(),
            rows,
            skipped_rows: skipped.len() as u64,
            ..summarize(descriptions, unknown_tags)
        };
        let mut warnings = doubts(file, &start, &vocabulary.table, rows);
        warnings.extend(skipped_rows(file, skipped));
        Ok(Table { blocks, warnings, fingerprint: hash.digest(), record })
    }

    fn vocabulary(&self) -> MutexGuard<'_, Vocabulary> {
        self.vocabulary.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read_blocks(
        &self,
        mut stream: Stream,
        format: &Format,
        separators: &Separators,
        file: FileId,
    ) -> Result<Vec<Rows>, Failure> {
        // The same cells mean something else under another header.
        self.vocabulary().table = Findings::default();
        let (tags, vocabulary) = (&self.tags, &self.vocabulary);
        let skips_bad_rows = self.options.skips_bad_rows;
        let reader = Reader { format, tags, separators, vocabulary, skips_bad_rows };
        let delimiter = match format {
            Format::Conllu => None,
            Format::Columns(columns) => Some(columns.delimiter),
        };
        let encoding = stream.encoding;
        let (faults, undecodable) = (AtomicUsize::new(0), AtomicBool::new(false));
        let mut broken = Vec::new();
        let blocks = std::iter::from_fn(|| {
            if faults.load(Relaxed) > MOST_FAULTS || undecodable.load(Relaxed) {
                return None;
            }
            let block = stream.next(delimiter);
            (self.progress)(self.done.load(Relaxed));
            block.unwrap_or_else(|error| {
                broken = unreadable(line(file, stream.line), &error);
                None
            })
        });
        let read = |block: Block| {
            let start = line(file, block.line);
            let rows = check_utf8(&block.bytes, start).map(|text| reader.read(text, start));
            match &rows {
                Ok(rows) => drop(faults.fetch_add(rows.faults.len(), Relaxed)),
                Err(_) => undecodable.store(true, Relaxed),
            }
            (block.line, rows)
        };
        let mut results: Vec<_> = blocks.fuse().par_bridge().map(read).collect();
        results.sort_by_key(|&(line, _)| line);

        let (mut blocks, mut faults) = (Vec::new(), Vec::new());
        for (_, rows) in results {
            let mut rows = rows.map_err(|position| Failure::undecodable(position, encoding))?;
            faults.append(&mut rows.faults);
            if let Some(next) = faults.get(MOST_FAULTS) {
                let message =
                    format!("more rows are malformed; only the first {MOST_FAULTS} are shown");
                faults[MOST_FAULTS] = Fault::new(next.position, message);
                faults.truncate(MOST_FAULTS + 1);
                return Err(Failure::Faults(faults));
            }
            blocks.push(rows);
        }
        faults.append(&mut broken);
        match faults.is_empty() {
            true => Ok(blocks),
            false => Err(Failure::Faults(faults)),
        }
    }
}

/// The warnings about how a table of `rows` rows was understood.
fn doubts(file: FileId, start: &Start, findings: &Findings, rows: u64) -> Vec<Fault> {
    let title = |index: &u32| {
        Fault::new(line(file, index + 1), "this line is taken for a title and left out")
            .help("start it with `#` if it is one, or else put it among the rows")
            .kind(Warning::TableTitle)
    };
    let mut warnings = Vec::from_iter(start.doubtful.iter().map(title));
    warnings.extend(start.swapped.as_ref().map(|(index, problem)| {
        problem.clone().at(line(file, index + 1)).kind(Warning::SwappedColumns)
    }));
    warnings.extend(findings.without_part_of_speech.map(|position| {
        Fault::new(
            position,
            "no tag here is a part of speech, so the first is taken for the category",
        )
        .help("add the part of speech to such rows, as in `N;PL`")
        .kind(Warning::NoPartOfSpeech)
    }));
    if rows == 0 {
        warnings.push(Fault::new(line(file, 1), "the table has no rows").kind(Warning::EmptyTable));
    }
    warnings
}

/// A warning for each row that was skipped, and one with their number.
fn skipped_rows(file: FileId, faults: Vec<Fault>) -> impl Iterator<Item = Fault> {
    let total = match faults.len() {
        0 => None,
        1 => Some("1 row of this table was skipped".to_owned()),
        count => Some(format!("{count} rows of this table were skipped")),
    };
    let each = faults.into_iter();
    let each =
        each.map(|it| Fault { message: format!("this row is skipped: {}", it.message), ..it });
    let total = total.map(|message| Fault::new(Position::of_file(file), message));
    each.chain(total).map(|warning| warning.kind(Warning::SkippedRow))
}

/// `bytes` as text, or the position at which they stop being UTF-8.
fn check_utf8(bytes: &[u8], start: Position) -> Result<&str, Position> {
    simdutf8::compat::from_utf8(bytes).or_else(|error| {
        let valid = str::from_utf8(&bytes[..error.valid_up_to()]).unwrap_or_default();
        // The stream cuts an endless line anywhere, and the fault there is its length.
        let last = valid.rsplit('\n').next().unwrap_or("");
        match error.error_len().is_none() && last.len() > LONGEST_ROW {
            true => Ok(valid),
            false => Err(advance(start, 0, valid)),
        }
    })
}
