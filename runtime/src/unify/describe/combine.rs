//! Puts descriptions together in their shortest form.

use crate::value::{Atom, Value};

/// `value` with 0 and 1 as truth values, if it belongs to a `boolean` attribute.
pub(in crate::unify) fn spelt(value: &Value, boolean: bool) -> Value {
    match value {
        Value::Atom(Atom::Int(truth @ (0 | 1))) if boolean => Value::Atom(Atom::Bool(*truth == 1)),
        Value::Not(value) => Value::Not(Box::new(spelt(value, boolean))),
        Value::Or(None, values) => {
            Value::Or(None, values.iter().map(|value| spelt(value, boolean)).collect())
        }
        _ => value.clone(),
    }
}

/// The disjunction of `alternatives`, in `group` unless that is 0.
pub(super) fn either(group: usize, mut alternatives: Vec<Value>) -> Value {
    if !alternatives.is_empty() && alternatives.iter().all(|value| *value == alternatives[0]) {
        return alternatives.swap_remove(0);
    }
    Value::Or((group > 0).then(|| format!("d{group}").into()), alternatives)
}

pub(super) fn none_of(values: Vec<Value>) -> Value {
    if values.is_empty() { Value::Any } else { Value::Not(Box::new(either(0, values))) }
}

pub(super) fn all(mut parts: Vec<Value>) -> Value {
    if let Some(Value::And(first)) = parts.first_mut() {
        let first = std::mem::take(first);
        parts.splice(..1, first);
    }
    parts.retain(|part| *part != Value::Any);
    if parts.len() > 1 { Value::And(parts) } else { parts.pop().unwrap_or(Value::Any) }
}
