//! `tercet compile`.

use crate::{AGREEMENT, Folder, Outcome};

#[test]
fn an_archive_is_known_by_its_content_under_any_name() {
    let folder = Folder::new(AGREEMENT);
    folder.run("compile g.fcfg -o built").ends(0).prints("").says("2 rules, 4 entries");
    folder.feed("parse built --output count", "der Bär kommt").ends(0).prints("1\n");
    assert_eq!(folder.run("compile g.fcfg -o again --quiet --threads 3").ends(0).err, "");
    assert_eq!(folder.read("built"), folder.read("again"));
}

#[test]
fn an_error_names_its_place_once_and_leaves_the_old_archive() {
    let folder = Folder::new("%values CASE nom\nS -> N[CASE=dative]\n");
    folder.write("g.tca", "old");
    let outcome = folder.run("compile g.fcfg -o g.tca").ends(2).says("g.fcfg:2:13");
    assert_eq!(outcome.err.matches("error:").count(), 1);
    assert_eq!(folder.read("g.tca"), b"old");
}

#[test]
fn denied_warnings_leave_no_archive() {
    let folder = Folder::new("S -> 'a' | 'b' |\n");
    folder.run("compile g.fcfg -o g.tca --deny-warnings --quiet").ends(2).says("g.fcfg:1:");
    assert!(!folder.path("g.tca").exists());
    folder.run("compile g.fcfg -o g.tca").ends(0).says("warning");
}

#[test]
fn warnings_are_shown_wherever_a_source_is_compiled_unless_their_kind_is_allowed() {
    let folder = Folder::new("S -> Det 'owl' | DET 'hen' |\nDet -> 'the'\n");
    for command in ["parse g.fcfg", "explain g.fcfg hen", "lookup g.fcfg the", "generate g.fcfg"] {
        folder.run(command).says("did you mean `Det`?").says("`--allow undefined-category`");
    }
    let strict = "compile g.fcfg -o g.tca --deny-warnings --allow undefined-category";
    folder.run(strict).ends(2).says("refuses 1 warning");
    folder.run(&format!("{strict},trailing-bar")).ends(0);
    assert_eq!(folder.run("parse g.fcfg --allow all").ends(0).err, "");
    folder.run("parse g.fcfg --allow undefined").ends(2).says("undefined-category");
}

#[test]
fn diagnostics_have_colour_only_on_a_terminal_or_on_request() {
    let folder = Folder::new("S -> N[\n");
    let plain = folder.run("compile g.fcfg -o g.tca").ends(2).err;
    let mut forced = folder.command("compile g.fcfg -o g.tca");
    forced.env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1");
    let coloured = Outcome::of(forced.spawn().unwrap()).err;
    assert_ne!(coloured, plain);
    assert_eq!(regex::Regex::new("\x1b\\[[0-9;]*m").unwrap().replace_all(&coloured, ""), plain);
}

#[test]
fn a_sentence_in_the_place_of_a_file_gets_a_hint() {
    let folder = Folder::new(AGREEMENT);
    let run = |input| Outcome::of(folder.command("parse g.fcfg").arg(input).spawn().unwrap());
    let hint = run("der Bär kommt.").ends(2).says("echo 'der Bär kommt.' | tercet");
    assert!(!hint.err.contains("No such file"));
    folder.run("parse g.fcfg der Bär kommt").ends(2).says("echo 'der Bär kommt' | tercet");
    folder.run("parse g.fcfg g.fcfg more.txt").ends(2).says("only one INPUT");
    assert!(!run("my input.txt").ends(2).says("cannot read").err.contains("echo"));
}

#[test]
fn check_follows_included_files_and_writes_nothing() {
    let folder = Folder::new("S -> N\n%include \"words.fcfg\"\n");
    folder.write("words.fcfg", "N -> 'a'\n");
    folder.run("compile g.fcfg -o g.tca --check").ends(1).shows("does not exist");
    folder.run("compile g.fcfg -o g.tca").ends(0);
    let archive = folder.read("g.tca");
    folder.run("compile g.fcfg -o g.tca --check").ends(0).shows("current");
    folder.write("words.fcfg", "N -> 'b'\n");
    folder.run("compile g.fcfg -o g.tca --check").ends(1).shows("words.fcfg has changed");
    assert_eq!(folder.read("g.tca"), archive);
}

