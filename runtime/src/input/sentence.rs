//! A sentence as tokens, each with the characters that it comes from.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::lexical::Lattice;
use super::tokenizer::Tokenizer;
use super::{Token, lowered, split_at_spaces, token, words};
use crate::archive::Grammar;
use crate::ids::Identity;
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

/// The tokens of a sentence, one for each position between two vertices.
///
/// A lattice has other tokens too. It shows at each position the shortest that starts there.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    pub identity: Identity,
    /// The words joined by single spaces, so that any run of them is a substring.
    text: String,
    /// A word for each position, and then the words of [`Self::paths`].
    words: Vec<Word>,
    positions: usize,
    /// An item for each position, or none at all.
    pub tags: Vec<Tagged>,
    /// The tokens of a lattice that came from outside, with their vertices in order.
    pub given: Vec<Token>,
    /// The ways through those tokens that the lexicon may have, by their start.
    pub paths: Vec<Path>,
    /// The lexical edges of a TDL grammar, once they are found.
    pub lexical: Option<Arc<Lattice>>,
}

#[derive(Clone, Debug)]
struct Word {
    /// Where it ends in [`Sentence::text`].
    end: usize,
    span: Option<Range<usize>>,
}

/// One or more tokens of a lattice that follow one another.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub vertices: Range<usize>,
    /// What [`Sentence::words`] takes to give them.
    pub words: Range<usize>,
}

impl Path {
    /// The tokens at `positions` of a sentence that is no lattice.
    pub fn of(positions: Range<usize>) -> Self {
        Self { vertices: positions.clone(), words: positions }
    }
}

/// A token of a sentence, whether that is a lattice or not.
pub(super) struct TokenView<'s> {
    pub form: &'s str,
    pub start: usize,
    pub end: usize,
    pub span: Option<Range<usize>>,
    pub given: Option<&'s Token>,
}

/// Whether `text` has only characters that never compose: those before U+0300, and Cyrillic letters.
pub fn is_plainly_composed(text: &str) -> bool {
    text.bytes().fold(true, |all, byte| all & ((byte < 0xcc) | (byte & !1 == 0xd0)))
}

/// `text` in Unicode's composed form.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    if is_plainly_composed(text) || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

/// `text` as the sources of `grammar` were read: composed, or in a TDL grammar as it is.
fn normalized<'t>(text: &'t str, grammar: &Grammar) -> Cow<'t, str> {
    if grammar.input.is_none_or(|input| input.composes) { composed(text) } else { text.into() }
}

impl Sentence {
    /// The sentence of `tokens`. Their spans count as if a space stood between them.
    pub fn from_tokens<T: AsRef<str>>(
        tokens: impl IntoIterator<Item = T>,
        grammar: &Grammar,
    ) -> Self {
        let (mut sentence, mut from) = (Self::default(), 0);
        for token in tokens {
            let to = from + token.as_ref().chars().count();
            sentence.push(&normalized(token.as_ref(), grammar), Some(from..to));
            from = to + 1;
        }
        sentence.finished()
    }

    pub(super) fn from_spans<'w>(
        words: impl Iterator<Item = (&'w str, Option<Range<usize>>)>,
    ) -> Self {
        let mut sentence = Self::default();
        words.for_each(|(word, span)| sentence.push(word, span));
        sentence.finished()
    }

    pub fn from_text(text: &str, grammar: &Grammar, options: &Options) -> Result<Self, ParseError> {
        let mut sentence = Self {
            text: String::with_capacity(text.len()),
            words: Vec::with_capacity(text.len().min(32)),
            ..Self::default()
        };
        if grammar.typed.is_some() {
            let text = normalized(text, grammar);
            let tokens = grammar.prepared::<Tokenizer>()?.tokenize(&text);
            for token in tokens? {
                sentence.push(&token.text, Some(token.from..token.to));
            }
            return Ok(sentence.finished());
        }
        // The bytes and the characters of `text` that have been passed.
        let (is_ascii, mut bytes, mut characters) = (text.is_ascii(), 0, 0);
        let is_composed = is_plainly_composed(text);
        let mut add = |sentence: &mut Self, piece: &str, spelling: &str| {
            let mut pass = |end: usize| {
                characters += if is_ascii { end - bytes } else { text[bytes..end].chars().count() };
                bytes = end;
                characters
            };
            let start = piece.as_ptr().addr() - text.as_ptr().addr();
            let span = Some(pass(start)..pass(start + piece.len()));
            sentence.push(&if is_composed { spelling.into() } else { composed(spelling) }, span);
        };
        for mut rest in split_at_spaces(text) {
            while options.tokenize && !rest.is_empty() {
                let is_known = |word: &str| sentence.takes(word, grammar, options.lowercase);
                let word = words::first_word(rest, &is_known);
                add(&mut sentence, &rest[..word.length], &word.spelling);
                rest = &rest[word.length..];
            }
            if !rest.is_empty() {
                add(&mut sentence, rest, rest);
            }
        }
        Ok(sentence.finished())
    }

