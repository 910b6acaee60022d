//! Describes choices: each anchor as the disjunction of what the alternatives make of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Describer;
use super::combine::{all, either};
use super::places::Place;
use super::vocabulary::Series;
use crate::ids::narrow;
use crate::signature::Type;
use crate::term::{self, cell::Ref};
use crate::unify::Outcome;
use crate::value::Value;

impl Describer<'_, '_> {
    /// Finds each anchor's alternatives. A choice gets a group if several anchors vary with it.
    pub(super) fn load_choices(&mut self) -> Outcome {
        let mut anchored = Vec::new();
        let mut reached = FxHashSet::default();
        let choices = self.graph.pending.choices.clone();
        for choice in &choices {
            self.count_here(choice.anchors.iter().copied());
            for place in self.memory.here.reached() {
                let is_atom =
                    matches!(place, Place::Node(at) if self.graph.cell(at).ty().is_atom());
                self.are_unsolved |= !is_atom && !reached.insert(place);
            }
        }
        for (number, choice) in choices.into_iter().enumerate() {
            let anchors = Vec::from_iter(choice.anchors.iter().map(|&at| self.graph.resolve(at)));
            let mut columns = vec![(Vec::new(), Vec::new()); anchors.len()];
            for alternative in &choice.alternatives {
                let start = self.graph.load(alternative);
                let roots = Vec::from_iter(term::root(start, 0).run(narrow(columns.len())));
                // What an alternative hands from one anchor to another must show where it arrives.
                if self.are_unsolved && self.share_a_value(&roots) {
                    for (&(anchor, _), &root) in anchors.iter().zip(&roots) {
                        let content = self.copy_of(anchor)?;
                        self.graph.unify(root, content)?;
                    }
                }
                self.count_everywhere(roots.iter().copied());
                self.count_here(roots.iter().copied());
                for ((nodes, values), &root) in columns.iter_mut().zip(&roots) {
                    nodes.push(root);
                    values.push(self.value(root)?);
                }
                // An alternative has a placeholder for each formula that is still open.
                for (&(anchor, cell), &root) in anchors.iter().zip(&roots) {
                    let (root, placeholder) = self.graph.resolve(root);
                    if cell.ty().is_formula() && placeholder.is_unbound() {
                        self.graph.forward(root, anchor);
                    }
                }
            }
            let varying =
                columns.iter().filter(|(_, values)| values.iter().any(|value| *value != values[0]));
            let number = self.graph.pending.tables.len() + number + 1;
            let group = (varying.count() > 1)
                .then(|| self.memory.vocabulary.numbered(Series::Group, number));
            for ((anchor, cell), (nodes, _)) in anchors.into_iter().zip(columns) {
                if !cell.ty().is_formula() {
                    anchored.push((anchor, (group.clone(), nodes)));
                }
            }
        }
        for (anchor, choice) in anchored {
            self.anchors.entry(anchor).or_default().push(choice);
        }
        self.memory.names.clear();
        self.counts = [0; 2];
        Ok(())
    }

    fn share_a_value(&mut self, roots: &[Ref]) -> bool {
        self.count_here(roots.iter().copied());
        self.memory.here.reached().any(|place| self.memory.here.has_twice(place))
    }

    /// A copy of what `anchor` has, without choices and formulas.
    fn copy_of(&mut self, anchor: Ref) -> Outcome<Ref> {
        let (graph, mut copies) = (&mut *self.graph, FxHashMap::default());
        let whole = graph.leaf(Type::TOP);
        let mut agenda = vec![(anchor, whole)];
        while let Some((node, place)) = agenda.pop() {
            let (node, cell) = graph.resolve(node);
            let copy = match *copies.entry(node).or_insert(place) {
                _ if cell.ty().is_formula() => continue,
                earlier if earlier != place => earlier,
                _ if cell.is_leaf() => graph.leaf(cell.ty()),
                _ => {
                    let mut arcs = Vec::new();
                    for arc in graph.arcs(node, cell) {
                        let value = graph.leaf(Type::TOP);
                        arcs.push((graph.cell(arc).label(), value));
                        agenda.push((arc, value));
                    }
                    graph.node(cell.ty(), cell.shape(), &mut arcs)?
                }
            };
            graph.forward(place, copy);
        }
        Ok(whole)
    }

    /// What `node` has, with its choices.
    pub(super) fn node(&mut self, node: Ref, boolean: bool) -> Outcome<Value> {
        let (node, cell) = self.graph.resolve(node);
        let Some(choices) = self.anchors.get(&node).cloned() else {
            return self.content(node, cell, boolean);
        };
        let mut parts = Vec::new();
        if self.are_unsolved {
            let is_first_visit = !self.memory.described.has(Place::Node(node));
            parts.push(self.content(node, cell, boolean)?);
            if !is_first_visit {
                return Ok(all(parts));
            }
        }
        for (group, alternatives) in choices {
            let alternatives =
                alternatives.into_iter().map(|alternative| self.value_of(alternative, boolean));
            parts.push(either(group, alternatives.collect::<Outcome<_>>()?));
        }
        Ok(if self.are_unsolved { all(parts) } else { self.shared(Place::Node(node), all(parts)) })
    }
}
