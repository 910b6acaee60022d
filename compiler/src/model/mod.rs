//! The description model: what every reader produces, and all that later stages see.

mod maxent;
mod typed;
pub(crate) mod walk;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use tercet_runtime::{Atom, Name, Value};

pub(crate) use self::maxent::{Maxent, MaxentFeature};
pub(crate) use self::typed::{
    FeaturePath, Inference, Instance, LexicalSettings, MappingPaths, NamedFile, REGEX_MARK, Status,
    TokenPaths, Typed,
};
use crate::source::{FileId, Position};

/// The name of the type above all others.
pub(crate) const TOP: &str = "*top*";

/// A description in [`Grammar::descriptions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct DescriptionId(pub u32);

/// A category as written at one place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Category {
    /// A structure whose [`Value::NAME`] is a text atom, alone or in a conjunction.
    pub description: DescriptionId,
    pub position: Position,
}

/// An item on the right of a production.
#[derive(Clone, Debug)]
pub(crate) enum Daughter {
    Category(Category),
    Word(Name, Position),
}

/// One alternative of `A -> B | C`. Variables and groups of disjunctions hold throughout it.
#[derive(Clone, Debug)]
pub(crate) struct Production {
    pub mother: Category,
    pub daughters: Vec<Daughter>,
    pub weight: Option<Weight>,
}

/// The weight of a production, which is finite and not negative.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weight {
    pub value: f64,
    pub position: Position,
}

/// `%values`: the closed set of a feature's values.
#[derive(Clone, Debug)]
pub(crate) struct ValueSet {
    pub values: Vec<Atom>,
    pub position: Position,
}

/// The `%values` of each feature.
pub(crate) type ValueSets = IndexMap<Name, ValueSet, FxBuildHasher>;

/// A type with its parents and its own constraint.
#[derive(Clone, Debug)]
pub(crate) struct TypeDefinition {
    pub name: Name,
    pub parents: Vec<Name>,
    /// The constraints written for the type, each with variables of its own.
    pub constraints: Vec<(Value, Position)>,
    pub position: Position,
}

/// `%unknown`: the entry of every word outside the lexicon that matches a pattern.
#[derive(Clone, Debug)]
pub(crate) struct Guess {
    /// A regular expression for the whole word.
    pub pattern: String,
    pub category: Category,
}

/// What the user says of a table, in place of what its content would tell.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    /// The names of its columns, as a header would have them, or none. `_` leaves one out.
    pub columns: Vec<String>,
    /// What separates its tags besides `;`.
    pub separators: Vec<char>,
}

/// A lexicon table.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub file: FileId,
    /// What its `%include` says.
    pub layout: Layout,
}

/// Everything that the sources say.
#[derive(Debug, Default)]
pub(crate) struct Grammar {
    /// Each distinct category, once.
    pub descriptions: IndexSet<Value, FxBuildHasher>,
    /// `%start`.
    pub start: Option<Category>,
    pub productions: Vec<Production>,
    pub guesses: Vec<Guess>,
    pub value_sets: ValueSets,
    pub types: Vec<TypeDefinition>,
    /// The instances and configuration of a TDL grammar.
    pub typed: Option<Typed>,
    /// What ranks the readings of a TDL grammar.
    pub maxent: Option<Maxent>,
    /// `%schema`: each a structure, or a conjunction of structures, without a name.
    pub schemas: Vec<(Value, Position)>,
    /// The lexicon tables, which are streamed once the value sets are known.
    pub tables: Vec<Table>,
    /// Where each feature is first written, and in how many distinct categories.
    pub features: IndexMap<Name, (Position, u32), FxBuildHasher>,
    /// The same for each atom as a value of a feature, negated or in a disjunction too.
    pub atoms: IndexMap<(Name, Atom), (Position, u32), FxBuildHasher>,
}

impl Grammar {
    /// The id of `description`, which is added if it is new.
    pub fn intern(&mut self, description: Value) -> DescriptionId {
        DescriptionId(self.descriptions.insert_full(description).0 as u32)
    }

    pub fn description(&self, id: DescriptionId) -> &Value {
        &self.descriptions[id.0 as usize]
    }
}
