//! Lexicon tables: UniMorph, CoNLL-U, CSV and TSV, in any encoding, plain or gzip.
#![no_main]

use tercet_fuzz::{compile, exercise};

const GRAMMAR: &[u8] = b"\
%values NUM SG PL
%include 'table.tsv'
S[NUM=?n] -> N[NUM=?n, CASE=NOM] V[NUM=?n] | V[LEMMA=sing] | NOUN[Case=Nom]
";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(archive) = compile(&[("grammar.fcfg", GRAMMAR), ("table.tsv", bytes)]) {
        let text = String::from_utf8_lossy(bytes);
        let cells = text.split(['\t', '\n', ',', ';']).take(12);
        exercise(&archive, &Vec::from_iter(cells.chain(["owls sing"])));
    }
});
