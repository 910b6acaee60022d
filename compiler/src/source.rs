//! The files of a grammar, and positions in them.

use std::path::PathBuf;

/// A file in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(pub u32);

/// Where something is written. Lines and columns count characters from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Position {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

/// A file that a grammar is read from.
#[derive(Debug)]
pub(crate) struct Source {
    /// The path as messages show it.
    pub path: PathBuf,
    /// The decoded text. Tables are streamed, and have none.
    pub text: Option<std::sync::Arc<str>>,
    /// The xxh3 hash of the file's bytes.
    pub fingerprint: u64,
}

/// Every file read so far, in the order of reading.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    pub files: Vec<Source>,
}
