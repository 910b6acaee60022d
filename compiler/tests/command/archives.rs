//! `tercet inspect` and `tercet verify`.

use serde_json::json;

use crate::{AGREEMENT, Folder};

fn compiled(grammar: &str) -> Folder {
    let folder = Folder::new(grammar);
    folder.run("compile g.fcfg -o g.tca").ends(0);
    folder
}

#[test]
fn a_bad_archive_is_refused_with_its_cause() {
    let folder = compiled(AGREEMENT);
    folder.run("verify g.tca").ends(0).shows("ok");
    let sound = folder.read("g.tca");
    let mut flipped = sound.clone();
    flipped[sound.len() / 2] ^= 1;
    for (bytes, cause) in [
        (&flipped[..], "damaged"),
        (&sound[..100], "truncated"),
        (b"", "truncated"),
        (b"S -> 'a'\n", "not a Tercet archive"),
    ] {
        folder.write("bad.tca", bytes);
        for command in ["verify", "inspect", "parse", "lookup"] {
            folder.run(&format!("{command} bad.tca")).ends(2).says("bad.tca").says(cause);
        }
    }
}

#[test]
fn inspect_sets_the_sections_beside_the_dnf_coding() {
    let folder = compiled(AGREEMENT);
    let report = &folder.run("inspect g.tca --output json").ends(0).json()[0];
    assert_eq!(report["feature_positions"], 3 + 2);
    assert_eq!(report["constraint_positions"], 2);
    assert_eq!(report["dnf_positions"], 3 * 2);
    assert_eq!(report["modules"], json!([{"features": ["CASE", "GND"], "positions": 2}]));
    assert_eq!((&report["format"], &report["sources"][0]["path"]), (&json!(2), &json!("g.fcfg")));
    let fingerprint = report["sources"][0]["fingerprint"].as_str().unwrap();
    folder.run("inspect g.tca").ends(0).shows(fingerprint).shows("CASE × GND");
}

#[test]
fn the_length_of_the_dnf_coding_does_not_overflow() {
    let category = |value| Vec::from_iter((0..70).map(|at| format!("F{at}={value}"))).join(", ");
    let folder = compiled(&format!("S -> N[{}]\nN[{}] -> 'a'\n", category("x"), category("(x|y)")));
    folder.run("inspect g.tca --output json").shows("\"dnf_positions\":1180591620717411303424,");
    folder.run("inspect g.tca").shows("1.18e21").shows("45 more; --all");
    folder.run("inspect g.tca --all").shows("F69");
}

#[test]
fn a_vector_has_dont_care_where_its_entry_says_nothing() {
    let folder = compiled(&format!("{AGREEMENT}Det[GND=fem] -> 'ihre'\n"));
    let entry = |word| {
        let outcome = folder.run(&format!("inspect g.tca --output json --word {word}"));
        outcome.ends(0).json()[0]["entries"][0].clone()
    };
    assert_eq!(
        entry("ihre")["blocks"],
        json!([
            {"feature": "CASE", "values": ["dat", "gen", "nom"], "vector": "***"},
            {"feature": "GND", "values": ["…", "fem", "masc"], "vector": "010"},
        ])
    );
    let constraint = &entry("der")["constraints"][0];
    assert_eq!(constraint["vector"], "11");
    let rows = constraint["values"].as_array().unwrap();
    assert!(rows.contains(&json!(["dat|gen", "fem"])) && rows.contains(&json!(["nom", "masc"])));
    folder.run("inspect g.tca --word der").ends(0).shows("Constraint block").shows("dat|gen");
}
