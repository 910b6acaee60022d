//! Splits a sentence into tokens as a REPP file says: rewrite rules first, then a separator.
//!
//! The compiler has resolved includes and modules, and dropped rules that cannot change a token.
//! A regular expression is built when the first sentence has the letters that it needs.

#[cfg(test)]
mod tests;
mod text;

use std::borrow::Cow;
use std::ops::Range;

use self::text::Text;
use super::pattern::{Pattern, PatternError, Subject};
pub use crate::archive::layout::tokenizer::*;
use crate::archive::{Grammar, InvalidSettings, Prepared};
use crate::ids::wide;
use crate::{Limit, ParseError};

/// A token, and the characters of the sentence that it comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    /// The token after rewriting, never empty.
    pub text: Cow<'a, str>,
    /// Its first character, counted from 0.
    pub from: usize,
    /// The character after its last.
    pub to: usize,
}

/// Why a sentence has no tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TokenizerError {
    /// The rewrite rules kept changing it, or made it ever longer.
    #[error("the grammar's REPP rules rewrite this sentence without end")]
    Endless,
    /// A rule's search failed.
    #[error(transparent)]
    Pattern(#[from] PatternError),
}

const MALFORMED: InvalidSettings = InvalidSettings("a REPP pattern is malformed");

/// Rules or searches that do not end are out of time.
impl From<TokenizerError> for ParseError {
    fn from(error: TokenizerError) -> Self {
        match error {
            TokenizerError::Pattern(PatternError::Malformed) => MALFORMED.into(),
            _ => Limit::Time.into(),
        }
    }
}

/// A REPP tokenizer, which threads can share.
#[derive(Debug)]
pub struct Tokenizer {
    groups: Vec<Vec<Step>>,
    splitter: Splitter,
}

#[derive(Debug)]
enum Step {
    Rewrite(Pattern, Vec<Piece>),
    Mask(Pattern),
    Call(usize),
    Repeat(usize),
}

#[derive(Debug)]
enum Splitter {
    Space,
    Characters { ascii: u128, others: Vec<(char, char)> },
    Pattern(Box<Pattern>),
}

/// What rewriting one sentence may still use.
struct Budget {
    /// Bytes to search or copy.
    work: usize,
    /// The most bytes that the text may have.
    length: usize,
}

impl Prepared for Tokenizer {
    fn prepare(grammar: &Grammar) -> Result<Self, InvalidSettings> {
        Self::new(&grammar.typed_settings()?.tokenizer)
    }
}

impl Tokenizer {
    /// The deepest that groups may call each other.
    pub const MAX_DEPTH: usize = 64;

    /// Checks the calls between the groups of `settings`.
    pub fn new(settings: &TokenizerSettings) -> Result<Self, InvalidSettings> {
        let mut groups = Vec::new();
        let mut depths: Vec<usize> = Vec::new();
        for operations in &settings.groups {
            let mut depth = 1;
            let mut callee = |group: u32| match depths.get(wide(group)) {
                Some(&below) if below < Self::MAX_DEPTH => {
                    depth = depth.max(below + 1);
                    Ok(wide(group))
                }
                _ => Err(InvalidSettings("REPP groups call each other too deeply")),
            };
            let steps = operations.iter().map(|operation| match operation {
                Operation::Rewrite(pattern, with) => {
                    Ok(Step::Rewrite(Pattern::new(pattern.clone()), with.clone()))
                }
                Operation::Mask(pattern) => Ok(Step::Mask(Pattern::new(pattern.clone()))),
                Operation::Call(group) => callee(*group).map(Step::Call),
                Operation::Repeat(group) => callee(*group).map(Step::Repeat),
            });
            groups.push(steps.collect::<Result<_, _>>()?);
            depths.push(depth);
        }
        let splitter = match &settings.separator {
            Separator::Space => Splitter::Space,
            Separator::Pattern(pattern) => Splitter::Pattern(Pattern::new(pattern.clone()).into()),
            Separator::Characters(ranges) => {
                let ascii = ranges.iter().flat_map(|&(low, high)| low..=high.min('\x7f'));
                let others = ranges.iter().filter(|(_, high)| !high.is_ascii());
                Splitter::Characters {
                    ascii: ascii.fold(0, |set, member| set | 1 << u32::from(member)),
                    others: others.copied().collect(),
                }
            }
        };
        Ok(Self { groups, splitter })
    }

