//! Undoes spelling rules: finds the forms that a word can have come from.
//!
//! The search goes inward from the word, a rule at a time, and meets each form once. It undoes a
//! rule only if that rule can feed the one that was undone before it. The result is a small graph
//! and not a list of chains, which could be exponentially many. The lexical rules walk it outward
//! from a stem, so only the chains that unify are ever spelt out.
//!
//! For *unties*, the forms are `unties`, `untie`, `ties` and `tie`. A step by the prefix rule leads
//! from `tie` to `untie` and from `ties` to `unties`, and steps by the suffix rule join the others.

mod patterns;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use self::patterns::Listed;
pub(crate) use self::patterns::Patterns;
use crate::Limit;
use crate::archive::Grammar;
use crate::bits::Bits;
use crate::ids::{IdVec, ListSlice, id};

/// About the most bytes that the forms of one word may take.
const MAX_BYTES: usize = 1 << 22;

/// What a form or a step takes besides its letters.
const OVERHEAD: usize = 64;

id! {
    /// A form in an [`Analysis`].
    pub(crate) struct FormId;
}

/// A letter in lower case. As in ACE, it stays one letter and does not depend on its neighbours.
fn lower(letter: char) -> char {
    letter.to_lowercase().next().unwrap_or(letter)
}

/// `word` as the lexicon of a TDL grammar has it: in lower case, letter by letter.
pub fn lowered(word: &str) -> Cow<'_, str> {
    if word.chars().all(|letter| lower(letter) == letter) {
        word.into()
    } else {
        word.chars().map(lower).collect()
    }
}

/// The forms that a word can have come from, starting with the word itself.
#[derive(Clone, Debug)]
pub(crate) struct Analysis {
    pub forms: IdVec<FormId, Form>,
    /// About how many bytes it takes.
    pub size: usize,
}

/// A spelling on the way from a stem to the word.
#[derive(Clone, Debug)]
pub(crate) struct Form {
    pub text: Box<str>,
    /// The fewest rules that lead from here to the word.
    pub depth: u32,
    /// The steps towards the word, sorted.
    pub steps: Vec<Step>,
}

/// A spelling rule turns some form into `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Step {
    pub rule: u32,
    pub to: FormId,
}

impl Analysis {
    /// The form that is the word itself.
    pub const WORD: FormId = FormId(0);

    /// The ways to spell `word`, which is in lower case.
    ///
    /// `feeders` has, for each rule, the set of those that can come last before it. If a rule has
    /// no set, any can.
    pub fn new(
        word: &str,
        patterns: Patterns,
        feeders: ListSlice<u32, u64>,
    ) -> Result<Self, Limit> {
        let analysis = Self { forms: IdVec::new(), size: 0 };
        let mut search =
            Search { patterns, analysis, numbers: FxHashMap::default(), seen: IdVec::new() };
        search.form(word, 0);
        let mut agenda = VecDeque::from([(Self::WORD, 0, &[][..])]);
        while let Some((form, depth, rules)) = agenda.pop_front() {
            if depth >= patterns.max_rules() {
                break;
            }
            for (stem, rule) in search.undo(form, depth, rules) {
                agenda.push_back((stem, depth + 1, feeders.get(rule)));
            }
            if search.analysis.size > MAX_BYTES + word.len() * 16 {
                return Err(Limit::Edges);
            }
        }
        search.analysis.forms.iter_mut().for_each(|form| form.steps.sort_unstable());
        Ok(search.analysis)
    }

    /// The ways to spell `word` in a TDL grammar, also by rules that cannot feed one another unless
    /// those are too many.
    pub fn unfiltered(word: &str, grammar: &Grammar) -> Option<Self> {
        let (input, word) = (grammar.input?, lowered(word));
        let analyze = |feeders| Self::new(&word, Patterns::new(&input.spelling), feeders);
        analyze(ListSlice::new(&[], &[])).or_else(|_| analyze(input.feeders.view())).ok()
    }

    /// The analysis that an outside analyser gave: `rules` apply to `stem`, in this order. The
    /// stem is the last form.
    pub fn given(stem: &str, rules: &[u32]) -> Self {
        let mut forms = IdVec::new();
        let mut to = forms.push(Form { text: stem.into(), depth: 0, steps: Vec::new() });
        for &rule in rules.iter().rev() {
            to = forms.push(Form { text: stem.into(), depth: 0, steps: vec![Step { rule, to }] });
        }
        Self { size: forms.len() * (OVERHEAD + stem.len()), forms }
    }
}

struct Search<'a> {
    patterns: Patterns<'a>,
    analysis: Analysis,
    numbers: FxHashMap<Box<str>, FormId>,
    seen: IdVec<FormId, Seen>,
}

/// What the search knows of a form.
struct Seen {
    listed: Option<Listed>,
    tried: Tried,
}

/// The rules that have been undone on a form.
#[derive(Clone)]
enum Tried {
    Some(Vec<u64>),
    All,
}

impl Search<'_> {
    fn form(&mut self, text: &str, depth: u32) -> FormId {
        if let Some(&known) = self.numbers.get(text) {
            return known;
        }
        self.analysis.size += OVERHEAD + text.len();
        self.seen.push(Seen { listed: self.patterns.listed(text), tried: Tried::Some(Vec::new()) });
        let form = self.analysis.forms.push(Form { text: text.into(), depth, steps: Vec::new() });
        self.numbers.insert(text.into(), form);
        form
    }

    /// Undoes those of `rules` on `to` that are new to it, and returns each stem with its rule.
    /// The empty slice stands for all rules.
    fn undo(&mut self, to: FormId, depth: u32, rules: &[u64]) -> Vec<(FormId, u32)> {
        let Tried::Some(before) = self.seen[to].tried.clone() else {
            return Vec::new();
        };
        let tried = |at: usize| before.get(at).copied().unwrap_or(0);
        let all = Vec::from_iter(rules.iter().enumerate().map(|(at, word)| word | tried(at)));
        if !rules.is_empty() && all == before {
            return Vec::new();
        }
        self.seen[to].tried = if rules.is_empty() { Tried::All } else { Tried::Some(all) };
        let is_new = |rule| (rules.is_empty() || rules.has_bit(rule)) && !before.has_bit(rule);

        let (patterns, mut found) = (self.patterns, Vec::new());
        let irregular = self.seen[to].listed.into_iter().flat_map(|form| patterns.stems(form));
        for (rule, stem) in irregular.filter(|&(rule, _)| is_new(rule)) {
            found.push((self.form(stem, depth + 1), rule));
        }
        let text = self.analysis.forms[to].text.clone();
        patterns.undo(&text, is_new, |rule, stem| {
            let stem = self.form(stem, depth + 1);
            if self.seen[stem].listed.is_none_or(|it| patterns.forms(it, rule).next().is_none()) {
                found.push((stem, rule));
            }
        });
        found.sort_unstable();
        found.dedup();
        for &(stem, rule) in &found {
            self.analysis.forms[stem].steps.push(Step { rule, to });
        }
        self.analysis.size += found.len() * OVERHEAD;
        found
    }
}
