//! Keeps out edges that can never be part of a parse.
//!
//! An edge needs a mother that something to its left predicts. A state needs a next word that
//! can begin its next daughter, and a category a next word that can follow it. The compiler
//! worked out these relations between heads and goals, so each test here is one bit.

use super::dot_after;
use super::items::{ItemId, Items};
use super::words::WordEdge;
use crate::archive::Grammar;
use crate::archive::layout::Dot;
use crate::bits::Bits;
use crate::ids::{IdVec, Maybe, narrow, wide};

/// Which edges a chart is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Those that can be part of a parse from the grammar's roots.
    Roots,
    /// Those that can be part of any category that spans the sentence.
    Sentence,
    /// All.
    Everything,
}

/// A *view* of the next word is a set of bits: the goals that it can begin, and then the heads
/// that may end before it.
pub(super) struct Filter<'a> {
    grammar: Grammar<'a>,
    scope: Scope,
    /// A goal's bit is its number shifted right by this.
    goal_shift: u32,
    /// The number of words in a set of goals.
    goal_words: usize,
    /// Where the heads start in a view.
    first_head_bit: u32,
    /// The number of goals, which is also the row of the roots and of the sentence's end.
    goals: u32,
    /// The number of words in a set of heads, without gaps and with them.
    predicted_words: usize,
    /// For each position so far, the heads that may start there.
    predicted: Vec<u64>,
    /// The view at the present position.
    view: Vec<u64>,
    /// That view, and the nullable goals.
    ahead: Vec<u64>,
    nullable: Vec<u64>,
    /// The view that each category of a word gives, and where it starts.
    views: Vec<u64>,
    view_of: IdVec<ItemId, Maybe<u32>>,
}

impl<'a> Filter<'a> {
    pub fn new(grammar: Grammar<'a>) -> Self {
        let head_words = wide(grammar.index.heads.to_native()).div_ceil(64);
        let has_gaps = grammar.dots.iter().any(|dot| dot.gapped_head != dot.head);
        let goal_shift = grammar.filters.goal_shift;
        let goal_words = grammar.goals.len().div_ceil(1 << goal_shift).div_ceil(64);
        let mut nullable = vec![0; goal_words + head_words];
        for (goal, record) in grammar.goals.iter().enumerate() {
            let bit = goal >> goal_shift;
            nullable[bit / 64] |= u64::from(record.nullable != 0) << (bit % 64);
        }
        Self {
            grammar,
            scope: Scope::Everything,
            predicted_words: if has_gaps { 2 * head_words } else { head_words },
            goal_shift,
            goal_words,
            first_head_bit: narrow(goal_words * 64),
            goals: narrow(grammar.goals.len()),
            predicted: Vec::new(),
            view: nullable.clone(),
            ahead: nullable.clone(),
            nullable,
            views: Vec::new(),
            view_of: IdVec::new(),
        }
    }

    /// How many words of memory it keeps.
    pub fn size(&self) -> usize {
        self.views.len() + self.predicted.len()
    }

    /// The bit that must be [`Self::is_ahead`] for an edge to move over the daughter at `dot`.
    #[inline]
    pub fn bit_after(&self, dot: &Dot) -> u32 {
        match dot_after(dot).get() {
            None => self.first_head_bit + dot.head,
            Some(next) => self.grammar.dots[wide(next)].goal >> self.goal_shift,
        }
    }

    #[inline]
    pub fn is_ahead(&self, member: u32) -> bool {
        self.ahead.bit(member) == 1
    }

    #[inline]
    pub fn is_begun(&self, goal: u32) -> bool {
        self.view.bit(goal >> self.goal_shift) == 1
    }

    /// Whether the daughter at `dot` may have a gap, in an edge that starts at `start`.
    #[inline]
    pub fn admits_gap(&self, start: u32, dot: &Dot) -> bool {
        let predicted = &self.predicted[wide(start) * self.predicted_words..];
        dot.gapped_head == dot.head || predicted.bit(dot.gapped_head) == 1
    }

