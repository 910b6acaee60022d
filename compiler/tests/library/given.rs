//! A start category and a token's tags mean what they would mean in the grammar's source.

use tercet_runtime::{Options, Parser, Tagged};

use crate::support::{compile, compile_files};

fn parser<'a>(compiled: &'a tercet::Compiled, start: &str) -> Parser<'a> {
    let mut options = Options::default();
    options.start = Some(tercet::read_category(start).unwrap());
    Parser::with_options(compiled.archive(), options).unwrap()
}

/// Checks each start category's count for `w`, and that it prints as it does after `%start`.
#[track_caller]
fn assert_starts(grammar: &str, expected: &[(u64, &str)]) {
    let compiled = compile(grammar);
    for &(count, start) in expected {
        let declared = compile(&format!("{grammar}\n%start {start}"));
        let [given, declared] = [parser(&compiled, start), Parser::new(declared.archive())]
            .map(|mut parser| parser.parse("w").unwrap());
        assert_eq!(given.count().to_u64(), Some(count), "{start}");
        assert_eq!(format!("{:?}", given.tree(0)), format!("{:?}", declared.tree(0)), "{start}");
    }
}

#[test]
fn every_part_of_a_start_category_counts() {
    assert_starts(
        "NP[CASE=nom, AGR=[NUM=sg], L=[a, b], SEM=<owl(x)>, T=(a, b)] -> 'w'",
        &[
            (0, "NP[CASE=dat] & [L=?]"),
            (0, "NP{[CASE: dat]}"),
            (1, "NP{[CASE: nom, dat]}"),
            (1, "NP[CASE=~dat]"),
            (0, "NP[AGR=[NUM=pl]]"),
            (1, "NP[AGR=[NUM=sg, PER=3], +NEW]"),
            (0, "NP[AGR=~[NUM=sg]]"),
            (0, "NP[CASE=$d(nom|dat), AGR=[NUM=$d(pl|sg)]]"),
            (1, "NP[L=[?, b], SEM=<owl(x)>, T=(a, b)]"),
            (0, "NP[L=[?x, ?x]]"),
            (0, "NP[SEM=<mouse(x)>]"),
            (0, "NP[T=(b, a)]"),
            (0, "NP/PP"),
        ],
    );
}

#[test]
fn values_that_the_grammar_does_not_name_stay_apart() {
    assert_starts(
        "S[F=?x, G=?x] -> 'w'\nS[F=a] -> 'v'",
        &[
            (0, "S[F=p, G=q]"),
            (1, "S[F=p]"),
            (0, "S[F=[P=a], G=[P=b]]"),
            (1, "S[F=[P=a], G=[Q=b]]"),
        ],
    );
}

#[test]
fn a_start_category_can_have_a_gap() {
    let grammar = "S/NP[F=a] -> 'w'\nS -> 'v'\nNP -> 'n'";
    assert_starts(
        grammar,
        &[(0, "S"), (1, "S/NP"), (1, "S/?x"), (0, "S/NP[F=b]"), (0, "S/(PP|S)")],
    );
    let plain = compile_files(&[("g.cfg", "S -> S/NP\nS/NP -> 'w' 'w'")]);
    assert_eq!(*parser(&plain, "S/NP").parse("w w").unwrap().count(), 1);
}

#[test]
fn a_disjunction_can_name_types() {
    let grammar = "%type Obl\n%type Dat < Obl\nS[C=?c] -> N[C=?c & Dat]\nN[C=Dat] -> 'w'";
    assert_starts(grammar, &[(1, "S[C=(Dat|Acc)]"), (0, "S[C=(Gen|Acc)]"), (0, "S[C=~Obl]")]);
    let tag = Tagged::new("v", None, tercet::read_category("N[C=(Acc|Obl)]").ok());
    assert_eq!(*parser(&compile(grammar), "S").parse_tagged(&[tag]).unwrap().count(), 1);
}

#[test]
fn tags_that_the_grammar_does_not_name_agree_only_with_their_like() {
    let compiled = compile("S -> N[C=?c] N[C=?c, LEMMA=owl]\nN[C=nom, LEMMA=owl] -> 'owl'");
    let mut parser = Parser::new(compiled.archive());
    for (count, left, right, lemma) in [
        (1, "N[C=ess]", "N[C=ess]", "owl"),
        (0, "N[C=ess]", "N[C=abl]", "owl"),
        (1, "N[C=nom]", "N", "owl"),
        (0, "N[C=nom]", "N", "bat"),
    ] {
        let tag =
            |category| Tagged::new("x", Some(lemma.into()), tercet::read_category(category).ok());
        let forest = parser.parse_tagged(&[tag(left), tag(right)]).unwrap();
        assert_eq!(*forest.count(), count, "{left} {right} {lemma}");
    }
}

#[test]
fn a_name_that_a_grammar_with_types_lacks_is_none_of_them() {
    let compiled = compile("%type t\n%type u < t\nS[F=u, G=[P=a], H=?h, K=?h] -> 'w'");
    for (count, start) in
        [(0, "S[F=X[]]"), (1, "S[G=X[]]"), (1, "S[H=X[], K=X[]]"), (0, "S[H=X[], K=Y[]]")]
    {
        assert_eq!(*parser(&compiled, start).parse("w").unwrap().count(), count, "{start}");
    }
}
