//! The result of compiling, and how it safely replaces a file.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use tercet_runtime::Archive;

use crate::source::Diagnostic;

/// An archive in memory, with what the compiler has to say about it.
///
/// ```
/// let compiled = tercet::compile_text("S -> 'hi' | Name", &tercet::Options::default())?;
/// assert!(compiled.warnings()[0].message().contains("`Name`"));
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("hi.tca");
/// compiled.save(&path)?;
/// assert_eq!(std::fs::read(&path)?, compiled.archive().as_bytes());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Compiled {
    pub(crate) archive: Archive,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) stages: Vec<(&'static str, Duration)>,
}

impl Compiled {
    /// The archive, ready to parse with.
    pub fn archive(&self) -> &Archive {
        &self.archive
    }

    /// The likely mistakes in the sources. Those of one kind are grouped.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The name of each stage, and the time that it took.
    pub fn stages(&self) -> &[(&'static str, Duration)] {
        &self.stages
    }

    /// Writes the archive beside `path`, syncs it, and renames it to `path`.
    ///
    /// If that fails or is cut short, a file that was at `path` stays whole. A process that has
    /// it open is not disturbed either way.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        save(&self.archive, path.as_ref())
    }
}

/// As [`Compiled::save`], for any archive.
pub fn save(archive: &Archive, path: &Path) -> io::Result<()> {
    // A symbolic link keeps pointing at the archive, and a device or a pipe is written to.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fs::write(path, archive.as_bytes());
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new()
        .prefix(".tercet-")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file_mut().write_all(archive.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    // Some systems cannot sync a folder. The archive is whole all the same.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
