//! For each category, the rules that it can be the first word-bearing daughter of.
//!
//! The list is made by one SIMD pass over the goals' vectors when the category is first met, and
//! each opening remembers its result.

use std::ops::Range;

use super::empties::Empties;
use super::filter::Filter;
use super::items::{ItemId, Items, UNKNOWN};
use crate::archive::layout::NONE;
use crate::chart::graph::{Graph, Left};

#[derive(Clone, Copy)]
pub(super) struct Opening {
    /// The rule, or its state after some empty daughters.
    pub left: Left,
    pub dot: u32,
    /// What it becomes.
    pub result: ItemId,
}

#[derive(Default)]
pub(super) struct Openings {
    pub all: Vec<Opening>,
    /// For each opening, all that the filter reads: its head, and the bit that must be ahead.
    pub keys: Vec<[u32; 2]>,
    /// For each category, its part of both.
    ranges: Vec<Range<u32>>,
    /// For each category whose openings are listed, whether it has a gap.
    pub is_gapped: Vec<bool>,
}

impl Openings {
    /// How many words of memory they take.
    pub fn size(&self) -> usize {
        self.all.len() * 3 + self.ranges.len()
    }

    /// The openings of `category`, if they have been listed.
    #[inline]
    pub fn of(&self, category: ItemId) -> Option<Range<u32>> {
        self.ranges.get(category as usize).filter(|range| range.end != NONE).cloned()
    }

    /// Lists the openings of `category`.
    pub fn list(
        &mut self,
        category: ItemId,
        items: &mut Items,
        filter: &Filter,
        empties: &Empties,
        graph: &Graph,
    ) -> Range<u32> {
        let (grammar, first) = (items.grammar, self.all.len() as u32);
        let is_gapped = items.is_gapped(category);
        let mut add = |left, dot: u32, follows_gap: bool| {
            self.all.push(Opening { left, dot, result: UNKNOWN });
            let dot = &grammar.dots[dot as usize];
            let head = match (follows_gap, is_gapped) {
                (true, _) => grammar.index.heads.to_native() + dot.head,
                (_, true) => dot.gapped_head,
                _ => dot.head,
            };
            self.keys.push([head, filter.bit_after(dot)]);
        };
        items.matching_goals(category, |goal| {
            for &rule in grammar.index.starters.get(goal) {
                add(Left::rule(rule), grammar.rules[rule as usize].dot, false);
            }
        });
        for &empty in empties.states(items[category].symbol) {
            let state = graph[empty].item;
            if items.may_advance(state, category) {
                add(Left::node(empty), items[state].dot, empties.has_gap(state));
            }
        }
        self.ranges.resize(items.len(), 0..NONE);
        self.is_gapped.resize(items.len(), false);
        self.is_gapped[category as usize] = is_gapped;
        self.ranges[category as usize] = first..self.all.len() as u32;
        first..self.all.len() as u32
    }
}
