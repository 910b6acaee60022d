//! The derivations that cover no word.
//!
//! They are the same at every position, so a chart builds them once and all positions share
//! their nodes.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Left, NodeId, RuleId};
use super::items::{ItemId, Items};
use super::moves::Moves;
use crate::Limit;
use crate::ids::wide;
use crate::limits::Budget;

/// The empty categories, and the states that have moved over empty categories only.
#[derive(Default)]
pub(super) struct Empties {
    categories: FxHashMap<u32, Vec<NodeId>>,
    states: FxHashMap<u32, Vec<NodeId>>,
    /// The states among those whose mother has a gap.
    gapped: FxHashSet<ItemId>,
    /// For each symbol, whether it has an empty category without a gap.
    has_gapless: Vec<bool>,
    /// For each state, the empty categories that it can move over.
    moves: Moves<NodeId>,
}

impl Empties {
    /// Adds all empty derivations to `graph`, which has no nodes yet.
    pub fn derive(
        items: &mut Items,
        graph: &mut Graph,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let index = items.grammar.index;
        let mut empties =
            Self { has_gapless: vec![false; items.grammar.symbols.len()], ..Self::default() };
        let mut nodes: FxHashMap<ItemId, NodeId> = FxHashMap::default();
        let mut found = Vec::new();
        for rule in index.empty_rules.iter().copied().map(RuleId) {
            found.push((items.rule(rule)?, Left::rule(rule), None));
        }
        while let Some((item, left, right)) = found.pop() {
            let Some(item) = item else { continue };
            if let Some(&node) = nodes.get(&item) {
                graph.link(node, left, right);
                continue;
            }
            let (node, symbol) = (graph.add(item, 0..0, left, right), items[item].symbol);
            nodes.insert(item, node);
            let mut pairs = Vec::new();
            if items[item].is_category() {
                let mut rules = Vec::new();
                items.matching_goals(item, |goal| rules.extend(index.starters.get(goal)));
                for rule in rules.into_iter().map(RuleId) {
                    pairs.extend(items.rule(rule)?.map(|state| (state, Left::rule(rule), node)));
                }
                pairs.extend(
                    empties
                        .states(symbol)
                        .iter()
                        .map(|&state| (graph[state].item, Left::node(state), node)),
                );
                empties.has_gapless[wide(symbol)] |= !items.is_gapped(item);
                empties.categories.entry(symbol).or_default().push(node);
            } else {
                pairs.extend(
                    empties
                        .categories(symbol)
                        .iter()
                        .map(|&category| (item, Left::node(node), category)),
                );
                empties.states.entry(symbol).or_default().push(node);
            }
            for (state, left, right) in pairs {
                budget.edge()?;
                let (category, dot) = (graph[right].item, items.dot(state));
                let result = items.advance(state, category, budget)?;
                if empties.has_gap(state)
                    || dot.gapped_head != dot.head && items.is_gapped(category)
                {
                    empties.gapped.extend(result);
                }
                found.push((result, left, Some(right)));
            }
        }
        Ok(empties)
    }

    /// How many words of memory its remembered moves take.
    pub fn size(&self) -> usize {
        self.moves.size()
    }

    /// Whether the mother of `state`, which has only empty daughters so far, is known to have a gap.
    pub fn has_gap(&self, state: ItemId) -> bool {
        self.gapped.contains(&state)
    }

    /// Whether `symbol` can be empty without a gap.
    #[inline]
    pub fn has_gapless(&self, symbol: u32) -> bool {
        self.has_gapless[wide(symbol)]
    }

    /// The places of the moves of `state` over an empty category.
    #[inline]
    pub fn moves(
        &mut self,
        state: ItemId,
        items: &mut Items,
        graph: &Graph,
        budget: &mut Budget,
    ) -> Result<Range<u32>, Limit> {
        if let Some(known) = self.moves.of(state) {
            return Ok(known);
        }
        let mut moves = Vec::new();
        for &empty in self.categories(items[state].symbol) {
            if items.may_advance(state, graph[empty].item) {
                moves.push((empty, items.open(state, graph[empty].item, budget)?));
            }
        }
        Ok(self.moves.store(state, moves))
    }

    /// The empty category of the move at `place`, and the item that it leads to.
    #[inline]
    pub fn moved(&self, place: u32) -> (NodeId, ItemId) {
        self.moves.get(place)
    }

    /// The empty categories of `symbol`.
    fn categories(&self, symbol: u32) -> &[NodeId] {
        self.categories.get(&symbol).map_or(&[], Vec::as_slice)
    }

    /// The states that want `symbol` next.
    pub fn states(&self, symbol: u32) -> &[NodeId] {
        self.states.get(&symbol).map_or(&[], Vec::as_slice)
    }
}
