//! Builds the categories that are not in the archive as they stand: an entry with its lemma, a
//! tagger's analysis, and a start category.

use crate::archive::layout::{Entry, NONE};
use crate::archive::{Detail, Grammar};
use crate::ids::{narrow, wide};
use crate::signature::{AttributeId, DomainId, ShapeId};
use crate::term;
use crate::term::cell::{Ref, Slot, Type};
use crate::unify::{Failure, Heap, Outcome};
use crate::{Atom, ParseError, Value};

/// Loads an entry, with `lemma` as its `LEMMA`, and returns its root.
pub(crate) fn load_entry(
    grammar: &Grammar,
    heap: &mut Heap,
    entry: &Entry,
    detail: Detail,
    lemma: Option<&str>,
) -> Outcome<Ref> {
    // An entry that contradicts itself keeps its number, and has no term.
    let words @ [_, ..] = grammar.term(entry.terms, detail) else {
        return Err(Failure::Clash);
    };
    let first_atom = grammar.productions.first_atoms.get(wide(entry.label));
    let root = match first_atom.and_then(|first| first.get()) {
        Some(first) => {
            let atoms = grammar.productions.entry_atoms.get(wide(first)..);
            heap.load_addition(words, atoms.unwrap_or_default())?
        }
        None => term::root(heap.load(words), 0),
    };
    add_lemma(grammar, heap, entry.symbol, root, lemma)?;
    Ok(root)
}

fn add_lemma(
    grammar: &Grammar,
    heap: &mut Heap,
    symbol: u32,
    root: Ref,
    lemma: Option<&str>,
) -> Outcome {
    let symbol = grammar.symbols[wide(symbol)];
    let (Some(lemma), Some(shape), Some(attribute)) =
        (lemma, symbol.shape.get(), symbol.lemma.get())
    else {
        return Ok(());
    };
    let atom = heap.atom(&Atom::Text(lemma.into()));
    let value = heap.leaf(atom);
    let holder = heap.node(Type::STRUCTURE, shape, &mut [(attribute.into(), value)])?;
    heap.unify(root, holder)
}

/// The name of a category that is given as a name or as a named structure.
pub(crate) fn name_of(category: &Value) -> Option<&str> {
    match category.get(Value::NAME).unwrap_or(category) {
        Value::Atom(Atom::Text(name)) | Value::Type(name) => Some(name),
        _ => None,
    }
}

/// A category that a user gave, matched with the grammar's symbols and attributes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Given {
    pub symbol: u32,
    ty: Type,
    shape: ShapeId,
    /// The attributes that the grammar has for the symbol, each with the atoms it may be.
    features: Vec<(AttributeId, Vec<Atom>)>,
}

impl Given {
    /// `None` if the grammar has no category of that name.
    pub fn new(grammar: &Grammar, category: &Value) -> Result<Option<Self>, ParseError> {
        let refuse = |why: &str| ParseError::Category(format!("cannot use {category} here: {why}"));
        let name = name_of(category).ok_or_else(|| refuse("it has no name"))?;
        let (symbol, ty) = match grammar.signature.type_named(name) {
            Some(ty) => (grammar.productions.type_symbols.get(wide(ty.0)).copied(), ty),
            None => {
                let is_named =
                    |&symbol: &u32| grammar.name(NONE, symbol) == name && !grammar.is_word(symbol);
                ((0..narrow(grammar.symbols.len())).find(is_named), Type::STRUCTURE)
            }
        };
        let with_shape = |symbol| Some((symbol, grammar.symbols.get(wide(symbol))?.shape.get()?));
        let Some((symbol, shape)) = symbol.and_then(with_shape) else {
            return Ok(None);
        };
        let attribute = |name: &str| grammar.signature.attribute_of(shape, name);

        let mut features =
            Vec::from_iter(attribute(Value::SLASH).map(|slash| (slash, vec![Atom::Bool(false)])));
        let written = if let Value::Structure(written) = category { &written[..] } else { &[] };
        for (name, value) in written.iter().filter(|(name, _)| &**name != Value::NAME) {
            let alternatives = match value {
                Value::Or(None, alternatives) => alternatives,
                value => std::slice::from_ref(value),
            };
            let atoms = alternatives.iter().map(|value| match value {
                Value::Atom(atom) => Ok(atom.clone()),
                _ => Err(refuse("only atoms and their disjunctions can be its values")),
            });
            let atoms = atoms.collect::<Result<_, _>>()?;
            features.extend(attribute(name).map(|attribute| (attribute, atoms)));
        }
        Ok(Some(Self { symbol, ty, shape, features }))
    }

    /// Whether it says more than its name.
    pub fn has_features(&self) -> bool {
        !self.features.is_empty()
    }

    /// The atoms that share position 0 of a block, because the grammar never names them, each
    /// with the block's domain.
    pub fn strangers(&self, heap: &mut Heap) -> Vec<(DomainId, Atom)> {
        let mut strangers = Vec::new();
        for (attribute, atoms) in &self.features {
            let Some(domain) = heap.signature().attributes[*attribute].domain.get() else {
                continue;
            };
            let is_stranger = |atom: &&Atom| position(heap, *attribute, atom) == 0;
            strangers.extend(atoms.iter().filter(is_stranger).map(|atom| (domain, atom.clone())));
        }
        strangers
    }

    /// Builds the category, and returns its root.
    pub fn load(&self, grammar: &Grammar, heap: &mut Heap, lemma: Option<&str>) -> Outcome<Ref> {
        let shape = self.shape;
        let root = heap.node(Type::STRUCTURE, shape, &mut [])?;
        let typed = heap.leaf(self.ty);
        heap.unify(root, typed)?;
        for (attribute, atoms) in &self.features {
            if let Some(slot) = heap.slot(root, *attribute) {
                restrict(heap, slot, *attribute, atoms)?;
                continue;
            }
            let value = match &atoms[..] {
                [Atom::Text(name)] if let Some(ty) = grammar.signature.type_named(name) => {
                    heap.instantiate(ty)?.unwrap_or_else(|| heap.leaf(ty))
                }
                atoms => {
                    let atoms = Vec::from_iter(atoms.iter().map(|atom| heap.atom(atom)));
                    heap.value_set(Some(&atoms), &[])?
                }
            };
            let holder = heap.node(Type::STRUCTURE, shape, &mut [((*attribute).into(), value)])?;
            heap.unify(root, holder)?;
        }
        add_lemma(grammar, heap, self.symbol, root, lemma)?;
        Ok(root)
    }
}

fn restrict(heap: &mut Heap, slot: Slot, attribute: AttributeId, atoms: &[Atom]) -> Outcome {
    let mask = atoms.iter().fold(0, |mask, atom| mask | 1 << position(heap, attribute, atom));
    heap.restrict(slot, mask)
}

fn position(heap: &mut Heap, attribute: AttributeId, atom: &Atom) -> usize {
    let atom = heap.atom(atom);
    heap.signature()
        .domain(attribute)
        .iter()
        .position(|&known| known == atom)
        .map_or(0, |at| at + 1)
}
