//! The form of a term, and how one is opened and checked.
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

use super::cell::{Cell, Ref, Slot, Type, label};
use super::{Choice, Deferred, Heap, Operation, Table};
use crate::archive::layout::ArchivedSignature;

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

impl Heap<'_> {
    /// Copies `term` into the heap without opening it, and returns its address.
    pub fn store(&mut self, term: &[u64]) -> Ref {
        self.cells.extend_from_slice(term);
        (self.cells.len() - term.len()) as Ref
    }

    /// Copies `term` into the heap, opens it, and returns its address.
    pub fn load(&mut self, term: &[u64]) -> Ref {
        let start = self.store(term);
        self.open(start);
        start
    }

    /// The term stored at `start`.
    #[inline]
    pub fn term(&self, start: Ref) -> &[u64] {
        let words = &self.cells[start as usize..];
        &words[..words[0] as u32 as usize]
    }

    /// Puts the constraints of the term at `start` in force.
    #[inline]
    pub fn open(&mut self, start: Ref) {
        let first = self.cell(start).0;
        if first >> 32 != first & u64::from(u32::MAX) {
            self.open_records(start);
        }
    }

    fn open_records(&mut self, start: Ref) {
        let words = &self.cells[start as usize..];
        let term = &words[..words[0] as u32 as usize];
        let placed = |&slot: &u64| Slot(slot + (u64::from(start) << 32));
        for Record { kind, operand, body } in records(term) {
            let roots = || (0..body[0] as u32).map(|index| root(start, operand + index)).collect();
            match kind {
                kind::LINKS => self.links.extend(body.iter().map(placed)),
                kind::TABLE => {
                    let (slots, rows) = body.split_at(operand as usize);
                    let slots = slots.iter().map(placed).collect();
                    self.tables.push(Table { slots, rows: rows.to_vec() });
                }
                kind::MODULE => {
                    let module = self.signature.modules.get(operand);
                    let (slots, block) = body.split_at(module[0] as usize);
                    let positions = module[1..].chunks_exact(slots.len()).enumerate();
                    let allowed = positions.filter(|(at, _)| {
                        block.get(at / 64).is_some_and(|word| word >> (at % 64) & 1 == 1)
                    });
                    let rows = allowed.flat_map(|(_, row)| row).copied().collect();
                    self.tables.push(Table { slots: slots.iter().map(placed).collect(), rows });
                }
                kind::CHOICE => {
                    let alternatives = terms(&body[1..]).map(Box::from).collect();
                    self.choices.push(Choice { anchors: roots(), alternatives });
                }
                kind::GENERALIZE | kind::COMPARE => {
                    let is_comparison = kind == kind::COMPARE;
                    let operation =
                        if is_comparison { Operation::Compare } else { Operation::Generalize };
                    self.deferred.push(Deferred { operation, nodes: roots() });
                }
                _ => {
                    let mut at = 1;
                    while at < graph_length(term) {
                        let cell = Cell(term[at]);
                        if cell.ty().is_formula() {
                            self.formulas.push(start + at as Ref);
                        }
                        at += 1 + (self.shapes[cell.shape() as usize].words + cell.arcs()) as usize;
                    }
                }
            }
        }
    }
}

/// Checks that terms from an archive are ones that the heap can work on.
pub(crate) struct Checker<'a> {
    signature: &'a ArchivedSignature,
    /// What each word of the present term is.
    roles: Vec<Role>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Other,
    Reference,
    Leaf,
    Header,
}

impl<'a> Checker<'a> {
    pub fn new(signature: &'a ArchivedSignature) -> Self {
        Self { signature, roles: Vec::new() }
    }

    /// The number of roots of `term`, if it is sound.
    pub fn roots(&mut self, term: &[u64]) -> Option<u32> {
        let roots = self.check(term)?;
        for record in records(term).filter(|record| record.kind == kind::CHOICE) {
            for alternative in terms(&record.body[1..]) {
                let nested = |record: Record| record.kind < kind::GENERALIZE;
                ensure(u64::from(self.check(alternative)?) >= record.body[0])?;
                ensure(!records(alternative).any(nested))?;
            }
        }
        Some(roots)
    }

