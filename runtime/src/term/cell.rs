//! The words that feature structures are made of.
//!
//! The low half of a cell is a *leaf* (a node that has only a type), a *reference* to another
//! cell, or the header of a *node*. A header is followed by the node's vector and then by its
//! arcs, sorted by label. An arc is a cell with the label in its high half. References are
//! relative, so a term works wherever it is copied.

use std::ops::{Add, Range};

use crate::ids::{halves, high, id, long, low};
pub use crate::signature::Type;
use crate::signature::{AttributeId, ShapeId};

id! {
    /// The address of a cell, in a heap or from the start of a term.
    pub struct Ref;
}

impl Ref {
    /// The `count` addresses from this one on.
    #[inline(always)]
    pub(crate) fn run(self, count: u32) -> Refs {
        Refs(self.0..self.0 + count)
    }
}

impl Add<u32> for Ref {
    type Output = Self;

    #[inline(always)]
    fn add(self, cells: u32) -> Self {
        Self(self.0 + cells)
    }
}

/// Consecutive addresses, such as those of a node's arcs.
#[derive(Clone, Debug, Default)]
pub struct Refs(Range<u32>);

impl Refs {
    /// The next address, and the one after the last.
    #[inline(always)]
    pub(crate) fn bounds(&self) -> (Ref, Ref) {
        (Ref(self.0.start), Ref(self.0.end))
    }
}

impl Iterator for Refs {
    type Item = Ref;

    #[inline(always)]
    fn next(&mut self) -> Option<Ref> {
        self.0.next().map(Ref)
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl DoubleEndedIterator for Refs {
    #[inline(always)]
    fn next_back(&mut self) -> Option<Ref> {
        self.0.next_back().map(Ref)
    }
}

impl ExactSizeIterator for Refs {}

/// What an arc is known by. Labels sort in the order of the variants of [`Meaning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(pub u32);

/// What a [`Label`] says of its arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// It leads to the value of an attribute.
    Attribute(AttributeId),
    /// It leads to an item of a list, a formula or a term.
    Item(u32),
    /// The node may take this atom.
    Member(Type),
    /// The node must not take this type.
    Not(Type),
}

impl Label {
    const ITEM: u32 = 1 << 29;
    const MEMBER: u32 = 1 << 30;
    const NOT: u32 = 1 << 31;
    const OPERAND: u32 = Self::ITEM - 1;
    /// It sorts after every label that an arc can have.
    pub(crate) const END: Self = Self(u32::MAX);

    /// The label of item `number`.
    #[inline(always)]
    pub const fn item(number: u32) -> Self {
        debug_assert!(number <= Self::OPERAND);
        Self(Self::ITEM | number)
    }

    /// The label that allows `atom`.
    #[inline]
    pub(crate) fn member(atom: Type) -> Self {
        Self(Self::MEMBER | atom.0)
    }

    /// The label that excludes `ty`.
    #[inline]
    pub(crate) fn excluding(ty: Type) -> Self {
        Self(Self::NOT | ty.0)
    }

    /// What it says.
    #[inline(always)]
    pub(crate) fn meaning(self) -> Meaning {
        match self.0 {
            ..Self::ITEM => Meaning::Attribute(AttributeId(self.0)),
            Self::ITEM..Self::MEMBER => Meaning::Item(self.0 & Self::OPERAND),
            Self::MEMBER..Self::NOT => Meaning::Member(Type(self.0 - Self::MEMBER)),
            Self::NOT.. => Meaning::Not(Type(self.0 - Self::NOT)),
        }
    }

    /// The attribute, if it is one.
    #[inline(always)]
    pub fn attribute(self) -> Option<AttributeId> {
        (self.0 < Self::ITEM).then_some(AttributeId(self.0))
    }

    /// An index into a table of attributes. It is beyond the table unless this is an attribute.
    #[inline(always)]
    pub fn as_attribute(self) -> AttributeId {
        AttributeId(self.0)
    }

    /// The number of the item, if it is one.
    #[inline]
    pub(crate) fn item_number(self) -> Option<u32> {
        if let Meaning::Item(number) = self.meaning() { Some(number) } else { None }
    }

    /// Whether its arc leads to a value: it is an attribute or an item.
    #[inline(always)]
    pub fn has_value(self) -> bool {
        self.0 < Self::MEMBER
    }

