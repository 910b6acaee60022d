//! Tells whether an archive is what its sources would compile to, from what it records of them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use tercet_runtime::Archive;
use tercet_runtime::raw::Circumstances;
use xxhash_rust::xxh3::Xxh3;

use super::Options;
use crate::emit::provenance::{VERSION, folder, from_folder_of};

/// Why `archive` is not what `sources` would now compile to with `options`. It is current if there
/// is no reason.
///
/// This reads the files that the archive's fingerprints name, and compiles nothing.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let (sources, mut options) = ([folder.path().join("hi.cfg")], tercet::Options::default());
/// std::fs::write(&sources[0], "S -> 'hi'")?;
/// let compiled = tercet::compile(&sources, &options)?;
/// assert!(tercet::outdated_with_options(compiled.archive(), &sources, &options)?.is_empty());
/// options.encoding = Some("windows-1250".into());
/// assert_eq!(tercet::outdated_with_options(compiled.archive(), &sources, &options)?.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn outdated_with_options(
    archive: &Archive,
    sources: &[impl AsRef<Path>],
    options: &Options,
) -> io::Result<Vec<String>> {
    let mut reasons = outdated(archive, sources)?;
    let (then, now) = (Circumstances::of(archive).options, options.fingerprint());
    if then != now {
        let [then, now] = [then, &now].map(|it| if it.is_empty() { "no options" } else { it });
        reasons.push(format!("it was compiled with {then}, and now there is {now}"));
    }
    Ok(reasons)
}

/// As [`outdated_with_options`], for the options that `archive` was compiled with.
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
    if summary.format != Archive::FORMAT {
        let (then, now) = (summary.format, Archive::FORMAT);
        reasons.push(format!("it has format {then}, and this release writes format {now}"));
    }
    let circumstances = Circumstances::of(archive);
    for (source, file) in sources
        .iter()
        .take(1)
        .flat_map(|it| circumstances.absent.iter().map(move |file| (it, file)))
    {
        let path = folder(source.as_ref()).join(file);
        reasons.extend(path.is_file().then(|| format!("{} is new", path.display())));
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
    let names = sources.iter().map(|source| from_folder_of(source.as_ref(), source.as_ref()));
    if reasons.is_empty() && !names.eq(circumstances.named.iter().copied()) {
        reasons.push(format!("it was compiled from {}", circumstances.named.join(", then ")));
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
