//! Sets of small numbers as rows of words, for the loops that close a hierarchy.

/// Sets of equal width, in one allocation.
pub(super) struct Matrix {
    /// Words in a row, never 0.
    width: usize,
    words: Vec<u64>,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize) -> Self {
        let width = columns.div_ceil(64).max(1);
        let words = vec![0; rows * width];
        Self { width, words }
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.width
    }

    /// An empty set of this width.
    pub fn blank(&self) -> Vec<u64> {
        vec![0; self.width]
    }

    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.width..][..self.width]
    }

    pub fn push(&mut self, row: &[u64]) {
        self.words.extend_from_slice(row);
    }

    pub fn get(&self, row: usize, column: usize) -> bool {
        contains(self.row(row), column)
    }

    pub fn set(&mut self, row: usize, column: usize) {
        insert(self.row_mut(row), column);
    }

    /// Adds the members of row `from` to another row, `to`.
    pub fn merge(&mut self, to: usize, from: usize) {
        let (low, high) = self.words.split_at_mut(to.max(from) * self.width);
        let low = &mut low[to.min(from) * self.width..][..self.width];
        if to < from {
            add_all(low, high);
        } else {
            add_all(high, low);
        }
    }
}

pub(super) fn contains(set: &[u64], member: usize) -> bool {
    set[member / 64] >> (member % 64) & 1 == 1
}

pub(super) fn insert(set: &mut [u64], member: usize) {
    set[member / 64] |= 1 << (member % 64);
}

pub(super) fn add_all(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(a, b)| *a |= b);
}

pub(super) fn keep_only(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(a, b)| *a &= b);
}

pub(super) fn remove_all(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(a, b)| *a &= !b);
}

pub(super) fn count(set: &[u64]) -> u32 {
    set.iter().map(|word| word.count_ones()).sum()
}

pub(super) fn ones(set: &[u64]) -> impl Iterator<Item = usize> {
    let words = set.iter().enumerate().filter(|(_, word)| **word != 0);
    words.flat_map(|(index, &word)| {
        let rest = |word: &u64| Some(word & (word - 1)).filter(|&rest| rest != 0);
        let words = std::iter::successors(Some(word), rest);
        words.map(move |word| index * 64 + word.trailing_zeros() as usize)
    })
}

pub(super) fn first_one(set: &[u64]) -> Option<usize> {
    let index = set.iter().position(|&word| word != 0)?;
    Some(index * 64 + set[index].trailing_zeros() as usize)
}

pub(super) fn last_one(set: &[u64]) -> Option<usize> {
    let index = set.iter().rposition(|&word| word != 0)?;
    Some(index * 64 + set[index].ilog2() as usize)
}
