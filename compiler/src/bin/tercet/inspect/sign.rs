//! `tercet inspect --word` with a TDL grammar: how a form comes from its entries, and its types.

use std::collections::BTreeSet;

use serde_json::{Map, json};
use tercet_runtime::output::lookup::entry_and_rules;
use tercet_runtime::raw::coding::Coding;
use tercet_runtime::{Archive, ParseError, Parser, Tree, Value};

use crate::command::console::{columns, printable, quoted};

/// One way to derive a form.
pub struct Analysis {
    sign: Tree,
    entry: String,
    /// The lexical rules, in the order in which they apply.
    rules: Vec<String>,
    /// The types at the paths that have a block in the vectors of edges.
    types: Vec<(String, String)>,
}

/// The analyses of `word`, which may be inflected.
pub fn analyses(archive: &Archive, word: &str) -> Result<Vec<Analysis>, ParseError> {
    let paths = BTreeSet::from_iter(Coding::of(archive).paths.into_iter().map(|(path, _)| path));
    let analyses = Parser::new(archive).analyze(word)?.into_iter().map(|sign| {
        let (entry, rules) = entry_and_rules(&sign);
        let types = paths.iter().filter_map(|it| Some((it.clone(), type_at(sign.features(), it)?)));
        Analysis { entry, rules, types: types.collect(), sign }
    });
    Ok(analyses.collect())
}

/// The type or the string at `path`, if the sign states one.
fn type_at(sign: &Value, path: &str) -> Option<String> {
    let mut steps = path.split_terminator('.');
    let value = steps.try_fold(sign, |value, step| content(value, sign).get(step))?;
    let value = content(value, sign);
    let ty = value.get(Value::NAME).unwrap_or(value);
    matches!(ty, Value::Type(_) | Value::Atom(_)).then(|| tercet::tdl::to_text(ty))
}

/// `value` without its tag. If it is only a tag, its content stands elsewhere in `sign`.
fn content<'v>(value: &'v Value, sign: &'v Value) -> &'v Value {
    fn tagged<'v>(tag: &Value, within: &'v Value) -> Option<&'v Value> {
        match within {
            Value::And(parts) if parts.first() == Some(tag) => parts.last(),
            Value::And(parts) => parts.iter().find_map(|part| tagged(tag, part)),
            Value::Structure(features) => features.iter().find_map(|(_, it)| tagged(tag, it)),
            _ => None,
        }
    }
    match value {
        Value::Variable(_) => tagged(value, sign).unwrap_or(value),
        Value::And(parts) => parts.last().unwrap_or(value),
        _ => value,
    }
}

pub fn text(word: &str, analyses: &[Analysis], all: bool) -> String {
    if analyses.is_empty() {
        return format!("{} has no entry\n", quoted(word));
    }
    let each = analyses.iter().map(|Analysis { sign, entry, rules, types }| {
        let steps = String::from_iter(rules.iter().map(|rule| format!(", then {rule}")));
        let label = sign.node_label().map_or(String::new(), |label| format!(" ({label})"));
        let mut text = format!("{}: {entry}{steps}{label}\n", printable(word));
        if all {
            let sign = tercet::tdl::to_text(sign.features());
            text.extend(sign.lines().map(|line| format!("  {line}\n")));
        } else {
            let rows = types.iter().map(|(path, ty)| {
                vec![if path.is_empty() { "(the sign)" } else { path }.into(), ty.clone()]
            });
            text += &columns("  ", 2, &Vec::from_iter(rows));
        }
        text
    });
    let legend = "\nThese are the paths that tell edges apart best; --all shows the whole signs.\n";
    Vec::from_iter(each).join("\n") + if all { "" } else { legend }
}

pub fn json(analyses: &[Analysis]) -> serde_json::Value {
    let each = analyses.iter().map(|Analysis { sign, entry, rules, types }| {
        let types = Map::from_iter(types.iter().map(|(path, ty)| (path.clone(), json!(ty))));
        json!({"entry": entry, "rules": rules, "node": sign.node_label(), "types": types})
    });
    each.collect()
}
