//! The rules and entries, and their terms.

use bytemuck::{Pod, Zeroable};
use rkyv::{Archive, Deserialize, Serialize};

use crate::archive::arrays::{Array, Lists, Texts};
use crate::ids::{Maybe, id};
use crate::signature::{AttributeId, ShapeId, Type};

id! {
    /// One of [`Productions::terms`].
    pub struct TermId;
}

/// The rules and entries.
#[derive(Archive, Serialize, Deserialize, Debug, Default)]
pub struct Productions {
    /// Every distinct term.
    pub terms: Lists<u64>,
    /// The term of each type's constraint, if it has one.
    pub constraints: Array<Maybe<TermId>>,
    /// The name of each symbol.
    pub symbol_names: Texts,
    /// The symbols.
    pub symbols: Array<Symbol>,
    /// The symbol of the categories of each declared type.
    pub type_symbols: Array<u32>,
    /// The rules.
    pub rules: Array<Rule>,
    /// The lexical rules, in the order that the spelling rules count them.
    pub lexical_rules: Array<LexicalRule>,
    /// The entries that the word index refers to.
    pub entries: Array<Entry>,
    /// For each label whose entry's term is an [addition](crate::raw::Graph::load_addition), where
    /// that entry's atoms start.
    pub first_atoms: Array<Maybe<u32>>,
    /// The atoms of those entries.
    pub entry_atoms: Array<Type>,
    /// What a parse must unify with one of.
    pub roots: Array<Entry>,
    /// Named categories that can be asked for in place of the roots.
    pub other_roots: Array<Entry>,
    /// Patterns for words outside the lexicon.
    pub guess_patterns: Texts,
    /// The entry of each pattern.
    pub guesses: Array<u32>,
    /// The rules that binding can make identical to others, sorted.
    pub twins: Array<Twin>,
    /// The names of rules and entries that have their own.
    pub labels: Texts,
}

/// A category name, a family of typed categories, or a word inside rules.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Symbol {
    /// The shape of its categories, unless it is a word.
    pub shape: Maybe<ShapeId>,
    /// The attribute that takes a table entry's lemma.
    pub lemma: Maybe<AttributeId>,
}

/// A place in a source: file, line and column.
pub type Place = [u32; 3];

/// A rule. The roots of its terms are the mother and then the daughters.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Rule {
    /// The mother's symbol.
    pub symbol: u32,
    /// Its full term, which leads to its lean one.
    pub terms: Maybe<TermId>,
    /// The dot before its first daughter, if it has one.
    pub dot: u32,
    /// Its name, if it has its own.
    pub label: u32,
    /// Where it is written.
    pub place: Place,
}

/// A rule that applies to words, before any other rule.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct LexicalRule {
    /// The rule.
    pub rule: u32,
    /// 1 if it applies only where its spelling change does.
    pub spells: u32,
}

/// A category that a word has, or that a parse must have. Its term has one root.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    /// Its symbol.
    pub symbol: u32,
    /// Its full term, which leads to its lean one. An entry that contradicts itself has none.
    pub terms: Maybe<TermId>,
    /// Its name, if it has its own.
    pub label: u32,
}

/// A rule that counts once with another of its class, over daughters that make them identical.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Twin {
    /// The rule.
    pub rule: u32,
    /// Its class. A rule can be in several.
    pub class: u32,
    /// A term whose roots are a structure of the values that must be equal, and then the rule's
    /// daughters.
    pub witness: TermId,
}
