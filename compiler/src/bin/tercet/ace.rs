//! `tercet ace`: takes ACE's options and answers in its formats, for the tools that run ACE.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use clap::{ArgAction, FromArgMatches};
use tercet_runtime::output::ace::{self, Style, Types};
use tercet_runtime::{Options, Parser, Value};

use crate::command::console;
use crate::command::grammar::{Grammar, is_archive};
use crate::command::input::{Input, LONGEST_LINE, Record};
use crate::command::parsing::note_stopped;
use crate::command::stream::{self, Mark, Sink};

/// The release whose behaviour this is. Callers choose their options by it.
const VERSION: &str = "ACE version 0.9.34";

const EXAMPLES: &str = "\
Examples:
  tercet ace -g ace/config.tdl -G grammar.dat
  echo 'The geese slept.' | tercet ace -g grammar.dat -1 -T
  ln -s \"$(command -v tercet)\" ~/bin/ace

A program that is started under the name `ace` runs this command.

Exit status: 0 if every sentence got an answer, even one of no parse; 1 if a limit stopped a
sentence or a line could not be read; 2 for an error.";

/// Stand in for the parser ACE, with its options and its output
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, args_override_self = true, infer_long_args = true)]
pub struct Args {
    /// The grammar: an archive, or ACE's config.tdl
    #[arg(short, value_name = "GRAMMAR", required_unless_present = "version")]
    grammar: Option<PathBuf>,
    /// Compile the grammar into this archive, and parse nothing
    #[arg(short = 'G', value_name = "OUT")]
    output: Option<PathBuf>,
    /// A file of sentences [default: standard input]
    #[arg(value_name = "INPUT")]
    file: Option<PathBuf>,
    /// Print the version of ACE that this stands in for
    #[arg(short = 'V')]
    version: bool,
    /// Show the best reading only
    #[arg(short = '1', overrides_with = "most")]
    only_best: bool,
    /// Show the best N readings only
    #[arg(short = 'n', value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    most: Option<u64>,
    /// Take these roots, separated by spaces
    #[arg(short, value_name = "ROOTS")]
    roots: Option<String>,
    /// Read tokens in the YY format
    #[arg(short)]
    yy: bool,
    /// With -y, take each token for a stem with its spelling rules
    #[arg(long)]
    yy_rules: bool,
    /// Print no tree after the MRS
    #[arg(short = 'T')]
    only_mrs: bool,
    /// Print no reading, and count them on standard error
    #[arg(short = 'R')]
    only_counts: bool,
    /// Print each relation of an MRS on its own line
    #[arg(short = 'f')]
    breaks_lines: bool,
    /// Print only the tokens; with -v, their spans too
    #[arg(short = 'E')]
    only_tokens: bool,
    #[arg(short, action = ArgAction::Count, hide = true)]
    verbose: u8,
    /// Answer with the pairs of an [incr tsdb()] profile
    #[arg(long)]
    tsdb_stdout: bool,
    /// Print notes on the run and on each sentence's time
    #[arg(long)]
    tsdb_notes: bool,
    /// Print trees of node labels
    #[arg(long)]
    report_labels: bool,
    /// Put each derivation inside its root
    #[arg(long)]
    rooted_derivations: bool,
    /// Print the types of entries in derivations; with `all`, those of rules too
    #[arg(long, value_name = "all", require_equals = true, value_parser = ["all"])]
    udx: Option<Option<String>>,
    /// Print the probability of each reading among all
    #[arg(long, conflicts_with_all = ["most", "only_best"])]
    show_probability: bool,
    /// The longest time for a sentence
    #[arg(long, alias = "max-time", value_name = "SECONDS", help_heading = "Limits")]
    timeout: Option<u64>,
    /// The most tokens in a sentence
    #[arg(long, alias = "max-tokens", value_name = "N", help_heading = "Limits")]
    max_words: Option<usize>,
    /// The most memory; of this and the next, the larger holds
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_chart_megabytes: Option<usize>,
    /// The most memory
    #[arg(long, alias = "max-memory", value_name = "N", help_heading = "Limits")]
    max_unpack_megabytes: Option<usize>,
    /// These and the aliases above are no options of ACE's, but messages name them.
    #[arg(long, hide = true)]
    max_edges: Option<usize>,
    #[arg(long, hide = true)]
    max_structure: Option<usize>,
    #[arg(long, hide = true)]
    allow: Vec<OsString>,
    #[command(flatten)]
    others: Others,
}

