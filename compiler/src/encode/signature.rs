//! Numbers the atoms and attributes, and lays out the vector of each shape.
//!
//! A block has a position for each atom of its sort, after one for all other atoms, and is
//! followed by a guard bit. Tested blocks come first, so that the parser reads few words.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tercet_runtime::Atom;
use tercet_runtime::raw::cell::Type;
use tercet_runtime::raw::ids::{Id, Maybe};
use tercet_runtime::raw::layout::StoredSignature;
use tercet_runtime::raw::signature::{
    Attribute, AttributeId, DomainId, Shape, ShapeId, VectorWord,
};
use tercet_runtime::raw::{atom_key, template_key};

use super::sorts::{Sort, Sorts};
use super::tested::Feature;
use crate::normalize::inventory::Inventory;
use crate::normalize::{Context, Fact, Key, Normal};

/// What a TDL grammar's types say of a feature: the type that introduces it, and its value's.
pub(super) type Appropriateness<'g> = FxHashMap<&'g str, [Type; 2]>;

/// The numbers that encoding gives to names.
#[derive(Default)]
pub(super) struct Numbering<'g> {
    pub atoms: FxHashMap<Key<'g>, Type>,
    pub attributes: FxHashMap<Feature<'g>, AttributeId>,
    /// The shape of each sort.
    pub shapes: Vec<ShapeId>,
    /// The atoms of each finite sort, in the order of their positions.
    pub domains: FxHashMap<u32, Vec<Key<'g>>>,
    /// The atoms of each `%values` that names no type, for features that have no block.
    pub closed_sets: FxHashMap<&'g str, DomainId>,
}

impl Numbering<'_> {
    /// The positions of `keys` in a block of `sort`.
    pub fn mask<'k>(&self, sort: u32, keys: impl IntoIterator<Item = Key<'k>>) -> u64 {
        let domain = &self.domains[&sort];
        keys.into_iter()
            .filter_map(|key| domain.binary_search(&key).ok())
            .fold(0, |mask, at| mask | 2 << at)
    }
}

fn spelling(key: Key) -> String {
    match key {
        Key::Int(number) => atom_key(&Atom::Int(number)),
        Key::Text(text) => atom_key(&Atom::Text(text.into())),
        Key::None => atom_key(&Atom::None),
        Key::Template(term) => template_key(term),
    }
}

/// Every atom that the grammar names, after its spelling.
fn sorted_atoms<'g>(
    inventory: &Inventory<'g>,
    normals: &[Normal<'g>],
    context: Context<'g>,
) -> Vec<(String, Key<'g>)> {
    let mut keys = FxHashSet::from_iter(
        context.value_sets.values().flat_map(|set| &set.values).map(Key::from),
    );
    let strings = inventory.likenesses.iter().flat_map(|likeness| &likeness.strings);
    keys.extend(strings.map(|&text| Key::Text(text)));
    for (_, fact) in normals.iter().flat_map(Normal::all_facts) {
        if let Fact::OneOf(own) | Fact::NoneOf(own) = fact {
            keys.extend(own.iter().copied());
        }
    }
    let mut atoms: Vec<_> = keys.into_par_iter().map(|key| (spelling(key), key)).collect();
    atoms.par_sort_unstable();
    atoms
}

