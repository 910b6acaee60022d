//! Sets of small numbers, and the vector kernels.
//!
//! A set is a slice of words in which bit *n* % 64 of word *n* / 64 stands for the member *n*.
//! [`Bits`] gives every `[u64]` the operations of such a set, wherever its words lie: in a
//! `BitSet` that grows, in a row of a [`BitMatrix`], or in an archive.
//!
//! ```
//! use tercet_runtime::raw::bits::{BitMatrix, Bits};
//!
//! let mut reaches = BitMatrix::new(2, 100);
//! reaches.row_mut(0u32).insert_bit(3u32);
//! reaches.row_mut(1u32).insert_bit(70u32);
//! reaches.merge(0u32, 1u32);
//! assert_eq!(Vec::from_iter(reaches.row(0u32).ones()), [3, 70]);
//! ```

mod check;
mod disjoint;
mod rows;
mod simd;

use std::ops::Deref;

pub(crate) use check::CheckVector;
pub use disjoint::DisjointSets;
pub use rows::{BitRow, BitRowSlice};
pub(crate) use simd::has_empty_block;
pub(crate) use simd::prefetch;
pub use simd::{EdgeVector, Simd};

use crate::ids::{Id, wide};

/// The positions of the set bits of `word`, lowest first.
#[inline]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| wide(word.trailing_zeros()));
        word &= word.wrapping_sub(1);
        position
    })
}

/// Words as a set. An operation on two sets reaches as far as the shorter one.
pub trait Bits {
    /// 1 if `member` is in the set and else 0, for loops without branches. The words reach it.
    fn bit(&self, member: impl Id) -> u64;
    /// Whether `member` is in the set. One that the words do not reach is not.
    fn has_bit(&self, member: impl Id) -> bool;
    /// Adds `member`, which the words reach, and says whether it is new.
    fn insert_bit(&mut self, member: impl Id) -> bool;
    /// Removes `member`, which the words reach.
    fn remove_bit(&mut self, member: impl Id);
    /// Adds the members of `other`.
    fn add_all(&mut self, other: &[u64]);
    /// Removes the members of `other`.
    fn remove_all(&mut self, other: &[u64]);
    /// Removes all but the members of `other`.
    fn keep_only(&mut self, other: &[u64]);
    /// Whether every member of `other` is one here.
    fn has_all(&self, other: &[u64]) -> bool;
    /// The least member of both sets.
    fn first_common(&self, other: &[u64]) -> Option<usize>;
    /// The number of members.
    fn count_ones(&self) -> usize;
    /// The members, the least first.
    fn ones(&self) -> impl Iterator<Item = usize> + Clone;
    /// The least member.
    fn first_one(&self) -> Option<usize>;
    /// The greatest member.
    fn last_one(&self) -> Option<usize>;
}

impl Bits for [u64] {
    #[inline(always)]
    fn bit(&self, member: impl Id) -> u64 {
        self[member.index() / 64] >> (member.index() % 64) & 1
    }

    #[inline(always)]
    fn has_bit(&self, member: impl Id) -> bool {
        self.get(member.index() / 64).is_some_and(|word| word >> (member.index() % 64) & 1 == 1)
    }

