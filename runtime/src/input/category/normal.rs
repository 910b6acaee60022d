//! Takes a given category apart as the compiler takes one of a grammar apart: negation is pushed
//! down to atoms and types, a structure without a slash has no gap, and formulas stand aside.

use rustc_hash::FxHashMap;

use crate::ids::narrow;
use crate::signature::{Signature, Type};
use crate::value::{Atom, Name, SequenceKind, Term, Value};

/// The deepest value that is taken. The grammar notation allows no more.
const MAX_DEPTH: usize = 1_000;

/// What is said of a value.
#[derive(Clone, Debug)]
pub(super) enum Fact {
    Is(Type),
    IsNot(Type),
    OneOf(Vec<Atom>),
    NoneOf(Atom),
    Template(Term),
    Variable(u32),
    Feature(Name, Vec<Fact>),
    /// An item of a list. Item 0 is its length.
    Item(u32, Vec<Fact>),
    /// The disjunctions of one group take the same position.
    Disjunction {
        group: u32,
        alternatives: Vec<Vec<Fact>>,
    },
}

/// A logic term, a tuple or a set, and the variable that stands in its place.
#[derive(Clone, Debug)]
pub(super) struct Formula {
    pub variable: u32,
    pub ty: Type,
    pub operands: Vec<Vec<Fact>>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Normal {
    pub facts: Vec<Fact>,
    pub formulas: Vec<Formula>,
}

/// Calls `visit` with each of `facts`, and with all the facts inside them.
pub(super) fn each_fact<'f>(facts: &'f [Fact], visit: &mut impl FnMut(&'f Fact)) {
    for fact in facts {
        visit(fact);
        match fact {
            Fact::Feature(_, inner) | Fact::Item(_, inner) => each_fact(inner, visit),
            Fact::Disjunction { alternatives, .. } => {
                alternatives.iter().for_each(|inner| each_fact(inner, visit));
            }
            _ => {}
        }
    }
}

/// Where a value stands.
#[derive(Clone, Copy)]
struct Place {
    depth: usize,
    /// A structure here is the category, whose name is its symbol and needs no fact.
    is_category: bool,
    /// A structure here that has no slash cannot be given one.
    closes_slash: bool,
    /// The value is the name of a structure, in a grammar with types.
    is_name: bool,
}

/// Numbers for variables or for groups, of which some have names.
#[derive(Default)]
struct Numbers {
    named: FxHashMap<Name, u32>,
    count: u32,
}

impl Numbers {
    fn of(&mut self, name: Option<&Name>) -> u32 {
        let next = self.count;
        let number = name.map_or(next, |name| *self.named.entry(name.clone()).or_insert(next));
        self.count += u32::from(number == next);
        number
    }
}

struct Flattener<'s> {
    signature: &'s Signature<'s>,
    has_slash: bool,
    variables: Numbers,
    groups: Numbers,
    formulas: Vec<Formula>,
}

/// The facts, or why there are none.
type Facts = Result<Vec<Fact>, String>;

/// `has_slash` says whether the grammar's categories can have gaps.
pub(super) fn normalize(
    category: &Value,
    signature: &Signature,
    has_slash: bool,
) -> Result<Normal, String> {
    let (variables, groups, formulas) = Default::default();
    let mut flattener = Flattener { signature, has_slash, variables, groups, formulas };
    let place = Place { depth: 0, is_category: true, closes_slash: has_slash, is_name: false };
    let facts = flattener.value(category, place)?;
    Ok(Normal { facts, formulas: flattener.formulas })
}

