//! The chart: a left-corner parser that works from left to right.
//!
//! An edge is an item over a span. Edges with the same item and span are packed into one node
//! of the [`Graph`], which keeps every way to build it. All edges that end at one position are
//! found before any that ends later, so the states that wait at a category's start are final
//! when it is found, and one SIMD pass tests it against them all.

mod empties;
pub(crate) mod filter;
pub(crate) mod graph;
pub(crate) mod items;
mod moves;
mod openings;
mod start;
mod transitions;
mod waiting;
pub(crate) mod words;

use crate::bits::ones;
use crate::input::Sentence;
use crate::limits::Budget;
use empties::Empties;
use filter::{Filter, Scope};
use items::UNKNOWN;
pub(crate) use items::{ItemId, Items};
use openings::{Opening, Openings};
pub(crate) use start::Start;
use waiting::{Group, Waiting};
use words::Lookup;
pub(crate) use words::{Leaf, Words};

use crate::archive::layout::{Dot, NONE};
use crate::archive::{Detail, Grammar};
use crate::{Limit, ParseError};
use graph::{Graph, GraphSize, Left, NodeId};

/// An edge that ends at the present position.
#[derive(Clone, Copy)]
struct New {
    item: ItemId,
    start: u32,
    /// The dot of a state, and [`NONE`] for a category.
    dot: u32,
    /// The symbol of a category.
    symbol: u32,
}

impl New {
    /// The edge that results from moving over the daughter at `dot`.
    #[inline]
    fn after(dot: &Dot, item: ItemId, start: u32) -> Self {
        Self { item, start, dot: dot.next, symbol: dot.symbol }
    }
}

