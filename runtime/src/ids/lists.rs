//! Sequences of lists and of strings that lie flat in memory. An id out of range reads as empty.

use std::marker::PhantomData;
use std::ops::Range;

use super::{Id, Ids, wide};

/// A list for each id.
#[derive(Clone, Copy, Debug)]
pub struct ListSlice<'a, I, T> {
    /// Where each list starts, and where the last ends.
    bounds: &'a [u32],
    items: &'a [T],
    id: PhantomData<fn(I)>,
}

impl<I: Id, T> Default for ListSlice<'_, I, T> {
    fn default() -> Self {
        Self::new(&[0], &[])
    }
}

impl<'a, I: Id, T> ListSlice<'a, I, T> {
    /// The lists that lie in `items` between one of `bounds` and the next.
    #[inline]
    pub(crate) fn new(bounds: &'a [u32], items: &'a [T]) -> Self {
        Self { bounds, items, id: PhantomData }
    }

    /// The number of lists.
    #[inline]
    pub(crate) fn count(&self) -> usize {
        self.bounds.len().saturating_sub(1)
    }

    /// The id of each list.
    pub(crate) fn ids(&self) -> Ids<I> {
        I::all(self.count())
    }

    /// One list.
    #[inline]
    pub fn get(&self, id: I) -> &'a [T] {
        match self.bounds.get(id.index()..) {
            Some(&[start, end, ..]) => self.items.get(wide(start)..wide(end)).unwrap_or(&[]),
            _ => &[],
        }
    }

    /// The items of all lists.
    pub(crate) fn items(&self) -> &'a [T] {
        self.items
    }

    /// Whether the lists follow one another and cover the items.
    pub(crate) fn is_sound(&self) -> bool {
        self.bounds.is_sorted()
            && self.bounds.last().map(|&end| wide(end)) == Some(self.items.len())
    }
}

/// A string for each id.
#[derive(Clone, Copy, Debug)]
pub struct TextSlice<'a, I>(pub ListSlice<'a, I, u8>);

impl<'a, I: Id> TextSlice<'a, I> {
    /// The number of strings.
    #[inline]
    pub(crate) fn count(&self) -> usize {
        self.0.count()
    }

    /// The id of each string.
    pub fn ids(&self) -> Ids<I> {
        self.0.ids()
    }

    /// One string.
    pub fn get(&self, id: I) -> &'a str {
        str::from_utf8(self.0.get(id)).unwrap_or_default()
    }

    /// Finds `text` among the strings of `range`, which are sorted.
    pub(crate) fn search(&self, range: Range<I>, text: &str) -> Option<I> {
        let (mut low, mut high) = (range.start.index(), range.end.index());
        while low < high {
            let middle = low.midpoint(high);
            match self.0.get(I::new(middle)).cmp(text.as_bytes()) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(I::new(middle)),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }

    /// Finds `text` among all the strings, which are sorted.
    pub(crate) fn find(&self, text: &str) -> Option<I> {
        self.search(I::new(0)..I::new(self.count()), text)
    }

    /// Whether the strings follow one another, and each is UTF-8.
    pub(crate) fn is_sound(&self) -> bool {
        self.0.is_sound() && self.ids().all(|id| str::from_utf8(self.0.get(id)).is_ok())
    }
}
