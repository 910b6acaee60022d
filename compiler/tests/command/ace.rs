//! What is printed for a TDL grammar, and `tercet ace`. The readings are those of ACE 0.9.34.

use std::io::{BufRead, BufReader, Write};

use super::{Folder, Outcome};

const SIGNS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/signs/config.tdl");

const BARN_OWLS: &str = "[ LTOP: h0 INDEX: x2 [ x NUM: pl ] \
    RELS: < [ _barn+owl_n<0:9> LBL: h1 ARG0: x2 ] > HCONS: < h0 qeq h1 > ]";

/// A folder with the grammar compiled as `g.dat`.
fn compiled() -> Folder {
    let folder = Folder::new("S -> 'a'");
    Outcome::of(folder.command("ace -G g.dat -g").arg(SIGNS).spawn().unwrap()).ends(0);
    folder
}

#[test]
fn spans_are_written_on_request() {
    let folder = compiled();
    let feed =
        |flags| folder.feed(&format!("parse g.dat --output mrs{flags}"), "barn owls").ends(0);
    feed(" --spans").prints(&format!("{BARN_OWLS}\n\n"));
    feed("").prints(&format!("{}\n\n", BARN_OWLS.replace("<0:9>", "")));
    let spans = folder.feed("parse g.dat --output mrs --spans", "owls see-see mice.");
    spans.shows("_see_v<5:8>").shows("_mouse_n<13:18>");
}

