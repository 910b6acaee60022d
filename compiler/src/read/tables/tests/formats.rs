use super::*;
use crate::raw::{ConlluLine, read_conllu_line};

#[test]
fn unimorph_tags_become_values_of_their_dimensions() {
    let rows = "ir\tvoy\tV;IND;PRS;1;SG;LGSPEC1\n\nev\tevde\tN;IN+ESS;PSS1S;non{PL}\n\
                ir\thas ido\tV;V.PTCP;ARGNO2S;ARGAC3P\n";
    assert_eq!(
        table("a", rows).entries(),
        [
            "evde ev N[CASE=IN+ESS NUMBER=~PL POSSESSION=PSS1S]",
            "has ido ir V[ARGUMENT_AC=ARGAC3P ARGUMENT_NO=ARGNO2S PART_OF_SPEECH=V.PTCP]",
            "voy ir V[LGSPEC1=#true MOOD=IND NUMBER=SG PERSON=#1 TENSE=PRS]",
        ]
    );
}

#[test]
fn a_slash_or_two_values_of_a_feature_are_a_disjunction() {
    let expected = ["b a N[CASE=(ACC|NOM)]"];
    for tags in ["N;NOM/ACC", "N;ACC;NOM", "N;{ACC/NOM};"] {
        assert_eq!(table("a", format!("a\tb\t{tags}")).entries(), expected);
    }
    let across = table("a", "a\tb\tV;PST/IPFV").entries();
    assert_eq!(across, ["b a (V[ASPECT=IPFV]|V[TENSE=PST])"]);
}

#[test]
fn closed_values_take_a_tag_before_its_dimension() {
    let build = table("a", "a\tb\tN;SG;3;ms-f;NOM").values("NUM", "SG PL");
    let build = build.values("PER", "1 2 3").values("GND", "ms-f");
    assert_eq!(build.entries(), ["b a N[CASE=NOM GND=ms-f NUM=SG PER=#3]"]);
}

#[test]
fn a_value_outside_a_closed_set_is_an_error_at_its_row() {
    let build = table("a", "a\tb\tN;NOM\na\tc\tN;DAT\n").values("Case", "NOM ACC");
    assert_eq!(build.faults(), ["2:5 `DAT` is not a value of `Case`"]);
}

#[test]
fn a_tag_of_two_features_needs_its_dimension_or_a_name() {
    let closed = |row, feature| table("a", row).values("OWNER", "SG PL").values(feature, "SG PL");
    assert_eq!(closed("a\tb\tN;SG", "NUMBER").entries(), ["b a N[NUMBER=SG]"]);
    assert_eq!(closed("a\tb\tN;NUM=SG", "NUM").entries(), ["b a N[NUM=SG]"]);
    let faults = closed("a\tb\tN;SG", "NUM").faults();
    assert_eq!(faults, ["1:5 `SG` is a value of both `OWNER` and `NUM`"]);
}

#[test]
fn rows_merge_across_tables_of_different_formats() {
    let build = table("a.tsv", "see\tsaw\tV;PST\nsaw\tsaw\tV;PRS\nsaw\tsaw\tN\n");
    let build = build.and("b.csv", "form,lemma,category,tense\nsaw,saw,V,FUT\nsaw,see,V,PST");
    let expected = ["saw saw (V[TENSE=FUT]|V[TENSE=PRS])", "saw saw N[]", "saw see V[TENSE=PST]"];
    assert_eq!(build.entries(), expected);
}

#[test]
fn a_description_has_the_position_of_its_first_row() {
    let tables = table("a", "z\tz\tN\n\ny\ty\tV\na\ta\tV\na\ta\tN\n").read().unwrap();
    let lines = tables.descriptions.iter().map(|(value, at)| (show(value), at.line));
    assert_eq!(Vec::from_iter(lines), [("N[]".into(), 1), ("V[]".into(), 3)]);
}

const TREEBANK: &str = "# text = zum \"Ihr\"\n\
    1-2\tzum\t_\t_\t_\t_\t_\t_\t_\t_\n\
    1\tzu\tzu\tADP\t_\t_\t0\troot\t_\t_\n\
    2\t\"\t\"\tPUNCT\t$(\t_\t1\tpunct\t_\t_\n\
    2.1\tgeht\tgehen\tVERB\t_\t_\t_\t_\t1:dep\t_\n\
    3\tIhr\t_\tDET\t_\tCase=Nom,Acc|Number[psor]=Plur|Person=3\t1\tdet\t_\t_\n\n";

#[test]
fn conllu_gives_its_words_with_their_features() {
    let expected =
        ["\" \" PUNCT[]", "Ihr - DET[Case=(Acc|Nom) Number_psor=Plur Person=#3]", "zu zu ADP[]"];
    assert_eq!(table("a.conllu", TREEBANK).entries(), expected);
    assert_eq!(table("a.txt", TREEBANK).entries(), expected);
}

#[test]
fn conllu_as_input_has_the_descriptions_of_the_lexicon() {
    let word = |line| match read_conllu_line(line).unwrap() {
        ConlluLine::Word { form, lemma, description } => {
            let lemma = lemma.unwrap_or("-".into());
            Some(format!("{form} {lemma} {}", show(&description.unwrap())))
        }
        _ => None,
    };
    let mut words: Vec<String> = TREEBANK.lines().filter_map(word).collect();
    words.sort();
    assert_eq!(words, table("a.conllu", TREEBANK).entries());
    assert_eq!(read_conllu_line("\r"), Ok(ConlluLine::Blank));
}

