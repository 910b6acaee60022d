//! The regular expressions of mapping rules, and what they have matched.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::Limit;
use crate::archive::layout::{ArchivedCase, Letters, PatternSource};
use crate::archive::{Grammar, InvalidSettings, Prepared};
use crate::ids::wide;
use crate::input::frames::{Strings, Text};
use crate::input::pattern::{Pattern, Subject};

/// The expressions of a grammar, which threads share.
pub(crate) struct Compiled(Vec<Pattern>);

impl Prepared for Compiled {
    fn prepare(grammar: &Grammar) -> Result<Self, InvalidSettings> {
        let sources = grammar.input.iter().flat_map(|input| input.expressions.iter());
        let patterns = sources.map(|source| {
            let source = rkyv::deserialize::<PatternSource, rkyv::rancor::Failure>(source);
            source.map(Pattern::new).map_err(|_| InvalidSettings("a mapping rule is malformed"))
        });
        patterns.collect::<Result<_, _>>().map(Self)
    }
}

impl Compiled {
    /// Fails unless all expressions can be built.
    pub fn verify(&self) -> Result<(), InvalidSettings> {
        let is_sound = self.0.iter().all(Pattern::is_sound);
        is_sound.then_some(()).ok_or(InvalidSettings("a regular expression is malformed"))
    }
}

pub(crate) struct Expressions<'a> {
    patterns: &'a [Pattern],
    /// For each string that has been tested, its first item in `results`.
    rows: FxHashMap<Text, (usize, Letters)>,
    /// For each such string and each expression, whether they match, if that is known.
    results: Vec<Option<bool>>,
    /// By an expression, a string and a group: the bytes that the group matched.
    groups: FxHashMap<(u32, Text, u32), Range<usize>>,
}

impl<'a> Expressions<'a> {
    pub fn new(compiled: &'a Compiled) -> Self {
        let (rows, groups) = Default::default();
        Self { patterns: &compiled.0, rows, results: Vec::new(), groups }
    }

    /// About how many words of memory the results take.
    pub fn size(&self) -> usize {
        self.results.len() / 8 + (self.rows.len() + self.groups.len()) * 8
    }

    /// Whether `expression` matches `text`. One that backtracks too much is out of time.
    #[inline]
    pub fn matches(
        &mut self,
        expression: u32,
        text: Text,
        strings: &Strings,
    ) -> Result<bool, Limit> {
        let &mut (row, letters) = self.rows.entry(text).or_insert_with(|| {
            let row = self.results.len();
            self.results.resize(row + self.patterns.len(), None);
            (row, strings.get(text).chars().collect())
        });
        match &mut self.results[row + wide(expression)] {
            Some(known) => Ok(*known),
            result => {
                let subject = Subject::with_letters(strings.get(text), letters);
                let matches = self.patterns[wide(expression)].is_match(subject);
                Ok(*result.insert(matches.map_err(|_| Limit::Time)?))
            }
        }
    }

    /// Appends to `string` what a group of an expression matches in a text.
    pub fn write_group(
        &mut self,
        key @ (expression, text, group): (u32, Text, u32),
        case: ArchivedCase,
        strings: &Strings,
        string: &mut String,
    ) -> Result<(), Limit> {
        let text = strings.get(text);
        if !self.groups.contains_key(&key) {
            let found = self.patterns[wide(expression)].find(Subject::new(text));
            let bytes = found.map_err(|_| Limit::Time)?.and_then(|found| found.bytes(wide(group)));
            self.groups.insert(key, bytes.unwrap_or_default());
        }
        // As in ACE, a letter stays one letter.
        string.extend(text[self.groups[&key].clone()].chars().map(|letter| match case {
            ArchivedCase::Same => letter,
            ArchivedCase::Lower => letter.to_lowercase().next().unwrap_or(letter),
            ArchivedCase::Upper => {
                let mut upper = letter.to_uppercase();
                upper.next().filter(|_| upper.len() == 0).unwrap_or(letter)
            }
        }));
        Ok(())
    }
}
