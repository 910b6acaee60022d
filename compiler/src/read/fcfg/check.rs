//! The checks that need exact positions, and the inventory of features and atoms.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use tercet_runtime::{Atom, Name};

use super::cursor::{Locator, Parsed, mistake};
use super::value::{Group, Mention, Written};
use crate::model::{Grammar, ValueSet};
use crate::source::Fault;
use crate::source::{Position, Sources};

/// Checks that the dependent disjunctions of one production agree in length.
pub(super) fn group_lengths(groups: &[Group]) -> Parsed<()> {
    let mut lengths = FxHashMap::default();
    for Group { name, length, at } in groups {
        let first = *lengths.entry(name).or_insert(length);
        if first != length {
            let message = format!(
                "the dependent disjunctions `${name}` differ in length: {length} here, {first} before"
            );
            let help = "they choose the same position, so each needs as many; `?` is any value";
            return Err(mistake(*at, message).help(help));
        }
    }
    Ok(())
}

/// Fills [`Grammar::features`] and [`Grammar::atoms`].
#[derive(Default)]
pub(in crate::read) struct Inventory {
    /// The number of the description being recorded.
    current: u32,
    /// For each feature and atom, the last description that counted for it.
    features: Vec<u32>,
    atoms: Vec<u32>,
    /// Each feature's first value that is no atom: without a name, and with one.
    compounds: IndexMap<(Name, bool), (Position, &'static str), FxBuildHasher>,
}

impl Inventory {
    /// Records what one distinct description mentions.
    pub(super) fn record(
        &mut self,
        mentions: impl Iterator<Item = Mention>,
        locator: &mut Locator<'_>,
        grammar: &mut Grammar,
    ) {
        self.current += 1;
        for Mention { feature, written, at } in mentions {
            let mut place = || locator.position(at);
            let (named, what) = match written {
                Written::Feature => {
                    count(&mut grammar.features, feature, &mut self.features, self.current, place);
                    continue;
                }
                Written::Atom(atom) => {
                    count(
                        &mut grammar.atoms,
                        (feature, atom),
                        &mut self.atoms,
                        self.current,
                        place,
                    );
                    continue;
                }
                Written::Named => (true, "a structure"),
                Written::Compound(what) => (false, what),
            };
            self.compounds.entry((feature, named)).or_insert_with(|| (place(), what));
        }
    }

    /// A fault for the first use of each value that is outside its feature's `%values`.
    pub fn undeclared_values(&self, grammar: &Grammar, sources: &Sources) -> Vec<Fault> {
        let sets = grammar.value_sets.iter();
        let declared: FxHashSet<_> = sets
            .flat_map(|(feature, set)| set.values.iter().map(move |atom| (feature, number(atom))))
            .collect();
        let mut faults = Vec::new();
        for ((feature, atom), (position, _)) in &grammar.atoms {
            if let Some(set) = grammar.value_sets.get(feature)
                && !declared.contains(&(feature, number(atom)))
            {
                let message = format!("`{atom}` is not among the `%values` of `{feature}`");
                faults.push(Fault::new(*position, message).help(listing(set, sources)));
            }
        }
        for ((feature, named), (position, what)) in &self.compounds {
            let may_be_type = *named && !grammar.types.is_empty();
            if let Some(set) = grammar.value_sets.get(feature).filter(|_| !may_be_type) {
                let message = format!("{what} is not among the `%values` of `{feature}`");
                let help = format!("{}; a disjunction is written `(a|b)`", listing(set, sources));
                faults.push(Fault::new(*position, message).help(help));
            }
        }
        faults
    }
}

fn count<K: Hash + Eq>(
    counts: &mut IndexMap<K, (Position, u32), FxBuildHasher>,
    key: K,
    last_counted: &mut Vec<u32>,
    current: u32,
    place: impl FnOnce() -> Position,
) {
    let entry = counts.entry(key);
    let index = entry.index();
    let (_, count) = entry.or_insert_with(|| (place(), 0));
    if last_counted.len() <= index {
        last_counted.resize(index + 1, 0);
    }
    *count += u32::from(std::mem::replace(&mut last_counted[index], current) != current);
}

/// The atom with a boolean as the number that it unifies with.
fn number(atom: &Atom) -> Atom {
    match atom {
        Atom::Bool(truth) => Atom::Int(i64::from(*truth)),
        other => other.clone(),
    }
}

fn listing(set: &ValueSet, sources: &Sources) -> String {
    const MOST_LISTED: usize = 16;
    let values: Vec<_> = set.values.iter().take(MOST_LISTED).map(Atom::to_string).collect();
    let more = if set.values.len() > MOST_LISTED { " …" } else { "" };
    format!("{} declares {}{more}", sources.place(set.position), values.join(" "))
}
