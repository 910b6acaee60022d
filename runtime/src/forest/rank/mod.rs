//! Lists the derivations of a packed forest, the best first, exactly and on demand.
//!
//! The [`scorer`] says what a node adds to a score. The forest is [`split`] as far as that tells
//! its derivations apart, and its [`cells`] get their best scores. From there on nothing is done
//! for a derivation that is not asked for: each cell has a [`queue`] of its next ones, as in
//! Huang and Chiang's third algorithm.
//!
//! Of two derivations with one score, the first is that with the longer last daughter, or else
//! with the longer daughter before that, and so on. Then the earlier rule or entry wins, and then
//! the daughters are compared in the same way from left to right. The order is thus one of trees,
//! and does not depend on how the forest is packed or numbered.
//!
//! A TDL grammar's forest has derivations that do not hold, and is searched by [`judged`] instead.

mod cells;
mod judged;
mod memo;
mod queue;
mod scorer;
mod split;

use std::cmp::{Ordering, Reverse};
use std::ops::Range;

use cells::{CellId, Cells};
use memo::{FamilyId, Memo};
use queue::Queue;
use rustc_hash::FxHashMap;
pub(crate) use scorer::{ScoredLeaf, Scorer};
use split::{JoinId, PartId, Split};

use super::unpack::Step;
use crate::Limit;
use crate::archive::layout::{LocalTreeId, Score};
use crate::chart::graph::{Before, LeafId, Packed, Source};
use crate::ids::{IdSlice, IdVec, Maybe, id, wide};
use crate::limits::Budget;
use crate::term::cell::MAX_ARCS;

id! {
    /// A derivation of a category or a state in a [`Ranking`].
    pub(crate) struct DerivationId;
}

#[derive(Clone, Copy)]
struct Derivation {
    score: Score,
    join: JoinId,
    /// Those of the join's state and last daughter.
    parts: [Maybe<DerivationId>; 2],
}

/// What orders the joins of derivations that tie, before their parts are looked at.
type Precedence = (Reverse<u32>, Beginning);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Beginning {
    Entry(Maybe<u32>, LeafId),
    Rule(u32),
    State,
}

/// The derivations of a forest in their order. It does not borrow the forest or the grammar.
#[derive(Default)]
pub(crate) struct Ranking {
    split: Split,
    cells: Cells,
    leaves: IdVec<LeafId, ScoredLeaf>,
    trees: FxHashMap<FamilyId, LocalTreeId>,
    derivations: IdVec<DerivationId, Derivation>,
    queues: FxHashMap<CellId, Queue>,
    /// How many candidates the queues have had.
    candidates: usize,
}

impl Ranking {
    pub fn new(
        packed: &Packed,
        leaves: &IdSlice<LeafId, ScoredLeaf>,
        scorer: Scorer,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let mut memo = Memo::new(scorer);
        let split = Split::new(packed, leaves, &mut memo, budget)?;
        let mut this = Self { split, leaves: leaves.to_vec().into(), ..Self::default() };
        this.cells = Cells::new(&this.split, &mut memo, |join| this.weight(join, &scorer), budget)?;
        this.trees = memo.trees();
        Ok(this)
    }

    /// The reading that has `rank` others before it, if there are so many.
    ///
    /// `scorer` is that of [`Self::new`]. After an error, it can be asked again.
    pub fn get(
        &mut self,
        rank: usize,
        scorer: &Scorer,
        budget: &mut Budget,
    ) -> Result<Option<(Score, DerivationId)>, Limit> {
        let Some(top) = self.cells.top() else {
            return Ok(None);
        };
        let found = self.find(top, rank, scorer, budget)?.map(|top| self.derivations[top]);
        Ok(found.and_then(|top| Some((top.score, top.parts[1].get()?))))
    }

    /// The rules and leaves of `reading` in preorder, which covers the tokens of `span`.
    pub fn steps(&self, reading: DerivationId, span: Range<usize>) -> Result<Vec<Step>, Limit> {
        let (mut steps, mut stack) = (Vec::new(), vec![(reading, span)]);
        while let Some((mut derivation, span)) = stack.pop() {
            let (mut end, below) = (span.end, stack.len());
            let source = loop {
                let Derivation { join, parts: [state, daughter], .. } =
                    self.derivations[derivation];
                let join = &self.split.joins[join];
                if let Some(daughter) = daughter.get() {
                    let start = end - wide(self.split.parts[join.parts[1]].width);
                    stack.push((daughter, start..end));
                    end = start;
                }
                match join.left.get() {
                    Before::State(_) => derivation = state.get().expect("a state has a derivation"),
                    Before::Source(source) => break source,
                }
            };
            steps.push(Step::new(source, span, stack.len() - below));
            if steps.len() > MAX_ARCS {
                return Err(Limit::Structure);
            }
        }
        Ok(steps)
    }

    /// What `join` adds to a score in any context.
    #[inline]
    fn weight(&self, join: JoinId, scorer: &Scorer) -> Score {
        match self.split.joins[join].left.get() {
            Before::State(_) => Score::ZERO,
            Before::Source(Source::Rule(rule)) => scorer.weight(rule),
            Before::Source(Source::Leaf(leaf)) => self.leaves[leaf].weight,
        }
    }

    fn precedence(&self, join: JoinId) -> Precedence {
        let join = &self.split.joins[join];
        let width = match join.parts[1] {
            PartId::NOTHING => u32::MAX,
            daughter => self.split.parts[daughter].width,
        };
        let beginning = match join.left.get() {
            Before::Source(Source::Leaf(leaf)) => Beginning::Entry(self.leaves[leaf].entry, leaf),
            Before::Source(Source::Rule(rule)) => Beginning::Rule(rule.0),
            Before::State(_) => Beginning::State,
        };
        (Reverse(width), beginning)
    }

    /// The order of two derivations whose scores and precedences are equal, from their parts.
    fn compare(
        &self,
        ours: [Maybe<DerivationId>; 2],
        theirs: [Maybe<DerivationId>; 2],
    ) -> Ordering {
        let mut stack = vec![(ours[1], theirs[1]), (ours[0], theirs[0])];
        while let Some((ours, theirs)) = stack.pop() {
            // Joins of equal precedence lack the same parts.
            let Some((ours, theirs)) = ours.get().zip(theirs.get()).filter(|(a, b)| a != b) else {
                continue;
            };
            let (ours, theirs) = (&self.derivations[ours], &self.derivations[theirs]);
            match self.precedence(ours.join).cmp(&self.precedence(theirs.join)) {
                Ordering::Equal => {
                    stack.extend([1, 0].map(|side| (ours.parts[side], theirs.parts[side])))
                }
                order => return order,
            }
        }
        Ordering::Equal
    }
}
