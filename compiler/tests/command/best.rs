//! `tercet parse --best`, in each form.

use serde_json::{Value, json};

use crate::Folder;

const WEIGHTED: &str = "S -> S A [0.25] | A S [0.5] | A\nA -> 'a' | 'b' [0]\n";

#[test]
fn trees_come_with_their_scores() {
    let out = Folder::new(WEIGHTED).feed("parse g.fcfg --best 1", "a a\nc\n").out;
    let expected = "# a a\n# best parses first\n# score -0.693147181\n(S\n  (A a)\n  (S\n    (A a)))\n\n\
                    # c\n# no parse: unknown word `c`\n\n";
    assert_eq!(out, expected);
}

#[test]
fn a_record_tells_a_count_that_was_not_needed_from_a_limit() {
    let outcome = Folder::new(WEIGHTED).feed(
        "parse g.fcfg --best 2 --output json --max-tokens 3",
        "a a a\na a\nb\nc\n\na a a a\n",
    );
    let summary = |line: &str| {
        let record: Value = serde_json::from_str(line).unwrap();
        let trees = record["trees"].as_array().unwrap();
        assert!(trees.iter().all(|tree| tree["children"][0].get("score").is_none()));
        let scores =
            Vec::from_iter(trees.iter().map(|tree| {
                tree.get("score").unwrap().as_f64().map(|it| (it.exp() * 1e3).round())
            }));
        json!([record["count"], scores, record["truncated"], record["error"].is_string()])
    };
    let expected = [
        json!([null, [250.0, 125.0], true, false]),
        json!([null, [500.0, 250.0], false, false]),
        json!([null, [null], false, false]),
        json!([0, [], false, false]),
        json!([0, [], false, false]),
        json!([null, [], false, true]),
    ];
    assert_eq!(Vec::from_iter(outcome.out.lines().map(summary)), expected);
    assert_eq!(outcome.status, 1);
}

#[test]
fn pages_fragments_and_semantics_can_be_ranked_and_counts_cannot() {
    let folder = Folder::new(WEIGHTED);
    let page = folder.feed("parse g.fcfg --best 5 --max-trees 1 --output html", "a a\n").out;
    assert!(page.contains("<h3>Parse 1, score -0.693147181</h3>") && !page.contains("Parse 2"));
    assert!(folder.feed("parse g.fcfg --best 1 --fragments", "a c\n").out.contains("# fragments:"));
    let sentence = folder.run("generate g.fcfg --count 1 --seed 1").out;
    assert!(!sentence.contains('b'), "{sentence}");

    let suite = include_str!("../../../corpora/hpsg/sentences.txt");
    let sentence = suite.lines().find_map(|line| line.strip_prefix("1: ")).unwrap();
    let all = folder.feed("parse HPSG --output mrs", sentence).out;
    assert!(all.starts_with("[ "));
    assert_eq!(folder.feed("parse HPSG --output mrs --best 3", sentence).out, all);

    let refused = folder.feed("parse g.fcfg --best 1 --output count", "a\n");
    assert!(refused.status == 2 && refused.err.contains("--best"), "{refused:?}");
}
