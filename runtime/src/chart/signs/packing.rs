//! Decides which categories over one span are packed into which, and closes them under the unary
//! rules.
//!
//! A category is packed into one that subsumes it, as Oepen and Carroll do. But this works on the
//! categories alone, and edges are made afterwards, so no edge has to be withdrawn.

use super::rules::PhraseRuleId;
use super::store::{OpeningId, SketchId, Store};
use crate::Limit;
use crate::bits::CheckVector;
use crate::ids::{IdVec, id, wide};
use crate::limits::Budget;

id! {
    /// A category over the present span.
    pub(super) struct MemberId;
}

/// When two categories become one edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Packs {
    #[default]
    Subsumed,
    Equal,
    /// The last resort, where unary rules seem never to end. Full terms may yet show that they do.
    All,
}

#[derive(Clone, Copy)]
struct Member {
    category: SketchId,
    /// A member that subsumes it, or else itself.
    host: MemberId,
}

#[derive(Default)]
pub(super) struct Packing {
    pub packs: Packs,
    members: IdVec<MemberId, Member>,
    /// For each sketch its member, if it has one, and else anything.
    member_of: IdVec<SketchId, MemberId>,
    /// The members that nothing subsumed when they came, with their vectors and the complements.
    hosts: Vec<MemberId>,
    vectors: Vec<CheckVector>,
    complements: Vec<CheckVector>,
    found: Vec<u32>,
}

impl Packing {
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Packs `categories`, and what the unary rules make of them.
    pub fn run(
        &mut self,
        store: &mut Store,
        categories: impl Iterator<Item = SketchId>,
        (packs, is_whole): (Packs, bool),
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.packs = packs;
        self.members.clear();
        self.hosts.clear();
        self.vectors.clear();
        self.complements.clear();
        for category in categories {
            self.offer(store, category, budget)?;
        }
        let (mut next, most) = (0, 1_000 + 64 * self.members.len());
        while let Some(&member) = self.hosts.get(next) {
            if self.members.len() > most {
                self.packs = Packs::All;
                break;
            }
            next += 1;
            let Member { category, host } = self.members[member];
            for opening in store.openings(category).filter(|_| host == member) {
                if let Some((_, mother)) = apply_unary(store, opening, category, is_whole) {
                    self.offer(store, mother, budget)?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn offer(
        &mut self,
        store: &mut Store,
        category: SketchId,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let member = self.member_of.reach(category, MemberId(0));
        if self.members.get(*member).is_some_and(|known| known.category == category) {
            return Ok(());
        }
        *member = self.members.next_id();
        let host = match self.packs {
            Packs::Subsumed => self.find_host(store, category),
            Packs::Equal | Packs::All => None,
        };
        let host = host.unwrap_or_else(|| {
            self.hosts.push(self.members.next_id());
            self.members.next_id()
        });
        self.members.push(Member { category, host });
        budget.work(64 + self.hosts.len() / 4)
    }

    /// The member that subsumes a new category. If there is none, it takes in those that it subsumes.
    fn find_host(&mut self, store: &mut Store, category: SketchId) -> Option<MemberId> {
        let (member, vector) = (self.members.next_id(), store.vector(category));
        store.simd.disjoint(&!vector, &self.vectors, &mut self.found);
        for other in self.found.iter().map(|&at| self.hosts[wide(at)]) {
            let general = self.members[other];
            if general.host == other && store.subsumes(general.category, category) {
                return Some(other);
            }
        }
        store.simd.disjoint(&vector, &self.complements, &mut self.found);
        for other in self.found.iter().map(|&at| self.hosts[wide(at)]) {
            let special = &mut self.members[other];
            if special.host == other && store.subsumes(category, special.category) {
                special.host = member;
            }
        }
        self.vectors.push(vector);
        self.complements.push(!vector);
        None
    }

    /// The member that stands for `category`, with its own category.
    #[inline]
    pub fn host(&self, store: &Store, category: SketchId) -> (MemberId, SketchId) {
        if self.packs == Packs::All {
            return (MemberId(0), store.anything);
        }
        let mut member = self.member_of[category];
        debug_assert!(self.members[member].category == category, "it was offered");
        while self.members[member].host != member {
            member = self.members[member].host;
        }
        (member, self.members[member].category)
    }
}

/// The rule of an opening of `category` and its mother, if it is unary and applies.
#[inline]
pub(super) fn apply_unary(
    store: &mut Store,
    opening: OpeningId,
    category: SketchId,
    is_whole: bool,
) -> Option<(PhraseRuleId, SketchId)> {
    let id = store.openings[opening].rule;
    let applies = store.rules[id].daughters == 1 && (is_whole || !store.rules[id].is_spanning);
    Some((id, applies.then(|| store.open(opening, category))??))
}
