//! Finds the greatest lower bounds that a hierarchy lacks, and links them in.
//!
//! A *join* is a type with several immediate parents. The highest common subtypes of two unrelated
//! types are all joins, so a type's *code* here is only the set of joins at or below it, and a tree
//! costs nothing. A bound is missing where the codes of unrelated types intersect in a set that is
//! not the code of a join. Codes need to be intersected only with those of *generators*: the types
//! that are not already the meet of their parents.

use std::cmp::Reverse;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tercet_runtime::raw::bits::{BitMatrix, Bits};

use super::MAX_TYPES;
use super::ancestors::Ancestors;

/// The most bounds that are added. A few dozen types can need exponentially many.
const MAX_BOUNDS: usize = 30_000;

/// How many codes are intersected on all threads before the bounds that they give are added.
const BATCH: usize = 256;

/// A closed hierarchy, with every type after its ancestors.
pub(super) struct Closed {
    /// The number that each type had before, unless it is an added bound.
    pub written: Vec<Option<u32>>,
    pub parents: Vec<Vec<u32>>,
}

/// Closes a hierarchy whose types follow their `parents`.
///
/// The error is a type, not the top, whose intersections went over the limit.
pub(super) fn add(parents: Vec<Vec<u32>>) -> Result<Closed, usize> {
    let mut closure = Closure::new(parents);
    closure.intersect()?;
    Ok(closure.link())
}

struct Closure {
    /// The immediate parents of the written types.
    parents: Vec<Vec<u32>>,
    /// The ancestors of each written type, itself included.
    ancestors: Ancestors,
    /// The type that each bit of a code stands for, ascending.
    joins: Vec<usize>,
    /// The bit of the lowest join at or above each written type.
    nearest_join: Vec<Option<usize>>,
    /// The codes of the written types, and then those of the added bounds.
    codes: BitMatrix,
}

impl Closure {
    fn new(mut parents: Vec<Vec<u32>>) -> Self {
        let written = parents.len();
        let mut ancestors = Ancestors::new(written);
        let mut joins = Vec::new();
        let mut nearest_join = Vec::with_capacity(written);
        for (id, own) in parents.iter_mut().enumerate() {
            for &parent in own.iter() {
                ancestors.inherit(id, parent as usize);
            }
            if own.len() > 1 {
                *own = ancestors.lowest(&mut ancestors.of(id).to_vec());
            }
            ancestors.of_mut(id).insert_bit(id);
            nearest_join.push(match own[..] {
                [] => None,
                [parent] => nearest_join[parent as usize],
                _ => {
                    joins.push(id);
                    Some(joins.len() - 1)
                }
            });
        }
        let mut codes = BitMatrix::new(written, joins.len());
        for (bit, &join) in joins.iter().enumerate() {
            codes.insert(join, bit);
        }
        for (id, own) in parents.iter().enumerate().rev() {
            for &parent in own {
                codes.merge(parent as usize, id);
            }
        }
        Self { parents, ancestors, joins, nearest_join, codes }
    }

    fn is_generator(&self, id: usize) -> bool {
        let code = self.codes.row(id);
        let [first, others @ ..] = &self.parents[id][..] else {
            return false;
        };
        if code.count_ones() < 2 {
            return false;
        }
        let mut meet = self.codes.row(*first as usize).to_vec();
        for &other in others {
            meet.keep_only(self.codes.row(other as usize));
        }
        others.is_empty() || meet != code
    }

