use super::*;

fn operands(texts: &[&str]) -> Operands {
    let mut operands = Operands::new();
    texts.iter().for_each(|&text| _ = operands.add("operand", text));
    operands
}

fn unify(texts: &[&str]) -> String {
    operands(texts).unify().map_or_else(|error| error.to_string(), |value| value.to_string())
}

fn generalize(texts: &[&str]) -> String {
    operands(texts).generalize().unwrap().to_string()
}

fn subsumes(general: &str, special: &str) -> bool {
    operands(&[general, special])
        .subsumes()
        .unwrap_or_else(|error| panic!("{general} and {special}: {error}"))
}

#[track_caller]
fn assert_equivalent(a: &str, b: &str) {
    assert!(subsumes(a, b) && subsumes(b, a), "{a} differs from {b}");
}

fn modularize(text: &str) -> Modularized {
    let result = operands(&[text]).modularize().unwrap().remove(0);
    assert_equivalent(text, &result.to_string());
    result
}

fn cases(result: &Modularized) -> Vec<usize> {
    result.modules.iter().map(|module| module.cases).collect()
}

#[test]
fn karttunens_appendix_holds() {
    let die = "[CASE=(nom|acc), AGR=([GND=fem, NUM=sg]|[NUM=pl])]";
    let den = "([CASE=acc, AGR=[GND=masc, NUM=sg]]|[CASE=dat, AGR=[NUM=pl]])";
    let kinder = "[CASE=~dat, AGR=[GND=neut, NUM=pl]]";
    let kindern = "[CASE=dat, AGR=[GND=neut, NUM=pl]]";
    assert_eq!(unify(&[die, kinder]), "[AGR=[GND=neut, NUM=pl], CASE=(acc|nom)]");
    assert_equivalent(&unify(&[den, kindern]), kindern);
    assert!(matches!(operands(&[den, kinder]).unify(), Err(Error::Clash { .. })));

    let verb = "[AGR=~[NUM=sg, PER=3]]";
    assert_eq!(unify(&["[AGR=[NUM=sg, PER=1]]", verb]), "[AGR=[NUM=sg, PER=1]]");
    assert!(operands(&["[AGR=[NUM=sg, PER=3]]", verb]).unify().is_err());

    let (x, y) = ("([-a, +b]|[-b, +c]|[+a, -c])", "([+a, -b]|[+b, +c])");
    assert_equivalent(&unify(&[x, y]), "([-a, +b, +c]|[+a, -b, +c]|[+a, -b, -c])");
    assert_eq!(unify(&[x, y, "[+a, +c]"]), "[+a, -b, +c]");
}

#[test]
fn a_failed_unification_names_the_path_and_the_values() {
    assert_eq!(
        unify(&["[AGR=[NUM=sg, PER=3]]", "[AGR=[NUM=pl]]"]),
        "operand 2 does not unify with operand 1: at AGR.NUM, sg clashes with pl"
    );
    assert!(unify(&["[F=?x, G=?x]", "[F=a, G=b]"]).ends_with("at G, a clashes with b, given F"));
    assert!(unify(&["[F=a & b]", "[]"]).starts_with("operand 1 contradicts itself"));
}

#[test]
fn operands_keep_their_variables_apart() {
    assert_eq!(unify(&["[F=?x & a]", "[G=?x & b]"]), "[F=a, G=b]");
}

#[test]
fn generalization_keeps_what_is_common() {
    let (a, b) = ("[AGR=[NUM=sg, PER=2]]", "[AGR=[NUM=sg, PER=3, GND=m]]");
    assert_eq!(generalize(&[a, b]), "[AGR=[NUM=sg]]");
    assert_equivalent(
        &generalize(&["[F=(1)[A=a], G->(1)]", "[F=(1)[A=b], G->(1)]"]),
        "[F=(1)[], G->(1)]",
    );
    assert_eq!(generalize(&["[F=(1)[A=a], G->(1)]", "[F=[A=a], G=[A=a]]"]), "[F=[A=a], G=[A=a]]");
    assert_eq!(generalize(&["%type t\n%type a < t\n%type b < t\n[F=a]", "[F=b]"]), "[F=t]");
}

