//! Every operation on seeded random trees, against plain enumeration.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{assert_reads_back, broken_rules, count, tree};
use crate::tools::avt::{Error, Rule, Tree};

type Pair = (char, char);
type Combination = BTreeMap<char, char>;
type Set = BTreeSet<Combination>;

struct Plain {
    name: char,
    indexed: bool,
    values: Vec<(char, Vec<Plain>)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Any,
    WellFormed,
}

fn grow(random: &mut Rng, names: &[char], depth: u32, shape: Shape) -> Vec<Plain> {
    let mut names = names.to_vec();
    random.shuffle(&mut names);
    let share = names.len().div_ceil(random.usize(1..=2)).max(1);
    let attribute = |own: &[char]| {
        let mut values = vec!['x', 'y', 'z'];
        random.shuffle(&mut values);
        values.truncate(random.usize(1..=3));
        let mut below = &own[1..];
        if shape == Shape::Any {
            below = &names;
            if random.u8(..4) == 0 {
                values[0] = values[values.len() - 1];
            }
        }
        // Equal seeds give equal subtrees, so that there is something to factor.
        let seed = random.u64(..1 << 60);
        let value = |value| match random.u64(..4) {
            n if n == 0 || depth == 0 => (value, Vec::new()),
            n => (value, grow(&mut Rng::with_seed(seed + n / 3), below, depth - 1, shape)),
        };
        Plain {
            name: own[0],
            values: values.into_iter().map(value).collect(),
            indexed: shape == Shape::WellFormed || random.u8(..20) > 0,
        }
    };
    names.chunks(share).map(attribute).collect()
}

fn text(list: &[Plain]) -> String {
    let attribute = |it: &Plain| {
        let values = Vec::from_iter(it.values.iter().map(|(v, list)| format!("{v}{}", text(list))));
        let content = format!("{}:{}", it.name, values.join(","));
        if it.indexed { format!("[{content}]") } else { format!("({content})") }
    };
    list.iter().map(attribute).collect()
}

/// Every way to choose values, whether consistent or not.
fn choices(list: &[Plain]) -> Vec<Vec<Pair>> {
    list.iter().fold(vec![vec![]], |before, it| {
        let mut all = Vec::new();
        for (value, below) in &it.values {
            for rest in choices(below) {
                all.extend(
                    before.iter().map(|start| [start, &[(it.name, *value)][..], &rest].concat()),
                );
            }
        }
        all
    })
}

fn consistent(pairs: impl IntoIterator<Item = Pair>) -> Option<Combination> {
    let mut all = Combination::new();
    let fits = |(name, value)| *all.entry(name).or_insert(value) == value;
    pairs.into_iter().all(fits).then_some(all)
}

fn paths(list: &[Plain]) -> Vec<Vec<Pair>> {
    let mut all = Vec::new();
    for it in list {
        for (value, below) in &it.values {
            let rests = if below.is_empty() { vec![vec![]] } else { paths(below) };
            all.extend(rests.iter().map(|rest| [&[(it.name, *value)][..], rest].concat()));
        }
    }
    all
}

fn attributes(list: &[Plain]) -> Vec<&Plain> {
    let nested = list.iter().flat_map(|it| &it.values).flat_map(|(_, list)| attributes(list));
    list.iter().chain(nested).collect()
}

fn letters(pairs: crate::tools::avt::Pairs) -> Vec<Pair> {
    let letter = |name: &str| name.parse::<char>().unwrap();
    pairs.iter().map(|(name, value)| (letter(name), letter(value))).collect()
}

/// The combinations of a result, found without the diagram.
fn enumerate(tree: &Tree) -> Set {
    fn plain(tree: &Tree, list: &[crate::tools::avt::Id]) -> Vec<Plain> {
        let attribute = |&id| {
            let it: &crate::read::avt::store::Attribute = &tree.store[id];
            let values = it.values.iter().map(|(v, list)| (v.parse().unwrap(), plain(tree, list)));
            Plain { name: it.name.parse().unwrap(), indexed: it.indexed, values: values.collect() }
        };
        list.iter().map(attribute).collect()
    }
    let all = tree.top.iter().flat_map(|list| choices(&plain(tree, list)));
    all.filter_map(consistent).collect()
}

/// Whether some well-formed tree has just `set`, by trying every way to start one.
fn has_well_formed_tree(set: &Set) -> bool {
    let names = Vec::from_iter(BTreeSet::from_iter(set.iter().flat_map(|it| it.keys().copied())));
    let project = |set: &Set, keep: &dyn Fn(char) -> bool| -> Set {
        let kept = |it: &Combination| it.clone().into_iter().filter(|p| keep(p.0)).collect();
        set.iter().map(kept).collect()
    };
    let splits = |mask: usize| {
        let inside = |name| mask >> names.binary_search(&name).unwrap() & 1 == 1;
        let parts = [project(set, &inside), project(set, &|name| !inside(name))];
        parts[0].len() * parts[1].len() == set.len() && parts.iter().all(has_well_formed_tree)
    };
    let branches = |name: &char| {
        let under = |value| Set::from_iter(set.iter().filter(|it| it[name] == value).cloned());
        set.iter().all(|it| it.contains_key(name))
            && ('x'..='z').all(|v| has_well_formed_tree(&project(&under(v), &|n| n != *name)))
    };
    names.is_empty() || names.iter().any(branches) || (1..(1 << names.len()) - 1).any(splits)
}

#[track_caller]
fn assert_has(result: &Tree, expected: &Set) {
    assert_eq!(&enumerate(result), expected, "{result}");
    assert!(result.is_well_formed() || !has_well_formed_tree(expected), "{result}");
    assert_reads_back(result);
}

