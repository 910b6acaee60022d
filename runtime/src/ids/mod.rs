//! Numbers that say what they count.
//!
//! [`id!`] declares a type of id, [`Maybe`] is an optional one in the same four bytes, and an
//! [`IdVec`] or an [`IdSlice`] can be indexed by one type of id alone.
//!
//! ```
//! use tercet_runtime::raw::ids::{IdVec, Maybe, id};
//!
//! id! {
//!     /// A word of a sentence.
//!     pub struct WordId;
//! }
//! let mut words = IdVec::<WordId, &str>::new();
//! let head = Maybe::some(words.push("owls"));
//! assert_eq!(head.get().map(|word| words[word]), Some("owls"));
//! assert_eq!(Maybe::<WordId>::NONE.get(), None);
//! ```

mod growth;
mod identity;
mod indexed;
mod lists;

use std::fmt;
use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
pub(crate) use growth::make_room;
pub(crate) use identity::Identity;
pub use indexed::{IdSlice, IdVec};
pub use lists::{ListSlice, TextSlice};

const _: () = assert!(usize::BITS >= 32, "an id must fit into an index");

/// `number` as an index.
#[inline(always)]
pub const fn wide(number: u32) -> usize {
    number as usize
}

/// `count` in 32 bits.
///
/// # Panics
///
/// If it does not fit. The limits on grammars and sentences keep every count below that.
#[inline(always)]
#[track_caller]
pub fn narrow(count: usize) -> u32 {
    u32::try_from(count).expect("a count fits into 32 bits")
}

/// `count` in 64 bits.
#[inline(always)]
pub(crate) const fn long(count: usize) -> u64 {
    count as u64
}

/// The low half of `word`.
#[inline(always)]
pub(crate) const fn low(word: u64) -> u32 {
    word as u32
}

/// The high half of `word`.
#[inline(always)]
pub(crate) const fn high(word: u64) -> u32 {
    low(word >> 32)
}

/// The word with these halves.
#[inline(always)]
pub(crate) fn halves(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

/// The position of something in a sequence of its kind. A plain number is one too.
pub trait Id: Copy + Ord + Hash + fmt::Debug {
    /// The one value that is no position, which [`Maybe`] uses.
    const RESERVED: Self;

    /// The id at `index`. It panics if the type cannot hold that.
    fn new(index: usize) -> Self;

    /// The position.
    fn index(self) -> usize;

    /// The first `count` ids.
    #[inline]
    fn all(count: usize) -> Ids<Self> {
        Ids(0..count, PhantomData)
    }

    /// The ids from this one up to `end`, which is not among them.
    #[inline]
    fn until(self, end: Self) -> Ids<Self> {
        Ids(self.index()..end.index(), PhantomData)
    }
}

impl Id for u32 {
    const RESERVED: Self = Self::MAX;

    #[inline(always)]
    fn new(index: usize) -> Self {
        narrow(index)
    }

    #[inline(always)]
    fn index(self) -> usize {
        wide(self)
    }
}

impl Id for usize {
    const RESERVED: Self = Self::MAX;

    #[inline(always)]
    fn new(index: usize) -> Self {
        index
    }

    #[inline(always)]
    fn index(self) -> usize {
        self
    }
}

/// Declares types of [`Id`], each a `u32` that an archive can hold.
#[doc(hidden)]
#[macro_export]
macro_rules! declare_ids {
    ($($(#[$meta:meta])* $visibility:vis struct $name:ident;)+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(::bytemuck::Pod, ::bytemuck::Zeroable)]
        #[repr(transparent)]
        $visibility struct $name(pub u32);

        impl $crate::raw::ids::Id for $name {
            const RESERVED: Self = Self(u32::MAX);

            #[inline(always)]
            fn new(index: usize) -> Self {
                Self($crate::raw::ids::narrow(index))
            }

            #[inline(always)]
            fn index(self) -> usize {
                $crate::raw::ids::wide(self.0)
            }
        }
    )+};
}
pub use declare_ids as id;

/// A run of consecutive ids.
#[derive(Clone, Debug)]
pub struct Ids<I>(Range<usize>, PhantomData<I>);

impl<I: Id> Iterator for Ids<I> {
    type Item = I;

    #[inline]
    fn next(&mut self) -> Option<I> {
        self.0.next().map(I::new)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<I: Id> DoubleEndedIterator for Ids<I> {
    #[inline]
    fn next_back(&mut self) -> Option<I> {
        self.0.next_back().map(I::new)
    }
}

impl<I: Id> ExactSizeIterator for Ids<I> {}

/// An `Option<I>` that is no larger than `I`, and that an archive can hold.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Maybe<I>(I);

impl<I: Id> Maybe<I> {
    /// No id. It sorts after all others.
    pub const NONE: Self = Self(I::RESERVED);

    /// This id.
    #[inline(always)]
    pub fn some(id: I) -> Self {
        debug_assert!(id != I::RESERVED, "the reserved value is no id");
        Self(id)
    }

    /// The id, if there is one.
    #[inline(always)]
    pub fn get(self) -> Option<I> {
        self.is_some().then_some(self.0)
    }

    /// Whether there is an id.
    #[inline(always)]
    pub(crate) fn is_some(self) -> bool {
        self.0 != I::RESERVED
    }

    /// Whether there is none.
    #[inline(always)]
    pub(crate) fn is_none(self) -> bool {
        self.0 == I::RESERVED
    }
}

impl<I: Id> Default for Maybe<I> {
    fn default() -> Self {
        Self::NONE
    }
}

impl<I: Id> From<Option<I>> for Maybe<I> {
    #[inline(always)]
    fn from(id: Option<I>) -> Self {
        id.map_or(Self::NONE, Self::some)
    }
}

impl<I: Id> fmt::Debug for Maybe<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}
