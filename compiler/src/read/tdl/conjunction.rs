//! Builds descriptions whose conjunctions are flat, and have no part that says nothing.

use tercet_runtime::{Name, Value};

/// Adds a feature to a structure, or its value to the one that the feature has there.
pub(super) fn add_feature(features: &mut Vec<(Name, Value)>, (name, value): (Name, Value)) {
    match features.iter_mut().find(|(known, _)| Name::ptr_eq(known, &name)) {
        Some((_, Value::And(conjuncts))) => conjoin(conjuncts, value),
        Some((_, earlier)) => {
            let mut conjuncts = Vec::with_capacity(2);
            conjoin(&mut conjuncts, std::mem::replace(earlier, Value::Any));
            conjoin(&mut conjuncts, value);
            *earlier = all(conjuncts);
        }
        None => features.push((name, value)),
    }
}

/// Adds `value` to a flat conjunction.
pub(super) fn conjoin(conjuncts: &mut Vec<Value>, value: Value) {
    match value {
        Value::Any => {}
        Value::And(parts) => conjuncts.extend(parts),
        _ => conjuncts.push(value),
    }
}

pub(super) fn both(kind: Value, structure: Value) -> Value {
    match kind {
        Value::Any => structure,
        _ => Value::And(vec![kind, structure]),
    }
}

/// The simplest description that means all of `conjuncts`.
pub(super) fn all(mut conjuncts: Vec<Value>) -> Value {
    match conjuncts.len() {
        0 | 1 => conjuncts.pop().unwrap_or(Value::Any),
        _ => Value::And(conjuncts),
    }
}
