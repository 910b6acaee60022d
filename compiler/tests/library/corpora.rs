//! The grammars in `corpora/` give the counts of their suites.

use std::path::Path;

use tercet_runtime::Parser;

fn passes(name: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora");
    let grammar = folder.join(format!("{name}.fcfg"));
    let compiled = tercet::compile(&[grammar], &tercet::Options::default()).unwrap();
    assert!(compiled.warnings().is_empty(), "{:?}", compiled.warnings());
    let mut parser = Parser::new(compiled.archive());
    let suite = std::fs::read_to_string(folder.join(format!("{name}.txt"))).unwrap();
    let lines = suite.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    for line in lines {
        let (count, sentence) = line.split_once(": ").unwrap();
        let forest = parser.parse(sentence).unwrap();
        assert_eq!(forest.unknown().len(), 0, "{sentence}");
        assert_eq!(forest.count().to_string(), count, "{sentence}");
        assert_eq!(forest.trees().flatten().count().to_string(), count);
    }
}

#[test]
fn german_agreement_holds() {
    passes("german");
}

#[test]
fn you_and_i_agrees_like_we() {
    passes("coordination");
}