    #[inline(always)]
    fn insert_bit(&mut self, member: impl Id) -> bool {
        let (word, bit) = (&mut self[member.index() / 64], 1 << (member.index() % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    #[inline(always)]
    fn remove_bit(&mut self, member: impl Id) {
        self[member.index() / 64] &= !(1 << (member.index() % 64));
    }

    #[inline]
    fn add_all(&mut self, other: &[u64]) {
        self.iter_mut().zip(other).for_each(|(ours, theirs)| *ours |= theirs);
    }

    #[inline]
    fn remove_all(&mut self, other: &[u64]) {
        self.iter_mut().zip(other).for_each(|(ours, theirs)| *ours &= !theirs);
    }

    #[inline]
    fn keep_only(&mut self, other: &[u64]) {
        self.iter_mut().zip(other).for_each(|(ours, theirs)| *ours &= theirs);
    }

    #[inline]
    fn has_all(&self, other: &[u64]) -> bool {
        self.iter().zip(other).all(|(ours, theirs)| theirs & !ours == 0)
    }

    #[inline]
    fn first_common(&self, other: &[u64]) -> Option<usize> {
        // Most sets that are compared have nothing in common, which shows eight words at a time.
        let are_disjoint = |(ours, theirs): &(&[u64; 8], &[u64; 8])| {
            (0..8).fold(0, |common, at| common | ours[at] & theirs[at]) == 0
        };
        let runs = self.as_chunks().0.iter().zip(other.as_chunks().0);
        let start = 8 * runs.take_while(are_disjoint).count();
        let common = self[start..].iter().zip(&other[start..]).map(|(ours, theirs)| ours & theirs);
        let (at, word) = (start..).zip(common).find(|&(_, word)| word != 0)?;
        Some(at * 64 + wide(word.trailing_zeros()))
    }

    #[inline]
    fn count_ones(&self) -> usize {
        self.iter().map(|word| wide(word.count_ones())).sum()
    }

    #[inline]
    fn ones(&self) -> impl Iterator<Item = usize> + Clone {
        let words = self.iter().enumerate().filter(|(_, word)| **word != 0);
        words.flat_map(|(at, &word)| ones(word).map(move |bit| at * 64 + bit))
    }

    #[inline]
    fn first_one(&self) -> Option<usize> {
        let at = self.iter().position(|&word| word != 0)?;
        Some(at * 64 + wide(self[at].trailing_zeros()))
    }

    #[inline]
    fn last_one(&self) -> Option<usize> {
        let at = self.iter().rposition(|&word| word != 0)?;
        Some(at * 64 + wide(self[at].ilog2()))
    }
}

/// A set that grows to hold its members. It is read through [`Bits`].
#[derive(Clone, Debug, Default)]
pub(crate) struct BitSet(Vec<u64>);

impl BitSet {
    /// Adds `member`, and says whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, member: impl Id) -> bool {
        if member.index() / 64 >= self.0.len() {
            self.0.resize(member.index() / 64 + 1, 0);
        }
        self.0.insert_bit(member)
    }
}

impl Deref for BitSet {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        &self.0
    }
}

impl<I: Id> FromIterator<I> for BitSet {
    fn from_iter<A: IntoIterator<Item = I>>(members: A) -> Self {
        let mut set = Self::default();
        members.into_iter().for_each(|member| _ = set.insert(member));
        set
    }
}

/// Sets of equal width, in one allocation.
#[derive(Clone, Debug)]
pub struct BitMatrix {
    /// The words in a row, never 0.
    width: usize,
    words: Vec<u64>,
}

impl BitMatrix {
    /// `rows` empty sets, for members below `columns`.
    pub fn new(rows: usize, columns: usize) -> Self {
        let width = columns.div_ceil(64).max(1);
        Self { width, words: vec![0; rows * width] }
    }

    /// The number of sets.
    #[inline]
    pub fn rows(&self) -> usize {
        self.words.len() / self.width
    }

    /// An empty set of this width.
    pub fn blank(&self) -> Vec<u64> {
        vec![0; self.width]
    }

    /// One set.
    #[inline]
    pub fn row(&self, row: impl Id) -> &[u64] {
        &self.words[row.index() * self.width..][..self.width]
    }

    /// One set.
    #[inline]
    pub fn row_mut(&mut self, row: impl Id) -> &mut [u64] {
        &mut self.words[row.index() * self.width..][..self.width]
    }

    /// Adds a set of this width.
    pub fn push(&mut self, row: &[u64]) {
        debug_assert_eq!(row.len(), self.width);
        self.words.extend_from_slice(row);
    }

    /// Whether `member` is in set `row`.
    #[inline]
    pub fn has(&self, row: impl Id, member: impl Id) -> bool {
        self.row(row).has_bit(member)
    }

    /// Adds `member` to set `row`.
    #[inline]
    pub fn insert(&mut self, row: impl Id, member: impl Id) {
        self.row_mut(row).insert_bit(member);
    }

    /// Adds the members of set `from` to set `to`.
    #[inline]
    pub fn merge(&mut self, to: impl Id, from: impl Id) {
        let words = |row: usize| row * self.width..(row + 1) * self.width;
        let rows = [words(to.index()), words(from.index())];
        if let Ok([to, from]) = self.words.get_disjoint_mut(rows) {
            to.add_all(from);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn words_behave_as_sets_of_numbers() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut draw =
                || BTreeSet::from_iter((0..random.u8(..40)).map(|_| random.usize(..1_200)));
            let (ours, theirs) = (draw(), draw());
            let mut matrix = BitMatrix::new(2, 1_200);
            ours.iter().for_each(|&member| matrix.insert(0u32, member));
            theirs.iter().for_each(|&member| matrix.insert(1u32, member));
            let (a, b) = (matrix.row(0u32).to_vec(), matrix.row(1u32).to_vec());
            let after = |change: &dyn Fn(&mut [u64])| {
                let mut set = a.clone();
                change(&mut set);
                BTreeSet::from_iter(set.ones())
            };
            assert_eq!(after(&|set| set.keep_only(&b)), &ours & &theirs);
            assert_eq!(after(&|set| set.remove_all(&b)), &ours - &theirs);
            assert_eq!(a.first_common(&b), (&ours & &theirs).first().copied());
            assert_eq!(a.has_all(&b), ours.is_superset(&theirs));
            assert_eq!(
                (a.first_one(), a.last_one()),
                (ours.first().copied(), ours.last().copied())
            );
            assert_eq!(BitSet::from_iter(ours.iter().copied()).count_ones(), ours.len());
            matrix.merge(0u32, 1u32);
            assert_eq!(BTreeSet::from_iter(matrix.row(0u32).ones()), &ours | &theirs);
        }
    }
}
