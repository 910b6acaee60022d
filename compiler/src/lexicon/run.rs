//! Runs: forms in byte order, each with a few numbers, stored compactly.
//!
//! A form is stored as the length that it shares with the one before it, and the rest.

use tercet_runtime::raw::{read_varint, write_varint};

/// The number of bytes that `a` and `b` start with alike.
#[inline]
pub(super) fn shared_length(a: &[u8], b: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    let rest = a[length..].iter().zip(&b[length..]);
    length + rest.take_while(|(a, b)| a == b).count()
}

/// Sorted forms with `N` numbers each. A form may repeat.
#[derive(Debug, Default)]
pub(super) struct Run<const N: usize> {
    bytes: Vec<u8>,
    last: Vec<u8>,
}

impl<const N: usize> Run<N> {
    /// Appends a form, which is not before the last one.
    pub fn push(&mut self, form: &[u8], numbers: [u32; N]) {
        let shared = shared_length(&self.last, form);
        let rest = &form[shared..];
        write_varint(&mut self.bytes, shared as u32);
        write_varint(&mut self.bytes, rest.len() as u32);
        if shared < self.last.len() || !rest.is_empty() {
            self.bytes.extend_from_slice(rest);
            self.last.truncate(shared);
            self.last.extend_from_slice(rest);
        }
        for number in numbers {
            write_varint(&mut self.bytes, number);
        }
    }

    pub fn shrink_to_fit(&mut self) {
        self.bytes.shrink_to_fit();
    }

    /// A cursor before the first form.
    pub fn cursor(&self) -> Cursor<'_, N> {
        Cursor {
            form: Vec::new(),
            numbers: [0; N],
            repeated: false,
            rest: &self.bytes,
        }
    }
}

/// A place in a [`Run`].
#[derive(Debug)]
pub(super) struct Cursor<'a, const N: usize> {
    pub form: Vec<u8>,
    pub numbers: [u32; N],
    /// Whether the form is the same as the one before.
    pub repeated: bool,
    rest: &'a [u8],
}

impl<const N: usize> Cursor<'_, N> {
    /// Moves to the next form, if there is one.
    #[inline]
    pub fn advance(&mut self) -> bool {
        if self.rest.is_empty() {
            return false;
        }
        let number = |rest: &mut &[u8]| read_varint(rest).expect("a run holds whole records");
        let shared = number(&mut self.rest) as usize;
        let length = number(&mut self.rest) as usize;
        self.repeated = length == 0;
        if !self.repeated {
            self.form.truncate(shared);
            self.form.extend_from_slice(&self.rest[..length]);
            self.rest = &self.rest[length..];
        }
        for slot in &mut self.numbers {
            *slot = number(&mut self.rest);
        }
        true
    }
}
