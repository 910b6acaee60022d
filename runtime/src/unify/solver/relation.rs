//! Relations over finite variables: the constraint section at work.
//!
//! A row allows a set of values for each column. Rows are checked against the feature section,
//! so they may overlap one another or be cut by a later unification and the result is still
//! exact. Relations that share no variable are never joined, so they cost their sum. Large
//! ones are joined only over a variable that is about to disappear, or where one has all the
//! columns of another.

use std::slice::ChunksExact;

use super::canonical::Canonical;
use super::vector::Variable;
use crate::ids::{IdSlice, IdVec};
use crate::unify::{Failure, Outcome};

/// The most row comparisons in solving one term's relations.
const FUEL: usize = 1 << 24;
/// Relations that overlap are joined if that gives at most so many rows. Every row that is left
/// then belongs to a solution, which makes the term canonical and its description plain.
const SMALL_JOIN: usize = 256;
/// The most relations that a search may choose a row of, one within another.
const MAX_DEPTH: usize = 1_000;

/// The values that each variable may still have.
type Domains = IdSlice<Variable, u64>;

/// The values that some variables may have together.
#[derive(Clone, Debug, Default)]
pub(super) struct Relation {
    /// Distinct variables.
    columns: Vec<Variable>,
    /// A mask for each column, row after row.
    masks: Vec<u64>,
    is_canonical: bool,
}

/// The buffers for solving.
#[derive(Default)]
pub(super) struct Scratch {
    canonical: Canonical,
    /// Relations that are done with, for their memory.
    pub spares: Vec<Relation>,
    uses: IdVec<Variable, usize>,
    kept: Vec<usize>,
    masks: Vec<u64>,
}

impl Relation {
    /// A variable may stand in several of `columns`; its masks then all apply.
    pub fn new(columns: &[Variable], masks: &[u64], scratch: &mut Scratch) -> Self {
        let mut this = Self { is_canonical: false, ..scratch.spares.pop().unwrap_or_default() };
        columns.clone_into(&mut this.columns);
        this.columns.sort_unstable();
        this.columns.dedup();
        this.masks.clear();
        this.masks.resize(masks.len() / columns.len() * this.columns.len(), u64::MAX);
        for (from, variable) in columns.iter().enumerate() {
            let to = this.columns.partition_point(|other| other < variable);
            let rows = this.masks.chunks_exact_mut(this.columns.len());
            rows.zip(masks.chunks_exact(columns.len())).for_each(|(row, it)| row[to] &= it[from]);
        }
        this
    }

    fn rows(&self) -> ChunksExact<'_, u64> {
        self.masks.chunks_exact(self.columns.len().max(1))
    }

    fn column(&self, variable: Variable) -> Option<usize> {
        self.columns.iter().position(|&other| other == variable)
    }

    /// Keeps the columns that `scratch` lists as kept, in that order, and makes the rows canonical.
    fn project(&mut self, Scratch { canonical, kept, masks, .. }: &mut Scratch) {
        if !kept.iter().copied().eq(0..self.columns.len()) {
            masks.clear();
            masks.extend(self.rows().flat_map(|row| kept.iter().map(|&at| row[at])));
            std::mem::swap(masks, &mut self.masks);
            let width = self.columns.len();
            kept.iter().for_each(|&at| self.columns.push(self.columns[at]));
            self.columns.drain(..width);
            self.is_canonical = false;
        }
        if !std::mem::replace(&mut self.is_canonical, true) && self.rows().len() > 1 {
            canonical.rewrite(&mut self.masks, self.columns.len());
        }
    }

    /// Narrows the rows and the domains to each other, and says whether a domain changed.
    fn narrow(&mut self, domains: &mut Domains) -> Outcome<bool> {
        let (width, mut end, mut lost) = (self.columns.len(), 0, 0);
        for start in (0..self.masks.len()).step_by(width) {
            let mut is_possible = true;
            for (at, &variable) in self.columns.iter().enumerate() {
                let mask = self.masks[start + at];
                self.masks[end + at] = mask & domains[variable];
                is_possible &= mask & domains[variable] != 0;
                lost |= mask & !domains[variable];
            }
            end += if is_possible { width } else { 0 };
        }
        self.masks.truncate(end);
        self.is_canonical &= lost == 0;
        if end == 0 {
            return Err(Failure::Clash);
        }
        let mut changed = false;
        for (at, &variable) in self.columns.iter().enumerate() {
            let supported = self.rows().fold(0, |all, row| all | row[at]);
            changed |= std::mem::replace(&mut domains[variable], supported) != supported;
        }
        Ok(changed)
    }

    fn join(&self, other: &Self, fuel: &mut usize) -> Outcome<Self> {
        spend(fuel, self.rows().len() * other.rows().len())?;
        let mut joined = Self { columns: self.columns.clone(), ..Self::default() };
        joined
            .columns
            .extend(other.columns.iter().filter(|&&variable| self.column(variable).is_none()));
        let places =
            Vec::from_iter(other.columns.iter().filter_map(|&variable| joined.column(variable)));
        for (ours, theirs) in self.rows().flat_map(|a| other.rows().map(move |b| (a, b))) {
            let narrowed = |(&at, mask): (&usize, &u64)| ours.get(at).unwrap_or(&u64::MAX) & mask;
            if places.iter().zip(theirs).all(|pair| narrowed(pair) != 0) {
                spend(fuel, joined.columns.len())?;
                let start = joined.masks.len();
                joined.masks.extend_from_slice(ours);
                joined.masks.resize(start + joined.columns.len(), 0);
                let row = &mut joined.masks[start..];
                places.iter().zip(theirs).for_each(|pair| row[*pair.0] = narrowed(pair));
            }
        }
        Ok(joined)
    }

    /// Puts its columns in the order of the slots that `slot_of` gives their variables.
    pub fn sort_columns(&mut self, slot_of: impl Fn(Variable) -> u64, scratch: &mut Scratch) {
        scratch.kept.clear();
        scratch.kept.extend(0..self.columns.len());
        scratch.kept.sort_unstable_by_key(|&at| slot_of(self.columns[at]));
        self.project(scratch);
    }

    pub fn columns(&self) -> impl ExactSizeIterator<Item = Variable> {
        self.columns.iter().copied()
    }

    pub fn masks(&self) -> &[u64] {
        &self.masks
    }
}

