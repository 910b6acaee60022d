//! Writes out the term for some roots, with every constraint solved.

use super::copy::{Copier, Source};
use super::{Choice, Deferred, Heap, Operation, Outcome};
use crate::archive::layout::Attribute;
use crate::term::cell::Ref;
use crate::term::{Record, kind};

/// What to keep, and what to carry out, in freezing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Freeze {
    /// Leave out the attributes that are set aside.
    pub lean: bool,
    /// The production has all its daughters: do the deferred work and evaluate formulas.
    pub complete: bool,
}

impl Heap<'_> {
    /// Solves all constraints, and writes the term for `roots` to [`Self::frozen`].
    ///
    /// It fails exactly if the constraints cannot all hold. Afterwards the heap must be reset.
    pub fn freeze(&mut self, roots: &[Ref], how: Freeze) -> Outcome {
        if !self.links.is_empty() {
            self.narrow_links()?;
        }
        if !self.choices.is_empty() || how.complete && self.has_deferred_work() {
            self.settle(roots, how)?;
        }
        let (deferred, choices) =
            (std::mem::take(&mut self.deferred), std::mem::take(&mut self.choices));
        self.mark_graph(roots, &deferred, &choices, how.lean)?;
        let has_variables = !self.links.is_empty() || !self.tables.is_empty();
        if has_variables {
            self.solve_vectors(how.lean)?;
        }
        self.copy_graph(how.lean);
        if has_variables {
            self.write_vector_records(how.lean);
        }
        self.write_graph_records(roots.len(), &deferred, &choices);
        Ok(())
    }

    /// The term that was frozen last.
    pub fn frozen(&self) -> &[u64] {
        &self.copier.term
    }

    /// Copies the term that was frozen last into the heap, and returns its address.
    pub fn store_frozen(&mut self) -> Ref {
        self.cells.extend_from_slice(&self.copier.term);
        (self.cells.len() - self.copier.term.len()) as Ref
    }

    pub(crate) fn has_deferred_work(&self) -> bool {
        !self.deferred.is_empty() || !self.formulas.is_empty()
    }

    /// The term for `roots` as an alternative of a choice. It takes over the work that was
    /// deferred since there were `earlier` items of it.
    pub(super) fn freeze_alternative(
        &mut self,
        roots: &[Ref],
        earlier: usize,
        lean: bool,
    ) -> Outcome<Box<[u64]>> {
        let deferred = self.deferred.split_off(earlier);
        self.mark_graph(roots, &deferred, &[], lean)?;
        self.copy_graph(lean);
        self.write_graph_records(roots.len(), &deferred, &[]);
        Ok(self.frozen().into())
    }

    #[inline]
    pub(crate) fn is_kept(&self, label: u32, lean: bool) -> bool {
        let is_set_aside = |attribute: &Attribute| attribute.flags & self.omitted != 0;
        !(lean && self.attributes.get(label as usize).is_some_and(is_set_aside))
    }

    /// Finds what the new term has.
    #[inline]
    fn mark_graph(
        &mut self,
        roots: &[Ref],
        deferred: &[Deferred],
        choices: &[Choice],
        lean: bool,
    ) -> Outcome {
        let all = &mut self.copier.roots;
        all.clear();
        all.extend_from_slice(roots);
        deferred.iter().for_each(|work| all.extend_from_slice(&work.nodes));
        choices.iter().for_each(|choice| all.extend_from_slice(&choice.anchors));
        let acyclic = self.acyclic;
        let (copier, source) = self.copying(lean);
        copier.mark(source, acyclic)
    }

    fn copy_graph(&mut self, lean: bool) {
        let (copier, source) = self.copying(lean);
        copier.copy(source);
        self.effort += self.copier.term.len();
    }

    #[inline]
    fn copying(&mut self, lean: bool) -> (&mut Copier, Source<'_>) {
        let shares_atoms = self.signature.generalizes;
        let Self { copier, cells, shapes, words, attributes, omitted, .. } = self;
        (
            copier,
            Source {
                shares_atoms,
                cells,
                shapes,
                words,
                attributes,
                omitted: if lean { *omitted } else { 0 },
            },
        )
    }

    fn write_graph_records(&mut self, roots: usize, deferred: &[Deferred], choices: &[Choice]) {
        let term = &mut self.copier.term;
        let mut operand = roots as u32;
        for Deferred { operation, nodes } in deferred {
            let kind = match operation {
                Operation::Generalize => kind::GENERALIZE,
                Operation::Compare => kind::COMPARE,
            };
            Record { kind, operand, body: &[nodes.len() as u64] }.append_to(term);
            operand += nodes.len() as u32;
        }
        for Choice { anchors, alternatives } in choices {
            let body = [&[anchors.len() as u64][..], &alternatives.concat()].concat();
            Record { kind: kind::CHOICE, operand, body: &body }.append_to(term);
            operand += anchors.len() as u32;
        }
        if self.copier.has_formulas {
            Record { kind: kind::FORMULAS, operand: 0, body: &[] }.append_to(term);
        }
    }
}
