//! A sentence while REPP rewrites it, with the origin of each character.
//!
//! Spans are ACE's. A character that a group copies keeps its origin. A new one takes that of a
//! character that the same match drops, if there is one to spare, and a token spans the origins of
//! its characters. So `…` for `...` spans the first dot. A token in which no character has an
//! origin spans all that it replaced, as in PyDelphin.

use std::ops::Range;

use super::{Piece, TokenizerError};
use crate::archive::layout::Letters;
use crate::ids::{narrow, wide};
use crate::input::pattern::{Found, Pattern, Subject};

/// What a mask says of a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mask {
    Free,
    First,
    /// It must stay next to the byte before it.
    Later,
}

/// What is known of one byte of the text.
#[derive(Clone, Copy, Debug)]
struct Byte {
    /// The characters of the sentence that it stands for.
    from: u32,
    to: u32,
    /// Whether that is its origin, and not all that it replaced.
    has_origin: bool,
    mask: Mask,
}

#[derive(Default)]
pub(super) struct Text {
    pub text: String,
    bytes: Vec<Byte>,
    letters: Letters,
    has_masks: bool,
}

impl Text {
    pub fn new(sentence: &str) -> Self {
        let mut bytes = Vec::with_capacity(sentence.len());
        for (index, letter) in sentence.chars().enumerate() {
            let (from, to) = (narrow(index), narrow(index + 1));
            let byte = Byte { from, to, has_origin: true, mask: Mask::Free };
            bytes.resize(bytes.len() + letter.len_utf8(), byte);
        }
        Self { text: sentence.into(), bytes, letters: sentence.chars().collect(), has_masks: false }
    }

    pub fn subject(&self) -> Subject<'_> {
        Subject::with_letters(&self.text, self.letters)
    }

    /// The characters of the sentence that a token of these `bytes` spans.
    pub fn span(&self, bytes: Range<usize>) -> (usize, usize) {
        let with_origin = self.bytes[bytes.clone()].iter().filter(|byte| byte.has_origin);
        let (from, to) = hull(with_origin).unwrap_or_else(|| self.extent(bytes));
        (wide(from), wide(to))
    }

    /// All that `bytes` stand for. No bytes stand for the point where they are.
    fn extent(&self, bytes: Range<usize>) -> (u32, u32) {
        let point = bytes.start.checked_sub(1).map_or(0, |before| self.bytes[before].to);
        hull(self.bytes[bytes].iter()).unwrap_or((point, point))
    }

    /// Protects each match of `pattern` from later rules. Masks that overlap become one.
    pub fn mask(&mut self, pattern: &Pattern) -> Result<(), TokenizerError> {
        for found in pattern.find_all(Subject::with_letters(&self.text, self.letters)) {
            if let [first, later @ ..] = &mut self.bytes[found?.range()] {
                first.mask = if first.mask == Mask::Free { Mask::First } else { first.mask };
                later.iter_mut().for_each(|byte| byte.mask = Mask::Later);
                self.has_masks = true;
            }
        }
        Ok(())
    }

    /// Replaces each match of `pattern` by `pieces`, within `longest` bytes in all.
    pub fn rewrite(
        &mut self,
        pattern: &Pattern,
        pieces: &[Piece],
        longest: usize,
    ) -> Result<(), TokenizerError> {
        let (mut result, mut done) = (None, 0);
        for found in pattern.find_all(self.subject()) {
            let found = found?;
            if self.has_masks && self.breaks_mask(&found, pieces) {
                continue;
            }
            let result = result.get_or_insert_with(|| self.with_room());
            result.copy(self, done..found.range().start.max(done));
            Replacement::new(self, result, &found).write(pieces);
            done = found.range().end;
            if result.text.len() > longest {
                return Err(TokenizerError::Endless);
            }
        }
        if let Some(mut result) = result {
            result.copy(self, done..self.text.len());
            result.letters = result.text.chars().collect();
            *self = result;
        }
        Ok(())
    }

    fn with_room(&self) -> Self {
        let room = self.text.len() + 16;
        Self { text: String::with_capacity(room), bytes: Vec::with_capacity(room), ..*self }
    }

    fn copy(&mut self, from: &Self, bytes: Range<usize>) {
        self.text.push_str(&from.text[bytes.clone()]);
        self.bytes.extend_from_slice(&from.bytes[bytes]);
    }

    /// Whether the replacement would drop, repeat, move or split something that is masked.
    fn breaks_mask(&self, found: &Found<'_>, pieces: &[Piece]) -> bool {
        let is_masked = |bytes: Range<usize>| {
            self.bytes.get(bytes).unwrap_or_default().iter().any(|byte| byte.mask != Mask::Free)
        };
        let is_inside = |at: usize| self.bytes.get(at).is_some_and(|it| it.mask == Mask::Later);
        let Range { start: mut done, end } = found.range();
        let mut is_adjacent = true;
        let copied = |piece: &Piece| match piece {
            Piece::Capture(group) => Some(found.bytes(wide(*group)).filter(|it| !it.is_empty())),
            Piece::Text(_) => None,
        };
        for piece in pieces.iter().map(copied).chain([Some(Some(end..end))]) {
            match piece {
                Some(None) => {}
                Some(Some(bytes)) if bytes.start >= done => {
                    let is_cut = !is_adjacent || bytes.start > done;
                    if is_masked(done..bytes.start) || (is_cut && is_inside(bytes.start)) {
                        return true;
                    }
                    (done, is_adjacent) = (bytes.end, true);
                }
                Some(Some(bytes)) if is_masked(bytes.clone()) => return true,
                _ => is_adjacent = false,
            }
        }
        false
    }
}

