//! The word index: from a form to its entries and lemmas, used in place.
//!
//! It is a minimal acyclic automaton over characters, packed into one array of slots so that a
//! character costs one load and one comparison. A form ends in a list of readings, and a lemma is
//! stored as an edit of the form, so words that inflect alike share their endings. [`layout`] gives
//! the bytes.
//!
//! The `fst` crate does not fit here. Its reader may panic on damaged bytes, and it takes a step,
//! with a node to decode, for every byte of UTF-8.
//!
//! Every read is checked. Damaged bytes give wrong or no readings, and never a panic or a loop.

mod layout;
mod walk;

use layout::{HAS_PHRASES, HEADER, PADDING, PAGE};
pub use layout::{LemmaEdit, LexiconParts, read_varint, write_varint};

use crate::ids::{low, wide};

/// A view of a word index.
///
/// ```
/// use tercet_runtime::raw::{Lexicon, LexiconParts};
///
/// let mut lists = Vec::new();
/// LexiconParts::write_list(&mut lists, &[(7, None)]);
/// // From the state at 0, `a` leads to the state at 2, where a form ends with the first list.
/// let slots = &[(0, 0), (0, 0), (LexiconParts::FIRST_CHARACTER, 2), (LexiconParts::END, 0)];
/// let parts = LexiconParts { forms: 1, start: 0, alphabet: &['a'], slots, lists: &lists, edits: &[] };
/// let bytes = parts.write();
/// let entries = Lexicon::new(&bytes)?.lookup("a").map(|reading| reading.entry);
/// assert_eq!(Vec::from_iter(entries), [7]);
/// # Ok::<(), &str>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Lexicon<'a> {
    forms: u32,
    start: u32,
    width: u8,
    symbol_bits: u8,
    flags: u16,
    pages: &'a [[u8; 2]],
    symbols: &'a [[u8; 4]],
    slots: &'a [u8],
    lists: &'a [u8],
    edits: &'a [u8],
}

/// One entry of a form, with one lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reading {
    /// The number of the entry. Only [`Lexicon::verify`] checks that there is such an entry.
    pub entry: u32,
    /// Stands for the lemma among the readings of one form. 0 if there is none.
    pub edit: u32,
}

/// The readings of a form.
#[derive(Clone, Debug, Default)]
pub struct Readings<'a> {
    left: u32,
    bytes: &'a [u8],
}

impl<'a> Readings<'a> {
    /// The list at the front of `bytes`.
    #[inline]
    fn new(mut bytes: &'a [u8]) -> Self {
        let left = read_varint(&mut bytes).unwrap_or(0);
        Self { left, bytes }
    }
}

impl Iterator for Readings<'_> {
    type Item = Reading;

    #[inline]
    fn next(&mut self) -> Option<Reading> {
        let left = self.left.checked_sub(1)?;
        let entry = read_varint(&mut self.bytes)?;
        let edit = read_varint(&mut self.bytes)?;
        self.left = left;
        Some(Reading { entry, edit })
    }
}

impl<'a> Lexicon<'a> {
    /// Views `bytes` as a word index. Only the header is read.
    pub fn new(bytes: &'a [u8]) -> Result<Self, &'static str> {
        const SHORT: &str = "the word index is cut short";
        let (header, mut rest) = bytes.split_first_chunk::<HEADER>().ok_or(SHORT)?;
        let number = |index: usize| u32::from_le_bytes(header.as_chunks().0[index]);
        let mut part = |index| rest.split_off(..wide(number(index))).ok_or(SHORT);
        let lexicon = Self {
            forms: number(0),
            start: number(1),
            width: header[8],
            symbol_bits: header[9],
            flags: u16::from_le_bytes([header[10], header[11]]),
            pages: part(3)?.as_chunks().0,
            symbols: part(4)?.as_chunks().0,
            slots: part(5)?,
            lists: part(6)?,
            edits: part(7)?,
        };
        let valid = rest.is_empty()
            && (1..=7).contains(&lexicon.width)
            && (1..=21).contains(&lexicon.symbol_bits)
            && lexicon.flags & !HAS_PHRASES == 0
            && lexicon.slots.len() >= PADDING;
        let invalid = "the header of the word index is invalid";
        valid.then_some(lexicon).ok_or(invalid)
    }

    /// The number of distinct forms.
    pub fn forms(&self) -> u64 {
        self.forms.into()
    }

    /// Whether some form has several words.
    #[inline]
    pub(crate) fn has_phrases(&self) -> bool {
        self.flags & HAS_PHRASES != 0
    }

    /// Whether some form has `character`.
    #[inline]
    pub(crate) fn uses(&self, character: char) -> bool {
        self.symbol(wide(character.into())).is_some()
    }

    /// The readings of `form`: those of tables, then those of productions.
    #[inline]
    pub fn lookup(&self, form: &str) -> Readings<'a> {
        let state = self.follow(self.start, form);
        let list = state.and_then(|state| self.step(state, LexiconParts::END));
        list.map(|list| self.list(list)).unwrap_or_default()
    }

    /// The lemma of a reading of `form`. The words of productions have none.
    pub fn lemma(&self, reading: &Reading, form: &str) -> Option<String> {
        let mut bytes = self.edits.get(wide(reading.edit.checked_sub(1)?)..)?;
        Some(LemmaEdit::read(&mut bytes)?.apply(form))
    }

    /// Whether some form starts with `words` and a space.
    #[inline]
    pub fn continues(&self, words: &str) -> bool {
        self.has_phrases()
            && (self.follow(self.start, words))
                .is_some_and(|state| self.follow(state, " ").is_some())
    }

    /// The state that `text` leads to from `state`.
    #[inline]
    fn follow(&self, state: u32, text: &str) -> Option<u32> {
        text.chars().try_fold(state, |state, character| {
            self.step(state, self.symbol(wide(character.into()))?)
        })
    }

    #[inline]
    fn symbol(&self, code_point: usize) -> Option<u32> {
        // An absent page has a number beyond all symbols.
        let page = usize::from(u16::from_le_bytes(*self.pages.get(code_point / PAGE)?));
        let symbol = u32::from_le_bytes(*self.symbols.get(page * PAGE + code_point % PAGE)?);
        (symbol >= LexiconParts::FIRST_CHARACTER).then_some(symbol)
    }

    /// The target of the arc for `symbol`.
    #[inline]
    fn step(&self, state: u32, symbol: u32) -> Option<u32> {
        let (found, target) = self.slot(state.wrapping_add(symbol))?;
        (found == symbol).then_some(target)
    }

    /// The symbol and the target in a slot.
    #[inline]
    fn slot(&self, index: u32) -> Option<(u32, u32)> {
        let offset = wide(index).checked_mul(self.width.into())?;
        let word = u64::from_le_bytes(*self.slots.get(offset..)?.first_chunk()?);
        let slot = word & ((1 << (8 * self.width)) - 1);
        let symbol = low(slot) & ((1 << self.symbol_bits) - 1);
        Some((symbol, low(slot >> self.symbol_bits)))
    }

    #[inline]
    fn list(&self, offset: u32) -> Readings<'a> {
        Readings::new(self.lists.get(wide(offset)..).unwrap_or_default())
    }
}
