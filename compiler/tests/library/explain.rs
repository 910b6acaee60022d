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

/// Holds that the text for `sentence` has `lines`, one after another.
#[track_caller]
fn assert_says(grammar: &str, sentence: &str, lines: &[&str]) {
    let text = explain(grammar, sentence).to_string();
    let all = Vec::from_iter(text.lines().map(str::trim));
    assert!(all.windows(lines.len()).any(|window| window == lines), "{text}");
}

#[test]
fn the_text_says_what_each_of_two_words_can_be() {
    let text = explain(include_str!("../../../corpora/german.fcfg"), "die Hund kommt").to_string();
    let expected = "no parse

`die` and `Hund` do not agree in GND and NUM.
  `die` (Det) can be one of these:
    GND=fem, NUM=sg
    any GND, NUM=pl
  `Hund` (Nom) is GND=masc, NUM=sg.
  None of those fit together.
  They must agree in the rule NP -> Det Nom (<text>:32:1).

The longest phrases that were found:
  `die`: Det
  `Hund`: Nom -> N
  `kommt`: VP -> V";
    assert_eq!(text, expected);
}

#[test]
fn the_entries_of_a_word_are_told_together_at_any_depth() {
    let grammar = "NP -> Det[AGR=?a] N[AGR=?a]
        Det[AGR=[GND=f, NUM=sg]] -> 'die'
        Det[AGR=[NUM=pl]] -> 'die'
        N[AGR=[GND=m, NUM=sg]] -> 'Hund'";
    let lines = [
        "`die` (Det) can be one of these:",
        "AGR.GND=f, AGR.NUM=sg",
        "any AGR.GND, AGR.NUM=pl",
        "`Hund` (N) is AGR.GND=m, AGR.NUM=sg.",
    ];
    assert_says(grammar, "die Hund", &lines);
}

#[test]
fn words_that_agree_in_one_reading_are_not_blamed_for_another() {
    let grammar = "S -> NP[NUM=?n] V[NUM=?n]
        NP[NUM=?n] -> Det[NUM=?n] N[NUM=?n]
        Det[NUM=sg] -> 'die'
        Det[NUM=pl] -> 'die'
        N[NUM=sg] -> 'Katze'
        V[NUM=pl] -> 'kommen'";
    assert_says(
        grammar,
        "die Katze kommen",
        &["", "`die Katze` and `kommen` do not agree in NUM."],
    );
}

#[test]
fn a_value_is_traced_to_the_rule_or_to_the_daughter_that_gave_it() {
    let lines = ["The rule VP -> V NP (<text>:2:1) wants CASE=acc."];
    assert_says(GRAMMAR, "die Eule jagt der Fuchs", &lines);
    let grammar = "PP -> P[OBJ=?c] 'the' N[CASE=?c]\nP[OBJ=dat] -> 'mit'\nN[CASE=~dat] -> 'Hunde'";
    let lines = [
        "The OBJ of `mit` and the CASE of `Hunde` do not match.",
        "`mit` (P) is OBJ=dat.",
        "`Hunde` (N) is CASE=anything but dat.",
    ];
    assert_says(grammar, "mit the Hunde", &lines);
}

#[test]
fn what_two_daughters_want_together_is_blamed_on_neither() {
    let grammar = "S -> A[F=?f] B[F=?f] C[F=?f]
        A[F=(x|y)] -> 'a'
        B[F=(y|z)] -> 'b'
        C[F=(x|z)] -> 'c'";
    let lines =
        ["`c` (C) is F=x or z.", "After `a b`, the rule S -> A B C (<text>:1:1) wants F=y."];
    assert_says(grammar, "a b c", &lines);
}

#[test]
fn values_that_clash_only_through_a_variable_name_the_other_feature() {
    let lines = ["That follows from F, to which the grammar ties it."];
    assert_says("S -> 'a' B[F=?x, G=?x]\nB[F=x, G=y] -> 'b'", "a b", &lines);
}

#[test]
fn two_mistakes_are_both_told_from_left_to_right() {
    let text = explain(GRAMMAR, "der Eule jagt die Fuchs").to_string();
    let headlines = Vec::from_iter(text.lines().filter(|line| line.starts_with(['`', 'N'])));
    let expected = [
        "No rule makes a sentence of these words. A rule may be missing, or several words may be wrong.",
        "`der` and `Eule` do not agree in GND.",
        "`die` and `Fuchs` do not agree in GND and NUM.",
    ];
    assert_eq!(headlines, expected);
}

#[test]
fn a_gap_is_told_as_one() {
    let grammar = "S -> 'a' VP\nVP/NP -> 'b'";
    assert_says(grammar, "a b", &["The rule S -> 'a' VP (<text>:1:1) wants no gap."]);
}

#[test]
fn a_word_that_is_missing_spare_or_out_of_place_is_named() {
    for (sentence, line) in [
        ("Eule jagt", "A word may be missing at the start: Det could go there."),
        ("die Eule jagt jagt", "The sentence would parse without word 4, `jagt`."),
        ("Eule die jagt", "The sentence would parse with `die` before `Eule`."),
        ("jagt der Fuchs", "The sentence would parse with `der Fuchs` before `jagt`."),
        ("die Katze jagt", "In the place of `Katze`, the rules allow N."),
    ] {
        assert_says(GRAMMAR, sentence, &[line]);
    }
}

#[test]
fn signs_that_disagree_are_told_with_the_path_in_each() {
    let text = Parser::new(&hpsg()).explain("the dog sleep").unwrap().to_string();
    let expected = "`the dog` and `sleep` do not agree in NUM.
  `the dog` has sg at CONT.HOOK.INDEX.NUM.
  `sleep` has pl at SPR.FIRST.WANTS-HOOK.INDEX.NUM.";
    assert!(text.contains(expected), "{text}");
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
