//! The warning that a rule tests a feature that nothing below it has.
//!
//! A feature that a word lacks unifies with anything. So a grammar that writes `NUM` over a table
//! that gives `NUMBER` compiles, parses, and enforces no agreement.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use tercet_runtime::{Atom, Name, Value};

use super::categories::Symbols;
use super::{Kind, Lint};
use crate::model::walk::{each_value, variables};
use crate::normalize::Part;
use crate::normalize::inventory::Role;
use crate::source::Position;

/// The most names that a message lists.
const MOST_LISTED: usize = 8;

/// All that the mothers and entries of a symbol say at one path.
#[derive(Default)]
struct Offered<'g> {
    features: IndexMap<&'g str, Offered<'g>, FxBuildHasher>,
    atoms: FxHashSet<&'g Atom>,
    /// Whether something comes here that may have any feature, such as a variable's value.
    is_open: bool,
}

impl<'g> Offered<'g> {
    fn add(&mut self, value: &'g Value) {
        match value {
            Value::Structure(features) => {
                for (name, value) in features {
                    self.features.entry(name).or_default().add(value);
                }
            }
            Value::Or(_, parts) | Value::And(parts) => parts.iter().for_each(|part| self.add(part)),
            Value::Not(part) => self.add(part),
            Value::Atom(atom) => _ = self.atoms.insert(atom),
            _ => self.is_open = true,
        }
    }

    /// Reports each feature of `tested` that is not offered, with the features that lead to it.
    fn compare(&self, tested: &'g Value, path: &mut Vec<&'g str>, report: &mut Report<'_, 'g>) {
        match tested {
            _ if self.is_open => {}
            Value::Structure(features) => {
                let is_built_in = |name: &str| name == Value::NAME || name == Value::SLASH;
                for (name, value) in features.iter().filter(|(name, _)| !is_built_in(name)) {
                    path.push(name);
                    match self.features.get(&**name) {
                        Some(offered) => offered.compare(value, path, report),
                        None => report(path, value, self.advice(name, value, features)),
                    }
                    path.pop();
                }
            }
            Value::Or(_, parts) | Value::And(parts) => {
                parts.iter().for_each(|part| self.compare(part, path, report));
            }
            _ => {}
        }
    }

    /// Which feature may be meant by `name`, which is tested for `value` among `siblings`.
    fn advice(&self, name: &str, value: &Value, siblings: &[(Name, Value)]) -> Option<String> {
        let is_written = |other: &str| ![Value::NAME, Value::SLASH].contains(&other);
        let offered = || self.features.iter().filter(|(other, _)| is_written(other));
        let unused = offered().filter(|(other, _)| siblings.iter().all(|it| &*it.0 != **other));
        let likenesses = unused.filter_map(|(&other, offered)| {
            let mut shares_values = false;
            each_value(value, &mut |value| {
                shares_values |=
                    matches!(value, Value::Atom(atom @ Atom::Text(_)) if offered.atoms.contains(atom));
            });
            let distance = distance(name, other);
            let rank = (distance.is_none(), !shares_values, distance, other.len(), other);
            (shares_values || distance.is_some()).then_some(rank)
        });
        if let Some((.., meant)) = likenesses.min() {
            return Some(format!("did you mean `{meant}`?"));
        }
        let mut names = Vec::from_iter(offered().map(|(name, _)| format!("`{name}`")));
        names.sort_unstable();
        let more = if names.len() > MOST_LISTED { " and others" } else { "" };
        names.truncate(MOST_LISTED);
        (!names.is_empty()).then(|| format!("they have {}{more}", names.join(", ")))
    }
}

type Report<'r, 'g> = dyn FnMut(&[&'g str], &Value, Option<String>) + 'r;

/// Whether `value` asks for nothing, as a variable does that occurs once among `parts`.
fn is_idle(value: &Value, parts: &[Part]) -> bool {
    let Value::Variable(variable) = value else { return *value == Value::Any };
    let mut all = Vec::new();
    for part in parts {
        if let Part::Category(description) = part {
            variables(description, &mut all);
        }
    }
    all.iter().filter(|other| *other == variable).count() == 1
}

/// How far apart two names are, if one could be a slip for the other or an abbreviation of it.
fn distance(a: &str, b: &str) -> Option<usize> {
    let (a, b) = (a.to_lowercase(), b.to_lowercase());
    let (short, long) = if a.len() <= b.len() { (&a, &b) } else { (&b, &a) };
    let mut letters = long.chars();
    let abbreviates = short.chars().next() == long.chars().next()
        && short.chars().all(|letter| letters.any(|other| other == letter));
    match long.len() {
        65.. => None,
        _ if short == long => Some(0),
        _ if long.starts_with(short) => Some(1),
        3.. if strsim::osa_distance(short, long) == 1 => Some(2),
        _ => abbreviates.then_some(3),
    }
}

impl Lint<'_, '_> {
    /// `misspelt` has the places of the warnings about spelling, which tell the same cause.
    pub fn absent_features(&self, symbols: &Symbols, misspelt: &[Position]) -> Kind {
        let (grammar, inventory) = (self.stages.grammar, self.stages.inventory);
        let mut kind = Kind::default();
        if self.productions.is_empty() || grammar.features.is_empty() {
            return kind;
        }
        let mut offers = Vec::from_iter(inventory.symbols.iter().map(|_| Offered::default()));
        // Any structure may be of a type, and get its constraint's features from it.
        let mut of_types = FxHashSet::default();
        for unit in &inventory.units {
            match (unit.role, unit.parts[0]) {
                (Role::Rule | Role::Entry | Role::TableEntry, Part::Category(description)) => {
                    let offered = &mut offers[unit.symbols[0] as usize];
                    offered.add(description);
                    if unit.role == Role::TableEntry {
                        offered.features.entry("LEMMA").or_default();
                    }
                }
                (Role::Constraint(_), Part::Constraint(constraint)) => {
                    each_value(constraint, &mut |value| {
                        if let Value::Structure(features) = value {
                            of_types.extend(features.iter().map(|(name, _)| &**name));
                        }
                    });
                }
                _ => {}
            }
        }
        let mut reported = FxHashSet::default();
        let users = inventory.units.iter().enumerate().filter(|(_, unit)| unit.role == Role::Rule);
        for (at, unit) in users {
            for (part, (&daughter, &symbol)) in unit.parts.iter().zip(&unit.symbols).enumerate() {
                let Part::Category(tested) = daughter else { continue };
                if part == 0 || symbols.definitions[symbol as usize].is_none() {
                    continue;
                }
                offers[symbol as usize].compare(tested, &mut Vec::new(), &mut |path, value, advice| {
                    let name = path[path.len() - 1];
                    let is_misspelt = grammar.features.get(name).map(|(first, _)| first);
                    if is_idle(value, &unit.parts)
 || path.iter().any(|name| of_types.contains(name))
                        || is_misspelt.is_some_and(|first| misspelt.contains(first))
                        || !reported.insert((symbol, path.to_vec()))
                    {
                        return;
                    }
                    kind.add(|| {
                        let (path, category) = (path.join("."), self.name(at, part));
                        let message = format!(
                            "testing `{path}` here has no effect: no word or rule gives `{category}` that feature"
                        );
                        let mut warning = self.at(at, part, message);
                        warning.help = advice;
                        warning
                    });
                });
            }
        }
        kind
    }
}
