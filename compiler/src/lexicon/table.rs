//! Reads one table file, its blocks in parallel.
//!
//! Blocks are handed out in order, and every block that is handed out is read, so the first faults
//! of a file are the same for any number of threads.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use encoding_rs::{Encoding, UTF_8};
use rayon::iter::{ParallelBridge, ParallelIterator};
use xxhash_rust::xxh3::Xxh3;

use super::MOST_FAULTS;
use super::cells::LONGEST_ROW;
use super::format::{self, Format};
use super::rows::{Reader, Rows, Vocabulary, advance};
use super::stream::{self, Block, Stream};
use super::tags::TagSet;
use crate::diagnostic::Fault;
use crate::source::{FileId, Position};

/// What the reading of all tables shares.
pub(super) struct Context<'a> {
    pub tags: TagSet,
    pub vocabulary: Mutex<Vocabulary>,
    pub encoding: Option<&'static Encoding>,
    /// The bytes read so far.
    pub done: AtomicU64,
    pub progress: &'a (dyn Fn(u64) + Sync),
}

/// The rows of a file.
pub(super) struct Table {
    pub blocks: Vec<Rows>,
    pub warnings: Vec<Fault>,
    pub fingerprint: u64,
}

enum Failure {
    Faults(Vec<Fault>),
    /// Bytes that the encoding does not have, and the encoding if the file shows its own.
    Undecodable(Position, Option<&'static Encoding>),
}

fn line(file: FileId, line: u32) -> Position {
    Position {
        file,
        line,
        column: 1,
    }
}

fn unreadable(position: Position, error: &io::Error) -> Vec<Fault> {
    vec![Fault::new(
        position,
        format!("cannot read the table: {error}"),
    )]
}

impl Context<'_> {
    pub fn read(&self, path: &Path, file: FileId) -> Result<Table, Vec<Fault>> {
        let undecodable = |position, encoding: &'static Encoding| {
            let fault = Fault::new(
                position,
                format!("the text here is not {}", encoding.name()),
            );
            vec![fault.help("name the file's encoding with `--encoding`, or save it as UTF-8")]
        };
        match self.read_as(path, file, self.encoding.unwrap_or(UTF_8)) {
            Ok(table) => Ok(table),
            Err(Failure::Faults(faults)) => Err(faults),
            Err(Failure::Undecodable(position, marked)) => Err(undecodable(
                position,
                marked.or(self.encoding).unwrap_or(UTF_8),
            )),
        }
    }

    fn read_as(
        &self,
        path: &Path,
        file: FileId,
        encoding: &'static Encoding,
    ) -> Result<Table, Failure> {
        let mut hash = Xxh3::new();
        let mut stream = stream::open(path, &mut hash, &self.done)
            .and_then(|input| Stream::new(input, encoding))
            .map_err(|error| Failure::Faults(unreadable(line(file, 1), &error)))?;
        let head = check_utf8(stream.head(), line(file, 1));
        let head = head.map_err(|position| Failure::Undecodable(position, stream.marked))?;
        let start = format::detect(path, head, &self.tags)
            .map_err(|(index, problem)| Failure::Faults(vec![problem.at(line(file, index + 1))]))?;
        stream.skip(start.skip);
        let blocks = self.read_blocks(stream, &start.format, file)?;

        let title = |index: &u32| {
            Fault::new(
                line(file, index + 1),
                "this line is taken for a title and left out",
            )
            .help("move it below the header if it is a row, or else start it with `#`")
        };
        let mut warnings: Vec<Fault> = start.doubtful.iter().map(title).collect();
        if blocks.iter().all(|rows| rows.count == 0) {
            warnings.push(Fault::new(line(file, 1), "the table has no rows"));
        }
        Ok(Table {
            blocks,
            warnings,
            fingerprint: hash.digest(),
        })
    }

    fn read_blocks(
        &self,
        mut stream: Stream,
        format: &Format,
        file: FileId,
    ) -> Result<Vec<Rows>, Failure> {
        // The same cells mean something else under another header.
        (self
            .vocabulary
            .lock()
            .unwrap_or_else(PoisonError::into_inner))
        .known
        .clear();
        let reader = Reader {
            format,
            tags: &self.tags,
            vocabulary: &self.vocabulary,
        };
        let delimiter = match format {
            Format::Conllu => None,
            Format::Columns(columns) => Some(columns.delimiter),
        };
        let marked = stream.marked;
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
            let mut rows = rows.map_err(|position| Failure::Undecodable(position, marked))?;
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
