//! Lattices and character spans, in a grammar of productions.

use tercet::runtime::{Options, Parser, Token};

use crate::support::{compile, compile_files};

const GRAMMAR: &str = "S -> N V\nN -> 'owls' | 'howls'\nV -> 'fly' | 'été' | 'e.g.'";

#[test]
fn spans_count_the_characters_of_the_text_as_it_is_written() {
    let compiled = compile(GRAMMAR);
    let forest = Parser::new(compiled.archive()).parse(" owls \u{a0} e\u{301}té").unwrap();
    assert_eq!(*forest.count(), 1);
    assert_eq!(Vec::from_iter(forest.spans().flatten()), [1..5, 8..12]);

    let mut options = Options::default();
    options.tokenize = true;
    let forest = Parser::with_options(compiled.archive(), options).unwrap().parse("é, e.g.!");
    assert_eq!(Vec::from_iter(forest.unwrap().spans().flatten()), [0..1, 1..2, 3..7, 7..8]);
}

#[test]
fn every_path_through_a_lattice_is_parsed_and_a_tree_has_its_own_tokens() {
    let grammar = format!("%include \"words.tsv\"\n{GRAMMAR}");
    let compiled =
        compile_files(&[("g.fcfg", &grammar), ("words.tsv", "barn owl\tbarn owls\tN\n")]);
    let tokens = [
        Token::new("fly", 3, 1),
        Token::new("howls", 7, 3),
        Token::new("barn", 7, 5),
        Token::new("bar", 7, 5),
        Token::new("owls", 5, 3),
    ];
    let forest = Parser::new(compiled.archive()).parse_lattice(&tokens).unwrap();
    let tree = |tree| Vec::from_iter(format!("{tree:#}").split_whitespace()).join(" ");
    let mut trees = Vec::from_iter(forest.trees().flatten().map(tree));
    trees.sort();
    assert_eq!(trees, ["(S (N barn owls) (V fly))", "(S (N howls) (V fly))"]);
    assert_eq!(Vec::from_iter(forest.tokens()), ["barn", "owls", "fly"]);
    assert_eq!(forest.unknown().len(), 0);
}

#[test]
fn yy_tokens_that_are_malformed_or_no_lattice_say_why() {
    let compiled = compile(GRAMMAR);
    let mut parser = Parser::new(compiled.archive());
    let mut count = |line: &str| {
        let forest = Token::read_yy(line, false).and_then(|tokens| parser.parse_lattice(&tokens));
        forest.map_or_else(|error| error.to_string(), |forest| forest.count().to_string())
    };
    let token =
        |start, end, form| format!(r#"(1, {start}, {end}, <-1:-1>, 1, "{form}", 0, "null")"#);
    assert_eq!(count(&(token(1, 2, "fly") + &token(0, 1, "owls"))), "1");
    assert_eq!(count(""), "0");
    assert_eq!(count("owls fly"), "expected `(` at column 1 of the YY tokens");
    assert_eq!(
        count(r#"(1, 0, 1, 1, "é"#),
        "expected a closing `\"` at column 16 of the YY tokens"
    );
    assert_eq!(count("(1, -1, 1"), "expected a vertex at column 5 of the YY tokens");
    let apart = token(0, 1, "owls") + &token(2, 3, "fly");
    assert_eq!(count(&apart), "the tokens start both at vertex 0 and at 2");
    let circle = token(0, 1, "owls") + &token(1, 1, "fly") + &token(1, 2, "fly");
    assert_eq!(count(&circle), "the tokens lead round in a circle");
}
