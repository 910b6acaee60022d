//! Puts descriptions together in their shortest form.

use crate::value::{Atom, Name, Value};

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

/// The disjunction of `alternatives`, in `group` if there is one.
pub(super) fn either(group: Option<Name>, mut alternatives: Vec<Value>) -> Value {
    match &alternatives[..] {
        [first, rest @ ..] if rest.iter().all(|value| value == first) => {
            alternatives.swap_remove(0)
        }
        _ => Value::Or(group, alternatives),
    }
}

pub(super) fn none_of(values: Vec<Value>) -> Value {
    if values.is_empty() { Value::Any } else { Value::Not(Box::new(either(None, values))) }
}

/// The conjunction of two values. The second joins the parts of the first, if that has any.
#[inline]
pub(super) fn both(first: Value, second: Value) -> Value {
    match (first, second) {
        (only, Value::Any) | (Value::Any, only) => only,
        (Value::And(mut parts), second) => {
            parts.push(second);
            Value::And(parts)
        }
        (first, second) => Value::And(vec![first, second]),
    }
}

pub(super) fn all(parts: Vec<Value>) -> Value {
    parts.into_iter().fold(Value::Any, both)
}
