//! `tercet avt`: operations on attribute-value trees.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use tercet::avt::{Error, Tree};

use crate::command::console::{print_lines, settle};
use crate::command::operand::Operand;

const EXAMPLES: &str = "\
A tree is inline text, a file, or - for standard input, in Diaconescu's syntax or in XML.
Every printed tree reads back; the one without combinations prints as `false`.

Examples:
  tercet avt combinations '[gender: fem [case: gen, dat], masc [case: nom]]'
  tercet avt normalize '[number: sg [case: nom, acc], pl [case: nom, acc]]'
  tercet avt unify '[case: nom, gen][number: sg]' '[case: gen, dat]'
  tercet avt difference nouns.avt verbs.avt | tercet avt combinations --count -

Exit status: 0 for success or yes, 1 for no, 2 for an error.";

/// Work on attribute-value trees
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the paths, a line each
    Paths(Listing),
    /// List the exclusive combinations that are consistent, each once
    Combinations(Listing),
    /// Name each broken rule of well-formedness; status 1 if there is any
    Check(One),
    /// Print a well-formed tree with the same combinations; status 1 if there is none
    Repair(One),
    /// Print the tree with its attributes nested alphabetically
    Order(One),
    /// Print the tree repaired, sorted and factored
    Normalize(One),
    /// Print the tree as XML
    Xml(One),
    /// Print the tree in Diaconescu's syntax
    Text(One),
    /// Say whether two trees have the same combinations and indexing; status 1 if not
    Equivalent(Two),
    /// Print the consistent mergers of a combination of each tree; status 1 if there is none
    Unify {
        /// Also require of each common attribute that one list of values includes the other, and
        /// that it has the same level and indexing in both trees
        #[arg(long)]
        strict: bool,
        #[command(flatten)]
        trees: Two,
    },
    /// Print what both trees have
    Intersect(Sets),
    /// Print what A has and B lacks
    Difference(Sets),
    /// Print what either tree has
    Union(Sets),
}

#[derive(clap::Args)]
struct One {
    /// A tree such as '[case: nom, acc]', a file that holds one, or - for standard input
    a: PathBuf,
}

#[derive(clap::Args)]
struct Two {
    /// A tree such as '[case: nom, acc]', a file that holds one, or - for standard input
    a: PathBuf,
    /// Another tree
    b: PathBuf,
}

#[derive(clap::Args)]
struct Listing {
    /// Print only how many there are, without going through them
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    tree: One,
}

#[derive(clap::Args)]
struct Sets {
    /// What a tree is a set of
    #[arg(long, value_enum, default_value_t = By::Combinations)]
    by: By,
    #[command(flatten)]
    trees: Two,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum By {
    Combinations,
    Paths,
}

type Operation = fn(&Tree, &Tree) -> Result<Tree, Error>;

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut status = ExitCode::SUCCESS;
    match args.command {
        Command::Paths(Listing { count: true, tree }) => print_lines([tree.read()?.count_paths()]),
        Command::Paths(Listing { tree, .. }) => print_lines(tree.read()?.paths()),
        Command::Combinations(Listing { count: true, tree }) => {
            print_lines([tree.read()?.count_combinations()?])
        }
        Command::Combinations(Listing { tree, .. }) => print_lines(tree.read()?.combinations()?),
        Command::Check(tree) => {
            let violations = tree.read()?.violations()?;
            let yes = violations.is_empty();
            status = settle(yes);
            if yes { print_lines(["well formed"]) } else { print_lines(violations) }
        }
        Command::Repair(tree) => {
            let repaired = tree.read()?.repair()?;
            let yes = repaired.is_well_formed();
            status = settle(yes);
            if !yes {
                writeln!(io::stderr(), "no well-formed tree has these combinations")?;
            }
            print_lines([repaired])
        }
        Command::Order(tree) => print_lines([tree.read()?.order()?]),
        Command::Normalize(tree) => print_lines([tree.read()?.normalize()?]),
        Command::Xml(tree) => print_lines([tree.read()?.to_xml()]),
        Command::Text(tree) => print_lines([tree.read()?]),
        Command::Equivalent(Two { a, b }) => {
            let yes = read(&a)?.is_equivalent(&read(&b)?)?;
            status = settle(yes);
            print_lines([if yes { "equivalent" } else { "not equivalent" }])
        }
        Command::Unify { strict, trees } => {
            let unify = if strict { Tree::unify_strictly } else { Tree::unify };
            match unify(&read(&trees.a)?, &read(&trees.b)?) {
                Err(clash @ Error::Clash(_)) => {
                    status = settle(false);
                    writeln!(io::stderr(), "{clash}")
                }
                unifier => print_lines([unifier?]),
            }
        }
        Command::Intersect(sets) => {
            print_lines([sets.apply(Tree::intersection, Tree::path_intersection)?])
        }
        Command::Difference(sets) => {
            print_lines([sets.apply(Tree::difference, Tree::path_difference)?])
        }
        Command::Union(sets) => print_lines([sets.apply(Tree::union, Tree::path_union)?]),
    }?;
    Ok(status)
}

impl One {
    fn read(&self) -> anyhow::Result<Tree> {
        read(&self.a)
    }
}

impl Sets {
    fn apply(&self, on_combinations: Operation, on_paths: Operation) -> anyhow::Result<Tree> {
        let operation = match self.by {
            By::Combinations => on_combinations,
            By::Paths => on_paths,
        };
        Ok(operation(&read(&self.trees.a)?, &read(&self.trees.b)?)?)
    }
}

fn read(argument: &Path) -> anyhow::Result<Tree> {
    let operand = Operand::read(argument)?;
    operand.text.parse().map_err(|error| match error {
        Error::Syntax { line, column, message, .. } => operand.error(line, column, &message),
        other => other.into(),
    })
}
