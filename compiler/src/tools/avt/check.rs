//! The four rules of a well-formed tree.
//!
//! Three can be seen in the text. The rule of distinct combinations needs the diagram, but only
//! where a value is repeated: two ways to one combination must part at such a value.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use rustc_hash::FxHashMap;
use tercet_runtime::Name;

use super::list::Pairs;
use super::space::{BUDGET, Space};
use super::{Error, Tree};
use crate::modularize::factor::{Operation, Product};
use crate::read::avt::store::{Attribute, Id, List, Store};

/// A rule of well-formed trees. Diaconescu letters them (a) to (d).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Rule {
    /// (a) No attribute occurs twice in a combination.
    DistinctAttributes,
    /// (b) An attribute is indexed everywhere or nowhere.
    UniformIndexing,
    /// (c) No two choices of values give the same combination.
    DistinctCombinations,
    /// (d) No value occurs twice in a list of values.
    DistinctValues,
}

/// A place where a tree breaks a rule. It prints as one line that names both.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    rule: Rule,
    attribute: Name,
    message: String,
    path: Pairs,
}

impl Violation {
    /// The rule that is broken.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The name of the attribute at fault.
    pub fn attribute(&self) -> &str {
        &self.attribute
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = match self.rule {
            Rule::DistinctAttributes => 'a',
            Rule::UniformIndexing => 'b',
            Rule::DistinctCombinations => 'c',
            Rule::DistinctValues => 'd',
        };
        write!(f, "rule ({letter}): {}", self.message)?;
        match self.path.iter().len() {
            0 => Ok(()),
            _ => write!(f, ", under {}", self.path),
        }
    }
}

pub(super) fn is_well_formed(tree: &Tree) -> bool {
    in_text(tree, &FxHashMap::default()).is_empty()
}

pub(super) fn violations(tree: &Tree) -> Result<Vec<Violation>, Error> {
    Ok(in_text(tree, &ambiguous_values(tree)?))
}

/// For an attribute, the repeated values that lead to one combination twice.
type Ambiguities = FxHashMap<Id, Vec<Name>>;

fn in_text(tree: &Tree, ambiguous: &Ambiguities) -> Vec<Violation> {
    let mut walk = Walk {
        store: &tree.store,
        nested: tree.store.nested_names(),
        indexed: tree.store.indexed_names(),
        ambiguous,
        visited: vec![false; tree.store.iter().len()],
        path: Pairs::EMPTY_PATH,
        found: Vec::new(),
    };
    walk.list(tree.list(), None);
    walk.found.sort_by_key(Violation::rule);
    walk.found
}

/// Visits each stored attribute once, so a fault under a label is reported at its first use.
struct Walk<'a> {
    store: &'a Store,
    nested: Vec<BTreeSet<&'a str>>,
    /// The indexed names that have not been met without an index.
    indexed: BTreeSet<Name>,
    ambiguous: &'a Ambiguities,
    visited: Vec<bool>,
    path: Pairs,
    found: Vec<Violation>,
}

impl<'a> Walk<'a> {
    fn list(&mut self, list: &[Id], parent: Option<&'a str>) {
        let mut seen = BTreeSet::from_iter(parent);
        let mut twice = BTreeSet::new();
        for &id in list {
            let (own, nested) = (&*self.store[id].name, &self.nested[id.index()]);
            let names = nested.iter().copied().filter(|&name| name != own);
            twice.extend(names.chain([own]).filter(|name| !seen.insert(name)));
        }
        for name in twice {
            let message = format!("the attribute `{name}` occurs twice in one combination");
            self.report(Rule::DistinctAttributes, name, message);
        }
        for &id in list {
            if !std::mem::replace(&mut self.visited[id.index()], true) {
                self.attribute(id);
            }
        }
    }