    /// Which of the first 64 `keys` have a head predicted at `start` and a bit that is ahead.
    #[inline]
    pub fn admitted(&self, start: u32, keys: &[[u32; 2]]) -> u64 {
        let (predicted, ahead) =
            (&self.predicted[wide(start) * self.predicted_words..], &self.ahead[..]);
        let keys = keys[..keys.len().min(64)].iter().rev();
        keys.fold(0, |found, &[head, after]| found << 1 | predicted.bit(head) & ahead.bit(after))
    }

    /// Starts a sentence, and predicts what may begin it.
    pub fn start(&mut self, scope: Scope) {
        let predictions = &self.grammar.filters.predictions;
        self.scope = if predictions.count() > 0 && self.grammar.techniques.filters {
            scope
        } else {
            Scope::Everything
        };
        self.predicted.clear();
        self.predicted
            .resize(self.predicted_words, if self.scope == Scope::Roots { 0 } else { u64::MAX });
        predictions.get(self.goals).add_to(&mut self.predicted);
    }

    /// Moves on to the next position, where nothing is predicted yet.
    pub fn add_position(&mut self) {
        let start = self.predicted.len();
        let is_open = self.scope == Scope::Everything;
        self.predicted.resize(start + self.predicted_words, if is_open { u64::MAX } else { 0 });
    }

    /// Predicts what may begin `goal` at the latest position.
    #[inline]
    pub fn predict(&mut self, goal: u32, admits_gap: bool) {
        // Nothing else ends here, so the view is free to note which goals are still to do.
        if self.is_begun(goal) {
            if self.goal_shift == 0 {
                self.view[wide(goal) / 64] ^= u64::from(admits_gap) << (goal % 64);
            }
            let row = if admits_gap { goal } else { self.goals + 1 + goal };
            let start = self.predicted.len() - self.predicted_words;
            self.grammar.filters.predictions.get(row).add_to(&mut self.predicted[start..]);
        }
    }

    /// Ends the predictions of a position after the first.
    pub fn end_position(&mut self) {
        let start = self.predicted.len() - self.predicted_words;
        remove_spanning(&self.grammar, &mut self.predicted[start..]);
    }

    /// Looks at the edges of the words that start at the present position.
    pub fn look_ahead(&mut self, items: &mut Items, next: &[WordEdge], is_end: bool) {
        let is_open = self.scope == Scope::Everything || is_end && self.scope == Scope::Sentence;
        self.view.fill(if is_open { u64::MAX } else { 0 });
        for edge in next.iter().filter(|_| !is_open) {
            let start = self.view_start(edge.category, items);
            self.view.add_all(&self.views[start..]);
        }
        let (goals, heads) = self.view.split_at_mut(self.goal_words);
        if is_end {
            goals.fill(0);
            self.grammar.filters.predecessors.get(self.goals).add_to(heads);
        } else {
            remove_spanning(&self.grammar, heads);
        }
        for ((ahead, seen), nullable) in self.ahead.iter_mut().zip(&self.view).zip(&self.nullable) {
            *ahead = seen | nullable;
        }
    }

    /// Where the view of `category` starts in `views`.
    fn view_start(&mut self, category: ItemId, items: &mut Items) -> usize {
        if let Some(start) = self.view_of.reach(category, Maybe::NONE).get() {
            return wide(start);
        }
        let (filters, start) = (self.grammar.filters, self.views.len());
        self.view_of[category] = Maybe::some(narrow(start));
        self.views.resize(start + self.view.len(), 0);
        let view = &mut self.views[start..];
        items.matching_goals(category, |goal| {
            let begun = filters.beginnings.get(goal);
            begun.add_to(view);
            filters.predecessors.get(goal).add_to(&mut view[self.goal_words..]);
            // The compiler expected no word to fill this goal, as only a tagger's can.
            if !begun.contains(goal >> self.goal_shift) {
                view.fill(u64::MAX);
            }
        });
        start
    }
}

fn remove_spanning(grammar: &Grammar, heads: &mut [u64]) {
    for head in grammar.index.first_spanning_head.to_native()..grammar.index.heads.to_native() {
        heads.remove_bit(head);
    }
}
