//! A sentence as tokens.

use std::borrow::Cow;
use std::ops::Range;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};
use unicode_segmentation::UnicodeSegmentation;

use super::tokenizer::Tokenizer;
use crate::archive::Grammar;
use crate::{Limit, Options, ParseError, Value};

/// A word with the analysis that a tagger gave it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tagged {
    /// The word.
    pub form: String,
    /// Its lemma.
    pub lemma: Option<String>,
    /// Its category, as a named structure of atoms and their disjunctions. Without one, the word
    /// is looked up.
    pub category: Option<Value>,
}

impl Tagged {
    /// A word with its lemma and its category.
    pub fn new(form: impl Into<String>, lemma: Option<String>, category: Option<Value>) -> Self {
        Self { form: form.into(), lemma, category }
    }
}

/// The tokens in composed form, joined by single spaces, so that any span is a substring.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    text: String,
    ends: Vec<usize>,
    /// An item for each token, or none at all.
    pub tags: Vec<Tagged>,
}

/// `text` as the sources of an archive are: in Unicode's composed form.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    // Only the characters from U+0300 on can compose, and the Cyrillic letters never do.
    let is_plain = |byte: u8| byte < 0xcc || byte == 0xd0 || byte == 0xd1;
    if text.bytes().all(is_plain) || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

impl Sentence {
    pub fn from_tokens<T: AsRef<str>>(tokens: impl IntoIterator<Item = T>) -> Self {
        let mut sentence = Self::default();
        tokens.into_iter().for_each(|token| sentence.push(&composed(token.as_ref())));
        sentence
    }

    pub fn from_text(text: &str, grammar: &Grammar, options: &Options) -> Result<Self, ParseError> {
        let text = composed(text);
        let (room, tokens) = (text.len(), text.len().min(64));
        let mut sentence = Self {
            text: String::with_capacity(room),
            ends: Vec::with_capacity(tokens),
            tags: Vec::new(),
        };
        if grammar.typed.is_some() {
            // Rewrite rules that never settle are out of time.
            let tokens =
                grammar.prepared::<Tokenizer>()?.tokenize(&text).map_err(|_| Limit::Time)?;
            tokens.iter().for_each(|token| sentence.push(&token.text));
        } else if options.tokenize {
            // What the lexicon has whole, such as "e.g." or "well-known", is not split.
            for chunk in text.split_whitespace() {
                let mut rest = chunk;
                while !rest.is_empty() {
                    let ends = rest.split_word_bound_indices().map(|(at, piece)| at + piece.len());
                    let known = |&end: &usize| has_entry(grammar, &rest[..end], options.lowercase);
                    let end = ends.clone().take(8).filter(known).last().or(ends.clone().next());
                    let token;
                    (token, rest) = rest.split_at(end.unwrap_or(rest.len()));
                    sentence.push(token);
                }
            }
        } else {
            text.split_whitespace().for_each(|token| sentence.push(token));
        }
        Ok(sentence)
    }

    fn push(&mut self, token: &str) {
        if !self.ends.is_empty() {
            self.text.push(' ');
        }
        self.text.push_str(token);
        self.ends.push(self.text.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The tokens of `span`, which is not empty, joined by spaces.
    pub fn words(&self, span: Range<usize>) -> &str {
        let start = span.start.checked_sub(1).map_or(0, |previous| self.ends[previous] + 1);
        &self.text[start..self.ends[span.end - 1]]
    }

    pub fn token(&self, position: usize) -> &str {
        self.words(position..position + 1)
    }
}

fn has_entry(grammar: &Grammar, word: &str, lowercase: bool) -> bool {
    let has = |word: &str| grammar.lexicon.lookup(word).next().is_some();
    has(word) || lowercase && has(&word.to_lowercase())
}
