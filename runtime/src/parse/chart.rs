//! The chart: a left-corner parser that works from left to right.
//!
//! An edge is an item over a span. Edges with the same item and span are packed into one node
//! of the [`Graph`], which keeps every way to build it. All edges that end at one position are
//! found before any that ends later, so the states that wait at a category's start are final
//! when it is found, and one SIMD pass tests it against them all.

use std::ops::Range;

use super::empties::Empties;
use super::filter::{Filter, Scope};
use super::items::{ItemId, Items, UNKNOWN, ones};
use super::options::Budget;
use super::sentence::Sentence;
use super::words::{Lookup, Words};
use crate::archive::layout::NONE;
use crate::archive::{Detail, Grammar};
use crate::forest::graph::{Graph, GraphSize, Left, NodeId};
use crate::simd::{EdgeVector, Simd};
use crate::{Limit, ParseError};

/// A rule that a category may be the first word-bearing daughter of.
#[derive(Clone, Copy)]
struct Opening {
    head: u32,
    bit_after: u32,
    /// The rule, or its state after some empty daughters.
    left: Left,
    /// What it becomes.
    result: ItemId,
}

/// The edges that end at one position with the same state.
#[derive(Clone)]
struct Group {
    symbol: u32,
    state: ItemId,
    bit_after: u32,
    /// Their places in `Chart::waiting`.
    edges: Range<u32>,
}

pub(crate) struct Chart<'a> {
    pub items: Items<'a>,
    pub graph: Graph,
    pub words: Words,
    filter: Filter<'a>,
    /// The empty derivations, and how much of the graph they take.
    empties: Option<(Empties, GraphSize)>,
    openings: Vec<Opening>,
    /// For each category, its part of `openings`.
    opened_by: Vec<Range<u32>>,

    /// The position where new edges end, and the first of their nodes.
    end: u32,
    first_new: NodeId,
    /// The new nodes, open-addressed by item and start. Earlier nodes count as free places.
    packed: Vec<NodeId>,
    /// The edges that wait for a daughter, as symbol, state, node and start, by their end.
    waiting: Vec<[u32; 4]>,
    groups: Vec<Group>,
    /// The edge vector of each group.
    vectors: Vec<EdgeVector>,
    /// Where the groups of each position start.
    columns: Vec<u32>,
    /// The nodes from this one on were built by the chart, and not inside a word.
    pub first_edge: NodeId,
}

impl<'a> Chart<'a> {
    pub fn new(grammar: Grammar<'a>, detail: Detail, simd: Simd) -> Self {
        Self {
            items: Items::new(grammar, detail, simd),
            graph: Graph::default(),
            words: Words::default(),
            filter: Filter::new(grammar),
            empties: None,
            openings: Vec::new(),
            opened_by: Vec::new(),
            end: 0,
            first_new: 0,
            packed: vec![NONE; 256],
            waiting: Vec::new(),
            groups: Vec::new(),
            vectors: Vec::new(),
            columns: Vec::new(),
            first_edge: 0,
        }
    }

    /// About how many words of memory the chart holds on to between sentences.
    pub fn size(&self) -> usize {
        self.items.size() + self.openings.len() * 2 + self.graph.size().words()
    }

    /// Forgets the last sentence, and finds the edges of the words of this one.
    pub fn look_up(
        &mut self,
        sentence: &Sentence,
        lowercase: bool,
        budget: &mut Budget,
    ) -> Result<(), ParseError> {
        let Self {
            items,
            graph,
            words,
            ..
        } = self;
        graph.truncate(
            self.empties
                .as_ref()
                .map_or(GraphSize::default(), |&(_, size)| size),
        );
        if self.empties.is_none() {
            self.empties = Some((Empties::derive(items, graph, budget)?, graph.size()));
        }
        Lookup {
            items,
            graph,
            budget,
            sentence,
            lowercase,
            words,
        }
        .run()?;
        self.first_edge = graph.len();
        self.first_new = graph.len();
        Ok(())
    }

