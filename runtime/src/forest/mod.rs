//! A forest: all parses of a sentence, packed.
//!
//! The chart's [graph](crate::chart::graph) becomes one by losing its [`cycles`], the derivations that [`twins`]
//! share, and those that fail a [`recheck`]. It is then counted or [ranked](rank), and
//! unpacked on demand.

mod best;
mod count;
pub(crate) mod cycles;
mod instance;
pub(crate) mod rank;
pub(crate) mod reading;
pub(crate) mod recheck;
mod selection;
mod tree;
pub(crate) mod twins;
mod unpack;

use std::fmt;

use crate::chart::graph::Packed;
pub use best::Best;
pub(crate) use best::{Ranked, Widening};
pub use count::Count;
use count::Counts;
pub use tree::{Child, Event, Tree};
pub(crate) use tree::{Part, Shows};
pub(crate) use unpack::labelled;

use crate::archive::Grammar;
use crate::chart::words::Leaves;
use crate::chart::{Start, Words};
use crate::input::Sentence;
use crate::limits::{Budget, Holder};
use crate::semantics::MrsReader;
use crate::unify::{Heap, Outcome};
use crate::{Archive, Limit, Limits, Mrs, ParseError};

/// All parses of one sentence. It is independent of the parser that made it.
///
/// ```
/// # use tercet_runtime::*;
/// # let archive = Archive::open("examples/owls.tca")?;
/// let forest = Parser::new(&archive).parse("owls see mice in trees")?;
/// assert_eq!(forest.count().to_u64(), Some(2));
/// for tree in forest.trees() {
///     assert_eq!(tree?.label(), "S");
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Forest {
    archive: Archive,
    sentence: Sentence,
    unknown: Vec<usize>,
    leaves: Leaves,
    packed: Packed,
    counts: Counts,
    count: Count,
    start: Start,
    /// The limit on structure holds for each tree, and that on time for each iterator.
    limits: Limits,
}

/// Something of a reading, with its score if it is ranked.
type Scored<T> = (T, Option<f64>);

/// The order in which the readings of a forest are taken.
pub(crate) enum Order<'r> {
    /// By their numbers, from this one on.
    Numbered(u64),
    /// By their scores.
    Ranked(&'r mut Ranked),
}

impl<'r> Order<'r> {
    /// That of `ranked` if there is one, and else that of the numbers.
    pub fn of(ranked: &'r mut Option<Ranked>) -> Self {
        ranked.as_mut().map_or(Self::Numbered(0), Self::Ranked)
    }

    /// The steps of the next reading.
    fn next(&mut self, forest: &Forest) -> Option<Result<Scored<Vec<unpack::Step>>, ParseError>> {
        match self {
            Self::Numbered(number) => {
                let steps = forest.derivation(*number).filter(|_| *number < u64::MAX)?;
                *number += 1;
                Some(steps.map(|steps| (steps, None)).map_err(|_| Limit::Structure.into()))
            }
            Self::Ranked(ranked) => Some(
                ranked.next(forest).transpose()?.map(|(score, steps)| (steps, Some(score.get()))),
            ),
        }
    }
}

impl Forest {
    pub(crate) fn new(
        archive: &Archive,
        sentence: Sentence,
        words: &Words,
        packed: Packed,
        start: Start,
        limits: Limits,
    ) -> Self {
        let counts = Counts::new(&packed);
        Self {
            archive: archive.clone(),
            sentence,
            unknown: words.unknown.clone(),
            leaves: if packed.roots.is_empty() { Leaves::new() } else { words.leaves.clone() },
            count: counts.total(&packed),
            counts,
            packed,
            start,
            limits,
        }
    }

    /// Makes it the forest of `packed`, which is over the same `leaves` and has `limits` left.
    pub(crate) fn refill(&mut self, packed: Packed, leaves: &Leaves, limits: Limits) {
        if self.leaves.is_empty() {
            self.leaves = leaves.clone();
        }
        self.counts = Counts::new(&packed);
        (self.count, self.packed, self.limits) = (self.counts.total(&packed), packed, limits);
    }

    pub(crate) fn sentence(&self) -> &Sentence {
        &self.sentence
    }

