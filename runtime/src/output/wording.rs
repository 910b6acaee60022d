//! The words for a sentence that got no parse, or no answer.

use std::fmt::{self, Display};

use crate::{Limit, ParseError};

/// Why a sentence has no answer, with the flag that would let it go further.
pub fn cause(error: &ParseError) -> String {
    let flag = match error {
        ParseError::Limit(Limit::Tokens) => "tokens",
        ParseError::Limit(Limit::Edges) => "edges",
        ParseError::Limit(Limit::Structure) => "structure",
        ParseError::Limit(Limit::Time) => "time",
        ParseError::Limit(Limit::Memory) => "memory",
        _ => return error.to_string(),
    };
    format!("{error} (--max-{flag})")
}

/// Why a line of more than `most` bytes has no answer.
pub fn too_long(most: usize) -> String {
    format!("stopped at the limit on line length (--max-line-length {most})")
}

/// `word` in quotes, cut short if it is long, and safe for a terminal.
pub fn quoted(word: &str) -> String {
    const LONGEST: usize = 60;
    let shown = |c: char| if c.is_control() { '\u{fffd}' } else { c };
    let mut characters = word.chars();
    let start = String::from_iter(characters.by_ref().take(LONGEST).map(shown));
    format!("`{start}{}`", characters.next().map_or("", |_| "…"))
}

/// Prints the first few unknown words of a sentence that has some.
#[derive(Debug)]
pub struct UnknownWords<'w>(pub Vec<&'w str>);

impl Display for UnknownWords<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST: usize = 10;
        let words = Vec::from_iter(self.0.iter().copied().take(MOST).map(quoted));
        let plural = if self.0.len() == 1 { "" } else { "s" };
        write!(f, "unknown word{plural} {}", words.join(", "))?;
        match self.0.len().saturating_sub(MOST) {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}
