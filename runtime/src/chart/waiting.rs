//! The edges that wait for a daughter, by the position where they end.
//!
//! At one position they are grouped by their state, and the groups by the symbol that they
//! want. The vectors of one symbol's groups lie together, for one SIMD pass.
//!
//! The groups stand in the order of their first edges. The numbers of their states would do as
//! well, but those depend on earlier sentences, and so would the order of the trees.

use std::ops::Range;

use super::filter::Filter;
use super::graph::NodeId;
use super::items::{ItemId, Items};
use crate::bits::EdgeVector;
use crate::ids::{IdVec, halves, high, narrow, wide};

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// The symbol that it wants and the place of its group's first edge, in one number.
    key: u64,
    state: ItemId,
    dot: u32,
    pub node: NodeId,
    pub start: u32,
}

impl Edge {
    fn symbol(&self) -> u32 {
        high(self.key)
    }
}

/// The edges that end at one position with the same state.
#[derive(Clone)]
pub(super) struct Group {
    pub state: ItemId,
    pub dot: u32,
    /// The bit that must be ahead for them to move.
    pub bit_after: u32,
    /// Whether a daughter with a gap is of use to any of them.
    pub admits_gap: bool,
    pub edges: Range<u32>,
}

#[derive(Default)]
pub(super) struct Waiting {
    pub edges: Vec<Edge>,
    pub groups: Vec<Group>,
    /// The edge vector of each group whose symbol has any.
    pub vectors: Vec<EdgeVector>,
    /// The symbols that are wanted at each position, and where their groups start and end.
    symbols: Vec<u32>,
    bounds: Vec<u32>,
    /// Where the symbols of each position start, and where those of the last end.
    columns: Vec<u32>,
    /// For each state, the place of its first edge at the latest position where it waited.
    firsts: IdVec<ItemId, u32>,
    /// The place of the first edge at the present position.
    present: u32,
}

impl Waiting {
    /// Starts a sentence, at whose start nothing waits.
    pub fn clear(&mut self) {
        let Self { edges, groups, vectors, symbols, bounds, columns, firsts: _, present } = self;
        *present = 0;
        edges.clear();
        groups.clear();
        vectors.clear();
        symbols.clear();
        bounds.splice(.., [0]);
        columns.splice(.., [0, 0]);
    }

    #[inline]
    pub fn add(&mut self, symbol: u32, state: ItemId, dot: u32, node: NodeId, start: u32) {
        let first = self.firsts.reach(state, 0);
        let is_its_own = |edge: &Edge| edge.state == state;
        if *first < self.present || !self.edges.get(wide(*first)).is_some_and(is_its_own) {
            *first = narrow(self.edges.len());
        }
        self.edges.push(Edge { key: halves(symbol, *first), state, dot, node, start });
    }

    /// How much memory the edges of the present sentence take.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.edges[..])
            + size_of_val(&self.groups[..])
            + size_of_val(&self.vectors[..])
    }

    /// The groups that want `symbol` at `position`.
    #[inline]
    pub fn wanting(&self, symbol: u32, position: u32) -> Range<usize> {
        let (first, end) =
            (wide(self.columns[wide(position)]), wide(self.columns[wide(position) + 1]));
        let symbols = &self.symbols[first..end];
        let before = match symbols.len() {
            ..32 => symbols.iter().filter(|&&other| other < symbol).count(),
            _ => symbols.partition_point(|&other| other < symbol),
        };
        if symbols.get(before) != Some(&symbol) {
            return 0..0;
        }
        wide(self.bounds[first + before])..wide(self.bounds[first + before + 1])
    }

    /// Groups the edges that were added since the last position ended, and predicts from them.
    pub fn end_position(&mut self, items: &mut Items, filter: &mut Filter) {
        let (dots, families) = (items.grammar.dots, items.grammar.families);
        let mut start = std::mem::replace(&mut self.present, narrow(self.edges.len()));
        filter.add_position();
        let new = &mut self.edges[wide(start)..];
        new.sort_unstable_by_key(|edge| edge.key);
        for wanting in new.chunk_by(|a, b| a.symbol() == b.symbol()) {
            let symbol = wanting[0].symbol();
            let has_vectors = items.grammar.vectors(&families[wide(symbol)]).is_some();
            if has_vectors {
                self.vectors.resize(self.groups.len(), [0; 8]);
            }
            for edges in wanting.chunk_by(|a, b| a.key == b.key) {
                let (state, dot, end) = (edges[0].state, edges[0].dot, start + narrow(edges.len()));
                if has_vectors {
                    self.vectors.push(*items.vector(state));
                }
                let next = &dots[wide(dot)];
                let admits_gap = edges.iter().any(|edge| filter.admits_gap(edge.start, next));
                filter.predict(next.goal, admits_gap);
                self.groups.push(Group {
                    admits_gap,
                    state,
                    dot,
                    bit_after: filter.bit_after(next),
                    edges: start..end,
                });
                start = end;
            }
            self.symbols.push(symbol);
            self.bounds.push(narrow(self.groups.len()));
        }
        self.columns.push(narrow(self.symbols.len()));
        filter.end_position();
    }
}
