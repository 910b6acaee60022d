//! Checks every index in an archive, so that the parser may trust them all.
//!
//! A checksum finds damage, but not a file that was made wrong. Whatever passes here can at
//! worst give wrong parses: it cannot make the runtime read out of bounds, panic or loop.
//! The terms of types and entries are checked later, by [`terms`](super::terms).

use super::container::{Section, SectionId};
use super::grammar::{Detail, Grammar};
use super::layout::*;
use crate::ids::{Id, Maybe, long, wide};
use crate::signature::{Shape, Signature, Type};
use crate::term::{self, Checker};

/// The first section that is not sound.
pub(super) fn unsound_section(grammar: &Grammar) -> Option<SectionId> {
    if !signature(grammar.signature) {
        Some(StoredSignature::ID)
    } else if !index(grammar) {
        Some(Index::ID)
    } else if !productions(grammar) {
        Some(Productions::ID)
    } else if !input(grammar) {
        Some(Input::ID)
    } else if !filters(grammar) {
        Some(Filters::ID)
    } else if !edge_vectors(grammar) {
        Some(EdgeVectors::ID)
    } else {
        None
    }
}

/// Whether every list of strings is whole. Those that are not read as empty strings.
pub(super) fn texts(grammar: &Grammar, provenance: &ArchivedProvenance) -> bool {
    let (signature, productions) = (grammar.signature, grammar.productions);
    let atoms = signature.atoms.ids().map(|atom| signature.atoms.get(atom));
    let texts = [
        &provenance.paths,
        &provenance.figure_names,
        &productions.symbol_names,
        &productions.labels,
    ];
    texts.iter().all(|texts| texts.is_sound())
        && signature.types.is_sound()
        && signature.atoms.is_sound()
        && signature.attribute_names.is_sound()
        && atoms.is_sorted()
        && provenance.paths.count() == provenance.fingerprints.len()
        && provenance.figure_names.count() == provenance.figures.len()
        && signature.attribute_names.count() == signature.attributes.len()
        && productions.symbol_names.count() == grammar.symbols.len()
}

fn below(index: impl Id, count: usize) -> bool {
    index.index() < count
}

fn absent_or_below(index: u32, count: usize) -> bool {
    index == NONE || below(index, count)
}

fn within<I: Id>([start, end]: [I; 2], count: usize) -> bool {
    start <= end && end.index() <= count
}

fn signature(signature: &Signature) -> bool {
    let (types, attributes) = (signature.types.count(), signature.attributes);
    let checker = Checker::new(signature);
    let has_sound_blocks = |shape: &Shape| {
        let blocks = &attributes[shape.attributes[0]..shape.attributes[1]];
        blocks.iter().all(|block| block.offset.get().is_none_or(|offset| offset / 64 < shape.words))
    };
    let is_module = |module: u32| match signature.modules.get(module) {
        [columns, masks @ ..] => *columns > 0 && long(masks.len()).is_multiple_of(*columns),
        [] => false,
    };
    (1..=Type::STRUCTURE.index()).contains(&types)
        && signature.types_by_name.iter().all(|&ty| below(ty, types))
        && signature.descendants.count() == types
        && signature.descendants.is_sound(types)
        && signature.shapes.first().is_some_and(|shape| shape.words == 0)
        && signature.shapes.iter().all(|shape| {
            within(
                [shape.first_word, shape.first_word.saturating_add(shape.words)],
                signature.words.len(),
            ) && within(shape.attributes, attributes.len())
                && has_sound_blocks(shape)
        })
        && attributes
            .iter()
            .all(|attribute| below(attribute.default, types) && below(attribute.introducer, types))
        && signature.domains.is_sound()
        && attributes.enumerate().all(|(attribute, record)| {
            record.offset.is_none() || signature.domain(attribute).len() < 63
        })
        && signature.domains.items().iter().all(|&atom| atom.is_atom() && checker.is_type(atom))
        && signature.modules.ids().all(is_module)
}

fn index(grammar: &Grammar) -> bool {
    let (index, symbols, goals) = (grammar.index, grammar.symbols.len(), grammar.goals.len());
    let heads = wide(index.heads.to_native());
    let is_dot = |(number, dot): (usize, &Dot)| {
        below(dot.head, heads)
            && below(dot.gapped_head, 2 * heads)
            && below(dot.symbol, symbols)
            && below(dot.goal, goals)
            && absent_or_below(dot.next, number)
    };
    let has_dot = |rule: u32| grammar.rules.get(wide(rule)).map(|rule| rule.dot != NONE);
    heads <= grammar.rules.len()
        && wide(index.first_spanning_head.to_native()) <= heads
        && grammar.dots.iter().enumerate().all(is_dot)
        && grammar.goals.iter().all(|goal| below(goal.symbol, symbols))
        && grammar.goals.is_sorted_by_key(|goal| goal.symbol)
        && index.starters.is_sound()
        && index.starters.items().iter().all(|&rule| has_dot(rule) == Some(true))
        && index.empty_rules.iter().all(|&rule| has_dot(rule) == Some(false))
}

