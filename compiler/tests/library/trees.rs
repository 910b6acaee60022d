//! Trees show what the whole parse makes of each category.

use std::collections::BTreeSet;

use tercet_runtime::{Child, Value};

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
        assert_eq!(root_value(&compile(&format!("S[L={written}] -> 'w'")), "w", "L"), shown);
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

#[test]
fn a_formula_over_disjunctions_shows_each_of_its_values() {
    let grammar = compile(
        "%start S
         S[SEM=<?v(?n)>, WORDS=(?a + ?b)] -> N[SEM=?n, WORDS=?a] V[SEM=?v, WORDS=?b]
         N[SEM=<kim>, WORDS=((k)|(k, m))] -> 'Kim'
         V[SEM=(<\\x.lies(x)>|<\\x.rests(x)>), WORDS=(l)] -> 'lies'",
    );
    let alternatives = |feature| {
        let tree = first_tree(&grammar, "Kim lies");
        let Some(Value::Or(_, values)) = tree.features().get(feature) else {
            panic!("{tree}");
        };
        BTreeSet::from_iter(values.iter().map(Value::to_string))
    };
    assert_eq!(Vec::from_iter(alternatives("SEM")), ["<lies(kim)>", "<rests(kim)>"]);
    assert_eq!(Vec::from_iter(alternatives("WORDS")), ["(k, l)", "(k, m, l)"]);
}

#[test]
fn negated_types_can_use_up_a_closed_set() {
    let grammar = compile(
        "%type noun
         %type verb
         %values HEAD noun verb
         S[HEAD=?h] -> W[HEAD=?h] W[HEAD=?h]
         W[HEAD=~noun] -> 'a'
         W[HEAD=~verb] -> 'b'",
    );
    assert_counts(&grammar, &[(1, "a a"), (0, "a b")]);
    assert!(root_value(&grammar, "a a", "HEAD").starts_with("verb"));
}

#[test]
fn entries_that_differ_only_in_bound_variables_are_one() {
    let grammar = "S -> A\nA[SEM=<\\x.dog(x)>] -> 'a'\nA[SEM=<\\y.dog(y)>] -> 'a'";
    assert_eq!(parse(&compile(grammar), "a").trees().count(), 1);
}

#[test]
fn the_first_tree_does_not_depend_on_earlier_sentences() {
    let grammar = compile("S -> A[F=?x] B[F=?x]\nA[F=b] -> 'r'\nA -> 'r' | 'p'\nB -> 'p'");
    let mut warm = tercet_runtime::Parser::new(grammar.archive());
    warm.parse("p p").unwrap();
    let tree = warm.parse("r p").unwrap().tree(0).unwrap().unwrap();
    assert_eq!(tree.to_string(), first_tree(&grammar, "r p").to_string());
}

#[test]
fn an_added_bound_is_shown_as_the_types_above_it() {
    let types = "%type a\n%type b\n%type c < a, b\n%type d < a, b";
    let tree = |rules| first_tree(&compile(&format!("{types}\n{rules}")), "w");
    assert_eq!(tree("S -> N[T=a]\nN[T=b] -> 'w'").to_string(), "(S\n  (N[T=a & b] w))");
    assert_eq!(tree("S -> a[F=x]\nb -> 'w'").to_string(), "(S\n  (a[F=x] & b w))");
}

#[test]
fn json_tells_an_atom_from_a_variable() {
    let tree = first_tree(&compile("X[F='?x1', G='?', H=?v, K=?v, L='?!'] -> 'w'"), "w");
    let expected = r#"{"F":{"*atom*":"?x1"},"G":{"*atom*":"?"},"H":"?x1","K":"?x1","L":"?!"}"#;
    assert_eq!(tree.features().to_json(), expected);
}

/// Eleven disjunctions on one value have more solutions than are listed, and two do not.
#[test]
fn a_tree_shows_the_same_values_where_its_disjunctions_are_too_many_to_solve() {
    let values = ["b", "c", "[P=b]", "[P=c]", "(b|d)", "[P=[P=b]]"];
    for seed in seeds(0..40) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (handed, value) = (rng.choice(["?n", "[P=?n]"]).unwrap(), rng.choice(values).unwrap());
        let other = rng.choice(values).unwrap();
        let admitted = [1, 11].map(|more| {
            let grammar = format!(
                "%start S
                 S -> B[F=?f] {}
                 B[F=({handed}|{other})] -> C[G=?n]
                 C -> 's'
                 C[G={value}] -> 'r'",
                "B[F=?f] ".repeat(more)
            );
            let tree = first_tree(&compile(&grammar), &format!("r{}", " s".repeat(more)));
            let Some(Child::Tree(first)) = tree.children().next() else { panic!() };
            values.map(|probe| {
                let mut operands = tercet::fs::Operands::new();
                operands.add("shown", first.features().to_string());
                operands.add("probe", format!("[F={probe}]")).unify().is_ok()
            })
        });
        assert_eq!(admitted[0], admitted[1], "({handed}|{other}) over {value}");
    }
}