/// ACE's options that change nothing here, and those that are refused.
#[derive(clap::Args)]
struct Others {
    /// They steer ACE's search, or concern generation alone.
    #[arg(short = 'p', hide = true, action = ArgAction::Count, short_aliases = ['X', 'q', 's'])]
    #[arg(long = "disable-generalization")]
    #[arg(aliases = ["disable-subsumption-test", "equivalence-packing", "packed-edge-ids"])]
    #[arg(aliases = ["show-realization-trees", "show-realization-mrses"])]
    idle: u8,
    #[arg(long, hide = true, require_equals = true, aliases = ["uebertagging", "übertagging"])]
    ubertagging: Option<Option<String>>,
    #[arg(short = 'e', hide = true)]
    generates: bool,
    #[arg(long, hide = true)]
    transfer_config: Option<OsString>,
    #[arg(long, short = 'O', hide = true)]
    itsdb_forest: bool,
    #[arg(long, hide = true, require_equals = true)]
    pcfg: Option<Option<OsString>>,
    #[arg(long, hide = true)]
    tnt_model: Option<OsString>,
    #[arg(short = 'L', hide = true)]
    left_out: Option<OsString>,
    #[arg(short = 'l', hide = true)]
    lui: bool,
    #[arg(short = 't', hide = true)]
    tsdb_client: bool,
}

impl Others {
    fn check(&self) -> anyhow::Result<()> {
        let refused = [
            (self.generates, "generation (-e)"),
            (self.transfer_config.is_some(), "transfer (--transfer-config)"),
            (self.itsdb_forest, "the output of forests (--itsdb-forest, -O)"),
            (self.pcfg.is_some(), "robust parsing (--pcfg)"),
            (self.tnt_model.is_some(), "the TnT tagger (--tnt-model)"),
            (self.left_out.is_some(), "leaving entries out (-L)"),
            (self.lui, "the LUI interface (-l)"),
            (self.tsdb_client, "running as a client of [incr tsdb()] (-t)"),
        ];
        if let Some((_, what)) = refused.into_iter().find(|&(is_asked, _)| is_asked) {
            bail!("{what} is not supported");
        }
        if self.ubertagging.is_some() {
            console::say("NOTE: --ubertagging is ignored: no entry is pruned");
        }
        Ok(())
    }
}

/// Whether the program was started under ACE's name.
pub fn is_called(program: &Path) -> bool {
    program.file_stem().is_some_and(|name| name == "ace")
}

/// The arguments of another command, with its defaults for all but `words`.
fn arguments<A: clap::Args + FromArgMatches>(words: &[&std::ffi::OsStr]) -> anyhow::Result<A> {
    let command = A::augment_args(clap::Command::new("tercet").no_binary_name(true));
    Ok(A::from_arg_matches(&command.try_get_matches_from(words)?)?)
}