    /// The exact number of parses.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// The tokens of the sentence.
    pub fn tokens(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.sentence.len()).map(|position| self.sentence.token(position))
    }

    /// For each token, the characters of the text that it comes from, if those are known.
    ///
    /// They count from 0. Tokens that were given apart count as if a space stood between them.
    pub fn spans(&self) -> impl ExactSizeIterator<Item = Option<std::ops::Range<usize>>> {
        (0..self.sentence.len()).map(|position| self.sentence.span(position))
    }

    /// The tokens that have no entry, in order. If there is one, there is no parse.
    pub fn unknown(&self) -> impl ExactSizeIterator<Item = &str> {
        self.unknown.iter().map(|&position| self.sentence.token(position))
    }

    /// Parse `number`, counting from 0, or `None` past the last.
    ///
    /// The cost does not depend on how many parses there are.
    pub fn tree(&self, number: u64) -> Option<Result<Tree, ParseError>> {
        self.trees_in(Order::Numbered(number)).next()
    }

    /// The parses, each built when it is asked for. If building them uses up the time that the
    /// parse has left, the last item is that error.
    pub fn trees(&self) -> impl Iterator<Item = Result<Tree, ParseError>> {
        self.trees_in(Order::Numbered(0))
    }

    pub(crate) fn trees_in(&self, order: Order) -> impl Iterator<Item = Result<Tree, ParseError>> {
        let trees = self.unpacking(order, Self::build_tree);
        trees.map(|tree| tree.map(|(tree, score)| tree.with_score(score)))
    }

    /// The semantics of each parse in SimpleMRS, or `None` if the grammar has none in that form.
    pub fn mrs(&self) -> Option<impl Iterator<Item = Result<String, ParseError>>> {
        Some(self.semantics()?.map(|mrs| Ok(mrs?.line(Default::default()))))
    }

    /// The semantics of each parse as an [`Mrs`], or `None` if the grammar has none in that form.
    pub fn semantics(&self) -> Option<impl Iterator<Item = Result<Mrs, ParseError>>> {
        self.semantics_in(Order::Numbered(0))
    }

    pub(crate) fn semantics_in(
        &self,
        order: Order,
    ) -> Option<impl Iterator<Item = Result<Mrs, ParseError>>> {
        let reader = self.archive.grammar().prepared::<MrsReader>().ok()?;
        let readings = self.unpacking(order, move |forest, grammar, heap, steps| {
            heap.scoped(|heap| {
                let root = forest.unify(grammar, heap, steps, false, |_, _, _| Ok(()))?[0];
                Ok(reader.read(heap, root))
            })
        });
        Some(readings.map(|reading| reading.map(|(mrs, _)| mrs)))
    }

    /// What `build` makes of each reading.
    fn unpacking<T>(
        &self,
        mut order: Order,
        build: impl Fn(&Self, &Grammar, &mut Heap, &[unpack::Step]) -> Outcome<T>,
    ) -> impl Iterator<Item = Result<Scored<T>, ParseError>> {
        let grammar = self.archive.grammar();
        let mut budget = Some(Budget::new(self.limits));
        std::iter::from_fn(move || {
            let (steps, score) = match budget.as_ref().and_then(|_| order.next(self))? {
                Ok(reading) => reading,
                Err(error) => return Some(Err(error)),
            };
            let built = budget.as_mut()?.step(|budget| {
                grammar.with_heap(|heap| {
                    heap.allow(self.limits.structure);
                    let built = build(self, &grammar, heap, &steps);
                    budget.hold(Holder::Forest, heap.size() * size_of::<u64>())?;
                    built.map_err(|_| Limit::Structure)
                })
            });
            budget.take_if(|_| matches!(built, Err(Limit::Time)));
            Some(grammar.soundness().map_err(ParseError::from).and_then(|()| Ok((built?, score))))
        })
    }
}

impl fmt::Debug for Forest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tokens = Vec::from_iter(self.tokens());
        f.debug_struct("Forest")
            .field("tokens", &tokens)
            .field("count", &self.count)
            .finish_non_exhaustive()
    }
}
