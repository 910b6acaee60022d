//! Start categories, partial parses, tagged words, guesses, lemmas and attribute-value trees.

use tercet_runtime::{Options, Parser, Tagged, Value};

use crate::support::*;

const GRAMMAR: &str = "
    S -> NP[NUM=?n] V[NUM=?n]
    NP[NUM=?n, CASE=?c] -> Det[NUM=?n, CASE=?c] N[NUM=?n]
    Det[NUM=$d(sg|pl), CASE=$d(nom|gen)] -> 'der'
    N[NUM=sg] -> 'Hund'
    N[NUM=pl] -> 'Hunde'
    V[NUM=sg] -> 'bellt'";

fn category(name: &str, features: &[(&str, &str)]) -> Value {
    let features = [&[(Value::NAME, name)], features].concat().into_iter();
    Value::Structure(features.map(|(name, atom)| (name.into(), Value::text(atom))).collect())
}

#[test]
fn a_start_category_may_test_what_no_rule_does() {
    let grammar = compile(GRAMMAR);
    let count = |start: Value, sentence| {
        let mut options = Options::default();
        options.start = Some(start);
        let mut parser = Parser::with_options(grammar.archive(), options).ok()?;
        parser.parse(sentence).unwrap().count().to_u64()
    };
    assert_eq!(count(Value::text("NP"), "der Hund"), Some(1));
    assert_eq!(count(Value::text("NP"), "der Hund bellt"), Some(0));
    assert_eq!(count(category("NP", &[("CASE", "gen")]), "der Hunde"), Some(1));
    assert_eq!(count(category("NP", &[("CASE", "gen")]), "der Hund"), Some(0));
    assert_eq!(count(category("NP", &[("CASE", "other")]), "der Hund"), Some(0));
    assert_eq!(count(Value::text("PP"), "der Hund"), None);
}

#[test]
fn a_cover_has_the_fewest_phrases_and_passes_over_unknown_words() {
    let grammar = compile(GRAMMAR);
    let mut parser = Parser::new(grammar.archive());
    let forest = parser.parse("der Hund bellt laut der Hunde bellt").unwrap();
    let cover = parser.cover(&forest).unwrap();
    let phrases = Vec::from_iter(cover.iter().map(|tree| (tree.label(), tree.span())));
    assert_eq!(phrases, [("S", 0..3), ("NP", 4..6), ("V", 6..7)]);
}

#[test]
fn tags_stand_in_for_entries() {
    let grammar = compile(GRAMMAR);
    let mut parser = Parser::new(grammar.archive());
    let mut count = |noun, verb| {
        let tagged =
            |form, name, number| Tagged::new(form, None, Some(category(name, &[("NUM", number)])));
        let tokens =
            [Tagged::new("der", None, None), tagged("x", "N", noun), tagged("y", "V", verb)];
        parser.parse_tagged(&tokens).unwrap().count().to_u64().unwrap()
    };
    assert_eq!([count("pl", "pl"), count("pl", "sg"), count("du", "du")], [1, 0, 0]);
}

#[test]
fn tags_that_the_grammar_never_names_agree_only_with_themselves() {
    let grammar = compile("S -> W[F=?f] W[F=?f]\nW[F=a] -> 'a'");
    let mut parser = Parser::new(grammar.archive());
    let mut count = |atoms: [&str; 2]| {
        let tokens = atoms.map(|atom| Tagged::new("w", None, Some(category("W", &[("F", atom)]))));
        parser.parse_tagged(&tokens).ok()?.count().to_u64()
    };
    assert_eq!([count(["b", "b"]), count(["b", "a"])], [Some(1), Some(0)]);
    assert_ne!(count(["b", "c"]), Some(1));
}

#[test]
fn a_guess_covers_whole_words_outside_the_lexicon() {
    let grammar =
        compile(&format!("{GRAMMAR}\n%unknown '[A-Z].*' N[NUM=sg]\n%unknown '.*t' V[NUM=sg]"));
    let counts = [
        (1, "der Wolf heult"),
        (0, "der Hunde heult"),
        (0, "der wOlf heult"),
        (0, "der Wolf heulte"),
    ];
    assert_counts(&grammar, &counts);
}

#[test]
fn rules_test_and_compare_lemmas() {
    let grammar = compile_files(&[
        (
            "grammar.fcfg",
            "%include \"verbs.tsv\"
             S -> V[LEMMA=haben] 'only' | V[LEMMA=~haben] 'not' | V[LEMMA=(sein|gehen)] 'either'
             S -> V[LEMMA=?l] V[LEMMA=?l] | V[LEMMA=$d(haben|sein), NUMBER=$d(SG|PL)] 'paired'",
        ),
        (
            "verbs.tsv",
            "haben\that\tV;SG\nhaben\thaben\tV;PL\nsein\tist\tV;SG\nsein\tsind\tV;PL\ntun\ttut\tV;SG\n",
        ),
    ]);
    for sentence in
        ["hat only", "ist not", "sind either", "hat haben", "tut tut", "hat paired", "sind paired"]
    {
        assert_counts(&grammar, &[(1, sentence)]);
    }
    for sentence in ["ist only", "haben not", "tut either", "hat tut", "haben paired", "ist paired"]
    {
        assert_counts(&grammar, &[(0, sentence)]);
    }
}

#[test]
fn only_indexed_attributes_agree_across_a_production() {
    let grammar = compile(
        "%start S
         %schema {[num: sg [gnd: m, f], pl]}
         S -> A{[num: sg, pl](gnd: m, f)} B{[num: sg, pl](gnd: m, f)}
         S -> 'nested' A{Noun:: [num: sg [gnd: m, f], pl]} B{Noun}
         A{[num: sg [gnd: m]]} -> 'm'
         A[num=pl, gnd=m] -> 'ms'
         B{[num: sg [gnd: f], pl]} -> 'f'
         B[num=pl, gnd=f] -> 'fs'",
    );
    assert_counts(&grammar, &[(1, "m f"), (0, "m fs"), (0, "nested m f"), (1, "nested ms fs")]);
}
