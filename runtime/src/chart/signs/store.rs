//! Sketches, each stored once, and what the rules make of them.
//!
//! A *category* is the sketch of a sign. A *state* is a mother and the daughters that it still
//! wants, in the order in which it takes them. Nothing here depends on a sentence or a position.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::rules::{PhraseRule, PhraseRuleId, phrase_rules};
use crate::archive::Grammar;
use crate::bits::{CheckVector, Simd};
use crate::chart::items::Unifications;
use crate::chart::sketch::{Cell, Importer, QuickCheck, Scratch, Side, Sorts, Tutor};
use crate::ids::{Id, IdVec, Ids, Maybe, halves, high, id, make_room, narrow, wide};
use crate::term::TermView;

id! {
    /// A category or a state.
    pub(super) struct SketchId;
    /// A rule that the quick check lets a category be the first to enter.
    pub(super) struct OpeningId;
}

#[derive(Clone, Copy)]
struct Stored {
    start: u32,
    end: u32,
    /// The daughters that a state wants, or 0.
    wanted: u32,
    /// The revision of the quick check that its vector is from.
    revision: u16,
    /// Those of a category, once they are listed.
    first_opening: Maybe<OpeningId>,
    openings_end: OpeningId,
}

impl Stored {
    #[inline]
    fn range(&self) -> Range<usize> {
        wide(self.start)..wide(self.end)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Opening {
    pub rule: PhraseRuleId,
    /// Whether the rule takes the category and what it then becomes, once that is known.
    pub result: Option<Maybe<SketchId>>,
}

pub(super) struct Store<'a> {
    pub simd: Simd,
    pub rules: IdVec<PhraseRuleId, PhraseRule<'a>>,
    /// The states of the rules before any daughter, and the sketches of the roots.
    initial: IdVec<PhraseRuleId, SketchId>,
    roots: Vec<SketchId>,
    /// For each rule, the vectors of the daughters that it takes first and second.
    first_wanted: Vec<CheckVector>,
    pub second_wanted: IdVec<PhraseRuleId, CheckVector>,
    /// The category that every sign fits. It is the last sketch that [`Self::clear`] keeps.
    pub anything: SketchId,

    scratch: Scratch<'a>,
    importer: Importer,
    check: QuickCheck,
    found: Vec<u32>,

    cells: Vec<Cell>,
    stored: IdVec<SketchId, Stored>,
    vectors: IdVec<SketchId, CheckVector>,
    /// The sketches with their hashes.
    interned: HashTable<(u32, SketchId)>,
    pub openings: IdVec<OpeningId, Opening>,
    transitions: FxHashMap<(SketchId, SketchId), Maybe<SketchId>>,
    pub unifications: Unifications,
}

impl<'a> Store<'a> {
    /// The sketches of the rules of `grammar`, and of the terms `roots`.
    pub fn new(grammar: &Grammar<'a>, roots: &[Box<[u64]>]) -> Self {
        let (signature, rules) = (grammar.signature, phrase_rules(grammar));
        let roots = Vec::from_iter(roots.iter().map(|words| TermView { signature, words }));
        let daughters =
            rules.iter().flat_map(|rule| (1..=rule.daughters).map(|at| (rule.term, at)));
        let wanted = daughters.chain(roots.iter().map(|&root| (root, 0)));
        let wanted = Vec::from_iter(wanted.map(|(term, at)| (term, term.root(at))));
        let mothers = Vec::from_iter(rules.iter().map(|rule| rule.term.ty(rule.term.root(0))));
        let mut sorts = Sorts::new(signature, grammar.constraints());
        let tutor = if grammar.techniques.vectors { Tutor::default() } else { Tutor::idle() };
        let mut store = Self {
            simd: grammar.techniques.simd,
            initial: IdVec::new(),
            roots: Vec::new(),
            first_wanted: vec![CheckVector::default(); rules.len()],
            second_wanted: vec![CheckVector::default(); rules.len()].into(),
            rules,
            anything: SketchId(0),
            importer: Importer::new(&mut sorts, &wanted, &mothers),
            scratch: Scratch::new(sorts),
            check: QuickCheck::new(tutor),
            found: Vec::new(),
            cells: Vec::new(),
            stored: IdVec::new(),
            vectors: IdVec::new(),
            interned: HashTable::new(),
            openings: IdVec::new(),
            transitions: Default::default(),
            unifications: Default::default(),
        };
        for rule in store.rules.ids() {
            let rule = store.rules[rule];
            let state = store.import(rule.term, Some(0), &rule.order());
            store.initial.push(state);
        }
        store.roots = roots.into_iter().map(|root| store.import(root, None, &[0])).collect();
        store.scratch.tidy(&store.importer.anything(), 1);
        store.anything = store.push(0);
        store.interned.clear();
        store
    }

