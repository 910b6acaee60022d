//! Turns a tree into a description of plain conjunctions and disjunctions.
//!
//! Nothing is factored or checked here: the compiler's stages treat the result like any other.

use tercet_runtime::{Atom, Name, Value};

use super::store::{Attribute, Id, Store};

/// The description of a category that has the attributes of `list` as its features.
pub(crate) fn lower(store: &Store, list: &[Id]) -> Value {
    if list.is_empty() {
        return Value::Structure(Vec::new());
    }
    let parts = list.iter().map(|&id| attribute(store, &store[id]));
    one_or(parts.collect(), Value::And)
}

fn attribute(store: &Store, attribute: &Attribute) -> Value {
    // No grammar can spell this variable, and every category of a production gets the same one.
    let variable = || Value::Variable(format!("[{}]", attribute.name).into());
    let feature = |mut value: Value| {
        if attribute.indexed {
            value = Value::And(vec![variable(), value]);
        }
        Value::Structure(vec![(attribute.name.clone(), value)])
    };
    let any_of = |values: Vec<Value>| one_or(values, |values| Value::Or(None, values));
    let values = attribute.values.iter();
    if attribute.children().next().is_none() {
        return feature(any_of(values.map(|(name, _)| atom(name)).collect()));
    }
    let alternative = |(name, list): &(Name, Vec<Id>)| {
        let nested = list.iter().map(|&id| self::attribute(store, &store[id]));
        let parts = std::iter::once(feature(atom(name))).chain(nested);
        one_or(parts.collect(), Value::And)
    };
    any_of(values.map(alternative).collect())
}

/// The atom that `name` is in `[F=name]`.
fn atom(name: &Name) -> Value {
    let unquote = |quote: char| name.strip_prefix(quote)?.strip_suffix(quote);
    Value::Atom(match (&**name, name.parse()) {
        ("True", _) => Atom::Bool(true),
        ("False", _) => Atom::Bool(false),
        ("None", _) => Atom::None,
        (_, Ok(number)) if !name.starts_with('+') => Atom::Int(number),
        _ => match unquote('\'').or_else(|| unquote('"')) {
            Some(text) => Atom::Text(text.into()),
            None => Atom::Text(name.clone()),
        },
    })
}

fn one_or(parts: Vec<Value>, combine: impl FnOnce(Vec<Value>) -> Value) -> Value {
    match <[Value; 1]>::try_from(parts) {
        Ok([only]) => only,
        Err(parts) => combine(parts),
    }
}
