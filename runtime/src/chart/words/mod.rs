//! Finds the edges that the words of a sentence give: entries, guesses and tags, and in a TDL
//! grammar what the lexical rules make of them.

mod lattice;

use std::ops::Range;

use super::graph::{Graph, LeafId, Left, NodeId};
use super::items::{ItemId, Items};
use crate::archive::Grammar;
use crate::ids::{IdVec, Identity, narrow, wide};
use crate::input::category::Given;
use crate::input::guess::Guesses;
use crate::input::lexical::{Lattice, Origin, StepId};
use crate::input::{Path, Sentence, continues, lowered};
use crate::lexicon::Reading;
use crate::limits::Budget;
use crate::{Limit, ParseError};

/// Where the category of some words comes from.
#[derive(Clone, Debug)]
pub(crate) enum Leaf {
    /// The lexicon, which had the words as they are or in lower case.
    Listed { reading: Reading, lowered: bool },
    /// An entry, by a pattern.
    Entry(u32),
    /// A step of a TDL grammar's lattice, with its entry.
    Lexical { step: StepId, entry: u32 },
    /// The token's tags.
    Given(Box<Given>),
}

impl Leaf {
    /// The number of its entry, unless it is a tag.
    pub fn entry(&self) -> Option<u32> {
        match self {
            Self::Listed { reading: Reading { entry, .. }, .. }
            | Self::Entry(entry)
            | Self::Lexical { entry, .. } => Some(*entry),
            Self::Given(_) => None,
        }
    }

    /// The lemma of the words of `span`.
    pub fn lemma(
        &self,
        grammar: &Grammar,
        sentence: &Sentence,
        span: Range<usize>,
    ) -> Option<String> {
        let words = sentence.words(span.clone());
        match self {
            Self::Listed { reading, lowered: false } => grammar.lexicon.lemma(reading, words),
            Self::Listed { reading, lowered: true } => {
                grammar.lexicon.lemma(reading, lowered(words).as_deref().unwrap_or(words))
            }
            Self::Entry(_) | Self::Lexical { .. } => None,
            Self::Given(_) => sentence.tags.get(span.start)?.lemma.clone(),
        }
    }

    pub fn category(
        &self,
        items: &mut Items,
        sentence: &Sentence,
        span: Range<usize>,
    ) -> Result<Option<ItemId>, Limit> {
        let grammar = items.grammar;
        let lemma = || self.lemma(&grammar, sentence, span);
        match self {
            Self::Listed { reading: Reading { entry, .. }, .. } | Self::Entry(entry) => {
                items.entry(*entry, lemma)
            }
            Self::Given(given) => items.given(given, lemma().as_deref()),
            Self::Lexical { step, .. } => match &sentence.lexical {
                Some(lattice) => Self::category_of(*step, lattice, items),
                None => Ok(None),
            },
        }
    }

    /// The category of the sign of `step`.
    pub fn category_of(
        step: StepId,
        lattice: &Lattice,
        items: &mut Items,
    ) -> Result<Option<ItemId>, Limit> {
        items.category(0, |heap| Ok(lattice.load(step, heap)))
    }
}

/// One way in which some words have a category.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WordEdge {
    pub start: u32,
    pub end: u32,
    pub category: ItemId,
    pub left: Left,
    pub right: Option<NodeId>,
}

/// The leaves of a sentence, each with the tokens that it covers.
pub(crate) type Leaves = IdVec<LeafId, (Leaf, Range<usize>)>;

/// The leaves of a TDL grammar's lattice. Each has the number of its step.
pub(crate) fn leaves_of(lattice: &Lattice) -> Leaves {
    let leaves = lattice.steps().enumerate().map_while(|(id, step)| {
        let Origin::Entry(entry) = step.origin else { return None };
        Some((Leaf::Lexical { step: id, entry }, wide(step.start)..wide(step.end)))
    });
    leaves.collect()
}

impl Words {
    /// The leaves and the unknown words of `lattice`, without its edges.
    pub fn of_lattice(lattice: &Lattice) -> Self {
        Self { leaves: leaves_of(lattice), unknown: lattice.unknown.clone(), ..Self::default() }
    }
}

/// What the words of a sentence give.
#[derive(Default)]
pub(crate) struct Words {
    /// The edges, by their start.
    pub edges: Vec<WordEdge>,

    pub leaves: Leaves,
    /// The tokens that no leaf covers.
    pub unknown: Vec<usize>,
    /// The sentence, once all its words are here.
    pub of: Option<Identity>,
}

/// The state of looking up one sentence.
pub(super) struct Lookup<'l, 'a> {
    pub items: &'l mut Items<'a>,
    pub graph: &'l mut Graph,
    pub budget: &'l mut Budget,
    pub sentence: &'l Sentence,
    pub lowercase: bool,
    pub words: &'l mut Words,
}

