//! Takes the cells of one row apart: its category, its tags, and its features with their values.

use std::collections::BTreeSet;

use tercet_runtime::{Atom, Name, Value};

use super::features::{Features, Mark, Place, disjunction};
use super::tag::{Scope, TagReader, Word};
use super::text::{enclosed, split_outside_brackets, writable};
use super::unimorph::{self, is_part_of_speech};
use super::{Problem, TagSet};

/// What separates the tags of a table besides `;`.
pub(in crate::read::tables) type Separators = [char];

/// What a row says.
pub(in crate::read::tables) struct Described {
    /// At least one, and nearly always just one.
    pub alternatives: Vec<Value>,
    /// The tags that neither the grammar nor the UniMorph schema knows, and that became flags.
    pub unknown_tags: Vec<Name>,
    /// Whether the category is a feature's tag, for want of a part of speech.
    pub lacks_part_of_speech: bool,
}

/// Gathers what the cells of one row say.
pub(in crate::read::tables) struct Description<'a> {
    tags: &'a TagSet,
    separators: &'a Separators,
    category: Option<Name>,
    alternatives: Vec<Features>,
    unknown_tags: Vec<Name>,
    lacks_part_of_speech: bool,
}

impl<'a> Description<'a> {
    /// A row of `category`. Without one, the category is among the tags.
    pub fn new(tags: &'a TagSet, separators: &'a Separators, category: Option<&str>) -> Self {
        Self {
            tags,
            separators,
            category: category.map(Name::from),
            alternatives: vec![Features::default()],
            unknown_tags: Vec::new(),
            lacks_part_of_speech: false,
        }
    }

    /// Adds tags and `Feature=value` pairs that `;` separates.
    pub fn add_tags(&mut self, cell: &str) -> Result<(), Problem> {
        self.add_all(cell, split_outside_brackets(cell, &[';']))
    }

    /// Adds a cell that lists features in any usual way: `NOM;SG`, `nom sg`, `Case=Nom|Number=Sing`.
    pub fn add_list(&mut self, cell: &str) -> Result<(), Problem> {
        let parts = split_outside_brackets(enclosed(cell, "[", "]").unwrap_or(cell), &[';']);
        let tags = parts.into_iter().flat_map(|part| {
            match part.contains('=') || self.tags.is_listed(part) {
                true => vec![part],
                false => split_outside_brackets(part, &[',', ' ']),
            }
        });
        self.add_all(cell, tags.collect())
    }

    fn add_all(&mut self, cell: &str, written: Vec<&str>) -> Result<(), Problem> {
        let mut tags = Vec::new();
        for tag in written {
            let is_first = tags.is_empty() && self.category.is_none();
            tags.extend(self.separate(tag, is_first));
        }
        let is_pairs = |tag: &str| tag.contains('=') && !self.tags.is_listed(tag);
        let has_space = |tag: &&&str| {
            let outside = tag.split('(').next().unwrap_or(tag);
            outside.contains(char::is_whitespace) && !tag.contains('=') && !self.tags.is_listed(tag)
        };
        if let Some(tag) = tags.iter().find(has_space) {
            let problem = Problem::new(format!("the tag `{tag}` has white space in it"));
            return Err(problem.help("separate tags with `;`"));
        }
        if self.category.is_none() {
            let category = tags.remove(self.category_among(&tags));
            if category.is_empty() || category.contains('=') {
                return Err(Problem::new(format!(
                    "the tags `{cell}` do not start with a category"
                )));
            }
            let is_feature =
                unimorph::dimension(category).is_some() && !is_part_of_speech(category);
            self.lacks_part_of_speech = is_feature
                && !self.tags.categories.contains(category)
                && tags.iter().any(|tag| !tag.is_empty());
            self.category = Some(category.into());
        }
        let kinds = Vec::from_iter(tags.iter().map(|tag| is_pairs(tag)));
        for (tag, is_pairs) in tags.iter().zip(kinds).filter(|(tag, _)| !tag.is_empty()) {
            if is_pairs { self.add_pairs(tag)? } else { self.add_tag(tag, &tags)? }
        }
        Ok(())
    }

    /// The tags that `text` joins. `|` is a boundary between morphemes, as in `N|ABL`, unless it
    /// stands between values of one feature.
    fn separate<'t>(&self, text: &'t str, is_first: bool) -> Vec<&'t str> {
        if self.tags.is_listed(text) || is_first && self.tags.categories.contains(text) {
            return vec![text];
        }
        let mut tags = Vec::new();
        for tag in split_outside_brackets(text, self.separators) {
            let parts = split_outside_brackets(tag, &['|']);
            let owner = |part: &str| self.tags.owner(part).ok().flatten();
            let is_whole = if is_first && tags.is_empty() {
                let is_plain = |part: &&str| is_part_of_speech(part) && !part.contains('.');
                parts.iter().all(is_plain) || !parts.iter().any(|part| is_part_of_speech(part))
            } else {
                let first = owner(parts[0]);
                first.is_some() && parts.iter().all(|part| owner(part) == first)
            };
            match is_whole || tag.contains('=') || parts.contains(&"") {
                true => tags.push(tag),
                false => tags.extend(parts),
            }
        }
        tags
    }

    /// Which of `tags` is the category: the first, unless a later one is the part of speech.
    fn category_among(&self, tags: &[&str]) -> usize {
        let first = tags[0];
        let is_foreign = !first.contains('=')
            && !self.tags.is_listed(first)
            && unimorph::is_foreign_part_of_speech(first);
        if first.is_empty() || is_part_of_speech(first) || self.tags.categories.contains(first) {
            return 0;
        }
        let in_schema = |is_plain: bool| {
            let fits = |tag: &&str| is_part_of_speech(tag) && tag.contains('.') != is_plain;
            tags.iter().position(fits)
        };
        let found = in_schema(true).or(in_schema(false));
        found.filter(|_| !is_foreign).unwrap_or(0)
    }

    /// Adds `tag`, which is one of `all` in its cell.
    fn add_tag(&mut self, tag: &str, all: &[&str]) -> Result<(), Problem> {
        let category = self.category.as_deref().unwrap_or("");
        let word = if !unimorph::is_verb(category) {
            Word::Nominal
        } else if all.iter().chain([&category]).any(|tag| unimorph::is_verbal_noun(tag)) {
            Word::VerbalNoun
        } else {
            Word::Verb
        };
        let mut reader = TagReader { tags: self.tags, unknown_tags: &mut self.unknown_tags };
        reader.add(&mut self.alternatives, tag, &Scope::of(word))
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
                    (None, _) => self.add_tag(part, &[])?,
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
        let mark = Mark { feature: feature.clone(), values, refinement: None };
        self.alternatives.iter_mut().for_each(|features| features.add(&Place::default(), &mark));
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

    pub fn finish(self) -> Result<Described, Problem> {
        let category = self.category.filter(|category| !category.is_empty());
        let category = category.ok_or_else(|| Problem::new("the row has no category"))?;
        let name = (Name::from(Value::NAME), Value::Atom(Atom::Text(category)));
        let mut structures = BTreeSet::new();
        for features in Features::untie(self.alternatives)? {
            let features = features.into_values(self.tags)?;
            structures.insert(Value::Structure([vec![name.clone()], features].concat()));
        }
        Ok(Described {
            alternatives: structures.into_iter().collect(),
            unknown_tags: self.unknown_tags,
            lacks_part_of_speech: self.lacks_part_of_speech,
        })
    }
}
