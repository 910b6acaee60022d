//! Lexicon tables: UniMorph, CoNLL-U, CSV and TSV, in any encoding, plain or gzip.
#![no_main]

use tercet::Options;
use tercet_fuzz::{compile_with, exercise};

const GRAMMAR: &[u8] = b"\
%values NUM SG PL
%include 'table.tsv'
S[NUM=?n] -> N[NUM=?n, CASE=NOM] V[NUM=?n] | V[LEMMA=sing] | NOUN[Case=Nom]
S -> V[NOM=[PERSON=?p], ACC=[PERSON=?p]] | N[PSS=[NUM=PL], REMOTENESS=~RMT]
";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Each input is read as it comes, with its bad rows skipped, and in a layout that is named.
    let mut skipping = Options::default();
    skipping.skip_bad_rows = true;
    let mut named = skipping.clone();
    named.columns = ["form", "tags", "lemma"].map(String::from).into();
    named.split_tags = ":+,".into();
    let files = [("grammar.fcfg", GRAMMAR), ("table.tsv", bytes)];
    let [strict, skipping, named] =
        [Options::default(), skipping, named].map(|options| compile_with(&files, options));
    assert!(strict.is_none() || skipping.is_some(), "skipping made a good table fail");

    let text = String::from_utf8_lossy(bytes);
    let cells = text.split(['\t', '\n', ',', ';']).take(12);
    let words = Vec::from_iter(cells.chain(["owls sing"]));
    for archive in [skipping, named].iter().flatten() {
        exercise(archive, &words);
    }
});
