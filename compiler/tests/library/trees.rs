//! Trees show what the whole parse makes of each category.

use tercet_runtime::Child;

use crate::support::*;

#[test]
fn a_list_shows_as_many_items_as_it_has() {
    let cases = [
        ("[?, b]", "[?, b]"),
        ("[(a|~a), b]", "[?, b]"),
        ("([a, b]|[a, b, c])", "([a, b]|[a, b, c])"),
        ("([?, ?]|[?, ?, ?])", "([?, ?]|[?, ?, ?])"),
    ];
    for (written, shown) in cases {
        assert_eq!(
            root_value(&compile(&format!("S[L={written}] -> 'w'")), "w", "L"),
            shown
        );
    }
}

#[test]
fn each_category_spells_out_what_it_shares_within_an_alternative() {
    let grammar = compile("%start S\nS[P=?x] -> A[Q=(c|?x)] A[Q=?x]\nA[Q=([F=a]|c)] -> 'w'");
    for child in first_tree(&grammar, "w w").children() {
        let Child::Tree(child) = child else { panic!() };
        assert!(child.features().to_string().contains("[F=a]"), "{child}");
    }
}
