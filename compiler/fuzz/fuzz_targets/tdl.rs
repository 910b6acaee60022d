//! A TDL grammar with its configuration, REPP, VPM, irregular forms, SEM-I, idioms and labels.
//!
//! The input's first byte, a digit, says which file of a working grammar the rest replaces.
#![no_main]

use tercet_fuzz::{compile, exercise};

const SENTENCES: &[&str] = &[
    "Owls see mice.",
    "barn owls kick pails",
    "pails kick-kick owls!",
    "mice",
    "owls see a.org é",
];

macro_rules! files {
    ($($name:literal),*) => {
        [$(($name, include_bytes!(concat!("../../tests/signs/", $name)))),*]
    };
}

const FILES: [(&str, &[u8]); 8] = files!(
    "config.tdl",
    "grammar.tdl",
    "labels.tdl",
    "idioms.mtr",
    "predicates.smi",
    "tokens.rpp",
    "properties.vpm",
    "irregs.tab"
);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Without a slash, no path leaves the grammar's folder.
    let Some((&choice, content)) = bytes.split_first().filter(|_| !bytes.contains(&b'/')) else {
        return;
    };
    let mut files = FILES;
    files[usize::from(choice.wrapping_sub(b'0')) % FILES.len()].1 = content;
    if let Some(archive) = compile(&files) {
        exercise(&archive, SENTENCES);
    }
});
