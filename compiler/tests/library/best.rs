//! The best readings of weighted grammars, against sorting all readings.

use std::collections::BTreeMap;

use fastrand::Rng;
use tercet::Compiled;
use tercet_runtime::raw::Techniques;
use tercet_runtime::{
    Child, Event, Generator, GeneratorOptions, Limit, Options, ParseError, Parser, Tree,
};

use crate::support::{compile, compile_files, error, joined, seeds};

/// The scores of the first `most` readings of `sentence`, each with its tree on one line.
fn best(parser: &mut Parser, sentence: &str, most: usize) -> Vec<(f64, String)> {
    let trees = parser.best(sentence).unwrap().take(most).map(Result::unwrap);
    trees.map(|tree| (tree.score().unwrap(), flat(&tree))).collect()
}

pub fn flat(tree: &Tree) -> String {
    Vec::from_iter(format!("{tree:#}").split_whitespace()).join(" ")
}

/// Checks that `ranked` is the beginning of `all` in the order of their scores.
#[track_caller]
pub fn assert_ranks(
    ranked: &[(f64, String)],
    mut all: Vec<(f64, String)>,
    most: usize,
    context: &str,
) {
    let is_near = |a: f64, b: f64| a == b || (a - b).abs() < 1e-5;
    assert_eq!(ranked.len(), all.len().min(most), "{context}");
    assert!(ranked.is_sorted_by(|a, b| a.0 >= b.0), "{ranked:?}\n{context}");
    for (score, tree) in ranked {
        let at = all.iter().position(|other| other.1 == *tree && is_near(other.0, *score));
        all.swap_remove(at.unwrap_or_else(|| panic!("{score} {tree} is no reading\n{context}")));
    }
    if let Some(&(least, _)) = ranked.last() {
        let missed = all.iter().find(|&&(score, _)| score > least && !is_near(score, least));
        assert_eq!(missed, None, "{context}");
    }
}

#[track_caller]
fn assert_best(compiled: &Compiled, sentence: &str, expected: &[(f64, &str)]) {
    let found = best(&mut Parser::new(compiled.archive()), sentence, 100);
    let expected =
        Vec::from_iter(expected.iter().map(|&(weight, tree)| (weight.ln(), tree.to_owned())));
    assert!(found.iter().map(|it| &it.1).eq(expected.iter().map(|it| &it.1)), "{found:?}");
    assert_ranks(&found, expected, 100, sentence);
}

/// The weight of each production, by its mother and its daughters.
type Productions = BTreeMap<(String, Vec<String>), f64>;

fn random_productions(random: &mut Rng) -> Productions {
    let (categories, has_empties) = (random.usize(2..5), random.u8(..4) == 0);
    let category = |random: &mut Rng| format!("C{}", random.usize(..categories));
    // Few distinct weights give ties, and none but 1 gives a grammar without weights.
    let weights: &[f64] = match random.u8(..6) {
        0 => &[1.0],
        1 => &[1.0, 0.5],
        2 => &[0.0, 0.25, 1.0, 1e-30],
        3 => &[0.1, 0.3, 1.5],
        _ => &[0.9, 0.7, 0.41, 0.23, 0.05, 0.013, 1e-4],
    };
    let mut productions = Productions::new();
    for at in 0..random.usize(6..16) {
        let word = |random: &mut Rng| format!("'{}'", random.char('a'..='b'));
        let daughter =
            |random: &mut Rng| if random.u8(..6) == 0 { word(random) } else { category(random) };
        let daughters = match random.u8(..8) {
            _ if at < 4 => vec![word(random)],
            0 if has_empties => Vec::new(),
            kind => Vec::from_iter(
                (0..[1, 1, 1, 2, 2, 2, 2, 3][usize::from(kind)]).map(|_| daughter(random)),
            ),
        };
        productions.insert((category(random), daughters), *random.choice(weights).unwrap());
    }
    productions
}

