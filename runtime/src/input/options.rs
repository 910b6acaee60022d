//! How a parser treats its input.

use crate::{Limits, Value};

/// How a [`Parser`](crate::Parser) treats its input.
///
/// ```
/// let mut options = tercet_runtime::Options::default();
/// options.lowercase = true;
/// options.limits.tokens = 200;
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The bounds on the work for one sentence.
    pub limits: Limits,
    /// Split text at Unicode word boundaries, and not only at white space. The lexicon decides
    /// about apostrophes, as in `l'ours`. A TDL grammar tokenizes in its own way.
    pub tokenize: bool,
    /// Look a word up in lower case if it has no entry as it is written.
    pub lowercase: bool,
    /// The category that a parse must have, in place of the grammar's: a name, or a named
    /// structure of atoms and their disjunctions. In a TDL grammar, the name of an instance.
    pub start: Option<Value>,
}
