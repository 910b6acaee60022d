//! `tercet fs`: operations on feature descriptions.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::anyhow;
use tercet::fs::{Error, Operands};

use crate::command::console::{print_lines, settle};
use crate::command::operand::Operand;

const EXAMPLES: &str = "\
An operand is inline text, a file, or - for standard input. It may start with lines of %type and
%values, which then hold for all operands. Whatever is printed reads back as an operand.
With a TDL grammar, an operand is in TDL, or is the name of a rule or an entry.

Examples:
  tercet fs unify '[CASE=~dat, NUM=pl]' '[CASE=(dat|acc)]'
  tercet fs generalize '[NUM=sg, PER=2]' '[NUM=sg, PER=3]'
  tercet fs subsumes --grammar types.fcfg '[HEAD=nominal]' '[HEAD=gerund]'
  tercet fs unify --grammar ace/config.tdl 'noun-lexeme' '[ ORTH < \"owl\" > ]'
  tercet fs modularize '[A=$d(a|a|b|b), B=$d(x|y|x|y)]'

Exit status: 0 for success or yes, 1 for no, 2 for an error.";

/// Unify, generalize, compare or modularize feature descriptions
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Take the %type and %values declarations of this source, or the types of this TDL grammar
    #[arg(long, value_name = "FILE", global = true)]
    grammar: Vec<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Print the unification of the operands; status 1, with the path and the values, if it fails
    Unify(OneOrMore),
    /// Print what the operands have in common, with the negations of each
    Generalize(OneOrMore),
    /// Say whether A is at least as general as each B; status 1 if not
    Subsumes {
        /// The general description
        a: PathBuf,
        /// The special descriptions
        #[arg(required = true)]
        b: Vec<PathBuf>,
    },
    /// Print each operand with its groups of disjunctions split, and its cases before and after
    Modularize(OneOrMore),
}

#[derive(clap::Args)]
struct OneOrMore {
    /// A description such as '[CASE=~dat]', a file that holds one, or - for standard input
    a: PathBuf,
    /// More descriptions
    b: Vec<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (Command::Unify(OneOrMore { a, b })
    | Command::Generalize(OneOrMore { a, b })
    | Command::Subsumes { a, b }
    | Command::Modularize(OneOrMore { a, b })) = &args.command;
    let mut operands = Operands::new();
    args.grammar.iter().for_each(|path| _ = operands.declare(path));
    for (number, argument) in (1..).zip([a].into_iter().chain(b)) {
        let operand = Operand::read(argument)?;
        let is_inline = argument.as_os_str() != "-" && !argument.exists();
        if is_inline && !operands.is_tdl() && can_only_be_path(&operand.text) {
            return Err(anyhow!("there is no file `{}`", operand.text));
        }
        let name =
            if is_inline { format!("<operand {number}>") } else { argument.display().to_string() };
        operands.add(name, operand.text);
    }
    let shown = |value: tercet_runtime::Value| match operands.is_tdl() {
        true => tercet::tdl::to_text(&value),
        false => value.to_string(),
    };
    let answer = match args.command {
        Command::Unify(_) => operands.unify().map(|value| print([shown(value)], true)),
        Command::Generalize(_) => operands.generalize().map(|value| print([shown(value)], true)),
        Command::Subsumes { .. } => {
            operands.subsumes().map(|yes| print([if yes { "yes" } else { "no" }], yes))
        }
        Command::Modularize(_) => operands.modularize().map(|results| print(results, true)),
    };
    match answer {
        Ok(status) => Ok(status?),
        Err(no @ (Error::Clash { .. } | Error::Contradiction { .. })) => {
            writeln!(io::stderr(), "{no}")?;
            Ok(ExitCode::from(1))
        }
        Err(error) => Err(error.into()),
    }
}

fn can_only_be_path(text: &str) -> bool {
    (text.contains('.') || text.starts_with('/'))
        && !text.contains(['[', '(', '{', '<', '%', '\'', '"'])
}

fn print(results: impl IntoIterator<Item = impl Display>, yes: bool) -> io::Result<ExitCode> {
    let status = settle(yes);
    print_lines(results).map(|()| status)
}
