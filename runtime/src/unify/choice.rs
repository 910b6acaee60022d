//! Solves the disjunctions that bits cannot hold: Karttunen's positive constraints.
//!
//! Choices that can reach a common node form a *component*. Each component's solutions are
//! listed by trying its alternatives, and become one choice over the nodes by which the new
//! term enters it. Components are never multiplied with one another.
//!
//! One choice over a whole structure joins all the independent choices inside it. So a component
//! with many solutions keeps its choices as they are, once it is known to have one. That is as
//! exact, and only costs the term its canonical form.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Choice, Deferred, Failure, Freeze, Heap, Operation, Outcome};
use crate::term;
use crate::term::cell::{Cell, Ref, Type};

/// The most alternatives that may be tried for one component.
const FUEL: usize = 1 << 18;
/// The most solutions of several choices that are worth listing.
const MOST_LISTED: usize = 1 << 10;
/// The most choices in one component.
const MAX_DEPTH: usize = 500;

#[derive(Default)]
struct Component {
    choices: Vec<Choice>,
    deferred: Vec<Deferred>,
    /// The nodes that the new term enters by.
    anchors: Vec<Ref>,
    /// The formulas among the anchors, which solutions refer to and do not copy.
    formulas: Vec<Ref>,
    /// Whether its choices reach a feature that the new term leaves out, and might meet there.
    loses_features: bool,
}

