//! Diaconescu's worked examples, with values found by enumeration where the paper misprints.

use super::{assert_reads_back, broken_rules, count, tree};
use crate::tools::avt::{Error, Rule, Tree};

fn sizes(tree: &Tree) -> (u32, u32) {
    let (paths, combinations) = (tree.paths().count(), tree.combinations().unwrap().count());
    assert_eq!((tree.count_paths(), count(tree)), (paths.into(), combinations.into()));
    (paths as u32, combinations as u32)
}

#[test]
fn section_3_has_14_paths_and_63_combinations() {
    let t = tree(
        "[A: a1 (C: c1, c2)(D: d1, d2), a2 [E: e1], a3 [F: f1, f2]]
         [B: b1 [G: g1 (I: i1, i2), g2 (J: j1, j2)][K: k1, k2], b2 [H: h1]]",
    );
    assert_eq!(sizes(&t), (14, 63));
    assert_eq!(t.paths().nth(7).unwrap().to_string(), "[B: b1 [G: g1 (I: i1)]]");
    assert!(t.is_well_formed());
}

#[test]
fn section_4_keeps_one_combination() {
    let t = tree("[a: a1 [b: b1], a2 [b: b1], a1 [d: d1]][c: c1 [b: b2]]");
    let all = Vec::from_iter(t.combinations().unwrap().map(|it| it.to_string()));
    assert_eq!(all, ["[a: a1][b: b2][c: c1][d: d1]"]);
    assert_eq!(t.repair().unwrap(), tree(&all[0]));
}

#[test]
fn section_5_trees_are_equivalent() {
    let t1 = tree("[a: a1 [b: b1, b2], a2 [b: b1, b2]]");
    let t2 = tree("[b: b1 [a: a1, a2], b2 [a: a1, a2]]");
    assert_eq!(t1.is_equivalent(&t2), Ok(true));
    assert_eq!(t1.normalize(), Ok(tree("[a: a1, a2][b: b1, b2]")));
    assert_eq!(t1.normalize(), t2.normalize());
}

#[test]
fn section_6_rules_are_told_apart() {
    use Rule::*;
    for (text, rules) in [
        ("[a: x [b: y], z [b: y]]", &[][..]),
        ("[a: x][a: x]", &[DistinctAttributes]),
        ("[a: x [b: y [a: x]]]", &[DistinctAttributes]),
        ("[a: x [b: y], z (b: y)]", &[UniformIndexing]),
        ("[a: x [b: y], x [b: z]]", &[DistinctValues]),
        ("[a: x [b: y], x [b: y, z]]", &[DistinctCombinations, DistinctValues]),
        ("[a: x, x [b: y]][b: y]", &[DistinctAttributes, DistinctCombinations, DistinctValues]),
    ] {
        assert_eq!(broken_rules(&tree(text)), rules, "{text}");
    }
}

#[test]
fn section_7_ordering_keeps_the_combinations_that_the_paper_loses() {
    let t = tree(
        "[K: k1 [G: g1 [H: h1, h2]][H: h1 [C: c1 [H: h1]][D: d1 [K: k1]]],
             k2 [E: e1 [I: i1, i2][J: j1, j2], e2][B: b1 [A: a1, a2], b2 [A: a1, a2]],
             k3 [H: h1, h2][A: a1, a2]]",
    );
    let printed = tree(
        "[A: a1 [B: b1 [K: k2], b2 [K: k2]][K: k3], a2 [B: b1 [K: k2], b2 [K: k2]], a3 [K: k3]]
         [C: c1 [H: h1 [K: k1]][D: d1 [H: h1 [K: k1]]]]
         [E: e1 [I: i1 [K: k2], i2 [K: k2]][J: j1 [K: k2], j2 [K: k2]], e2 [K: k2]]
         [G: g1 [H: h1 [K: k1], h2 [K: k1]]][H: h1 [K: k3], h2 [K: k3]]",
    );
    assert_eq!((sizes(&t).1, sizes(&printed).1), (25, 0));
    let ordered = t.order().unwrap();
    assert!(ordered.is_well_formed());
    assert_eq!(ordered.is_equivalent(&t), Ok(true));
}

