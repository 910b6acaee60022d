//! Inputs on which a careless method takes exponential time or overflows the stack. A test here
//! fails by not ending, or by meeting a limit. Test threads have a stack of 2 MB.

use num_bigint::BigUint;
use tercet_runtime::{Event, Parser};

use crate::support::*;

/// An entry with `count` pairs of dependent features, which rules hand up in separate variables
/// and then test. `value` writes a value.
fn hands_up_pairs(count: usize, value: fn(&str) -> String) {
    let [a, b] = ["a", "b"].map(value);
    let passed = joined(count, ", ", |at| format!("F{at}=?f{at}, G{at}=?g{at}"));
    let pairs = joined(count, ", ", |at| format!("F{at}=$d{at}({a}|{b}), G{at}=$d{at}({b}|{a})"));
    let last = count - 1;
    let grammar = compile(&format!(
        "%start S
         S[{passed}] -> Y[{passed}] Test[{passed}] Test[{passed}]
         Y[{passed}] -> X[{passed}]
         X[{passed}] -> W[{passed}]
         W[{pairs}] -> 'w'
         Test[F0={a}, F{last}={a}] -> 'f'
         Test[G0={b}, G1={a}] -> 'fits'
         Test[G{last}={a}] -> 'clashes'"
    ));
    assert_counts(&grammar, &[(1, "w f fits"), (0, "w f clashes"), (1, "w fits clashes")]);
    assert_eq!(root_value(&grammar, "w f fits", "F1"), b);
}

#[test]
fn independent_pairs_of_atoms_cost_their_sum() {
    hands_up_pairs(60, str::to_owned);
    hands_up_pairs(1_000, str::to_owned);
}

#[test]
fn independent_pairs_of_structures_cost_their_sum() {
    hands_up_pairs(60, |atom| format!("[V={atom}]"));
    hands_up_pairs(60, |atom| format!("[{atom}, {atom}]"));
    hands_up_pairs(1_000, |atom| format!("[{atom}, {atom}]"));
}

#[test]
fn independent_disjunctions_inside_one_value_cost_their_sum() {
    let choices = joined(60, ", ", |at| format!("F{at}=([A=a]|[B=[C=c]]|none)"));
    let grammar = compile(&format!(
        "S -> W[AGR=?a] W[AGR=?a] W[AGR=?a]
         W[AGR=[{choices}]] -> 'w'
         W[AGR=[F7=[A=b]]] -> 'b'
         W[AGR=[F7=[B=[C=d]]]] -> 'd'"
    ));
    assert_counts(&grammar, &[(1, "w w w"), (1, "w b w"), (0, "w b d")]);
}

#[test]
fn a_choice_between_whole_structures_does_not_multiply_the_choices_inside_them() {
    let pairs = joined(60, ", ", |at| format!("F{at}=$d{at}(a|b), G{at}=$d{at}(b|a)"));
    let grammar = compile(&format!(
        "S -> Either[AGR=?a] W[AGR=?a]
         Either[AGR=(?a|?b)] -> W[AGR=?a] W[AGR=?b]
         W[AGR=[{pairs}]] -> 'w'
         W[AGR=(none|[F1=a])] -> 'fits'
         W[AGR=[F59=a, G59=a]] -> 'clashes'"
    ));
    let counts = [(1, "w w w"), (1, "w w fits"), (0, "w w clashes"), (1, "w fits clashes")];
    assert_counts(&grammar, &counts);
}

#[test]
fn independent_pairs_inside_one_alternative_cost_their_sum() {
    let pairs = joined(60, ", ", |at| format!("F{at}=$d{at}(a|b), G{at}=$d{at}(b|a)"));
    let grammar = compile(&format!(
        "S -> W[AGR=?a] W[AGR=?a] W[AGR=?a]
         W[AGR=([KIND=pairs, {pairs}]|[KIND=free]|none)] -> 'w'
         W[AGR=[KIND=pairs]] -> 'pairs'
         W[AGR=none] -> 'none'
         W[AGR=[F59=a, G59=b]] -> 'fits'
         W[AGR=[F59=a, G59=a]] -> 'same'"
    ));
    let counts = [(1, "w pairs fits"), (0, "w pairs same"), (1, "w w same"), (1, "w w none")];
    assert_counts(&grammar, &counts);
}

