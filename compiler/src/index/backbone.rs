//! The grammar as a context-free one over *heads* and *goals*: its distinct mothers and
//! daughters, each taken alone. A head *feeds* the goals that it unifies with.

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use tercet_runtime::raw::{Failure, Freeze, Heap, term};

use crate::encode::{Encoder, Terms};
use crate::normalize::inventory::{Inventory, Role};

/// A symbol, and a lean term with one root.
pub(crate) type Class = (u32, Vec<u64>);

/// A rule that does not contradict itself.
pub(crate) struct Rule {
    pub unit: usize,
    pub head: u32,
    pub goals: Vec<u32>,
    pub is_lexical: bool,
}

pub(crate) struct Backbone {
    pub rules: Vec<Rule>,
    /// Those of rules that must span the sentence come last.
    pub heads: Vec<Class>,
    pub first_spanning_head: u32,
    /// Sorted by symbol.
    pub goals: Vec<Class>,
    /// The goals of the grammar's roots.
    pub roots: Vec<u32>,
    /// The distinct entries of each symbol, as units.
    pub entries: Vec<Vec<usize>>,
}

impl Backbone {
    pub fn new(encoder: &Encoder, inventory: &Inventory, terms: &[Terms]) -> Self {
        let is_listed = |&at: &usize| {
            matches!(inventory.units[at].role, Role::Rule | Role::LexicalRule | Role::Root)
                && !terms[at].lean.is_empty()
        };
        let units = Vec::from_iter((0..terms.len()).filter(is_listed));
        let mut classes: Vec<Vec<Class>> = units
            .par_iter()
            .with_min_len(16)
            .map_init(
                || encoder.heap(),
                |heap, &at| {
                    let symbol = |root: u32| {
                        inventory.units[at].symbols.get(root as usize).copied().unwrap_or(0)
                    };
                    (0..terms[at].roots)
                        .map(|root| (symbol(root), alone(heap, &terms[at].lean, root)))
                        .collect()
                },
            )
            .collect();

        let is_root = |unit: usize| inventory.units[unit].role == Role::Root;
        blur_crowded_heads(&mut classes, |at| !is_root(units[at]));
        let is_spanning = |unit| inventory.instance(unit).is_some_and(|it| it.is_spanning_only);
        let (mut heads, mut goals) =
            (IndexSet::<_, FxBuildHasher>::default(), IndexSet::<_, FxBuildHasher>::default());
        for (&unit, classes) in units.iter().zip(&classes) {
            heads.extend((!is_root(unit)).then(|| (is_spanning(unit), &classes[0])));
            goals.extend(&classes[usize::from(!is_root(unit))..]);
        }
        heads.sort_by_key(|(is_spanning, class)| (*is_spanning, class.0));
        goals.sort_by_key(|class| class.0);

        let goal = |class: &Class| goals.get_index_of(class).unwrap_or_default() as u32;
        let (mut rules, mut roots) = (Vec::new(), Vec::new());
        for (&unit, classes) in units.iter().zip(&classes) {
            match heads.get_index_of(&(is_spanning(unit), &classes[0])).filter(|_| !is_root(unit)) {
                Some(head) => {
                    let is_lexical = inventory.units[unit].role == Role::LexicalRule;
                    rules.push(Rule {
                        unit,
                        head: head as u32,
                        goals: classes[1..].iter().map(goal).collect(),
                        is_lexical,
                    });
                }
                None => roots.push(goal(&classes[0])),
            }
        }
        let mut entries = vec![Vec::new(); inventory.symbols.len()];
        let mut seen = FxHashSet::default();
        for (at, unit) in inventory
            .units
            .iter()
            .enumerate()
            .filter(|(_, unit)| matches!(unit.role, Role::Entry | Role::TableEntry))
        {
            if !terms[at].lean.is_empty() && seen.insert((unit.symbols[0], &terms[at].lean)) {
                entries[unit.symbols[0] as usize].push(at);
            }
        }
        Self {
            rules,
            first_spanning_head: heads.partition_point(|&(is_spanning, _)| !is_spanning) as u32,
            heads: heads.into_iter().map(|(_, class)| class.clone()).collect(),
            goals: goals.into_iter().cloned().collect(),
            roots,
            entries,
        }
    }

