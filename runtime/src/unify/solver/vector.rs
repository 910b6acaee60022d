//! Solves the links and tables between blocks.
//!
//! Linked slots are one *variable*, whose values are the AND of their blocks. A variable that
//! has one value left needs no link, which is how most links end. Tables become
//! [`Relation`]s over the variables that remain.

use rustc_hash::FxHashMap;

use super::relation::{self, Relation, Scratch};
use crate::bits::DisjointSets;
use crate::ids::{IdVec, id, low, narrow, wide};
use crate::signature::Restrictor;
use crate::term::cell::Slot;
use crate::term::{Kind, Record};
use crate::unify::copier::Copier;
use crate::unify::{Failure, Graph, Outcome};

id! {
    /// A slot that some constraint mentions. The least of those that are linked stands for all.
    pub(super) struct Variable;
}

/// How many relations are kept for their memory.
const SPARE_RELATIONS: usize = 32;

/// Whether `mask` allows one named atom. Position 0 stands for many.
#[inline]
pub(in crate::unify) fn is_decided(mask: u64) -> bool {
    mask & mask.wrapping_sub(1) == 0 && mask != 1
}

/// Spreads the value of each link that has one left, and drops that link.
pub(in crate::unify) fn narrow_links(graph: &mut Graph) -> Outcome {
    let (mut start, mut end, mut mask) = (0, 0, u64::MAX);
    for index in 0..graph.pending.links.len() {
        let is_last = graph.pending.links[index].is_last();
        let slot = graph.resolve_slot(graph.pending.links[index]);
        mask &= graph.block(slot);
        graph.pending.links[end] = if is_last { slot.last() } else { slot };
        end += 1;
        if !is_last {
            continue;
        }
        if mask == 0 {
            return Err(Failure::Clash);
        }
        if is_decided(mask) {
            for at in start..end {
                graph.narrow(graph.pending.links[at], mask);
            }
            end = start;
        }
        (start, mask) = (end, u64::MAX);
    }
    graph.pending.links.truncate(end);
    Ok(())
}

/// The buffers for solving links and tables, and what is left of them for the new term.
#[derive(Default)]
pub(in crate::unify) struct Solver {
    /// Each slot, with the variable that stands for its link.
    slots: IdVec<Variable, (Slot, Variable)>,
    numbers: FxHashMap<Slot, Variable>,
    links: DisjointSets<Variable>,
    domains: IdVec<Variable, u64>,
    relations: Vec<Relation>,
    columns: Vec<Variable>,
    /// Whether the new term has a slot of each variable.
    kept: IdVec<Variable, bool>,
    scratch: Scratch,
    /// The least slot of each variable in the new term.
    firsts: IdVec<Variable, u64>,
    /// The slots of the new term that are still open, each after the least that it is linked to.
    placed: Vec<(u64, u64)>,
    body: Vec<u64>,
}

/// Whether the new term, which `copier` has marked, has the block `slot`.
#[inline]
fn keeps_slot(graph: &Graph, copier: &Copier, restrictor: &Restrictor, slot: Slot) -> bool {
    copier.keeps(slot.node()) && {
        let shape = &graph.signature.shapes[graph.cell(slot.node()).shape()];
        let word = wide(shape.first_word + slot.offset() / 64);
        restrictor.omitted_positions(word) >> slot.shift() & 1 == 0
    }
}

impl Solver {
    #[inline]
    fn variable(&mut self, slot: Slot) -> Variable {
        *self.numbers.entry(slot).or_insert_with(|| self.slots.push((slot, self.links.add())))
    }

    /// Makes variables and relations of the graph's links and tables.
    #[inline]
    fn gather(&mut self, graph: &Graph) {
        self.slots.clear();
        self.numbers.clear();
        self.links.clear();
        self.scratch.spares.append(&mut self.relations);
        self.scratch.spares.truncate(SPARE_RELATIONS);
        let mut first = None;
        for &slot in &graph.pending.links {
            let variable = self.variable(graph.resolve_slot(slot));
            match first {
                Some(first) => _ = self.links.join(first, variable),
                None => first = Some(variable),
            }
            first = first.filter(|_| !slot.is_last());
        }
        for table in &graph.pending.tables {
            self.columns.clear();
            for &slot in &table.slots {
                let variable = self.variable(graph.resolve_slot(slot));
                self.columns.push(self.links.find(variable));
            }
            self.relations.push(Relation::new(&self.columns, &table.rows, &mut self.scratch));
        }
    }

    /// Narrows every block to what the links and tables allow, and leaves relations only over
    /// variables that the new term keeps. `copier` has marked that term's nodes.
    pub fn solve(
        &mut self,
        graph: &mut Graph,
        copier: &Copier,
        restrictor: &Restrictor,
    ) -> Outcome {
        self.gather(graph);
        let Self { slots, links, domains, relations, kept, scratch, .. } = self;
        domains.clear();
        domains.as_mut_vec().resize(slots.len(), u64::MAX);
        for (slot, variable) in slots.iter_mut() {
            *variable = links.find(*variable);
            domains[*variable] &= graph.block(*slot);
        }
        if domains.contains(&0) {
            return Err(Failure::Clash);
        }
        if !relations.is_empty() {
            kept.clear();
            kept.as_mut_vec().resize(slots.len(), false);
            for &(slot, variable) in slots.iter() {
                kept[variable] |= keeps_slot(graph, copier, restrictor, slot);
            }
            relation::solve(relations, domains, kept, scratch)?;
        }
        slots.iter().for_each(|&(slot, variable)| graph.narrow(slot, domains[variable]));
        Ok(())
    }

    /// Appends the links and tables that remain to the new term, in a canonical order.
    pub fn write_records(&mut self, graph: &Graph, copier: &mut Copier, restrictor: &Restrictor) {
        let Self { slots, domains, relations, firsts, placed, body, scratch, .. } = self;
        firsts.clear();
        firsts.as_mut_vec().resize(slots.len(), u64::MAX);
        placed.clear();
        for &(slot, variable) in slots.iter() {
            if !is_decided(domains[variable]) && keeps_slot(graph, copier, restrictor, slot) {
                let slot = slot.of(copier.place(slot.node())).0;
                firsts[variable] = firsts[variable].min(slot);
                placed.push((variable.0.into(), slot));
            }
        }
        for (variable, _) in placed.iter_mut() {
            *variable = firsts[Variable(low(*variable))];
        }
        placed.sort_unstable();
        body.clear();
        for link in placed.chunk_by(|a, b| a.0 == b.0) {
            if let [others @ .., (_, last)] = link
                && !others.is_empty()
            {
                body.extend(others.iter().map(|&(_, slot)| slot));
                body.push(Slot(*last).last().0);
            }
        }
        if !body.is_empty() {
            copier.append(Record { kind: Kind::Links, operand: 0, body });
        }

        let slot_of = |variable| firsts[variable];
        relations.iter_mut().for_each(|relation| relation.sort_columns(slot_of, scratch));
        relations.sort_unstable_by(|a, b| {
            let by_slots = a.columns().map(slot_of).cmp(b.columns().map(slot_of));
            by_slots.then_with(|| a.masks().cmp(b.masks()))
        });
        for relation in relations {
            body.clear();
            body.extend(relation.columns().map(slot_of));
            let operand = narrow(body.len());
            body.extend_from_slice(relation.masks());
            copier.append(Record { kind: Kind::Table, operand, body });
        }
    }
}
