//! The edge vectors of items: the quick check that comes before the unifier.

use super::{ItemId, Items};
use crate::archive::layout::Family;
use crate::bits::{EdgeVector, ones, prefetch};
use crate::ids::{Id, IdVec, Maybe, id, make_room, narrow, wide};
use crate::unify::probe::Prober;

id! {
    struct VectorId;
}

/// A vector that lies in one cache line.
#[repr(align(64))]
struct Line(EdgeVector);

#[derive(Default)]
pub(super) struct Vectors {
    /// The vector of each item, once that is needed.
    of: IdVec<ItemId, Maybe<VectorId>>,
    all: IdVec<VectorId, Line>,
    prober: Prober,
}

impl Vectors {
    /// Makes room for one more item.
    pub fn add_item(&mut self) {
        self.of.push(Maybe::NONE);
    }
}

impl<'a> Items<'a> {
    #[inline]
    fn family(&self, item: ItemId) -> &'a Family {
        &self.grammar.families[wide(self[item].symbol)]
    }

    /// The edge vector of a category, or of the daughter that a state wants next.
    #[inline]
    pub fn vector(&mut self, item: ItemId) -> &EdgeVector {
        let vector = self.vectors.of[item].get().unwrap_or_else(|| self.make_vector(item));
        &self.vectors.all[vector].0
    }

    /// Starts to fetch the vector of `item`, which will soon be needed.
    #[inline]
    pub fn expect_vector(&self, item: ItemId) {
        if let Some(vector) = self.vectors.of[item].get() {
            prefetch(&self.vectors.all, vector.index());
        }
    }

    fn make_vector(&mut self, id: ItemId) -> VectorId {
        let (item, check, family) = (self[id], self.grammar.quick_check, self.family(id));
        let fill = self.grammar.vectors(family).map_or(&[0; 8], |([fill, _], _)| fill);
        let probes = &check.probes[wide(family.probes[0])..wide(family.probes[1])];
        let root = (self.heap.term(item.term), u32::from(!item.is_category()));
        let Vectors { of, all, prober } = &mut self.vectors;
        make_room(all.as_mut_vec(), 1);
        let vector = all.push(Line(prober.vector(
            &self.heap,
            root,
            probes,
            |list| check.witnesses.get(list),
            fill,
        )));
        of[id] = Maybe::some(vector);
        vector
    }

    /// Calls `found` with each goal whose vector unifies with that of `category`.
    pub fn matching_goals(&mut self, category: ItemId, mut found: impl FnMut(u32)) {
        let family = self.family(category);
        let Some((blocks, goals)) = self.grammar.vectors(family) else {
            return (family.goals[0]..family.goals[1]).for_each(found);
        };
        let query = *self.vector(category);
        for (first, chunk) in (family.goals[0]..).step_by(64).zip(goals.chunks(64)) {
            ones(self.grammar.techniques.simd.unify_many(&query, chunk, blocks))
                .for_each(|at| found(first + narrow(at)));
        }
    }

    /// Whether `category` is known to have a gap.
    pub fn is_gapped(&mut self, category: ItemId) -> bool {
        let (grammar, family) = (self.grammar, self.family(category));
        let gapless = grammar.quick_check.vectors.get(wide(family.gapless));
        gapless.zip(grammar.vectors(family)).is_some_and(|(gapless, (blocks, _))| {
            grammar.techniques.simd.unify_many(self.vector(category), &[*gapless], blocks) == 0
        })
    }

    /// Whether the vectors of `state` and `category` unify.
    pub fn may_advance(&mut self, state: ItemId, category: ItemId) -> bool {
        self[state].symbol == self[category].symbol
            && self.grammar.vectors(self.family(category)).is_none_or(|(blocks, _)| {
                let (query, candidate) = (*self.vector(category), *self.vector(state));
                self.grammar.techniques.simd.unify_many(&query, &[candidate], blocks) == 1
            })
    }
}
