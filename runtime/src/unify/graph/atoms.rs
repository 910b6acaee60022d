//! Atoms: those of the signature, and those that lemmas, tags and formulas add while parsing.
//!
//! An atom is known by its key. Values that unify have the same key.

use rustc_hash::FxHashMap;

use super::Graph;
use crate::ids::{narrow, wide};
use crate::signature::{Type, atom_key, template_key};
use crate::value::{Atom, Term, Value};

/// The atoms that are not in the signature. Their numbers follow the signature's.
#[derive(Default)]
pub(super) struct NewAtoms {
    numbers: FxHashMap<Box<str>, u32>,
    values: Vec<Value>,
    /// The templates of the signature that have been read, and those of the new atoms.
    templates: [FxHashMap<Type, Option<Term>>; 2],
    size: usize,
}

impl NewAtoms {
    /// About how many words the atoms take.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Forgets them.
    pub fn clear(&mut self) {
        self.numbers.clear();
        self.values.clear();
        self.templates[1].clear();
        self.size = 0;
    }
}

impl<'a> Graph<'a> {
    /// The atom with `key`, if the signature has it.
    pub fn known_atom(&self, key: &str) -> Option<Type> {
        self.signature.atoms.find(key).map(Type::atom)
    }

    /// The type of `atom`, which is added if it is new.
    pub(crate) fn atom(&mut self, atom: &Atom) -> Type {
        let key = atom_key(atom);
        self.known_atom(&key).unwrap_or_else(|| self.new_atom(key, Value::Atom(atom.clone())))
    }

    pub(crate) fn new_atom(&mut self, key: String, value: Value) -> Type {
        let NewAtoms { numbers, values, size, .. } = &mut self.atoms;
        let number = *numbers.entry(key.into()).or_insert_with_key(|key| {
            *size += 16 + key.len();
            values.push(value);
            narrow(values.len() - 1)
        });
        Type::atom(narrow(self.signature.atoms.count()) + number)
    }

    /// The text of an atom of the signature.
    pub fn text(&self, ty: Type) -> Option<&'a str> {
        self.signature.atoms.get(ty.atom_number()?).strip_prefix('s')
    }

    /// The text of an atom, which a sentence may have brought.
    pub(crate) fn any_text(&self, ty: Type) -> Option<&str> {
        match wide(ty.atom_number()?).checked_sub(self.signature.atoms.count()) {
            None => self.text(ty),
            Some(new) => match self.atoms.values.get(new)? {
                Value::Atom(Atom::Text(text)) => Some(text),
                _ => None,
            },
        }
    }

    /// The value of the atom `ty`. Where `boolean`, 0 and 1 are truth values.
    pub(crate) fn atom_value(&self, ty: Type, boolean: bool) -> Value {
        let number = ty.atom_number().unwrap_or(0);
        if let Some(new) = wide(number).checked_sub(self.signature.atoms.count()) {
            return self.atoms.values.get(new).cloned().unwrap_or(Value::Any);
        }
        Value::Atom(match self.signature.atoms.get(number).split_at_checked(1) {
            Some(("i", truth @ ("0" | "1"))) if boolean => Atom::Bool(truth == "1"),
            Some(("i", digits)) => Atom::Int(digits.parse().unwrap_or(0)),
            Some(("s", text)) => Atom::Text(text.into()),
            _ => Atom::None,
        })
    }

    /// The atom that holds `term` as the template of a formula.
    pub(crate) fn template_atom(&mut self, term: &Term) -> Type {
        let key = template_key(term);
        let atom = self.known_atom(&key).unwrap_or_else(|| self.new_atom(key, Value::Any));
        self.templates_of(atom).insert(atom, Some(term.clone()));
        atom
    }

    pub(crate) fn template(&mut self, ty: Type) -> Option<Term> {
        let signature = self.signature;
        let atoms = &signature.atoms;
        let read = || Term::parse(atoms.get(ty.atom_number()?).strip_prefix('t')?).ok();
        self.templates_of(ty).entry(ty).or_insert_with(read).clone()
    }

    fn templates_of(&mut self, atom: Type) -> &mut FxHashMap<Type, Option<Term>> {
        &mut self.atoms.templates[usize::from(!self.signature.has_atom(atom))]
    }
}
