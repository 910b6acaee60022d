//! The meanings of UniMorph's tags.

use super::*;

/// The entry of a row with `tags`.
fn entry(tags: &str) -> String {
    table("a", format!("a\tb\t{tags}")).entries().remove(0).replacen("b a ", "", 1)
}

fn fault(tags: &str) -> String {
    table("a", format!("a\tb\t{tags}")).faults().remove(0)
}

#[test]
fn a_tag_that_refines_another_has_a_feature_of_its_own() {
    for (tags, expected) in [
        ("V;1;INCL", "V[CLUSIVITY=INCL PERSON=#1]"),
        ("V;RMT;PST", "V[REMOTENESS=RMT TENSE=PST]"),
        ("V;RMT", "V[REMOTENESS=RMT TENSE=RMT]"),
        ("N;PSSD;PSS1S", "N[POSSESSED=#true POSSESSION=PSS1S]"),
        ("N;PSSD", "N[POSSESSED=#true POSSESSION=PSSD]"),
        ("N;PSSD;ALN", "N[ALIENABILITY=ALN POSSESSED=#true POSSESSION=ALN]"),
        ("V;HAB;IPFV;PROG", "V[ASPECT=IPFV HABITUAL=#true PROGRESSIVE=#true]"),
        ("V;PST;non{RMT}", "V[REMOTENESS=~RMT TENSE=PST]"),
        ("V;PST;RCT/RMT", "V[REMOTENESS=(RCT|RMT) TENSE=PST]"),
        ("V;RCT;RMT", "(V[REMOTENESS=RCT TENSE=RCT]|V[REMOTENESS=RMT TENSE=RMT])"),
        ("V;PRF/PFV", "(V[ASPECT=PFV]|V[ASPECT=PRF PERFECT=#true])"),
        ("V;1;3", "V[PERSON=(#1|#3)]"),
        ("N;non{NOM/ACC}", "N[CASE=~(ACC|NOM)]"),
    ] {
        assert_eq!(entry(tags), expected, "{tags}");
    }
}

#[test]
fn a_closed_dimension_need_not_list_what_refines_it() {
    let closed =
        |tags, feature, values| table("a", format!("a\tb\t{tags}")).values(feature, values);
    let expected = ["b a V[CLUSIVITY=INCL PERSON=#1]"];
    assert_eq!(closed("V;1;INCL", "PERSON", "1 2 3").entries(), expected);
    assert_eq!(closed("V;1;INCL", "PERSON", "1 2 3 INCL").entries(), expected);
    assert_eq!(closed("V;1;INCL", "CLUSIVITY", "INCL EXCL").entries(), expected);
    let faults = closed("V;INCL", "PERSON", "1 2 3").faults();
    assert_eq!(faults, ["1:5 `INCL` is not a value of `PERSON`"]);
}

#[test]
fn a_plus_joins_tags_and_keeps_cases_as_one_value() {
    assert_eq!(entry("V;1+INCL;PST+RMT"), entry("V;1;INCL;PST;RMT"));
    assert_eq!(entry("V;2+3;SG+PL"), "V[NUMBER=(PL|SG) PERSON=(#2|#3)]");
    assert_eq!(entry("N;PSSRS+IN+ABL"), "N[CASE=IN+ABL POSSESSION=PSSRS]");
    let listed = table("a", "a\tb\tV;SG+PL").values("NUMBER", "SG PL SG+PL");
    assert_eq!(listed.entries(), ["b a V[NUMBER=SG+PL]"]);
}

#[test]
fn on_a_nominal_the_case_wraps_the_words_own_features() {
    let expected = "N[CASE=ABL NUMBER=PL PSS=[NUMBER=PL PERSON=#2]]";
    assert_eq!(entry("N;ABL(PL;PSS(2,PL))"), expected);
    assert_eq!(entry("N;ABL(PL); PSS(2, PL)"), expected);
    assert_eq!(entry("N;ALL(COM(SG))"), "N[CASE=ALL INNER_CASE=COM NUMBER=SG]");
    assert_eq!(entry("N;NOM/ACC(SG)"), "(N[CASE=ACC NUMBER=SG]|N[CASE=NOM NUMBER=SG])");
    assert_eq!(entry("V.PTCP;GEN(PL)"), "V.PTCP[CASE=GEN NUMBER=PL]");
}

#[test]
fn on_a_verb_the_case_names_an_argument() {
    let expected = "V[ACC=[NUMBER=SG PERSON=#3] NOM=[NUMBER=PL PERSON=#1] NUMBER=PL PERSON=#1]";
    assert_eq!(entry("V;NOM(1,PL);ACC(3,SG)"), expected);
    assert_eq!(entry("ACC(3;SG);NOM(1;PL);V"), expected);
    assert_eq!(entry("V;ERG(1+INCL)"), "V[ERG=[CLUSIVITY=INCL PERSON=#1]]");
    assert_eq!(entry("V;NOM(1/3)"), "(V[NOM=[PERSON=#1] PERSON=#1]|V[NOM=[PERSON=#3] PERSON=#3])");
}

#[test]
fn brackets_that_cannot_be_read_are_errors() {
    assert_eq!(fault("V;NOM(1;PL"), "1:5 the bracket in `NOM(1` does not close");
    assert!(fault(&format!("N;{}SG{}", "ALL(".repeat(99), ")".repeat(99))).contains("nest more"));
    assert!(fault("V;NOM=x;NOM(1)").contains("`NOM` has both a value and features"));
    assert!(fault("V;non{1+INCL}").contains("negates more than one feature"));
    assert_eq!(entry("X;$(;Prep(dat)"), "X[$(=#true Prep(dat)=#true]");
}

#[test]
fn the_category_is_the_part_of_speech_wherever_it_stands() {
    assert_eq!(entry("PL;N"), "N[NUMBER=PL]");
    assert_eq!(entry("LGSPEC1;V.PTCP;V"), entry("V;V.PTCP;LGSPEC1"));
    assert_eq!(entry("VERB;AUX"), "VERB[PART_OF_SPEECH=AUX]");
    assert_eq!(table("a", "a\tb\tIN\na\tc\tPL;NOM\n").warnings(), ["2 no-part-of-speech"]);
}

#[test]
fn a_bar_is_a_boundary_unless_it_stands_between_values_of_one_feature() {
    assert_eq!(entry("N|PL|ABL"), "N[CASE=ABL NUMBER=PL]");
    assert_eq!(entry("V|V.PTCP;PST|SG"), entry("V;V.PTCP;PST;SG"));
    assert_eq!(entry("N;NOM|ACC"), "N[CASE=(ACC|NOM)]");
    assert_eq!(entry("IN|RP"), "IN|RP[]");
}
