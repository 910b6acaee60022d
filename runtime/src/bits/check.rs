//! The vector of the quick check of TDL grammars.

use std::ops::{BitAnd, BitOrAssign, Not};

/// A set of 512 tests: one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(align(64))]
pub(crate) struct CheckVector(pub(super) [u64; 8]);

impl CheckVector {
    pub const BITS: usize = 512;

    #[inline(always)]
    pub fn set_if(&mut self, bit: usize, holds: bool) {
        debug_assert!(bit < Self::BITS);
        self.0[bit / 64 % 8] |= u64::from(holds) << (bit % 64);
    }

    #[inline(always)]
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |all, (ours, theirs)| all | ours & theirs) == 0
    }
}

impl BitAnd for CheckVector {
    type Output = Self;

    #[inline(always)]
    fn bitand(mut self, other: Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours &= theirs);
        self
    }
}

impl BitOrAssign for CheckVector {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours |= theirs);
    }
}

impl Not for CheckVector {
    type Output = Self;

    #[inline(always)]
    fn not(mut self) -> Self {
        self.0.iter_mut().for_each(|word| *word = !*word);
        self
    }
}