    /// Adds the code of every missing bound.
    fn intersect(&mut self) -> Result<(), usize> {
        let written = self.parents.len();
        let limit = MAX_TYPES.min(written + MAX_BOUNDS);
        let generators: Vec<usize> = (0..written).filter(|&id| self.is_generator(id)).collect();
        let mut above = BitMatrix::new(self.joins.len(), generators.len());
        for (index, &generator) in generators.iter().enumerate() {
            self.codes.row(generator).ones().for_each(|bit| above.insert(bit, index));
        }
        // Codes that overlap at all overlap in a join with no other below it.
        let mut lowest_joins = self.codes.blank();
        for (bit, &join) in self.joins.iter().enumerate() {
            if self.codes.row(join).count_ones() == 1 {
                lowest_joins.insert_bit(bit);
            }
        }

        let mut added = FxHashSet::<Box<[u64]>>::default();
        let (mut meet, mut next) = (self.codes.blank(), 1);
        while next < self.codes.rows() {
            let batch = next..self.codes.rows().min(next + BATCH);
            next = batch.end;
            let search = |id| {
                let (mut meet, mut overlapping) = (self.codes.row(id).to_vec(), above.blank());
                if meet.count_ones() > 1 {
                    meet.keep_only(&lowest_joins);
                    meet.ones().for_each(|bit| overlapping.add_all(above.row(bit)));
                }
                let overlapping = overlapping.ones().map(|index| generators[index]);
                let unrelated = overlapping.filter(|&generator| !self.are_related(id, generator));
                Vec::from_iter(unrelated.filter(|&it| self.lacks_meet([id, it], &added, &mut meet)))
            };
            let found: Vec<_> =
                batch.clone().into_par_iter().with_min_len(16).map(search).collect();
            for (id, generators) in batch.zip(found) {
                for generator in generators {
                    if !self.lacks_meet([id, generator], &added, &mut meet) {
                        continue;
                    } else if self.codes.rows() == limit {
                        return Err(generator);
                    }
                    added.insert(meet[..].into());
                    self.codes.push(&meet);
                }
            }
        }
        Ok(())
    }

    /// Whether the codes of `a` and `b` overlap in a `meet` that is no join's, and is not yet `added`.
    fn lacks_meet(
        &self,
        [a, b]: [usize; 2],
        added: &FxHashSet<Box<[u64]>>,
        meet: &mut [u64],
    ) -> bool {
        meet.copy_from_slice(self.codes.row(a));
        meet.keep_only(self.codes.row(b));
        let is_join = |bit| self.codes.row(self.joins[bit]) == meet;
        !meet.first_one().is_none_or(is_join) && !added.contains(meet)
    }

    /// Whether `generator` is below `id`, or above it if `id` is a written type.
    fn are_related(&self, id: usize, generator: usize) -> bool {
        if id < self.parents.len() {
            self.ancestors.of(id.max(generator)).has_bit(id.min(generator))
        } else {
            self.nearest_join[generator].is_some_and(|bit| self.codes.has(id, bit))
        }
    }

    /// Finds the immediate parents of joins and bounds. Other types keep the one they have.
    fn link(self) -> Closed {
        let (written, total) = (self.parents.len(), self.codes.rows());
        if written == total {
            return Closed {
                written: (0..written as u32).map(Some).collect(),
                parents: self.parents,
            };
        }
        // A bound is below every written type with the same code, so a stable sort keeps the order.
        let mut order: Vec<usize> = (0..total).collect();
        order.sort_by_cached_key(|&id| Reverse(self.codes.row(id).count_ones()));
        let mut rank = vec![0; total];
        let mut ancestors = Ancestors::new(total);
        for (new, &id) in order.iter().enumerate() {
            rank[id] = new;
        }
        for (new, &id) in order.iter().enumerate() {
            self.codes
                .row(id)
                .ones()
                .for_each(|bit| _ = ancestors.of_mut(rank[self.joins[bit]]).insert_bit(new));
        }

        let mut parents = Vec::with_capacity(total);
        let (mut above, mut rest) = (Vec::new(), self.codes.blank());
        for (new, &id) in order.iter().enumerate() {
            match self.parents.get(id).map(Vec::as_slice) {
                Some(&[parent]) => {
                    ancestors.inherit(new, rank[parent as usize]);
                    ancestors.of_mut(new).insert_bit(new);
                    parents.push(vec![rank[parent as usize] as u32]);
                    continue;
                }
                Some([]) => _ = ancestors.of_mut(new).insert_bit(new),
                Some(_) => {}
                None => {
                    above.clear();
                    above.resize(ancestors.of(new).len(), !0);
                    rest.copy_from_slice(self.codes.row(id));
                    while let Some(bit) = rest.first_one() {
                        above.keep_only(ancestors.of(rank[self.joins[bit]]));
                        rest.remove_all(self.codes.row(self.joins[bit]));
                    }
                    ancestors.of_mut(new).copy_from_slice(&above);
                }
            }
            ancestors.of(new).clone_into(&mut above);
            above.remove_bit(new);
            parents.push(ancestors.lowest(&mut above));
        }
        let before = order.iter().map(|&id| (id < written).then_some(id as u32));
        Closed { written: before.collect(), parents }
    }
}