    fn import(&mut self, term: TermView, given: Option<u32>, wanted: &[u32]) -> SketchId {
        let cells = self.importer.signs(&mut self.scratch.sorts, term, given, wanted);
        let roots = wanted.len() + usize::from(given.is_some());
        self.scratch.tidy(&cells, roots);
        self.intern(narrow(roots - 1))
    }

    /// The category of the sign that is the one root of `words`.
    pub fn category(&mut self, words: &[u64]) -> SketchId {
        self.import(TermView { signature: self.scratch.sorts.signature, words }, Some(0), &[])
    }

    /// About how many bytes it holds.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
            + self.stored.len() * (size_of::<Stored>() + size_of::<CheckVector>())
            + self.openings.len() * size_of::<Opening>()
            + self.interned.len() * 16
            + self.transitions.len() * 24
    }

    /// Whether it should make way for a new one before the next sentence.
    pub fn is_worn(&self) -> bool {
        self.scratch.sorts.are_crowded()
    }

    /// Forgets all sketches but those of the grammar. What the quick check has learnt stays.
    pub fn clear(&mut self) {
        self.stored.as_mut_vec().truncate(self.anything.index() + 1);
        self.stored[self.anything].first_opening = Maybe::NONE;
        self.vectors.as_mut_vec().truncate(self.stored.len());
        self.cells.truncate(self.stored[self.anything].range().end);
        self.interned.clear();
        self.openings.clear();
        self.transitions.clear();
    }

    /// The number of daughters that a state still wants. It is 0 for a category.
    #[inline]
    pub fn wanted(&self, id: SketchId) -> u32 {
        self.stored[id].wanted
    }

    /// The id of the latest copy.
    fn intern(&mut self, wanted: u32) -> SketchId {
        let copy = self.scratch.frozen();
        let hash = high(FxBuildHasher.hash_one(bytemuck::cast_slice::<_, u8>(copy)));
        let is_same = |&(other, id): &(u32, SketchId)| {
            other == hash
                && self.cells[self.stored[id].range()] == *copy
                && self.wanted(id) == wanted
        };
        if let Some(&(_, id)) = self.interned.find(halves(hash, hash), is_same) {
            return id;
        }
        let id = self.push(wanted);
        self.interned
            .insert_unique(halves(hash, hash), (hash, id), |&(hash, _)| halves(hash, hash));
        id
    }

    fn push(&mut self, wanted: u32) -> SketchId {
        let start = narrow(self.cells.len());
        make_room(&mut self.cells, self.scratch.frozen().len());
        make_room(self.vectors.as_mut_vec(), 1);
        make_room(self.stored.as_mut_vec(), 1);
        self.cells.extend_from_slice(self.scratch.frozen());
        self.vectors.push(CheckVector::default());
        let (end, first_opening) = (narrow(self.cells.len()), Maybe::NONE);
        self.stored.push(Stored {
            start,
            end,
            wanted,
            revision: 0,
            first_opening,
            openings_end: OpeningId(0),
        })
    }

    /// The vector of a category, or of the daughter that a state wants next.
    #[inline]
    pub fn vector(&mut self, id: SketchId) -> CheckVector {
        if self.stored[id].revision != self.check.revision() {
            let (root, side) =
                if self.wanted(id) == 0 { (0, Side::Given) } else { (1, Side::Wanted) };
            self.vectors[id] = self.make_vector(id, root, side);
            self.stored[id].revision = self.check.revision();
        }
        self.vectors[id]
    }

