//! Tests of the readers of productions and descriptions.

mod files;
mod mistakes;
mod notation;
mod round_trip;

use tercet_runtime::Value;

use super::fcfg::description;
use super::{ReadOptions, read_text};
use crate::model::{Daughter, Grammar};
use crate::source::Fault;
use crate::source::Sources;

/// The grammar or its faults, and the warnings.
fn read_inline(text: &str) -> (Result<Grammar, Vec<Fault>>, Vec<Fault>) {
    let (mut sources, mut warnings) = (Sources::default(), Vec::new());
    let file = sources.inline("test.fcfg", text);
    (read_text(file, &ReadOptions::default(), &mut sources, &mut warnings), warnings)
}

fn grammar(text: &str) -> Grammar {
    read_inline(text).0.unwrap_or_else(|faults| panic!("{text}: {faults:?}"))
}

fn value(text: &str) -> Value {
    let mut sources = Sources::default();
    let file = sources.inline("operand", text);
    description(file, &sources).unwrap_or_else(|fault| panic!("{text}: {fault:?}"))
}

/// The productions as text, with each word in «guillemets».
fn printed(grammar: &Grammar) -> Vec<String> {
    let daughter = |daughter: &Daughter| match daughter {
        Daughter::Category(category) => format!(" {}", grammar.description(category.description)),
        Daughter::Word(word, _) => format!(" «{word}»"),
    };
    let productions = grammar.productions.iter().map(|production| {
        let daughters: String = production.daughters.iter().map(daughter).collect();
        let mother = grammar.description(production.mother.description);
        format!("{mother} ->{daughters}").replace("[]", "")
    });
    productions.collect()
}

/// `line:column message; help` for each fault.
fn summaries(faults: &[Fault]) -> Vec<String> {
    let summary = |Fault { position, message, help, .. }: &Fault| {
        let help = help.as_deref().unwrap_or("");
        format!("{}:{} {message}; {help}", position.line, position.column)
    };
    faults.iter().map(summary).collect()
}
