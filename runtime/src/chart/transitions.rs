//! Remembers what each state became with each category.
//!
//! The chart tries one category against many states in a row, so each category has a small hash
//! table of its own, and those lookups fall on the same few cache lines.

use super::items::{ItemId, UNKNOWN};
use crate::archive::layout::NONE;

/// A category's part of the slots. Its size is 0 or a power of two.
#[derive(Clone, Copy, Default)]
struct Table {
    start: u32,
    size: u32,
    used: u32,
}

#[derive(Default)]
pub(super) struct Transitions {
    tables: Vec<Table>,
    /// A state and its result, open-addressed. A table that grows leaves its old slots behind.
    slots: Vec<[ItemId; 2]>,
}

const FREE: [ItemId; 2] = [NONE, UNKNOWN];

impl Transitions {
    /// How many words of memory they take.
    pub fn size(&self) -> usize {
        self.slots.len() + self.tables.len() * 2
    }

    /// The slot that has `state`, or else the free one where it belongs.
    #[inline]
    fn slot(&self, table: Table, state: ItemId) -> usize {
        let mut at = state.wrapping_mul(0x9e37_79b1) >> 8;
        loop {
            at &= table.size - 1;
            let slot = (table.start + at) as usize;
            if self.slots[slot][0] == state || self.slots[slot][0] == NONE {
                return slot;
            }
            at += 1;
        }
    }

    /// The result, or [`UNKNOWN`].
    #[inline]
    pub fn get(&self, state: ItemId, category: ItemId) -> ItemId {
        match self.tables.get(category as usize) {
            Some(&table) if table.size > 0 => self.slots[self.slot(table, state)][1],
            _ => UNKNOWN,
        }
    }

    pub fn insert(&mut self, state: ItemId, category: ItemId, result: ItemId) {
        if self.tables.len() <= category as usize {
            self.tables.resize(category as usize + 1, Table::default());
        }
        let mut table = self.tables[category as usize];
        if table.used * 2 >= table.size {
            let old = table.start as usize..(table.start + table.size) as usize;
            (table.start, table.size) = (self.slots.len() as u32, (table.size * 2).max(8));
            self.slots.resize(self.slots.len() + table.size as usize, FREE);
            for at in old {
                let (entry, slot) = (self.slots[at], self.slot(table, self.slots[at][0]));
                self.slots[slot] = entry;
            }
        }
        let slot = self.slot(table, state);
        self.slots[slot] = [state, result];
        self.tables[category as usize] = Table { used: table.used + 1, ..table };
    }
}
