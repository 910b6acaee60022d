//! `tercet generate`: prints random sentences of a grammar.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::Context;
use tercet_runtime::{Generator, GeneratorOptions};

use crate::command::console;
use crate::command::grammar::Grammar;

const EXAMPLES: &str = "\
Every sentence parses. None is repeated while the grammar has others within the bounds on length.

Examples:
  tercet generate german.fcfg --count 20 --seed 7
  tercet generate german.tca --count 1000000 --min-length 5 --max-length 15 > benchmark.txt
  tercet generate toy.cfg --count 1000000 --distinct | sort

Exit status: 0 for success, 1 if no sentence was found, 2 for an error.";

/// Print random sentences that respect the features, a line each
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: Grammar,
    /// How many sentences to print
    #[arg(long, short = 'n', value_name = "N", default_value_t = 10)]
    count: usize,
    /// The same grammar, lengths and seed give the same sentences
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The fewest words in a sentence
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_length: usize,
    /// The most words in a sentence [default: 20, and more once those run out]
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// Print fewer sentences rather than repeat one
    #[arg(long)]
    distinct: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut options = GeneratorOptions::default();
    options.seed = args.seed;
    options.min_length = args.min_length;
    options.max_length = args.max_length;
    options.repeat = !args.distinct;
    let mut generator = Generator::new(args.grammar.open(0)?, &options)?;
    let mut out = BufWriter::new(io::stdout().lock());
    let written =
        generator.by_ref().take(args.count).try_for_each(|sentence| writeln!(out, "{sentence}"));
    written.and_then(|()| out.flush()).context("cannot write to standard output")?;

    let Some(exhausted) = generator.exhausted() else {
        return Ok(ExitCode::SUCCESS);
    };
    let has_any = exhausted.sentences > 0;
    let repeats = if has_any && options.repeat {
        "; the rest are repetitions, which --distinct leaves out"
    } else {
        ""
    };
    console::say(format_args!("note: {exhausted}{repeats}"));
    Ok(console::status(has_any))
}
