use super::Term;
use super::reduce::TooLarge;

fn term(text: &str) -> Term {
    Term::parse(text).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

fn fill(template: &str, values: &[&str]) -> String {
    let values: Vec<_> = values.iter().map(|value| term(value)).collect();
    term(template).fill(&values).unwrap().to_string()
}

#[test]
fn prints_as_nltk_does() {
    for (text, printed) in [
        (r"\x.\y.see(x)(y)", r"(\x y.see(x))(y)"),
        (r"\x y.see(y, x)", r"\x y.see(y,x)"),
        ("some x y.(a(x) and (b(y) ^ c))", "exists x y.(a(x) & b(y) & c)"),
        ("forall x.p1 => q or not r", "(all x.p1 -> (q | -r))"),
        ("a != b iff c == d", "(-(a = b) <-> (c = d))"),
        ("iota x.king(x) = bob", "iota x.(king(x) = bob)"),
        (r"(\x.P(x))(a)", r"\x.P(x)(a)"),
        (r"(\x y.R(x,y))(a,b)", r"((\x y.R(x,y))(a))(b)"),
        ("DRS([y,x,P,e],[a(x),b(y)]) -> ([],[])", "(([e,P,x,y],[a(x), b(y)]) -> ([],[]))"),
        (r"\P Q.(P+Q+?r)", r"\P Q.(P + Q + ?r)"),
        ("([p],[p:([x],[run(x)])])", "([p],[prop(p, ([x],[run(x)]))])"),
        ("at(12:30,c++)", "at(12:30,c++)"),
        ("P+Q(x)", "P+Q(x)"),
        (r"\x.type(x,A+)", r"\x.type(x,A+)"),
        (r"\Q.(P+Q)", r"\Q.(P + Q)"),
        ("P(x)+Q(x)", "(P(x) + Q(x))"),
    ] {
        assert_eq!(term(text).to_string(), printed);
    }
}

#[test]
fn errors_point_at_the_token() {
    for (text, at, cause) in [
        ("dog(x", 5, "`)`"),
        (r"\dog.P", 1, "a variable"),
        ("new-york", 3, "negation"),
        ("DRS([x],[a(x)", 13, "the end"),
        ("", 0, "a term"),
    ] {
        let (found, message) = Term::parse(text).unwrap_err();
        assert!(found == at && message.contains(cause), "{text}: {found} {message}");
    }
}

#[test]
fn holes_come_in_order_of_first_occurrence() {
    let holes = term("bo(?det(?n,?det),@x)").holes();
    assert_eq!(holes, ["det".into(), "n".into(), "@x".into()]);
}

#[test]
fn filling_reduces() {
    let every = r"\P Q.all x.(P(x) -> Q(x))";
    let values = [every, r"\x.owl(x)", r"\y.hoot(y)"];
    assert_eq!(fill("?d(?n,?v)", &values), "all x.(owl(x) -> hoot(x))");
}

#[test]
fn filling_is_simultaneous() {
    assert_eq!(fill("f1(?a,?b)", &["?b", "?a"]), "f1(?b,?a)");
}

#[test]
fn substitution_avoids_capture() {
    assert_eq!(fill(r"?f(y)", &[r"\x.exists y.see(x,y,z1)"]), "exists z2.see(y,z2,z1)");
    assert_eq!(fill(r"\e P.?a", &["P(e)"]), r"\e01 F2.P(e)");
    assert_eq!(fill(r"(\x.\x.P(x))(a)", &[]), r"\x.P(x)");
}

#[test]
fn merging_keeps_referents_apart() {
    let values = ["([x],[owl(x)])", "([x],[cat(x)])"];
    assert_eq!(fill("?a + ?b", &values), "([x,z1],[owl(x), cat(z1)])");
}

#[test]
fn referents_bind_across_merge_and_implication() {
    let every = r"\P Q.([],[((([x],[]) + P(x)) -> Q(x))])";
    let verb = r"\y.(([x],[cat(x)]) + ([],[see(y,x)]))";
    assert_eq!(
        fill("?d(?n,?v)", &[every, r"\x.([],[owl(x)])", verb]),
        "([],[(([x],[owl(x)]) -> ([z1],[cat(z1), see(x,z1)]))])"
    );
}

#[test]
fn endless_and_exploding_terms_meet_the_limit() {
    let doubling = format!(r"(\F.{}a{})(\x.pair(x,x))", "F(".repeat(40), ")".repeat(40));
    for text in [r"(\P.P(P))(\P.P(P))", r"(\P.P(P,P))(\P.P(P,P))", &doubling] {
        assert_eq!(term(text).fill(&[]).err(), Some(TooLarge));
    }
}

#[test]
fn depth_needs_no_stack() {
    let text = format!("{}a{}", "wrap(-".repeat(100_000), ")".repeat(100_000));
    let deep = term("not ?x").fill(&[term(&text)]).unwrap();
    assert_eq!(deep.source(), format!("-{text}"));
    assert!(deep.may_equal(&deep));
}

#[test]
fn a_thousand_words_of_right_branching_compose() {
    let (rule, word) = (term("?w(?rest)"), term(r"\P x.exists y.(near(x,y) & P(y))"));
    let mut phrase = term(r"\x.owl(x)");
    for _ in 0..1000 {
        phrase = rule.fill(&[word.clone(), phrase]).unwrap();
    }
    assert_eq!(phrase.to_string().matches("exists").count(), 1000);
}

#[test]
fn canonical_keys_are_equal_for_alpha_variants_only() {
    for (a, b, equal) in [
        (r"\x y.R(x,y)", r"\y x.R(y,x)", true),
        (r"\x y.R(x,y)", r"\x y.R(y,x)", false),
        (r"\x.R(x,y)", r"\y.R(y,y)", false),
        ("all x.P(x)", "exists x.P(x)", false),
        ("([x],[a(x)]) -> ([],[b(x)])", "([y],[a(y)]) -> ([],[b(y)])", true),
        ("([x],[a(x)]) | ([],[b(x)])", "([y],[a(y)]) | ([],[b(y)])", false),
    ] {
        assert_eq!(term(a).canonical() == term(b).canonical(), equal, "{a} {b}");
    }
}

#[test]
fn only_rigid_parts_rule_out_equality() {
    for (a, b, possible) in [
        ("?f(a)", "p & q", true),
        ("owl(?x)", "owl(bo)", true),
        ("owl(?x)", "cat(?y)", false),
        (r"\x.see(x,?a)", r"\y.see(y,bo)", true),
        ("?a & tall", "?b & short", false),
        ("?a + ?b", "([x],[])", true),
    ] {
        assert_eq!(term(a).may_equal(&term(b)), possible, "{a} {b}");
    }
}

fn random_text(random: &mut fastrand::Rng, depth: u32) -> String {
    const LEAVES: [&str; 8] = ["x", "y", "P", "e", "owl", "?a", "?b", "(drs)"];
    const SHAPES: [&str; 13] = [
        r"(\x.#)",
        r"(\P.#)",
        "(all y.#)",
        "(-#)",
        "(#(#))",
        "(#(#,#))",
        "(# & #)",
        "(# -> #)",
        "(# = #)",
        "(# + #)",
        "(# : #)",
        "([y,x],[#, #])",
        "([],[])",
    ];
    if depth == 0 || random.u8(..5) == 0 {
        return LEAVES[random.usize(..LEAVES.len())].to_owned();
    }
    let mut parts = SHAPES[random.usize(..SHAPES.len())].split('#');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| text + &random_text(random, depth - 1) + part)
}

#[test]
fn source_parses_back_and_fillings_stay_possible() {
    let mut random = fastrand::Rng::with_seed(7);
    let names = ["New York", "all", "", "a+b", "x>y", "DRS", "é"];
    for _ in 0..5000 {
        let template = term(&random_text(&mut random, 4));
        let odd = Term::symbol(names[random.usize(..names.len())]);
        let Ok(filled) = template.fill(&[odd, term(&random_text(&mut random, 2))]) else {
            continue;
        };
        assert_eq!(term(&template.source()), template);
        assert_eq!(term(&filled.source()), filled);
        assert!(template.may_equal(&filled) && filled.may_equal(&template), "{template} {filled}");
    }
}

#[test]
fn an_empty_name_prints_as_nothing_and_still_has_a_source() {
    let empty = Term::symbol("");
    assert_eq!(empty.to_string(), "");
    assert_eq!(Term::parse(&empty.source()), Ok(empty));
}
