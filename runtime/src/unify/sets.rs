//! Disjunctions and negations of atoms whose feature has no block.
//!
//! Such a node lists what it may be in [`label::MEMBER`] arcs, or what it must not be in
//! [`label::NOT`] arcs: Karttunen's negative constraints.

use super::{Failure, Heap, Operation, Outcome};
use crate::term::cell::{Cell, Ref, Type, label};

impl Heap<'_> {
    /// A new value that is one of the atoms `members`, if given, and is none of `excluded`.
    pub fn value_set(&mut self, members: Option<&[Type]>, excluded: &[Type]) -> Outcome<Ref> {
        let mut labels = Vec::new();
        let mut ty = Type::TOP;
        if let Some(members) = members {
            let allowed = members.iter().filter(|member| !excluded.contains(member));
            match Vec::from_iter(allowed)[..] {
                [] => return Err(Failure::Clash),
                [&only] => ty = only,
                ref several => {
                    ty = Type::ONE_OF;
                    labels.extend(several.iter().map(|member| label::MEMBER | member.0));
                }
            }
        }
        if members.is_none() || self.signature.generalizes {
            labels.extend(excluded.iter().map(|excluded| label::NOT | excluded.0));
        }
        if labels.is_empty() {
            return Ok(self.leaf(ty));
        }
        labels.sort_unstable();
        labels.dedup();
        let mut arcs = Vec::from_iter(labels.into_iter().map(|at| (at, self.leaf(Type::TOP))));
        self.node(ty, 0, &mut arcs)
    }

    /// The types in the labels of one `kind` on `node`, sorted.
    pub fn listed(&self, node: Ref, kind: u32) -> Vec<Type> {
        let (node, cell) = self.resolve(node);
        let labels = self.arcs(node, cell).map(|arc| self.cell(arc).label());
        let of_kind = labels.filter(|label| label & !label::OPERAND == kind);
        of_kind.map(|label| Type(label & label::OPERAND)).collect()
    }

    /// Unifies two bound values, at least one of which is a formula or a set of atoms.
    #[cold]
    pub(super) fn unify_special(&mut self, a: (Ref, Cell), b: (Ref, Cell)) -> Outcome {
        let (special, other) = if a.1.ty().is_special() { (a, b) } else { (b, a) };
        if other.1.is_node() && other.1.shape() != 0 {
            return Err(Failure::Clash);
        }
        if special.1.ty().is_formula() && other.1.ty() == Type::TOP {
            self.forward(other.0, special.0);
            return Ok(());
        }
        if a.1.ty().is_formula() || b.1.ty().is_formula() {
            self.defer(Operation::Compare, vec![a.0, b.0]);
            return Ok(());
        }
        let mut members = self.listed(special.0, label::MEMBER);
        match other.1.ty() {
            Type::TOP => {}
            Type::ONE_OF => {
                let theirs = self.listed(other.0, label::MEMBER);
                members.retain(|member| theirs.binary_search(member).is_ok());
            }
            ty => members.retain(|&member| member == ty),
        }
        let excluded = [self.listed(a.0, label::NOT), self.listed(b.0, label::NOT)].concat();
        let result = self.value_set(Some(&members), &excluded)?;
        self.forward(a.0, result);
        self.forward(b.0, result);
        self.check_capacity()
    }

    /// Fails if `node` has become something that it must not be.
    #[cold]
    pub(super) fn check_negations(&mut self, node: Ref) -> Outcome {
        let cell = self.cell(node);
        let excluded = self.listed(node, label::NOT);
        if excluded.into_iter().any(|excluded| self.signature.subsumes(excluded, cell.ty())) {
            return Err(Failure::Clash);
        }
        if cell.ty().is_atom() && cell.shape() == 0 && !self.signature.generalizes {
            self.set(node, Cell::leaf(cell.ty()).0);
        }
        Ok(())
    }
}
