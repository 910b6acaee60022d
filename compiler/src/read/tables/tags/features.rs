//! The features of one alternative of a row, as its tags add to them.

use std::cmp::Ordering;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use tercet_runtime::{Atom, Name, Value};

use super::text::spell;
use super::unimorph::Refinement;
use super::{Problem, RESERVED, TagSet};
use crate::model::walk::each_value;

/// The most alternatives that tags like `PST/IPFV`, which span features, may give one row.
const MOST_ALTERNATIVES: usize = 256;

type Path = Vec<Name>;

/// What a tag or a cell says of one feature.
#[derive(Clone)]
pub(super) struct Mark {
    pub feature: Name,
    /// The values of its disjunction.
    pub values: BTreeSet<Value>,
    /// With the grammar's spelling of its feature.
    pub refinement: Option<(Refinement, Name)>,
}

/// The structure that a tag describes: the word, or one of its arguments.
#[derive(Clone, Default)]
pub(super) struct Place {
    pub path: Path,
    /// Whether the path starts with the subject, whose features are also the word's own.
    pub is_in_subject: bool,
}

/// The values at one path.
#[derive(Clone)]
struct Said {
    /// 0, or the rank of the refinement that stands in for a value.
    rank: usize,
    values: BTreeSet<Value>,
    /// The path that its first tag is about. One tag may give values to several paths.
    origin: Path,
}

#[derive(Clone, Default)]
pub(super) struct Features(BTreeMap<Path, Said>);

pub(super) fn check_number(alternatives: &[Features]) -> Result<(), Problem> {
    if alternatives.len() <= MOST_ALTERNATIVES {
        return Ok(());
    }
    let message = format!("the row has more than {MOST_ALTERNATIVES} alternatives");
    Err(Problem::new(message).help("write it as several rows"))
}

pub(super) fn disjunction(values: BTreeSet<Value>) -> Value {
    match <[Value; 1]>::try_from(Vec::from_iter(values)) {
        Ok([only]) => only,
        Err(several) => Value::Or(None, several),
    }
}

impl Features {
    pub fn add(&mut self, place: &Place, mark: &Mark) {
        let at = |structure: &[Name], feature: &Name| {
            [structure, std::slice::from_ref(feature)].concat()
        };
        let origin = at(&place.path, mark.refinement.as_ref().map_or(&mark.feature, |it| &it.1));
        let own = place.is_in_subject.then(|| &place.path[1..]);
        for structure in [&place.path[..]].into_iter().chain(own) {
            let mut say = |feature, rank, values| {
                self.say(at(structure, feature), Said { rank, values, origin: origin.clone() })
            };
            let Some((refinement, feature)) = &mark.refinement else {
                say(&mark.feature, 0, mark.values.clone());
                continue;
            };
            let value = |value: &Value| match refinement.is_flag {
                true => Value::Atom(Atom::Bool(!matches!(value, Value::Not(_)))),
                false => value.clone(),
            };
            say(feature, 0, mark.values.iter().map(value).collect());
            say(&mark.feature, refinement.rank, mark.values.clone());
        }
    }

    fn say(&mut self, path: Path, said: Said) {
        match self.0.entry(path) {
            Entry::Vacant(entry) => _ = entry.insert(said),
            Entry::Occupied(mut entry) => match said.rank.cmp(&entry.get().rank) {
                Ordering::Less => _ = entry.insert(said),
                Ordering::Equal => entry.get_mut().values.extend(said.values),
                Ordering::Greater => {}
            },
        }
    }

    /// Multiplies out each disjunction that stands at several paths, so that they choose alike:
    /// in `NOM(1/3)` the verb's own person is that of its subject.
    pub fn untie(mut waiting: Vec<Self>) -> Result<Vec<Self>, Problem> {
        let mut done = Vec::new();
        while let Some(features) = waiting.pop() {
            let are_tied = |a: &Said, b: &Said| a.origin == b.origin && a.values == b.values;
            let all = || features.0.values().filter(|said| said.values.len() > 1);
            let Some(tied) = all().find(|a| all().filter(|b| are_tied(a, b)).count() > 1) else {
                done.push(features);
                check_number(&done)?;
                continue;
            };
            for value in &tied.values {
                let mut chosen = features.clone();
                for said in chosen.0.values_mut().filter(|said| are_tied(said, tied)) {
                    said.values = BTreeSet::from([value.clone()]);
                }
                waiting.push(chosen);
                check_number(&waiting)?;
            }
        }
        Ok(done)
    }

    /// The features of the structure, sorted, if the grammar allows their values.
    pub fn into_values(self, tags: &TagSet) -> Result<Vec<(Name, Value)>, Problem> {
        let mut features = Vec::new();
        for (path, said) in self.0 {
            if let Some(name) = RESERVED.iter().find(|name| ***name == *path[0]) {
                return Err(Problem::new(format!("a row cannot set the feature `{name}`")));
            }
            let (value, mut outcome) = (disjunction(said.values), Ok(()));
            each_value(&value, &mut |value| {
                if let (Value::Atom(atom), Ok(())) = (value, &outcome) {
                    outcome = tags.admit(&path[path.len() - 1], atom, &spell(atom));
                }
            });
            outcome?;
            insert(&mut features, &path, value)?;
        }
        Ok(features)
    }
}

/// Puts `value` at `path`, which comes after all paths in `features`.
fn insert(features: &mut Vec<(Name, Value)>, path: &[Name], value: Value) -> Result<(), Problem> {
    let (name, rest) = (&path[0], &path[1..]);
    if rest.is_empty() {
        features.push((name.clone(), value));
        return Ok(());
    }
    if features.last().is_none_or(|(last, _)| last != name) {
        features.push((name.clone(), Value::Structure(Vec::new())));
    }
    match features.last_mut() {
        Some((_, Value::Structure(inner))) => insert(inner, rest, value),
        _ => Err(Problem::new(format!("`{name}` has both a value and features in brackets"))),
    }
}
