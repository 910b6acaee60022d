//! The words that feature structures are made of.
//!
//! The low half of a cell is a *leaf* (a node that has only a type), a *reference* to another
//! cell, or the header of a *node*. A header is followed by the node's vector and then by its
//! arcs, sorted by label. An arc is a cell with the label in its high half. References are
//! relative, so a term works wherever it is copied.

/// The address of a cell in the heap.
pub type Ref = u32;

/// The type of a node: a declared type, one of the constants here, or an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(pub u32);

impl Type {
    /// Anything.
    pub const TOP: Self = Self(0);
    /// A structure without a declared type. Declared types have lower numbers.
    pub const STRUCTURE: Self = Self(1 << 24);
    /// Item 0 is its length, and its items follow.
    pub const LIST: Self = Self(Self::STRUCTURE.0 + 1);
    /// One of the atoms that its [`label::MEMBER`] arcs name.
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
        (Self::ONE_OF..=Self::UNION).contains(&self)
    }
}

/// Arc labels that are not attributes. They sort after all attributes.
pub mod label {
    /// With a number: an item of a list, a formula or a term.
    pub const ITEM: u32 = 1 << 29;
    /// With an atom: a value that the node may take.
    pub const MEMBER: u32 = 1 << 30;
    /// With a type: a value that the node must not take.
    pub const NOT: u32 = 1 << 31;
    /// The number or type in a label.
    pub const OPERAND: u32 = ITEM - 1;
}

/// The most arcs that a node can have.
pub const MAX_ARCS: usize = u16::MAX as usize;

const LEAF: u64 = 0;
const REFERENCE: u64 = 1;
const NODE: u64 = 2;
const HIGH: u64 = !(u32::MAX as u64);

/// One word of a feature structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell(pub u64);

impl Cell {
    /// A leaf of type `ty`.
    #[inline]
    pub fn leaf(ty: Type) -> Self {
        Self(u64::from(ty.0) << 2 | LEAF)
    }

    /// The header of a node.
    #[inline]
    pub fn node(ty: Type, shape: u32, arcs: usize) -> Self {
        Self((arcs as u64) << 48 | u64::from(shape) << 32 | u64::from(ty.0) << 2 | NODE)
    }

    /// The cell at `from` that refers to `to`.
    #[inline]
    pub fn reference(from: Ref, to: Ref) -> Self {
        Self(u64::from(to.wrapping_sub(from) << 2) | REFERENCE)
    }

    /// This leaf or reference as an arc.
    #[inline]
    pub fn labelled(self, label: u32) -> Self {
        Self(u64::from(label) << 32 | self.0 & !HIGH)
    }

    /// This leaf or header with another type.
    #[inline]
    pub fn retyped(self, ty: Type) -> Self {
        Self(self.0 & (HIGH | 3) | u64::from(ty.0) << 2)
    }

    /// Whether this is a leaf.
    #[inline]
    pub fn is_leaf(self) -> bool {
        self.0 & 3 == LEAF
    }

    /// Whether this is a leaf that says nothing.
    #[inline]
    pub fn is_unbound(self) -> bool {
        self.0 as u32 == 0
    }

    /// Whether this is a reference.
    #[inline]
    pub fn is_reference(self) -> bool {
        self.0 & REFERENCE != 0
    }

    /// Whether this is a header.
    #[inline]
    pub fn is_node(self) -> bool {
        self.0 & 3 == NODE
    }

    /// The type of a leaf or a header.
    #[inline]
    pub fn ty(self) -> Type {
        Type(self.0 as u32 >> 2)
    }

    /// Where the reference at `at` leads.
    #[inline]
    pub fn target(self, at: Ref) -> Ref {
        at.wrapping_add((self.0 as i32 >> 2) as u32)
    }

    /// The label of an arc.
    #[inline]
    pub fn label(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The shape of a header.
    #[inline]
    pub fn shape(self) -> u32 {
        (self.0 >> 32) as u16 as u32
    }

    /// The number of a header's arcs.
    #[inline]
    pub fn arcs(self) -> u32 {
        (self.0 >> 48) as u32
    }
}

/// A block in some node's vector. Slots sort by node and then by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub u64);

impl Slot {
    /// The block of `width` positions that starts at bit `offset` of the vector of `node`.
    #[inline]
    pub fn new(node: Ref, offset: u32, width: u32) -> Self {
        Self(u64::from(node) << 32 | u64::from(offset) << 8 | u64::from(width) << 1)
    }

    /// The node.
    #[inline]
    pub fn node(self) -> Ref {
        (self.0 >> 32) as u32
    }

    /// The same block of another node.
    #[inline]
    pub fn of(self, node: Ref) -> Self {
        Self(u64::from(node) << 32 | self.0 & !HIGH & !1)
    }

    /// The block's first bit in the vector.
    #[inline]
    pub fn offset(self) -> u32 {
        self.0 as u32 >> 8
    }

    /// As many ones as the block has positions.
    #[inline]
    pub fn ones(self) -> u64 {
        (1 << (self.0 >> 1 & 63)) - 1
    }

    /// This slot, marked as the last of its link.
    #[inline]
    pub fn last(self) -> Self {
        Self(self.0 | 1)
    }

    /// Whether this slot is the last of its link.
    #[inline]
    pub fn is_last(self) -> bool {
        self.0 & 1 == 1
    }
}