impl Heap<'_> {
    /// Solves the choices as far as `roots` show them, and does the deferred work if the
    /// production is complete.
    pub(crate) fn settle(&mut self, roots: &[Ref], how: Freeze) -> Outcome {
        if !self.choices.is_empty() {
            for component in self.components(roots, how) {
                self.solve_component(component, how)?;
            }
        }
        if how.complete { self.complete(0) } else { Ok(()) }
    }

    /// Does the work that was deferred since there were `earlier` items of it.
    fn complete(&mut self, earlier: usize) -> Outcome {
        self.evaluate_formulas()?;
        while self.deferred.len() > earlier {
            let mut work = self.deferred.split_off(earlier);
            work.sort_by_key(|work| work.operation);
            for Deferred { operation, nodes } in work {
                match operation {
                    Operation::Compare => self.compare(nodes[0], nodes[1])?,
                    Operation::Generalize => {
                        let first = self.generalize(nodes[1], nodes[nodes.len() - 1])?;
                        let middle = nodes.get(2..nodes.len() - 1).unwrap_or(&[]);
                        let all = middle
                            .iter()
                            .try_fold(first, |all, &next| self.generalize(all, next))?;
                        self.unify(nodes[0], all)?;
                        self.evaluate_formulas()?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Takes the choices, and the deferred work that is due, and groups them by what they reach.
    fn components(&mut self, roots: &[Ref], how: Freeze) -> Vec<Component> {
        let choices = std::mem::take(&mut self.choices);
        let due = if how.complete { std::mem::take(&mut self.deferred) } else { Vec::new() };
        let starts =
            choices.iter().map(|choice| &choice.anchors).chain(due.iter().map(|work| &work.nodes));

        // Each constraint joins the components of the earlier ones whose nodes it reaches.
        let mut parents = Vec::from_iter(0..choices.len() + due.len());
        let find = |parents: &[usize], mut member: usize| {
            while parents[member] != member {
                member = parents[member];
            }
            member
        };
        let mut owners: FxHashMap<Ref, usize> = FxHashMap::default();
        let mut losing = Vec::new();
        for (constraint, nodes) in starts.enumerate() {
            let mut stack = nodes.clone();
            while let Some(at) = stack.pop() {
                let (at, cell) = self.resolve(at);
                if let Some(&owner) = owners.get(&at) {
                    let root = find(&parents, owner);
                    parents[root] = constraint;
                } else if self.signature.generalizes || !(cell.is_leaf() && cell.ty().is_atom()) {
                    owners.insert(at, constraint);
                    stack.extend(self.arcs(at, cell));
                    let is_lost = |arc| !self.is_kept(self.cell(arc).label(), how.lean);
                    losing.extend(self.arcs(at, cell).any(is_lost).then_some(constraint));
                }
            }
        }
        let mut components = Vec::from_iter(parents.iter().map(|_| Component::default()));
        for constraint in losing {
            components[find(&parents, constraint)].loses_features = true;
        }
        let choice_count = choices.len();
        for (constraint, choice) in choices.into_iter().enumerate() {
            components[find(&parents, constraint)].choices.push(choice);
        }
        for (constraint, work) in (choice_count..).zip(due) {
            components[find(&parents, constraint)].deferred.push(work);
        }

        let waiting = self.deferred.iter().flat_map(|work| &work.nodes);
        let mut stack = Vec::from_iter(roots.iter().chain(waiting).rev().map(|&root| (root, true)));
        let (mut seen, mut anchored) = (FxHashSet::default(), FxHashSet::default());
        let mut order = Vec::new();
        while let Some((at, from_outside)) = stack.pop() {
            let (at, cell) = self.resolve(at);
            let owner = owners.get(&at).map(|&owner| find(&parents, owner));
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
                let kept = self
                    .arcs(at, cell)
                    .filter(|&arc| self.is_kept(self.cell(arc).label(), how.lean));
                stack.extend(kept.rev().map(|arc| (arc, owner.is_none() || is_formula)));
            }
        }
        order.extend(0..components.len());
        let in_order = order.into_iter().map(|at| std::mem::take(&mut components[at]));
        in_order
            .filter(|component| component.choices.len() + component.deferred.len() > 0)
            .collect()
    }

    /// Replaces a component's constraints by one choice among its solutions, or by none, unless
    /// they are too many.
    fn solve_component(&mut self, mut component: Component, how: Freeze) -> Outcome {
        if component.choices.is_empty() {
            self.deferred.append(&mut component.deferred);
            return Ok(());
        }
        if component.choices.len() > MAX_DEPTH {
            return Err(Failure::TooLarge);
        }
        let earlier = self.deferred.len();
        let may_stay = component.choices.len() > 1
            && component.deferred.is_empty()
            && !component.loses_features;
        let mut search = Search {
            component: &component,
            how,
            earlier,
            fuel: FUEL,
            room: if may_stay { MOST_LISTED } else { usize::MAX },
            order: Vec::from_iter((0..component.choices.len()).map(|choice| (choice, 0))),
            found: Default::default(),
        };
        match search.extend(self, 0) {
            Err(Failure::TooLarge) if may_stay && !search.found.is_empty() => {
                for mut choice in component.choices {
                    choice.alternatives.retain(|alternative| {
                        self.trial(|heap| heap.apply(&choice.anchors, alternative))
                            != Err(Failure::Clash)
                    });
                    self.choices.push(choice);
                }
                return Ok(());
            }
            outcome => outcome?,
        }
        let unconstrained = self.trial(|heap| search.solution(heap))?;
        if search.found.contains(&unconstrained) {
            return Ok(());
        }
        let mut alternatives = Vec::from_iter(search.found);
        alternatives.sort_unstable();
        match &alternatives[..] {
            [] => Err(Failure::Clash),
            [only] => self.apply(&component.anchors, only),
            _ => {
                self.choose(component.anchors, alternatives);
                Ok(())
            }
        }
    }

    fn apply(&mut self, anchors: &[Ref], alternative: &[u64]) -> Outcome {
        let start = self.load(alternative);
        (0..)
            .zip(anchors)
            .try_for_each(|(index, &anchor)| self.unify(anchor, term::root(start, index)))
    }

    /// Runs `work`, and then takes back what it did to the graph and the constraints it added.
    fn trial<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (mark, formulas) = (self.mark(), self.formulas.clone());
        let (links, tables) = (self.links.len(), self.tables.len());
        let (choices, deferred) = (self.choices.len(), self.deferred.clone());
        let result = work(self);
        self.undo(mark);
        self.links.truncate(links);
        self.tables.truncate(tables);
        self.choices.truncate(choices);
        (self.formulas, self.deferred) = (formulas, deferred);
        result
    }
}

struct Search<'c> {
    component: &'c Component,
    how: Freeze,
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
    fn extend(&mut self, heap: &mut Heap, next: usize) -> Outcome {
        self.extend_with(heap, next, heap.choices.len(), 0)
    }

    /// Type constraints may bring further choices, which stand in the heap from `brought` on.
    fn extend_with(
        &mut self,
        heap: &mut Heap,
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
        } else if let Some(choice) = heap.choices.get(brought) {
            held = choice.clone();
            (&held, next, brought + 1)
        } else {
            if self.how.complete {
                heap.deferred.extend_from_slice(&component.deferred);
                heap.complete(self.earlier)?;
            }
            let solution = self.solution(heap)?;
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
            let outcome = heap.trial(|heap| {
                let applied = heap.apply(&choice.anchors, alternative);
                if let (Err(_), Some((_, clashes))) = (applied, self.order.get_mut(place)) {
                    *clashes += 1;
                }
                applied?;
                self.extend_with(heap, next, brought, depth + 1)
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

    fn solution(&self, heap: &mut Heap) -> Outcome<Box<[u64]>> {
        for &formula in &self.component.formulas {
            if heap.cell(formula).is_node() {
                heap.set(formula, Cell::leaf(Type::TOP).0);
            }
        }
        heap.freeze_alternative(&self.component.anchors, self.earlier, self.how.lean)
    }
}
