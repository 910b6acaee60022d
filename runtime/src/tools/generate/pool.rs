//! The items that words and rules give, and the ways to build each.
//!
//! States meet categories dot by dot, in turns, so that every rule gets its share of a bounded
//! effort. A dot works through its pairs in order, and where they are too many also tries some at
//! random, which reaches the deep constructions. If no pair is left, the pool has the whole
//! language up to the bound on length.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::random::Random;
use super::words::{Word, Words};
use crate::archive::layout::{ArchivedWeights, Score};
use crate::archive::{Detail, Grammar};
use crate::chart::graph::RuleId;
use crate::chart::{ItemId, Items, Start};
use crate::ids::{Id, IdVec, Maybe, id, narrow, wide};
use crate::limits::Budget;
use crate::{Limit, Limits};

id! {
    /// A node of a [`Pool`].
    pub(super) struct NodeId;
}

/// The node of no words, which stands to the left of a rule's first daughter.
pub(super) const EMPTY: NodeId = NodeId(0);
/// The node of all sentences.
pub(super) const ROOT: NodeId = NodeId(1);

/// The effort of each stage of growth. A pair costs 1, and its unification 16 or more.
const EFFORTS: [usize; 3] = [2 << 20, 6 << 20, 12 << 20];
/// The most words of terms that rules may add.
const MOST_WORDS: usize = 1 << 23;
/// The pairs that a dot tries in one turn, in order and at random.
const TURN: usize = 4;

/// A way to build a node: the words of `left`, and then those of `right`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    /// Tells the links of different rules apart.
    pub dot: Maybe<u32>,
    pub left: NodeId,
    pub right: NodeId,
    /// That of the rule, if it starts here.
    pub weight: Score,
}

pub(super) struct Node {
    /// [`EMPTY`] and [`ROOT`] have none.
    item: Option<ItemId>,
    pub links: Vec<Link>,
    /// The fewest tokens that it is known to have.
    shortest: usize,
    /// How many words there are for the place with the fewest, in its richest derivation so far.
    variety: u32,
}

/// The states at one dot, and how far they have been paired with the categories of its goal.
#[derive(Clone, Default)]
struct Meeting {
    /// Each with the node of its words.
    states: Vec<(ItemId, NodeId)>,
    /// The pairs below both numbers are done, but for the last row or column.
    done: [usize; 2],
    /// Which of the two that is, and what is left of it.
    line: (usize, Range<usize>),
    is_queued: bool,
}

impl Meeting {
    fn next_pair(&mut self, categories: usize) -> Option<[usize; 2]> {
        let sizes = [self.states.len(), categories];
        loop {
            if let Some(at) = self.line.1.next() {
                let mut pair = [at; 2];
                pair[self.line.0] = self.done[self.line.0] - 1;
                return Some(pair);
            }
            let side = (0..2)
                .filter(|&side| self.done[side] < sizes[side])
                .min_by_key(|&side| self.done[side])?;
            self.done[side] += 1;
            self.line = (side, 0..self.done[1 - side]);
        }
    }
}

pub(super) struct Pool<'a> {
    pub nodes: IdVec<NodeId, Node>,
    pub words: Words,
    items: Items<'a>,
    starts: Vec<ItemId>,
    by_item: FxHashMap<ItemId, NodeId>,
    /// The weight of each state that a rule starts with.
    weights: FxHashMap<ItemId, Score>,
    /// For each dot.
    meetings: Vec<Meeting>,
    /// For each goal, the categories that may fit it and the dots that want it.
    candidates: Vec<Vec<NodeId>>,
    dots: Vec<Vec<u32>>,
    queue: VecDeque<u32>,
    /// The pairs that were tried out of order.
    tried: FxHashSet<(ItemId, NodeId)>,
    /// The nodes that meet nothing yet, because they are too long.
    waiting: Vec<NodeId>,
    horizon: usize,
    stage: usize,
    /// Whether some item was too large to keep.
    has_overflowed: bool,
}

