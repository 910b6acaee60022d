//! Finds the part of the chart that the best parses of a weighted context-free grammar use.
//!
//! A treebank's grammar lets nearly any category span nearly anything, so its forest has a link
//! for nearly every rule and split. This chart keeps no links. It keeps one number for each item
//! and span, a bound on the best score there, and adds those up by the row, several at a time.
//! The links that lie on a derivation above some floor are then [found again](Bounds::above).
//!
//! A *bound* is a score in units of 1/1024, rounded up and never above 0. It is an integer in an
//! `f32`, because every vector unit can take the greater of two of those. Sums are exact down to
//! −2²⁴, and no floor goes so low. Bounds decide only what is looked at: scores and the order of
//! readings are [ranking](crate::forest::rank)'s alone.

mod extract;
mod rules;

use std::ops::Range;

pub(crate) use extract::Floor;
pub(crate) use rules::BoundedRules;
use rules::{Goal, bound};
use rustc_hash::FxHashMap;

use super::graph::LeafId;
use crate::Limit;
use crate::archive::layout::Score;
use crate::ids::{Id, IdVec, Maybe, id, narrow, wide};
use crate::limits::{Budget, Holder};

id! {
    /// A symbol, or after those a dot.
    struct GoalId;
}

/// The bound of what has no derivation.
const ABSENT: f32 = f32::NEG_INFINITY;

const LANES: usize = 4;
type Lanes = [f32; LANES];

/// A leaf with its category.
#[derive(Clone, Copy)]
pub(crate) struct Word {
    pub leaf: LeafId,
    pub start: u32,
    pub end: u32,
    pub symbol: u32,
    pub weight: Score,
}

/// Where the bounds of one item from one start lie, and which of their [`Lanes`] have any.
#[derive(Clone, Copy, Default)]
struct Row {
    first: u32,
    used: [u32; 2],
}

impl Row {
    fn used(self) -> Range<usize> {
        wide(self.used[0])..wide(self.used[1])
    }
}

/// The bounds of all spans from one start. A row counts its ends back from the sentence's, so that
/// the rows of different starts are aligned.
#[derive(Default)]
struct Start {
    lanes: Vec<Lanes>,
    symbols: IdVec<GoalId, Row>,
    dots: FxHashMap<GoalId, Row>,
}

/// The bounds of one sentence.
pub(crate) struct Bounds {
    /// By their start.
    words: Vec<Word>,
    root: GoalId,
    length: usize,
    starts: Vec<Start>,
    bytes: usize,
}

/// The state of filling one start.
struct Filling<'r> {
    rules: &'r BoundedRules,
    lanes: Vec<Lanes>,
    /// The lanes in a row.
    width: usize,
    /// The first lanes of each item's row, and the items that have one.
    rows: IdVec<GoalId, Maybe<u32>>,
    with_rows: Vec<GoalId>,
    /// The bounds over the present span, and the symbols and the dots that have one.
    here: IdVec<GoalId, f32>,
    symbols: Vec<GoalId>,
    dots: Vec<GoalId>,
    agenda: Vec<(GoalId, f32)>,
}

impl Bounds {
    /// The bounds for `words`, which are sorted by their start and cover `length` tokens. Parses
    /// have the symbol `root`.
    pub fn new(
        rules: &BoundedRules,
        words: Vec<Word>,
        root: u32,
        length: usize,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        debug_assert!(words.is_sorted_by_key(|word| word.start));
        let starts = Vec::from_iter((0..length).map(|_| Start::default()));
        let mut this = Self { words, root: GoalId(root), length, starts, bytes: 0 };
        let mut filling = Filling {
            rules,
            lanes: Vec::new(),
            width: 0,
            rows: vec![Maybe::NONE; rules.goals.len()].into(),
            with_rows: Vec::new(),
            here: vec![ABSENT; rules.goals.len()].into(),
            symbols: Vec::new(),
            dots: Vec::new(),
            agenda: Vec::new(),
        };
        for start in (0..length).rev() {
            filling.width = (length - start).div_ceil(LANES);
            for word in this.words_at(start) {
                let known = filling.bound_mut(GoalId(word.symbol), length - wide(word.end));
                *known = known.max(bound(word.weight));
            }
            for end in start + 1..=length {
                filling.close(length - end);
                if let Some(next) = this.starts.get(end) {
                    filling.open_rules();
                    filling.move_over(next);
                }
                budget.work(1 + filling.finish_span() / 16)?;
            }
            this.starts[start] = filling.finish_start();
            this.bytes +=
                size_of_val(&*this.starts[start].lanes) + rules.symbols * size_of::<Row>();
            budget.hold(Holder::Chart, this.bytes)?;
        }
        Ok(this)
    }

    fn words_at(&self, start: usize) -> &[Word] {
        let first = self.words.partition_point(|word| wide(word.start) < start);
        &self.words[first..self.words.partition_point(|word| wide(word.start) <= start)]
    }

