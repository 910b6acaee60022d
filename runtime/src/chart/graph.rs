//! Packed derivations, as the chart builds them and a forest keeps them.
//!
//! A node is an edge, and each of its links is one way to build it: what stands to the left,
//! and the category that comes last. A derivation of a node is a link with a derivation of each
//! of the link's parts. `S -> NP V NP` thus takes three nodes, of which the first two are states:
//!
//! ```text
//! S ── state ── state ── rule
//! │      │        │
//! NP     V        NP
//! ```

use std::ops::Range;

use super::items::ItemId;
use crate::ids::{Id, IdVec, Ids, Maybe, id, wide};

id! {
    /// A node of a [`Graph`].
    pub(crate) struct NodeId;
    /// A link of a [`Graph`].
    pub(crate) struct LinkId;
    /// A rule of the grammar.
    pub(crate) struct RuleId;
    /// An entry, a guess or a tag at its place in the sentence.
    pub(crate) struct LeafId;
}

impl RuleId {
    /// A number that no rule has, and that a [`Left`] can hold.
    pub const NONE: Self = Self(!Left::LEAF);
}

/// What builds a category.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Source {
    Rule(RuleId),
    Leaf(LeafId),
}

/// What stands before the last daughter of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Before {
    /// The node of the rule with its earlier daughters.
    State(NodeId),
    /// The rule that starts here, or the leaf that is all there is.
    Source(Source),
}

/// A [`Before`] in four bytes: the top two bits are `0x` for a node, `10` for a rule and `11`
/// for a leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Left(u32);

impl Left {
    const RULE: u32 = 1 << 31;
    const LEAF: u32 = 3 << 30;

    #[inline]
    pub fn node(node: NodeId) -> Self {
        debug_assert!(node.0 < Self::RULE, "the limit on edges bounds the nodes");
        Self(node.0)
    }

    #[inline]
    pub fn rule(rule: RuleId) -> Self {
        debug_assert!(rule.0 & Self::LEAF == 0, "an archive cannot hold so many rules");
        Self(Self::RULE | rule.0)
    }

    #[inline]
    pub fn leaf(leaf: LeafId) -> Self {
        debug_assert!(leaf.0 & Self::LEAF == 0, "the limit on tokens bounds the leaves");
        Self(Self::LEAF | leaf.0)
    }

    #[inline]
    pub fn get(self) -> Before {
        match self.0 {
            ..Self::RULE => Before::State(NodeId(self.0)),
            Self::RULE..Self::LEAF => Before::Source(Source::Rule(RuleId(self.0 - Self::RULE))),
            Self::LEAF.. => Before::Source(Source::Leaf(LeafId(self.0 - Self::LEAF))),
        }
    }

    #[inline]
    pub fn as_node(self) -> Option<NodeId> {
        (self.0 < Self::RULE).then_some(NodeId(self.0))
    }

    pub fn is_leaf(self) -> bool {
        self.0 >= Self::LEAF
    }

    /// The same, with `renumber` applied if it is a node.
    #[inline]
    pub fn map(self, renumber: impl FnOnce(NodeId) -> NodeId) -> Self {
        self.as_node().map_or(self, |node| Self::node(renumber(node)))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub item: ItemId,
    /// Its span. One that is empty stands at no position.
    pub start: u32,
    pub end: u32,
    last_link: Maybe<LinkId>,
}

impl Node {
    pub fn span(&self) -> Range<u32> {
        self.start..self.end
    }

    /// The number of tokens that it covers.
    pub fn width(&self) -> usize {
        wide(self.end - self.start)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub left: Left,
    right: Maybe<NodeId>,
    previous: Maybe<LinkId>,
}

impl Link {
    /// The last daughter. A leaf has none, and nor has a rule without daughters.
    #[inline]
    pub fn right(&self) -> Option<NodeId> {
        self.right.get()
    }