    /// Finds the edges in `scope` over the `length` tokens that were looked up.
    pub fn fill(&mut self, length: u32, scope: Scope, budget: &mut Budget) -> Result<(), Limit> {
        self.packed.truncate(256);
        self.packed.fill(NONE);
        self.waiting.clear();
        self.groups.clear();
        self.vectors.clear();
        self.columns.clear();
        self.columns.extend([0, 0]);
        self.filter.start(scope);
        // The word edges from `open` on may end here or later, and those from `next` on start
        // here or later.
        let (mut open, mut next) = (0, 0);
        for end in 1..=length {
            (self.end, self.first_new) = (end, self.graph.len());
            let edges = &self.words.edges;
            open += edges[open..]
                .iter()
                .take_while(|edge| edge.end < end)
                .count();
            next += edges[next..]
                .iter()
                .take_while(|edge| edge.start < end)
                .count();
            let starting = edges[next..]
                .iter()
                .take_while(|edge| edge.start == end)
                .count();
            self.filter.look_ahead(
                &mut self.items,
                &edges[next..next + starting],
                end == length,
            );
            for at in open..next {
                let edge = self.words.edges[at];
                if edge.end == end {
                    self.add(edge.category, edge.start, edge.left, edge.right, budget)?;
                }
            }
            let (first_waiting, mut node) = (self.waiting.len(), self.first_new);
            while node < self.graph.len() {
                match self.items[self.graph[node].item].dot {
                    NONE => self.use_category(node, budget)?,
                    dot => self.use_state(node, dot, budget)?,
                }
                node += 1;
            }
            self.group_waiting(first_waiting);
        }
        Ok(())
    }

    /// The categories that the chart has found, as nodes.
    pub fn categories(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        (self.first_edge..self.graph.len())
            .filter(|&node| self.items[self.graph[node].item].dot == NONE)
    }

    /// The categories over all `length` tokens.
    pub fn spanning(&self, length: u32) -> Vec<NodeId> {
        let spans = |&node: &NodeId| {
            self.graph[node].span() == (0..length) && self.items[self.graph[node].item].dot == NONE
        };
        (self.first_new..self.graph.len()).filter(spans).collect()
    }

