//! Extends a TDL grammar's packing restrictor by the features that only split edges.
//!
//! Whatever is set aside is checked again for each parse, so this changes speed and never
//! answers. Three kinds of feature are added, each only if the daughters hardly ask about it:
//!
//! - *history*: a mother's value embeds the daughter's value at the same path, as an append list
//!   does with its operands. No two derivations would give the same category.
//! - *the sign's own*: it stands at the top of signs only, and no daughter mentions it.
//! - *names*: most entries have a string of their own there.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tercet_runtime::raw::cell::{Ref, Type};
use tercet_runtime::raw::ids::IdVec;
use tercet_runtime::raw::signature::{Attribute, AttributeId};
use tercet_runtime::raw::{Heap, term};

use super::{Encoder, Terms};
use crate::normalize::inventory::{Inventory, Role};

/// The most parts that the units are surveyed in. Each has a heap of its own.
const PARTS: usize = 64;

/// How the grammar uses one attribute.
#[derive(Clone, Default)]
struct Usage {
    /// The rules in which it carries history, and those in which a daughter narrows it.
    embeds: usize,
    asks: usize,
    is_in_daughter: bool,
    is_at_top: bool,
    is_below_top: bool,
    /// Its strings in the order of the units, each with how many entries have another in its place.
    strings: Vec<(Type, usize)>,
}

type Usages = IdVec<AttributeId, Usage>;

impl Usage {
    /// Adds what `later` units do.
    fn add(&mut self, later: &mut Self) {
        self.embeds += later.embeds;
        self.asks += later.asks;
        self.is_in_daughter |= later.is_in_daughter;
        self.is_at_top |= later.is_at_top;
        self.is_below_top |= later.is_below_top;
        self.strings.append(&mut later.strings);
    }

    /// About how many different strings it has in all entries.
    fn string_count(&self) -> usize {
        let mut seen = FxHashSet::default();
        self.strings.iter().filter(|(ty, _)| seen.insert(ty)).map(|(_, others)| 1 + others).sum()
    }
}

/// Notes how a unit uses each attribute. It is the pattern of so many `followers`.
fn survey(heap: &mut Heap, role: Role, terms: &Terms, followers: usize, usages: &mut Usages) {
    let own_atoms = terms.addition.as_ref().map_or(&[][..], |addition| &addition.atoms);
    let start = heap.load(&terms.full);
    let roots =
        Vec::from_iter((0..terms.roots).map(|root| heap.resolve(term::root(start, root)).0));
    for (owner, attribute, value) in arcs_below(heap, &roots) {
        let usage = &mut usages[attribute];
        usage.is_at_top |= roots.contains(&owner);
        usage.is_below_top |= !roots.contains(&owner);
        let ty = heap.cell(value).ty();
        if ty.is_atom() {
            usage.strings.push((ty, if own_atoms.contains(&ty) { followers } else { 0 }));
        }
    }
    let mut asked = FxHashSet::default();
    for (owner, attribute, value) in arcs_below(heap, &roots[usize::from(role != Role::Root)..]) {
        usages[attribute].is_in_daughter = true;
        if heap.cell(value).ty() != implied(heap, owner, attribute) {
            asked.insert(attribute);
        }
    }
    for attribute in asked {
        usages[attribute].asks += 1;
    }
    let history = roots[1..].iter().flat_map(|&daughter| history(heap, roots[0], daughter));
    for attribute in FxHashSet::from_iter(history) {
        usages[attribute].embeds += 1;
    }
}

