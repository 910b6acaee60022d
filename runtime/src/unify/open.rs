//! Copies a term into the heap, and puts its records in force.

use crate::term::cell::{Cell, Ref, Slot};
use crate::term::{Record, graph_length, kind, records, root, terms};
use crate::unify::{Choice, Deferred, Heap, Operation, Table};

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