#[test]
fn a_derivation_has_names_as_written_and_counts_tokens() {
    let token =
        |form, from, to| format!(r#""token [ +FORM \"{form}\" +FROM \"{from}\" +TO \"{to}\" ]""#);
    let (barn, owls) = (token("barn", 0, 4), token("owls", 5, 9));
    let folder = compiled();
    folder.feed("parse g.dat --output derivation", "barn owls\nsee").ends(0).prints(&format!(
        "(1 many 0.000000 0 2 (2 barn-owl 0.000000 0 2 (\"barn owls\" 3 {barn} 4 {owls})))\n\n\n"
    ));
    folder
        .feed("parse g.dat --output derivation --best 1", "mice see owls")
        .shows(" Owl 0.000000 2 3");
    folder.run("parse g.fcfg --output derivation").ends(2).says("needs a TDL grammar");
}

#[test]
fn node_labels_leave_the_names_of_rules_where_they_are() {
    let folder = compiled();
    let feed = |flags| folder.feed(&format!("parse g.dat --start question{flags}"), "owls see");
    feed("").shows("\n# (S/NP (NP owls) (VP/NP (V see)))\n(subject-head\n  (many\n");
    feed(" --labels").shows("parse\n(S/NP:subject-head\n  (NP:many\n    (owl owls))");
    feed(" --output html").shows("<b>S/NP</b>");
    let tree = feed(" --output json").json()[0]["trees"][0].clone();
    assert_eq!([&tree["label"], &tree["node"]], ["subject-head", "S/NP"]);
}

#[test]
fn part_of_an_idiom_needs_the_rest() {
    let sentences = "owls kick pails\nowls kick pots\npails kick owls";
    let folder = compiled();
    folder.feed("parse g.dat --output count", sentences).prints("2\n1\n1\n");
    let best = folder.feed("parse g.dat --output mrs --best 5", sentences).out;
    assert_eq!(best.matches("_kick_v_i").count(), 1);
}

#[test]
fn the_plain_format_ends_each_answer_with_two_empty_lines() {
    let outcome =
        compiled().feed("ace -g g.dat -T --max-words 5", "barn owls\nxyzzy\n\na b c d e f");
    let lines = outcome.ends(1).says("xyzzy").out;
    let answers = Vec::from_iter(lines.split_terminator("\n\n\n"));
    assert_eq!(answers[..3], [&format!("SENT: barn owls\n{BARN_OWLS}"), "SKIP: xyzzy", "SKIP: "]);
    assert!(answers[3].starts_with("SKIP: a b c d e f\nERROR: "), "{lines}");
}

#[test]
fn the_flags_that_messages_name_are_taken() {
    let folder = compiled();
    let feed = |flags: &str| folder.feed(&format!("ace -g g.dat -T {flags}"), "barn owls");
    feed("--max-tokens 1").ends(1).says("--max-tokens");
    feed("--max-edges 0").ends(1).says("--max-edges");
    feed("--max-time 9 --max-memory 99 --max-structure 9999999 --allow all")
        .ends(0)
        .shows(BARN_OWLS);
}

#[test]
fn options_choose_roots_types_and_labels() {
    let folder = compiled();
    let with_roots = |flags: &str| {
        let mut child = folder.command(flags).args(["-r", "question fragment"]).spawn().unwrap();
        child.stdin.take().unwrap().write_all(b"owls see\nowls\nowls see mice\n").unwrap();
        Outcome::of(child).ends(0).shows("SKIP: owls see mice")
    };
    with_roots("ace -g g.dat --rooted-derivations --udx")
        .shows("(question (1 subject-head 0.000000 0 2 (2 many 0.000000 0 1 (3 Owl@noun-word ")
        .shows("(fragment (1 many ");
    with_roots("ace -g g.dat --udx=all").shows(" ;  (1 subject-head@binary ");
    with_roots("ace -g g.dat --report-labels")
        .shows(r#" ;  ("S/NP" ("NP" ("?" ("owls"))) ("VP/NP" ("V" ("see"))))"#);
    folder.run("ace -g g.dat -r nothing").ends(2).says("nothing");
}

#[test]
fn a_profile_answers_each_line_before_the_next_comes() {
    let folder = compiled();
    let mut child = folder.spawn("ace -g g.dat --tsdb-notes --tsdb-stdout --tsdb-notes -n 1");
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().starts_with("NOTE: tsdb run: "));
    for (sentence, part) in [
        ("owls kick pails", "(:flags ((:ascore . 0.000000)))))) (:readings . 1)"),
        ("barn owls", "(:probability . 1.000000)"),
        ("see see", "(:results . ()) (:readings . 0) (:total"),
        ("xyzzy", "(:error . \"unknown word"),
    ] {
        writeln!(input, "{sentence}").unwrap();
        let answer = Vec::from_iter(lines.by_ref().take(3));
        assert!(answer[0].contains(part) && answer[1..] == ["", ""], "{answer:?}");
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn tokens_can_be_given_and_shown() {
    let folder = compiled();
    let token = |form, rule| format!(r#"(1, 0, 1, <2:5>, 1, "{form}", 0, "{rule}")"#);
    let yy = folder.feed("ace -g g.dat -yT", token("mice", "null"));
    yy.ends(0).shows("SENT: (yy mode)\n").shows("_mouse_n<2:5>");
    folder.feed("ace -g g.dat -yT --yy-rules", token("mouse", "many")).shows("_mouse_n<2:5>");
    folder.feed("ace -g g.dat -y", "(1, 0").ends(1).shows("SKIP: (yy mode)\nERROR: ");
    folder.feed("ace -g g.dat -Ev", "a.org!").prints("a.org<0:5> !<5:6>\n\n\n");
}

#[test]
fn what_only_ace_does_is_refused_at_once_and_by_name() {
    let folder = compiled();
    folder.run("ace -V").ends(0).shows("ACE version 0.9.34");
    folder.run("ace -g g.dat -pX --disable-generalization --ubertagging=0.01").ends(0);
    folder.write("image.dat", [0, 1, 2]);
    for (flags, cause) in [
        ("g.dat -e --tsdb-notes", "generation"),
        ("g.dat --itsdb-forest", "--itsdb-forest"),
        ("image.dat", "compile it again"),
        ("g.fcfg", "not a TDL grammar"),
    ] {
        folder.run(&format!("ace -g {flags}")).ends(2).prints("").says(cause);
    }
}
