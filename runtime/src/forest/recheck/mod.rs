//! Finds which derivations of a TDL grammar's chart hold.
//!
//! The chart keeps some that do not. So each node splits into the distinct signs that the [`Judge`]
//! gets for its derivations, and loses those that give none. The judge folds the semantics away,
//! so the work grows with the number of distinct signs, and not with the number of readings.

mod judge;

use std::cmp::Reverse;

pub(crate) use judge::{Goal, Judge, Opener, Undecided};
use rustc_hash::FxHashMap;

use super::cycles;
use crate::Limit;
use crate::chart::ItemId;
use crate::chart::graph::{Before, Graph, Left, NodeId, Packed, Source, Visits};
use crate::ids::IdVec;
use crate::input::lexical::Lattice;
use crate::limits::Budget;

/// The derivations of `roots` in `graph` that hold and are what `goal` asks for.
///
/// `graph` may have cycles.
pub(crate) fn recheck(
    (graph, roots): (&Graph, &[NodeId]),
    goal: Goal,
    (judge, lattice): (&mut Judge, &Lattice),
    budget: &mut Budget,
) -> Result<Packed, Limit> {
    judge.decide(budget, |judge, budget| {
        let (exact, by_item, new) = Default::default();
        let splits = vec![Vec::new(); graph.len()].into();
        let mut splitter = Splitter { judge, lattice, graph, budget, splits, exact, by_item, new };
        splitter.split_all()?;
        splitter.finish(roots, goal)
    })
}

struct Splitter<'s, 'a> {
    judge: &'s mut Judge<'a>,
    lattice: &'s Lattice,
    graph: &'s Graph,
    budget: &'s mut Budget,
    exact: Graph,
    /// The nodes of `exact` that each node of `graph` has split into.
    splits: IdVec<NodeId, Vec<NodeId>>,
    by_item: FxHashMap<(NodeId, ItemId), NodeId>,
    /// The splits over the present span, each after the node that it is from.
    new: Vec<(NodeId, NodeId)>,
}

impl Splitter<'_, '_> {
    fn split_all(&mut self) -> Result<(), Undecided> {
        let graph = self.graph;
        let mut nodes = Vec::from_iter(graph.nodes());
        nodes.sort_by_key(|&node| (graph[node].end, Reverse(graph[node].start)));
        let mut spans = nodes.chunk_by(|&a, &b| graph[a].span() == graph[b].span());
        spans.try_for_each(|nodes| self.split_span(nodes))
    }

    /// Splits `nodes`, which are all those of one span.
    fn split_span(&mut self, nodes: &[NodeId]) -> Result<(), Undecided> {
        self.by_item.clear();
        self.new.clear();
        // A rule's first daughter has the span of what it builds, which may be that daughter itself.
        let mut openings = Vec::new();
        for &node in nodes {
            for link in self.graph.links(node) {
                match (link.left.get(), link.right()) {
                    (Before::Source(Source::Leaf(leaf)), _) => {
                        let item = self.judge.leaf(leaf);
                        self.add(node, item, link.left, None);
                    }
                    (Before::Source(Source::Rule(rule)), Some(first)) => {
                        openings.push((first, rule, node))
                    }
                    (Before::State(state), Some(last)) => self.join(node, state, last)?,
                    (_, None) => debug_assert!(false, "a rule of a TDL grammar has daughters"),
                }
            }
        }
        openings.sort_unstable();
        let mut next = 0;
        while let Some(&(daughter, split)) = self.new.get(next) {
            next += 1;
            let from = openings.partition_point(|opening| opening.0 < daughter);
            for &(_, rule, node) in
                openings[from..].iter().take_while(|opening| opening.0 == daughter)
            {
                self.advance(node, (Opener::Rule(rule), Left::rule(rule)), split)?;
            }
        }
        Ok(())
    }

    fn join(&mut self, node: NodeId, state: NodeId, last: NodeId) -> Result<(), Undecided> {
        for left in 0..self.splits[state].len() {
            let left = self.splits[state][left];
            for right in 0..self.splits[last].len() {
                let opener = (Opener::State(self.exact[left].item), Left::node(left));
                self.advance(node, opener, self.splits[last][right])?;
            }
        }
        Ok(())
    }

    fn advance(
        &mut self,
        node: NodeId,
        (opener, left): (Opener, Left),
        right: NodeId,
    ) -> Result<(), Undecided> {
        self.budget.edge()?;
        let parts = (opener, self.exact[right].item);
        if let Some(item) = self.judge.advance(parts, self.lattice, self.budget)? {
            self.add(node, item, left, Some(right));
        }
        Ok(())
    }

    fn add(&mut self, node: NodeId, item: ItemId, left: Left, right: Option<NodeId>) {
        let split = *self.by_item.entry((node, item)).or_insert_with(|| {
            let split = self.exact.node(item, self.graph[node].span());
            self.splits[node].push(split);
            self.new.push((node, split));
            split
        });
        self.exact.link(split, left, right);
    }

    fn finish(self, roots: &[NodeId], goal: Goal) -> Result<Packed, Undecided> {
        let mut kept = Vec::new();
        let Self { judge, lattice, exact, splits, budget, .. } = self;
        for &split in roots.iter().flat_map(|&root| &splits[root]) {
            if judge.meets(goal, exact[split].item, lattice)? {
                kept.push(split);
            }
        }
        match exact.extract(&kept, &mut Visits::default()) {
            Some(packed) => Ok(packed),
            // A rule that adds only to what is folded seems to give its daughter again.
            None if judge.folds() => Err(Undecided::Folded),
            None => {
                Ok(cycles::unroll(&exact, &kept, |node| judge.is_sign(exact[node].item), budget)?)
            }
        }
    }
}
