//! The edges that end at the present position, each once.

use super::graph::{Graph, Left, NodeId};
use super::items::ItemId;
use super::slots::probe;
use crate::archive::layout::Dot;
use crate::ids::{Id, Maybe, high, wide};

/// An edge that ends at the present position.
#[derive(Clone, Copy)]
pub(super) struct New {
    pub item: ItemId,
    pub start: u32,
    /// The dot of a state. A category has none.
    pub dot: Maybe<u32>,
    /// The symbol of a category.
    pub symbol: u32,
}

impl New {
    /// The edge that results from moving over the daughter at `dot`.
    #[inline]
    pub fn after(dot: &Dot, item: ItemId, start: u32) -> Self {
        Self { item, start, dot: super::dot_after(dot), symbol: dot.symbol }
    }
}

#[derive(Default)]
pub(super) struct Column {
    /// The position.
    end: u32,
    /// The edges, whose nodes follow one another from `first` on.
    edges: Vec<New>,
    first: NodeId,
    /// Their nodes by item and start. A node of an earlier position counts as a free slot, so
    /// nothing is cleared between positions.
    slots: Vec<NodeId>,
}

impl Column {
    /// Starts a sentence, whose nodes may have the numbers of those in the slots.
    pub fn clear(&mut self) {
        self.edges.clear();
        // The table starts at a size that the last sentence found enough, within reason.
        self.empty_slots(self.slots.len().clamp(64, 4096));
    }

    fn empty_slots(&mut self, count: usize) {
        self.slots.clear();
        self.slots.resize(count, NodeId::RESERVED);
    }

    /// Moves on to position `end`. Until the next, only the column adds nodes to `graph`.
    pub fn advance(&mut self, end: u32, graph: &Graph) {
        (self.end, self.first) = (end, graph.next_node());
        self.edges.clear();
    }

    /// The first node of the position.
    pub fn first(&self) -> NodeId {
        self.first
    }

    /// The edge of `node`, if it ends here.
    #[inline(always)]
    pub fn get(&self, node: NodeId) -> Option<&New> {
        self.edges.get(wide(node.0.wrapping_sub(self.first.0)))
    }

    pub fn edges(&self) -> impl Iterator<Item = (NodeId, &New)> {
        (self.first.0..).map(NodeId).zip(&self.edges)
    }

    /// Records a way to build `edge`.
    #[inline(always)]
    pub fn add(&mut self, graph: &mut Graph, edge: New, left: Left, right: Option<NodeId>) {
        match self.find(edge) {
            (_, Some(node)) => graph.link(node, left, right),
            (place, None) => {
                debug_assert_eq!(graph.len(), self.first.index() + self.edges.len());
                self.slots[place] = graph.add(edge.item, edge.start..self.end, left, right);
                self.edges.push(edge);
                if self.edges.len() * 4 > self.slots.len() {
                    self.grow();
                }
            }
        }
    }

    /// The slot for `edge`, and its node if it has one.
    #[inline(always)]
    fn find(&self, edge: New) -> (usize, Option<NodeId>) {
        let key = u64::from(edge.item.0) << 16 ^ u64::from(edge.start);
        let hash = high(key.wrapping_mul(0x9e37_79b9_7f4a_7c15)) >> 2;
        probe(&self.slots, hash, |node| match self.get(node) {
            None => Some(None),
            Some(other) => {
                ((other.item, other.start) == (edge.item, edge.start)).then_some(Some(node))
            }
        })
    }

    #[cold]
    fn grow(&mut self) {
        self.empty_slots(self.slots.len() * 4);
        for (node, &edge) in (self.first.0..).zip(&self.edges) {
            let (place, _) = self.find(edge);
            self.slots[place] = NodeId(node);
        }
    }
}
