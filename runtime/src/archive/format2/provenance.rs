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
    /// What the compiler counted, by name.
    pub figure_names: Texts,
    /// The counts.
    pub figures: Array<u64>,
}
