//! The chart: a left-corner parser that works from left to right.
//!
//! An edge is an item over a span. Edges with the same item and span are packed into one node
//! of the [`Graph`], which keeps every way to build it. All edges that end at one position are
//! found before any that ends later, so the states that wait at a category's start are final
//! when it is found, and one SIMD pass tests it against them all.

pub(crate) mod bounds;
mod column;
mod empties;
pub(crate) mod filter;
pub(crate) mod graph;
mod items;
mod moves;
mod openings;
mod signs;
mod sketch;
mod slots;
mod start;
mod waiting;
pub(crate) mod words;

use column::{Column, New};
use empties::Empties;
use filter::{Filter, Scope};
use graph::{Before, Graph, GraphSize, Left, NodeId, Source};
pub(crate) use items::{ItemId, Items, Unifications};
use items::{Known, Transition};
use openings::{Opening, Openings};
pub(crate) use signs::{EdgeId, SignChart};
pub(crate) use start::Start;
use waiting::{Group, Waiting};
use words::Lookup;
pub(crate) use words::{Leaf, Words};

use crate::archive::layout::{Dot, NONE};
use crate::archive::{Detail, Grammar};
use crate::bits::ones;
use crate::ids::{Id, Maybe, long, wide};
use crate::input::Sentence;
use crate::limits::{Budget, Holder};
use crate::{Limit, ParseError};

/// The dot after the daughter at `dot`, unless that daughter is the last.
#[inline(always)]
pub(crate) fn dot_after(dot: &Dot) -> Maybe<u32> {
    (dot.next != NONE).then_some(dot.next).into()
}

pub(crate) struct Chart<'a> {
    pub items: Items<'a>,
    pub graph: Graph,
    pub words: Words,
    filter: Filter<'a>,
    empties: Empties,
    /// How much of the graph the empty derivations take, once they are there.
    lasting: Option<GraphSize>,
    /// The edges that they cost, which every sentence is charged.
    lasting_edges: usize,
    openings: Openings,
    waiting: Waiting,
    column: Column,
    /// The nodes from this one on were built by the chart, and not inside a word.
    first_edge: NodeId,
}

impl<'a> Chart<'a> {
    pub fn new(grammar: Grammar<'a>, detail: Detail) -> Self {
        Self {
            items: Items::new(grammar, detail),
            graph: Graph::default(),
            words: Words::default(),
            filter: Filter::new(grammar),
            empties: Empties::default(),
            lasting: None,
            lasting_edges: 0,
            openings: Openings::default(),
            waiting: Waiting::default(),
            column: Column::default(),
            first_edge: NodeId::default(),
        }
    }

    /// About how much memory the chart holds on to between sentences.
    pub fn bytes(&self) -> usize {
        self.items.bytes() + self.table_bytes() + self.graph.size().words() * size_of::<u64>()
    }

    fn table_bytes(&self) -> usize {
        let words = self.openings.size() + self.filter.size() + self.empties.size();
        words * size_of::<u64>()
    }

    /// Forgets the last sentence, and finds the edges of the words of this one.
    pub fn look_up(
        &mut self,
        sentence: &Sentence,
        lowercase: bool,
        budget: &mut Budget,
    ) -> Result<(), ParseError> {
        let Self { items, graph, words, .. } = self;
        graph.truncate(self.lasting.unwrap_or_default());
        if self.lasting.is_none() {
            let before = budget.edges;
            self.empties = Empties::derive(items, graph, budget)?;
            (self.lasting, self.lasting_edges) = (Some(graph.size()), budget.edges - before);
        } else {
            budget.more_edges(self.lasting_edges)?;
        }
        // Fragments are sought in the words that were just looked up. Only a lattice's have nodes.
        if words.of.take() != Some(sentence.identity) || sentence.lexical.is_some() {
            Lookup { items, graph, budget, sentence, lowercase, words }.run()?;
        }
        words.of = Some(sentence.identity);
        budget.hold(
            Holder::Input,
            size_of_val(&words.edges[..]) + words.leaves.len() * size_of::<Leaf>(),
        )?;
        self.first_edge = graph.next_node();
        self.column.advance(0, graph);
        Ok(())
    }

