//! Converts the grammar of a format 1 archive.

use bytemuck::Pod;

use super::layout as old;
use crate::archive::arrays::Array;
use crate::archive::layout as new;
use crate::ids::{Id, Maybe, wide};
use crate::signature::{Attribute, AttributeId, Shape, Type, VectorWord};

fn each<A: Pod, B: Pod>(records: &[A], convert: impl Fn(A) -> B) -> Array<B> {
    records.iter().copied().map(convert).collect()
}

fn maybe<I: Id>(number: u32) -> Maybe<I> {
    (number != u32::MAX).then(|| I::new(wide(number))).into()
}

pub(super) fn provenance(old: old::Provenance) -> new::Provenance {
    new::Provenance {
        compiler: old.compiler,
        paths: old.paths,
        origins: old.origins,
        fingerprints: old.fingerprints,
        named: Default::default(),
        absent: Default::default(),
        options: String::new(),
        figure_names: old.figure_names,
        figures: old.figures,
        tables: Vec::new(),
    }
}

pub(super) fn signature(old: old::Signature) -> new::StoredSignature {
    new::StoredSignature {
        types: old.types,
        types_by_name: each(&old.types_by_name, Type),
        implicit_types: Array::default(),
        descendants: old.descendants,
        atom_type: old.atom_type,
        atoms: old.atoms,
        attribute_names: old.attribute_names,
        attributes: each(&old.attributes, attribute),
        shapes: each(&old.shapes, shape),
        words: each(&old.words, vector_word),
        domains: old.domains.cast(),
        modules: old.modules,
        module_attributes: old.module_attributes.cast(),
        well_formed: old.well_formed,
        generalizes: old.generalizes,
    }
}

pub(super) fn productions(old: old::Productions) -> new::Productions {
    new::Productions {
        terms: old.terms,
        constraints: each(&old.constraints, maybe),
        symbol_names: old.symbol_names,
        symbols: each(&old.symbols, symbol),
        type_symbols: old.type_symbols,
        rules: each(&old.rules, rule),
        lexical_rules: each(&old.lexical_rules, lexical_rule),
        entries: each(&old.entries, entry),
        first_atoms: Array::default(),
        entry_atoms: Array::default(),
        roots: each(&old.roots, entry),
        other_roots: each(&old.other_roots, entry),
        guess_patterns: old.guess_patterns,
        guesses: old.guesses,
        twins: twins(&old.twins),
        labels: old.labels,
    }
}

/// The lean terms of the rules and entries, which format 1 keeps among the full ones.
pub(super) fn lean_terms(old: &old::Productions) -> Option<new::LeanTerms> {
    let entries = old.entries.iter().chain(&*old.roots).chain(&*old.other_roots);
    let pairs = old.rules.iter().map(|rule| rule.terms).chain(entries.map(|entry| entry.terms));
    let mut of_full = vec![Maybe::NONE; old.terms.view::<u32>().count()];
    for [full, lean] in pairs.filter(|[full, lean]| full != lean) {
        *of_full.get_mut(wide(full))? = maybe(lean);
    }
    Some(new::LeanTerms { terms: Default::default(), of_full: of_full[..].into() })
}

pub(super) fn index(old: old::Index) -> (new::Index, new::Filters, new::EdgeVectors) {
    let index = new::Index {
        dots: each(&old.dots, dot),
        goals: each(&old.goals, goal),
        heads: old.heads,
        first_spanning_head: old.first_spanning_head,
        starters: old.starters,
        empty_rules: old.empty_rules,
    };
    let filters = new::Filters {
        goal_shift: 0,
        predictions: old.predictions,
        beginnings: old.beginnings,
        predecessors: old.predecessors,
    };
    let vectors = new::EdgeVectors {
        families: each(&old.families, family),
        probes: each(&old.probes, probe),
        witnesses: old.witnesses.cast(),
        vectors: old.vectors,
    };
    (index, filters, vectors)
}

fn attribute(old: old::Attribute) -> Attribute {
    let flag = |old_bit: u32, new: u32| if old.flags & old_bit == 0 { 0 } else { new };
    Attribute {
        offset: maybe(old.offset),
        domain: maybe(old.domain),
        default: Type(old.default),
        introducer: Type(old.introducer),
        flags: flag(1, Attribute::SET_ASIDE)
            | flag(2, Attribute::BOOLEAN)
            | flag(4, Attribute::HIDDEN),
    }
}

fn shape(old::Shape { attributes, first_word, words }: old::Shape) -> Shape {
    Shape { attributes: attributes.map(AttributeId), first_word, words }
}

/// Which blocks are tested follows from the flags of their attributes.
fn vector_word(old::VectorWord { open, fill, guards, tested: _ }: old::VectorWord) -> VectorWord {
    VectorWord { open, fill, guards }
}

fn symbol(old::Symbol { shape, lemma }: old::Symbol) -> new::Symbol {
    new::Symbol { shape: maybe(shape), lemma: maybe(lemma) }
}

fn rule(old::Rule { symbol, terms, dot, label, place }: old::Rule) -> new::Rule {
    new::Rule { symbol, terms: maybe(terms[0]), dot, label, place }
}

fn lexical_rule(old::LexicalRule { rule, spells }: old::LexicalRule) -> new::LexicalRule {
    new::LexicalRule { rule, spells }
}

fn entry(old::Entry { symbol, terms, label }: old::Entry) -> new::Entry {
    new::Entry { symbol, terms: maybe(terms[0]), label }
}

/// Each pair is a class.
fn twins(pairs: &[old::Twins]) -> Array<new::Twin> {
    let members = (0..).zip(pairs).flat_map(|(class, pair)| {
        [0, 1].map(|at| new::Twin {
            rule: pair.rules[at],
            class,
            witness: new::TermId(pair.witnesses[at]),
        })
    });
    let mut twins = Vec::from_iter(members);
    twins.sort_unstable();
    twins.into_iter().collect()
}

fn dot(old::Dot { head, gapped_head, symbol, goal, next }: old::Dot) -> new::Dot {
    new::Dot { head, gapped_head, symbol, goal, next }
}

fn goal(old::Goal { symbol, nullable }: old::Goal) -> new::Goal {
    new::Goal { symbol, nullable }
}

fn family(old::Family { goals, probes, vectors, gapless }: old::Family) -> new::Family {
    new::Family { goals, probes, vectors, gapless }
}

fn probe(old::Probe { from, kind, operand, offset }: old::Probe) -> new::Probe {
    new::Probe { from, kind, operand, offset }
}
