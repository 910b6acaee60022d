//! The names and atoms of a signature as values, each decoded once.
//!
//! A name is shared and counted, so every heap has its own: threads would fight over the counts.

use rustc_hash::FxHashMap;

use super::combine::{all, either, none_of};
use super::places::LinkId;
use crate::bits::ones;
use crate::ids::wide;
use crate::signature::{Attribute, AttributeId, ShapeId, Type, VectorWord};
use crate::term::cell::{Ref, Slot};
use crate::unify::Graph;
use crate::value::{Atom, Name, Value};

/// The most atoms and types that are remembered. A large lexicon has many that come only once.
const MOST_VALUES: usize = 1 << 14;

/// An attribute as a structure shows it.
pub(super) struct Feature {
    name: Name,
    is_slash: bool,
}

impl Feature {
    fn new(graph: &Graph, attribute: AttributeId) -> Self {
        let name = graph.signature.attribute_names.get(attribute);
        Self { name: name.into(), is_slash: name == Value::SLASH }
    }

    /// Adds it to `features`, unless `value` goes without saying.
    #[inline(always)]
    pub fn add(&self, value: Value, features: &mut Vec<(Name, Value)>) {
        match value {
            Value::Any => {}
            Value::Atom(Atom::Bool(false)) if self.is_slash => {}
            value => features.push((self.name.clone(), value)),
        }
    }
}

/// A finite attribute.
pub(super) struct Block {
    pub attribute: AttributeId,
    pub feature: Feature,
    /// Its slot in a node at address 0.
    pub slot: Slot,
    /// The positions that it allows when nothing is stated.
    open: u64,
    /// The atom of each position from 1 on.
    atoms: Box<[Value]>,
}

impl Block {
    /// The one atom that `mask` allows, if it is so decided.
    #[inline(always)]
    pub fn decided(&self, mask: u64) -> Option<Value> {
        let position = mask.is_power_of_two().then(|| wide(mask.trailing_zeros()))?;
        self.atoms.get(position.checked_sub(1)?).cloned()
    }

    /// The values that `mask` allows.
    pub fn value(&self, mask: u64) -> Value {
        let atoms = |mask: u64| {
            let mut atoms = Vec::with_capacity(wide(mask.count_ones()));
            atoms.extend(ones(mask >> 1).filter_map(|at| self.atoms.get(at).cloned()));
            atoms
        };
        match self.decided(mask) {
            Some(atom) => atom,
            None if mask & 1 == 1 => none_of(atoms(self.open & !mask)),
            None if mask == self.open && mask != 0 => Value::Any,
            None => either(None, atoms(mask)),
        }
    }
}

/// The blocks in one word of a vector.
struct Word {
    open: u64,
    /// The positions of all blocks, and of those that allow only one atom even when they are open.
    fill: u64,
    fixed: u64,
    /// The block that has each position.
    blocks: [usize; 64],
}

/// What a numbered name stands for.
#[derive(Clone, Copy)]
pub(super) enum Series {
    Variable,
    Tag,
    Group,
}

#[derive(Default)]
pub(super) struct Vocabulary {
    pub blocks: Vec<Block>,
    /// Where the vector of each shape starts in `words`.
    shapes: FxHashMap<ShapeId, usize>,
    words: Vec<Word>,
    features: FxHashMap<AttributeId, Feature>,
    /// The values of types and atoms, and whether 0 and 1 are truth values there.
    values: FxHashMap<(Type, bool), Value>,
    type_feature: Option<Name>,
    numbered: [Vec<Name>; 3],
}

