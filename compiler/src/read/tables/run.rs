//! Runs: forms in byte order, each with a few numbers, stored compactly.
//!
//! A form is stored as the length that it shares with the one before it, and the rest.

use tercet_runtime::raw::{read_varint, write_varint};

/// The number of bytes that `a` and `b` start with alike.
#[inline]
pub(crate) fn shared_length(a: &[u8], b: &[u8]) -> usize {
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

/// How many forms lie between those that are stored whole, at which a cursor can start.
const STRIDE: usize = if cfg!(test) { 8 } else { 256 };

/// Sorted forms with `N` numbers each. A form may repeat, and none is empty.
#[derive(Debug, Default)]
pub(crate) struct Run<const N: usize> {
    bytes: Vec<u8>,
    /// The offsets of the forms that are stored whole.
    marks: Vec<usize>,
    /// The records until the next mark is due.
    due: usize,
}

impl<const N: usize> Run<N> {
    /// Appends `form`. The form before it is `last`, or else `last` is empty.
    #[inline]
    pub fn push(&mut self, last: &[u8], form: &[u8], numbers: [u32; N]) {
        let mut shared = shared_length(last, form);
        if self.due == 0 && shared < form.len() {
            self.marks.push(self.bytes.len());
            (shared, self.due) = (0, STRIDE);
        }
        self.due = self.due.saturating_sub(1);
        write_varint(&mut self.bytes, shared as u32);
        write_varint(&mut self.bytes, (form.len() - shared) as u32);
        self.bytes.extend_from_slice(&form[shared..]);
        for number in numbers {
            write_varint(&mut self.bytes, number);
        }
    }

    pub fn shrink_to_fit(&mut self) {
        self.bytes.shrink_to_fit();
    }

    /// Forms that are spread evenly over the run.
    pub fn sample(&self) -> impl Iterator<Item = &[u8]> {
        self.marks.iter().map(|&mark| self.marked(mark))
    }

    fn marked(&self, mark: usize) -> &[u8] {
        let mut rest = &self.bytes[mark + 1..];
        let length = number(&mut rest) as usize;
        &rest[..length]
    }

    /// A cursor at the first form that is not before `form`, if there is one.
    pub fn seek(&self, form: &[u8]) -> Option<Cursor<'_, N>> {
        let passed = self.marks.partition_point(|&mark| self.marked(mark) <= form);
        let mut cursor = Cursor {
            form: Vec::new(),
            numbers: [0; N],
            repeated: false,
            rest: &self.bytes[*self.marks.get(passed.saturating_sub(1))?..],
        };
        while cursor.advance() {
            if *cursor.form >= *form {
                return Some(cursor);
            }
        }
        None
    }
}

#[inline]
fn number(rest: &mut &[u8]) -> u32 {
    read_varint(rest).expect("a run holds whole records")
}

/// A place in a [`Run`].
#[derive(Debug)]
pub(crate) struct Cursor<'a, const N: usize> {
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
