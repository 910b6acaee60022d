//! How the slots of a mapping rule stand to one another.

use rustc_hash::FxHashSet;
use tercet_runtime::raw::Heap;
use tercet_runtime::raw::cell::Ref;
use tercet_runtime::raw::layout::{Conflict, MappingRule, Position};

/// Whether `positions` give `output` a start and an end.
pub(super) fn is_placed(output: u32, positions: &[Position], rule: &MappingRule) -> bool {
    let is_matched = |slot: u32| slot < rule.matched;
    let ends = positions.iter().map(|&Position { left, relation, right }| match relation {
        Position::MEETS => [right == output, left == output],
        Position::COVERS => {
            [left == output && is_matched(right) || right == output && is_matched(left); 2]
        }
        _ => [false; 2],
    });
    ends.fold([false; 2], |all, more| [all[0] | more[0], all[1] | more[1]]) == [true; 2]
}

/// The paths at which two of `slots` have types that exclude each other.
pub(super) fn conflicts(heap: &Heap, slots: &[Ref]) -> Vec<Conflict> {
    let mut found = Vec::new();
    for (second, &theirs) in (0..).zip(slots) {
        for (first, &ours) in (0..second).zip(slots) {
            let (mut open, mut seen) = (vec![([ours, theirs], Vec::new())], FxHashSet::default());
            while let Some((nodes, path)) = open.pop() {
                let [(a, ours), (b, theirs)] = nodes.map(|node| heap.resolve(node));
                if !seen.insert([a, b]) {
                    continue;
                } else if heap.signature().meet(ours.ty(), theirs.ty()).is_none() {
                    found.push(Conflict { slots: [first, second], path: path[..].into() });
                    continue;
                }
                open.extend(heap.arcs(a, ours).filter_map(|arc| {
                    let attribute = heap.cell(arc).label().attribute()?;
                    Some(([arc, heap.arc(b, attribute)?], [&path[..], &[attribute]].concat()))
                }));
            }
        }
    }
    found
}
