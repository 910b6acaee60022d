//! Takes one derivation out of a forest by its number, and unifies its full terms.
//!
//! Semantics and whatever else the chart set aside is built here, for this derivation only.

use std::ops::Range;

use super::Forest;
use super::tree::{Part, Tree};
use crate::Value;
use crate::archive::layout::NONE;
use crate::archive::{Detail, Grammar};
use crate::chart::Leaf;
use crate::chart::graph::{Before, NodeId, Source};
use crate::ids::{Id, narrow, wide};
use crate::input::category::load_entry;
use crate::lexicon::Reading;
use crate::signature::Restrictor;
use crate::term;
use crate::term::cell::{MAX_ARCS, Ref};
use crate::unify::{Failure, Freeze, Heap, Outcome};

/// A rule or a leaf in a derivation.
pub(super) struct Step {
    source: Source,
    span: Range<usize>,
    daughters: usize,
}

impl Forest {
    /// The steps of derivation `number` in preorder, if there is one.
    pub(super) fn derivation(&self, mut number: u64) -> Option<Outcome<Vec<Step>>> {
        let root =
            *self.packed.roots.iter().find(|&&root| takes(&mut number, self.counts.of(root)))?;
        Some(self.steps(root, number))
    }

    fn steps(&self, root: NodeId, number: u64) -> Outcome<Vec<Step>> {
        let graph = &self.packed.graph;
        let mut steps = Vec::new();
        let mut stack = vec![(root, number, wide(graph[root].end))];
        while let Some((mut node, mut number, mut end)) = stack.pop() {
            let (span, below) = (end - graph[node].width()..end, stack.len());
            let source = loop {
                let link =
                    graph.links(node).find(|link| takes(&mut number, self.counts.of_link(link)));
                let link = link.ok_or(Failure::Clash)?;
                if let Some(right) = link.right() {
                    stack.push((right, number % self.counts.of(right), end));
                    number /= self.counts.of(right);
                    end -= graph[right].width();
                }
                match link.left.get() {
                    Before::State(state) => node = state,
                    Before::Source(source) => break source,
                }
            };
            steps.push(Step { source, span, daughters: stack.len() - below });
            if steps.len() > MAX_ARCS {
                return Err(Failure::TooLarge);
            }
        }
        Ok(steps)
    }

    /// Unifies the terms of `steps`, and returns the category of each.
    pub(super) fn unify(
        &self,
        grammar: &Grammar,
        heap: &mut Heap,
        steps: &[Step],
    ) -> Outcome<Vec<Ref>> {
        // Each subtree is complete before its mother joins it, as it was in the chart.
        let (mut categories, mut unattached, mut individuals) = (Vec::new(), Vec::new(), 0);
        for step in steps.iter().rev() {
            heap.check_capacity()?;
            let category = match step.source {
                Source::Leaf(leaf) => {
                    let (leaf, span) = &self.leaves[leaf];
                    let lemma = leaf.lemma(grammar, &self.sentence, span.clone());
                    match leaf {
                        Leaf::Given(given) => given.load(grammar, heap, lemma.as_deref())?,
                        Leaf::Entry(entry)
                        | Leaf::Listed { reading: Reading { entry, .. }, .. } => load_entry(
                            grammar,
                            heap,
                            &grammar.entries[wide(*entry)],
                            Detail::Full,
                            lemma.as_deref(),
                        )?,
                    }
                }
                Source::Rule(rule) => {
                    let start =
                        heap.load(grammar.term(grammar.rules[rule.index()].terms, Detail::Full));
                    for index in 1..=narrow(step.daughters) {
                        heap.unify(
                            term::root(start, index),
                            unattached.pop().ok_or(Failure::Clash)?,
                        )?;
                    }
                    term::root(start, 0)
                }
            };
            categories.push(category);
            unattached.push(category);
            if heap.has_deferred_work() {
                heap.name_individuals(&mut individuals)?;
                heap.settle(&categories, Freeze::COMPLETE)?;
            }
        }
        categories.reverse();
        Ok(categories)
    }

    pub(super) fn build_tree(
        &self,
        grammar: &Grammar,
        heap: &mut Heap,
        steps: &[Step],
    ) -> Outcome<Tree> {
        heap.scoped(|heap| {
            let categories = self.unify(grammar, heap, steps)?;
            if let Some(root) = self.start.load(grammar, heap)? {
                heap.unify(categories[0], root)?;
            }
            let is_lean = grammar.conventions().trees_are_lean;
            let hidden = if is_lean { grammar.signature.shown() } else { Restrictor::NONE };
            // A daughter may have become cyclic where its mother did not keep it.
            heap.freeze(&categories, Freeze::COMPLETE.without(hidden).allowing_cycles())
        })?;
        let values = heap.describe_frozen(narrow(steps.len()))?;

        let mut parts = Vec::new();
        // The constituents that still lack daughters, with how many.
        let mut open: Vec<(usize, usize)> = Vec::new();
        for (step, value) in steps.iter().zip(values) {
            if let Some((_, missing)) = open.last_mut() {
                *missing -= 1;
            }
            let (label, symbol) = self.origin(grammar, step.source);
            if !grammar.is_word(symbol) || parts.is_empty() {
                open.push((parts.len(), step.daughters));
                let (label, features) = labelled(grammar.name(label, symbol), label != NONE, value);
                parts.push(Part::Constituent { label, span: step.span.clone(), features, size: 0 });
            }
            if let Source::Leaf(_) = step.source {
                parts
                    .extend(step.span.clone().map(|at| Part::Word(self.sentence.token(at).into())));
            }
            while let Some((at, _)) = open.pop_if(|(_, missing)| *missing == 0) {
                let count = parts.len() - at;
                if let Part::Constituent { size, .. } = &mut parts[at] {
                    *size = count;
                }
            }
        }
        Ok(Tree::new(parts))
    }

    /// The label and the symbol of a rule or a leaf.
    fn origin(&self, grammar: &Grammar, source: Source) -> (u32, u32) {
        let leaf = match source {
            Source::Leaf(leaf) => leaf,
            Source::Rule(rule) => {
                let rule = &grammar.rules[rule.index()];
                return (rule.label, rule.symbol);
            }
        };
        match &self.leaves[leaf].0 {
            Leaf::Given(given) => (NONE, given.symbol),
            Leaf::Entry(entry) | Leaf::Listed { reading: Reading { entry, .. }, .. } => {
                let entry = &grammar.entries[wide(*entry)];
                (entry.label, entry.symbol)
            }
        }
    }
}

/// Whether derivation `number` is among the next `count`. If not, it passes over them.
fn takes(number: &mut u64, count: u64) -> bool {
    let is_among = *number < count;
    *number -= if is_among { 0 } else { count };
    is_among
}

/// The label and the features of a category. Its type is its label, unless it has its own name.
pub(crate) fn labelled(name: &str, is_own_name: bool, value: Value) -> (String, Value) {
    let mut features = match value {
        Value::Structure(features) => features,
        Value::Type(_) => vec![(Value::NAME.into(), value)],
        other => return (name.into(), other),
    };
    let at = features.iter().position(|(feature, _)| &**feature == Value::NAME);
    let label = match at.filter(|_| !is_own_name).map(|at| features.remove(at).1) {
        Some(Value::Type(ty)) => ty.to_string(),
        _ => name.into(),
    };
    (label, Value::Structure(features))
}
