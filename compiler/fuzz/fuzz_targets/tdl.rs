//! A TDL grammar with its configuration, and every kind of file that this can name.
//!
//! The input's first byte, a letter, says which file of two working grammars the rest replaces.
#![no_main]

use tercet_fuzz::{compile, exercise};

const SENTENCES: &[&str] = &[
    "Owls see mice.",
    "barn owls kick pails",
    "pails kick-kick owls!",
    "mice",
    "Owls sing.",
    "owls see a.org é",
];

macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_bytes!(concat!($folder, $name)))),*]
    };
}

const SIGNS: &[(&str, &[u8])] = files!("../../tests/signs/":
    "config.tdl", "grammar.tdl", "labels.tdl", "idioms.mtr", "predicates.smi", "tokens.rpp",
    "properties.vpm", "irregs.tab");
const INPUT: &[(&str, &[u8])] = files!("../seeds/input/":
    "config.tdl", "grammar.tdl", "mapping.tdl", "labels.tdl", "tokens.rpp", "tagger.hmm",
    "ranking.mem", "predicates.smi");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Without a slash, no path leaves the grammar's folder.
    let Some((&choice, content)) = bytes.split_first().filter(|_| !bytes.contains(&b'/')) else {
        return;
    };
    let choice = usize::from(choice.wrapping_sub(b'a')) % (SIGNS.len() + INPUT.len());
    let (mut files, at) = match choice.checked_sub(SIGNS.len()) {
        None => (SIGNS.to_vec(), choice),
        Some(at) => (INPUT.to_vec(), at),
    };
    files[at].1 = content;
    if let Some(archive) = compile(&files) {
        exercise(&archive, SENTENCES);
    }
});
