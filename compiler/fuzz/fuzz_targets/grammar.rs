//! `.fcfg`, `.cfg` and `.pcfg` files, compiled and parsed with. The first line is also the sentences.
#![no_main]

use tercet_fuzz::{compile, exercise, may_leave_folder};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if may_leave_folder(bytes) {
        return;
    }
    let text = String::from_utf8_lossy(bytes);
    let first = text.lines().next().unwrap_or_default();
    let name = match first.len() - first.trim_start_matches('#').len() {
        2 => "grammar.cfg",
        3 => "grammar.pcfg",
        _ => "grammar.fcfg",
    };
    let included = ("more.fcfg", &b"S -> 'more'\n"[..]);
    if let Some(archive) = compile(&[(name, bytes), included]) {
        let sentences = first.trim_start_matches('#').split(',').take(3);
        exercise(&archive, &Vec::from_iter(sentences));
    }
});
