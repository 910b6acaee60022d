//! Copies what some slots reach into a new sketch, in one pass.
//!
//! Nodes stand in the order of a fixed walk, and a variable is written as a plain leaf until a
//! second slot turns out to share it. Equal categories therefore nearly always have equal cells.

use super::cell::{At, Cell, LANES, Sort};
use super::lanes;
use super::unify::Scratch;
use super::{DEEPEST, LARGEST};

impl Scratch<'_> {
    /// Copies the first `roots` roots of the latest unification, but for the one that was unified.
    /// False if they have a cycle. It spoils the cells that it reads.
    pub fn freeze_without(&mut self, roots: usize, unified: usize) -> bool {
        self.freeze((0..roots - 1).map(|root| root + usize::from(root >= unified)))
    }

    /// Copies `sketch`, which has `roots` roots, so that its cells are in the usual order.
    pub fn tidy(&mut self, sketch: &[Cell], roots: usize) {
        self.cells.set_len(0);
        self.cells.load(sketch);
        let is_acyclic = self.freeze(0..roots);
        debug_assert!(is_acyclic, "a finished sketch has no cycle");
    }

    /// The latest copy.
    #[inline]
    pub fn frozen(&self) -> &[Cell] {
        self.copy.as_slice()
    }

    fn freeze(&mut self, roots: impl ExactSizeIterator<Item = usize>) -> bool {
        self.copy.set_len(roots.len());
        roots.enumerate().all(|(slot, root)| {
            let (slot, cell) = (At::new(slot), self.cells[At::new(root)]);
            self.copy[slot] = cell;
            !cell.is_reference() || self.copy_value(slot, cell, DEEPEST)
        })
    }

    /// Fills `slot` of the copy with the value of `reference`. False after a cycle.
    #[inline(always)]
    fn copy_value(&mut self, slot: At, reference: Cell, depth: usize) -> bool {
        let (at, cell) = self.cells.resolve(reference);
        if cell.is_header() {
            self.cells[at] = Cell::copied(slot);
            return self.copy_node(slot, at, cell.sort(), depth);
        } else if cell.is_leaf() {
            self.copy[slot] = cell;
            if !self.sorts.layout(cell.sort()).is_final {
                self.cells[at] = Cell::copied(slot);
            }
            return true;
        }
        self.copy[slot] = self.copy.share(cell.target());
        self.copy[slot] != Cell::UNFINISHED
    }

    fn copy_node(&mut self, slot: At, node: At, sort: Sort, depth: usize) -> bool {
        let layout = self.sorts.layout(sort);
        let (header, slots) = (self.copy.end(), usize::from(layout.slots));
        let first_row = self.cells.row(node.slot(0));
        let is_bare =
            lanes::are_defaults(first_row, self.sorts.defaults(layout.first_row()), slots);
        if is_bare || depth == 0 || self.copy.len() + slots >= LARGEST {
            self.copy[slot] = Cell::leaf(sort);
            return true;
        }
        // Until the node is whole, a second way to it can only be from inside it.
        self.copy[slot] = Cell::UNFINISHED;
        self.copy[header] = Cell::header(sort);
        self.copy.set_len(header.index() + 1 + slots);
        self.copy.set_row(header.slot(0), first_row);
        for first in (LANES..slots).step_by(LANES) {
            self.copy.set_row(header.slot(first), self.cells.row(node.slot(first)));
        }
        for (first, _) in layout.rows() {
            for lane in lanes::references(self.cells.row(node.slot(first)), slots - first) {
                let reference = self.cells[node.slot(first + lane)];
                if !self.copy_value(header.slot(first + lane), reference, depth - 1) {
                    return false;
                }
            }
        }
        self.copy[slot] = Cell::reference(header);
        true
    }
}