#[test]
fn malformed_conllu_is_an_error() {
    let rows = "1\ta\ta\tX\nx\ta\ta\tX\t_\t_\t_\t_\t_\t_\n1\ta\ta\tX\t_\tCase=\t_\t_\t_\t_\n\
                1\ta\ta\t_\t_\t_\t_\t_\t_\t_\n";
    assert_eq!(
        table("a.conllu", rows).faults(),
        [
            "1:1 expected 10 columns of CoNLL-U, found 4",
            "2:1 `x` is not the ID of a token",
            "3:11 `Case=` is not a feature with a value",
            "4:7 the word has no UPOS, so it has no category",
        ]
    );
}

#[test]
fn columns_hold_values_disjunctions_and_negations() {
    let rows =
        "Word,POS,case,per,def,# note\nsie,PRO,nom|acc,3,TRUE,\"two\nlines\"\nder,D,~acc,,-,\n";
    let expected = ["der - D[CASE=~acc DEF=#false]", "sie - PRO[CASE=(acc|nom) DEF=#true PER=#3]"];
    assert_eq!(table("a.csv", rows).entries(), expected);
}

#[test]
fn a_features_column_may_be_written_in_any_usual_way() {
    for cell in [
        "NOM/ACC;SG",
        "NOM|ACC SG",
        "CASE=NOM | ACC SG",
        "CASE=ACC,NOM|NUMBER=SG",
        "CASE=NOM|ACC;NUMBER=SG",
        "[CASE = (NOM|ACC), NUMBER=SG]",
    ] {
        let rows = format!("form\tlemma\tcategory\tfeatures\nb\ta\tN\t{cell}\n");
        assert_eq!(table("a.tsv", rows).entries(), ["b a N[CASE=(ACC|NOM) NUMBER=SG]"], "{cell}");
    }
}

#[test]
fn rows_that_look_like_a_header_a_comment_or_a_quote_are_rows() {
    let rows = "cat\tform\tN;SG\n#\t#\tSYM\n\"\t\"\tPUNCT\n";
    let expected = ["\" \" PUNCT[]", "# # SYM[]", "form cat N[NUMBER=SG]"];
    assert_eq!(table("a.tsv", rows).entries(), expected);
}

#[test]
fn each_malformed_row_is_reported_at_its_line() {
    let rows = "form,lemma,category,#\n\"a\",a,N,\"x\ny\"\nb,b\n,c,N,\nd,d,,\ne,e,N,,x\n\"f,f,N,\n";
    assert_eq!(
        table("a.csv", rows).faults(),
        [
            "4:1 expected 4 cells (as in the header), found 2",
            "5:1 the form is empty",
            "6:5 the row has no category",
            "7:8 expected 4 cells (as in the header), found 5",
            "8:1 the quote that opens this cell does not close at its end",
        ]
    );
}

#[test]
fn only_the_first_faults_of_a_long_table_are_reported() {
    let rows = ("a\tb\tN\n".repeat(499) + "a b N\n").repeat(30);
    let faults = table("a.tsv", rows).faults();
    let lines = faults.iter().map(|fault| fault.split(':').next().unwrap().parse::<u32>().unwrap());
    assert!(lines.eq((1..=11).map(|n| n * 500)));
    assert!(faults[10].contains("more rows are malformed"));
}

#[test]
fn a_header_must_name_what_it_needs_once() {
    let fault = |rows: &str| table("a.csv", rows).faults().remove(0);
    assert_eq!(fault("form,lemma,case\na,a,nom"), "1:1 the header has no `category` column");
    assert_eq!(fault("form,pos,case,Case\n"), "1:1 the header names `Case` twice");
    assert!(fault("Wort,Stamm,Art,Fall\na,a,N,nom").contains("neither a header nor a row"));
}

#[test]
fn an_endless_row_is_an_error() {
    for filler in ["x", "ж"] {
        let rows = format!("a\tb\tN\n{}\tb\tN\n", filler.repeat(1 << 20));
        assert!(table("a.tsv", rows).faults()[0].starts_with("2:1 the row is longer"));
    }
}

#[test]
fn scrambled_tables_give_faults_or_a_valid_index() {
    let pieces = "\t \t \t \n \n , ; \" \" \r | / = ( ) ~ { } ' # _ 1 N SG ж e\u{301} form pos tags non{ + NOM( PSS( V RMT";
    let pieces: Vec<&str> = pieces.split(' ').chain([" "]).collect();
    let mut rng = fastrand::Rng::with_seed(5);
    for start in
        ["", "a\tb\tN;", "a\tb\tV;NOM(", "form,pos,f,tags\na,N,", "1\ta\ta\tX\t_\t_\t_\t_\t_\t_\n"]
            .repeat(500)
    {
        let rest = (0..rng.usize(..14)).map(|_| pieces[rng.usize(..pieces.len())]);
        let build = table("a", start.to_owned() + &rest.collect::<String>());
        match build.read() {
            Ok(tables) => assert_eq!(build.entries().len() as u64, tables.entries),
            Err(faults) => assert!(faults.iter().all(|fault| fault.position.line > 0)),
        }
    }
}
