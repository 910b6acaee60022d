//! The lexicon turned round: from each category to its words.

use std::collections::BTreeMap;

use crate::archive::layout::Score;
use crate::chart::{ItemId, Items};
use crate::ids::{narrow, wide};
use crate::lexicon::Reading;
use crate::signature::atom_key;
use crate::{Atom, Limit};

/// Where rules test lemmas, each lemma makes categories of its own. About so many are made for
/// lemmas that no rule names.
const MOST_LEMMAS: u64 = 20_000;

/// A word in one category.
#[derive(Clone, Copy)]
pub(super) struct Word {
    number: u32,
    pub weight: Score,
}

/// The words that some rule or root can use.
#[derive(Default)]
pub(super) struct Words {
    text: String,
    /// Where each word ends in `text`.
    ends: Vec<usize>,
    /// The words of each category, by their number of tokens.
    pub of: BTreeMap<(ItemId, usize), Vec<Word>>,
    /// Whether some were left out.
    pub is_partial: bool,
}

impl Words {
    /// `weights` are those of the entries.
    pub fn new(items: &mut Items, weights: &[Score]) -> Result<Self, Limit> {
        let (grammar, mut this, mut outcome) = (items.grammar, Self::default(), Ok(()));
        let stride = grammar.lexicon.forms().div_ceil(MOST_LEMMAS).max(1);
        let mut add = |form: &str, reading: Reading| {
            let Some(entry) = grammar.entries.get(wide(reading.entry)) else {
                return Ok(());
            };
            let [first_goal, end] = grammar.families[wide(entry.symbol)].goals;
            // A sentence is split at white space, and only a plain space joins tokens again.
            let is_token = |token: &str| !token.is_empty() && !token.contains(char::is_whitespace);
            if first_goal == end || !form.split(' ').all(is_token) {
                return Ok(());
            }
            if this.ends.is_empty() || this.text(narrow(this.ends.len() - 1)) != form {
                this.text.push_str(form);
                this.ends.push(this.text.len());
            }
            let (word, attribute) =
                (narrow(this.ends.len() - 1), grammar.symbols[wide(entry.symbol)].lemma);
            let lemma = || grammar.lexicon.lemma(&reading, form);
            let is_named = |lemma: String| {
                items.heap.known_atom(&atom_key(&Atom::Text(lemma.into()))).is_some()
            };
            if attribute.get().is_some_and(|lemma| !grammar.signature.lean().omits(lemma))
                && u64::from(word) % stride != 0
                && !lemma().is_none_or(is_named)
            {
                this.is_partial = true;
                return Ok(());
            }
            if let Some(category) = items.entry(reading.entry, lemma)? {
                let words = this.of.entry((category, form.split(' ').count())).or_default();
                let weight = weights.get(wide(reading.entry)).copied().unwrap_or_default();
                match words.last_mut().filter(|last| last.number == word) {
                    // Entries that differ in what no rule tests are as likely as all of them together.
                    Some(last) => {
                        last.weight =
                            Score::new(super::masses::sum(last.weight.finite(), weight.finite()))
                    }
                    None => words.push(Word { number: word, weight }),
                }
            }
            Ok(())
        };
        grammar
            .lexicon
            .for_each(|form, reading| outcome = outcome.and_then(|()| add(form, reading)));
        outcome.map(|()| this)
    }

    pub fn get(&self, word: Word) -> &str {
        self.text(word.number)
    }

    fn text(&self, word: u32) -> &str {
        let start = word.checked_sub(1).map_or(0, |previous| self.ends[wide(previous)]);
        &self.text[start..self.ends[wide(word)]]
    }
}
