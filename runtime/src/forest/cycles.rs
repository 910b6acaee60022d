//! Unrolls a graph in which a category derives itself, keeping the derivations in which none
//! stands above itself.
//!
//! Within a strongly connected component, a node is copied for each set of that component's
//! categories that can stand above it. Everything else is copied once.

use rustc_hash::FxHashMap;

use crate::Limit;
use crate::archive::layout::NONE;
use crate::chart::graph::{Graph, Link, NodeId, Packed};
use crate::limits::Budget;

/// The cycle-free derivations of `roots`. Some nodes of the result may have none.
pub(crate) fn unroll(
    graph: &Graph,
    roots: &[NodeId],
    is_category: impl Fn(NodeId) -> bool,
    budget: &mut Budget,
) -> Result<Packed, Limit> {
    let components = components(graph, roots);
    let mut unrolled = Graph::default();
    let mut copies: FxHashMap<(NodeId, Vec<NodeId>), NodeId> = FxHashMap::default();
    let mut agenda = Vec::new();
    let mut copy = |unrolled: &mut Graph, agenda: &mut Vec<_>, node: NodeId, above: &[NodeId]| {
        *copies.entry((node, above.to_vec())).or_insert_with_key(|key| {
            let copy = unrolled.node(graph[node].item, graph[node].span());
            agenda.push((key.clone(), copy));
            copy
        })
    };
    let roots =
        Vec::from_iter(roots.iter().map(|&root| copy(&mut unrolled, &mut agenda, root, &[])));
    while let Some(((node, mut above), parent)) = agenda.pop() {
        if is_category(node) {
            above.insert(above.partition_point(|&other| other < node), node);
        }
        for link in graph.links(node) {
            if link.parts().any(|part| above.binary_search(&part).is_ok()) {
                continue;
            }
            // A copy costs memory in proportion to what stands above it.
            (0..4 + above.len() / 2).try_for_each(|_| budget.edge())?;
            let mut part = |part: NodeId| {
                let is_inside = components[part as usize] == components[node as usize];
                copy(&mut unrolled, &mut agenda, part, if is_inside { &above } else { &[] })
            };
            let left = link.left.map(&mut part);
            let right = if link.right == NONE { NONE } else { part(link.right) };
            unrolled.link(parent, left, right);
        }
    }
    Ok(unrolled.extract(&roots, &mut Vec::new()).unwrap_or_default())
}

/// A number for each node that `roots` reach, equal for those that reach each other. This is
/// Gabow's path-based algorithm.
fn components(graph: &Graph, roots: &[NodeId]) -> Vec<u32> {
    let mut components = vec![NONE; graph.len() as usize];
    let mut depths = vec![NONE; graph.len() as usize];
    let (mut open, mut boundaries) = (Vec::new(), Vec::new());
    let mut stack = Vec::from_iter(roots.iter().map(|&root| (root, false)));
    while let Some((node, is_leaving)) = stack.pop() {
        let depth = depths[node as usize];
        if is_leaving {
            if boundaries.pop_if(|boundary| *boundary == depth).is_some() {
                open.drain(depth as usize..)
                    .for_each(|member: NodeId| components[member as usize] = node);
            }
        } else if depth == NONE {
            depths[node as usize] = open.len() as u32;
            boundaries.push(open.len() as u32);
            open.push(node);
            stack.push((node, true));
            stack.extend(graph.links(node).flat_map(Link::parts).map(|part| (part, false)));
        } else if components[node as usize] == NONE {
            while boundaries.pop_if(|boundary| *boundary > depth).is_some() {}
        }
    }
    components
}
