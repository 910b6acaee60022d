//! Diaconescu's test of unifiability, which asks for more than a consistent combination.
//!
//! It is defined on factored trees, so well-formed operands are factored first. Others are taken as
//! written, as in the paper's own example.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::list::Pairs;
use super::normalize::factor;
use super::{Error, Tree};
use crate::read::avt::store::{Id, Store};

/// An [`Error::Clash`] that names the first condition that fails, if any does.
pub(super) fn check(a: &Tree, b: &Tree) -> Result<(), Error> {
    let prepare = |tree: &Tree| {
        if tree.is_well_formed() { factor(tree) } else { Ok(tree.clone()) }
    };
    let (a, b) = (prepare(a)?, prepare(b)?);
    let mut test = Test {
        stores: [&a.store, &b.store],
        nested: [a.store.nested_names(), b.store.nested_names()],
        passed: FxHashSet::default(),
        path: Pairs::EMPTY_PATH,
    };
    test.lists([a.list(), b.list()]).map_err(|reason| {
        Error::Clash(match test.path.iter().len() {
            0 => reason,
            _ => format!("under {}, {reason}", test.path),
        })
    })
}

struct Test<'a> {
    stores: [&'a Store; 2],
    nested: [Vec<BTreeSet<&'a str>>; 2],
    passed: FxHashSet<[Id; 2]>,
    /// The way to the lists being compared, which stays in place on failure.
    path: Pairs,
}

impl Test<'_> {
    fn lists(&mut self, lists: [&[Id]; 2]) -> Result<(), String> {
        let by_name = |side: usize| {
            let store = self.stores[side];
            grouped(lists[side].iter().map(|&id| (&*store[id].name, id)))
        };
        let tops = [by_name(0), by_name(1)];
        for side in 0..2 {
            let mut nested = lists[side].iter().flat_map(|id| &self.nested[side][id.index()]);
            if let Some(name) = nested.find(|&name| tops[1 - side].contains_key(name)) {
                return Err(format!("`{name}` stands deeper in one than in the other"));
            }
        }
        for (name, ours) in &tops[0] {
            for &b in tops[1].get(name).into_iter().flatten() {
                ours.iter().try_for_each(|&a| self.attributes([a, b]))?;
            }
        }
        Ok(())
    }

    fn attributes(&mut self, ids: [Id; 2]) -> Result<(), String> {
        if !self.passed.insert(ids) {
            return Ok(());
        }
        let [a, b] = [0, 1].map(|side| &self.stores[side][ids[side]]);
        let name = &a.name;
        if a.indexed != b.indexed {
            return Err(format!("only one of them indexes `{name}`"));
        }
        let [ours, theirs] = [a, b].map(|it| grouped(it.values.iter().map(|(v, list)| (v, list))));
        let only_ours = ours.keys().find(|&value| !theirs.contains_key(value));
        let only_theirs = theirs.keys().find(|&value| !ours.contains_key(value));
        if let (Some(x), Some(y)) = (only_ours, only_theirs) {
            return Err(format!(
                "neither list of values of `{name}` includes the other: \
                 only the first has `{x}`, and only the second `{y}`"
            ));
        }
        for (value, lists) in ours {
            self.path.push(name, a.indexed, value);
            for other in theirs.get(value).into_iter().flatten() {
                lists.iter().try_for_each(|list| self.lists([list, other]))?;
            }
            self.path.pop();
        }
        Ok(())
    }
}

fn grouped<K: Ord, V: Ord>(items: impl Iterator<Item = (K, V)>) -> BTreeMap<K, BTreeSet<V>> {
    let mut groups = BTreeMap::<K, BTreeSet<V>>::new();
    for (key, item) in items {
        groups.entry(key).or_default().insert(item);
    }
    groups
}
