//! Spelling rules and irregular forms, laid out to be searched in place.

use std::collections::BTreeSet;

use bytemuck::{Pod, Zeroable};
use rkyv::{Archive, Serialize};

use crate::archive::arrays::{Array, Lists, Texts};
use crate::ids::{narrow, wide};

/// A grammar's spelling rules, in lower case. Rules are counted among the lexical rules.
#[derive(Archive, Serialize, Clone, Debug, Default)]
pub struct Spelling {
    /// The most spelling rules in one word.
    pub max_rules: u32,
    /// Every pattern of every rule, by rule and then as written.
    pub patterns: Array<Pattern>,
    /// For each pattern its stem and then its surface, each from the edge of the word inward.
    pub letters: Lists<Letter>,
    /// The letters of each set.
    pub sets: Texts,
    /// Each pattern after its `Pattern::key`, sorted.
    pub by_edge: Array<[u32; 2]>,
    /// The forms and stems of the irregular tables, sorted.
    pub words: Texts,
    /// For each of those words, the rule and the stem of each line that has it as the form.
    pub stems: Lists<[u32; 2]>,
    /// For each of them, the rule and the form of each line that has it as the stem.
    pub forms: Lists<[u32; 2]>,
}

/// One pattern of a `%prefix` or `%suffix` rule.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Pattern {
    /// Its rule.
    pub rule: u32,
    /// 1 if it changes the start of a form, and 0 if it changes the end.
    pub is_prefix: u32,
}

impl Pattern {
    /// What the patterns are found by that have no fixed letter at the edge of the word.
    pub(crate) const ANYWHERE: u32 = u32::MAX;

    /// What the patterns are found by that have `letter` at the edge of the word.
    pub(crate) fn key(letter: char, is_prefix: bool) -> u32 {
        u32::from(letter) << 1 | u32::from(is_prefix)
    }
}

/// A letter of a pattern: a character, or a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Letter {
    /// The character, or the number of the variable's set.
    pub value: u32,
    /// 0 for a character. Otherwise it names a variable, which is one letter throughout a pattern.
    pub variable: u32,
}

impl Letter {
    /// The letter that only `character` matches.
    pub fn fixed(character: char) -> Self {
        Self { value: character.into(), variable: 0 }
    }

    /// The character, unless this is a variable.
    pub fn character(self) -> Option<char> {
        char::from_u32(self.value).filter(|_| self.variable == 0)
    }
}

/// A pattern with its letters in the order of writing, to build a [`Spelling`] from.
#[derive(Clone, Debug)]
pub struct Affix {
    /// Its rule.
    pub rule: u32,
    /// Whether it changes the start of a form, and not its end.
    pub is_prefix: bool,
    /// The letters before the rule applies.
    pub stem: Vec<Letter>,
    /// The letters that replace them.
    pub surface: Vec<Letter>,
}

/// A line of a table of irregular forms. It keeps the patterns of its rule from its stem.
#[derive(Clone, Debug)]
pub struct Irregular {
    /// The inflected form.
    pub form: String,
    /// The rule.
    pub rule: u32,
    /// The form that the rule applies to.
    pub stem: String,
}

impl Spelling {
    /// Indexes `affixes`, whose variables refer to `sets`, and `irregulars`.
    pub fn new(
        max_rules: u32,
        mut affixes: Vec<Affix>,
        sets: &[String],
        irregulars: &[Irregular],
    ) -> Self {
        affixes.sort_by_key(|affix| affix.rule);
        for affix in affixes.iter_mut().filter(|affix| !affix.is_prefix) {
            affix.stem.reverse();
            affix.surface.reverse();
        }
        let key = |affix: &Affix| {
            let edge = affix.surface.first().and_then(|letter| letter.character());
            edge.map_or(Pattern::ANYWHERE, |letter| Pattern::key(letter, affix.is_prefix))
        };
        let mut by_edge = Vec::from_iter(affixes.iter().zip(0..).map(|(it, at)| [key(it), at]));
        by_edge.sort_unstable();

        let words = irregulars.iter().flat_map(|line| [&*line.form, &*line.stem]);
        let words = Vec::from_iter(BTreeSet::from_iter(words));
        let number = |word: &str| narrow(words.partition_point(|&other| other < word));
        let mut stems = vec![Vec::new(); words.len()];
        let mut forms = stems.clone();
        for line in irregulars {
            let (form, stem) = (number(&line.form), number(&line.stem));
            stems[wide(form)].push([line.rule, stem]);
            forms[wide(stem)].push([line.rule, form]);
        }
        let pattern = |it: &Affix| Pattern { rule: it.rule, is_prefix: it.is_prefix.into() };
        Self {
            max_rules,
            patterns: affixes.iter().map(pattern).collect(),
            letters: affixes.iter().flat_map(|affix| [&affix.stem, &affix.surface]).collect(),
            sets: sets.iter().collect(),
            by_edge: by_edge.as_slice().into(),
            words: words.iter().collect(),
            stems: stems.iter().collect(),
            forms: forms.iter().collect(),
        }
    }
}
