//! `tercet show`: a type, a rule or an entry of a TDL grammar.

use std::path::PathBuf;
use std::process::ExitCode;

use encoding_rs::Encoding;
use tercet::tdl::{self, View};

use crate::command::{console, grammar};

const EXAMPLES: &str = "\
It prints the parents, the definition with its place, and the constraint with all that it inherits.

Examples:
  tercet show ace/config.tdl noun-lexeme
  tercet show ace/config.tdl subject-head --depth 3
  tercet show ace/config.tdl dog --path SYNSEM.LOCAL.CAT

Exit status: 0 for success, 2 for an error or a name that the grammar lacks.";

/// Show a type, a rule or an entry of a TDL grammar, with its expanded constraint
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The grammar's configuration, such as ace/config.tdl
    config: PathBuf,
    /// The name of a type, a rule, an entry or a root
    #[arg(value_name = "NAME", required = true)]
    names: Vec<String>,
    /// Show only the value at this path
    #[arg(long, value_name = "PATH", value_delimiter = '.')]
    path: Vec<String>,
    /// Show only so many levels of features
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Also show the features that are unconstrained, and do not cut long lists short
    #[arg(long)]
    all: bool,
    /// The encoding of text that is not Unicode, such as euc-jp
    #[arg(long, value_name = "NAME", value_parser = grammar::encoding)]
    encoding: Option<&'static Encoding>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut view = View::default();
    (view.path, view.depth, view.is_full) = (args.path, args.depth, args.all);
    view.encoding = args.encoding.map(|encoding| encoding.name().into());
    let definitions = tdl::show(&args.config, &args.names, &view)?;
    console::print(Vec::from_iter(definitions.iter().map(|it| format!("{it}\n"))).join("\n"))?;
    Ok(ExitCode::SUCCESS)
}
