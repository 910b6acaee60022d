//! Trees with far too many combinations to list, and the limits.

use num_bigint::BigUint;

use super::{assert_reads_back, broken_rules, count, tree};
use crate::tools::avt::{Error, Rule, Tree};

/// `pattern` once for each number below `n`, with the number for `@`.
fn times(n: usize, pattern: &str) -> String {
    (0..n).map(|at| pattern.replace('@', &format!("{at:03}"))).collect()
}

fn fifty(pattern: &str) -> Tree {
    tree(&times(50, pattern))
}

fn power(base: u32) -> BigUint {
    BigUint::from(base).pow(50)
}

#[track_caller]
fn assert_count(result: Result<Tree, Error>, expected: BigUint) {
    let result = result.unwrap();
    assert_eq!(count(&result), expected);
    assert_reads_back(&result);
    let normal = result.normalize().unwrap();
    assert_eq!(normal.is_equivalent(&result), Ok(true));
    assert_eq!(normal.normalize(), Ok(normal));
}

#[test]
fn overlapping_products_combine_without_listing() {
    let (s, t) = (fifty("[a@: x, y, z]"), fifty("[a@: w, x, y]"));
    assert_eq!(count(&s), power(3));
    assert_eq!(s.combinations().unwrap().take(5).count(), 5);
    assert_eq!(s.is_equivalent(&t), Ok(false));
    assert_count(s.unify(&t), power(2));
    assert_count(s.intersection(&t), power(2));
    assert_count(s.difference(&t), power(3) - power(2));
    assert_count(s.difference(&fifty("[a@: x]")), power(3) - 1u8);
    assert_count(s.union(&t), power(3) * 2u8 - power(2));
}

#[test]
fn names_that_interleave_in_the_alphabet_cost_nothing() {
    let s = fifty("[z@: x [a@: x], y [a@: y], z [a@: z]]");
    let t = fifty("[a@: x [z@: x], y [z@: y], z [z@: z]]");
    let (flat, part) = (fifty("[a@: x, y, z][z@: x, y, z]"), fifty("[a@: x, y][z@: x, y]"));
    assert_eq!(s.is_equivalent(&t), Ok(true));
    assert_count(s.unify_strictly(&s), power(3));
    assert_count(flat.difference(&s), power(9) - power(3));
    assert_count(s.difference(&part), power(3) - power(2));
    assert_count(part.union(&t), power(4) + power(3) - power(2));
    assert_count(s.unify(&fifty("[m@: x [z@: x], y [z@: y, z]]")), power(3));
}

#[test]
fn labels_are_never_multiplied_out() {
    let nest = |inner, at| format!("[a{at}: x {{L{at}:: {inner}}}, y {{L{at}}}, z {{L{at}}}]");
    let s = tree(&(1..50).fold("[a0: x, y, z]".to_string(), nest));
    assert_eq!((s.count_paths(), count(&s)), (power(3), power(3)));
    assert_eq!(s.violations(), Ok(vec![]));
    assert_eq!(s.normalize().unwrap().count_paths(), 150u8.into());
    assert_eq!(s.path_union(&s).as_ref(), Ok(&s));
    assert_reads_back(&s);
}

#[test]
fn optional_attributes_cost_their_sum() {
    let s = fifty("[a@: x, x [b@: y, z]]");
    assert_eq!(count(&s), power(3));
    assert_eq!(broken_rules(&s), [Rule::DistinctValues]);
    assert_eq!(s.normalize(), Ok(s));
    assert_count(fifty("[a: x, x [b@: y, z]]").repair(), power(3));
}

#[test]
fn thousands_of_attributes_need_no_stack() {
    let (s, t) = (tree(&times(5000, "[a@: x, y]")), tree(&times(5000, "[a@: x]")));
    assert_eq!(count(&s), BigUint::from(2u8).pow(5000));
    assert_eq!(s.unify(&t), t.normalize());
    assert_eq!(t.difference(&s), Ok(tree("false")));
    assert!(matches!(s.difference(&t), Err(Error::TooComplex | Error::TooDeep)));
}

#[test]
fn a_result_too_deep_to_read_back_is_an_error() {
    let minus_one = |n| tree(&times(n, "[a@: x, y]")).difference(&tree(&times(n, "[a@: x]")));
    assert_count(minus_one(200), BigUint::from(2u8).pow(200) - 1u8);
    assert_eq!(minus_one(250), Err(Error::TooDeep));
    assert_eq!(minus_one(500), Err(Error::TooDeep));
}