    /// Whether it excludes a type.
    #[inline(always)]
    pub(crate) fn is_negation(self) -> bool {
        self.0 >= Self::NOT
    }
}

impl From<AttributeId> for Label {
    #[inline(always)]
    fn from(attribute: AttributeId) -> Self {
        debug_assert!(attribute.0 < Self::ITEM);
        Self(attribute.0)
    }
}

/// The most arcs that a node can have.
pub(crate) const MAX_ARCS: usize = 0xffff;

const LEAF: u64 = 0;
const REFERENCE: u64 = 1;
const NODE: u64 = 2;
const HIGH: u64 = u64::MAX << 32;

/// One word of a feature structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell(pub u64);

impl Cell {
    /// A leaf of type `ty`.
    #[inline]
    pub(crate) fn leaf(ty: Type) -> Self {
        Self(u64::from(ty.0) << 2 | LEAF)
    }

    /// The header of a node.
    #[inline]
    pub(crate) fn node(ty: Type, shape: ShapeId, arcs: usize) -> Self {
        debug_assert!(arcs <= MAX_ARCS && shape.0 <= 0xffff);
        Self(long(arcs) << 48 | u64::from(shape.0) << 32 | u64::from(ty.0) << 2 | NODE)
    }

    /// The cell at `from` that refers to `to`.
    #[inline]
    pub(crate) fn reference(from: Ref, to: Ref) -> Self {
        Self(u64::from(to.0.wrapping_sub(from.0) << 2) | REFERENCE)
    }

    /// This leaf or reference as an arc.
    #[inline]
    pub(crate) fn labelled(self, label: Label) -> Self {
        debug_assert!(!self.is_node(), "a header needs its high half");
        Self(halves(label.0, low(self.0)))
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
    pub(crate) fn is_unbound(self) -> bool {
        low(self.0) == 0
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
        Type(low(self.0) >> 2)
    }

    /// Where the reference at `at` leads.
    #[inline]
    pub(crate) fn target(self, at: Ref) -> Ref {
        debug_assert!(self.is_reference());
        Ref(at.0.wrapping_add_signed(low(self.0).cast_signed() >> 2))
    }

    /// The label of an arc.
    #[inline]
    pub fn label(self) -> Label {
        Label(high(self.0))
    }

    /// The shape of a header.
    #[inline]
    pub fn shape(self) -> ShapeId {
        ShapeId(high(self.0) & 0xffff)
    }

    /// The number of a header's arcs.
    #[inline]
    pub(crate) fn arcs(self) -> u32 {
        high(self.0) >> 16
    }
}

/// A block in some node's vector. Slots sort by node and then by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub u64);

impl Slot {
    /// The block of `width` positions that starts at bit `offset` of the vector of `node`.
    #[inline]
    pub(crate) fn new(node: Ref, offset: u32, width: u32) -> Self {
        Self(halves(node.0, offset << 8 | width << 1))
    }

    /// The node.
    #[inline]
    pub fn node(self) -> Ref {
        Ref(high(self.0))
    }

    /// The same block of another node.
    #[inline]
    pub(crate) fn of(self, node: Ref) -> Self {
        Self(halves(node.0, low(self.0) & !1))
    }

    /// The block's first bit in the vector.
    #[inline]
    pub fn offset(self) -> u32 {
        low(self.0) >> 8
    }

    /// The address of the vector word that has the block.
    #[inline]
    pub(crate) fn word(self) -> Ref {
        self.node() + 1 + self.offset() / 64
    }

    /// The block's first bit in that word.
    #[inline]
    pub(crate) fn shift(self) -> u32 {
        self.offset() % 64
    }

    /// As many ones as the block has positions.
    #[inline]
    pub fn ones(self) -> u64 {
        (1 << (self.0 >> 1 & 63)) - 1
    }

    /// The positions that the block allows in its vector `word`.
    #[inline(always)]
    pub(crate) fn read(self, word: u64) -> u64 {
        word >> self.shift() & self.ones()
    }

    /// Its vector `word`, with no positions of the block but those of `mask`.
    #[inline(always)]
    pub(crate) fn narrowed(self, word: u64, mask: u64) -> u64 {
        word & !((self.ones() & !mask) << self.shift())
    }

    /// This slot, marked as the last of its link.
    #[inline]
    pub(crate) fn last(self) -> Self {
        Self(self.0 | 1)
    }

    /// Whether this slot is the last of its link.
    #[inline]
    pub(crate) fn is_last(self) -> bool {
        self.0 & 1 == 1
    }
}
