//! Loads a structure that is stored as what it adds to the constraints of types.

use super::Graph;
use crate::ids::wide;
use crate::signature::Type;
use crate::term::cell::{Cell, Ref};
use crate::term::{self, graph_length};
use crate::unify::{Failure, Outcome};

impl Graph<'_> {
    /// Loads the *addition* `words` with `atoms` filled in, and returns the whole structure.
    ///
    /// An addition is a term that says only what is written in a TDL entry. Its first root is the
    /// structure, whose nodes have no types yet. The other roots stand in pairs: a node, and a
    /// leaf with the type that the node gets, which brings in that type's constraint. Atom *n* in
    /// the term stands for `atoms[n]`, so entries that differ only in their strings share a term.
    ///
    /// `owl := noun & [ ORTH "owl" ]` has the roots `(1)[ORTH atom 0]`, `(1)` and `noun`.
    pub fn load_addition(&mut self, words: &[u64], atoms: &[Type]) -> Outcome<Ref> {
        let (first_cell, start) = (self.cells.len(), self.load(words));
        for word in &mut self.cells[first_cell..][1..graph_length(words)] {
            let cell = Cell(*word);
            if let Some(number) = cell.ty().atom_number().filter(|_| cell.is_leaf()) {
                let is_known = |atom: &&Type| self.signature.has_atom(**atom);
                let atom = atoms.get(wide(number)).filter(is_known).ok_or(Failure::TooLarge)?;
                *word = cell.retyped(*atom).0;
            }
        }
        for node in (1..term::root_count(words).saturating_sub(1)).step_by(2) {
            self.unify(term::root(start, node), term::root(start, node + 1))?;
        }
        Ok(term::root(start, 0))
    }
}
