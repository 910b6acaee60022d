//! Takes a description apart into facts, each under the choices that lead to it.
//!
//! Negation is pushed down to atoms and types on the way, and a disjunction of atoms becomes
//! one fact.

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use tercet_runtime::raw::cell::Type;
use tercet_runtime::{Atom, Name, SequenceKind, Value};

use super::{Case, Context, Fact, Key, Keys, Normal, Part, Path, PathId, Step};

/// What holds under one alternative of a disjunction. Branch 0 always holds.
#[derive(Default)]
pub(super) struct Branch<'g> {
    pub facts: Case<'g>,
    pub disjunctions: Vec<Disjunction>,
}

/// A disjunction as it is written.
pub(super) struct Disjunction {
    /// Those of one group take the same position.
    pub group: u32,
    /// A branch for each alternative.
    pub branches: std::ops::Range<usize>,
}

/// Where a value stands.
#[derive(Clone, Copy)]
struct Place {
    path: PathId,
    branch: usize,
    /// A structure here is a category, whose name is its symbol and needs no fact.
    is_category: bool,
    /// A structure here that has no slash cannot be given one.
    closes_slash: bool,
    /// The value is the name of a structure, in a grammar with types.
    is_name: bool,
}

struct Flattener<'g> {
    context: Context<'g>,
    normal: Normal<'g>,
    branches: Vec<Branch<'g>>,
    children: FxHashMap<(PathId, Step<'g>), PathId>,
    variables: FxHashMap<Name, u32>,
    groups: FxHashMap<&'g str, u32>,
    group_count: u32,
}

type Done = Result<(), String>;

/// The paths and variables of `parts`, and their branches.
pub(super) fn flatten<'g>(
    parts: &[Part<'g>],
    context: Context<'g>,
) -> Result<(Normal<'g>, Vec<Branch<'g>>), String> {
    let root = Path { parent: None, step: Step::Root, is_boolean: false };
    let mut this = Flattener {
        context,
        normal: Normal {
            paths: vec![root; parts.len()],
            roots: parts.len() as u32,
            ..Normal::default()
        },
        branches: vec![Branch::default()],
        children: Default::default(),
        variables: Default::default(),
        groups: Default::default(),
        group_count: 0,
    };
    for (path, part) in (0..).zip(parts) {
        let place = Place {
            path,
            branch: 0,
            is_category: false,
            closes_slash: context.has_slash,
            is_name: false,
        };
        match *part {
            Part::Category(value) => this.value(value, Place { is_category: true, ..place })?,
            Part::Value(value) => this.value(value, place)?,
            Part::Constraint(value) => this.value(value, Place { closes_slash: false, ..place })?,
            Part::Word => this.state(place, Fact::Is(Type::STRUCTURE)),
        }
    }
    Ok((this.normal, this.branches))
}

impl<'g> Flattener<'g> {
    fn state(&mut self, place: Place, fact: Fact<'g>) {
        self.branches[place.branch].facts.push((place.path, fact));
    }

    fn path(&mut self, parent: Option<PathId>, step: Step<'g>) -> PathId {
        self.normal.paths.push(Path { parent, step, is_boolean: false });
        self.normal.paths.len() as PathId - 1
    }

    fn child(&mut self, place: Place, step: Step<'g>) -> Place {
        let next = self.normal.paths.len() as PathId;
        let path = *self.children.entry((place.path, step)).or_insert(next);
        if path == next {
            self.path(Some(place.path), step);
        }
        Place {
            path,
            branch: place.branch,
            is_category: false,
            closes_slash: self.context.has_slash,
            is_name: false,
        }
    }

    /// Where the value of `feature` stands. With types, a name is the type of its structure.
    fn feature(&mut self, place: Place, feature: &'g str) -> Place {
        if feature == Value::NAME && !self.context.types.is_trivial() {
            Place { is_name: true, ..place }
        } else {
            self.child(place, Step::Feature(feature))
        }
    }

