//! The worked examples of Carl, Griffith and Karttunen, as grammars.

use tercet_runtime::raw::coding::Coding;

use crate::support::*;

const DER: &str = "
    %values GEN fem masc neut
    %values CASE nom gen dat acc
    S[GEN=?g, CASE=?c] -> Det[GEN=?g, CASE=?c] | S[GEN=?g, CASE=?c] Test[GEN=?g, CASE=?c]
    Det[GEN=$r(fem|masc), CASE=$r((gen|dat)|nom)] -> 'der'
    Test[GEN=fem] -> 'fem'
    Test[GEN=masc] -> 'masc'
    Test[CASE=nom] -> 'nom'
    Test[CASE=dat] -> 'dat'
    Test[CASE=~dat] -> 'not-dat'
    Test[CASE=~gen] -> 'not-gen'";

#[test]
fn carls_der_keeps_gender_and_case_together() {
    let grammar = compile(DER);
    let counts = [(1, "der fem dat"), (1, "der masc nom"), (0, "der fem nom"), (0, "der dat masc")];
    assert_counts(&grammar, &counts);
    assert_eq!(root_value(&grammar, "der nom", "GEN"), "masc");
    assert_eq!(root_value(&grammar, "der fem", "CASE"), "(dat|gen)");
}

#[test]
fn a_constraint_over_several_values_ends_when_each_is_ruled_out() {
    let grammar = compile(DER);
    let counts = [(1, "der not-dat fem"), (1, "der not-gen fem"), (0, "der not-dat not-gen fem")];
    assert_counts(&grammar, &counts);
    assert_eq!(root_value(&grammar, "der not-dat not-gen", "GEN"), "masc");
}

#[test]
fn sixty_nine_values_in_ninety_combinations_take_carls_159_positions() {
    // Three features of 23 values. Each word has two combinations that differ in all three.
    let values = |at: usize| [at, at + at / 23 + 1, at + 5 * (at / 23) + 2].map(|it| it % 23);
    let entries = joined(45, "\n", |word| {
        let [ours, theirs] = [values(2 * word), values(2 * word + 1)];
        let feature = |at: usize| format!("F{at}=$d(v{at}_{}|v{at}_{})", ours[at], theirs[at]);
        format!("N[{}] -> 'w{word}'", joined(3, ", ", feature))
    });
    let grammar =
        compile(&format!("S -> N[F0=?a, F1=?b, F2=?c] N[F0=?a, F1=?b, F2=?c]\n{entries}"));
    let coding = Coding::of(grammar.archive());
    assert_eq!((coding.feature_positions(), coding.constraint_positions()), (69, 90));
    assert_eq!(coding.dnf_positions(), "12167");
    assert_counts(&grammar, &[(1, "w0 w0"), (0, "w0 w23")]);
}

#[test]
fn features_that_are_independent_in_pairs_stay_one_module() {
    let grammar = compile(
        "S -> Odd[X=?x, Y=?y, Z=?z] Coin[UP=?x] Coin[UP=?y] Coin[UP=?z]
         Odd[X=$p(h|t|t|h), Y=$p(t|h|t|h), Z=$p(t|t|h|h)] -> 'odd'
         Coin[UP=h] -> 'h'
         Coin[UP=t] -> 't'",
    );
    assert_eq!(figure(grammar.archive(), "modules"), 1);
    for heads in 0..8u32 {
        let coins = joined(3, " ", |at| ["t", "h"][heads as usize >> at & 1].into());
        assert_counts(&grammar, &[((heads.count_ones() % 2).into(), &format!("odd {coins}"))]);
    }
}

const APPENDIX: &str = "
    %start S
    S[INFL=?i] -> W[INFL=?i] W[INFL=?i] | S[INFL=?i] W[INFL=?i]
    W[INFL=[case=(nom|acc), agr=([gender=fem, number=sg]|[number=pl])]] -> 'die'
    W[INFL=([case=acc, agr=[gender=masc, number=sg]]|[case=dat, agr=[number=pl]])] -> 'den'
    W[INFL=[case=~dat, agr=[gender=neut, number=pl]]] -> 'Kinder'
    W[INFL=[case=dat, agr=[gender=neut, number=pl]]] -> 'Kindern'
    W[INFL=[case=nom, agr=[number=sg, person=1]]] -> 'I'
    W[INFL=[case=nom, agr=[gender=masc, number=sg, person=3]]] -> 'he'
    W[INFL=[tense=present, agr=~[number=sg, person=3]]] -> 'do'
    W[INFL=([-a, +b]|[-b, +c]|[+a, -c])] -> 'x'
    W[INFL=([+a, -b]|[+b, +c])] -> 'y'
    W[INFL=[+a, +c]] -> 'z'";

