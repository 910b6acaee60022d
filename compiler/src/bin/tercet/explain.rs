//! `tercet explain`: says why a sentence has no parse.

use std::process::ExitCode;

use anyhow::bail;
use tercet_runtime::{ParseError, Parser};

use crate::command::console;
use crate::command::grammar::Grammar;
use crate::command::parsing::{Parsing, cause};

const EXAMPLES: &str = "\
It names the unknown words, the words that do not agree, the rule that needs them to, and any word
that seems to be missing, spare or out of place.

Examples:
  tercet explain german.fcfg 'die Hund kommt'
  tercet explain german.tca --start NP 'mit dem Katze'

Exit status: 0 with or without a parse, 1 if a limit stopped the sentence, 2 for an error.";

/// Say why a sentence has no parse
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grammar: Grammar,
    /// The sentence, in one argument or several
    #[arg(required = true)]
    sentence: Vec<String>,
    #[command(flatten)]
    parsing: Parsing,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let archive = args.grammar.open(0)?;
    let mut parser = Parser::with_options(archive, args.parsing.options()?)?;
    match parser.explain(&args.sentence.join(" ")) {
        Ok(mut explanation) => {
            for rule in explanation.misses.iter_mut().flat_map(|miss| &mut miss.rule) {
                // An archive does not record where its sources lie, but they are often beside it.
                let beside = args.grammar.grammar.with_file_name(&rule.file.path);
                if beside.exists() {
                    rule.file.path = beside.display().to_string();
                }
            }
            console::print(format!("{explanation}\n"))?;
            Ok(ExitCode::SUCCESS)
        }
        Err(limit @ ParseError::Limit(_)) => {
            console::say(cause(&limit));
            Ok(console::status(false))
        }
        Err(error) => bail!(error),
    }
}
