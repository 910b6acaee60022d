//! Solves the disjunctions that bits cannot hold: Karttunen's positive constraints.
//!
//! Choices that can reach a common node form a *component*. Each component's solutions are
//! listed by trying its alternatives, and become one choice over the nodes by which the new
//! term enters it. Components are never multiplied with one another.
//!
//! One choice over a whole structure joins all the independent choices inside it. So a component
//! with many solutions keeps its choices as they are, once it is known to have one. That is as
//! exact, and only costs the term its canonical form.

use rustc_hash::FxHashSet;

use super::components::{Component, components};
use crate::signature::Type;
use crate::term::{
    self,
    cell::{Cell, Ref},
};
use crate::unify::copier::Copier;
use crate::unify::graph::Deferred;
use crate::unify::{Failure, Freeze, Graph, Operation, Outcome};

/// The most alternatives that may be tried for one component.
const FUEL: usize = 1 << 18;
/// The most solutions of several choices that are worth listing.
const MOST_LISTED: usize = 1 << 10;
/// The most choices in one component.
const MAX_DEPTH: usize = 500;

/// Solves the choices as far as `roots` show them, and does the deferred work if the
/// production is complete.
pub(in crate::unify) fn settle(
    graph: &mut Graph,
    copier: &mut Copier,
    roots: &[Ref],
    how: Freeze,
) -> Outcome {
    if !graph.pending.choices.is_empty() {
        for component in components(graph, roots, how) {
            solve_component(graph, copier, component, how)?;
        }
    }
    if how.complete { complete(graph, 0) } else { Ok(()) }
}

/// Does the work that was deferred since there were `earlier` items of it.
fn complete(graph: &mut Graph, earlier: usize) -> Outcome {
    graph.evaluate_formulas()?;
    while graph.pending.deferred.len() > earlier {
        let mut work = graph.pending.deferred.split_off(earlier);
        work.sort_by_key(|work| work.operation);
        for Deferred { operation, nodes } in work {
            match operation {
                Operation::Compare => graph.compare(nodes[0], nodes[1])?,
                Operation::Generalize => {
                    let first = graph.generalize(nodes[1], nodes[nodes.len() - 1])?;
                    let middle = nodes.get(2..nodes.len() - 1).unwrap_or(&[]);
                    let all =
                        middle.iter().try_fold(first, |all, &next| graph.generalize(all, next))?;
                    graph.unify(nodes[0], all)?;
                    graph.evaluate_formulas()?;
                }
            }
        }
    }
    Ok(())
}

/// Replaces a component's constraints by one choice among its solutions, or by none, unless
/// they are too many.
fn solve_component(
    graph: &mut Graph,
    copier: &mut Copier,
    mut component: Component,
    how: Freeze,
) -> Outcome {
    if component.choices.is_empty() {
        graph.pending.deferred.append(&mut component.deferred);
        return Ok(());
    }
    if component.choices.len() > MAX_DEPTH {
        return Err(Failure::TooLarge);
    }
    let earlier = graph.pending.deferred.len();
    let may_stay =
        component.choices.len() > 1 && component.deferred.is_empty() && !component.loses_features;
    let mut search = Search {
        component: &component,
        copier,
        how,
        earlier,
        fuel: FUEL,
        room: if may_stay { MOST_LISTED } else { usize::MAX },
        order: Vec::from_iter((0..component.choices.len()).map(|choice| (choice, 0))),
        found: Default::default(),
    };
    match search.extend(graph, 0) {
        Err(Failure::TooLarge) if may_stay && !search.found.is_empty() => {
            for mut choice in component.choices {
                choice.alternatives.retain(|alternative| {
                    trial(graph, |graph| apply(graph, &choice.anchors, alternative))
                        != Err(Failure::Clash)
                });
                graph.pending.choices.push(choice);
            }
            return Ok(());
        }
        outcome => outcome?,
    }
    let unconstrained = trial(graph, |graph| search.solution(graph))?;
    if search.found.contains(&unconstrained) {
        return Ok(());
    }
    let mut alternatives = Vec::from_iter(search.found);
    alternatives.sort_unstable();
    match &alternatives[..] {
        [] => Err(Failure::Clash),
        [only] => apply(graph, &component.anchors, only),
        _ => {
            graph.choose(component.anchors, alternatives);
            Ok(())
        }
    }
}

