//! `tercet test` and `tercet bench`.

use serde_json::json;

use crate::{AGREEMENT, CATALAN, Folder};

#[test]
fn a_latin_1_suite_passes() {
    let suite = b"# F\xe4lle\n1: der B\xe4r kommt\n\n+ : der B\xe4r kommt\n0: der Wal kommt\n0:\n";
    let outcome = Folder::new(AGREEMENT).feed("test g.fcfg -", suite);
    assert_eq!(outcome.ends(0).prints("4 of 4 sentences passed\n").err, "");
}

#[test]
fn each_difference_is_reported_with_its_line() {
    let suite = "1: a a a\n1: a\n+: a b\n0: a a a a\n";
    Folder::new(CATALAN).feed("test g.fcfg - --max-tokens 3", suite).ends(1).prints(
        "<stdin>:1: expected 1, found 2: a a a\n\
         <stdin>:3: expected at least 1, found 0 (unknown word `b`): a b\n\
         <stdin>:4: expected 0, but stopped at the limit on tokens (--max-tokens): a a a a\n\
         1 of 4 sentences passed, 3 failed\n",
    );
}

#[test]
fn an_expected_count_can_be_of_any_size() {
    let (folder, words) = (Folder::new(CATALAN), "a ".repeat(41));
    folder.feed("test g.fcfg -", format!("2622127042276492108820: {words}")).ends(0);
    folder.feed("test g.fcfg -", format!("2622127042276492108821: {words}")).ends(1);
}

#[test]
fn a_malformed_or_empty_suite_is_an_error() {
    let folder = Folder::new(CATALAN);
    folder.write("suite.txt", "1: a\na a\n-1: a\n");
    folder.run("test g.fcfg suite.txt").ends(2).says("suite.txt:2:1").says("suite.txt:3:1");
    folder.feed("test g.fcfg -", "# nothing\n").ends(2).says("no sentence");
}

#[test]
fn bench_reports_the_first_pass_apart_for_each_number_of_threads() {
    let (folder, suite) = (Folder::new(CATALAN), "# a suite\n2: a a a\n0: b\n");
    let report =
        &folder.feed("bench g.fcfg - --threads 1,3 --output json", suite).ends(0).json()[0];
    assert_eq!(json!([report["sentences"], report["tokens"], report["parsed"]]), json!([2, 4, 1]));
    let runs = report["runs"].as_array().unwrap();
    assert_eq!(
        json!(Vec::from_iter(runs.iter().map(|run| [&run["threads"], &run["pass"]]))),
        json!([[1, "first"], [1, "warm"], [3, "first"], [3, "warm"]])
    );
    assert!(runs.iter().all(|run| run["edges"].as_u64() > Some(0)));
    folder.feed("bench g.fcfg -", "a a\n").ends(0).shows("1 with a parse").shows("latency p99");
}
