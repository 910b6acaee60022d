//! Meets and joins of types, and their constraints.

use super::{Failure, Heap, Outcome};
use crate::archive::layout::{ArchivedSignature, NONE};
use crate::term;
use crate::term::cell::{Ref, Type};

/// The latest meets, by a hash of the two types.
pub(super) struct MeetCache(Vec<[u32; 3]>);

impl MeetCache {
    pub fn new(types: usize) -> Self {
        Self(vec![[0; 3]; (types * 4).next_power_of_two().min(1 << 12)])
    }
}

impl ArchivedSignature {
    /// The greatest lower bound of two types.
    ///
    /// Types come after their ancestors and the hierarchy has all its bounds, so that is the
    /// first descendant that two bit codes share.
    pub fn meet(&self, a: Type, b: Type) -> Option<Type> {
        let (general, special) = (a.min(b), a.max(b));
        if general == special || general == Type::TOP {
            return Some(special);
        }
        if !general.is_declared() {
            return None;
        }
        let below = self.descendants.get(general.0);
        if special.is_declared() {
            below.first_common(&self.descendants.get(special.0)).map(Type)
        } else if special == Type::STRUCTURE {
            Some(general)
        } else {
            (special.is_atom() && below.contains(self.atom_type.to_native())).then_some(special)
        }
    }

    /// The declared type with `name`.
    pub fn type_named(&self, name: &str) -> Option<Type> {
        let found = self.types_by_name.binary_search_by(|&ty| self.types.get(ty).cmp(name));
        found.ok().map(|at| Type(self.types_by_name[at]))
    }

    /// Whether `general` is at least as general as `special`.
    pub fn subsumes(&self, general: Type, special: Type) -> bool {
        self.meet(general, special) == Some(special)
    }

    /// The least upper bound of two types.
    pub(super) fn join(&self, a: Type, b: Type) -> Type {
        let declared = (1..self.types.count() as u32).rev().map(Type);
        let mut bounds = [a, b].into_iter().chain(declared).chain([Type::STRUCTURE]);
        bounds.find(|&ty| self.subsumes(ty, a) && self.subsumes(ty, b)).unwrap_or(Type::TOP)
    }
}

impl Heap<'_> {
    #[inline]
    pub(crate) fn meet(&mut self, a: Type, b: Type) -> Option<Type> {
        if a == b {
            return Some(a);
        }
        let hash = (a.0.wrapping_mul(0x9e37_79b1) ^ b.0.wrapping_mul(0x85eb_ca6b)) >> 16;
        let index = hash as usize & (self.meets.0.len() - 1);
        let entry = &mut self.meets.0[index];
        if entry[..2] != [a.0, b.0] {
            *entry = [a.0, b.0, self.signature.meet(a, b).map_or(NONE, |ty| ty.0)];
        }
        (entry[2] != NONE).then_some(Type(entry[2]))
    }

    /// The constraint of `ty`, which is empty if it has none.
    #[inline]
    pub fn constraint(&self, ty: Type) -> Outcome<&[u64]> {
        match self.constraints.get(ty.0 as usize) {
            None => Ok(&[]),
            Some(constraint) => constraint.as_deref().ok_or(Failure::Needs(ty)),
        }
    }

    /// A new copy of the constraint of `ty`, if it has one.
    #[inline]
    pub fn instantiate(&mut self, ty: Type) -> Outcome<Option<Ref>> {
        if self.constraint(ty)?.is_empty() {
            return Ok(None);
        }
        self.check_capacity()?;
        let start = self.cells.len() as Ref;
        self.cells.extend_from_slice(self.constraints[ty.0 as usize].as_deref().unwrap_or(&[]));
        self.open(start);
        Ok(Some(term::root(start, 0)))
    }

    /// The value of `attribute` at `node`, written out if it is only implied by the type.
    ///
    /// `None` if a structure of that type cannot be said to have the attribute.
    pub fn follow(&mut self, node: Ref, attribute: u32) -> Option<Ref> {
        if let Some(arc) = self.arc(node, attribute) {
            return Some(arc);
        }
        let (node, cell) = self.resolve(node);
        let record = self.attributes[attribute as usize];
        if !self.signature.subsumes(Type(record.introducer), cell.ty()) {
            return None;
        }
        if cell.is_leaf()
            && let Ok(Some(constraint)) = self.instantiate(cell.ty())
        {
            self.unify(node, constraint).ok()?;
        }
        let value = self.leaf(Type(record.default));
        let holder = self.node(cell.ty(), 0, &mut [(attribute, value)]).ok()?;
        self.unify(node, holder).ok()?;
        self.arc(node, attribute)
    }
}
