//! Factoring, against a search over all subsets of the columns.

use std::collections::BTreeSet;

use super::factors;

type Rows = Vec<Vec<Vec<u32>>>;

fn points(tuples: impl IntoIterator<Item = Vec<u32>>) -> Rows {
    let row = |tuple: Vec<u32>| tuple.into_iter().map(|value| vec![value]).collect();
    tuples.into_iter().map(row).collect()
}

fn by_search(rows: &Rows) -> Vec<Vec<usize>> {
    let width = rows[0].len();
    let size = |mask: usize| {
        let mut all = BTreeSet::new();
        for row in rows {
            let mut tuples = vec![vec![]];
            for column in (0..width).filter(|column| mask >> column & 1 == 1) {
                let extend = |tuple: &Vec<u32>| {
                    let longer = |&value: &u32| [&tuple[..], &[value]].concat();
                    row[column].iter().map(longer).collect::<Vec<_>>()
                };
                tuples = tuples.iter().flat_map(extend).collect();
            }
            all.extend(tuples);
        }
        all.len()
    };
    let sizes: Vec<_> = (0..1 << width).map(size).collect();
    let full = sizes.len() - 1;
    let group = |column: usize| {
        let smallest = (0..=full)
            .filter(|&mask| mask >> column & 1 == 1)
            .filter(|&mask| sizes[mask] * sizes[full ^ mask] == sizes[full])
            .fold(full, |a, b| a & b);
        (0..width).filter(|at| smallest >> at & 1 == 1).collect()
    };
    Vec::from_iter((0..width).map(group).collect::<BTreeSet<_>>())
}

#[test]
fn random_cubes_split_as_a_search_splits_them() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1500 {
        let width = random.usize(1..=5);
        let mut set = |values: u32| {
            let mask = random.u32(1..1 << values);
            Vec::from_iter((0..values).filter(|value| mask >> value & 1 == 1))
        };
        let height = set(3).iter().sum::<u32>() * 2 + 1;
        let values = 1 + set(2).len() as u32;
        let row = |_| (0..width).map(|_| set(values)).collect();
        let rows: Rows = (0..height).map(row).collect();
        assert_eq!(factors(&rows), by_search(&rows), "{rows:?}");
    }
}

#[test]
fn columns_that_are_independent_only_in_pairs_stay_together() {
    let xor = points((0..8).map(|n| vec![n & 1, n >> 2, n >> 1 & 1, (n ^ n >> 1) & 1]));
    assert_eq!(factors(&xor), [vec![0, 2, 3], vec![1]]);
}

#[test]
fn a_written_out_product_splits_into_its_columns() {
    let rows = points((0..4096).map(|n| (0..12).map(|bit| n >> bit & 1).collect()));
    assert_eq!(factors(&rows), Vec::from_iter((0..12).map(|at| vec![at])));
}

#[test]
fn thousands_of_columns_need_no_stack() {
    let rows = vec![vec![vec![0, 1]; 20_000], vec![vec![1, u32::MAX]; 20_000]];
    assert_eq!(factors(&rows), [Vec::from_iter(0..20_000)]);
}

#[test]
fn overlaps_beyond_the_budget_keep_the_evident_factors() {
    // Some i has x[i] = y[i] = 1, and all of x comes first: 2^40 states.
    let cube = |i: usize, last: u32| {
        let set = |at: usize| if at % 40 == i { vec![1] } else { vec![0, 1] };
        (0..80).map(set).chain([vec![last]]).collect()
    };
    let rows: Rows = (0..80).map(|n| cube(n / 2, n as u32 % 2)).collect();
    assert_eq!(factors(&rows), [Vec::from_iter(0..80), vec![80]]);
}
