//! Logic terms, tuples and sets: values that are computed from other values.
//!
//! A formula is a node whose items are its operands. Once they are all bound it becomes an atom,
//! so that equal results are the same category. Formulas are compared whole, as in NLTK:
//! unification never binds a variable inside one.

use std::fmt::Write;

use super::describe::{Describer, MAX_DEPTH};
use super::{Failure, Graph, Outcome};
use crate::signature::{Type, atom_key};
use crate::term::cell::{Cell, Label, Ref};
use crate::value::{Atom, Name, SequenceKind, Term, Value};

impl Graph<'_> {
    /// Turns each formula whose operands are all bound into an atom.
    pub(super) fn evaluate_formulas(&mut self) -> Outcome {
        let mut open = Vec::new();
        for formula in std::mem::take(&mut self.pending.formulas) {
            let cell = self.cell(formula);
            if !cell.is_node() {
                continue;
            }
            if !self.is_ground(formula, 0) {
                open.push(formula);
                continue;
            }
            let value = Describer::plain(self).value(formula)?;
            let mut key = String::from("f");
            write_key(&value, &mut key, 0)?;
            let atom = self.new_atom(key, value);
            self.set(formula, Cell::leaf(atom).0);
            self.check_capacity()?;
        }
        self.pending.formulas = open;
        Ok(())
    }

    /// Whether `node` is an atom, or a formula of atoms that is written in one production.
    fn is_ground(&self, node: Ref, depth: usize) -> bool {
        let (node, cell) = self.resolve(node);
        cell.ty().is_atom()
            || cell.ty().is_formula()
                && depth < 8
                && self.arcs(node, cell).all(|arc| self.is_ground(arc, depth + 1))
    }

    /// Fails unless `a` and `b` evaluate to the same value.
    pub(super) fn compare(&mut self, a: Ref, b: Ref) -> Outcome {
        let mut describer = Describer::plain(self);
        let mut keys = [String::new(), String::new()];
        for (node, key) in [a, b].into_iter().zip(&mut keys) {
            write_key(&describer.value(node)?, key, 0)?;
        }
        if keys[0] == keys[1] { Ok(()) } else { Err(Failure::Clash) }
    }

    /// Binds each open `@x` of the formulas in force to a new individual variable.
    pub(crate) fn name_individuals(&mut self, count: &mut u32) -> Outcome {
        for formula in self.pending.formulas.clone() {
            let cell = self.cell(formula);
            let Some(template) = self.template_of(formula).filter(|_| cell.ty() == Type::LOGIC)
            else {
                continue;
            };
            for (arc, hole) in self.arcs(formula, cell).skip(1).zip(template.holes()) {
                if hole.starts_with('@') && self.resolve(arc).1.is_unbound() {
                    *count += 1;
                    let name = format!("z{count}");
                    let atom = self.new_atom(format!("@{name}"), Value::Logic(Term::symbol(&name)));
                    let leaf = self.leaf(atom);
                    self.unify(arc, leaf)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn template_of(&mut self, formula: Ref) -> Option<Term> {
        self.template(self.resolve(self.arc(formula, Label::item(0))?).1.ty())
    }
}

/// The lists of operands that the disjunctions among `operands` allow, unless they are too many
/// to read. If all those belong to one group, it comes first.
pub(super) fn cases(operands: &[Value]) -> Option<(Option<Name>, Vec<Vec<Value>>)> {
    const MOST: usize = 64;
    let mut cases = vec![operands.to_vec()];
    let mut groups = Vec::new();
    for (at, operand) in operands.iter().enumerate() {
        let Value::Or(group, alternatives) = operand else {
            continue;
        };
        if group.is_some() && groups.contains(group) {
            continue;
        }
        groups.push(group.clone());
        if cases.len() * alternatives.len() > MOST {
            return None;
        }
        let choose = |case: &Vec<Value>, position: usize| {
            Vec::from_iter(case.iter().enumerate().map(|(other, value)| match value {
                Value::Or(own, values) if other == at || own.is_some() && own == group => {
                    values.get(position).unwrap_or(value).clone()
                }
                _ => value.clone(),
            }))
        };
        let positions = 0..alternatives.len();
        cases = Vec::from_iter(
            (cases.iter())
                .flat_map(|case| positions.clone().map(|position| choose(case, position))),
        );
    }
    Some((groups.pop().filter(|_| groups.is_empty()).flatten(), cases))
}

/// The term that `template` becomes with `values` in its holes.
pub(super) fn fill(template: &Term, values: Vec<Value>) -> Outcome<Value> {
    fn term(value: Value) -> Term {
        match value {
            Value::Logic(term) => term,
            Value::Atom(Atom::Text(text)) => Term::symbol(&text),
            Value::And(mut parts) if matches!(parts.first(), Some(Value::Variable(_))) => {
                term(parts.swap_remove(0))
            }
            other => Term::symbol(&other.to_string()),
        }
    }
    let mut terms = Vec::from_iter(values.into_iter().map(term));
    terms.resize(template.holes().len(), Term::symbol("?"));
    template.fill(&terms).map(Value::Logic).map_err(|_| Failure::TooLarge)
}

/// The tuple or set that a formula of type `ty` makes of `items`.
pub(super) fn sequence(ty: Type, items: Vec<Value>) -> Outcome<Value> {
    let flatten = |items: Vec<Value>, kind| {
        Vec::from_iter(items.into_iter().flat_map(|item| match item {
            Value::Sequence(inner, items) if inner == kind => items,
            item => vec![item],
        }))
    };
    let (joined, plain) = match ty {
        Type::TUPLE | Type::CONCATENATION => (SequenceKind::Concatenation, SequenceKind::Tuple),
        _ => (SequenceKind::Union, SequenceKind::Set),
    };
    let (mut kind, mut items) = (plain, items);
    if matches!(ty, Type::CONCATENATION | Type::UNION) {
        items = flatten(items, joined);
        if items.iter().any(|item| matches!(item, Value::Variable(_))) {
            kind = joined;
        } else {
            items = flatten(items, plain);
        }
    }
    if plain == SequenceKind::Set {
        let mut keyed = std::collections::BTreeMap::new();
        for item in items {
            let mut key = String::new();
            write_key(&item, &mut key, 0)?;
            keyed.entry(key).or_insert(item);
        }
        items = keyed.into_values().collect();
    }
    Ok(if kind == joined && items.len() == 1 {
        items.remove(0)
    } else {
        Value::Sequence(kind, items)
    })
}

/// Appends a text that is the same exactly for values that NLTK takes as equal.
fn write_key(value: &Value, key: &mut String, depth: usize) -> Outcome {
    if depth > MAX_DEPTH {
        return Err(Failure::TooLarge);
    }
    let text = match value {
        Value::Atom(atom) => atom_key(atom),
        Value::Logic(term) => format!("<{}", term.canonical()),
        Value::Sequence(kind, items) => {
            items.iter().try_for_each(|item| write_key(item, key, depth + 1))?;
            format!("({}{}", *kind as u8, items.len())
        }
        other => format!("[{other}"),
    };
    let _ = write!(key, "{}:{text}", text.len());
    Ok(())
}
