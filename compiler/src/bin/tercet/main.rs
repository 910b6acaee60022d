//! The `tercet` command: a module for each subcommand, and a few that they share.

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
mod stream;
mod test;
mod verify;

use std::process::ExitCode;

use clap::Parser;

/// A run is often so short that the system allocator's page faults would be a fifth of it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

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
    Generate(generate::Args),
    Fs(fs::Args),
    Avt(avt::Args),
    Bench(bench::Args),
    Ace(ace::Args),
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let mut words = Vec::from_iter(std::env::args_os());
    if ace::is_called() {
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
        Command::Generate(args) => generate::run(args),
        Command::Fs(args) => fs::run(args),
        Command::Avt(args) => avt::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Ace(args) => ace::run(args),
        Command::Completions(args) => completions::run(args),
    };
    outcome.unwrap_or_else(|error| console::fail(&error))
}
