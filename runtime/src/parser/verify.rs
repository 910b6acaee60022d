//! Checks at once all that a parser checks only when it needs it.

use crate::input::MappingExpressions;
use crate::input::guess::Guesses;
use crate::input::tokenizer::Tokenizer;
use crate::{Archive, ArchiveError};

impl Archive {
    /// Checks the checksum and all that opening leaves out: the word index, the names, the terms of
    /// types and entries, and the regular expressions.
    pub fn verify(&self) -> Result<(), ArchiveError> {
        self.verify_sections()?;
        let grammar = self.grammar();
        grammar.prepared::<Guesses>()?;
        if grammar.typed.is_some() {
            grammar.prepared::<Tokenizer>()?.verify()?;
            grammar.prepared::<MappingExpressions>()?.verify()?;
        }
        Ok(())
    }
}
