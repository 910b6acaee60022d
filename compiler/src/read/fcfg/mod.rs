//! Reads productions in NLTK's notations, with Tercet's additions, and single descriptions.

mod advice;
mod check;
mod cursor;
mod directive;
mod labels;
mod quoted;
mod statement;
mod structure;
mod tree;
mod value;
pub(super) mod weight;

use tercet_runtime::Value;

use super::ReadOptions;
use crate::source::{Error, Fault, FileId, Sources};
pub(super) use check::Inventory;
use cursor::{Locator, Parsed};
pub(super) use tree::Trees;
use value::{Parser, Role};

/// Reads a description in the grammar notation, such as `NP[CASE=(nom|acc)]`.
///
/// ```
/// let description = tercet::read_description("[NUM = pl, CASE = (nom | acc)]")?;
/// assert_eq!(description.get("CASE").unwrap().to_string(), "(nom|acc)");
/// # Ok::<(), tercet::Error>(())
/// ```
pub fn read_description(text: &str) -> Result<Value, Error> {
    read_alone(text, whole_description)
}

/// Reads a category as `%start` takes it, for a parser's start or a token's tags.
///
/// A bare name is taken as it is, since context-free and TDL grammars spell names more freely.
///
/// ```
/// let category = tercet::read_category("NP{[CASE: dat]}/PP & [NUM=sg]")?;
/// assert_eq!(category.get("NUM").unwrap().to_string(), "sg");
/// assert_eq!(tercet::read_category("NP^<S>")?.to_string(), "'NP^<S>'");
/// # Ok::<(), tercet::Error>(())
/// ```
pub fn read_category(text: &str) -> Result<Value, Error> {
    let has_features = text.contains(['[', '{']);
    if !has_features && !text.contains("/(") && !text.contains("/?") {
        return Ok(Value::text(text.trim()));
    }
    read_alone(text, |parser| {
        parser.cursor.skip_space();
        let category = parser.category()?;
        finish(parser).map(|()| category)
    })
}

fn read_alone(text: &str, read: fn(&mut Parser<'_>) -> Parsed<Value>) -> Result<Value, Error> {
    let mut sources = Sources::default();
    let file = sources.inline("<description>", text);
    parse(file, &sources, read).map_err(|fault| sources.error(&[fault]))
}

/// Reads a file that holds one description, over any number of lines.
#[cfg(test)]
pub(crate) fn description(file: FileId, sources: &Sources) -> Result<Value, Fault> {
    parse(file, sources, whole_description)
}

fn parse(
    file: FileId,
    sources: &Sources,
    read: fn(&mut Parser<'_>) -> Parsed<Value>,
) -> Result<Value, Fault> {
    let text = sources.text(file);
    let mut parser = Parser::new(&text, true, ReadOptions::default().nesting());
    read(&mut parser).map_err(|mistake| Locator::new(file, &text).fault(*mistake))
}

fn whole_description(parser: &mut Parser<'_>) -> Parsed<Value> {
    parser.allows_generalization = true;
    let value = parser.value(Role::Other)?;
    finish(parser).map(|()| value)
}

fn finish(parser: &mut Parser<'_>) -> Parsed<()> {
    parser.cursor.skip_space();
    if !parser.cursor.rest().is_empty() {
        let help = |_: &str| Some("a description is written `[CASE=(nom|acc), NUM=sg]`");
        let mistake = parser.cursor.expected("the end of the description");
        return Err(mistake.advise(parser.cursor.text, help));
    }
    parser.tags.close()?;
    check::group_lengths(&parser.groups)
}
