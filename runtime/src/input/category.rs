//! Builds the categories that are not in the archive as they stand: an entry with its lemma, a
//! tagger's analysis, and a start category.

mod build;
mod normal;

use std::borrow::Cow;

use normal::{Fact, Normal, each_fact, normalize};

use super::Tagged;
use crate::archive::layout::{Entry, NONE};
use crate::archive::{Detail, Grammar};
use crate::ids::{narrow, wide};
use crate::signature::{Attribute, AttributeId, ShapeId, Signature, Type, atom_key};
use crate::term::{self, cell::Ref};
use crate::unify::{Failure, Heap, Outcome};
use crate::value::Name;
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

/// The symbol of the categories named `name`, and its shape.
fn symbol_named(grammar: &Grammar, name: &str) -> Option<(u32, ShapeId)> {
    let is_named = |&symbol: &u32| grammar.name(NONE, symbol) == name && !grammar.is_word(symbol);
    let symbol = match grammar.signature.type_named(name) {
        Some(ty) => *grammar.productions.type_symbols.get(wide(ty.0))?,
        None => (0..narrow(grammar.symbols.len())).find(is_named)?,
    };
    Some((symbol, grammar.symbols.get(wide(symbol))?.shape.get()?))
}

/// The category that a bare name stands for, with `S/NP` taken for `S` with a gap.
fn with_gaps(name: &str) -> Value {
    let named = |gap: Option<Value>, name: &str| {
        let gap = gap.map(|gap| (Value::SLASH.into(), gap));
        let features = [(Value::NAME.into(), Value::text(name.trim()))].into_iter().chain(gap);
        Some(Value::Structure(features.collect()))
    };
    let names = Vec::from_iter(name.splitn(100, '/'));
    names.into_iter().rfold(None, named).unwrap_or(Value::Any)
}

/// `tag` without the plain features that its category lacks in the grammar, unless they are
/// `wanted`. Nothing can test them, and they would only make the parser widen the grammar.
pub(crate) fn relevant(grammar: &Grammar, tag: &Tagged, wanted: impl Fn(&str) -> bool) -> Tagged {
    let mut tag = tag.clone();
    let Some(category) = &mut tag.category else { return tag };
    let Some((symbol, shape)) = name_of(category).and_then(|it| symbol_named(grammar, it)) else {
        return tag;
    };
    let signature = grammar.signature;
    if let Value::Structure(features) = category {
        features.retain(|(name, value)| {
            let is_atom = |value: &Value| matches!(value, Value::Atom(_));
            let is_plain = match value {
                Value::Or(None, values) => values.iter().all(is_atom),
                _ => is_atom(value),
            };
            let is_known = **name == *Value::NAME || signature.attribute_of(shape, name).is_some();
            !is_plain || is_known || wanted(name)
        });
    }
    // A symbol takes no lemma itself if that has a block, or if only the start category asks for it.
    let own = signature.shapes[shape].attribute_ids().map(|it| signature.attribute_names.get(it));
    let mut names = own.chain(["LEMMA", "lemma"].into_iter().filter(|name| wanted(name)));
    if let (Some(lemma), None) = (&tag.lemma, grammar.symbols[wide(symbol)].lemma.get())
        && let Some(name) = names.find(|name| name.eq_ignore_ascii_case("lemma"))
    {
        let whole = if name_of(category).is_some() && category.get(Value::NAME).is_none() {
            Value::Structure(vec![(Value::NAME.into(), category.clone())])
        } else {
            category.clone()
        };
        *category =
            Value::And(vec![whole, Value::Structure(vec![(name.into(), Value::text(lemma))])]);
    }
    tag
}

/// A category that a user gave. It means what it would mean in the grammar's source.
#[derive(Clone, Debug)]
pub(crate) struct Given {
    pub symbol: u32,
    shape: ShapeId,
    /// The type that its name is, in a grammar with types.
    ty: Option<Type>,
    normal: Normal,
}