#[test]
fn a_chain_of_dependent_pairs_is_followed_to_its_end() {
    let links = joined(60, ", ", |at| format!("F{at}=$d{at}(a|b), G{at}=$d{at}(b|a)"));
    let chained = joined(60, ", ", |at| format!("F{at}=?v{at}, G{at}=?v{}", at + 1));
    let grammar = compile(&format!(
        "S -> V[V=?v0] W[{chained}] V[V=?v60]
         W[{links}] -> 'w'
         V[V=(a|c)] -> 'a'
         V[V=(b|c)] -> 'b'"
    ));
    assert_counts(&grammar, &[(1, "a w a"), (0, "a w b")]);
}

#[test]
fn a_group_of_4096_cases_falls_into_12_modules() {
    let column = |at: usize| joined(4096, "|", |case| ["a", "b"][case >> at & 1].into());
    let features = joined(12, ", ", |at| format!("F{at}=$d({})", column(at)));
    let grammar = compile(&format!("S -> W[F0=a, F11=b]\nW[{features}] -> 'w'"));
    assert_eq!(figure(grammar.archive(), "modules"), 12);
    assert_counts(&grammar, &[(1, "w")]);
}

#[test]
fn ten_thousand_types_meet_at_their_bounds() {
    // A binary tree, and a type below its first leaf and its last.
    let types = joined(9_999, "\n", |at| format!("%type t{} < t{}", at + 1, at / 2));
    let grammar = compile(&format!(
        "%type t0 [KIND=tree]\n{types}\n%type both < t8191, t8190 [+BOTH]
         S[HEAD=?h] -> W[HEAD=?h] W[HEAD=?h]
         W[HEAD=t1] -> 'left'
         W[HEAD=t2] -> 'right'
         W[HEAD=t4] -> 'inner'"
    ));
    assert_counts(&grammar, &[(1, "left inner"), (1, "left right"), (0, "inner right")]);
    assert_eq!(root_value(&grammar, "left right", "HEAD"), "both[+BOTH, KIND=tree]");
}

#[test]
fn a_hundred_and_one_tokens_have_the_exact_catalan_number_of_parses() {
    let forest = parse(&compile("S -> S S | 'a'"), &"a ".repeat(101));
    let catalan = (0..100u32).fold(BigUint::from(1u32), |last, n| last * (4 * n + 2) / (n + 2));
    assert_eq!(forest.count().to_string(), catalan.to_string());
    assert_eq!(forest.tree(0).unwrap().unwrap().span(), 0..101);
}

#[test]
fn semantics_that_no_rule_tests_does_not_split_edges() {
    let edges = |grammar: &str| {
        let grammar = compile(grammar);
        let mut parser = Parser::new(grammar.archive());
        let forest = parser.parse(&"a ".repeat(30)).unwrap();
        assert_eq!(*forest.count(), 1_002_242_216_651_368);
        parser.statistics().edges
    };
    let plain = edges("S -> S S | 'a'");
    for built in ["<f(?x,?y)>", "[LEFT=?x, RIGHT=?y]", "(?x, ?y)", "[?x, ?y]"] {
        let grammar = format!("%start S\nS[SEM={built}] -> S[SEM=?x] S[SEM=?y]\nS[SEM=<a>] -> 'a'");
        assert_eq!(edges(&grammar), plain, "{built}");
    }
}

#[test]
fn long_sentences_have_trees_and_semantics() {
    let grammar = compile(
        "%start S
         S[NUM=?n, SEM=?s] -> S[NUM=?n, SEM=?s] W[NUM=?n]
         S[NUM=?n, SEM=<?v(kim)>] -> W[NUM=?n, SEM=?v]
         W[NUM=(sg|pl), SEM=<\\x.sings(x)>] -> 'a'
         W[NUM=pl] -> 'b'",
    );
    for length in [1_000, 4_000] {
        let sentence = "a ".repeat(length - 1) + "b";
        assert_eq!(root_value(&grammar, &sentence, "SEM"), "<sings(kim)>");
        let tree = first_tree(&grammar, &sentence).to_string();
        assert_eq!(tree.matches("NUM=pl").count(), 2 * length);
    }
}

#[test]
fn semantics_grows_with_a_long_sentence() {
    for (built, word) in [("<?a & ?b>", "<p(kim)>"), ("(?a + ?b)", "(p)")] {
        let grammar = compile(&format!(
            "%start S
             S[SEM={built}] -> S[SEM=?a] W[SEM=?b]
             S[SEM=?a] -> W[SEM=?a]
             W[SEM={word}] -> 'a'"
        ));
        let semantics = root_value(&grammar, &"a ".repeat(1_000), "SEM");
        assert_eq!(semantics.matches('p').count(), 1_000);
    }
}

