//! Undoes spelling rules: finds the stems of a word, and the rules that lead from each to it.
//!
//! The search goes inward from the word, a rule at a time. All the forms that one sequence of rules
//! leaves make one *state*, and each keeps one way back, so a sequence of rules leads from a stem
//! to the word at most once, however many spellings lie between them.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

pub use crate::archive::layout::morphology::*;
use crate::archive::{Grammar, InvalidSettings, Prepared};

/// The most forms that are tried for one word.
const MAX_FORMS: usize = 8192;

/// About the most bytes that the forms of a very long word may take.
const MAX_BYTES: usize = 1 << 24;

/// The ways in which a word can be spelt from stems.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Analysis {
    /// The word itself, then the forms that are stems or lead from one. A spelling can repeat.
    pub forms: Vec<String>,
    /// The steps between forms, by ascending `to`.
    pub steps: Vec<Step>,
    /// Whether the word had too many forms to try them all, so that analyses may be missing.
    pub truncated: bool,
}

/// A rule turns `forms[from]` into `forms[to]`, and `from > to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// The form nearer to the stem.
    pub from: usize,
    /// The form nearer to the word.
    pub to: usize,
    /// The index of the rule among the lexical rules.
    pub rule: u32,
}

/// Indexed spelling rules, which threads can share.
#[derive(Debug)]
pub struct Morphology {
    max_rules: u32,
    /// Sorted by [`Pattern::bucket`].
    patterns: Vec<Pattern>,
    /// Where each bucket starts in `patterns`.
    buckets: Vec<u32>,
    /// The rule and stem of each irregular form.
    irregulars: FxHashMap<String, Vec<(u32, String)>>,
    /// The rules under which each stem is irregular.
    blocked: FxHashMap<String, Vec<u32>>,
    prefix_rules: FxHashSet<u32>,
}

#[derive(Debug)]
struct Pattern {
    affix: Affix,
    /// The surface letters from the edge of the word up to the first variable.
    edge: String,
}

/// The forms that one sequence of rules leaves, or several sequences of equal length.
struct State {
    forms: Range<usize>,
    depth: u32,
    /// The rules that applied without changing the spelling, which may not apply further in.
    barred: Vec<u32>,
}

/// A rule undone on a form. The order of the fields gathers the forms of a state.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Undone<'a> {
    rule: u32,
    is_unchanged: bool,
    stem: Cow<'a, str>,
    to: usize,
}

impl Prepared for Morphology {
    fn prepare(grammar: &Grammar) -> Result<Self, InvalidSettings> {
        Self::new(&grammar.typed_settings()?.morphology)
    }
}

impl Morphology {
    /// Indexes the patterns and irregular forms of `settings`.
    pub fn new(settings: &MorphologySettings) -> Result<Self, InvalidSettings> {
        let patterns = settings.affixes.iter().map(Pattern::new);
        let mut patterns = patterns.collect::<Result<Vec<_>, _>>()?;
        patterns.sort_by_key(Pattern::bucket);
        let mut buckets = vec![0; Pattern::ANYWHERE + 2];
        for pattern in &patterns {
            buckets[pattern.bucket() + 1] += 1;
        }
        for bucket in 1..buckets.len() {
            buckets[bucket] += buckets[bucket - 1];
        }
        let mut irregulars = FxHashMap::<_, Vec<_>>::default();
        let mut blocked = FxHashMap::<_, Vec<_>>::default();
        for Irregular { form, rule, stem } in settings.irregulars.iter().cloned() {
            blocked.entry(stem.clone()).or_default().push(rule);
            irregulars.entry(form).or_default().push((rule, stem));
        }
        let prefixes = settings.affixes.iter().filter(|affix| affix.is_prefix);
        Ok(Self {
            max_rules: settings.max_rules,
            patterns,
            buckets,
            irregulars,
            blocked,
            prefix_rules: prefixes.map(|affix| affix.rule).collect(),
        })
    }

    /// Whether `rule` is a prefix rule. In an entry of several words, prefixes go on the first
    /// word and all other rules on the last.
    pub fn is_prefix(&self, rule: u32) -> bool {
        self.prefix_rules.contains(&rule)
    }