#[test]
fn section_8_equivalent_trees_are_ordered_alike() {
    let s = tree("[b: y [a: x, w], z [a: x]]");
    assert_eq!(s.order(), Ok(tree("[a: w [b: y], x [b: y, z]]")));
}

#[test]
fn section_9_works_on_paths() {
    let s = tree(
        "[a: a1, a2, a3][b: b1, b2 [c: c1, c2], b3 [d: d1, d2 [e: e1, e2], d3 [f: f1]], b4]
         [f: f1, f2 [g: g1, g2], f3][x: x1, x2 [y: y1, y2], x3, x4 [y: y3, y4], x5]",
    );
    let t = tree(
        "[b: b2 [c: c2, c3], b3 [d: d2 [e: e1, e2, e3], d3 [f: f2], d4], b5]
         [c: c1 [d: d1, d2], c2, c3][f: f1, f2 [g: g1, g2], f3]
         [x: x1, x3 [y: y1, y2], x4, x5 [y: y3, y4], x6]",
    );
    let i = tree("[b: b2 [c: c2], b3 [d: d2 [e: e1, e2]]][f: f1, f2 [g: g1, g2], f3][x: x1]");
    let d1 = tree(
        "[a: a1, a2, a3][b: b1, b2 [c: c1], b3 [d: d1, d3 [f: f1]], b4]
         [x: x2 [y: y1, y2], x3, x4 [y: y3, y4], x5]",
    );
    let d2 = tree(
        "[b: b2 [c: c3], b3 [d: d2 [e: e3], d3 [f: f2], d4], b5][c: c1 [d: d1, d2], c2, c3]
         [x: x3 [y: y1, y2], x4, x5 [y: y3, y4], x6]",
    );
    let u = tree(
        "[a: a1, a2, a3]
         [b: b1, b2 [c: c1, c2, c3], b3 [d: d1, d2 [e: e1, e2, e3], d3 [f: f1, f2], d4], b4, b5]
         [c: c1 [d: d1, d2], c2, c3][f: f1, f2 [g: g1, g2], f3]
         [x: x1, x2 [y: y1, y2], x3 [y: y1, y2], x4 [y: y3, y4], x5 [y: y3, y4], x6]",
    );
    assert_eq!(s.path_difference(&t), Ok(d1));
    assert_eq!(t.path_difference(&i), Ok(d2));
    assert_eq!(s.path_intersection(&t), Ok(i));
    assert_eq!(s.path_union(&t), Ok(u));
    assert_eq!(s.intersection(&t), Ok(tree("false")));
}

#[test]
fn section_10_factors_20_paths_to_15_and_12() {
    let l = tree(
        "[a: a1 [c: c1, c2][d: d1, d2][e: e1, e2][f: f1], a2 [d: d1, d2][c: c1, c2][f: f1],
             a3 [c: c1, c2][f: f1]]
         [b: b1 [c: c1, c2][f: f1], b2 [c: c1, c2]]",
    );
    let a = "[a: a1 [d: d1, d2][e: e1, e2], a2 [d: d1, d2], a3]";
    let l1 = tree(&format!("{a}[b: b1 [c: c1, c2][f: f1], b2 [c: c1, c2]][c: c1, c2][f: f1]"));
    let l2 = tree(&format!("{a}[b: b1 [f: f1], b2][c: c1, c2][f: f1]"));
    assert_eq!([&l, &l1, &l2].map(sizes), [(20, 28), (15, 28), (12, 28)]);
    let normal = tree(&format!("{a}[b: b1, b2][c: c1, c2][f: f1]"));
    assert_eq!(sizes(&normal), (12, 28));
    for start in [l, l1, l2] {
        assert_eq!(start.normalize().as_ref(), Ok(&normal));
    }
}

