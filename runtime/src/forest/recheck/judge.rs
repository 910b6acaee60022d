//! Unifies the derivations of a TDL grammar exactly, each distinct local tree once.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Limit;
use crate::archive::{Detail, Grammar};
use crate::chart::ItemId;
use crate::chart::graph::{LeafId, RuleId};
use crate::ids::{Id, IdVec, Maybe, narrow};
use crate::input::lexical::{Lattice, Origin, StepId};
use crate::limits::{Budget, Holder};
use crate::semantics::idioms::Idioms;
use crate::signature::Restrictor;
use crate::term::{self, cell::Ref};
use crate::unify::{Failure, Folder, Freeze, Heap, Outcome};

/// Why a [`Judge`] gave no verdict.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Undecided {
    Limit(Limit),
    /// A rule or a root looks into what is folded. Only a judge of whole signs can go on.
    Folded,
}

impl From<Limit> for Undecided {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// What a derivation must be at its top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Reading,
    /// Any sign.
    Phrase,
}

/// What a derivation gives, as far as other derivations can tell.
#[derive(Clone, Copy)]
enum Item {
    /// A lexical sign, with its root once that is needed.
    Word(StepId, Maybe<Ref>),
    /// The start of a term.
    Phrase(Ref),
    /// A rule or a state, and one more daughter that is not its last. It has no term of its own.
    State(Opener, ItemId),
}

/// What takes a daughter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Opener {
    Rule(RuleId),
    State(ItemId),
}

/// The exact signs of one sentence at a time.
pub(crate) struct Judge<'a> {
    grammar: Grammar<'a>,
    heap: Heap<'a>,
    folder: Folder,
    /// What is folded.
    restrictor: &'a Restrictor,
    /// The start of each rule's term in the heap, once it is there.
    rules: IdVec<RuleId, Maybe<Ref>>,
    roots: Vec<Box<[u64]>>,

    items: IdVec<ItemId, Item>,
    words: FxHashMap<StepId, ItemId>,
    phrases: HashTable<(u64, ItemId)>,
    transitions: FxHashMap<(Opener, ItemId), Maybe<ItemId>>,
    readings: FxHashMap<ItemId, bool>,
    daughters: Vec<ItemId>,
}

impl<'a> Judge<'a> {
    /// A judge whose readings must unify with one of the terms `roots`.
    pub fn new(grammar: Grammar<'a>, roots: Vec<Box<[u64]>>) -> Self {
        Self {
            grammar,
            heap: grammar.heap(),
            folder: Folder::default(),
            restrictor: Restrictor::NONE,
            rules: IdVec::new(),
            roots,
            items: IdVec::new(),
            words: Default::default(),
            phrases: HashTable::new(),
            transitions: Default::default(),
            readings: Default::default(),
            daughters: Vec::new(),
        }
    }

    /// Gives back its memory if that is more than `bytes`.
    pub fn shrink_to(&mut self, bytes: usize) {
        if self.bytes() > bytes {
            *self = Self::new(self.grammar, std::mem::take(&mut self.roots));
        }
    }

    /// Does `work` with folded signs, and again with whole ones if it must. No item outlasts it.
    pub fn decide<T>(
        &mut self,
        budget: &mut Budget,
        mut work: impl FnMut(&mut Self, &mut Budget) -> Result<T, Undecided>,
    ) -> Result<T, Limit> {
        for restrictor in [self.grammar.signature.lean(), Restrictor::NONE] {
            self.restart(restrictor, budget.limits().structure);
            match work(self, budget) {
                Ok(result) => return Ok(result),
                Err(Undecided::Limit(limit)) => return Err(limit),
                Err(Undecided::Folded) => {}
            }
        }
        unreachable!("whole signs have nothing folded")
    }

    fn restart(&mut self, restrictor: &'a Restrictor, cells: usize) {
        self.heap.clear();
        self.heap.allow(cells);
        self.restrictor = restrictor;
        self.rules.clear();
        self.items.clear();
        self.words.clear();
        self.phrases.clear();
        self.transitions.clear();
        self.readings.clear();
    }

    /// Whether its signs are folded, and not whole.
    pub fn folds(&self) -> bool {
        !self.restrictor.is_empty()
    }

    /// About how many bytes it holds.
    pub fn bytes(&self) -> usize {
        self.heap.size() * 20 + self.items.len() * 48 + self.transitions.len() * 32
    }

    /// Whether `item` is a sign, and not a state.
    pub fn is_sign(&self, item: ItemId) -> bool {
        !matches!(self.items[item], Item::State(..))
    }

    pub fn leaf(&mut self, leaf: LeafId) -> ItemId {
        self.word(StepId(leaf.0))
    }

    fn word(&mut self, step: StepId) -> ItemId {
        *self.words.entry(step).or_insert_with(|| self.items.push(Item::Word(step, Maybe::NONE)))
    }

    /// What `opener` becomes with `daughter`, unless they cannot be.
    pub fn advance(
        &mut self,
        (opener, daughter): (Opener, ItemId),
        lattice: &Lattice,
        budget: &mut Budget,
    ) -> Result<Option<ItemId>, Undecided> {
        if let Some(known) = self.transitions.get(&(opener, daughter)) {
            return Ok(known.get());
        }
        let rule = self.list_daughters(opener, daughter);
        let wanted = self.grammar.daughters(self.grammar.rules[rule.index()].dot);
        let result = if let Item::Word(step, _) = self.items[daughter]
            && let Some(above) = lattice.above(step, rule.0)
        {
            Some(self.word(above))
        } else {
            let is_last = narrow(self.daughters.len()) == wanted;
            let mother = match verdict(self.unify(rule, is_last, lattice))? {
                Some(()) if is_last => verdict(self.intern())?,
                holds => holds.map(|()| self.items.push(Item::State(opener, daughter))),
            };
            budget.work(self.heap.take_effort())?;
            budget.hold(Holder::Forest, self.bytes())?;
            mother
        };
        self.transitions.insert((opener, daughter), result.into());
        Ok(result)
    }