    /// The bound of `goal` over a span. That of a dot leaves out the rules that start with it.
    fn get(&self, goal: GoalId, start: usize, end: usize) -> f32 {
        let (from, back) = (&self.starts[start], self.length - end);
        match from.symbols.get(goal).or_else(|| from.dots.get(&goal)) {
            Some(row) if row.used().contains(&(back / LANES)) => {
                from.lanes[wide(row.first) + back / LANES][back % LANES]
            }
            _ => ABSENT,
        }
    }
}

impl Filling<'_> {
    /// The row of `goal`, which is added if it is new.
    #[inline]
    fn row(&mut self, goal: GoalId) -> &mut [Lanes] {
        let first = self.rows[goal].get().map_or(self.lanes.len(), wide);
        if first == self.lanes.len() {
            self.rows[goal] = Maybe::some(narrow(first));
            self.with_rows.push(goal);
            self.lanes.resize(first + self.width, [ABSENT; LANES]);
        }
        &mut self.lanes[first..first + self.width]
    }

    /// The bound of `goal` up to `back` tokens before the sentence's end.
    #[inline]
    fn bound_mut(&mut self, goal: GoalId, back: usize) -> &mut f32 {
        &mut self.row(goal)[back / LANES][back % LANES]
    }

    /// Takes up the span that ends `back` tokens before the end, and applies the unary rules.
    fn close(&mut self, back: usize) {
        for (&goal, row) in self.with_rows.iter().zip(self.lanes.chunks_exact(self.width)) {
            let bound = row[back / LANES][back % LANES];
            if bound != ABSENT {
                self.here[goal] = bound;
                let is_symbol = goal.index() < self.rules.symbols;
                if is_symbol { &mut self.symbols } else { &mut self.dots }.push(goal);
            }
        }
        self.agenda.clear();
        self.agenda.extend(self.symbols.iter().map(|&symbol| (symbol, self.here[symbol])));
        // No rule raises a bound, so no cycle is followed twice.
        let mut next = 0;
        while let Some(&(daughter, bound)) = self.agenda.get(next) {
            next += 1;
            if bound < self.here[daughter] {
                continue;
            }
            for &(mother, weight) in &self.rules.goals[daughter].unary {
                let known = self.here[mother];
                if bound + weight > known {
                    self.symbols.extend((known == ABSENT).then_some(mother));
                    self.here[mother] = bound + weight;
                    self.agenda.push((mother, bound + weight));
                }
            }
        }
        for at in 0..self.symbols.len() {
            *self.bound_mut(self.symbols[at], back) = self.here[self.symbols[at]];
        }
    }

    /// Starts the longer rules that the symbols of the span can begin.
    fn open_rules(&mut self) {
        let Self { rules, here, symbols, dots, .. } = self;
        for &symbol in &*symbols {
            let (bound, openings) = (here[symbol], &rules.goals[symbol].openings);
            // Each dot is written down, and kept only if it is new. A branch would be unpredictable.
            let mut count = dots.len();
            dots.resize(count + openings.len(), GoalId(0));
            for &(dot, weight) in openings {
                dots[count] = dot;
                count += usize::from(here[dot] == ABSENT);
                here[dot] = greater(here[dot], bound + weight);
            }
            dots.truncate(count);
        }
    }

    /// Moves each dot of the span over its daughter, for all ends at once.
    fn move_over(&mut self, next: &Start) {
        for at in 0..self.dots.len() {
            let (bound, Goal { step, .. }) =
                (self.here[self.dots[at]], &self.rules.goals[self.dots[at]]);
            let (daughter, after) = (next.symbols[step.daughter], step.after);
            if !daughter.used().is_empty() {
                let from = &next.lanes[wide(daughter.first)..][daughter.used()];
                for (to, from) in self.row(after)[daughter.used()].iter_mut().zip(from) {
                    *to = std::array::from_fn(|lane| greater(to[lane], bound + from[lane]));
                }
            }
        }
    }

    /// Forgets the span, and returns how many items it had.
    fn finish_span(&mut self) -> usize {
        let count = self.with_rows.len() + self.dots.len() * self.width;
        self.symbols.drain(..).chain(self.dots.drain(..)).for_each(|goal| self.here[goal] = ABSENT);
        count
    }

    fn finish_start(&mut self) -> Start {
        let symbols = vec![Row::default(); self.rules.symbols].into();
        let mut start = Start { lanes: self.lanes.clone(), symbols, dots: FxHashMap::default() };
        for (goal, lanes) in self.with_rows.drain(..).zip(self.lanes.chunks_exact(self.width)) {
            let is_used = |lanes: &Lanes| *lanes != [ABSENT; LANES];
            let used = [
                lanes.iter().position(is_used),
                lanes.iter().rposition(is_used).map(|last| last + 1),
            ];
            let first = std::mem::take(&mut self.rows[goal]).get().expect("it has a row");
            let row = Row { first, used: used.map(|at| narrow(at.unwrap_or(0))) };
            match start.symbols.get_mut(goal) {
                Some(slot) => *slot = row,
                None => _ = start.dots.insert(goal, row),
            }
        }
        self.lanes.clear();
        start
    }
}

/// The greater of two bounds, as one instruction: `f32::max` would also look for NaN.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
