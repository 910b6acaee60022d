//! Tools for the writer of a grammar.

pub(crate) mod explain;
pub(crate) mod generate;
