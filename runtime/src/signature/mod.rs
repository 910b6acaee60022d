//! What the numbers in feature structures mean: types, atoms, attributes, and where the blocks of
//! finite attributes lie in a node's vector.

mod restrictor;
mod types;

use std::ops::Range;
use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};
pub use restrictor::Restrictor;
pub use types::Type;

use crate::bits::BitRowSlice;
use crate::ids::{Id, IdSlice, Ids, ListSlice, Maybe, TextSlice, id, narrow, wide};
use crate::value::{Atom, Term};

id! {
    /// An [`Attribute`].
    pub struct AttributeId;
    /// A [`Shape`].
    pub struct ShapeId;
    /// A list of the atoms that a block tells apart.
    pub struct DomainId;
}

impl ShapeId {
    /// The shape that has no attributes, and so no vector. It fits with every other.
    pub const PLAIN: Self = Self(0);
}

/// What the numbers in feature structures mean.
#[derive(Debug)]
pub struct Signature<'a> {
    /// The declared types, each after all its ancestors. Type 0 is the top.
    pub types: TextSlice<'a, Type>,
    /// The types in the order of their names.
    pub types_by_name: &'a [Type],
    /// Those that only name structures, so that an atom of the same spelling is just an atom.
    pub implicit_types: &'a [Type],
    /// The bit code of each type: itself and its descendants.
    pub descendants: BitRowSlice<'a>,
    /// The type that all atoms are below.
    pub atom_type: Type,
    /// The atoms, sorted, as [`atom_key`] spells them.
    pub atoms: TextSlice<'a, u32>,
    /// The feature name of each attribute.
    pub attribute_names: TextSlice<'a, AttributeId>,
    /// The attributes, by shape and then by name.
    pub attributes: &'a IdSlice<AttributeId, Attribute>,
    /// The shapes. The first is [`ShapeId::PLAIN`].
    pub shapes: &'a IdSlice<ShapeId, Shape>,
    /// The words of all shapes' vectors.
    pub words: &'a [VectorWord],
    /// The atoms of a block's positions from 1 on. Position 0 stands for all other atoms.
    pub domains: ListSlice<'a, DomainId, Type>,
    /// Each module: its number of columns, then a mask per column for each position.
    pub modules: ListSlice<'a, u32, u64>,
    /// The attribute of each module's columns.
    pub module_attributes: ListSlice<'a, u32, AttributeId>,
    /// Whether structures are well-formed and acyclic as in TDL.
    pub well_formed: bool,
    /// Whether negations stay on atoms, for generalization to inherit.
    pub generalizes: bool,
    /// [`Self::lean`] and [`Self::shown`], once they are needed.
    pub(crate) restrictors: [OnceLock<Restrictor>; 2],
}

impl<'a> Signature<'a> {
    /// What lean terms leave out: the attributes that are [set aside](Attribute::SET_ASIDE).
    #[inline]
    pub fn lean(&self) -> &Restrictor {
        self.restrictors[0].get_or_init(|| Restrictor::flagged(self, Attribute::SET_ASIDE))
    }

    /// What trees leave out: the attributes that are [hidden](Attribute::HIDDEN).
    pub(crate) fn shown(&self) -> &Restrictor {
        self.restrictors[1].get_or_init(|| Restrictor::flagged(self, Attribute::HIDDEN))
    }

    /// The attribute of `shape` with `name`.
    pub fn attribute_of(&self, shape: ShapeId, name: &str) -> Option<AttributeId> {
        let [first, end] = self.shapes.get(shape)?.attributes;
        self.attribute_names.search(first..end, name)
    }

    /// The attribute with `name` in a TDL grammar, all of whose attributes belong to one shape.
    pub fn attribute_named(&self, name: &str) -> Option<AttributeId> {
        self.attribute_names.find(name)
    }

    /// The words of the vector of `shape`.
    #[inline]
    pub(crate) fn vector(&self, shape: ShapeId) -> &'a [VectorWord] {
        &self.words[self.shapes[shape].vector()]
    }

    /// The first bit of the block of `attribute` and the number of its positions, if it is finite.
    pub fn block(&self, attribute: AttributeId) -> Option<(u32, u32)> {
        let offset = self.attributes[attribute].offset.get()?;
        Some((offset, narrow(self.domain(attribute).len()) + 1))
    }

    /// The atoms of the positions of the block of `attribute`, from position 1 on.
    pub(crate) fn domain(&self, attribute: AttributeId) -> &'a [Type] {
        self.attributes[attribute].domain.get().map_or(&[], |domain| self.domains.get(domain))
    }
}

/// A feature of one shape.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Attribute {
    /// The first bit of its block in the shape's vector, unless its value is a node.
    pub offset: Maybe<u32>,
    /// The domain of its block, or else the sorted atoms of its `%values`, if it has either.
    pub domain: Maybe<DomainId>,
    /// The type that its value has at the least. Such a value is not stored.
    pub default: Type,
    /// The type that introduces it.
    pub introducer: Type,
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

    /// Whether it has `flag`.
    #[inline]
    pub(crate) fn is(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }
}

/// The attributes and the vector of all structures that can meet one another.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Shape {
    /// The start and end of its attributes.
    pub attributes: [AttributeId; 2],
    /// The start of its vector in [`Signature::words`].
    pub first_word: u32,
    /// The length of its vector.
    pub words: u32,
}

impl Shape {
    /// Its attributes.
    pub(crate) fn attribute_ids(&self) -> Ids<AttributeId> {
        self.attributes[0].until(self.attributes[1])
    }

    /// Where its vector lies in [`Signature::words`].
    #[inline(always)]
    pub(crate) fn vector(&self) -> Range<usize> {
        wide(self.first_word)..wide(self.first_word) + wide(self.words)
    }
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
}

/// The key of an atom. Booleans have the keys of 0 and 1.
pub fn atom_key(atom: &Atom) -> String {
    match atom {
        Atom::Text(text) => ["s", text].concat(),
        Atom::Int(number) => format!("i{number}"),
        Atom::Bool(truth) => format!("i{}", u8::from(*truth)),
        Atom::None => "n".into(),
    }
}

/// The key of the atom that holds the template of a logic term.
pub fn template_key(term: &Term) -> String {
    format!("t{}", term.source())
}
