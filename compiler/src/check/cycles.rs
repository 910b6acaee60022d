//! The warning that a category derives itself.
//!
//! A *step* is a rule with one daughter that can cover all its words. The backbone says which
//! steps may form a cycle, and unifying along them says whether the features allow it.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_runtime::raw::cell::Ref;
use tercet_runtime::raw::{Freeze, Heap, term};

use super::rules::Derivable;
use super::{Kind, Lint};

/// The most words of terms that the search may unify.
const FUEL: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Step {
    unit: usize,
    head: u32,
    /// The daughter, as a root of the rule's term.
    root: u32,
    goal: u32,
}

impl Lint<'_, '_> {
    pub fn cycles(&self, known: &Derivable) -> Kind {
        let steps = self.steps_towards_cycles(known);
        let mut by_head = FxHashMap::<u32, Vec<Step>>::default();
        steps.iter().for_each(|&step| by_head.entry(step.head).or_default().push(step));
        let (mut heap, mut fuel) = (self.stages.encoder.heap(), FUEL);
        let (mut kind, mut reported) = (Kind::default(), FxHashSet::default());
        for first in steps {
            if reported.contains(&first.unit) {
                continue;
            }
            let Some(cycle) = self.cycle_from(first, &by_head, &mut heap, &mut fuel) else {
                continue;
            };
            reported.extend(cycle.iter().map(|step| step.unit));
            kind.add(|| {
                let names = Vec::from_iter(
                    cycle.iter().chain([&first]).map(|step| self.name(step.unit, 0)),
                );
                let message =
                    format!("the category `{}` derives itself: {}", names[0], names.join(" -> "));
                self.at(first.unit, 0, message)
                    .help("only derivations without such a cycle count as parses")
            });
        }
        kind
    }

    /// The steps that other steps can follow for ever.
    fn steps_towards_cycles(&self, known: &Derivable) -> Vec<Step> {
        let (backbone, indexed) = (self.stages.backbone, self.stages.indexed);
        let mut steps = Vec::new();
        for rule in backbone
            .rules
            .iter()
            .filter(|rule| rule.goals.iter().all(|&goal| known.is_derivable[goal as usize]))
        {
            let has_words = |goal: u32| !indexed.nullable[goal as usize];
            let with_words = rule.goals.iter().filter(|&&goal| has_words(goal)).count();
            let alone = (1..)
                .zip(&rule.goals)
                .filter(|&(_, &goal)| with_words == usize::from(has_words(goal)));
            steps.extend(alone.map(|(root, &goal)| Step {
                unit: rule.unit,
                head: rule.head,
                root,
                goal,
            }));
        }
        let (mut exits, mut entries) =
            (vec![0; backbone.heads.len()], vec![Vec::new(); backbone.heads.len()]);
        for step in &steps {
            for &feeder in &indexed.feeds[step.goal as usize] {
                exits[step.head as usize] += 1;
                entries[feeder as usize].push(step.head as usize);
            }
        }
        let mut dead_ends = Vec::from_iter((0..exits.len()).filter(|&head| exits[head] == 0));
        while let Some(head) = dead_ends.pop() {
            for &above in &entries[head] {
                exits[above] -= 1;
                dead_ends.extend((exits[above] == 0).then_some(above));
            }
        }
        steps.retain(|step| {
            indexed.feeds[step.goal as usize].iter().any(|&head| exits[head as usize] > 0)
        });
        steps
    }

    /// A shortest cycle that starts with `first`.
    fn cycle_from(
        &self,
        first: Step,
        by_head: &FxHashMap<u32, Vec<Step>>,
        heap: &mut Heap,
        fuel: &mut usize,
    ) -> Option<Vec<Step>> {
        let lean = |step: Step| &self.stages.terms[step.unit].lean[..];
        // Each chain has a term whose root 0 is the first mother, and the root of its last daughter.
        let mut chains = VecDeque::from([(vec![first], lean(first).to_vec(), first.root)]);
        let mut seen = FxHashSet::from_iter([first]);
        while let Some((chain, words, last)) = chains.pop_front() {
            let feeders = &self.stages.indexed.feeds[chain.last()?.goal as usize];
            let closes = |heap: &mut Heap| {
                let start = heap.load(&words);
                let (top, bottom) = (term::root(start, 0), term::root(start, last));
                // A rule that shortens a list is no cycle, though an endless list would make it one.
                heap.unify(top, bottom).is_ok()
                    && !is_cyclic(heap, top)
                    && heap.freeze(&[], Freeze::lean(heap.signature())).is_ok()
            };
            if feeders.contains(&first.head) && heap.scoped(closes) {
                return Some(chain);
            }
            for &next in feeders.iter().filter_map(|head| by_head.get(head)).flatten() {
                *fuel = fuel.checked_sub(words.len() + chain.len())?;
                let extend = |heap: &mut Heap| {
                    let (upper, lower) = (heap.load(&words), heap.load(lean(next)));
                    heap.unify(term::root(upper, last), term::root(lower, 0))?;
                    heap.freeze(
                        &[term::root(upper, 0), term::root(lower, next.root)],
                        Freeze::lean(heap.signature()),
                    )
                };
                if !seen.contains(&next) && heap.scoped(extend).is_ok() {
                    seen.insert(next);
                    chains.push_back(([&chain[..], &[next]].concat(), heap.frozen().to_vec(), 1));
                }
            }
        }
        None
    }
}

pub(super) fn is_cyclic(heap: &Heap, root: Ref) -> bool {
    let (mut is_open, mut stack) = (FxHashMap::default(), vec![(root, true)]);
    while let Some((node, enters)) = stack.pop() {
        let (node, cell) = heap.resolve(node);
        match (enters, is_open.get(&node)) {
            (true, Some(true)) => return true,
            (true, Some(false)) => {}
            (true, None) => {
                is_open.insert(node, true);
                stack.push((node, false));
                stack.extend(heap.arcs(node, cell).map(|arc| (arc, true)));
            }
            (false, _) => drop(is_open.insert(node, false)),
        }
    }
    false
}
