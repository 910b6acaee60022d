//! Archives that the first release wrote. Every later one must open them and answer alike.
//!
//! Never rebuild the `.tca` files: what they protect is that they are old. The tests of the
//! command hold all of them to their recorded answers.

use tercet_runtime::{Archive, Parser};

use crate::{count, fixture};

fn open(name: &str) -> Archive {
    let archive = Archive::open(fixture(name)).unwrap();
    archive.verify().unwrap();
    archive
}

/// The first parse of `sentence` on one line, with features or without.
fn tree(archive: &Archive, sentence: &str, with_features: bool) -> String {
    let forest = Parser::new(archive).parse(sentence).unwrap();
    let tree = forest.tree(0).unwrap().unwrap();
    let text = match with_features {
        true => format!("{tree}"),
        false => format!("{tree:#}"),
    };
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[test]
fn an_untyped_archive_keeps_its_counts() {
    let archive = open("untyped.tca");
    for (expected, sentence) in [
        (1, "the owl sees the sheep"),
        (0, "the owl see the sheep"),
        (1, "mice the owl sees"),
        (1, "singing pleases Ada"),
        (1, "Ada sings"),
        (2, "Grace sings"),
        (0, "grace sings"),
        (2, "owls and mice and sheep sing"),
    ] {
        assert_eq!(count(&archive, sentence), expected, "{sentence}");
    }
}

#[test]
fn an_untyped_archive_keeps_its_trees_and_semantics() {
    let archive = open("untyped.tca");
    assert_eq!(
        tree(&archive, "the sheep sings", true),
        "(S[SEM=<sing(sheep)>] \
         (NP[CASE=nom, NUM=sg, SEM=sheep] \
         (Det[CASE=nom, NUM=sg] the) (N[CASE=nom, LEMMA=sheep, NUM=sg] sheep)) \
         (VP[NUM=sg, SEM=<\\x.sing(x)>] (V[LEMMA=sing, NUM=sg, -TR] sings)))"
    );
    let gerund = tree(&archive, "singing pleases Ada", true);
    assert!(gerund.contains("HEAD=gerund[FORM=ing]"), "{gerund}");
    assert!(gerund.contains("ARGS=([a, b]|[OBJ="), "{gerund}");
}

#[test]
fn an_untyped_archive_keeps_its_lemmas_and_sources() {
    let archive = open("untyped.tca");
    for (form, lemma) in [("mice", "mouse"), ("barn owls", "barnowl")] {
        let entries = Vec::from_iter(archive.lookup(form));
        assert_eq!(entries.len(), 1);
        assert_eq!(entries[0].lemma().unwrap(), lemma);
        assert_eq!(entries[0].features().unwrap().to_string(), "[NUM=pl]");
    }
    let sources = archive.summary().sources.into_iter();
    let paths = Vec::from_iter(sources.map(|source| source.path));
    assert_eq!(paths, ["grammar.fcfg", "words.tsv"]);
}

#[test]
fn a_typed_archive_keeps_its_counts_and_trees() {
    let archive = open("typed.tca");
    for (expected, sentence) in [
        (1, "Owls sing."),
        (0, "owl sing"),
        (1, "mice sing"),
        (0, "mouses sing"),
        (1, "barn-owl sings!"),
    ] {
        assert_eq!(count(&archive, sentence), expected, "{sentence}");
    }
    assert_eq!(
        tree(&archive, "mice sing", false),
        "(subject-verb (plural (mouse mice)) (sing sing))"
    );
}

#[test]
fn a_typed_archive_keeps_its_mrs() {
    let forest = Parser::new(&open("typed.tca")).parse("owls sing").unwrap();
    assert_eq!(
        Vec::from_iter(forest.mrs().unwrap().map(Result::unwrap)),
        ["[ LTOP: h0 INDEX: e2 RELS: < [ \"_owl_n\" LBL: h3 ARG0: x4 [ x NUM: pl ] ] \
          [ \"_sing_v\" LBL: h1 ARG0: e2 ARG1: x4 ] > HCONS: < h0 qeq h1 > ]"]
    );
}
