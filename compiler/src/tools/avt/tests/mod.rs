//! Tests of trees.

mod paper;
mod random;
mod scale;
mod syntax;

use num_bigint::BigUint;

use super::{Rule, Tree};

#[track_caller]
fn tree(text: &str) -> Tree {
    text.parse().unwrap()
}

#[track_caller]
fn count(tree: &Tree) -> BigUint {
    tree.count_combinations().unwrap()
}

fn broken_rules(tree: &Tree) -> Vec<Rule> {
    let mut rules = Vec::from_iter(tree.violations().unwrap().iter().map(|it| it.rule()));
    rules.dedup();
    rules
}

#[track_caller]
fn assert_reads_back(original: &Tree) {
    assert_eq!(&tree(&original.to_string()), original);
    assert_eq!(&tree(&original.to_xml()), original);
}
