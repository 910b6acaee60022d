//! What a graph cannot say. It waits beside the graph until the solver takes it up.

use super::Graph;
use crate::term::cell::{Ref, Slot};

/// The constraints that are in force and not yet solved.
#[derive(Clone, Default)]
pub(crate) struct Pending {
    /// The slots of all links, each link's last one marked.
    pub links: Vec<Slot>,
    pub tables: Vec<Table>,
    pub choices: Vec<Choice>,
    pub deferred: Vec<Deferred>,
    /// The nodes that are formulas and have no value yet.
    pub formulas: Vec<Ref>,
}

impl Pending {
    #[inline]
    pub fn clear(&mut self) {
        self.links.clear();
        self.tables.clear();
        self.choices.clear();
        self.deferred.clear();
        self.formulas.clear();
    }
}

/// The values that some blocks may have together: a mask for each slot in each row.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Table {
    pub slots: Vec<Slot>,
    pub rows: Vec<u64>,
}

/// Terms, one of which must unify with the anchors, root by root.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub anchors: Vec<Ref>,
    pub alternatives: Vec<Box<[u64]>>,
}

/// What is done to two or more nodes once their production is complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    /// The first node unifies with the generalization of the others.
    Generalize,
    /// The two nodes, of which one is a formula, must evaluate to the same value.
    Compare,
}

#[derive(Clone, Debug)]
pub(crate) struct Deferred {
    pub operation: Operation,
    pub nodes: Vec<Ref>,
}

impl Graph<'_> {
    /// Makes `slots` hold one value.
    pub fn link(&mut self, slots: &[Slot]) {
        if let [others @ .., last] = slots {
            self.pending.links.extend_from_slice(others);
            self.pending.links.push(last.last());
        }
    }

    /// Makes `slots` fit one of `rows`, each of which is a mask for every slot.
    pub fn tabulate(&mut self, slots: Vec<Slot>, rows: Vec<u64>) {
        debug_assert!(rows.len().is_multiple_of(slots.len()));
        self.pending.tables.push(Table { slots, rows });
    }

    /// Makes `anchors` unify with the roots of one of the terms `alternatives`.
    ///
    /// No node that an anchor can reach may have a vector.
    pub fn choose(&mut self, anchors: Vec<Ref>, alternatives: Vec<Box<[u64]>>) {
        self.pending.choices.push(Choice { anchors, alternatives });
    }

    /// Puts off `operation` until the production is complete.
    pub fn defer(&mut self, operation: Operation, nodes: Vec<Ref>) {
        debug_assert!(nodes.len() >= 2);
        self.pending.deferred.push(Deferred { operation, nodes });
    }

    /// Whether something waits for the production to be complete.
    #[inline]
    pub(crate) fn has_deferred_work(&self) -> bool {
        !self.pending.deferred.is_empty() || !self.pending.formulas.is_empty()
    }
}
