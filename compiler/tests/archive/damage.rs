//! Seeded damage is refused, and under a repaired checksum it causes no panic and no hang.
//!
//! `TERCET_DAMAGE_ROUNDS` sets how many changes each archive gets.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use fastrand::Rng;
use tercet_runtime::raw::container::repair_checksum;
use tercet_runtime::{Archive, ArchiveError, ParseError, Parser};

use crate::exercise::{SENTENCES, exercise};
use crate::{HEADER, compile, fixture, typed, untyped};

const HPSG_SENTENCES: &[&str] = &["Ada saw the geese in New York", "dog sleeps w/ ponies"];
const LENGTH: Range<usize> = 16..24;

fn rounds() -> u64 {
    std::env::var("TERCET_DAMAGE_ROUNDS").map_or(3_000, |rounds| rounds.parse().unwrap())
}

fn hpsg() -> Archive {
    let config = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora/hpsg/ace/config.tdl");
    compile(&config).archive().clone()
}

fn archives() -> [Archive; 3] {
    [untyped().archive().clone(), typed().archive().clone(), hpsg()]
}

#[test]
fn a_flipped_bit_is_refused_for_what_it_changed() {
    for archive in archives() {
        let (mut bytes, mut random) = (archive.as_bytes().to_vec(), Rng::with_seed(1));
        let bits = bytes.len() * 8;
        for bit in (0..HEADER * 8).chain((0..rounds()).map(|_| random.usize(..bits))) {
            let (at, mask) = (bit / 8, 1 << (bit % 8));
            let was_set = bytes[at] & mask != 0;
            bytes[at] ^= mask;
            let error = Archive::from_bytes(&bytes).unwrap_err();
            let is_right = match at {
                0..4 => matches!(error, ArchiveError::Foreign),
                8..12 if !was_set => matches!(error, ArchiveError::Newer { .. }),
                16..24 if !was_set => matches!(error, ArchiveError::Truncated { .. }),
                _ => matches!(error, ArchiveError::Damaged(_)),
            };
            assert!(is_right, "bit {bit}: {error}");
            bytes[at] ^= mask;
        }
    }
}

#[test]
fn a_truncated_archive_is_refused_with_both_lengths() {
    for archive in archives() {
        let (bytes, mut random) = (archive.as_bytes(), Rng::with_seed(2));
        let lengths = (0..rounds()).map(|_| random.usize(..bytes.len()));
        for length in (0..2 * HEADER).chain([bytes.len() - 1]).chain(lengths) {
            let needed = if length < HEADER { HEADER } else { bytes.len() };
            match Archive::from_bytes(&bytes[..length]) {
                Err(ArchiveError::Truncated { found, expected }) => {
                    assert_eq!((found, expected), (length as u64, needed as u64));
                }
                other => panic!("{length} bytes: {other:?}"),
            }
        }
    }
}

#[test]
fn a_truncated_archive_with_a_repaired_header_is_inconsistent() {
    for archive in archives() {
        let (whole, mut random) = (archive.as_bytes(), Rng::with_seed(3));
        for _ in 0..rounds() {
            let mut bytes = whole[..random.usize(HEADER..whole.len())].to_vec();
            let length = bytes.len() as u64;
            bytes[LENGTH].copy_from_slice(&length.to_le_bytes());
            repair_checksum(&mut bytes);
            let error = Archive::from_bytes(&bytes).unwrap_err();
            assert!(matches!(error, ArchiveError::Inconsistent(_)), "{error}");
        }
    }
}

#[test]
fn a_malformed_constraint_is_reported_by_the_first_sentence_that_needs_it() {
    let compiled = typed();
    let whole = compiled.archive().as_bytes();
    let mut reported = 0;
    // The first word of a term without records has its length in both halves.
    for (at, word) in whole.as_chunks::<8>().0.iter().enumerate() {
        if word[..4] != word[4..] || word[0] < 4 || word[1..4] != [0; 3] {
            continue;
        }
        let mut bytes = whole.to_vec();
        bytes[at * 8] += 1;
        repair_checksum(&mut bytes);
        let Ok(archive) = Archive::from_bytes(&bytes) else { continue };
        if let Err(error @ ParseError::Inconsistent(_)) = Parser::new(&archive).parse("owls sing") {
            assert!(error.to_string().contains("compile it again"), "{error}");
            assert!(matches!(archive.verify(), Err(ArchiveError::Inconsistent(_))));
            reported += 1;
        }
    }
    assert!(reported > 0);
}