fn score(tree: &Tree, productions: &Productions) -> f64 {
    let local = |event| {
        let Event::Enter(tree) = event else { return None };
        let daughters = tree.children().map(|child| match child {
            Child::Tree(tree) => tree.label().into(),
            Child::Word(word) => format!("'{word}'"),
        });
        Some(productions[&(tree.label().into(), daughters.collect())].ln())
    };
    tree.walk().filter_map(local).sum()
}

#[test]
fn the_best_readings_of_random_grammars_are_the_first_of_all_when_sorted() {
    let (mut compared, mut refused) = (0, 0);
    for seed in seeds(0..300) {
        let random = &mut Rng::with_seed(seed);
        let productions = random_productions(random);
        let lines = productions.iter().map(|((mother, daughters), weight)| {
            format!("{mother} -> {} [{weight:e}]\n", daughters.join(" "))
        });
        let grammar = String::from_iter(lines);
        let compiled = match tercet::compile_text(&grammar, &tercet::Options::default()) {
            Ok(compiled) => compiled,
            Err(error) => {
                assert!(error.to_string().contains("the weights of the cycle"), "{error}");
                refused += 1;
                continue;
            }
        };
        let mut parser = Parser::new(compiled.archive());
        let unfiltered = Techniques { filters: false, ..Techniques::default() };
        let mut plain = Parser::new(compiled.archive()).with_techniques(unfiltered);
        for length in 0..7 {
            let sentence =
                Vec::from_iter((0..length).map(|_| random.char('a'..='b').to_string())).join(" ");
            let forest = parser.parse(&sentence).unwrap();
            if forest.count().to_u64().is_none_or(|count| count > 300) {
                continue;
            }
            let trees = forest.trees().map(Result::unwrap);
            let all = Vec::from_iter(trees.map(|tree| (score(&tree, &productions), flat(&tree))));
            let (most, context) = (
                random.usize(1..=2 * all.len() + 1),
                format!("seed {seed}: {sentence}\n{grammar}"),
            );
            let ranked = best(&mut parser, &sentence, most);
            assert_eq!(ranked, best(&mut plain, &sentence, most), "{context}");
            compared += usize::from(all.len() > 1);
            assert_ranks(&ranked, all, most, &context);
        }
    }
    assert!(compared > 300 && refused > 0, "{compared} {refused}");
}

#[test]
fn weights_go_with_features() {
    let compiled = compile(
        "S -> N[NUM=?n] V[NUM=?n] [0.5] | N V[NUM=pl][1e-02]
         N[NUM=sg] -> 'sheep' [0.3]
         N[NUM=pl] -> 'sheep' [0.6] | 'owls' [3]
         V[NUM=pl] -> 'graze'",
    );
    let tree = "(S (N sheep) (V graze))";
    assert_best(&compiled, "sheep graze", &[(0.3, tree), (0.006, tree), (0.003, tree)]);
    assert_best(
        &compiled,
        "owls graze",
        &[(1.5, "(S (N owls) (V graze))"), (0.03, "(S (N owls) (V graze))")],
    );
}

#[test]
fn of_productions_that_count_once_the_heaviest_counts() {
    assert_best(
        &compile("S -> A [0.2] | A [0.5]\nA -> 'a' [0.4] | 'a' [0.1]"),
        "a",
        &[(0.2, "(S (A a))")],
    );
    let twins =
        compile("S -> A[F=?x] B[F=?x] [0.2] | A[F=a] B[F=a] [0.7]\nA[F=a] -> 'a'\nB[F=a] -> 'b'");
    assert_best(&twins, "a b", &[(0.7, "(S (A a) (B b))")]);
}

#[test]
fn of_readings_that_tie_the_one_with_the_longer_last_daughter_is_first() {
    let expected = [(1.0, "(S (S a) (S (S a) (S a)))"), (1.0, "(S (S (S a) (S a)) (S a))")];
    assert_best(&compile("S -> S S | 'a'"), "a a a", &expected);
}