impl Lookup<'_, '_> {
    pub fn run(&mut self) -> Result<(), ParseError> {
        self.words.edges.clear();
        self.words.leaves.clear();
        self.words.unknown.clear();
        if let Some(lattice) = &self.sentence.lexical {
            return Ok(self.lexical(lattice)?);
        } else if !self.sentence.paths.is_empty() {
            return self.paths();
        }
        let grammar = self.items.grammar;
        let mut covered = 0;
        for start in 0..self.sentence.len() {
            let before = self.words.leaves.len();
            if let Some(category) =
                self.sentence.tags.get(start).and_then(|tag| tag.category.as_ref())
            {
                let word = Path::of(start..start + 1);
                self.listed(&word, |entry| grammar.is_word(entry))?;
                if let Some(given) = Given::new(&grammar, category)? {
                    self.add(Leaf::Given(Box::new(given)), &word)?;
                }
            } else {
                self.plain(start)?;
            }
            covered = self
                .words
                .leaves
                .iter()
                .skip(before)
                .fold(covered, |end, (_, span)| span.end.max(end));
            if covered <= start {
                self.words.unknown.push(start);
            }
        }
        Ok(())
    }

    /// The entries that start at `start`, or else the guesses for that word.
    fn plain(&mut self, start: usize) -> Result<(), ParseError> {
        let (grammar, sentence) = (self.items.grammar, self.sentence);
        let word = Path::of(start..start + 1);
        let is_listed = self.listed(&word, |_| true)?;
        for end in (start + 2..=sentence.len()).take_while(|_| grammar.lexicon.has_phrases()) {
            if !continues(sentence.words(start..end - 1), &grammar, self.lowercase) {
                break;
            }
            self.listed(&Path::of(start..end), |_| true)?;
        }
        if is_listed { Ok(()) } else { self.guessed(&word) }
    }

    /// The entries and guesses of a lattice.
    fn paths(&mut self) -> Result<(), ParseError> {
        let mut is_unknown = vec![true; self.sentence.len()];
        for path in &self.sentence.paths {
            let before = self.words.leaves.len();
            if !self.listed(path, |_| true)? && path.words.len() == 1 {
                self.guessed(path)?;
            }
            if self.words.leaves.len() > before {
                is_unknown[path.vertices.clone()].fill(false);
            }
        }
        self.words.unknown.extend((0..is_unknown.len()).filter(|&at| is_unknown[at]));
        Ok(())
    }

    fn guessed(&mut self, word: &Path) -> Result<(), ParseError> {
        let guesses = self.items.grammar.prepared::<Guesses>()?;
        for entry in guesses.entries(self.sentence.token(word.words.start)) {
            self.add(Leaf::Entry(entry), word)?;
        }
        Ok(())
    }

    /// Adds the entries of the words of `path` whose symbols are `wanted`, and says if any were.
    fn listed(&mut self, path: &Path, wanted: impl Fn(u32) -> bool) -> Result<bool, Limit> {
        let (grammar, words) = (self.items.grammar, self.sentence.words(path.words.clone()));
        let (before, lowercase) = (self.words.leaves.len(), self.lowercase);
        let add_all = |this: &mut Self, form: &str, lowered| {
            let is_wanted = |reading: &Reading| {
                grammar.entries.get(wide(reading.entry)).is_some_and(|entry| wanted(entry.symbol))
            };
            let mut readings = grammar.lexicon.lookup(form).filter(is_wanted);
            readings.try_for_each(|reading| this.add(Leaf::Listed { reading, lowered }, path))
        };
        add_all(self, words, false)?;
        if path.words.len() == 1 && words.contains(' ') {
            // A production's word is one token, so its spaces are stored as no-break spaces.
            add_all(self, &words.replace(' ', "\u{a0}"), false)?;
        }
        if lowercase
            && self.words.leaves.len() == before
            && let Some(lower) = lowered(words)
        {
            add_all(self, &lower, true)?;
        }
        Ok(self.words.leaves.len() > before)
    }

    /// Records a leaf, and the edge that it makes unless it contradicts itself.
    fn add(&mut self, leaf: Leaf, path: &Path) -> Result<(), Limit> {
        self.budget.work(8)?;
        let category = leaf.category(self.items, self.sentence, path.words.clone())?;
        let (start, end) = (narrow(path.vertices.start), narrow(path.vertices.end));
        let left = Left::leaf(self.words.leaves.push((leaf, path.words.clone())));
        let edge = category.map(|category| WordEdge { start, end, category, left, right: None });
        self.words.edges.extend(edge);
        Ok(())
    }
}
