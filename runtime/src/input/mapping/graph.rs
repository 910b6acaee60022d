//! A lattice of feature structures while rules rewrite it.

use crate::bits::{BitSet, Bits};
use crate::ids::{IdVec, id};
use crate::input::frames::{Structure, Text};

id! {
    /// A vertex of a [`Graph`]. The numbers say nothing of the order.
    pub(crate) struct Vertex;
    /// An edge of a [`Graph`]. A later edge has a higher number.
    pub(crate) struct EdgeId;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub from: Vertex,
    pub to: Vertex,
    pub structure: Structure,
    /// The form of a token, if it has one.
    pub form: Option<Text>,
    /// Lexical edges with one source share the values that conflicts are about.
    pub source: Option<u32>,
    is_removed: bool,
}

pub(crate) struct Graph {
    pub start: Vertex,
    pub end: Vertex,
    /// Every edge that there has been.
    pub edges: IdVec<EdgeId, Edge>,
    /// The edges that there are, in order, among some that were removed.
    listed: Vec<EdgeId>,
    leaving: IdVec<Vertex, Vec<EdgeId>>,
    /// The vertices that each one leads to, for those that were asked since the paths changed.
    reached: IdVec<Vertex, Option<BitSet>>,
}

impl Graph {
    /// A graph without edges, whose vertices go from 0 to `last`.
    pub fn new(last: u32) -> Self {
        Self {
            start: Vertex(0),
            end: Vertex(last),
            edges: IdVec::new(),
            listed: Vec::new(),
            leaving: (0..=last).map(|_| Vec::new()).collect(),
            reached: IdVec::new(),
        }
    }

    pub fn vertices(&self) -> usize {
        self.leaving.len()
    }

    pub fn add_vertex(&mut self) -> Vertex {
        self.leaving.push(Vec::new())
    }

    pub fn add(&mut self, span: [Vertex; 2], structure: Structure, form: Option<Text>) -> EdgeId {
        let [from, to] = span;
        self.note_change(span);
        let id =
            self.edges.push(Edge { from, to, structure, form, source: None, is_removed: false });
        self.listed.push(id);
        self.leaving[from].push(id);
        id
    }

    pub fn remove(&mut self, id: EdgeId) {
        let Edge { from, to, .. } = self.edges[id];
        self.edges[id].is_removed = true;
        self.leaving[from].retain(|&other| other != id);
        self.note_change([from, to]);
    }

    /// Forgets the paths, unless another edge over `span` keeps them as they are.
    fn note_change(&mut self, span: [Vertex; 2]) {
        if !self.reached.is_empty() && self.between(span).next().is_none() {
            self.reached.clear();
        }
    }

    /// Drops the removed edges from [`Self::listed`].
    pub fn tidy(&mut self) {
        self.listed.retain(|&id| !self.edges[id].is_removed);
    }

    /// The edges, oldest first, as of the last [`Self::tidy`] and with those added since.
    pub fn listed(&self) -> &[EdgeId] {
        &self.listed
    }

    pub fn between(&self, [from, to]: [Vertex; 2]) -> impl Iterator<Item = EdgeId> {
        self.leaving[from].iter().copied().filter(move |&id| self.edges[id].to == to)
    }

    /// Whether `to` is `from`, or a path leads there.
    #[inline]
    pub fn leads(&mut self, from: Vertex, to: Vertex) -> bool {
        if from == to {
            return true;
        }
        let Self { reached, leaving, edges, .. } = self;
        let row = reached.reach(from, None).get_or_insert_with(|| {
            let (mut row, mut open) = (BitSet::default(), vec![from]);
            while let Some(vertex) = open.pop() {
                let next = leaving[vertex].iter().map(|&id| edges[id].to);
                open.extend(next.filter(|&next| row.insert(next)));
            }
            row
        });
        row.has_bit(to)
    }
}
