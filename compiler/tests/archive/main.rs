//! An archive can be built anywhere, replaced while in use, and opened without trusting it.

mod damage;
mod envelope;
mod exercise;
mod format1;
mod repeatable;
mod replacement;
mod threads;

use std::path::{Path, PathBuf};

use tercet::{Compiled, Options};
use tercet_runtime::{Archive, Parser};

/// The length of the header, and of an entry in the directory that follows it.
const HEADER: usize = 32;
const DIRECTORY_ENTRY: usize = 24;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/archive/format1").join(name)
}

fn compile(source: &Path) -> Compiled {
    tercet::compile(&[source], &Options::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn untyped() -> Compiled {
    compile(&fixture("untyped/grammar.fcfg"))
}

fn typed() -> Compiled {
    compile(&fixture("typed/config.tdl"))
}

fn count(archive: &Archive, sentence: &str) -> u64 {
    let forest = Parser::new(archive).parse(sentence).unwrap();
    forest.count().to_u64().unwrap()
}
