//! The operations on descriptions obey their laws, on seeded random operands.

use tercet::fs::{Error, Operands};

use crate::generator::Means::*;
use crate::generator::{Generator, structure};
use crate::support::seeds;

const TYPES: &str =
    "%type t0\n%type t1\n%type t2 < t0, t1\n%type t3 < t0, t1\n%type t4 < t2\n%type t5\n";

fn operands(values: &[&str]) -> Operands {
    let mut operands = Operands::new();
    for (at, value) in values.iter().enumerate() {
        operands.add("operand", [if at == 0 { TYPES } else { "" }, value].concat());
    }
    operands
}

/// `None` if the operands contradict one another, or one contradicts itself.
fn unified(values: &[&str]) -> Option<String> {
    match operands(values).unify() {
        Ok(value) => Some(value.to_string()),
        Err(Error::Clash { .. } | Error::Contradiction { .. }) => None,
        Err(error) => panic!("{values:?}: {error}"),
    }
}

fn generalized(values: &[&str]) -> String {
    operands(values).generalize().unwrap_or_else(|error| panic!("{values:?}: {error}")).to_string()
}

fn subsumes(general: &str, special: &str) -> bool {
    let answer = operands(&[general, special]).subsumes();
    answer.unwrap_or_else(|error| panic!("{general} and {special}: {error}"))
}

fn are_equivalent(a: &str, b: &str) -> bool {
    a == b || subsumes(a, b) && subsumes(b, a)
}

/// Three consistent descriptions, and whether they are free of negation.
fn triples() -> impl Iterator<Item = ([String; 3], bool)> {
    seeds(0..150).filter_map(|seed| {
        let sometimes = [Disjunction, Dependence, Negation, Mixtures, Lists, Types];
        let mut generator = Generator::new(seed, &[Structures], &sometimes);
        let has_variables = seed % 2 == 0;
        let triple = [0; 3].map(|_| structure(generator.features(2, has_variables)).to_string());
        let is_consistent = triple.iter().all(|value| unified(&[value]).is_some());
        is_consistent.then_some((triple, !generator.uses(Negation)))
    })
}

#[test]
fn unification_is_the_greatest_lower_bound_in_any_order() {
    let mut unifiable = 0;
    for ([a, b, c], _) in triples() {
        assert!(are_equivalent(&unified(&[&a, &a]).unwrap(), &a), "{a}");
        match [unified(&[&a, &b]), unified(&[&b, &a])] {
            [None, None] => assert!(!subsumes(&a, &b) && !subsumes(&b, &a), "{a} and {b}"),
            [Some(ab), Some(ba)] => {
                assert!(are_equivalent(&ab, &ba), "{a} and {b}");
                assert!(subsumes(&a, &ab) && subsumes(&b, &ab), "{a} and {b}");
                assert_eq!(subsumes(&a, &b), subsumes(&ab, &b), "{a} and {b}");
                let [printed, direct] = [unified(&[&ab, &c]), unified(&[&c, &b, &a])];
                assert_eq!(printed.is_some(), direct.is_some(), "{a}, {b} and {c}");
                unifiable += 1;
            }
            _ => panic!("{a} and {b} unify in one order only"),
        }
    }
    assert!(unifiable > 20, "only {unifiable} pairs unified");
}

#[test]
fn generalization_is_an_upper_bound_in_any_order() {
    for ([a, b, _], is_positive) in triples() {
        let [ab, ba] = [generalized(&[&a, &b]), generalized(&[&b, &a])];
        assert!(are_equivalent(&ab, &ba), "{a} and {b} give {ab} and {ba}");
        assert!(are_equivalent(&generalized(&[&a, &a]), &a), "{a}");
        assert!(!is_positive || subsumes(&ab, &a) && subsumes(&ab, &b), "{a} and {b} give {ab}");
    }
}

#[test]
fn a_structure_without_features_generalizes_with_one_that_has_some() {
    assert_eq!(generalized(&["[G=b, O=[]]", "[O=[F=b]]"]), "[O=[]]");
    assert_eq!(generalized(&["[L=a, T=t0]", "[O=b, T=t0]"]), "[T=t0]");
}