impl<'a> Pool<'a> {
    pub fn new(grammar: Grammar<'a>, weights: Option<&ArchivedWeights>) -> Result<Self, Limit> {
        let mut items = Items::new(grammar, Detail::Lean);
        let mut dots = vec![Vec::new(); grammar.goals.len()];
        (0..).zip(grammar.dots).for_each(|(number, dot)| dots[wide(dot.goal)].push(number));
        let mut this = Self {
            nodes: IdVec::from_iter([0, usize::MAX].map(|shortest| Node {
                item: None,
                links: Vec::new(),
                shortest,
                variety: u32::MAX,
            })),
            words: Words::new(&mut items, weights.map_or(&[], |weights| &weights.entries))?,
            weights: FxHashMap::default(),
            starts: Start::Roots.categories(&mut items)?,
            items,
            by_item: FxHashMap::default(),
            meetings: vec![Meeting::default(); grammar.dots.len()],
            candidates: vec![Vec::new(); grammar.goals.len()],
            dots,
            queue: VecDeque::new(),
            tried: FxHashSet::default(),
            waiting: Vec::new(),
            horizon: 0,
            stage: 0,
            has_overflowed: false,
        };
        for (category, length) in Vec::from_iter(this.words.of.keys().copied()) {
            this.add(category, None, length);
        }
        for rule in RuleId::all(grammar.rules.len()) {
            let weight = weights.and_then(|weights| weights.rules.get(rule.index()).copied());
            match this.items.rule(rule)? {
                None => {}
                Some(empty) if this.items[empty].is_category() => {
                    this.add(
                        empty,
                        Some(Link {
                            dot: Maybe::NONE,
                            left: EMPTY,
                            right: EMPTY,
                            weight: weight.unwrap_or_default(),
                        }),
                        0,
                    );
                }
                Some(state) => {
                    this.weights.extend(weight.map(|weight| (state, weight)));
                    this.meetings[wide(this.items.dot_number(state))].states.push((state, EMPTY))
                }
            }
        }
        this.items.heap.allow(MOST_WORDS);
        Ok(this)
    }

    pub fn is_complete(&self) -> bool {
        self.queue.is_empty() && !self.has_overflowed && !self.words.is_partial
    }

    pub fn can_grow(&self) -> bool {
        !self.queue.is_empty() && self.stage < EFFORTS.len()
    }

    /// Spends the next stage's effort on items of up to `horizon` tokens.
    pub fn grow(&mut self, horizon: usize, random: &mut Random) {
        self.horizon = horizon;
        // The clock must not decide what a seed gives.
        let mut budget = Budget::new(Limits { time: Duration::MAX, ..Limits::default() });
        let mut effort = EFFORTS.get(self.stage).copied().unwrap_or(0) + 32 * self.meetings.len();
        while effort > 0 {
            let Some(dot) = self.queue.pop_front() else {
                if self.release() {
                    continue;
                }
                return;
            };
            effort = effort.saturating_sub(self.turn(dot, random, &mut budget));
        }
        self.stage += 1;
    }

    /// Lets the waiting nodes that are short enough take part, and says if there were any.
    fn release(&mut self) -> bool {
        let mut has_changed = !self.waiting.is_empty();
        while std::mem::take(&mut has_changed) {
            for at in self.nodes.ids() {
                let shortest = self.nodes[at].links.iter().map(|link| self.shortest(link)).min();
                if let Some(shortest) =
                    shortest.filter(|&shortest| shortest < self.nodes[at].shortest)
                {
                    (self.nodes[at].shortest, has_changed) = (shortest, true);
                }
            }
        }
        let waiting = std::mem::take(&mut self.waiting);
        waiting.iter().for_each(|&node| self.admit(node));
        self.waiting.len() < waiting.len()
    }

    fn shortest(&self, link: &Link) -> usize {
        self.nodes[link.left].shortest + self.nodes[link.right].shortest
    }

