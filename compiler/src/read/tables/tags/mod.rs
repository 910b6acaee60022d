//! Turns the tags and feature cells of a row into descriptions.
//!
//! A row becomes structures whose first feature is the name, and whose other features and
//! disjunctions are sorted, so that rows that say the same are equal.
//!
//! A [`Description`] takes the cells apart. Each [`tag`] is read with the help of the [`TagSet`],
//! and gathers in the row's [`features`].

mod description;
mod features;
mod tag;
mod text;
mod unimorph;

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_runtime::{Atom, Name, Value};

use super::Problem;
use crate::model::Grammar;
use crate::model::walk::category_name;
pub(super) use description::{Described, Description, Separators};
pub(super) use text::spell;
use text::{integer, writable};
pub(super) use unimorph::is_part_of_speech;

/// The features that a row cannot set by a tag.
const RESERVED: [&str; 3] = [Value::NAME, Value::SLASH, "LEMMA"];

/// What the grammar says about features and their values.
#[derive(Debug, Default)]
pub(super) struct TagSet {
    /// The values of each closed feature.
    closed: FxHashMap<Name, Vec<Atom>>,
    /// The closed features that list each spelling, with the value that it spells.
    listed: FxHashMap<String, Vec<(Name, Atom)>>,
    /// The spellings of the grammar's features, by their upper case.
    spellings: FxHashMap<String, Vec<Name>>,
    /// The grammar's values that have a `+`. A tag that is spelt so is not taken apart.
    joined: FxHashSet<Name>,
    /// The names of the grammar's categories.
    categories: FxHashSet<Name>,
}

impl TagSet {
    pub fn new(grammar: &Grammar) -> Self {
        let mut tags = Self::default();
        for (feature, set) in &grammar.value_sets {
            tags.closed.insert(feature.clone(), set.values.clone());
            for atom in set.values.iter().filter(|_| !RESERVED.contains(&&**feature)) {
                let owners = tags.listed.entry(spell(atom)).or_default();
                if owners.iter().all(|(owner, _)| owner != feature) {
                    owners.push((feature.clone(), atom.clone()));
                }
            }
        }
        for feature in grammar.value_sets.keys().chain(grammar.features.keys()) {
            let spellings = tags.spellings.entry(feature.to_uppercase()).or_default();
            spellings.push(feature.clone());
        }
        tags.joined.extend(grammar.atoms.keys().filter_map(|(_, atom)| match atom {
            Atom::Text(text) if text.contains('+') => Some(text.clone()),
            _ => None,
        }));
        tags.categories.extend(grammar.descriptions.iter().map(|it| category_name(it).into()));
        tags
    }

    /// The feature for a name whose letter case means nothing: as the grammar spells it, or else in
    /// upper case.
    pub fn feature(&self, name: &str) -> Name {
        let name = writable(name);
        let upper = name.to_uppercase();
        let Some(spellings) = self.spellings.get(&upper) else {
            return upper.into();
        };
        let exact = spellings.iter().find(|spelling| ***spelling == name);
        exact.unwrap_or(&spellings[0]).clone()
    }

    fn is_listed(&self, tag: &str) -> bool {
        self.listed.contains_key(tag)
    }

    /// Whether the grammar has a feature that is spelt just so.
    fn has_feature(&self, name: &str) -> bool {
        let spellings = self.spellings.get(&name.to_uppercase());
        spellings.is_some_and(|all| all.iter().any(|spelling| &**spelling == name))
    }

    /// The value that `feature`'s `%values` spell as `text`.
    fn listed_value(&self, feature: &str, text: &str) -> Option<Atom> {
        let owners = self.listed.get(text)?;
        let found = owners.iter().find(|(owner, _)| &**owner == feature);
        found.map(|(_, atom)| atom.clone())
    }

    /// What `text` spells as a value of `feature`, whether that can have it or not.
    fn atom(&self, feature: &str, text: &str) -> Atom {
        self.listed_value(feature, text).unwrap_or_else(|| match text {
            "+" | "True" | "TRUE" | "true" => Atom::Bool(true),
            "-" | "False" | "FALSE" | "false" => Atom::Bool(false),
            _ => integer(text).map_or_else(|| Atom::Text(text.into()), Atom::Int),
        })
    }

    /// Checks that `feature` can have `atom`, which is written as `text`.
    fn admit(&self, feature: &str, atom: &Atom, text: &str) -> Result<(), Problem> {
        let Some(values) = self.closed.get(feature).filter(|values| !values.contains(atom)) else {
            return Ok(());
        };
        let mut shown: Vec<String> = values.iter().take(20).map(spell).collect();
        shown.extend((values.len() > 20).then(|| "…".into()));
        let problem = Problem::new(format!("`{text}` is not a value of `{feature}`"));
        Err(problem.help(format!("`%values {feature}` lists {}", shown.join(" "))))
    }

    /// `text` as a value of `feature`.
    fn value(&self, feature: &str, text: &str) -> Result<Value, Problem> {
        let atom = self.atom(feature, text);
        self.admit(feature, &atom, text)?;
        Ok(Value::Atom(atom))
    }

    /// The feature that `tag` is a value of, by `%values` or else by the UniMorph schema.
    fn owner(&self, tag: &str) -> Result<Option<Name>, Problem> {
        let dimension = unimorph::dimension(tag).map(|name| self.feature(name));
        let Some(owners) = self.listed.get(tag) else { return Ok(dimension) };
        let preferred = owners.iter().find(|owner| Some(&owner.0) == dimension.as_ref());
        match (&owners[..], preferred) {
            ([(feature, _)], _) | (_, Some((feature, _))) => Ok(Some(feature.clone())),
            _ => {
                let (first, second) = (&owners[0].0, &owners[1].0);
                let message = format!("`{tag}` is a value of both `{first}` and `{second}`");
                let help = format!("write `{first}={tag}` or `{second}={tag}` in the row");
                Err(Problem::new(message).help(help))
            }
        }
    }
}
