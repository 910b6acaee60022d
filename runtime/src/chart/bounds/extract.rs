//! Finds the links that lie on a derivation whose bound reaches a floor.
//!
//! It works down from the root, the best first, and carries the bound of the best derivation
//! through each item. A link lowers that by as much as it falls short of its item's best.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::rules::{BoundedRules, bound, score};
use super::{ABSENT, Bounds, GoalId};
use crate::Limit;
use crate::archive::layout::Score;
use crate::chart::ItemId;
use crate::chart::graph::{Graph, Left, NodeId};
use crate::ids::{Id, IdVec, narrow, wide};
use crate::limits::{Budget, Holder};

/// How far the first floor lies below the best bound. It covers the rounding of 256 weights.
const FIRST_DEPTH: f32 = 256.0;
/// The least by which a floor lies below the one before.
const LEAST_STEP: f32 = 1024.0;
/// Below this, bounds are no longer exact, and everything is taken.
const LOWEST_FLOOR: f32 = -8_388_608.0;

/// How low the bounds of the derivations in an [`Excerpt`] go.
#[derive(Clone, Copy)]
pub(crate) struct Floor(f32);

/// A part of a sentence's chart. It may have cycles.
#[derive(Default)]
pub(crate) struct Excerpt {
    pub graph: Graph,
    pub roots: Vec<NodeId>,
    /// It has every derivation whose score is at least this.
    pub whole_from: Score,
    /// The floor for a larger part, unless this is the whole chart.
    pub next: Option<Floor>,
    symbols: usize,
}

impl Excerpt {
    pub fn is_category(&self, node: NodeId) -> bool {
        self.graph[node].item.index() < self.symbols
    }
}

/// An item over a span.
type Edge = (GoalId, usize, usize);

struct Search<'s> {
    bounds: &'s Bounds,
    rules: &'s BoundedRules,
    floor: f32,
    /// The best bound that was found below the floor.
    best_cut: f32,
    graph: Graph,
    nodes: FxHashMap<Edge, NodeId>,
    is_done: IdVec<NodeId, bool>,
    /// Nodes by the bits of the bound through them. No bound is above 0, so the greater bound has
    /// the lesser magnitude.
    agenda: BinaryHeap<(Reverse<u32>, NodeId)>,
}

impl Bounds {
    /// The floor that has the best parse, or `None` if there is no parse.
    pub fn first_floor(&self) -> Option<Floor> {
        let best = if self.length == 0 { ABSENT } else { self.get(self.root, 0, self.length) };
        (best != ABSENT).then_some(Floor(best - FIRST_DEPTH))
    }

    /// The links of all derivations whose bound reaches `floor`.
    pub fn above(
        &self,
        Floor(floor): Floor,
        rules: &BoundedRules,
        budget: &mut Budget,
    ) -> Result<Excerpt, Limit> {
        budget.hold(Holder::Chart, self.bytes)?;
        let mut search = Search {
            bounds: self,
            rules,
            floor: if floor < LOWEST_FLOOR { f32::MIN } else { floor },
            best_cut: ABSENT,
            graph: Graph::default(),
            nodes: FxHashMap::default(),
            is_done: IdVec::new(),
            agenda: BinaryHeap::new(),
        };
        let best = self.get(self.root, 0, self.length);
        let root = search.node((self.root, 0, self.length), best);
        while let Some((through, node)) = search.agenda.pop() {
            if !std::mem::replace(&mut search.is_done[node], true) {
                search.expand(node, -f32::from_bits(through.0), budget)?;
            }
        }
        // The depth grows slowly, since the number of derivations grows exponentially with it.
        let step = LEAST_STEP.max(((best - floor) / 4.0).floor());
        let next = (search.best_cut != ABSENT)
            .then(|| Floor((floor - step).min(search.best_cut - FIRST_DEPTH)));
        let whole_from = if next.is_some() { score(floor) } else { Score::MIN };
        Ok(Excerpt {
            graph: search.graph,
            roots: vec![root],
            whole_from,
            next,
            symbols: rules.symbols,
        })
    }
}

impl Search<'_> {
    /// The node of `edge`, which lies on a derivation with the bound `through`.
    fn node(&mut self, edge @ (goal, start, end): Edge, through: f32) -> NodeId {
        let node = *self.nodes.entry(edge).or_insert_with(|| {
            self.is_done.push(false);
            self.graph.node(ItemId(goal.0), narrow(start)..narrow(end))
        });
        if !self.is_done[node] {
            self.agenda.push((Reverse(through.abs().to_bits()), node));
        }
        node
    }

    /// The bound of `edge`, with the rules that start with it if it is a dot.
    fn inside(&self, (goal, start, end): Edge) -> f32 {
        let kept = self.bounds.get(goal, start, end);
        let is_dot = goal.index() >= self.rules.symbols;
        let rules = self.rules.goals[goal].rules.iter().take_while(|_| is_dot);
        rules
            .map(|rule| self.bounds.get(rule.daughter, start, end) + rule.weight)
            .fold(kept, f32::max)
    }

    /// Whether a derivation with the bound `through` is wanted.
    fn admits(&mut self, through: f32) -> bool {
        if through < self.floor {
            self.best_cut = self.best_cut.max(through);
        }
        through >= self.floor
    }

    fn expand(&mut self, node: NodeId, through: f32, budget: &mut Budget) -> Result<(), Limit> {
        let (bounds, rules, edge) = (self.bounds, self.rules, self.graph[node]);
        let (goal, start, end) = (GoalId(edge.item.0), wide(edge.start), wide(edge.end));
        let outside = through - self.inside((goal, start, end));
        for word in bounds.words_at(start) {
            if (word.symbol, word.end) == (goal.0, edge.end)
                && self.admits(outside + bound(word.weight))
            {
                self.graph.link(node, Left::leaf(word.leaf), None);
            }
        }
        for rule in &rules.goals[goal].rules {
            let through = outside + rule.weight + bounds.get(rule.daughter, start, end);
            if self.admits(through) {
                budget.edge()?;
                let daughter = self.node((rule.daughter, start, end), through);
                self.graph.link(node, Left::rule(rule.rule), Some(daughter));
            }
        }
        for &dot in &rules.goals[goal].dots {
            let daughter = rules.goals[dot].step.daughter;
            budget.work(end - start)?;
            for middle in start + 1..end {
                let last = bounds.get(daughter, middle, end);
                let through = if last == ABSENT {
                    last
                } else {
                    outside + last + self.inside((dot, start, middle))
                };
                if self.admits(through) {
                    budget.edge()?;
                    let state = self.node((dot, start, middle), through);
                    let daughter = self.node((daughter, middle, end), through);
                    self.graph.link(node, Left::node(state), Some(daughter));
                }
            }
        }
        Ok(())
    }
}
