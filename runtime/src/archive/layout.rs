//! The sections of format 1, which the compiler fills and the runtime reads in place.
//!
//! These definitions are frozen: a later release adds a section, and changes none.
//! Records refer to one another by index, and [`NONE`] stands for no record.

use bytemuck::{Pod, Zeroable};
use rkyv::{Archive, Serialize};

use super::arrays::{Array, BitRows, Lists, Texts};

/// The index of no record.
pub const NONE: u32 = u32::MAX;

/// Where an archive came from.
#[derive(Archive, Serialize, Debug, Default)]
pub struct Provenance {
    /// The version of the compiler.
    pub compiler: String,
    /// The source files, each from the folder of the named source that leads to it.
    pub paths: Texts,
    /// Which of the named sources that is.
    pub origins: Array<u32>,
    /// The xxh3 hash of each source file.
    pub fingerprints: Array<u64>,
    /// What the compiler counted, by name.
    pub figure_names: Texts,
    /// The counts.
    pub figures: Array<u64>,
}

/// What the numbers in feature structures mean.
#[derive(Archive, Serialize, Debug, Default, Clone)]
pub struct Signature {
    /// The declared types, each after all its ancestors. Type 0 is the top.
    pub types: Texts,
    /// The types in the order of their names.
    pub types_by_name: Array<u32>,
    /// The bit code of each type: itself and its descendants.
    pub descendants: BitRows,
    /// The type that all atoms are below.
    pub atom_type: u32,
    /// The atoms, sorted, as [`atom_key`](crate::unify::atom_key) spells them.
    pub atoms: Texts,
    /// The feature name of each attribute.
    pub attribute_names: Texts,
    /// The attributes, by shape and then by name.
    pub attributes: Array<Attribute>,
    /// The shapes. Shape 0 has no attributes.
    pub shapes: Array<Shape>,
    /// The words of all shapes' vectors.
    pub words: Array<VectorWord>,
    /// The atoms of a block's positions from 1 on. Position 0 stands for all other atoms.
    pub domains: Lists<u32>,
    /// Each module: its number of columns, then a mask per column for each position.
    pub modules: Lists<u64>,
    /// The attribute of each module's columns.
    pub module_attributes: Lists<u32>,
    /// Whether structures are well-formed and acyclic as in TDL.
    pub well_formed: bool,
    /// Whether negations stay on atoms, for generalization to inherit.
    pub generalizes: bool,
}

/// A feature of one shape.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Attribute {
    /// The first bit of its block in the shape's vector, or [`NONE`] if its value is a node.
    pub offset: u32,
    /// The domain of its block.
    pub domain: u32,
    /// The type that its value has at the least. Such a value is not stored.
    pub default: u32,
    /// The type that introduces it.
    pub introducer: u32,
    /// [`Self::SET_ASIDE`], [`Self::BOOLEAN`] and [`Self::HIDDEN`].
    pub flags: u32,
}

impl Attribute {
    /// Lean terms leave the attribute out.
    pub const SET_ASIDE: u32 = 1;
    /// 0 and 1 are written as booleans.
    pub const BOOLEAN: u32 = 2;
    /// Trees leave it out: it holds a TDL grammar's semantics, or grows with the derivation.
    pub const HIDDEN: u32 = 4;
}

/// The attributes and the vector of all structures that can meet one another.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Shape {
    /// The start and end of its attributes.
    pub attributes: [u32; 2],
    /// The start of its vector in [`Signature::words`].
    pub first_word: u32,
    /// The length of its vector.
    pub words: u32,
}

/// The blocks in one word of a vector. No block crosses a word.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct VectorWord {
    /// The positions that are allowed when nothing is stated.
    pub open: u64,
    /// Every position of every block.
    pub fill: u64,
    /// The bit after each block.
    pub guards: u64,
    /// The positions of the blocks that lean terms keep.
    pub tested: u64,
}

/// The rules and entries.
///
/// Each has a *full* term, and a *lean* one without the attributes that are set aside.
#[derive(Archive, Serialize, Debug, Default)]
pub struct Productions {
    /// Every distinct term.
    pub terms: Lists<u64>,
    /// The term of each type's constraint, if it has one.
    pub constraints: Array<u32>,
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
    /// What a parse must unify with one of.
    pub roots: Array<Entry>,
    /// Named categories that can be asked for in place of the roots.
    pub other_roots: Array<Entry>,
    /// Patterns for words outside the lexicon.
    pub guess_patterns: Texts,
    /// The entry of each pattern.
    pub guesses: Array<u32>,
    /// Pairs of rules that binding can make identical, sorted.
    pub twins: Array<Twins>,
    /// The names of rules and entries that have their own.
    pub labels: Texts,
}