#[test]
fn karttunens_appendix_unifies_as_printed() {
    let grammar = compile(APPENDIX);
    assert_counts(&grammar, &[(0, "den Kinder"), (0, "he do"), (1, "x y")]);
    let results = [
        ("die Kinder", "[agr=[gender=neut, number=pl], case=(acc|nom)]"),
        ("den Kindern", "[agr=[gender=neut, number=pl], case=dat]"),
        ("I do", "[agr=[number=sg, person=1], case=nom, tense=present]"),
        ("x y z", "[+a, -b, +c]"),
    ];
    for (sentence, expected) in results {
        assert_eq!(root_value(&grammar, sentence, "INFL"), expected);
    }
}

#[test]
fn a_positive_constraint_tells_who_the_sister_is() {
    let grammar = compile(
        "S[JANE=?j, SISTER=?s] -> Known[JANE=?j, MARY=?m, SISTER=?s] Fact[SISTER=?s] Fact[MARY=?m]
         Known[JANE=?j & [hair=dark], MARY=?m & [hair=blond], SISTER=(?j|?m)] -> 'john'
         Fact[SISTER=[eyes=blue], MARY=[eyes=blue]] -> 'blue'
         Fact[SISTER=[eyes=green], MARY=[eyes=green]] -> 'green'",
    );
    assert_eq!(root_value(&grammar, "john blue green", "JANE"), "[eyes=blue, hair=dark]");
    assert_eq!(root_value(&grammar, "john blue green", "SISTER"), "?1");
}

#[test]
fn generalization_keeps_what_is_common_and_every_negation() {
    let grammar = compile(
        "%start S
         S[AGR=^(?a, ?b)] -> W[AGR=?a] W[AGR=?b]
         W[AGR=[number=sg, person=2]] -> 'you'
         W[AGR=[number=sg, person=3, gender=masc]] -> 'he'
         W[AGR=[conversant=y & ~n, speaker=y & ~n]] -> '1st'
         W[AGR=[conversant=y & ~n, speaker=n]] -> '2nd'
         W[AGR=[conversant=n, speaker=n]] -> '3rd'",
    );
    let results = [
        ("you he", "[number=sg]"),
        ("1st 2nd", "[conversant=y & ~n, speaker=~n]"),
        ("1st 3rd", "[conversant=~n, speaker=~n]"),
        ("2nd 3rd", "[conversant=~n, speaker=n]"),
    ];
    for (sentence, expected) in results {
        assert_eq!(root_value(&grammar, sentence, "AGR"), expected);
    }
}

#[test]
fn generalization_does_not_link_features_that_have_one_atom() {
    let grammar = compile(
        "S[R=?r] -> Both[R=?r & [F=a, G=b]]
         Both[R=^(?a, ?b)] -> W[R=?a] W[R=?b]
         W[R=[F=?x, G=?x]] -> V[F=?x]
         V[F=a] -> 'a'
         V[F=b] -> 'b'",
    );
    assert_eq!(root_value(&grammar, "a b", "R"), "[F=a, G=b]");
}

#[test]
fn a_negation_beside_a_value_that_all_alternatives_share_is_inherited() {
    let grammar = "S -> G[R=[E=a, D=b]]
        G[R=^(?m, ?n)] -> A[R=?m] B[R=?n]
        A[R=[E=b]] -> 'a'
        B[R=([E=b, D=a]|[E=a, D=a & ~b])] -> 'negated'
        B[R=([E=b, D=a]|[E=a, D=a])] -> 'plain'";
    assert_counts(&compile(grammar), &[(0, "a negated"), (1, "a plain")]);
}
