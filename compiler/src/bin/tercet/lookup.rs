//! `tercet lookup`: the entries of words.

use std::process::ExitCode;

pub use tercet_runtime::output::lookup::category;
use tercet_runtime::output::lookup::{Form, Lookup};
use tercet_runtime::{Options, Parser};

use crate::command::console;
use crate::command::grammar::{Grammar, Threads};
use crate::command::input::{Input, LONGEST_LINE, Record};
use crate::command::parsing::note_stopped;
use crate::command::stream::{self, Mark, Sink};

const EXAMPLES: &str = "\
An entry prints as the word, its lemma and its category, with tabs between them.

Examples:
  tercet lookup german.tca der Hunden
  tercet lookup german.tca --lowercase Der
  tercet lookup german.tca die --output readings
  cut -f2 nouns.tsv | tercet lookup german.tca --output json

Exit status: 0, also if a word has no entry; 1 if a line could not be read; 2 for an error.";

/// Print the entries of words
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: Grammar,
    /// The words [default: each line of standard input]
    #[arg(value_name = "WORD")]
    words: Vec<String>,
    /// What to print for each word
    #[arg(long, value_name = "FORM", value_enum, default_value_t = Output::Text)]
    output: Output,
    /// Look a word up in lower case if it has no entry as it is written
    #[arg(long)]
    lowercase: bool,
    /// The most bytes in a line of input
    #[arg(long, value_name = "BYTES", help_heading = "Limits", default_value_t = LONGEST_LINE)]
    max_line_length: usize,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Output {
    /// A line for each entry
    #[value(alias = "table")]
    Text,
    /// A line for each reading of each entry, without disjunctions
    Readings,
    /// One line of JSON
    Json,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    // Starting a thread takes longer than looking up a few words.
    let threads = if args.words.is_empty() { args.threads.count() } else { 1 };
    let archive = args.grammar.open(args.threads.given())?;
    let input = match args.words.as_slice() {
        [] => Input::open(None, args.grammar.reading.encoding, args.max_line_length)?,
        words => Input::of_arguments(words, args.max_line_length),
    };
    let form = match args.output {
        Output::Text => Form::Text,
        Output::Readings => Form::Readings,
        Output::Json => Form::Json,
    };
    let tally = stream::answer(input.meant_for(archive), threads, || {
        let mut options = Options::default();
        options.lowercase = args.lowercase;
        let (mut parser, mut lookup) = (Parser::with_options(archive, options)?, Lookup::new(form));
        Ok(move |record: Record, out: &mut Sink| {
            let error = lookup.answer(&mut parser, record.text, out);
            if let Some(error) = error.expect("a sink takes any text") {
                note_stopped(out, record.line, &error);
            }
        })
    })?;
    Ok(console::status(tally.of(Mark::Stopped) == 0))
}
