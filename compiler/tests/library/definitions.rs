//! `tercet::tdl::show`, and `fs` with the types of a TDL grammar.

use std::path::PathBuf;

use tercet::fs::{Error, Operands};
use tercet::tdl::{Definition, View, show, to_text};

const HPSG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../corpora/hpsg/ace/config.tdl");

const GRAMMAR: &str = r#":begin :type.
string := *top*.
list := *top*.
null := list.
cons := list & [ FIRST *top*, REST list ].
number := *top*.
sg := number.
pl := number.
index := *top* & [ NUM number ].
plural := index & [ NUM pl ].
sign := *top* & [ ORTH list, AGR index, OWN index, ARGS list ].
agreeing := sign & [ AGR #agr, OWN #agr ].
many := sign & [ AGR plural ].
noun := agreeing & many.
pronoun := agreeing & many.
many :+ [ ARGS < > ].
:end :type.
:begin :instance :status lex-entry.
Owls := noun &
  ; Only the word is new.
  [ ORTH < "owls" > ].  noun := pronoun & [ ORTH < "they" > ].
:end :instance.
:begin :instance.
root := sign.
:end :instance.
"#;

/// The configuration of [`GRAMMAR`], which lasts as long as its folder.
fn grammar() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("config.tdl");
    let settings = "grammar-top := \"grammar.tdl\".\north-path := ORTH.\nparsing-roots := root.\n";
    std::fs::write(&config, settings).unwrap();
    std::fs::write(folder.path().join("grammar.tdl"), GRAMMAR).unwrap();
    (folder, config)
}

fn shown(name: &str, change: impl FnOnce(&mut View)) -> Result<Vec<Definition>, String> {
    let mut view = View::default();
    change(&mut view);
    show(&grammar().1, &[name], &view).map_err(|error| error.to_string())
}

fn operands(config: impl Into<PathBuf>, texts: &[&str]) -> Operands {
    let mut operands = Operands::new();
    texts.iter().for_each(|&text| _ = operands.add("operand", text));
    operands.declare(config);
    operands
}

#[test]
fn an_entry_has_its_text_its_line_and_all_that_it_inherits() {
    let owls = shown("OWLS", |_| ()).unwrap().remove(0);
    assert_eq!((owls.kind, &owls.parents[..]), ("entry", &["noun".to_owned()][..]));
    let written = "Owls := noun &\n  ; Only the word is new.\n  [ ORTH < \"owls\" > ].";
    assert_eq!((owls.statements[0].line, &*owls.statements[0].text), (19, written));
    let expanded = r#"noun & [ AGR #1 & plural & [ NUM pl ], ARGS < >, ORTH < "owls" >, OWN #1 ]"#;
    assert_eq!(to_text(&owls.constraint), expanded);
}

#[test]
fn a_type_has_its_addenda_and_subtypes_even_if_parsing_never_needs_it() {
    let many = shown("many", |_| ()).unwrap().remove(0);
    assert_eq!(Vec::from_iter(many.statements.iter().map(|it| it.line)), [13, 16]);
    assert_eq!(many.subtypes, ["noun", "pronoun"]);
    assert_eq!(to_text(&many.constraint), "many & [ AGR plural & [ NUM pl ], ARGS < > ]");
}