    /// The nodes that the link is made of.
    #[inline]
    pub fn parts(&self) -> impl Iterator<Item = NodeId> + use<> {
        self.left.as_node().into_iter().chain(self.right())
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GraphSize {
    nodes: usize,
    links: usize,
}

impl GraphSize {
    pub fn words(self) -> usize {
        (self.nodes + self.links) * 2
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    nodes: IdVec<NodeId, Node>,
    links: IdVec<LinkId, Link>,
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    #[inline]
    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node]
    }
}

impl Graph {
    pub fn with_capacity(nodes: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(nodes).into(),
            links: Vec::with_capacity(nodes * 2).into(),
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn nodes(&self) -> Ids<NodeId> {
        self.nodes.ids()
    }

    /// The id that the next new node will have.
    pub fn next_node(&self) -> NodeId {
        self.nodes.next_id()
    }

    pub fn size(&self) -> GraphSize {
        GraphSize { nodes: self.nodes.len(), links: self.links.len() }
    }

    /// Drops what was added since the graph had `size`. The nodes that stay gained no link.
    pub fn truncate(&mut self, size: GraphSize) {
        self.nodes.as_mut_vec().truncate(size.nodes);
        self.links.as_mut_vec().truncate(size.links);
        let is_kept = |node: &Node| node.last_link.get().is_none_or(|link| self.links.has(link));
        debug_assert!(self.nodes.iter().all(is_kept));
    }

    /// A new node without links.
    #[inline]
    pub fn node(&mut self, item: ItemId, span: Range<u32>) -> NodeId {
        debug_assert!(span.start <= span.end);
        self.nodes.push(Node { item, start: span.start, end: span.end, last_link: Maybe::NONE })
    }

    /// A new node with its first link.
    #[inline]
    pub fn add(
        &mut self,
        item: ItemId,
        span: Range<u32>,
        left: Left,
        right: Option<NodeId>,
    ) -> NodeId {
        let node = self.node(item, span);
        self.link(node, left, right);
        node
    }

    #[inline]
    pub fn link(&mut self, node: NodeId, left: Left, right: Option<NodeId>) {
        debug_assert!(right.is_some() || left.as_node().is_none(), "a state needs a daughter");
        debug_assert!(right.is_none() || !left.is_leaf(), "a leaf has no daughter");
        let last = &mut self.nodes[node].last_link;
        *last = Maybe::some(self.links.push(Link { left, right: right.into(), previous: *last }));
    }

    /// The links of `node`, the latest first.
    #[inline]
    pub fn links(&self, node: NodeId) -> impl Iterator<Item = &Link> + Clone {
        let link = |at: Maybe<LinkId>| self.links.get(at.get()?);
        std::iter::successors(link(self[node].last_link), move |last| link(last.previous))
    }

    /// The part of the graph that `roots` are built from, with each node after its parts.
    ///
    /// `None` if a node is built from itself.
    pub fn extract(&self, roots: &[NodeId], scratch: &mut Visits) -> Option<Packed> {
        let Visits { visits, stack } = scratch;
        visits.clear();
        visits.as_mut_vec().resize(self.nodes.len(), Visit::UNSEEN);
        let room = roots.first().map_or(0, |&root| (4 * self[root].width()).min(256));
        let mut graph = Graph::with_capacity(room);
        stack.clear();
        stack.extend(roots.iter().map(|&root| (root, false)));
        while let Some((node, is_ready)) = stack.pop() {
            if is_ready {
                let copy = graph.node(self[node].item, self[node].span());
                for link in self.links(node) {
                    let copy_of = |part: NodeId| visits[part].copy();
                    graph.link(copy, link.left.map(copy_of), link.right().map(copy_of));
                }
                visits[node] = Visit(copy);
            } else if visits[node] == Visit::UNSEEN {
                visits[node] = Visit::OPEN;
                stack.push((node, true));
                for part in self.links(node).flat_map(Link::parts) {
                    match visits[part] {
                        Visit::UNSEEN => stack.push((part, false)),
                        Visit::OPEN => return None,
                        _ => {}
                    }
                }
            }
        }
        Some(Packed { graph, roots: roots.iter().map(|&root| visits[root].copy()).collect() })
    }
}

/// The memory that [`Graph::extract`] works in.
#[derive(Default)]
pub(crate) struct Visits {
    visits: IdVec<NodeId, Visit>,
    /// The nodes to come back to, and whether their parts are then copied.
    stack: Vec<(NodeId, bool)>,
}

/// How far a node has been copied: not at all, in part, or to this node.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Visit(NodeId);

impl Visit {
    const UNSEEN: Self = Self(NodeId::RESERVED);
    const OPEN: Self = Self(NodeId(NodeId::RESERVED.0 - 1));

    #[inline]
    fn copy(self) -> NodeId {
        debug_assert!(self != Self::UNSEEN && self != Self::OPEN, "parts are copied first");
        self.0
    }
}

/// The derivations of some roots. Each node comes after its parts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Packed {
    pub graph: Graph,
    pub roots: Vec<NodeId>,
}

impl Packed {
    /// Whether each node comes after its parts, as every pass over a forest assumes.
    pub fn is_ordered(&self) -> bool {
        let parts = |node| self.graph.links(node).flat_map(Link::parts);
        self.graph.nodes().all(|node| parts(node).all(|part| part < node))
    }
}
