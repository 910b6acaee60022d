//! Records which files an archive came from, and tells whether they have changed since.
//!
//! A file is known by its path from the folder of the named source that leads to it, so that
//! the record is the same wherever the sources lie.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use tercet_runtime::Archive;
use tercet_runtime::raw::layout::Provenance;
use xxhash_rust::xxh3::Xxh3;

use crate::source::Sources;

const VERSION: &str = env!("CARGO_PKG_VERSION");

fn folder(source: &Path) -> &Path {
    source.parent().unwrap_or(Path::new(""))
}

fn from_folder_of(source: &Path, file: &Path) -> String {
    let relative = file.strip_prefix(folder(source)).unwrap_or(file).to_string_lossy();
    relative.replace(std::path::MAIN_SEPARATOR, "/")
}

/// `named` are the sources that the compiler was given, and `sources` all that it read.
pub(crate) fn record(named: &[PathBuf], sources: &Sources, figures: &[(&str, u64)]) -> Provenance {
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
        figure_names: figures.iter().map(|(name, _)| name).collect(),
        figures: figures.iter().map(|&(_, count)| count).collect(),
        tables: Vec::new(),
    }
}

/// Why `archive` is not what `sources` would now compile to. It is current if there is no reason.
///
/// This reads the files that the archive's fingerprints name, and compiles nothing.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let sources = [folder.path().join("hi.fcfg")];
/// std::fs::write(&sources[0], "S -> 'hi'")?;
/// let compiled = tercet::compile(&sources, &tercet::Options::default())?;
/// assert!(tercet::outdated(compiled.archive(), &sources)?.is_empty());
///
/// std::fs::write(&sources[0], "S -> 'hello'")?;
/// assert_eq!(tercet::outdated(compiled.archive(), &sources)?.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn outdated(archive: &Archive, sources: &[impl AsRef<Path>]) -> io::Result<Vec<String>> {
    let summary = archive.summary();
    let mut reasons = Vec::new();
    if summary.compiler != VERSION {
        reasons.push(format!(
            "it was compiled by version {}, and this is {VERSION}",
            summary.compiler
        ));
    }
    let mut recorded = Vec::new();
    for file in &summary.sources {
        let Some(source) = sources.get(file.origin) else {
            reasons.push(format!("{} is no longer a source", file.path));
            continue;
        };
        let path = folder(source.as_ref()).join(&file.path);
        match fingerprint(&path) {
            Ok(found) if found == file.fingerprint => {}
            Ok(_) => reasons.push(format!("{} has changed", path.display())),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                reasons.push(format!("{} is gone", path.display()))
            }
            Err(error) => {
                return Err(io::Error::new(
                    error.kind(),
                    format!("cannot read {}: {error}", path.display()),
                ));
            }
        }
        recorded.extend(path.canonicalize());
    }
    for source in sources.iter().map(AsRef::as_ref) {
        let found = source.canonicalize().map_err(|error| {
            io::Error::new(error.kind(), format!("cannot read {}: {error}", source.display()))
        })?;
        if !recorded.contains(&found) {
            reasons.push(format!("it was not compiled from {}", source.display()));
        }
    }
    Ok(reasons)
}

fn fingerprint(path: &Path) -> io::Result<u64> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Xxh3::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.digest()),
            length => hasher.update(&buffer[..length]),
        }
    }
}
