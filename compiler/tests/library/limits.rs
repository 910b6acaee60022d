//! A sentence that meets a limit is marked, and a source that is wrong is refused at its place.

use std::time::Duration;

use tercet_runtime::{Limit, Limits, Options, ParseError, Parser};

use crate::support::*;

#[test]
fn each_limit_marks_its_sentence_and_leaves_the_parser_usable() {
    let grammar = compile(
        "S -> S S | 'a' | A[F=?x] A[F=?x]
         A[F=[G=?x]] -> A[F=?x]
         A[F=a] -> 'grows'",
    );
    let long = "a ".repeat(200);
    type Lower = fn(&mut Limits);
    let cases: [(Limit, Lower, &str); 5] = [
        (Limit::Tokens, |limits| limits.tokens = 199, &long),
        (Limit::Edges, |limits| limits.edges = 1_000, &long),
        (Limit::Time, |limits| limits.time = Duration::ZERO, &long),
        (Limit::Memory, |limits| limits.memory = 1, &long),
        (Limit::Structure, |limits| limits.structure = 10_000, "grows grows"),
    ];
    for (limit, lower, sentence) in cases {
        let mut options = Options::default();
        lower(&mut options.limits);
        let mut parser = Parser::with_options(grammar.archive(), options).unwrap();
        for _ in 0..2 {
            assert_eq!(parser.parse(sentence).unwrap_err(), ParseError::Limit(limit));
            assert_eq!(*parser.parse("a a a a").unwrap().count(), 5);
        }
    }
}

#[test]
fn structures_count_towards_the_limit_on_memory() {
    let grammar = compile("%start A\nA[F=[G=?x]] -> A[F=?x]\nA[F=a] -> 'a'");
    let mut options = Options::default();
    options.limits.memory = 2;
    let outcome = Parser::with_options(grammar.archive(), options).unwrap().parse("a");
    assert_eq!(outcome.unwrap_err(), ParseError::Limit(Limit::Memory));
}

#[test]
fn remembered_clashes_give_way_to_the_limit_on_memory() {
    let entries = joined(700, "\n", |at| format!("A[F=a{at}] -> 'w'"));
    let grammar = compile(&format!("S -> A[F=?x] A[F=?x]\n{entries}"));
    let mut options = Options::default();
    // The 490,000 pairs would take 8 MB.
    options.limits.memory = 2;
    let mut parser = Parser::with_options(grammar.archive(), options).unwrap();
    assert_eq!(*parser.parse("w w").unwrap().count(), 700);
}

#[test]
fn the_limit_on_time_ends_a_listing_of_trees() {
    let mut options = Options::default();
    options.limits.time = Duration::from_millis(200);
    let grammar = compile("S -> S S | 'a'");
    let mut parser = Parser::with_options(grammar.archive(), options).unwrap();
    let forest = parser.parse(&"a ".repeat(20)).unwrap();
    assert_eq!(*forest.count(), 1_767_263_190);
    assert_eq!(forest.trees().last().unwrap().unwrap_err(), ParseError::Limit(Limit::Time));
    assert!(forest.tree(1_000_000_000).unwrap().is_ok());
}

#[test]
fn the_limits_on_edges_and_structure_do_not_depend_on_earlier_sentences() {
    let grammar = compile(
        "%start S
         S[F=[L=?x, R=?y]] -> S[F=?x] E S[F=?y]
         T -> S[F=?x] S[F=?x]
         S[F=a] -> 'a'
         E -> F F
         F ->",
    );
    let sentences = [1, 2, 3, 4, 5, 5, 4, 6, 3, 2].map(|length| "a ".repeat(length));
    let mut stopped = 0;
    for bound in (1..60).map(|step| step * step) {
        for (edges, structure) in [(bound, usize::MAX), (usize::MAX, bound)] {
            let mut options = Options::default();
            (options.limits.edges, options.limits.structure) = (edges, structure);
            let parser = || Parser::with_options(grammar.archive(), options.clone()).unwrap();
            let mut warm = parser();
            for sentence in &sentences {
                let cold = parser().parse(sentence).err();
                assert_eq!(warm.parse(sentence).err(), cold, "{sentence}, {:?}", options.limits);
                stopped += usize::from(cold.is_some());
            }
        }
    }
    assert!((100..1_000).contains(&stopped), "{stopped}");
}

#[test]
fn a_category_that_grows_for_ever_meets_the_default_limit_on_structure() {
    let grammar = compile("%start A\nA[F=[G=?x]] -> A[F=?x]\nA[F=a] -> 'a'");
    let outcome = Parser::new(grammar.archive()).parse("a");
    assert_eq!(outcome.unwrap_err(), ParseError::Limit(Limit::Structure));
}

#[test]
fn a_value_too_deep_to_show_leaves_the_count() {
    let grammar = compile("%start S\nS[F=[G=?x]] -> S[F=?x] 'a'\nS[F=end] -> 'a'");
    assert_eq!(root_value(&grammar, &"a ".repeat(400), "F").matches("G=").count(), 399);
    let forest = parse(&grammar, &"a ".repeat(2_000));
    assert_eq!(*forest.count(), 1);
    assert_eq!(forest.tree(0).unwrap().unwrap_err(), ParseError::Limit(Limit::Structure));
}

#[test]
fn nesting_200000_deep_is_refused() {
    for (open, close) in [("[F=", "]"), ("(a|", ")"), ("~", ""), ("[a, ", "]")] {
        let value = [open.repeat(200_000), "a".into(), close.repeat(200_000)].concat();
        let (line, _, message) = error(&format!("S -> A\nA[F={value}] -> 'a'"));
        assert_eq!(line, 2);
        assert!(message.contains("nest"), "{message}");
    }
}

#[test]
fn faults_in_types_and_schemas_are_errors_at_their_lines() {
    let cases = [
        ("%type a < b\n%type b < a", 2, "cycle"),
        ("%type a\n%type b < c", 3, "`c`"),
        ("%type a [F=x]\n%type b < a [F=y]", 3, "cannot be satisfied"),
        ("%type a [F=x]\n%type b [F=y]\n%type c < a, b", 4, "cannot be satisfied"),
        ("%type a [F=a]", 2, "infinite"),
        (
            "%schema {[num: sg [case: nom], pl [case: acc]]}\nN[num=pl] -> 'n'\nN[num=sg, case=acc] -> 'm'",
            4,
            "schema",
        ),
    ];
    for (faulty, expected, cause) in cases {
        let (line, _, message) = error(&format!("S -> N\n{faulty}"));
        assert_eq!(line, expected, "{message}");
        assert!(message.contains(cause), "{message}");
    }
}
