//! Relations over finite variables: the constraint section at work.
//!
//! A row allows a set of values for each column. Rows are checked against the feature section,
//! so they may overlap one another or be cut by a later unification and the result is still
//! exact. Relations that share no variable are never joined, so they cost their sum. Large
//! ones are joined only over a variable that is about to disappear, or where one has all the
//! columns of another.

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
#[derive(Clone, Debug)]
pub(super) struct Relation {
    /// Distinct variables.
    columns: Vec<Variable>,
    rows: Vec<Vec<u64>>,
}

impl Relation {
    /// A variable may stand in several of `columns`; its masks then all apply.
    pub fn new(columns: Vec<Variable>, masks: &[u64]) -> Self {
        let mut distinct = columns.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let rows = masks.chunks_exact(columns.len()).map(|masks| {
            let mut row = vec![u64::MAX; distinct.len()];
            for (variable, mask) in columns.iter().zip(masks) {
                row[distinct.partition_point(|other| other < variable)] &= mask;
            }
            row
        });
        Self { rows: rows.collect(), columns: distinct }
    }

    fn column(&self, variable: Variable) -> Option<usize> {
        self.columns.iter().position(|&other| other == variable)
    }

    /// Keeps the columns at `kept`, in that order.
    fn project(&self, kept: &[usize]) -> Self {
        let rows = self.rows.iter().map(|row| kept.iter().map(|&at| row[at]).collect());
        let columns = kept.iter().map(|&at| self.columns[at]).collect();
        Self { columns, rows: canonical(rows.collect()) }
    }

    fn retain_columns(&mut self, keep: impl Fn(&Self, usize) -> bool) {
        *self = self.project(&Vec::from_iter((0..self.columns.len()).filter(|&at| keep(self, at))));
    }

    /// Narrows the rows and the domains to each other, and says whether a domain changed.
    fn narrow(&mut self, domains: &mut Domains) -> Outcome<bool> {
        self.rows.retain_mut(|row| {
            row.iter_mut().zip(&self.columns).all(|(mask, &variable)| {
                *mask &= domains[variable];
                *mask != 0
            })
        });
        if self.rows.is_empty() {
            return Err(Failure::Clash);
        }
        let mut changed = false;
        for (at, &variable) in self.columns.iter().enumerate() {
            let supported = self.rows.iter().fold(0, |all, row| all | row[at]);
            changed |= std::mem::replace(&mut domains[variable], supported) != supported;
        }
        Ok(changed)
    }

    fn join(&self, other: &Self, fuel: &mut usize) -> Outcome<Self> {
        spend(fuel, self.rows.len() * other.rows.len())?;
        let mut joined = Self { columns: self.columns.clone(), rows: Vec::new() };
        joined
            .columns
            .extend(other.columns.iter().filter(|&&variable| self.column(variable).is_none()));
        let places =
            Vec::from_iter(other.columns.iter().filter_map(|&variable| joined.column(variable)));
        for (ours, theirs) in self.rows.iter().flat_map(|a| other.rows.iter().map(move |b| (a, b)))
        {
            let narrowed = |(&at, mask): (&usize, &u64)| ours.get(at).unwrap_or(&u64::MAX) & mask;
            if places.iter().zip(theirs).all(|pair| narrowed(pair) != 0) {
                spend(fuel, joined.columns.len())?;
                let mut row = ours.clone();
                row.resize(joined.columns.len(), 0);
                places.iter().zip(theirs).for_each(|pair| row[*pair.0] = narrowed(pair));
                joined.rows.push(row);
            }
        }
        Ok(joined)
    }

    /// The slots that `slot_of` gives the variables, sorted, and the rows in a canonical form.
    pub fn to_table(&self, slot_of: impl Fn(Variable) -> u64) -> (Vec<u64>, Vec<u64>) {
        let mut order = Vec::from_iter(0..self.columns.len());
        order.sort_unstable_by_key(|&at| slot_of(self.columns[at]));
        let sorted = self.project(&order);
        (sorted.columns.iter().map(|&variable| slot_of(variable)).collect(), sorted.rows.concat())
    }
}

