//! Categories and partly matched rules, each stored once, and the transitions between them.
//!
//! An *item* is a canonical term. It is a *category*, or a *state*: a mother and the daughters
//! that are still wanted. The chart works on item numbers, and a state meets a category in the
//! unifier only the first time. Nothing here depends on a sentence or a position.

mod combine;
mod transitions;
mod vectors;

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use transitions::Transitions;
pub(crate) use transitions::{Known, Transition};
use vectors::Vectors;

use super::dot_after;
use super::graph::RuleId;
use crate::Limit;
use crate::archive::layout::{Dot, Entry};
use crate::archive::{Detail, Grammar};
use crate::ids::{Id, IdVec, Maybe, halves, id, low, narrow, wide};
use crate::input::category::{self, Given};
use crate::limits::{Budget, Holder};
use crate::term;
use crate::term::cell::{Ref, Type};
use crate::unify::{Failure, Freeze, Heap, Outcome, SkeletonId, Wirings};

id! {
    /// An item of one [`Items`].
    pub(crate) struct ItemId;
}

#[derive(Clone, Copy)]
pub(crate) struct Item {
    pub term: Ref,
    /// The dot of a state. A category has none.
    pub dot: Maybe<u32>,
    /// The symbol of the category, or of the daughter that the state wants next.
    pub symbol: u32,
    /// The number of daughters that a state still wants.
    pub wanted: u32,
    skeleton: Maybe<SkeletonId>,
}

impl Item {
    #[inline]
    pub fn is_category(&self) -> bool {
        self.dot.is_none()
    }
}

/// What an item becomes with a daughter.
#[derive(Clone, Copy)]
enum Successor {
    /// That depends on the daughter.
    Depends,
    /// The state asks nothing of its next daughter, and has not yet had one.
    Untried,
    /// The state asks nothing of its next daughter, and becomes this.
    Always(ItemId),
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
    items: IdVec<ItemId, Item>,
    /// The items with their hashes.
    interned: HashTable<(u32, ItemId)>,
    transitions: Transitions,
    successors: IdVec<ItemId, Successor>,
    vectors: Vectors,
    /// `None` where they cannot be used, or are of no use.
    wirings: Option<Wirings>,
    /// The state before each rule's first daughter, and the category of each entry.
    rules: IdVec<RuleId, Transition>,
    entries: Vec<Transition>,
    roots: Vec<Ref>,
}

/// The result of a unification, which is `None` after a clash.
fn unless_clash<T>(outcome: Outcome<T>) -> Result<Option<T>, Limit> {
    match outcome {
        Ok(result) => Ok(Some(result)),
        Err(Failure::TooLarge) => Err(Limit::Structure),
        Err(_) => Ok(None),
    }
}

impl std::ops::Index<ItemId> for Items<'_> {
    type Output = Item;

    #[inline]
    fn index(&self, item: ItemId) -> &Item {
        &self.items[item]
    }
}

impl<'a> Items<'a> {
    pub fn new(grammar: Grammar<'a>, detail: Detail) -> Self {
        let is_wired = grammar.techniques.wirings
            && !grammar.signature.words.is_empty()
            && !grammar.signature.well_formed
            && !grammar.has_constraints();
        Self {
            wirings: is_wired.then(Wirings::default),
            grammar,
            heap: grammar.heap(),
            detail,
            unifications: Default::default(),
            items: IdVec::new(),
            interned: HashTable::new(),
            transitions: Default::default(),
            successors: IdVec::new(),
            vectors: Vectors::default(),
            rules: vec![Transition::UNKNOWN; grammar.rules.len()].into(),
            entries: vec![Transition::UNKNOWN; grammar.entries.len()],
            roots: Vec::new(),
        }
    }

    /// About how much memory the items and transitions take.
    pub fn bytes(&self) -> usize {
        let tables = self.transitions.size() + self.wirings.as_ref().map_or(0, Wirings::size);
        (self.heap.size() + tables + self.items.len() * 16) * size_of::<u64>()
    }

    /// The number of the dot of `state`.
    pub fn dot_number(&self, state: ItemId) -> u32 {
        self[state].dot.get().expect("a state has a dot")
    }