    #[inline(never)]
    fn make_vector(&mut self, id: SketchId, root: usize, side: Side) -> CheckVector {
        let sketch = &self.cells[self.stored[id].range()];
        self.check.vector(&mut self.scratch.sorts, sketch, root, side)
    }

    /// Lets the quick check put to use what it has learnt.
    #[inline]
    pub fn revise(&mut self) {
        if !self.check.revise() {
            return;
        }
        for rule in self.rules.ids() {
            self.first_wanted[rule.index()] = self.vector(self.initial[rule]);
            if self.rules[rule].daughters > 1 {
                self.second_wanted[rule] = self.make_vector(self.initial[rule], 2, Side::Wanted);
            }
        }
    }

    /// The openings of `category`, in the order of their rules.
    #[inline]
    pub fn openings(&mut self, category: SketchId) -> Ids<OpeningId> {
        let first = self.stored[category].first_opening.get().unwrap_or_else(|| {
            let (vector, first) = (self.vector(category), self.openings.next_id());
            self.simd.disjoint(&vector, &self.first_wanted, &mut self.found);
            let rules = self.found.iter().map(|&rule| PhraseRuleId(rule));
            self.openings.as_mut_vec().extend(rules.map(|rule| Opening { rule, result: None }));
            self.stored[category].first_opening = Maybe::some(first);
            self.stored[category].openings_end = self.openings.next_id();
            first
        });
        first.until(self.stored[category].openings_end)
    }

    /// What the rule of one of its openings becomes when `category` enters it.
    #[inline]
    pub fn open(&mut self, opening: OpeningId, category: SketchId) -> Option<SketchId> {
        let Opening { rule, result } = self.openings[opening];
        let result = result.unwrap_or_else(|| self.unify(self.initial[rule], category).into());
        self.openings[opening].result = Some(result);
        self.counted(result)
    }

    /// What `state` becomes when `category` is its next daughter.
    #[inline]
    pub fn advance(&mut self, state: SketchId, category: SketchId) -> Option<SketchId> {
        let result = self.transitions.get(&(state, category)).copied().unwrap_or_else(|| {
            let result = self.unify(state, category).into();
            self.transitions.insert((state, category), result);
            result
        });
        self.counted(result)
    }

    #[inline]
    fn counted(&mut self, result: Maybe<SketchId>) -> Option<SketchId> {
        self.unifications.tried += 1;
        self.unifications.passed += u64::from(result.is_some());
        result.get()
    }

    #[inline(never)]
    fn unify(&mut self, state: SketchId, category: SketchId) -> Option<SketchId> {
        debug_assert!(self.wanted(state) > 0 && self.wanted(category) == 0);
        self.unifications.computed += 1;
        let wanted = self.wanted(state);
        let [state, category] = [state, category].map(|id| &self.cells[self.stored[id].range()]);
        if !self.scratch.unify(state, 1, category) {
            self.check.tutor.study_clash(&mut self.scratch.sorts, (state, 1), category);
            return None;
        }
        self.scratch.freeze_without(wide(wanted) + 1, 1).then(|| self.intern(wanted - 1))
    }

    /// Whether `category` unifies with a root.
    pub fn is_rooted(&mut self, category: SketchId) -> bool {
        (0..self.roots.len()).any(|at| {
            let [root, category] =
                [self.roots[at], category].map(|id| &self.cells[self.stored[id].range()]);
            self.scratch.unify(root, 0, category)
        })
    }

    #[inline(never)]
    pub fn subsumes(&mut self, general: SketchId, special: SketchId) -> bool {
        let [general, special] = [general, special].map(|id| &self.cells[self.stored[id].range()]);
        let subsumes = self.scratch.subsumes(general, special);
        if !subsumes {
            self.check.tutor.study_difference(&mut self.scratch.sorts, general, special);
        }
        subsumes
    }
}
