//! The command does what release 0.1.0 did, and that release's archives give what they gave.
//!
//! An `.answers` file has commands after `$ `, each with what 0.1.0 printed for it in the folder
//! of the archives. Never record one again: what it protects is that it is old.

use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::{Folder, Outcome};

const ARCHIVES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/archive/format1");

/// Each archive, and the source in the folder of the same name.
const GRAMMARS: [(&str, &str); 9] = [
    ("bare", "config.tdl"),
    ("blocks", "grammar.fcfg"),
    ("plain", "grammar.cfg"),
    ("signs", "config.tdl"),
    ("table", "words.csv"),
    ("typed", "config.tdl"),
    ("unmapped", "config.tdl"),
    ("untyped", "grammar.fcfg"),
    ("values", "grammar.fcfg"),
];

/// The commands in `answers`, each with its output.
fn commands(answers: &str) -> impl Iterator<Item = (&str, &str)> {
    answers[2..].split("\n$ ").map(|part| part.split_once('\n').unwrap_or((part, "")))
}

fn answers_of(name: &str) -> String {
    std::fs::read_to_string(Path::new(ARCHIVES).join(name).with_extension("answers")).unwrap()
}

/// The trees, readings or entries of each sentence, in any order, which no release promises.
fn readings(output: &str) -> Vec<Vec<String>> {
    let sorted = |sentence: &str| {
        let joined = sentence.replace("\n ", "\r ");
        let mut readings = Vec::from_iter(joined.lines().map(|it| it.replace('\r', "\n")));
        readings.sort();
        readings
    };
    output.split("\n\n").map(sorted).collect()
}

/// Whether `new` says all that `old` does. A record may gain keys, but features may not.
fn keeps(old: &Value, new: &Value, key: &str) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) if key != "features" => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| keeps(old, new, key)))
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => match key {
            "trees" | "entries" => old.iter().all(|old| new.iter().any(|new| keeps(old, new, ""))),
            _ => old.iter().zip(new).all(|(old, new)| keeps(old, new, "")),
        },
        _ => old == new,
    }
}

/// Takes `key` out of every object in `value`.
fn forget(value: &mut Value, key: &str) {
    match value {
        Value::Object(members) => {
            members.remove(key);
            members.values_mut().for_each(|member| forget(member, key));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| forget(item, key)),
        _ => {}
    }
}

fn assert_prints(arguments: &str, old: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tercet"));
    command.args(arguments.split(' ')).current_dir(ARCHIVES);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let outcome = Outcome::of(command.spawn().unwrap());
    let (old, status) = old.trim_end().strip_suffix("[status 1]").map_or((old, 0), |old| (old, 1));
    assert_eq!(outcome.status, status, "tercet {arguments}\n{}", outcome.err);
    let (old, new) = (old.trim_end(), outcome.out.trim_end());
    let is_listing = arguments.starts_with("parse") || arguments.starts_with("lookup");
    if arguments.contains("--output json") {
        assert_eq!(new.lines().count(), old.lines().count(), "tercet {arguments}");
        for (line, new) in old.lines().zip(outcome.json()) {
            let mut records = [serde_json::from_str(line).unwrap(), new];
            // Release 0.1.0 left a spelling rule's mother without its inflected words.
            for (source, orth) in [("signs/config.tdl", "MORPH"), ("unmapped/config.tdl", "ORTH")] {
                if arguments.contains(source) {
                    records.iter_mut().for_each(|record| forget(record, orth));
                }
            }
            let [old, new] = records;
            assert!(keeps(&old, &new, ""), "tercet {arguments}\nwas: {old}\nnow: {new}");
        }
    } else if is_listing && !arguments.contains("--output count") {
        let (old, new) = (readings(old), readings(new));
        old.iter().zip(&new).for_each(|(old, new)| assert_eq!(new, old, "tercet {arguments}"));
        assert_eq!(new.len(), old.len(), "tercet {arguments}");
    } else {
        assert_eq!(new, old, "tercet {arguments}");
    }
}

#[test]
fn archives_of_format_1_keep_their_answers() {
    for (name, _) in GRAMMARS {
        commands(&answers_of(name)).for_each(|(arguments, old)| assert_prints(arguments, old));
        tercet_runtime::Archive::open(format!("{ARCHIVES}/{name}.tca")).unwrap().verify().unwrap();
    }
}

#[test]
fn their_sources_keep_the_same_answers() {
    for (name, source) in GRAMMARS {
        let answers = answers_of(name);
        for (arguments, old) in commands(&answers).filter(|(it, _)| !it.starts_with("inspect")) {
            let (archive, source) = (format!("{name}.tca"), format!("{name}/{source}"));
            assert_prints(&arguments.replace(&archive, &source), old);
        }
    }
}

#[test]
fn the_tools_keep_their_output() {
    let answers = include_str!("released/tools.answers");
    commands(answers).for_each(|(arguments, old)| assert_prints(arguments, old));
}

/// `flags.txt` has each command with its flags. One that takes a value ends in `=` and its choices.
#[test]
fn every_command_keeps_its_flags() {
    let folder = Folder::new("");
    for line in include_str!("released/flags.txt").lines() {
        let (command, flags) = line.split_once(':').unwrap();
        let help = folder.run(format!("{command} -h").trim()).ends(0).out;
        let help = Vec::from_iter(help.split_whitespace()).join(" ");
        for flag in flags.split_whitespace() {
            let (name, choices) =
                flag.split_once('=').map_or((flag, None), |it| (it.0, Some(it.1)));
            let heading = format!(" {} ", name.replace('/', ", "));
            let mut texts = help.split(&heading).skip(1);
            let text = texts.find(|text| text.starts_with('<') == choices.is_some());
            let text = text.unwrap_or_else(|| panic!("`tercet {command}` has lost {flag}"));
            for choice in choices.into_iter().flat_map(|choices| choices.split_terminator('|')) {
                let (_, listed) = text.split_once("[possible values: ").unwrap();
                let mut listed = listed.split_once(']').unwrap().0.split(", ");
                assert!(listed.any(|it| it == choice), "`tercet {command} {name}` lacks {choice}");
            }
        }
    }
}

#[test]
fn the_report_of_a_build_keeps_its_keys() {
    let outcome = Folder::new(crate::AGREEMENT).run("compile g.fcfg -o g.tca --report -").ends(0);
    let report: Value = serde_json::from_str(&outcome.out).unwrap();
    let keys = "rules types rows entries descriptions modules feature_positions \
                constraint_positions vector_length bytes warnings seconds";
    for key in keys.split(' ') {
        assert!(report[key].is_number(), "{key}");
    }
    assert!(report["stages"][0]["name"].is_string() && report["stages"][0]["seconds"].is_number());
}
