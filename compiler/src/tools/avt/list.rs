//! Lists paths and combinations lazily, in memory that does not grow with their number.

use std::fmt;

use tercet_runtime::Name;

use super::Tree;
use super::print::brackets;
use super::space::Space;
use crate::modularize::factor::{ABSENT, Prime, Product};

/// A path or a combination: attributes with one value each.
///
/// It prints as a tree that has nothing else: a path as `[gender: masc [case: nom]]`, and a
/// combination as `[case: nom][gender: masc]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pairs {
    /// An attribute, its value, and whether it is indexed.
    items: Vec<(Name, Name, bool)>,
    is_path: bool,
}

impl Pairs {
    pub(super) const EMPTY_PATH: Self = Self { items: Vec::new(), is_path: true };
    const EMPTY_COMBINATION: Self = Self { items: Vec::new(), is_path: false };

    /// Each attribute with its value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.items.iter().map(|(name, value, _)| (&**name, &**value))
    }

    pub(super) fn push(&mut self, name: &Name, indexed: bool, value: &Name) {
        self.items.push((name.clone(), value.clone(), indexed));
    }

    pub(super) fn pop(&mut self) {
        self.items.pop();
    }
}

impl fmt::Display for Pairs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.items.is_empty() {
            return f.write_str("{}");
        }
        let mut unclosed = Vec::new();
        for (name, value, indexed) in &self.items {
            let (open, close) = brackets(*indexed);
            if self.is_path {
                let gap = if unclosed.is_empty() { "" } else { " " };
                write!(f, "{gap}{open}{name}: {value}")?;
                unclosed.push(close);
            } else {
                write!(f, "{open}{name}: {value}{close}")?;
            }
        }
        unclosed.iter().rev().try_for_each(|close| write!(f, "{close}"))
    }
}

pub(super) fn paths(tree: &Tree) -> impl Iterator<Item = Pairs> {
    let steps = |list: &[_]| {
        let attributes = Vec::from_iter(list.iter().map(|&id| &tree.store[id]));
        (attributes.into_iter()).flat_map(|it| it.values.iter().map(move |value| (it, value)))
    };
    let mut levels = vec![steps(tree.list())];
    let mut path = Pairs::EMPTY_PATH;
    std::iter::from_fn(move || {
        loop {
            let Some((attribute, (value, list))) = levels.last_mut()?.next() else {
                levels.pop();
                continue;
            };
            path.items.truncate(levels.len() - 1);
            path.push(&attribute.name, attribute.indexed, value);
            if list.is_empty() {
                return Some(path.clone());
            }
            levels.push(steps(list));
        }
    })
}

/// One digit of the counter that runs through the combinations.
struct Choice {
    prime: Prime,
    edge: usize,
    /// The products that are still to choose from after this prime, the next one last.
    pending: Vec<Product>,
}

pub(super) fn combinations(space: Space, set: Product) -> impl Iterator<Item = Pairs> {
    let mut choices: Vec<Choice> = Vec::new();
    let mut next = (set != Product::EMPTY).then(|| vec![set]);
    let indexed = Vec::from_iter(space.names.iter().map(|name| space.indexed.contains(name)));
    std::iter::from_fn(move || {
        let diagram = &space.algebra.diagram;
        let mut pending = next.take()?;
        while let Some(product) = pending.pop() {
            if let Some((prime, rest)) = diagram.split(product) {
                pending.push(rest);
                choices.push(Choice { prime, edge: 0, pending: pending.clone() });
                pending.push(diagram.edges(prime)[0].1);
            }
        }
        let mut pairs = Pairs::EMPTY_COMBINATION;
        for choice in &choices {
            let column = diagram.column(choice.prime) as usize;
            let (value, _) = diagram.edges(choice.prime)[choice.edge];
            if value != ABSENT {
                let value = &space.values[column][value as usize];
                pairs.push(&space.names[column], indexed[column], value);
            }
        }
        pairs.items.sort_unstable();
        while let (None, Some(choice)) = (&next, choices.last_mut()) {
            choice.edge += 1;
            match diagram.edges(choice.prime).get(choice.edge) {
                Some(&(_, below)) => next = Some([&choice.pending[..], &[below]].concat()),
                None => drop(choices.pop()),
            }
        }
        Some(pairs)
    })
}
