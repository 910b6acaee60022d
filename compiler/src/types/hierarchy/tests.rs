use std::collections::BTreeSet;

use bitvec::vec::BitVec;

use super::*;
use crate::source::Position;

fn define(name: &str, parents: &[&str]) -> TypeDefinition {
    TypeDefinition {
        name: name.into(),
        parents: parents.iter().map(|&parent| parent.into()).collect(),
        constraints: Vec::new(),
        position: Position::default(),
    }
}

/// Type `i` is named `ti`.
fn numbered(parents: &[Vec<usize>]) -> Vec<TypeDefinition> {
    let types = parents.iter().enumerate().map(|(id, own)| TypeDefinition {
        parents: own.iter().map(|id| format!("t{id}").into()).collect(),
        ..define(&format!("t{id}"), &[])
    });
    types.collect()
}

fn messages(types: &[TypeDefinition]) -> Vec<String> {
    let faults = close(types).unwrap_err();
    faults.into_iter().map(|fault| fault.message).collect()
}

/// The sets of written types below each type and each intersection of types.
fn brute_force(parents: &[Vec<usize>]) -> (Vec<u128>, BTreeSet<u128>) {
    let mut below: Vec<u128> = (0..parents.len()).map(|id| 1 << id).collect();
    for (id, own) in parents.iter().enumerate().rev() {
        own.iter().for_each(|&parent| below[parent] |= below[id]);
    }
    let mut sets = BTreeSet::new();
    for &set in &below {
        let meets: Vec<u128> = sets.iter().map(|other| other & set).collect();
        sets.extend(meets);
        sets.insert(set);
    }
    sets.remove(&0);
    (below, sets)
}

#[test]
fn random_hierarchies_get_exactly_the_missing_bounds() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..600 {
        let size = random.usize(1..if round % 20 == 0 { 120 } else { 24 });
        let most = random.usize(2..6);
        let mut parents = vec![Vec::new()];
        for id in 1..size {
            let own = (0..random.usize(..most)).map(|_| id).collect::<Vec<_>>();
            parents.push(own.into_iter().map(|id| random.usize(..id)).collect());
        }
        let mut types = numbered(&parents);
        random.shuffle(&mut types);
        let closed = close(&types).unwrap();
        let row = |ty| {
            BitVec::<u64>::from_iter(
                (0..closed.names.len())
                    .map(|below| closed.descendants.view().get(ty).contains(below)),
            )
        };
        let codes = &Vec::from_iter((0..closed.names.len()).map(row));
        let written = |id: usize| closed.names[id].strip_prefix('t')?.parse::<usize>().ok();
        let extent =
            |code: &BitVec<u64>| code.iter_ones().filter_map(written).map(|id| 1 << id).sum();
        let extents: Vec<u128> = codes.iter().map(extent).collect();

        let (below, sets) = brute_force(&parents);
        assert_eq!(extents.len(), sets.len() + 1);
        assert_eq!(sets, extents[1..].iter().copied().collect());
        assert!(codes[0].all());
        for a in 1..codes.len() {
            assert_eq!(codes[a].first_one(), Some(a));
            if let Some(id) = written(a) {
                assert_eq!(extents[a], below[id]);
                assert_eq!(types[closed.definition[a].unwrap()].name, closed.names[a]);
            }
            for b in 1..a {
                let meet = codes[a].iter_ones().find(|&id| codes[b][id]);
                assert_eq!(meet.map_or(0, |id| extents[id]), extents[a] & extents[b]);
            }
            let above: Vec<usize> = (0..a).filter(|&id| codes[id][a]).collect();
            let is_immediate = |&&id: &&usize| above.iter().all(|&b| b == id || !codes[id][b]);
            let immediate = above.iter().filter(is_immediate).map(|&id| id as u32);
            assert_eq!(closed.parents[a], immediate.collect::<Vec<_>>());
        }
    }
}

#[test]
fn an_added_bound_takes_a_name_that_is_free() {
    let types = [
        define("a", &[TOP]),
        define("b", &[]),
        define("c", &["a", "b"]),
        define("glbtype1", &["a", "b"]),
    ];
    let names = close(&types).unwrap().names;
    assert_eq!(names.join(" "), "*top* a b glbtype2 c glbtype1");
}

#[test]
fn undefined_and_repeated_types_are_all_reported() {
    assert_eq!(
        messages(&[define("a", &["b"]), define("a", &[])]),
        ["the type `a` is defined twice", "the type `b`, a parent of `a`, is not defined"]
    );
}

#[test]
fn a_cycle_is_reported_once_without_the_types_below_it() {
    assert_eq!(
        messages(&[define("c", &["a"]), define("a", &["b"]), define("b", &["a"])]),
        ["the type `a` is in a cycle of types: a < b < a"]
    );
}

#[test]
fn exponentially_many_bounds_are_refused() {
    let mut parents = vec![Vec::new(); 40];
    parents.extend((0..40).map(|left_out| (0..40).filter(|&id| id != left_out).collect()));
    assert!(messages(&numbered(&parents))[0].contains("too many greatest lower bounds"));
}

#[test]
fn a_deep_chain_needs_no_stack() {
    let parents: Vec<Vec<usize>> =
        (0..10_000usize).map(|id| (id.saturating_sub(2)..id).collect()).collect();
    let closed = close(&numbered(&parents)).unwrap();
    assert_eq!(closed.parents[10_000], [9_999]);
}

#[test]
fn ten_thousand_types_with_multiple_inheritance_close() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut parents = vec![Vec::new()];
    for id in 1..10_000 {
        let count = if random.u8(..10) == 0 { 2 } else { 1 };
        parents.push((0..count).map(|_| random.usize(..id)).collect());
    }
    let closed = close(&numbered(&parents)).unwrap();
    assert_eq!(closed.definition.iter().flatten().count(), 10_000);
    assert!(closed.names.len() > 10_001);
}
