//! The form of a term.
//!
//! | Words | Hold |
//! | --- | --- |
//! | 0 | The term's length, and in the high half where its records start. |
//! | 1 | The header of a node whose items are the roots. |
//! | 2… | The roots, and then the other nodes. |
//! | rest | The records, each after a word with its kind, an operand and its length. |
//!
//! The roots that a term was frozen for come first. Deferred work and then choices each take
//! their nodes from the roots that follow. The nodes of slots count from the term's start.

pub mod cell;
mod check;

pub(crate) use self::check::Checker;
use cell::{Cell, Ref, Type, label};

/// The kinds of record.
pub mod kind {
    /// The slots of all links.
    pub const LINKS: u8 = 0;
    /// As many slots as the operand says, and then the rows of their table.
    pub const TABLE: u8 = 1;
    /// The slots of the module that the operand names, and then its constraint block: a bit for
    /// each position of the module that is allowed.
    pub const MODULE: u8 = 2;
    /// From the root that the operand names: how many anchors, and then the alternatives.
    pub const CHOICE: u8 = 3;
    /// From the root that the operand names: how many nodes a generalization has.
    pub const GENERALIZE: u8 = 4;
    /// From the root that the operand names: how many nodes a comparison has.
    pub const COMPARE: u8 = 5;
    /// Some nodes are formulas.
    pub const FORMULAS: u8 = 6;
}

/// A constraint of a term.
#[derive(Clone, Copy, Debug)]
pub struct Record<'t> {
    /// One of [`kind`].
    pub kind: u8,
    /// A number below 2²⁴.
    pub operand: u32,
    /// The words that follow.
    pub body: &'t [u64],
}

impl Record<'_> {
    /// Appends this record to `term`, and corrects the term's length.
    pub fn append_to(&self, term: &mut Vec<u64>) {
        let length = self.body.len() as u64;
        term.push(length << 32 | u64::from(self.operand) << 8 | u64::from(self.kind));
        term.extend_from_slice(self.body);
        term[0] = header(graph_length(term), term.len());
    }
}

/// The first word of a term.
pub fn header(graph_length: usize, length: usize) -> u64 {
    (graph_length as u64) << 32 | length as u64
}

/// The term whose one root is a leaf of type `ty`.
pub fn of_leaf(ty: Type) -> Box<[u64]> {
    [header(3, 3), Cell::node(Type::TOP, 0, 1).0, Cell::leaf(ty).labelled(label::ITEM).0].into()
}

/// The number of words before the records.
pub fn graph_length(term: &[u64]) -> usize {
    (term[0] >> 32) as usize
}

/// The address of root `index` of the term at `start`.
#[inline]
pub fn root(start: Ref, index: u32) -> Ref {
    start + 2 + index
}

/// The records of `term`, as far as they are whole.
pub fn records(term: &[u64]) -> impl Iterator<Item = Record<'_>> {
    let mut rest = &term[graph_length(term)..];
    std::iter::from_fn(move || {
        let (&head, after) = rest.split_first()?;
        let body;
        (body, rest) = after.split_at_checked((head >> 32) as usize)?;
        Some(Record { kind: head as u8, operand: head as u32 >> 8, body })
    })
}

/// The terms that `words` holds one after another, as far as they are whole.
pub fn terms(mut words: &[u64]) -> impl Iterator<Item = &[u64]> {
    std::iter::from_fn(move || {
        let term;
        (term, words) = words.split_at_checked((*words.first()? as u32 as usize).max(1))?;
        Some(term)
    })
}
