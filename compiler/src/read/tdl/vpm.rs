//! Reads a variable property mapping, and keeps the rules that apply from grammar to MRS.

use tercet_runtime::raw::layout::semantics::{Vpm, VpmOutput, VpmRule, VpmSection, VpmTest};

use super::config::Word;
use super::files::{Files, lines};

const OPERATORS: [&str; 7] = [":", "<>", ">>", "<<", "==", "=>", "<="];

/// The rules for sorts from right to left: a sort or `*`, and its type.
type TypesOfSorts = Vec<(String, String)>;

pub(super) fn read(name: &Word, files: &mut Files<'_>) -> Option<(Vpm, TypesOfSorts)> {
    let path = files.resolve(&name.text, name.position);
    files.with(&path, name.position, |files, file, text| {
        let (mut vpm, mut back) = Default::default();
        for (position, line) in lines(file, text) {
            let (line, _comment) = line.split_once(';').unwrap_or((line, ""));
            if line.split_whitespace().any(|word| word == "<=") {
                files.warn(position, "as in ACE, `<=` is read as `=>`");
            }
            if let Err(message) = add_line(&mut vpm, &mut back, line) {
                files.error(position, message);
            }
        }
        (vpm, back)
    })
}

fn add_line(vpm: &mut Vpm, back: &mut TypesOfSorts, line: &str) -> Result<(), String> {
    let line = line.replacen(':', " : ", 1);
    let words: Vec<&str> = line.split_whitespace().collect();
    if words.is_empty() {
        return Ok(());
    }
    let at = words.iter().position(|word| OPERATORS.contains(word));
    let Some(at) = at.filter(|&at| at > 0 && at + 1 < words.len()) else {
        return Err(
            "expected a heading such as `PNG.NUM : NUM`, or a rule such as `sg <> sg`".into()
        );
    };
    let (left, operator, right) = (&words[..at], words[at], &words[at + 1..]);
    if operator == ":" {
        let path = |path: &&str| path.split('.').map(str::to_uppercase).collect();
        vpm.sections.push(VpmSection {
            paths: left.iter().map(path).collect(),
            properties: right.iter().map(|name| name.to_uppercase()).collect(),
            rules: Vec::new(),
        });
        return Ok(());
    }
    if vpm.sections.is_empty() && ["<>", "<<", "=="].contains(&operator) {
        back.push((right[0].into(), left[0].to_lowercase()));
    }
    let (tests, outputs, rules) = match vpm.sections.last_mut() {
        Some(section) => (section.paths.len(), section.properties.len(), &mut section.rules),
        None => (1, 1, &mut vpm.sorts),
    };
    if (left.len(), right.len()) != (tests, outputs) {
        return Err(format!(
            "a rule here needs {tests} value(s) on the left and {outputs} on the right"
        ));
    }
    if operator == "<<" {
        return Ok(());
    }
    let test = |word: &&str| match (*word, condition(word)) {
        ("*", _) => VpmTest::Present,
        ("!", _) => VpmTest::Absent,
        (_, Some(sort)) => VpmTest::VariableIs(sort.to_lowercase()),
        _ if operator.contains('=') => VpmTest::Exactly(word.to_lowercase()),
        _ => VpmTest::Below(word.to_lowercase()),
    };
    let output = |word: &&str| match (*word, condition(word)) {
        ("*", _) => VpmOutput::Copy,
        ("!", _) | (_, Some(_)) => VpmOutput::Omit,
        (value, None) => VpmOutput::Value(value.into()),
    };
    rules.push(VpmRule {
        tests: left.iter().map(test).collect(),
        outputs: right.iter().map(output).collect(),
    });
    Ok(())
}

/// The `e` of `[e]`.
fn condition(word: &str) -> Option<&str> {
    word.strip_prefix('[')?.strip_suffix(']')
}
