//! Checks a term before the heap, which trusts every index in it, may work on it.

use super::cell::{Cell, Meaning, Ref, Slot};
use super::{Header, Kind, Record, graph_length, records, terms};
use crate::ids::{Id, wide};
use crate::signature::{ShapeId, Signature, Type};

/// Checks that terms from an archive are ones that the heap can work on.
pub(crate) struct Checker<'a> {
    signature: &'a Signature<'a>,
    /// The numbers of the signature's declared types and atoms.
    types: usize,
    atoms: usize,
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
    pub fn new(signature: &'a Signature<'a>) -> Self {
        let (types, atoms) = (signature.types.count(), signature.atoms.count());
        Self { signature, types, atoms, roles: Vec::new() }
    }

    /// The number of roots of `term`, if it is sound.
    pub fn roots(&mut self, term: &[u64]) -> Option<u32> {
        let roots = self.check(term)?;
        for record in records(term).filter(|record| record.kind == Kind::Choice) {
            for alternative in terms(&record.body[1..]) {
                let nested = |record: Record| {
                    matches!(record.kind, Kind::Links | Kind::Table | Kind::Module | Kind::Choice)
                };
                ensure(u64::from(self.check(alternative)?) >= record.body[0])?;
                ensure(!records(alternative).any(nested))?;
            }
        }
        Some(roots)
    }

    #[inline]
    pub fn is_type(&self, ty: Type) -> bool {
        match ty.atom_number() {
            Some(atom) => wide(atom) < self.atoms,
            None if ty.is_declared() => ty.index() < self.types,
            None => ty <= Type::UNION,
        }
    }

    fn check(&mut self, term: &[u64]) -> Option<u32> {
        let (&first, &top) = (term.first()?, term.get(1)?);
        ensure(Header(first).length() == term.len() && Cell(top).shape() == ShapeId::PLAIN)?;
        self.check_graph(term.get(..graph_length(term))?)?;
        let (roots, mut length) = (Cell(top).arcs(), graph_length(term));
        for record in records(term) {
            self.check_record(term, record, roots)?;
            length += 1 + record.body.len();
        }
        (length == term.len() && graph_length(term) >= 2).then_some(roots)
    }

    fn check_graph(&mut self, graph: &[u64]) -> Option<()> {
        let (shapes, attributes) = (self.signature.shapes, self.signature.attributes);
        self.roles.clear();
        self.roles.resize(graph.len(), Role::Other);
        let mut at = 1;
        while at < graph.len() {
            let node = Cell(graph[at]);
            ensure(node.is_node() && self.is_type(node.ty()))?;
            ensure(node.shape() == ShapeId::PLAIN || node.ty() <= Type::STRUCTURE)?;
            self.roles[at] = Role::Header;
            at += 1 + wide(shapes.get(node.shape())?.words);
            let mut previous = None;
            for &arc in graph.get(at..at + wide(node.arcs()))? {
                let arc = Cell(arc);
                ensure(previous.replace(arc.label()) < Some(arc.label()))?;
                ensure(match arc.label().meaning() {
                    Meaning::Attribute(attribute) => attributes.has(attribute),
                    Meaning::Item(_) => true,
                    Meaning::Not(ty) if let Some(domain) = ty.outside_of() => {
                        domain.index() < self.signature.domains.count()
                    }
                    Meaning::Member(ty) | Meaning::Not(ty) => self.is_type(ty),
                })?;
                ensure(arc.is_reference() || arc.is_leaf() && self.is_type(arc.ty()))?;
                self.roles[at] = if arc.is_leaf() { Role::Leaf } else { Role::Reference };
                at += 1;
            }
        }
        let mut references = (0..graph.len()).filter(|&at| self.roles[at] == Role::Reference);
        ensure(references.all(|at| {
            let target = Cell(graph[at]).target(Ref::new(at)).index();
            target > 1 && matches!(self.roles.get(target), Some(Role::Leaf | Role::Header))
        }))
    }

    fn check_record(&self, term: &[u64], record: Record, roots: u32) -> Option<()> {
        let Record { kind, operand, body } = record;
        let are_slots = |slots: &[u64]| {
            let is_slot = |slot: Slot| {
                let node = slot.node().index();
                self.roles.get(node) == Some(&Role::Header)
                    && slot.offset() / 64 < self.signature.shapes[Cell(term[node]).shape()].words
            };
            !slots.is_empty() && slots.iter().all(|&slot| is_slot(Slot(slot)))
        };
        let has_roots = |least| {
            body.first().is_some_and(|&count| {
                count >= least && count.saturating_add(operand.into()) <= u64::from(roots)
            })
        };
        ensure(match kind {
            Kind::Links => are_slots(body) && Slot(body[body.len() - 1]).is_last(),
            Kind::Table => are_slots(body.get(..wide(operand))?) && body.len() % wide(operand) == 0,
            Kind::Module => are_slots(
                body.get(..usize::try_from(*self.signature.modules.get(operand).first()?).ok()?)?,
            ),
            Kind::Choice => has_roots(1),
            Kind::Generalize | Kind::Compare => has_roots(2),
            Kind::Formulas => true,
        })
    }
}

fn ensure(condition: bool) -> Option<()> {
    condition.then_some(())
}