    /// Builds every regular expression, as the sentences that need them would.
    pub(crate) fn verify(&self) -> Result<(), InvalidSettings> {
        let is_sound = |step: &Step| match step {
            Step::Rewrite(pattern, _) | Step::Mask(pattern) => pattern.is_sound(),
            Step::Call(_) | Step::Repeat(_) => true,
        };
        let splits = !matches!(&self.splitter, Splitter::Pattern(pattern) if !pattern.is_sound());
        let is_sound = splits && self.groups.iter().flatten().all(is_sound);
        is_sound.then_some(()).ok_or(MALFORMED)
    }

    /// The tokens of `sentence`.
    pub fn tokenize<'a>(&self, sentence: &'a str) -> Result<Vec<Token<'a>>, TokenizerError> {
        let mut tokens = Vec::with_capacity(16);
        let Some(main) = self.groups.last() else {
            let (mut byte, mut to) = (0, 0);
            self.splitter.split(sentence, |range| {
                let from = to + sentence[byte..range.start].chars().count();
                byte = range.end;
                let text = Cow::Borrowed(&sentence[range]);
                to = from + text.chars().count();
                tokens.push(Token { text, from, to });
            })?;
            return Ok(tokens);
        };
        let mut text = Text::new(sentence);
        let mut budget = Budget {
            work: (sentence.len() + 256).saturating_mul(20_000),
            length: (sentence.len() + 256).saturating_mul(16),
        };
        self.apply(main, &mut text, &mut budget)?;
        self.splitter.split(&text.text, |range| {
            let (from, to) = text.span(range.clone());
            let text = Cow::Owned(text.text[range].to_owned());
            tokens.push(Token { text, from, to });
        })?;
        Ok(tokens)
    }

    fn apply(
        &self,
        steps: &[Step],
        text: &mut Text,
        budget: &mut Budget,
    ) -> Result<(), TokenizerError> {
        for step in steps {
            let left = budget.work.checked_sub(text.text.len() + 64);
            budget.work = left.ok_or(TokenizerError::Endless)?;
            match step {
                Step::Rewrite(pattern, pieces) if pattern.may_match(text.subject()) => {
                    text.rewrite(pattern, pieces, budget.length)?;
                }
                Step::Rewrite(..) => {}
                Step::Mask(pattern) => text.mask(pattern)?,
                Step::Call(group) => self.apply(&self.groups[*group], text, budget)?,
                Step::Repeat(group) => loop {
                    let before = text.text.clone();
                    self.apply(&self.groups[*group], text, budget)?;
                    if text.text == before {
                        break;
                    }
                },
            }
        }
        Ok(())
    }
}

impl Splitter {
    /// Calls `found` with the bytes of each token.
    fn split(&self, text: &str, mut found: impl FnMut(Range<usize>)) -> Result<(), PatternError> {
        let mut start = 0;
        let mut gap = |gap: Range<usize>| {
            if start < gap.start {
                found(start..gap.start);
            }
            start = gap.end;
        };
        let mut gap_at = |(at, letter): (usize, &str)| gap(at..at + letter.len());
        match self {
            Self::Space => text.match_indices(char::is_whitespace).for_each(&mut gap_at),
            Self::Characters { ascii, others } => {
                let separates = |letter: char| match letter.is_ascii() {
                    true => ascii >> u32::from(letter) & 1 == 1,
                    false => (others.iter()).any(|&(low, high)| (low..=high).contains(&letter)),
                };
                text.match_indices(separates).for_each(&mut gap_at);
            }
            Self::Pattern(pattern) => {
                for found in pattern.find_all(Subject::new(text)) {
                    gap(found?.range());
                }
            }
        }
        gap(text.len()..text.len());
        Ok(())
    }
}
