//! Solves the links and tables between blocks.
//!
//! Linked slots are one *variable*, whose values are the AND of their blocks. A variable that
//! has one value left needs no link, which is how most links end. Tables become
//! [`Relation`]s over the variables that remain.

use super::relation::{self, Relation};
use super::{Failure, Heap, Outcome};
use crate::term::cell::{Ref, Slot};
use crate::term::{Record, kind};

/// Whether `mask` allows one named atom. Position 0 stands for many.
#[inline]
fn is_decided(mask: u64) -> bool {
    mask & mask.wrapping_sub(1) == 0 && mask != 1
}

/// The slots that constraints mention, in sets that hold one value.
#[derive(Default)]
pub(super) struct Variables {
    slots: Vec<Slot>,
    /// A union-find forest over `slots`. A variable is the index of a root.
    parents: Vec<u32>,
    /// An open-addressed index of `slots`, counting from 1.
    index: Vec<u32>,
    domains: Vec<u64>,
    relations: Vec<Relation>,
    /// The least slot of each variable in the new term.
    firsts: Vec<u64>,
    placed: Vec<(u64, u64)>,
    body: Vec<u64>,
}

impl Variables {
    fn clear(&mut self, most_slots: usize) {
        self.slots.clear();
        self.parents.clear();
        self.relations.clear();
        self.index.clear();
        self.index.resize((most_slots * 2).next_power_of_two(), 0);
    }

    #[inline]
    fn variable(&mut self, slot: Slot) -> u32 {
        let mut at = (slot.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize;
        loop {
            at &= self.index.len() - 1;
            match self.index[at] {
                0 => break,
                found if self.slots[found as usize - 1] == slot => return self.find(found - 1),
                _ => at += 1,
            }
        }
        let variable = self.slots.len() as u32;
        self.slots.push(slot);
        self.parents.push(variable);
        self.index[at] = variable + 1;
        variable
    }

    #[inline]
    fn find(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let grandparent = self.parents[self.parents[member as usize] as usize];
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }
}

impl Heap<'_> {
    #[inline]
    fn resolve_slot(&self, slot: Slot) -> Slot {
        slot.of(self.resolve(slot.node()).0)
    }

    /// The positions that the block `slot` allows. Its node is resolved.
    #[inline]
    pub(super) fn block(&self, slot: Slot) -> u64 {
        self.cell(word_of(slot)).0 >> (slot.offset() % 64) & slot.ones()
    }

    /// Takes all positions but `mask` from the block `slot`. Its node is resolved.
    #[inline]
    fn narrow(&mut self, slot: Slot, mask: u64) {
        let old = self.cell(word_of(slot)).0;
        let new = old & !((slot.ones() & !mask) << (slot.offset() % 64));
        if new != old {
            self.set(word_of(slot), new);
        }
    }

    /// Allows only the positions `mask` in the block `slot`.
    pub fn restrict(&mut self, slot: Slot, mask: u64) -> Outcome {
        let slot = self.resolve_slot(slot);
        self.narrow(slot, mask);
        if self.block(slot) == 0 { Err(Failure::Clash) } else { Ok(()) }
    }

    /// Spreads the value of each link that has one left, and drops that link.
    pub(super) fn narrow_links(&mut self) -> Outcome {
        let (mut start, mut end, mut mask) = (0, 0, u64::MAX);
        for index in 0..self.links.len() {
            let is_last = self.links[index].is_last();
            let slot = self.resolve_slot(self.links[index]);
            mask &= self.block(slot);
            self.links[end] = if is_last { slot.last() } else { slot };
            end += 1;
            if !is_last {
                continue;
            }
            if mask == 0 {
                return Err(Failure::Clash);
            }
            if is_decided(mask) {
                for at in start..end {
                    self.narrow(self.links[at], mask);
                }
                end = start;
            }
            (start, mask) = (end, u64::MAX);
        }
        self.links.truncate(end);
        Ok(())
    }

