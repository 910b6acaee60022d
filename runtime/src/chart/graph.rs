//! Packed derivations, as the chart builds them and a forest keeps them.
//!
//! A node is an edge, and each of its links is one way to build it: what stands to the left,
//! and the category that comes last. A derivation of a node is a link with a derivation of each
//! of the link's parts.

use std::ops::Range;

use crate::archive::layout::NONE;

pub(crate) type NodeId = u32;

/// The left part of a link: a state's node, the rule that starts here, or a leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Left(u32);

impl Left {
    const RULE: u32 = 1 << 31;
    const LEAF: u32 = 3 << 30;

    pub fn node(node: NodeId) -> Self {
        Self(node)
    }

    pub fn rule(rule: u32) -> Self {
        Self(Self::RULE | rule)
    }

    pub fn leaf(leaf: u32) -> Self {
        Self(Self::LEAF | leaf)
    }

    #[inline]
    pub fn as_node(self) -> Option<NodeId> {
        (self.0 < Self::RULE).then_some(self.0)
    }

    pub fn is_leaf(self) -> bool {
        self.0 >= Self::LEAF
    }

    /// The number of the rule or of the leaf.
    pub fn number(self) -> u32 {
        self.0 & !Self::LEAF
    }

    /// The same, with `renumber` applied if it is a node.
    #[inline]
    pub fn map(self, renumber: impl FnOnce(NodeId) -> NodeId) -> Self {
        self.as_node().map_or(self, |node| Self(renumber(node)))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub item: u32,
    /// Its span. One that is empty stands at no position.
    pub start: u32,
    pub end: u32,
    last_link: u32,
}

impl Node {
    pub fn span(&self) -> Range<u32> {
        self.start..self.end
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub left: Left,
    /// [`NONE`] for a leaf and for a rule without daughters.
    pub right: NodeId,
    previous: u32,
}

impl Link {
    /// The nodes that the link is made of.
    #[inline]
    pub fn parts(&self) -> impl Iterator<Item = NodeId> + use<> {
        self.left.as_node().into_iter().chain((self.right != NONE).then_some(self.right))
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
    nodes: Vec<Node>,
    links: Vec<Link>,
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    #[inline]
    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node as usize]
    }
}

impl Graph {
    pub fn with_capacity(nodes: usize) -> Self {
        Self { nodes: Vec::with_capacity(nodes), links: Vec::with_capacity(nodes * 2) }
    }

    pub fn len(&self) -> NodeId {
        self.nodes.len() as NodeId
    }

    pub fn size(&self) -> GraphSize {
        GraphSize { nodes: self.nodes.len(), links: self.links.len() }
    }

    /// Drops what was added since the graph had `size`. The nodes that stay gained no link.
    pub fn truncate(&mut self, size: GraphSize) {
        self.nodes.truncate(size.nodes);
        self.links.truncate(size.links);
    }

    /// A new node without links.
    #[inline]
    pub fn node(&mut self, item: u32, span: Range<u32>) -> NodeId {
        self.nodes.push(Node { item, start: span.start, end: span.end, last_link: NONE });
        self.len() - 1
    }

    /// A new node with its first link.
    #[inline]
    pub fn add(&mut self, item: u32, span: Range<u32>, left: Left, right: NodeId) -> NodeId {
        let node = self.node(item, span);
        self.link(node, left, right);
        node
    }

    #[inline]
    pub fn link(&mut self, node: NodeId, left: Left, right: NodeId) {
        let previous =
            std::mem::replace(&mut self.nodes[node as usize].last_link, self.links.len() as u32);
        self.links.push(Link { left, right, previous });
    }

    /// The links of `node`, the latest first.
    #[inline]
    pub fn links(&self, node: NodeId) -> impl Iterator<Item = &Link> + Clone {
        let link = |at: u32| self.links.get(at as usize);
        std::iter::successors(link(self[node].last_link), move |last| link(last.previous))
    }

    /// The part of the graph that `roots` are built from, with each node after its parts.
    ///
    /// `None` if a node is built from itself. `places` is scratch.
    pub fn extract(&self, roots: &[NodeId], places: &mut Vec<u32>) -> Option<Packed> {
        const UNSEEN: u32 = NONE;
        const OPEN: u32 = NONE - 1;
        places.clear();
        places.resize(self.nodes.len(), UNSEEN);
        let room = if roots.is_empty() { 0 } else { self.nodes.len().min(256) };
        let (mut graph, mut stack) = (Graph::with_capacity(room), Vec::with_capacity(room));
        stack.extend(roots.iter().map(|&root| (root, false)));
        while let Some((node, is_ready)) = stack.pop() {
            if is_ready {
                let copy = graph.node(self[node].item, self[node].span());
                for link in self.links(node) {
                    let right = places.get(link.right as usize).copied().unwrap_or(NONE);
                    graph.link(copy, link.left.map(|left| places[left as usize]), right);
                }
                places[node as usize] = copy;
            } else if places[node as usize] == UNSEEN {
                places[node as usize] = OPEN;
                stack.push((node, true));
                for part in self.links(node).flat_map(Link::parts) {
                    match places[part as usize] {
                        UNSEEN => stack.push((part, false)),
                        OPEN => return None,
                        _ => {}
                    }
                }
            }
        }
        Some(Packed { graph, roots: roots.iter().map(|&root| places[root as usize]).collect() })
    }
}

/// The derivations of some roots. Each node comes after its parts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Packed {
    pub graph: Graph,
    pub roots: Vec<NodeId>,
}

impl Packed {
    /// Drops the derivations that are a leaf and nothing more.
    pub fn drop_leaf_roots(&mut self) {
        let Self { graph, roots } = self;
        for root in roots {
            if graph.links(*root).any(|link| link.left.is_leaf()) {
                let others =
                    Vec::from_iter(graph.links(*root).filter(|link| !link.left.is_leaf()).copied());
                *root = graph.node(graph[*root].item, graph[*root].span());
                others.iter().for_each(|link| graph.link(*root, link.left, link.right));
            }
        }
    }
}
