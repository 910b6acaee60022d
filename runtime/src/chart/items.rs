//! Categories and partly matched rules, each stored once, and the transitions between them.
//!
//! An *item* is a canonical term. It is a *category*, or a *state*: a mother and the daughters
//! that are still wanted. The chart works on item numbers, and a state meets a category in the
//! unifier only the first time. Nothing here depends on a sentence or a position.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::transitions::Transitions;
use crate::Limit;
use crate::archive::layout::{Entry, NONE};
use crate::archive::{Detail, Grammar};
use crate::bits::{EdgeVector, ones};
use crate::input::category::{self, Given};
use crate::limits::Budget;
use crate::term;
use crate::term::cell::{Ref, Type};
use crate::unify::probe::Prober;
use crate::unify::{Failure, Freeze, Heap, Outcome};

/// The number of an item, or [`NONE`] where unification failed.
pub(crate) type ItemId = u32;
/// In a cache: not yet worked out.
pub(crate) const UNKNOWN: u32 = NONE - 1;

#[derive(Clone, Copy)]
pub(crate) struct Item {
    pub term: Ref,
    /// The dot of a state, and [`NONE`] for a category.
    pub dot: u32,
    /// The symbol of the category, or of the daughter that the state wants next.
    pub symbol: u32,
    /// The number of daughters that a state still wants.
    pub wanted: u32,
}

/// How much unifying a parser has done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Unifications {
    pub tried: u64,
    pub passed: u64,
    pub computed: u64,
}

pub(crate) struct Items<'a> {
    pub grammar: Grammar<'a>,
    pub heap: Heap<'a>,
    pub detail: Detail,
    pub unifications: Unifications,
    items: Vec<Item>,
    /// The items with their hashes.
    interned: HashTable<(u32, ItemId)>,
    transitions: Transitions,
    /// For each state that asks nothing of its next daughter, the one item that it leads to.
    /// [`NONE`] for the other items.
    successors: Vec<ItemId>,
    /// For each item, its place in `vectors`, once that is needed.
    vector_of: Vec<u32>,
    vectors: Vec<EdgeVector>,
    prober: Prober,
    /// The state before each rule's first daughter, and the category of each entry.
    rules: Vec<ItemId>,
    entries: Vec<ItemId>,
    roots: Vec<Ref>,
}

/// The item of a unification, which is [`NONE`] after a clash.
pub(crate) fn or_none(outcome: Outcome<ItemId>) -> Result<ItemId, Limit> {
    match outcome {
        Ok(item) => Ok(item),
        Err(Failure::TooLarge) => Err(Limit::Structure),
        Err(_) => Ok(NONE),
    }
}

impl std::ops::Index<ItemId> for Items<'_> {
    type Output = Item;

    #[inline]
    fn index(&self, item: ItemId) -> &Item {
        &self.items[item as usize]
    }
}

