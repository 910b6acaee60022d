//! Makes the vector of an edge.
//!
//! It holds the vector words of the category and of the structures that it embeds, and a block
//! for the type at each path that the compiler chose. Two categories whose edge vectors clash
//! cannot unify, and most pairs end there.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Heap;
use crate::archive::layout::{NONE, Probe};
use crate::bits::EdgeVector;
use crate::term;
use crate::term::cell::{Cell, Type};

/// A node in a stored term or in a type's constraint: the type, or [`NONE`], and the offset.
type Location = (u32, u32);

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
        heap: &Heap,
        (term, root): (&[u64], u32),
        probes: &[Probe],
        witnesses: impl Fn(u32) -> &'w [u32],
        fill: &EdgeVector,
    ) -> EdgeVector {
        let view = View { heap, term };
        let mut vector = *fill;
        self.nodes.clear();
        self.nodes.push(Some(view.resolve((NONE, term::root(0, root)))));
        for probe in probes {
            let node = self.nodes[probe.from as usize];
            let word = &mut vector[probe.offset as usize / 64];
            self.nodes.push(match (node, probe.kind) {
                (None, _) => None,
                (Some(node), Probe::FOLLOW) => view.follow(node, probe.operand),
                (Some(node), Probe::WORD) => {
                    *word &= view.word(node, probe.operand);
                    None
                }
                (Some(node), _) => {
                    let ty = view.cell(node).ty();
                    let excluded = || excluded_positions(heap, ty, witnesses(probe.operand));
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
    /// `visit` gets the number that it gave the path before the last attribute, that attribute,
    /// and the type and the shape at the path's end. The empty path has [`NONE`] for both.
    pub fn survey(
        heap: &Heap,
        term: &[u64],
        root: u32,
        most: usize,
        mut visit: impl FnMut(u32, u32, Type, u32) -> u32,
    ) {
        let view = View { heap, term };
        let mut queue = VecDeque::from([(NONE, NONE, view.resolve((NONE, term::root(0, root))))]);
        for _ in 0..most {
            let Some((parent, attribute, node)) = queue.pop_front() else {
                break;
            };
            let (node, cell) = view.unfold(node);
            let path =
                visit(parent, attribute, cell.ty(), if cell.is_node() { cell.shape() } else { 0 });
            for arc in heap.arcs(node.1, cell) {
                let label = view.cell((node.0, arc)).label();
                if (label as usize) < heap.attributes.len() && heap.is_kept(label, true) {
                    queue.push_back((path, label, view.resolve((node.0, arc))));
                }
            }
        }
    }
}

/// The positions of a type's block that `ty` rules out.
///
/// Position 0 is ruled out by a type below some witness, and the position of a witness by a
/// type that cannot meet it. Two types with a meet therefore share a position.
pub fn excluded_positions(heap: &Heap, ty: Type, witnesses: &[u32]) -> u64 {
    if ty.is_special() {
        return 0;
    }
    (1..).zip(witnesses).fold(0, |excluded, (position, &witness)| {
        let meet = heap.signature.meet(ty, Type(witness));
        excluded | u64::from(meet.is_none()) << position | u64::from(meet == Some(ty))
    })
}

/// Reads a term, and goes on into the constraints that its leaves stand for.
struct View<'v, 'a> {
    heap: &'v Heap<'a>,
    term: &'v [u64],
}

impl View<'_, '_> {
    #[inline]
    fn words(&self, source: u32) -> &[u64] {
        if source == NONE { self.term } else { self.heap.constraint(Type(source)).unwrap_or(&[]) }
    }

    #[inline]
    fn cell(&self, (source, at): Location) -> Cell {
        Cell(self.words(source)[at as usize])
    }

    #[inline]
    fn resolve(&self, location: Location) -> Location {
        let cell = self.cell(location);
        if cell.is_reference() { (location.0, cell.target(location.1)) } else { location }
    }

    #[inline]
    fn unfold(&self, location: Location) -> (Location, Cell) {
        let cell = self.cell(location);
        if cell.is_node() || self.words(cell.ty().0).is_empty() {
            return (location, cell);
        }
        let root = self.resolve((cell.ty().0, term::root(0, 0)));
        (root, self.cell(root))
    }

    #[inline]
    fn follow(&self, location: Location, attribute: u32) -> Option<Location> {
        let ((source, node), cell) = self.unfold(location);
        let words = self.words(source);
        let arc = self
            .heap
            .arcs(node, cell)
            .find(|&arc| Cell(words[arc as usize]).label() == attribute)?;
        Some(self.resolve((source, arc)))
    }

    #[inline]
    fn word(&self, location: Location, number: u32) -> u64 {
        let cell = self.cell(location);
        let has_word = cell.is_node() && number < self.heap.shapes[cell.shape() as usize].words;
        if has_word { self.cell((location.0, location.1 + 1 + number)).0 } else { u64::MAX }
    }
}
