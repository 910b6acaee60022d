//! The sections of format 1. Nothing here may change.
//!
//! Records refer to one another by index, and `u32::MAX` stands for no record. What each field
//! means is said at the field of format 2 that it is converted to.

use bytemuck::{Pod, Zeroable};
use rkyv::{Archive, Deserialize};

use crate::archive::arrays::{Array, BitRows, Lists, Texts};

#[derive(Archive, Deserialize)]
pub struct Provenance {
    pub compiler: String,
    pub paths: Texts,
    pub origins: Array<u32>,
    pub fingerprints: Array<u64>,
    pub figure_names: Texts,
    pub figures: Array<u64>,
}

#[derive(Archive, Deserialize)]
pub struct Signature {
    pub types: Texts,
    pub types_by_name: Array<u32>,
    pub descendants: BitRows,
    pub atom_type: u32,
    pub atoms: Texts,
    pub attribute_names: Texts,
    pub attributes: Array<Attribute>,
    pub shapes: Array<Shape>,
    pub words: Array<VectorWord>,
    pub domains: Lists<u32>,
    pub modules: Lists<u64>,
    pub module_attributes: Lists<u32>,
    pub well_formed: bool,
    pub generalizes: bool,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Attribute {
    pub offset: u32,
    pub domain: u32,
    pub default: u32,
    pub introducer: u32,
    pub flags: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Shape {
    pub attributes: [u32; 2],
    pub first_word: u32,
    pub words: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct VectorWord {
    pub open: u64,
    pub fill: u64,
    pub guards: u64,
    pub tested: u64,
}

#[derive(Archive, Deserialize)]
pub struct Productions {
    pub terms: Lists<u64>,
    pub constraints: Array<u32>,
    pub symbol_names: Texts,
    pub symbols: Array<Symbol>,
    pub type_symbols: Array<u32>,
    pub rules: Array<Rule>,
    pub lexical_rules: Array<LexicalRule>,
    pub entries: Array<Entry>,
    pub roots: Array<Entry>,
    pub other_roots: Array<Entry>,
    pub guess_patterns: Texts,
    pub guesses: Array<u32>,
    pub twins: Array<Twins>,
    pub labels: Texts,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Symbol {
    pub shape: u32,
    pub lemma: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Rule {
    pub symbol: u32,
    pub terms: [u32; 2],
    pub dot: u32,
    pub label: u32,
    pub place: [u32; 3],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LexicalRule {
    pub rule: u32,
    pub spells: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    pub symbol: u32,
    pub terms: [u32; 2],
    pub label: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Twins {
    pub rules: [u32; 2],
    pub witnesses: [u32; 2],
}

#[derive(Archive, Deserialize)]
pub struct Index {
    pub dots: Array<Dot>,
    pub goals: Array<Goal>,
    pub heads: u32,
    pub first_spanning_head: u32,
    pub families: Array<Family>,
    pub starters: Lists<u32>,
    pub empty_rules: Array<u32>,
    pub predictions: BitRows,
    pub beginnings: BitRows,
    pub predecessors: BitRows,
    pub probes: Array<Probe>,
    pub witnesses: Lists<u32>,
    pub vectors: Array<[u64; 8]>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Dot {
    pub head: u32,
    pub gapped_head: u32,
    pub symbol: u32,
    pub goal: u32,
    pub next: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Goal {
    pub symbol: u32,
    pub nullable: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Family {
    pub goals: [u32; 2],
    pub probes: [u32; 2],
    pub vectors: u32,
    pub gapless: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Probe {
    pub from: u32,
    pub kind: u32,
    pub operand: u32,
    pub offset: u32,
}