#[test]
fn generalization_keeps_a_disjunction_that_covers_the_other_value() {
    assert_eq!(generalize(&["[C=(a|b), N=sg]", "[C=(a|b), N=pl]"]), "[C=(a|b)]");
    assert_eq!(generalize(&["[C=a, N=sg]", "[C=(a|b), N=pl]"]), "[C=(a|b)]");
    assert_eq!(generalize(&["[C=(a|c), N=sg]", "[C=(a|b), N=sg]"]), "[N=sg]");
    let dependent = "[C=$d1(a|b), N=$d1(x|y)]";
    assert_eq!(generalize(&[dependent, "[C=a, N=x]"]), dependent);
}

#[test]
fn generalization_gives_karttunens_person_hierarchy() {
    let persons = ["[C=True & ~False, S=True & ~False]", "[C=True & ~False, -S]", "[-C, -S]"];
    for (a, b) in [(0, 1), (0, 2), (1, 2)] {
        let both = generalize(&[persons[a], persons[b]]);
        let agrees = persons.map(|person| operands(&[&both, person]).unify().is_ok());
        assert_eq!(agrees, [a == 0, a == 1, false], "{both}");
    }
    assert_eq!(generalize(&persons[..2]), "[C=True & ~False, S=~False]");
}

#[test]
fn subsumption_respects_reentrancy_cycles_and_types() {
    let types = "%type a\n%type b [F=x]\n%type c < a, b\n";
    let strictly_more_general = [
        ("[F=[], G=[]]", "[F=(1)[], G->(1)]"),
        ("[F=?x, G=?x]", "[F=a, G=a]"),
        ("[F=[F=[]]]", "(1)[F->(1)]"),
        ("(1)[F=[F->(1)]]", "(1)[F->(1)]"),
        ("[F=~dat]", "[F=(nom|acc)]"),
        ("[F=?x, G=?x]", "[F=$d(a|b), G=$d(a|b)]"),
        ("[F=[?, b]]", "[F=[a, b]]"),
        ("?", "[]"),
        ("a", "~?"),
        (&format!("{types}[H=a]"), "[H=c]"),
        (&format!("{types}[H=[F=x]]"), "[H=b]"),
        (&format!("{types}[H=~c]"), "[H=~a]"),
    ];
    for (general, special) in strictly_more_general {
        let declarations = if general.starts_with('%') { types } else { "" };
        assert!(subsumes(general, special), "{general} and {special}");
        assert!(!subsumes(&format!("{declarations}{special}"), general), "{special} and {general}");
    }
}

#[test]
fn subsumption_sees_through_empty_information() {
    assert_equivalent("[F=?, G=?x]", "[]");
    assert_equivalent("[F=(a|~a)]", "[]");
    assert_equivalent("([F=a, G=b]|~[F=a, G=b])", "[]");
    assert_equivalent("%values C a b c\n[C=~a]", "%values C a b c\n[C=(b|c)]");
    assert!(subsumes("%values C a b\n([C=a]|[C=b, D=x])", "[D=x]"));
    assert!(!subsumes("([C=a]|[C=b, D=x])", "[D=x]"));
}

#[test]
fn independent_disjunctions_are_never_multiplied_out() {
    let wide = |value: &str| {
        format!("[{}]", Vec::from_iter((0..40).map(|at| format!("F{at}={value}"))).join(", "))
    };
    let (narrow, loose) = (wide("([A=1, B=1]|[A=2, B=2])"), wide("([A=1]|[B=2])"));
    assert!(subsumes(&loose, &narrow) && !subsumes(&narrow, &loose));
    assert_equivalent(&unify(&[&loose, &narrow]), &narrow);
    assert_equivalent(
        &generalize(&[&wide("([A=1, B=1]|[A=1, B=2])"), &wide("[A=1, B=(1|3)]")]),
        &wide("[A=1]"),
    );
}

#[test]
fn results_read_back_as_the_same() {
    let bound = "%type a\n%type b\n%type c < a, b\n%type d < a, b\n";
    assert_eq!(unify(&[&format!("{bound}[F=a, G=NP[]]"), "[F=b]"]), "[F=a & b, G=NP[]]");
    for text in [
        "(1)[F=[G->(1)], H=?x, I=?x]",
        "[A=(1)[B=(x|[C->(1)])], D->(1)]",
        "[L=[(1)[A=a], ->(1)], S=<\\x.run(x)>, T=(a, ?v), U=?v]",
        "S[+INV]/NP[NUM=?n & ~sg, PER=?n]",
        "[F=([G=?x]|[H=?x]), I=?x, J=$d([a, ?]|b), K=[$d(c|d)]]",
    ] {
        assert_equivalent(text, &unify(&[text]));
        modularize(text);
    }
}

