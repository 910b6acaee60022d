//! The terms of an archive, each of which is checked when it is first used.
//!
//! A sentence needs a few of a large grammar's types and entries, so checking them all would
//! take longer than parsing it.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::ids::{Id, ListSlice, narrow};
use crate::signature::Signature;
use crate::term::Checker;

/// Terms that the heap may work on.
pub(super) struct Terms<'a> {
    all: ListSlice<'a, u32, u64>,
    /// Which terms are known to be sound. They never change, so no ordering is needed.
    is_checked: Box<[AtomicBool]>,
    has_failed: AtomicBool,
}

impl<'a> Terms<'a> {
    pub fn new(all: ListSlice<'a, u32, u64>) -> Self {
        let is_checked = all.ids().map(|_| AtomicBool::new(false)).collect();
        Self { all, is_checked, has_failed: AtomicBool::new(false) }
    }

    /// The number of terms.
    #[inline]
    pub fn count(&self) -> u32 {
        narrow(self.is_checked.len())
    }

    /// A term with at least one root. If it is not sound, it has no words, and
    /// [`Self::has_failed`] says so from then on.
    #[inline]
    pub fn get(&self, signature: &Signature, term: u32) -> &'a [u64] {
        match self.is_checked.get(term.index()) {
            Some(is_checked) if is_checked.load(Relaxed) => self.all.get(term),
            _ => self.check(signature, term),
        }
    }

    #[cold]
    fn check(&self, signature: &Signature, term: u32) -> &'a [u64] {
        let words = self.all.get(term);
        if let Some(1..) = Checker::new(signature).roots(words) {
            self.is_checked[term.index()].store(true, Relaxed);
            return words;
        }
        self.has_failed.store(true, Relaxed);
        &[]
    }

    /// Checks every term.
    pub fn are_sound(&self, signature: &Signature) -> bool {
        self.all.is_sound() && self.all.ids().all(|term| !self.get(signature, term).is_empty())
    }

    /// Whether a term was asked for that is not sound.
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Relaxed)
    }
}
