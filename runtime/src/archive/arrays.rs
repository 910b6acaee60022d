//! Flat containers that are read in place.
//!
//! Each stores plain little-endian records in 64-bit words, so that checking one costs nothing
//! and reading one is a cast. An index out of range reads as empty. All formats use these
//! containers, so their fields may never change.

use std::marker::PhantomData;
use std::ops::Deref;

use bytemuck::Pod;
use rkyv::{Archive, Deserialize, Serialize};

use crate::bits::BitRowSlice;
use crate::ids::{Id, ListSlice, TextSlice, narrow, wide};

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
        Self { words, len: narrow(records.len()), record: PhantomData }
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
    let used = wide(len).checked_mul(size_of::<T>()).and_then(|end| bytes.get(..end));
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
            bounds.push(narrow(items.len()));
        }
        Self { bounds: bounds.as_slice().into(), items: items.as_slice().into() }
    }
}

impl<T: Pod> Default for Lists<T> {
    fn default() -> Self {
        std::iter::empty::<&[T]>().collect()
    }
}

impl<T: Pod> Lists<T> {
    /// The lists, by their ids.
    pub fn view<I: Id>(&self) -> ListSlice<'_, I, T> {
        ListSlice::new(&self.bounds, &self.items)
    }

    /// The same bytes as records of another type of the same size.
    pub(super) fn cast<U: Pod>(self) -> Lists<U> {
        const { assert!(size_of::<T>() == size_of::<U>()) };
        Lists { bounds: self.bounds, items: bytemuck::cast_slice(&self.items).into() }
    }
}

impl<T: Pod> ArchivedLists<T> {
    /// The lists, by their ids.
    #[inline]
    pub(crate) fn view<I: Id>(&self) -> ListSlice<'_, I, T> {
        ListSlice::new(&self.bounds, &self.items)
    }

    /// The number of lists.
    pub(crate) fn count(&self) -> usize {
        self.view::<usize>().count()
    }

    /// One list.
    #[inline]
    pub(crate) fn get(&self, id: impl Id) -> &[T] {
        self.view().get(id)
    }

    /// The items of all lists.
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    /// Whether the lists follow one another and cover the items.
    pub(crate) fn is_sound(&self) -> bool {
        self.view::<usize>().is_sound()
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

impl Texts {
    /// The strings, by their ids.
    pub(crate) fn view<I: Id>(&self) -> TextSlice<'_, I> {
        TextSlice(self.0.view())
    }
}

impl ArchivedTexts {
    /// The strings, by their ids.
    #[inline]
    pub(crate) fn view<I: Id>(&self) -> TextSlice<'_, I> {
        TextSlice(self.0.view())
    }

    /// The number of strings.
    pub(crate) fn count(&self) -> usize {
        self.0.count()
    }

    /// One string.
    pub(crate) fn get(&self, id: impl Id) -> &str {
        self.view().get(id)
    }

    pub(crate) fn is_sound(&self) -> bool {
        self.view::<usize>().is_sound()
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
            rows.push([offset + first, start, start + set.len()].map(narrow));
        }
        Self { rows: rows.as_slice().into(), words: words.as_slice().into() }
    }

    /// The sets.
    pub fn view(&self) -> BitRowSlice<'_> {
        BitRowSlice { rows: &self.rows, words: &self.words }
    }
}

impl ArchivedBitRows {
    /// The sets.
    #[inline]
    pub(crate) fn view(&self) -> BitRowSlice<'_> {
        BitRowSlice { rows: &self.rows, words: &self.words }
    }
}
