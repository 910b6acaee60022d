//! The forms in which `tercet parse` prints.

use serde_json::{Value, json};

use crate::{AGREEMENT, CATALAN, Folder};

/// The features of the root, in a grammar that parses `a`.
fn features(grammar: &str) -> Value {
    let outcome = Folder::new(grammar).feed("parse g.fcfg --output json", "a");
    outcome.ends(0).json()[0]["trees"][0]["features"].clone()
}

#[test]
fn json_has_its_six_keys_and_leaves_that_are_strings() {
    let outcome = Folder::new("S -> N '\"\\z'\nN[NUM=sg] -> 'a'\n")
        .feed("parse g.fcfg --output json", "a \"\\z\nb\u{1}");
    let noun = json!({"label": "N", "span": [0, 1], "features": {"NUM": "sg"}, "children": ["a"]});
    let tree = json!({"label": "S", "span": [0, 2], "features": {}, "children": [noun, "\"\\z"]});
    assert_eq!(
        outcome.ends(0).json(),
        [
            json!({"sentence": "a \"\\z", "count": 1, "trees": [tree], "truncated": false, "unknown": [], "error": null}),
            json!({"sentence": "b\u{1}", "count": 0, "trees": [], "truncated": false, "unknown": ["b\u{1}"], "error": null}),
        ]
    );
}

#[test]
fn a_count_is_exact_however_large_and_trees_are_cut_short() {
    let folder = Folder::new(CATALAN);
    let outcome = folder.feed("parse g.fcfg --output json", "a ".repeat(41));
    let outcome = outcome.shows("\"count\":2622127042276492108820,");
    assert_eq!(outcome.json()[0]["trees"].as_array().unwrap().len(), 10);
    for (most, is_cut) in [(0, true), (4, true), (5, false)] {
        let line = &folder
            .feed(&format!("parse g.fcfg --output json --max-trees {most}"), "a a a a")
            .json()[0];
        assert_eq!(
            (line["trees"].as_array().unwrap().len(), &line["truncated"]),
            (most, &json!(is_cut))
        );
    }
}

#[test]
fn each_kind_of_value_has_a_form_in_json() {
    assert_eq!(
        features(
            "S[A=3, B='3', +C, D=None, E=<\\x.dog(x)>, F=(a, b), G=?v, H=?v, I=(x|y), J=~z, K=[a, 1]] -> 'a'"
        ),
        json!({
            "A": 3, "B": "3", "C": true, "D": null, "E": "\\x.dog(x)", "F": ["a", "b"], "G": "?x1",
            "H": "?x1", "I": {"*or*": ["x", "y"]}, "J": {"*not*": "z"}, "K": ["a", 1],
        })
    );
    let dependent = features("S[A=$d(a|b), B=$d(c|d)] -> 'a'");
    assert_eq!(dependent["A"], json!({"*or*": ["a", "b"], "*group*": "d1"}));
    assert_eq!(dependent["B"], json!({"*or*": ["c", "d"], "*group*": "d1"}));
}

#[test]
fn a_shared_structure_is_written_out_and_a_cycle_by_reference() {
    assert_eq!(
        features("S[A=(1)[N=sg], B->(1)] -> 'a'"),
        json!({"A": {"N": "sg"}, "B": {"N": "sg"}})
    );
    assert_eq!(
        features("S[A=(1)[B->(1)]] -> 'a'"),
        json!({"A": {"B": {"*ref*": "1"}, "*id*": "1"}})
    );
}

#[test]
fn sharing_that_doubles_at_each_level_stays_small() {
    let doubled = (1..=60)
        .fold("[N=sg]".into(), |inner: String, tag| format!("[A=({tag}){inner}, B->({tag})]"));
    let root = features(&format!("S{doubled} -> 'a'"));
    assert_eq!(root["B"], json!({"*ref*": root["A"]["*id*"]}));
}

#[test]
fn a_tree_of_any_depth_prints_in_every_form() {
    let folder = Folder::new("S -> S 'a' | 'a'\n");
    for (form, mark) in [("json", "\"label\""), ("trees", "(S"), ("html", "<b>S")] {
        let outcome = folder.feed(&format!("parse g.fcfg --output {form}"), "a ".repeat(3000));
        assert_eq!(outcome.ends(0).out.matches(mark).count(), 3000);
    }
}

#[test]
fn trees_show_resolved_values_but_no_tdl_signs() {
    let folder = Folder::new(AGREEMENT);
    folder
        .feed("parse g.fcfg", "der Bär kommt")
        .shows("# 1 parse\n")
        .shows("(Det[CASE=nom, GND=masc] der)");
    let derivation = folder.feed("parse HPSG", "the dog sleeps").shows("(subject-head").out;
    assert!(!derivation.contains('['));
}

#[test]
fn mrs_ends_each_sentence_with_a_blank_line() {
    let input = "the dog sleeps\nthe dog\nthe dog chases a fox\n";
    let outcome = Folder::new("").feed("parse HPSG --output mrs --max-tokens 4", input).ends(1);
    let lines = Vec::from_iter(outcome.out.lines());
    assert!(lines[0].starts_with("[ LTOP:") && lines[0].contains("_dog_n"));
    assert_eq!(lines[1..], ["", "", "?", ""]);
}

#[test]
fn a_page_keeps_words_and_values_as_text_and_loads_nothing() {
    let folder = Folder::new("S[A=(1)[V='<img src=x>'], B->(1)] -> '<script>'\n");
    let page = folder.feed("parse g.fcfg --output html", "<script>\n<iframe>\n").ends(0);
    let page = page.shows("&lt;script&gt;").shows("&lt;img src=x&gt;").shows("&lt;iframe&gt;").out;
    assert_eq!(page.matches(">1</var>").count(), 2);
    assert!(page.starts_with("<!DOCTYPE html>") && page.ends_with("</html>\n"));
    for foreign in ["<script", "<img", "<iframe", "://", "url(", "@import"] {
        assert!(!page.contains(foreign), "{foreign}");
    }
}

#[test]
fn brackets_escape_what_a_treebank_reader_would_take_for_structure() {
    let folder = Folder::new("S[A=b, C=d] -> L ':-)' E B\nL -> '('\nE ->\nB -> '\\'");
    folder
        .feed("parse g.fcfg --output brackets --max-tokens 3", "( :-) \\\n(\n( ( ( (\n")
        .prints("(S (L -LRB-) :--RRB- (E) (B \\ ))\n\n\n?\n\n");
}
