//! Flat containers that are read in place.
//!
//! Each stores plain little-endian records in 64-bit words, so that checking one costs nothing
//! and reading one is a cast. An index out of range reads as empty. All formats use these
//! containers, so their fields may never change.

use std::marker::PhantomData;
use std::ops::Deref;

use bytemuck::Pod;
use rkyv::{Archive, Deserialize, Serialize};

#[cfg(target_endian = "big")]
compile_error!("archives are read in place, which needs a little-endian target");

/// A sequence of plain records.
#[derive(Archive, Serialize, Deserialize, Clone, Debug)]
pub struct Array<T> {
    words: Vec<u64>,
    len: u32,
    record: PhantomData<T>,
}

impl<T: Pod> From<&[T]> for Array<T> {
    fn from(records: &[T]) -> Self {
        let bytes: &[u8] = bytemuck::cast_slice(records);
        let mut words = vec![0u64; bytes.len().div_ceil(8)];
        bytemuck::cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
        Self { words, len: records.len() as u32, record: PhantomData }
    }
}

impl<T: Pod> FromIterator<T> for Array<T> {
    fn from_iter<I: IntoIterator<Item = T>>(records: I) -> Self {
        Vec::from_iter(records).as_slice().into()
    }
}

impl<T: Pod> Default for Array<T> {
    fn default() -> Self {
        Self::from(&[][..])
    }
}

/// The first `len` records in `bytes`, or none if they are not all there.
#[inline]
fn records<T: Pod>(bytes: &[u8], len: u32) -> &[T] {
    let used = crate::ids::wide(len).checked_mul(size_of::<T>()).and_then(|end| bytes.get(..end));
    used.and_then(|bytes| bytemuck::try_cast_slice(bytes).ok()).unwrap_or(&[])
}

impl<T: Pod> Deref for Array<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        records(bytemuck::cast_slice(&self.words), self.len)
    }
}

impl<T: Pod> Deref for ArchivedArray<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        records(bytemuck::cast_slice(self.words.as_slice()), self.len.to_native())
    }
}

/// A sequence of lists of plain records.
#[derive(Archive, Serialize, Deserialize, Clone, Debug)]
pub struct Lists<T> {
    /// Where each list starts, and where the last ends.
    bounds: Array<u32>,
    items: Array<T>,
}

impl<T: Pod, L: AsRef<[T]>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let (mut bounds, mut items) = (vec![0], Vec::new());
        for list in lists {
            items.extend_from_slice(list.as_ref());
            bounds.push(items.len() as u32);
        }
        Self { bounds: bounds.as_slice().into(), items: items.as_slice().into() }
    }
}

impl<T: Pod> Default for Lists<T> {
    fn default() -> Self {
        std::iter::empty::<&[T]>().collect()
    }
}

impl<T: Pod> ArchivedLists<T> {
    /// The number of lists.
    pub fn count(&self) -> usize {
        self.bounds.len().saturating_sub(1)
    }

    /// One list.
    #[inline]
    pub fn get(&self, index: u32) -> &[T] {
        match self.bounds.get(index as usize..index as usize + 2) {
            Some(&[start, end]) => self.items.get(start as usize..end as usize).unwrap_or(&[]),
            _ => &[],
        }
    }

    /// The items of all lists.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Whether the lists follow one another and cover the items.
    pub(crate) fn is_sound(&self) -> bool {
        self.bounds.is_sorted() && self.bounds.last() == Some(&(self.items.len() as u32))
    }
}

/// A sequence of strings.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, Default)]
pub struct Texts(Lists<u8>);

impl<S: AsRef<str>> FromIterator<S> for Texts {
    fn from_iter<I: IntoIterator<Item = S>>(texts: I) -> Self {
        let texts = Vec::from_iter(texts);
        Self(texts.iter().map(|text| text.as_ref().as_bytes()).collect())
    }
}

impl ArchivedTexts {
    /// The number of strings.
    pub fn count(&self) -> usize {
        self.0.count()
    }

