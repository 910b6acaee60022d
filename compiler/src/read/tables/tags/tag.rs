//! Reads one tag, which may nest, join, negate or choose among others.

use std::collections::{BTreeMap, BTreeSet};

use tercet_runtime::{Atom, Name, Value};

use super::features::{Features, Mark, Place, check_number, disjunction};
use super::text::{bracketed, enclosed, split_outside_brackets};
use super::{Problem, TagSet, unimorph};

/// How deep brackets may nest in a tag.
const MOST_DEPTH: usize = 8;

/// What a case with brackets means on a word.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Word {
    /// It is the word's case, and wraps the word's own features.
    Nominal,
    /// It names an argument.
    Verb,
    /// It names an argument if that has a person.
    VerbalNoun,
}

/// Where a tag stands.
#[derive(Clone)]
pub(super) struct Scope {
    word: Word,
    place: Place,
    /// The features of the cases that wrap it.
    wrappers: Vec<Name>,
    depth: usize,
}

impl Scope {
    pub fn of(word: Word) -> Self {
        Self { word, place: Place::default(), wrappers: Vec::new(), depth: 0 }
    }

    fn deeper(&self) -> Result<Self, Problem> {
        match self.depth < MOST_DEPTH {
            true => Ok(Self { depth: self.depth + 1, ..self.clone() }),
            false => Err(Problem::new(format!("the tags nest more than {MOST_DEPTH} deep"))),
        }
    }
}

pub(super) struct TagReader<'a> {
    pub tags: &'a TagSet,
    pub unknown_tags: &'a mut Vec<Name>,
}

