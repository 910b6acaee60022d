//! Shorthands for compiling a grammar and parsing with it.

use std::ops::Range;
use std::path::Path;

use tercet::{Compiled, Options};
use tercet_runtime::{Archive, Forest, Parser, Tree, Value};

pub fn compile(grammar: &str) -> Compiled {
    tercet::compile_text(grammar, &Options::default()).unwrap_or_else(|error| panic!("{error}"))
}

/// Compiles the first of `files`, each a name and a text, in a folder that has them all.
pub fn compile_files(files: &[(&str, &str)]) -> Compiled {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let source = folder.path().join(Path::new(files[0].0));
    tercet::compile(&[source], &Options::default()).unwrap_or_else(|error| panic!("{error}"))
}

/// The line, the column and the message of the first error.
pub fn error(grammar: &str) -> (u32, u32, String) {
    let error = tercet::compile_text(grammar, &Options::default()).unwrap_err();
    let first = &error.diagnostics()[0];
    (first.line().unwrap(), first.column().unwrap(), first.message().into())
}

pub fn parse(compiled: &Compiled, sentence: &str) -> Forest {
    Parser::new(compiled.archive()).parse(sentence).unwrap()
}

pub fn first_tree(compiled: &Compiled, sentence: &str) -> Tree {
    parse(compiled, sentence).tree(0).expect("there is a parse").unwrap()
}

/// The value of `feature` at the root of the first tree, without its tag.
pub fn root_value(compiled: &Compiled, sentence: &str, feature: &str) -> String {
    let tree = first_tree(compiled, sentence);
    match tree.features().get(feature) {
        Some(Value::And(parts)) if matches!(parts[0], Value::Variable(_)) => parts[1].to_string(),
        Some(value) => value.to_string(),
        None => panic!("no {feature} in {tree}"),
    }
}

/// Checks that each sentence has that many parses, and that many trees.
#[track_caller]
pub fn assert_counts(compiled: &Compiled, expected: &[(u64, &str)]) {
    let mut parser = Parser::new(compiled.archive());
    for &(count, sentence) in expected {
        let forest = parser.parse(sentence).unwrap();
        assert_eq!(forest.count().to_u64(), Some(count), "{sentence}");
        assert_eq!(forest.trees().map(Result::unwrap).count() as u64, count, "{sentence}");
    }
}

pub fn figure(archive: &Archive, name: &str) -> u64 {
    let figures = archive.summary().figures;
    figures
        .iter()
        .find(|(other, _)| other == name)
        .unwrap_or_else(|| panic!("no {name} in {figures:?}"))
        .1
}

/// What `item` makes of each number below `count`, with `separator` between.
pub fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(item)).join(separator)
}

/// The seeds of a random test: `usual`, unless `TERCET_SEEDS` names others.
pub fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("TERCET_SEEDS") else { return usual };
    let (first, end) = text.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}
