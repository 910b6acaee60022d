//! The tokens of one body, with one of look-ahead.

use std::ops::Range;

use super::lex::{Lexer, Token};
use super::statements::Part;
use crate::source::Fault;

pub(super) struct Tokens<'t> {
    pub lexer: Lexer<'t>,
    /// The token that the lexer read last, and that is not yet used.
    pub next: Token<'t>,
    /// Whether the innermost open bracket is that of a list.
    pub is_in_list: bool,
    /// The `%` lines that are still to come.
    gaps: &'t [Range<usize>],
}

impl<'t> Tokens<'t> {
    /// Stands before the first token of `part`.
    pub fn new(part: &'t Part) -> Self {
        let lexer = Lexer::from(&part.text[..part.bytes.end], part.bytes.start, part.start);
        Self { lexer, next: Token::End, is_in_list: false, gaps: &part.gaps }
    }

    /// Reads the next token that is no docstring.
    pub fn advance(&mut self) -> Result<(), Fault> {
        loop {
            self.next = self.lexer.token()?;
            match self.gaps {
                [gap, later @ ..] if gap.start == self.lexer.start => {
                    (self.lexer.at, self.gaps) = (gap.end, later);
                }
                _ if self.next == Token::Docstring => {}
                _ => return Ok(()),
            }
        }
    }

    pub fn take(&mut self, token: Token<'_>) -> Result<bool, Fault> {
        let is_next = self.next == token;
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    /// The type, tag or symbol that starts with the next token.
    pub fn word(&mut self) -> &'t str {
        self.lexer.whole_word(self.is_in_list)
    }

    /// The feature that starts with the next token. A tag or symbol may follow it without a space.
    pub fn feature(&mut self) -> &'t str {
        match self.lexer.rest().starts_with(['#', '\'']) {
            true => self.lexer.spelling(),
            false => self.lexer.whole_word(true),
        }
    }

    pub fn unexpected(&mut self, expected: &str) -> Fault {
        let position = self.lexer.here();
        let found = match self.next {
            Token::End => "`.`".to_owned(),
            Token::Text(_) => "a string".to_owned(),
            Token::Regex(_) => "a regular expression".to_owned(),
            Token::Mark('/') => {
                return Fault::new(position, "default constraints (`/`) are not supported");
            }
            Token::Mark('|') => {
                let fault = Fault::new(position, "disjunction (`|`) is not part of TDL");
                return fault.help("use a common supertype of the alternatives");
            }
            _ => format!("`{}`", self.lexer.spelling()),
        };
        Fault::new(position, format!("expected {expected}, found {found}"))
    }
}