impl Flattener<'_> {
    fn has_types(&self) -> bool {
        self.signature.types.count() > 1
    }

    fn below(&self, place: Place) -> Place {
        Place { is_category: false, closes_slash: self.has_slash, is_name: false, ..place }
    }

    /// The type that `value` names, if it does.
    fn type_of(&self, value: &Value, place: Place) -> Option<Type> {
        let (name, is_atom) = match value {
            Value::Type(name) => (name, false),
            Value::Atom(Atom::Text(name)) => (name, !place.is_name),
            _ => return None,
        };
        let ty = self.signature.type_named(name).filter(|_| self.has_types())?;
        (!is_atom || !self.signature.implicit_types.contains(&ty)).then_some(ty)
    }

    /// That a structure has a name which is none of the grammar's types.
    fn new_name(&self, name: &Atom) -> Vec<Fact> {
        let types = || self.signature.types.ids().skip(1);
        let is_below = |ty| types().any(|above| above != ty && self.signature.subsumes(above, ty));
        let named = Fact::Feature(Value::NAME.into(), vec![Fact::OneOf(vec![name.clone()])]);
        types().filter(|&ty| !is_below(ty)).map(Fact::IsNot).chain([named]).collect()
    }

    /// What `inner` says of the value of `feature`. With types, a name is its structure's type.
    fn feature(
        &mut self,
        feature: &Name,
        place: Place,
        inner: impl FnOnce(&mut Self, Place) -> Facts,
    ) -> Facts {
        if **feature == *Value::NAME && self.has_types() {
            return inner(self, Place { is_name: true, ..place });
        }
        Ok(vec![Fact::Feature(feature.clone(), inner(self, self.below(place))?)])
    }

    fn all<T>(&mut self, parts: &[T], mut each: impl FnMut(&mut Self, &T) -> Facts) -> Facts {
        Ok(parts.iter().map(|part| each(self, part)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn either<T>(
        &mut self,
        group: Option<&Name>,
        parts: &[T],
        mut each: impl FnMut(&mut Self, &T) -> Facts,
    ) -> Facts {
        let alternatives = parts.iter().map(|part| each(self, part)).collect::<Result<_, _>>()?;
        let alternatives: Vec<Vec<Fact>> = alternatives;
        let atoms = alternatives.iter().map(|facts| match &facts[..] {
            [Fact::OneOf(atoms)] if group.is_none() => Some(&atoms[..]),
            _ => None,
        });
        Ok(vec![match atoms.collect::<Option<Vec<_>>>() {
            Some(atoms) => Fact::OneOf(atoms.concat()),
            None => Fact::Disjunction { group: self.groups.of(group), alternatives },
        }])
    }

    /// That `value` is a structure, and has no gap unless it says so.
    fn structure(&self, value: &Value, place: Place) -> Vec<Fact> {
        let mut facts = vec![Fact::Is(Type::STRUCTURE)];
        if place.closes_slash && value.get(Value::SLASH).is_none() {
            let none = Fact::OneOf(vec![Atom::Bool(false)]);
            facts.push(Fact::Feature(Value::SLASH.into(), vec![none]));
        }
        facts
    }

    fn formula(&mut self, ty: Type, operands: Vec<Vec<Fact>>) -> Vec<Fact> {
        let variable = self.variables.of(None);
        self.formulas.push(Formula { variable, ty, operands });
        vec![Fact::Variable(variable)]
    }

    fn value(&mut self, value: &Value, place: Place) -> Facts {
        let place = deeper(place)?;
        if let Some(ty) = self.type_of(value, place) {
            return Ok(vec![Fact::Is(ty)]);
        }
        Ok(match value {
            Value::Any => Vec::new(),
            Value::Atom(name) if place.is_name => self.new_name(name),
            Value::Atom(atom) => vec![Fact::OneOf(vec![atom.clone()])],
            Value::Type(name) => vec![Fact::OneOf(vec![Atom::Text(name.clone())])],
            Value::Variable(name) => vec![Fact::Variable(self.variables.of(Some(name)))],
            Value::Or(group, values) => {
                self.either(group.as_ref(), values, |this, value| this.value(value, place))?
            }
            Value::Structure(features) => {
                let is_symbol = place.is_category && !self.has_types();
                let stated = self.all(features, |this, (name, value)| match &**name {
                    Value::NAME if is_symbol => Ok(Vec::new()),
                    _ => this.feature(name, place, |this, place| this.value(value, place)),
                })?;
                [self.structure(value, place), stated].concat()
            }
            Value::And(values) => {
                // A tag can make a category the value of a feature, where its name counts.
                let is_tagged = values.iter().any(|value| matches!(value, Value::Variable(_)));
                let is_category = place.is_category && !is_tagged;
                let closes_slash = place.closes_slash && value.get(Value::SLASH).is_none();
                let place = Place { is_category, closes_slash, ..place };
                self.all(values, |this, value| this.value(value, place))?
            }
            Value::List(items) => {
                let length = Fact::OneOf(vec![Atom::Int(narrow(items.len()).into())]);
                let mut facts = vec![Fact::Item(0, vec![length])];
                for (at, item) in (1..).zip(items) {
                    facts.push(Fact::Item(at, self.value(item, self.below(place))?));
                }
                facts
            }
            Value::Logic(term) => {
                let mut operands = vec![vec![Fact::Template(term.clone())]];
                for hole in term.holes() {
                    operands.push(vec![Fact::Variable(self.variables.of(Some(&hole)))]);
                }
                self.formula(Type::LOGIC, operands)
            }
            Value::Sequence(kind, items) => {
                let ty = match kind {
                    SequenceKind::Tuple => Type::TUPLE,
                    SequenceKind::Set => Type::SET,
                    SequenceKind::Concatenation => Type::CONCATENATION,
                    SequenceKind::Union => Type::UNION,
                };
                let operands = items.iter().map(|item| self.value(item, self.below(place)));
                let operands = operands.collect::<Result<_, _>>()?;
                self.formula(ty, operands)
            }
            Value::Not(value) => self.negation(value, place)?,
            Value::Generalization(_) => {
                return Err("a generalization stands only on the left of a production".into());
            }
        })
    }

    fn negation(&mut self, value: &Value, place: Place) -> Facts {
        let place = deeper(place)?;
        if let Some(ty) = self.type_of(value, place) {
            return Ok(vec![Fact::IsNot(ty)]);
        }
        let negated = |this: &mut Self, value: &Value| this.negation(value, place);
        match value {
            Value::Any => Ok(vec![Fact::OneOf(Vec::new())]),
            Value::Atom(name) if place.is_name => {
                Ok(vec![Fact::Feature(Value::NAME.into(), vec![Fact::NoneOf(name.clone())])])
            }
            Value::Atom(atom) => Ok(vec![Fact::NoneOf(atom.clone())]),
            Value::Not(value) => self.value(value, place),
            Value::Or(None, values) => self.all(values, negated),
            Value::Or(group, values) => self.either(group.as_ref(), values, negated),
            Value::And(values) => self.either(None, values, negated),
            Value::Structure(features) => {
                let one_differs = self.either(None, features, |this, (name, value)| {
                    this.feature(name, place, |this, place| this.negation(value, place))
                })?;
                Ok([self.structure(value, place), one_differs].concat())
            }
            _ => Err(format!("`{value}` cannot be negated")),
        }
    }
}

fn deeper(place: Place) -> Result<Place, String> {
    let deeper = Place { depth: place.depth + 1, ..place };
    (deeper.depth < MAX_DEPTH).then_some(deeper).ok_or_else(|| "it is nested too deeply".into())
}
