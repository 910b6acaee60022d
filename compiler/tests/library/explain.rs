//! `Parser::explain`.

use tercet_runtime::{Archive, Explanation, Parser};

const GRAMMAR: &str = "S -> NP[CASE=nom, NUM=?n] VP[NUM=?n]
VP[NUM=?n] -> V[NUM=?n] | V[NUM=?n] NP[CASE=acc]
NP[CASE=?c, NUM=?n] -> Det[CASE=?c, NUM=?n, GND=?g] N[CASE=?c, NUM=?n, GND=?g]
Det[CASE=nom, NUM=sg, GND=m] -> 'der'
Det[CASE=$d(acc|dat), NUM=$d(sg|pl), GND=$d(m|?)] -> 'den'
Det[CASE=(nom|acc), NUM=$d(sg|pl), GND=$d(f|?)] -> 'die'
N[NUM=sg, GND=m] -> 'Fuchs'
N[NUM=sg, GND=f] -> 'Eule'
N[CASE=~dat, NUM=pl, GND=n] -> 'Hühner'
V[NUM=sg] -> 'jagt'
V[NUM=pl] -> 'jagen'
";

fn explain(grammar: &str, sentence: &str) -> Explanation {
    let compiled = tercet::compile_text(grammar, &Default::default()).unwrap();
    Parser::new(compiled.archive()).explain(sentence).unwrap()
}

fn hpsg() -> Archive {
    let config = concat!(env!("CARGO_MANIFEST_DIR"), "/../corpora/hpsg/ace/config.tdl");
    tercet::compile(&[config], &Default::default()).unwrap().archive().clone()
}

#[test]
fn the_first_miss_names_the_feature_at_fault_and_its_rule() {
    for (sentence, clash, line) in [
        ("der Eule jagt", "at GND, m clashes with f", 3),
        ("der Fuchs jagen die Eule", "at NUM, sg clashes with pl", 1),
        ("die Eule jagt der Fuchs", "at CASE, acc clashes with nom", 2),
        ("die Eule jagt den Hühner", "at CASE, dat clashes with", 3),
    ] {
        let miss = explain(GRAMMAR, sentence).misses.remove(0);
        assert!(miss.clash.to_string().starts_with(clash), "{sentence}: {}", miss.clash);
        assert_eq!(miss.rule.unwrap().line, line, "{sentence}");
    }
}

#[test]
fn a_sentence_that_parses_has_nothing_to_explain() {
    let explanation = explain(GRAMMAR, "die Eule jagt");
    assert_eq!(explanation.count.to_u64(), Some(1));
    assert!(explanation.misses.is_empty() && explanation.constituents.is_empty());
}

#[test]
fn an_unknown_word_comes_with_a_near_spelling_and_the_constituents_around_it() {
    let explanation = explain(GRAMMAR, "die Eule jgat den Fuchs");
    assert_eq!(explanation.unknown[0].position, 2);
    assert_eq!(explanation.unknown[0].similar, ["jagt"]);
    assert_eq!(
        Vec::from_iter(explanation.constituents.iter().map(|tree| tree.span())),
        [0..2, 3..5]
    );
}

#[test]
fn a_category_that_spans_the_sentence_can_miss_the_start_category() {
    let miss = explain("%start S[+FIN]\nS[FIN=?f] -> V[FIN=?f] 'up'\nV[-FIN] -> 'go'", "go up")
        .misses
        .remove(0);
    assert_eq!((miss.rule, miss.clash.path), (None, vec!["FIN".into()]));
    assert_eq!(explain(GRAMMAR, "der Fuchs").misses[0].clash.to_string(), "S clashes with NP");
}

#[test]
fn an_empty_category_between_two_that_disagree_does_not_hide_them() {
    let grammar = "S -> A[F=?f] E B[F=?f]\nE ->\nA[F=x] -> 'a'\nB[F=y] -> 'b'";
    assert_eq!(explain(grammar, "a b").misses[0].clash.path, ["F"]);
}

#[test]
fn every_ungrammatical_sentence_of_the_tdl_grammar_is_explained() {
    let (archive, mut misses) = (hpsg(), 0);
    let mut parser = Parser::new(&archive);
    for sentence in include_str!("../../../corpora/hpsg/sentences.txt")
        .lines()
        .filter_map(|line| line.strip_prefix("0:"))
    {
        let explanation = parser.explain(sentence).unwrap();
        assert!(explanation.count.is_zero());
        misses += explanation.misses.len();
        assert!(
            explanation.misses.len() + explanation.unknown.len() + explanation.constituents.len()
                > 0,
            "{sentence}"
        );
        assert!(
            explanation
                .misses
                .iter()
                .flat_map(|miss| &miss.rule)
                .all(|rule| rule.file.path.ends_with(".tdl"))
        );
    }
    assert!(misses > 0);
}