    /// Whether the lexicon has `word` as the next word. One with an apostrophe may also be part of
    /// an entry of several words, such as `pomme d'api`, and must then not be split.
    fn takes(&self, word: &str, grammar: &Grammar, lowercase: bool) -> bool {
        /// How many words of an entry are looked for before this one.
        const REACH: usize = 8;
        let is_entry = |words: &str| grammar.lexicon.lookup(words).next().is_some();
        let has = |words: &str| {
            is_entry(words) || lowercase && lowered(words).is_some_and(|it| is_entry(&it))
        };
        // Most of what is asked is a word with the punctuation after it.
        let is_foreign = |last: char| last.is_ascii_punctuation() && !grammar.lexicon.uses(last);
        if word.ends_with(is_foreign) {
            return false;
        }
        let (word, end) = (composed(word), self.words.len());
        let in_phrase = || {
            let starts = end.saturating_sub(REACH)..end;
            let mut phrases = starts.map(|start| format!("{} {word}", self.words(start..end)));
            continues(&word, grammar, lowercase)
                || phrases.any(|phrase| has(&phrase) || continues(&phrase, grammar, lowercase))
        };
        let is_inner = |apostrophe: usize| apostrophe > 0;
        has(&word)
            || grammar.lexicon.has_phrases()
                && word.find(words::APOSTROPHES).is_some_and(is_inner)
                && in_phrase()
    }

    pub fn from_lattice(
        tokens: &[Token],
        grammar: &Grammar,
        options: &Options,
    ) -> Result<Self, ParseError> {
        if tokens.len() > options.limits.tokens {
            return Err(Limit::Tokens.into());
        }
        let mut given = token::ordered(tokens).map_err(ParseError::Input)?;
        given.iter_mut().for_each(|token| token.form = normalized(&token.form, grammar).into());
        let mut sorted = Vec::from_iter(&given);
        sorted.sort_by_key(|token| (token.start, token.end));
        let leaving = Vec::from_iter(sorted.chunk_by(|a, b| a.start == b.start));
        let shown = leaving.iter().map(|tokens| (&*tokens[0].form, tokens[0].span.clone()));
        let mut sentence = Self::from_spans(shown);
        if grammar.typed.is_none() {
            sentence.list_paths(&leaving, grammar, options)?;
        }
        Ok(Self { given, ..sentence })
    }

    /// Lists the paths, given the tokens that leave each vertex.
    fn list_paths(
        &mut self,
        leaving: &[&[&Token]],
        grammar: &Grammar,
        options: &Options,
    ) -> Result<(), Limit> {
        for (start, tokens) in leaving.iter().enumerate() {
            let mut open = std::collections::VecDeque::from_iter(tokens.iter().map(|&it| vec![it]));
            while let Some(path) = open.pop_front() {
                let (first, end) = (self.words.len(), path[path.len() - 1].end);
                path.iter().for_each(|token| self.push(&token.form, token.span.clone()));
                if self.words.len() > options.limits.tokens.saturating_mul(64) {
                    return Err(Limit::Tokens);
                }
                self.paths.push(Path { vertices: start..end, words: first..self.words.len() });
                if continues(self.words(first..self.words.len()), grammar, options.lowercase) {
                    let next = leaving.get(end).into_iter().copied().flatten();
                    open.extend(next.map(|&token| [&path[..], &[token]].concat()));
                }
            }
        }
        Ok(())
    }

    fn push(&mut self, word: &str, span: Option<Range<usize>>) {
        if !self.words.is_empty() {
            self.text.push(' ');
        }
        self.text.push_str(word);
        self.words.push(Word { end: self.text.len(), span });
    }

    fn finished(self) -> Self {
        Self { positions: self.words.len(), ..self }
    }

    /// The number of positions, which is the last vertex.
    pub fn len(&self) -> usize {
        self.positions
    }

    /// The words of `run`, which is not empty, joined by spaces.
    pub fn words(&self, run: Range<usize>) -> &str {
        let start = run.start.checked_sub(1).map_or(0, |previous| self.words[previous].end + 1);
        &self.text[start..self.words[run.end - 1].end]
    }

    pub fn token(&self, position: usize) -> &str {
        self.words(position..position + 1)
    }

    /// The characters that the token at `position` comes from, if those are known.
    pub fn span(&self, position: usize) -> Option<Range<usize>> {
        self.words[position].span.clone()
    }

    /// All tokens, in the order in which they came.
    pub(super) fn tokens(&self) -> impl Iterator<Item = TokenView<'_>> {
        let given = self.given.iter().map(|token| {
            let Token { form, start, end, span, .. } = token;
            TokenView { form, start: *start, end: *end, span: span.clone(), given: Some(token) }
        });
        let own = (0..self.len()).filter(|_| self.given.is_empty()).map(|start| {
            let (form, span) = (self.token(start), self.span(start));
            TokenView { form, start, end: start + 1, span, given: None }
        });
        given.chain(own)
    }
}

/// Whether an entry starts with `words` and has more.
pub(crate) fn continues(words: &str, grammar: &Grammar, lowercase: bool) -> bool {
    grammar.lexicon.continues(words)
        || lowercase && lowered(words).is_some_and(|it| grammar.lexicon.continues(&it))
}
