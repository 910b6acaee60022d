//! Attributes, each stored once, so that a label's uses share its definition.
//!
//! An attribute comes after all that are nested in it. A pass over a tree therefore costs as much
//! as its text, even where substituting the labels would cost exponentially more.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tercet_runtime::Name;

/// How deep attributes may nest. Passes over a tree recurse this far.
pub(crate) const MAX_DEPTH: usize = 200;

/// An attribute in a [`Store`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(u32);

impl Id {
    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    /// Its place in [`Store::iter`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Attributes that hold together.
pub(crate) type List = Vec<Id>;

/// An attribute with its alternative values, and the attributes that hold under each.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Attribute {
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

#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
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
        Id::at(at)
    }

    /// Every attribute, after those nested in it.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Id, &Attribute)> + ExactSizeIterator {
        let attributes = self.attributes.iter().enumerate();
        attributes.map(|(at, attribute)| (Id::at(at), attribute))
    }

    /// Adds `list` of another store, with all that is nested in it.
    pub fn import(&mut self, from: &Store, list: &[Id]) -> List {
        fn copy(to: &mut Store, from: &Store, id: Id, copies: &mut FxHashMap<Id, Id>) -> Id {
            if let Some(&known) = copies.get(&id) {
                return known;
            }
            let mut attribute = from[id].clone();
            for child in attribute.values.iter_mut().flat_map(|(_, list)| list) {
                *child = copy(to, from, *child, copies);
            }
            *copies.entry(id).or_insert(to.add(attribute))
        }
        let copies = &mut FxHashMap::default();
        list.iter().map(|&id| copy(self, from, id, copies)).collect()
    }

    /// The names that some attribute indexes.
    pub fn indexed_names(&self) -> BTreeSet<Name> {
        let indexed = self.attributes.iter().filter(|attribute| attribute.indexed);
        indexed.map(|attribute| attribute.name.clone()).collect()
    }

    /// For each attribute, the names of those nested in it at any depth.
    pub fn nested_names(&self) -> Vec<BTreeSet<&str>> {
        let mut all: Vec<BTreeSet<&str>> = Vec::new();
        for attribute in &self.attributes {
            let mut names = BTreeSet::new();
            for child in attribute.children().collect::<BTreeSet<_>>() {
                names.insert(&*self[child].name);
                names.extend(&all[child.index()]);
            }
            all.push(names);
        }
        all
    }

    /// How many paths `list` has. `known` keeps the count of each attribute between calls.
    pub fn paths(&self, list: &[Id], known: &mut Vec<BigUint>) -> BigUint {
        let sum = |known: &[BigUint], list: &[Id]| -> BigUint {
            list.iter().map(|id| &known[id.index()]).sum()
        };
        for attribute in &self.attributes[known.len()..] {
            let through = |(_, list): &(Name, List)| sum(known, list).max(1u8.into());
            known.push(attribute.values.iter().map(through).sum());
        }
        sum(known, list)
    }

    /// Puts `list` in the order of its attributes' names.
    pub fn sort(&self, list: &mut [Id]) {
        list.sort_by_key(|&id| &self[id].name);
    }

    /// How many attributes the longest path through `list` has.
    pub fn depth(&self, list: &[Id]) -> usize {
        let depths = list.iter().map(|id| self.measures[id.index()].0);
        depths.max().unwrap_or(0)
    }

    /// How many values `list` has when written without labels, up to `u64::MAX`.
    pub fn size(&self, list: &[Id]) -> u64 {
        let sizes = list.iter().map(|id| self.measures[id.index()].1);
        sizes.fold(0, u64::saturating_add)
    }
}

impl std::ops::Index<Id> for Store {
    type Output = Attribute;

    fn index(&self, id: Id) -> &Attribute {
        &self.attributes[id.index()]
    }
}

/// Ids are places, so the order counts, which it does not for an `IndexSet`.
impl PartialEq for Store {
    fn eq(&self, other: &Self) -> bool {
        self.attributes.as_slice() == other.attributes.as_slice()
    }
}

impl Eq for Store {}
