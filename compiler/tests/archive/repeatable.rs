//! The same sources give the same bytes.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use tercet::Options;

use crate::{compile, fixture};

const SOURCES: [(&str, &str); 2] = [("untyped", "grammar.fcfg"), ("typed", "config.tdl")];

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for file in fs::read_dir(from).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), to.join(file.file_name())).unwrap();
    }
}

fn assert_same_on_any_threads(source: &Path) {
    let expected = compile(source);
    for threads in [1, 2, 3, 8] {
        let mut options = Options::default();
        options.threads = threads;
        options.warnings = threads % 2 == 0;
        let found = tercet::compile(&[source], &options).unwrap();
        let is_same = found.archive().as_bytes() == expected.archive().as_bytes();
        assert!(is_same, "{} on {threads} threads", source.display());
    }
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    for (folder, source) in SOURCES {
        assert_same_on_any_threads(&fixture(folder).join(source));
    }
}

#[test]
fn the_number_of_threads_changes_no_byte_of_a_large_lexicon() {
    let (mut grammar, mut table) = ("%include 'words.tsv'\n".to_owned(), String::new());
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..400 {
        let [a, b, c, d] = [(); 4].map(|()| random.u8(..9));
        writeln!(grammar, "X{a}[F=?f, G=(v{b}|v{c})] -> X{d}[G=?f] N[F=~v{a}]").unwrap();
    }
    for _ in 0..100_000 {
        let (stem, ending, tag) = (random.u32(..20_000), random.u8(..6), random.u8(..9));
        writeln!(table, "w{stem}\tw{stem}e{ending}\tN;F=v{tag};G=v{ending}").unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("grammar.fcfg"), grammar).unwrap();
    fs::write(folder.path().join("words.tsv"), table).unwrap();
    assert_same_on_any_threads(&folder.path().join("grammar.fcfg"));
}

#[test]
fn the_place_of_the_sources_and_the_way_to_it_change_no_byte() {
    let elsewhere = tempfile::tempdir().unwrap();
    for (folder, source) in SOURCES {
        let expected = compile(&fixture(folder).join(source));
        let copy = elsewhere.path().join(folder).join("größer und tiefer");
        copy_folder(&fixture(folder), &copy);
        let relative = Path::new("./tests/archive/format1").join(folder);
        let roundabout = fixture("typed").join("..").join(folder);
        for place in [copy, relative, roundabout] {
            let found = compile(&place.join(source));
            let is_same = found.archive().as_bytes() == expected.archive().as_bytes();
            assert!(is_same, "{}", place.display());
        }
    }
}

#[test]
fn an_archive_is_current_until_a_file_that_it_read_changes() {
    let folder = tempfile::tempdir().unwrap();
    copy_folder(&fixture("untyped"), folder.path());
    let source = folder.path().join("grammar.fcfg");
    let compiled = compile(&fixture("untyped/grammar.fcfg"));
    let reasons = || tercet::outdated(compiled.archive(), &[&source]).unwrap();
    assert!(reasons().is_empty());
    fs::write(folder.path().join("words.tsv"), "hen\thens\tN;pl\n").unwrap();
    assert!(matches!(&reasons()[..], [reason] if reason.contains("words.tsv")));
}
