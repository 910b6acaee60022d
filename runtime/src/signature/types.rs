//! Types, and their meets and joins.

use super::{DomainId, Signature};
use crate::ids::{id, wide};

id! {
    /// The type of a node: a declared type, one of the constants here, or an atom.
    pub struct Type;
}

impl Type {
    /// Anything.
    pub const TOP: Self = Self(0);
    /// A structure without a declared type. Declared types have lower numbers.
    pub const STRUCTURE: Self = Self(1 << 24);
    /// Item 0 is its length, and its items follow.
    pub const LIST: Self = Self(Self::STRUCTURE.0 + 1);
    /// One of the atoms that its member arcs name.
    pub const ONE_OF: Self = Self(Self::STRUCTURE.0 + 2);
    /// A formula: item 0 is the template of a logic term, and the values of its holes follow.
    pub const LOGIC: Self = Self(Self::STRUCTURE.0 + 3);
    /// A formula: a tuple of its items.
    pub const TUPLE: Self = Self(Self::STRUCTURE.0 + 4);
    /// A formula: a set of its items.
    pub const SET: Self = Self(Self::STRUCTURE.0 + 5);
    /// A formula: its items, joined as tuples.
    pub const CONCATENATION: Self = Self(Self::STRUCTURE.0 + 6);
    /// A formula: its items, joined as sets.
    pub const UNION: Self = Self(Self::STRUCTURE.0 + 7);
    /// A node whose features were folded away while a forest is checked. No archive has one.
    pub(crate) const FOLDED: Self = Self(Self::STRUCTURE.0 + 8);
    const FIRST_OUTSIDE: u32 = Self::STRUCTURE.0 + (1 << 8);
    const FIRST_ATOM: u32 = 1 << 25;

    /// The type of atom `number`.
    #[inline]
    pub fn atom(number: u32) -> Self {
        Self(Self::FIRST_ATOM + number)
    }

    /// The number of the atom that this is.
    #[inline]
    pub fn atom_number(self) -> Option<u32> {
        self.0.checked_sub(Self::FIRST_ATOM)
    }

    /// Every value that is not among the atoms of `domain`, which are sorted.
    ///
    /// It stands only in negations, where one arc can so say what would take an arc for each atom.
    pub(crate) fn outside(domain: DomainId) -> Self {
        Self(Self::FIRST_OUTSIDE + domain.0)
    }

    /// The domain that this is [outside](Self::outside).
    #[inline]
    pub(crate) fn outside_of(self) -> Option<DomainId> {
        self.0.checked_sub(Self::FIRST_OUTSIDE).filter(|_| !self.is_atom()).map(DomainId)
    }

    /// Whether this is an atom.
    #[inline]
    pub fn is_atom(self) -> bool {
        self.0 >= Self::FIRST_ATOM
    }

    /// Whether this is the top or another declared type.
    #[inline]
    pub fn is_declared(self) -> bool {
        self < Self::STRUCTURE
    }

    /// Whether this is a value that is computed from its items and compared as a whole.
    #[inline]
    pub fn is_formula(self) -> bool {
        (Self::LOGIC..=Self::UNION).contains(&self)
    }

    /// Whether nodes of this type have their own way to unify.
    #[inline]
    pub fn is_special(self) -> bool {
        (Self::ONE_OF..=Self::FOLDED).contains(&self)
    }
}

impl Signature<'_> {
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
        let below = self.descendants.get(general);
        if special.is_declared() {
            let first_common = || below.first_common(&self.descendants.get(special)).map(Type);
            below.contains(special).then_some(special).or_else(first_common)
        } else if special == Type::STRUCTURE {
            Some(general)
        } else {
            (special.is_atom() && below.contains(self.atom_type)).then_some(special)
        }
    }

    /// Whether `ty` is one of the signature's atoms.
    #[inline]
    pub(crate) fn has_atom(&self, ty: Type) -> bool {
        ty.atom_number().is_some_and(|number| wide(number) < self.atoms.count())
    }

    /// The declared type with `name`.
    pub fn type_named(&self, name: &str) -> Option<Type> {
        let found = self.types_by_name.binary_search_by(|&ty| self.types.get(ty).cmp(name));
        found.ok().map(|at| self.types_by_name[at])
    }

    /// Whether `general` is at least as general as `special`.
    #[inline]
    pub fn subsumes(&self, general: Type, special: Type) -> bool {
        if general.is_declared() && special.is_declared() {
            return general == special || self.descendants.get(general).contains(special);
        }
        self.meet(general, special) == Some(special)
    }

    /// Whether a value of type `ty` breaks the negation of `excluded`.
    pub(crate) fn excludes(&self, excluded: Type, ty: Type) -> bool {
        match excluded.outside_of() {
            Some(domain) => ty != Type::TOP && self.domains.get(domain).binary_search(&ty).is_err(),
            None => self.subsumes(excluded, ty),
        }
    }

    /// The types whose conjunction `ty` is, if the compiler added it as their greatest lower
    /// bound, and otherwise `ty` alone. A TDL grammar's bounds go by their own names, as in ACE.
    pub(crate) fn conjuncts(&self, ty: Type) -> Vec<Type> {
        if self.well_formed { vec![ty] } else { self.written_conjuncts(ty) }
    }

    /// As [`Self::conjuncts`], in a TDL grammar too.
    pub(crate) fn written_conjuncts(&self, ty: Type) -> Vec<Type> {
        let is_added = |ty: Type| {
            let number = self.types.get(ty).strip_prefix("glbtype");
            number.is_some_and(|number| number.parse::<u32>().is_ok())
        };
        if !is_added(ty) {
            return vec![ty];
        }
        let declared = self.types.ids().skip(1).filter(|&above| !is_added(above));
        let above = Vec::from_iter(declared.filter(|&above| self.subsumes(above, ty)));
        let is_nearest = |&one: &Type| above.iter().all(|&it| it == one || !self.subsumes(one, it));
        let nearest = Vec::from_iter(above.iter().copied().filter(is_nearest));
        if nearest.len() > 1 { nearest } else { vec![ty] }
    }

    /// Whether no other type is below `ty`.
    pub(crate) fn is_maximal(&self, ty: Type) -> bool {
        let has_subtypes = || self.descendants.get(ty).ones().nth(1).is_some();
        ty.is_atom() || ty != Type::TOP && ty != self.atom_type && !has_subtypes()
    }

    /// The declared types that subsume `ty`, the most general first.
    pub(crate) fn ancestors(&self, ty: Type) -> impl Iterator<Item = Type> {
        let ty = if ty.is_atom() { self.atom_type } else { ty };
        let earlier = self.types.ids().take_while(move |&other| other <= ty);
        earlier.filter(move |&other| self.descendants.get(other).contains(ty))
    }

    /// The least upper bound of two types.
    pub fn join(&self, a: Type, b: Type) -> Type {
        let declared = self.types.ids().skip(1).rev();
        let mut bounds = [a, b].into_iter().chain(declared).chain([Type::STRUCTURE]);
        bounds.find(|&ty| self.subsumes(ty, a) && self.subsumes(ty, b)).unwrap_or(Type::TOP)
    }
}
