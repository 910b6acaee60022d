//! The combinations of trees, as relations with a column for each attribute name.
//!
//! The order of the columns decides the size of a diagram. It follows the trees, not the alphabet:
//! an attribute comes before those nested in it, and they follow it closely.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use tercet_runtime::Name;

use super::{Error, Tree};
use crate::modularize::factor::{Algebra, Operation, Product};
use crate::read::avt::store::{Id, List, Store};

/// The steps that one operation may take: a few seconds, and a few hundred megabytes.
pub(super) const BUDGET: usize = 1 << 25;

type Names = IndexSet<Name, FxBuildHasher>;

pub(super) struct Space {
    pub algebra: Algebra,
    /// The attributes of the trees, and any that were built from them.
    pub store: Store,
    /// The name of each column.
    pub names: Names,
    /// The values of each column.
    pub values: Vec<Names>,
    /// An attribute that is indexed anywhere counts as indexed everywhere.
    pub indexed: BTreeSet<Name>,
    /// The combinations of the first attributes in `store`.
    sets: Vec<Product>,
}

impl Space {
    /// A space for `trees`, and the combinations of each. The first tree keeps its ids.
    pub fn of<const N: usize>(
        trees: [&Tree; N],
        budget: usize,
    ) -> Result<(Self, [Product; N]), Error> {
        let mut store = Store::default();
        let tops = trees.map(|tree| Some(store.import(&tree.store, tree.top.as_ref()?)));
        let names = column_order(&store);
        let mut space = Self {
            algebra: Algebra::new(budget),
            values: vec![Names::default(); names.len()],
            indexed: store.indexed_names(),
            sets: Vec::new(),
            store,
            names,
        };
        let mut sets = [Product::EMPTY; N];
        for (set, top) in sets.iter_mut().zip(tops) {
            if let Some(list) = top {
                *set = space.list(&list)?;
            }
        }
        Ok((space, sets))
    }

    /// The combinations of a list of attributes.
    pub fn list(&mut self, list: &[Id]) -> Result<Product, Error> {
        let sets = list.iter().map(|&id| self.attribute(id));
        let sets = sets.collect::<Result<Vec<_>, _>>()?;
        Ok(self.algebra.all(Operation::Join, &sets)?)
    }

    /// The combinations of one attribute.
    pub fn attribute(&mut self, id: Id) -> Result<Product, Error> {
        while self.sets.len() <= id.index() {
            let next = self.store[Id::at(self.sets.len())].clone();
            let set = self.choice(&next.name, &next.values)?;
            self.sets.push(set);
        }
        Ok(self.sets[id.index()])
    }

    /// The combinations of the attribute `name` if it had `values`.
    pub fn choice(&mut self, name: &Name, values: &[(Name, List)]) -> Result<Product, Error> {
        let column = self.names.get_index_of(name).expect("each name has a column");
        let mut edges = Vec::with_capacity(values.len());
        for (value, list) in values {
            let (value, _) = self.values[column].insert_full(value.clone());
            edges.push((value as u32, self.list(list)?));
        }
        Ok(self.algebra.choice(column as u32, edges)?)
    }

    /// The attributes that some combination of `set` has.
    pub fn names_in(&self, set: Product) -> impl Iterator<Item = &Name> {
        let primes = self.algebra.diagram.primes(set);
        let columns = primes.flat_map(|prime| &self.algebra.columns(prime).some);
        columns.map(|&column| &self.names[column as usize])
    }
}

/// Walks the names depth first, and places each just after the last of those it is nested in.
/// Where trees nest two names both ways, one of the two gives way.
fn column_order(store: &Store) -> Names {
    #[derive(Default)]
    struct Links<'a> {
        parents: BTreeSet<&'a Name>,
        children: BTreeSet<&'a Name>,
    }
    let mut links = BTreeMap::<&Name, Links>::new();
    for (_, attribute) in store.iter() {
        let children = || attribute.children().map(|child| &store[child].name);
        links.entry(&attribute.name).or_default().children.extend(children());
        for child in children() {
            links.entry(child).or_default().parents.insert(&attribute.name);
        }
    }
    let mut order = Names::default();
    let mut entered = FxHashSet::default();
    let mut pending: Vec<&Name> = links.keys().rev().copied().collect();
    while let Some(name) = pending.pop() {
        if !entered.insert(name) {
            continue;
        }
        let mut waiting = vec![(name, links[name].parents.iter())];
        while let Some((name, parents)) = waiting.last_mut() {
            if let Some(&parent) = parents.find(|&&parent| entered.insert(parent)) {
                waiting.push((parent, links[parent].parents.iter()));
            } else {
                order.insert((*name).clone());
                pending.extend(links[*name].children.iter().rev());
                waiting.pop();
            }
        }
    }
    order
}
