//! Unification of nodes: types by their bit codes, finite features by one AND a word, and the
//! rest arc by arc.
//!
//! It works from an agenda and forwards a node before it visits its arcs, so deep and cyclic
//! structures need no stack.

use super::Graph;
use crate::bits::has_empty_block;
use crate::ids::{Id, wide};
use crate::signature::{ShapeId, Type};
use crate::term::cell::{Cell, Label, MAX_ARCS, Ref};
use crate::unify::{Failure, Outcome};

impl Graph<'_> {
    /// Makes `a` and `b` one value. Links, tables and choices are solved in freezing.
    ///
    /// After a failure the graph must be reset.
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
        if last.is_some_and(|arc| self.cell(arc).label().is_negation()) {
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
        if !both_shaped && ours.shape().min(theirs.shape()) != ShapeId::PLAIN {
            return Err(Failure::Clash);
        }
        let words = self.signature.vector(shape);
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

        let (our_start, our_end) = self.arcs(a, ours).bounds();
        let (their_start, their_end) = self.arcs(b, theirs).bounds();
        let (mut i, mut j, mut common) = (our_start, their_start, 0);
        while i < our_end && j < their_end {
            let (left, right) = (self.cell(i).label(), self.cell(j).label());
            if left == right {
                self.agenda.push((i, j));
                common += 1;
            }
            i = i + u32::from(left <= right);
            j = j + u32::from(right <= left);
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
        let count = wide(ours.arcs() + theirs.arcs() - common);
        if count > MAX_ARCS {
            return Err(Failure::TooLarge);
        }
        self.check_capacity()?;
        let merged = self.top();
        self.cells.push(Cell::node(ty, shape, count).0);
        self.cells.extend_from_within(shaped.index() + 1..shaped.index() + 1 + words.len());
        let (mut i, mut j) = (our_start, their_start);
        for _ in 0..count {
            let label_at = |at, end| {
                if at < end { self.cell(at).label() } else { Label::END }
            };
            let (left, right) = (label_at(i, our_end), label_at(j, their_end));
            let arc = Cell::reference(self.top(), if left <= right { i } else { j });
            self.cells.push(arc.labelled(left.min(right)).0);
            i = i + u32::from(left <= right);
            j = j + u32::from(right <= left);
        }
        self.forward(a, merged);
        self.forward(b, merged);
        Ok(merged)
    }
}
