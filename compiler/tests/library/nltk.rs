//! What NLTK reads and counts, Tercet reads and counts alike.

use crate::support::{assert_counts, compile, compile_files, first_tree};

#[test]
fn a_context_free_name_may_have_an_arrow_or_two_slashes() {
    let grammar = "%start S->T\nS->T -> A->B // x-->y | C\nA->B -> 'w'\n// ->\nx-->y ->\nC->'c'";
    let compiled = compile_files(&[("g.cfg", grammar)]);
    assert_counts(&compiled, &[(1, "w"), (1, "c")]);
    let tree = first_tree(&compiled, "w").to_string();
    assert_eq!(tree, "(S->T\n  (A->B w)\n  (//)\n  (x-->y))");
}

#[test]
fn productions_that_become_identical_over_structures_count_once() {
    let rule = "NP[A=?a] -> N[A=?a]";
    for (count, other, entry) in [
        (1, "NP[A=[N=pl]] -> N[A=[N=pl]]", "N[A=[N=pl]]"),
        (2, "NP[A=[N=pl]] -> N[A=[N=pl]]", "N[A=[N=pl, P=3]]"),
        (1, "NP[A=[N=?n]] -> N[A=[N=?n]]", "N[A=[N=pl]]"),
        (1, "NP[A=?b] -> N[A=?b]", "N[A=[N=[M=pl]]]"),
        (1, "NP[A=[a, b]] -> N[A=[a, b]]", "N[A=[a, b]]"),
        (2, "NP[A=?b] -> N[A=?b]", "N"),
    ] {
        let compiled = compile(&format!("%start NP\n{rule}\n{other}\n{entry} -> 'w'"));
        assert_counts(&compiled, &[(count, "w")]);
    }
}

#[test]
fn variables_that_a_daughter_makes_one_take_the_last_name() {
    let entry = "B[F=?n, G=?n] -> 'w'";
    for (count, other) in [(1, "B[F=?y, G=?y]"), (2, "B[F=?x, G=?x]"), (1, "B[F=?z, G=?y]")] {
        let compiled = compile(&format!("S -> B[F=?x, G=?y]\nS -> {other}\n{entry}"));
        assert_counts(&compiled, &[(count, "w")]);
    }
}
