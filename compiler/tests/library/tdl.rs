//! What counts as a reading in a TDL grammar.

use tercet::Compiled;

use crate::support::{assert_counts, compile_files};

const CONFIG: &str = r#"
    grammar-top := "grammar.tdl".
    orth-path := ORTH.
    parsing-roots := root.
    deleted-daughters := ARGS.
    parsing-packing-restrictor := NOTE.
"#;

const TYPES: &str = "
    string := *top*.
    list := *top*.
    null := list.
    cons := list & [ FIRST *top*, REST list ].
    colour := *top*.
    red := colour.
    blue := colour.
    sign := *top* & [ ORTH list, ARGS list, COMPS list, NOTE colour, LEFT *top*, RIGHT *top* ].
    word := sign.
    phrase := sign.
";

/// A grammar whose root is any sign.
fn grammar(entries: &str, rules: &str) -> Compiled {
    let grammar = format!(
        ":begin :type. {TYPES} :end :type.
         :begin :instance :status lex-entry. {entries} :end :instance.
         :begin :instance :status rule. {rules} :end :instance.
         :begin :instance. root := sign. :end :instance."
    );
    compile_files(&[("config.tdl", CONFIG), ("grammar.tdl", &grammar)])
}

#[test]
fn a_cyclic_sign_is_no_reading() {
    let compiled = grammar(
        r#"flat := word & [ ORTH < "flat" >, LEFT #x, RIGHT #x ].
           deep := word & [ ORTH < "deep" >, LEFT #x, RIGHT < #x > ]."#,
        "same := phrase & [ LEFT #x, ARGS < word & [ LEFT #x, RIGHT #x ] > ].",
    );
    assert_counts(&compiled, &[(1, "flat"), (0, "deep")]);
}

#[test]
fn a_cycle_in_a_deleted_daughter_is_no_reading() {
    let compiled = grammar(
        r#"deep := word & [ ORTH < "deep" >, LEFT #x, RIGHT < #x > ]."#,
        "same := phrase & [ ARGS < word & [ LEFT #x, RIGHT #x ] > ].",
    );
    assert_counts(&compiled, &[(0, "deep")]);
}

#[test]
fn an_entry_alone_is_no_reading() {
    let compiled =
        grammar(r#"go := word & [ ORTH < "go" > ]."#, "pair := phrase & [ ARGS < word, word > ].");
    assert_counts(&compiled, &[(0, "go"), (1, "go go")]);
}

#[test]
fn a_feature_with_an_empty_value_implies_the_type_that_has_it() {
    let compiled = grammar(
        r#"sees := word & [ ORTH < "sees" >, COMPS.FIRST [ ] ].
           sleeps := word & [ ORTH < "sleeps" > ]."#,
        "saturated := phrase & [ ARGS < word & [ COMPS null ] > ].",
    );
    assert_counts(&compiled, &[(0, "sees"), (1, "sleeps")]);
}

#[test]
fn a_constraint_under_the_packing_restrictor_still_rejects_a_parse() {
    let compiled = grammar(
        r#"ruby := word & [ ORTH < "ruby" >, NOTE red ].
           sky := word & [ ORTH < "sky" >, NOTE blue ].
           red-glass := word & [ ORTH < "glass" >, NOTE red ].
           blue-glass := word & [ ORTH < "glass" >, NOTE blue ]."#,
        "pair := phrase & [ ARGS < word & [ NOTE #note ], word & [ NOTE #note ] > ].",
    );
    let expected = [(1, "ruby ruby"), (0, "ruby sky"), (1, "ruby glass"), (2, "glass glass")];
    assert_counts(&compiled, &expected);
}

#[test]
fn entries_that_differ_only_in_strings_keep_their_own() {
    let entry = |name: &str, left: &str, right: &str| {
        format!(r#"{name} := word & [ ORTH < "{name}" >, LEFT "{left}", RIGHT "{right}" ]."#)
    };
    let entries =
        [("a", "x", "y"), ("b", "y", "x"), ("c", "z", "z"), ("d", "d", "x"), ("e", "asked", "x")];
    let compiled = grammar(
        &entries.map(|(name, left, right)| entry(name, left, right)).concat(),
        r#"same := phrase & [ ARGS < word & [ LEFT #1 ], word & [ RIGHT #1 ] > ].
           asks := phrase & [ ARGS < word & [ LEFT "asked" ] > ]."#,
    );
    for (name, left, right) in entries {
        let features = compiled.archive().lookup(name).next().unwrap().features().unwrap();
        let values = ["LEFT", "RIGHT"].map(|feature| features.get(feature).unwrap().to_string());
        assert_eq!(values, [left, right]);
    }
    assert_counts(&compiled, &[(1, "a b"), (0, "a a"), (1, "c c"), (0, "d d"), (1, "a d")]);
    let phrases = |word| {
        let forest = tercet_runtime::Parser::new(compiled.archive()).parse(word).unwrap();
        forest.trees().filter(|tree| tree.as_ref().unwrap().label() == "asks").count()
    };
    assert_eq!((phrases("a"), phrases("e")), (0, 1));
}

#[test]
fn an_entry_costs_the_archive_little_more_than_its_strings() {
    let size = |entries: usize| {
        let entry = |n| {
            format!(r#"w{n} := word & [ ORTH < "w{n}" >, COMPS < word, phrase >, LEFT "p{n}" ]."#)
        };
        grammar(&String::from_iter((0..entries).map(entry)), "").archive().as_bytes().len()
    };
    let bytes_each = (size(1_100) - size(100)) / 1_000;
    assert!(bytes_each < 100, "{bytes_each}");
}
