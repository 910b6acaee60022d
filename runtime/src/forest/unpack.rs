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
use crate::chart::graph::{Before, LeafId, NodeId, Source};
use crate::ids::{Id, narrow, wide};
use crate::input::category::load_entry;
use crate::input::lexical::StepId;
use crate::lexicon::Reading;
use crate::semantics::labels::Labeller;
use crate::signature::Restrictor;
use crate::term;
use crate::term::cell::{MAX_ARCS, Ref};
use crate::unify::{Failure, Freeze, Heap, Outcome};
use crate::value::Name;

/// A rule or a leaf in a derivation.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub source: Source,
    span: Range<usize>,
    pub daughters: usize,
    /// What it is in the lattice of a TDL grammar, if it is an entry or a lexical rule.
    lexical: Option<StepId>,
}

impl Step {
    pub(super) fn new(source: Source, span: Range<usize>, daughters: usize) -> Self {
        Self { source, span, daughters, lexical: None }
    }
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
        let mut steps = Vec::with_capacity(graph.len().min(64));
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
            steps.push(Step::new(source, span, stack.len() - below));
            if steps.len() > MAX_ARCS {
                return Err(Failure::TooLarge);
            }
        }
        Ok(self.with_lexical(steps))
    }

    /// `steps`, in which those that the lattice of a TDL grammar has know their place in it.
    pub(super) fn with_lexical(&self, mut steps: Vec<Step>) -> Vec<Step> {
        if let Some(lattice) = &self.sentence.lexical {
            // The daughter of a unary rule is the next step.
            let mut next = None;
            for step in steps.iter_mut().rev() {
                step.lexical = match step.source {
                    Source::Leaf(leaf) => Some(StepId(leaf.0)),
                    Source::Rule(rule) => next.and_then(|daughter| lattice.above(daughter, rule.0)),
                };
                next = step.lexical;
            }
        }
        steps
    }

    /// Unifies the terms of `steps`, and returns the category of each.
    ///
    /// Unless the `inner` ones are wanted, all steps of a word have the category of its last rule.
    /// `visit` sees each step's category by its number, before anything above constrains it.
    pub(super) fn unify(
        &self,
        grammar: &Grammar,
        heap: &mut Heap,
        steps: &[Step],
        inner: bool,
        mut visit: impl FnMut(&mut Heap, usize, Ref) -> Outcome,
    ) -> Outcome<Vec<Ref>> {
        // Each subtree is complete before its mother joins it, as it was in the chart.
        let [mut categories, mut unattached] = [(); 2].map(|()| Vec::with_capacity(steps.len()));
        let mut individuals = 0;
        for (at, step) in steps.iter().enumerate().rev() {
            heap.check_capacity()?;
            let is_inner = |mother: &Step| mother.lexical.is_some() && mother.daughters == 1;
            if !inner && steps[..at].last().is_some_and(is_inner) {
                continue;
            }
            let lexical = step.lexical.zip(self.sentence.lexical.as_deref());
            let sign = lexical.map(|(step, lattice)| lattice.load(step, heap));
            let category = match (step.source, sign) {
                (Source::Rule(rule), _) if sign.is_none() || inner => {
                    let start =
                        heap.load(grammar.term(grammar.rules[rule.index()].terms, Detail::Full));
                    for index in 1..=narrow(step.daughters) {
                        let daughter = unattached.pop().ok_or(Failure::Clash)?;
                        heap.unify(term::root(start, index), daughter)?;
                    }
                    // The lattice knows how a lexical rule spells its mother.
                    sign.map_or(Ok(()), |sign| heap.unify(term::root(start, 0), sign))?;
                    term::root(start, 0)
                }
                (Source::Leaf(leaf), None) => self.load_leaf(grammar, heap, leaf)?,
                (_, sign) => sign.ok_or(Failure::Clash)?,
            };
            visit(heap, at, category)?;
            categories.resize(steps.len() - at, category);
            unattached.push(category);
            if heap.has_deferred_work() {
                heap.name_individuals(&mut individuals)?;
                heap.settle(&categories, Freeze::COMPLETE)?;
            }
        }
        categories.reverse();
        Ok(categories)
    }

    fn load_leaf(&self, grammar: &Grammar, heap: &mut Heap, leaf: LeafId) -> Outcome<Ref> {
        let (leaf, span) = &self.leaves[leaf];
        let lemma = leaf.lemma(grammar, &self.sentence, span.clone());
        match leaf {
            Leaf::Given(given) => given.load(grammar, heap, lemma.as_deref()),
            Leaf::Entry(entry)
            | Leaf::Lexical { entry, .. }
            | Leaf::Listed { reading: Reading { entry, .. }, .. } => {
                let entry = &grammar.entries[wide(*entry)];
                load_entry(grammar, heap, entry, Detail::Full, lemma.as_deref())
            }
        }
    }

    /// The tokens of a leaf.
    pub(crate) fn words_of(&self, leaf: LeafId) -> Vec<&str> {
        match (&self.sentence.lexical, &self.leaves[leaf]) {
            (Some(lattice), &(Leaf::Lexical { step, .. }, _)) => {
                lattice.words(step).iter().map(|word| &*word.form).collect()
            }
            (_, (_, words)) => words.clone().map(|at| self.sentence.token(at)).collect(),
        }
    }

    pub(super) fn build_tree(
        &self,
        grammar: &Grammar,
        heap: &mut Heap,
        steps: &[Step],
    ) -> Outcome<Tree> {
        let mut nodes = Vec::new();
        heap.scoped(|heap| {
            let labeller = Labeller::new(grammar, heap)?;
            let categories = self.unify(grammar, heap, steps, true, |heap, _, sign| {
                labeller.iter().try_for_each(|labeller| {
                    labeller.label(heap, sign).map(|label| nodes.push(label))
                })
            })?;
            if let Some(root) = self.start.load(grammar, heap)? {
                heap.unify(categories[0], root)?;
            }
            let is_lean = grammar.conventions().trees_are_lean;
            let hidden = if is_lean { grammar.signature.shown() } else { Restrictor::NONE };
            // A daughter may have become cyclic where its mother did not keep it.
            heap.freeze(&categories, Freeze::COMPLETE.without(hidden).allowing_cycles())
        })?;
        let origins = steps.iter().map(|step| self.origin(grammar, step.source));
        let categories = heap.describe_categories(origins.clone(), |(label, symbol), value| {
            labelled(|| grammar.name(label, symbol), label != NONE, value)
        })?;

        let mut parts = Vec::with_capacity(steps.len() + steps[0].span.len());
        // The constituents that still lack daughters, with how many.
        let mut open: Vec<(usize, usize)> = Vec::new();
        for ((step, (_, symbol)), category) in steps.iter().zip(origins).zip(categories) {
            if let Some((_, missing)) = open.last_mut() {
                *missing -= 1;
            }
            if !grammar.is_word(symbol) || parts.is_empty() {
                open.push((parts.len(), step.daughters));
                let (span, node) = (step.span.clone(), nodes.pop().flatten().map(Into::into));
                parts.push(Part::Constituent { category, node, span, size: 0 });
            }
            if let Source::Leaf(leaf) = step.source {
                parts.extend(self.words_of(leaf).into_iter().map(|word| Part::Word(word.into())));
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
    pub(super) fn origin(&self, grammar: &Grammar, source: Source) -> (u32, u32) {
        let leaf = match source {
            Source::Leaf(leaf) => leaf,
            Source::Rule(rule) => {
                let rule = &grammar.rules[rule.index()];
                return (rule.label, rule.symbol);
            }
        };
        match &self.leaves[leaf].0 {
            Leaf::Given(given) => (NONE, given.symbol),
            Leaf::Entry(entry)
            | Leaf::Lexical { entry, .. }
            | Leaf::Listed { reading: Reading { entry, .. }, .. } => {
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
pub(crate) fn labelled<'n>(
    name: impl Fn() -> &'n str,
    is_own_name: bool,
    value: Value,
) -> (Name, Value) {
    let mut features = match value {
        Value::Structure(features) => features,
        Value::Type(_) => vec![(Value::NAME.into(), value)],
        Value::And(ref types) if types.iter().all(|it| matches!(it, Value::Type(_))) => {
            vec![(Value::NAME.into(), value)]
        }
        other => return (name().into(), other),
    };
    let at = features.iter().position(|(feature, _)| &**feature == Value::NAME);
    let label = match at.filter(|_| !is_own_name).map(|at| features.remove(at).1) {
        Some(Value::Type(ty)) => ty,
        // Of the types that an added bound stands for, the first is the label.
        Some(Value::And(mut types)) if !types.is_empty() => {
            let label = match std::mem::replace(&mut types[0], Value::Structure(features)) {
                Value::Type(first) => first,
                _ => name().into(),
            };
            return (label, Value::And(types));
        }
        _ => name().into(),
    };
    (label, Value::Structure(features))
}
