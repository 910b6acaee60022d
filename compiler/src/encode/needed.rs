//! Finds the types whose constraints parsing with a TDL grammar can need. The archive has no others.

use tercet_runtime::raw::cell::{Cell, Type};
use tercet_runtime::raw::ids::IdVec;
use tercet_runtime::raw::term;

use super::Encoder;

/// For each type, whether unifying `terms` in any way can ask for its constraint.
///
/// A node carries its type's constraint already. So only the types of leaves are needed, and the
/// meets that are more specific than both their operands.
pub(super) fn constraints<'t>(
    encoder: &Encoder,
    terms: impl Iterator<Item = &'t [u64]>,
) -> Vec<bool> {
    let signature = encoder.signature();
    let unseen = IdVec::from(vec![false; encoder.constraints.len()]);
    let mut types = Reached { encoder, is_met: unseen.clone(), is_needed: unseen };
    types.add(signature.attributes.iter().map(|attribute| (attribute.default, true)));
    terms.for_each(|term| types.add(declared_types(term)));
    while types.add_meets() {}
    types.is_needed.into_vec()
}

struct Reached<'e, 'g> {
    encoder: &'e Encoder<'g>,
    /// Whether a node or a leaf can have the type.
    is_met: IdVec<Type, bool>,
    is_needed: IdVec<Type, bool>,
}

impl Reached<'_, '_> {
    /// Adds `types`, each with whether it is needed, and all that their constraints bring.
    fn add(&mut self, types: impl IntoIterator<Item = (Type, bool)>) {
        let mut agenda = Vec::new();
        for first in types {
            agenda.push(first);
            while let Some((ty, is_needed)) = agenda.pop() {
                self.is_met[ty] = true;
                if is_needed && !std::mem::replace(&mut self.is_needed[ty], true) {
                    agenda.extend(declared_types(&self.encoder.constraints[ty.0 as usize]));
                }
            }
        }
    }

    /// Adds each type that is the meet of the types above it that are met, and says if any is new.
    ///
    /// Types come after their ancestors, so one pass finds all such meets, and meets of those.
    fn add_meets(&mut self) -> bool {
        let (signature, mut has_grown) = (self.encoder.signature(), false);
        // For each type so far, the meet of the types at or above it that are met.
        let mut bounds = IdVec::<Type, Type>::new();
        for parents in &self.encoder.types.hierarchy.parents {
            let (ty, above) =
                (bounds.next_id(), parents.iter().map(|&parent| bounds[Type(parent)]));
            let bound = above.fold(Type::TOP, |a, b| signature.meet(a, b).unwrap_or(ty));
            if bound == ty && !self.is_needed[ty] {
                self.add([(ty, true)]);
                has_grown = true;
            }
            bounds.push(if self.is_met[ty] { ty } else { bound });
        }
        has_grown
    }
}

/// The declared types in `term`, which may be empty, each with whether it is that of a leaf.
fn declared_types(term: &[u64]) -> impl Iterator<Item = (Type, bool)> {
    let end = if term.is_empty() { 0 } else { term::graph_length(term) };
    let cells = term.get(1..end).unwrap_or_default().iter().map(|&word| Cell(word));
    let declared = cells.filter(|cell| !cell.is_reference() && cell.ty().is_declared());
    declared.map(|cell| (cell.ty(), cell.is_leaf()))
}
