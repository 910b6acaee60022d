//! `tercet lookup`.

use serde_json::json;

use crate::Folder;

#[test]
fn a_word_has_a_line_for_each_entry() {
    let folder = Folder::new(
        "S -> N 'and' N\nN[NUM=(sg|pl)] -> 'fish'\nV -> 'fish'\n%unknown '[0-9]+' Num\n",
    );
    let outcome = folder.run("lookup g.fcfg Fish 42 and cat --lowercase").ends(0);
    outcome.prints(
        "Fish\t_\tN[NUM=(pl|sg)]\nFish\t_\tV\n42\t_\tNum\nand\t_\t(no entry)\ncat\t_\t(no entry)\n",
    );
}

#[test]
fn json_has_a_line_for_each_line_of_input() {
    let folder = Folder::new("");
    folder.write(
        "t.csv",
        "form,lemma,category,NUM\nmice,mouse,N,pl\nlice,louse,N,pl\nsea lions,sea lion,N,pl\n",
    );
    let lines = folder
        .feed("lookup t.csv --output json", "mice\n\nlice\n sea  lions\nrat\n")
        .ends(0)
        .json();
    let noun = |lemma| json!([{"category": "N", "lemma": lemma, "features": {"NUM": "pl"}}]);
    assert_eq!(
        Vec::from_iter(lines.iter().map(|line| line["entries"].clone())),
        [noun("mouse"), json!([]), noun("louse"), noun("sea lion"), json!([])]
    );
    assert_eq!(lines[3]["word"], "sea lions");
}

#[test]
fn a_tdl_word_is_traced_to_its_entry() {
    let line = &Folder::new("").run("lookup HPSG geese --output json").ends(0).json()[0];
    assert_eq!(line["entries"][0]["lemma"], "goose");
    assert_eq!(line["entries"][0]["rules"], json!(["plural"]));
}

#[test]
fn each_reading_of_an_entry_can_have_a_line() {
    let folder = Folder::new("S -> N\n");
    folder.write("t.tsv", "рука\tруки\tN;GEN;SG\nрука\tруки\tN;NOM/ACC;PL\n");
    let out = folder.run("lookup t.tsv руки нога --output readings").ends(0).out;
    let mut lines = Vec::from_iter(out.lines());
    lines.sort_unstable();
    let expected = [
        "нога\t_\t(no entry)",
        "руки\tрука\tN[CASE=ACC, NUMBER=PL]",
        "руки\tрука\tN[CASE=GEN, NUMBER=SG]",
        "руки\tрука\tN[CASE=NOM, NUMBER=PL]",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn json_escapes_a_word() {
    let line =
        &Folder::new("S -> 'a'").feed("lookup g.fcfg --output json", "\"\\\u{1}\n").json()[0];
    assert_eq!(line["word"], "\"\\\u{1}");
}
