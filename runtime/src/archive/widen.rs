//! Makes a copy of a grammar in which any feature of any structure can take any value.
//!
//! The compiler fits blocks, shapes and lean terms to what the sources say. A start category or a
//! token's tags may say more: a structure where the grammar has only atoms, or a feature that it
//! lacks. The copy has one shape, no blocks and no lean terms. It is slower, and gives the same
//! answers.

use std::collections::BTreeMap;

use super::container::{Section, Writer};
use super::layout::{self, EdgeVectors, LeanTerms, Productions, StoredSignature, Symbol};
use super::{Archive, Bytes};
use crate::ids::{Id, Maybe, wide};
use crate::signature::{Attribute, AttributeId, DomainId, Shape, ShapeId, Signature, Type};
use crate::unify::{Heap, Unblocker};

/// The shape of all structures in the copy.
const SHAPE: ShapeId = ShapeId(1);

/// What is known of the features of one name.
#[derive(Default)]
struct Feature {
    is_boolean: bool,
    /// The atoms of its `%values`.
    closed: Option<Vec<Type>>,
}

impl Archive {
    /// The copy, which also has the features `added`, each with whether it holds truth values.
    ///
    /// `None` if it would be too large, or the archive is damaged.
    pub(crate) fn widened<'n>(
        &'n self,
        added: impl Iterator<Item = (&'n str, bool)>,
    ) -> Option<Self> {
        let (grammar, contents) = (self.grammar(), self.0.borrow_dependent());
        let sections = &contents.sections;
        let mut features = features(grammar.signature);
        for (name, is_boolean) in added {
            features.entry(name).or_default().is_boolean |= is_boolean;
        }
        let names = Vec::from_iter(features.keys().copied());
        let renumbered = |old: AttributeId| {
            let name = grammar.signature.attribute_names.get(old);
            AttributeId::new(names.partition_point(|&other| other < name))
        };
        let signature = one_shape(sections.read().ok()??, &features);

        let (view, no_constraints) = (signature.view(), Vec::new());
        let (from, to) = (grammar.heap(), Heap::new(&view, &no_constraints));
        let mut unblocker = Unblocker { from, to, attributes: &renumbered, shape: SHAPE };
        let terms = (0..contents.full_terms.count()).map(|term| {
            match contents.full_terms.get(grammar.signature, term) {
                [] => None,
                words => unblocker.term(words).ok(),
            }
        });
        let mut productions: Productions = sections.read().ok()??;
        productions.terms = terms.collect::<Option<_>>()?;
        let symbol = |symbol: &Symbol| Symbol {
            shape: symbol.shape.get().map(|_| SHAPE).into(),
            lemma: symbol.lemma.get().map(renumbered).into(),
        };
        productions.symbols = productions.symbols.iter().map(symbol).collect();

        let mut writer = Writer::default();
        for &id in layout::SECTIONS {
            match sections.bytes(id) {
                _ if id == StoredSignature::ID => writer.add(&signature),
                _ if id == Productions::ID => writer.add(&productions),
                _ if id == LeanTerms::ID || id == EdgeVectors::ID => {}
                _ if id == layout::LEXICON => writer.add_bytes(id, contents.lexicon_bytes),
                [] => {}
                bytes => writer.add_bytes(id, bytes),
            }
        }
        Self::new(Bytes::Owned(writer.seal()?), false).ok()
    }
}

fn features<'s>(signature: &Signature<'s>) -> BTreeMap<&'s str, Feature> {
    let mut features = BTreeMap::<&str, Feature>::new();
    for (attribute, _) in signature.attributes.enumerate() {
        features.entry(signature.attribute_names.get(attribute)).or_default();
    }
    for (shape, record) in signature.shapes.enumerate() {
        for attribute in record.attribute_ids() {
            let feature = features.entry(signature.attribute_names.get(attribute)).or_default();
            feature.is_boolean |= signature.attributes[attribute].is(Attribute::BOOLEAN);
            if feature.closed.is_none() {
                feature.closed = closed_values(signature, shape, attribute);
            }
        }
    }
    features
}

/// The atoms that `%values` allows `attribute`, sorted.
fn closed_values(
    signature: &Signature,
    shape: ShapeId,
    attribute: AttributeId,
) -> Option<Vec<Type>> {
    let mut atoms = signature.domain(attribute).to_vec();
    if let Some((offset, _)) = signature.block(attribute) {
        let open = signature.vector(shape)[wide(offset / 64)].open >> (offset % 64);
        let mut positions = 1..;
        atoms.retain(|_| positions.next().is_some_and(|at| open & 1 == 0 && open >> at & 1 == 1));
    }
    atoms.sort_unstable();
    Some(atoms).filter(|atoms| !atoms.is_empty())
}

fn one_shape(old: StoredSignature, features: &BTreeMap<&str, Feature>) -> StoredSignature {
    // Terms refer to the large sets of atoms by number, so those keep their places.
    let old_domains = old.domains.view::<DomainId>();
    let mut domains = Vec::from_iter(old_domains.ids().map(|domain| old_domains.get(domain)));
    let attributes = features.values().map(|feature| {
        let domain = feature.closed.as_ref().map(|atoms| {
            domains.push(atoms);
            DomainId::new(domains.len() - 1)
        });
        Attribute {
            offset: Maybe::NONE,
            domain: domain.into(),
            default: Type::TOP,
            introducer: Type::TOP,
            flags: if feature.is_boolean { Attribute::BOOLEAN } else { 0 },
        }
    });
    let attributes = attributes.collect();
    let all = Shape { attributes: [0, features.len()].map(AttributeId::new), ..Shape::default() };
    StoredSignature {
        attributes,
        attribute_names: features.keys().collect(),
        shapes: [Shape::default(), all].into_iter().collect(),
        words: Default::default(),
        domains: domains.into_iter().collect(),
        modules: Default::default(),
        module_attributes: Default::default(),
        ..old
    }
}
