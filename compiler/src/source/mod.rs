//! The files of a grammar, and positions in them.

pub(crate) mod diagnostic;
pub(crate) mod text;
mod warning;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;
use xxhash_rust::xxh3::xxh3_64;

pub(crate) use diagnostic::Fault;
pub use diagnostic::{Diagnostic, Error, Severity};
use text::{Line, Lines, TextError};
pub use warning::Warning;

/// The most bytes of a table's line that are fetched for a message.
const LONGEST_QUOTED_LINE: usize = 1 << 20;

/// A file in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(pub u32);

/// Where something is written. Lines and columns count characters from 1.
///
/// Line 0 stands for the file as a whole, and column 0 for the line as a whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Position {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

impl Position {
    /// The file as a whole.
    pub fn of_file(file: FileId) -> Self {
        Self { file, line: 0, column: 0 }
    }
}

/// A file that a grammar is read from.
#[derive(Debug)]
pub(crate) struct Source {
    /// The path as messages show it.
    pub path: PathBuf,
    /// The decoded text. Tables are streamed, and have none.
    pub text: Option<Arc<str>>,
    /// The xxh3 hash of the file's bytes.
    pub fingerprint: u64,
    /// The encoding that was requested for it.
    pub encoding: Option<&'static Encoding>,
}

/// Every file read so far, in the order of reading.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    pub files: Vec<Source>,
    /// The files that were looked for and not found. The grammar would be another with them.
    pub absent: Vec<PathBuf>,
}

impl Sources {
    /// Reads, fingerprints and decodes a file. If it cannot be read, the fault lies at
    /// `included_from`, or else with the file as a whole.
    pub fn load(
        &mut self,
        path: &Path,
        encoding: Option<&'static Encoding>,
        included_from: Option<Position>,
    ) -> Result<FileId, Fault> {
        self.load_with(text::decode, path, encoding, included_from)
    }

    /// As [`Self::load`], but without composing the text: in TDL a combining mark is a letter.
    pub fn load_verbatim(
        &mut self,
        path: &Path,
        encoding: Option<&'static Encoding>,
        included_from: Option<Position>,
    ) -> Result<FileId, Fault> {
        self.load_with(text::decode_verbatim, path, encoding, included_from)
    }

    /// As [`Self::load_verbatim`], but what cannot be decoded becomes U+FFFD.
    pub fn load_lossy(
        &mut self,
        path: &Path,
        encoding: Option<&'static Encoding>,
        included_from: Option<Position>,
    ) -> Result<FileId, Fault> {
        let decode = |bytes: &[u8], encoding| {
            let lossy = |_| String::from_utf8_lossy(bytes).into_owned();
            Ok(text::decode_verbatim(bytes, encoding).unwrap_or_else(lossy))
        };
        self.load_with(decode, path, encoding, included_from)
    }

