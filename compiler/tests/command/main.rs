//! The `tercet` command, through its binary.

mod ace;
mod archives;
mod avt;
mod best;
mod compile;
mod forms;
mod lookup;
mod parse;
mod released;
mod streams;
mod suites;
mod tables;
mod tools;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

/// Agreement, with one entry whose features depend on each other.
const AGREEMENT: &str = "\
%values CASE nom gen dat
S -> NP[CASE=nom] V
NP[CASE=?c, GND=?g] -> Det[CASE=?c, GND=?g] N[GND=?g]
Det[GND=$d(fem|masc), CASE=$d((gen|dat)|nom)] -> 'der'
N[GND=masc] -> 'Bär'
N[GND=fem] -> 'Katze'
V -> 'kommt'
";

/// A sentence of `n + 1` words has the `n`th Catalan number of parses.
const CATALAN: &str = "S -> S S | 'a'\n";

const HPSG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../corpora/hpsg/ace/config.tdl");

/// A folder to run the command in, with `g.fcfg` in it.
struct Folder(tempfile::TempDir);

#[derive(Debug)]
struct Outcome {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new(grammar: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("g.fcfg", grammar);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The command for `arguments`, which are split at spaces. `HPSG` stands for that grammar.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tercet"));
        let arguments = arguments.split(' ').map(|word| if word == "HPSG" { HPSG } else { word });
        command.args(arguments).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn spawn(&self, arguments: &str) -> Child {
        self.command(arguments).spawn().unwrap()
    }

    fn run(&self, arguments: &str) -> Outcome {
        self.feed(arguments, "")
    }

    fn feed(&self, arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
        let mut child = self.spawn(arguments);
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        std::thread::scope(|scope| {
            // A command that fails need not read its input.
            scope.spawn(move || stdin.write_all(input).ok());
            Outcome::of(child)
        })
    }
}

impl Outcome {
    fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        Self {
            status: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    fn ends(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{self:#?}");
        self
    }

    #[track_caller]
    fn prints(self, out: &str) -> Self {
        assert_eq!(self.out, out, "{self:#?}");
        self
    }

    #[track_caller]
    fn shows(self, part: &str) -> Self {
        assert!(self.out.contains(part), "no `{part}` in\n{}", self.out);
        self
    }

    #[track_caller]
    fn says(self, part: &str) -> Self {
        assert!(self.err.contains(part), "no `{part}` in\n{}", self.err);
        self
    }

    /// The JSON on each line of the output.
    fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

#[test]
fn every_command_has_examples_and_completions() {
    let folder = Folder::new("");
    let help = folder.run("--help").ends(0).shows("Examples:").out;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = Vec::from_iter(listed.filter_map(|line| line.split_whitespace().next()));
    assert!(names.contains(&"parse"));
    let script = folder.run("completions bash").ends(0).out;
    for name in names.into_iter().filter(|&name| name != "help") {
        folder
            .run(&format!("{name} --help"))
            .ends(0)
            .shows(&format!("tercet {name} "))
            .shows("Examples:");
        assert!(script.contains(name));
    }
}

#[test]
fn a_mistake_in_usage_has_status_2() {
    let folder = Folder::new(AGREEMENT);
    for (arguments, cause) in [
        ("parse g.fcfg --output xml", "xml"),
        ("parse g.fcfg --encoding klingon", "no such encoding"),
        ("parse g.fcfg --max-time soon", "expected a time"),
        ("parse g.fcfg --start Nope", "no category Nope"),
        ("parse g.fcfg --start NP[CASE=", "1:9"),
        ("parse g.fcfg --output mrs", "TDL"),
        ("parse g.fcfg --input text --use-tags", "--input conllu"),
        ("parse g.fcfg missing.txt", "missing.txt"),
        ("parse missing.fcfg", "missing.fcfg"),
        ("compile g.fcfg", "--output"),
    ] {
        folder.run(arguments).ends(2).prints("").says(cause);
    }
}