    fn attribute(&mut self, id: Id) {
        let attribute = &self.store[id];
        let name = &attribute.name;
        if !attribute.indexed && self.indexed.remove(name) {
            let message = format!("the attribute `{name}` is indexed elsewhere, but not here");
            self.report(Rule::UniformIndexing, name, message);
        }
        for value in self.ambiguous.get(&id).into_iter().flatten() {
            let message = format!("the same combination arises twice through `{name}: {value}`");
            self.report(Rule::DistinctCombinations, name, message);
        }
        for (value, _) in repeated_values(attribute) {
            let message = format!("the value `{value}` occurs twice in the list of `{name}`");
            self.report(Rule::DistinctValues, name, message);
        }
        for (value, list) in &attribute.values {
            self.path.push(name, attribute.indexed, value);
            self.list(list, Some(name));
            self.path.pop();
        }
    }

    fn report(&mut self, rule: Rule, attribute: &str, message: String) {
        self.found.push(Violation {
            rule,
            attribute: attribute.into(),
            message,
            path: self.path.clone(),
        });
    }
}

/// Each value that `attribute` has more than once, with the lists under it.
fn repeated_values(attribute: &Attribute) -> impl Iterator<Item = (&Name, Vec<&List>)> {
    let mut lists = BTreeMap::<_, Vec<_>>::new();
    for (value, list) in &attribute.values {
        lists.entry(value).or_default().push(list);
    }
    lists.into_iter().filter(|(_, lists)| lists.len() > 1)
}

/// Finds the repeated values under which two lists, each merged with the rest of the tree, share
/// a combination.
fn ambiguous_values(tree: &Tree) -> Result<Ambiguities, Error> {
    let mut found = Ambiguities::default();
    let mut suspect = Vec::new();
    for (_, attribute) in tree.store.iter() {
        let below = attribute.children().any(|child| suspect[child.index()]);
        suspect.push(below || repeated_values(attribute).next().is_some());
    }
    if !suspect.contains(&true) {
        return Ok(found);
    }
    let (space, _) = Space::of([tree], BUDGET)?;
    let around = vec![Product::EMPTY; suspect.len()];
    let mut contexts = Contexts { space, suspect, around };
    contexts.hand_down(Product::UNIT, tree.list())?;
    for (id, attribute) in tree.store.iter().rev() {
        let around = contexts.around[id.index()];
        if around == Product::EMPTY {
            continue;
        }
        for (value, list) in &attribute.values {
            let context = contexts.through(around, attribute, value, &[])?;
            contexts.hand_down(context, list)?;
        }
        for (value, lists) in repeated_values(attribute) {
            let mut earlier = Product::EMPTY;
            for list in lists {
                let set = contexts.through(around, attribute, value, list)?;
                let algebra = &mut contexts.space.algebra;
                if algebra.apply(Operation::Intersection, earlier, set)? != Product::EMPTY {
                    found.entry(id).or_default().push(value.clone());
                    break;
                }
                earlier = algebra.apply(Operation::Union, earlier, set)?;
            }
        }
    }
    Ok(found)
}

struct Contexts {
    space: Space,
    /// Whether an attribute repeats a value, itself or further down.
    suspect: Vec<bool>,
    /// For a suspect attribute, what the rest of the tree adds to a combination through it.
    around: Vec<Product>,
}

impl Contexts {
    fn through(
        &mut self,
        around: Product,
        attribute: &Attribute,
        value: &Name,
        list: &[Id],
    ) -> Result<Product, Error> {
        let chosen = [(value.clone(), list.to_vec())];
        let set = self.space.choice(&attribute.name, &chosen)?;
        Ok(self.space.algebra.apply(Operation::Join, around, set)?)
    }

    fn hand_down(&mut self, context: Product, list: &[Id]) -> Result<(), Error> {
        if !list.iter().any(|id| self.suspect[id.index()]) {
            return Ok(());
        }
        if let [id] = list {
            let around = &mut self.around[id.index()];
            *around = self.space.algebra.apply(Operation::Union, *around, context)?;
            return Ok(());
        }
        let (left, right) = list.split_at(list.len() / 2);
        for (half, siblings) in [(left, right), (right, left)] {
            let siblings = self.space.list(siblings)?;
            let context = self.space.algebra.apply(Operation::Join, context, siblings)?;
            self.hand_down(context, half)?;
        }
        Ok(())
    }
}
