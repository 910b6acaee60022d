//! Guesses the entries of words that the lexicon lacks.

use regex::Regex;

use crate::archive::{Grammar, InvalidSettings, Prepared};

/// The patterns of a grammar's `%guess` lines, each with its entry.
pub(crate) struct Guesses(Vec<(Regex, u32)>);

impl Prepared for Guesses {
    fn prepare(grammar: &Grammar) -> Result<Self, InvalidSettings> {
        let productions = grammar.productions;
        let guess = |(pattern, &entry)| {
            let regex = Regex::new(productions.guess_patterns.get(pattern));
            Ok((regex.map_err(|_| InvalidSettings("the pattern of a guess is malformed"))?, entry))
        };
        (0u32..).zip(&*productions.guesses).map(guess).collect::<Result<_, _>>().map(Self)
    }
}

impl Guesses {
    /// The entries whose patterns match `word`.
    pub fn entries(&self, word: &str) -> impl Iterator<Item = u32> {
        self.0.iter().filter(move |(pattern, _)| pattern.is_match(word)).map(|&(_, entry)| entry)
    }
}
