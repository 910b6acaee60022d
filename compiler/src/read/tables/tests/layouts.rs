//! The orders of columns, skipped rows, and what is said of a table.

use super::*;

const OWLS: [&str; 1] = ["owls owl N[NUMBER=PL]"];

#[test]
fn tags_between_lemma_and_form_are_found() {
    assert_eq!(table("a", "owl\tN;PL\towls\n").entries(), OWLS);
    assert_eq!(table("a.csv", "owl,N;PL,owls\n").entries(), OWLS);
}

#[test]
fn another_tag_set_between_the_words_needs_named_columns() {
    let tagged = table("a", "owls\tNNS\towl\nthe\tDT\tthe\nhooted\tVBD\thoot\n");
    assert!(tagged.faults()[0].contains("the tags are in the second column"));
    assert_eq!(tagged.columns("form tags lemma").entries()[0], "hooted hoot VBD[]");
}

#[test]
fn a_table_with_tabs_is_not_split_at_the_separators_of_its_tags() {
    let faults = table("a", "owl\tN;NOM;PL\towls\t7\n").faults();
    assert!(faults[0].contains("neither a header nor a row"), "{faults:?}");
}

#[test]
fn segmentations_give_their_tags_and_not_their_morphemes() {
    let rows = "owl\towls\tN|PL\towl|s\nsee\tsaw\tV;PFV|PRF\t-\n";
    assert_eq!(table("a", rows).entries(), [OWLS[0], "saw see V[ASPECT=PFV PERFECT=#true]"]);
}

#[test]
fn named_columns_are_read_as_under_a_header() {
    let rows = table("a", "owls\t17\tN\tPL\towl\n").columns("form _ category number lemma");
    assert_eq!(rows.entries(), OWLS);
    assert_eq!(table("a", "owls,N;PL\n").columns("form tags").entries(), ["owls - N[NUMBER=PL]"]);
    let renamed = table("a", "form\tlemma\ttags\nowl\towls\tN;PL\n").columns("lemma form tags");
    assert_eq!(renamed.entries(), OWLS);
    let short = table("a", "owls\tN\n").columns("form _ tags").faults();
    assert_eq!(short, ["1:1 expected 3 cells (form, _ and tags), found 2"]);
}

#[test]
fn tags_are_split_on_request() {
    for separator in [':', '+', ','] {
        let mut build = table("a", format!("owl\towls\tN{separator}PL\n"));
        assert_eq!(build.entries(), [format!("owls owl N{separator}PL[]")]);
        build.layout.separators.push(separator);
        assert_eq!(build.entries(), OWLS);
    }
}

#[test]
fn forms_before_their_lemmas_get_a_warning() {
    let pairs = ["hoots hoot", "hooted hoot", "hooting hoot", "hoot hoot", "owls owl", "owl owl"];
    let rows = String::from_iter(pairs.map(|pair| pair.replace(' ', "\t") + "\tX\n"));
    assert_eq!(table("a", &rows).warnings(), ["1 swapped-columns"]);
    assert!(table("a", &rows).columns("form lemma tags").warnings().is_empty());
    let around = "owls\tN;PL\towl\nhens\tN;PL\then\nhoots\tV;SG\thoot\n";
    assert_eq!(table("a", around).warnings(), ["1 swapped-columns"]);
    let homographs = "see\tsaw\tV\nsaw\tsaw\tV\nlie\tlay\tV\nlay\tlay\tV\ngehen\tgeh\tV\n";
    assert!(table("a", homographs).warnings().is_empty());
}

#[test]
fn bad_rows_are_skipped_on_request_and_all_reported() {
    let mut build = table("a", "owl\towls\tN;PL\nowl\t\tN\n".repeat(300));
    assert!(build.faults()[0].contains("the form is empty"));
    build.skips_bad_rows = true;
    assert_eq!(build.entries(), OWLS);
    let lines = (1..=300).map(|row| 2 * row).chain([0]);
    assert_eq!(build.warnings(), Vec::from_iter(lines.map(|line| format!("{line} skipped-row"))));
    let tables = build.read().unwrap();
    assert_eq!(tables.warnings[300].message, "300 rows of this table were skipped");
    assert_eq!((tables.records[0].rows, tables.records[0].skipped_rows), (300, 300));
}

#[test]
fn skipping_does_not_hide_a_table_that_cannot_be_read() {
    let skipping = |rows: &str| Build { skips_bad_rows: true, ..table("a", rows) };
    assert_eq!(skipping("a\tN\nb\tN\n").faults()[0], "0:0 every row is malformed");
    let endless = format!("a\tb\tN\n{}\tb\tN\nc\td\tN\n", "x".repeat(1 << 20));
    assert!(skipping(&endless).faults()[0].contains("the row is longer"));
}

#[test]
fn repeated_rows_are_counted_and_keep_their_first_line() {
    let tables = table("a", "a\tb\tN\na\tb\tV\n".repeat(500)).read().unwrap();
    assert_eq!((tables.rows, tables.entries), (1000, 2));
    assert!(tables.descriptions.iter().map(|(_, position)| position.line).eq([1, 2]));
}

#[test]
fn conll_may_have_bare_tags_and_has_no_quoting() {
    let entries = |form: &str, tags: &str| {
        table("a.conllu", format!("1\t{form}\tx\tX\t_\t{tags}\t0\troot\t_\t_\n")).entries()
    };
    assert_eq!(entries("a", "N;PL"), ["a x X[NUMBER=PL PART_OF_SPEECH=N]"]);
    assert_eq!(entries("a", "pres|p3"), ["a x X[p3=#true pres=#true]"]);
    assert_eq!(entries("\"a,b\"", "_"), ["\"a,b\" x X[]"]);
}

#[test]
fn each_table_has_a_record_of_what_it_became() {
    let build = table("a", "go\tV;PAST;NOM(1)\twent\ngo\tV;NOM(3)\tgoes\nowl\tN\towl\n");
    let records = build.and("b.csv", "word,pos,case\nme,PRO,acc|dat\n").read().unwrap().records;
    let shown =
        records.iter().map(|it| [&it.layout, &it.categories, &it.features, &it.unknown_tags]);
    let expected = [
        ["lemma, tags and form", "N\tV", "NOM.PERSON\t1\t3\nPERSON\t1\t3", "PAST"],
        ["word, pos and case", "PRO", "CASE\tacc\tdat", ""],
    ];
    assert_eq!(Vec::from_iter(shown), expected);
}
