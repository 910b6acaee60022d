//! Union-find.

use crate::ids::{Id, IdVec};

/// Ids in disjoint sets. The least member of a set stands for it.
///
/// ```
/// let mut sets = tercet_runtime::raw::bits::DisjointSets::<u32>::new(3);
/// assert_eq!(sets.join(2, 1), Some((1, 2)));
/// assert_eq!((sets.find(0), sets.find(2)), (0, 1));
/// ```
#[derive(Clone, Debug)]
pub struct DisjointSets<I = u32>(IdVec<I, I>);

impl<I: Id> Default for DisjointSets<I> {
    fn default() -> Self {
        Self(IdVec::new())
    }
}

impl<I: Id> DisjointSets<I> {
    /// The first `members` ids, each in a set of its own.
    pub fn new(members: usize) -> Self {
        Self(I::all(members).collect())
    }

    /// Removes all members.
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// A new member in a set of its own.
    #[inline]
    pub fn add(&mut self) -> I {
        let member = self.0.next_id();
        self.0.push(member)
    }

    /// The member that stands for the set of `member`.
    #[inline]
    pub fn find(&mut self, mut member: I) -> I {
        while self.0[member] != member {
            let grandparent = self.0[self.0[member]];
            self.0[member] = grandparent;
            member = grandparent;
        }
        member
    }

    /// Joins two sets. Unless they were one, returns the member that now stands for both, and
    /// the one that stood for the other.
    #[inline]
    pub fn join(&mut self, a: I, b: I) -> Option<(I, I)> {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
        (a != b).then_some((a.min(b), a.max(b)))
    }
}
