//! Where the sources of an archive lie. The archive itself has only their relative paths.

use std::path::{Path, PathBuf};

use tercet_runtime::SourceFile;

/// What an archive was made from.
#[derive(Clone)]
pub enum Files {
    /// It was compiled from these, or from a text if there are none.
    Sources(Vec<PathBuf>),
    /// It was opened at this path. Its sources are often beside it.
    Archive(PathBuf),
    Unknown,
}

impl Files {
    /// The path of `file`, if there is one there.
    pub fn find(&self, file: &SourceFile) -> Option<PathBuf> {
        let neighbour = match self {
            Self::Sources(paths) => paths.get(file.origin).map_or(Path::new(""), PathBuf::as_path),
            Self::Archive(path) => path,
            Self::Unknown => return None,
        };
        Some(neighbour.with_file_name(&file.path)).filter(|path| path.is_file())
    }
}
