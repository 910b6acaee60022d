//! Writes the archive. Its bytes depend on the sources alone.

mod modules;
pub(crate) mod provenance;
mod ranking;
mod terms;

use modules::Modules;
pub(crate) use ranking::automaton;
use rustc_hash::FxHashMap;
use tercet_runtime::raw::container::Writer;
use tercet_runtime::raw::ids::{Maybe, narrow};
use tercet_runtime::raw::layout::{
    Entry, LEXICON, LeanTerms, LexicalRule, Maxent, NONE, Productions, Provenance, Rule,
    StoredSignature, TermId, Twin,
};
use terms::TermTable;

use crate::encode::{Encoder, Terms};
use crate::index::{Backbone, Indexed};
use crate::model::Grammar;
use crate::normalize::inventory::{Inventory, Role, Symbol};
use crate::source::{Fault, Position};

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

/// The bytes of the archive.
pub(crate) fn emit(
    stages: &Stages,
    lexicon: &[u8],
    automaton: Option<Maxent>,
    provenance: &Provenance,
) -> Result<Vec<u8>, Vec<Fault>> {
    sealed(stages, lexicon, automaton, provenance).ok_or_else(|| {
        let first_source = Position::of_file(Default::default());
        vec![Fault::new(first_source, "the grammar is too large for an archive")]
    })
}

/// The archive, or `None` if a section is too large for its offsets.
fn sealed(
    stages: &Stages,
    lexicon: &[u8],
    automaton: Option<Maxent>,
    provenance: &Provenance,
) -> Option<Vec<u8>> {
    let (signature, productions, lean) = productions(stages);
    let mut archive = Writer::default();
    archive.add(provenance);
    archive.add(&signature);
    archive.add(&productions);
    archive.add(&stages.indexed.index);
    // The chart for TDL grammars makes what it needs of the full terms.
    if stages.grammar.typed.is_none() {
        archive.add(&lean);
    }
    stages.indexed.filters.iter().for_each(|filters| archive.add(filters));
    archive.add(&stages.indexed.vectors);
    archive.add_bytes(LEXICON, lexicon);
    if let Some(typed) = &stages.grammar.typed {
        archive.add(&typed.settings);
        archive.add(&typed.spellings);
        typed.predicates.iter().for_each(|predicates| archive.add(predicates));
    }
    if let Some(input) = &stages.encoder.input {
        archive.add(input);
    }
    ranking::add(stages, automaton, &mut archive);
    Some(archive.seal()?.into_vec())
}

fn productions(stages: &Stages) -> (StoredSignature, Productions, LeanTerms) {
    let Stages { grammar, inventory, encoder, terms, backbone, indexed } = *stages;
    let mut table = TermTable::default();
    let constraints = encoder.constraints.iter().map(|term| table.add(term, &[])).collect();
    let (mut numbers, mut entry_atoms) = (Vec::new(), Vec::new());
    let mut first_atoms = vec![Maybe::NONE; inventory.instances.len()];
    for (unit, terms) in terms.iter().enumerate() {
        numbers.push(match (inventory.pattern_of(unit), &terms.addition) {
            (Some(pattern), _) => numbers[pattern],
            (None, Some(addition)) => table.add(&addition.term, &[]),
            (None, None) => table.add(&terms.full, &terms.lean),
        });
        if let Some((addition, label)) = terms.addition.as_ref().zip(inventory.units[unit].instance)
        {
            first_atoms[label] = Maybe::some(narrow(entry_atoms.len()));
            entry_atoms.extend_from_slice(&addition.atoms);
        }
    }

    let spells = |unit| inventory.instance(unit).is_some_and(|it| it.is_spelling_rule);
    let label = |unit: usize| inventory.units[unit].instance.map_or(NONE, |at| at as u32);
    let entries = |roles: &[Role]| {
        let units =
            inventory.units.iter().enumerate().filter(|(_, unit)| roles.contains(&unit.role));
        units
            .map(|(at, unit)| Entry {
                symbol: unit.symbols[0],
                terms: numbers[at],

                label: label(at),
            })
            .collect()
    };
    let rules = backbone.rules.iter().zip(&indexed.dots).map(|(rule, &dot)| {
        let (at, position) = (rule.unit, inventory.units[rule.unit].position);
        let place = [position.file.0, position.line, position.column];
        Rule {
            symbol: inventory.units[at].symbols[0],
            terms: numbers[at],
            dot,
            label: label(at),
            place,
        }
    });
    let lexical_rules = (0..).zip(&backbone.rules).filter(|(_, rule)| rule.is_lexical);
    let lexical_rules = lexical_rules
        .map(|(number, rule)| LexicalRule { rule: number, spells: spells(rule.unit).into() });
    let symbol_names =
        inventory.symbols.iter().map(|&(Symbol::Category(name) | Symbol::Word(name))| name);
    let guess_patterns = grammar.guesses.iter().map(|guess| format!("^(?:{})$", guess.pattern));

    let (mut modules, mut signature) = (Modules::default(), encoder.stored_signature());
    let (full, lean) = table.store(&mut modules, encoder.signature());
    let productions = Productions {
        terms: full,
        constraints,
        symbol_names: symbol_names.collect(),
        symbols: encoder.symbols(inventory).into_iter().collect(),
        type_symbols: inventory.type_symbols.as_slice().into(),
        rules: rules.collect(),
        lexical_rules: lexical_rules.collect(),
        entries: entries(&[Role::Entry, Role::TableEntry]),
        first_atoms: first_atoms[..].into(),
        entry_atoms: entry_atoms[..].into(),
        roots: entries(&[Role::Root]),
        other_roots: entries(&[Role::OtherRoot]),
        guess_patterns: guess_patterns.collect(),
        guesses: inventory.guesses.as_slice().into(),
        twins: twins(stages, &numbers).into_iter().collect(),
        labels: inventory.instances.iter().map(|instance| &instance.name).collect(),
    };
    modules.store_in(&mut signature);
    (signature, productions, lean)
}

/// The twins whose rules and witnesses are consistent. `full` has each unit's term.
fn twins(stages: &Stages, full: &[Maybe<TermId>]) -> Vec<Twin> {
    let units = &stages.inventory.units;
    // A witness counts rules before those that contradict themselves are dropped.
    let first_rule = units.iter().position(|unit| unit.role == Role::Rule).unwrap_or(0);
    let kept = stages.backbone.rules.iter().map(|rule| rule.unit - first_rule);
    let numbers = FxHashMap::from_iter(kept.zip(0..));
    let twins = units.iter().zip(full).filter_map(|(unit, &witness)| match unit.role {
        Role::Witness { rule, class } => {
            Some(Twin { rule: *numbers.get(&(rule as usize))?, class, witness: witness.get()? })
        }
        _ => None,
    });
    let mut twins = Vec::from_iter(twins);
    twins.sort_unstable();
    twins
}