/// Flips a bit, or gives an index a value that is likely to be in range or just outside it.
fn change(bytes: &mut [u8], random: &mut Rng) {
    let (numbers, _) = bytes[HEADER..].as_chunks_mut::<4>();
    let (at, other) = (random.usize(..numbers.len()), random.usize(..numbers.len()));
    let number = u32::from_le_bytes(numbers[at]);
    numbers[at] = u32::to_le_bytes(match random.u8(..8) {
        0 => number.wrapping_add(1),
        1 => number.wrapping_sub(1),
        2 => [0, u32::MAX][random.usize(..2)],
        3 => u32::from_le_bytes(numbers[other]),
        _ => number ^ 1 << random.u8(..32),
    });
}

fn survives_changes(archive: &Archive, sentences: &[&str]) {
    let (mut opened, mut panics) = (0, Vec::new());
    for seed in 0..rounds() {
        let (mut bytes, mut random) = (archive.as_bytes().to_vec(), Rng::with_seed(seed));
        (0..=seed % 3).for_each(|_| change(&mut bytes, &mut random));
        repair_checksum(&mut bytes);
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            Archive::from_bytes(&bytes).map(|archive| exercise(&archive, sentences))
        }));
        match outcome {
            Ok(Ok(_)) => opened += 1,
            Ok(Err(error)) => assert!(matches!(error, ArchiveError::Inconsistent(_)), "{error}"),
            Err(_) => panics.push(seed),
        }
    }
    assert!(panics.is_empty(), "these seeds panic: {panics:?}");
    assert!(opened > 0, "no change reached the parser");
}

#[test]
fn changes_to_an_untyped_archive_under_a_repaired_checksum_do_no_harm() {
    survives_changes(untyped().archive(), SENTENCES);
}

#[test]
fn changes_to_a_typed_archive_under_a_repaired_checksum_do_no_harm() {
    survives_changes(typed().archive(), SENTENCES);
}

#[test]
fn changes_to_an_hpsg_archive_under_a_repaired_checksum_do_no_harm() {
    survives_changes(&hpsg(), HPSG_SENTENCES);
}

#[test]
fn changes_to_weights_under_a_repaired_checksum_do_no_harm() {
    let grammar = "S -> S S [0.2] | A [0.3] | A 'b' A [0.5]\nA -> S [0.1] | 'a' [0.8] | 'b' [0.1]";
    let compiled = tercet::compile_text(grammar, &tercet::Options::default()).unwrap();
    survives_changes(compiled.archive(), &["a b a", "b"]);
}

#[test]
fn changes_to_a_model_under_a_repaired_checksum_do_no_harm() {
    let folder = tempfile::tempdir().unwrap();
    for file in std::fs::read_dir(fixture("typed")).unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    let features = [
        "(0) subject-verb plural verb-word",
        "(1) ^ subject-verb plural verb-word",
        "(2) ^ subject-verb plural stem",
        "(2) subject-verb plural stem \"mice\"",
        "(0) verb-word \"sing\"",
    ];
    let model = features.map(|feature| format!("(0) [1 {feature}] 0.5 {{0 0 0 0}} [0 0]\n"));
    std::fs::write(folder.path().join("model.mem"), model.concat()).unwrap();
    let config = folder.path().join("config.tdl");
    let text = std::fs::read_to_string(&config).unwrap();
    std::fs::write(&config, text + "maxent-model := \"model.mem\".").unwrap();
    let compiled = compile(&config);
    assert!(exercise(compiled.archive(), &["mice sing"]).contains("\"score\":2.5"));
    survives_changes(compiled.archive(), &["mice sing"]);
}
