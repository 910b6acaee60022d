//! What an archive holds, for people who inspect it.

use super::Archive;
use super::format2::ArchivedTableRecord;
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
    /// What each lexicon table became. An archive in format 1 does not say.
    #[doc(hidden)]
    pub tables: Vec<TableSummary>,
}

/// How the compiler read a lexicon table. A list of more than 100 items ends with `…`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableSummary {
    /// Its path, as in [`SourceFile::path`].
    pub path: String,
    /// Its columns or its format, such as `lemma, form and tags` or `CoNLL-U`.
    pub layout: String,
    /// The number of rows that became part of the lexicon.
    pub rows: u64,
    /// The number of malformed rows that were skipped on request.
    pub skipped_rows: u64,
    /// The categories of its rows.
    pub categories: Vec<String>,
    /// Each feature with its values. A nested one is named by its path, as in `NOM.PERSON`.
    pub features: Vec<(String, Vec<String>)>,
    /// The tags that were not recognised. Each became a flag of its own name.
    pub unknown_tags: Vec<String>,
}

impl TableSummary {
    fn new(record: &ArchivedTableRecord, sources: &[SourceFile]) -> Self {
        let list = |text: &str| Vec::from_iter(text.split_terminator('\t').map(String::from));
        let feature = |line: &str| {
            let (path, values) = line.split_once('\t').unwrap_or((line, ""));
            (path.to_owned(), list(values))
        };
        let source = sources.get(wide(record.file.to_native()));
        Self {
            path: source.map(|source| source.path.clone()).unwrap_or_default(),
            layout: record.layout.to_string(),
            rows: record.rows.to_native(),
            skipped_rows: record.skipped_rows.to_native(),
            categories: list(&record.categories),
            features: record.features.lines().map(feature).collect(),
            unknown_tags: list(&record.unknown_tags),
        }
    }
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
        let files = (0..).zip(provenance.origins.iter().zip(&*provenance.fingerprints));
        let sources = Vec::from_iter(files.map(source));
        Summary {
            format: storage.format,
            compiler: provenance.compiler.to_string(),
            tables: provenance.tables.iter().map(|it| TableSummary::new(it, &sources)).collect(),
            sources,
            sections: sections.sizes().filter(|&(_, bytes)| bytes > 0).collect(),
            figures: (0u32..).zip(provenance.figures.iter()).map(figure).collect(),
        }
    }
}

/// What else decided an archive's content, beside the files in its [`Summary`].
#[derive(Debug)]
pub struct Circumstances<'a> {
    /// The file names of the sources that were named to the compiler, in order.
    pub named: Vec<&'a str>,
    /// The files that were looked for and not found, from the folder of the first source.
    pub absent: Vec<&'a str>,
    /// The options that decide how sources are read, as flags.
    pub options: &'a str,
}

impl<'a> Circumstances<'a> {
    /// Those of `archive`.
    pub fn of(archive: &'a Archive) -> Self {
        let provenance = archive.0.borrow_dependent().provenance;
        let [named, absent] = [&provenance.named, &provenance.absent]
            .map(|texts| (0..texts.count()).map(|at| texts.get(at)).collect());
        Self { named, absent, options: &provenance.options }
    }
}
