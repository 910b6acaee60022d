//! Disjunctions and negations of atoms whose feature has no block.
//!
//! Such a node lists what it may be in [`Meaning::Member`] arcs, or what it must not be in
//! [`Meaning::Not`] arcs: Karttunen's negative constraints.

use super::{Graph, Operation};
use crate::signature::{DomainId, ShapeId, Type};
use crate::term::cell::{Cell, Label, Meaning, Ref};
use crate::unify::{Failure, Outcome};

/// The most atoms of a `%values` that a node lists. A larger set is referred to.
const MOST_LISTED: usize = 256;

impl Graph<'_> {
    /// A new value that is one of the atoms `members`, if given, and is none of `excluded`.
    pub fn value_set(&mut self, members: Option<&[Type]>, excluded: &[Type]) -> Outcome<Ref> {
        let mut labels = Vec::new();
        let mut ty = Type::TOP;
        if let Some(members) = members {
            let allowed = members.iter().filter(|&&member| self.admits(excluded, member));
            match Vec::from_iter(allowed)[..] {
                [] => return Err(Failure::Clash),
                [&only] => ty = only,
                ref several => {
                    ty = Type::ONE_OF;
                    labels.extend(several.iter().map(|&&member| Label::member(member)));
                }
            }
        }
        if members.is_none() || self.signature.generalizes {
            labels.extend(excluded.iter().copied().map(Label::excluding));
        }
        if labels.is_empty() {
            return Ok(self.leaf(ty));
        }
        labels.sort_unstable();
        labels.dedup();
        let mut arcs = Vec::from_iter(labels.into_iter().map(|at| (at, self.leaf(Type::TOP))));
        self.node(ty, ShapeId::PLAIN, &mut arcs)
    }

    /// A new value that is one of the atoms of `domain`.
    pub fn closed_set(&mut self, domain: DomainId) -> Outcome<Ref> {
        match self.signature.domains.get(domain) {
            // A generalization would inherit the negation.
            atoms if atoms.len() <= MOST_LISTED || self.signature.generalizes => {
                self.value_set(Some(atoms), &[])
            }
            _ => self.value_set(None, &[Type::outside(domain)]),
        }
    }

    fn admits(&self, excluded: &[Type], ty: Type) -> bool {
        excluded.iter().all(|&excluded| !self.signature.excludes(excluded, ty))
    }

    /// The atoms that an open `node` may still be, if it refers to a [closed set](Self::closed_set).
    pub(in crate::unify) fn closed_members(&self, node: Ref) -> Option<impl Iterator<Item = Type>> {
        let excluded = self.exclusions(node);
        let atoms = self.signature.domains.get(excluded.iter().find_map(|it| it.outside_of())?);
        Some(atoms.iter().copied().filter(move |&atom| self.admits(&excluded, atom)))
    }

    /// The atoms that `node` may be, sorted, if it lists them.
    pub fn members(&self, node: Ref) -> Vec<Type> {
        self.listed(node, |meaning| if let Meaning::Member(ty) = meaning { Some(ty) } else { None })
    }

    /// The types that `node` must not be, sorted.
    pub fn exclusions(&self, node: Ref) -> Vec<Type> {
        self.listed(node, |meaning| if let Meaning::Not(ty) = meaning { Some(ty) } else { None })
    }

    fn listed(&self, node: Ref, pick: fn(Meaning) -> Option<Type>) -> Vec<Type> {
        let (node, cell) = self.resolve(node);
        self.arcs(node, cell).filter_map(|arc| pick(self.cell(arc).label().meaning())).collect()
    }

    /// Unifies two bound values, at least one of which is a formula, a set of atoms or folded.
    #[cold]
    pub(super) fn unify_special(&mut self, a: (Ref, Cell), b: (Ref, Cell)) -> Outcome {
        if a.1.ty() == Type::FOLDED {
            return self.unify_folded(a, b);
        } else if b.1.ty() == Type::FOLDED {
            return self.unify_folded(b, a);
        }
        let (special, other) = if a.1.ty().is_special() { (a, b) } else { (b, a) };
        if other.1.is_node() && other.1.shape() != ShapeId::PLAIN {
            return Err(Failure::Clash);
        }
        if special.1.ty().is_formula() && other.1.ty() == Type::TOP {
            if self.closed_members(other.0).is_some() {
                return Err(Failure::Clash);
            }
            self.forward(other.0, special.0);
            return Ok(());
        }
        if a.1.ty().is_formula() || b.1.ty().is_formula() {
            self.defer(Operation::Compare, vec![a.0, b.0]);
            return Ok(());
        }
        let mut members = self.members(special.0);
        match other.1.ty() {
            Type::TOP => {}
            Type::ONE_OF => {
                let theirs = self.members(other.0);
                members.retain(|member| theirs.binary_search(member).is_ok());
            }
            ty => members.retain(|&member| member == ty),
        }
        let excluded = [self.exclusions(a.0), self.exclusions(b.0)].concat();
        let result = self.value_set(Some(&members), &excluded)?;
        self.forward(a.0, result);
        self.forward(b.0, result);
        self.check_capacity()
    }

    /// Fails if `node` has become something that it must not be.
    #[cold]
    pub(super) fn check_negations(&mut self, node: Ref) -> Outcome {
        let cell = self.cell(node);
        let is_exhausted = || self.closed_members(node).is_some_and(|mut it| it.next().is_none());
        if !self.admits(&self.exclusions(node), cell.ty())
            || cell.ty() == Type::TOP && is_exhausted()
        {
            return Err(Failure::Clash);
        }
        if cell.ty().is_atom() && cell.shape() == ShapeId::PLAIN && !self.signature.generalizes {
            self.set(node, Cell::leaf(cell.ty()).0);
        }
        Ok(())
    }
}