    /// The rules that apply in the chart.
    pub fn phrasal_rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(|rule| !rule.is_lexical)
    }

    /// The goals of `symbol`.
    pub fn goals_of(&self, symbol: u32) -> std::ops::Range<u32> {
        self.goals.partition_point(|goal| goal.0 < symbol) as u32
            ..self.goals.partition_point(|goal| goal.0 <= symbol) as u32
    }

    /// The heads of the chart's rules, by symbol.
    pub fn heads_by_symbol(&self) -> Vec<Vec<u32>> {
        let mut is_phrasal = vec![false; self.heads.len()];
        self.phrasal_rules().for_each(|rule| is_phrasal[rule.head as usize] = true);
        let mut heads = vec![Vec::new(); self.entries.len()];
        (0..)
            .zip(&self.heads)
            .filter(|(head, _)| is_phrasal[*head as usize])
            .for_each(|(head, class)| heads[class.0 as usize].push(head));
        heads
    }

    /// Which goals can be derived, given the heads that feed each and those that are `given`.
    pub fn derivable(&self, feeds: &[Vec<u32>], given: impl Fn(u32) -> bool) -> Vec<bool> {
        let rules = Vec::from_iter(self.phrasal_rules());
        let (mut users, mut fed) =
            (vec![Vec::new(); self.goals.len()], vec![Vec::new(); self.heads.len()]);
        rules.iter().enumerate().for_each(|(at, rule)| {
            rule.goals.iter().for_each(|&goal| users[goal as usize].push(at))
        });
        (0..)
            .zip(feeds)
            .for_each(|(goal, heads)| heads.iter().for_each(|&head| fed[head as usize].push(goal)));
        let mut missing = Vec::from_iter(rules.iter().map(|rule| rule.goals.len()));
        let mut agenda = Vec::from_iter((0..self.goals.len() as u32).filter(|&goal| given(goal)));
        rules
            .iter()
            .filter(|rule| rule.goals.is_empty())
            .for_each(|rule| agenda.append(&mut fed[rule.head as usize]));
        let mut is_derivable = vec![false; self.goals.len()];
        while let Some(goal) = agenda.pop() {
            if !std::mem::replace(&mut is_derivable[goal as usize], true) {
                for &user in &users[goal as usize] {
                    missing[user] -= 1;
                    if missing[user] == 0 {
                        agenda.append(&mut fed[rules[user].head as usize]);
                    }
                }
            }
        }
        is_derivable
    }
}

/// Leaves the mothers of a symbol without features where the pairs of its heads and its goals
/// would be too many to list. `is_rule` says which of `classes` start with a mother.
fn blur_crowded_heads(classes: &mut [Vec<Class>], is_rule: impl Fn(usize) -> bool) {
    const MOST_PAIRS: usize = 1 << 22;
    let mut sides = FxHashMap::<u32, [FxHashSet<&[u64]>; 2]>::default();
    for (_, rule) in classes.iter().enumerate().filter(|&(at, _)| is_rule(at)) {
        for (root, (symbol, term)) in rule.iter().enumerate() {
            sides.entry(*symbol).or_default()[root.min(1)].insert(term);
        }
    }
    let crowded = sides.iter().filter(|(_, [heads, goals])| heads.len() * goals.len() > MOST_PAIRS);
    let crowded = FxHashSet::from_iter(crowded.map(|(&symbol, _)| symbol));
    for (_, rule) in classes.iter_mut().enumerate().filter(|&(at, _)| is_rule(at)) {
        if crowded.contains(&rule[0].0) {
            rule[0].1 = term::of_leaf(tercet_runtime::raw::cell::Type::TOP).into();
        }
    }
}

/// The term for root `root` of `words`, without the others.
pub(super) fn alone(heap: &mut Heap, words: &[u64], root: u32) -> Vec<u64> {
    let frozen = heap.scoped(|heap| {
        let start = heap.load(words);
        heap.freeze(&[term::root(start, root)], Freeze::lean(heap.signature()))
    });
    frozen.map_or_else(
        |_| term::of_leaf(tercet_runtime::raw::cell::Type::TOP).into(),
        |()| heap.frozen().to_vec(),
    )
}

/// Whether two terms with one root may unify.
pub(crate) fn may_unify(heap: &mut Heap, a: &[u64], b: &[u64]) -> bool {
    let outcome = heap.scoped(|heap| {
        let (a, b) = (heap.load(a), heap.load(b));
        heap.unify(term::root(a, 0), term::root(b, 0))?;
        heap.freeze(&[], Freeze::lean(heap.signature()))
    });
    outcome != Err(Failure::Clash)
}
