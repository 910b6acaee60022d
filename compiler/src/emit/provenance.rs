//! Records which files an archive came from.
//!
//! A file is known by its path from the folder of the named source that leads to it, so that
//! the record is the same wherever the sources lie.

use std::path::{Path, PathBuf};

use tercet_runtime::raw::layout::Provenance;

use crate::source::Sources;

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(crate) fn folder(source: &Path) -> &Path {
    source.parent().unwrap_or(Path::new(""))
}

pub(crate) fn from_folder_of(source: &Path, file: &Path) -> String {
    let relative = file.strip_prefix(folder(source)).unwrap_or(file).to_string_lossy();
    relative.replace(std::path::MAIN_SEPARATOR, "/")
}

/// `named` are the sources that the compiler was given, and `sources` all that it read.
pub(crate) fn record(
    named: &[PathBuf],
    sources: &Sources,
    options: String,
    figures: &[(&str, u64)],
) -> Provenance {
    let (mut origins, mut paths, mut origin) = (Vec::new(), Vec::new(), 0);
    for file in &sources.files {
        origin = named.iter().position(|source| *source == file.path).unwrap_or(origin);
        origins.push(origin as u32);
        paths.push(from_folder_of(named.get(origin).unwrap_or(&file.path), &file.path));
    }
    Provenance {
        compiler: VERSION.into(),
        paths: paths.into_iter().collect(),
        origins: origins.into_iter().collect(),
        fingerprints: sources.files.iter().map(|file| file.fingerprint).collect(),
        named: named.iter().map(|source| from_folder_of(source, source)).collect(),
        absent: named
            .iter()
            .take(1)
            .flat_map(|first| sources.absent.iter().map(|file| from_folder_of(first, file)))
            .collect(),
        options,
        figure_names: figures.iter().map(|(name, _)| name).collect(),
        figures: figures.iter().map(|&(_, count)| count).collect(),
        tables: Vec::new(),
    }
}
