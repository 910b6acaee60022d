//! Multiplies descriptions out. What is left has no disjunction, and negates only atoms and types.

use std::collections::BTreeMap;

use tercet_runtime::{Name, Value};

use super::TooMany;

const MOST: usize = 600;

/// The position that each group has chosen.
type Chosen = BTreeMap<Name, usize>;

/// The alternatives of `values`, which share their groups.
pub fn multiply_out(values: &[Value]) -> Result<Vec<Vec<Value>>, TooMany> {
    let all = each(values, &Chosen::new())?;
    Ok(all.into_iter().map(|(values, _)| values).collect())
}

fn each(values: &[Value], chosen: &Chosen) -> Result<Vec<(Vec<Value>, Chosen)>, TooMany> {
    let mut all = vec![(Vec::new(), chosen.clone())];
    for value in values {
        let mut longer = Vec::new();
        for (before, chosen) in &all {
            for (value, chosen) in one(value, chosen)? {
                longer.push(([&before[..], &[value]].concat(), chosen));
            }
            if longer.len() > MOST {
                return Err(TooMany);
            }
        }
        all = longer;
    }
    Ok(all)
}

fn one(value: &Value, chosen: &Chosen) -> Result<Vec<(Value, Chosen)>, TooMany> {
    let rebuilt = |parts: &[Value], build: &dyn Fn(Vec<Value>) -> Value| {
        let all = each(parts, chosen)?.into_iter();
        Ok(all.map(|(parts, chosen)| (build(parts), chosen)).collect())
    };
    match value {
        Value::Or(group, alternatives) => {
            let mut all = Vec::new();
            for (position, alternative) in alternatives.iter().enumerate() {
                let mut chosen = chosen.clone();
                let taken = group
                    .clone()
                    .map_or(position, |group| *chosen.entry(group).or_insert(position));
                if taken == position {
                    all.extend(one(alternative, &chosen)?);
                }
            }
            Ok(all)
        }
        Value::Structure(features) => {
            let (names, values): (Vec<_>, Vec<_>) = features.iter().cloned().unzip();
            rebuilt(&values, &|values| {
                Value::Structure(names.iter().cloned().zip(values).collect())
            })
        }
        Value::And(parts) => rebuilt(parts, &Value::And),
        Value::List(items) => rebuilt(items, &Value::List),
        Value::Sequence(kind, items) => rebuilt(items, &|items| Value::Sequence(*kind, items)),
        Value::Generalization(operands) => rebuilt(operands, &Value::Generalization),
        Value::Not(operand) if !matches!(**operand, Value::Atom(_) | Value::Type(_)) => {
            one(&negated(operand), chosen)
        }
        plain => Ok(vec![(plain.clone(), chosen.clone())]),
    }
}

/// The negation of a value that has parts, one level down.
fn negated(value: &Value) -> Value {
    let not = |value: &Value| Value::Not(Box::new(value.clone()));
    match value {
        Value::Not(operand) => (**operand).clone(),
        Value::Or(None, parts) => Value::And(parts.iter().map(not).collect()),
        Value::Or(group, parts) => Value::Or(group.clone(), parts.iter().map(not).collect()),
        Value::And(parts) => Value::Or(None, parts.iter().map(not).collect()),
        Value::Structure(features) => {
            let differs =
                |(name, value): &(Name, Value)| Value::Structure(vec![(name.clone(), not(value))]);
            Value::Or(None, features.iter().map(differs).collect())
        }
        other => panic!("{other} cannot be negated"),
    }
}
