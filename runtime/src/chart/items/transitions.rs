//! Remembers what each state became with each category.
//!
//! The chart tries one category against many states in a row, so each category has a small hash
//! table of its own, and those lookups fall on the same few cache lines.

use super::ItemId;
use crate::bits::prefetch;
use crate::chart::slots::probe;
use crate::ids::{Id, IdVec, Maybe, make_room, narrow, wide};

/// What is known of a unification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Known {
    /// It has not been tried.
    Unknown,
    Clash,
    Leads(ItemId),
}

/// A [`Known`] in four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Transition(ItemId);

impl Transition {
    pub const UNKNOWN: Self = Self(ItemId(ItemId::RESERVED.0 - 1));
    const CLASH: Self = Self(ItemId::RESERVED);

    /// The transition that has this result, or a clash.
    #[inline]
    pub fn to(result: Option<ItemId>) -> Self {
        debug_assert!(result.is_none_or(|item| item < Self::UNKNOWN.0));
        result.map_or(Self::CLASH, Self)
    }

    #[inline]
    pub fn get(self) -> Known {
        match self {
            Self::UNKNOWN => Known::Unknown,
            Self::CLASH => Known::Clash,
            Self(item) => Known::Leads(item),
        }
    }

    /// Its result, or `None` if it has not been tried.
    #[inline]
    pub fn result(self) -> Option<Option<ItemId>> {
        match self.get() {
            Known::Unknown => None,
            Known::Clash => Some(None),
            Known::Leads(item) => Some(Some(item)),
        }
    }
}

/// A category's part of the slots. Its size is 0 or a power of two.
#[derive(Clone, Copy, Default)]
struct Table {
    start: u32,
    size: u32,
    used: u32,
}

#[derive(Clone, Copy)]
struct Slot {
    state: Maybe<ItemId>,
    transition: Transition,
}

const FREE: Slot = Slot { state: Maybe::NONE, transition: Transition::UNKNOWN };

#[inline(always)]
fn hash(state: ItemId) -> u32 {
    state.0.wrapping_mul(0x9e37_79b1) >> 8
}

#[derive(Default)]
pub(super) struct Transitions {
    tables: IdVec<ItemId, Table>,
    /// A table that grows leaves its old slots behind.
    slots: Vec<Slot>,
}

impl Transitions {
    /// How many words of memory they take.
    pub fn size(&self) -> usize {
        self.slots.len() + self.tables.len() * 2
    }

    /// The place in `table` that has `state`, or else the free one where it belongs.
    #[inline]
    fn find(&self, table: Table, state: ItemId) -> (usize, Transition) {
        let slots = &self.slots[wide(table.start)..wide(table.start) + wide(table.size)];
        probe(slots, hash(state), |slot| {
            (slot.state == Maybe::some(state) || slot.state.is_none()).then_some(slot.transition)
        })
    }

    #[inline]
    pub fn get(&self, state: ItemId, category: ItemId) -> Transition {
        match self.tables.get(category) {
            Some(&table) if table.size > 0 => self.find(table, state).1,
            _ => Transition::UNKNOWN,
        }
    }

    /// Starts to fetch what [`Self::get`] will read.
    #[inline]
    pub fn expect(&self, state: ItemId, category: ItemId) {
        if let Some(table) = self.tables.get(category) {
            prefetch(
                &self.slots,
                wide(table.start) + wide(hash(state) & table.size.wrapping_sub(1)),
            );
        }
    }

    pub fn insert(&mut self, state: ItemId, category: ItemId, result: Option<ItemId>) {
        let mut table = *self.tables.reach(category, Table::default());
        if table.used * 2 >= table.size {
            let old = wide(table.start)..wide(table.start + table.size);
            (table.start, table.size) = (narrow(self.slots.len()), (table.size * 2).max(8));
            make_room(&mut self.slots, wide(table.size));
            self.slots.resize(self.slots.len() + wide(table.size), FREE);
            old.for_each(|at| self.put(table, self.slots[at]));
        }
        self.put(table, Slot { state: Maybe::some(state), transition: Transition::to(result) });
        self.tables[category] = Table { used: table.used + 1, ..table };
    }

    #[inline]
    fn put(&mut self, table: Table, slot: Slot) {
        if let Some(state) = slot.state.get() {
            let (place, _) = self.find(table, state);
            self.slots[wide(table.start) + place] = slot;
        }
    }
}