    /// The dot of `state`.
    pub fn dot(&self, state: ItemId) -> &'a Dot {
        &self.grammar.dots[wide(self.dot_number(state))]
    }

    fn how(&self, complete: bool) -> Freeze<'a> {
        Freeze { complete, ..Freeze::WHOLE.without(self.grammar.restrictor(self.detail)) }
    }

    /// The item of the term that was frozen last, whose `skeleton` may be known.
    fn intern(
        &mut self,
        (dot, symbol, wanted): (Maybe<u32>, u32, u32),
        skeleton: Option<SkeletonId>,
    ) -> Outcome<ItemId> {
        let frozen = self.heap.frozen();
        let bytes = bytemuck::cast_slice::<u64, u8>(frozen);
        let hash = low(FxBuildHasher.hash_one((dot, symbol, bytes)) >> 16);
        let spread = |hash: u32| halves(hash, hash);
        let is_same = |&(other, id): &(u32, ItemId)| {
            let item = &self.items[id];
            other == hash
                && (item.dot, item.symbol) == (dot, symbol)
                && self.heap.term(item.term) == frozen
        };
        if let Some(&(_, id)) = self.interned.find(spread(hash), is_same) {
            return Ok(id);
        }
        self.heap.check_capacity()?;
        let term = self.heap.store_frozen();
        let id = self.push(Item { term, dot, symbol, wanted, skeleton: skeleton.into() });
        self.interned.insert_unique(spread(hash), (hash, id), |&(hash, _)| spread(hash));
        Ok(id)
    }

    fn push(&mut self, mut item: Item) -> ItemId {
        debug_assert_eq!(item.is_category(), item.wanted == 0, "just the states want daughters");
        // A wiring takes the number of daughters from the skeleton, and a damaged rule may have more.
        if let Some(wirings) = self.wirings.as_mut().filter(|_| item.skeleton.is_none())
            && let words = self.heap.term(item.term)
            && term::root_count(words) == item.wanted + 1
        {
            item.skeleton = wirings.skeleton(&self.heap, words).into();
        }
        let is_indifferent = item.wanted > 0 && self.is_indifferent(item.term);
        self.successors.push(if is_indifferent { Successor::Untried } else { Successor::Depends });
        self.vectors.add_item();
        self.items.push(item)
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
            && !start.until(start + narrow(words.len())).skip(2).any(refers_to_it)
    }

    /// The category at the root that `build` returns.
    pub fn category(
        &mut self,
        symbol: u32,
        build: impl FnOnce(&mut Heap<'a>) -> Outcome<Ref>,
    ) -> Result<Option<ItemId>, Limit> {
        let how = self.how(true);
        let frozen =
            self.heap.scoped(|heap| build(heap).and_then(|root| heap.freeze(&[root], how)));
        unless_clash(frozen.and_then(|()| self.intern((Maybe::NONE, symbol, 0), None)))
    }

    /// The state before the first daughter of `rule`, or its category if it has none.
    pub fn rule(&mut self, number: RuleId) -> Result<Option<ItemId>, Limit> {
        if let Some(item) = self.rules[number].result() {
            return Ok(item);
        }
        let (grammar, rule) = (self.grammar, &self.grammar.rules[number.index()]);
        let words = grammar.term(rule.terms, self.detail);
        let item = match grammar.dots.get(wide(rule.dot)) {
            None => self.category(rule.symbol, |heap| Ok(term::root(heap.load(words), 0)))?,
            Some(dot) => {
                let (wanted, symbol) =
                    (grammar.daughters(rule.dot), grammar.goals[wide(dot.goal)].symbol);
                let term = self.store_rule(words, wanted + 1).map_err(|_| Limit::Structure)?;
                let (dot, skeleton) = (Maybe::some(rule.dot), Maybe::NONE);
                Some(self.push(Item { term, dot, symbol, wanted, skeleton }))
            }
        };
        self.rules[number] = Transition::to(item);
        Ok(item)
    }

    /// Stores the term of a rule with so many `roots`, made lean here if the archive has it full.
    fn store_rule(&mut self, words: &[u64], roots: u32) -> Outcome<Ref> {
        if self.detail == Detail::Full || self.grammar.stores_lean_terms() {
            return Ok(self.heap.store(words));
        }
        let how = self.how(false);
        self.heap.scoped(|heap| {
            let roots = Vec::from_iter(term::root(heap.load(words), 0).run(roots));
            heap.freeze(&roots, how)
        })?;
        Ok(self.heap.store_frozen())
    }

    /// The category of entry `number`. Its lemma is asked for only if it matters.
    #[inline]
    pub fn entry(
        &mut self,
        number: u32,
        lemma: impl FnOnce() -> Option<String>,
    ) -> Result<Option<ItemId>, Limit> {
        let Some(entry) = self.grammar.entries.get(wide(number)) else {
            return Ok(None);
        };
        let attribute = self.grammar.symbols[wide(entry.symbol)].lemma;
        if attribute.get().is_some_and(|lemma| !self.grammar.restrictor(self.detail).omits(lemma)) {
            return self.load_entry(entry, lemma().as_deref());
        }
        if let Some(category) = self.entries[wide(number)].result() {
            return Ok(category);
        }
        let category = self.load_entry(entry, None)?;
        self.entries[wide(number)] = Transition::to(category);
        Ok(category)
    }

    pub fn load_entry(
        &mut self,
        entry: &Entry,
        lemma: Option<&str>,
    ) -> Result<Option<ItemId>, Limit> {
        let (grammar, detail) = (self.grammar, self.detail);
        self.category(entry.symbol, |heap| {
            category::load_entry(&grammar, heap, entry, detail, lemma)
        })
    }

    pub fn given(&mut self, given: &Given, lemma: Option<&str>) -> Result<Option<ItemId>, Limit> {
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
    ) -> Result<Option<ItemId>, Limit> {
        let known = match self.successors[state] {
            Successor::Depends => self.transitions.get(state, category).get(),
            Successor::Untried => Known::Unknown,
            Successor::Always(item) => Known::Leads(item),
        };
        match known {
            Known::Unknown => self.learn(state, category, budget),
            Known::Clash => Ok(None),
            Known::Leads(item) => Ok(Some(item)),
        }
    }

    /// Starts to fetch what [`Self::advance`] will read.
    #[inline]
    pub fn expect_advance(&self, state: ItemId, category: ItemId) {
        self.transitions.expect(state, category);
    }

    #[inline(never)]
    fn learn(
        &mut self,
        state: ItemId,
        category: ItemId,
        budget: &mut Budget,
    ) -> Result<Option<ItemId>, Limit> {
        let result = self.unify(state, category, budget)?;
        if self.transitions.size() * size_of::<u64>() > budget.spare_bytes() {
            self.transitions = Transitions::default();
        }
        match &mut self.successors[state] {
            Successor::Depends => self.transitions.insert(state, category, result),
            successor => *successor = result.map_or(Successor::Depends, Successor::Always),
        }
        Ok(result)
    }

    /// As [`Self::advance`], for a caller that remembers the result itself.
    pub fn open(
        &mut self,
        state: ItemId,
        category: ItemId,
        budget: &mut Budget,
    ) -> Result<Option<ItemId>, Limit> {
        match self.successors[state] {
            Successor::Depends => self.unify(state, category, budget),
            _ => self.advance(state, category, budget),
        }
    }

    /// As [`Self::advance`], without looking at what is remembered.
    pub fn unify(
        &mut self,
        state: ItemId,
        category: ItemId,
        budget: &mut Budget,
    ) -> Result<Option<ItemId>, Limit> {
        let (state, category) = (self[state], self[category]);
        let Some(dot) = state.dot.get().filter(|_| category.is_category()) else {
            return Ok(None);
        };
        let dot = &self.grammar.dots[wide(dot)];
        let next = dot_after(dot);
        self.unifications.computed += 1;
        let frozen = self.combine([state, category], self.how(next.is_none()));
        budget.work(self.heap.take_effort())?;
        budget.hold(Holder::Structures, self.bytes())?;
        let symbol = match next.get() {
            Some(next) => self.grammar.goals[wide(self.grammar.dots[wide(next)].goal)].symbol,
            None => dot.symbol,
        };
        unless_clash(frozen.and_then(|it| self.intern((next, symbol, state.wanted - 1), it)))
    }

    /// Whether two categories unify.
    pub fn compatible(&mut self, a: ItemId, b: ItemId) -> Result<bool, Limit> {
        if a == b || self[a].symbol != self[b].symbol {
            return Ok(a == b);
        }
        if let Some(known) = self.transitions.get(a, b).result() {
            return Ok(known.is_some());
        }
        let (terms, how) = ([self[a].term, self[b].term], self.how(true));
        let known = unless_clash(self.heap.scoped(|heap| {
            terms.iter().for_each(|&term| heap.open(term));
            heap.unify(term::root(terms[0], 0), term::root(terms[1], 0))?;
            heap.freeze(&[], how).map(|()| a)
        }))?;
        self.transitions.insert(a, b, known);
        Ok(known.is_some())
    }
}