#[test]
fn a_unary_chain_may_be_ten_thousand_deep() {
    let chain = joined(10_000, "\n", |at| format!("C{at}[F=?x] -> C{}[F=?x]", at + 1));
    let grammar = compile(&format!("{chain}\nC10000[F=(a|b)] -> 'w'"));
    let tree = first_tree(&grammar, "w");
    let constituents = tree.walk().filter(|event| matches!(event, Event::Enter(_)));
    assert_eq!(constituents.count(), 10_001);
}

#[test]
fn a_production_may_have_thousands_of_daughters() {
    let daughters = joined(2_000, " ", |at| ["W[F=?x]", "'b'"][at % 2].into());
    let grammar = compile(&format!("S[F=?x] -> {daughters}\nW[F=(p|q)] -> 'a'\nW[F=q] -> 'q'"));
    let sentence = "a b ".repeat(999) + "q b";
    assert_eq!(first_tree(&grammar, &sentence).children().count(), 2_000);
    assert_eq!(root_value(&grammar, &sentence, "F"), "q");
}

/// The size of the archive of `grammar`, which gives `expected`.
fn bytes(grammar: &str, expected: &[(u64, &str)]) -> usize {
    let compiled = compile(grammar);
    assert_counts(&compiled, expected);
    compiled.archive().as_bytes().len()
}

#[track_caller]
fn assert_linear(small: usize, bytes: impl Fn(usize) -> usize) {
    let (one, four) = (bytes(small), bytes(4 * small));
    assert!(four < 5 * one, "{one} bytes, and {four} for four times the source");
}

#[test]
fn the_archive_grows_in_step_with_rules_that_can_become_identical() {
    assert_linear(300, |rules| {
        let rule = |at| match at % 2 {
            0 => format!("S -> A[F=a{at}] B[G=?g]"),
            _ => format!("S -> A[F=?f] B[G=b{at}]"),
        };
        let entries = "A[F=a0] -> 'a'\nB[G=b1] -> 'b'\nB[G=b2] -> 'c'\nB -> 'd'";
        let expected = [(1, "a b"), (1, "a c"), (rules as u64 / 2 + 1, "a d")];
        bytes(&format!("{}\n{entries}", joined(rules, "\n", rule)), &expected)
    });
}

#[test]
fn the_archive_grows_in_step_with_a_closed_set_and_its_negations() {
    assert_linear(300, |values| {
        let entries = joined(values, "\n", |at| format!("A[F=~a{at}] -> 'w{at}'"));
        let all_but_two = joined(values - 2, " & ", |at| format!("~a{}", at + 2));
        let grammar = format!(
            "%values F {}
             S -> A[F=?x] A[F=?x] | A[F={all_but_two} & ?x] A[F=?x] 'few' | A[F=?x] B[G=?x]
             B[G=other] -> 'other'
             B[G=a1] -> 'one'
             {entries}",
            joined(values, " ", |at| format!("a{at}"))
        );
        let expected = [(1, "w0 w1"), (1, "w0 w2 few"), (0, "w0 w1 few")];
        bytes(&grammar, &[&expected[..], &[(0, "w0 other"), (1, "w0 one"), (0, "w1 one")]].concat())
    });
}

#[test]
fn the_archive_grows_in_step_with_features_that_few_entries_have() {
    assert_linear(500, |features| {
        let entries = joined(features, "\n", |at| format!("N[NUM=sg, +F{at}] -> 'w{at}'"));
        bytes(&format!("S -> N[NUM=sg, -F400]\n{entries}"), &[(1, "w1"), (0, "w400")])
    });
}

#[test]
fn a_grammar_of_70000_categories_with_features_keeps_its_filters() {
    let rule = |at: usize| match at % 100 {
        99 => format!("C{at}[F=a] -> 'a'"),
        0 => format!("S -> 'k{at}' C{at}[F=a]\nC{at}[F=?f] -> C{}[F=?f] 'b'", at + 1),
        _ => format!("C{at}[F=?f] -> C{}[F=?f] 'b'", at + 1),
    };
    let mut options = tercet::Options::default();
    options.warnings = false;
    let grammar = format!("%start S\n{}", joined(70_000, "\n", rule));
    let compiled = tercet::compile_text(&grammar, &options).unwrap();
    assert!(compiled.archive().as_bytes().len() < 40_000_000);
    let mut parser = Parser::new(compiled.archive());
    for start in [0, 69_900] {
        let forest = parser.parse(&format!("k{start} a{}", " b".repeat(99))).unwrap();
        assert_eq!(*forest.count(), 1);
    }
    // Without filters, each `b` would continue all 700 chains.
    assert!(parser.statistics().edges < 20_000, "{:?}", parser.statistics());
}