    fn load_with(
        &mut self,
        decode: fn(&[u8], Option<&'static Encoding>) -> Result<String, TextError>,
        path: &Path,
        encoding: Option<&'static Encoding>,
        included_from: Option<Position>,
    ) -> Result<FileId, Fault> {
        let bytes = fs::read(path).map_err(|error| self.unreadable(path, &error, included_from))?;
        let file = self.add(path, encoding);
        let source = &mut self.files[file.0 as usize];
        source.fingerprint = xxh3_64(&bytes);
        match decode(&bytes, encoding) {
            Ok(text) => source.text = Some(text.into()),
            Err(error) => {
                source.text = Some("".into());
                return Err(Fault::undecodable(file, error));
            }
        }
        Ok(file)
    }

    /// Whether there is a file at `path`. Readers ask this, and not the file system.
    pub fn exists(&mut self, path: &Path) -> bool {
        let exists = path.is_file();
        if !exists && !self.absent.iter().any(|known| known == path) {
            self.absent.push(path.to_owned());
        }
        exists
    }

    /// Adds text that comes from no file. Messages show `name` for its path.
    pub fn inline(&mut self, name: &str, text: &str) -> FileId {
        let file = self.add(Path::new(name), None);
        let source = &mut self.files[file.0 as usize];
        source.fingerprint = xxh3_64(text.as_bytes());
        source.text = Some(text::tidy(text.into()).into());
        file
    }

    /// Registers a table without reading it. Whoever streams it sets its fingerprint.
    pub fn table(
        &mut self,
        path: &Path,
        encoding: Option<&'static Encoding>,
        included_from: Option<Position>,
    ) -> Result<FileId, Fault> {
        match fs::metadata(path) {
            Ok(metadata) if !metadata.is_dir() => Ok(self.add(path, encoding)),
            Ok(_) => Err(self.unreadable(path, &io::ErrorKind::IsADirectory.into(), included_from)),
            Err(error) => Err(self.unreadable(path, &error, included_from)),
        }
    }

    /// The decoded text of a file, which is empty for a table.
    pub fn text(&self, file: FileId) -> Arc<str> {
        self.files[file.0 as usize].text.clone().unwrap_or_default()
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.files[file.0 as usize].path
    }

    /// `file:line:column`.
    pub fn place(&self, position: Position) -> String {
        diagnostic::place(self.path(position.file), position.line, position.column)
    }

    /// The faults with their paths and source lines.
    pub fn diagnose(&self, faults: &[Fault], severity: Severity) -> Vec<Diagnostic> {
        let mut lines = BTreeMap::<_, Quoted>::new();
        for Fault { position, .. } in faults {
            lines.entry(position.file).or_default().insert(position.line, None);
        }
        let source = |file: FileId| self.files.get(file.0 as usize);
        for (&file, lines) in &mut lines {
            source(file).and_then(|source| source.quote(lines));
        }
        let diagnose = |fault: &Fault| {
            let Position { file, line, .. } = fault.position;
            let path = source(file).map(|source| source.path.clone());
            Diagnostic::new(fault, severity, path, lines[&file][&line].as_deref())
        };
        faults.iter().map(diagnose).collect()
    }

    /// The error that `faults` make, in the order given.
    pub fn error(&self, faults: &[Fault]) -> Error {
        let shown = &faults[..faults.len().min(Error::MOST_SHOWN)];
        Error::new(self.diagnose(shown, Severity::Error), faults.len())
    }

    fn add(&mut self, path: &Path, encoding: Option<&'static Encoding>) -> FileId {
        self.files.push(Source { path: path.to_owned(), text: None, fingerprint: 0, encoding });
        FileId(self.files.len() as u32 - 1)
    }

    fn unreadable(&mut self, path: &Path, error: &io::Error, from: Option<Position>) -> Fault {
        let cause = match error.kind() {
            io::ErrorKind::NotFound => "no such file".to_owned(),
            io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
            io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
            _ => error.to_string(),
        };
        let position = from.unwrap_or_else(|| Position::of_file(self.add(path, None)));
        Fault::new(position, format!("cannot read `{}`: {cause}", path.display()))
    }
}

/// The text of some lines, by their numbers.
type Quoted = BTreeMap<u32, Option<String>>;

impl Source {
    /// Fills in `wanted` as far as it can, in one pass. A table is read again for it.
    fn quote(&self, wanted: &mut Quoted) -> Option<()> {
        let (wanted, mut passed) = (wanted.range_mut(1..), 0);
        if let Some(text) = &self.text {
            let mut lines = text.lines();
            for (&number, quoted) in wanted {
                *quoted = Some(lines.nth((number - passed - 1) as usize)?.to_owned());
                passed = number;
            }
            return Some(());
        }
        // Opening a pipe again would wait for ever.
        let file = self.path.is_file().then(|| File::open(&self.path))?.ok()?;
        let reader: Box<dyn Read> = match self.path.extension() {
            Some(end) if end.eq_ignore_ascii_case("gz") => {
                Box::new(flate2::read::MultiGzDecoder::new(file))
            }
            _ => Box::new(file),
        };
        let mut lines = Lines::new(reader, self.encoding, LONGEST_QUOTED_LINE);
        for (&number, quoted) in wanted {
            for _ in passed + 1..number {
                lines.next_line().ok()??;
            }
            if let Line::Text(text) = lines.next_line().ok()?? {
                *quoted = Some(text.to_owned());
            }
            passed = number;
        }
        Some(())
    }
}

impl Fault {
    /// The fault that `file` is not text.
    pub fn undecodable(file: FileId, error: TextError) -> Self {
        let TextError { line, column, message, help } = error;
        Self::new(Position { file, line, column }, message).help(help)
    }
}
