//! Turns the tags and feature cells of a row into descriptions.
//!
//! A row becomes structures whose first feature is the name, and whose other features and
//! disjunctions are sorted, so that rows that say the same are equal.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use tercet_runtime::{Atom, Name, Value};

use super::{Problem, unimorph};
use crate::model::Grammar;

/// The most alternatives that tags like `PST/IPFV`, which span features, may give one row.
const MOST_ALTERNATIVES: usize = 256;

/// The features that a row cannot set by a tag.
const RESERVED: [&str; 3] = [Value::NAME, Value::SLASH, "LEMMA"];

/// The features of a row, each with the values of its disjunction.
type Features = BTreeMap<Name, BTreeSet<Value>>;

/// What the grammar says about features and their values.
#[derive(Debug, Default)]
pub(super) struct TagSet {
    /// The values of each closed feature.
    closed: FxHashMap<Name, Vec<Atom>>,
    /// The closed features that list each spelling, with the value that it spells.
    listed: FxHashMap<String, Vec<(Name, Atom)>>,
    /// The spellings of the grammar's features, by their upper case.
    spellings: FxHashMap<String, Vec<Name>>,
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

    /// The value that `feature`'s `%values` spell as `text`.
    fn listed_value(&self, feature: &str, text: &str) -> Option<Atom> {
        let owners = self.listed.get(text)?;
        let found = owners.iter().find(|(owner, _)| &**owner == feature);
        found.map(|(_, atom)| atom.clone())
    }

    /// `text` as a value of `feature`.
    fn value(&self, feature: &str, text: &str) -> Result<Value, Problem> {
        if let Some(atom) = self.listed_value(feature, text) {
            return Ok(Value::Atom(atom));
        }
        let atom = match text {
            "+" | "True" | "TRUE" | "true" => Atom::Bool(true),
            "-" | "False" | "FALSE" | "false" => Atom::Bool(false),
            _ => integer(text).map_or_else(|| Atom::Text(text.into()), Atom::Int),
        };
        match self.closed.get(feature) {
            Some(values) if !values.contains(&atom) => {
                let mut shown: Vec<String> = values.iter().take(20).map(spell).collect();
                shown.extend((values.len() > 20).then(|| "…".into()));
                let problem = Problem::new(format!("`{text}` is not a value of `{feature}`"));
                Err(problem.help(format!("`%values {feature}` lists {}", shown.join(" "))))
            }
            _ => Ok(Value::Atom(atom)),
        }
    }

    /// The feature and the value that a tag stands for.
    fn resolve(&self, tag: &str) -> Result<(Name, Value), Problem> {
        let dimension = || unimorph::dimension(tag).map(|name| self.feature(name));
        if let Some(owners) = self.listed.get(tag) {
            let dimension = dimension();
            let preferred = |owner: &&(Name, Atom)| Some(&owner.0) == dimension.as_ref();
            return match (&owners[..], owners.iter().find(preferred)) {
                ([(feature, atom)], _) | (_, Some((feature, atom))) => {
                    Ok((feature.clone(), Value::Atom(atom.clone())))
                }
                _ => {
                    let (first, second) = (&owners[0].0, &owners[1].0);
                    let message = format!("`{tag}` is a value of both `{first}` and `{second}`");
                    let help = format!("write `{first}={tag}` or `{second}={tag}` in the row");
                    Err(Problem::new(message).help(help))
                }
            };
        }
        if let Some(inner) = enclosed(tag, "non{", "}").filter(|inner| !inner.contains('{')) {
            let (feature, value) = self.resolve(inner)?;
            return Ok((feature, Value::Not(Box::new(value))));
        }
        let (feature, text) = match (dimension(), tag.split_at_checked(1)) {
            (Some(feature), _) => (feature, tag),
            (_, Some((sign @ ("+" | "-"), name))) if !name.is_empty() => (name.into(), sign),
            _ => (tag.into(), "True"),
        };
        let value = self.value(&feature, text)?;
        Ok((feature, value))
    }
}

/// Gathers what the cells of one row say.
pub(super) struct Description<'a> {
    tags: &'a TagSet,
    category: Option<Name>,
    alternatives: Vec<Features>,
}

impl<'a> Description<'a> {
    /// A row of `category`. Without one, the first tag is the category.
    pub fn new(tags: &'a TagSet, category: Option<&str>) -> Self {
        Self { tags, category: category.map(Name::from), alternatives: vec![Features::new()] }
    }

