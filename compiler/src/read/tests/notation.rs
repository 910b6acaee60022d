use tercet_runtime::{Atom, SequenceKind, Value};

use super::{grammar, printed, value};
use crate::model::Daughter;

#[test]
fn values_mean_what_they_mean_in_nltk() {
    for (text, same) in [
        ("[F='sg', G=u\"sg\", H='''sg''']", "[F=sg, G=sg, H=sg]"),
        ("[ F = True , G=False, ]", "[+F, -G]"),
        (r"[F='\x41\101\u0041\q']", r"[F=r'AAA\q']"),
        ("[F=(/), G={}]", "[F=(), G={/}]"),
        ("[F=((a, b) + c)]", "[F=(a, b, c)]"),
        ("[F=(?a + (?b + c)), G={?a +}]", "[F=(?a + ?b + c), G=?a]"),
        ("[SEM=<app(?f, ?a)>]", "[SEM=<?f(?a)>]"),
        ("A /B/ C", "A[*slash*=B[*slash*=C[]]]"),
        ("A/?x", "[*type*=A]/[*type*=?x]"),
    ] {
        assert_eq!(value(text), value(same), "{text}");
    }
    assert_ne!(value("3"), value("'3'"));
    assert_ne!(value("None"), value("'None'"));
}

#[test]
fn parentheses_make_a_tuple_unless_they_hold_an_operator() {
    let (a, b) = (Value::text("a"), Value::text("b"));
    assert_eq!(value("(a)"), Value::Sequence(SequenceKind::Tuple, vec![a.clone()]));
    assert_eq!(value("( a | b )"), Value::Or(None, vec![a.clone(), b.clone()]));
    assert_eq!(value("(a & b)"), Value::And(vec![a.clone(), b]));
    assert_eq!(value("~(a)"), Value::Not(Box::new(a)));
}

#[test]
fn names_after_a_slash_are_categories() {
    let either = value("(NP[]|PP[F=a]|False)");
    assert_eq!(value("S/(NP|PP[F=a]|False)").get(Value::SLASH), Some(&either));
}

#[test]
fn atoms_and_features_may_have_any_script_and_hyphens() {
    let read = value("[падеж=им, sub-cat=di-trans, लिंग=स्त्री, P=3sg]");
    assert_eq!(read, value("['падеж'='им', 'sub-cat'='di-trans', 'लिंग'='स्त्री', P='3sg']"));
}

#[test]
fn a_term_ends_at_the_first_angle_that_is_no_arrow() {
    assert_eq!(value("[S=<a <-> (b => c)>, T=<d>]").to_string(), "[S=<(a <-> (b -> c))>, T=<d>]");
}

#[test]
fn statements_split_into_productions() {
    let text = "# owls\nS->NP 'hoots'|NP # or\nGap ->\nN → \"owl\" \\\n  # 'bat' \\\n | '#'\u{a0}N";
    assert_eq!(
        printed(&grammar(text)),
        ["S -> NP «hoots»", "S -> NP", "Gap ->", "N -> «owl»", "N -> «#» N"]
    );
}

#[test]
fn a_term_may_continue_on_the_next_line() {
    let text = "N[SEM=<\\x.(owl(x) \\\n  & old(x))>] -> 'owl'";
    assert_eq!(printed(&grammar(text)), [r"N[SEM=<\x.(owl(x) & old(x))>] -> «owl»"]);
}

#[test]
fn a_backslash_escapes_a_quote_only_inside_a_word() {
    let text = r#"W -> 'l\'eau' 'd\'' '\' 'a\b' "\"" | '\'|'\'"#;
    assert_eq!(
        printed(&grammar(text)),
        [r#"W -> «l'eau» «d'» «\» «a\b» «"»"#, r"W -> «\»", r"W -> «\»"]
    );
}

#[test]
fn a_repeated_category_still_takes_what_follows_it() {
    let text = "A[F=a] -> A[F=a] /B A[F=a] & [G=b] A[F=a]";
    assert_eq!(printed(&grammar(text)), ["A[F=a] -> A[F=a]/B A[F=a] & [G=b] A[F=a]"]);
}

#[test]
fn tags_hold_within_one_category() {
    let text = "A[F=(1)[H=a], G->(1)] -> A[F=(1)[H=a], G->(1)] B[F=?1]";
    assert_eq!(printed(&grammar(text)), ["A[F=(2)[H=a], G->(2)] -> A[F=(3)[H=a], G->(3)] B[F=?1]"]);
}

#[test]
fn a_variable_as_the_name_of_a_category_is_text() {
    let grammar = grammar("?x[F=?y[G=a]] -> 'w'");
    let mother = grammar.description(grammar.productions[0].mother.description);
    assert_eq!(mother.get(Value::NAME), Some(&Value::text("?x")));
    assert_eq!(mother.get("F").unwrap().get(Value::NAME), Some(&Value::Variable("y".into())));
}

#[test]
fn each_alternative_has_its_own_dependent_disjunctions() {
    assert_eq!(grammar("A -> B[F=$d(a|b)] | B[F=$d(a|b|c)]").productions.len(), 2);
}

#[test]
fn directives_fill_the_model() {
    let grammar = grammar(
        "% start S[+ROOT]\n%values FORM V.PTCP 'a b' 3 + # four\n%type noun\n\
         %type gerund < noun, verb[FORM=3]\n%unknown '\\d+' Num\nS[FORM=1] -> Num",
    );
    assert_eq!(*grammar.description(grammar.start.unwrap().description), value("S[+ROOT]"));
    let texts = ["V.PTCP", "a b"].map(|text| Atom::Text(text.into()));
    assert_eq!(
        grammar.value_sets["FORM"].values,
        [texts, [Atom::Int(3), Atom::Bool(true)]].concat()
    );
    assert_eq!(grammar.types[1].parents, ["noun".into(), "verb".into()]);
    assert_eq!(grammar.types[1].constraints[0].0, value("[FORM=3]"));
    assert_eq!(grammar.guesses[0].pattern, r"\d+");
}

#[test]
fn trees_span_lines_and_join_with_features() {
    let grammar = grammar("%schema {All:: (case: nom,\n acc)}\nN{All}[+DEF] -> N[+DEF]{All}");
    let expected = value("N[+DEF] & [case=(nom|acc)]");
    assert_eq!(grammar.descriptions.iter().collect::<Vec<_>>(), [&expected]);
    assert_eq!(grammar.schemas[0].0, value("[case=(nom|acc)]"));
}

#[test]
fn positions_count_characters() {
    let grammar = grammar("\nÄ[É=ö] -> 'ü' \\\n\t'ß'");
    let places = grammar.productions[0].daughters.iter().map(|daughter| match daughter {
        Daughter::Word(_, position) => (position.line, position.column),
        Daughter::Category(_) => unreachable!(),
    });
    assert_eq!(places.collect::<Vec<_>>(), [(2, 11), (3, 2)]);
}

#[test]
fn the_inventory_counts_distinct_categories() {
    let grammar = grammar("A[F=a, G=[F=a]] -> B[F=~(a|b)] B[F = ~(a|b)] C[F=(c, d)]");
    let atoms = grammar.atoms.iter().map(|((feature, atom), (position, count))| {
        format!("{feature}={atom} at {} in {count}", position.column)
    });
    assert_eq!(atoms.collect::<Vec<_>>(), ["F=a at 5 in 2", "F=b at 28 in 1"]);
    assert_eq!((grammar.features["F"].1, grammar.features["G"].1), (3, 1));
}