/// A category name, a family of typed categories, or a word inside rules.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Symbol {
    /// The shape of its categories, or [`NONE`] for a word.
    pub shape: u32,
    /// The attribute that takes a table entry's lemma.
    pub lemma: u32,
}

/// A place in a source: file, line and column.
pub type Place = [u32; 3];

/// A rule. The roots of its terms are the mother and then the daughters.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Rule {
    /// The mother's symbol.
    pub symbol: u32,
    /// Its full and its lean term.
    pub terms: [u32; 2],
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

/// A category that a word has, or that a parse must have. Its terms have one root.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    /// Its symbol.
    pub symbol: u32,
    /// Its full and its lean term.
    pub terms: [u32; 2],
    /// Its name, if it has its own.
    pub label: u32,
}

/// Two rules that count once over daughters that make them identical.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Twins {
    /// The rules, the earlier first.
    pub rules: [u32; 2],
    /// For each, a term whose roots are a structure of the values that must be equal, and then
    /// the rule's daughters. The features that start with `!` must also be bound.
    pub witnesses: [u32; 2],
}

/// What the compiler worked out for the chart.
///
/// A *goal* is a distinct daughter and a *head* a distinct mother, each taken alone.
#[derive(Archive, Serialize, Debug, Default)]
pub struct Index {
    /// The dots. Rules that end alike share them, and a dot's successor comes before it.
    pub dots: Array<Dot>,
    /// The goals, by symbol.
    pub goals: Array<Goal>,
    /// The number of heads.
    pub heads: u32,
    /// The heads from this one on apply to the whole sentence only.
    pub first_spanning_head: u32,
    /// For each symbol, its goals and how its edge vectors are made.
    pub families: Array<Family>,
    /// The rules that start with each goal.
    pub starters: Lists<u32>,
    /// The rules without daughters.
    pub empty_rules: Array<u32>,
    /// For each goal and then for the roots, the heads that can begin it. Empty if too large.
    ///
    /// Where the grammar has gaps, a head plus the number of heads may begin it with a gap, and
    /// a further set follows for each goal, for when it is known to have none.
    pub predictions: BitRows,
    /// For each goal that words fill, the goals that it can begin. Empty if too large.
    pub beginnings: BitRows,
    /// For those goals and then for the sentence's end, the heads that can end just before.
    pub predecessors: BitRows,
    /// The steps that fill edge vectors, by family.
    pub probes: Array<Probe>,
    /// The types that the blocks of edge vectors tell apart.
    pub witnesses: Lists<u32>,
    /// For each family with probes: the fill, the guards, and the vector of each goal.
    pub vectors: Array<[u64; 8]>,
}

/// A point in a rule, before a daughter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct Dot {
    /// The mother's head.
    pub head: u32,
    /// What must be predicted for the daughter to have a gap: the head, plus the number of heads
    /// if the gap would be the mother's too.
    pub gapped_head: u32,
    /// The mother's symbol.
    pub symbol: u32,
    /// The daughter's goal.
    pub goal: u32,
    /// The next dot, unless this daughter is the last.
    pub next: u32,
}

/// A distinct daughter.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Goal {
    /// Its symbol.
    pub symbol: u32,
    /// 1 if it may cover no word.
    pub nullable: u32,
}

/// What the index holds for one symbol.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Family {
    /// The start and end of its goals.
    pub goals: [u32; 2],
    /// The start and end of its probes.
    pub probes: [u32; 2],
    /// Its start in [`Index::vectors`], if it has probes.
    pub vectors: u32,
    /// The vector there that its categories clash with if they have a gap, if they can.
    pub gapless: u32,
}

/// One step in making an edge vector. Step *n* of a family reaches node *n* + 1; node 0 is the
/// category itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Probe {
    /// The node that the step starts from.
    pub from: u32,
    /// [`Self::FOLLOW`], [`Self::WORD`] or [`Self::TYPE`].
    pub kind: u32,
    /// The attribute, the word's number or the list of witnesses.
    pub operand: u32,
    /// The first bit that it fills in the edge vector.
    pub offset: u32,
}

impl Probe {
    /// Follows an attribute.
    pub const FOLLOW: u32 = 0;
    /// Takes a word of the node's vector.
    pub const WORD: u32 = 1;
    /// Codes the node's type as a block: a position for each witness, after one for the rest.
    pub const TYPE: u32 = 2;
}
