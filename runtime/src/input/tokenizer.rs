//! Splits a sentence into tokens as a REPP file says: rewrite rules first, then a separator.
//!
//! The compiler has resolved includes and modules, and dropped rules that cannot change a token.
//! With no rule left and a separator that is a set of characters, no regular expression is built.

use std::borrow::Cow;
use std::ops::Range;

use regex::Regex;

pub use crate::archive::layout::tokenizer::*;
use crate::archive::{Grammar, InvalidSettings, Prepared};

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

/// The rewrite rules kept changing a sentence, or made it ever longer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the grammar's REPP rules rewrite this sentence without end")]
pub struct EndlessRewriting;

/// A REPP tokenizer, which threads can share.
#[derive(Debug)]
pub struct Tokenizer {
    groups: Vec<Vec<Step>>,
    splitter: Splitter,
}

#[derive(Debug)]
enum Step {
    Rewrite(Regex, Vec<Piece>),
    Call(usize),
    Repeat(usize),
}

#[derive(Debug)]
enum Splitter {
    Space,
    Characters { ascii: u128, others: Vec<(char, char)> },
    Pattern(Regex),
}

/// A sentence during rewriting.
#[derive(Default)]
struct Text {
    text: String,
    /// For each byte, the characters of the sentence that it stands for.
    origins: Vec<(usize, usize)>,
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

    /// Builds the regular expressions of `settings`.
    pub fn new(settings: &TokenizerSettings) -> Result<Self, InvalidSettings> {
        let regex = |pattern: &str| {
            Regex::new(pattern).map_err(|_| InvalidSettings("a REPP pattern is malformed"))
        };
        let mut groups = Vec::new();
        let mut depths: Vec<usize> = Vec::new();
        for operations in &settings.groups {
            let mut depth = 1;
            let mut callee = |group: u32| match depths.get(group as usize) {
                Some(&below) if below < Self::MAX_DEPTH => {
                    depth = depth.max(below + 1);
                    Ok(group as usize)
                }
                _ => Err(InvalidSettings("REPP groups call each other too deeply")),
            };
            let steps = operations.iter().map(|operation| match operation {
                Operation::Rewrite(pattern, with) => {
                    Ok(Step::Rewrite(regex(pattern)?, with.clone()))
                }
                Operation::Call(group) => callee(*group).map(Step::Call),
                Operation::Repeat(group) => callee(*group).map(Step::Repeat),
            });
            groups.push(steps.collect::<Result<_, _>>()?);
            depths.push(depth);
        }
        let splitter = match &settings.separator {
            Separator::Space => Splitter::Space,
            Separator::Pattern(pattern) => Splitter::Pattern(regex(pattern)?),
            Separator::Characters(ranges) => {
                let ascii = ranges.iter().flat_map(|&(low, high)| low..=high.min('\x7f'));
                let others = ranges.iter().filter(|(_, high)| !high.is_ascii());
                Splitter::Characters {
                    ascii: ascii.fold(0, |set, member| set | 1 << member as u32),
                    others: others.copied().collect(),
                }
            }
        };
        Ok(Self { groups, splitter })
    }

    /// The tokens of `sentence`.
    pub fn tokenize<'a>(&self, sentence: &'a str) -> Result<Vec<Token<'a>>, EndlessRewriting> {
        let mut tokens = Vec::with_capacity(16);
        let Some(main) = self.groups.last() else {
            let (mut byte, mut to) = (0, 0);
            self.splitter.split(sentence, |range| {
                let from = to + sentence[byte..range.start].chars().count();
                byte = range.end;
                let text = Cow::Borrowed(&sentence[range]);
                to = from + text.chars().count();
                tokens.push(Token { text, from, to });
            });
            return Ok(tokens);
        };
        let mut text = Text::default();
        for (index, letter) in sentence.chars().enumerate() {
            text.push(letter.encode_utf8(&mut [0; 4]), (index, index + 1));
        }
        let mut budget = Budget {
            work: (sentence.len() + 256).saturating_mul(20_000),
            length: (sentence.len() + 256).saturating_mul(16),
        };
        self.apply(main, &mut text, &mut budget)?;
        self.splitter.split(&text.text, |range| {
            let (from, to) = text.origin(range.clone());
            let text = Cow::Owned(text.text[range].to_owned());
            tokens.push(Token { text, from, to });
        });
        Ok(tokens)
    }

    fn apply(
        &self,
        steps: &[Step],
        text: &mut Text,
        budget: &mut Budget,
    ) -> Result<(), EndlessRewriting> {
        for step in steps {
            let left = budget.work.checked_sub(text.text.len() + 64);
            budget.work = left.ok_or(EndlessRewriting)?;
            match step {
                Step::Rewrite(regex, pieces) if regex.is_match(&text.text) => {
                    *text = text.rewritten(regex, pieces, budget.length)?;
                }
                Step::Rewrite(..) => {}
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
    fn split(&self, text: &str, mut found: impl FnMut(Range<usize>)) {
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
                    true => ascii >> letter as u32 & 1 == 1,
                    false => (others.iter()).any(|&(low, high)| (low..=high).contains(&letter)),
                };
                text.match_indices(separates).for_each(&mut gap_at);
            }
            Self::Pattern(regex) => regex.find_iter(text).for_each(|found| gap(found.range())),
        }
        gap(text.len()..text.len());
    }
}

