//! What a typed HPSG grammar has besides its types: instances, and how to parse with them.
//!
//! Every type that a description names is defined, and every feature is introduced by some type.
//! Types are in lower case and features in upper case.

use tercet_runtime::raw::TypedSettings;
use tercet_runtime::{Name, Value};

use crate::source::Position;

/// What an instance is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Status {
    Entry,
    Rule,
    LexicalRule,
    /// Roots and labels.
    Other,
}

/// A named description that is not a type.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub name: Name,
    pub status: Status,
    /// Its types, as [`Value::Type`], in conjunction with its constraints.
    pub description: Value,
    pub position: Position,
    /// Whether this lexical rule applies only where the spelling of a word calls for it.
    pub is_spelling_rule: bool,
    /// Whether this rule may only cover a whole sentence.
    pub is_spanning_only: bool,
}

/// The instances and configuration of a TDL grammar.
#[derive(Debug)]
pub(crate) struct Typed {
    pub instances: Vec<Instance>,
    /// The indices of the instances that a parse may unify with. There is at least one.
    pub roots: Vec<usize>,
    /// The path from a sign to its list of words.
    pub orth_path: Vec<Name>,
    /// The features that a finished edge drops.
    pub deleted_daughters: Vec<Name>,
    /// The features that packing sets aside.
    pub restrictor: Vec<Name>,
    pub settings: TypedSettings,
}