/// The attributes with more of them set aside, given the full terms of the instances.
pub(super) fn extended(
    encoder: &Encoder,
    inventory: &Inventory,
    terms: &[Terms],
) -> Vec<Attribute> {
    let mut followers = vec![0; terms.len()];
    (0..terms.len())
        .filter_map(|unit| inventory.pattern_of(unit))
        .for_each(|at| followers[at] += 1);
    let role = |unit: usize| inventory.units[unit].role;
    let is_surveyed = |&unit: &usize| {
        matches!(role(unit), Role::Root | Role::Entry | Role::Rule | Role::LexicalRule)
            && !terms[unit].full.is_empty()
    };
    let units = Vec::from_iter((0..terms.len()).filter(is_surveyed));
    let entries: usize =
        units.iter().map(|&unit| usize::from(role(unit) == Role::Entry) + followers[unit]).sum();
    let attributes = encoder.signature().attributes;
    let unused = || Usages::from(vec![Usage::default(); attributes.len()]);
    let parts = units.par_chunks(units.len().div_ceil(PARTS).max(16)).map(|units| {
        let (mut heap, mut usages) = (encoder.heap(), unused());
        for &at in units {
            heap.scoped(|heap| survey(heap, role(at), &terms[at], followers[at], &mut usages));
        }
        usages
    });
    let usages = parts.reduce(unused, |mut all, mut later| {
        all.iter_mut().zip(later.iter_mut()).for_each(|(usage, later)| usage.add(later));
        all
    });
    let flagged = |(&attribute, usage): (&Attribute, &Usage)| {
        let is_own = usage.is_at_top && !usage.is_in_daughter && !usage.is_below_top;
        let is_name = usage.asks == 0 && usage.string_count() * 3 > entries;
        let is_history = usage.embeds > usage.asks * 8;
        let is_restricted = attribute.flags & Attribute::SET_ASIDE != 0;
        let flags = if is_restricted || is_history {
            Attribute::SET_ASIDE | Attribute::HIDDEN
        } else if is_own || is_name {
            Attribute::SET_ASIDE
        } else {
            0
        };
        Attribute { flags: attribute.flags | flags, ..attribute }
    };
    attributes.iter().zip(&usages).map(flagged).collect()
}

fn arcs(heap: &Heap, node: Ref) -> impl Iterator<Item = (AttributeId, Ref)> {
    heap.arcs(node, heap.cell(node))
        .map(|arc| (heap.cell(arc).label().as_attribute(), heap.resolve(arc).0))
}

/// Every arc that `nodes` reach: its owner, its attribute and its value.
fn arcs_below(heap: &Heap, nodes: &[Ref]) -> Vec<(Ref, AttributeId, Ref)> {
    let (mut found, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), nodes.to_vec());
    while let Some(node) = stack.pop() {
        if seen.insert(node) {
            for (attribute, value) in arcs(heap, node) {
                found.push((node, attribute, value));
                stack.push(value);
            }
        }
    }
    found
}

/// The type that `attribute` has in the constraint of the type of `owner`.
fn implied(heap: &mut Heap, owner: Ref, attribute: AttributeId) -> Type {
    let default = heap.signature().attributes[attribute].default;
    let mark = heap.mark();
    let ty = heap.cell(owner).ty();
    let constraint = heap.instantiate(ty).ok().flatten();
    let ty = constraint
        .and_then(|root| heap.arc(root, attribute))
        .map_or(default, |arc| heap.resolve(arc).1.ty());
    heap.reset(mark);
    ty
}

/// The attributes by which a value of `mother` reaches the value of `daughter` at the same path.
fn history(heap: &Heap, mother: Ref, daughter: Ref) -> Vec<AttributeId> {
    let mut owners: FxHashMap<Ref, Vec<Ref>> = FxHashMap::default();
    for (owner, _, value) in arcs_below(heap, &[mother]) {
        owners.entry(value).or_default().push(owner);
    }
    let (mut found, mut seen, mut pairs) =
        (Vec::new(), FxHashSet::default(), vec![(mother, daughter)]);
    while let Some((ours, theirs)) = pairs.pop() {
        if ours == theirs || !seen.insert((ours, theirs)) {
            continue;
        }
        let (mut above, mut stack) = (FxHashSet::default(), vec![theirs]);
        while let Some(node) = stack.pop() {
            if above.insert(node) {
                stack.extend(owners.get(&node).into_iter().flatten());
            }
        }
        for (attribute, value) in arcs(heap, ours) {
            found.extend(above.contains(&value).then_some(attribute));
            pairs.extend(heap.arc(theirs, attribute).map(|arc| (value, heap.resolve(arc).0)));
        }
    }
    found
}
