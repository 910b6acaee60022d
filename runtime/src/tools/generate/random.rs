//! Random numbers by SplitMix64, so that a seed means the same on every machine and with every
//! version of every library.

use crate::ids::long;

pub(super) struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// A number below `bound`, or 0 if there is none.
    pub fn below_u64(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31).carrying_mul(bound, 0).1
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.below_u64(long(bound)).try_into().expect("it is below a `usize`")
    }

    /// One of `items`, which are not empty.
    pub fn pick<'t, T>(&mut self, items: &'t [T]) -> &'t T {
        &items[self.below(items.len())]
    }

    /// The place of one of `weights`.
    pub fn weighted(&mut self, weights: impl Iterator<Item = u64> + Clone) -> usize {
        let (drawn, mut sum) = (self.below_u64(weights.clone().sum()), 0);
        let passed = weights.take_while(|weight| {
            sum += weight;
            sum <= drawn
        });
        passed.count()
    }
}
