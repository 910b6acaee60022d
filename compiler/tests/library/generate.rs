//! `Generator`.

use std::collections::BTreeSet;

use tercet_runtime::{Exhausted, GenerateError, Generator, GeneratorOptions, Parser};

fn options(seed: u64, min_length: usize, max_length: Option<usize>) -> GeneratorOptions {
    let mut options = GeneratorOptions::default();
    (options.seed, options.min_length, options.max_length) = (seed, min_length, max_length);
    options
}

/// Up to `count` sentences, which are checked to be distinct and to parse.
fn generate(
    grammar: &str,
    options: &GeneratorOptions,
    count: usize,
) -> (Vec<String>, Option<Exhausted>) {
    let compiled = tercet::compile_text(grammar, &Default::default()).unwrap();
    let mut generator = Generator::new(compiled.archive(), options).unwrap();
    let (sentences, mut parser) =
        (Vec::from_iter(generator.by_ref().take(count)), Parser::new(compiled.archive()));
    for sentence in &sentences {
        assert!(!parser.parse(sentence).unwrap().count().is_zero(), "{sentence}");
    }
    assert!(options.repeat || BTreeSet::from_iter(&sentences).len() == sentences.len());
    (sentences, generator.exhausted())
}

#[test]
fn sentences_of_the_corpora_parse_and_follow_from_the_seed() {
    for grammar in [
        include_str!("../../../corpora/german.fcfg"),
        include_str!("../../../corpora/coordination.fcfg"),
    ] {
        let [first, again, other] =
            [1, 1, 2].map(|seed| generate(grammar, &options(seed, 3, Some(9)), 300).0);
        assert!(first.len() == 300 && first == again && first != other);
        assert!(first.iter().all(|sentence| (3..=9).contains(&sentence.split(' ').count())));
    }
}

#[test]
fn exactly_the_sentences_that_parse_are_generated() {
    for grammar in [
        "S -> S S | 'a' | 'b' |",
        "S -> A | 'a' S\nA -> S | E A 'b' | 'c'\nE ->",
        "S -> X[F=?f] X[F=?f] | S 'c'\nX[F=(x|y)] -> 'a'\nX[F=~x] -> 'b'\nX[F=z] -> 'c'",
        "S -> A[N=?n] B[N=?n]\nA[N=z] -> 'a'\nA[N=[S=?n]] -> 'a' A[N=?n]\nB[N=z] -> 'b'\nB[N=[S=?n]] -> B[N=?n] 'b'",
        "S -> X[SEM=<f(f(c))>] 'b'\nX[SEM=<f(?x)>] -> 'a' X[SEM=?x]\nX[SEM=<c>] -> 'c'",
        "S -> X[P=one]\nX[P=^(?a, ?b)] -> X[P=?a] X[P=?b]\nX[P=one] -> 'a'\nX[P=two] -> 'b'",
    ] {
        let compiled = tercet::compile_text(grammar, &Default::default()).unwrap();
        let mut parser = Parser::new(compiled.archive());
        let spelt = |length: u32, number: usize| {
            Vec::from_iter((0..length).map(|at| ["a", "b", "c"][number / 3usize.pow(at) % 3]))
                .join(" ")
        };
        let all = (1..=6)
            .flat_map(|length| (0..3usize.pow(length)).map(move |number| spelt(length, number)));
        let expected = BTreeSet::from_iter(
            all.filter(|sentence| !parser.parse(sentence).unwrap().count().is_zero()),
        );
        let (sentences, exhausted) = generate(grammar, &options(0, 1, Some(6)), usize::MAX);
        assert_eq!(BTreeSet::from_iter(sentences), expected, "{grammar}");
        assert!(exhausted.unwrap().is_certain, "{grammar}");
    }
}

#[test]
fn an_empty_language_ends_at_once() {
    for grammar in ["S -> S 'a'", "S -> X[+F]\nX[-F] -> 'x'", "S ->", "S -> 'a b'"] {
        let mut options = options(0, 1, None);
        options.repeat = true;
        let (sentences, exhausted) = generate(grammar, &options, 10);
        assert!(sentences.is_empty() && exhausted.unwrap().is_certain, "{grammar}");
    }
}

#[test]
fn endless_categories_end_in_a_bounded_search() {
    let compiled = tercet::compile_text(
        "S -> X[N=?n] Y[N=?n]\nX[N=[S=?n]] -> X[N=?n]\nX[N=z] -> 'x'\nY[N=[S=z]] -> 'y'",
        &Default::default(),
    )
    .unwrap();
    let mut generator = Generator::new(compiled.archive(), &options(0, 1, None)).unwrap();
    assert_eq!(Vec::from_iter(generator.by_ref()), ["x y"]);
    assert!(!generator.exhausted().unwrap().is_certain);
}

#[test]
fn repetitions_come_only_after_every_sentence() {
    let mut options = options(0, 1, None);
    options.repeat = true;
    let (sentences, exhausted) = generate("S -> A A\nA -> 'a' | 'b' | 'c'", &options, 50);
    assert_eq!((sentences.len(), BTreeSet::from_iter(&sentences[..9]).len()), (50, 9));
    assert_eq!(exhausted.unwrap().sentences, 9);
}

#[test]
fn sentences_grow_longer_once_the_short_ones_run_out() {
    assert_eq!(generate("S -> S 'a' | 'a'", &options(0, 1, None), 90).0.len(), 90);
    let long = generate("S -> 'a' S | 'b'", &options(0, 300, Some(300)), 5).0;
    assert_eq!(long, ["a ".repeat(299) + "b"]);
}

#[test]
fn impossible_lengths_and_tdl_are_refused() {
    let compiled = tercet::compile_text("S -> 'a'", &Default::default()).unwrap();
    assert_eq!(
        Generator::new(compiled.archive(), &options(0, 5, Some(4))).err(),
        Some(GenerateError::Lengths)
    );
    let config = concat!(env!("CARGO_MANIFEST_DIR"), "/../corpora/hpsg/ace/config.tdl");
    let compiled = tercet::compile(&[config], &Default::default()).unwrap();
    assert_eq!(
        Generator::new(compiled.archive(), &options(0, 1, None)).err(),
        Some(GenerateError::Tdl)
    );
}