pub(crate) struct Chart<'a> {
    pub items: Items<'a>,
    pub graph: Graph,
    pub words: Words,
    filter: Filter<'a>,
    empties: Empties,
    /// How much of the graph the empty derivations take, once they are there.
    lasting: Option<GraphSize>,
    openings: Openings,
    waiting: Waiting,

    /// The nodes from this one on were built by the chart, and not inside a word.
    pub first_edge: NodeId,
    /// The position where new edges end.
    end: u32,
    /// The new edges, whose nodes follow one another from `first_new` on.
    new: Vec<New>,
    first_new: NodeId,
    /// The new nodes, open-addressed by item and start. Earlier nodes count as free places.
    packed: Vec<NodeId>,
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
            openings: Openings::default(),
            waiting: Waiting::default(),
            first_edge: 0,
            end: 0,
            new: Vec::new(),
            first_new: 0,
            packed: Vec::new(),
        }
    }

    /// About how many words of memory the chart holds on to between sentences.
    pub fn size(&self) -> usize {
        self.items.size() + self.openings.size() + self.filter.size() + self.graph.size().words()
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
            self.empties = Empties::derive(items, graph, budget)?;
            self.lasting = Some(graph.size());
        }
        Lookup { items, graph, budget, sentence, lowercase, words }.run()?;
        self.first_edge = graph.len();
        self.new.clear();
        Ok(())
    }

    /// Finds the edges in `scope` over the `length` tokens that were looked up.
    pub fn fill(&mut self, length: u32, scope: Scope, budget: &mut Budget) -> Result<(), Limit> {
        // The table starts at a size that the last sentence found enough, within reason.
        let places = self.packed.len().clamp(64, 4096);
        self.packed.clear();
        self.packed.resize(places, NONE);
        self.waiting.clear();
        self.filter.start(scope);
        // The word edges from `open` on may end here or later, and those from `next` on start
        // here or later.
        let (mut open, mut next) = (0, 0);
        for end in 1..=length {
            (self.end, self.first_new) = (end, self.graph.len());
            self.new.clear();
            let edges = &self.words.edges;
            open += edges[open..].iter().take_while(|edge| edge.end < end).count();
            next += edges[next..].iter().take_while(|edge| edge.start < end).count();
            let starting = edges[next..].iter().take_while(|edge| edge.start == end).count();
            self.filter.look_ahead(&mut self.items, &edges[next..next + starting], end == length);
            for at in open..next {
                let edge = self.words.edges[at];
                if edge.end == end {
                    let (item, symbol) = (edge.category, self.items[edge.category].symbol);
                    self.add(
                        New { item, start: edge.start, dot: NONE, symbol },
                        edge.left,
                        edge.right,
                        budget,
                    )?;
                }
            }
            let mut node = self.first_new;
            while let Some(&edge) = self.new.get((node - self.first_new) as usize) {
                if edge.dot == NONE {
                    self.open_rules(edge, node, budget)?;
                    self.move_waiting(edge, node, budget)?;
                } else {
                    self.wait(edge, node, budget)?;
                }
                node += 1;
            }
            if end < length {
                self.waiting.end_position(&mut self.items, &mut self.filter);
            }
        }
        Ok(())
    }

    /// The categories that the chart has found, as nodes.
    pub fn categories(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        (self.first_edge..self.graph.len())
            .filter(|&node| self.items[self.graph[node].item].dot == NONE)
    }

    /// The categories over the whole sentence.
    pub fn spanning(&self) -> Vec<NodeId> {
        let last = (self.first_new..).zip(&self.new);
        last.filter(|(_, edge)| edge.start == 0 && edge.dot == NONE).map(|(node, _)| node).collect()
    }

    /// Records a way to build `edge`.
    #[inline(always)]
    fn add(
        &mut self,
        edge: New,
        left: Left,
        right: NodeId,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        budget.edge()?;
        match self.find(edge) {
            Ok(node) => self.graph.link(node, left, right),
            Err(place) => {
                self.packed[place] = self.graph.add(edge.item, edge.start..self.end, left, right);
                self.new.push(edge);
                if self.new.len() * 4 > self.packed.len() {
                    self.grow();
                }
            }
        }
        Ok(())
    }

    /// The node of `edge`, or else the free place for it in `packed`.
    #[inline(always)]
    fn find(&self, edge: New) -> Result<NodeId, usize> {
        let key = u64::from(edge.item) << 16 ^ u64::from(edge.start);
        let mut place = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 34) as usize;
        loop {
            place &= self.packed.len() - 1;
            let node = self.packed[place];
            match self.new.get(node.wrapping_sub(self.first_new) as usize) {
                None => return Err(place),
                Some(other) if (other.item, other.start) == (edge.item, edge.start) => {
                    return Ok(node);
                }
                Some(_) => place += 1,
            }
        }
    }

    #[cold]
    fn grow(&mut self) {
        let places = self.packed.len() * 4;
        self.packed.clear();
        self.packed.resize(places, NONE);
        for (node, &edge) in (self.first_new..).zip(&self.new) {
            if let Err(place) = self.find(edge) {
                self.packed[place] = node;
            }
        }
    }

    /// Starts the rules that a new category can begin.
    #[inline]
    fn open_rules(&mut self, edge: New, node: NodeId, budget: &mut Budget) -> Result<(), Limit> {
        let Self { openings, items, filter, empties, graph, .. } = self;
        let range = openings
            .of(edge.item)
            .unwrap_or_else(|| openings.list(edge.item, items, filter, empties, graph));
        let (end, dots) = (range.end as usize, items.grammar.dots);
        budget.work(range.len() / 4)?;
        for first in (range.start as usize..end).step_by(64) {
            for at in ones(self.filter.admitted(edge.start, &self.openings.keys[first..end])) {
                let Opening { left, dot, mut result } = self.openings.all[first + at];
                let dot = &dots[dot as usize];
                if result == NONE {
                    continue;
                }
                self.items.unifications.tried += 1;
                if result == UNKNOWN {
                    let state = match left.as_node() {
                        Some(empty) => self.graph[empty].item,
                        None => self.items.rule(left.number())?,
                    };
                    result = self.items.open(state, edge.item, budget)?;
                    self.openings.all[first + at].result = result;
                }
                if result != NONE {
                    self.items.unifications.passed += 1;
                    self.add(New::after(dot, result, edge.start), left, node, budget)?;
                }
            }
        }
        Ok(())
    }

    /// Moves the states that wait at its start over a new category.
    #[inline]
    fn move_waiting(&mut self, edge: New, node: NodeId, budget: &mut Budget) -> Result<(), Limit> {
        let groups = self.waiting.wanting(edge.symbol, edge.start);
        if groups.is_empty() {
            return Ok(());
        }
        self.items.unifications.tried += groups.len() as u64;
        budget.work(groups.len() / 4)?;
        let (grammar, simd) = (&self.items.grammar, self.items.grammar.techniques.simd);
        let (dots, vectors) =
            (grammar.dots, grammar.vectors(&grammar.families[edge.symbol as usize]));
        let is_gapped = self.openings.is_gapped[edge.item as usize];
        for first in groups.clone().step_by(64) {
            let matches = match vectors {
                Some((blocks, _)) => simd.unify_many(
                    self.items.vector(edge.item),
                    &self.waiting.vectors[first..groups.end],
                    blocks,
                ),
                None => u64::MAX >> 64usize.saturating_sub(groups.end - first),
            };
            for at in ones(matches) {
                let Group { state, dot, bit_after, admits_gap, edges } =
                    self.waiting.groups[first + at].clone();
                let dot = &dots[dot as usize];
                if !self.filter.is_ahead(bit_after) || is_gapped && !admits_gap {
                    continue;
                }
                let result = self.items.advance(state, edge.item, budget)?;
                if result != NONE {
                    self.items.unifications.passed += 1;
                    for waiting in edges {
                        let waiting = self.waiting.edges[waiting as usize];
                        if is_gapped && !self.filter.admits_gap(waiting.start, dot) {
                            continue;
                        }
                        self.add(
                            New::after(dot, result, waiting.start),
                            Left::node(waiting.node),
                            node,
                            budget,
                        )?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Lets a new state wait for its next daughter, and moves it over the empty categories.
    #[inline]
    fn wait(&mut self, edge: New, node: NodeId, budget: &mut Budget) -> Result<(), Limit> {
        let dot = &self.items.grammar.dots[edge.dot as usize];
        let goal = self.items.grammar.goals[dot.goal as usize];
        if self.filter.is_begun(dot.goal) {
            self.waiting.add(goal.symbol, edge.item, edge.dot, node, edge.start);
        }
        if goal.nullable != 0
            && self.filter.is_ahead(self.filter.bit_after(dot))
            && (self.empties.has_gapless(goal.symbol) || self.filter.admits_gap(edge.start, dot))
        {
            for at in self.empties.moves(edge.item, &mut self.items, &self.graph, budget)? {
                let (empty, result) = self.empties.moved(at);
                self.items.unifications.tried += 1;
                self.items.unifications.passed += 1;
                self.add(New::after(dot, result, edge.start), Left::node(node), empty, budget)?;
            }
        }
        Ok(())
    }
}
