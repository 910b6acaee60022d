//! What a typed HPSG grammar has besides its types: instances, and how to parse with them.
//!
//! Every type that a description names is defined, and every feature is introduced by some type.
//! Types are in lower case and features in upper case. Strings are as written, in any normal form.

use std::path::PathBuf;

use tercet_runtime::raw::TypedSettings;
use tercet_runtime::raw::layout::semantics::{Predicates, Spellings};
use tercet_runtime::raw::layout::{Spelling, Tagger};
use tercet_runtime::{Name, Value};

use crate::source::Position;

/// What starts the text atom of a regular expression. No source holds this character.
///
/// The value `^a+$` is the atom `"\0^a+$"`, in Perl's syntax and with its escapes as written.
pub(crate) const REGEX_MARK: char = '\0';

/// What an instance is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Status {
    Entry,
    /// An entry that is offered for every token.
    GenericEntry,
    Rule,
    LexicalRule,
    TokenMappingRule,
    LexicalFilteringRule,
    /// A rule that licenses the predicates of an idiom.
    IdiomRule,
    /// A template for the label of a node.
    Label,
    /// Roots, and whatever else has no status.
    Other,
}

/// A named description that is not a type.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    /// The name in lower case.
    pub name: Name,
    /// The name as it is written.
    pub spelling: Name,
    pub status: Status,
    /// The first type that it names, which for an entry is its lexical type.
    pub first_type: Option<Name>,
    /// Its types, as [`Value::Type`], in conjunction with its constraints.
    pub description: Value,
    pub position: Position,
    /// Whether this lexical rule applies only where the spelling of a word calls for it.
    pub is_spelling_rule: bool,
    /// Whether this rule may only cover a whole sentence.
    pub is_spanning_only: bool,
}

/// Which nodes of a description get the types that introduce their features.
///
/// A node that does not keeps the type that is written for it, and may have any feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inference {
    Everywhere,
    BelowTop,
    Nowhere,
}

impl Status {
    /// Where ACE infers types in an instance of this status.
    pub fn inference(self) -> Inference {
        match self {
            Self::Entry | Self::GenericEntry | Self::Rule | Self::LexicalRule => {
                Inference::BelowTop
            }
            Self::TokenMappingRule | Self::LexicalFilteringRule => Inference::Everywhere,
            Self::IdiomRule | Self::Label | Self::Other => Inference::Nowhere,
        }
    }
}

impl Instance {
    /// Where types are inferred in this instance. A sign that names no type gets one.
    pub fn inference(&self) -> Inference {
        match self.status.inference() {
            Inference::BelowTop if self.first_type.is_none() => Inference::Everywhere,
            inference => inference,
        }
    }
}

/// The features that lead from one node to another.
pub(crate) type FeaturePath = Vec<Name>;

/// Where tokens keep their parts, and entries their tokens: `token-mapping := enabled`.
///
/// A path is `None` if it is not set, or has a feature that no type introduces.
#[derive(Clone, Debug)]
pub(crate) struct TokenPaths {
    pub token_type: Name,
    pub form: FeaturePath,
    pub from: Option<FeaturePath>,
    pub to: Option<FeaturePath>,
    pub id: Option<FeaturePath>,
    pub tags: Option<FeaturePath>,
    pub probabilities: Option<FeaturePath>,
    /// From an entry to the list of its tokens.
    pub entry_tokens: Option<FeaturePath>,
    /// From an entry to its last token.
    pub entry_last_token: Option<FeaturePath>,
}

/// Where the rules of token mapping and lexical filtering keep their parts.
///
/// A path is `None` if it has a feature that no type introduces.
#[derive(Clone, Debug, Default)]
pub(crate) struct MappingPaths {
    pub input: Option<FeaturePath>,
    pub output: Option<FeaturePath>,
    pub context: Option<FeaturePath>,
    pub position: Option<FeaturePath>,
}

/// A file that the configuration names, and that exists.
#[derive(Clone, Debug)]
pub(crate) struct NamedFile {
    pub path: PathBuf,
    /// Where it is named.
    pub position: Position,
}

/// What the configuration says about the way from tokens to lexical edges.
#[derive(Clone, Debug, Default)]
pub(crate) struct LexicalSettings {
    pub tokens: Option<TokenPaths>,
    pub mapping: MappingPaths,
    /// `chart-dependencies`: where an edge asks for a value, and where another must offer it.
    /// The second is `None` if no edge can have that path.
    pub dependencies: Vec<(FeaturePath, Option<FeaturePath>)>,
    /// Whether dependencies are checked before the lexical rules apply, and not after.
    pub dependencies_come_first: bool,
    /// Whether a generic entry gets the stem of its token as its orthography.
    pub generics_overwrite_orth: bool,
    /// The part-of-speech model, if the tagger is on.
    pub tagger: Option<Tagger>,
    /// The types of lists with and without items.
    pub cons_type: String,
    pub null_type: String,
}

/// The instances and configuration of a TDL grammar.
#[derive(Debug)]
pub(crate) struct Typed {
    /// In the order of their first definitions, which is the order in which mapping rules apply.
    pub instances: Vec<Instance>,
    /// The indices of the instances that a parse may unify with, ascending. There is at least one.
    pub roots: Vec<usize>,
    /// The path from a sign to its list of words.
    pub orth_path: FeaturePath,
    /// The features that a finished edge drops.
    pub deleted_daughters: Vec<Name>,
    /// The features that packing sets aside.
    pub restrictor: Vec<Name>,
    pub lexical: LexicalSettings,
    pub spelling: Spelling,
    pub settings: TypedSettings,
    /// The SEM-I, if idioms are checked by it.
    pub predicates: Option<Predicates>,
    pub spellings: Spellings,
}
