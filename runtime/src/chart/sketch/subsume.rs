//! Whether one sketch says no more than another.

use super::cell::{At, Cell, Sort};
use super::lanes;
use super::unify::Scratch;

impl Scratch<'_> {
    /// Whether all that fits `special` fits `general`. It may miss that, but never wrongly says so.
    pub fn subsumes(&mut self, general: &[Cell], special: &[Cell]) -> bool {
        // The general sketch stands where copies go, and is marked with where its values were met.
        self.copy.set_len(0);
        self.cells.set_len(0);
        let (general, special) = (self.copy.load(general), self.cells.load(special));
        self.subsumes_slot(general, special)
    }

    #[inline(always)]
    fn subsumes_slot(&mut self, general: At, slot: At) -> bool {
        let (mut ours, mut theirs) = (self.copy[general], (slot, self.cells[slot]));
        if theirs.1.is_reference() {
            theirs = self.cells.resolve(theirs.1);
        }
        if ours.is_leaf() {
            return self.sorts.subsumes(ours.sort(), theirs.1.sort());
        }
        let at = ours.target();
        ours = self.copy[at];
        if !ours.is_leaf() && !ours.is_header() {
            // The general sketch shares this value, so the special one must too.
            let before = ours.target();
            let is_final = self.sorts.layout(theirs.1.sort()).is_final;
            return before == theirs.0
                || self.cells[before] == Cell::reference(theirs.0)
                || is_final && self.cells[before] == theirs.1;
        }
        self.copy[at] = Cell::copied(theirs.0);
        let Some(meet) = self.sorts.meet(ours.sort(), theirs.1.sort()) else {
            return false;
        };
        meet.sort == theirs.1.sort()
            && (ours.is_leaf() || self.subsumes_node((at, ours.sort()), theirs, meet.is_aligned[0]))
    }

    fn subsumes_node(&mut self, general: (At, Sort), special: (At, Cell), aligned: bool) -> bool {
        let ((node, sort), (mut other, cell)) = (general, special);
        if cell.is_leaf() {
            let constraint = self.sorts.constraint(cell.sort());
            if !self.cells.has_room(constraint.len()) {
                return false;
            }
            let root = self.cells.load(constraint);
            self.cells[other] = self.cells[root];
            other = self.cells[root].target();
        }
        let layout = self.sorts.layout(sort);
        if !aligned {
            return (0..layout.slots.into()).all(|ours| {
                let slot = self.sorts.slot(cell.sort(), self.sorts.features(sort)[ours]);
                slot.is_some_and(|theirs| self.subsumes_slot(node.slot(ours), other.slot(theirs)))
            });
        }
        layout.rows().all(|(first, row)| {
            let (ours, theirs) = (node.slot(first), other.slot(first));
            let count = usize::from(layout.slots) - first;
            let defaults = self.sorts.defaults(row);
            lanes::demands(self.copy.row(ours), self.cells.row(theirs), defaults, count)
                .all(|lane| self.subsumes_slot(ours.plus(lane), theirs.plus(lane)))
        })
    }
}
