//! Finds the small changes to a sentence that let it parse, by parsing each.
//!
//! They say what no failed unification can: that a word is missing, spare or out of place.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::archive::layout::NONE;
use crate::input::Sentence;
use crate::limits::Budget;
use crate::parser::Parser;
use crate::{Tagged, Tree, Value};

/// The most tokens of a sentence that is changed, with productions and with a TDL grammar.
const MOST_TOKENS: usize = 30;
const MOST_TOKENS_WITH_SIGNS: usize = 10;
/// The most categories, and the most words of rules, that are tried in a place.
const MOST_FILLERS: usize = 60;
/// The edges after which no further change is tried.
const MOST_EDGES: u64 = 100_000;
/// The most repairs of one kind.
const MOST_REPAIRS: usize = 2;

/// A change that lets a sentence parse.
#[derive(Clone, Debug)]
pub(super) enum Repair {
    /// Two neighbours change places.
    Swap([Range<usize>; 2]),
    Drop(usize),
    /// One of these goes before the token at a position.
    Insert(usize, Vec<Filler>),
    /// One of these stands for the token at a position.
    Replace(usize, Vec<Filler>),
}

/// What can stand in a place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Filler {
    /// A word of this category, if it has the right features.
    Category(String),
    /// A word that a rule names.
    Word(String),
}

pub(super) struct Repairer<'p, 'a> {
    parser: &'p mut Parser<'a>,
    tokens: Vec<Tagged>,
    budget: Budget,
    /// The parser's count of edges at which the search ends.
    last_edge: u64,
}

impl<'p, 'a> Repairer<'p, 'a> {
    /// `None` for a lattice, and for a sentence that is too long.
    pub fn new(parser: &'p mut Parser<'a>, sentence: &Sentence) -> Option<Self> {
        let is_sign = parser.grammar.conventions().names_instances;
        let most = if is_sign { MOST_TOKENS_WITH_SIGNS } else { MOST_TOKENS };
        if sentence.len() > most || !sentence.given.is_empty() {
            return None;
        }
        let token = |at| {
            let untagged = || Tagged::new(sentence.token(at), None, None);
            sentence.tags.get(at).cloned().unwrap_or_else(untagged)
        };
        Some(Self {
            tokens: (0..sentence.len()).map(token).collect(),
            budget: Budget::new(parser.options.limits),
            last_edge: parser.statistics().edges + MOST_EDGES,
            parser,
        })
    }

    /// The neighbours among the `phrases` and the tokens that are the wrong way round.
    pub fn swaps(&mut self, phrases: &[Tree]) -> Vec<Repair> {
        let phrases = phrases.windows(2).map(|pair| [pair[0].span(), pair[1].span()]);
        let phrases = phrases.filter(|[a, b]| a.end == b.start && a.len() + b.len() > 2);
        let pairs = phrases.chain((1..self.tokens.len()).map(|at| [at - 1..at, at..at + 1]));
        let swaps = pairs.filter(|[first, second]| {
            let swapped = [&self.tokens[second.clone()], &self.tokens[first.clone()]].concat();
            self.parses_with(first.start..second.end, swapped)
        });
        swaps.take(MOST_REPAIRS).map(Repair::Swap).collect()
    }

    /// The tokens that are one too many. Of two equal neighbours, it is the second.
    pub fn drops(&mut self) -> Vec<Repair> {
        let spare = (0..self.tokens.len()).filter(|&at| {
            self.tokens.len() > 2
                && self.tokens.get(at + 1) != Some(&self.tokens[at])
                && self.parses_with(at..at + 1, Vec::new())
        });
        spare.take(MOST_REPAIRS).map(Repair::Drop).collect()
    }

    /// The places that lack a word.
    pub fn insertions(&mut self) -> Vec<Repair> {
        let all = self.fillers();
        let places = (0..=self.tokens.len()).filter_map(|at| {
            let fillers = self.fitting(&all, at..at);
            (!fillers.is_empty()).then_some(Repair::Insert(at, fillers))
        });
        places.take(MOST_REPAIRS).collect()
    }

    /// What could stand for the token at `position`.
    pub fn replacement(&mut self, position: usize) -> Option<Repair> {
        let fillers = self.fitting(&self.fillers(), position..position + 1);
        (!fillers.is_empty()).then_some(Repair::Replace(position, fillers))
    }

    fn fillers(&self) -> Vec<Filler> {
        let grammar = self.parser.grammar;
        if !grammar.conventions().takes_tags {
            return Vec::new();
        }
        let symbols = BTreeSet::from_iter(grammar.entries.iter().map(|entry| entry.symbol));
        let all = BTreeSet::from_iter(symbols.into_iter().map(|symbol| {
            let filler = if grammar.is_word(symbol) { Filler::Word } else { Filler::Category };
            filler(grammar.name(NONE, symbol).into())
        }));
        let kinds = all.into_iter().partition(|filler| matches!(filler, Filler::Category(_)));
        let kinds: [Vec<_>; 2] = kinds.into();
        kinds.into_iter().filter(|kind| kind.len() <= MOST_FILLERS).flatten().collect()
    }

    fn fitting(&mut self, fillers: &[Filler], place: Range<usize>) -> Vec<Filler> {
        let fitting = fillers.iter().filter(|filler| {
            let token = match filler {
                Filler::Category(name) => Tagged::new("…", None, Some(Value::text(name))),
                Filler::Word(word) => Tagged::new(word, None, None),
            };
            self.parses_with(place.clone(), vec![token])
        });
        fitting.cloned().collect()
    }

    /// Whether the sentence parses with `tokens` in `place`. A limit ends the search, and is no
    /// error: the explanation is whole without repairs.
    fn parses_with(&mut self, place: Range<usize>, tokens: Vec<Tagged>) -> bool {
        if self.parser.statistics().edges >= self.last_edge {
            return false;
        }
        let mut changed = self.tokens.clone();
        changed.splice(place, tokens);
        let parser = &mut *self.parser;
        let outcome = self.budget.step(|_| {
            let best = parser.best_of_tagged(&changed);
            Ok(best.and_then(|mut best| best.ranked.has_more(&best.forest)))
        });
        outcome.ok().and_then(Result::ok).unwrap_or_else(|| {
            self.last_edge = 0;
            false
        })
    }
}
