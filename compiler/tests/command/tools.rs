//! `tercet explain`, `generate`, `fs`, `show` and `inspect --word`.

use crate::{AGREEMENT, Folder};

#[test]
fn explain_names_the_feature_the_values_and_the_place_of_the_rule() {
    let folder = Folder::new(AGREEMENT);
    let out = folder.run("explain g.fcfg der Katze kommt").ends(0).out;
    assert!(
        out.contains(
            "`der Katze` (NP) is CASE=dat or gen.\n  The rule S -> NP V (g.fcfg:2:1) wants CASE=nom."
        ),
        "{out}"
    );
    assert!(folder.run("explain g.fcfg der Bär kommt").ends(0).out.contains("1 parse"));
    folder.run("explain g.fcfg der Bär kommt --max-tokens 2").ends(1);
}

#[test]
fn generate_says_when_the_language_runs_out() {
    let folder = Folder::new(AGREEMENT);
    assert_eq!(folder.run("generate g.fcfg --count 2").ends(0).out, "der Bär kommt\n".repeat(2));
    let distinct = folder.run("generate g.fcfg --distinct").ends(0);
    assert!(distinct.out == "der Bär kommt\n" && distinct.err.contains("only 1 sentence"));
    assert!(folder.run("generate g.fcfg --max-length 2").ends(1).err.contains("no sentence"));
}

#[test]
fn fs_answers_with_its_status() {
    let folder = Folder::new(AGREEMENT);
    assert!(
        folder.run("fs unify [A=[B=x]] [A=[B=y]]").ends(1).err.contains("at A.B, x clashes with y")
    );
    folder.run("fs subsumes [CASE=(nom|gen)] [CASE=~dat]").ends(1);
    folder.run("fs subsumes --grammar g.fcfg [CASE=(nom|gen)] [CASE=~dat]").ends(0);
    assert!(folder.run("fs unify missing.fs []").ends(2).err.contains("no file"));
}

#[test]
fn what_fs_prints_is_an_operand() {
    let (folder, text) = (Folder::new(AGREEMENT), "[A=$d(a|a|b|b),B=$d(x|y|x|y)]");
    folder.write("split", folder.run(&format!("fs modularize {text}")).ends(0).out);
    folder.run(&format!("fs subsumes split {text}")).ends(0);
    folder.run(&format!("fs subsumes {text} split")).ends(0);
}

#[test]
fn show_prints_the_parents_the_place_and_the_expanded_constraint() {
    let folder = Folder::new(AGREEMENT);
    folder
        .run("show HPSG dog --path SPR.FIRST --depth 1")
        .ends(0)
        .shows("dog: entry\n  parents: noun-lexeme\n")
        .shows("lexicon.tdl:8:\n  dog := noun-lexeme &")
        .shows("Expanded, at SPR.FIRST:\n  slot & [ WANTS determiner");
    folder.run("show HPSG owl").ends(2).says("no type, rule or entry named `owl`");
    folder.run("show g.fcfg NP").ends(2).says("not the configuration of a TDL grammar");
}

#[test]
fn fs_reads_and_prints_tdl_with_a_tdl_grammar() {
    let folder = Folder::new("");
    folder.run("fs generalize --grammar HPSG noun verb").ends(0).prints("noun-or-verb\n");
    folder.run("fs unify --grammar HPSG dog verb-lexeme").ends(1).says("clashes with");
    folder.run("fs modularize --grammar HPSG noun").ends(2).says("no disjunctions");
}

#[test]
fn inspect_finds_the_entries_and_the_rules_of_an_inflected_form() {
    let folder = Folder::new("");
    folder.run("compile HPSG -o g.tca").ends(0);
    folder.run("inspect g.tca --word geese").ends(0).shows("geese: goose, then plural\n");
    folder.run("inspect g.tca --word geese --all").ends(0).shows("HEAD noun");
    let record = folder.run("inspect g.tca --word slept --output json").ends(0).json().remove(0);
    let mut analyses = record["analyses"].as_array().unwrap().iter();
    assert!(analyses.any(|it| it["entry"] == "sleep" && it["rules"][0] == "past-tense"));
}