#[test]
fn section_10_single_values_are_lifted_only_where_that_adds_no_path() {
    let chain = tree("[a: x [b: y]]");
    assert_eq!(chain.normalize().as_ref(), Ok(&chain));
    assert_eq!(chain.order(), Ok(tree("[a: x][b: y]")));
}

#[test]
fn section_10_romanian_group_has_55_paths() {
    let others = "governor subordinate governor, governor subordinate,
                  subordinate governor subordinate, subordinate governor";
    let t = tree(&format!(
        "{{[type : correlative, distributive, logical]
          [complex group role :
            nominal-attributive {{Nominal:: [case : nominative, genitive, dative, accusative, vocative]
              [sequence type : governor {{ArticulatePosition:: [articulate : not articulate, definite]
                  [Position:: position
                     against the accordant : left, right]}},
                subordinate {{ArticulatePosition}}, {others}]}},
            subjective-predicative {{Nominal}},
            verbal-completive [sequence type : governor [Position], subordinate [Position], {others}]]
          [animation : not animated, animated][gender : masculine, feminine, neuter]
          [number : singular, plural][person : I, II, III]}}"
    ));
    assert!(t.is_well_formed());
    assert_eq!(sizes(&t), (55, 13_824));
    assert_eq!(sizes(&t.normalize().unwrap()), (55, 13_824));
    assert_reads_back(&t);
}

fn sections_11_and_12(s_values: &str, t_values: &str) -> (Tree, Tree) {
    let s = format!(
        "[a: a1, a2, a3, a4][b: b1, b2, b3][c: c1, c2 [f: f1][g: g1, g2]]
         [d: d1, d2 [f: f1, f2][g: {s_values}]]"
    );
    let t = format!("[c: c1 [h: h1], c2, c3][d: d1, d2 [g: {t_values}]][e: e1, e2, e3, e4]");
    (tree(&s), tree(&t))
}

#[test]
fn section_11_is_stricter_than_unification() {
    let (s, t) = sections_11_and_12("g1, g3, g4", "g4, g5");
    let Err(Error::Clash(reason)) = s.unify_strictly(&t) else {
        panic!("the lists of g do not include each other");
    };
    assert!(reason.starts_with("under [d: d2], neither list of values of `g`"), "{reason}");
    assert_eq!(sizes(&s.unify(&t).unwrap()).1, 240);
}

#[test]
fn section_11_wants_the_same_level_and_indexing() {
    for (s, t) in [("[a: x]", "(a: x)"), ("[a: x [b: y], z]", "[b: y]")] {
        for (s, t) in [(tree(s), tree(t)), (tree(t), tree(s))] {
            assert!(s.unify(&t).is_ok());
            assert!(matches!(s.unify_strictly(&t), Err(Error::Clash(_))));
        }
    }
    let unfactored = tree("[a: x [b: y, z], w [b: y, z]]");
    assert_eq!(unfactored.unify_strictly(&tree("[b: y]")), Ok(tree("[a: w, x][b: y]")));
}

#[test]
fn section_12_unifier_has_336_combinations() {
    let (s, t) = sections_11_and_12("g3, g4", "g3, g4, g5");
    let r = tree(
        "[a: a1, a2, a3, a4][b: b1, b2, b3][c: c1 [h: h1], c2 [f: f1][g: g1, g2]]
         [d: d1, d2 [f: f1, f2][g: g3, g4]][e: e1, e2, e3, e4]",
    );
    let unifier = s.unify_strictly(&t).unwrap();
    assert_eq!(sizes(&unifier).1, 336);
    assert_eq!(unifier.is_equivalent(&r), Ok(true));
    assert_eq!(t.unify_strictly(&s), Ok(unifier));
}
