//! The bytes of the word index in archive formats 1 and 2, and the code that writes them.
//!
//! Fixed-width numbers are little-endian and need no alignment. A *varint* is a `u32` in groups of
//! seven bits, lowest first, with the top bit set in every byte but the last.
//!
//! | Bytes | Holds |
//! | --- | --- |
//! | 4 | The number of forms. |
//! | 4 | The base of the start state. |
//! | 1 | The width of a slot in bytes, 1 to 7. |
//! | 1 | The width of a symbol in bits, 1 to 21. |
//! | 2 | Flags. Bit 0: some form has a space. The others are 0. |
//! | 5 × 4 | The length in bytes of each of the five parts, which follow in this order. |
//!
//! 1. **Pages**, a `u16` for each 128 code points from 0 on: the number of their page in the
//!    symbols, or `0xFFFF`. Pages beyond the end of this part are absent too.
//! 2. **Symbols**, 128 `u32` a page: the symbol of a character, or 0 if no form has it. Characters
//!    have the symbols from 2 on, in code point order. Symbol 1 ends a form.
//! 3. **Slots**, then 7 zero bytes. The low bits of a slot are a symbol, 0 if the slot is free, and
//!    the rest are a target. Every state has a base of its own, and has an arc for symbol `s` if
//!    slot `base + s` holds `s`. The target of a character is the base of the next state. The
//!    target of symbol 1 is the offset of a list. No path has a cycle or a dead end.
//! 4. **Lists** of readings: a varint count, at least 1, then two varints for each reading: its
//!    entry, and 0 for no lemma or else 1 + the offset of an edit.
//! 5. **Edits**, which make a lemma from a form: varints for the characters to cut from the front
//!    and from the back, then the text to put in front and the text to put behind, each a varint
//!    length and UTF-8. A cut that is longer than the form leaves nothing of it.

use crate::ids::{narrow, wide};

pub(super) const HEADER: usize = 32;
pub(super) const HAS_PHRASES: u16 = 1;
pub(super) const PAGE: usize = 128;
pub(super) const NO_PAGE: u16 = 0xFFFF;
/// Lets every slot be read as eight bytes.
pub(super) const PADDING: usize = 7;

/// Appends `value` as a varint.
#[inline]
pub fn write_varint(out: &mut Vec<u8>, mut value: u32) {
    while value >= 0x80 {
        out.push(value.to_le_bytes()[0] | 0x80);
        value >>= 7;
    }
    out.push(value.to_le_bytes()[0]);
}

/// Takes a varint off the front of `bytes`.
#[inline]
pub fn read_varint(bytes: &mut &[u8]) -> Option<u32> {
    let mut value = 0;
    for shift in [0, 7, 14, 21, 28] {
        let (&byte, rest) = bytes.split_first()?;
        *bytes = rest;
        value |= u32::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

/// How a lemma differs from its form. Words that inflect alike have the same edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LemmaEdit<'a> {
    /// The characters to cut from the front of the form.
    pub cut_front: u32,
    /// The characters to cut from its back.
    pub cut_back: u32,
    /// What goes before the rest.
    pub prefix: &'a str,
    /// What goes after the rest.
    pub suffix: &'a str,
}

impl<'a> LemmaEdit<'a> {
    /// Appends the edit as the index stores it.
    pub fn write(&self, out: &mut Vec<u8>) {
        write_varint(out, self.cut_front);
        write_varint(out, self.cut_back);
        for text in [self.prefix, self.suffix] {
            write_varint(out, narrow(text.len()));
            out.extend_from_slice(text.as_bytes());
        }
    }

    /// Takes an edit off the front of `bytes`.
    pub(super) fn read(bytes: &mut &'a [u8]) -> Option<Self> {
        let text = |bytes: &mut &'a [u8]| {
            let length = wide(read_varint(bytes)?);
            str::from_utf8(bytes.split_off(..length)?).ok()
        };
        Some(Self {
            cut_front: read_varint(bytes)?,
            cut_back: read_varint(bytes)?,
            prefix: text(bytes)?,
            suffix: text(bytes)?,
        })
    }

    /// The lemma of `form`.
    pub(crate) fn apply(&self, form: &str) -> String {
        let mut stem = form.chars();
        stem.by_ref().take(wide(self.cut_front)).for_each(drop);
        let from_back = stem.by_ref().rev();
        from_back.take(wide(self.cut_back)).for_each(drop);
        [self.prefix, stem.as_str(), self.suffix].concat()
    }
}

