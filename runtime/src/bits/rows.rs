//! Sets that are stored without the empty words at either end.

use super::Bits;
use crate::ids::{Id, narrow, wide};

/// One such set.
#[derive(Clone, Copy, Debug, Default)]
pub struct BitRow<'a> {
    /// The number of the first word.
    first: usize,
    words: &'a [u64],
}

impl BitRow<'_> {
    /// Whether `member` is in the set.
    #[inline]
    pub fn contains(&self, member: impl Id) -> bool {
        self.words.has_bit(member.index().wrapping_sub(self.first * 64))
    }

    /// The least member of both sets.
    #[inline]
    pub(crate) fn first_common(&self, other: &Self) -> Option<u32> {
        let first = self.first.max(other.first);
        let ours = self.words.get(first - self.first..)?;
        let theirs = other.words.get(first - other.first..)?;
        Some(narrow(first * 64 + ours.first_common(theirs)?))
    }

    /// The members, the least first.
    pub fn ones(&self) -> impl Iterator<Item = usize> {
        self.words.ones().map(|member| self.first * 64 + member)
    }

    /// Adds the members to `set`, as far as it reaches.
    #[inline]
    pub(crate) fn add_to(&self, set: &mut [u64]) {
        set.get_mut(self.first..).unwrap_or_default().add_all(self.words);
    }
}

/// A sequence of such sets. An id out of range reads as empty.
#[derive(Clone, Copy, Debug, Default)]
pub struct BitRowSlice<'a> {
    /// For each set: its first word's number, and its start and end in `words`.
    pub(crate) rows: &'a [[u32; 3]],
    pub(crate) words: &'a [u64],
}

impl<'a> BitRowSlice<'a> {
    /// The number of sets.
    #[inline]
    pub(crate) fn count(&self) -> usize {
        self.rows.len()
    }

    /// One set.
    #[inline]
    pub fn get(&self, row: impl Id) -> BitRow<'a> {
        let Some([first, start, end]) = self.rows.get(row.index()).map(|row| row.map(wide)) else {
            return BitRow::default();
        };
        BitRow { first, words: self.words.get(start..end).unwrap_or(&[]) }
    }

    /// Whether every set is in place and has only members below `limit`.
    pub(crate) fn is_sound(&self, limit: usize) -> bool {
        self.rows.iter().map(|row| row.map(wide)).all(|[first, start, end]| {
            match self.words.get(start..end) {
                None => false,
                Some([]) => true,
                Some(words @ [.., last]) => {
                    (first + words.len()) * 64 - wide(last.leading_zeros()) <= limit
                }
            }
        })
    }
}