fn filters(grammar: &Grammar) -> bool {
    let (filters, heads) = (grammar.filters, wide(grammar.index.heads.to_native()));
    filters.predictions.is_sound(2 * heads)
        && filters.goal_shift < 32
        && filters.beginnings.is_sound(grammar.goals.len().div_ceil(1 << filters.goal_shift))
        && filters.predecessors.is_sound(heads)
}

fn edge_vectors(grammar: &Grammar) -> bool {
    let (quick_check, goals) = (grammar.quick_check, grammar.goals.len());
    let is_probe = |(number, probe): (usize, &Probe)| {
        below(probe.from, number + 1)
            && probe.offset < 512
            && match probe.kind {
                Probe::FOLLOW | Probe::WORD => true,
                Probe::TYPE => quick_check.witnesses.get(probe.operand).len() < 63,
                _ => false,
            }
    };
    let is_family = |family: &Family| {
        within(family.goals, goals)
            && within(family.probes, quick_check.probes.len())
            && quick_check.probes[wide(family.probes[0])..wide(family.probes[1])]
                .iter()
                .enumerate()
                .all(is_probe)
            && (family.vectors == NONE || grammar.vectors(family).is_some())
    };
    grammar.families.len() == grammar.symbols.len() && grammar.families.iter().all(is_family)
}

fn productions(grammar: &Grammar) -> bool {
    let (productions, symbols) = (grammar.productions, grammar.symbols.len());
    let mut lengths: Vec<u32> = Vec::with_capacity(grammar.dots.len());
    for dot in grammar.dots {
        lengths.push(1 + lengths.get(wide(dot.next)).unwrap_or(&0));
    }
    let daughters = |rule: u32| Some(*lengths.get(wide(grammar.rules.get(wide(rule))?.dot))?);
    let fits = |terms: Maybe<TermId>, daughters: u32| {
        [Detail::Full, Detail::Lean].iter().all(|&detail| match grammar.term(terms, detail) {
            [] => false,
            words => term::root_count(words) > daughters,
        })
    };
    let is_rule = |rule: &Rule| {
        let daughters = lengths.get(wide(rule.dot)).copied().unwrap_or(0);
        below(rule.symbol, symbols)
            && absent_or_below(rule.dot, lengths.len())
            && fits(rule.terms, daughters)
    };
    let is_entry = |entry: &Entry| below(entry.symbol, symbols);
    let is_root = |root: &Entry| is_entry(root) && (root.terms.is_none() || fits(root.terms, 0));
    let is_twin = |twin: &Twin| {
        let witness = Some(twin.witness).filter(|&term| term != TermId::RESERVED);
        daughters(twin.rule).is_some_and(|count| fits(witness.into(), count))
    };
    let is_symbol = |symbol: &Symbol| {
        symbol.shape.get().is_none_or(|shape| grammar.signature.shapes.has(shape))
            && symbol.lemma.get().is_none_or(|lemma| grammar.signature.attributes.has(lemma))
    };
    productions.constraints.len() == grammar.signature.types.count()
        && productions.type_symbols.iter().all(|&symbol| absent_or_below(symbol, symbols))
        && grammar.symbols.iter().all(is_symbol)
        && grammar.rules.iter().all(is_rule)
        && productions.lexical_rules.iter().all(|lexical| daughters(lexical.rule) == Some(1))
        && grammar.entries.iter().all(is_entry)
        && productions.roots.iter().chain(&*productions.other_roots).all(is_root)
        && productions.guesses.len() == productions.guess_patterns.count()
        && productions.guesses.iter().all(|&entry| below(entry, grammar.entries.len()))
        && productions.twins.iter().all(is_twin)
}

fn input(grammar: &Grammar) -> bool {
    let (Some(input), Some(_)) = (grammar.input, grammar.typed) else {
        return grammar.input.is_none() && grammar.typed.is_none();
    };
    let (signature, mut checker) = (grammar.signature, Checker::new(grammar.signature));
    input.is_sound(signature.types.count(), signature.attributes.len())
        && input.mapping_rules().all(|rule| checker.roots(&rule.term) == Some(rule.slots.into()))
}