    /// The ways to spell `word`, which is in lower case, from forms that are stems.
    pub fn analyze(&self, word: &str, is_stem: impl FnMut(&str) -> bool) -> Analysis {
        let mut undone = Vec::new();
        if self.max_rules > 0 {
            self.undo(&Cow::Borrowed(word), 0, &mut undone);
        }
        if undone.is_empty() {
            return Analysis { forms: vec![word.to_owned()], ..Analysis::default() };
        }
        let mut forms = Vec::with_capacity(8);
        forms.push(Cow::Borrowed(word));
        let mut states = Vec::with_capacity(8);
        states.push(State { forms: 0..1, depth: 0, barred: Vec::new() });
        let mut steps = Vec::new();
        let most_forms = MAX_FORMS.min(MAX_BYTES / word.len().max(1));
        let mut current = 0;
        loop {
            undone.retain(|undone| !states[current].barred.contains(&undone.rule));
            undone.sort_unstable();
            undone.dedup_by(|a, b| a.rule == b.rule && a.stem == b.stem);
            for group in
                undone.chunk_by(|a, b| (a.rule, a.is_unchanged) == (b.rule, b.is_unchanged))
            {
                let first = successor(&mut states, &mut forms, current, group);
                let ways = (first..).zip(group);
                steps.extend(ways.map(|(from, &Undone { to, rule, .. })| Step { from, to, rule }));
            }
            current += 1;
            let next = states.get(current).filter(|state| state.depth < self.max_rules);
            match next {
                Some(state) if forms.len() < most_forms => {
                    undone.clear();
                    (state.forms.clone()).for_each(|to| self.undo(&forms[to], to, &mut undone));
                }
                _ => return prune(forms, steps, is_stem, next.is_some()),
            }
        }
    }

    /// Adds every way to undo one rule on `form`, whose index is `to`.
    #[allow(clippy::ptr_arg, reason = "a part of a borrowed form is borrowed too")]
    fn undo<'a>(&'a self, form: &Cow<'a, str>, to: usize, found: &mut Vec<Undone<'a>>) {
        let mut add = |rule, stem: Cow<'a, str>| {
            found.push(Undone { rule, is_unchanged: stem == *form, stem, to });
        };
        for (rule, stem) in self.irregulars.get(&**form).into_iter().flatten() {
            add(*rule, Cow::Borrowed(stem));
        }
        let last = form.bytes().next_back().map(usize::from);
        let first = form.bytes().next().map(|byte| 256 + usize::from(byte));
        for bucket in [last, first, Some(Pattern::ANYWHERE)].into_iter().flatten() {
            let range = self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize;
            for pattern in &self.patterns[range] {
                let rule = pattern.affix.rule;
                if let Some(stem) = pattern.undo(form)
                    && !(self.blocked.get(&*stem)).is_some_and(|rules| rules.contains(&rule))
                {
                    add(rule, stem);
                }
            }
        }
    }
}

/// The first form of the state that undoing `group` on state `current` gives, added if it is new.
fn successor<'a>(
    states: &mut Vec<State>,
    forms: &mut Vec<Cow<'a, str>>,
    current: usize,
    group: &[Undone<'a>],
) -> usize {
    let depth = states[current].depth + 1;
    let mut barred = states[current].barred.clone();
    if group[0].is_unchanged {
        barred.push(group[0].rule);
        barred.sort_unstable();
    }
    let stems = || group.iter().map(|undone| &undone.stem);
    let mut layer = states.iter().rev().take_while(|state| state.depth == depth);
    let same =
        layer.find(|state| state.barred == barred && stems().eq(&forms[state.forms.clone()]));
    if let Some(state) = same {
        return state.forms.start;
    }
    let first = forms.len();
    forms.extend(stems().cloned());
    states.push(State { forms: first..forms.len(), depth, barred });
    first
}

