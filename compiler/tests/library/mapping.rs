//! The way from text to the lexical edges of a TDL grammar: lattices, mapping, spelling, filters.

use tercet::Compiled;
use tercet::runtime::{Event, Limit, ParseError, Parser, Token, Tree};

use crate::support::{assert_counts, compile_files, first_tree};

const CONFIG: &str = r#"
    grammar-top := "grammar.tdl".
    orth-path := ORTH.
    parsing-roots := root.
    deleted-daughters := ARGS.
    token-mapping := enabled.
    lexicon-tokens-path := TOKENS.
    lexicon-last-token-path := LAST-TOKEN.
    token-form-path := +FORM.
    token-from-path := +FROM.
    token-to-path := +TO.
    token-id-path := +ID.
    token-postags-path := +TAGS.
    token-posprobs-path := +PRBS.
"#;

const TYPES: &str = r#"
    string := *top*.
    list := *top*.
    null := list.
    cons := list & [ FIRST *top*, REST list ].
    diff-list := *top* & [ LIST list, LAST list ].
    bool := *top*.
    + := bool.
    - := bool.
    token := *top* & [ +FORM string, +FROM string, +TO string, +ID diff-list,
                       +TAGS list, +PRBS list, +DONE bool ].
    mapping := *top* & [ +INPUT list, +CONTEXT list, +OUTPUT list, +POSITION string, +JUMP string ].
    rewrite := mapping & [ +INPUT < [ +FROM #from, +TO #to ] >, +CONTEXT < >,
                           +OUTPUT < [ +FROM #from, +TO #to ] >, +POSITION "O1@I1" ].
    sign := *top* & [ ARGS list, NAME string, GUESSED bool ].
    word := sign & [ ORTH list, TOKENS list, LAST-TOKEN token, STEM bool ].
    listed := word & [ GUESSED - ].
    needy := listed & [ NEEDS string ].
    affix := word & [ NAME #name, GUESSED #guessed, ARGS < word & [ NAME #name, GUESSED #guessed ] > ].
    phrase := sign.
"#;

/// The parts of a grammar in which every sequence of words has one parse.
#[derive(Default)]
pub(crate) struct Parts<'t> {
    pub config: &'t str,
    pub types: &'t str,
    /// Entries whose names and orthography are these words.
    pub words: &'t str,
    pub entries: &'t str,
    pub generics: &'t str,
    pub mapping: &'t str,
    pub filters: &'t str,
    pub lexical_rules: &'t str,
    pub files: &'t [(&'t str, &'t str)],
}

impl Parts<'_> {
    pub fn sources(&self) -> [String; 2] {
        let entry =
            |word| format!("{word} := listed & [ ORTH < \"{word}\" >, NAME \"{word}\" ].\n");
        let words = String::from_iter(self.words.split_whitespace().map(entry));
        let Self { types, entries, generics, mapping, filters, lexical_rules, .. } = self;
        let grammar = format!(
            ":begin :type. {TYPES} {types} :end :type.
             :begin :instance :status lex-entry. {words} {entries} :end :instance.
             :begin :instance :status generic-lex-entry. {generics} :end :instance.
             :begin :instance :status token-mapping-rule. {mapping} :end :instance.
             :begin :instance :status lexical-filtering-rule. {filters} :end :instance.
             :begin :instance :status lex-rule.\n{lexical_rules}\n:end :instance.
             :begin :instance :status rule.
             one := phrase & [ ARGS < word > ].
             more := phrase & [ ARGS < phrase, word > ].
             :end :instance.
             :begin :instance. root := phrase. :end :instance."
        );
        [format!("{CONFIG} {}", self.config), grammar]
    }

    pub fn compile(&self) -> Compiled {
        let [config, grammar] = self.sources();
        compile_files(
            &[&[("config.tdl", &*config), ("grammar.tdl", &grammar)], self.files].concat(),
        )
    }
}

/// The leaves of each parse, sorted.
fn leaves(compiled: &Compiled, text: &str) -> Vec<String> {
    let forest = Parser::new(compiled.archive()).parse(text).unwrap();
    let words = |tree: Tree| {
        let words = tree.walk().filter_map(|event| match event {
            Event::Word(word) => Some(word),
            _ => None,
        });
        Vec::from_iter(words).join(" ")
    };
    let mut leaves = Vec::from_iter(forest.trees().map(|tree| words(tree.unwrap())));
    leaves.sort();
    leaves
}

fn mapped(words: &str, mapping: &str) -> Compiled {
    Parts { words, mapping, ..Parts::default() }.compile()
}

#[test]
fn a_rule_splits_a_token_and_another_joins_two() {
    let compiled = mapped(
        "can not ok",
        r#"split := mapping & [ +INPUT < [ +FORM ^(c|C)annot$, +FROM #from, +TO #to ] >, +CONTEXT < >,
             +OUTPUT < [ +FORM "${lc(I1:+FORM:1)}an", +FROM #from, +TO #to ],
                       [ +FORM "not", +FROM #from, +TO #to ] >,
             +POSITION "O1<O2, I1@O1, I1@O2" ].
           join := mapping & [ +INPUT < [ +FORM ^(.)$, +FROM #from ], [ +FORM ^(.)$, +TO #to ] >,
             +OUTPUT < [ +FORM "${uc(I1:+FORM:1)}${I2:+FORM:1}", +FROM #from, +TO #to ] >,
             +CONTEXT < >, +POSITION "I1<I2, O1@I1, O1@I2" ]."#,
    );
    let forest = Parser::new(compiled.archive()).parse("o k Cannot").unwrap();
    assert_eq!(Vec::from_iter(forest.tokens()), ["Ok", "can", "not"]);
    assert_eq!(Vec::from_iter(forest.spans()), [Some(0..3), Some(4..10), Some(4..10)]);
    assert_eq!(leaves(&compiled, "o k Cannot"), ["Ok can not"]);
    assert_counts(&compiled, &[(0, "o ok k"), (1, "o k o k")]);
}

#[test]
fn a_context_stays_and_its_output_is_added_once() {
    let compiled = mapped(
        "a b",
        r#"also := mapping & [ +INPUT < >, +CONTEXT < [ +FORM "a" ] >, +OUTPUT < [ +FORM "b" ] >,
                               +POSITION "O1@C1" ]."#,
    );
    assert_eq!(leaves(&compiled, "a b"), ["a b", "b b"]);
}

#[test]
fn positions_hold_between_the_slots_and_the_ends_of_the_sentence() {
    let compiled = mapped(
        "a first last late x",
        r#"initial := mapping & [ +INPUT < [ +FORM "a" ] >, +CONTEXT < >,
                                  +OUTPUT < [ +FORM "first" ] >, +POSITION "^<I1, O1@I1" ].
           final := mapping & [ +INPUT < [ +FORM "a" ] >, +CONTEXT < >,
                                +OUTPUT < [ +FORM "last" ] >, +POSITION "I1<$, O1@I1" ].
           after := mapping & [ +INPUT < [ +FORM "a" ] >, +CONTEXT < [ +FORM "x" ] >,
                                +OUTPUT < [ +FORM "late" ] >, +POSITION "C1<<I1, O1@I1" ]."#,
    );
    assert_eq!(leaves(&compiled, "a a x a a a"), ["first a x late late last"]);
}

#[test]
fn a_coreference_between_slots_compares_their_strings_anew_for_each_pair() {
    let compiled = mapped(
        "a b",
        r#"stutter := mapping & [ +INPUT < [ +FORM #form ], [ +FORM #form ] >, +CONTEXT < >,
                                  +OUTPUT < [ +FORM #form ] >, +POSITION "I1<I2, O1@I1, O1@I2" ]."#,
    );
    assert_eq!(leaves(&compiled, "a a b a b b b"), ["a b a b"]);
}

#[test]
fn an_expression_in_a_type_keeps_its_coreference() {
    let compiled = Parts {
        types: r#"copier := rewrite & [ +INPUT < [ +FORM #form & ^a+$ ] >,
                                        +OUTPUT < [ +FORM #form, +DONE + ] > ]."#,
        entries: r#"aa := listed & [ ORTH < "aa" >, TOKENS < [ +DONE + ] > ]."#,
        mapping: "copy := copier.",
        ..Parts::default()
    };
    assert_eq!(leaves(&compiled.compile(), "aa"), ["aa"]);
}

#[test]
fn a_jump_goes_back_to_an_earlier_rule() {
    let rules = |jump: &str| {
        format!(
            r#"one := rewrite & [ +INPUT < [ +FORM ^x(.+)$ ] >, +OUTPUT < [ +FORM "${{I1:+FORM:1}}" ] > ].
               two := rewrite & [ +INPUT < [ +FORM ^y(.+)$ ] >, +OUTPUT < [ +FORM "${{I1:+FORM:1}}" ] >
                                  {jump} ]."#
        )
    };
    assert_counts(&mapped("a", &rules("")), &[(1, "xya"), (0, "yxa")]);
    assert_counts(&mapped("a", &rules(r#", +JUMP "one""#)), &[(1, "xya"), (1, "yxyxa")]);
}

#[test]
fn a_rule_that_never_ends_stops_that_sentence_only() {
    let compiled = mapped(
        "a",
        r#"grow := rewrite & [ +INPUT < [ +FORM ^(z.*)$ ] >, +OUTPUT < [ +FORM "${I1:+FORM:1}z" ] > ]."#,
    );
    let mut parser = Parser::new(compiled.archive());
    assert_eq!(parser.parse("a z").unwrap_err(), ParseError::Limit(Limit::Mapping));
    assert_eq!(*parser.parse("a a").unwrap().count(), 1);
}

const GUESS: &str = r#"guess := word & [ ORTH < "?" >, GUESSED +, NAME #form,
                                         TOKENS < [ +FORM #form ] > ]."#;

#[test]
fn filtering_drops_a_generic_entry_within_a_listed_one() {
    let parts = Parts {
        words: "a",
        entries: r#"b-c := listed & [ ORTH < "b", "c" > ]."#,
        generics: GUESS,
        ..Parts::default()
    };
    assert_counts(&parts.compile(), &[(2, "a"), (1, "zork"), (2, "b c")]);
    let filters = r#"prefer := mapping & [ +CONTEXT < [ GUESSED - ] >, +INPUT < [ GUESSED + ] >,
                                           +OUTPUT < >, +POSITION "C1@I1" ].
                     short := mapping & [ +INPUT < [ GUESSED +, NAME ^.{5,}$ ] >,
                                          +CONTEXT < >, +OUTPUT < > ]."#;
    let compiled = Parts { filters, ..parts }.compile();
    assert_counts(&compiled, &[(1, "a"), (1, "zork"), (1, "b c"), (1, "c b"), (0, "zorkmid")]);
    assert!(!first_tree(&compiled, "b c").to_string().contains("guess"));
}

#[test]
fn a_word_that_differs_only_in_its_strings_gets_its_own_answer() {
    let compiled = Parts {
        words: "a b",
        lexical_rules: r#"only-a := affix & [ STEM -, ARGS < [ NAME "a", STEM + ] > ]."#,
        ..Parts::default()
    };
    let compiled = compiled.compile();
    for sentences in [["a", "b", "a b a"], ["b", "a b a", "a"]] {
        let mut parser = Parser::new(compiled.archive());
        for sentence in sentences {
            let expected = 1 << sentence.matches('a').count();
            assert_eq!(*parser.parse(sentence).unwrap().count(), expected, "{sentence}");
        }
    }
}

#[test]
fn an_edge_needs_what_it_depends_on_somewhere_in_the_sentence() {
    let compiled = Parts {
        config: r#"chart-dependencies := "NEEDS" "NAME"."#,
        words: "up down",
        entries: r#"give := listed & [ ORTH < "give" >, NAME "give" ].
                    give-up := needy & [ ORTH < "give" >, NAME "give", NEEDS "up" ]."#,
        ..Parts::default()
    };
    assert_counts(&compiled.compile(), &[(1, "give down"), (2, "give down up"), (2, "up give")]);
}

const MODEL: &str = "tags 3\n0 . 1 -1\n1 NN 1 -1\n2 VB 1 -1\n\nwords 2
0 \"they\" 1 1\n> 1 NN 0\n1 \"fish\" 2 2\n> 1 NN -0.5\n> 2 VB -1\n\nhmm states 4
state 1 0 1\n> 0 -1\nstate 2 0 1\n> 0 -1\nstate 1 1 1\n> 0 -3\nstate 2 1 1\n> 0 -1\n";

#[test]
fn the_tagger_takes_the_tag_that_the_context_makes_likeliest() {
    let compiled = Parts {
        config: r#"english-pos-tagger := enabled. post-model-path := "model.hmm"."#,
        generics: r#"noun := word & [ ORTH < "?" >, TOKENS < [ +TAGS < "NN" >, +PRBS < "1.0" > ] > ].
                     verb := word & [ ORTH < "?" >, TOKENS < [ +TAGS < "VB" > ] > ]."#,
        files: &[("model.hmm", MODEL)],
        ..Parts::default()
    };
    let compiled = compiled.compile();
    let tree = |text| {
        Vec::from_iter(
            format!("{:#}", first_tree(&compiled, text)).split_whitespace().map(String::from),
        )
        .join(" ")
    };
    assert_eq!(tree("fish"), "(one (noun fish))");
    assert_eq!(tree("they fish"), "(more (one (noun they)) (verb fish))");
    assert_eq!(tree("zork"), "(one (noun zork))");
}

#[test]
fn yy_tokens_bring_their_tags_and_their_spelling_rules() {
    let compiled = Parts {
        words: "goose",
        generics: r#"noun := word & [ ORTH < "?" >, TOKENS < [ +TAGS < "NN" >, +PRBS < "0.500000" > ] > ]."#,
        lexical_rules: "plural :=\n%suffix (* s)\naffix.",
        ..Parts::default()
    };
    let compiled = compiled.compile();
    let mut parser = Parser::new(compiled.archive());
    let mut parse = |line: &str, has_rules| parser.parse_lattice(&Token::read_yy(line, has_rules)?);
    let tagged = r#"(1, 0, 1, <0:4>, 1, "zork", 0, "null", "NN" 0.5)"#;
    assert_eq!(*parse(tagged, false).unwrap().count(), 1);
    assert_eq!(*parse(&tagged.replace("NN", "VB"), false).unwrap().count(), 0);

    let stemmed = r#"(1, 0, 1, 1, "goose" "geese", 0, "plural")"#;
    let has_rule = |forest: tercet::runtime::Forest| {
        forest.tree(0).unwrap().unwrap().to_string().contains("plural")
    };
    assert!(has_rule(parse(stemmed, true).unwrap()));
    assert!(!has_rule(parse(stemmed, false).unwrap()));
    let error = parse(&stemmed.replace("plural", "dual"), true).unwrap_err();
    assert_eq!(error.to_string(), "there is no spelling rule named `dual`");
}

#[test]
fn edges_of_one_entry_agree_on_a_value_that_both_leave_open() {
    let parts = Parts {
        entries: r#"a := word & [ ORTH < "a" >, STEM + ].
                    b-1 := word & [ ORTH < "b" >, STEM - ].
                    b-2 := word & [ ORTH < "b" >, STEM - ]."#,
        lexical_rules: "derive := affix & [ STEM -, ARGS < [ STEM + ] > ].",
        filters: r#"prefer := mapping & [ +CONTEXT < [ GUESSED - ] >, +INPUT < [ GUESSED + ] >,
                                          +OUTPUT < >, +POSITION "I1@C1" ]."#,
        ..Parts::default()
    };
    let lexical_rules = "renew := word & [ STEM -, ARGS < word & [ STEM + ] > ].";
    assert_counts(&Parts { lexical_rules, ..parts }.compile(), &[(1, "a")]);
    assert_counts(&parts.compile(), &[(2, "a"), (1, "b")]);
}

/// The first error or warning of a grammar with the mapping rule `r` that has `features`.
fn complaint(features: &str) -> String {
    let mapping = &format!("r := mapping & [ {features} ].");
    let sources = Parts { words: "a", mapping, ..Parts::default() }.sources();
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in ["config.tdl", "grammar.tdl"].iter().zip(sources) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    match tercet::compile(&[folder.path().join("config.tdl")], &tercet::Options::default()) {
        Ok(compiled) => compiled.warnings()[0].to_string(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn a_faulty_mapping_rule_is_named_with_its_cause() {
    let rewrites = |from: &str, to: &str| {
        format!(r#"+INPUT < [ +FORM {from} ] >, +OUTPUT < [ +FORM {to} ] >, +POSITION "O1@I1""#)
    };
    for (features, expected) in [
        (r#"+INPUT < [ ] >, +POSITION "I1=I2""#.into(), "error: `r` has the position `I1=I2`"),
        (r#"+INPUT < [ ] >, +JUMP "s""#.into(), "error: `r` jumps to `s`"),
        (rewrites("^(a$", r#""b""#), "error: `r` has `^(a$`"),
        ("+INPUT < [ ] >, +OUTPUT < [ ] >".into(), "does not say where `O1` starts and ends"),
        (r#"+INPUT < [ ] >, +POSITION "I1<C1""#.into(), "`r` has no `C1`"),
        ("+OUTPUT < >".into(), "has neither an input nor a context"),
        (rewrites("^a$", r#""${I1:+FORM:1}""#), "has fewer groups"),
        (rewrites(r#""a""#, r#""${I1:+FORM:1}""#), "no regular expression at that path"),
        (rewrites(r#""a""#, "^b$"), "has the expression `^b$` in an output"),
        ("+INPUT < [ ] >, +INPUT < >".into(), "so the first value holds"),
    ] {
        let complaint = complaint(&features);
        assert!(complaint.contains(expected) && complaint.contains("grammar.tdl"), "{complaint}");
    }
}