impl<'a> Items<'a> {
    pub fn new(grammar: Grammar<'a>, detail: Detail) -> Self {
        Self {
            grammar,
            heap: grammar.heap(),
            detail,
            unifications: Default::default(),
            items: Vec::new(),
            interned: HashTable::new(),
            transitions: Default::default(),
            successors: Vec::new(),
            vector_of: Vec::new(),
            vectors: Vec::new(),
            prober: Prober::default(),
            rules: vec![UNKNOWN; grammar.rules.len()],
            entries: vec![UNKNOWN; grammar.entries.len()],
            roots: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// About how many words of memory the items and transitions take.
    pub fn size(&self) -> usize {
        self.heap.size() + self.transitions.size() + self.items.len() * 16
    }

    fn how(&self, complete: bool) -> Freeze {
        Freeze { lean: self.detail == Detail::Lean, complete }
    }

    /// The item of the term that was frozen last.
    fn intern(&mut self, dot: u32, symbol: u32, wanted: u32) -> Outcome<ItemId> {
        let frozen = self.heap.frozen();
        let hash = (FxBuildHasher.hash_one((dot, symbol, bytemuck::cast_slice::<u64, u8>(frozen)))
            >> 16) as u32;
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_same = |&(other, id): &(u32, ItemId)| {
            let item = &self.items[id as usize];
            other == hash
                && (item.dot, item.symbol) == (dot, symbol)
                && self.heap.term(item.term) == frozen
        };
        if let Some(&(_, id)) = self.interned.find(spread(hash), is_same) {
            return Ok(id);
        }
        self.heap.check_capacity()?;
        let term = self.heap.store_frozen();
        let id = self.push(term, dot, symbol, wanted);
        self.interned.insert_unique(spread(hash), (hash, id), |&(hash, _)| spread(hash));
        Ok(id)
    }

    fn push(&mut self, term: Ref, dot: u32, symbol: u32, wanted: u32) -> ItemId {
        let successor = if wanted > 0 && self.is_indifferent(term) { UNKNOWN } else { NONE };
        self.items.push(Item { term, dot, symbol, wanted });
        self.successors.push(successor);
        self.vector_of.push(NONE);
        self.items.len() as ItemId - 1
    }

    /// Whether the state at `start` takes any category as its next daughter, and learns nothing.
    fn is_indifferent(&self, start: Ref) -> bool {
        let (daughter, words) = (term::root(start, 1), self.heap.term(start));
        let cell = self.heap.cell(daughter);
        let refers_to_it = |at: Ref| {
            self.heap.cell(at).is_reference() && self.heap.cell(at).target(at) == daughter
        };
        cell.is_leaf()
            && cell.ty() == Type::STRUCTURE
            && !(start + 2..start + words.len() as Ref).any(refers_to_it)
    }

    /// The category at the root that `build` returns.
    pub fn category(
        &mut self,
        symbol: u32,
        build: impl FnOnce(&mut Heap<'a>) -> Outcome<Ref>,
    ) -> Result<ItemId, Limit> {
        let how = self.how(true);
        let frozen =
            self.heap.scoped(|heap| build(heap).and_then(|root| heap.freeze(&[root], how)));
        or_none(frozen.and_then(|()| self.intern(NONE, symbol, 0)))
    }

    /// The state before the first daughter of `rule`, or its category if it has none.
    pub fn rule(&mut self, number: u32) -> Result<ItemId, Limit> {
        if self.rules[number as usize] == UNKNOWN {
            let (grammar, rule) = (self.grammar, &self.grammar.rules[number as usize]);
            let words = grammar.term(rule.terms, self.detail);
            self.rules[number as usize] = match grammar.dots.get(rule.dot as usize) {
                None => self.category(rule.symbol, |heap| Ok(term::root(heap.load(words), 0)))?,
                Some(dot) => {
                    let term = self.heap.store(words);
                    self.push(
                        term,
                        rule.dot,
                        grammar.goals[dot.goal as usize].symbol,
                        grammar.daughters(rule.dot),
                    )
                }
            };
        }
        Ok(self.rules[number as usize])
    }

    /// The category of entry `number`. Its lemma is asked for only if it matters.
    #[inline]
    pub fn entry(
        &mut self,
        number: u32,
        lemma: impl FnOnce() -> Option<String>,
    ) -> Result<ItemId, Limit> {
        let Some(entry) = self.grammar.entries.get(number as usize) else {
            return Ok(NONE);
        };
        let attribute = self.grammar.symbols[entry.symbol as usize].lemma;
        if attribute != NONE && self.heap.is_kept(attribute, self.detail == Detail::Lean) {
            return self.load_entry(entry, lemma().as_deref());
        }
        if self.entries[number as usize] == UNKNOWN {
            self.entries[number as usize] = self.load_entry(entry, None)?;
        }
        Ok(self.entries[number as usize])
    }

    pub fn load_entry(&mut self, entry: &Entry, lemma: Option<&str>) -> Result<ItemId, Limit> {
        let (grammar, detail) = (self.grammar, self.detail);
        self.category(entry.symbol, |heap| {
            category::load_entry(&grammar, heap, entry, detail, lemma)
        })
    }

    pub fn given(&mut self, given: &Given, lemma: Option<&str>) -> Result<ItemId, Limit> {
        let grammar = self.grammar;
        self.category(given.symbol, |heap| given.load(&grammar, heap, lemma))
    }

    /// What `state` becomes when `category` is its next daughter.
    #[inline]
    pub fn advance(
        &mut self,
        state: ItemId,
        category: ItemId,
        budget: &mut Budget,
    ) -> Result<ItemId, Limit> {
        let known = match self.successors[state as usize] {
            NONE => self.transitions.get(state, category),
            successor => successor,
        };
        if known == UNKNOWN { self.learn(state, category, budget) } else { Ok(known) }
    }

    #[inline(never)]
    fn learn(
        &mut self,
        state: ItemId,
        category: ItemId,
        budget: &mut Budget,
    ) -> Result<ItemId, Limit> {
        let result = self.unify(state, category, budget)?;
        match &mut self.successors[state as usize] {
            &mut NONE => self.transitions.insert(state, category, result),
            successor => *successor = result,
        }
        Ok(result)
    }

    /// As [`Self::advance`], for a caller that remembers the result itself.
    pub fn open(
        &mut self,
        state: ItemId,
        category: ItemId,
        budget: &mut Budget,
    ) -> Result<ItemId, Limit> {
        match self.successors[state as usize] {
            NONE => self.unify(state, category, budget),
            _ => self.advance(state, category, budget),
        }
    }

    /// As [`Self::advance`], without looking at what is remembered.
    pub fn unify(
        &mut self,
        state: ItemId,
        category: ItemId,
        budget: &mut Budget,
    ) -> Result<ItemId, Limit> {
        let (state, category) = (self[state], self[category]);
        let Some(&dot) = self.grammar.dots.get(state.dot as usize).filter(|_| category.dot == NONE)
        else {
            return Ok(NONE);
        };
        self.unifications.computed += 1;
        self.roots.clear();
        self.roots.push(term::root(state.term, 0));
        self.roots.extend((2..=state.wanted).map(|index| term::root(state.term, index)));
        let how = self.how(dot.next == NONE);
        let frozen = self.heap.scoped(|heap| {
            heap.open(state.term);
            heap.open(category.term);
            heap.unify(term::root(state.term, 1), term::root(category.term, 0))?;
            heap.freeze(&self.roots, how)
        });
        budget.work(self.heap.take_effort())?;
        let symbol = match self.grammar.dots.get(dot.next as usize) {
            Some(next) => self.grammar.goals[next.goal as usize].symbol,
            None => dot.symbol,
        };
        or_none(frozen.and_then(|()| self.intern(dot.next, symbol, state.wanted - 1)))
    }

    /// Whether two categories unify.
    pub fn compatible(&mut self, a: ItemId, b: ItemId) -> Result<bool, Limit> {
        if a == b || self[a].symbol != self[b].symbol {
            return Ok(a == b);
        }
        let known = self.transitions.get(a, b);
        if known != UNKNOWN {
            return Ok(known != NONE);
        }
        let (terms, how) = ([self[a].term, self[b].term], self.how(true));
        let known = or_none(self.heap.scoped(|heap| {
            terms.iter().for_each(|&term| heap.open(term));
            heap.unify(term::root(terms[0], 0), term::root(terms[1], 0))?;
            heap.freeze(&[], how).map(|()| a)
        }))?;
        self.transitions.insert(a, b, known);
        Ok(known != NONE)
    }

    /// The edge vector of a category, or of the daughter that a state wants next.
    #[inline]
    pub fn vector(&mut self, id: ItemId) -> &EdgeVector {
        if self.vector_of[id as usize] == NONE {
            self.make_vector(id);
        }
        &self.vectors[self.vector_of[id as usize] as usize]
    }

    fn make_vector(&mut self, id: ItemId) {
        let (item, index) = (self[id], self.grammar.index);
        let family = &self.grammar.families[item.symbol as usize];
        let fill = self.grammar.vectors(family).map_or(&[0; 8], |([fill, _], _)| fill);
        let probes = &index.probes[family.probes[0] as usize..family.probes[1] as usize];
        let root = (self.heap.term(item.term), u32::from(item.dot != NONE));
        self.vector_of[id as usize] = self.vectors.len() as u32;
        self.vectors.push(self.prober.vector(
            &self.heap,
            root,
            probes,
            |list| index.witnesses.get(list),
            fill,
        ));
    }

    /// Calls `found` with each goal whose vector unifies with that of `category`.
    pub fn matching_goals(&mut self, category: ItemId, mut found: impl FnMut(u32)) {
        let family = &self.grammar.families[self[category].symbol as usize];
        let Some((blocks, goals)) = self.grammar.vectors(family) else {
            return (family.goals[0]..family.goals[1]).for_each(found);
        };
        let query = *self.vector(category);
        for (first, chunk) in (family.goals[0]..).step_by(64).zip(goals.chunks(64)) {
            ones(self.grammar.techniques.simd.unify_many(&query, chunk, blocks))
                .for_each(|at| found(first + at as u32));
        }
    }

    /// Whether `category` is known to have a gap.
    pub fn is_gapped(&mut self, category: ItemId) -> bool {
        let grammar = self.grammar;
        let family = &grammar.families[self[category].symbol as usize];
        let gapless = grammar.index.vectors.get(family.gapless as usize);
        gapless.zip(grammar.vectors(family)).is_some_and(|(gapless, (blocks, _))| {
            grammar.techniques.simd.unify_many(self.vector(category), &[*gapless], blocks) == 0
        })
    }

    /// Whether the vectors of `state` and `category` unify.
    pub fn may_advance(&mut self, state: ItemId, category: ItemId) -> bool {
        let family = &self.grammar.families[self[category].symbol as usize];
        self[state].symbol == self[category].symbol
            && self.grammar.vectors(family).is_none_or(|(blocks, _)| {
                let (query, candidate) = (*self.vector(category), *self.vector(state));
                self.grammar.techniques.simd.unify_many(&query, &[candidate], blocks) == 1
            })
    }
}
