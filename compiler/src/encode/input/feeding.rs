//! The rule filter of the lexical rules: which can take the result of which.

use rayon::prelude::*;
use tercet_runtime::raw::arrays::Lists;
use tercet_runtime::raw::bits::BitMatrix;
use tercet_runtime::raw::{Failure, Heap, term};

use crate::encode::Encoder;
use crate::model::Instance;

/// The sets of `Input::successors` and `Input::feeders`, given each rule with its full term.
pub(super) fn sets(encoder: &Encoder, rules: &[(&Instance, &[u64])]) -> [Lists<u64>; 2] {
    let count = rules.len();
    // As in ACE, no lexical edge counts as covering the sentence.
    let usable = || (0..count).filter(|&rule| !rules[rule].0.is_spanning_only);
    let with_all = || {
        let mut heap = encoder.heap();
        let starts = Vec::from_iter(rules.iter().map(|rule| heap.store(rule.1)));
        (heap, starts)
    };
    let rows = rules.par_iter().with_min_len(64).map_init(with_all, |(heap, starts), rule| {
        heap.scoped(|heap| {
            let mother = term::root(heap.store(rule.1), 0);
            let takes = |&next: &usize| {
                let unify = |heap: &mut Heap| heap.unify(term::root(starts[next], 1), mother);
                heap.scoped(unify) != Err(Failure::Clash)
            };
            Vec::from_iter(usable().filter(takes))
        })
    });
    let mut rows: Vec<Vec<usize>> = rows.collect();
    rows.push(usable().collect());

    let mut successors = BitMatrix::new(count + 1, count);
    let mut feeders = BitMatrix::new(count, count);
    for (rule, row) in rows.iter().enumerate() {
        for &next in row {
            successors.insert(rule, next);
            if rule < count {
                feeders.insert(next, rule);
            }
        }
    }
    // Warshall's closure, through the rules that need no spelling.
    for between in (0..count).filter(|&rule| !rules[rule].0.is_spelling_rule) {
        for rule in 0..count {
            if feeders.has(rule, between) {
                feeders.merge(rule, between);
            }
        }
    }
    [successors, feeders].map(|sets| (0..sets.rows()).map(|row| sets.row(row)).collect())
}
