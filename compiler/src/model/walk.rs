//! Walks over the parts of a description.

use tercet_runtime::{Atom, Name, SequenceKind, Value};

/// Visits `value` and every value inside it.
pub(crate) fn each_value<'v>(value: &'v Value, visit: &mut impl FnMut(&'v Value)) {
    visit(value);
    match value {
        Value::Structure(features) => {
            features.iter().for_each(|(_, value)| each_value(value, visit))
        }
        Value::Not(value) => each_value(value, visit),
        Value::List(values)
        | Value::Sequence(_, values)
        | Value::Or(_, values)
        | Value::And(values)
        | Value::Generalization(values) => values.iter().for_each(|value| each_value(value, visit)),
        _ => {}
    }
}

/// Appends the variables of `value`, those in logic terms too.
pub(crate) fn variables(value: &Value, found: &mut Vec<Name>) {
    each_value(value, &mut |value| match value {
        Value::Variable(name) => found.push(name.clone()),
        Value::Logic(term) => found.extend(term.holes()),
        _ => {}
    });
}

/// The name of a category, which a table's entry has in each of its alternatives.
pub(crate) fn category_name(category: &Value) -> &str {
    match category {
        Value::Or(_, alternatives) => alternatives.first().map_or("", category_name),
        _ => match category.get(Value::NAME) {
            Some(Value::Atom(Atom::Text(name))) => name,
            _ => "",
        },
    }
}

/// `value` in a form that is equal for descriptions that differ only in order or in the
/// spelling of truth values and bound variables. It serves only as a key.
pub(crate) fn canonical(value: &Value) -> Value {
    let each = |values: &[Value]| Vec::from_iter(values.iter().map(canonical));
    let sorted = |mut values: Vec<Value>| {
        values.sort_unstable();
        values.dedup();
        values
    };
    match value {
        Value::Atom(Atom::Bool(truth)) => Value::Atom(Atom::Int((*truth).into())),
        Value::Structure(features) => {
            let mut features = Vec::from_iter(
                features.iter().map(|(name, value)| (name.clone(), canonical(value))),
            );
            features.sort_unstable();
            Value::Structure(features)
        }
        Value::Logic(term) => Value::Type(term.canonical().into()),
        Value::Not(value) => Value::Not(Box::new(canonical(value))),
        Value::List(values) => Value::List(each(values)),
        Value::Sequence(kind @ SequenceKind::Set, values) => {
            Value::Sequence(*kind, sorted(each(values)))
        }
        Value::Sequence(kind, values) => Value::Sequence(*kind, each(values)),
        Value::Or(None, values) => Value::Or(None, sorted(each(values))),
        Value::Or(group, values) => Value::Or(group.clone(), each(values)),
        Value::And(values) => Value::And(sorted(each(values))),
        other => other.clone(),
    }
}

/// `value` with `change` applied to each value directly inside it.
pub(crate) fn map_parts(value: &Value, mut change: impl FnMut(&Value) -> Value) -> Value {
    let mut copy = value.clone();
    let mut replace = |part: &mut Value| *part = change(part);
    match &mut copy {
        Value::Structure(features) => features.iter_mut().for_each(|(_, part)| replace(part)),
        Value::Not(part) => replace(part),
        Value::List(parts)
        | Value::Sequence(_, parts)
        | Value::Or(_, parts)
        | Value::And(parts)
        | Value::Generalization(parts) => parts.iter_mut().for_each(replace),
        _ => {}
    }
    copy
}