#[test]
fn a_cycle_that_gains_weight_is_an_error_at_its_heaviest_rule() {
    let (line, column, message) = error("S -> A [0.5] | 'a'\nA -> S [3]");
    assert_eq!((line, column), (2, 8));
    assert_eq!(message, "the weights of the cycle A -> S -> A multiply to 1.5, which is above 1");
    assert_eq!(error("S -> S E [0.5] | 'a'\nE -> [4]").0, 1);
    compile("S -> A [0.1] | 'a'\nA -> S [10]");
    compile("S[F=a] -> S[F=b] [2]\nS[F=b] -> 'a'");
}

#[test]
fn the_weights_of_a_pcfg_should_sum_to_one() {
    let grammar = "S -> A [0.5] | A A [.495]\nA -> 'a' [0.3] | 'b' [0.3]";
    let compiled = compile_files(&[("g.pcfg", grammar)]);
    let warnings = Vec::from_iter(compiled.warnings().iter().map(|it| (it.line(), it.message())));
    assert_eq!(warnings, [(Some(2), "the weights of `A` sum to 0.6, and not to 1")]);
    assert!(compile_files(&[("g.cfg", grammar)]).warnings().is_empty());
}

#[test]
fn the_labels_of_treebanks_are_names() {
    let grammar = "S+VP -> VB VP|<NP-,>^<S>[0.5]|VB [0.5]
        VP|<NP-,>^<S> -> PRP$ , -LRB- '' .
        VB -> 'feed'\nPRP$ -> 'yours'\n, -> ','\n-LRB- -> '('\n'' -> \"''\"\n. -> '.'";
    let tree = "(S+VP (VB feed) (VP|<NP-,>^<S> (PRP$ yours) (, ,) (-LRB- () ('' '') (. .)))";
    assert_best(&compile_files(&[("g.pcfg", grammar)]), "feed yours , ( '' .", &[(0.5, tree)]);
}

#[test]
fn a_dense_grammar_is_ranked_where_it_cannot_be_counted() {
    let weight =
        |mother: usize, daughter: usize| 0.001 + ((mother * 7 + daughter * 3) % 11) as f64 / 1e3;
    let grammar = joined(30, "\n", |mother| {
        let others = joined(30, " | ", |other| {
            format!("C{other} [{0}] | C{other} C{mother} [{0}]", weight(mother, other))
        });
        format!("C{mother} -> {others} | 'a' [{}]", weight(mother, 0))
    });
    let (compiled, mut options) = (compile(&grammar), Options::default());
    options.limits.edges = 200_000;
    let mut parser = Parser::with_options(compiled.archive(), options).unwrap();
    assert_eq!(parser.parse("a a a a a").unwrap_err(), ParseError::Limit(Limit::Edges));
    assert_eq!(best(&mut parser, "a a a a a", 20).len(), 20);
}

#[test]
fn a_deep_reading_needs_no_deep_stack() {
    let compiled = compile("S -> S 'a' [1.5] | 'a'");
    let tree =
        Parser::new(compiled.archive()).best(&"a ".repeat(4000)).unwrap().next().unwrap().unwrap();
    assert!((tree.score().unwrap() - 3999.0 * 1.5f64.ln()).abs() < 1e-6);
}

#[test]
fn sentences_are_generated_by_the_weights() {
    let compiled =
        compile("S -> A [0.8] | A B [0.2]\nA -> 'a' [0.75] | B [0.25]\nB -> 'b' [0.9] | 'c' [0.1]");
    let mut options = GeneratorOptions::default();
    options.repeat = true;
    let mut counts = BTreeMap::<String, f64>::new();
    for sentence in Generator::new(compiled.archive(), &options).unwrap().take(20_000) {
        *counts.entry(sentence).or_default() += 1.0 / 20_000.0;
    }
    for (sentence, share) in [("a", 0.6), ("b", 0.18), ("c", 0.02), ("a b", 0.135), ("b b", 0.0405)]
    {
        assert!((counts[sentence] - share).abs() < 0.012, "{counts:?}");
    }
}
