//! The cells that are being unified, and the trail that takes every change to them back.

mod addition;
mod atoms;
mod generalize;
mod merge;
mod open;
mod pending;
mod sets;
mod types;

pub use pending::Operation;
pub(super) use pending::{Choice, Deferred, Pending, Table};
pub use types::Constraints;

use super::{Failure, Outcome};
use crate::ids::{Id, IdSlice};
use crate::signature::{AttributeId, Shape, ShapeId, Signature, Type};
use crate::term::cell::{Cell, Label, MAX_ARCS, Ref, Refs, Slot};

/// A state of the graph to return to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    cells: usize,
    trail: usize,
}

/// Feature structures that are unified in place.
pub struct Graph<'a> {
    pub(super) signature: &'a Signature<'a>,
    /// The signature's, a step nearer.
    shapes: &'a IdSlice<ShapeId, Shape>,
    constraints: &'a dyn Constraints,
    meets: types::MeetCache,
    atoms: atoms::NewAtoms,
    /// The most cells and words of new atoms that it may hold.
    pub(super) capacity: usize,
    /// The small steps taken since a caller last asked.
    pub(super) effort: usize,

    pub(super) cells: Vec<u64>,
    /// Each cell that was overwritten, with what it held.
    trail: Vec<(Ref, u64)>,
    pub(super) pending: Pending,
    /// The pairs that are still to be unified.
    agenda: Vec<(Ref, Ref)>,
}

/// What an empty graph holds on to.
pub(super) struct Buffers {
    meets: types::MeetCache,
    atoms: atoms::NewAtoms,
    cells: Vec<u64>,
    trail: Vec<(Ref, u64)>,
    pending: Pending,
    agenda: Vec<(Ref, Ref)>,
}

impl<'a> Graph<'a> {
    /// The most cells whose room is handed on to another graph.
    const SPARE_CELLS: usize = 1 << 20;
    /// The most cells that references can span.
    pub(crate) const MAX_CAPACITY: usize = 1 << 28;

    /// An empty graph.
    pub(crate) fn new(signature: &'a Signature<'a>, constraints: &'a dyn Constraints) -> Self {
        let (atoms, cells, trail, pending, agenda) = Default::default();
        let meets = types::MeetCache::new(signature.types.count());
        Self::with(signature, constraints, Buffers { meets, atoms, cells, trail, pending, agenda })
    }

    /// An empty graph in the buffers of one that had the same signature.
    pub(super) fn with(
        signature: &'a Signature<'a>,
        constraints: &'a dyn Constraints,
        Buffers { meets, atoms, cells, trail, pending, agenda }: Buffers,
    ) -> Self {
        Self {
            signature,
            shapes: signature.shapes,
            constraints,
            meets,
            atoms,
            capacity: 1 << 25,
            effort: 0,
            cells,
            trail,
            pending,
            agenda,
        }
    }

    /// Its buffers, emptied, unless they are large.
    pub(super) fn into_buffers(mut self) -> Option<Buffers> {
        self.clear();
        let Self { meets, atoms, cells, trail, pending, agenda, .. } = self;
        let is_small = cells.capacity() <= Self::SPARE_CELLS;
        is_small.then_some(Buffers { meets, atoms, cells, trail, pending, agenda })
    }

    /// What the numbers in this graph mean.
    #[inline]
    pub fn signature(&self) -> &'a Signature<'a> {
        self.signature
    }

    /// The number of words that the graph holds.
    pub(crate) fn size(&self) -> usize {
        self.cells.len() + self.atoms.size()
    }

    /// Lets the graph grow by `cells` words from here.
    pub(crate) fn allow(&mut self, cells: usize) {
        self.capacity = self.size().saturating_add(cells).min(Self::MAX_CAPACITY);
    }

    pub(crate) fn check_capacity(&self) -> Outcome {
        if self.size() > self.capacity { Err(Failure::TooLarge) } else { Ok(()) }
    }

    /// About how many small steps the graph has taken since the last call.
    pub(crate) fn take_effort(&mut self) -> usize {
        std::mem::take(&mut self.effort)
    }

    /// The present state of the graph.
    pub fn mark(&self) -> Mark {
        Mark { cells: self.cells.len(), trail: self.trail.len() }
    }

    /// Returns the cells to `mark`, and leaves the constraints as they are.
    pub(super) fn undo(&mut self, mark: Mark) {
        debug_assert!(mark.cells <= self.cells.len() && mark.trail <= self.trail.len());
        self.effort += 8 + self.trail.len() - mark.trail + self.pending.tables.len() * 256;
        for (at, cell) in self.trail.drain(mark.trail..).rev() {
            self.cells[at.index()] = cell;
        }
        self.cells.truncate(mark.cells);
    }

    /// Returns the graph to `mark`, and forgets all constraints.
    pub fn reset(&mut self, mark: Mark) {
        self.undo(mark);
        self.pending.clear();
    }

    /// Empties the graph, and forgets the atoms that the signature lacks.
    pub(crate) fn clear(&mut self) {
        self.reset(Mark { cells: 0, trail: 0 });
        self.atoms.clear();
    }

