//! What a TDL grammar's restrictor hides from the chart still decides its readings.

use tercet::Compiled;
use tercet_runtime::{Limit, Options, ParseError, Parser};

use crate::support::{assert_counts, compile_files, joined, parse};

const CONFIG: &str = r#"
    grammar-top := "grammar.tdl".
    orth-path := ORTH.
    parsing-roots := root.
    deleted-daughters := ARGS.
    parsing-packing-restrictor := RELS FUEL.
"#;

const TYPES: &str = "
    string := *top*.
    list := *top*.
    null := list.
    cons := list & [ FIRST *top*, REST list ].
    diff-list := *top* & [ LIST list, LAST list ].
    index := *top*.
    relation := *top* & [ ARG index, OTHER index ].
    owl := relation.
    bat := relation.
    and := relation.
    level := *top*.
    low := level.
    high := level.
    sign := *top* & [ ORTH list, ARGS list, LEVEL level, INDEX index, RELS diff-list, FUEL list,
                      LOG list ].
    word := sign & [ LEVEL low, INDEX #i, RELS.LIST.FIRST.ARG #i ].
    pair := sign & [ LEVEL low, INDEX #i,
                     RELS [ LIST < and & [ ARG #i, OTHER #j ] . #left >, LAST #end ],
                     ARGS < [ LEVEL low, INDEX #i, RELS [ LIST #left, LAST #right ] ],
                            [ LEVEL low, INDEX #j, RELS [ LIST #right, LAST #end ] ] > ].
";

const ENTRIES: &str = r#"
    owl_n := word & [ ORTH < "owl" >, RELS <! owl !>, FUEL < *top*, *top*, *top* >, LOG < > ].
    bat_n := word & [ ORTH < "bat" >, RELS <! bat !>, FUEL < >, LOG < > ].
"#;

fn grammar(rules: &str, root: &str) -> Compiled {
    let grammar = format!(
        ":begin :type. {TYPES} :end :type.
         :begin :instance :status lex-entry. {ENTRIES} :end :instance.
         :begin :instance :status rule. {rules} :end :instance.
         :begin :instance. root := {root}. :end :instance."
    );
    compile_files(&[("config.tdl", CONFIG), ("grammar.tdl", &grammar)])
}

#[test]
fn readings_that_differ_only_in_their_relations_are_counted_together() {
    let compiled = grammar("join := pair.", "sign");
    let forest = parse(&compiled, &joined(40, " ", |_| "owl".into()));
    // The 39th Catalan number.
    assert_eq!(forest.count().to_string(), "680425371729975800390");
    assert_eq!(forest.trees().take(3).flatten().count(), 3);
}

#[test]
fn a_rule_that_looks_into_the_relations_sees_those_of_each_derivation() {
    let compiled = grammar(
        "join := pair.
         top := sign & [ LEVEL high, ARGS < [ LEVEL low, RELS.LIST < and, owl, ... > ] > ].",
        "sign & [ LEVEL high ]",
    );
    // The first word must be an owl, and the whole of the left daughter.
    assert_counts(&compiled, &[(1, "owl bat bat"), (2, "owl bat bat bat"), (0, "bat owl owl")]);
}

#[test]
fn a_root_that_looks_into_the_relations_sees_them_too() {
    let compiled = grammar("join := pair.", "sign & [ RELS.LIST < and, and, ... > ]");
    assert_counts(&compiled, &[(0, "owl bat"), (1, "owl bat bat"), (3, "owl bat bat owl")]);
}

#[test]
fn a_daughter_that_must_have_no_relations_fails_by_a_cycle() {
    let compiled = grammar(
        "join := pair.
         top := sign & [ LEVEL high, ARGS < [ LEVEL low, RELS <! !> ] > ].",
        "sign & [ LEVEL high ]",
    );
    assert_counts(&compiled, &[(0, "owl"), (0, "owl bat"), (0, "owl bat bat")]);
}

#[test]
fn a_unary_rule_that_only_a_restricted_feature_stops_applies_as_often_as_it_can() {
    let burn = "burn := sign & [ FUEL #rest, ARGS < [ FUEL < *top* . #rest > ] > ].";
    assert_counts(&grammar(burn, "sign"), &[(3, "owl"), (0, "bat")]);
}

#[test]
fn unary_rules_that_grow_the_sign_until_a_restricted_feature_stops_them_end() {
    let rule = |name: &str| {
        format!(
            "{name}_rule := sign & [ FUEL #rest, LOG < {name} . #log >,
                                     ARGS < [ FUEL < *top* . #rest >, LOG #log ] > ]."
        )
    };
    let compiled = grammar(&["owl", "bat", "and"].map(rule).concat(), "sign");
    assert_counts(&compiled, &[(3 + 9 + 27, "owl"), (0, "bat")]);
}

#[test]
fn a_unary_rule_that_never_ends_meets_a_limit_and_the_next_sentence_is_parsed() {
    let compiled = grammar(
        "grow := sign & [ LEVEL high, LOG < owl . #log >, FUEL #fuel,
                          ARGS < [ LOG #log, FUEL #fuel & cons ] > ].
         join := pair.",
        "sign",
    );
    let mut options = Options::default();
    options.limits.structure = 100_000;
    let mut parser = Parser::with_options(compiled.archive(), options).unwrap();
    assert!(matches!(parser.parse("owl"), Err(ParseError::Limit(Limit::Structure))));
    assert!(parser.parse("bat").unwrap().count().is_zero());
}
