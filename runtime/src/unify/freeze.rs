//! Writes out the term for some roots, with every constraint solved.

use std::mem::take;

use super::{Heap, Outcome, solver};
use crate::signature::{Restrictor, Signature};
use crate::term::cell::Ref;

/// What to keep, and what to carry out, in freezing.
#[derive(Clone, Copy, Debug)]
pub struct Freeze<'r> {
    /// The attributes to leave out.
    pub restrictor: &'r Restrictor,
    /// The production has all its daughters: do the deferred work and evaluate formulas.
    pub complete: bool,
    /// Whether a cycle is copied even in a well-formed grammar, where it is otherwise a clash.
    pub allows_cycles: bool,
}

impl<'r> Freeze<'r> {
    /// Everything is kept, and what waits for daughters still waits.
    pub const WHOLE: Self =
        Self { restrictor: Restrictor::NONE, complete: false, allows_cycles: false };
    /// Everything is kept, and the deferred work is done.
    pub const COMPLETE: Self = Self { complete: true, ..Self::WHOLE };

    /// As [`Self::WHOLE`], but without the attributes that `signature` sets aside.
    #[inline]
    pub fn lean(signature: &'r Signature) -> Self {
        Self::WHOLE.without(signature.lean())
    }

    /// The same, with `restrictor` in place of its own.
    #[inline]
    pub(crate) fn without(self, restrictor: &'r Restrictor) -> Self {
        Self { restrictor, ..self }
    }

    /// The same, but a cycle is no clash.
    #[inline]
    pub(crate) fn allowing_cycles(self) -> Self {
        Self { allows_cycles: true, ..self }
    }
}

impl Heap<'_> {
    /// Solves all constraints, and writes the term for `roots` to [`Self::frozen`].
    ///
    /// It fails exactly if the constraints cannot all hold. Afterwards the heap must be reset.
    pub fn freeze(&mut self, roots: &[Ref], how: Freeze) -> Outcome {
        let Self { graph, solver, copier, .. } = self;
        if !graph.pending.links.is_empty() {
            solver::narrow_links(graph)?;
        }
        if !graph.pending.choices.is_empty() || how.complete && graph.has_deferred_work() {
            solver::settle(graph, copier, roots, how)?;
        }
        let (deferred, choices) =
            (take(&mut graph.pending.deferred), take(&mut graph.pending.choices));
        copier.mark(graph, roots, (&deferred, &choices), how)?;
        let has_variables = !graph.pending.links.is_empty() || !graph.pending.tables.is_empty();
        if has_variables {
            solver.solve(graph, copier, how.restrictor)?;
        }
        copier.copy(graph, how.restrictor);
        if has_variables {
            solver.write_records(graph, copier, how.restrictor);
        }
        copier.append_work(roots.len(), (&deferred, &choices));
        Ok(())
    }

    /// Fails if `roots` reach a cycle in a well-formed grammar. It copies and solves nothing.
    pub(crate) fn check_cycles(&mut self, roots: &[Ref]) -> Outcome {
        self.copier.mark(&self.graph, roots, (&[], &[]), Freeze::WHOLE)
    }

    /// Solves the choices as far as `roots` show them, and does the deferred work if the
    /// production is complete. Unlike [`Self::freeze`], it leaves a graph that can be worked on.
    pub(crate) fn settle(&mut self, roots: &[Ref], how: Freeze) -> Outcome {
        solver::settle(&mut self.graph, &mut self.copier, roots, how)
    }

    /// The term that was frozen last.
    #[inline]
    pub fn frozen(&self) -> &[u64] {
        self.copier.term()
    }

    /// Copies the term that was frozen last into the graph, and returns its address.
    pub fn store_frozen(&mut self) -> Ref {
        self.graph.store(self.copier.term())
    }
}