#[test]
fn griffiths_examples_split_as_he_says() {
    let lieben = modularize(
        "[PHON=lieben, VFORM=$d(bse|bse|fin|fin), SUBJ=$d([/]|[/]|[np]|[np]),
          COMPS=$d([np]|[/]|[np]|[/]), SLASH=$d([/]|[np]|[/]|[np])]",
    );
    assert_eq!((&lieben.before[..], &cases(&lieben)[..]), (&[4][..], &[2, 2][..]));
    assert_eq!(lieben.modules[0].paths, [["VFORM"], ["SUBJ"]]);

    let three = modularize("[A=$d(p|p|p|p|q|q), B=$d(r|s|r|s|r|s), C=$d(t|t|u|u|u|u)]");
    assert_eq!(three.description.to_string(), "[A=$d1(p|p|q), B=$d2(r|s), C=$d1(t|u|u)]");
    assert_eq!(cases(&modularize("[A=$d(0|0|1|1), B=$d(0|1|0|1), C=$d(0|1|1|0)]")), [4]);
}

#[test]
fn a_product_of_twelve_features_splits_into_twelve_modules() {
    let column = |bit: usize| {
        Vec::from_iter((0..4096usize).map(|case| ["a", "b"][case >> bit & 1])).join("|")
    };
    let features = Vec::from_iter((0..12).map(|bit| format!("F{bit}=$d({})", column(bit))));
    let result = modularize(&format!("[{}]", features.join(", ")));
    assert_eq!((&result.before[..], cases(&result)), (&[4096][..], vec![2; 12]));
}

#[test]
fn faulty_operands_are_named_with_their_place() {
    for (texts, line, cause) in [
        (&["%values C a b\n[C=z]"][..], 2, "not among the `%values`"),
        (&["[F=a"], 1, "["),
        (&["%type a\n[]", "\n%type a [F=x]\n[]"], 2, "defined differently"),
    ] {
        let Err(Error::Source(error)) = operands(texts).unify() else {
            panic!("{texts:?} was read")
        };
        assert_eq!(error.diagnostics()[0].line(), Some(line));
        assert!(error.to_string().contains(cause), "{error}");
    }
}

/// A random description of the features A, B and C, and which of the 64 structures over the
/// values a, b, c and one more fit it.
fn random(rng: &mut fastrand::Rng, depth: u32) -> (String, u64) {
    let fitting = |fits: &dyn Fn([u32; 3]) -> bool| {
        (0..64).fold(0, |set, at| set | u64::from(fits([at & 3, at >> 2 & 3, at >> 4])) << at)
    };
    if depth == 0 {
        let (feature, value, other) = (rng.usize(..3), rng.u32(..3), rng.u32(..3));
        let (name, atom) = (["A", "B", "C"][feature], |value| ["a", "b", "c"][value as usize]);
        return match rng.u8(..3) {
            0 => (format!("[{name}={}]", atom(value)), fitting(&|values| values[feature] == value)),
            1 => {
                (format!("[{name}=~{}]", atom(value)), fitting(&|values| values[feature] != value))
            }
            _ => (
                format!("[{name}=({}|{})]", atom(value), atom(other)),
                fitting(&|values| [value, other].contains(&values[feature])),
            ),
        };
    }
    let ((a, ours), (b, theirs)) = (random(rng, depth - 1), random(rng, depth - 1));
    match rng.u8(..6) {
        0..3 => (format!("({a}|{b})"), ours | theirs),
        3..5 => (format!("({a} & {b})"), ours & theirs),
        _ => (format!("~{a}"), !ours),
    }
}

#[test]
fn operations_agree_with_enumeration() {
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..400 {
        let ((a, ours), (b, theirs)) = (random(&mut rng, 3), random(&mut rng, 2));
        assert_eq!(subsumes(&a, &b), theirs & !ours == 0, "{a} and {b}");
        assert_eq!(subsumes(&b, &a), ours & !theirs == 0, "{b} and {a}");
        let unified = operands(&[&a, &b]).unify();
        assert_eq!(unified.is_ok(), ours & theirs != 0, "{a} and {b}");
        if let Ok(unified) = unified {
            assert_equivalent(&unified.to_string(), &format!("{a} & {b}"));
        }
        modularize(&a);
    }
}
