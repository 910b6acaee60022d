//! What is remembered of one word or tree never shows in another.

use tercet_runtime::raw::Techniques;
use tercet_runtime::raw::coding::Coding;
use tercet_runtime::{Parser, Tagged, Tree, Value};

use crate::support::{assert_counts, compile, compile_files};

const NOUNS: &str = "owl\towls\tN;PL\nmouse\tmice\tN;PL\nx1\tx1s\tN;PL\nsheep\tsheeps\tN;PL\n\
                     it's\tthey're\tN;PL\nleaf\tleaves\tN;PL\nleave\tleaves\tN;PL\n";

/// The fragments of each of `words` under `rules`, which one parser finds in turn. Each is checked
/// against what a new parser gives on a new thread, in every form.
fn fragments(rules: &str, words: &str) -> Vec<String> {
    let grammar = format!("%include 'nouns.tsv'\nS -> NP NP NP\n{rules}");
    let compiled = compile_files(&[("g.fcfg", &grammar), ("nouns.tsv", NOUNS)]);
    let forms = |parser: &mut Parser, word: &str| {
        let forest = parser.parse(word).unwrap();
        let tree: Tree = parser.cover(&forest).unwrap().remove(0);
        [tree.to_string().replace("\n  ", " "), tree.to_json(), format!("{:?}", tree.features())]
    };
    let new_parser = || Parser::new(compiled.archive());
    let mut parser = new_parser();
    let shown = words.split(' ').map(|word| {
        let warm = forms(&mut parser, word);
        let cold = std::thread::scope(|it| it.spawn(|| forms(&mut new_parser(), word)).join());
        assert_eq!(warm, cold.unwrap());
        warm[0].clone()
    });
    shown.collect()
}

#[test]
fn words_with_one_entry_keep_their_own_lemmas() {
    let trees =
        fragments("NP[HEAD=?l, CASE=?c] -> N[LEMMA=?l, CASE=?c]", "owls mice x1s they're leaves");
    assert_eq!(trees[1], "(NP[CASE=?x1, HEAD=mouse] (N[CASE=?x1, LEMMA=mouse, NUMBER=PL] mice))");
    assert_eq!(trees[2], "(NP[CASE=?x1, HEAD=x1] (N[CASE=?x1, LEMMA=x1, NUMBER=PL] x1s))");
}

#[test]
fn a_lemma_that_a_rule_names_is_told_from_the_others() {
    let trees = fragments("NP[KIND=^(?l, sheep)] -> N[LEMMA=?l]", "owls sheeps mice sheeps");
    assert!(trees[1].starts_with("(NP[KIND=sheep]"), "{}", trees[1]);
    assert!(!trees[2].contains("owl"), "{}", trees[2]);
    let rules = "NP[+WOOLLY] -> N[LEMMA=sheep]\nNP[-WOOLLY] -> N[LEMMA=~sheep]";
    let trees = fragments(rules, "owls sheeps mice");
    assert_eq!(Vec::from_iter(trees.iter().map(|it| it.contains('+'))), [false, true, false]);
}

#[test]
fn a_lemma_within_a_formula_a_name_or_a_gap_is_that_of_its_word() {
    for mother in ["NP[SEM=<?l(x)>]", "NP[ALL={?l}]", "NP[ALL=[?l, a]]", "NP[F=?l[G=a]]", "NP/?l"] {
        let trees = fragments(&format!("{mother} -> N[LEMMA=?l]"), "owls mice owls mice");
        assert!(!trees[1].contains("owl"), "{}", trees[1]);
        assert_eq!(trees[1].matches("mouse").count(), 2, "{}", trees[1]);
    }
}

#[test]
fn a_gap_in_the_lexicon_does_not_cost_the_other_categories_their_blocks() {
    let compiled = compile(
        "S -> NP[NUM=?n] V[NUM=?n]
         NP[NUM=?n] -> DET[NUM=?n] N[NUM=?n] | NAME[NUM=?n]
         DET[NUM=sg] -> 'a'
         N[NUM=sg] -> 'owl'
         V[NUM=sg] -> 'sings'
         V[NUM=pl] -> 'sing'
         V -> 'sang'",
    );
    assert!(Coding::of(compiled.archive()).feature_positions() > 0);
    assert_counts(&compiled, &[(1, "a owl sings"), (0, "a owl sing")]);
    let mut parser = Parser::new(compiled.archive());
    for (number, verb, count) in [("pl", "sing", 1), ("dual", "sing", 0), ("dual", "sang", 1)] {
        let features = [(Value::NAME, "NAME"), ("NUM", number)];
        let name = Value::Structure(features.map(|(it, is)| (it.into(), Value::text(is))).into());
        let tokens = [Tagged::new("Owls", None, Some(name)), Tagged::new(verb, None, None)];
        assert_eq!(*parser.parse_tagged(&tokens).unwrap().count(), count, "{number} {verb}");
    }
}

#[test]
fn a_wiring_solves_links_that_meet_as_the_unifier_does() {
    let compiled = compile(
        "S -> P[A=?a, B=?b, C=?c] W[A=?a, B=?b, C=?c]
         P[A=?a, B=?b, C=?c] -> W[A=?a, B=?b] W[A=?b, C=?c]
         W[A=?x, B=?x] -> 'ab'
         W[A=?x, C=?x] -> 'ac'
         W[A=(1|2), B=(2|3), C=(1|3)] -> 'open'
         W[A=1, B=2, C=3] -> 'fixed'
         W[A=2, B=2, C=2] -> 'twos'",
    );
    let parser = |techniques| Parser::new(compiled.archive()).with_techniques(techniques);
    let mut wired = parser(Techniques { checks_wirings: true, ..Techniques::default() });
    let mut plain = parser(Techniques { wirings: false, ..Techniques::default() });
    let words = ["ab", "ac", "open", "fixed", "twos"];
    for number in 0..125 {
        let tokens = [25, 5, 1].map(|place| words[number / place % 5]);
        let [ours, theirs] = [&mut wired, &mut plain].map(|it| it.parse_tokens(tokens).unwrap());
        assert_eq!(ours.count(), theirs.count(), "{tokens:?}");
    }
    assert_eq!(*wired.parse("ab ac twos").unwrap().count(), 1);
    assert_eq!(*wired.parse("ab ac fixed").unwrap().count(), 0);
}
