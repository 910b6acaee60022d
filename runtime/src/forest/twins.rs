//! Counts once what two rules derive alike.
//!
//! As in NLTK, two productions that are identical once their variables are bound are one. The
//! compiler lists the pairs that can become so. Where a category has derivations by more than
//! one such rule, they are listed daughter by daughter and compared.

use std::collections::BTreeMap;

use crate::archive::layout::{NONE, Twins};
use crate::chart::Items;
use crate::chart::graph::{Graph, Left, Link, NodeId, Packed};
use crate::limits::Budget;
use crate::term;
use crate::unify::{Failure, Freeze};
use crate::{Limit, Name, Value};

/// Several rules with twins.
const MANY: u32 = NONE - 1;

/// Drops each derivation that an earlier rule gives too.
pub(crate) fn merge(
    packed: Packed,
    items: &mut Items,
    has_twin: &[bool],
    budget: &mut Budget,
) -> Result<Packed, Limit> {
    let Packed { graph, roots } = &packed;
    // The rule with a twin that each node's derivations start with: none, one or many.
    let mut starts: Vec<u32> = Vec::with_capacity(graph.len() as usize);
    let start_of = |starts: &[u32], link: &Link| match link.left.as_node() {
        Some(state) => starts[state as usize],
        None if !link.left.is_leaf() && has_twin[link.left.number() as usize] => link.left.number(),
        None => NONE,
    };
    for node in 0..graph.len() {
        let mut rules =
            graph.links(node).map(|link| start_of(&starts, link)).filter(|&rule| rule != NONE);
        let first = rules.next().unwrap_or(NONE);
        starts.push(if rules.all(|rule| rule == first) { first } else { MANY });
    }
    let is_contested = |items: &Items, node: NodeId| {
        starts[node as usize] == MANY && items[graph[node].item].dot == NONE
    };
    if !(0..graph.len()).any(|node| is_contested(items, node)) {
        return Ok(packed);
    }

    let mut merged = Graph::default();
    (0..graph.len()).for_each(|node| _ = merged.node(graph[node].item, graph[node].span()));
    for node in 0..graph.len() {
        let mut derivations: BTreeMap<Vec<NodeId>, Vec<(u32, Vec<NodeId>)>> = BTreeMap::new();
        for link in graph.links(node) {
            if is_contested(items, node) && start_of(&starts, link) != NONE {
                list(graph, link, budget, |rule, daughters, states| {
                    derivations.entry(daughters).or_default().push((rule, states));
                })?;
            } else {
                merged.link(node, link.left, link.right);
            }
        }
        for (daughters, mut rules) in derivations {
            rules.sort_unstable();
            let categories = Vec::from_iter(daughters.iter().map(|&daughter| graph[daughter].item));
            'rules: for (at, (rule, states)) in rules.iter().enumerate() {
                for (earlier, _) in &rules[..at] {
                    if are_identical(items, [*earlier, *rule], &categories, budget)? {
                        continue 'rules;
                    }
                }
                let left = states.iter().zip(&daughters).fold(
                    Left::rule(*rule),
                    |left, (&state, &daughter)| {
                        Left::node(merged.add(
                            graph[state].item,
                            graph[state].span(),
                            left,
                            daughter,
                        ))
                    },
                );
                merged.link(node, left, daughters[daughters.len() - 1]);
            }
        }
    }
    Ok(merged.extract(roots, &mut Vec::new()).unwrap_or_default())
}

/// Calls `found` with the rule, the daughters and the states of each way through `last`.
fn list(
    graph: &Graph,
    last: &Link,
    budget: &mut Budget,
    mut found: impl FnMut(u32, Vec<NodeId>, Vec<NodeId>),
) -> Result<(), Limit> {
    let mut stack = vec![(last.left, vec![last.right], Vec::new())];
    while let Some((left, daughters, states)) = stack.pop() {
        let Some(state) = left.as_node() else {
            (0..8).try_for_each(|_| budget.edge())?;
            found(left.number(), daughters, states);
            continue;
        };
        for link in graph.links(state) {
            stack.push((
                link.left,
                [&[link.right], &daughters[..]].concat(),
                [&[state], &states[..]].concat(),
            ));
        }
    }
    Ok(())
}

/// Whether two rules are identical once `categories` are their daughters.
fn are_identical(
    items: &mut Items,
    rules: [u32; 2],
    categories: &[u32],
    budget: &mut Budget,
) -> Result<bool, Limit> {
    let productions = items.grammar.productions;
    let Ok(pair) = productions.twins.binary_search_by_key(&rules, |twins| twins.rules) else {
        return Ok(false);
    };
    let Twins { witnesses, .. } = productions.twins[pair];
    let daughters = Vec::from_iter(categories.iter().map(|&category| items[category].term));
    let bindings = witnesses.map(|witness| {
        items.heap.scoped(|heap| {
            let start = heap.load(productions.terms.get(witness));
            for (index, &daughter) in (1..).zip(&daughters) {
                // One category may be several daughters, so each gets a copy.
                let words = heap.term(daughter).to_vec();
                let copy = heap.load(&words);
                heap.unify(term::root(start, index), term::root(copy, 0))?;
            }
            heap.freeze(&[term::root(start, 0)], Freeze { lean: false, complete: true })
        })?;
        items.heap.describe_frozen(1)
    });
    budget.work(items.heap.take_effort())?;
    let is_bound = |(name, value): &(Name, Value)| {
        !name.starts_with('!') || !matches!(value, Value::Variable(_))
    };
    match bindings {
        [Ok(ours), Ok(theirs)] => Ok(ours == theirs
            && matches!(&ours[..], [Value::Structure(values)] if values.iter().all(is_bound))),
        [Err(Failure::TooLarge), _] | [_, Err(Failure::TooLarge)] => Err(Limit::Structure),
        _ => Ok(false),
    }
}