impl TagReader<'_> {
    /// Adds `tag` to each of a row's alternatives, and adds to their number if it spans features.
    pub fn add(
        &mut self,
        row: &mut Vec<Features>,
        tag: &str,
        scope: &Scope,
    ) -> Result<(), Problem> {
        if self.tags.is_listed(tag) {
            return self.add_parts(row, tag, scope);
        }
        if unimorph::is_extension(tag) && self.tags.has_feature(tag) {
            add_mark(row, &flag(tag, true), scope);
        }
        match (self.nested(tag)?, &choices(tag)?[..]) {
            (Some((head, inner)), _) => self.add_nested(row, head, inner, scope),
            (None, [only]) if *only == tag => self.add_parts(row, tag, scope),
            (None, choices) => self.add_choices(row, choices, &scope.deeper()?),
        }
    }

    fn add_parts(&mut self, row: &mut [Features], tag: &str, scope: &Scope) -> Result<(), Problem> {
        for part in self.parts(tag) {
            add_mark(row, &self.mark(&part, scope)?, scope);
        }
        Ok(())
    }

    /// The choices that are values of one feature make a disjunction, and the others alternatives.
    fn add_choices(
        &mut self,
        row: &mut Vec<Features>,
        choices: &[&str],
        scope: &Scope,
    ) -> Result<(), Problem> {
        let (before, mut marks) = (std::mem::take(row), BTreeMap::new());
        for choice in choices {
            if self.is_simple(choice) {
                let mark = self.mark(choice, scope)?;
                let key = (mark.feature.clone(), mark.refinement.clone());
                marks.entry(key).or_insert_with(|| mark.clone()).values.extend(mark.values);
            } else {
                let mut chosen = before.clone();
                self.add(&mut chosen, choice, scope)?;
                row.append(&mut chosen);
                check_number(row)?;
            }
        }
        for mark in marks.values() {
            let mut chosen = before.clone();
            add_mark(&mut chosen, mark, scope);
            row.append(&mut chosen);
            check_number(row)?;
        }
        Ok(())
    }

    /// The two halves of a tag like `NOM(3,SG)`. Brackets mean nothing in other tag sets.
    fn nested<'t>(&self, tag: &'t str) -> Result<Option<(&'t str, &'t str)>, Problem> {
        let head = tag.split('(').next().unwrap_or(tag);
        let is_known = head == unimorph::POSSESSOR || unimorph::dimension(head).is_some();
        if is_known && tag.matches('(').count() > tag.matches(')').count() {
            return Err(Problem::new(format!("the bracket in `{tag}` does not close")));
        }
        let is_name = head.starts_with(char::is_uppercase) && !head.contains(char::is_lowercase);
        Ok(bracketed(tag).filter(|_| is_name || head.starts_with('{') || self.tags.is_listed(head)))
    }

    fn add_nested(
        &mut self,
        row: &mut Vec<Features>,
        head: &str,
        inner: &str,
        scope: &Scope,
    ) -> Result<(), Problem> {
        let heads = choices(head)?;
        if heads != [head] {
            let tags = Vec::from_iter(heads.iter().map(|head| format!("{head}({inner})")));
            let tags = Vec::from_iter(tags.iter().map(String::as_str));
            return self.add_choices(row, &tags, &scope.deeper()?);
        }
        let inner = split_outside_brackets(inner, &[';', ',']);
        let is_person = |tag: &str| unimorph::dimension(tag) == Some(unimorph::PERSON);
        let has_person = inner.iter().flat_map(|tag| tag.split(['/', '{', '}'])).any(is_person);
        let is_argument = head == unimorph::POSSESSOR
            || scope.word == Word::Verb
            || scope.word == Word::VerbalNoun && has_person;
        let mut within = Scope { word: Word::Nominal, ..scope.deeper()? };
        if is_argument {
            within.place.is_in_subject |= head == unimorph::SUBJECT && scope.place.path.is_empty();
            within.place.path.push(self.tags.feature(head));
            within.wrappers.clear();
        } else {
            for part in self.parts(head) {
                let mark = self.mark(&part, scope)?;
                add_mark(row, &mark, scope);
                within.wrappers.push(mark.feature);
            }
        }
        let mut tags = inner.into_iter().filter(|tag| !tag.is_empty());
        tags.try_for_each(|tag| self.add(row, tag, &within))
    }

    /// Whether `tag` says something of one feature alone.
    fn is_simple(&self, tag: &str) -> bool {
        self.tags.is_listed(tag)
            || !tag.starts_with('{') && !tag.contains('(') && self.parts(tag).len() == 1
    }

    /// The tags that `+` joins in `tag`. Its cases stay one value, as `IN+ESS` does.
    fn parts(&self, tag: &str) -> Vec<String> {
        let parts = split_outside_brackets(tag, &['+']);
        let is_whole = self.tags.is_listed(tag)
            || self.tags.joined.contains(tag) && unimorph::dimension(tag).is_some()
            || parts.contains(&"")
            || parts.iter().all(|part| unimorph::dimension(part).is_none());
        if is_whole {
            return vec![tag.into()];
        }
        let is_case = |part: &&str| unimorph::dimension(part) == Some(unimorph::CASE);
        let (cases, others): (Vec<_>, Vec<_>) = parts.into_iter().partition(is_case);
        let cases = (!cases.is_empty()).then(|| cases.join("+"));
        others.into_iter().map(String::from).chain(cases).collect()
    }

    /// What a tag without parts says.
    fn mark(&mut self, tag: &str, scope: &Scope) -> Result<Mark, Problem> {
        let Some(mut feature) = self.tags.owner(tag)? else {
            if let Some(inner) = enclosed(tag, "non{", "}") {
                return self.negation(inner, &scope.deeper()?);
            }
            return Ok(match tag.split_at_checked(1) {
                Some((sign @ ("+" | "-"), name)) if !name.is_empty() => flag(name, sign == "+"),
                _ => {
                    self.unknown_tags.push(tag.into());
                    flag(tag, true)
                }
            });
        };
        let values = BTreeSet::from([Value::Atom(self.tags.atom(&feature, tag))]);
        let refinement = unimorph::refinement(tag).map(|it| (it, self.tags.feature(it.feature)));
        let refinement = refinement.filter(|(_, own)| *own != feature);
        // In `ALL(COM(SG))` both cases hold, so the inner one needs a feature of its own.
        while scope.wrappers.contains(&feature) {
            feature = self.tags.feature(&format!("INNER_{feature}"));
        }
        Ok(Mark { feature, values, refinement })
    }

    /// What `non{…}` says of `tag`.
    fn negation(&mut self, tag: &str, scope: &Scope) -> Result<Mark, Problem> {
        let choices = if self.tags.is_listed(tag) { vec![tag] } else { choices(tag)? };
        let are_simple = choices.iter().all(|choice| self.is_simple(choice));
        let marks = choices.iter().map(|choice| self.mark(choice, scope));
        let marks = marks.collect::<Result<Vec<_>, _>>()?;
        let first = marks[0].clone();
        let is_alike = |it: &Mark| it.feature == first.feature && it.refinement == first.refinement;
        if !are_simple || !marks.iter().all(is_alike) {
            let problem = Problem::new(format!("`non{{{tag}}}` negates more than one feature"));
            return Err(problem.help("write the row with the tags that it has"));
        }
        let excluded = disjunction(marks.into_iter().flat_map(|mark| mark.values).collect());
        Ok(Mark { values: BTreeSet::from([Value::Not(Box::new(excluded))]), ..first })
    }
}

fn add_mark(row: &mut [Features], mark: &Mark, scope: &Scope) {
    row.iter_mut().for_each(|features| features.add(&scope.place, mark));
}

fn flag(name: &str, is_set: bool) -> Mark {
    let values = BTreeSet::from([Value::Atom(Atom::Bool(is_set))]);
    Mark { feature: name.into(), values, refinement: None }
}

/// The alternatives in a tag like `NOM/ACC` or `{NOM/ACC}`.
fn choices(tag: &str) -> Result<Vec<&str>, Problem> {
    let choices = split_outside_brackets(enclosed(tag, "{", "}").unwrap_or(tag), &['/', '|']);
    match choices.contains(&"") {
        true => Err(Problem::new(format!("`{tag}` has an empty alternative"))),
        false => Ok(choices),
    }
}