    /// Tries some pairs at `dot`, and returns the effort.
    fn turn(&mut self, dot: u32, random: &mut Random, budget: &mut Budget) -> usize {
        let (goal, mut effort) = (wide(self.items.grammar.dots[wide(dot)].goal), 0);
        for _ in 0..TURN {
            let (meeting, categories) =
                (&mut self.meetings[wide(dot)], self.candidates[goal].len());
            let Some(pair) = meeting.next_pair(categories) else {
                meeting.is_queued = false;
                return effort;
            };
            let (states, done) = (meeting.states.len(), meeting.done);
            let pair = (meeting.states[pair[0]], self.candidates[goal][pair[1]]);
            if !self.tried.remove(&(pair.0.0, pair.1)) {
                effort += self.meet(dot, pair, budget);
            }
            let [state, category] = [random.below(states), random.below(categories)];
            let pair = (self.meetings[wide(dot)].states[state], self.candidates[goal][category]);
            if (state >= done[0] || category >= done[1]) && self.tried.insert((pair.0.0, pair.1)) {
                effort += self.meet(dot, pair, budget);
            }
        }
        self.queue.push_back(dot);
        effort
    }

    fn meet(
        &mut self,
        dot: u32,
        ((state, left), right): ((ItemId, NodeId), NodeId),
        budget: &mut Budget,
    ) -> usize {
        let weight = self.weights.get(&state).copied().unwrap_or_default();
        let link = Link { dot: Maybe::some(dot), left, right, weight };
        let category = self.nodes[right].item.filter(|&item| self.items.may_advance(state, item));
        let Some(category) = category else { return 1 };
        let size = self.items.heap.size();
        match self.items.unify(state, category, budget) {
            Ok(None) => {}
            Ok(Some(item)) => self.add(item, Some(link), self.shortest(&link)),
            Err(_) => self.has_overflowed = true,
        }
        17 + (self.items.heap.size() - size) / 4
    }

    fn add(&mut self, item: ItemId, link: Option<Link>, shortest: usize) {
        let new = self.nodes.next_id();
        let id = *self.by_item.entry(item).or_insert(new);
        if id == new {
            self.nodes.push(Node { item: Some(item), links: Vec::new(), shortest, variety: 1 });
            self.admit(id);
        }
        let variety = match link {
            Some(Link { right: EMPTY, .. }) => 1,
            Some(Link { left, right, .. }) => {
                self.nodes[left].variety.min(self.nodes[right].variety)
            }
            None => narrow(self.words(id, shortest).len()),
        };
        let node = &mut self.nodes[id];
        node.variety = node.variety.max(variety);
        node.links.extend(link);
        node.shortest = node.shortest.min(shortest);
    }

    /// Lets a node meet others, unless it is too long.
    fn admit(&mut self, node: NodeId) {
        let Node { item: Some(item), shortest, .. } = self.nodes[node] else { return };
        if shortest > self.horizon {
            return self.waiting.push(node);
        }
        let Self { items, meetings, candidates, dots, queue, .. } = self;
        let mut wake = |meeting: &mut Meeting, dot: u32| {
            if !std::mem::replace(&mut meeting.is_queued, true) {
                queue.push_back(dot);
            }
        };
        if let Some(dot) = items[item].dot.get() {
            meetings[wide(dot)].states.push((item, node));
            return wake(&mut meetings[wide(dot)], dot);
        }
        items.matching_goals(item, |goal| {
            candidates[wide(goal)].push(node);
            dots[wide(goal)].iter().for_each(|&dot| wake(&mut meetings[wide(dot)], dot));
        });
        if self.starts.iter().any(|&start| items.compatible(start, item) == Ok(true)) {
            self.nodes[ROOT].links.push(Link {
                dot: Maybe::NONE,
                left: EMPTY,
                right: node,
                weight: Score::ZERO,
            });
        }
    }

    /// How likely `link` is among those of its rule, in a grammar without weights. Without this, the few words that fit
    /// everywhere, such as abbreviations, would fill most places.
    pub fn variety(&self, link: &Link) -> u64 {
        let parts = [link.left, link.right].into_iter().filter(|&part| part != EMPTY);
        parts.map(|part| u64::from(self.nodes[part].variety.min(1 << 16))).product()
    }

    /// The words of `node` that have `length` tokens.
    pub fn words(&self, node: NodeId, length: usize) -> &[Word] {
        let words = self.nodes[node].item.and_then(|item| self.words.of.get(&(item, length)));
        words.map_or(&[], Vec::as_slice)
    }

    /// Each node that has words, with a number of tokens that they have.
    pub fn word_lengths(&self) -> impl Iterator<Item = (NodeId, usize)> {
        self.words.of.keys().map(|(item, length)| (self.by_item[item], *length))
    }
}
