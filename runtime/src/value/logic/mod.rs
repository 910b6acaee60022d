//! Logic terms: NLTK's lambda calculus and its discourse representation structures.
//!
//! A term is a flat array of nodes in prefix order. No operation on it recurses, so its depth is
//! bounded by nothing but its size. Its names are listed once each, in order of first occurrence,
//! which makes equal terms equal as data.

mod compare;
mod parse;
mod print;
mod reduce;
mod scope;

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::ids::{narrow, wide};
use crate::value::Name;

/// A term of NLTK's logic or DRT language. It prints in NLTK's syntax.
///
/// Equality is by spelling, so `\x.P(x)` differs from `\y.P(y)`, although the two unify.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(Arc<Parts>);

#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Parts {
    nodes: Vec<Node>,
    names: Vec<Name>,
}

/// An index into a list of names.
type Symbol = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Node {
    kind: Kind,
    /// The symbol of a kind that has one, or the number of children of a DRS.
    data: u32,
    /// The number of nodes in the subterm that starts here.
    size: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Kind {
    /// A constant, a variable or a hole.
    Symbol,
    /// A variable that a DRS introduces.
    Referent,
    Lambda,
    Exists,
    All,
    Iota,
    Not,
    Apply,
    Equal,
    And,
    Or,
    Implies,
    Iff,
    /// Its children are its referents, then its conditions.
    Drs,
    /// `A + B`.
    Merge,
    /// `p:A`.
    Proposition,
}

impl Kind {
    fn is_binder(self) -> bool {
        matches!(self, Self::Lambda | Self::Exists | Self::All | Self::Iota)
    }

    fn has_symbol(self) -> bool {
        self.is_binder() || matches!(self, Self::Symbol | Self::Referent)
    }
}

impl Node {
    /// A node whose size [`push_parent`] will set.
    fn new(kind: Kind, data: u32) -> Self {
        Self { kind, data, size: 1 }
    }

    fn arity(self) -> u32 {
        match self.kind {
            Kind::Symbol | Kind::Referent => 0,
            Kind::Lambda | Kind::Exists | Kind::All | Kind::Iota | Kind::Not => 1,
            Kind::Drs => self.data,
            _ => 2,
        }
    }
}

/// Makes `node` the parent of the last subterms of `stack`, in which parents follow their children.
fn push_parent(stack: &mut Vec<Node>, node: Node) {
    let mut start = stack.len();
    for _ in 0..node.arity() {
        start -= wide(stack[start - 1].size);
    }
    stack.push(Node { size: narrow(stack.len() - start) + 1, ..node });
}

/// The index just after the subterm at `index`, which is that of its next sibling.
fn end(nodes: &[Node], index: usize) -> usize {
    index + wide(nodes[index].size)
}

fn children(nodes: &[Node], index: usize) -> impl Iterator<Item = usize> {
    let mut next = index + 1;
    (0..nodes[index].arity()).map(move |_| {
        let child = next;
        next = end(nodes, child);
        child
    })
}

/// Whether `name` is a letter and any digits, as NLTK's variables are.
fn is_variable(name: &str) -> bool {
    let mut bytes = name.bytes();
    bytes.next().is_some_and(|first| first.is_ascii_alphabetic())
        && bytes.all(|byte| byte.is_ascii_digit())
}

fn is_hole(name: &str) -> bool {
    name.len() > 1 && name.starts_with(['?', '@'])
}

/// The names of a term under construction.
#[derive(Default)]
struct Symbols {
    names: Vec<Name>,
    indexes: FxHashMap<Name, Symbol>,
}

impl Symbols {
    fn intern(&mut self, name: Name) -> Symbol {
        *self.indexes.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() as Symbol - 1
        })
    }

    /// The term of `nodes`, which keeps only the names that it uses.
    fn term(&self, mut nodes: Vec<Node>) -> Term {
        let mut names = Vec::new();
        let mut renumbered = vec![None; self.names.len()];
        for node in nodes.iter_mut().filter(|node| node.kind.has_symbol()) {
            node.data = *renumbered[wide(node.data)].get_or_insert_with(|| {
                names.push(self.names[wide(node.data)].clone());
                names.len() as Symbol - 1
            });
        }
        nodes.shrink_to_fit();
        Term(Arc::new(Parts { nodes, names }))
    }
}

impl Term {
    /// The constant, variable or hole (`?x`, `@x`) that is spelt `name`.
    pub(crate) fn symbol(name: &str) -> Self {
        Self(Arc::new(Parts { nodes: vec![Node::new(Kind::Symbol, 0)], names: vec![name.into()] }))
    }

    /// The holes in order of first occurrence. `?x` is named `x`, and `@x` is named `@x`.
    #[doc(hidden)]
    pub fn holes(&self) -> Vec<Name> {
        let holes = self.0.names.iter().filter(|name| is_hole(name));
        holes.map(|hole| hole.strip_prefix('?').map_or_else(|| hole.clone(), Name::from)).collect()
    }

    fn name(&self, node: Node) -> &str {
        &self.0.names[wide(node.data)]
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", self.source())
    }
}

#[cfg(test)]
mod tests;
