//! Slices and vectors that one type of id indexes.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut, Range};

use bytemuck::TransparentWrapper;

use super::{Id, Ids};

/// A slice with an item for each id. It has the methods of a slice, but only ids index it.
#[derive(Debug, PartialEq, Eq, Hash, TransparentWrapper)]
#[repr(transparent)]
#[transparent(Items<T>)]
pub struct IdSlice<I, T>(PhantomData<fn(I)>, Items<T>);

/// The derived wrapper needs a name for what it wraps.
type Items<T> = [T];

impl<I: Id, T> IdSlice<I, T> {
    /// `items`, the first of which has id 0.
    #[inline(always)]
    pub(crate) fn new(items: &[T]) -> &Self {
        Self::wrap_ref(items)
    }

    /// The item of `id`, if that is in range.
    #[inline(always)]
    pub(crate) fn get(&self, id: I) -> Option<&T> {
        self.1.get(id.index())
    }

    /// The item of `id`, if that is in range.
    #[inline(always)]
    pub(crate) fn get_mut(&mut self, id: I) -> Option<&mut T> {
        self.1.get_mut(id.index())
    }

    /// Whether `id` is in range.
    #[inline]
    pub(crate) fn has(&self, id: I) -> bool {
        id.index() < self.1.len()
    }

    /// The id of each item.
    #[inline]
    pub(crate) fn ids(&self) -> Ids<I> {
        I::all(self.1.len())
    }

    /// The id after the last.
    #[inline]
    pub fn next_id(&self) -> I {
        I::new(self.1.len())
    }

    /// Each item, after its id.
    #[inline]
    pub fn enumerate(&self) -> std::iter::Zip<Ids<I>, std::slice::Iter<'_, T>> {
        self.ids().zip(&self.1)
    }
}

impl<I, T> Deref for IdSlice<I, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.1
    }
}

impl<I, T> DerefMut for IdSlice<I, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.1
    }
}

impl<I: Id, T> Index<I> for IdSlice<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.1[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for IdSlice<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.1[id.index()]
    }
}

impl<I: Id, T> Index<Range<I>> for IdSlice<I, T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, ids: Range<I>) -> &[T] {
        &self.1[ids.start.index()..ids.end.index()]
    }
}

impl<'s, I, T> IntoIterator for &'s IdSlice<I, T> {
    type Item = &'s T;
    type IntoIter = std::slice::Iter<'s, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.1.iter()
    }
}

/// A vector that hands out the ids of its items. It is an [`IdSlice`] that can grow.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct IdVec<I, T>(Vec<T>, PhantomData<fn(I)>);

impl<I: Id, T> IdVec<I, T> {
    /// An empty vector.
    pub const fn new() -> Self {
        Self(Vec::new(), PhantomData)
    }

    /// Adds `item`, and returns its id.
    #[inline]
    pub fn push(&mut self, item: T) -> I {
        let id = self.next_id();
        self.0.push(item);
        id
    }

    /// Removes all items.
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// The item of `id`, after the vector has grown by copies of `filler` until it has one.
    #[inline]
    pub(crate) fn reach(&mut self, id: I, filler: T) -> &mut T
    where
        T: Clone,
    {
        if id.index() >= self.0.len() {
            self.0.resize(id.index() + 1, filler);
        }
        &mut self.0[id.index()]
    }

    /// The plain vector, for whatever else changes its length.
    #[inline(always)]
    pub(crate) fn as_mut_vec(&mut self) -> &mut Vec<T> {
        &mut self.0
    }

    /// The plain vector.
    pub fn into_vec(self) -> Vec<T> {
        self.0
    }
}

impl<I: Id, T> Default for IdVec<I, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<I, T> From<Vec<T>> for IdVec<I, T> {
    fn from(items: Vec<T>) -> Self {
        Self(items, PhantomData)
    }
}

impl<I, T> FromIterator<T> for IdVec<I, T> {
    fn from_iter<A: IntoIterator<Item = T>>(items: A) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<I, T> Deref for IdVec<I, T> {
    type Target = IdSlice<I, T>;

    #[inline(always)]
    fn deref(&self) -> &IdSlice<I, T> {
        IdSlice::wrap_ref(&self.0)
    }
}

impl<I, T> DerefMut for IdVec<I, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut IdSlice<I, T> {
        IdSlice::wrap_mut(&mut self.0)
    }
}

impl<'s, I, T> IntoIterator for &'s IdVec<I, T> {
    type Item = &'s T;
    type IntoIter = std::slice::Iter<'s, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}
