//! The normal form: repaired, sorted, factored and, where that costs no paths, ordered.
//!
//! Factoring in full can add paths: `[a: x [b: y]]` has one and `[a: x][b: y]` two. So can ordering.
//! A well-formed tree is therefore changed a step at a time, and only by steps that add none.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::extract::Nesting;
use super::space::{BUDGET, Space};
use super::{Error, Tree};
use crate::modularize::factor::Product;
use crate::read::avt::store::{Attribute, Id, List};

/// The steps that ordering an attribute may take, for each value that it stores. An order that
/// needs more has next to no chance of saving paths.
const ORDERING_STEPS_PER_VALUE: usize = 1 << 10;

pub(super) fn normalize(tree: &Tree) -> Result<Tree, Error> {
    let repaired = tree.repair()?;
    if !repaired.is_well_formed() {
        // There is no path count to keep to, and the ordered tree is its own normal form.
        return Ok(try_order(&repaired).unwrap_or(repaired));
    }
    let Tree { mut store, top } = factor(&repaired)?;
    let Some(factored) = top else {
        return Ok(repaired);
    };
    let mut list = List::new();
    for id in factored {
        let alone = Tree::new(&store, Some(&[id]))?;
        match try_order(&alone) {
            Some(ordered) if ordered.count_paths() <= alone.count_paths() => {
                list.extend(store.import(&ordered.store, ordered.list()));
            }
            _ => list.push(id),
        }
    }
    store.sort(&mut list);
    Tree::new(&store, Some(&list))
}

fn try_order(tree: &Tree) -> Option<Tree> {
    let values: usize = tree.store.iter().map(|(_, it)| it.values.len()).sum();
    let budget = BUDGET.min(ORDERING_STEPS_PER_VALUE * values);
    tree.rebuild(Nesting::Alphabetical, budget).ok()
}

/// Sorts a well-formed tree, and lifts the attributes that all values of their parent share.
pub(super) fn factor(tree: &Tree) -> Result<Tree, Error> {
    let (space, _) = Space::of([tree], BUDGET)?;
    let mut lifter = Lifter { space, lifted: Vec::new(), paths: Vec::new() };
    for (_, attribute) in tree.store.iter() {
        let list = lifter.lift(attribute)?;
        lifter.lifted.push(list);
    }
    let top = tree.top.as_ref().map(|list| lifter.list(list));
    Tree::new(&lifter.space.store, top.as_deref())
}

struct Lifter {
    space: Space,
    /// What each attribute of the tree has become.
    lifted: Vec<List>,
    paths: Vec<BigUint>,
}

impl Lifter {
    fn list(&self, list: &[Id]) -> List {
        let parts = list.iter().flat_map(|id| &self.lifted[id.index()]);
        let mut list: List = parts.copied().collect();
        self.space.store.sort(&mut list);
        list
    }

    fn lift(&mut self, attribute: &Attribute) -> Result<List, Error> {
        let mut whole = attribute.clone();
        whole.values.sort();
        for (_, list) in &mut whole.values {
            *list = self.list(list);
        }
        // The diagram says which children are the same, however each is nested.
        let mut twins = FxHashMap::<Product, List>::default();
        for child in whole.children() {
            twins.entry(self.space.attribute(child)?).or_default().push(child);
        }
        twins.retain(|_, twins| twins.len() == whole.values.len());
        let mut rest = whole.clone();
        for (_, list) in &mut rest.values {
            for child in std::mem::take(list) {
                if !twins.contains_key(&self.space.attribute(child)?) {
                    list.push(child);
                }
            }
        }
        let store = &mut self.space.store;
        let (whole, rest) = (vec![store.add(whole)], store.add(rest));
        let mut paths = |list: &[Id]| store.paths(list, &mut self.paths);
        let shortest = |twins: List| twins.into_iter().min_by_key(|&id| paths(&[id]));
        let mut list: List = twins.into_values().filter_map(shortest).collect();
        list.push(rest);
        Ok(if paths(&list) <= paths(&whole) { list } else { whole })
    }
}
