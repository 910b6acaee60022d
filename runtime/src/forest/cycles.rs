//! Unrolls a graph in which a category derives itself, keeping the derivations in which none
//! stands above itself.
//!
//! Within a strongly connected component, a node is copied for each set of that component's
//! categories that can stand above it. Everything else is copied once.

use rustc_hash::FxHashMap;

use crate::Limit;
use crate::chart::graph::{Graph, Link, NodeId, Packed, Visits};
use crate::ids::IdVec;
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
            budget.more_edges(4 + above.len() / 2)?;
            let mut part = |part: NodeId| {
                let is_inside = components[part] == components[node];
                copy(&mut unrolled, &mut agenda, part, if is_inside { &above } else { &[] })
            };
            let left = link.left.map(&mut part);
            let right = link.right().map(part);
            unrolled.link(parent, left, right);
        }
    }
    Ok(unrolled.extract(&roots, &mut Visits::default()).unwrap_or_default())
}

/// For each node that `roots` reach, one of those that it reaches and is reached by, and the same
/// for them all. This is Gabow's path-based algorithm.
fn components(graph: &Graph, roots: &[NodeId]) -> IdVec<NodeId, Option<NodeId>> {
    let mut components = IdVec::from(vec![None; graph.len()]);
    let mut depths = IdVec::<NodeId, Option<usize>>::from(vec![None; graph.len()]);
    let (mut open, mut boundaries) = (Vec::new(), Vec::new());
    let mut stack = Vec::from_iter(roots.iter().map(|&root| (root, false)));
    while let Some((node, is_leaving)) = stack.pop() {
        match depths[node] {
            Some(depth) if is_leaving => {
                if boundaries.pop_if(|boundary| *boundary == depth).is_some() {
                    open.drain(depth..).for_each(|member: NodeId| components[member] = Some(node));
                }
            }
            Some(depth) if components[node].is_none() => {
                while boundaries.pop_if(|boundary| *boundary > depth).is_some() {}
            }
            Some(_) => {}
            None => {
                depths[node] = Some(open.len());
                boundaries.push(open.len());
                open.push(node);
                stack.push((node, true));
                stack.extend(graph.links(node).flat_map(Link::parts).map(|part| (part, false)));
            }
        }
    }
    components
}
