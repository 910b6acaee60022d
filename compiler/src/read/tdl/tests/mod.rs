mod leniency;

use std::fs;
use std::path::Path;

use tercet_runtime::raw::layout::semantics::VpmTest;
use tercet_runtime::raw::tokenizer::Tokenizer;

use super::*;

const CONFIG: &str = "grammar-top := top.tdl. orth-path := ORTH. parsing-roots := root.\n";

const TOP: &str = r#":begin :type.
list := *top*. null := list. cons := list & [ FIRST *top*, REST list ].
diff-list := *top* & [ LIST list, LAST list ]. sign := *top* & [ ORTH list, F *top*, G *top* ].
:include "types". :end :type.
:begin :instance :status lex-rule. :include "rules". :end :instance.
:begin :instance. root := sign. :end :instance.
"#;

/// The grammar, and its warnings and errors as `file:line:column: message`.
fn read_from(config: &Path) -> (Option<Grammar>, Vec<String>) {
    let (mut sources, mut faults) = (Sources::default(), Vec::new());
    let options = ReadOptions::default();
    let grammar = crate::read::read(&[config.into()], &options, &mut sources, &mut faults);
    let grammar = grammar.map_err(|errors| faults.extend(errors)).ok();
    let show = |fault: &Fault| {
        let Position { file, line, column } = fault.position;
        let file = sources.path(file).file_name().unwrap().display();
        format!("{file}:{line}:{column}: {}", fault.message)
    };
    (grammar, faults.iter().map(show).collect())
}

/// Reads a minimal grammar with further `settings` and `files`.
fn read_with(settings: &str, files: &[(&str, &str)]) -> (Option<Grammar>, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let config = format!("{CONFIG}{settings}");
    let base = [("config.tdl", &*config), ("top.tdl", TOP), ("types.tdl", ""), ("rules.tdl", "")];
    for (name, text) in base.iter().chain(files) {
        fs::write(folder.path().join(name), text).unwrap();
    }
    read_from(&folder.path().join("config.tdl"))
}

fn grammar(settings: &str, files: &[(&str, &str)]) -> Grammar {
    let (grammar, mut faults) = read_with(settings, files);
    // A lone tag is the shortest way to show where a value goes.
    faults.retain(|fault| !fault.contains("occurs once"));
    assert_eq!(faults, [""; 0]);
    grammar.unwrap()
}

fn type_faults(types: &str) -> Vec<String> {
    read_with("", &[("types.tdl", types)]).1
}

fn show(value: &Value) -> String {
    match value {
        Value::Any => "_".into(),
        Value::Type(name) => name.to_string(),
        Value::Variable(name) => format!("#{name}"),
        Value::Atom(Atom::Text(text)) => format!("{text:?}"),
        Value::And(parts) => Vec::from_iter(parts.iter().map(show)).join("&"),
        Value::Structure(features) => {
            let features = features.iter().map(|(name, value)| format!("{name} {}", show(value)));
            format!("[{}]", Vec::from_iter(features).join(", "))
        }
        other => panic!("{other:?} is not TDL"),
    }
}

/// The parents and constraints of the last type in `types`.
fn last_type(types: &str) -> String {
    show_type(&grammar("", &[("types.tdl", types)]).types.pop().unwrap())
}

fn show_type(definition: &crate::model::TypeDefinition) -> String {
    let constraints = definition.constraints.iter().map(|(value, _)| show(value));
    let parents = definition.parents.iter().map(|parent| parent.to_string());
    Vec::from_iter(parents.chain(constraints)).join(" ")
}

