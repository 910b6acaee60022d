//! Remembers a short list of transitions for each item.

use std::ops::Range;

use super::items::ItemId;
use crate::archive::layout::NONE;

/// For each item, what it can be combined with, and the item that results.
#[derive(Default)]
pub(super) struct Moves {
    all: Vec<(u32, ItemId)>,
    ranges: Vec<Range<u32>>,
}

impl Moves {
    /// The places of the moves of `item`, if they are known.
    #[inline]
    pub fn of(&self, item: ItemId) -> Option<Range<u32>> {
        self.ranges.get(item as usize).filter(|range| range.end != NONE).cloned()
    }

    #[inline]
    pub fn get(&self, place: u32) -> (u32, ItemId) {
        self.all[place as usize]
    }

    /// Stores those of `moves` that have a result, and returns their places.
    pub fn store(&mut self, item: ItemId, moves: Vec<(u32, ItemId)>) -> Range<u32> {
        let first = self.all.len() as u32;
        self.all.extend(moves.into_iter().filter(|&(_, result)| result != NONE));
        self.ranges.resize(self.ranges.len().max(item as usize + 1), 0..NONE);
        self.ranges[item as usize] = first..self.all.len() as u32;
        first..self.all.len() as u32
    }
}
