//! Why a tree could not be read or built.

use crate::modularize::factor::OverBudget;
use crate::read::avt::store::MAX_DEPTH;

/// Why a tree could not be read or built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is not a tree.
    #[error("{line}:{column}: {message}")]
    #[non_exhaustive]
    Syntax {
        /// The line, from 1.
        line: u32,
        /// The column in characters, from 1.
        column: u32,
        /// The cause.
        message: String,
    },
    /// The trees do not unify, for the reason given.
    #[error("the trees do not unify: {0}")]
    Clash(String),
    /// The union is no tree. The attributes at the top of a tree are in all its combinations, so
    /// give both operands one in common.
    #[error("no tree has just these combinations: they have no common attribute")]
    NoCommonAttribute,
    /// The result would nest deeper than a tree may.
    #[error("the result would nest more than {MAX_DEPTH} levels deep")]
    TooDeep,
    /// The attributes depend on each other in so many ways that the operation gave up. Repeated
    /// attributes can state any problem of satisfiability, so some limit is needed.
    #[error("the attributes depend on each other in too many ways to work this out")]
    TooComplex,
}

impl Error {
    /// An error at the byte offset `at` of `text`.
    pub(super) fn syntax(text: &str, at: usize, message: String) -> Self {
        let before = text.char_indices().take_while(|&(offset, _)| offset < at);
        let (line, column) = before.fold((1, 1), |(line, column), (_, c)| match c {
            '\n' => (line + 1, 1),
            _ => (line, column + 1),
        });
        Self::Syntax { line, column, message }
    }
}

impl From<OverBudget> for Error {
    fn from(_: OverBudget) -> Self {
        Self::TooComplex
    }
}
