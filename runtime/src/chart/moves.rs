//! Remembers a short list of transitions for each item.

use std::ops::Range;

use super::items::ItemId;
use crate::ids::{IdVec, narrow, wide};

/// For each item, the `T`s that it can be combined with, and the item that results.
pub(super) struct Moves<T> {
    all: Vec<(T, ItemId)>,
    ranges: IdVec<ItemId, Option<Range<u32>>>,
}

impl<T> Default for Moves<T> {
    fn default() -> Self {
        Self { all: Vec::new(), ranges: IdVec::new() }
    }
}

impl<T: Copy> Moves<T> {
    /// How many words of memory they take.
    pub fn size(&self) -> usize {
        self.all.len() + self.ranges.len() * 2
    }

    /// The places of the moves of `item`, if they are known.
    #[inline]
    pub fn of(&self, item: ItemId) -> Option<Range<u32>> {
        self.ranges.get(item)?.clone()
    }

    #[inline]
    pub fn get(&self, place: u32) -> (T, ItemId) {
        self.all[wide(place)]
    }

    /// Stores those of `moves` that have a result, and returns their places.
    pub fn store(&mut self, item: ItemId, moves: Vec<(T, Option<ItemId>)>) -> Range<u32> {
        let first = narrow(self.all.len());
        self.all.extend(moves.into_iter().filter_map(|(other, result)| Some((other, result?))));
        self.ranges.reach(item, None).insert(first..narrow(self.all.len())).clone()
    }
}
