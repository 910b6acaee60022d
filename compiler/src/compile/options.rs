//! How sources are compiled.

use std::fmt;
use std::sync::Arc;

use encoding_rs::Encoding;

use crate::source::Warning;

/// Told the stage that is running, how far it is, and how far it has to go.
type Progress = Arc<dyn Fn(&'static str, u64, u64) + Send + Sync>;

/// How sources are compiled. Only the encoding and the options for tables can change the archive.
///
/// ```
/// let mut options = tercet::Options::default();
/// options.threads = 4;
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The number of threads, or 0 for one per core.
    pub threads: usize,
    /// The encoding of sources that are not Unicode, such as `windows-1251`.
    pub encoding: Option<String>,
    /// How deep values may nest, up to 400.
    pub max_nesting: usize,
    /// How deep includes may nest, up to 128.
    pub max_include_depth: usize,
    /// The most values that one group of dependent disjunctions may expand to.
    pub max_expansion: usize,
    /// Whether to look for likely mistakes, which takes some time.
    pub warnings: bool,
    /// The kinds of warning that are not given.
    pub allow: Vec<Warning>,
    /// The names of the columns of tables without a header, such as `form`, `lemma` and `tags`.
    /// `_` leaves a column out. Without names, the content of a table tells its columns.
    pub columns: Vec<String>,
    /// The characters that separate the tags of tables besides `;`, such as `:`.
    pub split_tags: String,
    /// Whether a malformed row of a table is skipped with a warning. Otherwise it is an error.
    pub skip_bad_rows: bool,
    /// Called with the name of each stage as it runs, and its work done and in all. The total is
    /// 0 where it is not known.
    pub progress: Option<Progress>,
}

impl Options {
    /// Those that can change the archive, as the command's flags.
    pub(crate) fn fingerprint(&self) -> String {
        let encoding = self.encoding.as_ref().and_then(|it| Encoding::for_label(it.as_bytes()));
        let flags = [
            encoding.map(|encoding| format!("--encoding {}", encoding.name())),
            (!self.columns.is_empty()).then(|| format!("--columns {}", self.columns.join(","))),
            (!self.split_tags.is_empty()).then(|| format!("--split-tags {}", self.split_tags)),
            self.skip_bad_rows.then(|| "--skip-bad-rows".into()),
        ];
        Vec::from_iter(flags.into_iter().flatten()).join(" ")
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            threads: 0,
            encoding: None,
            max_nesting: 200,
            max_include_depth: 64,
            max_expansion: 4_000_000,
            warnings: true,
            allow: Vec::new(),
            columns: Vec::new(),
            split_tags: String::new(),
            skip_bad_rows: false,
            progress: None,
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("threads", &self.threads)
            .field("encoding", &self.encoding)
            .finish_non_exhaustive()
    }
}