    /// Finds the edges in `scope` over the `length` tokens that were looked up.
    pub fn fill(&mut self, length: u32, scope: Scope, budget: &mut Budget) -> Result<(), Limit> {
        self.column.clear();
        self.waiting.clear();
        self.filter.start(scope);
        // The word edges from `open` on may end here or later, and those from `next` on start
        // here or later.
        let (mut open, mut next) = (0, 0);
        for end in 1..=length {
            self.column.advance(end, &self.graph);
            let edges = &self.words.edges;
            open += edges[open..].iter().take_while(|edge| edge.end < end).count();
            next += edges[next..].iter().take_while(|edge| edge.start < end).count();
            let starting = edges[next..].iter().take_while(|edge| edge.start == end).count();
            self.filter.look_ahead(&mut self.items, &edges[next..next + starting], end == length);
            for at in open..next {
                let edge = self.words.edges[at];
                if edge.end == end {
                    let (item, symbol) = (edge.category, self.items[edge.category].symbol);
                    let new = New { item, start: edge.start, dot: Maybe::NONE, symbol };
                    self.add(new, edge.left, edge.right, budget)?;
                }
            }
            let mut node = self.column.first();
            while let Some(&edge) = self.column.get(node) {
                // Each edge reads a few scattered lines of memory, and waiting for them is most of
                // its time.
                if let Some(later) = self.column.get(NodeId(node.0 + 2)) {
                    self.items.expect_vector(later.item);
                    self.openings.expect(later.item);
                }
                match edge.dot.get() {
                    None => {
                        self.open_rules(edge, node, budget)?;
                        self.move_waiting(edge, node, budget)?;
                    }
                    Some(dot) => self.wait(edge, dot, node, budget)?,
                }
                node.0 += 1;
            }
            if end < length {
                self.waiting.end_position(&mut self.items, &mut self.filter);
                self.report_memory(budget)?;
            }
        }
        Ok(())
    }

    /// The categories that the chart has found, as nodes.
    pub fn categories(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        let nodes = self.first_edge.until(self.graph.next_node());
        nodes.filter(|&node| self.items[self.graph[node].item].is_category())
    }

    /// The categories over the whole sentence.
    pub fn spanning(&self) -> Vec<NodeId> {
        let whole = self.column.edges().filter(|(_, edge)| edge.start == 0 && edge.dot.is_none());
        whole.map(|(node, _)| node).collect()
    }

    fn report_memory(&self, budget: &mut Budget) -> Result<(), Limit> {
        budget.hold(Holder::Structures, self.items.bytes())?;
        budget.hold(Holder::Chart, self.table_bytes() + self.waiting.bytes())
    }

    /// Records a way to build `edge`.
    #[inline(always)]
    fn add(
        &mut self,
        edge: New,
        left: Left,
        right: Option<NodeId>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        budget.edge()?;
        self.column.add(&mut self.graph, edge, left, right);
        Ok(())
    }

    /// Starts the rules that a new category can begin.
    #[inline]
    fn open_rules(&mut self, edge: New, node: NodeId, budget: &mut Budget) -> Result<(), Limit> {
        let Self { openings, items, filter, empties, graph, .. } = self;
        let dots = items.grammar.dots;
        let range = match openings.of(edge.item) {
            Some(range) => range,
            None => {
                let range = openings.list(edge.item, items, filter, empties, graph);
                self.report_memory(budget)?;
                range
            }
        };
        let end = wide(range.end);
        budget.work(range.len() / 4)?;
        for first in (wide(range.start)..end).step_by(64) {
            for at in ones(self.filter.admitted(edge.start, &self.openings.keys[first..end])) {
                let Opening { left, dot, transition } = self.openings.all[first + at];
                let result = match transition.get() {
                    Known::Clash => continue,
                    Known::Leads(result) => Some(result),
                    Known::Unknown => self.try_opening(first + at, edge.item, budget)?,
                };
                self.items.unifications.tried += 1;
                if let Some(result) = result {
                    self.items.unifications.passed += 1;
                    let new = New::after(&dots[wide(dot)], result, edge.start);
                    self.add(new, left, Some(node), budget)?;
                }
            }
        }
        Ok(())
    }

