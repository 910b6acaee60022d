//! The types and features that a grammar mentions, and the first use of each that lacks a definition.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use tercet_runtime::Name;

use crate::source::Fault;
use crate::source::Position;

/// The most faults that get a suggestion, which compares a name with all others.
const MOST_SUGGESTIONS: usize = 50;

/// Names of one kind. Each has one allocation, which all its uses share.
#[derive(Default)]
pub(super) struct Table {
    entries: IndexMap<Name, Standing, FxBuildHasher>,
}

#[derive(Clone)]
enum Standing {
    Defined,
    /// Where the name is first used, and words that say in what.
    Used(Position, String),
}

#[derive(Default)]
pub(super) struct Names {
    pub types: Table,
    pub features: Table,
    /// The features that no type introduces, and that were ignored with a warning.
    pub idle_features: FxHashSet<Name>,
}

impl Table {
    /// Records that `name` is defined.
    pub fn define(&mut self, name: &str) -> Name {
        if let Some((_, name, standing)) = self.entries.get_full_mut(name) {
            *standing = Standing::Defined;
            return name.clone();
        }
        let name = Name::from(name);
        self.entries.insert(name.clone(), Standing::Defined);
        name
    }

    /// Records a use of `name`. If it is the first mention, `place` is asked where it is.
    pub fn mention(&mut self, name: &str, place: impl FnOnce() -> (Position, String)) -> Name {
        if let Some((name, _)) = self.entries.get_key_value(name) {
            return name.clone();
        }
        let (name, (position, context)) = (Name::from(name), place());
        self.entries.insert(name.clone(), Standing::Used(position, context));
        name
    }

    /// The shared `name`, if it is defined.
    pub fn defined(&self, name: &str) -> Option<Name> {
        let (name, standing) = self.entries.get_key_value(name)?;
        matches!(standing, Standing::Defined).then(|| name.clone())
    }

    /// A fault for each name that is used and not defined.
    fn undefined(&self, describe: impl Fn(&str, &str) -> String) -> Vec<Fault> {
        let defined =
            self.entries.iter().filter(|(_, standing)| matches!(standing, Standing::Defined));
        let mut faults = Vec::new();
        for (name, standing) in &self.entries {
            if let Standing::Used(position, context) = standing {
                let fault = Fault::new(*position, describe(name, context));
                faults.push(match faults.len() {
                    ..MOST_SUGGESTIONS => {
                        suggest(fault, name, defined.clone().map(|(name, _)| &**name))
                    }
                    _ => fault,
                });
            }
        }
        faults
    }
}

impl Names {
    /// The number of names of all kinds.
    pub fn count(&self) -> usize {
        self.types.entries.len() + self.features.entries.len() + self.idle_features.len()
    }

    /// The same names in new allocations, so that two threads do not count uses of the same one.
    pub fn copy(&self) -> Self {
        let copy = |table: &Table| {
            let entries = table.entries.iter();
            Table { entries: entries.map(|(name, it)| (Name::from(&**name), it.clone())).collect() }
        };
        let idle_features = self.idle_features.clone();
        Self { types: copy(&self.types), features: copy(&self.features), idle_features }
    }

    /// The feature that is spelt `name` in any case, if a type introduces it.
    pub fn introduced(&self, name: &str) -> Option<Name> {
        self.features.defined(&name.to_uppercase())
    }

    /// The path of `features`, or the first of them that no type introduces.
    pub fn path<'f>(&self, features: &'f [String]) -> Result<Vec<Name>, &'f str> {
        features.iter().map(|name| self.introduced(name).ok_or(&**name)).collect()
    }

    /// The undefined types and features, in the order of their first uses.
    pub fn faults(&self) -> Vec<Fault> {
        let mut faults =
            (self.types).undefined(|name, context| format!("undefined type `{name}` {context}"));
        faults.extend(self.features.undefined(|name, context| {
            format!("no type introduces the feature `{name}` {context}")
        }));
        faults.sort_by_key(|fault| fault.position);
        faults
    }
}

/// Adds the nearest of the `known` names to a fault about `name`, if one is near.
pub(super) fn suggest<'a>(fault: Fault, name: &str, known: impl Iterator<Item = &'a str>) -> Fault {
    const LONGEST: usize = 100;
    let most = (name.len() / 4).clamp(1, 3);
    let near = known
        .filter(|known| name.len() <= LONGEST && known.len().abs_diff(name.len()) <= most)
        .map(|known| (strsim::osa_distance(name, known), known))
        .filter(|&(distance, _)| distance <= most && distance < name.len());
    match near.min() {
        Some((_, known)) => fault.help(format!("did you mean `{known}`?")),
        None => fault,
    }
}
