//! Where an archive came from.

use rkyv::{Archive, Serialize};

use crate::archive::arrays::{Array, Texts};

/// Where an archive came from.
#[derive(Archive, Serialize, Debug, Default)]
pub struct Provenance {
    /// The version of the compiler.
    pub compiler: String,
    /// The source files, each from the folder of the named source that leads to it.
    pub paths: Texts,
    /// Which of the named sources that is.
    pub origins: Array<u32>,
    /// The xxh3 hash of each source file.
    pub fingerprints: Array<u64>,
    /// The file names of the named sources, in order.
    pub named: Texts,
    /// The files that were looked for and not found, each from the folder of the first source.
    pub absent: Texts,
    /// The options that decide how sources are read, as flags.
    pub options: String,
    /// What the compiler counted, by name.
    pub figure_names: Texts,
    /// The counts.
    pub figures: Array<u64>,
    /// What each lexicon table became.
    pub tables: Vec<TableRecord>,
}

/// What a lexicon table became. Its lists have tabs between their items.
#[derive(Archive, Serialize, Debug, Default)]
pub struct TableRecord {
    /// Which of the source files it is.
    pub file: u32,
    /// Its columns or its format, for people.
    pub layout: String,
    /// The number of rows that became part of the lexicon.
    pub rows: u64,
    /// The number of malformed rows that were left out.
    pub skipped_rows: u64,
    /// The categories of its rows.
    pub categories: String,
    /// A line for each feature, which lists its path and then its values.
    pub features: String,
    /// The tags that were not recognised.
    pub unknown_tags: String,
}
