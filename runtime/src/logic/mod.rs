//! Logic terms.

/// A term of NLTK's logic or DRT language.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(String);