/// Keeps the word, the stems, and the forms between them.
fn prune(
    forms: Vec<Cow<'_, str>>,
    mut steps: Vec<Step>,
    mut is_stem: impl FnMut(&str) -> bool,
    truncated: bool,
) -> Analysis {
    steps.sort_by_key(|step| step.to);
    let mut ranks: Vec<Option<usize>> = vec![None; forms.len()];
    ranks[0] = Some(0);
    let mut inward = steps.iter().rev().peekable();
    for (index, form) in forms.iter().enumerate().skip(1).rev() {
        let mut is_reached = false;
        while let Some(step) = inward.next_if(|step| step.to == index) {
            is_reached |= ranks[step.from].is_some();
        }
        ranks[index] = (is_reached || is_stem(form)).then_some(0);
    }
    let mut kept = Vec::new();
    for (form, rank) in forms.into_iter().zip(&mut ranks) {
        if let Some(rank) = rank {
            *rank = kept.len();
            kept.push(form.into_owned());
        }
    }
    steps.retain_mut(|step| {
        let ends = ranks[step.from].zip(ranks[step.to]);
        ends.map(|ends| (step.from, step.to) = ends).is_some()
    });
    Analysis { forms: kept, steps, truncated }
}

impl Pattern {
    /// The bucket of patterns that have no fixed letter at the edge.
    const ANYWHERE: usize = 512;

    fn new(affix: &Affix) -> Result<Self, InvalidSettings> {
        let is_bound = |letter: &Letter| match *letter {
            Letter::Is(_) => true,
            Letter::Variable(index) => {
                usize::from(index) < affix.variables.len() && affix.surface.contains(letter)
            }
        };
        if !affix.stem.iter().chain(&affix.surface).all(is_bound) {
            return Err(InvalidSettings("a spelling rule has an unbound letter set"));
        }
        let mut runs = (affix.surface).split(|letter| matches!(letter, Letter::Variable(_)));
        let edge = if affix.is_prefix { runs.next() } else { runs.next_back() };
        Ok(Self { edge: spell(edge.unwrap_or_default(), &[]).collect(), affix: affix.clone() })
    }

    /// The last byte of a suffix, or 256 more than the first byte of a prefix.
    fn bucket(&self) -> usize {
        match self.edge.as_bytes() {
            [] => Self::ANYWHERE,
            [first, ..] if self.affix.is_prefix => 256 + usize::from(*first),
            [.., last] => usize::from(*last),
        }
    }

    /// The form that this pattern turns into `form`.
    fn undo<'a>(&self, form: &Cow<'a, str>) -> Option<Cow<'a, str>> {
        let Affix { is_prefix, stem, .. } = &self.affix;
        let mut rest = match is_prefix {
            true => form.strip_prefix(&self.edge)?,
            false => form.strip_suffix(&self.edge)?,
        };
        let mut bindings = Vec::new();
        if !self.affix.variables.is_empty() {
            rest = self.bind(form, &mut bindings)?;
        }
        Some(match (form, &stem[..], is_prefix) {
            (Cow::Borrowed(form), [], true) => form[form.len() - rest.len()..].into(),
            (Cow::Borrowed(form), [], false) => form[..rest.len()].into(),
            (_, _, true) => spell(stem, &bindings).chain(rest.chars()).collect(),
            (_, _, false) => rest.chars().chain(spell(stem, &bindings)).collect(),
        })
    }

    /// Matches the surface letters, and returns the rest of `form`.
    fn bind<'a>(&self, form: &'a str, bindings: &mut Vec<(u8, char)>) -> Option<&'a str> {
        let Affix { is_prefix, surface, variables, .. } = &self.affix;
        let (mut letters, mut rest) = (surface.iter(), form.chars());
        loop {
            let (letter, found) = match is_prefix {
                true if letters.len() > 0 => (letters.next()?, rest.next()?),
                false if letters.len() > 0 => (letters.next_back()?, rest.next_back()?),
                _ => return Some(rest.as_str()),
            };
            match *letter {
                Letter::Is(expected) if expected == found => {}
                Letter::Variable(index)
                    if variables[usize::from(index)].contains(found)
                        && bound(bindings, index).is_none_or(|earlier| earlier == found) =>
                {
                    bindings.push((index, found));
                }
                _ => return None,
            }
        }
    }
}

fn bound(bindings: &[(u8, char)], variable: u8) -> Option<char> {
    let binding = bindings.iter().find(|(index, _)| *index == variable);
    binding.map(|&(_, letter)| letter)
}

fn spell(letters: &[Letter], bindings: &[(u8, char)]) -> impl Iterator<Item = char> {
    letters.iter().filter_map(|letter| match *letter {
        Letter::Is(letter) => Some(letter),
        Letter::Variable(index) => bound(bindings, index),
    })
}

#[cfg(test)]
mod tests;
