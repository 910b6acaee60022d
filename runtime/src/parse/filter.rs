//! Keeps out edges that can never be part of a parse.
//!
//! An edge needs a mother that something to its left predicts. A state needs a next word that
//! can begin its next daughter, and a category a next word that can follow it. The compiler
//! worked out these relations between heads and goals, so each test here is one bit.

use super::items::Items;
use super::words::WordEdge;
use crate::archive::Grammar;
use crate::archive::layout::{Dot, NONE};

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

pub(super) struct Filter<'a> {
    grammar: Grammar<'a>,
    scope: Scope,
    /// The number of words in a set of heads, and in a set of goals.
    head_words: usize,
    goal_words: usize,
    /// For each position so far, the heads that may start there.
    predicted: Vec<u64>,
    /// The goals that the next word can begin.
    begun: Vec<u64>,
    /// Those and the nullable goals, and then the heads that may end before the next word.
    ahead: Vec<u64>,
    nullable: Vec<u64>,
}

#[inline]
fn has(set: &[u64], member: u32) -> bool {
    set[member as usize / 64] >> (member % 64) & 1 == 1
}

impl<'a> Filter<'a> {
    pub fn new(grammar: Grammar<'a>) -> Self {
        let head_words = (grammar.index.heads.to_native() as usize).div_ceil(64);
        let goal_words = grammar.goals.len().div_ceil(64);
        let bits = |goals: &[_]| {
            goals
                .iter()
                .rev()
                .fold(0, |word, goal: &crate::archive::layout::Goal| {
                    word << 1 | u64::from(goal.nullable != 0)
                })
        };
        Self {
            grammar,
            scope: Scope::Everything,
            head_words,
            goal_words,
            predicted: Vec::new(),
            begun: vec![0; goal_words],
            ahead: vec![0; goal_words + head_words],
            nullable: grammar.goals.chunks(64).map(bits).collect(),
        }
    }

    /// The bit that must be [`Self::is_ahead`] for an edge to move over the daughter at `dot`.
    #[inline]
    pub fn bit_after(&self, dot: &Dot) -> u32 {
        match dot.next {
            NONE => self.goal_words as u32 * 64 + dot.head,
            next => self.grammar.dots[next as usize].goal,
        }
    }

    #[inline]
    pub fn is_ahead(&self, bit: u32) -> bool {
        has(&self.ahead, bit)
    }

    #[inline]
    pub fn is_begun(&self, goal: u32) -> bool {
        has(&self.begun, goal)
    }

    #[inline]
    pub fn is_nullable(&self, goal: u32) -> bool {
        has(&self.nullable, goal)
    }

    #[inline]
    pub fn is_predicted(&self, position: u32, head: u32) -> bool {
        has(&self.predicted[position as usize * self.head_words..], head)
    }

    /// Starts a sentence, and predicts what may begin it.
    pub fn start(&mut self, scope: Scope) {
        let is_compiled = self.grammar.index.predictions.count() > 0;
        self.scope = if is_compiled {
            scope
        } else {
            Scope::Everything
        };
        self.predicted.clear();
        self.predicted.resize(
            self.head_words,
            if self.scope == Scope::Roots {
                0
            } else {
                u64::MAX
            },
        );
        self.grammar
            .index
            .predictions
            .get(self.grammar.goals.len() as u32)
            .add_to(&mut self.predicted);
    }

    /// Predicts what may start at the next position, where states wait for `goals`.
    pub fn predict(&mut self, goals: impl Iterator<Item = u32>) {
        let start = self.predicted.len();
        let is_open = self.scope == Scope::Everything;
        self.predicted
            .resize(start + self.head_words, if is_open { u64::MAX } else { 0 });
        let heads = &mut self.predicted[start..];
        goals.for_each(|goal| self.grammar.index.predictions.get(goal).add_to(heads));
        remove_spanning(&self.grammar, heads);
    }

    /// Looks at the edges of the words that start at the present position.
    pub fn look_ahead(&mut self, items: &mut Items, next: &[WordEdge], is_end: bool) {
        let index = self.grammar.index;
        let (goals, heads) = self.ahead.split_at_mut(self.goal_words);
        let mut is_open =
            self.scope == Scope::Everything || is_end && self.scope == Scope::Sentence;
        self.begun.fill(0);
        heads.fill(0);
        for edge in next {
            items.matching_goals(edge.category, |goal| {
                // A goal that is already there has added its own, or was begun by one that has.
                if !has(&self.begun, goal) {
                    let begun = index.beginnings.get(goal);
                    is_open |= !begun.contains(goal);
                    begun.add_to(&mut self.begun);
                    index.predecessors.get(goal).add_to(heads);
                }
            });
        }
        if is_open {
            self.begun.fill(if is_end { 0 } else { u64::MAX });
            heads.fill(u64::MAX);
        }
        if is_end {
            index
                .predecessors
                .get(self.grammar.goals.len() as u32)
                .add_to(heads);
        } else {
            remove_spanning(&self.grammar, heads);
        }
        for ((goal, begun), nullable) in goals.iter_mut().zip(&self.begun).zip(&self.nullable) {
            *goal = begun | nullable;
        }
    }
}

fn remove_spanning(grammar: &Grammar, heads: &mut [u64]) {
    for head in grammar.index.first_spanning_head.to_native()..grammar.index.heads.to_native() {
        heads[head as usize / 64] &= !(1 << (head % 64));
    }
}
