//! Builds a forest again with full terms.
//!
//! A TDL grammar's restrictor sets aside constraints that can still fail. Each node therefore
//! splits into the distinct full items that its derivations give, and loses the derivations
//! that give none.

use rustc_hash::FxHashMap;

use crate::Limit;
use crate::chart::graph::{Before, Graph, Left, NodeId, Packed, Source};
use crate::chart::{ItemId, Items, Leaf};
use crate::ids::{Id, IdVec, Ids};
use crate::input::lexical::{Lattice, StepId};
use crate::limits::Budget;

/// The derivations of `packed` that hold with the terms of `items`.
pub(crate) fn recheck(
    packed: &Packed,
    items: &mut Items,
    lattice: &Lattice,
    budget: &mut Budget,
) -> Result<Packed, Limit> {
    let mut full = Graph::with_capacity(packed.graph.len());
    // The nodes that each node has split into.
    let mut splits: IdVec<NodeId, Ids<NodeId>> = IdVec::new();
    let mut by_item: FxHashMap<ItemId, NodeId> = FxHashMap::default();
    let mut lefts = Vec::new();
    // The step of each node that has one. Only those inside a word are asked, and they have one link.
    let mut steps: IdVec<NodeId, Option<StepId>> = IdVec::new();
    for node in packed.graph.nodes() {
        let first = full.next_node();
        by_item.clear();
        let mut add = |full: &mut Graph, item: ItemId, left: Left, right: Option<NodeId>| {
            let split =
                *by_item.entry(item).or_insert_with(|| full.node(item, packed.graph[node].span()));
            full.link(split, left, right);
        };
        let mut step = None;
        for link in packed.graph.links(node) {
            step = match link.left.get() {
                Before::Source(Source::Leaf(leaf)) => Some(StepId(leaf.0)),
                Before::Source(Source::Rule(rule)) => {
                    link.right().and_then(|right| lattice.above(steps[right]?, rule.0))
                }
                Before::State(_) => None,
            };
            if let Some(step) = step {
                let right = link.right().and_then(|right| splits[right].clone().next());
                if let Some(item) = Leaf::category_of(step, lattice, items)? {
                    add(&mut full, item, link.left, right);
                }
                continue;
            }
            let with_left = |item| (item, link.left);
            match link.left.get() {
                Before::Source(Source::Leaf(_)) => {}
                Before::Source(Source::Rule(id)) => lefts.extend(items.rule(id)?.map(with_left)),
                Before::State(state) => lefts.extend(
                    splits[state].clone().map(|split| (full[split].item, Left::node(split))),
                ),
            }
            for (state, left) in lefts.drain(..) {
                let Some(right) = link.right() else {
                    add(&mut full, state, left, None);
                    continue;
                };
                for right in splits[right].clone() {
                    budget.edge()?;
                    if let Some(item) = items.advance(state, full[right].item, budget)? {
                        add(&mut full, item, left, Some(right));
                    }
                }
            }
        }
        steps.push(step);
        splits.push(first.until(full.next_node()));
    }
    let roots = packed.roots.iter().flat_map(|&root| splits[root].clone());
    Ok(Packed { roots: roots.collect(), graph: full })
}
