//! The header says what a file is, and the directory lets the format grow.

use std::fs;

use tercet_runtime::raw::container::repair_checksum;
use tercet_runtime::{Archive, ArchiveError};

use crate::exercise::{SENTENCES, exercise};
use crate::{DIRECTORY_ENTRY, HEADER, count, fixture, typed, untyped};

/// The id and the content of each section, read as `docs/archive.md` says.
fn sections(bytes: &[u8]) -> Vec<(u64, &[u8])> {
    let number = |at: usize| u64::from_le_bytes(bytes[at..at + 8].try_into().unwrap());
    let count = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
    let entries = (0..count).map(|entry| HEADER + entry * DIRECTORY_ENTRY);
    let content = |at| &bytes[number(at + 8) as usize..][..number(at + 16) as usize];
    entries.map(|at| (number(at), content(at))).collect()
}

/// The archive of `sections`, written as `docs/archive.md` says.
fn seal(sections: &[(u64, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; HEADER + sections.len() * DIRECTORY_ENTRY];
    for (entry, &(id, content)) in sections.iter().enumerate() {
        bytes.resize(bytes.len().next_multiple_of(64), 0);
        let fields = [id, bytes.len() as u64, content.len() as u64].map(u64::to_le_bytes);
        bytes[HEADER + entry * DIRECTORY_ENTRY..][..DIRECTORY_ENTRY]
            .copy_from_slice(fields.as_flattened());
        bytes.extend_from_slice(content);
    }
    let length = bytes.len() as u64;
    bytes[..8].copy_from_slice(b"\x89TCA\r\n\x1a\n");
    bytes[8..12].copy_from_slice(&Archive::FORMAT.to_le_bytes());
    bytes[12..16].copy_from_slice(&(sections.len() as u32).to_le_bytes());
    bytes[16..24].copy_from_slice(&length.to_le_bytes());
    repair_checksum(&mut bytes);
    bytes
}

#[test]
fn the_envelope_is_as_documented() {
    let compiled = untyped();
    let bytes = compiled.archive().as_bytes();
    assert!(seal(&sections(bytes)) == bytes);
}

#[test]
fn an_unknown_section_is_passed_over() {
    let compiled = untyped();
    let mut sections = sections(compiled.archive().as_bytes());
    sections.insert(2, (1_000, b"from a later release"));
    let grown = Archive::from_bytes(&seal(&sections)).unwrap();
    assert_eq!(exercise(&grown, SENTENCES), exercise(compiled.archive(), SENTENCES));
}

#[test]
fn accelerators_of_unknown_versions_change_no_answer() {
    let is_accelerator = |id: u64| id & 0xffff_ffff >= 100;
    // The first line describes the sections.
    let answers = |archive: &Archive| {
        archive.verify().unwrap();
        exercise(archive, SENTENCES).split_once('\n').unwrap().1.to_owned()
    };
    for compiled in [untyped(), typed()] {
        let all = sections(compiled.archive().as_bytes());
        let (meaning, accelerators) = all.split_at(all.partition_point(|it| !is_accelerator(it.0)));
        assert!(compiled.archive().is_tdl() || accelerators.len() >= 3);
        let expected = answers(compiled.archive());
        for unknown in 1..1 << accelerators.len() {
            let later = accelerators.iter().enumerate().map(|(at, &(id, content))| {
                if unknown >> at & 1 == 1 {
                    (id + (1 << 32), &b"another layout"[..])
                } else {
                    (id, content)
                }
            });
            let bytes = seal(&Vec::from_iter(meaning.iter().copied().chain(later)));
            assert_eq!(answers(&Archive::from_bytes(&bytes).unwrap()), expected, "{unknown:b}");
        }
    }
}

#[test]
fn a_missing_or_repeated_section_is_inconsistent() {
    let compiled = untyped();
    let all = sections(compiled.archive().as_bytes());
    for required in 0..5 {
        let (mut fewer, mut more) = (all.clone(), all.clone());
        more.push(fewer.remove(required));
        for sections in [fewer, more] {
            let error = Archive::from_bytes(&seal(&sections)).unwrap_err();
            assert!(matches!(error, ArchiveError::Inconsistent(_)), "{error}");
        }
    }
}

#[test]
fn a_newer_archive_names_both_versions_and_the_remedy() {
    let mut bytes = untyped().archive().as_bytes().to_vec();
    bytes[8] = 7;
    let error = Archive::from_bytes(&bytes).unwrap_err();
    let ArchiveError::Newer { found, supported } = error else {
        panic!("{error}");
    };
    assert_eq!((found, supported), (7, Archive::FORMAT));
    assert!(error.to_string().contains("upgrade"), "{error}");
}

#[test]
fn a_source_is_foreign() {
    let error = Archive::open(fixture("untyped/grammar.fcfg")).unwrap_err();
    assert!(matches!(error, ArchiveError::Foreign), "{error}");
}

#[test]
fn an_empty_file_is_truncated() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let error = Archive::open(file.path()).unwrap_err();
    assert!(matches!(error, ArchiveError::Truncated { found: 0, .. }));
}

#[test]
fn a_missing_file_and_a_folder_cannot_be_read() {
    for path in [fixture("absent.tca"), fixture("typed")] {
        assert!(matches!(Archive::open(path), Err(ArchiveError::Io(_))));
    }
}

#[test]
fn added_bytes_and_changed_line_ends_are_damage() {
    let compiled = untyped();
    let bytes = compiled.archive().as_bytes();
    let without_returns = bytes.iter().copied().filter(|&byte| byte != b'\r');
    for bytes in [[bytes, b"\n"].concat(), without_returns.collect()] {
        let error = Archive::from_bytes(&bytes).unwrap_err();
        assert!(matches!(error, ArchiveError::Damaged(_)), "{error}");
    }
}

#[test]
fn a_read_only_file_opens() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("grammar.tca");
    untyped().save(&path).unwrap();
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    assert_eq!(count(&Archive::open(&path).unwrap(), "owls sing"), 1);
}

#[test]
fn bytes_open_at_any_alignment() {
    let shifted = [&[0], untyped().archive().as_bytes()].concat();
    let archive = Archive::from_bytes(&shifted[1..]).unwrap();
    assert_eq!(count(&archive, "owls sing"), 1);
}

#[test]
fn verify_finds_the_damage_that_a_quick_opening_leaves() {
    let mut bytes = untyped().archive().as_bytes().to_vec();
    bytes[HEADER - 1] ^= 1;
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let archive = Archive::open_without_checksum(&file).unwrap();
    assert!(matches!(archive.verify(), Err(ArchiveError::Damaged(_))));
}

#[test]
fn verify_finds_a_broken_name_under_a_valid_checksum() {
    let mut bytes = untyped().archive().as_bytes().to_vec();
    let at = bytes.windows(6).position(|name| name == b"gerund").unwrap();
    bytes[at] = 0xff;
    repair_checksum(&mut bytes);
    let outcome = Archive::from_bytes(&bytes).and_then(|archive| archive.verify());
    assert!(matches!(outcome, Err(ArchiveError::Inconsistent(_))));
}
