//! Lists the cases of each group of disjunctions, and simplifies them.
//!
//! Disjunctions are multiplied out only where one is written inside another, and then only as
//! far as the inner one is reached. Where that is still too much, [`guards`] keep them apart.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use tercet_runtime::raw::bits::DisjointSets;

use super::flatten::{Branch, Disjunction};
use super::{Case, Context, Fact, Group, Keys, Normal, guards};

/// Fills in the facts and groups of `normal`.
pub(super) fn gather<'g>(
    normal: &mut Normal<'g>,
    mut branches: Vec<Branch<'g>>,
    context: Context,
) -> Result<(), String> {
    let mut facts = std::mem::take(&mut branches[0].facts);
    let disjunctions = || branches.iter().flat_map(|branch| &branch.disjunctions);
    let mut nests =
        DisjointSets::new(disjunctions().map(|one| one.group as usize + 1).max().unwrap_or(0));
    for outer in disjunctions() {
        for inner in branches[outer.branches.clone()].iter().flat_map(|branch| &branch.disjunctions)
        {
            nests.join(outer.group, inner.group);
        }
    }
    let mut outermost =
        Vec::from_iter(branches[0].disjunctions.iter().map(|one| (nests.find(one.group), one)));
    outermost.sort_by_key(|&(nest, _)| nest);
    for nest in outermost.chunk_by(|a, b| a.0 == b.0) {
        let pending = Vec::from_iter(nest.iter().rev().map(|&(_, disjunction)| disjunction));
        let Some(mut group) = expand(pending.clone(), &branches, context)? else {
            guards::separate(normal, &pending, &branches, context).ok_or_else(|| {
                format!(
                    "the disjunctions here depend on one another and expand to more than {} values",
                    context.max_expansion
                )
            })?;
            continue;
        };
        facts.extend(take_common(&mut group));
        if !group.iter().any(Vec::is_empty) {
            normal.groups.push(group);
        }
    }
    match simplify(facts, context) {
        Some(facts) => normal.facts = facts,
        None => normal.groups = vec![Vec::new()],
    }
    Ok(())
}

/// A case that is partly chosen.
#[derive(Clone)]
struct Partial<'b, 'g> {
    pending: Vec<&'b Disjunction>,
    /// Groups with their positions.
    chosen: Vec<(u32, usize)>,
    facts: Case<'g>,
}

/// The distinct consistent cases of the disjunctions `pending`, in the order of writing, or
/// `None` if they are too many.
fn expand<'g>(
    pending: Vec<&Disjunction>,
    branches: &[Branch<'g>],
    context: Context,
) -> Result<Option<Group<'g>>, String> {
    let mut group = IndexSet::<Case, FxBuildHasher>::default();
    let mut stack = vec![Partial { pending, chosen: Vec::new(), facts: Vec::new() }];
    let mut size = 0;
    while let Some(mut partial) = stack.pop() {
        let Some(disjunction) = partial.pending.pop() else {
            group.extend(simplify(partial.facts, context));
            continue;
        };
        let chosen = partial.chosen.iter().find(|(group, _)| *group == disjunction.group);
        if let Some(&(_, position)) = chosen {
            let Some(branch) = branches[disjunction.branches.clone()].get(position) else {
                return Err("the dependent disjunctions of one group have different lengths".into());
            };
            size += branch.facts.len();
            partial.facts.extend_from_slice(&branch.facts);
            partial.pending.extend(branch.disjunctions.iter().rev());
            stack.push(partial);
        } else {
            partial.pending.push(disjunction);
            size += (partial.facts.len() + partial.pending.len()) * disjunction.branches.len();
            for position in
                (0..disjunction.branches.len()).rev().take_while(|_| size <= context.max_expansion)
            {
                let mut next = partial.clone();
                next.chosen.push((disjunction.group, position));
                stack.push(next);
            }
        }
        if size > context.max_expansion {
            return Ok(None);
        }
    }
    Ok(Some(group.into_iter().collect()))
}

/// Takes out the facts that every case has.
fn take_common<'g>(group: &mut Group<'g>) -> Case<'g> {
    let Some((first, others)) = group.split_first() else {
        return Vec::new();
    };
    let is_common = |fact: &&_| others.iter().all(|case| case.binary_search(fact).is_ok());
    let common = Vec::from_iter(first.iter().filter(is_common).cloned());
    if !common.is_empty() {
        let lookup = FxHashSet::from_iter(&common);
        group.iter_mut().for_each(|case| case.retain(|fact| !lookup.contains(fact)));
    }
    common
}

/// `facts` in order, with at most one set of atoms allowed and one denied at each path, or
/// `None` if they plainly contradict one another. The unifier finds the other contradictions.
pub(crate) fn simplify<'g>(mut facts: Case<'g>, context: Context) -> Option<Case<'g>> {
    facts.sort_unstable();
    facts.dedup();
    let is_empty_set = |(_, fact): &(_, Fact)| matches!(fact, Fact::OneOf(keys) if keys.is_empty());
    let has_sets_to_merge =
        |pair: &[(_, Fact)]| pair[0].0 == pair[1].0 && pair[1].1.is_about_atoms();
    if !facts.iter().any(is_empty_set) && !facts.windows(2).any(has_sets_to_merge) {
        return Some(facts);
    }
    let mut simple = Vec::with_capacity(facts.len());
    for here in facts.chunk_by(|a, b| a.0 == b.0) {
        let (path, first) = (here[0].0, simple.len());
        let (mut allowed, mut denied) = (None::<Keys>, Keys::new());
        for (_, fact) in here {
            match fact {
                Fact::OneOf(keys) => allowed
                    .get_or_insert_with(|| keys.clone())
                    .retain(|key| keys.binary_search(key).is_ok()),
                Fact::NoneOf(keys) => denied.extend_from_slice(keys),
                _ => simple.push((path, fact.clone())),
            }
        }
        denied.sort_unstable();
        denied.dedup();
        let keeps_denied = !denied.is_empty() && (allowed.is_none() || context.generalizes);
        if let Some(mut allowed) = allowed {
            allowed.retain(|key| denied.binary_search(key).is_err());
            if allowed.is_empty() || matches!(here[0].1, Fact::Is(ty) if !ty.is_declared()) {
                return None;
            }
            simple.push((path, Fact::OneOf(allowed)));
        }
        simple.extend(keeps_denied.then_some((path, Fact::NoneOf(denied))));
        simple[first..].sort_unstable();
    }
    Some(simple)
}
