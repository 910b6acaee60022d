//! Finds the TDL entries that differ only in their strings, so that one is built for them all.
//!
//! A string is *free* if only entries name it. It meets nothing but the strings of its own entry,
//! so any other free string would do in its place. Two entries are *alike* if renaming their free
//! strings, one for one, makes their descriptions equal. The first of those is their *pattern*.

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use tercet_runtime::{Atom, Value};

use crate::model::walk::each_value;
use crate::model::{Grammar, Instance, Status};

/// The free strings of an entry, each once, in the order in which they are written.
pub(crate) type Strings<'g> = Vec<&'g str>;

/// What an entry shares with others, and what it does not.
pub(crate) struct Likeness<'g> {
    /// The earlier entry that it is like, if there is one.
    pub pattern: Option<usize>,
    pub strings: Strings<'g>,
}

/// A part of a description. The parts in order say all but which its free strings are.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Part<'g> {
    And(usize),
    Structure(usize),
    Feature(&'g str),
    Free(usize),
    Other(&'g Value),
}

/// The entries that one thread compares before their patterns are compared with the others'.
const BATCH: usize = 2_048;

/// The likeness of each entry of a TDL grammar, generic ones apart.
pub(crate) fn likenesses(grammar: &Grammar) -> Vec<Likeness<'_>> {
    let instances = grammar.typed.as_ref().map_or(&[][..], |typed| &typed.instances);
    let (entries, others): (Vec<_>, Vec<_>) =
        instances.iter().partition(|instance| instance.status == Status::Entry);
    if entries.is_empty() {
        return Vec::new();
    }
    let mut bound = FxHashSet::default();
    let constraints = grammar.types.iter().flat_map(|ty| &ty.constraints).map(|(value, _)| value);
    for description in others.iter().map(|instance| &instance.description).chain(constraints) {
        each_value(description, &mut |value| bound.extend(text(value)));
    }
    let batches: Vec<_> = entries.par_chunks(BATCH).map(|batch| outlines(batch, &bound)).collect();
    let (mut patterns, mut all) = (FxHashMap::default(), Vec::with_capacity(entries.len()));
    for (distinct, entries) in batches {
        let (mut distinct, mut firsts) = (distinct.into_iter(), Vec::new());
        for (outline, strings) in entries {
            if outline == firsts.len() {
                firsts.extend(
                    distinct.next().map(|parts| *patterns.entry(parts).or_insert(all.len())),
                );
            }
            let pattern = Some(firsts[outline]).filter(|&first| first != all.len());
            all.push(Likeness { pattern, strings });
        }
    }
    all
}

type Outlines<'g> = IndexSet<Vec<Part<'g>>, FxBuildHasher>;

/// The distinct outlines of `entries`, and for each entry the number of its own, with its strings.
fn outlines<'g>(
    entries: &[&'g Instance],
    bound: &FxHashSet<&str>,
) -> (Outlines<'g>, Vec<(usize, Strings<'g>)>) {
    let (mut distinct, mut parts) = (Outlines::default(), Vec::new());
    let outline = |entry: &&'g Instance| {
        let mut strings = Strings::new();
        parts.clear();
        take_apart(&entry.description, bound, &mut parts, &mut strings);
        let known = distinct.get_index_of(&parts);
        (known.unwrap_or_else(|| distinct.insert_full(parts.clone()).0), strings)
    };
    let entries = entries.iter().map(outline).collect();
    (distinct, entries)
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
