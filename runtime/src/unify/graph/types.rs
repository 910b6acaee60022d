//! The types of nodes: their meets, and their constraints.

use super::Graph;
use crate::ids::{Id, Maybe, wide};
use crate::signature::{AttributeId, ShapeId, Type};
use crate::term::{self, cell::Ref};
use crate::unify::{Failure, Outcome};

/// Where a graph finds the constraints of declared types.
pub trait Constraints: Sync + std::panic::RefUnwindSafe {
    /// The constraint of `ty`: a term with one root, or no words if it has none. `None` while the
    /// compiler has not yet worked it out.
    fn of(&self, ty: Type) -> Option<&[u64]>;
}

/// A term for each type. The types beyond the end have no constraint.
impl Constraints for Vec<Vec<u64>> {
    fn of(&self, ty: Type) -> Option<&[u64]> {
        Some(self.get(ty.index()).map_or(&[], Vec::as_slice))
    }
}

/// The latest meets, by a hash of the two types. It starts full of the meet of the top with itself.
pub(super) struct MeetCache(Vec<([Type; 2], Maybe<Type>)>);

impl MeetCache {
    pub fn new(types: usize) -> Self {
        let slots = (types * 4).next_power_of_two().min(1 << 12);
        Self(vec![([Type::TOP; 2], Maybe::some(Type::TOP)); slots])
    }
}

impl<'a> Graph<'a> {
    /// The greatest lower bound of two types.
    #[inline]
    pub(crate) fn meet(&mut self, a: Type, b: Type) -> Option<Type> {
        if a == b {
            return Some(a);
        }
        let hash = (a.0.wrapping_mul(0x9e37_79b1) ^ b.0.wrapping_mul(0x85eb_ca6b)) >> 16;
        let index = wide(hash) & (self.meets.0.len() - 1);
        let entry = &mut self.meets.0[index];
        if entry.0 != [a, b] {
            *entry = ([a, b], self.signature.meet(a, b).into());
        }
        entry.1.get()
    }

    /// The constraint of `ty`, which is empty if it has none.
    #[inline]
    pub fn constraint(&self, ty: Type) -> Outcome<&'a [u64]> {
        if ty.is_declared() { self.constraints.of(ty).ok_or(Failure::Needs(ty)) } else { Ok(&[]) }
    }

    /// A new copy of the constraint of `ty`, if it has one.
    #[inline]
    pub fn instantiate(&mut self, ty: Type) -> Outcome<Option<Ref>> {
        let constraint @ [_, ..] = self.constraint(ty)? else {
            return Ok(None);
        };
        self.check_capacity()?;
        Ok(Some(term::root(self.load(constraint), 0)))
    }

    /// The value of `attribute` at `node`, written out if it is only implied by the type.
    ///
    /// `None` if a structure of that type cannot be said to have the attribute.
    pub fn follow(&mut self, node: Ref, attribute: AttributeId) -> Option<Ref> {
        if let Some(arc) = self.arc(node, attribute) {
            return Some(arc);
        }
        let (node, cell) = self.resolve(node);
        let record = self.signature.attributes[attribute];
        if !self.signature.subsumes(record.introducer, cell.ty()) {
            return None;
        }
        if cell.is_leaf()
            && let Ok(Some(constraint)) = self.instantiate(cell.ty())
        {
            self.unify(node, constraint).ok()?;
        }
        let value = self.leaf(record.default);
        let holder = self.node(cell.ty(), ShapeId::PLAIN, &mut [(attribute.into(), value)]).ok()?;
        self.unify(node, holder).ok()?;
        self.arc(node, attribute)
    }
}