fn spend(fuel: &mut usize, amount: usize) -> Outcome {
    *fuel = fuel.checked_sub(amount).ok_or(Failure::TooLarge)?;
    Ok(())
}

/// The same tuples as disjoint rows that depend on the tuples alone: the paths of their decision
/// diagram. Where that would be much longer, the rows are only sorted.
fn canonical(mut rows: Vec<Vec<u64>>) -> Vec<Vec<u64>> {
    rows.sort_unstable();
    rows.dedup();
    if rows.len() < 2 || rows[0].len() > 64 {
        return rows;
    }
    let mut fuel = rows.len() * rows[0].len() * 64;
    let paths = paths(&Vec::from_iter(rows.iter().map(Vec::as_slice)), &mut fuel);
    paths.ok().filter(|paths| paths.len() <= rows.len() * 4).unwrap_or(rows)
}

fn paths(rows: &[&[u64]], fuel: &mut usize) -> Outcome<Vec<Vec<u64>>> {
    spend(fuel, rows.len())?;
    if rows.len() == 1 || rows[0].is_empty() {
        return Ok(vec![rows[0].to_vec()]);
    }
    let mut branches: Vec<(u64, Vec<Vec<u64>>)> = Vec::new();
    let mut left = rows.iter().fold(0, |all, row| all | row[0]);
    while left != 0 {
        let value = left & left.wrapping_neg();
        let alike = rows
            .iter()
            .fold(left, |alike, row| alike & if row[0] & value == 0 { !row[0] } else { row[0] });
        left &= !alike;
        let rests = rows.iter().filter(|row| row[0] & value != 0).map(|row| &row[1..]);
        let rests = paths(&Vec::from_iter(rests), fuel)?;
        match branches.iter_mut().find(|(_, other)| *other == rests) {
            Some((values, _)) => *values |= alike,
            None => branches.push((alike, rests)),
        }
    }
    let prefixed = |(values, rests): (u64, Vec<Vec<u64>>)| {
        rests.into_iter().map(move |rest| [&[values][..], &rest].concat())
    };
    Ok(branches.into_iter().flat_map(prefixed).collect())
}

fn propagate(relations: &mut [Relation], domains: &mut Domains) -> Outcome {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for relation in relations.iter_mut() {
            changed |= relation.narrow(domains)?;
        }
    }
    Ok(())
}

/// Narrows `domains` by `relations`, and rewrites these to mention only the variables that are
/// `kept` and to say only what the domains do not. It fails exactly if they have no solution.
pub(super) fn solve(
    relations: &mut Vec<Relation>,
    domains: &mut Domains,
    kept: &IdSlice<Variable, bool>,
) -> Outcome {
    let mut fuel = FUEL;
    loop {
        propagate(relations, domains)?;
        let mut uses = IdVec::<Variable, usize>::from(vec![0; domains.len()]);
        relations.iter().flat_map(|relation| &relation.columns).for_each(|&at| uses[at] += 1);
        let before: usize = uses.iter().sum();
        for relation in relations.iter_mut() {
            relation.retain_columns(|relation, at| {
                let variable = relation.columns[at];
                (kept[variable] || uses[variable] > 1)
                    && relation.rows.iter().any(|row| row[at] != domains[variable])
            });
        }
        relations.retain(|relation| relation.columns.len() > 1 && relation.rows.len() > 1);
        if relations.iter().map(|relation| relation.columns.len()).sum::<usize>() < before {
            continue;
        }
        if uses.iter().all(|&count| count < 2) {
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
            || common.any(|&variable| !kept[variable] || a.rows.len() * b.rows.len() <= SMALL_JOIN)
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
    spend(fuel, relations.iter().map(|relation| relation.rows.len()).sum())?;
    propagate(&mut relations, &mut domains)?;
    let Some(Relation { columns, rows }) = relations.pop() else {
        return Ok(());
    };
    for row in rows {
        let mut domains = domains.clone();
        columns.iter().zip(row).for_each(|(&variable, mask)| domains[variable] &= mask);
        match search(relations.clone(), domains, fuel) {
            Err(Failure::Clash) => {}
            outcome => return outcome,
        }
    }
    Err(Failure::Clash)
}