    /// Lists the daughters that `opener` has and then `last`, and returns its rule.
    fn list_daughters(&mut self, mut opener: Opener, last: ItemId) -> RuleId {
        self.daughters.clear();
        self.daughters.push(last);
        loop {
            match opener {
                Opener::Rule(rule) => {
                    self.daughters.reverse();
                    return rule;
                }
                Opener::State(state) => {
                    let Item::State(before, daughter) = self.items[state] else {
                        unreachable!("the left part of a link is a state");
                    };
                    self.daughters.push(daughter);
                    opener = before;
                }
            }
        }
    }

    /// The root of a sign in the heap.
    fn root(&mut self, item: ItemId, lattice: &Lattice) -> Ref {
        match &mut self.items[item] {
            Item::Word(step, root) => {
                let at = root.get().unwrap_or_else(|| lattice.load(*step, &mut self.heap));
                *root = Maybe::some(at);
                at
            }
            Item::Phrase(start) => term::root(*start, 0),
            Item::State(..) => unreachable!("a daughter is a sign"),
        }
    }

    /// Unifies `rule` with the listed daughters, and freezes its mother if they `are_all`.
    fn unify(&mut self, rule: RuleId, are_all: bool, lattice: &Lattice) -> Outcome {
        let words = self.grammar.term(self.grammar.rules[rule.index()].terms, Detail::Full);
        let stored = self.rules.reach(rule, Maybe::NONE);
        let start = stored.get().unwrap_or_else(|| self.heap.store(words));
        *stored = Maybe::some(start);
        let mut roots = Vec::with_capacity(self.daughters.len());
        for at in 0..self.daughters.len() {
            let daughter = self.daughters[at];
            roots.push(match self.items[daughter] {
                // Equal phrases over two spans are one item, but must not share their nodes.
                Item::Phrase(start) if self.daughters[..at].contains(&daughter) => {
                    let words = self.heap.term(start).to_vec();
                    term::root(self.heap.store(&words), 0)
                }
                _ => self.root(daughter, lattice),
            });
        }
        let Self { heap, folder, daughters, restrictor, .. } = self;
        heap.scoped(|heap| {
            for (at, root) in (1..).zip(roots) {
                heap.unify(term::root(start, at), root)?;
            }
            if !are_all {
                return Ok(());
            }
            let (mother, count) = (term::root(start, 0), narrow(daughters.len()));
            folder.fold(heap, (mother, term::root(start, 1).run(count)), restrictor)?;
            heap.freeze(&[mother], Freeze::COMPLETE)
        })
    }

    /// The item of the term that was frozen last.
    fn intern(&mut self) -> Outcome<ItemId> {
        let frozen = self.heap.frozen();
        let hash = FxBuildHasher.hash_one(bytemuck::cast_slice::<u64, u8>(frozen));
        let is_same = |&(other, item): &(u64, ItemId)| {
            other == hash
                && matches!(self.items[item], Item::Phrase(at) if self.heap.term(at) == frozen)
        };
        if let Some(&(_, item)) = self.phrases.find(hash, is_same) {
            return Ok(item);
        }
        self.heap.check_capacity()?;
        let item = self.items.push(Item::Phrase(self.heap.store_frozen()));
        self.phrases.insert_unique(hash, (hash, item), |known| known.0);
        Ok(item)
    }

    /// Whether the sign `item` is what `goal` asks for.
    pub fn meets(
        &mut self,
        goal: Goal,
        item: ItemId,
        lattice: &Lattice,
    ) -> Result<bool, Undecided> {
        if goal == Goal::Phrase {
            return Ok(true);
        } else if let Some(&known) = self.readings.get(&item) {
            return Ok(known);
        } else if let Item::Word(step, _) = self.items[item]
            && matches!(lattice.step(step).origin, Origin::Entry(_))
        {
            // As in ACE, an entry that no rule has applied to is not a reading.
            return Ok(false);
        }
        let (sign, mut is_reading) = (self.root(item, lattice), false);
        for root in &self.roots {
            let outcome = self.heap.scoped(|heap| {
                let root = term::root(heap.load(root), 0);
                heap.unify(root, sign)
            });
            if verdict(outcome)?.is_some() {
                is_reading = true;
                break;
            }
        }
        is_reading = is_reading && self.has_whole_idioms(sign)?;
        self.readings.insert(item, is_reading);
        Ok(is_reading)
    }

    /// The check needs the whole semantics, unless the grammar exempts the sign.
    fn has_whole_idioms(&mut self, sign: Ref) -> Result<bool, Undecided> {
        let Some(idioms) = Idioms::of(self.grammar) else { return Ok(true) };
        if verdict(idioms.exempts(&mut self.heap, sign))? == Some(true) {
            return Ok(true);
        } else if self.folds() {
            return Err(Undecided::Folded);
        }
        Ok(verdict(idioms.accepts(&mut self.heap, sign))? == Some(true))
    }
}

/// `None` after a clash.
fn verdict<T>(outcome: Outcome<T>) -> Result<Option<T>, Undecided> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Failure::TooLarge) => Err(Limit::Structure.into()),
        Err(Failure::Folded) => Err(Undecided::Folded),
        Err(Failure::Clash | Failure::Needs(_)) => Ok(None),
    }
}
