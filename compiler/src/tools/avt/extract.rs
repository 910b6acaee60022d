//! Builds a tree from a set of combinations: an attribute for each prime factor.
//!
//! The attribute at the top of a prime must occur in all its combinations. A prime without one is
//! *loose*, and then no well-formed tree has the set. It is written as alternatives under a
//! repeated value, `[a: x, x [b: y]]`, which is ill formed and exact.

use rustc_hash::FxHashMap;
use tercet_runtime::Name;

use super::space::Space;
use super::{Error, Tree};
use crate::modularize::factor::{ABSENT, Operation, Prime, Product};
use crate::read::avt::store::{Attribute, Id, List, MAX_DEPTH, Store};

/// Which attribute goes on top, where several could.
#[derive(Clone, Copy)]
pub(super) enum Nesting {
    /// The one that the operands had on top, which keeps the tree as small as its diagram.
    AsWritten,
    /// The first by name, which makes the tree depend on nothing but the set.
    Alphabetical,
}

/// An attribute and a value that hold around a list.
type Anchor = (Name, Name);

/// The sorted and fully factored tree whose combinations are `set`.
pub(super) fn extract(space: Space, set: Product, nesting: Nesting) -> Result<Tree, Error> {
    let mut builder = Builder {
        space,
        nesting,
        store: Store::default(),
        attributes: FxHashMap::default(),
        alternatives: FxHashMap::default(),
    };
    let top = match set {
        Product::EMPTY => None,
        _ => builder.lists(set, None, 0)?.pop(),
    };
    Tree::new(&builder.store, top.as_deref())
}

struct Builder {
    space: Space,
    nesting: Nesting,
    store: Store,
    attributes: FxHashMap<Prime, Id>,
    alternatives: FxHashMap<(Prime, Anchor), Vec<List>>,
}

impl Builder {
    /// Lists whose combinations are those of `set` between them: one, unless there is an anchor
    /// whose value can be repeated.
    fn lists(
        &mut self,
        set: Product,
        anchor: Option<&Anchor>,
        depth: usize,
    ) -> Result<Vec<List>, Error> {
        // This guards the stack; a level of the tree may take two steps, for a loose prime.
        if depth > 2 * MAX_DEPTH {
            return Err(Error::TooDeep);
        }
        let (mut list, mut loose) = (List::new(), Vec::new());
        for prime in Vec::from_iter(self.space.algebra.diagram.primes(set)) {
            let columns = self.space.algebra.columns(prime);
            match self.first(&columns.every) {
                Some(column) => list.push(self.attribute(prime, column, depth)?),
                None => loose.push(prime),
            }
        }
        loose.sort_by_key(|&prime| self.name(self.loose_column(prime)));
        let own = anchor.and_then(|anchor| Some((loose.pop()?, anchor)));
        if !loose.is_empty() {
            self.hang_all(&mut list, &loose, anchor, depth)?;
        }
        self.store.sort(&mut list);
        match own {
            Some((prime, anchor)) => self.extend(&list, prime, anchor, depth),
            None => Ok(vec![list]),
        }
    }

    fn attribute(&mut self, prime: Prime, column: u32, depth: usize) -> Result<Id, Error> {
        if let Some(&known) = self.attributes.get(&prime) {
            return Ok(known);
        }
        let name = self.name(column);
        let diagram = &self.space.algebra.diagram;
        let candidates: Vec<u32> = if diagram.column(prime) == column {
            diagram.edges(prime).iter().map(|edge| edge.0).collect()
        } else {
            (0..self.space.values[column as usize].len() as u32).collect()
        };
        let mut values = Vec::new();
        for value in candidates {
            let below = self.space.algebra.restrict(prime, column, value)?;
            if below != Product::EMPTY {
                let value = self.space.values[column as usize][value as usize].clone();
                let anchor = (name.clone(), value.clone());
                let lists = self.lists(below, Some(&anchor), depth + 1)?;
                values.extend(lists.into_iter().map(|list| (value.clone(), list)));
            }
        }
        let id = self.add(name, values)?;
        self.attributes.insert(prime, id);
        Ok(id)
    }

    /// Hangs each loose prime under an attribute of its own, so that they cost their sum: one of
    /// `list` while there are any, and then a repetition of one that holds anyway.
    fn hang_all(
        &mut self,
        list: &mut List,
        loose: &[Prime],
        anchor: Option<&Anchor>,
        depth: usize,
    ) -> Result<(), Error> {
        list.sort_by_key(|&id| (self.store[id].values.len(), &self.store[id].name));
        let (name, mut values) = match (anchor, list.first()) {
            (Some((name, value)), _) => (name.clone(), vec![(value.clone(), List::new())]),
            (None, Some(&id)) => {
                let bare = |(value, _): &(Name, List)| (value.clone(), List::new());
                let Attribute { name, values, .. } = &self.store[id];
                (name.clone(), values.iter().map(bare).collect())
            }
            (None, None) => return Err(Error::NoCommonAttribute),
        };
        values.dedup();
        if list.len() < loose.len() {
            let spare = self.add(name, values)?;
            list.resize(loose.len(), spare);
        }
        for (host, &prime) in list.iter_mut().zip(loose) {
            let Attribute { name, values, .. } = self.store[*host].clone();
            let mut longer = Vec::new();
            for (value, below) in values {
                let lists =
                    self.extend(&below, prime, &(name.clone(), value.clone()), depth + 1)?;
                longer.extend(lists.into_iter().map(|list| (value.clone(), list)));
            }
            *host = self.add(name, longer)?;
        }
        Ok(())
    }

    /// `list` with each alternative of a loose prime. The alternatives share no combination.
    fn extend(
        &mut self,
        list: &[Id],
        prime: Prime,
        anchor: &Anchor,
        depth: usize,
    ) -> Result<Vec<List>, Error> {
        let key = (prime, anchor.clone());
        if !self.alternatives.contains_key(&key) {
            let column = self.loose_column(prime);
            let algebra = &mut self.space.algebra;
            let (all, without) = (algebra.alone(prime), algebra.restrict(prime, column, ABSENT)?);
            let with = algebra.apply(Operation::Difference, all, without)?;
            let mut lists = self.lists(without, Some(anchor), depth + 1)?;
            lists.extend(self.lists(with, Some(anchor), depth + 1)?);
            self.alternatives.insert(key.clone(), lists);
        }
        let mut lists = self.alternatives[&key].clone();
        for longer in &mut lists {
            longer.extend(list);
            self.store.sort(longer);
            self.space.algebra.spend(1 + longer.len())?;
        }
        Ok(lists)
    }

    fn add(&mut self, name: Name, mut values: Vec<(Name, List)>) -> Result<Id, Error> {
        let steps = values.iter().map(|(_, list)| 1 + list.len());
        self.space.algebra.spend(steps.sum())?;
        values.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(self.store.add(Attribute { indexed: self.space.indexed.contains(&name), name, values }))
    }

    /// The column on whose presence a loose prime is split.
    fn loose_column(&self, prime: Prime) -> u32 {
        let algebra = &self.space.algebra;
        let first = self.first(&algebra.columns(prime).some);
        first.unwrap_or(algebra.diagram.column(prime))
    }

    fn first(&self, columns: &[u32]) -> Option<u32> {
        let mut columns = columns.iter().copied();
        match self.nesting {
            Nesting::AsWritten => columns.next(),
            Nesting::Alphabetical => columns.min_by_key(|&at| &self.space.names[at as usize]),
        }
    }

    fn name(&self, column: u32) -> Name {
        self.space.names[column as usize].clone()
    }
}
