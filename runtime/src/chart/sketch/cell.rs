//! The 16-bit words that sketches are made of.
//!
//! A sketch starts with a *slot* for each of its roots. A slot holds a *leaf*, which is a sort
//! that stands for its whole constraint, or else a *reference*. A reference leads to a *node*,
//! which is a header and then a slot for each feature of its sort, or to a *variable*, which is a
//! leaf that several slots share. Nothing refers to a slot, so slots can be copied in bulk.
//!
//! `[SUBJ #1 noun, TOPIC #1, INV -]` with the features in that order is
//!
//! ```text
//! 0      1       2      3      4       5
//! ref 1  header  ref 5  ref 5  leaf -  leaf noun
//! ```

use bytemuck::{Pod, Zeroable};

/// How many slots one SIMD operation takes.
pub(super) const LANES: usize = 8;
/// How many sorts, or how many addresses, a cell can tell apart.
pub(super) const RANGE: usize = 1 << 14;

const LEAF: u16 = 0;
const REFERENCE: u16 = 1;
const HEADER: u16 = 2;
const COPIED: u16 = 3;

/// A number that the size of a sketch bounds.
#[inline(always)]
pub(super) fn short(number: usize) -> u16 {
    debug_assert!(number <= u16::MAX.into());
    number as u16
}

/// A type as sketches number it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Sort(pub(super) u16);

impl Sort {
    /// Anything.
    pub const TOP: Self = Self(0);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// The address of a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct At(pub(super) u16);

impl At {
    #[inline(always)]
    pub fn new(index: usize) -> Self {
        debug_assert!(index < RANGE);
        Self(short(index))
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }

    /// The address `cells` further on.
    #[inline(always)]
    pub fn plus(self, cells: usize) -> Self {
        Self(self.0.wrapping_add(short(cells)))
    }

    /// Slot `number` of the node here.
    #[inline(always)]
    pub fn slot(self, number: usize) -> Self {
        self.plus(1 + number)
    }
}

/// One word of a sketch: a sort or an address, above two bits that say what it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Cell(pub(super) u16);

impl Cell {
    /// In a slot of a copy: the node that it will lead to is still being copied.
    pub const UNFINISHED: Self = Self(HEADER);

    #[inline(always)]
    pub fn leaf(sort: Sort) -> Self {
        Self(sort.0 << 2 | LEAF)
    }

    #[inline(always)]
    pub fn header(sort: Sort) -> Self {
        Self(sort.0 << 2 | HEADER)
    }

    #[inline(always)]
    pub fn reference(to: At) -> Self {
        Self(to.0 << 2 | REFERENCE)
    }

    /// In place of a header or a variable: the copy has it in `slot`.
    #[inline(always)]
    pub fn copied(slot: At) -> Self {
        Self(slot.0 << 2 | COPIED)
    }

    #[inline(always)]
    pub fn is_leaf(self) -> bool {
        self.0 & 3 == LEAF
    }

    #[inline(always)]
    pub fn is_reference(self) -> bool {
        self.0 & 3 == REFERENCE
    }

    #[inline(always)]
    pub fn is_header(self) -> bool {
        self.0 & 3 == HEADER
    }

    /// The sort of a leaf or a header.
    #[inline(always)]
    pub fn sort(self) -> Sort {
        Sort(self.0 >> 2)
    }

    /// This leaf or header with another sort.
    #[inline(always)]
    pub fn with_sort(self, sort: Sort) -> Self {
        Self(sort.0 << 2 | self.0 & 3)
    }

    /// The address in a reference, or in the mark of a copy.
    #[inline(always)]
    pub fn target(self) -> At {
        At(self.0 >> 2)
    }

    /// This cell of a sketch that is moved to `start`.
    #[inline(always)]
    pub fn moved(self, start: At) -> Self {
        Self(self.0.wrapping_add((self.0 & REFERENCE).wrapping_neg() & start.0 << 2))
    }
}

/// The leaf, variable or header that `slot` of a finished sketch stands for, with its address.
#[inline(always)]
pub(super) fn value(sketch: &[Cell], slot: At) -> (At, Cell) {
    let cell = sketch[slot.index()];
    let at = std::hint::select_unpredictable(cell.is_reference(), cell.target(), slot);
    (at, sketch[at.index()])
}
