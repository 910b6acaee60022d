//! What an archive holds, for people who inspect it.

use super::Archive;
use crate::ids::wide;

/// Where an archive came from, and how large its parts are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The version of its format.
    pub format: u32,
    /// The version of the compiler that wrote it.
    pub compiler: String,
    /// The files that it was compiled from.
    pub sources: Vec<SourceFile>,
    /// The name and the size in bytes of each section.
    pub sections: Vec<(&'static str, u64)>,
    /// What the compiler counted, by name: rules, entries, modules, positions and more.
    pub figures: Vec<(String, u64)>,
}

/// A file that an archive was compiled from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceFile {
    /// Which of the sources named to the compiler it is, or is included by, counting from 0.
    pub origin: usize,
    /// Its path from the folder of that source.
    pub path: String,
    /// The xxh3 hash of its bytes.
    pub fingerprint: u64,
}

impl Archive {
    /// Whether it was compiled from a TDL grammar.
    pub fn is_tdl(&self) -> bool {
        self.grammar().typed.is_some()
    }

    /// Where the archive came from, and how large its parts are.
    pub fn summary(&self) -> Summary {
        let (storage, provenance) = (self.0.borrow_owner(), self.0.borrow_dependent().provenance);
        let source = |(file, (&origin, &fingerprint)): (u32, (&u32, &u64))| SourceFile {
            origin: wide(origin),
            path: provenance.paths.get(file).into(),
            fingerprint,
        };
        let figure = |(name, &count)| (provenance.figure_names.get(name).into(), count);
        let sections = storage.file_sections().expect("opening checked the directory");
        Summary {
            format: storage.format,
            compiler: provenance.compiler.to_string(),
            sources: (0..)
                .zip(provenance.origins.iter().zip(&*provenance.fingerprints))
                .map(source)
                .collect(),
            sections: sections.sizes().filter(|&(_, bytes)| bytes > 0).collect(),
            figures: (0u32..).zip(provenance.figures.iter()).map(figure).collect(),
        }
    }
}