impl Vocabulary {
    /// Appends to `found` the places in [`Self::blocks`] of those of `node` that are not open, that
    /// are among `wanted`, or with `None` of all. They come in the order of their attributes.
    pub fn list_blocks(
        &mut self,
        graph: &Graph,
        (node, shape): (Ref, ShapeId),
        wanted: Option<&[(Slot, LinkId)]>,
        found: &mut Vec<usize>,
    ) {
        let count = graph.signature.shapes[shape].words;
        if count == 0 {
            return;
        }
        let first =
            self.shapes.get(&shape).copied().unwrap_or_else(|| self.add_shape(graph, shape));
        let start = found.len();
        for (at, word) in (node + 1).run(count).zip(&self.words[first..]) {
            let slots = wanted.into_iter().flatten().filter(|(slot, _)| slot.word() == at);
            let narrowed = graph.cell(at).0 ^ word.open | word.fixed;
            let shown = slots.fold(narrowed, |all, (slot, _)| all | 1 << slot.shift());
            let mut left = word.fill & if wanted.is_some() { shown } else { u64::MAX };
            while left != 0 {
                let block = word.blocks[wide(left.trailing_zeros())];
                let slot = self.blocks[block].slot;
                left &= !(slot.ones() << slot.shift());
                found.push(block);
            }
        }
        found[start..].sort_unstable();
    }

    #[cold]
    fn add_shape(&mut self, graph: &Graph, shape: ShapeId) -> usize {
        let (signature, first) = (graph.signature, self.words.len());
        let blank =
            |word: &VectorWord| Word { open: word.open, fill: 0, fixed: 0, blocks: [0; 64] };
        self.words.extend(signature.vector(shape).iter().map(blank));
        for attribute in signature.shapes[shape].attribute_ids() {
            let Some(slot) = graph.slot(Ref(0), attribute) else { continue };
            let word = &mut self.words[first + wide(slot.offset() / 64)];
            let (open, fill) = (slot.read(word.open), slot.ones() << slot.shift());
            word.fill |= fill;
            word.fixed |= if open.is_power_of_two() { fill } else { 0 };
            ones(fill).for_each(|position| word.blocks[position] = self.blocks.len());
            let boolean = signature.attributes[attribute].is(Attribute::BOOLEAN);
            let atoms = signature.domain(attribute).iter();
            let atoms = atoms.map(|&atom| graph.atom_value(atom, boolean)).collect();
            let feature = Feature::new(graph, attribute);
            self.blocks.push(Block { attribute, feature, slot, open, atoms });
        }
        self.shapes.insert(shape, first);
        first
    }

    pub fn feature(&mut self, graph: &Graph, attribute: AttributeId) -> &Feature {
        self.features.entry(attribute).or_insert_with(|| Feature::new(graph, attribute))
    }

    /// [`Value::NAME`].
    pub fn type_feature(&mut self) -> Name {
        self.type_feature.get_or_insert_with(|| Value::NAME.into()).clone()
    }

    /// The value of an atom or a declared type. Where `boolean`, 0 and 1 are truth values.
    pub fn value(&mut self, graph: &Graph, ty: Type, boolean: bool) -> Value {
        let signature = graph.signature;
        if ty.is_atom() && !signature.has_atom(ty) {
            // Its number is good only until the graph is cleared.
            return graph.atom_value(ty, boolean);
        } else if self.values.len() > MOST_VALUES {
            self.values.clear();
        }
        let named = |ty| Value::Type(signature.types.get(ty).into());
        let decode = || match ty.is_atom() {
            true => graph.atom_value(ty, boolean),
            false => all(signature.conjuncts(ty).into_iter().map(named).collect()),
        };
        self.values.entry((ty, boolean)).or_insert_with(decode).clone()
    }

    /// The name with `number` in `series`, counting from 1.
    pub fn numbered(&mut self, series: Series, number: usize) -> Name {
        let (names, prefix) = match (&mut self.numbered, series) {
            ([names, _, _], Series::Variable) => (names, "x"),
            ([_, names, _], Series::Tag) => (names, ""),
            ([_, _, names], Series::Group) => (names, "d"),
        };
        names.extend((names.len()..=number).map(|number| format!("{prefix}{number}").into()));
        names[number].clone()
    }
}
