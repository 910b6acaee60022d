//! Numbers distinct slices in the order in which they come.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A set of slices that lie end to end in one vector.
#[derive(Debug)]
pub(crate) struct Slices<T> {
    items: Vec<T>,
    /// Where each slice starts, and then where the last one ends.
    bounds: Vec<usize>,
    /// The number of each slice, with its hash so that growing need not read the slices.
    table: HashTable<(u32, u32)>,
}

impl<T> Default for Slices<T> {
    fn default() -> Self {
        Self { items: Vec::new(), bounds: vec![0], table: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Slices<T> {
    /// The number of `slice`, which is added if it is new.
    #[inline(always)]
    pub fn intern(&mut self, slice: &[T]) -> u32 {
        let hash = FxBuildHasher.hash_one(slice) as u32;
        // The table takes some bits from each end of a hash.
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let same = |&(id, other): &(u32, u32)| other == hash && self.get(id) == slice;
        if let Some(&(id, _)) = self.table.find(widen(hash), same) {
            return id;
        }
        let id = self.len();
        self.items.extend_from_slice(slice);
        self.bounds.push(self.items.len());
        (self.table).insert_unique(widen(hash), (id, hash), |item| widen(item.1));
        id
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        &self.items[self.bounds[id as usize]..self.bounds[id as usize + 1]]
    }

    pub fn len(&self) -> u32 {
        self.bounds.len() as u32 - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|id| self.get(id))
    }
}
