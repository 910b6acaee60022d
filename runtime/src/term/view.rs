//! Reads the graph of a term without loading it into the unifier.

use super::cell::{Cell, Ref, Refs};
use crate::ids::Id;
use crate::signature::{AttributeId, Signature, Type};

/// A term that is read where it lies.
#[derive(Clone, Copy)]
pub(crate) struct TermView<'t> {
    pub signature: &'t Signature<'t>,
    pub words: &'t [u64],
}

impl<'t> TermView<'t> {
    pub fn cell(self, at: Ref) -> Cell {
        Cell(self.words[at.index()])
    }

    /// The leaf or the header that the arc at `at` leads to.
    pub fn resolve(self, mut at: Ref) -> Ref {
        while self.cell(at).is_reference() {
            at = self.cell(at).target(at);
        }
        at
    }

    pub fn root(self, root: u32) -> Ref {
        self.resolve(super::root(Ref(0), root))
    }

    pub fn ty(self, value: Ref) -> Type {
        self.cell(value).ty()
    }

    /// The features that are stored for `value`, each with its own value.
    pub fn arcs(self, value: Ref) -> impl Iterator<Item = (AttributeId, Ref)> + 't {
        let arc = move |arc| Some((self.cell(arc).label().attribute()?, self.resolve(arc)));
        self.arc_cells(value).filter_map(arc)
    }

    pub fn features(self, value: Ref) -> impl Iterator<Item = AttributeId> + 't {
        self.arc_cells(value).filter_map(move |arc| self.cell(arc).label().attribute())
    }

    /// The addresses of all arcs of `value`, whatever their labels are.
    pub fn arc_cells(self, value: Ref) -> Refs {
        match self.cell(value) {
            header if header.is_node() => {
                (value + 1 + self.signature.shapes[header.shape()].words).run(header.arcs())
            }
            _ => Refs::default(),
        }
    }
}
