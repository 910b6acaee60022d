//! What NLTK reads and counts, Tercet reads and counts alike.

use crate::support::{assert_counts, compile_files, first_tree};

#[test]
fn a_context_free_name_may_have_an_arrow_or_two_slashes() {
    let grammar = "%start S->T\nS->T -> A->B // x-->y | C\nA->B -> 'w'\n// ->\nx-->y ->\nC->'c'";
    let compiled = compile_files(&[("g.cfg", grammar)]);
    assert_counts(&compiled, &[(1, "w"), (1, "c")]);
    let tree = first_tree(&compiled, "w").to_string();
    assert_eq!(tree, "(S->T\n  (A->B w)\n  (//)\n  (x-->y))");
}