impl Text {
    fn push(&mut self, text: &str, origin: (usize, usize)) {
        self.text.push_str(text);
        self.origins.resize(self.text.len(), origin);
    }

    fn copy(&mut self, from: &Self, bytes: Range<usize>) {
        self.text.push_str(&from.text[bytes.clone()]);
        self.origins.extend_from_slice(&from.origins[bytes]);
    }

    /// The characters that `bytes` come from. No bytes come from the point where they stand.
    fn origin(&self, bytes: Range<usize>) -> (usize, usize) {
        let point = (bytes.start.checked_sub(1)).map_or(0, |before| self.origins[before].1);
        let origins = self.origins[bytes].iter().copied();
        let hull = origins.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        hull.unwrap_or((point, point))
    }

    fn rewritten(
        &self,
        regex: &Regex,
        pieces: &[Piece],
        longest: usize,
    ) -> Result<Self, EndlessRewriting> {
        let mut result = Self::default();
        let mut done = 0;
        for captures in regex.captures_iter(&self.text) {
            let whole = captures.get_match().range();
            let range = |piece: &Piece| match piece {
                Piece::Capture(index) => captures.get(*index as usize).map(|found| found.range()),
                Piece::Text(_) => None,
            };
            result.copy(self, done..whole.start);
            done = whole.start;
            for (index, piece) in pieces.iter().enumerate() {
                if let Piece::Text(text) = piece {
                    // New text stands for what lies between the captures on either side of it.
                    let next = pieces[index..].iter().find_map(range);
                    let end = next.map_or(whole.end, |next| next.start.max(done));
                    result.push(text, self.origin(done..end));
                } else if let Some(bytes) = range(piece) {
                    done = bytes.end;
                    result.copy(self, bytes);
                }
                if result.text.len() > longest {
                    return Err(EndlessRewriting);
                }
            }
            done = whole.end;
        }
        result.copy(self, done..self.text.len());
        Ok(result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewrite(pattern: &str, text: &str) -> Operation {
        Operation::Rewrite(pattern.into(), vec![Piece::Text(text.into())])
    }

    fn tokenizer(groups: Vec<Vec<Operation>>, separator: Separator) -> Tokenizer {
        Tokenizer::new(&TokenizerSettings { groups, separator }).unwrap()
    }

    fn show(tokenizer: &Tokenizer, sentence: &str) -> String {
        let tokens = tokenizer.tokenize(sentence).unwrap().into_iter();
        let tokens = tokens.map(|Token { text, from, to }| format!("{text}<{from}:{to}>"));
        tokens.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn separators_leave_no_empty_token_and_offsets_count_characters() {
        let ranges = vec![(' ', '!'), ('«', '«')];
        for separator in [Separator::Characters(ranges), Separator::Pattern("[ !«]".into())] {
            let tokenizer = tokenizer(vec![], separator);
            assert_eq!(show(&tokenizer, "«да  нет!"), "да<1:3> нет<5:8>");
        }
    }

    #[test]
    fn rewritten_tokens_keep_their_place_in_the_sentence() {
        let pieces = vec![Piece::Capture(1), Piece::Text(" ".into()), Piece::Capture(2)];
        let rules = vec![Operation::Rewrite(r"(\w)(n't)".into(), pieces), rewrite("&", "and")];
        assert_eq!(
            show(&tokenizer(vec![rules], Separator::Space), "é & isn't"),
            "é<0:1> and<2:3> is<4:6> n't<6:9>"
        );
    }

    #[test]
    fn a_repeated_group_runs_until_nothing_changes() {
        let groups = vec![vec![rewrite("ab", "b")], vec![Operation::Repeat(0)]];
        assert_eq!(show(&tokenizer(groups, Separator::Space), "aaab"), "b<0:4>");
    }

    #[test]
    fn rules_that_grow_or_alternate_for_ever_are_stopped() {
        let swap = vec![rewrite("a", "c"), rewrite("b", "a"), rewrite("c", "b")];
        for rules in [vec![rewrite("a", "aa")], swap] {
            let tokenizer = tokenizer(vec![rules, vec![Operation::Repeat(0)]], Separator::Space);
            assert_eq!(tokenizer.tokenize("a"), Err(EndlessRewriting));
        }
    }

    #[test]
    fn damaged_settings_are_refused() {
        for operation in [Operation::Call(0), Operation::Repeat(7), rewrite("(", "")] {
            let settings =
                TokenizerSettings { groups: vec![vec![operation]], separator: Separator::Space };
            assert!(Tokenizer::new(&settings).is_err());
        }
    }
}
