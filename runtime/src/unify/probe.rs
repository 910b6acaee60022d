//! Makes the vector of an edge.
//!
//! It holds the vector words of the category and of the structures that it embeds, and a block
//! for the type at each path that the compiler chose. Two categories whose edge vectors clash
//! cannot unify, and most pairs end there.

use std::collections::VecDeque;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use super::Graph;
use crate::bits::EdgeVector;
use crate::ids::{Id, Maybe, wide};
use crate::signature::{AttributeId, ShapeId, Type};
use crate::term::{
    self,
    cell::{Cell, Ref},
};

/// One step in making an edge vector. Step *n* of a family reaches node *n* + 1; node 0 is the
/// category itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Probe {
    /// The node that the step starts from.
    pub from: u32,
    /// [`Self::FOLLOW`], [`Self::WORD`] or [`Self::TYPE`].
    pub kind: u32,
    /// The attribute, the word's number or the list of witnesses.
    pub operand: u32,
    /// The first bit that it fills in the edge vector.
    pub offset: u32,
}

impl Probe {
    /// Follows an attribute.
    pub const FOLLOW: u32 = 0;
    /// Takes a word of the node's vector.
    pub const WORD: u32 = 1;
    /// Codes the node's type as a block: a position for each witness, after one for the rest.
    pub const TYPE: u32 = 2;
}

/// A node in the term, or else in the constraint of a type, with its offset there.
type Location = (Maybe<Type>, Ref);

/// Runs probes, and remembers the blocks of types.
#[derive(Default)]
pub struct Prober {
    nodes: Vec<Option<Location>>,
    blocks: FxHashMap<(u32, Type), u64>,
}

impl Prober {
    /// The edge vector of root `root` of `term`. What the term leaves open is all of `fill`.
    pub fn vector<'w>(
        &mut self,
        graph: &Graph,
        (term, root): (&[u64], u32),
        probes: &[Probe],
        witnesses: impl Fn(u32) -> &'w [Type],
        fill: &EdgeVector,
    ) -> EdgeVector {
        let view = View { graph, term };
        let mut vector = *fill;
        self.nodes.clear();
        self.nodes.push(Some(view.resolve((Maybe::NONE, term::root(Ref(0), root)))));
        for probe in probes {
            let node = self.nodes[wide(probe.from)];
            let word = &mut vector[wide(probe.offset / 64)];
            self.nodes.push(match (node, probe.kind) {
                (None, _) => None,
                (Some(node), Probe::FOLLOW) => view.follow(node, AttributeId(probe.operand)),
                (Some(node), Probe::WORD) => {
                    *word &= view.word(node, probe.operand);
                    None
                }
                (Some(node), _) => {
                    let ty = view.cell(node).ty();
                    let excluded = || excluded_positions(graph, ty, witnesses(probe.operand));
                    *word &= !(*self.blocks.entry((probe.operand, ty)).or_insert_with(excluded)
                        << (probe.offset % 64));
                    None
                }
            });
        }
        vector
    }

    /// Visits the paths of root `root` of `term` that lean terms keep, the shortest first.
    ///
    /// `visit` gets the path's last step, unless it is empty: the number that it gave the path
    /// before that step, and the attribute. It also gets the type and the shape at the path's end.
    pub fn survey(
        graph: &Graph,
        term: &[u64],
        root: u32,
        most: usize,
        mut visit: impl FnMut(Option<(u32, AttributeId)>, Type, ShapeId) -> u32,
    ) {
        let view = View { graph, term };
        let mut queue =
            VecDeque::from([(None, view.resolve((Maybe::NONE, term::root(Ref(0), root))))]);
        for _ in 0..most {
            let Some((step, node)) = queue.pop_front() else {
                break;
            };
            let (node, cell) = view.unfold(node);
            let shape = if cell.is_node() { cell.shape() } else { ShapeId::PLAIN };
            let path = visit(step, cell.ty(), shape);
            for arc in graph.arcs(node.1, cell) {
                if let Some(attribute) = view.cell((node.0, arc)).label().attribute()
                    && !graph.signature.lean().omits(attribute)
                {
                    queue.push_back((Some((path, attribute)), view.resolve((node.0, arc))));
                }
            }
        }
    }
}

/// The positions of a type's block that `ty` rules out.
///
/// Position 0 is ruled out by a type below some witness, and the position of a witness by a
/// type that cannot meet it. Two types with a meet therefore share a position.
pub fn excluded_positions(graph: &Graph, ty: Type, witnesses: &[Type]) -> u64 {
    if ty.is_special() {
        return 0;
    }
    (1..).zip(witnesses).fold(0, |excluded, (position, &witness)| {
        let meet = graph.signature.meet(ty, witness);
        excluded | u64::from(meet.is_none()) << position | u64::from(meet == Some(ty))
    })
}

/// Reads a term, and goes on into the constraints that its leaves stand for.
struct View<'v, 'a> {
    graph: &'v Graph<'a>,
    term: &'v [u64],
}

impl View<'_, '_> {
    #[inline]
    fn words(&self, source: Maybe<Type>) -> &[u64] {
        source.get().map_or(self.term, |ty| self.graph.constraint(ty).unwrap_or(&[]))
    }

    #[inline]
    fn cell(&self, (source, at): Location) -> Cell {
        Cell(self.words(source)[at.index()])
    }

    #[inline]
    fn resolve(&self, location: Location) -> Location {
        let cell = self.cell(location);
        if cell.is_reference() { (location.0, cell.target(location.1)) } else { location }
    }

    #[inline]
    fn unfold(&self, location: Location) -> (Location, Cell) {
        let cell = self.cell(location);
        if cell.is_node() || self.words(Maybe::some(cell.ty())).is_empty() {
            return (location, cell);
        }
        let root = self.resolve((Maybe::some(cell.ty()), term::root(Ref(0), 0)));
        (root, self.cell(root))
    }

    #[inline]
    fn follow(&self, location: Location, attribute: AttributeId) -> Option<Location> {
        let ((source, node), cell) = self.unfold(location);
        let words = self.words(source);
        let arc = self
            .graph
            .arcs(node, cell)
            .find(|&arc| Cell(words[arc.index()]).label().as_attribute() == attribute)?;
        Some(self.resolve((source, arc)))
    }

    #[inline]
    fn word(&self, location: Location, number: u32) -> u64 {
        let cell = self.cell(location);
        let has_word = cell.is_node() && number < self.graph.signature.shapes[cell.shape()].words;
        if has_word { self.cell((location.0, location.1 + 1 + number)).0 } else { u64::MAX }
    }
}
