//! `tercet avt`, through the binary.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Output, Stdio};

const DER: &str = "[gender: fem [case: gen, dat], masc [case: nom]]";

fn spawn(args: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tercet"));
    command.arg("avt").args(args).stdin(Stdio::piped());
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn outcome(output: Output) -> (i32, String, String) {
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn avt(args: &[&str]) -> (i32, String, String) {
    outcome(spawn(args).wait_with_output().unwrap())
}

#[test]
fn each_command_prints_its_answer_and_status() {
    let (xy, yz) = ("[a: x, y]", "[a: y, z]");
    for (args, status, expected) in [
        (&["paths", "[a: x (b: y), z]"][..], 0, "[a: x (b: y)]\n[a: z]\n"),
        (&["paths", "--count", DER], 0, "3\n"),
        (&["combinations", "[b: z][a: x, y]"], 0, "[a: x][b: z]\n[a: y][b: z]\n"),
        (&["combinations", "--count", "false"], 0, "0\n"),
        (&["check", DER], 0, "well formed\n"),
        (
            &["check", "[a: x [b: y][b: z]]"],
            1,
            "rule (a): the attribute `b` occurs twice in one combination, under [a: x]\n",
        ),
        (&["repair", "[a: x, y][a: y, z]"], 0, "[a: y]\n"),
        (&["repair", "[a: x, x [b: y]]"], 1, "[a: x, x [b: y]]\n"),
        (&["order", "[b: x [a: x], y [a: y]]"], 0, "[a: x [b: x], y [b: y]]\n"),
        (&["normalize", "[b: y [a: x, y], x [a: x, y]]"], 0, "[a: x, y][b: x, y]\n"),
        (&["equivalent", xy, "[a: y, x]"], 0, "equivalent\n"),
        (&["equivalent", xy, yz], 1, "not equivalent\n"),
        (&["unify", xy, yz], 0, "[a: y]\n"),
        (&["unify", "--strict", xy, yz], 1, ""),
        (&["unify", xy, "[a: z]"], 1, ""),
        (&["intersect", xy, "[a: x][b: y]"], 0, "false\n"),
        (&["intersect", "--by", "paths", xy, "[a: x][b: y]"], 0, "[a: x]\n"),
        (&["difference", xy, yz], 0, "[a: x]\n"),
        (&["difference", "--by", "paths", "[a: x][b: y]", xy], 0, "[b: y]\n"),
        (&["union", xy, yz], 0, "[a: x, y, z]\n"),
        (&["union", xy, "[b: y]"], 2, ""),
        (&["union", "--by", "paths", xy, "[b: y]"], 0, "[a: x, y][b: y]\n"),
    ] {
        let (code, stdout, stderr) = avt(args);
        assert_eq!((code, &*stdout), (status, expected), "{args:?}: {stderr}");
        assert!(!stdout.is_empty() || !stderr.is_empty(), "{args:?}");
    }
}

#[test]
fn xml_reads_back_from_a_file_and_from_standard_input() {
    let folder = tempfile::tempdir().unwrap();
    let (path, xml) = (folder.path().join("der.xml"), avt(&["xml", DER]).1);
    fs::write(&path, &xml).unwrap();
    assert_eq!(avt(&["text", path.to_str().unwrap()]).1.trim(), DER);
    let mut child = spawn(&["text", "-"]);
    child.stdin.take().unwrap().write_all(xml.as_bytes()).unwrap();
    assert_eq!(outcome(child.wait_with_output().unwrap()).1.trim(), DER);
}

#[test]
fn an_error_names_the_file_and_shows_the_line() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("latin.avt");
    fs::write(&path, b"[a: x]\r\n[Geb\xe4ude: y {Nope}]").unwrap();
    let (code, stdout, stderr) = avt(&["check", path.to_str().unwrap()]);
    assert_eq!((code, &*stdout), (2, ""));
    for part in ["undefined label `Nope`", "latin.avt:2:14", "[Gebäude: y {Nope}]"] {
        assert!(stderr.contains(part), "{stderr}");
    }
    let (code, _, stderr) = avt(&["check", "missing.avt"]);
    assert!(code == 2 && stderr.contains("no file `missing.avt`"), "{stderr}");
}

#[test]
fn an_endless_listing_streams_and_stops_quietly() {
    let huge: String = (0..50).map(|at| format!("[a{at}: x, y, z]")).collect();
    assert_eq!(avt(&["combinations", "--count", &huge]).1, "717897987691852588770249\n");
    let mut child = spawn(&["combinations", &huge]);
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert_eq!(first.unwrap().unwrap().matches(": x]").count(), 50);
    assert_eq!(child.wait_with_output().unwrap().stderr, b"");
}
