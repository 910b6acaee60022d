//! Finds the TDL entries that differ only in their strings, so that one is built for them all.
//!
//! A string is *free* if only entries name it. It meets nothing but the strings of its own entry,
//! so any other free string would do in its place. Two entries are *alike* if renaming their free
//! strings, one for one, makes their descriptions equal. The first of those is their *pattern*.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use tercet_runtime::{Atom, Value};

use crate::model::walk::each_value;
use crate::model::{Instance, Status, TypeDefinition};

/// The free strings of an entry, each once, in the order in which they are written.
pub(crate) type Strings<'g> = SmallVec<[&'g str; 3]>;

/// What an entry shares with others, and what it does not.
pub(crate) struct Likeness<'g> {
    /// The earlier entry that it is like, if there is one.
    pub pattern: Option<usize>,
    pub strings: Strings<'g>,
}

/// A part of a description. The parts in order say all but which its free strings are.
#[derive(PartialEq, Eq, Hash)]
enum Part<'g> {
    And(usize),
    Structure(usize),
    Feature(&'g str),
    Free(usize),
    Other(&'g Value),
}

/// The likeness of each of `entries`, in a grammar with these types and `instances`.
pub(super) fn of<'g>(
    entries: &[&'g Instance],
    instances: &'g [Instance],
    types: &'g [TypeDefinition],
) -> Vec<Likeness<'g>> {
    let mut bound = FxHashSet::default();
    let others = instances.iter().filter(|instance| instance.status != Status::Entry);
    let constraints = types.iter().flat_map(|ty| &ty.constraints).map(|(value, _)| value);
    for description in others.map(|instance| &instance.description).chain(constraints) {
        each_value(description, &mut |value| bound.extend(text(value)));
    }
    let outline = |entry: &&'g Instance| {
        let (mut parts, mut strings) = (Vec::with_capacity(16), Strings::new());
        take_apart(&entry.description, &bound, &mut parts, &mut strings);
        ((entry.first_type.as_deref(), parts), strings)
    };
    let outlines: Vec<_> = entries.par_iter().map(outline).collect();
    let mut patterns = FxHashMap::default();
    let likeness = |(entry, (outline, strings))| {
        let first = *patterns.entry(outline).or_insert(entry);
        Likeness { pattern: (first != entry).then_some(first), strings }
    };
    outlines.into_iter().enumerate().map(likeness).collect()
}

fn text(value: &Value) -> Option<&str> {
    if let Value::Atom(Atom::Text(text)) = value { Some(text) } else { None }
}

fn take_apart<'g>(
    value: &'g Value,
    bound: &FxHashSet<&str>,
    parts: &mut Vec<Part<'g>>,
    strings: &mut Strings<'g>,
) {
    match value {
        Value::And(values) => {
            parts.push(Part::And(values.len()));
            values.iter().for_each(|value| take_apart(value, bound, parts, strings));
        }
        Value::Structure(features) => {
            parts.push(Part::Structure(features.len()));
            for (name, value) in features {
                parts.push(Part::Feature(name));
                take_apart(value, bound, parts, strings);
            }
        }
        _ if let Some(text) = text(value).filter(|text| !bound.contains(text)) => {
            let known = strings.iter().position(|&earlier| earlier == text);
            parts.push(Part::Free(known.unwrap_or(strings.len())));
            strings.extend(known.is_none().then_some(text));
        }
        _ => parts.push(Part::Other(value)),
    }
}
