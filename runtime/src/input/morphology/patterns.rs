//! Applies one spelling rule to one form, in either direction.

use std::str::Chars;

use super::lowered;
use crate::archive::layout::{ArchivedSpelling, Letter, Pattern};
use crate::ids::{narrow, wide};

/// A view of a grammar's spelling rules.
#[derive(Clone, Copy)]
pub(crate) struct Patterns<'a> {
    spelling: &'a ArchivedSpelling,
    patterns: &'a [Pattern],
}

/// The place of a word in the tables of irregular forms.
#[derive(Clone, Copy, Debug)]
pub(super) struct Listed(u32);

/// The letter that each variable of a pattern stands for.
type Bindings = Vec<(u32, char)>;

impl<'a> Patterns<'a> {
    pub fn new(spelling: &'a ArchivedSpelling) -> Self {
        Self { spelling, patterns: &spelling.patterns }
    }

    /// The most spelling rules in one word.
    pub fn max_rules(&self) -> u32 {
        self.spelling.max_rules.to_native()
    }

    /// Whether `rule` is a prefix rule. In an entry of several words, prefixes go on the first
    /// word and all other rules on the last.
    pub fn is_prefix(&self, rule: u32) -> bool {
        self.of_rule(rule).next().is_some_and(|first| self.patterns[wide(first)].is_prefix != 0)
    }

    fn of_rule(&self, rule: u32) -> std::ops::Range<u32> {
        let start = self.patterns.partition_point(|pattern| pattern.rule < rule);
        let count = self.patterns[start..].partition_point(|pattern| pattern.rule == rule);
        narrow(start)..narrow(start + count)
    }

    pub(super) fn listed(&self, word: &str) -> Option<Listed> {
        self.spelling.words.view().find(word).map(Listed)
    }

    /// The rule and the stem of each line that has `form` as its irregular form.
    pub(super) fn stems(self, form: Listed) -> impl Iterator<Item = (u32, &'a str)> {
        let lines = self.spelling.stems.get(form.0).iter();
        lines.map(move |&[rule, stem]| (rule, self.spelling.words.get(stem)))
    }

    /// The irregular forms that `rule` makes of `stem`.
    pub(super) fn forms(self, stem: Listed, rule: u32) -> impl Iterator<Item = &'a str> {
        let lines = self.spelling.forms.get(stem.0).iter().filter(move |line| line[0] == rule);
        lines.map(move |&[_, form]| self.spelling.words.get(form))
    }

    /// Calls `found` with the rule and the stem of each pattern that can have made `form`, as far
    /// as its rule `is_wanted`.
    pub(super) fn undo(
        &self,
        form: &str,
        is_wanted: impl Fn(u32) -> bool,
        mut found: impl FnMut(u32, &str),
    ) {
        let last = form.chars().next_back().map(|letter| Pattern::key(letter, false));
        let first = form.chars().next().map(|letter| Pattern::key(letter, true));
        let by_edge: &[[u32; 2]] = &self.spelling.by_edge;
        let (mut stem, mut bindings) = (String::new(), Bindings::new());
        for key in [last, first, Some(Pattern::ANYWHERE)].into_iter().flatten() {
            let from = by_edge.partition_point(|pair| pair[0] < key);
            for &[_, number] in by_edge[from..].iter().take_while(|pair| pair[0] == key) {
                let pattern = self.patterns.get(wide(number));
                let Some(pattern) = pattern.filter(|pattern| is_wanted(pattern.rule)) else {
                    continue;
                };
                let ([to, from], is_prefix) = (self.sides(number), pattern.is_prefix != 0);
                if let Some(rest) = self.strip(form, from, is_prefix, &mut bindings)
                    && attach(rest, to, is_prefix, &bindings, &mut stem).is_some()
                {
                    found(pattern.rule, &stem);
                }
            }
        }
    }

    /// How `rule` spells `stem`: by an irregular form, or else by its last pattern that matches.
    ///
    /// `seen` is what the word was found to have at this point. It decides where the rule leaves
    /// a choice: among several irregular forms, or for a variable that only the surface has.
    pub fn inflect(&self, rule: u32, stem: &str, seen: &str) -> Option<String> {
        if let Some(listed) = self.listed(&lowered(stem))
            && let Some(first) = self.forms(listed, rule).next()
        {
            return Some(self.forms(listed, rule).find(|&it| it == seen).unwrap_or(first).into());
        }
        let (mut form, mut bindings) = (String::new(), Bindings::new());
        self.of_rule(rule).rev().find_map(|number| {
            let [from, to] = self.sides(number);
            let is_prefix = self.patterns[wide(number)].is_prefix != 0;
            let rest = self.strip(stem, from, is_prefix, &mut bindings)?;
            Some(match attach(rest, to, is_prefix, &bindings, &mut form) {
                Some(()) => std::mem::take(&mut form),
                None => seen.into(),
            })
        })
    }

    fn sides(&self, pattern: u32) -> [&'a [Letter]; 2] {
        [0, 1].map(|side| self.spelling.letters.get(pattern * 2 + side))
    }

    /// What is left of `form` after `letters`, if it has them at its edge.
    fn strip<'f>(
        &self,
        form: &'f str,
        letters: &[Letter],
        is_prefix: bool,
        bindings: &mut Bindings,
    ) -> Option<&'f str> {
        bindings.clear();
        let mut rest: Chars = form.chars();
        for letter in letters {
            let found = if is_prefix { rest.next()? } else { rest.next_back()? };
            let fits = match spelt(*letter, bindings) {
                Some(expected) => expected == found,
                None => {
                    bindings.push((letter.variable, found));
                    self.spelling.sets.get(letter.value).contains(super::lower(found))
                }
            };
            if !fits {
                return None;
            }
        }
        Some(rest.as_str())
    }
}

/// The character of `letter`, unless it is a variable without one.
fn spelt(letter: Letter, bindings: &Bindings) -> Option<char> {
    let bound = || bindings.iter().find(|binding| binding.0 == letter.variable);
    letter.character().or_else(|| Some(bound()?.1))
}

/// Writes `rest` with `letters` at its edge to `form`. `None` if a variable has no letter.
fn attach(
    rest: &str,
    letters: &[Letter],
    is_prefix: bool,
    bindings: &Bindings,
    form: &mut String,
) -> Option<()> {
    form.clear();
    if is_prefix {
        for &letter in letters {
            form.push(spelt(letter, bindings)?);
        }
        form.push_str(rest);
    } else {
        form.push_str(rest);
        for &letter in letters.iter().rev() {
            form.push(spelt(letter, bindings)?);
        }
    }
    Some(())
}
