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
//!
//! ```
//! use tercet_runtime::raw::cell::{Cell, Ref, Type};
//! use tercet_runtime::raw::ids::Id;
//! use tercet_runtime::raw::term;
//!
//! let words = term::of_leaf(Type::LIST);
//! assert_eq!(Cell(words[term::root(Ref(0), 0).index()]).ty(), Type::LIST);
//! assert_eq!(term::records(&words).count(), 0);
//! ```

pub mod cell;
mod check;
mod view;

use self::cell::{Cell, Label, Ref};
pub(crate) use self::check::Checker;
pub(crate) use self::view::TermView;
use crate::ids::{halves, high, low, narrow, wide};
use crate::signature::{ShapeId, Type};

/// The first word of a term.
#[derive(Clone, Copy, Debug)]
pub struct Header(pub u64);

impl Header {
    /// The header of a term of `length` words, of which `graph_length` come before the records.
    #[inline]
    pub(crate) fn new(graph_length: usize, length: usize) -> Self {
        debug_assert!(graph_length <= length);
        Self(halves(narrow(graph_length), narrow(length)))
    }

    /// The number of the term's words.
    #[inline]
    pub(crate) fn length(self) -> usize {
        wide(low(self.0))
    }

    /// The number of words before the records.
    #[inline]
    pub(crate) fn graph_length(self) -> usize {
        wide(high(self.0))
    }

    /// Whether the term says more than its graph does.
    #[inline]
    pub(crate) fn has_records(self) -> bool {
        self.graph_length() != self.length()
    }
}

/// The kinds of record. A term holds their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The slots of all links.
    Links,
    /// As many slots as the operand says, and then the rows of their table.
    Table,
    /// The slots of the module that the operand names, and then its constraint block: a bit for
    /// each position of the module that is allowed.
    Module,
    /// From the root that the operand names: how many anchors, and then the alternatives.
    Choice,
    /// From the root that the operand names: how many nodes a generalization has.
    Generalize,
    /// From the root that the operand names: how many nodes a comparison has.
    Compare,
    /// Some nodes are formulas.
    Formulas,
}

impl Kind {
    const ALL: [Self; 7] = [
        Self::Links,
        Self::Table,
        Self::Module,
        Self::Choice,
        Self::Generalize,
        Self::Compare,
        Self::Formulas,
    ];
}

/// A constraint of a term.
#[derive(Clone, Copy, Debug)]
pub struct Record<'t> {
    /// What it is.
    pub kind: Kind,
    /// A number below 2²⁴.
    pub operand: u32,
    /// The words that follow.
    pub body: &'t [u64],
}

impl Record<'_> {
    /// Appends this record to `term`, and corrects the term's length.
    pub fn append_to(&self, term: &mut Vec<u64>) {
        debug_assert!(self.operand < 1 << 24);
        term.push(halves(narrow(self.body.len()), self.operand << 8 | self.kind as u32));
        term.extend_from_slice(self.body);
        term[0] = Header::new(graph_length(term), term.len()).0;
    }

    /// The roots that a choice or deferred work takes from the term at `start`.
    pub fn roots(&self, start: Ref) -> cell::Refs {
        debug_assert!(matches!(self.kind, Kind::Choice | Kind::Generalize | Kind::Compare));
        root(start, self.operand).run(low(self.body[0]))
    }
}

/// The term whose one root is a leaf of type `ty`.
pub fn of_leaf(ty: Type) -> Box<[u64]> {
    let roots = Cell::node(Type::TOP, ShapeId::PLAIN, 1);
    [Header::new(3, 3).0, roots.0, Cell::leaf(ty).labelled(Label::item(0)).0].into()
}

/// The number of words before the records.
#[inline]
pub fn graph_length(term: &[u64]) -> usize {
    Header(term[0]).graph_length()
}

/// The number of roots, with those that its records take.
#[inline]
pub(crate) fn root_count(term: &[u64]) -> u32 {
    Cell(term[1]).arcs()
}

/// The address of root `index` of the term at `start`.
#[inline]
pub fn root(start: Ref, index: u32) -> Ref {
    start + 2 + index
}

/// The records of `term`, as far as they are whole.
#[inline]
pub fn records(term: &[u64]) -> impl Iterator<Item = Record<'_>> {
    let mut rest = &term[graph_length(term)..];
    std::iter::from_fn(move || {
        let (&head, after) = rest.split_first()?;
        let body;
        (body, rest) = after.split_at_checked(wide(high(head)))?;
        let kind = *Kind::ALL.get(wide(low(head) & 0xff))?;
        Some(Record { kind, operand: low(head) >> 8, body })
    })
}

/// The terms that `words` holds one after another, as far as they are whole.
pub fn terms(mut words: &[u64]) -> impl Iterator<Item = &[u64]> {
    std::iter::from_fn(move || {
        let term;
        (term, words) = words.split_at_checked(Header(*words.first()?).length().max(1))?;
        Some(term)
    })
}