fn samples(seed: u64, most_names: usize) -> impl Iterator<Item = (Vec<Plain>, Tree, Set)> {
    let mut random = Rng::with_seed(seed);
    std::iter::repeat_with(move || {
        let shape = if random.bool() { Shape::Any } else { Shape::WellFormed };
        let names = Vec::from_iter(('a'..).take(random.usize(2..=most_names)));
        let depth = random.u32(1..=if shape == Shape::Any { 2 } else { 3 });
        grow(&mut random, &names, depth, shape)
    })
    .filter(|list| attributes(list).len() < 16)
    .map(|list| {
        let set = choices(&list).into_iter().filter_map(consistent).collect();
        let tree = tree(&text(&list));
        (list, tree, set)
    })
}

#[test]
fn listing_and_counting_agree_with_enumeration() {
    for (list, tree, set) in samples(1, 6).take(1000) {
        let mut listed = Vec::from_iter(tree.combinations().unwrap().map(letters));
        listed.sort();
        let expected = Vec::from_iter(set.iter().map(|it| Vec::from_iter(it.clone())));
        assert_eq!(listed, expected, "{tree}");
        assert_eq!(count(&tree), set.len().into());
        assert_eq!(Vec::from_iter(tree.paths().map(letters)), paths(&list));
        assert_eq!(tree.count_paths(), paths(&list).len().into());
        assert_reads_back(&tree);
    }
}

#[test]
fn the_broken_rules_are_those_that_enumeration_finds() {
    fn repeats<T: Ord>(mut items: impl Iterator<Item = T>) -> bool {
        let mut seen = BTreeSet::new();
        items.any(|item| !seen.insert(item))
    }
    for (list, tree, _) in samples(2, 6).take(2000) {
        let (choices, all) = (choices(&list), attributes(&list));
        let kinds = BTreeSet::from_iter(all.iter().map(|it| (it.name, it.indexed)));
        let a = choices.iter().any(|pairs| repeats(pairs.iter().map(|pair| pair.0)));
        let b = repeats(kinds.iter().map(|kind| kind.0));
        let c = repeats(choices.into_iter().filter_map(consistent));
        let d = all.iter().any(|it| repeats(it.values.iter().map(|value| value.0)));
        let rules = [
            a.then_some(Rule::DistinctAttributes),
            b.then_some(Rule::UniformIndexing),
            c.then_some(Rule::DistinctCombinations),
            d.then_some(Rule::DistinctValues),
        ];
        assert_eq!(broken_rules(&tree), Vec::from_iter(rules.into_iter().flatten()), "{tree}");
        assert_eq!(tree.is_well_formed(), !(a || b || c || d));
    }
}

#[test]
fn rewriting_keeps_the_combinations_and_settles() {
    for (_, tree, set) in samples(3, 6).take(2000) {
        let [repaired, ordered, normal] =
            [tree.repair(), tree.order(), tree.normalize()].map(Result::unwrap);
        for result in [&repaired, &ordered, &normal] {
            assert_has(result, &set);
            assert_eq!(result.is_equivalent(&tree), Ok(true));
            assert_eq!(result.order().as_ref(), Ok(&ordered), "{tree}");
        }
        assert_eq!(normal.normalize().as_ref(), Ok(&normal), "{tree}");
        assert!(!tree.is_well_formed() || normal.count_paths() <= tree.count_paths(), "{tree}");
    }
}

#[test]
fn operations_on_combinations_agree_with_enumeration() {
    let pairs = |names| samples(4, names).zip(samples(5, names)).take(700);
    for ((_, s, a), (_, t, b)) in pairs(2).chain(pairs(3)).chain(pairs(5)) {
        assert_has(&s.intersection(&t).unwrap(), &(&a & &b));
        assert_has(&s.difference(&t).unwrap(), &(&a - &b));
        let either = &a | &b;
        match s.union(&t) {
            Ok(union) => assert_has(&union, &either),
            Err(error) => {
                assert_eq!(error, Error::NoCommonAttribute);
                assert!(('a'..='e').all(|name| either.iter().any(|it| !it.contains_key(&name))));
            }
        }
        let merge =
            |x: &Combination, y: &Combination| consistent(x.clone().into_iter().chain(y.clone()));
        let merged: Set = a.iter().flat_map(|x| b.iter().filter_map(|y| merge(x, y))).collect();
        match s.unify(&t) {
            Ok(unifier) => assert_has(&unifier, &merged),
            Err(error) => assert!(merged.is_empty() && matches!(error, Error::Clash(_))),
        }
        assert_eq!(s.unify_strictly(&t).ok(), t.unify_strictly(&s).ok(), "{s} {t}");
        if !format!("{s}{t}").contains('(') {
            assert_eq!(s.is_equivalent(&t), Ok(a == b));
        }
    }
}

#[test]
fn operations_on_paths_agree_with_enumeration() {
    for ((a, s, _), (b, t, _)) in samples(6, 3).zip(samples(7, 3)).take(1500) {
        let [a, b] = [a, b].map(|list| BTreeSet::from_iter(paths(&list)));
        let all = &a | &b;
        let is_longest =
            |path: &Vec<Pair>| !all.iter().any(|it| it != path && it.starts_with(path));
        for (result, expected) in [
            (s.path_intersection(&t), &a & &b),
            (s.path_difference(&t), &a - &b),
            (s.path_union(&t), all.iter().filter(|it| is_longest(it)).cloned().collect()),
        ] {
            let result = result.unwrap();
            assert_eq!(Vec::from_iter(result.paths().map(letters)), Vec::from_iter(expected));
            assert_reads_back(&result);
        }
    }
}
