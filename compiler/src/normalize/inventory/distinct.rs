//! Drops the productions that repeat another, and finds the rules that are [`twins`].

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use tercet_runtime::{Name, Value};

use super::twins::{self, Sibling};
use super::{Symbol, parts};
use crate::model::walk::{canonical, variables};
use crate::model::{Category, Daughter, DescriptionId, Grammar, Production, Weight};
use crate::source::Position;

/// The productions of a grammar without repetitions.
pub(crate) struct Distinct<'g> {
    /// Those with one word on the right.
    pub(super) entries: Vec<(Category, &'g Name, Option<Weight>)>,
    pub rules: Vec<&'g Production>,
    /// The weight of each rule. Of repetitions, the greatest counts.
    pub(super) weights: Vec<Option<Weight>>,
    /// The classes of twins: indices into `rules`, each with its witness.
    pub(super) twins: Vec<Vec<(u32, Value)>>,
    /// Each repetition, with the place of the first.
    pub duplicates: Vec<[Position; 2]>,
    /// For each description, the first one that is the same but for order and spelling.
    pub(super) same_as: Vec<DescriptionId>,
}

impl<'g> Distinct<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let same_as = first_alike(grammar);
        let id = |category: &Category| same_as[category.description.0 as usize];
        let (mut entries, mut rules, mut duplicates) = (Vec::new(), Vec::new(), Vec::new());
        let mut weights = Vec::new();
        let mut seen =
            FxHashMap::with_capacity_and_hasher(grammar.productions.len(), FxBuildHasher);
        for production in &grammar.productions {
            let daughters = production.daughters.iter().map(|daughter| match daughter {
                Daughter::Category(category) => Ok(id(category)),
                Daughter::Word(word, _) => Err(&**word),
            });
            let key = (id(&production.mother), SmallVec::<[_; 2]>::from_iter(daughters));
            let position = match production.daughters.first() {
                Some(Daughter::Category(category)) => category.position,
                Some(&Daughter::Word(_, position)) => position,
                None => production.mother.position,
            };
            let word = match &production.daughters[..] {
                [Daughter::Word(word, _)] => Some(word),
                _ => None,
            };
            let next = if word.is_some() { entries.len() } else { rules.len() };
            let (first, at) = *seen.entry(key).or_insert((position, next));
            match word {
                _ if first != position => duplicates.push([position, first]),
                Some(word) => entries.push((production.mother, word, production.weight)),
                None => {
                    rules.push(production);
                    weights.push(production.weight);
                }
            }
            let kept = if word.is_some() { &mut entries[at].2 } else { &mut weights[at] };
            let value = |weight: Option<Weight>| weight.map_or(1.0, |weight| weight.value);
            if value(production.weight) > value(*kept) {
                *kept = production.weight;
            }
        }
        let twins = find_twins(grammar, &rules);
        Self { entries, rules, weights, twins, duplicates, same_as }
    }
}

fn first_alike(grammar: &Grammar) -> Vec<DescriptionId> {
    let descriptions = Vec::from_iter(&grammar.descriptions);
    let forms: Vec<Value> = descriptions.into_par_iter().map(canonical).collect();
    let mut firsts = FxHashMap::default();
    (0..).zip(&forms).map(|(id, form)| *firsts.entry(form).or_insert(DescriptionId(id))).collect()
}

fn find_twins<'g>(grammar: &'g Grammar, rules: &[&'g Production]) -> Vec<Vec<(u32, Value)>> {
    let mut names = Vec::new();
    let has_variable = |description| {
        variables(description, &mut names);
        !names.is_empty()
    };
    if !grammar.descriptions.iter().any(has_variable) {
        return Vec::new();
    }
    let mut families = IndexMap::<Vec<Symbol>, Vec<Sibling>, FxBuildHasher>::default();
    for (number, &rule) in (0..).zip(rules) {
        let (symbols, parts): (_, Vec<_>) = parts(grammar, rule).unzip();
        let categories = parts.into_iter().flatten().collect();
        families.entry(symbols).or_default().push(Sibling::new(number, categories));
    }
    let families = Vec::from_iter(families.values().filter(|family| family.len() > 1));
    families.into_par_iter().flat_map_iter(|family| twins::classes(family)).collect()
}
