//! The edges that the chart has found, and the graph of derivations that it makes of them.

use rustc_hash::FxHashMap;

use super::store::SketchId;
use crate::chart::ItemId;
use crate::chart::graph::{Graph, LeafId, Left, NodeId, RuleId};
use crate::ids::{Id, IdVec, Ids, Maybe, id};
use crate::input::lexical::{Lattice, Origin, StepId};

id! {
    /// A category over a span, or a rule with at least two of its three or more daughters.
    pub(crate) struct EdgeId;
    struct WayId;
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub sketch: SketchId,
    pub is_passive: bool,
    pub start: u32,
    pub end: u32,
    last_way: Maybe<WayId>,
}

/// One way to build an edge.
#[derive(Clone, Copy)]
pub(super) enum Way {
    Word(StepId),
    Unary(RuleId, EdgeId),
    /// The left edge is the first daughter, or else the rule with its earlier daughters.
    Binary(RuleId, EdgeId, EdgeId),
}

#[derive(Default)]
pub(super) struct Edges {
    edges: IdVec<EdgeId, Edge>,
    /// Each with the one before it of the same edge.
    ways: IdVec<WayId, (Way, Maybe<WayId>)>,
}

/// A size of [`Edges`] to return to.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark(pub EdgeId, WayId);

impl std::ops::Index<EdgeId> for Edges {
    type Output = Edge;

    #[inline]
    fn index(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge]
    }
}

impl Edges {
    pub fn mark(&self) -> Mark {
        Mark(self.edges.next_id(), self.ways.next_id())
    }

    /// The edges that were added since `mark`.
    pub fn since(&self, mark: Mark) -> Ids<EdgeId> {
        mark.0.until(self.edges.next_id())
    }

    /// Drops those, which alone have gained ways since.
    pub fn truncate(&mut self, mark: Mark) {
        self.edges.as_mut_vec().truncate(mark.0.index());
        self.ways.as_mut_vec().truncate(mark.1.index());
    }

    #[inline]
    pub fn add(&mut self, sketch: SketchId, is_passive: bool, (start, end): (u32, u32)) -> EdgeId {
        self.edges.push(Edge { sketch, is_passive, start, end, last_way: Maybe::NONE })
    }

    #[inline]
    pub fn add_way(&mut self, edge: EdgeId, way: Way) {
        let last = &mut self.edges[edge].last_way;
        *last = Maybe::some(self.ways.push((way, *last)));
    }

    fn ways(&self, edge: EdgeId) -> impl Iterator<Item = Way> {
        let way = |at: Maybe<WayId>| self.ways.get(at.get()?);
        std::iter::successors(way(self[edge].last_way), move |last| way(last.1)).map(|way| way.0)
    }

    /// The graph of the derivations of `roots`, and their nodes. It may have cycles.
    pub fn graph(&self, roots: &[EdgeId], lattice: &Lattice) -> (Graph, Vec<NodeId>) {
        let mut builder = Builder {
            edges: self,
            graph: Graph::default(),
            nodes: vec![Maybe::NONE; if roots.is_empty() { 0 } else { self.edges.len() }].into(),
            states: Default::default(),
            steps: Default::default(),
            agenda: Vec::new(),
        };
        let roots = roots.iter().map(|&root| builder.node(root)).collect();
        while let Some((edge, node)) = builder.agenda.pop() {
            for way in self.ways(edge) {
                let (left, right) = match way {
                    Way::Word(step) => builder.word(step, lattice),
                    Way::Unary(rule, daughter) => (Left::rule(rule), Some(builder.node(daughter))),
                    Way::Binary(rule, left, right) => {
                        (Left::node(builder.state(rule, left)), Some(builder.node(right)))
                    }
                };
                builder.graph.link(node, left, right);
            }
        }
        (builder.graph, roots)
    }
}

/// A graph that is being made. Its nodes have no items.
struct Builder<'e> {
    edges: &'e Edges,
    graph: Graph,
    nodes: IdVec<EdgeId, Maybe<NodeId>>,
    states: FxHashMap<(RuleId, EdgeId), NodeId>,
    steps: FxHashMap<StepId, NodeId>,
    /// The nodes that lack their links.
    agenda: Vec<(EdgeId, NodeId)>,
}

impl Builder<'_> {
    fn node(&mut self, edge: EdgeId) -> NodeId {
        self.nodes[edge].get().unwrap_or_else(|| {
            let node = self.graph.node(ItemId(0), self.edges[edge].start..self.edges[edge].end);
            self.nodes[edge] = Maybe::some(node);
            self.agenda.push((edge, node));
            node
        })
    }

    /// The node of `rule` with the daughters in `left`.
    fn state(&mut self, rule: RuleId, left: EdgeId) -> NodeId {
        let (Edge { start, end, is_passive, .. }, node) = (self.edges[left], self.node(left));
        if !is_passive {
            return node;
        }
        let add = || self.graph.add(ItemId(0), start..end, Left::rule(rule), Some(node));
        *self.states.entry((rule, left)).or_insert_with(add)
    }

    /// The link of the top of a lexical derivation.
    fn word(&mut self, top: StepId, lattice: &Lattice) -> (Left, Option<NodeId>) {
        let below = |&step: &StepId| match lattice.step(step).origin {
            Origin::Rule { daughter, .. } => Some(daughter),
            Origin::Entry(_) => None,
        };
        let (chain, mut right) = (Vec::from_iter(std::iter::successors(Some(top), below)), None);
        let left = |step: StepId| match lattice.step(step).origin {
            Origin::Rule { rule, .. } => Left::rule(RuleId(rule)),
            Origin::Entry(_) => Left::leaf(LeafId(step.0)),
        };
        let span = lattice.step(top).start..lattice.step(top).end;
        for &step in chain[1..].iter().rev() {
            let add = || self.graph.add(ItemId(0), span.clone(), left(step), right);
            right = Some(*self.steps.entry(step).or_insert_with(add));
        }
        (left(top), right)
    }
}
