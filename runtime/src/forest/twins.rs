//! Counts once what two rules derive alike.
//!
//! As in NLTK, two productions that are identical once their variables are bound are one. The
//! compiler lists the classes of rules that can become so. Where a category has derivations by
//! more than one such rule, they are listed daughter by daughter and compared.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::instance;
use super::rank::Scorer;
use crate::Limit;
use crate::archive::layout::Twin;
use crate::bits::{BitSet, Bits};
use crate::chart::graph::{Before, Graph, Left, Link, NodeId, Packed, RuleId, Source, Visits};
use crate::chart::{ItemId, Items};
use crate::ids::IdVec;
use crate::limits::Budget;
use crate::term;
use crate::unify::{Failure, Freeze};

/// The rules with a twin that the derivations of a node or a link start with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Starts {
    None,
    One(RuleId),
    Many,
}

impl Starts {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, starts) | (starts, Self::None) => starts,
            _ if self == other => self,
            _ => Self::Many,
        }
    }
}

/// Drops each derivation that a heavier rule gives too, or an earlier one of the same weight.
pub(crate) fn merge(
    packed: Packed,
    items: &mut Items,
    has_twin: &BitSet,
    budget: &mut Budget,
) -> Result<Packed, Limit> {
    let Packed { graph, roots } = &packed;
    let mut starts: IdVec<NodeId, Starts> = Vec::with_capacity(graph.len()).into();
    let start_of = |starts: &IdVec<NodeId, Starts>, link: &Link| match link.left.get() {
        Before::State(state) => starts[state],
        Before::Source(Source::Rule(rule)) if has_twin.has_bit(rule) => Starts::One(rule),
        Before::Source(_) => Starts::None,
    };
    for node in graph.nodes() {
        let links = graph.links(node).map(|link| start_of(&starts, link));
        starts.push(links.fold(Starts::None, Starts::and));
    }
    let is_contested = |items: &Items, node: NodeId| {
        starts[node] == Starts::Many && items[graph[node].item].is_category()
    };
    if !graph.nodes().any(|node| is_contested(items, node)) {
        return Ok(packed);
    }

    let (mut merged, scorer) = (Graph::default(), Scorer::new(&items.grammar).ok());
    graph.nodes().for_each(|node| _ = merged.node(graph[node].item, graph[node].span()));
    for node in graph.nodes() {
        let mut derivations: BTreeMap<Vec<NodeId>, Vec<(RuleId, Vec<NodeId>)>> = BTreeMap::new();
        for link in graph.links(node) {
            if is_contested(items, node) && start_of(&starts, link) != Starts::None {
                list(graph, link, budget, |rule, daughters, states| {
                    derivations.entry(daughters).or_default().push((rule, states));
                })?;
            } else {
                merged.link(node, link.left, link.right());
            }
        }
        for (daughters, mut rules) in derivations {
            rules.sort_unstable();
            rules.sort_by_key(|&(rule, _)| Reverse(scorer.map(|scorer| scorer.weight(rule))));
            let categories = Vec::from_iter(daughters.iter().map(|&daughter| graph[daughter].item));
            let mut seen = FxHashSet::default();
            for (rule, states) in &rules {
                let mut is_new = true;
                for twin in twins_of(items, *rule).iter().filter(|_| rules.len() > 1) {
                    let instance = instance(items, twin, &categories, budget)?;
                    is_new &= instance.is_none_or(|instance| seen.insert((twin.class, instance)));
                }
                if !is_new {
                    continue;
                }
                let left = states.iter().zip(&daughters).fold(
                    Left::rule(*rule),
                    |left, (&state, &daughter)| {
                        Left::node(merged.add(
                            graph[state].item,
                            graph[state].span(),
                            left,
                            Some(daughter),
                        ))
                    },
                );
                merged.link(node, left, daughters.last().copied());
            }
        }
    }
    Ok(merged.extract(roots, &mut Visits::default()).unwrap_or_default())
}

/// Calls `found` with the rule, the daughters and the states of each way through `last`.
fn list(
    graph: &Graph,
    last: &Link,
    budget: &mut Budget,
    mut found: impl FnMut(RuleId, Vec<NodeId>, Vec<NodeId>),
) -> Result<(), Limit> {
    let mut stack = vec![(last.left, Vec::from_iter(last.right()), Vec::new())];
    while let Some((left, daughters, states)) = stack.pop() {
        let state = match left.get() {
            Before::State(state) => state,
            Before::Source(Source::Rule(rule)) => {
                budget.more_edges(8)?;
                found(rule, daughters, states);
                continue;
            }
            Before::Source(Source::Leaf(_)) => continue,
        };
        for link in graph.links(state) {
            stack.push((
                link.left,
                [link.right().as_slice(), &daughters[..]].concat(),
                [&[state], &states[..]].concat(),
            ));
        }
    }
    Ok(())
}

/// The places of `rule` in classes of twins.
fn twins_of<'a>(items: &Items<'a>, rule: RuleId) -> &'a [Twin] {
    let twins = &items.grammar.productions.twins;
    let later = &twins[twins.partition_point(|twin| twin.rule < rule.0)..];
    &later[..later.partition_point(|twin| twin.rule == rule.0)]
}

/// What sets a rule apart from its class once `categories` are its daughters.
fn instance(
    items: &mut Items,
    twin: &Twin,
    categories: &[ItemId],
    budget: &mut Budget,
) -> Result<Option<String>, Limit> {
    let witness = items.grammar.productions.terms.get(twin.witness);
    let daughters = Vec::from_iter(categories.iter().map(|&category| items[category].term));
    let frozen = items.heap.scoped(|heap| {
        let start = heap.load(witness);
        for (index, &daughter) in (1..).zip(&daughters) {
            // One category may be several daughters, so each gets a copy.
            let words = heap.term(daughter).to_vec();
            let copy = heap.load(&words);
            heap.unify(term::root(start, index), term::root(copy, 0))?;
        }
        heap.freeze(&[term::root(start, 0)], Freeze::COMPLETE)
    });
    let described = frozen.and_then(|()| items.heap.describe_frozen(1));
    budget.work(items.heap.take_effort())?;
    match described {
        Ok(values) => Ok(values.first().and_then(instance::spelling)),
        Err(Failure::TooLarge) => Err(Limit::Structure),
        Err(_) => Ok(None),
    }
}
