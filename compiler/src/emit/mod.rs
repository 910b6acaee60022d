//! Writes the archive. Its bytes depend on the sources alone.

mod modules;
pub(crate) mod provenance;

use indexmap::IndexSet;
use modules::Modules;
use rkyv::rancor::Failure;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tercet_runtime::raw::container::{Section, seal};
use tercet_runtime::raw::layout::{
    Entry, LexicalRule, NONE, Productions, Provenance, Rule, Signature, Twins,
};

use crate::encode::{Encoder, Terms};
use crate::index::{Backbone, Indexed};
use crate::inventory::{Inventory, Role, Symbol};
use crate::model::Grammar;

/// What the stages have made of a grammar.
pub(crate) struct Stages<'s, 'g> {
    pub grammar: &'g Grammar,
    pub inventory: &'s Inventory<'g>,
    pub encoder: &'s Encoder<'g>,
    /// For each of the inventory's units.
    pub terms: &'s [Terms],
    pub backbone: &'s Backbone,
    pub indexed: &'s Indexed,
}

/// The archive, or `None` if a section is too large for its offsets.
pub(crate) fn emit(stages: &Stages, lexicon: &[u8], provenance: &Provenance) -> Option<Vec<u8>> {
    let (signature, productions) = productions(stages);
    let typed = stages
        .grammar
        .typed
        .as_ref()
        .map(|typed| rkyv::to_bytes::<Failure>(&typed.settings))
        .transpose()
        .ok()?;
    let sections: [(_, &[u8]); 5] = [
        (Section::Provenance, &rkyv::to_bytes::<Failure>(provenance).ok()?),
        (Section::Signature, &rkyv::to_bytes::<Failure>(&signature).ok()?),
        (Section::Productions, &rkyv::to_bytes::<Failure>(&productions).ok()?),
        (Section::Index, &rkyv::to_bytes::<Failure>(&stages.indexed.index).ok()?),
        (Section::Lexicon, lexicon),
    ];
    if sections.iter().any(|(_, bytes)| bytes.len() > i32::MAX as usize) {
        return None;
    }
    Some(seal(&Vec::from_iter(
        sections.into_iter().chain(typed.as_ref().map(|typed| (Section::Typed, &typed[..]))),
    )))
}

fn productions(stages: &Stages) -> (Signature, Productions) {
    let Stages { grammar, inventory, encoder, terms, backbone, indexed } = *stages;
    let mut distinct = IndexSet::<&[u64], FxBuildHasher>::default();
    let mut number = |term| {
        if <[u64]>::is_empty(term) { NONE } else { distinct.insert_full(term).0 as u32 }
    };
    // The parser reads the lean terms only, so they lie together.
    let lean = Vec::from_iter(terms.iter().map(|terms| number(&terms.lean)));
    let constraints = encoder.constraints.iter().map(|term| number(term)).collect();
    let full = Vec::from_iter(terms.iter().map(|terms| number(&terms.full)));

    let instance = |unit: usize| {
        grammar
            .typed
            .as_ref()
            .zip(inventory.units[unit].instance)
            .map(|(typed, at)| &typed.instances[at])
    };
    let label = |unit: usize| inventory.units[unit].instance.map_or(NONE, |at| at as u32);
    let entries = |roles: &[Role]| {
        let units =
            inventory.units.iter().enumerate().filter(|(_, unit)| roles.contains(&unit.role));
        units
            .map(|(at, unit)| Entry {
                symbol: unit.symbols[0],
                terms: [full[at], lean[at]],
                label: label(at),
            })
            .collect()
    };
    let rules = backbone.rules.iter().zip(&indexed.dots).map(|(rule, &dot)| {
        let (at, position) = (rule.unit, inventory.units[rule.unit].position);
        let place = [position.file.0, position.line, position.column];
        Rule {
            symbol: inventory.units[at].symbols[0],
            terms: [full[at], lean[at]],
            dot,
            label: label(at),
            place,
        }
    });
    let lexical_rules =
        (0..).zip(&backbone.rules).filter(|(_, rule)| rule.is_lexical).map(|(number, rule)| {
            LexicalRule {
                rule: number,
                spells: instance(rule.unit)
                    .is_some_and(|instance| instance.is_spelling_rule)
                    .into(),
            }
        });

    // A witness counts rules before those that contradict themselves are dropped.
    let first_rule = inventory.units.iter().position(|unit| unit.role == Role::Rule).unwrap_or(0);
    let numbers =
        FxHashMap::from_iter(backbone.rules.iter().map(|rule| rule.unit - first_rule).zip(0..));
    let witnesses = Vec::from_iter(inventory.units.iter().zip(&full).filter_map(
        |(unit, &term)| match unit.role {
            Role::Witness(rule) => Some(
                numbers.get(&(rule as usize)).filter(|_| term != NONE).map(|&rule| (rule, term)),
            ),
            _ => None,
        },
    ));
    let twins = witnesses.chunks(2).filter_map(|pair| {
        let (ours, theirs) = (pair[0]?, pair[1]?);
        Some(Twins { rules: [ours.0, theirs.0], witnesses: [ours.1, theirs.1] })
    });

    let (mut modules, mut signature) = (Modules::default(), encoder.layout.clone());
    let archived = encoder.signature();
    let productions = Productions {
        terms: distinct.iter().map(|term| modules.encode(term, archived)).collect(),
        constraints,
        symbol_names: inventory
            .symbols
            .iter()
            .map(|&(Symbol::Category(name) | Symbol::Word(name))| name)
            .collect(),
        symbols: encoder.symbols(inventory).into_iter().collect(),
        type_symbols: inventory.type_symbols.as_slice().into(),
        rules: rules.collect(),
        lexical_rules: lexical_rules.collect(),
        entries: entries(&[Role::Entry, Role::TableEntry]),
        roots: entries(&[Role::Root]),
        other_roots: entries(&[Role::OtherRoot]),
        guess_patterns: grammar
            .guesses
            .iter()
            .map(|guess| format!("^(?:{})$", guess.pattern))
            .collect(),
        guesses: inventory.guesses.as_slice().into(),
        twins: twins.collect(),
        labels: grammar
            .typed
            .iter()
            .flat_map(|typed| &typed.instances)
            .map(|instance| &instance.name)
            .collect(),
    };
    modules.store_in(&mut signature);
    (signature, productions)
}
