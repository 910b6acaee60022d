//! Memory for sketches, and operations on eight slots at once.

use std::ops::{Index, IndexMut};

use ::wide::i16x8;
use bytemuck::cast;

use super::cell::{At, Cell, LANES, RANGE, short};
use crate::ids::wide;

/// Eight neighbouring slots.
pub(super) type Row = [Cell; LANES];

/// A bit for each slot of a [`Row`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Marked(u32);

impl Iterator for Marked {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then(|| wide(self.0.trailing_zeros()) % LANES);
        self.0 &= self.0.wrapping_sub(1);
        lane
    }
}

#[inline(always)]
fn lanes(row: Row) -> i16x8 {
    cast(row)
}

/// All ones in the first `count` lanes.
#[inline(always)]
fn first(count: usize) -> i16x8 {
    i16x8::splat(short(count).cast_signed()).simd_gt(i16x8::from_array([0, 1, 2, 3, 4, 5, 6, 7]))
}

#[inline(always)]
fn are_references(row: i16x8) -> i16x8 {
    row << 15_u32 >> 15_u32
}

/// Unifies the first `count` slots as far as they are equal, or one holds only the default.
/// The others are marked, and are as in `ours`.
#[inline(always)]
pub(super) fn merge(ours: Row, theirs: Row, defaults: Row, count: usize) -> (Row, Marked) {
    let (ours, theirs, defaults) = (lanes(ours), lanes(theirs), lanes(defaults));
    let is_news = first(count) & !(theirs.simd_eq(ours) | theirs.simd_eq(defaults));
    let is_open = ours.simd_eq(defaults);
    let merged = ours ^ (ours ^ theirs) & is_news & is_open;
    (cast(merged), Marked((is_news & !is_open).to_bitmask()))
}

/// The references among the first `count` slots.
#[inline(always)]
pub(super) fn references(row: Row, count: usize) -> Marked {
    Marked((first(count) & are_references(lanes(row))).to_bitmask())
}

/// Whether the first `count` slots are all the slots, and hold only their defaults.
#[inline(always)]
pub(super) fn are_defaults(row: Row, defaults: Row, count: usize) -> bool {
    count <= LANES && (first(count) & !lanes(row).simd_eq(lanes(defaults))).to_bitmask() == 0
}

/// The first `count` slots of `general`, but for the leaves that hold the default or the same as
/// `special` does.
#[inline(always)]
pub(super) fn demands(general: Row, special: Row, defaults: Row, count: usize) -> Marked {
    let general = lanes(general);
    let is_met = general.simd_eq(lanes(special)) & !are_references(general);
    Marked((first(count) & !(is_met | general.simd_eq(lanes(defaults)))).to_bitmask())
}

/// Cells that every address is within, so that reading one needs no check.
pub(super) struct Memory {
    cells: Box<[Cell; Self::CELLS]>,
    len: usize,
}

impl Memory {
    const CELLS: usize = (1 << u16::BITS) + LANES;

    pub fn new() -> Self {
        Self { cells: bytemuck::zeroed_box(), len: 0 }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The address after the last cell.
    #[inline(always)]
    pub fn end(&self) -> At {
        At::new(self.len)
    }

    /// Whether `cells` more can be referred to.
    #[inline(always)]
    pub fn has_room(&self, cells: usize) -> bool {
        self.len + cells < RANGE
    }

    /// Makes it `len` cells long. New ones hold whatever was there.
    #[inline(always)]
    pub fn set_len(&mut self, len: usize) {
        debug_assert!(len < RANGE);
        self.len = len;
    }

    #[inline(always)]
    pub fn push(&mut self, cell: Cell) -> At {
        let at = self.end();
        self[at] = cell;
        self.len += 1;
        at
    }

    /// Appends `sketch`, and returns the address of its first root's slot.
    #[inline]
    pub fn load(&mut self, sketch: &[Cell]) -> At {
        debug_assert!(self.has_room(sketch.len()));
        let start = self.end();
        let cells = self.cells[self.len..][..sketch.len()].iter_mut();
        cells.zip(sketch).for_each(|(copy, cell)| *copy = cell.moved(start));
        self.len += sketch.len();
        start
    }

    #[inline(always)]
    pub fn row(&self, at: At) -> Row {
        *self.cells[at.index()..].first_chunk().expect("a row follows every address")
    }

    #[inline(always)]
    pub fn set_row(&mut self, at: At, row: Row) {
        self.cells[at.index()..][..LANES].copy_from_slice(&row);
    }

    /// The header, variable or mark that `reference` leads to in the end, with its address.
    #[inline(always)]
    pub fn resolve(&self, mut reference: Cell) -> (At, Cell) {
        loop {
            let at = reference.target();
            reference = self[at];
            if !reference.is_reference() {
                return (at, reference);
            }
        }
    }

    /// What a second slot must hold to share the value of `slot`, which may become a variable.
    #[inline(always)]
    pub fn share(&mut self, slot: At) -> Cell {
        if self[slot].is_leaf() {
            let variable = self.push(self[slot]);
            self[slot] = Cell::reference(variable);
        }
        self[slot]
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[Cell] {
        &self.cells[..self.len]
    }
}

impl Index<At> for Memory {
    type Output = Cell;

    #[inline(always)]
    fn index(&self, at: At) -> &Cell {
        &self.cells[at.index()]
    }
}

impl IndexMut<At> for Memory {
    #[inline(always)]
    fn index_mut(&mut self, at: At) -> &mut Cell {
        &mut self.cells[at.index()]
    }
}
