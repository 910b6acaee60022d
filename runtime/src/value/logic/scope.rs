//! Which occurrences of a variable are bound, for a walk over a term from its first node on.
//!
//! The referents of a DRS hold in its conditions, throughout any `+` that it is part of, and in the
//! consequent of an implication that it is the antecedent of.

use super::{Kind, Node, Symbol, end};
use crate::ids::wide;

#[derive(Clone, Copy)]
struct Binding {
    /// What the walker has chosen to call the variable.
    meaning: u32,
    /// The node whose subterm is the scope.
    owner: usize,
}

#[derive(Default)]
pub(super) struct Scopes {
    bindings: Vec<Option<Binding>>,
    /// Where each binding ends, its symbol, and the binding that it hides.
    hidden: Vec<(usize, Symbol, Option<Binding>)>,
    /// The nodes whose referents an enclosing node has bound already.
    covered: Vec<bool>,
    pending: Vec<usize>,
}

impl Scopes {
    /// Moves to the node at `index`, and asks `bind` for a meaning for each variable that it binds.
    ///
    /// A walk enters every node in order, and starts afresh at index 0.
    #[inline]
    pub fn enter(&mut self, nodes: &[Node], index: usize, mut bind: impl FnMut(Symbol) -> u32) {
        let has_ended = |(end, ..): &mut (usize, _, _)| *end <= index || index == 0;
        while let Some((_, symbol, binding)) = self.hidden.pop_if(has_ended) {
            self.bindings[wide(symbol)] = binding;
        }
        if index == 0 {
            self.covered.clear();
            self.covered.resize(nodes.len(), false);
        }
        match nodes[index].kind {
            kind if kind.is_binder() => self.bind(nodes, index, nodes[index].data, &mut bind),
            Kind::Implies => self.bind_referents(nodes, index, index + 1, &mut bind),
            Kind::Drs | Kind::Merge if !self.covered[index] => {
                self.bind_referents(nodes, index, index, &mut bind);
            }
            _ => {}
        }
    }

    /// The meaning of `symbol` at the current node, unless it is free there.
    pub fn meaning(&self, symbol: Symbol) -> Option<u32> {
        self.binding(symbol).map(|binding| binding.meaning)
    }

    fn binding(&self, symbol: Symbol) -> Option<Binding> {
        *self.bindings.get(wide(symbol))?
    }

    fn bind_referents(
        &mut self,
        nodes: &[Node],
        owner: usize,
        first: usize,
        bind: &mut impl FnMut(Symbol) -> u32,
    ) {
        self.pending.push(first);
        while let Some(index) = self.pending.pop() {
            match nodes[index].kind {
                Kind::Merge => self.pending.extend([end(nodes, index + 1), index + 1]),
                Kind::Drs => {
                    for referent in referents(&nodes[index..]) {
                        self.bind(nodes, owner, referent.data, bind);
                    }
                }
                _ => continue,
            }
            self.covered[index] = true;
        }
    }

    fn bind(
        &mut self,
        nodes: &[Node],
        owner: usize,
        symbol: Symbol,
        bind: &mut impl FnMut(Symbol) -> u32,
    ) {
        let hidden = self.binding(symbol);
        if hidden.is_some_and(|binding| binding.owner == owner) {
            return;
        }
        if self.bindings.len() <= wide(symbol) {
            self.bindings.resize(wide(symbol) + 1, None);
        }
        self.bindings[wide(symbol)] = Some(Binding { meaning: bind(symbol), owner });
        self.hidden.push((end(nodes, owner), symbol, hidden));
    }
}

/// The referents of the DRS that `nodes` start with.
pub(super) fn referents(nodes: &[Node]) -> &[Node] {
    let inside = &nodes[1..end(nodes, 0)];
    &inside[..inside.iter().take_while(|node| node.kind == Kind::Referent).count()]
}