/// The signature, or `None` if the shapes are too many to number.
pub(super) fn lay_out<'g>(
    inventory: &Inventory<'g>,
    normals: &[Normal<'g>],
    sorts: &Sorts<'g>,
    is_tested: impl Fn(Feature<'g>) -> bool,
    appropriateness: Option<&Appropriateness>,
    context: Context<'g>,
) -> Option<(StoredSignature, Numbering<'g>)> {
    let atoms = sorted_atoms(inventory, normals, context);
    let mut numbering = Numbering {
        atoms: (0..).zip(&atoms).map(|(number, &(_, key))| (key, Type::atom(number))).collect(),
        ..Numbering::default()
    };

    let (mut attributes, mut names, mut words) = (Vec::new(), Vec::new(), Vec::new());
    let (mut shapes, mut domains) = (vec![Shape::default()], IndexSet::new());
    let names_type =
        |atom: &Atom| matches!(atom, Atom::Text(text) if context.types.of_atom(text).is_some());
    let mut closed = Vec::from_iter(context.value_sets.iter());
    closed.sort_unstable_by_key(|&(name, _)| name);
    for (name, set) in closed.into_iter().filter(|(_, set)| !set.values.iter().any(names_type)) {
        let atoms = set.values.iter().map(|atom| numbering.atoms[&atom.into()]);
        let atoms = Vec::from_iter(BTreeSet::from_iter(atoms));
        numbering.closed_sets.insert(name, DomainId::new(domains.insert_full(atoms).0));
    }
    for (number, sort) in (0..).zip(&sorts.all) {
        let first = attributes.len();
        for (name, value) in sort.attributes() {
            let Sort { is_graph, is_boolean, atoms, .. } = &sorts.all[value as usize];
            let domain = (!is_graph).then(|| {
                let domain = numbering.domains.entry(value).or_insert_with(|| {
                    let mut domain = Vec::from_iter(atoms.iter().copied());
                    domain.sort_unstable();
                    domain
                });
                let numbers = Vec::from_iter(domain.iter().map(|key| numbering.atoms[key]));
                DomainId::new(domains.insert_full(numbers).0)
            });
            let [introducer, default] = appropriateness
                .and_then(|all| all.get(name))
                .map_or([Type::TOP; 2], |&types| types);
            let flags = if is_tested((number, name)) { 0 } else { Attribute::SET_ASIDE }
                | if *is_boolean { Attribute::BOOLEAN } else { 0 };
            numbering.attributes.insert((number, name), AttributeId::new(attributes.len()));
            attributes.push(Attribute {
                offset: Maybe::NONE,
                domain: domain.or(numbering.closed_sets.get(name).copied()).into(),
                default,
                introducer,
                flags,
            });
            names.push(name);
        }
        if attributes.len() == first {
            numbering.shapes.push(ShapeId::PLAIN);
            continue;
        }
        let vector = place_blocks(&mut attributes[first..], sort, sorts, &numbering, context);
        numbering.shapes.push(ShapeId(u16::try_from(shapes.len()).ok()?.into()));
        shapes.push(Shape {
            attributes: [first, attributes.len()].map(AttributeId::new),
            first_word: words.len() as u32,
            words: vector.len() as u32,
        });
        words.extend(vector);
    }

    let hierarchy = &context.types.hierarchy;
    let mut types_by_name = Vec::from_iter(0..hierarchy.names.len() as u32);
    types_by_name.sort_unstable_by_key(|&ty| &hierarchy.names[ty as usize]);
    let signature = StoredSignature {
        types: hierarchy.names.iter().collect(),
        types_by_name: types_by_name.into_iter().map(Type).collect(),
        implicit_types: (0..hierarchy.names.len() as u32)
            .map(Type)
            .filter(|&ty| context.types.definition(ty).is_none())
            .collect(),
        descendants: hierarchy.descendants.clone(),
        atom_type: appropriateness.and(context.types.named("string")).unwrap_or(Type::TOP).0,
        atoms: atoms.iter().map(|(spelling, _)| spelling).collect(),
        attribute_names: names.into_iter().collect(),
        attributes: attributes.into_iter().collect(),
        shapes: shapes.into_iter().collect(),
        words: words.into_iter().collect(),
        domains: domains.into_iter().collect(),
        well_formed: appropriateness.is_some(),
        generalizes: context.generalizes,
        ..StoredSignature::default()
    };
    Some((signature, numbering))
}

/// Gives each finite attribute of `sort` the first place where its block fits.
fn place_blocks(
    attributes: &mut [Attribute],
    sort: &Sort,
    sorts: &Sorts,
    numbering: &Numbering,
    context: Context,
) -> Vec<VectorWord> {
    let named = attributes.iter_mut().zip(sort.attributes());
    let mut blocks =
        Vec::from_iter(named.filter(|(_, (_, value))| !sorts.all[*value as usize].is_graph));
    blocks.sort_by_key(|(attribute, _)| attribute.flags & Attribute::SET_ASIDE);
    let mut words: Vec<VectorWord> = Vec::new();
    for (attribute, (name, value)) in blocks {
        let width = numbering.domains[&value].len() as u32 + 1;
        let has_room = |word: &VectorWord| word.guards.leading_zeros() > width;
        let at = words.iter().position(has_room).unwrap_or(words.len());
        words.resize(words.len().max(at + 1), VectorWord::default());
        let word = &mut words[at];
        let (shift, ones) = (64 - word.guards.leading_zeros(), (1u64 << width) - 1);
        let values = context.value_sets.get(name).map(|set| set.values.iter().map(Key::from));
        let closed = values.map(|keys| numbering.mask(value, keys));
        word.open |= closed.unwrap_or(ones) << shift;
        word.fill |= ones << shift;
        word.guards |= 1 << (shift + width);
        attribute.offset = Maybe::some(at as u32 * 64 + shift);
    }
    words
}
