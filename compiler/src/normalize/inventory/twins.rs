//! Finds the rules that become identical once their variables are bound.
//!
//! Such *twins* count once, as in NLTK, so the parser must compare them. Two rules are twins if
//! they differ only where one has a variable that a daughter can bind, or a formula with one.

use tercet_runtime::{Name, Value};

use crate::model::walk::{canonical, each_value, variables};

/// For two rules with the same symbols: for each, a structure of the values in which they differ.
///
/// The rules are identical exactly if the two structures are. The features that start with `!`
/// must also be bound, since variables with different names differ while they are open.
pub(super) fn witnesses(rules: [&[Option<&Value>]; 2]) -> Option<[Value; 2]> {
    let mut differences = Vec::new();
    for pair in rules[0].iter().zip(rules[1]) {
        if let (Some(ours), Some(theirs)) = pair {
            align(ours, theirs, &mut differences).then_some(())?;
        }
    }
    let variables_in = |values: &mut dyn Iterator<Item = &Value>| {
        let mut found = Vec::new();
        values.for_each(|value| variables(value, &mut found));
        found
    };
    let bindable = rules.map(|rule| variables_in(&mut rule[1..].iter().flatten().copied()));
    let can_change = |side: usize, value: &Value| {
        variables_in(&mut [value].into_iter()).iter().any(|name| bindable[side].contains(name))
    };
    let can_meet = |pair: &[&Value; 2]| {
        let is_open_for_ever =
            |side: usize| matches!(pair[side], Value::Variable(_)) && !can_change(side, pair[side]);
        (can_change(0, pair[0]) || can_change(1, pair[1]))
            && !is_open_for_ever(0)
            && !is_open_for_ever(1)
    };
    if differences.is_empty() || !differences.iter().all(can_meet) {
        return None;
    }

    // A variable in a difference may also stand where both rules have it, and be bound apart.
    let everywhere = variables_in(&mut rules[0].iter().flatten().copied());
    let differing = [0, 1].map(|side| variables_in(&mut differences.iter().map(|pair| pair[side])));
    let count = |names: &[Name], name: &Name| names.iter().filter(|other| *other == name).count();
    let mut shared = differing.concat();
    shared.sort_unstable();
    shared.dedup();
    shared.retain(|name| count(&everywhere, name) > count(&differing[0], name));
    Some([0, 1].map(|side| {
        let values = differences.iter().enumerate().flat_map(|(at, pair)| {
            // Each value stands twice, so that one left open shows as a variable.
            ["!", "="].map(|mark| (format!("{mark}{at}").into(), pair[side].clone()))
        });
        let shared =
            shared.iter().map(|name| (format!("?{name}").into(), Value::Variable(name.clone())));
        Value::Structure(values.chain(shared).collect())
    }))
}

/// Whether `a` and `b` can become identical. Appends the pairs of values that must.
fn align<'v>(a: &'v Value, b: &'v Value, differences: &mut Vec<[&'v Value; 2]>) -> bool {
    let may_meet = match (a, b) {
        _ if a == b => return true,
        (Value::Structure(ours), Value::Structure(theirs)) => {
            return ours.len() == theirs.len()
                && ours.iter().zip(theirs).all(|((name, value), (other, same_place))| {
                    let theirs = if name == other { Some(same_place) } else { b.get(name) };
                    theirs.is_some_and(|theirs| align(value, theirs, differences))
                });
        }
        (Value::List(ours), Value::List(theirs)) | (Value::And(ours), Value::And(theirs)) => {
            return ours.len() == theirs.len()
                && ours.iter().zip(theirs).all(|(a, b)| align(a, b, differences));
        }
        (Value::Atom(_), Value::Atom(_)) | (Value::Or(..), Value::Or(..)) => {
            return canonical(a) == canonical(b);
        }
        (Value::Variable(_), other) | (other, Value::Variable(_)) => is_plain(other),
        (Value::Logic(a), Value::Logic(b)) => a.may_equal(b),
        (Value::Sequence(..), Value::Sequence(..)) => true,
        _ => false,
    };
    differences.push([a, b]);
    may_meet
}

/// Whether a value is one that NLTK could bind a variable to.
fn is_plain(value: &Value) -> bool {
    let mut is_plain = true;
    each_value(value, &mut |value| {
        is_plain &=
            !matches!(value, Value::Or(..) | Value::Not(_) | Value::Generalization(_) | Value::Any);
    });
    is_plain
}
