//! Puts readings back together that the compiler has split.
//!
//! The cases of a compiled entry do not overlap. So the rows `[NUM=pl]` and `[NUM=sg, GND=fem]` can
//! come back as three: `GND=fem` with either number, and `GND=~fem` with `NUM=pl`. That means the
//! same, but nobody wrote the negation. Here a negation gives up each atom that another reading
//! allows in its place, and the readings that it then covers go.

use super::{FlatReading, Value};

/// The work is quadratic, and so many readings are not read one by one anyway.
const MOST_READINGS: usize = 1000;

/// Rewrites `readings` with fewer negations. Together they allow what they did.
pub(crate) fn rejoin(readings: &mut Vec<FlatReading>) {
    let mut is_changed = readings.len() <= MOST_READINGS;
    while std::mem::take(&mut is_changed) {
        let mut at = 0;
        while at < readings.len() {
            if let Some(wider) = widened(&readings[at], readings) {
                at = readings[..at].iter().filter(|other| !covers(&wider, other)).count();
                readings.retain(|other| !covers(&wider, other));
                readings.insert(at, wider);
                is_changed = true;
            } else {
                at += 1;
            }
        }
    }
}

/// The atoms that `value` excludes, if that is all that it says.
pub(super) fn excluded(value: &Value) -> Option<&[Value]> {
    let Value::Not(operand) = value else { return None };
    let atoms = match &**operand {
        Value::Or(None, atoms) => atoms,
        atom => std::slice::from_ref(atom),
    };
    atoms.iter().all(|atom| matches!(atom, Value::Atom(_))).then_some(atoms)
}

/// `reading` with less in one of its negations, if `all` allow that.
fn widened(reading: &FlatReading, all: &[FlatReading]) -> Option<FlatReading> {
    reading.iter().find_map(|(path, value)| {
        let (atoms, mut wider) = (excluded(value)?, reading.clone());
        let is_needed = |atom: &&Value| {
            wider.insert(path.clone(), (*atom).clone());
            !all.iter().any(|other| covers(other, &wider))
        };
        let needed = Vec::from_iter(atoms.iter().filter(is_needed).cloned());
        let operand = match needed.len() {
            length if length == atoms.len() => return None,
            0 | 1 => needed.into_iter().next(),
            _ => Some(Value::Or(None, needed)),
        };
        wider.remove(path);
        wider.extend(operand.map(|operand| (path.clone(), Value::Not(operand.into()))));
        Some(wider)
    })
}

/// Whether `general` plainly allows all that `special` does.
fn covers(general: &FlatReading, special: &FlatReading) -> bool {
    general.iter().all(|(path, value)| match (special.get(path), excluded(value)) {
        (Some(atom @ Value::Atom(_)), Some(atoms)) => !atoms.contains(atom),
        (Some(other), Some(atoms)) => {
            excluded(other).is_some_and(|more| atoms.iter().all(|atom| more.contains(atom)))
        }
        (other, _) => other == Some(value),
    })
}
