//! The kinds of grammar, and what encoding does differently for each.

use tercet_runtime::raw::cell::Ref;
use tercet_runtime::raw::layout::StoredSignature;
use tercet_runtime::raw::{Heap, Outcome};

use super::signature::{self, Numbering};
use super::sorts::Sorts;
use super::{Terms, constraints, signs, tested};
use crate::model::{Grammar, Inference, Typed};
use crate::normalize::inventory::{Inventory, Role, Unit};
use crate::normalize::{Context, Normal};
use crate::source::Fault;

/// What kind of grammar is encoded.
#[derive(Clone, Copy)]
pub(crate) enum Target<'g> {
    /// Productions, whose finite features get blocks.
    Productions,
    /// A TDL grammar.
    Signs(&'g Typed),
    /// Values that are unified once, which is not worth any blocks.
    Operands,
}

/// The sorts, and their signature unless the shapes are too many to number.
type LaidOut<'g> = (Sorts<'g>, Option<(StoredSignature, Numbering<'g>)>);

impl<'g> Target<'g> {
    pub fn of(grammar: &'g Grammar) -> Self {
        grammar.typed.as_ref().map_or(Self::Productions, Self::Signs)
    }

    /// Decides which features get blocks, and which of them the chart sets aside.
    pub(super) fn lay_out(
        self,
        inventory: &Inventory<'g>,
        normals: &[Normal<'g>],
        context: Context<'g>,
        warnings: &mut Vec<Fault>,
    ) -> LaidOut<'g> {
        match self {
            Self::Productions => {
                let sorts = Sorts::infer(inventory, normals, context);
                let tested = tested::tested(inventory, normals, &sorts, context);
                let is_tested = |feature| tested.contains(&feature);
                let signature =
                    signature::lay_out(inventory, normals, &sorts, is_tested, None, context);
                (sorts, signature)
            }
            Self::Signs(typed) => {
                let sorts = Sorts::universal(inventory, normals);
                let introduced =
                    constraints::appropriateness(inventory, normals, context.types, warnings);
                let is_kept =
                    |(_, name): (u32, &str)| !typed.restrictor.iter().any(|aside| &**aside == name);
                let signature = signature::lay_out(
                    inventory,
                    normals,
                    &sorts,
                    is_kept,
                    Some(&introduced),
                    context,
                );
                (sorts, signature)
            }
            Self::Operands => {
                let sorts = Sorts::universal(inventory, normals);
                let signature =
                    signature::lay_out(inventory, normals, &sorts, |_| true, None, context);
                (sorts, signature)
            }
        }
    }

    /// Where `unit` gets the types that its features imply.
    pub(super) fn inference(self, unit: &Unit) -> Inference {
        match (self, unit.instance) {
            (Self::Signs(typed), Some(at)) => typed.instances[at].inference(),
            (Self::Signs(_), None) if unit.role != Role::Operand => Inference::BelowTop,
            _ => Inference::Everywhere,
        }
    }

    /// The mother and the daughters of a unit that was built as `roots`. What else its structure
    /// says of it goes into `terms`.
    pub(super) fn take_apart(
        self,
        heap: &mut Heap,
        role: Role,
        roots: Vec<Ref>,
        terms: &mut Terms,
    ) -> Outcome<Vec<Ref>> {
        let Self::Signs(typed) = self else { return Ok(roots) };
        match role {
            Role::Rule | Role::LexicalRule => {
                return signs::mother_and_daughters(heap, roots[0], typed);
            }
            Role::Entry => terms.words = signs::words(heap, roots[0], typed),
            _ => {}
        }
        Ok(roots)
    }
}
