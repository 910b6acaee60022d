use std::fs;

use super::{printed, summaries};
use crate::model::Grammar;
use crate::read::{ReadOptions, read};
use crate::source::Sources;

/// Writes `files` to a folder and reads the first.
fn read_files(files: &[(&str, &str)]) -> Result<Grammar, Vec<String>> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let options = ReadOptions { max_include_depth: 2, ..ReadOptions::default() };
    let paths = [folder.path().join(files[0].0)];
    read(&paths, &options, &mut Sources::default(), &mut Vec::new())
        .map_err(|faults| summaries(&faults))
}

#[test]
fn includes_are_relative_and_read_once() {
    let grammar = read_files(&[
        (
            "main.fcfg",
            "%start S\n%include 'words/a.fcfg'\n%include \"words/../words/b.txt\"\nS -> A{L}",
        ),
        ("words/a.fcfg", "%start A\nA{L:: (n: sg)} -> B\n%include 'b.txt'"),
        ("words/b.txt", "B/C -> 'b'"),
    ]);
    let grammar = grammar.unwrap();
    assert_eq!(printed(&grammar), ["A & [n=sg] -> B", "B/C -> «b»", "S -> A & [n=sg]"]);
    assert_eq!(grammar.description(grammar.start.unwrap().description).to_string(), "S[]");
}

#[test]
fn bad_includes_are_refused_at_the_directive() {
    let include = |name| format!("%include '{name}'");
    let (a, b, c, d) = (include("a"), include("b"), include("c"), include("d"));
    for (files, phrase) in [
        (vec![("a", &*b), ("b", &a)], "includes itself"),
        (vec![("a", &b)], "no such file"),
        (vec![("a", &b), ("b/x", "")], "folder"),
        (vec![("a", &b), ("b", &c), ("c", &d), ("d", "S ->")], "more than 2 deep"),
    ] {
        let faults = read_files(&files).unwrap_err();
        assert!(faults[0].starts_with("1:10 ") && faults[0].contains(phrase), "{faults:?}");
    }
}

#[test]
fn a_missing_source_has_a_path_but_no_line() {
    let mut sources = Sources::default();
    let paths = ["no/such.fcfg".into()];
    let faults = read(&paths, &ReadOptions::default(), &mut sources, &mut Vec::new()).unwrap_err();
    let error = sources.error(&faults);
    let diagnostic = &error.diagnostics()[0];
    assert_eq!((diagnostic.path(), diagnostic.line()), (Some(&*paths[0]), None));
}

#[test]
fn a_cfg_has_bare_names_unless_it_plainly_has_features() {
    let productions = |text| printed(&read_files(&[("g.cfg", text)]).unwrap());
    assert_eq!(
        productions("S/NP->X^<-NONE-> 'a[b]' # N[F=a]"),
        ["[*type*='S/NP'] -> [*type*='X^<-NONE->'] «a[b]»"]
    );
    assert_eq!(productions("S/NP -> N[F=a]"), ["S/NP -> N[F=a]"]);
}

#[test]
fn tables_are_known_by_name_or_content() {
    let main = "%include 'a.CSV'\n%include 'eng'\n%include 'rules'";
    let (rows, rules) = ("# nouns\nowl\towls\tN;PL", "S\t->\tN\tV");
    let grammar =
        read_files(&[("g", main), ("a.CSV", ""), ("eng", rows), ("rules", rules)]).unwrap();
    assert_eq!((grammar.tables.len(), grammar.productions.len()), (2, 1));
}

#[test]
fn no_setting_of_the_limits_overflows_the_stack() {
    let folder = tempfile::tempdir().unwrap();
    let path = |number: usize| folder.path().join(format!("{number}.fcfg"));
    let deep = ["[F=", "[", "(a|", "N/"].map(|opener| format!("A[F={}\n", opener.repeat(1000)));
    for number in 0..200 {
        fs::write(path(number), format!("%include '{}.fcfg'\n{}", number + 1, deep.concat()))
            .unwrap();
    }
    let options = ReadOptions {
        max_nesting: usize::MAX,
        max_include_depth: usize::MAX,
        ..ReadOptions::default()
    };
    let faults = read(&[path(0)], &options, &mut Sources::default(), &mut Vec::new()).unwrap_err();
    assert!(faults.iter().all(|fault| fault.message.contains("nested more than")));
}
