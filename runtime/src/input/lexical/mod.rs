//! From the tokens of a sentence to the lexical edges of a TDL grammar, in ACE's stages.
//!
//! | Stage | Does |
//! | --- | --- |
//! | [`tokens`] | Tags the tokens, makes them feature structures, and maps them. |
//! | [`lookup`] | Finds their stems and entries, and unifies the tokens into those. |
//! | [`rules`] | Applies the lexical rules, as far as the spelling allows. |
//! | [`filters`] | Drops the edges that lack what they depend on, or that a rule filters out. |
//!
//! Every stage works on full structures, since a filter must see the edges that hold and no others.
//! [`Frames`] makes that cheap: words that differ only in their strings share all unifications.

mod filters;
mod lattice;
mod lookup;
mod rules;
mod tokens;

use std::ops::Range;

use rustc_hash::FxHashMap;

pub(crate) use self::lattice::{Lattice, Origin, SignId, StepId, Word};
use self::lookup::{Spelt, SpeltId};
use self::tokens::Mapped;
use super::Sentence;
use super::frames::{Frames, Job, JobSets, Structure, Text, items, reach};
use super::mapping::{Expressions, Rules};
use super::morphology::{FormId, Patterns};
use crate::archive::layout::{ArchivedInput, ListParts};
use crate::archive::{Grammar, InvalidSettings};
use crate::ids::{Id, IdVec, id, wide};
use crate::limits::{Budget, Holder};
use crate::signature::AttributeId;
use crate::{Limit, ParseError};

id! {
    struct LeafId;
    struct ItemId;
}

/// Finds the lexical edges of sentences, on one thread.
///
/// It remembers frames, recipes and the analyses of words, but no sentence. Its answers and their
/// order never depend on what it remembers.
pub(crate) struct Analyzer<'a> {
    grammar: Grammar<'a>,
    input: &'a ArchivedInput,
    patterns: Patterns<'a>,
    /// The path to a sign's list of words, and the parts of lists.
    orth: Option<(&'a [AttributeId], ListParts)>,
    generation: u64,

    frames: Frames<'a>,
    expressions: Expressions<'a>,
    token_rules: Rules<'a>,
    filter_rules: Rules<'a>,
    /// The generic entries that the frame of a token fails, and the lexical rules that a sign's does.
    refused_generics: JobSets,
    refused_rules: JobSets,
    /// The set of the lexical rules that need no spelling.
    unspelt: Vec<u64>,
    /// For each lexical rule, once asked: whether it hands on the values of the filters' conflicts.
    hands_on: Vec<Option<bool>>,
    spelt: IdVec<SpeltId, Spelt>,
    spelt_by_form: FxHashMap<Text, SpeltId>,
    /// By a rule, a stem, and the form that the rule was undone on.
    inflections: FxHashMap<(u32, Text, SpeltId, FormId), Option<Text>>,
}

/// The lexical edges of one sentence, finished or not.
#[derive(Default)]
struct Parsed {
    last_vertex: u32,
    leaves: IdVec<LeafId, Leaf>,
    items: Vec<Item>,
    /// The tokens of the leaves, by their index.
    tokens: Vec<u32>,
    places: Vec<Place>,
}

/// An entry over some tokens.
struct Leaf {
    entry: u32,
    start: u32,
    end: u32,
    tokens: Range<u32>,
    /// The analysis of its last word.
    last: SpeltId,
    /// If it has several words: the analysis of the first, and the entry's form in that.
    first: Option<(SpeltId, FormId)>,
}

/// An entry, or what a lexical rule has made of another item.
#[derive(Clone)]
struct Item {
    leaf: LeafId,
    structure: Structure,
    below: Option<Below>,
    /// The forms that its spelling rules can have led to, in [`Parsed::places`].
    places: Range<u32>,
}

impl Item {
    /// About the words that it takes besides its strings.
    const WORDS: usize = 6;
}

#[derive(Clone, Copy)]
struct Below {
    item: ItemId,
    /// The rule's number among all rules, and among the lexical rules.
    rule: u32,
    lexical: u32,
}

/// A form of one of the two words of a leaf that spelling rules change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Last(FormId),
    First(FormId),
}