fn apply(graph: &mut Graph, anchors: &[Ref], alternative: &[u64]) -> Outcome {
    let start = graph.load(alternative);
    (0..)
        .zip(anchors)
        .try_for_each(|(index, &anchor)| graph.unify(anchor, term::root(start, index)))
}

/// Runs `work`, and then takes back what it did to the graph and the constraints it added.
fn trial<T>(graph: &mut Graph, work: impl FnOnce(&mut Graph) -> T) -> T {
    let (mark, formulas) = (graph.mark(), graph.pending.formulas.clone());
    let (links, tables) = (graph.pending.links.len(), graph.pending.tables.len());
    let (choices, deferred) = (graph.pending.choices.len(), graph.pending.deferred.clone());
    let result = work(graph);
    graph.undo(mark);
    graph.pending.links.truncate(links);
    graph.pending.tables.truncate(tables);
    graph.pending.choices.truncate(choices);
    (graph.pending.formulas, graph.pending.deferred) = (formulas, deferred);
    result
}
struct Search<'c> {
    component: &'c Component,
    copier: &'c mut Copier,
    how: Freeze<'c>,
    /// How much deferred work belongs to others.
    earlier: usize,
    fuel: usize,
    /// How many more solutions may be listed.
    room: usize,
    /// The choices in the order of trying, each with how often an alternative of it has clashed.
    order: Vec<(usize, u32)>,
    found: FxHashSet<Box<[u64]>>,
}

impl Search<'_> {
    /// Finds the solutions that follow from what has been chosen before choice `next`.
    fn extend(&mut self, graph: &mut Graph, next: usize) -> Outcome {
        self.extend_with(graph, next, graph.pending.choices.len(), 0)
    }

    /// Type constraints may bring further choices, which stand in the graph from `brought` on.
    fn extend_with(
        &mut self,
        graph: &mut Graph,
        next: usize,
        brought: usize,
        depth: usize,
    ) -> Outcome {
        let component = self.component;
        let held;
        // With the choices that clash first, a dead end is not met again for each of the others.
        if self.found.is_empty() {
            self.order[next..].sort_by_key(|&(_, clashes)| std::cmp::Reverse(clashes));
        }
        let place = next;
        let (choice, next, brought) = if let Some(&(choice, _)) = self.order.get(next) {
            (&component.choices[choice], next + 1, brought)
        } else if let Some(choice) = graph.pending.choices.get(brought) {
            held = choice.clone();
            (&held, next, brought + 1)
        } else {
            if self.how.complete {
                graph.pending.deferred.extend_from_slice(&component.deferred);
                complete(graph, self.earlier)?;
            }
            let solution = self.solution(graph)?;
            self.fuel = self.fuel.saturating_sub(solution.len() / 64);
            self.found.insert(solution);
            self.room = self.room.checked_sub(1).ok_or(Failure::TooLarge)?;
            return Ok(());
        };
        for alternative in &choice.alternatives {
            self.fuel = self
                .fuel
                .checked_sub(1)
                .filter(|_| depth < 2 * MAX_DEPTH)
                .ok_or(Failure::TooLarge)?;
            let outcome = trial(graph, |graph| {
                let applied = apply(graph, &choice.anchors, alternative);
                if let (Err(_), Some((_, clashes))) = (applied, self.order.get_mut(place)) {
                    *clashes += 1;
                }
                applied?;
                self.extend_with(graph, next, brought, depth + 1)
            });
            if outcome != Err(Failure::Clash) {
                outcome?;
            }
            if component.anchors.is_empty() && self.found.iter().any(|solution| solution.len() == 2)
            {
                break;
            }
        }
        Ok(())
    }

    fn solution(&mut self, graph: &mut Graph) -> Outcome<Box<[u64]>> {
        for &formula in &self.component.formulas {
            if graph.cell(formula).is_node() {
                graph.set(formula, Cell::leaf(Type::TOP).0);
            }
        }
        // An alternative takes over the work that was deferred within it.
        let (roots, deferred) =
            (&self.component.anchors, graph.pending.deferred.split_off(self.earlier));
        self.copier.mark(graph, roots, (&deferred, &[]), self.how)?;
        self.copier.copy(graph, self.how.restrictor);
        self.copier.append_work(roots.len(), (&deferred, &[]));
        Ok(self.copier.term().into())
    }
}
