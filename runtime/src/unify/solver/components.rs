//! Groups choices and deferred work into *components*: those that can reach a common node.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bits::DisjointSets;
use crate::term::cell::Ref;
use crate::unify::graph::{Choice, Deferred};
use crate::unify::{Freeze, Graph};

#[derive(Default)]
pub(super) struct Component {
    pub choices: Vec<Choice>,
    pub deferred: Vec<Deferred>,
    /// The nodes that the new term enters by.
    pub anchors: Vec<Ref>,
    /// The formulas among the anchors, which solutions refer to and do not copy.
    pub formulas: Vec<Ref>,
    /// Whether its choices reach a feature that the new term leaves out, and might meet there.
    pub loses_features: bool,
}

/// Takes the choices, and the deferred work that is due, and groups them by what they reach.
pub(super) fn components(graph: &mut Graph, roots: &[Ref], how: Freeze) -> Vec<Component> {
    let choices = std::mem::take(&mut graph.pending.choices);
    let due = if how.complete { std::mem::take(&mut graph.pending.deferred) } else { Vec::new() };
    let is_kept = |arc| !how.restrictor.omits(graph.cell(arc).label().as_attribute());
    let starts =
        choices.iter().map(|choice| &choice.anchors).chain(due.iter().map(|work| &work.nodes));

    // Each constraint joins the components of the earlier ones whose nodes it reaches.
    let count = choices.len() + due.len();
    let mut joined = DisjointSets::new(count);
    let mut owners: FxHashMap<Ref, usize> = FxHashMap::default();
    let mut losing = Vec::new();
    for (constraint, nodes) in starts.enumerate() {
        let mut stack = nodes.clone();
        while let Some(at) = stack.pop() {
            let (at, cell) = graph.resolve(at);
            if let Some(&owner) = owners.get(&at) {
                joined.join(owner, constraint);
            } else if graph.signature.generalizes || !(cell.is_leaf() && cell.ty().is_atom()) {
                owners.insert(at, constraint);
                stack.extend(graph.arcs(at, cell));
                let is_lost = |arc| !is_kept(arc);
                losing.extend(graph.arcs(at, cell).any(is_lost).then_some(constraint));
            }
        }
    }
    let mut components = Vec::from_iter((0..count).map(|_| Component::default()));
    for constraint in losing {
        components[joined.find(constraint)].loses_features = true;
    }
    let choice_count = choices.len();
    for (constraint, choice) in choices.into_iter().enumerate() {
        components[joined.find(constraint)].choices.push(choice);
    }
    for (constraint, work) in (choice_count..).zip(due) {
        components[joined.find(constraint)].deferred.push(work);
    }

    let waiting = graph.pending.deferred.iter().flat_map(|work| &work.nodes);
    let mut stack = Vec::from_iter(roots.iter().chain(waiting).rev().map(|&root| (root, true)));
    let (mut seen, mut anchored) = (FxHashSet::default(), FxHashSet::default());
    let mut order = Vec::new();
    while let Some((at, from_outside)) = stack.pop() {
        let (at, cell) = graph.resolve(at);
        let owner = owners.get(&at).map(|&owner| joined.find(owner));
        let is_formula = cell.ty().is_formula();
        if let Some(owner) = owner
            && (from_outside || is_formula)
            && anchored.insert(at)
        {
            order.push(owner);
            components[owner].anchors.push(at);
            components[owner].formulas.extend(is_formula.then_some(at));
        }
        if seen.insert(at) {
            let kept = graph.arcs(at, cell).filter(|&arc| is_kept(arc));
            stack.extend(kept.rev().map(|arc| (arc, owner.is_none() || is_formula)));
        }
    }
    order.extend(0..components.len());
    let in_order = order.into_iter().map(|at| std::mem::take(&mut components[at]));
    in_order.filter(|component| component.choices.len() + component.deferred.len() > 0).collect()
}