/// The content of a word index, ready to be written.
#[derive(Debug)]
pub struct LexiconParts<'a> {
    /// The number of forms.
    pub forms: u32,
    /// The base of the start state.
    pub start: u32,
    /// The characters of the forms, in order.
    pub alphabet: &'a [char],
    /// The symbol and the target in each slot.
    pub slots: &'a [(u32, u32)],
    /// The lists of readings, each written by [`Self::write_list`].
    pub lists: &'a [u8],
    /// The edits, each written by [`LemmaEdit::write`].
    pub edits: &'a [u8],
}

impl LexiconParts<'_> {
    /// The symbol that ends a form.
    pub const END: u32 = 1;
    /// The symbol of the first character of the alphabet.
    pub const FIRST_CHARACTER: u32 = 2;

    /// Appends a list of readings: for each its entry, and the offset of its edit if it has a lemma.
    pub fn write_list(out: &mut Vec<u8>, readings: &[(u32, Option<u32>)]) {
        write_varint(out, readings.len() as u32);
        for &(entry, edit) in readings {
            write_varint(out, entry);
            write_varint(out, edit.map_or(0, |offset| offset + 1));
        }
    }

    /// The bytes of the index.
    pub fn write(&self) -> Vec<u8> {
        let mut pages: Vec<[u8; 2]> = Vec::new();
        let mut symbols: Vec<[u8; 4]> = Vec::new();
        for (&character, symbol) in self.alphabet.iter().zip(Self::FIRST_CHARACTER..) {
            let code_point = wide(character.into());
            let (page, within) = (code_point / PAGE, code_point % PAGE);
            if page >= pages.len() {
                pages.resize(page, NO_PAGE.to_le_bytes());
                pages.push(((symbols.len() / PAGE) as u16).to_le_bytes());
                symbols.resize(symbols.len() + PAGE, [0; 4]);
            }
            let index = symbols.len() - PAGE + within;
            symbols[index] = symbol.to_le_bytes();
        }

        let bits = |largest: u32| u32::BITS - largest.leading_zeros();
        let symbol_bits = bits(Self::END + narrow(self.alphabet.len()));
        let largest_target = self.slots.iter().map(|slot| slot.1).max().unwrap_or(0);
        let width = wide((symbol_bits + bits(largest_target)).div_ceil(8));
        let mut slots = Vec::with_capacity(self.slots.len() * width + 8);
        for &(symbol, target) in self.slots {
            let slot = u64::from(target) << symbol_bits | u64::from(symbol);
            slots.extend_from_slice(&slot.to_le_bytes());
            slots.truncate(slots.len() - (8 - width));
        }
        slots.extend([0; PADDING]);

        let (pages, symbols) = (pages.as_flattened(), symbols.as_flattened());
        let parts = [pages, symbols, &slots, self.lists, self.edits];
        let has_phrases = self.alphabet.binary_search(&' ').is_ok();
        let mut out = Vec::new();
        out.extend(self.forms.to_le_bytes());
        out.extend(self.start.to_le_bytes());
        out.extend([width as u8, symbol_bits as u8]);
        out.extend(if has_phrases { HAS_PHRASES } else { 0 }.to_le_bytes());
        for part in parts {
            out.extend(narrow(part.len()).to_le_bytes());
        }
        for part in parts {
            out.extend_from_slice(part);
        }
        out
    }
}