    pub fn is_type(&self, ty: Type) -> bool {
        match ty.atom_number() {
            Some(atom) => (atom as usize) < self.signature.atoms.count(),
            None if ty.is_declared() => (ty.0 as usize) < self.signature.types.count(),
            None => ty <= Type::UNION,
        }
    }

    fn check(&mut self, term: &[u64]) -> Option<u32> {
        let (&first, &top) = (term.first()?, term.get(1)?);
        ensure(first as u32 as usize == term.len() && Cell(top).shape() == 0)?;
        self.check_graph(term.get(..graph_length(term))?)?;
        let (roots, mut length) = (Cell(top).arcs(), graph_length(term));
        for record in records(term) {
            self.check_record(term, record, roots)?;
            length += 1 + record.body.len();
        }
        (length == term.len() && graph_length(term) >= 2).then_some(roots)
    }

    fn check_graph(&mut self, graph: &[u64]) -> Option<()> {
        let (shapes, attributes) = (&*self.signature.shapes, self.signature.attributes.len());
        self.roles.clear();
        self.roles.resize(graph.len(), Role::Other);
        let mut at = 1;
        while at < graph.len() {
            let node = Cell(graph[at]);
            ensure(node.is_node() && self.is_type(node.ty()))?;
            ensure(node.shape() == 0 || node.ty() <= Type::STRUCTURE)?;
            self.roles[at] = Role::Header;
            at += 1 + shapes.get(node.shape() as usize)?.words as usize;
            let mut previous = None;
            for &arc in graph.get(at..at + node.arcs() as usize)? {
                let (arc, operand) = (Cell(arc), Cell(arc).label() & label::OPERAND);
                ensure(previous.replace(arc.label()) < Some(arc.label()))?;
                ensure(match arc.label() & !label::OPERAND {
                    0 => (operand as usize) < attributes,
                    label::ITEM => true,
                    label::MEMBER | label::NOT => self.is_type(Type(operand)),
                    _ => false,
                })?;
                ensure(arc.is_reference() || arc.is_leaf() && self.is_type(arc.ty()))?;
                self.roles[at] = if arc.is_leaf() { Role::Leaf } else { Role::Reference };
                at += 1;
            }
        }
        let mut references = (0..graph.len()).filter(|&at| self.roles[at] == Role::Reference);
        ensure(references.all(|at| {
            let target = Cell(graph[at]).target(at as Ref) as usize;
            target > 1 && matches!(self.roles.get(target), Some(Role::Leaf | Role::Header))
        }))
    }

    fn check_record(&self, term: &[u64], record: Record, roots: u32) -> Option<()> {
        let Record { kind, operand, body } = record;
        let are_slots = |slots: &[u64]| {
            let is_slot = |slot: Slot| {
                let node = slot.node() as usize;
                self.roles.get(node) == Some(&Role::Header)
                    && slot.offset() / 64
                        < self.signature.shapes[Cell(term[node]).shape() as usize].words
            };
            !slots.is_empty() && slots.iter().all(|&slot| is_slot(Slot(slot)))
        };
        let has_roots = |least| {
            body.first().is_some_and(|&count| {
                count >= least && count.saturating_add(operand.into()) <= u64::from(roots)
            })
        };
        ensure(match kind {
            kind::LINKS => are_slots(body) && Slot(body[body.len() - 1]).is_last(),
            kind::TABLE => {
                are_slots(body.get(..operand as usize)?) && body.len() % operand as usize == 0
            }
            kind::MODULE => {
                are_slots(body.get(..*self.signature.modules.get(operand).first()? as usize)?)
            }
            kind::CHOICE => has_roots(1),
            kind::GENERALIZE | kind::COMPARE => has_roots(2),
            kind::FORMULAS => true,
            _ => false,
        })
    }
}

fn ensure(condition: bool) -> Option<()> {
    condition.then_some(())
}
