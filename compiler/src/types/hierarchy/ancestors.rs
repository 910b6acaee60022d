//! The ancestors of each type, as sets of bits.

use tercet_runtime::raw::bits::Bits;
use tercet_runtime::raw::ids::narrow;

/// For each type, itself and its ancestors. These come before it, so a row ends with the word of
/// its own type, and the table takes half the room of a square.
pub(super) struct Ancestors(Vec<u64>);

/// The number of words before the row of `ty`. Each run of 64 rows is a word longer than the last.
fn start(ty: usize) -> usize {
    let (runs, rest) = (ty / 64, ty % 64);
    32 * runs * (runs + 1) + rest * (runs + 1)
}

impl Ancestors {
    /// Empty sets for so many `types`.
    pub fn new(types: usize) -> Self {
        Self(vec![0; start(types)])
    }

    pub fn of(&self, ty: usize) -> &[u64] {
        &self.0[start(ty)..start(ty + 1)]
    }

    pub fn of_mut(&mut self, ty: usize) -> &mut [u64] {
        &mut self.0[start(ty)..start(ty + 1)]
    }

    /// Gives `ty` the ancestors of `parent`, which comes before it.
    pub fn inherit(&mut self, ty: usize, parent: usize) {
        let (earlier, own) = self.0.split_at_mut(start(ty));
        own.add_all(&earlier[start(parent)..start(parent + 1)]);
    }

    /// The lowest of the types in `above`, ascending. It empties `above`.
    pub fn lowest(&self, mut above: &mut [u64]) -> Vec<u32> {
        let mut found = Vec::new();
        while let Some(ty) = above.last_one() {
            found.push(narrow(ty));
            above = &mut above[..=ty / 64];
            above.remove_all(self.of(ty));
        }
        found.reverse();
        found
    }
}