    #[inline]
    fn keeps_slot(&self, slot: Slot, lean: bool) -> bool {
        let tested = || {
            let word =
                self.vector_words(self.cell(slot.node()).shape())[slot.offset() as usize / 64];
            word.tested >> (slot.offset() % 64) & 1 == 1
        };
        self.copier.keeps(slot.node()) && (!lean || tested())
    }

    /// Narrows every block to what the links and tables allow, and leaves relations only over
    /// variables that the new term keeps.
    pub(super) fn solve_vectors(&mut self, lean: bool) -> Outcome {
        let mut variables = self.variables.take().unwrap_or_default();
        let outcome = self.solve(&mut variables, lean);
        self.variables = Some(variables);
        outcome
    }

    #[inline]
    fn solve(&mut self, variables: &mut Variables, lean: bool) -> Outcome {
        let columns: usize = self.tables.iter().map(|table| table.slots.len()).sum();
        variables.clear(self.links.len() + columns);
        let mut first = None;
        for &slot in &self.links {
            let variable = variables.variable(self.resolve_slot(slot));
            variables.parents[variable as usize] = *first.get_or_insert(variable);
            first = first.filter(|_| !slot.is_last());
        }
        for table in &self.tables {
            let columns =
                table.slots.iter().map(|&slot| variables.variable(self.resolve_slot(slot)));
            let relation = Relation::new(columns.collect(), &table.rows);
            variables.relations.push(relation);
        }

        let count = variables.slots.len();
        variables.domains.clear();
        variables.domains.resize(count, u64::MAX);
        for member in 0..count {
            let variable = variables.find(member as u32);
            variables.parents[member] = variable;
            variables.domains[variable as usize] &= self.block(variables.slots[member]);
        }
        if variables.domains.contains(&0) {
            return Err(Failure::Clash);
        }
        if !variables.relations.is_empty() {
            let mut kept = vec![false; count];
            for (&slot, &variable) in variables.slots.iter().zip(&variables.parents) {
                kept[variable as usize] |= self.keeps_slot(slot, lean);
            }
            relation::solve(&mut variables.relations, &mut variables.domains, &kept)?;
        }
        for (&slot, &variable) in variables.slots.iter().zip(&variables.parents) {
            self.narrow(slot, variables.domains[variable as usize]);
        }
        Ok(())
    }

    /// Appends the links and tables that remain to the new term, in a canonical order.
    pub(super) fn write_vector_records(&mut self, lean: bool) {
        let mut variables = self.variables.take().unwrap_or_default();
        let Variables { slots, parents, domains, relations, firsts, placed, body, .. } =
            &mut *variables;
        firsts.clear();
        firsts.resize(slots.len(), u64::MAX);
        placed.clear();
        for (&slot, &variable) in slots.iter().zip(&*parents) {
            if !is_decided(domains[variable as usize]) && self.keeps_slot(slot, lean) {
                let slot = slot.of(self.copier.place(slot.node())).0;
                firsts[variable as usize] = firsts[variable as usize].min(slot);
                placed.push((variable.into(), slot));
            }
        }
        for (variable, _) in placed.iter_mut() {
            *variable = firsts[*variable as usize];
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
            Record { kind: kind::LINKS, operand: 0, body }.append_to(&mut self.copier.term);
        }

        let tables = relations
            .iter()
            .map(|relation| relation.to_table(|variable| firsts[variable as usize]));
        let mut tables = Vec::from_iter(tables);
        tables.sort_unstable();
        for (slots, rows) in tables {
            let (operand, body) = (slots.len() as u32, &[slots, rows].concat());
            Record { kind: kind::TABLE, operand, body }.append_to(&mut self.copier.term);
        }
        self.variables = Some(variables);
    }
}

#[inline]
fn word_of(slot: Slot) -> Ref {
    slot.node() + 1 + slot.offset() / 64
}
