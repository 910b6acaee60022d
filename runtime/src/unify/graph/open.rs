//! Copies a term into the graph, and puts its records in force.

use super::{Choice, Deferred, Graph, Operation, Table};
use crate::bits::Bits;
use crate::ids::{Id, low, make_room, wide};
use crate::term::cell::{Cell, Ref, Slot};
use crate::term::{Header, Kind, Record, graph_length, records, terms};

impl Graph<'_> {
    /// Copies `term` into the graph without opening it, and returns its address.
    pub fn store(&mut self, term: &[u64]) -> Ref {
        debug_assert_eq!(Header(term[0]).length(), term.len());
        let start = self.top();
        make_room(&mut self.cells, term.len() * 4);
        self.cells.extend_from_slice(term);
        start
    }

    /// Copies `term` into the graph, opens it, and returns its address.
    pub fn load(&mut self, term: &[u64]) -> Ref {
        let start = self.store(term);
        self.open(start);
        start
    }

    /// The term stored at `start`.
    #[inline]
    pub(crate) fn term(&self, start: Ref) -> &[u64] {
        let words = &self.cells[start.index()..];
        &words[..Header(words[0]).length()]
    }

    /// Puts the constraints of the term at `start` in force.
    #[inline]
    pub(crate) fn open(&mut self, start: Ref) {
        if Header(self.cell(start).0).has_records() {
            self.open_records(start);
        }
    }

    fn open_records(&mut self, start: Ref) {
        let words = &self.cells[start.index()..];
        let term = &words[..Header(words[0]).length()];
        let placed = |&slot: &u64| Slot(slot + (u64::from(start.0) << 32));
        for record @ Record { kind, operand, body } in records(term) {
            let roots = || record.roots(start).collect();
            match kind {
                Kind::Links => self.pending.links.extend(body.iter().map(placed)),
                Kind::Table => {
                    let (slots, rows) = body.split_at(wide(operand));
                    let slots = slots.iter().map(placed).collect();
                    self.pending.tables.push(Table { slots, rows: rows.to_vec() });
                }
                Kind::Module => {
                    let module = self.signature.modules.get(operand);
                    let (slots, block) = body.split_at(wide(low(module[0])));
                    let mut rows = Vec::with_capacity(block.count_ones() * slots.len());
                    let position = |at| module[1..].chunks_exact(slots.len()).nth(at);
                    block.ones().map_while(position).for_each(|row| rows.extend_from_slice(row));
                    self.pending
                        .tables
                        .push(Table { slots: slots.iter().map(placed).collect(), rows });
                }
                Kind::Choice => {
                    let alternatives = terms(&body[1..]).map(Box::from).collect();
                    self.pending.choices.push(Choice { anchors: roots(), alternatives });
                }
                Kind::Generalize | Kind::Compare => {
                    let is_comparison = kind == Kind::Compare;
                    let operation =
                        if is_comparison { Operation::Compare } else { Operation::Generalize };
                    self.pending.deferred.push(Deferred { operation, nodes: roots() });
                }
                Kind::Formulas => {
                    let mut at = 1;
                    while at < graph_length(term) {
                        let cell = Cell(term[at]);
                        if cell.ty().is_formula() {
                            self.pending.formulas.push(start + Ref::new(at).0);
                        }
                        at += 1 + wide(self.shapes[cell.shape()].words + cell.arcs());
                    }
                }
            }
        }
    }
}
