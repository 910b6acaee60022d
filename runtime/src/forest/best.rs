//! The readings of a sentence in the order of their scores.

use std::fmt;
use std::ops::Range;

use super::rank::{DerivationId, Ranking, ScoredLeaf, Scorer};
use super::recheck::Judge;
use super::selection::Selection;
use super::unpack::Step;
use super::{Forest, Order, Tree, cycles};
use crate::archive::layout::Score;
use crate::chart::bounds::{BoundedRules, Bounds, Floor};
use crate::chart::graph::{LeafId, Packed, Visits};
use crate::ids::{IdVec, wide};
use crate::limits::Budget;
use crate::{Limit, Mrs, ParseError};

/// An iterator over the parses of one sentence, the best first. Each is built when it is asked for.
///
/// It is independent of the parser that made it. Parses with the same [score](Tree::score) come in
/// the same order every time. A reading that is too large to build is
/// an error in its place; after any other error there are no more.
///
/// ```
/// # use tercet_runtime::*;
/// # let archive = Archive::open("examples/owls.tca")?;
/// for tree in Parser::new(&archive).best("owls see mice in trees")?.take(5) {
///     // This grammar has no weights.
///     assert_eq!(tree?.score(), Some(0.0));
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Best {
    /// It may lack the derivations that have not been reached yet.
    pub(crate) forest: Forest,
    pub(crate) ranked: Ranked,
}

impl Best {
    /// The readings of `forest`. With an `excerpt`, the forest is the latest that it has given.
    pub(crate) fn new(forest: Forest, excerpt: Option<Widening>) -> Result<Self, ParseError> {
        let grammar = forest.archive.grammar();
        let (scorer, mut budget) = (Scorer::new(&grammar)?, Budget::new(forest.limits));
        let leaves = forest.scored_leaves(&scorer);
        let ranking =
            budget.step(|budget| Ranking::new(&forest.packed, &leaves, scorer, budget))?;
        let ranked =
            Ranked { ranking, leaves, excerpt, selection: None, given: 0, budget: Some(budget) };
        Ok(Self { forest, ranked })
    }

    /// The readings of a TDL grammar among the derivations of `forest`. `judge` finds the first.
    pub(crate) fn judged(forest: Forest, judge: &mut Judge) -> Result<Self, ParseError> {
        let mut best = Self::new(forest, None)?;
        best.ranked.selection = Some(Selection::default());
        best.ranked.peek(&best.forest, Some(judge))?;
        Ok(best)
    }

    /// The tokens of the sentence.
    pub fn tokens(&self) -> impl ExactSizeIterator<Item = &str> {
        self.forest.tokens()
    }

    /// The tokens that have no entry, in order. If there is one, there is no parse.
    pub fn unknown(&self) -> impl ExactSizeIterator<Item = &str> {
        self.forest.unknown()
    }

    /// The semantics of the parses that are left, or `None` if the grammar has no MRS semantics.
    pub fn semantics(&mut self) -> Option<impl Iterator<Item = Result<Mrs, ParseError>>> {
        self.forest.semantics_in(Order::Ranked(&mut self.ranked))
    }
}

impl Iterator for Best {
    type Item = Result<Tree, ParseError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.forest.trees_in(Order::Ranked(&mut self.ranked)).next()
    }
}

impl fmt::Debug for Best {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Best")
            .field("tokens", &Vec::from_iter(self.tokens()))
            .finish_non_exhaustive()
    }
}

/// Ever larger parts of a chart that is too large to keep, each with all that the last one had.
pub(crate) struct Widening {
    bounds: Bounds,
    /// The latest part has every derivation whose score is at least this.
    whole_from: Score,
    next: Option<Floor>,
}

impl Widening {
    pub fn new(bounds: Bounds) -> Self {
        Self { next: bounds.first_floor(), whole_from: Score::MIN, bounds }
    }