#[test]
fn no_source_is_overwritten() {
    let folder = Folder::new("S -> N\n%include \"words\"\n");
    folder.write("words", "N -> 'a'\n");
    folder.write("other.fcfg", "S -> 'a'\n");
    for target in ["./g.fcfg", "words", "other.fcfg", "g.tca --report words"] {
        folder.run(&format!("compile g.fcfg -o {target}")).ends(2).says("would be overwritten");
    }
    assert_eq!(folder.read("words"), b"N -> 'a'\n");
}

#[test]
fn the_report_has_the_figures_and_the_stages() {
    let folder = Folder::new("");
    folder.write("t.tsv", "cat\tcat\tN;SG;NOM\ncat\tcat\tN;PL;GEN\ndog\tdogs\tN;PL\n");
    let report = &folder.run("compile t.tsv -o t.tca --report -").ends(0).json()[0];
    for (name, figure) in [("rows", 3), ("entries", 2), ("descriptions", 2), ("modules", 1)] {
        assert_eq!(report[name], figure, "{name}");
    }
    assert_eq!(report["bytes"], folder.read("t.tca").len());
    assert_eq!(report["stages"][0]["name"], "read");
    folder.run("compile t.tsv -o t.tca --report r.json").ends(0).prints("");
    let saved: serde_json::Value = serde_json::from_slice(&folder.read("r.json")).unwrap();
    assert_eq!(saved["vector_length"], report["vector_length"]);
}

#[test]
fn the_limits_on_sources_have_flags() {
    let folder = Folder::new("S[A=[B=[C=[D=x]]]] -> 'a'\n");
    folder.run("compile g.fcfg -o g.tca --max-nesting 2").ends(2).says("g.fcfg:1:");
    folder.write("outer.fcfg", "%include \"g.fcfg\"\n");
    folder
        .run("compile outer.fcfg -o g.tca --max-include-depth 0")
        .ends(2)
        .says("--max-include-depth");
    folder.run("compile outer.fcfg -o g.tca").ends(0);
}

#[test]
fn check_sees_the_order_of_the_sources_and_the_encoding() {
    let folder = Folder::new("S -> 'w'");
    folder.write("h.fcfg", "T -> 'v'");
    folder.run("compile g.fcfg h.fcfg -o g.tca").ends(0);
    folder.run("compile g.fcfg ./h.fcfg -o g.tca --check").ends(0);
    folder.run("compile h.fcfg g.fcfg -o g.tca --check").ends(1).shows("g.fcfg, then h.fcfg");
    folder.run("compile g.fcfg h.fcfg -o g.tca --check --encoding cp1250").ends(1).shows("1250");
    folder.run("compile g.fcfg h.fcfg -o g.tca --check --skip-bad-rows").ends(1);
    folder.run("compile g.fcfg -o g.tca --encoding cp1250").ends(0);
    folder.run("compile g.fcfg -o g.tca --check --encoding windows-1250").ends(0);
}

#[test]
fn check_sees_a_file_that_was_looked_for_and_is_there_now() {
    let folder = Folder::new("");
    let bare = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/archive/format1/bare");
    std::fs::create_dir(folder.path("ace")).unwrap();
    for name in ["config.tdl", "grammar.tdl"] {
        std::fs::copy(format!("{bare}/{name}"), folder.path("ace").join(name)).unwrap();
    }
    folder.run("compile ace/config.tdl -o g.tca").ends(0);
    folder.run("compile ace/config.tdl -o g.tca --check").ends(0);
    folder.write("irregs.tab", "");
    folder.run("compile ace/config.tdl -o g.tca --check").ends(1).shows("irregs.tab is new");
}