#[test]
fn a_type_and_an_instance_of_one_name_are_both_shown() {
    let both = shown("noun", |_| ()).unwrap();
    assert_eq!((both[0].kind, &both[0].instances[..]), ("type", &["owls".to_owned()][..]));
    assert_eq!(both[1].statements[0].text, r#"noun := pronoun & [ ORTH < "they" > ]."#);
}

#[test]
fn a_view_picks_a_path_a_depth_and_the_open_features() {
    let text = |name, change: fn(&mut View)| to_text(&shown(name, change).unwrap()[0].constraint);
    assert_eq!(text("owls", |view| view.path = vec!["own".into()]), "plural & [ NUM pl ]");
    assert_eq!(text("many", |view| view.depth = Some(1)), "many & [ AGR plural, ARGS < > ]");
    assert_eq!(text("agreeing", |view| view.depth = Some(0)), "agreeing");
    let full = "sign & [ AGR index, ARGS list, ORTH list, OWN index ]";
    assert_eq!(text("sign", |view| view.is_full = true), full);
    let error = shown("owls", |view| view.path = vec!["AGR".into(), "PER".into()]).unwrap_err();
    assert!(error.contains("`owls` has no AGR.PER: the features there are NUM"), "{error}");
    assert!(shown("agreing", |_| ()).unwrap_err().contains("did you mean `agreeing`?"));
}

#[test]
fn a_depth_cuts_no_list_short_and_hides_no_feature_that_has_more_below() {
    let mut view = View::default();
    view.depth = Some(2);
    let rule = to_text(&show(HPSG, &["subject-head"], &view).unwrap()[0].constraint);
    assert!(rule.contains("ARGS < sign, sign >") && rule.contains("RELS diff-list"), "{rule}");
}

#[test]
fn operands_get_the_types_and_the_constraints_of_the_grammar() {
    let (_folder, config) = grammar();
    let unify = |texts: &[&str]| operands(&config, texts).unify().map(|value| to_text(&value));
    assert_eq!(unify(&["number", "sg"]).unwrap(), "sg");
    assert_eq!(unify(&["[ NUM sg ]"]).unwrap(), "index & [ NUM sg ]");
    // The bound that the compiler adds is written as the types above it.
    let bound = unify(&["agreeing", "many"]).unwrap();
    assert!(bound.starts_with("agreeing & many"), "{bound}");
    let Err(Error::Clash { clash, .. }) = unify(&["owls", "[ OWN.NUM sg ]"]) else { panic!() };
    assert_eq!(clash.to_string(), "at OWN.NUM, pl clashes with sg");
    assert!(matches!(unify(&["plural & [ NUM sg ]"]), Err(Error::Contradiction { .. })));
    let error = unify(&["sign", "[ AGR plurl ]"]).unwrap_err().to_string();
    assert!(error.contains("operand:1:7") && error.contains("`plural`"), "{error}");
}

#[test]
fn subsumption_and_generalization_see_what_types_only_imply() {
    let (_folder, config) = grammar();
    let subsumes = |a, b| operands(&config, &[a, b]).subsumes().unwrap();
    assert!(subsumes("[ AGR #x, OWN #x & [ NUM pl ] ]", "noun"));
    assert!(!subsumes("[ AGR #x, OWN #x ]", "[ AGR plural, OWN plural ]"));
    assert!(subsumes("noun", "owls") && !subsumes("owls", "[ ORTH < \"owls\" > ]"));
    let general = |a, b| to_text(&operands(&config, &[a, b]).generalize().unwrap());
    assert_eq!(general("sg", "pl"), "number");
    assert_eq!(general("plural", "[ NUM pl ]"), "index & [ NUM pl ]");
    let shared = "[ AGR #x & [ NUM sg ], OWN #x ]";
    assert_eq!(general("noun", shared), "sign & [ AGR #1 & index, OWN #1 ]");
}

#[test]
fn what_is_printed_reads_back_as_the_same_structure() {
    let names = ["dog", "with", "guinea-pig", "subject-head", "plural", "verb-lexeme"];
    for definition in show(HPSG, &names, &View::default()).unwrap() {
        let (name, expanded) = (&*definition.name, to_text(&definition.constraint));
        let compact = to_text(&operands(HPSG, &[name]).unify().unwrap());
        for texts in [[name, &expanded, &compact], [&expanded, &compact, name]] {
            assert!(operands(HPSG, &texts).subsumes().unwrap(), "{texts:#?}");
        }
        let general = to_text(&operands(HPSG, &[name, "nap"]).generalize().unwrap());
        assert!(operands(HPSG, &[&general, name, "nap"]).subsumes().unwrap(), "{general}");
    }
}
