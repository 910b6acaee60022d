//! Unification of nodes: types by their bit codes, finite features by one AND a word, and the
//! rest arc by arc.
//!
//! It works from an agenda and forwards a node before it visits its arcs, so deep and cyclic
//! structures need no stack.

use super::{Failure, Heap, Outcome};
use crate::bits::has_empty_block;
use crate::term::cell::{Cell, MAX_ARCS, Ref, Type, label};

impl Heap<'_> {
    /// Makes `a` and `b` one value. Links, tables and choices are solved by [`Self::freeze`].
    ///
    /// After a failure the heap must be reset.
    pub fn unify(&mut self, a: Ref, b: Ref) -> Outcome {
        self.agenda.clear();
        self.unify_cells(a, b)?;
        while let Some((a, b)) = self.agenda.pop() {
            self.unify_cells(a, b)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn unify_cells(&mut self, a: Ref, b: Ref) -> Outcome {
        let (mut a, mut ours) = self.resolve(a);
        let (mut b, mut theirs) = self.resolve(b);
        if a == b {
            return Ok(());
        }
        if ours.is_unbound() || (ours.is_leaf() && theirs.is_node()) {
            (a, ours, b, theirs) = (b, theirs, a, ours);
        }
        if theirs.is_unbound() {
            self.forward(b, a);
            return Ok(());
        }
        if ours.ty().is_special() || theirs.ty().is_special() {
            return self.unify_special((a, ours), (b, theirs));
        }
        let ty = self.meet(ours.ty(), theirs.ty()).ok_or(Failure::Clash)?;
        let (merged, satisfied) = if theirs.is_node() {
            (self.merge((a, ours), (b, theirs), ty)?, ty == ours.ty() || ty == theirs.ty())
        } else {
            self.forward(b, a);
            if ty == ours.ty() {
                return Ok(());
            }
            self.set(a, ours.retyped(ty).0);
            (a, ours.is_leaf() && (self.signature.well_formed || ty == theirs.ty()))
        };
        if !satisfied && let Some(constraint) = self.instantiate(ty)? {
            self.agenda.push((merged, constraint));
        }
        let last = self.arcs(merged, self.cell(merged)).next_back();
        if last.is_some_and(|arc| self.cell(arc).label() >= label::NOT) {
            return self.check_negations(merged);
        }
        Ok(())
    }

    /// Merges two nodes into whichever has all the arcs, or else into a new one.
    fn merge(
        &mut self,
        (a, ours): (Ref, Cell),
        (b, theirs): (Ref, Cell),
        ty: Type,
    ) -> Outcome<Ref> {
        let shape = ours.shape().max(theirs.shape());
        let both_shaped = ours.shape() == theirs.shape();
        if !both_shaped && ours.shape().min(theirs.shape()) != 0 {
            return Err(Failure::Clash);
        }
        let words = self.vector_words(shape);
        let shaped = if ours.shape() == shape { a } else { b };
        if both_shaped {
            for (index, word) in (1..).zip(words) {
                let allowed = self.cell(a + index).0 & self.cell(b + index).0;
                if has_empty_block(allowed, word.fill, word.guards) {
                    return Err(Failure::Clash);
                }
                self.set(a + index, allowed);
            }
        }

        let (our_arcs, their_arcs) = (self.arcs(a, ours), self.arcs(b, theirs));
        let (mut i, mut j, mut common) = (our_arcs.start, their_arcs.start, 0);
        while i < our_arcs.end && j < their_arcs.end {
            let (left, right) = (self.cell(i).label(), self.cell(j).label());
            if left == right {
                self.agenda.push((i, j));
                common += 1;
            }
            i += u32::from(left <= right);
            j += u32::from(right <= left);
        }

        if common == theirs.arcs() && shaped == a {
            self.forward(b, a);
            if ty != ours.ty() {
                self.set(a, ours.retyped(ty).0);
            }
            return Ok(a);
        }
        if common == ours.arcs() && words.is_empty() && theirs.shape() == shape {
            self.forward(a, b);
            if ty != theirs.ty() {
                self.set(b, theirs.retyped(ty).0);
            }
            return Ok(b);
        }
        let count = (ours.arcs() + theirs.arcs() - common) as usize;
        if count > MAX_ARCS {
            return Err(Failure::TooLarge);
        }
        self.check_capacity()?;
        let merged = self.cells.len() as Ref;
        self.cells.push(Cell::node(ty, shape, count).0);
        self.cells.extend_from_within(shaped as usize + 1..shaped as usize + 1 + words.len());
        let (mut i, mut j) = (our_arcs.start, their_arcs.start);
        for _ in 0..count {
            let label_at = |at, end| {
                if at < end { self.cell(at).label() } else { u32::MAX }
            };
            let (left, right) = (label_at(i, our_arcs.end), label_at(j, their_arcs.end));
            let arc = Cell::reference(self.cells.len() as Ref, if left <= right { i } else { j });
            self.cells.push(arc.labelled(left.min(right)).0);
            i += u32::from(left <= right);
            j += u32::from(right <= left);
        }
        self.forward(a, merged);
        self.forward(b, merged);
        Ok(merged)
    }
}
