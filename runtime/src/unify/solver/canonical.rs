//! Gives the rows of a relation a form that depends on their tuples alone.
//!
//! The form is the paths of the tuples' decision diagram. The rows `(nom|acc, sg)` and `(acc, pl)`
//! become `(nom, sg)` and `(acc, sg|pl)`: the values of the first column are split by the rows
//! that they are in, and then joined again where the same rests follow them.

use std::ops::Range;

/// The widest rows that are made canonical, since the recursion goes down a column at a time.
const WIDEST: usize = 64;

/// The buffers for it. All three are stacks, on which each column has its part.
#[derive(Default)]
pub(super) struct Canonical {
    /// Rows, by where they start.
    subsets: Vec<usize>,
    /// Some values of a column, and where the rests that follow them are in `paths`.
    branches: Vec<(u64, Range<usize>)>,
    paths: Vec<u64>,
    fuel: usize,
}

impl Canonical {
    /// Rewrites `rows` of `width` masks each. Where the result would be much longer, they are
    /// only sorted, and each is kept once.
    pub fn rewrite(&mut self, rows: &mut Vec<u64>, width: usize) {
        debug_assert!(width > 0 && rows.len().is_multiple_of(width));
        let row = |start: &usize| &rows[*start..start + width];
        self.subsets.clear();
        self.subsets.extend((0..rows.len()).step_by(width));
        self.subsets.sort_unstable_by_key(row);
        self.subsets.dedup_by_key(|start| row(start));
        let count = self.subsets.len();
        self.branches.clear();
        self.paths.clear();
        self.fuel = count * width * 64;
        let is_short = (1..=WIDEST).contains(&width)
            && self.add_paths(rows, 0..count, 0..width).is_some()
            && self.paths.len() <= count * width * 4;
        if !is_short {
            self.paths.clear();
            self.paths.extend(self.subsets[..count].iter().flat_map(row));
        }
        rows.clone_from(&self.paths);
    }

    /// Appends the paths through `columns` of the rows in `subset`, unless the fuel runs out.
    fn add_paths(
        &mut self,
        rows: &[u64],
        subset: Range<usize>,
        columns: Range<usize>,
    ) -> Option<()> {
        self.fuel = self.fuel.checked_sub(subset.len())?;
        let (column, rest) = (columns.start, columns.start + 1..columns.end);
        let masks = |this: &Self, at: usize| rows[this.subsets[at] + column];
        let mut left = subset.clone().fold(0, |all, at| all | masks(self, at));
        if subset.len() == 1 {
            self.paths.extend_from_slice(&rows[self.subsets[subset.start]..][columns]);
            return Some(());
        } else if rest.is_empty() {
            self.paths.push(left);
            return Some(());
        }
        let (first_path, first_branch, top) =
            (self.paths.len(), self.branches.len(), self.subsets.len());
        while left != 0 {
            let (value, mut alike) = (left & left.wrapping_neg(), left);
            for at in subset.clone() {
                let mask = masks(self, at);
                alike &= if mask & value == 0 { !mask } else { mask };
                self.subsets.extend((mask & value != 0).then_some(self.subsets[at]));
            }
            left &= !alike;
            let start = self.paths.len();
            self.add_paths(rows, top..self.subsets.len(), rest.clone())?;
            self.subsets.truncate(top);
            let is_same = |known: &&mut (u64, Range<usize>)| {
                self.paths[known.1.clone()] == self.paths[start..]
            };
            match self.branches[first_branch..].iter_mut().find(is_same) {
                Some((values, _)) => {
                    *values |= alike;
                    self.paths.truncate(start);
                }
                None => self.branches.push((alike, start..self.paths.len())),
            }
        }
        let rests = first_path..self.paths.len();
        for (values, rests) in self.branches.drain(first_branch..) {
            for start in rests.step_by(rest.len()) {
                self.paths.push(values);
                self.paths.extend_from_within(start..start + rest.len());
            }
        }
        self.paths.drain(rests);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::bits::ones;

    fn tuples(rows: &[u64]) -> Vec<[usize; 3]> {
        let of = |row: &[u64]| {
            let [a, b, c] = [row[0], row[1], row[2]].map(ones);
            let pairs = a.flat_map(move |a| b.clone().map(move |b| (a, b)));
            pairs.flat_map(move |(a, b)| c.clone().map(move |c| [a, b, c]))
        };
        rows.chunks(3).flat_map(of).collect()
    }

    #[test]
    fn rows_with_the_same_tuples_become_the_same_disjoint_rows() {
        let (mut random, mut canonical) = (fastrand::Rng::with_seed(3), Canonical::default());
        for _ in 0..500 {
            let mut rows = Vec::from_iter((0..3 * random.usize(2..6)).map(|_| random.u64(1..8)));
            let expected = BTreeSet::from_iter(tuples(&rows));
            let mut listed = Vec::from_iter(expected.iter().flatten().map(|value| 1 << value));
            canonical.rewrite(&mut rows, 3);
            canonical.rewrite(&mut listed, 3);
            let mut found = tuples(&rows);
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter(expected));
            assert_eq!(rows, listed);
        }
    }
}