fn spend(fuel: &mut usize, amount: usize) -> Outcome {
    *fuel = fuel.checked_sub(amount).ok_or(Failure::TooLarge)?;
    Ok(())
}

fn propagate(relations: &mut [Relation], domains: &mut Domains) -> Outcome {
    // A relation that has just narrowed its domains has nothing more to say about them.
    let (mut settled, mut at) = (0, 0);
    while settled < relations.len() {
        settled = if relations[at].narrow(domains)? { 1 } else { settled + 1 };
        at = (at + 1) % relations.len();
    }
    Ok(())
}

/// Narrows `domains` by `relations`, and rewrites these to mention only the variables that are
/// `kept` and to say only what the domains do not. It fails exactly if they have no solution.
pub(super) fn solve(
    relations: &mut Vec<Relation>,
    domains: &mut Domains,
    kept: &IdSlice<Variable, bool>,
    scratch: &mut Scratch,
) -> Outcome {
    let mut fuel = FUEL;
    loop {
        propagate(relations, domains)?;
        let uses = &mut scratch.uses;
        uses.clear();
        uses.as_mut_vec().resize(domains.len(), 0);
        relations.iter().flat_map(|relation| &relation.columns).for_each(|&at| uses[at] += 1);
        let before: usize = uses.iter().sum();
        for relation in relations.iter_mut() {
            let says_more = |&at: &usize| {
                let variable = relation.columns[at];
                (kept[variable] || scratch.uses[variable] > 1)
                    && relation.rows().any(|row| row[at] != domains[variable])
            };
            scratch.kept.clear();
            scratch.kept.extend((0..relation.columns.len()).filter(says_more));
            if scratch.kept.len() < 2 {
                relation.masks.clear();
            } else {
                relation.project(scratch);
            }
        }
        scratch.spares.extend(relations.extract_if(.., |relation| relation.rows().len() < 2));
        if relations.iter().map(|relation| relation.columns.len()).sum::<usize>() < before {
            continue;
        }
        if scratch.uses.iter().all(|&count| count < 2) {
            return Ok(());
        }
        if !join_some(relations, kept, &mut fuel)? {
            return search_each_component(relations, domains, &mut fuel);
        }
    }
}

/// Joins relations that cannot stay apart, and says whether there were any.
fn join_some(
    relations: &mut Vec<Relation>,
    kept: &IdSlice<Variable, bool>,
    fuel: &mut usize,
) -> Outcome<bool> {
    let must_join = |a: &Relation, b: &Relation| {
        let mut common = a.columns.iter().filter(|&&variable| b.column(variable).is_some());
        common.clone().count() == a.columns.len().min(b.columns.len())
            || common
                .any(|&variable| !kept[variable] || a.rows().len() * b.rows().len() <= SMALL_JOIN)
    };
    let (count, mut at) = (relations.len(), 0);
    while at < relations.len() {
        if let Some(other) =
            (at + 1..relations.len()).find(|&b| must_join(&relations[at], &relations[b]))
        {
            let other = relations.swap_remove(other);
            relations[at] = relations[at].join(&other, fuel)?;
        }
        at += 1;
    }
    Ok(relations.len() < count)
}

fn search_each_component(relations: &[Relation], domains: &Domains, fuel: &mut usize) -> Outcome {
    let mut left = relations.to_vec();
    while let Some(first) = left.pop() {
        let (mut component, mut at) = (vec![first], 0);
        while at < component.len() {
            let columns = component[at].columns.clone();
            let touches = |other: &mut Relation| columns.iter().any(|&v| other.column(v).is_some());
            component.extend(left.extract_if(.., touches));
            at += 1;
        }
        if component.len() > MAX_DEPTH {
            return Err(Failure::TooLarge);
        }
        search(component, domains.to_vec().into(), fuel)?;
    }
    Ok(())
}

/// Fails unless one row of each relation can hold at once.
fn search(
    mut relations: Vec<Relation>,
    mut domains: IdVec<Variable, u64>,
    fuel: &mut usize,
) -> Outcome {
    spend(fuel, relations.iter().map(|relation| relation.rows().len()).sum())?;
    propagate(&mut relations, &mut domains)?;
    let Some(relation) = relations.pop() else {
        return Ok(());
    };
    for row in relation.rows() {
        let mut domains = domains.clone();
        relation.columns().zip(row).for_each(|(variable, mask)| domains[variable] &= mask);
        match search(relations.clone(), domains, fuel) {
            Err(Failure::Clash) => {}
            outcome => return outcome,
        }
    }
    Err(Failure::Clash)
}