    /// The address that the next new cell gets.
    #[inline(always)]
    fn top(&self) -> Ref {
        Ref::new(self.cells.len())
    }

    /// The cell at `at`.
    #[inline]
    pub fn cell(&self, at: Ref) -> Cell {
        Cell(self.cells[at.index()])
    }

    #[inline]
    pub(super) fn set(&mut self, at: Ref, word: u64) {
        let old = std::mem::replace(&mut self.cells[at.index()], word);
        self.trail.push((at, old));
    }

    /// Makes `from` stand for `to`, keeping its label if it is an arc.
    #[inline]
    pub(super) fn forward(&mut self, from: Ref, to: Ref) {
        debug_assert!(from != to, "a reference to itself would never resolve");
        self.set(from, Cell::reference(from, to).labelled(self.cell(from).label()).0);
    }

    /// The leaf or node that `at` stands for.
    #[inline]
    pub fn resolve(&self, mut at: Ref) -> (Ref, Cell) {
        loop {
            let cell = self.cell(at);
            if !cell.is_reference() {
                return (at, cell);
            }
            at = cell.target(at);
        }
    }

    /// The addresses of the arcs of the leaf or node `cell` at `at`.
    #[inline]
    pub fn arcs(&self, at: Ref, cell: Cell) -> Refs {
        if !cell.is_node() {
            return Refs::default();
        }
        (at + 1 + self.shapes[cell.shape()].words).run(cell.arcs())
    }

    /// The arc of `node` with `label`, if it is stored.
    #[inline]
    pub fn arc(&self, node: Ref, label: impl Into<Label>) -> Option<Ref> {
        let ((node, cell), label) = (self.resolve(node), label.into());
        self.arcs(node, cell).find(|&arc| self.cell(arc).label() == label)
    }

    /// Gives the value at `at` the type `ty`, whatever it had. This is no unification.
    pub fn retype(&mut self, at: Ref, ty: Type) {
        let (at, cell) = self.resolve(at);
        self.set(at, cell.retyped(ty).0);
    }

    /// A new leaf. In a well-formed grammar it stands for its type's whole constraint.
    pub fn leaf(&mut self, ty: Type) -> Ref {
        let leaf = self.top();
        self.cells.push(Cell::leaf(ty).0);
        leaf
    }

    /// A new node whose vector allows everything. The labels of `arcs` are distinct.
    pub fn node(&mut self, ty: Type, shape: ShapeId, arcs: &mut [(Label, Ref)]) -> Outcome<Ref> {
        if arcs.len() > MAX_ARCS {
            return Err(Failure::TooLarge);
        }
        arcs.sort_unstable();
        debug_assert!(arcs.is_sorted_by(|a, b| a.0 < b.0), "a label stands twice");
        let node = self.top();
        self.cells.push(Cell::node(ty, shape, arcs.len()).0);
        self.cells.extend(self.signature.vector(shape).iter().map(|word| word.open));
        for &mut (label, target) in arcs {
            self.cells.push(Cell::reference(self.top(), target).labelled(label).0);
        }
        if ty.is_formula() {
            self.pending.formulas.push(node);
        }
        Ok(node)
    }

    /// A new node like `node`, without the arcs of `attributes`. It has no vector.
    pub fn without(&mut self, node: Ref, attributes: &[AttributeId]) -> Outcome<Ref> {
        let (node, cell) = self.resolve(node);
        let arcs = self.arcs(node, cell).map(|arc| (self.cell(arc).label(), arc));
        let kept = arcs.filter(|(label, _)| !attributes.contains(&label.as_attribute()));
        self.node(cell.ty(), ShapeId::PLAIN, &mut Vec::from_iter(kept))
    }

    /// The block of `attribute` in `node`, if the attribute is finite.
    pub fn slot(&self, node: Ref, attribute: AttributeId) -> Option<Slot> {
        self.signature.block(attribute).map(|(offset, width)| Slot::new(node, offset, width))
    }

    #[inline]
    pub(super) fn resolve_slot(&self, slot: Slot) -> Slot {
        slot.of(self.resolve(slot.node()).0)
    }

    /// The positions that the block `slot` allows. Its node is resolved.
    #[inline]
    pub(super) fn block(&self, slot: Slot) -> u64 {
        debug_assert!(self.cell(slot.node()).is_node());
        slot.read(self.cell(slot.word()).0)
    }

    /// Takes all positions but `mask` from the block `slot`. Its node is resolved.
    #[inline]
    pub(super) fn narrow(&mut self, slot: Slot, mask: u64) {
        let old = self.cell(slot.word()).0;
        let new = slot.narrowed(old, mask);
        if new != old {
            self.set(slot.word(), new);
        }
    }

    /// Allows only the positions `mask` in the block `slot`.
    pub fn restrict(&mut self, slot: Slot, mask: u64) -> Outcome {
        let slot = self.resolve_slot(slot);
        self.narrow(slot, mask);
        if self.block(slot) == 0 { Err(Failure::Clash) } else { Ok(()) }
    }
}
