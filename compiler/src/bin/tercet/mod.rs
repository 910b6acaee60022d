//! The `tercet` command: a module for each subcommand, and a few that they share.
//!
//! This is the library's module `command`, so that the Python package can run it as `main.rs` does.

mod ace;
mod avt;
mod bench;
mod compile;
mod completions;
mod console;
mod explain;
mod fs;
mod generate;
mod grammar;
mod input;
mod inspect;
mod lookup;
mod operand;
mod parse;
mod parsing;
mod progress;
mod show;
mod stream;
mod test;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;
pub use grammar::{encoding, is_archive};

const EXAMPLES: &str = "\
Examples:
  tercet compile german.fcfg nouns.tsv -o german.tca
  echo 'der Hund kommt' | tercet parse german.tca
  tercet test german.tca sentences.txt
  tercet explain german.tca 'die Hund kommt'

Exit status: 0 for success, 1 if the answer is no or a limit stopped a sentence, 2 for an error.";

#[derive(Parser)]
#[command(name = "tercet", version, about, after_help = EXAMPLES, max_term_width = 100)]
enum Command {
    Compile(compile::Args),
    Parse(parse::Args),
    Test(test::Args),
    Lookup(lookup::Args),
    Inspect(inspect::Args),
    Verify(verify::Args),
    Explain(explain::Args),
    Show(show::Args),
    Generate(generate::Args),
    Fs(fs::Args),
    Avt(avt::Args),
    Bench(bench::Args),
    Ace(ace::Args),
    Completions(completions::Args),
}

/// Runs the command line `words`, which starts with the program's name. An error ends the process.
pub fn run(mut words: Vec<OsString>) -> ExitCode {
    if words.first().is_some_and(|program| ace::is_called(program.as_ref())) {
        words.splice(..1, ["tercet".into(), "ace".into()]);
    }
    let command = Command::parse_from(words);
    let outcome = match command {
        Command::Compile(args) => compile::run(args),
        Command::Parse(args) => parse::run(args),
        Command::Test(args) => test::run(args),
        Command::Lookup(args) => lookup::run(args),
        Command::Inspect(args) => inspect::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Show(args) => show::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Fs(args) => fs::run(args),
        Command::Avt(args) => avt::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Ace(args) => ace::run(args),
        Command::Completions(args) => completions::run(args),
    };
    outcome.unwrap_or_else(|error| console::fail(&error))
}
