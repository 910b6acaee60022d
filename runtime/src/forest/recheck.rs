//! Builds a forest again with full terms.
//!
//! A TDL grammar's restrictor sets aside constraints that can still fail. Each node therefore
//! splits into the distinct full items that its derivations give, and loses the derivations
//! that give none.

use rustc_hash::FxHashMap;

use crate::Limit;
use crate::archive::layout::NONE;
use crate::chart::graph::{Graph, Left, NodeId, Packed};
use crate::chart::{ItemId, Items};
use crate::limits::Budget;

/// The derivations of `packed` that hold with the terms of `items`.
pub(crate) fn recheck<'a>(
    packed: &Packed,
    items: &mut Items<'a>,
    mut leaf: impl FnMut(&mut Items<'a>, u32) -> Result<ItemId, Limit>,
    budget: &mut Budget,
) -> Result<Packed, Limit> {
    let mut full = Graph::with_capacity(packed.graph.len() as usize);
    // Node n has split into the nodes from bounds[n] up to bounds[n + 1].
    let mut bounds = vec![0];
    let mut by_item: FxHashMap<ItemId, NodeId> = FxHashMap::default();
    for node in 0..packed.graph.len() {
        let splits = |node: NodeId| bounds[node as usize]..bounds[node as usize + 1];
        by_item.clear();
        let mut add = |full: &mut Graph, item: ItemId, left: Left, right: NodeId| {
            if item != NONE {
                let split = *by_item
                    .entry(item)
                    .or_insert_with(|| full.node(item, packed.graph[node].span()));
                full.link(split, left, right);
            }
        };
        for link in packed.graph.links(node) {
            if link.right == NONE {
                let number = link.left.number();
                let item =
                    if link.left.is_leaf() { leaf(items, number)? } else { items.rule(number)? };
                add(&mut full, item, link.left, NONE);
                continue;
            }
            for state in link.left.as_node().map_or(0..1, splits) {
                let left = link.left.map(|_| state);
                let state = if left.as_node().is_some() {
                    full[state].item
                } else {
                    items.rule(left.number())?
                };
                for right in splits(link.right) {
                    budget.edge()?;
                    let item = items.advance(state, full[right].item, budget)?;
                    add(&mut full, item, left, right);
                }
            }
        }
        bounds.push(full.len());
    }
    let roots =
        packed.roots.iter().flat_map(|&root| bounds[root as usize]..bounds[root as usize + 1]);
    Ok(Packed { roots: roots.collect(), graph: full })
}