pub fn run(mut args: Args) -> anyhow::Result<ExitCode> {
    let Some(path) = args.grammar.take().filter(|_| !args.version) else {
        console::print(format!("{VERSION}\nby way of tercet {}\n", env!("CARGO_PKG_VERSION")))?;
        return Ok(ExitCode::SUCCESS);
    };
    args.others.check()?;
    let allowed = args.allow.iter().flat_map(|kinds| ["--allow".as_ref(), kinds.as_os_str()]);
    let source = Vec::from_iter(allowed.chain(["--".as_ref(), path.as_ref()]));
    if let Some(output) = &args.output {
        let words = [&["-o".as_ref(), output.as_ref()], &source[..]].concat();
        return crate::command::compile::run(arguments(&words)?);
    }
    ensure!(
        is_archive(&path) || !path.is_file() || path.extension().is_none_or(|end| end != "dat"),
        "{} is not Tercet's archive; if ACE wrote it, compile it again with `-g config.tdl -G FILE`",
        path.display()
    );
    let archive = arguments::<Grammar>(&source)?.open(0)?;
    ensure!(archive.is_tdl(), "{} is not a TDL grammar; use `tercet parse`", path.display());
    // PyDelphin can pass `--udx all` as two words.
    if args.udx.is_some() && args.file.take_if(|file| file.as_os_str() == "all").is_some() {
        args.udx = Some(Some("all".into()));
    }
    let (options, style) = (args.options(), args.style());
    Parser::with_options(archive, options.clone()).context("cannot use the roots of -r")?;
    let input = Input::open(args.file.as_deref(), None, LONGEST_LINE)?.meant_for(archive);
    if (args.tsdb_notes || args.tsdb_stdout) && !args.only_tokens {
        console::print(ace::run_note(archive, &path.display().to_string()))?;
    }
    let args = &args;
    let tally = stream::answer(input, 1, || {
        let mut parser = Parser::with_options(archive, options.clone())?;
        Ok(move |record: Record, out: &mut Sink| {
            let error = match args.only_tokens {
                true => tokenize(archive, &record, args.verbose > 0, out),
                false => parse(style, &mut parser, &record, out),
            };
            error.iter().for_each(|error| note_stopped(out, record.line, error));
        })
    })?;
    Ok(console::status(tally.of(Mark::Stopped) == 0))
}

fn tokenize(
    archive: &tercet_runtime::Archive,
    record: &Record,
    has_spans: bool,
    out: &mut Sink,
) -> Option<String> {
    let tokens =
        record.text.map_err(String::from).and_then(|it| ace::tokens(archive, it, has_spans));
    write!(out, "{}\n\n\n", tokens.as_deref().unwrap_or_default());
    tokens.err()
}

fn parse(style: Style, parser: &mut Parser, record: &Record, out: &mut Sink) -> Option<String> {
    let report = style.answer(parser, record.text, out).expect("a sink takes any text");
    report.unknown.iter().for_each(|words| console::say(format_args!("NOTE: {words}")));
    if !style.is_profile && report.error.is_none() {
        console::say(format_args!("NOTE: {} readings", report.readings));
    }
    report.error
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::default();
        let roots = self.roots.iter().flat_map(|roots| roots.split_whitespace());
        options.start =
            self.roots.as_ref().map(|_| Value::Or(None, roots.map(Value::text).collect()));
        let limits = &mut options.limits;
        let timeout = self.timeout.filter(|&seconds| seconds > 0);
        limits.time = timeout.map_or(limits.time, Duration::from_secs);
        limits.tokens = self.max_words.unwrap_or(limits.tokens);
        limits.edges = self.max_edges.unwrap_or(limits.edges);
        limits.structure = self.max_structure.unwrap_or(limits.structure);
        limits.memory =
            self.max_chart_megabytes.max(self.max_unpack_megabytes).unwrap_or(limits.memory);
        options
    }

    fn style(&self) -> Style {
        Style {
            input: match (self.yy, self.yy_rules) {
                (false, _) => ace::Input::Text,
                (true, false) => ace::Input::Tokens,
                (true, true) => ace::Input::Stems,
            },
            most: self.most.or(self.only_best.then_some(1)),
            is_profile: self.tsdb_stdout,
            has_notes: self.tsdb_notes,
            only_counts: self.only_counts,
            only_mrs: self.only_mrs,
            breaks_lines: self.breaks_lines,
            has_probabilities: self.show_probability,
            has_labels: self.report_labels,
            has_roots: self.rooted_derivations,
            types: match self.udx {
                None => Types::None,
                Some(None) => Types::OfEntries,
                Some(Some(_)) => Types::OfAll,
            },
        }
    }
}
