//! For each category, the rules that it can be the first word-bearing daughter of.
//!
//! The list is made by one SIMD pass over the goals' vectors when the category is first met, and
//! each opening remembers its result.

use std::ops::Range;

use super::empties::Empties;
use super::filter::Filter;
use super::graph::{Graph, Left, RuleId};
use super::items::{ItemId, Items, Transition};
use crate::bits::prefetch;
use crate::ids::{IdVec, make_room, narrow, wide};

#[derive(Clone, Copy)]
pub(super) struct Opening {
    /// The rule, or its state after some empty daughters.
    pub left: Left,
    pub dot: u32,
    /// What it becomes.
    pub transition: Transition,
}

#[derive(Default)]
pub(super) struct Openings {
    pub all: Vec<Opening>,
    /// For each opening, all that the filter reads: its head, and the bit that must be ahead.
    pub keys: Vec<[u32; 2]>,
    listed: IdVec<ItemId, Option<Listed>>,
}

/// What is known of a category whose openings are listed.
#[derive(Clone)]
struct Listed {
    /// Its part of the openings and of their keys.
    places: Range<u32>,
    is_gapped: bool,
}

impl Openings {
    /// How many words of memory they take.
    pub fn size(&self) -> usize {
        self.all.len() * 3 + self.listed.len()
    }

    /// The openings of `category`, if they have been listed.
    #[inline]
    pub fn of(&self, category: ItemId) -> Option<Range<u32>> {
        Some(self.listed.get(category)?.as_ref()?.places.clone())
    }

    /// Starts to fetch the first openings of `category`.
    #[inline]
    pub fn expect(&self, category: ItemId) {
        if let Some(places) = self.of(category) {
            for place in [0, 5, 10].map(|ahead| wide(places.start) + ahead) {
                prefetch(&self.keys, place);
                prefetch(&self.all, place);
            }
        }
    }

    /// Whether `category`, whose openings are listed, has a gap.
    #[inline]
    pub fn is_gapped(&self, category: ItemId) -> bool {
        debug_assert!(self.of(category).is_some());
        self.listed[category].as_ref().is_some_and(|listed| listed.is_gapped)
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
        let (grammar, first) = (items.grammar, narrow(self.all.len()));
        let is_gapped = items.is_gapped(category);
        let mut add = |left, dot: u32, follows_gap: bool| {
            make_room(&mut self.all, 1);
            make_room(&mut self.keys, 1);
            self.all.push(Opening { left, dot, transition: Transition::UNKNOWN });
            let dot = &grammar.dots[wide(dot)];
            let head = match (follows_gap, is_gapped) {
                (true, _) => grammar.index.heads.to_native() + dot.head,
                (_, true) => dot.gapped_head,
                _ => dot.head,
            };
            self.keys.push([head, filter.bit_after(dot)]);
        };
        items.matching_goals(category, |goal| {
            for &rule in grammar.index.starters.get(goal) {
                add(Left::rule(RuleId(rule)), grammar.rules[wide(rule)].dot, false);
            }
        });
        for &empty in empties.states(items[category].symbol) {
            let state = graph[empty].item;
            if items.may_advance(state, category) {
                add(Left::node(empty), items.dot_number(state), empties.has_gap(state));
            }
        }
        let places = first..narrow(self.all.len());
        *self.listed.reach(category, None) = Some(Listed { places: places.clone(), is_gapped });
        places
    }
}