impl Given {
    /// `None` if the grammar has no category of that name.
    pub fn new(grammar: &Grammar, category: &Value) -> Result<Option<Self>, ParseError> {
        let refuse = |why: &str| ParseError::Category(format!("cannot use {category} here: {why}"));
        let name = name_of(category).ok_or_else(|| refuse("it has no name"))?;
        let category = match category.get(Value::NAME) {
            Some(_) => Cow::Borrowed(category),
            None if symbol_named(grammar, name).is_none() => Cow::Owned(with_gaps(name)),
            None => Cow::Owned(Value::Structure(vec![(Value::NAME.into(), Value::text(name))])),
        };
        let name = name_of(&category).unwrap_or(name);
        let Some((symbol, shape)) = symbol_named(grammar, name) else { return Ok(None) };
        let has_slash = grammar.signature.attribute_of(shape, Value::SLASH).is_some();
        let normal =
            normalize(&category, grammar.signature, has_slash).map_err(|it| refuse(&it))?;
        Ok(Some(Self { symbol, shape, ty: grammar.signature.type_named(name), normal }))
    }

    /// Whether the grammar's own blocks and shapes can hold it. They are made for the sources, so
    /// that is certain only of the atoms of features that the grammar has for its symbol.
    pub fn fits(&self, grammar: &Grammar) -> bool {
        let signature = grammar.signature;
        // A type's constraint has the shape of its own family.
        let types_fit = || !grammar.has_constraints();
        let fits = |attribute: AttributeId, fact: &Fact| {
            let block = signature.block(attribute);
            let has_place = |atom| {
                block.is_none_or(|(offset, _)| {
                    let open = signature.vector(self.shape)[wide(offset / 64)].open;
                    open >> (offset % 64) & 1 == 0 || is_named(signature, attribute, atom)
                })
            };
            match fact {
                Fact::OneOf(atoms) => atoms.iter().all(has_place),
                Fact::NoneOf(atom) => has_place(atom),
                &Fact::Is(ty) | &Fact::IsNot(ty) => {
                    block.is_none() && ty.is_declared() && types_fit()
                }
                _ => false,
            }
        };
        self.normal.facts.iter().all(|fact| match fact {
            &Fact::Is(ty) => ty == Type::STRUCTURE || Some(ty) == self.ty,
            Fact::Feature(name, facts) => signature
                .attribute_of(self.shape, name)
                .is_some_and(|attribute| facts.iter().all(|fact| fits(attribute, fact))),
            _ => false,
        })
    }

    /// The features that it has at any depth, each with whether it holds truth values.
    pub fn features(&self) -> Vec<(Name, bool)> {
        let mut features = Vec::new();
        let is_boolean = |fact: &Fact| matches!(fact, Fact::OneOf(atoms) if matches!(atoms[..], [Atom::Bool(_), ..]));
        let operands = self.normal.formulas.iter().flat_map(|formula| &formula.operands);
        for facts in operands.chain([&self.normal.facts]) {
            each_fact(facts, &mut |fact| match fact {
                Fact::Feature(name, facts) if **name != *Value::SLASH => {
                    features.push((name.clone(), facts.iter().any(is_boolean)));
                }
                _ => {}
            });
        }
        features
    }

    /// Whether it has a feature that lean terms leave out.
    pub fn needs_full_terms(&self, signature: &Signature) -> bool {
        let is_set_aside = |it: AttributeId| signature.attributes[it].is(Attribute::SET_ASIDE);
        self.normal.facts.iter().any(|fact| {
            matches!(fact, Fact::Feature(name, _)
                if signature.attribute_of(self.shape, name).is_some_and(is_set_aside))
        })
    }

    /// Builds the category, and returns its root. It [fits](Self::fits), or `grammar` is widened.
    pub fn load(&self, grammar: &Grammar, heap: &mut Heap, lemma: Option<&str>) -> Outcome<Ref> {
        let root = build::build(heap, &self.normal, self.shape)?;
        add_lemma(grammar, heap, self.symbol, root, lemma)?;
        Ok(root)
    }
}

/// Whether `atom` has a position of its own in the block of `attribute`.
fn is_named(signature: &Signature, attribute: AttributeId, atom: &Atom) -> bool {
    let atom = signature.atoms.find(&atom_key(atom)).map(Type::atom);
    atom.is_some_and(|atom| signature.domain(attribute).contains(&atom))
}
