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
    let mut sources = Sources::default();
    let file = sources.inline("<description>", text);
    description(file, &sources).map_err(|fault| sources.error(&[fault]))
}

/// Reads a file that holds one description, over any number of lines.
pub(crate) fn description(file: FileId, sources: &Sources) -> Result<Value, Fault> {
    let text = sources.text(file);
    let mut parser = Parser::new(&text, true, ReadOptions::default().nesting());
    parser.allows_generalization = true;
    whole_description(&mut parser).map_err(|mistake| Locator::new(file, &text).fault(*mistake))
}

fn whole_description(parser: &mut Parser<'_>) -> Parsed<Value> {
    let value = parser.value(Role::Other)?;
    parser.cursor.skip_space();
    if !parser.cursor.rest().is_empty() {
        let help = |_: &str| Some("a description is written `[CASE=(nom|acc), NUM=sg]`");
        let mistake = parser.cursor.expected("the end of the description");
        return Err(mistake.advise(parser.cursor.text, help));
    }
    parser.tags.close()?;
    check::group_lengths(&parser.groups)?;
    Ok(value)
}
