//! Logic terms.

use crate::Name;

/// A term of NLTK's logic or DRT language.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(String);

impl Term {
    #[doc(hidden)]
    pub fn parse(text: &str) -> Result<Self, (usize, String)> {
        Ok(Self(text.to_owned()))
    }

    #[doc(hidden)]
    pub fn source(&self) -> String {
        self.0.clone()
    }

    #[doc(hidden)]
    pub fn holes(&self) -> Vec<Name> {
        let tokens = self
            .0
            .split(|c: char| !c.is_alphanumeric() && !"?@_".contains(c));
        let holes = tokens.filter(|token| token.starts_with(['?', '@']));
        holes
            .map(|hole| hole.trim_start_matches('?').into())
            .collect()
    }
}
