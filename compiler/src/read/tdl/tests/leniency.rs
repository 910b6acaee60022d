//! What ACE lets pass is read as ACE reads it, with a warning at its place.

use super::*;
use crate::model::REGEX_MARK;

/// The parents and constraints of the type `t` among `types`, and the only warning.
fn lenient(types: &str) -> (String, String) {
    let (grammar, faults) = read_with("", &[("types.tdl", types)]);
    let grammar = grammar.unwrap_or_else(|| panic!("{faults:?}"));
    let definition = grammar.types.iter().find(|definition| &*definition.name == "t");
    let [warning] = &faults[..] else { panic!("{faults:?}") };
    (definition.map(show_type).unwrap_or_default(), warning.replace("types.tdl:", ""))
}

fn instances(settings: &str, text: &str) -> (Vec<Instance>, Vec<String>) {
    let (grammar, faults) = read_with(settings, &[("rules.tdl", text)]);
    (grammar.unwrap_or_else(|| panic!("{faults:?}")).typed.unwrap().instances, faults)
}

#[test]
fn slips_in_a_body_have_the_meaning_that_ace_gives_them() {
    for (body, meaning, warning) in [
        ("[ F sign, ]", "[F sign]", "1:16: a comma here"),
        ("[ , F sign ]", "[F sign]", "1:8: a comma here"),
        ("[ F < sign, > ]", "[F cons&[FIRST sign, REST cons]]", "1:18: a list that ends"),
        (r#"[ F "a" G "b" ]"#, r#"[F "a\" G \"b"]"#, "1:14: a `,` or `&` is missing"),
        ("[ F #n, G #N ]", "[F #n, G #N]", "1:16: `#N` and `#n` are two tags"),
        ("[ F #m, G #n, H #n ]", "[F #m, G #n, H #n]", "1:10: the tag `#m` occurs once"),
    ] {
        let found = lenient(&format!("t := {body}."));
        assert_eq!(found.0, meaning);
        assert!(found.1.starts_with(warning), "{}", found.1);
    }
}

#[test]
fn what_ace_skips_is_skipped_with_a_warning() {
    for (types, meaning, warning) in [
        (".\nt := sign.", "sign", "1:1: this statement defines no name"),
        ("t := sign.\nt : + [ F.G list ].", "sign", "2:1: this statement defines no name"),
        ("t := sign.\nt :+ list", "sign", "2:1: this statement never ends"),
        ("u := [ F < ].\nt := sign.", "", "1:1: this statement never ends"),
        ("t := [ F absent G ].\nt := sign.", "sign", "2:1: this definition of `t` replaces"),
        (":include \"absent\".\nt := sign.", "sign", "1:10: cannot read"),
        (":load \"x\".\nt := sign.", "sign", "1:1: this is no `:include`"),
        ("% a remark\nt := sign.", "sign", "1:1: this `%` line is ignored"),
        ("t := sign.\n; #|\nt := list.\n; |#", "sign", "2:1: a block comment starts"),
        ("t := sign.\n#| t := list.", "sign", "2:1: this comment is never closed"),
    ] {
        let found = lenient(types);
        assert_eq!(found.0, meaning);
        assert!(found.1.starts_with(warning), "{}", found.1);
    }
}

#[test]
fn what_was_skipped_is_named_first_when_a_name_is_then_missing() {
    let faults = read_with("", &[("types.tdl", ":include \"absent\".\nt := u.")]).1;
    assert!(faults[1].contains("cannot read") && faults[2].contains("undefined type `u`"));
}

#[test]
fn names_can_hold_punctuation() {
    let types = "o'k/a.m := sign.\nt := \"old docstring\" [ F o'k/a.m, G ^a\\$[\"]$ ].";
    let regex = format!("{REGEX_MARK}^a\\$[\"]$");
    assert_eq!(last_type(types), format!("[F o'k/a.m, G {regex:?}]"));
}

#[test]
fn an_instance_takes_addenda_and_drops_a_feature_that_no_type_has() {
    let (instances, faults) =
        instances("", "Rule := sign & [ F #a, HUE sign ].\nrule :+ [ G #a ].");
    assert_eq!(show(&instances[0].description), "sign&[F #a]&[G #a 1]");
    assert_eq!([&*instances[0].name, &*instances[0].spelling], ["rule", "Rule"]);
    let expected = [
        "rules.tdl:1:20: the tag `#a` occurs once here, so it connects nothing",
        "rules.tdl:1:24: no type introduces the feature `HUE`, so it is ignored",
        "rules.tdl:2:13: the tag `#a` occurs once here, so it connects nothing",
    ];
    assert_eq!(faults, expected);
}

#[test]
fn patterns_may_stand_before_their_rule() {
    let (instances, _) = instances("", "%suffix (* s)\na := sign.\nb := sign.");
    assert_eq!([instances[0].is_spelling_rule, instances[1].is_spelling_rule], [true, false]);
}

#[test]
fn a_configuration_can_hold_definitions_and_lose_its_last_setting() {
    let settings = ":begin :type. token := sign. :end :type.\nparsing-roots := absent root.\n\
        token-mapping := yes. token-form-path := F G.\nchart-dependencies := \"F G\" \"g\".\n\
        ortho-max-rules := 2";
    let (grammar, faults) = read_with(settings, &[]);
    let typed = grammar.unwrap().typed.unwrap();
    assert_eq!(typed.lexical.tokens.unwrap().form, ["F".into(), "G".into()]);
    assert_eq!(typed.lexical.dependencies[0].1, Some(vec!["G".into()]));
    assert_eq!(typed.spelling.max_rules, 6);
    assert!(faults[0].starts_with("config.tdl:6:1: this statement never ends"));
    assert_eq!(faults[1], "config.tdl:3:18: the root `absent` is not defined");
}

#[test]
fn bytes_that_are_no_text_matter_only_outside_comments() {
    let read = |types: &[u8]| {
        let folder = tempfile::tempdir().unwrap();
        let texts = [CONFIG.as_bytes(), TOP.as_bytes(), types, b""];
        for (name, text) in ["config", "top", "types", "rules"].into_iter().zip(texts) {
            fs::write(folder.path().join(format!("{name}.tdl")), text).unwrap();
        }
        read_from(&folder.path().join("config.tdl"))
    };
    let (grammar, faults) = read(b"\xc3\xa9 := sign. ; \xe9\n#| \xe9 |#");
    assert_eq!(&*grammar.unwrap().types.pop().unwrap().name, "é");
    assert_eq!(faults, ["types.tdl:1:14: a comment from here on has bytes that are not UTF-8"]);
    assert!(read(b"\xc3\xa9 := sign & [ F \"\xe9\" ].").0.is_none());
}

#[test]
fn a_script_for_the_lkb_is_recognised() {
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("script");
    fs::write(&script, ";;; load\n(read-tdl-type-files-aux (list \"types.tdl\"))\n").unwrap();
    assert!(read_from(&script).1[0].contains("a script for the LKB"));
}