    /// Adds tags and `Feature=value` pairs that `;` separates.
    pub fn add_tags(&mut self, cell: &str) -> Result<(), Problem> {
        for tag in split_outside_brackets(cell, &[';']) {
            if tag.contains(char::is_whitespace) && !tag.contains('=') && !self.is_listed(tag) {
                let problem = Problem::new(format!("the tag `{tag}` has white space in it"));
                return Err(problem.help("separate tags with `;`"));
            }
            if self.category.is_none() {
                if tag.is_empty() || tag.contains('=') {
                    let message = format!("the tags `{cell}` do not start with a category");
                    return Err(Problem::new(message));
                }
                self.category = Some(tag.into());
            } else if tag.contains('=') && !self.is_listed(tag) {
                self.add_pairs(tag)?;
            } else if !tag.is_empty() {
                self.add_tag(tag)?;
            }
        }
        Ok(())
    }

    /// Adds a cell that lists features in any usual way: `NOM;SG`, `nom sg`, `Case=Nom|Number=Sing`.
    pub fn add_list(&mut self, cell: &str) -> Result<(), Problem> {
        for part in split_outside_brackets(enclosed(cell, "[", "]").unwrap_or(cell), &[';']) {
            if part.contains('=') || self.is_listed(part) {
                self.add_tags(part)?;
                continue;
            }
            for tag in split_outside_brackets(part, &[',', ' ']) {
                self.add_tags(tag)?;
            }
        }
        Ok(())
    }

    fn is_listed(&self, tag: &str) -> bool {
        self.tags.listed.contains_key(tag)
    }

    fn add_tag(&mut self, tag: &str) -> Result<(), Problem> {
        let choices = match self.is_listed(tag) {
            true => vec![tag],
            false => split_outside_brackets(enclosed(tag, "{", "}").unwrap_or(tag), &['/', '|']),
        };
        let mut features = Features::new();
        for choice in choices {
            if choice.is_empty() {
                return Err(Problem::new(format!("`{tag}` has an empty alternative")));
            }
            let (feature, value) = self.tags.resolve(choice)?;
            features.entry(feature).or_default().insert(value);
        }
        if self.alternatives.len() * features.len() > MOST_ALTERNATIVES {
            let message = format!("the row has more than {MOST_ALTERNATIVES} alternatives");
            return Err(Problem::new(message).help("write it as several rows"));
        }
        let before = std::mem::take(&mut self.alternatives);
        for (feature, values) in features {
            for mut alternative in before.iter().cloned() {
                let known = alternative.entry(feature.clone()).or_default();
                known.extend(values.iter().cloned());
                self.alternatives.push(alternative);
            }
        }
        Ok(())
    }

    /// Adds pairs such as `Case=Acc,Nom|Number=Sing` or `CASE=(nom|acc), NUM=sg, +DEF`.
    fn add_pairs(&mut self, text: &str) -> Result<(), Problem> {
        let mut text = text.to_owned();
        for sign in ["=", "|", ",", "/"] {
            text = text.split(sign).map(str::trim).collect::<Vec<_>>().join(sign);
        }
        for group in split_outside_brackets(&text, &[' ']) {
            // Within a group, a part without `=` is another value of the feature before it.
            let mut feature = None;
            for part in split_outside_brackets(group, &['|', ',']) {
                match (part.split_once('='), &feature) {
                    _ if part.is_empty() => {}
                    (Some((name, values)), _) => feature = Some(self.add_pair(name, values)?),
                    (None, Some(feature)) if !part.starts_with(['+', '-']) => {
                        self.add_values(feature, part)?;
                    }
                    (None, _) => self.add_tag(part)?,
                }
            }
        }
        Ok(())
    }

    /// Adds `name=values`, and returns the feature that `name` stands for.
    pub fn add_pair(&mut self, name: &str, values: &str) -> Result<Name, Problem> {
        let feature = Name::from(writable(name));
        if feature.is_empty() || values.is_empty() || values.contains('=') {
            let message = format!("`{name}={values}` is not a feature with a value");
            return Err(Problem::new(message));
        }
        self.add_values(&feature, values)?;
        Ok(feature)
    }