    fn variable(&mut self, name: Option<&Name>) -> Fact<'g> {
        let next = self.normal.variables;
        let variable =
            name.map_or(next, |name| *self.variables.entry(name.clone()).or_insert(next));
        self.normal.variables += u32::from(variable == next);
        Fact::Variable(variable)
    }

    /// The type that `value` names, if it does.
    fn type_of(&self, value: &Value, place: Place) -> Option<Type> {
        match value {
            Value::Type(name) => self.context.types.named(name),
            Value::Atom(Atom::Text(name)) if place.is_name => self.context.types.named(name),
            Value::Atom(Atom::Text(name)) => self.context.types.of_atom(name),
            _ => None,
        }
    }

    /// The atoms of `values`, if they are all atoms.
    fn keys(&mut self, values: &'g [Value], place: Place) -> Option<Keys<'g>> {
        let mut keys = Keys::new();
        for value in values {
            let (Value::Atom(atom), None) = (value, self.type_of(value, place)) else {
                return None;
            };
            self.normal.paths[place.path as usize].is_boolean |= matches!(atom, Atom::Bool(_));
            keys.push(atom.into());
        }
        keys.sort_unstable();
        keys.dedup();
        Some(keys)
    }

    /// Opens a disjunction at `place`, and lets `fill` state each of its `count` alternatives.
    fn disjunction(
        &mut self,
        group: Option<&'g str>,
        count: usize,
        place: Place,
        mut fill: impl FnMut(&mut Self, usize, Place) -> Done,
    ) -> Done {
        let next = self.group_count;
        let group = group.map_or(next, |name| *self.groups.entry(name).or_insert(next));
        self.group_count += u32::from(group == next);
        let branches = self.branches.len()..self.branches.len() + count;
        self.branches.resize_with(branches.end, Branch::default);
        self.branches[place.branch]
            .disjunctions
            .push(Disjunction { group, branches: branches.clone() });
        branches.enumerate().try_for_each(|(at, branch)| fill(self, at, Place { branch, ..place }))
    }

    fn value(&mut self, value: &'g Value, place: Place) -> Done {
        if let Some(ty) = self.type_of(value, place) {
            self.state(place, Fact::Is(ty));
            return Ok(());
        }
        match value {
            Value::Atom(_) => self.atoms(std::slice::from_ref(value), place, Fact::OneOf),
            Value::Or(None, values) if values.len() > 1 && self.keys(values, place).is_some() => {
                self.atoms(values, place, Fact::OneOf)
            }
            Value::Or(group, values) => {
                self.disjunction(group.as_deref(), values.len(), place, |this, at, place| {
                    this.value(&values[at], place)
                })?;
            }
            Value::Variable(name) => {
                let variable = self.variable(Some(name));
                self.state(place, variable);
            }
            Value::Structure(features) => {
                self.structure(value, place);
                let is_symbol = |name: &str| {
                    name == Value::NAME && place.is_category && self.context.types.is_trivial()
                };
                let stated = Vec::from_iter(features.iter().filter(|(name, _)| !is_symbol(name)));
                for (name, value) in stated {
                    let place = self.feature(place, name);
                    self.value(value, place)?;
                }
            }
            Value::And(values) => {
                // A tag can make a category the value of a feature, where its name counts.
                let is_tagged = values.iter().any(|value| matches!(value, Value::Variable(_)));
                let is_category = place.is_category && !is_tagged;
                let closes_slash = place.closes_slash && value.get(Value::SLASH).is_none();
                values.iter().try_for_each(|value| {
                    self.value(value, Place { is_category, closes_slash, ..place })
                })?;
            }
            Value::List(items) => {
                self.state(place, Fact::Is(Type::LIST));
                let length = self.child(place, Step::Item(0));
                self.state(length, Fact::OneOf(smallvec![Key::Int(items.len() as i64)]));
                self.operands(items, place, |at| Step::Item(at + 1))?;
            }
            Value::Logic(term) => {
                let side = self.side(place, Some(Type::LOGIC));
                let template = self.child(side, Step::Operand(0));
                self.state(template, Fact::OneOf(smallvec![Key::Template(term)]));
                for (at, hole) in (1..).zip(term.holes()) {
                    let operand = self.child(side, Step::Operand(at));
                    let variable = self.variable(Some(&hole));
                    self.state(operand, variable);
                }
            }
            Value::Sequence(kind, items) => {
                let ty = match kind {
                    SequenceKind::Set => Type::SET,
                    SequenceKind::Concatenation => Type::CONCATENATION,
                    SequenceKind::Union => Type::UNION,
                    _ => Type::TUPLE,
                };
                let side = self.side(place, Some(ty));
                self.operands(items, side, Step::Operand)?;
            }
            Value::Generalization(operands) => {
                let side = self.side(place, None);
                self.operands(operands, side, Step::Argument)?;
            }
            Value::Not(value) => self.negation(value, place)?,
            // A value that says nothing still needs its path: in TDL a feature implies a type,
            // and a list shows all its items.
            _ if place.branch == 0
                || matches!(self.normal.paths[place.path as usize].step, Step::Item(_)) =>
            {
                let variable = self.variable(None);
                self.state(place, variable);
            }
            _ => {}
        }
        Ok(())
    }

    fn atoms(&mut self, values: &'g [Value], place: Place, fact: fn(Keys<'g>) -> Fact<'g>) {
        let keys = self.keys(values, place).unwrap_or_default();
        self.state(place, fact(keys));
    }

    fn operands(
        &mut self,
        values: &'g [Value],
        place: Place,
        step: impl Fn(u32) -> Step<'g>,
    ) -> Done {
        (0..).zip(values).try_for_each(|(at, value)| {
            let place = self.child(place, step(at));
            self.value(value, place)
        })
    }

    fn structure(&mut self, value: &Value, place: Place) {
        self.state(place, Fact::Is(Type::STRUCTURE));
        if place.closes_slash && value.get(Value::SLASH).is_none() {
            let slash = self.child(place, Step::Feature(Value::SLASH));
            self.normal.paths[slash.path as usize].is_boolean = true;
            self.state(slash, Fact::OneOf(smallvec![Key::Int(0)]));
        }
    }

    /// A new root for the formula of type `ty`, or else the generalization, written at `place`.
    fn side(&mut self, place: Place, ty: Option<Type>) -> Place {
        let side = Place { path: self.path(None, Step::Side), branch: 0, ..place };
        let variable = self.variable(None);
        self.state(place, variable.clone());
        self.state(side, variable);
        ty.into_iter().for_each(|ty| self.state(side, Fact::Is(ty)));
        side
    }

    /// States that the value at `place` is among its feature's `%values`, if they name a type.
    /// No block or set of atoms can say that, and it matters once a type is negated.
    fn close_over_types(&mut self, place: Place) -> Done {
        let Context { types, value_sets, .. } = self.context;
        let Step::Feature(feature) = self.normal.paths[place.path as usize].step else {
            return Ok(());
        };
        let Some(set) = value_sets.get(feature).filter(|_| !place.is_name) else {
            return Ok(());
        };
        let facts = Vec::from_iter(set.values.iter().map(|atom| match atom {
            Atom::Text(name) if let Some(ty) = types.of_atom(name) => Fact::Is(ty),
            atom => Fact::OneOf(smallvec![atom.into()]),
        }));
        self.disjunction(None, facts.len(), place, |this, at, place| {
            this.state(place, facts[at].clone());
            Ok(())
        })
    }

    fn negation(&mut self, value: &'g Value, place: Place) -> Done {
        if let Some(ty) = self.type_of(value, place) {
            self.state(place, Fact::IsNot(ty));
            return self.close_over_types(place);
        }
        match value {
            Value::Atom(_) => self.atoms(std::slice::from_ref(value), place, Fact::NoneOf),
            Value::Not(value) => self.value(value, place)?,
            Value::Or(None, values) => {
                values.iter().try_for_each(|value| self.negation(value, place))?
            }
            Value::Or(group, values) => {
                self.disjunction(group.as_deref(), values.len(), place, |this, at, place| {
                    this.negation(&values[at], place)
                })?;
            }
            Value::And(values) => {
                self.disjunction(None, values.len(), place, |this, at, place| {
                    this.negation(&values[at], place)
                })?
            }
            Value::Structure(features) => {
                self.structure(value, place);
                self.disjunction(None, features.len(), place, |this, at, place| {
                    let place = this.feature(place, &features[at].0);
                    this.negation(&features[at].1, place)
                })?;
            }
            Value::Any => self.state(place, Fact::OneOf(Keys::new())),
            _ => {
                return Err(format!(
                    "`{value}` cannot be negated: only atoms, types and structures of them can"
                ));
            }
        }
        Ok(())
    }
}
