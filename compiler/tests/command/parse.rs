//! What `tercet parse` takes for a sentence, and where it stops.

use serde_json::json;

use crate::{AGREEMENT, CATALAN, Folder};

const COUNT: &str = "parse g.fcfg --output count";

#[test]
fn an_unknown_word_gets_a_note_and_the_run_goes_on() {
    let outcome =
        Folder::new(AGREEMENT).feed(COUNT, "der Wal kommt\n\nder Katze kommt\nder Bär kommt");
    let outcome = outcome.ends(0).prints("0\n0\n0\n1\n");
    assert_eq!(outcome.err, "note: <stdin>:1: unknown word `Wal`\n");
}

#[test]
fn a_blank_line_has_no_parse_even_if_the_grammar_derives_nothing() {
    Folder::new("S -> 'a' S |\n").feed(COUNT, " \na\n").ends(0).prints("0\n1\n");
}

#[test]
fn notes_do_not_flood_and_are_the_same_on_any_threads() {
    let (folder, input) =
        (Folder::new(CATALAN), String::from_iter((0..5000).map(|at| format!("w{at}\n"))));
    let notes = |threads| {
        folder.feed(&format!("{COUNT} --threads {threads}"), &input).says("4,980 more lines").err
    };
    assert_eq!(notes(1).lines().count(), 21);
    assert_eq!(notes(1), notes(4));
}

#[test]
fn a_sentence_at_a_limit_is_marked_and_the_run_goes_on() {
    let (folder, input) = (Folder::new(CATALAN), format!("a\n{}\na a a\n", "a ".repeat(300)));
    for limit in
        ["--max-tokens 10", "--max-edges 1000", "--max-line-length 50", "--max-time 0.001ms"]
    {
        let (flag, _) = limit.split_once(' ').unwrap();
        folder
            .feed(&format!("{COUNT} {limit}"), &input)
            .ends(1)
            .prints("1\n?\n2\n")
            .says("<stdin>:2")
            .says(flag);
        let line =
            &folder.feed(&format!("parse g.fcfg --output json {limit}"), &input).ends(1).json()[1];
        assert!(line["count"].is_null() && line["error"].is_string());
    }
    let growing = Folder::new("S -> A\nA[F=[G=?x]] -> A[F=?x]\nA[F=a] -> 'a'\nS -> A[F=b]\n");
    growing
        .feed(&format!("{COUNT} --max-structure 1000"), "a")
        .ends(1)
        .prints("?\n")
        .says("--max-structure");
}

#[test]
fn sentences_read_the_same_however_they_were_saved() {
    let folder = Folder::new(AGREEMENT);
    let utf16 =
        Vec::from_iter("\u{feff}der Bär kommt\r\n".encode_utf16().flat_map(u16::to_le_bytes));
    let clean =
        folder.feed("parse g.fcfg --output json", "der Bär kommt\n").shows("\"count\":1").out;
    for saved in
        [&utf16[..], b"der B\xe4r kommt", "\u{feff}der\u{a0}Ba\u{308}r\tkommt \r\n".as_bytes()]
    {
        folder.feed("parse g.fcfg --output json", saved).ends(0).prints(&clean);
    }
}

#[test]
fn an_encoding_applies_to_whichever_text_is_not_unicode() {
    let (folder, legacy) = (Folder::new("S -> 'кошка'\n"), b"\xea\xee\xf8\xea\xe0");
    folder.feed(COUNT, legacy).ends(1).prints("?\n").says("--encoding");
    let named = format!("{COUNT} --encoding cp1251");
    folder.feed(&named, legacy).ends(0).prints("1\n");
    folder.write("g.fcfg", [b"S -> '", &legacy[..], b"'\n"].concat());
    folder.feed(&named, "кошка").ends(0).prints("1\n");
}

#[test]
fn raw_text_can_be_tokenized_and_lowered() {
    let folder = Folder::new("S -> 'it' 'rains' '.'\n");
    folder.feed(&format!("{COUNT} --tokenize"), "It rains.\nit rains.").prints("0\n1\n");
    folder.feed(&format!("{COUNT} --tokenize --lowercase"), "It rains.").prints("1\n");
}

#[test]
fn tokenizing_lets_the_lexicon_decide_about_apostrophes_and_soft_hyphens() {
    let folder = Folder::new("S -> \"l'\" N | \"won't\" | 'rewrite' | N\n%include 'n.tsv'");
    folder.write("n.tsv", "ours\tours\tN\nx\tpeau de l'ours\tN\n");
    let text = "l'ours\nL’ours\nwon’t\nre\u{AD}write\npeau de l’ours\nl'oursin";
    folder.feed(&format!("{COUNT} --tokenize --lowercase"), text).prints("1\n1\n1\n1\n1\n0\n");
    folder.feed(COUNT, "l'ours\nwon’t").prints("0\n0\n");
}

#[test]
fn another_start_category_can_have_features() {
    let (folder, phrases) = (Folder::new(AGREEMENT), "der Bär\nder Katze\n");
    folder.feed(&format!("{COUNT} --start NP"), phrases).prints("1\n1\n");
    folder.feed(&format!("{COUNT} --start NP[CASE=dat]"), phrases).prints("0\n1\n");
}

#[test]
fn fragments_cover_a_sentence_without_a_parse() {
    let (folder, input) = (Folder::new(AGREEMENT), "der Katze nie kommt\nder Bär kommt\n");
    let lines = folder.feed("parse g.fcfg --fragments --output json", input).ends(0).json();
    let fragments = lines[0]["fragments"].as_array().unwrap().iter();
    let found = Vec::from_iter(fragments.map(|tree| json!([tree["label"], tree["span"]])));
    assert_eq!(found, [json!(["NP", [0, 2]]), json!(["V", [3, 4]])]);
    assert_eq!((&lines[0]["count"], &lines[1]["fragments"]), (&json!(0), &json!([])));
    folder.feed("parse g.fcfg --fragments", input).shows("\nnie\n(V kommt)\n");
}

#[test]
fn conllu_gives_words_or_tags() {
    let folder = Folder::new(
        "S -> DET[Number=?n] NOUN[Number=?n]\n%values Number Sing Plur\nDET -> 'a'\nNOUN -> 'cats'\n",
    );
    let word =
        |id, form, tag, number| format!("{id}\t{form}\t_\t{tag}\t_\tNumber={number}\t_\t_\t_\t_\n");
    let input = [
        "# a comment alone\n\n# text = a cats\n",
        &word("1-2", "acats", "_", "Sing"),
        &word("1", "a", "DET", "Sing"),
        &word("2", "cats", "NOUN", "Plur"),
        "\n\n",
        &word("1", "a", "DET", "Sing"),
        &word("2", "dog", "NOUN", "Sing"),
    ];
    folder.write("s.conllu", input.concat());
    folder.run(&format!("{COUNT} s.conllu")).ends(0).prints("1\n0\n").says("`dog`");
    folder.run(&format!("{COUNT} s.conllu --use-tags")).ends(0).prints("0\n1\n");
    let broken = format!("# text = a\n1\ta\n\n{}", input.concat());
    folder
        .feed(&format!("{COUNT} --input conllu"), broken)
        .ends(1)
        .prints("?\n1\n0\n")
        .says("<stdin>:2: expected 10");
}
