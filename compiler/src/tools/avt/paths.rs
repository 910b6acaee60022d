//! Intersection, difference and union of trees as sets of paths.
//!
//! A path is a sequence of attributes with values, so both the nesting and the end of a path count.
//! Results are sorted, have each path once, and are not factored.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use tercet_runtime::Name;

use super::space::BUDGET;
use super::{Error, Tree};
use crate::read::avt::store::{Attribute, Id, List, Store};

/// Which paths to keep.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    Both,
    OnlyFirst,
    Either,
}

pub(super) fn combine(a: &Tree, b: &Tree, keep: Keep) -> Result<Tree, Error> {
    let mut indexed = a.store.indexed_names();
    if keep != Keep::OnlyFirst {
        indexed.extend(b.store.indexed_names());
    }
    let mut merger = Merger {
        operands: [&a.store, &b.store],
        keep,
        indexed,
        store: Store::default(),
        known: FxHashMap::default(),
        steps: 0,
    };
    let list = merger.lists([a, b].map(|tree| tree.list().iter().copied().collect()))?;
    Tree::new(&merger.store, (!list.is_empty()).then_some(&list))
}

/// The attributes that follow one beginning of a path, in each operand.
type Sides = [BTreeSet<Id>; 2];

/// What follows an attribute and a value.
#[derive(Default)]
struct Continuation {
    /// Whether a path of each operand ends here.
    ends: [bool; 2],
    below: Sides,
}

struct Merger<'a> {
    operands: [&'a Store; 2],
    keep: Keep,
    indexed: BTreeSet<Name>,
    store: Store,
    known: FxHashMap<Sides, List>,
    steps: usize,
}

impl Merger<'_> {
    fn lists(&mut self, sides: Sides) -> Result<List, Error> {
        if let Some(known) = self.known.get(&sides) {
            return Ok(known.clone());
        }
        let mut names = BTreeMap::<&Name, BTreeMap<&Name, Continuation>>::new();
        for (side, ids) in sides.iter().enumerate() {
            for attribute in ids.iter().map(|&id| &self.operands[side][id]) {
                let values = names.entry(&attribute.name).or_default();
                for (value, list) in &attribute.values {
                    let next = values.entry(value).or_default();
                    next.ends[side] |= list.is_empty();
                    next.below[side].extend(list);
                    self.steps += 1 + list.len();
                }
            }
        }
        if self.steps > BUDGET {
            return Err(Error::TooComplex);
        }
        let mut list = List::new();
        for (name, continuations) in names {
            let mut values = Vec::new();
            for (value, Continuation { ends, below }) in continuations {
                let below = self.lists(below)?;
                let ends = match self.keep {
                    Keep::Both => ends[0] && ends[1],
                    Keep::OnlyFirst => ends[0] && !ends[1],
                    Keep::Either => below.is_empty(),
                };
                values.extend(ends.then(|| (value.clone(), List::new())));
                values.extend((!below.is_empty()).then(|| (value.clone(), below)));
            }
            if !values.is_empty() {
                list.push(self.store.add(Attribute {
                    name: name.clone(),
                    indexed: self.indexed.contains(name),
                    values,
                }));
            }
        }
        self.known.insert(sides, list.clone());
        Ok(list)
    }
}