    /// Unifies the opening at `place` with its `category`, and remembers the result.
    fn try_opening(
        &mut self,
        place: usize,
        category: ItemId,
        budget: &mut Budget,
    ) -> Result<Option<ItemId>, Limit> {
        let opening = &mut self.openings.all[place];
        let state = match opening.left.get() {
            Before::State(empty) => Some(self.graph[empty].item),
            Before::Source(Source::Rule(rule)) => self.items.rule(rule)?,
            Before::Source(Source::Leaf(_)) => None,
        };
        let result = match state {
            Some(state) => self.items.open(state, category, budget)?,
            None => None,
        };
        opening.transition = Transition::to(result);
        Ok(result)
    }

    /// Moves the states that wait at its start over a new category.
    #[inline]
    fn move_waiting(&mut self, edge: New, node: NodeId, budget: &mut Budget) -> Result<(), Limit> {
        let groups = self.waiting.wanting(edge.symbol, edge.start);
        if groups.is_empty() {
            return Ok(());
        }
        self.items.unifications.tried += long(groups.len());
        budget.work(groups.len() / 4)?;
        let (grammar, simd) = (&self.items.grammar, self.items.grammar.techniques.simd);
        let (dots, vectors) = (grammar.dots, grammar.vectors(&grammar.families[wide(edge.symbol)]));
        let is_gapped = self.openings.is_gapped(edge.item);
        for first in groups.clone().step_by(64) {
            let matches = match vectors {
                Some((blocks, _)) => simd.unify_many(
                    self.items.vector(edge.item),
                    &self.waiting.vectors[first..groups.end],
                    blocks,
                ),
                None => u64::MAX >> 64usize.saturating_sub(groups.end - first),
            };
            // Without a branch on each group, the processor waits for all their transitions at once.
            let matches = ones(matches).fold(0, |kept, at| {
                let Group { state, bit_after, admits_gap, .. } = self.waiting.groups[first + at];
                self.items.expect_advance(state, edge.item);
                kept | u64::from(self.filter.is_ahead(bit_after) & (admits_gap | !is_gapped)) << at
            });
            for at in ones(matches) {
                let Group { state, dot, edges, .. } = self.waiting.groups[first + at].clone();
                let dot = &dots[wide(dot)];
                if let Some(result) = self.items.advance(state, edge.item, budget)? {
                    self.items.unifications.passed += 1;
                    for waiting in edges {
                        let waiting = self.waiting.edges[wide(waiting)];
                        if is_gapped && !self.filter.admits_gap(waiting.start, dot) {
                            continue;
                        }
                        let new = New::after(dot, result, waiting.start);
                        self.add(new, Left::node(waiting.node), Some(node), budget)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Lets a new state wait for its next daughter, and moves it over the empty categories.
    #[inline]
    fn wait(&mut self, edge: New, at: u32, node: NodeId, budget: &mut Budget) -> Result<(), Limit> {
        let dot = &self.items.grammar.dots[wide(at)];
        let goal = self.items.grammar.goals[wide(dot.goal)];
        if self.filter.is_begun(dot.goal) {
            self.waiting.add(goal.symbol, edge.item, at, node, edge.start);
        }
        if goal.nullable != 0
            && self.filter.is_ahead(self.filter.bit_after(dot))
            && (self.empties.has_gapless(goal.symbol) || self.filter.admits_gap(edge.start, dot))
        {
            for place in self.empties.moves(edge.item, &mut self.items, &self.graph, budget)? {
                let (empty, result) = self.empties.moved(place);
                self.items.unifications.tried += 1;
                self.items.unifications.passed += 1;
                self.add(
                    New::after(dot, result, edge.start),
                    Left::node(node),
                    Some(empty),
                    budget,
                )?;
            }
        }
        Ok(())
    }
}
