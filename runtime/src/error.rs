//! What can go wrong in opening an archive and in parsing.

use std::fmt;

/// Why an archive could not be opened or verified.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ArchiveError {
    /// The file could not be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The bytes do not start as an archive does.
    #[error("not a Tercet archive; build one with `tercet compile`")]
    Foreign,
    /// The end of the archive is missing.
    #[error(
        "the archive is truncated: it has {found} bytes and needs {expected}; copy or compile it again"
    )]
    Truncated {
        /// The bytes that are there.
        found: u64,
        /// The least that there should be.
        expected: u64,
    },
    /// The bytes are not those that were written.
    #[error("the archive is damaged: {0}; copy or compile it again")]
    Damaged(&'static str),
    /// The archive was written by a later release.
    #[error(
        "the archive is newer than this release: it has format version {found}, and the latest \
         supported is {supported}; upgrade Tercet, or compile the sources again with this release"
    )]
    Newer {
        /// The archive's format.
        found: u32,
        /// The latest format that this release reads.
        supported: u32,
    },
    /// The checksum holds, but the content contradicts itself.
    #[error("the archive is inconsistent in its {0}; compile it again")]
    Inconsistent(&'static str),
}

/// Why a sentence has no answer. That is not the same as having no parse.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// The sentence met one of the [`Limits`](crate::Limits).
    #[error("stopped at the limit on {0}")]
    Limit(Limit),
    /// A start category or a token's tags cannot be used with this grammar.
    #[error("{0}")]
    Category(String),
    /// The tokens cannot be read, are no lattice, or name what the grammar lacks.
    #[error("{0}")]
    Input(String),
    /// A part of the archive that is checked when it is first used contradicts itself.
    #[error("the archive is inconsistent: {0}; compile it again")]
    Inconsistent(&'static str),
}

/// One of the [`Limits`](crate::Limits).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::tokens`](crate::Limits::tokens).
    Tokens,
    /// [`Limits::edges`](crate::Limits::edges).
    Edges,
    /// [`Limits::structure`](crate::Limits::structure), or a fixed bound on one structure.
    Structure,
    /// [`Limits::time`](crate::Limits::time).
    Time,
    /// [`Limits::memory`](crate::Limits::memory).
    Memory,
    /// The mapping rules of a TDL grammar do not come to an end.
    Mapping,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tokens => "tokens",
            Self::Edges => "edges",
            Self::Structure => "structure size",
            Self::Time => "time",
            Self::Memory => "memory",
            Self::Mapping => "mapping rules that never end",
        })
    }
}

impl From<Limit> for ParseError {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}
