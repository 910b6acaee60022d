//! How sources are compiled.

use std::fmt;
use std::sync::Arc;

/// Told the stage that is running, how far it is, and how far it has to go.
type Progress = Arc<dyn Fn(&'static str, u64, u64) + Send + Sync>;

/// How sources are compiled. Only the encoding can change the archive.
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
    /// Called with the name of each stage as it runs, and its work done and in all. The total is
    /// 0 where it is not known.
    pub progress: Option<Progress>,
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