    /// Adds a value, a disjunction such as `nom|acc`, or the negation of either.
    pub fn add_values(&mut self, feature: &Name, cell: &str) -> Result<(), Problem> {
        let mut values = BTreeSet::new();
        if let Some(atom) = self.tags.listed_value(feature, cell) {
            values.insert(Value::Atom(atom));
        } else if matches!(cell, "n/a" | "N/A" | "NaN") {
            let problem =
                Problem::new(format!("`{cell}` may or may not be a value of `{feature}`"));
            return Err(problem.help("leave the cell empty for no value, or put a value in `'…'`"));
        } else if let Some(inner) = enclosed(cell, "~(", ")") {
            let excluded = disjunction(self.choices(feature, inner)?);
            values.insert(Value::Not(Box::new(excluded)));
        } else {
            values = self.choices(feature, enclosed(cell, "(", ")").unwrap_or(cell))?;
        }
        for alternative in &mut self.alternatives {
            let known = alternative.entry(feature.clone()).or_default();
            known.extend(values.iter().cloned());
        }
        Ok(())
    }

    fn choices(&self, feature: &str, text: &str) -> Result<BTreeSet<Value>, Problem> {
        let value = |choice: &str| match choice.strip_prefix('~') {
            _ if choice.is_empty() => {
                let message = format!("`{text}` has an empty alternative for `{feature}`");
                Err(Problem::new(message))
            }
            Some(excluded) if !excluded.is_empty() => {
                Ok(Value::Not(Box::new(self.tags.value(feature, excluded)?)))
            }
            _ => match enclosed(choice, "'", "'") {
                Some(quoted) if !self.tags.closed.contains_key(feature) => Ok(Value::text(quoted)),
                quoted => self.tags.value(feature, quoted.unwrap_or(choice)),
            },
        };
        let choices = match enclosed(text, "'", "'") {
            Some(inner) if !inner.contains('\'') => vec![text],
            _ => split_outside_brackets(text, &['|', '/', ',']),
        };
        choices.into_iter().map(value).collect()
    }

    /// The alternatives of the row: at least one, and nearly always just one.
    pub fn finish(self) -> Result<Vec<Value>, Problem> {
        let category = self.category.filter(|category| !category.is_empty());
        let category = category.ok_or_else(|| Problem::new("the row has no category"))?;
        let mut structures = BTreeSet::new();
        for features in self.alternatives {
            if let Some(name) = RESERVED.iter().find(|name| features.contains_key(**name)) {
                return Err(Problem::new(format!("a row cannot set the feature `{name}`")));
            }
            let name = (Value::NAME.into(), Value::Atom(Atom::Text(category.clone())));
            let features = (features.into_iter()).map(|(name, set)| (name, disjunction(set)));
            structures.insert(Value::Structure([name].into_iter().chain(features).collect()));
        }
        Ok(structures.into_iter().collect())
    }
}

fn disjunction(values: BTreeSet<Value>) -> Value {
    match <[Value; 1]>::try_from(Vec::from_iter(values)) {
        Ok([only]) => only,
        Err(several) => Value::Or(None, several),
    }
}

/// The integer that `text` spells. Data frames write `3` as `3.0` in a column that has gaps.
fn integer(text: &str) -> Option<i64> {
    let digits = match text.split_once('.') {
        Some((whole, zeros)) if !zeros.is_empty() && zeros.bytes().all(|byte| byte == b'0') => {
            whole
        }
        _ => text,
    };
    digits.parse().ok().filter(|number: &i64| number.to_string() == digits)
}

/// An atom as a tag spells it.
fn spell(atom: &Atom) -> String {
    match atom {
        Atom::Text(text) => text.to_string(),
        Atom::Int(number) => number.to_string(),
        Atom::Bool(true) => "True".into(),
        Atom::Bool(false) => "False".into(),
        _ => "None".into(),
    }
}

/// A feature name that a grammar can write: `Number[psor]` is `Number_psor`.
fn writable(name: &str) -> String {
    let parts = name.split(|c: char| c.is_whitespace() || "[]()<>\"'=,".contains(c));
    let parts: Vec<&str> = parts.filter(|part| !part.is_empty()).collect();
    parts.join("_")
}

fn enclosed<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    text.strip_prefix(open)?.strip_suffix(close)
}

/// The trimmed parts of `text` between separators that no bracket encloses.
fn split_outside_brackets<'a>(text: &'a str, separators: &[char]) -> Vec<&'a str> {
    let split = |brackets: bool| {
        let mut depth = 0usize;
        let parts = text.split(|character| {
            match character {
                '(' | '{' | '[' if brackets => depth += 1,
                ')' | '}' | ']' => depth = depth.saturating_sub(1),
                _ => {}
            }
            depth == 0 && separators.contains(&character)
        });
        (parts.map(str::trim).collect(), depth)
    };
    // A bracket that never closes, as in the tag `$(`, is an ordinary character.
    match split(true) {
        (parts, 0) => parts,
        _ => split(false).0,
    }
}