impl<'a> Analyzer<'a> {
    /// The analyzer of `grammar`, which is a TDL grammar.
    pub fn new(grammar: Grammar<'a>) -> Result<Self, InvalidSettings> {
        let input = grammar.input.ok_or(InvalidSettings("it lacks an input stage"))?;
        let form = input.tokens.as_ref().map(|tokens| &tokens.form);
        let token_rules = Rules::new(&input.token_rules, form, 0);
        let lexical_rules = &grammar.productions.lexical_rules;
        let mut unspelt = vec![0; lexical_rules.len().div_ceil(64)];
        for (number, _) in lexical_rules.iter().enumerate().filter(|(_, rule)| rule.spells == 0) {
            unspelt[number / 64] |= 1 << (number % 64);
        }
        Ok(Self {
            grammar,
            input,
            patterns: Patterns::new(&input.spelling),
            orth: input.orth.as_ref().map(|path| &path[..]).zip(input.lists.first().copied()),
            generation: 0,
            frames: Frames::new(&grammar),
            expressions: Expressions::new(grammar.prepared()?),
            filter_rules: Rules::new(&input.filter_rules, None, token_rules.next_slot()),
            token_rules,
            refused_generics: JobSets::new(input.generics.len()),
            refused_rules: JobSets::new(lexical_rules.len()),
            unspelt,
            hands_on: vec![None; lexical_rules.len()],
            spelt: IdVec::new(),
            spelt_by_form: FxHashMap::default(),
            inflections: FxHashMap::default(),
        })
    }

    /// The lexical edges of `sentence`. If token mapping moves the vertices, `sentence` gets a
    /// token for each new position.
    pub fn lattice(
        &mut self,
        sentence: &mut Sentence,
        budget: &mut Budget,
    ) -> Result<Lattice, ParseError> {
        if self.bytes() > budget.limits().cache_bytes() {
            *self = Self { generation: self.generation + 1, ..Self::new(self.grammar)? };
        }
        self.frames.start_sentence(budget.limits());
        let mapped = self.mapped(sentence, budget)?;
        let mut parsed = self.look_up(&mapped, budget)?;
        let unknown = parsed.unknown(&mapped);
        if self.input.dependencies_come_first {
            let all = Vec::from_iter(0..parsed.items.len());
            let kept = self.supported(&parsed, all, budget)?;
            parsed.items = kept.iter().map(|&item| parsed.items[item].clone()).collect();
        }
        self.apply_rules(&mut parsed, budget)?;
        let finished = (0..parsed.items.len()).filter(|&item| parsed.is_spelt_out(item));
        let mut kept = Vec::from_iter(finished);
        if !self.input.dependencies_come_first {
            kept = self.supported(&parsed, kept, budget)?;
        }
        let mut signs = Vec::with_capacity(kept.len());
        for item in self.filtered(&parsed, kept, budget)? {
            signs.extend(self.sign_of(parsed.items[item].structure)?.map(|sign| (item, sign)));
        }
        let word = |token: u32| mapped.tokens[wide(token)].word.clone();
        let mut lattice = Lattice::new(&parsed, &signs, &self.frames, word);
        (lattice.unknown, lattice.generation) = (unknown, self.generation);
        mapped.show_in(sentence);
        budget.hold(Holder::Input, self.bytes())?;
        Ok(lattice)
    }

    /// About how much memory the analyzer holds.
    pub fn bytes(&self) -> usize {
        (self.frames.size() + self.expressions.size()) * 8
    }

    fn sign_of(&mut self, structure: Structure) -> Result<Option<SignId>, Limit> {
        let orth = self.orth;
        let recipe = self.frames.recipe(Job::Sign, &[structure], 0, |work| {
            if let Some((path, lists)) = orth
                && let Some(list) = reach(work.heap, work.inputs[0], path)
            {
                work.opened = items(work.heap, list, lists);
            }
            Ok(work.inputs.clone())
        })?;
        let lean = self.frames.follow(recipe, &[structure], &[]);
        Ok(lean.map(|lean| SignId(self.frames.closed(lean).0)))
    }
}

impl Parsed {
    fn tokens_of(&self, leaf: &Leaf) -> &[u32] {
        &self.tokens[wide(leaf.tokens.start)..wide(leaf.tokens.end)]
    }

    /// `item` and the items below it.
    fn chain(&self, item: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(item), |&item| Some(self.items[item].below?.item.index()))
    }

    /// The positions at which a token starts, and that no entry covers.
    fn unknown(&self, mapped: &Mapped) -> Vec<usize> {
        let mut is_unknown = vec![false; wide(self.last_vertex)];
        mapped.tokens.iter().for_each(|token| is_unknown[wide(token.start)] = true);
        self.leaves
            .iter()
            .for_each(|leaf| is_unknown[wide(leaf.start)..wide(leaf.end)].fill(false));
        (0..is_unknown.len()).filter(|&position| is_unknown[position]).collect()
    }
}
