//! Saving replaces an archive whole or not at all.

use std::fs;
use std::path::{Path, PathBuf};

use tercet_runtime::Archive;

use crate::{count, typed, untyped};

fn files(folder: &Path) -> Vec<PathBuf> {
    let files = fs::read_dir(folder).unwrap();
    files.map(|file| file.unwrap().path()).collect()
}

#[test]
#[cfg(unix)]
fn a_mapped_archive_is_undisturbed_by_its_replacement() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("grammar.tca");
    untyped().save(&path).unwrap();
    let old = Archive::open(&path).unwrap();
    typed().save(&path).unwrap();
    old.verify().unwrap();
    assert_eq!(count(&old, "Ada sings"), 1);
    assert_eq!(count(&Archive::open(&path).unwrap(), "Ada sings"), 0);
    assert_eq!(files(folder.path()), [path]);
}

#[test]
#[cfg(unix)]
fn a_reader_never_sees_half_an_archive() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("grammar.tca");
    let versions = [untyped(), typed()];
    versions[0].save(&path).unwrap();
    std::thread::scope(|scope| {
        let saves = versions.iter().cycle().take(20);
        let writer = scope.spawn(|| saves.for_each(|version| version.save(&path).unwrap()));
        while !writer.is_finished() {
            assert_eq!(count(&Archive::open(&path).unwrap(), "owls sing"), 1);
        }
    });
}

#[test]
fn a_save_that_fails_leaves_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    let compiled = untyped();
    assert!(compiled.save(folder.path().join("absent/a.tca")).is_err());
    assert!(compiled.save(folder.path().join("a".repeat(300))).is_err());
    assert!(compiled.save(folder.path()).is_err());
    assert!(files(folder.path()).is_empty());
}

/// A limit on file size stands for a full disk or, where its signal is not ignored, for a kill.
#[test]
#[cfg(unix)]
fn a_build_that_cannot_write_or_is_killed_leaves_the_old_archive_whole() {
    for (signal, status) in [("trap '' XFSZ", Some(2)), ("ulimit -c 0", None)] {
        let folder = tempfile::tempdir().unwrap();
        let (path, old) = (folder.path().join("grammar.tca"), typed());
        old.save(&path).unwrap();
        let script = format!(r#"{signal}; ulimit -f 1; exec "$0" compile "$1" -o "$2""#);
        let run = std::process::Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_tercet")])
            .args([&crate::fixture("untyped/grammar.fcfg"), &path])
            .output()
            .unwrap();
        assert_eq!(run.status.code(), status, "{run:?}");
        assert!(fs::read(&path).unwrap() == old.archive().as_bytes());
        assert!(status.is_none() || files(folder.path()) == [path]);
    }
}

#[test]
#[cfg(unix)]
fn a_replacement_keeps_the_link_and_the_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("a.tca"), folder.path().join("b.tca"));
    typed().save(&path).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o440)).unwrap();
    symlink(&path, &link).unwrap();
    untyped().save(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o440);
    assert_eq!(count(&Archive::open(&path).unwrap(), "Ada sings"), 1);
}
