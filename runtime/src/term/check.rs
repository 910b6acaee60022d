//! Checks a term before the heap, which trusts every index in it, may work on it.

use super::{Record, graph_length, kind, records, terms};
use crate::archive::layout::ArchivedSignature;
use crate::term::cell::{Cell, Ref, Slot, Type, label};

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