#[test]
fn names_ignore_case_and_strings_keep_it() {
    assert_eq!(
        last_type(r#"T :< [ f.g #X & "A\"b", g 'Sym, F #X & [ ] ] & SIGN."#),
        r#"sign [F [G #X&"A\"b"]&#X, G "SYM"]"#
    );
}

#[test]
fn lists_are_written_out() {
    for (list, expected) in [
        ("< >", "null"),
        ("< ... >", "list"),
        ("< sign, ... >", "cons&[FIRST sign, REST list]"),
        ("< #a . #b >", "cons&[FIRST #a, REST #b]"),
        ("<[],#b>", "cons&[FIRST _, REST cons&[FIRST #b, REST null]]"),
        ("<! !>", "diff-list&[LIST # 1 0, LAST # 1 0]"),
        ("<! #a !>", "diff-list&[LIST cons&[FIRST #a, REST # 1 0], LAST # 1 0]"),
    ] {
        assert_eq!(last_type(&format!("t := [ F {list} ].")), format!("[F {expected}]"));
    }
}

#[test]
fn addenda_join_their_type_with_tags_of_their_own() {
    let types = r#"t := """a "b" \""" """ sign #| x #| y |# |# & [ F #a ] """c""".
        t :+ list & [ G #a ].
        t :+ """only words""". ; t :+ null."#;
    assert_eq!(last_type(types), "sign list [F #a] [G #a 1]");
}

#[test]
fn undefined_names_are_reported_with_their_place_and_path() {
    assert_eq!(
        type_faults("é := sign &\n  [ F.G < é, sing >, G.H é ].\nu :+ [ F é ]."),
        [
            "types.tdl:2:14: undefined type `sing` at `F.G.REST.FIRST` in `é`",
            "types.tdl:2:24: no type introduces the feature `H` at `G.H` in `é`",
            "types.tdl:3:1: undefined type `u` before `:+`",
        ]
    );
}

#[test]
fn one_run_reports_each_malformed_definition() {
    assert_eq!(
        type_faults("a := sign\nb := a.\nc := [ F a G a ].\nd := a.\ne := [ F / a ]."),
        [
            "types.tdl:2:1: expected `&`, or the `.` that ends `a`, found `b`",
            "types.tdl:3:12: expected `,`, `&` or `]`, found `G`",
            "types.tdl:5:10: default constraints (`/`) are not supported",
        ]
    );
}

#[test]
fn a_second_definition_replaces_the_first_with_a_warning() {
    let (grammar, faults) = read_with("", &[("types.tdl", "t := sign.\nt := list.")]);
    assert_eq!(grammar.unwrap().types.pop().unwrap().parents, ["list".into()]);
    assert!(faults[0].starts_with("types.tdl:2:1: this definition of `t` replaces the one at"));
}

#[test]
fn nesting_and_includes_have_limits() {
    for (opening, closing) in [("[ F ", "]"), ("< ", ">"), ("<! ", "!>"), ("< sign, ", ">")] {
        let [opened, closed] = [opening, closing].map(|mark| mark.repeat(100_000));
        let faults = type_faults(&format!("t := [ F {opened}{closed} ]."));
        assert!(faults[0].ends_with("nested more than 200 deep"));
    }
    assert!(type_faults(":include \"top\".")[0].ends_with("it includes itself"));
}

#[test]
fn a_file_of_definitions_is_not_taken_for_a_configuration() {
    for text in [TOP, "a := b.", ""] {
        let faults = read_with("", &[("config.tdl", text)]).1;
        assert_eq!(faults.len(), 1);
        assert!(faults[0].contains("not an ACE configuration"));
    }
}

#[test]
fn a_configuration_can_include_and_override_another() {
    let more = "deleted-daughters := f ABSENT.\nspanning-only-rules := R.";
    let files = [("more.tdl", more), ("rules.tdl", "r := sign.")];
    let typed = grammar("deleted-daughters := G. :include \"more\".", &files).typed.unwrap();
    assert_eq!(typed.deleted_daughters, ["F".into()]);
    assert!(typed.instances[0].is_spanning_only);
    assert_eq!(typed.roots, [1]);
}

#[test]
fn spelling_rules_take_letter_sets_wild_cards_and_irregular_forms() {
    let rules = r"%(letter-set (!c pT)) %(wild-card (?v ae))
        plain := sign.
        double := %suffix (!c !c!cED) ; a comment
                          (?v \)\!) sign.
        glottal := %prefix (* ?i-) sign.
        odd := sign.";
    let files = [("rules.tdl", rules), ("forms.tab", "\"\nWent ODD go\n\"")];
    let typed = grammar("irregular-forms := forms.tab.", &files).typed.unwrap();
    let flags = typed.instances.iter().map(|rule| rule.is_spelling_rule);
    assert_eq!(Vec::from_iter(flags), [false, true, true, true, false]);
    let spelt = |list: u32| {
        let letters = typed.spelling.letters.view().get(list).iter();
        String::from_iter(letters.map(|letter| letter.character().unwrap_or('_')))
    };
    let patterns = (0..).zip(typed.spelling.patterns.iter());
    let patterns = Vec::from_iter(patterns.map(|(at, it)| (it.rule, spelt(2 * at + 1))));
    // The letters go from the edge of the word inward.
    for (rule, surface) in [(1, "de__"), (1, "!)"), (2, "?i-"), (3, "")] {
        assert!(patterns.contains(&(rule, surface.into())), "{surface} in {patterns:?}");
    }
    let faults = read_with("", &[("rules.tdl", "r := %suffix (* s) (!x y) sign.")]).1;
    assert_eq!(
        faults,
        ["rules.tdl:1:20: the letter set `!x` is not defined, so this pattern is ignored"]
    );
}

#[test]
fn repp_calls_groups_includes_and_only_active_modules() {
    let main = ":[ ] \n>1\n#1\n!([^ ])([.!])\t\t\\1 \\2\n#\n<more.rpp\n>on\n>off\n";
    let files = [
        ("main.rpp", main),
        ("more.rpp", "!colour\tcolor\n"),
        ("on.rpp", "!x\t\n"),
        ("off.rpp", "!o\t0\n"),
    ];
    let grammar = grammar("preprocessor := main.rpp. preprocessor-modules := on.rpp.", &files);
    let tokenizer = Tokenizer::new(&grammar.typed.unwrap().settings.tokenizer).unwrap();
    let tokens = tokenizer.tokenize("xa colour!!.").unwrap();
    assert_eq!(
        Vec::from_iter(tokens.iter().map(|token| &*token.text)),
        ["a", "color", "!", "!", "."]
    );
}

#[test]
fn repp_drops_only_rules_that_cannot_change_a_token() {
    let kept = |rules: &str| {
        let repp = format!(":[ \\t-]\n{rules}");
        let typed = grammar("preprocessor := t.rpp.", &[("t.rpp", &repp)]).typed;
        typed.unwrap().settings.tokenizer.groups.concat().len()
    };
    assert_eq!(kept("!^(.+)$\t \\1 \n!\\t\t-\n!  +\t "), 0);
    assert_eq!(kept("!  +\t \n!a b\tc"), 2);
    for rule in ["!-\t", "! *\t ", "!^(.+)$\tx\\1", "!-\t+"] {
        assert_eq!(kept(rule), 1);
    }
}

#[test]
fn a_word_with_a_backslash_may_also_be_typed_as_it_is_written() {
    let entry = r#":begin :instance :status lex-entry. w := [ ORTH < "a\\b" > ]. :end :instance."#;
    let typed = grammar("", &[("rules.tdl", entry)]).typed.unwrap();
    let tokenizer = Tokenizer::new(&typed.settings.tokenizer).unwrap();
    let tokens = tokenizer.tokenize(r"a\b a\\b").unwrap();
    assert_eq!([&tokens[0].text, &tokens[1].text], [r"a\b"; 2]);
}

#[test]
fn repp_faults_name_their_line() {
    for (rules, expected) in [
        ("#1\n>1\n#\n>1", "t.rpp:2:1: REPP groups call each other in a cycle"),
        (">2", "t.rpp:1:1: this REPP group is not defined"),
        ("\n!a\t\\1", "t.rpp:2:1: the pattern has no group for `\\1`"),
        ("=(a", "t.rpp:1:1: this regular expression is malformed"),
        ("?", "t.rpp:1:1: this line is skipped"),
    ] {
        let faults = read_with("preprocessor := t.rpp.", &[("t.rpp", rules)]).1;
        assert!(faults[0].starts_with(expected), "{faults:?}");
    }
}

#[test]
fn a_mapping_keeps_its_rules_from_left_to_right() {
    let settings = "semantics-path := F. variable-property-mapping := m.vpm.";
    let mapping = "png.pn : P N ; both\n a << 1 sg\n B <> 2 sg\n c => 3 !\n [e] >> ! !";
    let typed = grammar(settings, &[("m.vpm", mapping)]).typed.unwrap();
    let section = typed.settings.mrs.unwrap().vpm.unwrap().sections.remove(0);
    assert_eq!(section.paths, [["PNG", "PN"]]);
    assert_eq!(
        Vec::from_iter(section.rules.into_iter().flat_map(|rule| rule.tests)),
        [VpmTest::Below("b".into()), VpmTest::Exactly("c".into()), VpmTest::VariableIs("e".into())]
    );
    let faults = read_with(settings, &[("m.vpm", "A : B\n a b <> c")]).1;
    assert!(faults[0].starts_with("m.vpm:2:1: a rule here needs"));
}

#[test]
fn damaged_files_of_the_sample_grammar_give_faults_and_no_panic() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora/hpsg");
    let names = [
        "ace/config.tdl",
        "grammar.tdl",
        "types.tdl",
        "lexicon.tdl",
        "inflection.tdl",
        "mapping.tdl",
        "unknown.tdl",
        "irregs.tab",
        "tokens.rpp",
        "properties.vpm",
    ];
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("ace")).unwrap();
    let restore = |name: &str| fs::copy(sample.join(name), folder.path().join(name)).unwrap();
    for name in names {
        restore(name);
    }
    let config = folder.path().join(names[0]);
    assert_eq!(read_from(&config).1, [""; 0]);

    let mut random = fastrand::Rng::with_seed(4);
    let marks: Vec<char> = "\"\\#|%()[]<>!?:=+.,&;^$'*{é\t\n\u{a0} 1".chars().collect();
    for _ in 0..500 {
        let name = random.choice(names).unwrap();
        let mut text: Vec<char> = fs::read_to_string(sample.join(name)).unwrap().chars().collect();
        for _ in 0..random.usize(1..8) {
            let at = random.usize(..text.len());
            text[at] = *random.choice(&marks).unwrap();
        }
        text.truncate(random.usize(..4 * text.len()));
        fs::write(folder.path().join(name), String::from_iter(text)).unwrap();
        let (grammar, faults) = read_from(&config);
        match grammar.and_then(|grammar| grammar.typed) {
            Some(Typed { settings, .. }) => {
                assert!(Tokenizer::new(&settings.tokenizer).is_ok());
            }
            None => assert!(!faults.is_empty()),
        }
        restore(name);
    }
}