fn hull<'b>(bytes: impl Iterator<Item = &'b Byte>) -> Option<(u32, u32)> {
    bytes.map(|byte| (byte.from, byte.to)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// The writing of one match's replacement.
struct Replacement<'r> {
    old: &'r Text,
    new: &'r mut Text,
    found: &'r Found<'r>,
    /// The first byte of `old` that has been neither copied nor dropped.
    next: usize,
    /// The last dropped character, if no new one has taken its origin.
    dropped: Option<Byte>,
    /// The bytes of the last new character, if it still has no origin.
    waiting: Option<Range<usize>>,
}

impl<'r> Replacement<'r> {
    fn new(old: &'r Text, new: &'r mut Text, found: &'r Found<'r>) -> Self {
        Self { old, new, found, next: found.range().start, dropped: None, waiting: None }
    }

    fn write(mut self, pieces: &[Piece]) {
        let (found, end) = (self.found, self.found.range().end);
        let copied = |piece: &Piece| match piece {
            Piece::Capture(group) => found.bytes(wide(*group)),
            Piece::Text(_) => None,
        };
        for (index, piece) in pieces.iter().enumerate() {
            if let Piece::Text(text) = piece {
                let until = pieces[index..].iter().find_map(copied).map_or(end, |it| it.start);
                self.insert(text, self.next..until.max(self.next));
            } else if let Some(bytes) = copied(piece) {
                self.drop_until(bytes.start);
                // ACE moves on by the group's length, even if the group lies behind.
                let length = self.old.text[bytes.clone()].chars().count();
                let passed = self.old.text[self.next..].chars().take(length);
                self.next += passed.map(char::len_utf8).sum::<usize>();
                self.new.copy(self.old, bytes);
            }
        }
        self.drop_until(end);
    }

    fn insert(&mut self, text: &str, replaced: Range<usize>) {
        let (from, to) = self.old.extent(replaced);
        for letter in text.chars() {
            let start = self.new.text.len();
            self.new.text.push(letter);
            let mut byte = Byte { from, to, has_origin: false, mask: Mask::Free };
            if !is_blank(letter) {
                match self.dropped.take() {
                    Some(dropped) => byte = dropped,
                    None => self.waiting = Some(start..self.new.text.len()),
                }
            }
            self.new.bytes.resize(self.new.text.len(), byte);
        }
    }

    fn drop_until(&mut self, end: usize) {
        let skipped = self.old.text.get(self.next..end).unwrap_or_default();
        for (at, _) in skipped.char_indices().filter(|&(_, letter)| !is_blank(letter)) {
            self.dropped = Some(self.old.bytes[self.next + at]).filter(|byte| byte.has_origin);
            if let Some(waiting) = self.waiting.take()
                && let Some(dropped) = self.dropped.take()
            {
                self.new.bytes[waiting].fill(dropped);
            }
        }
        self.next = self.next.max(end);
    }
}

fn is_blank(letter: char) -> bool {
    letter == ' ' || letter == '\t'
}