    /// Records that `item` spans from `start` to the present position.
    #[inline]
    fn add(
        &mut self,
        item: ItemId,
        start: u32,
        left: Left,
        right: NodeId,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        budget.edge()?;
        let at = self.place(item, start);
        match self.packed[at] {
            node if self.is_new(node) => self.graph.link(node, left, right),
            _ => {
                self.packed[at] = self.graph.add(item, start..self.end, left, right);
                if (self.graph.len() - self.first_new) as usize * 2 > self.packed.len() {
                    self.grow();
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn is_new(&self, node: NodeId) -> bool {
        node != NONE && node >= self.first_new
    }

    #[inline]
    fn place(&self, item: ItemId, start: u32) -> usize {
        let mut at = ((u64::from(item) << 16 ^ u64::from(start))
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            >> 36) as usize;
        loop {
            at &= self.packed.len() - 1;
            let node = self.packed[at];
            if !self.is_new(node)
                || (self.graph[node].item, self.graph[node].start) == (item, start)
            {
                return at;
            }
            at += 1;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let places = self.packed.len() * 4;
        self.packed.clear();
        self.packed.resize(places, NONE);
        for node in self.first_new..self.graph.len() {
            let at = self.place(self.graph[node].item, self.graph[node].start);
            self.packed[at] = node;
        }
    }

    /// Starts rules with a new category, and moves waiting states over it.
    fn use_category(&mut self, node: NodeId, budget: &mut Budget) -> Result<(), Limit> {
        let (category, start) = (self.graph[node].item, self.graph[node].start);
        let openings = self.openings_of(category);
        budget.work(openings.len() / 4)?;
        for at in openings {
            let Opening {
                head,
                bit_after,
                left,
                mut result,
            } = self.openings[at as usize];
            if result == NONE
                || !self.filter.is_predicted(start, head)
                || !self.filter.is_ahead(bit_after)
            {
                continue;
            }
            self.items.unifications.tried += 1;
            if result == UNKNOWN {
                let state = match left.as_node() {
                    Some(empty) => self.graph[empty].item,
                    None => self.items.rule(left.number())?,
                };
                result = self.items.unify(state, category, budget)?;
                self.openings[at as usize].result = result;
            }
            if result != NONE {
                self.items.unifications.passed += 1;
                self.add(result, start, left, node, budget)?;
            }
        }

        let symbol = self.items[category].symbol;
        let (first, end) = (
            self.columns[start as usize] as usize,
            self.columns[start as usize + 1] as usize,
        );
        let first = first + self.groups[first..end].partition_point(|group| group.symbol < symbol);
        let end = first + self.groups[first..end].partition_point(|group| group.symbol == symbol);
        if first == end {
            return Ok(());
        }
        self.items.unifications.tried += (end - first) as u64;
        budget.work((end - first) / 4)?;
        let grammar = &self.items.grammar;
        let vectors = grammar.vectors(&grammar.families[symbol as usize]);
        let query = vectors.map(|(blocks, _)| (blocks, *self.items.vector(category)));
        for first in (first..end).step_by(64) {
            let matches = match &query {
                Some((blocks, query)) => {
                    self.items
                        .simd
                        .unify_many(query, &self.vectors[first..end], blocks)
                }
                None => u64::MAX >> 64usize.saturating_sub(end - first),
            };
            for at in ones(matches) {
                let Group {
                    state,
                    bit_after,
                    edges,
                    ..
                } = self.groups[first + at].clone();
                if !self.filter.is_ahead(bit_after) {
                    continue;
                }
                let result = self.items.advance(state, category, budget)?;
                if result != NONE {
                    self.items.unifications.passed += 1;
                    for edge in edges {
                        let [_, _, left, start] = self.waiting[edge as usize];
                        self.add(result, start, Left::node(left), node, budget)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Lets a new state wait for its next daughter, and moves it over the empty categories.
    fn use_state(&mut self, node: NodeId, dot: u32, budget: &mut Budget) -> Result<(), Limit> {
        let (state, start) = (self.graph[node].item, self.graph[node].start);
        let (dot, symbol) = (
            &self.items.grammar.dots[dot as usize],
            self.items[state].symbol,
        );
        if self.filter.is_begun(dot.goal) {
            self.waiting.push([symbol, state, node, start]);
        }
        if self.filter.is_nullable(dot.goal) && self.filter.is_ahead(self.filter.bit_after(dot)) {
            let mut next = 0;
            while let Some(&empty) = self
                .empties
                .as_ref()
                .and_then(|(empties, _)| empties.categories(symbol).get(next))
            {
                next += 1;
                self.items.unifications.tried += 1;
                if self.items.may_advance(state, self.graph[empty].item) {
                    let result = self.items.advance(state, self.graph[empty].item, budget)?;
                    if result != NONE {
                        self.items.unifications.passed += 1;
                        self.add(result, start, Left::node(node), empty, budget)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Groups the edges that have come to wait since `first`, and predicts from them.
    fn group_waiting(&mut self, first: usize) {
        let grammar = self.items.grammar;
        let (first_group, mut start) = (self.groups.len(), first as u32);
        self.waiting[first..].sort_unstable_by_key(|&[symbol, state, ..]| {
            u64::from(symbol) << 32 | u64::from(state)
        });
        for edges in self.waiting[first..].chunk_by(|a, b| a[1] == b[1]) {
            let ([symbol, state, ..], end) = (edges[0], start + edges.len() as u32);
            let bit_after = self
                .filter
                .bit_after(&grammar.dots[self.items[state].dot as usize]);
            if grammar.families[symbol as usize].vectors != NONE {
                self.vectors.resize(self.groups.len(), [0; 8]);
                self.vectors.push(*self.items.vector(state));
            }
            self.groups.push(Group {
                symbol,
                state,
                bit_after,
                edges: start..end,
            });
            start = end;
        }
        self.columns.push(self.groups.len() as u32);
        let goal = |group: &Group| grammar.dots[self.items[group.state].dot as usize].goal;
        self.filter
            .predict(self.groups[first_group..].iter().map(goal));
    }

    /// The places in `openings` of the rules that `category` may start.
    #[inline]
    fn openings_of(&mut self, category: ItemId) -> Range<u32> {
        match self.opened_by.get(category as usize) {
            Some(known) if known.end != NONE => known.clone(),
            _ => self.find_openings(category),
        }
    }

    fn find_openings(&mut self, category: ItemId) -> Range<u32> {
        let (grammar, first) = (self.items.grammar, self.openings.len() as u32);
        let opening = |dot: u32, left| {
            let dot = &grammar.dots[dot as usize];
            Opening {
                head: dot.head,
                bit_after: self.filter.bit_after(dot),
                left,
                result: UNKNOWN,
            }
        };
        self.items.matching_goals(category, |goal| {
            let rules = grammar.index.starters.get(goal).iter();
            self.openings.extend(
                rules.map(|&rule| opening(grammar.rules[rule as usize].dot, Left::rule(rule))),
            );
        });
        for &empty in self
            .empties
            .iter()
            .flat_map(|(empties, _)| empties.states(self.items[category].symbol))
            .collect::<Vec<_>>()
        {
            let state = self.graph[empty].item;
            if self.items.may_advance(state, category) {
                self.openings
                    .push(opening(self.items[state].dot, Left::node(empty)));
            }
        }
        self.opened_by.resize(self.items.len(), 0..NONE);
        self.opened_by[category as usize] = first..self.openings.len() as u32;
        first..self.openings.len() as u32
    }
}
