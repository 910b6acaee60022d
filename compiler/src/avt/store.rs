//! Attributes, each stored once, so that a label's uses share its definition.
//!
//! An attribute comes after all that are nested in it. A pass over a tree therefore costs as much
//! as its text, even where substituting the labels would cost exponentially more.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use tercet_runtime::Name;

/// How deep attributes may nest. Passes over a tree recurse this far.
pub(super) const MAX_DEPTH: usize = 200;

/// An attribute in a [`Store`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Id(pub u32);

/// Attributes that hold together.
pub(super) type List = Vec<Id>;

/// An attribute with its alternative values, and the attributes that hold under each.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Attribute {
    pub name: Name,
    pub indexed: bool,
    /// Never empty.
    pub values: Vec<(Name, List)>,
}

impl Attribute {
    /// The attributes directly under any of the values.
    pub fn children(&self) -> impl Iterator<Item = Id> {
        self.values.iter().flat_map(|(_, list)| list).copied()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Store {
    attributes: IndexSet<Attribute, FxBuildHasher>,
    /// The depth and the size of each attribute.
    measures: Vec<(usize, u64)>,
}

impl Store {
    pub fn add(&mut self, attribute: Attribute) -> Id {
        let lists = || attribute.values.iter().map(|(_, list)| list);
        let depth = 1 + lists().map(|list| self.depth(list)).max().unwrap_or(0);
        let sizes = lists().map(|list| self.size(list));
        let size = sizes.fold(attribute.values.len() as u64, u64::saturating_add);
        let (at, new) = self.attributes.insert_full(attribute);
        if new {
            self.measures.push((depth, size));
        }
        Id(at as u32)
    }

    /// How many attributes the longest path through `list` has.
    pub fn depth(&self, list: &[Id]) -> usize {
        let depths = list.iter().map(|id| self.measures[id.0 as usize].0);
        depths.max().unwrap_or(0)
    }

    /// How many values `list` has when written without labels, up to `u64::MAX`.
    pub fn size(&self, list: &[Id]) -> u64 {
        let sizes = list.iter().map(|id| self.measures[id.0 as usize].1);
        sizes.fold(0, u64::saturating_add)
    }
}

impl std::ops::Index<Id> for Store {
    type Output = Attribute;

    fn index(&self, id: Id) -> &Attribute {
        &self.attributes[id.0 as usize]
    }
}
