//! Splits relations into their prime factors, for dependent disjunctions and for trees.
//!
//! Every relation is the product of one set of primes. A [`Diagram`] finds them while it is
//! built, a column at a time, so no subset of the columns is ever searched.

mod algebra;
mod diagram;
#[cfg(test)]
mod tests;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub(crate) use algebra::{Algebra, Operation, OverBudget};
pub(crate) use diagram::{ABSENT, Diagram, Prime, Product};

type Interner<T> = IndexSet<T, FxBuildHasher>;

/// The steps that overlapping cubes may take, beside [`STEPS_PER_VALUE`].
const BASE_STEPS: usize = 1 << 22;
const STEPS_PER_VALUE: usize = 64;

/// Partitions the columns of a relation into its prime factors, each sorted, in the order of
/// their first columns.
///
/// The relation is a union of cubes: `rows[r][column]` is a sorted set of values that is not
/// empty. Cubes may overlap or repeat. Where overlaps make the exact answer too costly, the
/// relation is still the product of the groups, but a group may not be prime.
pub(crate) fn factors(rows: &[Vec<Vec<u32>>]) -> Vec<Vec<usize>> {
    let width = rows.first().map_or(0, Vec::len);
    let varies = |&column: &usize| rows.iter().any(|row| row[column] != rows[0][column]);
    let (varying, constant): (Vec<_>, Vec<_>) = (0..width).partition(varies);
    if varying.len() < 2 {
        return (0..width).map(|column| vec![column]).collect();
    }
    let mut groups: Vec<_> = constant.into_iter().map(|column| vec![column]).collect();
    let columns: Vec<_> = varying.iter().map(|&at| Column::new(rows, at)).collect();
    let columns: Vec<_> = columns.iter().collect();

    // With each set taken as one value the diagram is no larger than the rows. Its factors are
    // factors of the relation, and can split further only where two sets of a column overlap.
    for group in partition(&columns, false, usize::MAX) {
        let parts = if group.len() > 1 && group.iter().any(|column| column.overlaps()) {
            let values: usize = group.iter().map(|column| column.size()).sum();
            partition(&group, true, BASE_STEPS + STEPS_PER_VALUE * values)
        } else {
            vec![group]
        };
        let indexes = |part: &Vec<&Column>| part.iter().map(|column| column.index).collect();
        groups.extend(parts.iter().map(indexes));
    }
    groups.sort_unstable();
    groups
}

/// One column of the rows.
struct Column<'a> {
    index: usize,
    sets: Interner<&'a [u32]>,
    /// Each row's place in `sets`.
    rows: Vec<u32>,
}

impl<'a> Column<'a> {
    fn new(rows: &'a [Vec<Vec<u32>>], index: usize) -> Self {
        let mut sets = Interner::default();
        let place = |row: &'a Vec<Vec<u32>>| sets.insert_full(&row[index][..]).0 as u32;
        let rows = rows.iter().map(place).collect();
        Self { index, sets, rows }
    }

    fn overlaps(&self) -> bool {
        let mut seen = FxHashSet::default();
        let mut values = self.sets.iter().copied().flatten();
        self.sets.iter().any(|set| set.len() > 1) && !values.all(|value| seen.insert(value))
    }

    fn size(&self) -> usize {
        let length = |&set: &u32| self.sets[set as usize].len();
        self.rows.iter().map(length).sum()
    }
}

/// The prime factors of the rows over `columns`, or one group if they take more than `budget`.
fn partition<'a>(
    columns: &[&'a Column<'a>],
    open_sets: bool,
    budget: usize,
) -> Vec<Vec<&'a Column<'a>>> {
    let mut diagram = Diagram::default();
    let Some(relation) = build(&mut diagram, columns, open_sets, budget) else {
        return vec![columns.to_vec()];
    };
    let group = |prime: Prime| {
        // Every tuple has every column, so any one of them shows which columns a prime has.
        let (mut found, mut pending) = (Vec::new(), vec![prime]);
        while let Some(prime) = pending.pop() {
            found.push(columns[diagram.column(prime) as usize]);
            pending.extend(diagram.primes(diagram.edges(prime)[0].1));
        }
        found.sort_unstable_by_key(|column| column.index);
        found
    };
    diagram.primes(relation).map(group).collect()
}

/// Adds the rows to `diagram`. Without `open_sets`, each distinct set counts as one value.
///
/// A state is the set of row suffixes that the values so far leave open. States are found
/// column by column and become products in reverse, so nothing recurses.
fn build(
    diagram: &mut Diagram,
    columns: &[&Column],
    open_sets: bool,
    budget: usize,
) -> Option<Product> {
    let mut suffixes = Interner::default();
    let mut rows = vec![u32::MAX; columns[0].rows.len()];
    for column in columns.iter().rev() {
        for (suffix, &set) in rows.iter_mut().zip(&column.rows) {
            *suffix = suffixes.insert_full((set, *suffix)).0 as u32;
        }
    }
    rows.sort_unstable();
    rows.dedup();

    let mut states = Interner::from_iter([rows]);
    let mut levels = Vec::with_capacity(columns.len());
    let mut steps = Vec::new();
    // Renumbered, so that no value of the caller's is taken for `ABSENT`.
    let mut values = Interner::default();
    for column in columns {
        let mut next = Interner::default();
        let mut level = Vec::with_capacity(states.len());
        for state in &states {
            steps.clear();
            for &suffix in state {
                let (set, rest) = suffixes[suffix as usize];
                if open_sets {
                    steps.extend(column.sets[set as usize].iter().map(|&value| (value, rest)));
                } else {
                    steps.push((set, rest));
                }
            }
            diagram.work += steps.len();
            if diagram.work > budget {
                return None;
            }
            steps.sort_unstable();
            steps.dedup();
            let edge = |run: &[(u32, u32)]| {
                let open: Vec<u32> = run.iter().map(|&(_, rest)| rest).collect();
                (values.insert_full(run[0].0).0 as u32, next.insert_full(open).0)
            };
            let mut edges: Vec<_> = steps.chunk_by(|a, b| a.0 == b.0).map(edge).collect();
            edges.sort_unstable();
            level.push(edges);
        }
        levels.push(level);
        states = next;
    }

    let mut below = vec![Product::UNIT];
    for (column, level) in levels.iter().enumerate().rev() {
        let product = |edges: &Vec<(u32, usize)>| {
            let edges = edges.iter().map(|&(value, state)| (value, below[state]));
            (diagram.work <= budget).then(|| diagram.branch(column as u32, edges.collect()))
        };
        below = level.iter().map(product).collect::<Option<_>>()?;
    }
    Some(below[0])
}
