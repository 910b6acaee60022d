//! Prints a tree in Diaconescu's syntax, so that it reads back as an equal tree.
//!
//! Labels are substituted unless that would make the text far larger than the tree.

use std::fmt;

use super::Tree;
use crate::read::avt::store::Id;

/// A tree with no more values than this is always written out.
const ALWAYS_PLAIN: u64 = 10_000;
/// A larger one is if that makes it no more than this many times as long.
const PLAIN_GROWTH: u64 = 8;

/// How an attribute is written at one place.
pub(super) enum Occurrence {
    Plain,
    /// In full, with the label of this number.
    Definition(u32),
    /// As just that label.
    Use(u32),
}

/// Decides which attributes get labels, and numbers them as they are written.
pub(super) struct Labeller {
    shared: Vec<bool>,
    numbers: Vec<Option<u32>>,
    last: u32,
}

impl Labeller {
    pub fn new(tree: &Tree) -> Self {
        let attributes = || tree.store.iter().map(|(_, attribute)| attribute);
        let mut uses = vec![0_usize; attributes().len()];
        let stored: u64 = attributes().map(|it| it.values.len() as u64).sum();
        if tree.store.size(tree.list()) > ALWAYS_PLAIN.max(PLAIN_GROWTH * stored) {
            let nested = attributes().flat_map(|attribute| attribute.children());
            for id in nested.chain(tree.list().iter().copied()) {
                uses[id.index()] += 1;
            }
        }
        Self {
            shared: uses.iter().map(|&uses| uses > 1).collect(),
            numbers: vec![None; uses.len()],
            last: 0,
        }
    }

    pub fn next(&mut self, id: Id) -> Occurrence {
        match &mut self.numbers[id.index()] {
            _ if !self.shared[id.index()] => Occurrence::Plain,
            Some(number) => Occurrence::Use(*number),
            unset => {
                self.last += 1;
                Occurrence::Definition(*unset.insert(self.last))
            }
        }
    }
}

pub(super) fn brackets(indexed: bool) -> (char, char) {
    if indexed { ('[', ']') } else { ('(', ')') }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.top.as_deref() {
            None => f.write_str("false"),
            Some([]) => f.write_str("{}"),
            Some(list) => write_list(f, self, list, &mut Labeller::new(self)),
        }
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Tree({self})")
    }
}

fn write_list(
    f: &mut fmt::Formatter<'_>,
    tree: &Tree,
    list: &[Id],
    labeller: &mut Labeller,
) -> fmt::Result {
    for &id in list {
        let attribute = &tree.store[id];
        let (open, close) = brackets(attribute.indexed);
        match labeller.next(id) {
            Occurrence::Plain => write!(f, "{open}{}", attribute.name)?,
            Occurrence::Definition(number) => write!(f, "{open}L{number}:: {}", attribute.name)?,
            Occurrence::Use(number) => {
                write!(f, "{open}L{number}{close}")?;
                continue;
            }
        }
        for (at, (value, below)) in attribute.values.iter().enumerate() {
            write!(f, "{} {value}", if at == 0 { ':' } else { ',' })?;
            if !below.is_empty() {
                f.write_str(" ")?;
                write_list(f, tree, below, labeller)?;
            }
        }
        write!(f, "{close}")?;
    }
    Ok(())
}