    /// One string.
    pub fn get(&self, index: u32) -> &str {
        std::str::from_utf8(self.0.get(index)).unwrap_or_default()
    }

    /// Finds `text` among the strings of `range`, which are sorted.
    pub fn search(&self, range: std::ops::Range<u32>, text: &str) -> Option<u32> {
        let (mut low, mut high) = (range.start, range.end);
        while low < high {
            let middle = low + (high - low) / 2;
            match self.0.get(middle).cmp(text.as_bytes()) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }

    pub(crate) fn is_sound(&self) -> bool {
        let is_text = |index| std::str::from_utf8(self.0.get(index)).is_ok();
        self.0.is_sound() && (0..self.count() as u32).all(is_text)
    }
}

/// A set of numbers, without the empty words at either end.
#[derive(Clone, Copy, Debug, Default)]
pub struct BitRow<'a> {
    first: usize,
    words: &'a [u64],
}

impl BitRow<'_> {
    /// Whether `member` is in the set.
    #[inline]
    pub fn contains(&self, member: u32) -> bool {
        let word = self.words.get((member as usize / 64).wrapping_sub(self.first));
        word.is_some_and(|word| word >> (member % 64) & 1 == 1)
    }

    /// The least member of both sets.
    #[inline]
    pub fn first_common(&self, other: &Self) -> Option<u32> {
        let first = self.first.max(other.first);
        let ours = self.words.get(first - self.first..)?;
        let theirs = other.words.get(first - other.first..)?;
        let mut common = ours.iter().zip(theirs).map(|(a, b)| a & b).enumerate();
        let (index, word) = common.find(|&(_, word)| word != 0)?;
        Some(((first + index) * 64) as u32 + word.trailing_zeros())
    }

    /// Adds the members to `set`, as far as it reaches.
    #[inline]
    pub(crate) fn add_to(&self, set: &mut [u64]) {
        let overlap = set.get_mut(self.first..).unwrap_or_default();
        for (target, word) in overlap.iter_mut().zip(self.words) {
            *target |= word;
        }
    }
}

/// A sequence of sets of numbers. Equal sets are stored once.
#[derive(Archive, Serialize, Deserialize, Clone, Debug, Default)]
pub struct BitRows {
    /// For each set: its first word's number, and its start and end in `words`.
    rows: Array<[u32; 3]>,
    words: Array<u64>,
}

impl BitRows {
    /// Stores sets that are each given as the number of a word and the words from there on.
    pub fn new<'a>(sets: impl IntoIterator<Item = (usize, &'a [u64])>) -> Self {
        let mut starts = rustc_hash::FxHashMap::default();
        let (mut rows, mut words) = (Vec::new(), Vec::new());
        for (offset, set) in sets {
            let end = set.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
            let first = set[..end].iter().position(|&word| word != 0).unwrap_or(0);
            let set = &set[first..end];
            let start = *starts.entry(set).or_insert_with(|| {
                words.extend_from_slice(set);
                words.len() - set.len()
            });
            rows.push([offset + first, start, start + set.len()].map(|number| number as u32));
        }
        Self { rows: rows.as_slice().into(), words: words.as_slice().into() }
    }
}

impl ArchivedBitRows {
    /// The number of sets.
    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// One set.
    #[inline]
    pub fn get(&self, index: u32) -> BitRow<'_> {
        let Some(&[first, start, end]) = self.rows.get(index as usize) else {
            return BitRow::default();
        };
        let words = self.words.get(start as usize..end as usize).unwrap_or(&[]);
        BitRow { first: first as usize, words }
    }

    /// Whether every set is in place and has only members below `limit`.
    pub(crate) fn is_sound(&self, limit: usize) -> bool {
        self.rows.iter().all(|&[first, start, end]| {
            match self.words.get(start as usize..end as usize) {
                None => false,
                Some([]) => true,
                Some(words @ [.., last]) => {
                    (first as usize + words.len()) * 64 - last.leading_zeros() as usize <= limit
                }
            }
        })
    }
}