    /// The next part, unless the latest was the whole.
    pub fn widen(
        &mut self,
        rules: &BoundedRules,
        budget: &mut Budget,
    ) -> Result<Option<Packed>, Limit> {
        let Some(floor) = self.next else {
            return Ok(None);
        };
        // The edges of the last part are no longer held.
        budget.edges = 0;
        let excerpt = self.bounds.above(floor, rules, budget)?;
        let (graph, roots) = (&excerpt.graph, &excerpt.roots);
        let packed = match graph.extract(roots, &mut Visits::default()) {
            Some(packed) => packed,
            None => cycles::unroll(graph, roots, |node| excerpt.is_category(node), budget)?,
        };
        (self.whole_from, self.next) = (excerpt.whole_from, excerpt.next);
        Ok(Some(packed))
    }
}

/// How far the readings of a forest have been given in the order of their scores.
pub(crate) struct Ranked {
    ranking: Ranking,
    leaves: IdVec<LeafId, ScoredLeaf>,
    excerpt: Option<Widening>,
    /// There is one if some derivations may not hold.
    selection: Option<Selection>,
    given: usize,
    /// There is none after an error.
    budget: Option<Budget>,
}

impl Ranked {
    /// Whether there is another reading of `forest`.
    pub fn has_more(&mut self, forest: &Forest) -> Result<bool, ParseError> {
        Ok(self.peek(forest, None)?.is_some())
    }

    /// The score and the steps of the next reading of `forest`.
    pub(super) fn next(
        &mut self,
        forest: &Forest,
    ) -> Result<Option<(Score, Vec<Step>)>, ParseError> {
        let Some((score, reading)) = self.peek(forest, None)? else {
            return Ok(None);
        };
        self.given += 1;
        self.selection.iter_mut().for_each(|selection| _ = selection.waiting.pop_front());
        let steps = self.ranking.steps(reading, forest.span())?;
        Ok(Some((score, forest.with_lexical(steps))))
    }

    /// The next reading. If that needs a judge and there is no `warm` one, it makes its own.
    fn peek(
        &mut self,
        forest: &Forest,
        warm: Option<&mut Judge>,
    ) -> Result<Option<(Score, DerivationId)>, ParseError> {
        let Some(mut budget) = self.budget.take() else {
            return Ok(None);
        };
        let grammar = forest.archive.grammar();
        let (scorer, rules) = (Scorer::new(&grammar)?, grammar.prepared::<BoundedRules>()?);
        let reading = budget.step(|budget| {
            if let Some((selection, lattice)) =
                self.selection.as_mut().zip(forest.sentence.lexical.as_deref())
            {
                let mut find = |selection: &mut Selection, judge: &mut Judge| {
                    selection.find_batch(
                        (&mut self.ranking, forest.span()),
                        &scorer,
                        (judge, lattice),
                        budget,
                    )
                };
                match warm {
                    _ if !selection.needs_batch() => {}
                    Some(judge) => find(selection, judge)?,
                    None => {
                        find(selection, &mut Judge::new(grammar, forest.start.terms(&grammar)))?
                    }
                }
                return Ok(selection.waiting.front().copied());
            }
            loop {
                // A wider part has the same order, so the readings that were given are its first.
                let reading = self.ranking.get(self.given, &scorer, budget)?;
                let is_sure = |excerpt: &&mut Widening| {
                    reading.is_some_and(|(score, _)| score >= excerpt.whole_from)
                };
                let excerpt = self.excerpt.as_mut().filter(|excerpt| !is_sure(excerpt));
                match excerpt.map(|excerpt| excerpt.widen(rules, budget)).transpose()?.flatten() {
                    Some(packed) => {
                        self.ranking = Ranking::new(&packed, &self.leaves, scorer, budget)?
                    }
                    None => return Ok(reading),
                }
            }
        })?;
        grammar.soundness()?;
        self.budget = Some(budget);
        Ok(reading)
    }
}

impl Forest {
    /// The positions that its readings cover.
    fn span(&self) -> Range<usize> {
        let root = self.packed.roots.first().map(|&root| self.packed.graph[root]);
        root.map_or(0..0, |root| wide(root.start)..wide(root.end))
    }

    fn scored_leaves(&self, scorer: &Scorer) -> IdVec<LeafId, ScoredLeaf> {
        self.leaves.ids().map(|leaf| self.scored_leaf(scorer, leaf)).collect()
    }

    pub(super) fn scored_leaf(&self, scorer: &Scorer, leaf: LeafId) -> ScoredLeaf {
        scorer.leaf(self.leaves[leaf].0.entry(), || self.words_of(leaf).join(" "))
    }
}
