//! Unifies sketches, in a copy of them that is thrown away afterwards.
//!
//! Loading two sketches costs less than a trail would. Of two nodes one survives, and the other is
//! forwarded to it before their slots are unified, so a cycle ends the recursion.

use super::cell::{At, Cell, Sort};
use super::lanes::{self, Memory};
use super::sorts::{Meet, Sorts};

/// Where sketches are unified, copied and compared.
pub(crate) struct Scratch<'a> {
    pub sorts: Sorts<'a>,
    pub(super) cells: Memory,
    /// The latest copy.
    pub(super) copy: Memory,
}

impl<'a> Scratch<'a> {
    pub fn new(sorts: Sorts<'a>) -> Self {
        Self { sorts, cells: Memory::new(), copy: Memory::new() }
    }

    /// Whether root `root` of `first` unifies with the first root of `second`. If so, the slots
    /// of the roots of `first` are the first cells.
    pub fn unify(&mut self, first: &[Cell], root: usize, second: &[Cell]) -> bool {
        self.cells.set_len(0);
        let ours = self.cells.load(first).plus(root);
        let theirs = self.cells.load(second);
        self.unify_slots(ours, self.cells[theirs])
    }

    /// Unifies the slot at `at` with one that held `theirs`, and that is no longer read.
    #[inline(always)]
    fn unify_slots(&mut self, at: At, theirs: Cell) -> bool {
        let ours = self.cells[at];
        let (reference, sort) = match (ours.is_reference(), theirs.is_reference()) {
            (false, false) => {
                let meet = self.sorts.meet(ours.sort(), theirs.sort());
                return meet.inspect(|meet| self.cells[at] = Cell::leaf(meet.sort)).is_some();
            }
            (false, true) => {
                self.cells[at] = theirs;
                (theirs, ours.sort())
            }
            (true, false) => (ours, theirs.sort()),
            (true, true) => {
                let (mut ours, mut theirs) = (self.cells.resolve(ours), self.cells.resolve(theirs));
                if ours.0 == theirs.0 {
                    return true;
                } else if ours.1.is_leaf() {
                    (ours, theirs) = (theirs, ours);
                } else if theirs.1.is_header() {
                    return self.unify_nodes([ours, theirs].map(|(at, cell)| (at, cell.sort())));
                }
                self.cells[theirs.0] = Cell::reference(ours.0);
                return self.narrow(ours, theirs.1.sort());
            }
        };
        self.narrow(self.cells.resolve(reference), sort)
    }

    /// Unifies a variable or a node with a leaf of `sort`.
    #[inline(always)]
    fn narrow(&mut self, (at, cell): (At, Cell), sort: Sort) -> bool {
        let Some(meet) = self.sorts.meet(cell.sort(), sort) else {
            return false;
        };
        if cell.is_leaf() || meet.fulfils[0] {
            self.cells[at] = cell.with_sort(meet.sort);
            return true;
        }
        self.constrain(meet, &[(at, cell.sort())])
    }

    fn unify_nodes(&mut self, nodes: [(At, Sort); 2]) -> bool {
        let Some(meet) = self.sorts.meet(nodes[0].1, nodes[1].1) else {
            return false;
        };
        let Some(kept) = meet.fulfils.iter().position(|&fulfils| fulfils) else {
            return self.constrain(meet, &nodes);
        };
        let (node, other) = (nodes[kept].0, nodes[1 - kept]);
        self.cells[node] = Cell::header(meet.sort);
        self.cells[other.0] = Cell::reference(node);
        self.merge((node, meet.sort), other, meet.is_aligned[1 - kept])
    }

    /// Merges `nodes` into a new copy of the constraint of their meet.
    #[inline(never)]
    fn constrain(&mut self, meet: Meet, nodes: &[(At, Sort)]) -> bool {
        let constraint = self.sorts.constraint(meet.sort);
        if !self.cells.has_room(constraint.len()) || !constraint[0].is_reference() {
            // A sketch may always say less.
            return true;
        }
        let root = self.cells.load(constraint);
        let reference = self.cells[root];
        nodes.iter().for_each(|&(at, _)| self.cells[at] = reference);
        let merged = (reference.target(), meet.sort);
        nodes.iter().zip(meet.is_aligned).all(|(&node, aligned)| self.merge(merged, node, aligned))
    }

    /// Unifies the slots of `other` into those of `node`, which has all its features.
    #[inline(always)]
    fn merge(&mut self, node: (At, Sort), (other, sort): (At, Sort), is_aligned: bool) -> bool {
        if !is_aligned {
            return self.merge_unaligned(node, (other, sort));
        }
        let layout = self.sorts.layout(sort);
        for (first, row) in layout.rows() {
            let (ours, theirs) = (node.0.slot(first), other.slot(first));
            let (merged, rest) = lanes::merge(
                self.cells.row(ours),
                self.cells.row(theirs),
                self.sorts.defaults(row),
                usize::from(layout.slots) - first,
            );
            self.cells.set_row(ours, merged);
            for lane in rest {
                if !self.unify_slots(ours.plus(lane), self.cells[theirs.plus(lane)]) {
                    return false;
                }
            }
        }
        true
    }

    #[inline(never)]
    fn merge_unaligned(&mut self, node: (At, Sort), (other, sort): (At, Sort)) -> bool {
        (0..self.sorts.features(sort).len()).all(|theirs| {
            let slot = self.sorts.slot(node.1, self.sorts.features(sort)[theirs]);
            slot.is_none_or(|ours| {
                self.unify_slots(node.0.slot(ours), self.cells[other.slot(theirs)])
            })
        })
    }
}
