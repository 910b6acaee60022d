//! What the numbers in feature structures mean.

use bytemuck::{Pod, Zeroable};
use rkyv::{Archive, Serialize};

use crate::archive::arrays::{Array, BitRows, Lists, Texts};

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
    /// The first bit of its block in the shape's vector, or [`NONE`](super::NONE) if its value is a node.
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
